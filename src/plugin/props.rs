//! Things set out along roads.

use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

use super::generated::generated;
use super::site::task_pool;
use super::{LaidRoad, Roads};
use crate::road::{BuiltRoad, Lane, Placement, RoadPose};
use crate::{MapFrame, Result};

/// Props set out in one frame.
const BATCH: usize = 250;

/// Sets out copies of something along a road, exactly evenly.
///
/// When the road changes, only the props on the changed stretch are set out again, so the gap at either end of
/// it may be uneven. One that the game has despawned stays gone. Changing this component starts afresh.
///
/// Make it a child of the road. The copies are its own children, and face along the road. For where
/// they go, see [`BuiltRoad::props`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn posts(mut commands: Commands, road: Entity, post: Handle<Mesh>) {
/// commands.spawn((Props::new(25.0, Lane::RightEdge(0.5), Mesh3d(post)), ChildOf(road)));
/// # }
/// ```
#[derive(Component, Clone)]
#[require(Transform, SetOut)]
#[cfg_attr(feature = "render", require(Visibility))]
#[non_exhaustive]
pub struct Props {
    /// From one to the next, in three dimensions along their own line.
    pub spacing: f64,
    /// That line.
    pub lane: Lane,
    /// Whether they stand plumb rather than square to the road. Default `true`.
    pub upright: bool,
    dress: Arc<dyn Fn(&mut EntityWorldMut) + Send + Sync>,
}

impl Props {
    /// Each prop gets a clone of `bundle`. If that has a `Transform`, its scale is kept.
    pub fn new(spacing: f64, lane: impl Into<Lane>, bundle: impl Bundle + Clone) -> Self {
        Self { spacing, lane: lane.into(), upright: true, dress: Arc::new(move |prop| _ = prop.insert(bundle.clone())) }
    }

    /// Makes them lean with the road's grade and bank.
    pub fn leaning(mut self) -> Self {
        self.upright = false;
        self
    }
}

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(super) struct SetOut {
    /// What the latest layout was asked for.
    request: Option<Request>,
    measuring: Option<Task<Result<Vec<Placement>>>>,
    slots: Vec<Slot>,
    /// The slots whose props have yet to be put in place, the last first.
    pending: Vec<usize>,
}

struct Request {
    props: Props,
    road: Arc<BuiltRoad>,
    /// Props are the road's descendants. If its entity moves on the map, they have all moved with it.
    frame: MapFrame,
    local_from_site: Affine3A,
}

impl Request {
    fn has_same_props(&self, other: &Self) -> bool {
        let (own, others) = (&self.props, &other.props);
        // A lane that holds NaN differs from itself.
        let is_same_lane = own.lane == others.lane || (own.lane.ne(&own.lane) && others.lane.ne(&others.lane));
        is_same_lane
            && own.spacing.to_bits() == others.spacing.to_bits()
            && own.upright == others.upright
            && Arc::ptr_eq(&own.dress, &others.dress)
    }
}

/// The place of one prop.
#[derive(Clone, Copy)]
struct Slot {
    /// `None` once the prop has been carried off it by the road's entity.
    pose: Option<RoadPose>,
    /// The game may have despawned it.
    entity: Option<Entity>,
    is_placed: bool,
}

impl SetOut {
    fn ask(&mut self, request: Request, commands: &mut Commands) {
        match self.request.as_ref().filter(|earlier| earlier.has_same_props(&request)) {
            None => self.take_layout(Vec::new(), commands),
            Some(earlier) if Arc::ptr_eq(&earlier.road, &request.road) => return,
            Some(earlier) if earlier.frame == request.frame && earlier.local_from_site == request.local_from_site => {}
            Some(_) => self.slots.iter_mut().for_each(|slot| slot.pose = None),
        }
        let standing: Vec<Option<RoadPose>> = self.slots.iter().map(|slot| slot.pose).collect();
        let (road, spacing, lane) = (request.road.clone(), request.props.spacing, request.props.lane);
        self.measuring = Some(task_pool().spawn(async move { road.props_after(&standing, spacing, lane) }));
        self.request = Some(request);
    }

    fn take_layout(&mut self, layout: Vec<Placement>, commands: &mut Commands) {
        let mut earlier: Vec<Option<Slot>> = self.slots.drain(..).map(Some).collect();
        for Placement { pose, replaces, has_moved } in layout {
            let before = replaces.and_then(|index| earlier[index].take());
            let is_placed = !has_moved && before.is_some_and(|slot| slot.is_placed);
            self.slots.push(Slot { pose: Some(pose), entity: before.and_then(|slot| slot.entity), is_placed });
        }
        for spare in earlier.into_iter().flatten().filter_map(|slot| slot.entity) {
            commands.entity(spare).try_despawn();
        }
        self.pending = (0..self.slots.len()).rev().filter(|index| !self.slots[*index].is_placed).collect();
        self.measuring = None;
    }
}

pub(super) fn set_out(
    mut rows: Query<(Entity, Ref<Props>, &mut SetOut, &ChildOf)>,
    laid: Query<&LaidRoad>,
    roads: Roads,
    mut commands: Commands,
) {
    for (row, props, state, parent) in &mut rows {
        let state = state.into_inner();
        let Ok(road) = laid.get(parent.parent()) else {
            state.request = None;
            state.take_layout(Vec::new(), &mut commands);
            continue;
        };
        let request = Request {
            props: Props::clone(&props),
            road: road.road.clone(),
            frame: road.map.frame,
            local_from_site: road.local_from_site,
        };
        state.ask(request, &mut commands);
        if let Some(measured) = state.measuring.as_mut().and_then(check_ready) {
            let layout = measured.inspect_err(|error| error!("{row} cannot set out its props: {error}"));
            state.take_layout(layout.unwrap_or_default(), &mut commands);
        }
        // A new row's own place in the world is not known until the end of its first frame.
        if props.is_added() {
            continue;
        }
        for _ in 0..BATCH {
            let Some(slot) = state.pending.last().map(|index| &mut state.slots[*index]) else { break };
            let Some(pose) = slot.pose.and_then(|pose| roads.in_world(parent.parent(), pose)) else { break };
            let plumb = Transform::from_translation(pose.position).looking_to(pose.forward.with_y(0.0), Dir3::Y);
            let place = roads.under(Some(row), if props.upright { plumb } else { pose.transform() });
            let is_new = slot.entity.is_none();
            let dress = props.dress.clone();
            let prop = *slot.entity.get_or_insert_with(|| commands.spawn(generated()).id());
            // This does nothing to a prop that the game has despawned.
            commands.entity(prop).queue_silenced(move |mut prop: EntityWorldMut| {
                // Another system may have despawned the road in this same frame.
                if prop.world().get_entity(row).is_err() {
                    return prop.despawn();
                }
                if is_new {
                    dress(&mut prop);
                }
                let scale = prop.get::<Transform>().map_or(Vec3::ONE, |own| own.scale);
                prop.insert(place.with_scale(scale)).insert_if_new(ChildOf(row));
            });
            slot.is_placed = true;
            state.pending.pop();
        }
    }
}

pub(super) fn clear_away(mut rows: Query<(Entity, &mut SetOut), Without<Props>>, mut commands: Commands) {
    for (row, mut state) in &mut rows {
        state.take_layout(Vec::new(), &mut commands);
        commands.entity(row).try_remove::<SetOut>();
    }
}
