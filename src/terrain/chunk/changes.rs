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
    /// For each level, the samples that it sinks by another depth.
    sunk: Vec<Vec<Window>>,
}

impl Changes {
    /// Whether the chunk's mesh or shading may differ.
    pub fn touch(&self, id: ChunkId) -> bool {
        // A chunk's corner can be shared with one that is two levels coarser.
        let window = id.window(self.grid);
        self.touch_samples(window.grown(SHADING_REACH.max(id.step())))
            || self.sunk.iter().take(usize::from(id.lod) + 3).flatten().any(|sample| sample.overlaps(&window))
    }

    pub(crate) fn touch_samples(&self, window: Window) -> bool {
        self.windows.as_ref().is_none_or(|windows| windows.iter().any(|changed| changed.overlaps(&window)))
    }
}

impl ChunkTree {
    /// Where this ground differs from an earlier build's. Everywhere, if there is none.
    pub fn changes_since(&self, earlier: Option<&Self>) -> Changes {
        let maps = |tree: &Self| tree.uncut.maps.as_ref().map(Arc::as_ptr);
        let comparable =
            |earlier: &&Self| (self.grid(), self.frame, maps(self)) == (earlier.grid(), earlier.frame, maps(earlier));
        let earlier = earlier.filter(comparable);
        let windows = earlier.map(|earlier| {
            let mut pairs = vec![[&self.heights, &earlier.heights], [&self.uncut.heights, &earlier.uncut.heights]];
            pairs.retain(|[new, old]| !Arc::ptr_eq(new, old));
            let tiles: Vec<Window> = self.at_lod(0).map(|id| id.window(self.grid())).collect();
            let mut windows: Vec<Window> = pairs.iter().flat_map(|[new, old]| differences(new, old, &tiles)).collect();
            let bores = [[self, earlier], [earlier, self]].into_iter().flat_map(|[one, other]| {
                one.bores.iter().filter(|bore| !other.bores.iter().any(|other| other.is_like(bore)))
            });
            windows.extend(
                bores.filter_map(|bore| self.grid().window(bore.bounds().grown(self.grid().spacing().max_element()))),
            );
            windows
        });
        let at = |sample: usize| {
            let (row, column) = (sample / self.grid().columns(), sample % self.grid().columns());
            Window { west: column, east: column, north: row, south: row }
        };
        let lods = earlier.into_iter().flat_map(|earlier| self.sinkings.0.iter().zip(&earlier.sinkings.0));
        let sunk = lods.map(|(new, old)| {
            new.keys()
                .chain(old.keys())
                .filter(|sample| new.get(sample) != old.get(sample))
                .map(|sample| at(*sample))
                .collect()
        });
        Changes { grid: self.grid(), windows, sunk: sunk.collect() }
    }
}

/// It has no early way out, so it is vectorised.
fn differ(new: &[f32], old: &[f32]) -> bool {
    new.iter().zip(old).fold(false, |any, (new, old)| any | (new != old))
}

fn differences(new: &Heightfield, old: &Heightfield, tiles: &[Window]) -> Vec<Window> {
    // Memory is read far more quickly in whole rows than in tiles, and most rows are as they were.
    let changed_rows: Vec<bool> =
        (0..new.grid().rows()).into_par_iter().map(|row| differ(new.row(row), old.row(row))).collect();
    tiles.par_iter().filter_map(|tile| difference(new, old, *tile, &changed_rows)).collect()
}

/// The smallest window within `tile` that holds every sample that differs.
fn difference(new: &Heightfield, old: &Heightfield, tile: Window, changed_rows: &[bool]) -> Option<Window> {
    let in_row = |row: usize| {
        let [new, old] = [new, old].map(|field| &field.row(row)[tile.west..=tile.east]);
        differ(new, old).then_some(())?;
        let pairs = || new.iter().zip(old);
        let west = tile.west + pairs().position(|(new, old)| new != old)?;
        let east = tile.west + pairs().rposition(|(new, old)| new != old)?;
        Some(Window { west, east, north: row, south: row })
    };
    let join = |all: Window, row: Window| Window {
        west: all.west.min(row.west),
        east: all.east.max(row.east),
        north: all.north,
        south: row.south,
    };
    (tile.north..=tile.south).filter(|row| changed_rows[*row]).filter_map(in_row).reduce(join)
}
