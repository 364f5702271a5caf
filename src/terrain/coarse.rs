//! A terrain's heights over an area, no finer than they are needed.

use glam::DVec2;

use super::tile::{Patch, Region};
use super::{BuiltTerrain, Window};
use crate::Bounds;
use crate::blend::lerp;

pub(crate) struct CoarseGround(Patch);

impl BuiltTerrain {
    /// At the coarsest level of detail whose cells are no larger than `cell`. A streamed terrain makes only that level.
    pub(crate) fn coarse_ground(&self, area: Bounds, cell: f64) -> CoarseGround {
        let grid = self.grid();
        let cells = (cell / grid.spacing().max_element()).min(grid.last().max_element()) as usize;
        let lod = cells.max(1).ilog2() as u8;
        let first = grid.place(DVec2::new(area.min.x, area.max.y)).min(grid.last());
        let last = grid.place(DVec2::new(area.max.x, area.min.y)).ceil().min(grid.last());
        let window =
            Window { west: first.x as usize, east: last.x as usize, north: first.y as usize, south: last.y as usize };
        CoarseGround(self.patch(Region::covering(grid, lod, window)))
    }
}

impl CoarseGround {
    /// Blended from the four samples round a position, or round the nearest position that it has.
    pub fn height_near(&self, position: DVec2) -> f64 {
        let Patch { region, heights } = &self.0;
        let steps = region.steps;
        let place = region.grid.place(position) / region.step() as f64;
        let x = place.x.clamp(steps.west as f64, steps.east as f64);
        let y = place.y.clamp(steps.north as f64, steps.south as f64);
        let west = x as usize;
        let north = y as usize;
        let along_row = |row: usize| {
            let [from, to] =
                [west, steps.east.min(west + 1)].map(|column| f64::from(heights[region.index(column, row)]));
            lerp(from, to, x - west as f64)
        };
        lerp(along_row(north), along_row(steps.south.min(north + 1)), y - north as f64)
    }
}
