//! What an edit touched, found by comparing two builds: no edit can then forget to report itself.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::super::cut::WindowSet;
use super::super::earthworks::Cells;
use super::super::tile::Region;
use super::super::{Earthworks, Grid, Medium, Sample, Window};
use super::sinking::Sinkings;
use super::{ChunkId, ChunkTree};
use crate::Bounds;
use crate::spatial::SpatialIndex;

/// Where two builds of a terrain differ.
#[derive(Clone, Debug)]
pub struct Changes {
    grid: Grid,
    /// `None` if they cannot be compared.
    comparison: Option<Comparison>,
}

// As `ChunkTree` is.
impl UnwindSafe for Changes {}
impl RefUnwindSafe for Changes {}

#[derive(Clone, Debug)]
struct Comparison {
    samples: WindowSet,
    /// The earthworks that only one of them has.
    roads: Arc<Earthworks>,
    new: Arc<Sinkings>,
    old: Arc<Sinkings>,
    /// The areas of the strokes that paint, and of those that plant, which only one of them has.
    paint: SpatialIndex,
    plantings: SpatialIndex,
    /// Whether they differ in what vegetation goes by all over.
    is_regrown: bool,
    shading_reach: usize,
    is_streamed: bool,
}

impl Changes {
    /// Whether the chunk's mesh or shading may differ.
    pub fn touch(&self, id: ChunkId) -> bool {
        self.touch_mesh(id) || (id.is_on(self.grid) && self.touch_cover(id))
    }

    fn touch_cover(&self, id: ChunkId) -> bool {
        let Some(comparison) = &self.comparison else { return true };
        let area = self.grid.area(id.window(self.grid));
        let ground = comparison.new.ground();
        let is_reshaped = |reach: usize| self.touch_samples(id.window(self.grid).grown(reach));
        comparison.is_regrown || comparison.is_brushed(area) || ground.canopy_reach(id).is_some_and(is_reshaped)
    }

    /// Whether the vegetation in an area may differ. It was sown on ground of this level of detail, or finer.
    #[cfg(any(feature = "render", feature = "avian"))]
    pub(crate) fn touch_plants(&self, area: Bounds, lod: u8) -> bool {
        let Some(comparison) = &self.comparison else { return true };
        let ground = comparison.new.ground();
        let reach = ground.habitat_reach(lod).max(comparison.shading_reach + 1);
        let beside_roads = area.grown(ground.widest_clearance());
        comparison.is_regrown
            || comparison.is_brushed(Region::around(self.grid, ground.terrain.habitat_lod(), area).area())
            || comparison.roads.clearings_in(beside_roads).next().is_some()
            || self.touch_samples(Region::around(self.grid, 0, beside_roads).window().grown(reach))
    }

    /// Whether the very ground in an area has been moved, paved or painted, so that its old plants would look wrong.
    #[cfg(feature = "render")]
    pub(crate) fn uproot(&self, area: Bounds) -> bool {
        let Some(comparison) = &self.comparison else { return true };
        comparison.is_regrown
            || comparison.paint.touching(area).next().is_some()
            || comparison.roads.clearings_in(area).next().is_some()
            || self.touch_samples(Region::around(self.grid, 0, area).window())
    }

    /// Whether a stroke has planted or cleared some of an area.
    #[cfg(feature = "render")]
    pub(crate) fn replant(&self, area: Bounds) -> bool {
        self.comparison.as_ref().is_none_or(|comparison| comparison.plantings.touching(area).next().is_some())
    }

    pub(crate) fn touch_mesh(&self, id: ChunkId) -> bool {
        let Some(comparison) = &self.comparison else { return true };
        if !id.is_on(self.grid) {
            return false;
        }
        let window = id.window(self.grid);
        // A streamed chunk's corner takes its normal from a level that may be two coarser.
        let normal_reach = if comparison.is_streamed { 4 * id.step() } else { id.step() };
        if self.touch_samples(window.grown(comparison.shading_reach.max(normal_reach))) {
            return true;
        }
        if !comparison.new.may_sink(id) && !comparison.old.may_sink(id) {
            return false;
        }
        // Its vertices may be shared with chunks up to two levels finer or coarser.
        let inside =
            Window { west: window.west + 1, north: window.north + 1, east: window.east - 1, south: window.south - 1 };
        let levels = id.lod.saturating_sub(2)..=id.lod + 2;
        let mut others = levels.flat_map(|lod| ChunkId::over(self.grid, lod, inside));
        others.any(|other| {
            let Some(changed) = self.changed_depths(other) else { return false };
            let stale = Region::covering(self.grid, other.lod, changed).grown(Cells::Both.reach()).window();
            stale.intersection(&window).is_some_and(|window| comparison.sinks_differently(other, window))
        })
    }

    /// Whether the two builds have nothing in common that is known of.
    #[cfg(feature = "bevy")]
    pub(crate) fn are_everywhere(&self) -> bool {
        self.comparison.is_none()
    }

    pub(crate) fn touch_samples(&self, window: Window) -> bool {
        self.comparison.as_ref().is_none_or(|comparison| comparison.samples.overlaps(window))
    }

    /// A window that holds all the ground and all the roads under a chunk that have changed, if any have.
    pub(super) fn changed_depths(&self, id: ChunkId) -> Option<Window> {
        let input: Region = Sinkings::input(self.grid, id);
        let Some(comparison) = &self.comparison else { return Some(input.window()) };
        let ceilings =
            comparison.roads.ceilings_over(input.area()).map(|ceiling| ceiling.bounds()).reduce(Bounds::union);
        let ceilings = ceilings.and_then(|area| self.grid.window(area.grown(self.grid.spacing().max_element())));
        ceilings.into_iter().chain(comparison.samples.within(input.window())).reduce(|a, b| a.union(&b))
    }
}

impl Comparison {
    fn is_brushed(&self, area: Bounds) -> bool {
        self.paint.touching(area).chain(self.plantings.touching(area)).next().is_some()
    }

    fn sinks_differently(&self, id: ChunkId, window: Window) -> bool {
        let [new, old] = [&self.new, &self.old].map(|sinkings| sinkings.of(id).unwrap_or_default());
        let rows = Sample { row: window.north, column: 0 }..=Sample { row: window.south, column: usize::MAX };
        let in_window = |(sample, _): &(&_, &f32)| window.contains(**sample);
        new.range(rows.clone()).filter(in_window).ne(old.range(rows).filter(in_window))
    }
}

impl ChunkTree {
    /// Where this ground differs from an earlier build's. Everywhere, if there is none, or if a streamed terrain was
    /// not rebuilt from it.
    pub fn changes_since(&self, earlier: Option<&Self>) -> Changes {
        Changes { grid: self.grid(), comparison: earlier.and_then(|earlier| self.compared_with(earlier)) }
    }

    fn compared_with(&self, earlier: &Self) -> Option<Comparison> {
        let grid = self.grid();
        let maps = |tree: &Self| tree.ground.terrain.base().land.maps.as_ref().map(Arc::as_ptr);
        if self.frame() != earlier.frame() || maps(self) != maps(earlier) {
            return None;
        }
        let mut windows = self.ground.differences(&earlier.ground)?;
        let roads = self.ground.earthworks.differences(&earlier.ground.earthworks);
        let bores = roads.bores_in(grid.bounds());
        windows.extend(bores.iter().filter_map(|bore| grid.window(bore.bounds().grown(grid.spacing().max_element()))));
        let terrain = &self.ground.terrain;
        let mut paint = Vec::new();
        let mut plantings = Vec::new();
        for (medium, area) in terrain.layers().changed_marks(earlier.ground.terrain.layers()) {
            match medium {
                Medium::Heights => {}
                Medium::Holes => windows.push(Region::around(grid, 0, area).window()),
                Medium::Paint => paint.push(area),
                Medium::Plants => plantings.push(area),
            }
        }
        Some(Comparison {
            paint: SpatialIndex::new(paint.into_iter().enumerate()),
            plantings: SpatialIndex::new(plantings.into_iter().enumerate()),
            is_regrown: !terrain.grows_like(&earlier.ground.terrain),
            samples: WindowSet::new(windows),
            roads: Arc::new(roads),
            new: self.sinkings.clone(),
            old: earlier.sinkings.clone(),
            shading_reach: self.ground.shading_reach(),
            is_streamed: self.ground.terrain.is_streamed(),
        })
    }
}
