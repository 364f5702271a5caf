//! Builds a site's plan. Whatever is refused keeps its last good description, so that one bad
//! value neither blanks the land nor stops other edits.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::plan::Plan;
use super::road_layer::{RoadLayer, TiledRoad};
use super::ways::{Search, search_for_ways};
use crate::level::{BuiltLevel, BuiltPath};
use crate::surface::MeshData;
use crate::terrain::{BuiltTerrain, ChunkTree};
use crate::{Error, MapFrame, Monitor, Result};

const NO_TERRAIN: Error = Error::Unsolvable("the terrain that it lies on could not be built");
const NO_ROAD: Error = Error::Unsolvable("the road that it follows could not be built");

pub struct SiteBuild {
    pub site: Entity,
    /// With no paths.
    pub level: BuiltLevel,
    pub tree: Option<Arc<ChunkTree>>,
    pub frame: MapFrame,
    pub roads: Vec<TiledRoad>,
    /// Those of `roads`. It is shared from build to build while it is the same.
    pub road_entities: Arc<[Entity]>,
    pub paths: Vec<Laid<BuiltPath>>,
    /// One for each road that wanted a way.
    pub searches: Vec<Search>,
    /// How each entity of the plan fared.
    pub outcomes: EntityHashMap<Result<()>>,
}

pub struct Laid<T> {
    pub entity: Entity,
    pub built: Arc<T>,
    pub local_from_site: Affine3A,
}

impl<T> Laid<T> {
    pub fn localised(&self, mesh: MeshData) -> MeshData {
        transformed(mesh, self.local_from_site)
    }
}

pub fn transformed(mut mesh: MeshData, by: Affine3A) -> MeshData {
    if by == Affine3A::IDENTITY {
        return mesh;
    }
    for position in &mut mesh.positions {
        *position = by.transform_point3((*position).into()).into();
    }
    let turn_normal = by.matrix3.inverse().transpose();
    for normal in &mut mesh.normals {
        *normal = (turn_normal * Vec3::from(*normal)).normalize_or(Vec3::Y).into();
    }
    mesh
}

/// The result of a description, or failing that of the one before it.
struct Attempt<T> {
    built: Option<T>,
    outcome: Result<()>,
}

impl<T> Attempt<T> {
    fn new(result: Result<T>, fallback: impl FnOnce() -> Option<T>) -> Self {
        match result {
            Ok(built) => Self { built: Some(built), outcome: Ok(()) },
            Err(error) => Self { built: fallback(), outcome: Err(error) },
        }
    }

    fn record(self, entity: Entity, outcomes: &mut EntityHashMap<Result<()>>) -> Option<T> {
        let outcome = outcomes.entry(entity).or_insert(Ok(()));
        *outcome = outcome.clone().and(self.outcome);
        self.built
    }
}

fn earlier_of<T>(laid: Option<&[Laid<T>]>, entity: Entity) -> Option<&T> {
    laid?.iter().find(|laid| laid.entity == entity).map(|laid| &*laid.built)
}

impl SiteBuild {
    /// Fails only if it is cancelled.
    pub fn new(site: Entity, plan: &Plan, earlier: Option<&Self>, monitor: &Monitor) -> Result<Self> {
        let mut outcomes = EntityHashMap::default();
        let earlier_terrain = earlier.and_then(|earlier| earlier.level.terrain());
        let terrain = plan.terrain.as_ref().and_then(|terrain| {
            Attempt::new(terrain.build(earlier_terrain, monitor), || earlier_terrain.cloned())
                .record(site, &mut outcomes)
        });
        monitor.check()?;
        let frame = terrain.as_ref().map(BuiltTerrain::frame).unwrap_or_default();
        let footing = if plan.terrain.is_some() && terrain.is_none() { Err(NO_TERRAIN) } else { Ok(()) };

        let mut roads_to_lay = Vec::new();
        for placed in &plan.roads {
            let attempt = Attempt::new(footing.clone(), || None);
            if attempt.record(placed.entity, &mut outcomes).is_some() {
                roads_to_lay.push(placed);
            }
        }
        let searches = search_for_ways(&roads_to_lay, terrain.as_ref(), frame, earlier, monitor)?;
        let layer = RoadLayer { terrain, frame, earlier, monitor };
        let (level, roads) = layer.lay(&roads_to_lay, &searches, &mut outcomes)?;
        let road_entities = match earlier.map(|earlier| &earlier.road_entities) {
            Some(earlier) if earlier.iter().eq(roads.iter().map(|road| &road.entity)) => earlier.clone(),
            _ => roads.iter().map(|road| road.entity).collect(),
        };

        let mut paths = Vec::new();
        for placed in &plan.paths {
            monitor.check()?;
            let road = roads.iter().position(|road| Some(road.entity) == placed.road);
            let guided = if placed.road.is_some() && road.is_none() && placed.description.curve.is_none() {
                Err(NO_ROAD)
            } else {
                Ok(())
            };
            let result = footing.clone().and(guided).and_then(|()| level.drape(&placed.on_map(frame), road));
            let fallback = || {
                level
                    .drape(&earlier_of(earlier.map(|earlier| &earlier.paths[..]), placed.entity)?.description, road)
                    .ok()
            };
            let built = Attempt::new(result, fallback).record(placed.entity, &mut outcomes);
            paths.extend(built.map(|built| Laid {
                entity: placed.entity,
                built: Arc::new(built),
                local_from_site: placed.local_from_site(),
            }));
        }
        monitor.check()?;
        let tree = level.chunk_tree_after(earlier.and_then(|earlier| earlier.tree.as_deref())).map(Arc::new);
        Ok(Self { site, level, tree, frame, roads, road_entities, paths, searches, outcomes })
    }
}
