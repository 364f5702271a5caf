//! Questions about the ground, in world space.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::space::MapSpace;
use crate::terrain::{BuiltTerrain, ChunkTree, Heightfield, Instance, Surface};

/// A terrain's ground as it is shown. The plugin puts it beside the [`Terrain`](crate::terrain::Terrain)
/// after each build.
#[derive(Component, Debug)]
#[component(clone_behavior = Ignore)]
pub struct LaidGround {
    pub(super) terrain: BuiltTerrain,
    pub(super) tree: Arc<ChunkTree>,
}

impl LaidGround {
    /// The heights on the map with the roads cut in, as [`ChunkTree::heights`] gives them: put together at the first
    /// call after each edit, and of a streamed terrain only its base. [`Ground`] and [`ChunkTree::height_at`] copy nothing.
    pub fn heights(&self) -> &Arc<Heightfield> {
        self.tree.heights()
    }

    /// The terrain before any road, with its flow, slope and sediment maps.
    pub fn terrain(&self) -> &BuiltTerrain {
        &self.terrain
    }

    /// Its chunks.
    pub fn chunk_tree(&self) -> &Arc<ChunkTree> {
        &self.tree
    }
}

/// A point on a terrain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundPoint {
    /// The terrain's entity.
    pub terrain: Entity,
    /// Where it is in the world.
    pub position: Vec3,
    /// The normal of the triangle there, in the world.
    pub normal: Dir3,
    /// Where it is on the terrain's map, as a road point or a stroke would take it.
    pub map: DVec3,
}

impl GroundPoint {
    /// The steepness in the world, as rise over run.
    pub fn slope(&self) -> f32 {
        self.normal.xz().length() / self.normal.y.abs().max(f32::MIN_POSITIVE)
    }
}

/// The surface of a river, a lake or the sea.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaterPoint {
    /// The terrain's entity.
    pub terrain: Entity,
    /// Where it is in the world. Its Y is the water's level.
    pub position: Vec3,
    /// From there down to the bed, in the world.
    pub depth: f32,
    /// The water's velocity in the world.
    pub current: Vec3,
}

/// A tree, bush or rock.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plant {
    /// The terrain's entity.
    pub terrain: Entity,
    /// Where it meets the ground, in the world.
    pub position: Vec3,
    /// What it is, and where on the terrain's map.
    pub instance: Instance,
}

/// Where a ray meets a terrain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundHit {
    /// How far along the ray.
    pub distance: f32,
    /// The point.
    pub point: GroundPoint,
}

/// Reads every built terrain in world space, however each is moved, turned or scaled.
///
/// The answers are those of the finest mesh, whatever level of detail is shown. They are `None`
/// until a terrain's first build ends. On a streamed terrain they are worked out on the spot wherever nothing is
/// loaded, so they are the same everywhere and at any time.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// fn stand(mut player: Single<&mut Transform, With<Name>>, ground: Ground) {
///     if let Some(height) = ground.height_at(player.translation.xz()) {
///         player.translation.y = height + 1.8;
///     }
/// }
/// # bevy::ecs::system::assert_is_system(stand);
/// ```
#[derive(SystemParam)]
pub struct Ground<'w, 's> {
    terrains: Query<'w, 's, (Entity, &'static LaidGround, &'static GlobalTransform)>,
}

impl Ground<'_, '_> {
    fn placed(&self) -> impl Iterator<Item = Placed<'_>> {
        self.terrains.iter().filter_map(Placed::new)
    }

    fn one(&self, terrain: Entity) -> Option<Placed<'_>> {
        Placed::new(self.terrains.get(terrain).ok()?)
    }

    /// The highest ground at a world X and Z. There is none in a hole.
    pub fn at(&self, xz: Vec2) -> Option<GroundPoint> {
        self.placed().filter_map(|terrain| terrain.at(xz)).max_by(|a, b| a.position.y.total_cmp(&b.position.y))
    }

    /// Its world Y.
    pub fn height_at(&self, xz: Vec2) -> Option<f32> {
        self.at(xz).map(|point| point.position.y)
    }

    /// Its normal.
    pub fn normal_at(&self, xz: Vec2) -> Option<Dir3> {
        self.at(xz).map(|point| point.normal)
    }

    /// Its steepness, as rise over run.
    pub fn slope_at(&self, xz: Vec2) -> Option<f32> {
        self.at(xz).map(|point| point.slope())
    }

    /// The water over the highest ground at a world X and Z. `None` where that is dry.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_landform::prelude::*;
    /// fn drift(mut boat: Single<&mut Transform, With<Name>>, ground: Ground, time: Res<Time>) {
    ///     if let Some(water) = ground.water_at(boat.translation.xz()) {
    ///         boat.translation = water.position + water.current * time.delta_secs();
    ///     }
    /// }
    /// # bevy::ecs::system::assert_is_system(drift);
    /// ```
    #[doc(alias = "buoyancy", alias = "swimming", alias = "flow")]
    pub fn water_at(&self, xz: Vec2) -> Option<WaterPoint> {
        let bed = self.at(xz)?;
        let Placed { tree, space, entity } = self.one(bed.terrain)?;
        let water = tree.ground().terrain.water_over(bed.map.truncate(), bed.map.z)?;
        Some(WaterPoint {
            terrain: entity,
            position: space.point_to_world(bed.map.with_z(water.level)),
            depth: (water.depth * space.scale().z) as f32,
            current: space.vector_to_world(water.current.extend(0.0)),
        })
    }

    /// What covers the highest ground at a world X and Z, as it is drawn from close by. A road on the ground is
    /// [`Pavement`](Surface::Pavement), and its shoulders are [`Gravel`](Surface::Gravel).
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_landform::prelude::*;
    /// fn grip(wheel: Vec3, ground: &Ground) -> f32 {
    ///     match ground.surface_at(wheel.xz()) {
    ///         Some(Surface::Pavement | Surface::Rock) => 1.0,
    ///         Some(Surface::Snow | Surface::Mud) => 0.3,
    ///         _ => 0.6,
    ///     }
    /// }
    /// ```
    #[doc(alias = "footsteps", alias = "grip", alias = "material")]
    pub fn surface_at(&self, xz: Vec2) -> Option<Surface> {
        let point = self.at(xz)?;
        self.one(point.terrain)?.tree.surface_at(point.map.truncate())
    }

    /// The trees, bushes and rocks whose feet are within some distance of a world X and Z, the nearest first. They need
    /// not be drawn, so a server can ask too. It is empty if there could be more than [`INSTANCES`](crate::limits::INSTANCES).
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_landform::prelude::*;
    /// fn chop(axe: Single<&Transform, With<Name>>, ground: Ground, mut terrains: Query<&mut Terrain>) -> Result {
    ///     if let Some(tree) = ground.plants_within(axe.translation.xz(), 2.0).first() {
    ///         terrains.get_mut(tree.terrain)?.layers.push(Stroke::fell(&tree.instance).into());
    ///     }
    ///     Ok(())
    /// }
    /// ```
    #[doc(alias = "trees", alias = "instances")]
    pub fn plants_within(&self, xz: Vec2, distance: f32) -> Vec<Plant> {
        let mut plants = Vec::new();
        for terrain in self.placed() {
            for instance in terrain.tree.instances(terrain.area_under(xz, distance)).unwrap_or_default() {
                plants.push(Plant {
                    terrain: terrain.entity,
                    position: terrain.space.point_to_world(instance.position),
                    instance,
                });
            }
        }
        let away = |plant: &Plant| plant.position.xz().distance(xz);
        plants.retain(|plant| away(plant) <= distance);
        plants.sort_by(|a, b| away(a).total_cmp(&away(b)));
        plants
    }

    /// The first ground that a ray meets, from above or below.
    pub fn raycast(&self, ray: Ray3d) -> Option<GroundHit> {
        self.placed().filter_map(|terrain| terrain.raycast(ray)).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// The ground of one terrain at a world X and Z.
    pub fn at_on(&self, terrain: Entity, xz: Vec2) -> Option<GroundPoint> {
        self.one(terrain)?.at(xz)
    }

    /// Where a ray first meets one terrain.
    pub fn raycast_on(&self, terrain: Entity, ray: Ray3d) -> Option<GroundHit> {
        self.one(terrain)?.raycast(ray)
    }

    /// A world position on a terrain's map.
    pub fn to_map(&self, terrain: Entity, world: Vec3) -> Option<DVec3> {
        Some(self.one(terrain)?.space.point_to_map(world))
    }

    /// A position on a terrain's map in the world.
    pub fn to_world(&self, terrain: Entity, map: DVec3) -> Option<Vec3> {
        Some(self.one(terrain)?.space.point_to_world(map))
    }

    /// The smallest box along the world's axes that holds every terrain. Of a streamed one, it holds the base.
    pub fn bounds(&self) -> Option<bevy::math::bounding::Aabb3d> {
        let mut corners = self.placed().flat_map(|terrain| terrain.corners()).peekable();
        corners.peek()?;
        Some(bevy::math::bounding::Aabb3d::from_point_cloud(Isometry3d::IDENTITY, corners))
    }
}

struct Placed<'a> {
    entity: Entity,
    tree: &'a ChunkTree,
    space: MapSpace,
}

impl<'a> Placed<'a> {
    fn new((entity, ground, transform): (Entity, &'a LaidGround, &GlobalTransform)) -> Option<Self> {
        Some(Self { entity, tree: &ground.tree, space: MapSpace::new(ground.tree.frame(), transform)? })
    }

    fn point(&self, map: DVec3, normal: DVec3) -> GroundPoint {
        GroundPoint {
            terrain: self.entity,
            position: self.space.point_to_world(map),
            normal: self.space.normal_to_world(normal),
            map,
        }
    }

    fn corners(&self) -> [Vec3; 8] {
        let (bounds, range) = (self.tree.ground().terrain.bounds(), self.tree.range());
        let (low, high) = (bounds.min.extend(range.low.into()), bounds.max.extend(range.high.into()));
        std::array::from_fn(|corner| {
            self.space.point_to_world(DVec3::select(
                BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0),
                high,
                low,
            ))
        })
    }

    /// All of the map that can lie within some distance of a world X and Z, however it is tilted.
    fn area_under(&self, xz: Vec2, distance: f32) -> crate::Bounds {
        let furthest = self.corners().iter().map(|corner| corner.xz().distance(xz)).fold(0.0, f32::max);
        let distance = distance.min(furthest);
        let mut places = Vec::new();
        for corner in self.corners() {
            for side in [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)] {
                places.push(self.space.point_to_map((xz + side * distance).extend(corner.y).xzy()).truncate());
            }
        }
        crate::Bounds::of(places)
    }

    fn at(&self, xz: Vec2) -> Option<GroundPoint> {
        let down = self.space.vector_to_map(Vec3::NEG_Y);
        if down.truncate() == bevy::math::DVec2::ZERO {
            let position = self.space.point_to_map(xz.extend(0.0).xzy()).truncate();
            let height = self.tree.height_at(position).filter(|_| !self.tree.has_hole_at(position))?;
            return Some(self.point(position.extend(height), self.tree.normal_near(position)));
        }
        // Tilted, the world's vertical is a slanting line on the map.
        let top = self.corners().iter().map(|corner| corner.y).fold(f32::MIN, f32::max);
        let above = xz.extend(top + 1.0 + 0.01 * top.abs()).xzy();
        Some(self.raycast(Ray3d::new(above, Dir3::NEG_Y))?.point)
    }

    fn raycast(&self, ray: Ray3d) -> Option<GroundHit> {
        let hit = self.tree.raycast(self.space.point_to_map(ray.origin), self.space.vector_to_map(*ray.direction))?;
        Some(GroundHit { distance: hit.distance as f32, point: self.point(hit.position, hit.normal) })
    }
}
