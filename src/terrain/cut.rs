//! The finished ground: a terrain with its roads cut into it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use glam::DVec2;
use rayon::prelude::*;

use super::chunk::CHUNK_CELLS;
use super::earthworks::{Cells, Earthworks};
use super::facet::{Facet, Sounding};
use super::tile::{Mosaic, Patch, Region, Tile, TileCache, TileId};
use super::{BuiltTerrain, ChunkId, Grid, HeightRange, Heightfield, Heights, Medium, Sample, Window};
use crate::spatial::SpatialIndex;
use crate::surface::Bore;
use crate::{Bounds, Monitor, Result};

/// As a rule, a streamed tile is made whole only if this fraction of it is needed.
const WORTH_KEEPING: f32 = 0.5;

#[derive(Debug)]
pub(crate) struct CutGround {
    pub terrain: BuiltTerrain,
    pub earthworks: Arc<Earthworks>,
    store: Store,
    whole: OnceLock<Arc<Heightfield>>,
}

#[derive(Debug)]
enum Store {
    Resident(Mosaic),
    Streamed(Mutex<TileCache>),
}

/// Windows of samples that can be searched.
#[derive(Clone, Debug, Default)]
pub(super) struct WindowSet {
    windows: Vec<Window>,
    index: SpatialIndex,
}

impl WindowSet {
    pub fn new(windows: Vec<Window>) -> Self {
        Self { index: SpatialIndex::new(windows.iter().map(Self::as_bounds).enumerate()), windows }
    }

    fn as_bounds(window: &Window) -> Bounds {
        Bounds::of([[window.west, window.north], [window.east, window.south]].map(|[x, y]| [x as f64, y as f64].into()))
    }

    /// The smallest window that holds all of theirs that lies in `window`.
    pub fn within(&self, window: Window) -> Option<Window> {
        let parts =
            self.index.touching(Self::as_bounds(&window)).filter_map(|at| self.windows[at].intersection(&window));
        parts.reduce(|all, part| all.union(&part))
    }

    pub fn overlaps(&self, window: Window) -> bool {
        self.index.touching(Self::as_bounds(&window)).next().is_some()
    }
}

fn lock(cache: &Mutex<TileCache>) -> MutexGuard<'_, TileCache> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

impl CutGround {
    /// The terrain as it stands. `earthworks` only keep its coarser levels under their roads.
    pub fn as_it_is(terrain: BuiltTerrain, earthworks: Arc<Earthworks>) -> Self {
        let store = terrain.resident().cloned().map_or_else(|| Store::Streamed(Mutex::default()), Store::Resident);
        Self { terrain, earthworks, store, whole: OnceLock::new() }
    }

    /// Only what differs from an `earlier` ground is cut again.
    pub fn new(
        terrain: BuiltTerrain,
        earthworks: Arc<Earthworks>,
        earlier: Option<&Self>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut ground = Self::as_it_is(terrain, earthworks);
        let earlier = earlier.filter(|earlier| earlier.terrain.shares_base_with(&ground.terrain));
        ground.store = match (ground.terrain.resident(), earlier.map(|earlier| &earlier.store)) {
            (Some(uncut), _) => Store::Resident(ground.cut_tiles(uncut, earlier, monitor)?),
            (None, Some(Store::Streamed(cache))) => {
                let mut cache = lock(cache).clone();
                let dirty = earlier.and_then(|earlier| ground.differences(earlier));
                let dirty = WindowSet::new(dirty.unwrap_or_else(|| vec![ground.grid().all()]));
                cache.mark_dirty(|window| dirty.within(window));
                Store::Streamed(Mutex::new(cache))
            }
            (None, _) => Store::Streamed(Mutex::default()),
        };
        Ok(ground)
    }

    fn cut_tiles(&self, uncut: &Mosaic, earlier: Option<&Self>, monitor: &Monitor) -> Result<Mosaic> {
        let grid = self.grid();
        let mut ground = uncut.clone();
        if self.earthworks.is_empty() {
            return Ok(ground);
        }
        let mut dirty = BTreeSet::new();
        let mut changed_roads = self.earthworks.clone();
        if let Some(earlier) = earlier
            && let (Some(old_cut), Some(changed)) = (earlier.resident(), self.terrain.differences(&earlier.terrain))
        {
            ground = old_cut.clone();
            changed_roads = Arc::new(self.earthworks.differences(&earlier.earthworks));
            // A sample is sunk under a road by what its neighbours do.
            dirty.extend(changed.into_iter().flat_map(|window| TileId::over(grid, window.grown(1))));
        }
        let areas = changed_roads.roads().flat_map(|road| road.areas());
        let windows = areas.filter_map(|area| grid.window(area.grown(2.0 * grid.spacing().max_element())));
        let near_changed_roads: BTreeSet<TileId> = windows.flat_map(|window| TileId::over(grid, window)).collect();
        let touches = |roads: &Earthworks, id: TileId| {
            let area = id.region(grid).grown(1).area();
            roads.paves(area) || roads.reaches(area, uncut.range_of(id))
        };

        let candidates = Vec::from_iter(dirty.union(&near_changed_roads).copied());
        let remake = |id: &TileId| {
            let is_stale = dirty.contains(id) || touches(&changed_roads, *id);
            if !is_stale || monitor.check().is_err() {
                return None;
            }
            let tile = touches(&self.earthworks, *id).then(|| self.make(id.region(grid)));
            Some((*id, tile.filter(|tile| tile.cut != *tile.uncut()).map(|tile| tile.cut)))
        };
        let remade: Vec<(TileId, Option<Patch>)> = candidates.par_iter().filter_map(remake).collect();
        monitor.check()?;
        for (id, tile) in remade {
            match tile {
                Some(tile) => ground.set(id, tile),
                None => ground.copy_from(uncut, id),
            }
        }
        Ok(ground)
    }

    /// Works out a region's heights afresh.
    fn make(&self, region: Region) -> Tile {
        let has_ceilings = self.earthworks.paves(Region::covering(region.grid, 0, region.window().grown(1)).area());
        let with_margin = if has_ceilings && region.lod == 0 { region.grown(Cells::Plain.reach()) } else { region };
        let uncut = self.terrain.patch(with_margin);
        let mut cut = uncut.clone();
        if !self.earthworks.reshape(&mut cut) && !has_ceilings {
            return Tile { cut, uncut: None };
        }
        self.terrain.waters().clear_fill(&mut cut, &uncut, |place| self.earthworks.beds_at(&[place])[0].is_some());
        if has_ceilings && region.lod == 0 {
            for (sample, depth) in self.earthworks.depths(&cut, region, Cells::Plain) {
                *cut.height_mut(sample) -= depth;
            }
        } else if has_ceilings {
            // Whether these are sunk depends on their neighbours on the finest grid.
            for sample in self.samples_by_ceilings(region) {
                *cut.height_mut(sample) = self.make(Region::covering(region.grid, 0, sample.into())).cut.heights[0];
            }
        }
        Tile { cut: cut.cropped(region), uncut: Some(uncut.cropped(region)) }
    }

    fn samples_by_ceilings(&self, region: Region) -> BTreeSet<Sample> {
        // A cell, and a little for rounding.
        let margin = 1.01 * region.grid.spacing().max_element();
        let mut samples = BTreeSet::new();
        for ceiling in self.earthworks.ceilings_over(region.area().grown(margin)) {
            let Some(near) = region.inside(ceiling.bounds().grown(margin)) else { continue };
            for row in near.rows() {
                samples.extend(near.columns().map(|column| Sample { column, row }));
            }
        }
        samples
    }

    /// The heights of a region, with the roads cut in.
    pub(super) fn patch(&self, region: Region) -> Patch {
        match &self.store {
            Store::Resident(ground) => ground.patch(region),
            Store::Streamed(cache) => self.gathered(cache, region, WORTH_KEEPING).cut,
        }
    }

    /// The same, with the heights before the roads.
    pub(super) fn tile(&self, region: Region) -> Tile {
        match &self.store {
            Store::Resident(ground) => {
                let has_roads = !self.earthworks.is_empty();
                Tile { cut: ground.patch(region), uncut: has_roads.then(|| self.terrain.patch(region)) }
            }
            Store::Streamed(cache) => self.gathered(cache, region, WORTH_KEEPING),
        }
    }

    /// The heights before the roads, for small coarse regions that are read again and again.
    pub(super) fn uncut_patch(&self, region: Region) -> Patch {
        let Store::Streamed(cache) = &self.store else { return self.terrain.patch(region) };
        // A margin round a whole tile must not bring in its eight neighbours.
        let is_small = region.steps.len() < CHUNK_CELLS * CHUNK_CELLS / 8;
        let Tile { cut, uncut } = self.gathered(cache, region, if is_small { 0.0 } else { WORTH_KEEPING });
        uncut.unwrap_or(cut)
    }

    /// Puts a region together from the tiles that it overlaps. Only those that it needs some `fraction` of are made and kept.
    fn gathered(&self, cache: &Mutex<TileCache>, region: Region, fraction: f32) -> Tile {
        // The last step of a tile is also the first of the next, which is then not needed.
        let tiles = |first: usize, last: usize, count: usize| {
            let start = first.min((count - 2) >> region.lod) / CHUNK_CELLS;
            start..=start.max(last.saturating_sub(1) / CHUNK_CELLS)
        };
        let Region { grid, lod, steps } = region;
        let mut gathered = Tile { cut: Patch::zero(region), uncut: None };
        for row in tiles(steps.north, steps.south, grid.rows()) {
            for column in tiles(steps.west, steps.east, grid.columns()) {
                let id = ChunkId { lod, row, column };
                let whole = id.region(grid);
                let Some(part) = whole.steps.intersection(&steps) else { continue };
                let entry = lock(cache).get(id);
                let is_worth_keeping = part.len() as f32 >= fraction * whole.steps.len() as f32;
                let tile = match entry {
                    Some(entry) if entry.dirty.is_none() => entry.tile,
                    _ if !is_worth_keeping => Arc::new(self.make(whole.with_steps(part))),
                    entry => {
                        let tile = Arc::new(match entry {
                            Some(entry) => self.mended(&entry.tile, entry.dirty),
                            None => self.make(whole),
                        });
                        lock(cache).insert(id, tile.clone());
                        tile
                    }
                };
                gathered.paste(&tile);
            }
        }
        gathered
    }

    fn mended(&self, stale: &Tile, dirty: Option<Window>) -> Tile {
        let mut tile = stale.clone();
        if let Some(part) = dirty.and_then(|dirty| stale.cut.region.within(dirty)) {
            tile.paste(&self.make(part));
        }
        tile
    }

    /// The finest heights of a window, made on every core.
    pub fn window(&self, window: Window, monitor: &Monitor) -> Result<Heightfield> {
        let grid = self.grid();
        let mut heights = Heightfield::zero(Grid::new(grid.area(window), window.width(), window.height())?);
        monitor.begin("filling the grid", window.height());
        let bands = heights.heights_mut().par_chunks_mut(CHUNK_CELLS * window.width()).enumerate();
        bands.try_for_each(|(band, heights)| {
            let north = window.north + band * CHUNK_CELLS;
            let south = window.south.min(north + CHUNK_CELLS - 1);
            let mut band = Patch::zero(Region::covering(grid, 0, Window { north, south, ..window }));
            for west in (window.west..=window.east).step_by(CHUNK_CELLS) {
                let east = window.east.min(west + CHUNK_CELLS - 1);
                let square = band.region.with_steps(Window { west, east, north, south });
                band.paste(&self.resident().map_or_else(|| self.make(square).cut, |ground| ground.patch(square)));
            }
            heights.copy_from_slice(&band.heights);
            monitor.advance(south - north + 1)
        })?;
        self.terrain.check_function(window).map(|()| heights)
    }

    /// All the ground as one heightfield. Of a streamed terrain, its base.
    pub fn heights(&self) -> &Arc<Heightfield> {
        match self.resident() {
            Some(ground) if !self.earthworks.is_empty() => self.whole.get_or_init(|| ground.assembled()),
            _ => self.terrain.heights(),
        }
    }

    /// The ground at places along the edge of a road. A streamed terrain makes no tiles for it: there it is the lowest
    /// bed, or else the uncut ground.
    pub fn soundings(&self, places: &[DVec2]) -> Vec<Sounding> {
        /// Places that share one search for beds.
        const RUN: usize = 16;
        if self.resident().is_some() {
            return Heights::soundings(self, places);
        }
        let beds = places.chunks(RUN).flat_map(|places| self.earthworks.beds_at(places));
        let sounding = |(place, bed): (&DVec2, Option<f64>)| Sounding {
            height: bed.unwrap_or_else(|| self.terrain.height_near(*place)),
            is_on_terrain: self.grid().covers(*place),
        };
        places.iter().zip(beds).map(sounding).collect()
    }

    /// Areas that hold every place whose [sounding](Self::soundings) differs from another ground's. `None` if they
    /// cannot be compared.
    pub fn sounding_differences(&self, other: &Self) -> Option<Vec<Bounds>> {
        let windows =
            if self.resident().is_some() { self.differences(other) } else { self.terrain.differences(&other.terrain) };
        let mut areas: Vec<Bounds> = windows?.into_iter().map(|window| self.grid().felt_area(window)).collect();
        if self.resident().is_none() {
            areas.extend(self.earthworks.differences(&other.earthworks).beds());
        }
        Some(areas)
    }

    /// What tunnels and holes take out of the ground in an area.
    pub fn bores_in(&self, area: Bounds) -> Vec<&Bore> {
        let mut bores = self.earthworks.bores_in(area);
        bores.extend(self.holes_in(area));
        bores
    }

    pub fn holes_in(&self, area: Bounds) -> impl Iterator<Item = &Bore> {
        let strokes = self.terrain.layers().marks_over(area, Medium::Holes);
        let holes = strokes.into_iter().flat_map(|(_, footprint)| &footprint.holes);
        holes.filter(move |hole| hole.bounds().touches(&area))
    }

    pub fn range(&self) -> HeightRange {
        self.resident().map_or(self.terrain.range(), Mosaic::range)
    }

    pub(super) fn resident(&self) -> Option<&Mosaic> {
        match &self.store {
            Store::Resident(ground) => Some(ground),
            Store::Streamed(_) => None,
        }
    }

    pub(super) fn cache(&self) -> Option<MutexGuard<'_, TileCache>> {
        match &self.store {
            Store::Resident(_) => None,
            Store::Streamed(cache) => Some(lock(cache)),
        }
    }

    /// Windows that hold every sample that differs from another ground's, before or after the roads. `None` if they
    /// cannot be compared.
    pub(super) fn differences(&self, other: &Self) -> Option<Vec<Window>> {
        let grid = self.grid();
        let mut windows = self.terrain.differences(&other.terrain)?;
        let has_roads = [self, other].iter().any(|ground| !ground.earthworks.is_empty());
        match (self.resident(), other.resident()) {
            _ if !has_roads => {}
            (Some(own), Some(others)) => windows.extend(own.differences(others)),
            _ => {
                windows.iter_mut().for_each(|window| *window = window.grown(Cells::Plain.reach()));
                for road in self.earthworks.differences(&other.earthworks).roads() {
                    let margin = 2.0 * grid.spacing().max_element();
                    windows.extend(road.areas().iter().filter_map(|area| grid.window(area.grown(margin))));
                }
            }
        }
        Some(windows)
    }
}

impl Heights for CutGround {
    #[inline]
    fn grid(&self) -> Grid {
        self.terrain.grid()
    }

    #[inline]
    fn corners(&self, facet: &Facet) -> [f32; 3] {
        match &self.store {
            Store::Resident(ground) => ground.corners(facet),
            Store::Streamed(_) => self.patch(Region::round(self.grid(), facet)).corners(facet),
        }
    }
}
