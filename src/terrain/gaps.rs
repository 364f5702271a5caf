//! Fills the gaps of a raster as a soap film would: from a coarser copy, and then by relaxation.

use super::{Grid, Heightfield};
use crate::{Result, check};

/// On each level. They take out the coarser level's steps, which are only a few cells wide.
const SWEEPS: usize = 32;

impl Heightfield {
    /// Takes one height for each sample, the north row first, with NaN where there is none. Gaps are filled
    /// smoothly, within the range of the heights round them, and the other heights keep their bits.
    pub fn with_gaps(grid: Grid, mut heights: Vec<f32>) -> Result<Self> {
        check::count("heights", heights.len(), grid.len())?;
        check::at_least("heights that are not gaps", heights.iter().filter(|height| !height.is_nan()).count(), 1)?;
        if let Some(height) = heights.iter().find(|height| height.abs() > crate::limits::MAGNITUDE as f32) {
            check::finite("a height", (*height).into())?;
        }
        fill(&mut heights, grid.columns());
        Self::new(grid, heights)
    }
}

fn fill(heights: &mut [f32], columns: usize) {
    let gaps: Vec<bool> = heights.iter().map(|height| height.is_nan()).collect();
    if !gaps.contains(&true) {
        return;
    }
    let (rows, coarse_columns) = (heights.len() / columns, columns.div_ceil(2));
    let mean_of_block = |index: usize| {
        let (west, north) = (index % coarse_columns * 2, index / coarse_columns * 2);
        let block = (north..rows.min(north + 2)).flat_map(|row| &heights[row * columns..][west..columns.min(west + 2)]);
        let known = block.filter(|height| !height.is_nan());
        known.clone().sum::<f32>() / known.count() as f32
    };
    let mut coarse: Vec<f32> = (0..coarse_columns * rows.div_ceil(2)).map(mean_of_block).collect();
    fill(&mut coarse, coarse_columns);

    let gaps_in = |row: usize| {
        let gaps = &gaps[row * columns..][..columns];
        (0..columns).filter(|column| gaps[*column])
    };
    let gappy_rows: Vec<usize> = (0..rows).filter(|row| gaps_in(*row).next().is_some()).collect();
    for &row in &gappy_rows {
        gaps_in(row).for_each(|column| heights[row * columns + column] = coarse[row / 2 * coarse_columns + column / 2]);
    }
    for &row in gappy_rows.iter().cycle().take(SWEEPS * gappy_rows.len()) {
        let [north, here, south] = [row.saturating_sub(1), row, (row + 1).min(rows - 1)].map(|row| row * columns);
        for column in gaps_in(row) {
            let [west, east] = [column.saturating_sub(1), (column + 1).min(columns - 1)];
            heights[here + column] = 0.25
                * (heights[here + west] + (heights[here + east] + (heights[north + column] + heights[south + column])));
        }
    }
}
