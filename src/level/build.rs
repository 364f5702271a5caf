//! The one pipeline, shared by the plugin and the command line.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Level, LevelPath};
use crate::io::CoordinateSystem;
use crate::road::{BuiltRoad, Draft, DrapedPath, Junction, Leg, Network, OffsetPath, Route, Warning, join, reshape};
use crate::terrain::{BuiltTerrain, ChunkTree, Heightfield};
use crate::{Bounds, Error, MapFrame, Monitor, Result};

/// Finished ground, with the roads that are cut into it.
#[derive(Clone, Debug, Default)]
pub struct BuiltLevel {
    terrain: Option<BuiltTerrain>,
    ground: Option<Arc<Heightfield>>,
    roads: Vec<Arc<BuiltRoad>>,
    junctions: Vec<Arc<Junction>>,
    warnings: Vec<Warning>,
    paths: Vec<BuiltPath>,
    pub(super) system: Option<CoordinateSystem>,
}

/// An offset path, trimmed and draped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BuiltPath {
    /// What it was built from.
    pub description: OffsetPath,
    /// What is left of it after trimming.
    pub parts: Vec<DrapedPath>,
}

impl Level {
    /// Builds the terrain, lays the roads over it, reshapes it to meet them, and drapes the paths.
    pub fn build(&self) -> Result<BuiltLevel> {
        self.rebuild(None, &Monitor::default())
    }

    /// Builds the level, reusing what it shares with an earlier build. The result has the same bits
    /// as a fresh one.
    pub fn rebuild(&self, earlier: Option<&BuiltLevel>, monitor: &Monitor) -> Result<BuiltLevel> {
        let terrain = self
            .terrain
            .as_ref()
            .map(|terrain| terrain.rebuild(earlier.and_then(BuiltLevel::terrain), monitor))
            .transpose()?;
        let roads: Vec<Result<Draft>> = self.roads.par_iter().map(|road| Draft::new(road, terrain.as_ref())).collect();
        let mut level = BuiltLevel::assemble(terrain, roads.into_iter().collect::<Result<_>>()?, monitor)?;
        let drape = |LevelPath { path, road }: &LevelPath| level.drape(path, *road);
        level.paths = self.paths.iter().map(drape).collect::<Result<_>>()?;
        Ok(BuiltLevel { system: self.system.clone(), ..level })
    }
}

impl BuiltLevel {
    /// Joins roads, and cuts them into the terrain that they were laid over.
    pub(crate) fn assemble(terrain: Option<BuiltTerrain>, drafts: Vec<Draft>, monitor: &Monitor) -> Result<Self> {
        let Network { mut roads, junctions, warnings } = join(drafts, terrain.as_ref());
        let cutting: Vec<&BuiltRoad> = roads.iter().filter(|road| road.description().earthworks).collect();
        let ground = match &terrain {
            Some(terrain) if !cutting.is_empty() => Some(Arc::new(reshape(terrain.heights(), &cutting, monitor)?)),
            terrain => terrain.as_ref().map(|terrain| terrain.heights().clone()),
        };
        BuiltRoad::settle_all(&mut roads, ground.as_deref());
        Ok(Self {
            terrain,
            ground,
            roads: roads.into_iter().map(Arc::new).collect(),
            junctions,
            warnings,
            paths: Vec::new(),
            system: None,
        })
    }

    pub(crate) fn drape(&self, path: &OffsetPath, road: Option<usize>) -> Result<BuiltPath> {
        let road = road.and_then(|road| self.roads.get(road));
        Ok(BuiltPath { description: path.clone(), parts: path.drape(road.map(Arc::as_ref), self.ground.as_deref())? })
    }

    /// The terrain, as it is before any road.
    pub fn terrain(&self) -> Option<&BuiltTerrain> {
        self.terrain.as_ref()
    }

    /// The ground with the roads cut into it.
    pub fn heights(&self) -> Option<&Arc<Heightfield>> {
        self.ground.as_ref()
    }

    /// The roads, in the level's order.
    pub fn roads(&self) -> &[Arc<BuiltRoad>] {
        &self.roads
    }

    /// Where roads meet at one level.
    pub fn junctions(&self) -> &[Arc<Junction>] {
        &self.junctions
    }

    /// Where roads could not be joined or kept apart as they should be.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The way along some roads, named by their places in the level, and through their junctions.
    pub fn route(&self, legs: &[Leg<usize>]) -> Result<Route> {
        let built = |leg: &Leg<usize>| {
            self.roads
                .get(leg.road)
                .map(|road| leg.on(road.clone()))
                .ok_or(Error::Unsolvable("the route names a road that the level does not have"))
        };
        Route::new(&legs.iter().map(built).collect::<Result<Vec<_>>>()?)
    }

    /// The ground at every level of detail, kept under the roads and opened at the mouths of tunnels.
    pub fn chunk_tree(&self) -> Option<ChunkTree> {
        self.chunk_tree_after(None)
    }

    /// The same, made more quickly from those of an earlier build.
    pub fn chunk_tree_after(&self, earlier: Option<&ChunkTree>) -> Option<ChunkTree> {
        let cutting = || self.roads.par_iter().filter(|road| road.description().earthworks);
        let (ceilings, bores): (Vec<_>, _) = (
            cutting().map(|road| road.ceilings()).collect(),
            self.roads.iter().flat_map(|road| road.bores()).collect(),
        );
        Some(ChunkTree::with_earthworks(self.terrain.as_ref()?, self.ground.clone()?, &ceilings, bores, earlier))
    }

    /// The paths, in the level's order.
    pub fn paths(&self) -> &[BuiltPath] {
        &self.paths
    }

    /// The terrain's part of the map, or with no terrain the roads'.
    pub fn bounds(&self) -> Bounds {
        let of_road = |road: &Arc<BuiltRoad>| road.plan().bounds().grown(road.description().width);
        let of_roads = || Bounds::of(self.roads.iter().map(of_road).flat_map(|bounds| [bounds.min, bounds.max]));
        self.ground.as_ref().map_or_else(of_roads, |ground| ground.grid().bounds())
    }

    /// How the map lies in the meshes' space.
    pub fn frame(&self) -> MapFrame {
        self.terrain.as_ref().map_or_else(|| MapFrame::suited_to(self.bounds()), BuiltTerrain::frame)
    }
}
