//! Entities that travel along roads.

use std::sync::Arc;

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

use super::Roads;
use super::site::task_pool;
use crate::Result;
use crate::road::{BuiltRoad, Lane, Leg, Route};

/// Moves its entity along a lane, and on through junctions, at a steady speed over the ground.
///
/// It sets the entity's position and rotation in [`LandformSystems::Follow`](super::LandformSystems::Follow).
/// The entity faces forward along −Z.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn setup(mut commands: Commands, road: Entity) {
/// commands.spawn(Follower::along([Leg::new(road, 1)], 25.0).repeat());
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component)]
#[require(Transform, Following)]
#[non_exhaustive]
pub struct Follower {
    /// The roads to take, all on one terrain. See [`Route::new`].
    #[entities]
    pub legs: Vec<Leg<Entity>>,
    /// In map units a second, measured in three dimensions along its own lane.
    pub speed: f64,
    /// How far it has come.
    pub traveled: f64,
    /// Whether it starts again on reaching the end, as it always does round a loop. Default `false`.
    pub repeat: bool,
}

impl Follower {
    /// Along one lane of one road.
    pub fn new(road: Entity, lane: impl Into<Lane>, speed: f64) -> Self {
        Self::along([Leg::new(road, lane)], speed)
    }

    /// Along several roads, turning where they meet.
    pub fn along(legs: impl IntoIterator<Item = Leg<Entity>>, speed: f64) -> Self {
        Self { legs: legs.into_iter().collect(), speed, traveled: 0.0, repeat: false }
    }

    /// Starts it this far along.
    pub fn starting_at(mut self, traveled: f64) -> Self {
        self.traveled = traveled;
        self
    }

    /// Makes it start again on reaching the end.
    pub fn repeat(mut self) -> Self {
        self.repeat = true;
        self
    }
}

impl MapEntities for Leg<Entity> {
    fn map_entities<Mapper: EntityMapper>(&mut self, mapper: &mut Mapper) {
        self.road = mapper.get_mapped(self.road);
    }
}

/// The route that a [`Follower`] is on.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Following {
    /// The legs as the follower names them.
    named: Vec<Leg<Entity>>,
    /// What the latest route was asked of.
    legs: Vec<Leg<Arc<BuiltRoad>>>,
    measuring: Option<Task<Result<Route>>>,
    route: Option<Route>,
}

impl Following {
    /// `None` until its roads are built, and if they do not lead into each other.
    pub fn route(&self) -> Option<&Route> {
        self.route.as_ref()
    }

    /// When its roads are rebuilt, the old route serves until the new one is measured.
    fn refresh(&mut self, follower: Entity, legs: Vec<Leg<Arc<BuiltRoad>>>) {
        let same = |(a, b): (&Leg<Arc<BuiltRoad>>, &Leg<Arc<BuiltRoad>>)| Arc::ptr_eq(&a.road, &b.road);
        if self.measuring.is_none() && (legs.len() != self.legs.len() || !legs.iter().zip(&self.legs).all(same)) {
            self.legs = legs.clone();
            self.measuring = Some(task_pool().spawn(async move { Route::new(&legs) }));
        }
        if let Some(measured) = self.measuring.as_mut().and_then(check_ready) {
            self.measuring = None;
            self.route = measured.inspect_err(|error| error!("{follower} cannot follow its route: {error}")).ok();
        }
    }
}

pub(super) fn follow(
    mut followers: Query<(Entity, &mut Follower, &mut Following, &mut Transform, Option<&ChildOf>)>,
    roads: Roads,
    time: Option<Res<Time>>,
) {
    let elapsed = time.map_or(0.0, |time| time.delta_secs_f64());
    for (entity, mut follower, mut following, mut transform, parent) in &mut followers {
        // A lane that holds NaN differs from itself, and would be measured anew in every frame.
        let are_alike = |a: &[Leg<Entity>], b: &[Leg<Entity>]| a == b || (a != a.to_vec() && b != b.to_vec());
        if !are_alike(&following.named, &follower.legs) {
            *following = Following { named: follower.legs.clone(), ..default() };
        }
        let Some(legs) = follower.legs.iter().map(|leg| Some(leg.on(roads.shared(leg.road)?))).collect() else {
            continue;
        };
        following.refresh(entity, legs);
        let (Some(route), Some(first)) = (following.route(), follower.legs.first().copied()) else { continue };
        let traveled =
            Some(follower.traveled + follower.speed * elapsed).filter(|traveled| traveled.is_finite()).unwrap_or(0.0);
        follower.traveled = if follower.repeat || route.is_closed() {
            traveled.rem_euclid(route.length())
        } else {
            traveled.clamp(0.0, route.length())
        };
        if let Some(pose) = roads.in_world(first.road, route.pose_at(follower.traveled)) {
            *transform = roads.under(parent.map(ChildOf::parent), pose.transform()).with_scale(transform.scale);
        }
    }
}
