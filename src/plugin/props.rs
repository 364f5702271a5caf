//! Things set out along roads.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

use super::Roads;
use super::site::task_pool;
use crate::Result;
use crate::road::{BuiltRoad, Lane, RoadPose};

/// Props set out in one frame.
const BATCH: usize = 250;

/// Sets out copies of something along a road, exactly evenly, and again whenever the road changes.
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
pub(super) struct SetOut {
    road: Option<Arc<BuiltRoad>>,
    measuring: Option<Task<Result<Vec<RoadPose>>>>,
    /// The places of the props after the first `placed`, the last first.
    pending: Vec<RoadPose>,
    placed: usize,
    entities: Vec<Entity>,
}

pub(super) fn set_out(
    mut rows: Query<(Entity, Ref<Props>, &mut SetOut, &ChildOf)>,
    roads: Roads,
    mut commands: Commands,
) {
    for (row, props, mut state, parent) in &mut rows {
        let (state, road) = (&mut *state, roads.shared(parent.parent()));
        if props.is_changed() || road.as_ref().map(Arc::as_ptr) != state.road.as_ref().map(Arc::as_ptr) {
            let (spacing, lane) = (props.spacing, props.lane);
            state.road.clone_from(&road);
            state.measuring =
                Some(task_pool().spawn(async move { road.map_or(Ok(Vec::new()), |road| road.props(spacing, lane)) }));
        }
        if let Some(measured) = state.measuring.as_mut().and_then(check_ready) {
            state.pending =
                measured.inspect_err(|error| error!("{row} cannot set out its props: {error}")).unwrap_or_default();
            state.pending.reverse();
            (state.measuring, state.placed) = (None, 0);
            state
                .entities
                .drain(state.pending.len().min(state.entities.len())..)
                .for_each(|spare| commands.entity(spare).try_despawn());
        }
        // A new row's own place in the world is not known until the end of its first frame.
        for _ in 0..if props.is_added() { 0 } else { BATCH } {
            let Some(pose) = state.pending.last().and_then(|pose| roads.in_world(parent.parent(), *pose)) else {
                break;
            };
            let plumb = || Transform::from_translation(pose.position).looking_to(pose.forward.with_y(0.0), Dir3::Y);
            let (place, dress) =
                (roads.under(Some(row), if props.upright { plumb() } else { pose.transform() }), props.dress.clone());
            if state.placed == state.entities.len() {
                state.entities.push(commands.spawn_empty().id());
            }
            // Another system may have despawned the road in this same frame.
            commands.entity(state.entities[state.placed]).queue_silenced(move |mut prop: EntityWorldMut| {
                if prop.world().get_entity(row).is_err() {
                    return prop.despawn();
                }
                dress(&mut prop);
                let scale = prop.get::<Transform>().map_or(Vec3::ONE, |own| own.scale);
                prop.insert(place.with_scale(scale)).insert_if_new(ChildOf(row));
            });
            state.pending.pop();
            state.placed += 1;
        }
    }
}

pub(super) fn clear_away(rows: Query<(Entity, &SetOut), Without<Props>>, mut commands: Commands) {
    for (row, state) in &rows {
        state.entities.iter().for_each(|prop| commands.entity(*prop).try_despawn());
        commands.entity(row).try_remove::<SetOut>();
    }
}
