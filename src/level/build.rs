//! The one pipeline, shared by the plugin and the command line.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Level, LevelPath};
use crate::io::CoordinateSystem;
use crate::road::{BuiltRoad, Draft, DrapedPath, Junction, Leg, Network, OffsetPath, Road, Route, Warning, join};
use crate::terrain::{BuiltTerrain, ChunkTree, CutGround, Earthworks, Heightfield, Heights};
use crate::{Bounds, Error, MapFrame, Monitor, Result};

/// Finished ground, with the roads that are cut into it.
#[derive(Clone, Debug, Default)]
pub struct BuiltLevel {
    pub(super) ground: Option<Arc<CutGround>>,
    roads: Vec<Arc<BuiltRoad>>,
    junctions: Vec<Arc<Junction>>,
    warnings: Vec<Warning>,
    paths: Vec<BuiltPath>,
    pub(super) system: Option<CoordinateSystem>,
    /// Whether its ground is only a window of the ground that its roads were laid over.
    pub(super) is_cropped: bool,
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
        let roads = self.roads.iter();
        let mut level = match earlier.filter(|earlier| earlier.keeps_its_roads(terrain.as_ref(), roads)) {
            Some(earlier) => earlier.with_ground(terrain, monitor)?,
            None => {
                let drafts: Vec<Result<Draft>> =
                    self.roads.par_iter().map(|road| Draft::new(road, terrain.as_ref())).collect();
                BuiltLevel::assemble(terrain, drafts.into_iter().collect::<Result<_>>()?, earlier, monitor)?
            }
        };
        let drape = |LevelPath { path, road }: &LevelPath| level.drape(path, *road);
        level.paths = self.paths.iter().map(drape).collect::<Result<_>>()?;
        Ok(BuiltLevel { system: self.system.clone(), ..level })
    }
}

impl BuiltLevel {
    /// Joins roads, and cuts them into the terrain that they were laid over.
    pub(crate) fn assemble(
        terrain: Option<BuiltTerrain>,
        drafts: Vec<Draft>,
        earlier: Option<&Self>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let Network { mut roads, junctions, warnings } = join(drafts, terrain.as_ref());
        let mut ground = None;
        if let Some(terrain) = terrain {
            let cutting = roads.par_iter().filter(|road| road.description().earthworks);
            let earthworks = Earthworks::new(cutting.map(|road| Arc::new(road.roadbed(terrain.grid()))).collect());
            let earlier = earlier.filter(|earlier| !earlier.is_cropped).and_then(|earlier| earlier.ground.as_deref());
            ground = Some(Arc::new(CutGround::new(terrain, Arc::new(earthworks), earlier, monitor)?));
        }
        BuiltRoad::settle_all(&mut roads, ground.as_deref().map(|ground| ground as &dyn Heights));
        Ok(Self { ground, roads: roads.into_iter().map(Arc::new).collect(), junctions, warnings, ..Self::default() })
    }

    /// Whether these are its roads, and would come out the same on another build of its terrain.
    pub(crate) fn keeps_its_roads<'a>(
        &'a self,
        terrain: Option<&BuiltTerrain>,
        roads: impl Iterator<Item = &'a Road>,
    ) -> bool {
        let (Some(new), Some(old)) = (terrain, self.terrain()) else { return false };
        let water_level = |terrain: &BuiltTerrain| terrain.settings().water.map(|water| water.level);
        if !new.shares_base_with(old)
            || self.is_cropped
            || water_level(new) != water_level(old)
            || !roads.eq(self.roads.iter().map(|road| road.description()))
        {
            return false;
        }
        let grid = new.grid();
        let Some(changed) = new.differences(old) else { return false };
        changed.into_iter().all(|window| {
            // A road that leaves the terrain follows the height of its edge.
            let is_at_edge = window.west <= 1
                || window.north <= 1
                || window.east + 2 >= grid.columns()
                || window.south + 2 >= grid.rows();
            let area = grid.area(window).grown(3.0 * grid.spacing().max_element());
            let reads_it =
                |road: &Arc<BuiltRoad>| road.reads_ground_in(area) || (is_at_edge && road.leaves(grid.bounds()));
            !self.roads.iter().any(reads_it)
        })
    }

    /// The same roads in another build of its terrain, which must [keep them](Self::keeps_its_roads). It has no paths.
    pub(crate) fn with_ground(&self, terrain: Option<BuiltTerrain>, monitor: &Monitor) -> Result<Self> {
        let mut ground = None;
        if let (Some(terrain), Some(earlier)) = (terrain, &self.ground) {
            ground = Some(Arc::new(CutGround::new(terrain, earlier.earthworks.clone(), Some(earlier), monitor)?));
        }
        let (roads, junctions, warnings) = (self.roads.clone(), self.junctions.clone(), self.warnings.clone());
        Ok(Self { ground, roads, junctions, warnings, ..Self::default() })
    }

    pub(crate) fn drape(&self, path: &OffsetPath, road: Option<usize>) -> Result<BuiltPath> {
        let road = road.and_then(|road| self.roads.get(road)).map(Arc::as_ref);
        let ground = self.ground.as_deref().map(|ground| ground as &dyn Heights);
        Ok(BuiltPath { description: path.clone(), parts: path.drape_over(road, ground)? })
    }

    /// The terrain, as it is before any road.
    pub fn terrain(&self) -> Option<&BuiltTerrain> {
        self.ground.as_ref().map(|ground| &ground.terrain)
    }

    /// The ground with the roads cut into it, as one heightfield, which is put together at the first call.
    ///
    /// Of a streamed terrain this is only the coarse base, with no strokes or roads: ask for a
    /// [`window`](Self::window) of it instead.
    pub fn heights(&self) -> Option<&Arc<Heightfield>> {
        self.ground.as_ref().map(|ground| ground.heights())
    }

    /// The height of the finest ground at a map position, with the roads cut in, streamed or not.
    pub fn height_at(&self, position: glam::DVec2) -> Option<f64> {
        self.ground.as_ref()?.height_at(position)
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
        let bores = self.roads.iter().flat_map(|road| road.bores()).collect();
        Some(ChunkTree::of(self.ground.clone()?, bores, earlier))
    }

    /// The paths, in the level's order.
    pub fn paths(&self) -> &[BuiltPath] {
        &self.paths
    }

    /// The terrain's part of the map, or with no terrain the roads'.
    pub fn bounds(&self) -> Bounds {
        let of_road = |road: &Arc<BuiltRoad>| road.plan().bounds().grown(road.description().width);
        let of_roads = || Bounds::of(self.roads.iter().map(of_road).flat_map(|bounds| [bounds.min, bounds.max]));
        self.terrain().map_or_else(of_roads, BuiltTerrain::bounds)
    }

    /// How the map lies in the meshes' space.
    pub fn frame(&self) -> MapFrame {
        self.terrain().map_or_else(|| MapFrame::suited_to(self.bounds()), BuiltTerrain::frame)
    }
}
