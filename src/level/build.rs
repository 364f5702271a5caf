//! The one pipeline, shared by the plugin and the command line.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Level, LevelPath};
use crate::io::CoordinateSystem;
use crate::road::{
    BuiltRoad, Draft, Drafter, DrapedPath, Junction, LaneGraph, Leg, Network, OffsetPath, Road, RoadPlace, Route,
    Update, Warning, find_ways, with_ways,
};
use crate::terrain::{
    BuiltTerrain, ChunkTree, CutGround, Earthworks, Heightfield, Heights, Instance, Surface, Terrain, WaterSample,
};
use crate::{Bounds, Error, MapFrame, Monitor, Result};

/// Finished ground, with the roads that are cut into it.
#[derive(Clone, Debug, Default)]
pub struct BuiltLevel {
    pub(super) ground: Option<Arc<CutGround>>,
    network: Arc<Network>,
    paths: Vec<BuiltPath>,
    pub(super) system: Option<CoordinateSystem>,
    /// The ground that its roads were laid over, if its own is only a window of that.
    pub(super) cropped_from: Option<Arc<CutGround>>,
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
        let roads: Vec<&Road> = self.roads.iter().collect();
        let roads = with_ways(&roads, terrain.as_ref(), earlier.map(|earlier| &*earlier.network), monitor)?;
        let roads: Vec<&Road> = roads.iter().map(AsRef::as_ref).collect();
        let drafts = BuiltLevel::draft(&roads, terrain.as_ref(), earlier).into_iter().collect::<Result<_>>()?;
        let mut level = BuiltLevel::assemble(terrain, drafts, earlier, monitor)?;
        let drape = |LevelPath { path, road }: &LevelPath| level.drape(path, *road);
        level.paths = self.paths.iter().map(drape).collect::<Result<_>>()?;
        Ok(BuiltLevel { system: self.system.clone(), ..level })
    }

    /// Gives each road that [wants a way](Road::wants_a_way) the one that a build of this level found. Later builds then
    /// keep it, whatever becomes of the land.
    pub fn take_ways_from(&mut self, built: &BuiltLevel) {
        for (road, built) in self.roads.iter_mut().zip(built.roads()).filter(|(road, _)| road.wants_a_way()) {
            road.clone_from(built.description());
        }
    }

    pub(super) fn with_the_ways_that_can_be_found(&self) -> Cow<'_, Self> {
        if !self.roads.iter().any(Road::wants_a_way) {
            return Cow::Borrowed(self);
        }
        let Ok(terrain) = self.terrain.as_ref().map(Terrain::build).transpose() else { return Cow::Borrowed(self) };
        let roads: Vec<&Road> = self.roads.iter().collect();
        let found = find_ways(&roads, terrain.as_ref(), None, |_| None, &Monitor::default());
        let mut level = self.clone();
        for (road, found) in level.roads.iter_mut().zip(found) {
            if let Some(Ok(found)) = found {
                *road = found;
            }
        }
        Cow::Owned(level)
    }
}

impl BuiltLevel {
    /// Lays each road over a terrain as if it were alone.
    pub(crate) fn draft(
        roads: &[&Road],
        terrain: Option<&BuiltTerrain>,
        earlier: Option<&Self>,
    ) -> Vec<Result<Arc<Draft>>> {
        Drafter::new(roads, terrain, earlier.map(|earlier| &*earlier.network)).drafts()
    }

    /// Joins roads, and cuts them into the terrain that they were laid over. It has no paths.
    pub(crate) fn assemble(
        terrain: Option<BuiltTerrain>,
        drafts: Vec<Arc<Draft>>,
        earlier: Option<&Self>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let nothing = Self::default();
        let earlier = earlier.unwrap_or(&nothing);
        let update = Update::new(drafts, terrain.as_ref(), &earlier.network, monitor)?;
        let Some(terrain) = terrain else {
            let changed = earlier.ground.is_none().then_some(&[][..]);
            return Ok(Self { network: Arc::new(update.finish(None, changed)), ..Self::default() });
        };
        let earlier_ground = earlier.ground.as_deref().filter(|_| earlier.cropped_from.is_none());
        let no_earthworks = Earthworks::default();
        let earthworks =
            Earthworks::new(update.roadbeds(), earlier_ground.map_or(&no_earthworks, |ground| &ground.earthworks));
        let ground = CutGround::new(terrain, Arc::new(earthworks), earlier_ground, monitor)?;
        let changed = earlier_ground.and_then(|earlier| ground.sounding_differences(earlier));
        let network = update.finish(Some(&|places| ground.soundings(places)), changed.as_deref());
        Ok(Self { ground: Some(Arc::new(ground)), network: Arc::new(network), ..Self::default() })
    }

    pub(crate) fn drape(&self, path: &OffsetPath, road: Option<usize>) -> Result<BuiltPath> {
        let road = road.and_then(|road| self.roads().get(road)).map(Arc::as_ref);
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

    /// The river, lake or sea at a map position. `None` on dry land, and off the terrain.
    pub fn water_at(&self, position: glam::DVec2) -> Option<WaterSample> {
        self.terrain()?.water_over(position, self.height_at(position)?)
    }

    /// What covers the ground at a map position, as it is drawn from close by. A road on the ground is
    /// [`Pavement`](Surface::Pavement), and its shoulders are [`Gravel`](Surface::Gravel). `None` off the terrain and in holes.
    pub fn surface_at(&self, position: glam::DVec2) -> Option<Surface> {
        self.height_at(position)?;
        self.cropped_from.as_ref().or(self.ground.as_ref())?.surface_at(position)
    }

    /// The trees, bushes and rocks in an area of the map, edges included: by kind, then from the south. Each is the same in
    /// every area that has it.
    ///
    /// # Errors
    /// If the area is not finite, or could hold more than [`INSTANCES`](crate::limits::INSTANCES).
    #[doc(alias = "trees", alias = "vegetation")]
    pub fn instances(&self, area: Bounds) -> Result<Vec<Instance>> {
        let Some(ground) = self.cropped_from.as_ref().or(self.ground.as_ref()) else { return Ok(Vec::new()) };
        crate::check::point("the area's south-west corner", area.min)?;
        crate::check::point("the area's north-east corner", area.max)?;
        let own = self.bounds();
        ground.instances(Bounds { min: area.min.max(own.min), max: area.max.min(own.max) })
    }

    /// The roads, in the level's order.
    pub fn roads(&self) -> &[Arc<BuiltRoad>] {
        self.network.roads()
    }

    /// Where roads meet at one level.
    pub fn junctions(&self) -> &[Arc<Junction>] {
        self.network.junctions()
    }

    /// Where roads could not be joined or kept apart as they should be.
    pub fn warnings(&self) -> &[Warning] {
        self.network.warnings()
    }

    /// The road whose surface is nearest to a point on the map, by its place in the level, and where the point lies
    /// relative to it. Heights count, so at an overpass it is the nearer deck.
    pub fn locate(&self, point: glam::DVec3) -> Option<(usize, RoadPlace)> {
        self.network.locate(point)
    }

    /// The lanes of all the roads, and the turns between them.
    pub fn lane_graph(&self) -> LaneGraph<'_> {
        LaneGraph::new(&self.network)
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// The way along some roads, named by their places in the level, and through their junctions.
    pub fn route(&self, legs: &[Leg<usize>]) -> Result<Route> {
        let built = |leg: &Leg<usize>| {
            self.roads()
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
        Some(ChunkTree::of(self.ground.clone()?, earlier))
    }

    /// The paths, in the level's order.
    pub fn paths(&self) -> &[BuiltPath] {
        &self.paths
    }

    /// The terrain's part of the map, or with no terrain the roads'.
    pub fn bounds(&self) -> Bounds {
        let of_road = |road: &Arc<BuiltRoad>| road.plan().bounds().grown(road.description().width);
        let of_roads = || Bounds::of(self.roads().iter().map(of_road).flat_map(|bounds| [bounds.min, bounds.max]));
        self.terrain().map_or_else(of_roads, BuiltTerrain::bounds)
    }

    /// How the map lies in the meshes' space.
    pub fn frame(&self) -> MapFrame {
        self.terrain().map_or_else(|| MapFrame::suited_to(self.bounds()), BuiltTerrain::frame)
    }
}
