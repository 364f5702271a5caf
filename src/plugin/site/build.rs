//! Builds a site's plan. Whatever is refused keeps its last good description, so that one bad
//! value neither blanks the land nor stops other edits.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::math::Affine3A;
use bevy::prelude::*;
use rayon::prelude::*;

use super::plan::{Placed, Plan};
use crate::level::{BuiltLevel, BuiltPath};
use crate::road::{BuiltRoad, Draft, Road, Warning};
use crate::surface::MeshData;
use crate::terrain::{BuiltTerrain, ChunkTree};
use crate::{Error, MapFrame, Monitor, Result};

const NO_TERRAIN: Error = Error::Unsolvable("the terrain that it lies on could not be built");
const NO_ROAD: Error = Error::Unsolvable("the road that it follows could not be built");

pub struct SiteBuild {
    pub site: Entity,
    pub terrain: Option<BuiltTerrain>,
    pub tree: Option<Arc<ChunkTree>>,
    pub frame: MapFrame,
    pub roads: Vec<Laid<BuiltRoad>>,
    pub paths: Vec<Laid<BuiltPath>>,
    pub warnings: Vec<Warning>,
    /// How each entity of the plan fared.
    pub outcomes: EntityHashMap<Result<()>>,
}

pub struct Laid<T> {
    pub entity: Entity,
    pub built: Arc<T>,
    pub local_from_site: Affine3A,
}

impl<T> Laid<T> {
    pub fn localised(&self, mut mesh: MeshData) -> MeshData {
        if self.local_from_site != Affine3A::IDENTITY {
            let turn_normal = self.local_from_site.matrix3.inverse().transpose();
            mesh.positions
                .iter_mut()
                .for_each(|position| *position = self.local_from_site.transform_point3((*position).into()).into());
            mesh.normals
                .iter_mut()
                .for_each(|normal| *normal = (turn_normal * Vec3::from(*normal)).normalize_or(Vec3::Y).into());
        }
        mesh
    }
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
        let earlier_terrain = earlier.and_then(|earlier| earlier.terrain.as_ref());
        let terrain = plan.terrain.as_ref().and_then(|terrain| {
            Attempt::new(terrain.rebuild(earlier_terrain, monitor), || earlier_terrain.cloned())
                .record(site, &mut outcomes)
        });
        monitor.check()?;
        let frame = terrain.as_ref().map(BuiltTerrain::frame).unwrap_or_default();
        let footing = if plan.terrain.is_some() && terrain.is_none() { Err(NO_TERRAIN) } else { Ok(()) };

        let lay = |placed: &Placed<Road>| {
            let earlier = earlier_of(earlier.map(|earlier| &earlier.roads[..]), placed.entity);
            let result = footing.clone().and_then(|()| Draft::new(&placed.on_map(frame), terrain.as_ref()));
            Attempt::new(result, || Draft::new(earlier?.description(), terrain.as_ref()).ok())
        };
        let attempts: Vec<Attempt<Draft>> = plan.roads.par_iter().map(lay).collect();
        let kept = plan
            .roads
            .iter()
            .zip(attempts)
            .filter_map(|(placed, attempt)| Some((placed, attempt.record(placed.entity, &mut outcomes)?)));
        let (placed_roads, roads): (Vec<_>, Vec<_>) = kept.unzip();
        let level = BuiltLevel::assemble(terrain.clone(), roads, monitor)?;
        level.roads().par_iter().for_each(|road| road.prepare_queries());
        let roads: Vec<Laid<BuiltRoad>> = placed_roads
            .iter()
            .zip(level.roads())
            .map(|(placed, road)| Laid {
                entity: placed.entity,
                built: road.clone(),
                local_from_site: placed.local_from_site(),
            })
            .collect();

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
        Ok(Self { site, terrain, tree, frame, roads, paths, warnings: level.warnings().to_vec(), outcomes })
    }
}
