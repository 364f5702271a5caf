//! Heights that are all held in memory, and that copy only what an edit changes.

use std::sync::Arc;

use rayon::prelude::*;

use super::super::facet::Facet;
use super::super::{Grid, HeightRange, Heightfield, Heights, Sample, Window};
use super::{Patch, Region};

/// Samples along the side of a tile.
const SIDE: usize = 64;

/// A square of a [`Mosaic`]. Unlike chunks, tiles share no samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TileId {
    row: usize,
    column: usize,
}

impl TileId {
    /// Those that hold any of a window's samples.
    pub fn over(grid: Grid, window: Window) -> impl Iterator<Item = Self> {
        let columns = window.west / SIDE..=window.east.min(grid.columns() - 1) / SIDE;
        let rows = window.north / SIDE..=window.south.min(grid.rows() - 1) / SIDE;
        rows.flat_map(move |row| columns.clone().map(move |column| Self { row, column }))
    }

    pub fn of(sample: Sample) -> Self {
        Self { row: sample.row / SIDE, column: sample.column / SIDE }
    }

    pub fn region(self, grid: Grid) -> Region {
        let west = self.column * SIDE;
        let north = self.row * SIDE;
        Region::covering(grid, 0, Window { west, north, east: west + SIDE - 1, south: north + SIDE - 1 })
    }
}

#[derive(Clone, Debug)]
struct Slot {
    /// `None` where the base's heights stand.
    tile: Option<Arc<Patch>>,
    range: HeightRange,
}

/// A heightfield with some of its tiles replaced. Clones share the base, the tiles and whole rows of tiles.
#[derive(Clone, Debug)]
pub(crate) struct Mosaic {
    base: Arc<Heightfield>,
    rows: Vec<Arc<Vec<Slot>>>,
}

impl Mosaic {
    pub fn new(base: Arc<Heightfield>) -> Self {
        let grid = base.grid();
        let row_of_slots = |row: usize| {
            // Memory is read far more quickly in whole rows than tile by tile, so each column is measured first.
            let mut lows = base.row(row * SIDE).to_vec();
            let mut highs = lows.clone();
            for line in row * SIDE + 1..((row + 1) * SIDE).min(grid.rows()) {
                for ((low, high), &height) in lows.iter_mut().zip(&mut highs).zip(base.row(line)) {
                    *low = if height < *low { height } else { *low };
                    *high = if height > *high { height } else { *high };
                }
            }
            let ranges = lows.chunks(SIDE).zip(highs.chunks(SIDE));
            let slot = |(lows, highs)| Slot { tile: None, range: HeightRange::of(lows).union(HeightRange::of(highs)) };
            Arc::new(ranges.map(slot).collect())
        };
        let rows = (0..grid.rows().div_ceil(SIDE)).into_par_iter().map(row_of_slots).collect();
        Self { base, rows }
    }

    pub fn shares_base_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.base, &other.base)
    }

    #[inline(always)]
    fn slot(&self, id: TileId) -> &Slot {
        &self.rows[id.row][id.column]
    }

    #[inline(always)]
    pub fn height(&self, column: usize, row: usize) -> f32 {
        match &self.slot(TileId::of(Sample { column, row })).tile {
            Some(tile) => tile.heights[tile.region.index(column, row)],
            None => self.base.heights()[row * self.base.grid().columns() + column],
        }
    }

    pub fn patch(&self, region: Region) -> Patch {
        let mut patch = self.base.patch(region);
        for id in TileId::over(self.grid(), region.window()) {
            let Some(tile) = &self.slot(id).tile else { continue };
            if region.lod == 0 {
                patch.paste(tile);
            } else if let Some(part) = region.within(tile.region.steps) {
                patch.paste(&Patch::from_fn(part, |column, row| tile.height(column, row)));
            }
        }
        patch
    }

    pub fn tile(&self, id: TileId) -> Patch {
        self.patch(id.region(self.grid()))
    }

    /// `tile` must be of the region of `id`.
    pub fn set(&mut self, id: TileId, tile: Patch) {
        Arc::make_mut(&mut self.rows[id.row])[id.column] = Slot { range: tile.range(), tile: Some(Arc::new(tile)) };
    }

    /// Shares a tile of a mosaic that has the same base.
    pub fn copy_from(&mut self, other: &Self, id: TileId) {
        if !self.shares_tile_with(other, id) {
            Arc::make_mut(&mut self.rows[id.row])[id.column] = other.slot(id).clone();
        }
    }

    fn shares_tile_with(&self, other: &Self, id: TileId) -> bool {
        match (&self.slot(id).tile, &other.slot(id).tile) {
            (Some(own), Some(other)) => Arc::ptr_eq(own, other),
            (None, None) => self.shares_base_with(other),
            _ => false,
        }
    }

    pub fn range_of(&self, id: TileId) -> HeightRange {
        self.slot(id).range
    }

    pub fn range(&self) -> HeightRange {
        let slots = self.rows.iter().flat_map(|row| row.iter());
        slots.fold(HeightRange::EMPTY, |all, slot| all.union(slot.range))
    }

    /// All the heights as one heightfield. It is the base itself if no tile is replaced.
    pub fn assembled(&self) -> Arc<Heightfield> {
        let mut whole = self.base.clone();
        for tile in self.rows.iter().flat_map(|row| row.iter()).filter_map(|slot| slot.tile.as_ref()) {
            Arc::make_mut(&mut whole).paste(tile);
        }
        whole
    }

    /// The tiles that are not shared with another mosaic on the same grid, and so may differ.
    pub fn unshared_tiles(&self, other: &Self) -> Vec<TileId> {
        let mut unshared = Vec::new();
        for (row, (own, others)) in self.rows.iter().zip(&other.rows).enumerate() {
            if !Arc::ptr_eq(own, others) {
                let ids = (0..own.len()).map(|column| TileId { row, column });
                unshared.extend(ids.filter(|id| !self.shares_tile_with(other, *id)));
            }
        }
        unshared
    }

    /// For each tile that differs, the smallest window that holds the differences. Shared tiles are not read.
    pub fn differences(&self, other: &Self) -> Vec<Window> {
        let unshared = self.unshared_tiles(other).into_par_iter().with_min_len(16);
        unshared.filter_map(|id| difference(&self.tile(id), &other.tile(id))).collect()
    }
}

fn difference(new: &Patch, old: &Patch) -> Option<Window> {
    let steps = new.region.steps;
    let mut found: Option<Window> = None;
    for row in steps.north..=steps.south {
        let pairs = new.line(steps, row).iter().zip(old.line(steps, row));
        let Some(first) = pairs.clone().position(|(new, old)| new != old) else { continue };
        let last = pairs.clone().rposition(|(new, old)| new != old).unwrap_or(first);
        let line = Window { west: steps.west + first, east: steps.west + last, north: row, south: row };
        found = Some(found.unwrap_or(line).union(&line));
    }
    found
}

impl Heights for Mosaic {
    #[inline]
    fn grid(&self) -> Grid {
        self.base.grid()
    }

    #[inline]
    fn corners(&self, facet: &Facet) -> [f32; 3] {
        let [a, b, c] = facet.samples;
        [self.height(a.column, a.row), self.height(b.column, b.row), self.height(c.column, c.row)]
    }
}
