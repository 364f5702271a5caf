use super::super::tile::Region;
use super::super::{Grid, Window};
use super::CHUNK_CELLS;

/// One square of a [`ChunkTree`](super::ChunkTree).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct ChunkId {
    /// 0 is the finest. Each level has twice the cell size of the one below.
    pub lod: u8,
    /// Counted from the north, in chunks of this level.
    pub row: usize,
    /// Counted from the west, in chunks of this level.
    pub column: usize,
}

impl ChunkId {
    /// Samples from one of its vertices to the next.
    pub(crate) fn step(self) -> usize {
        1 << self.lod
    }

    pub(super) fn parent(self) -> Self {
        Self { lod: self.lod + 1, row: self.row / 2, column: self.column / 2 }
    }

    pub(crate) fn window(self, grid: Grid) -> Window {
        let side = CHUNK_CELLS << self.lod;
        let (west, north) = (self.column * side, self.row * side);
        Window { west, north, east: (west + side).min(grid.columns() - 1), south: (north + side).min(grid.rows() - 1) }
    }

    /// The samples at its vertices.
    pub(crate) fn region(self, grid: Grid) -> Region {
        Region::covering(grid, self.lod, self.window(grid))
    }

    /// Whether it lies on a grid.
    pub(super) fn is_on(self, grid: Grid) -> bool {
        let [columns, rows] = chunk_counts(grid, self.lod);
        self.lod <= COARSEST && self.column < columns && self.row < rows
    }

    pub(super) fn children(self, grid: Grid) -> impl Iterator<Item = Self> {
        let child = move |index: usize| Self {
            lod: self.lod - 1,
            row: 2 * self.row + index / 2,
            column: 2 * self.column + index % 2,
        };
        (0..if self.lod == 0 { 0 } else { 4 }).map(child).filter(move |child| child.is_on(grid))
    }

    /// The chunk of a level no finer that holds this one.
    pub(super) fn ancestor(self, lod: u8) -> Self {
        let levels = lod - self.lod;
        Self { lod, row: self.row >> levels, column: self.column >> levels }
    }

    /// The chunks of a level that have a sample of a window, on their edges or within.
    pub(crate) fn over(grid: Grid, lod: u8, window: Window) -> impl Iterator<Item = Self> {
        let side = CHUNK_CELLS << lod;
        let [columns, rows] = chunk_counts(grid, lod);
        let columns = window.west.saturating_sub(1) / side..columns.min(window.east / side + 1);
        let rows = window.north.saturating_sub(1) / side..rows.min(window.south / side + 1);
        rows.flat_map(move |row| columns.clone().map(move |column| Self { lod, row, column }))
    }
}

/// Two levels above the root of the largest grid.
const COARSEST: u8 = 22;

/// The chunks of a level from west to east and from north to south.
pub(super) fn chunk_counts(grid: Grid, lod: u8) -> [usize; 2] {
    [grid.columns(), grid.rows()].map(|samples| (samples - 1).div_ceil(CHUNK_CELLS << lod.min(COARSEST)))
}

/// The level at which one chunk covers a grid.
pub(super) fn root_lod(grid: Grid) -> u8 {
    (0..COARSEST).find(|lod| chunk_counts(grid, *lod) == [1, 1]).unwrap_or(COARSEST)
}
