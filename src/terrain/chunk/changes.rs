//! What an edit touched, found by comparing heights: no edit can then forget to report itself.

use std::sync::Arc;

use rayon::prelude::*;

use super::super::{Grid, Heightfield, Window};
use super::{ChunkId, ChunkTree, SHADING_REACH};

/// Where two builds of a terrain differ.
#[derive(Clone, Debug)]
pub struct Changes {
    grid: Grid,
    /// `None` if they cannot be compared.
    windows: Option<Vec<Window>>,
}

impl Changes {
    /// Whether the chunk's mesh or shading may differ.
    pub fn touch(&self, id: ChunkId) -> bool {
        self.touch_samples(id.window(self.grid).grown(SHADING_REACH.max(id.step())))
    }

    pub(crate) fn touch_samples(&self, window: Window) -> bool {
        self.windows.as_ref().is_none_or(|windows| windows.iter().any(|changed| changed.overlaps(&window)))
    }
}

impl ChunkTree {
    /// Where this ground differs from an earlier build's. Everywhere, if there is none.
    pub fn changes_since(&self, earlier: Option<&Self>) -> Changes {
        let maps = |tree: &Self| tree.uncut.maps.as_ref().map(Arc::as_ptr);
        let comparable = |earlier: &&Self| (self.grid(), self.frame, maps(self)) == (earlier.grid(), earlier.frame, maps(earlier));
        let windows = earlier.filter(comparable).map(|earlier| {
            let mut pairs = vec![[&self.heights, &earlier.heights], [&self.uncut.heights, &earlier.uncut.heights]];
            pairs.retain(|[new, old]| !Arc::ptr_eq(new, old));
            let tiles: Vec<Window> = self.level(0).map(|id| id.window(self.grid())).collect();
            tiles.par_iter().flat_map_iter(|tile| pairs.iter().filter_map(|[new, old]| difference(new, old, *tile))).collect()
        });
        Changes { grid: self.grid(), windows }
    }
}

/// The smallest window within `tile` that holds every sample that differs.
fn difference(new: &Heightfield, old: &Heightfield, tile: Window) -> Option<Window> {
    let in_row = |row: usize| {
        let pairs = || new.row(row)[tile.west..=tile.east].iter().zip(&old.row(row)[tile.west..=tile.east]);
        let west = tile.west + pairs().position(|(new, old)| new != old)?;
        let east = tile.west + pairs().rposition(|(new, old)| new != old)?;
        Some(Window { west, east, north: row, south: row })
    };
    let join = |all: Window, row: Window| Window { west: all.west.min(row.west), east: all.east.max(row.east), north: all.north, south: row.south };
    (tile.north..=tile.south).filter_map(in_row).reduce(join)
}
