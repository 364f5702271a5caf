//! Questions about roads, in world space.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::space::MapSpace;
use crate::level::BuiltPath;
use crate::road::{Arm, BuiltRoad, Lane, LaneGraph, Leg, Network, RoadPlace, RoadPose, Turn};
use crate::{Error, MapFrame, Result};

/// A road as it is shown, on its terrain's map. The plugin puts it beside the
/// [`Road`](crate::road::Road), and replaces it when a build changes the road.
#[derive(Component, Debug, Deref)]
#[component(clone_behavior = Ignore)]
pub struct LaidRoad {
    #[deref]
    pub(super) road: Arc<BuiltRoad>,
    /// The roads that it was built with, in the order by which junctions name them.
    pub(super) network: Arc<[Entity]>,
    pub(super) map: MapOwner,
    /// Takes the terrain's local space to that of the road's entity.
    pub(super) local_from_site: bevy::math::Affine3A,
}

/// An offset path as it is shown, on its terrain's map. The plugin puts it beside the
/// [`OffsetPath`](crate::road::OffsetPath) after each build.
#[derive(Component, Debug, Deref)]
#[component(clone_behavior = Ignore)]
pub struct LaidPath {
    #[deref]
    pub(super) path: Arc<BuiltPath>,
    pub(super) map: MapOwner,
    pub(super) local_from_site: bevy::math::Affine3A,
}

/// All the roads that were built together, on the entity whose map they are on.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct LaidNetwork {
    pub network: Arc<Network>,
    /// One for each of its roads.
    pub entities: Arc<[Entity]>,
    pub map: MapOwner,
}

impl LaidNetwork {
    fn named(&self, leg: Leg<usize>) -> Leg<Entity> {
        leg.on(self.entities[leg.road])
    }
}

/// The entity in whose local space a map lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct MapOwner {
    pub entity: Entity,
    pub frame: MapFrame,
}

/// A place on a road, in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WorldPose {
    /// The point on the surface.
    pub position: Vec3,
    /// The direction of travel.
    pub forward: Dir3,
    /// The surface's normal.
    pub up: Dir3,
    /// The same place on the map, with its curvature, grade, bank and widths.
    pub map: RoadPose,
}

impl WorldPose {
    /// The transform of something that stands here and faces along the road.
    pub fn transform(&self) -> Transform {
        Transform::from_translation(self.position).looking_to(self.forward, self.up)
    }
}

/// Where a point in the world lies relative to a road.
#[derive(Clone, Copy, Debug, PartialEq, Deref)]
#[non_exhaustive]
pub struct WorldPlace {
    /// The road's entity.
    pub road: Entity,
    /// The distance along it, the offset across it and the lane, in the units of its map.
    #[deref]
    pub map: RoadPlace,
    /// The nearest point of its surface, in the world.
    pub position: Vec3,
}

/// Reads every built road in world space. Distances are along the road in plan, in the units of its
/// map. The answers are `None` until a road's first build ends.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// fn judge(car: Single<&GlobalTransform, With<Follower>>, roads: Roads) {
///     if let Some(place) = roads.locate(car.translation()).filter(|place| !place.is_on_road()) {
///         info!("off the track at {:.0} m", place.distance);
///     }
/// }
/// # bevy::ecs::system::assert_is_system(judge);
/// ```
#[derive(SystemParam)]
pub struct Roads<'w, 's> {
    roads: Query<'w, 's, (Entity, &'static LaidRoad)>,
    networks: Query<'w, 's, &'static LaidNetwork>,
    paths: Query<'w, 's, &'static LaidPath>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
}

impl Roads<'_, '_> {
    fn space(&self, map: MapOwner) -> Option<MapSpace> {
        MapSpace::new(map.frame, self.transforms.get(map.entity).ok()?)
    }

    /// The transform that puts a child of `parent` at a place in the world.
    pub(super) fn under(&self, parent: Option<Entity>, world: Transform) -> Transform {
        let parent = parent
            .and_then(|parent| self.transforms.get(parent).ok())
            .filter(|parent| parent.affine().matrix3.determinant().abs() > 0.0);
        parent.map_or(world, |parent| GlobalTransform::from(world).reparented_to(parent).with_scale(Vec3::ONE))
    }

    /// A road on its map, for its lengths and its curve.
    pub fn get(&self, road: Entity) -> Option<&BuiltRoad> {
        Some(&self.roads.get(road).ok()?.1.road)
    }

    /// The entities of all the built roads.
    pub fn iter(&self) -> impl Iterator<Item = Entity> {
        self.roads.iter().map(|(entity, _)| entity)
    }

    /// The place at a distance along a road, in a lane: its number from the left, or any [`Lane`].
    pub fn pose_at(&self, road: Entity, distance: impl Into<f64>, lane: impl Into<Lane>) -> Option<WorldPose> {
        self.in_world(road, self.get(road)?.pose_at(distance.into(), lane))
    }

    /// A road as a [`Route`](crate::road::Route) takes it, or another thread.
    pub fn shared(&self, road: Entity) -> Option<Arc<BuiltRoad>> {
        Some(self.roads.get(road).ok()?.1.road.clone())
    }

    /// The road of one arm of a junction that `road` enters.
    pub fn road_of(&self, road: Entity, arm: &Arm) -> Option<Entity> {
        self.roads.get(road).ok()?.1.network.get(arm.road).copied()
    }

    /// A place on a road's map, such as one of a route, in the world.
    pub fn in_world(&self, road: Entity, map: RoadPose) -> Option<WorldPose> {
        let space = self.space(self.roads.get(road).ok()?.1.map)?;
        Some(WorldPose {
            position: space.point_to_world(map.position),
            forward: space.direction_to_world(map.forward),
            up: space.normal_to_world(map.up),
            map,
        })
    }

    /// Where a position lies relative to the nearest road. Heights count, so at an overpass it is the
    /// nearer deck.
    pub fn locate(&self, position: Vec3) -> Option<WorldPlace> {
        let away = |spot: &WorldPlace| spot.position.distance_squared(position);
        let places = self.networks.iter().filter_map(|laid| self.locate_in(laid, position));
        places.min_by(|a, b| away(a).total_cmp(&away(b)))
    }

    fn locate_in(&self, laid: &LaidNetwork, position: Vec3) -> Option<WorldPlace> {
        let space = self.space(laid.map)?;
        // A road may have been despawned since the build.
        let is_there = |number: usize| self.roads.contains(laid.entities[number]);
        let (number, map) = laid.network.locate_among(space.point_to_map(position), is_there)?;
        Some(WorldPlace { road: laid.entities[number], map, position: space.point_to_world(map.nearest) })
    }

    /// The network that a road is in, and its number there.
    fn network_of(&self, road: Entity) -> Option<(&LaidNetwork, usize)> {
        let (_, own) = self.roads.get(road).ok()?;
        let laid = self.networks.get(own.map.entity).ok()?;
        (laid.entities.get(own.number()) == Some(&road)).then_some((laid, own.number()))
    }

    /// Each lane of a road, in the direction that its traffic goes.
    pub fn lanes(&self, road: Entity) -> Vec<Leg<Entity>> {
        let Some((laid, number)) = self.network_of(road) else { return Vec::new() };
        LaneGraph::new(&laid.network).lanes(number).into_iter().map(|leg| laid.named(leg)).collect()
    }

    /// The turns that lie ahead in a lane, the nearest first. See [`LaneGraph::turns`].
    pub fn turns(&self, leg: &Leg<Entity>) -> Vec<Turn<Entity>> {
        let Some((laid, number)) = self.network_of(leg.road) else { return Vec::new() };
        let named = |Turn { distance, into, angle }| Turn { distance, into: laid.named(into), angle };
        LaneGraph::new(&laid.network).turns(&leg.on(number)).into_iter().map(named).collect()
    }

    /// The legs of the shortest way that traffic may take between the places on the roads that are nearest to two
    /// positions. A [`Follower`](super::Follower) can drive them.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_landform::prelude::*;
    /// fn send_a_taxi(roads: Roads, mut commands: Commands) {
    ///     if let Ok(legs) = roads.shortest_way(Vec3::ZERO, Vec3::new(400.0, 0.0, -250.0)) {
    ///         commands.spawn(Follower::along(legs, 14.0));
    ///     }
    /// }
    /// # bevy::ecs::system::assert_is_system(send_a_taxi);
    /// ```
    ///
    /// # Errors
    /// If there is no such way on the terrain of the road nearest to `from`, or no road is built yet.
    pub fn shortest_way(&self, from: Vec3, to: Vec3) -> Result<Vec<Leg<Entity>>> {
        const NO_ROAD: Error = Error::Unsolvable("there is no built road near the start of the way");
        let (laid, _) = self.locate(from).and_then(|start| self.network_of(start.road)).ok_or(NO_ROAD)?;
        let space = self.space(laid.map).ok_or(NO_ROAD)?;
        let legs = LaneGraph::new(&laid.network).shortest_way(space.point_to_map(from), space.point_to_map(to))?;
        Ok(legs.into_iter().map(|leg| laid.named(leg)).collect())
    }

    /// Where a position lies relative to one road.
    pub fn locate_on(&self, road: Entity, position: Vec3) -> Option<WorldPlace> {
        let (_, laid) = self.roads.get(road).ok()?;
        let space = self.space(laid.map)?;
        let place = laid.locate(space.point_to_map(position))?;
        Some(WorldPlace { road, map: place, position: space.point_to_world(place.nearest) })
    }

    /// The points of each part of an offset path.
    pub fn path_points(&self, path: Entity) -> Option<Vec<Vec<Vec3>>> {
        let laid = self.paths.get(path).ok()?;
        let space = self.space(laid.map)?;
        Some(
            laid.parts
                .iter()
                .map(|part| part.points.iter().map(|point| space.point_to_world(*point)).collect())
                .collect(),
        )
    }
}
