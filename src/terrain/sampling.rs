//! Puts a surface on a grid.

use rayon::prelude::*;

use super::{Grid, Heightfield};
use crate::scatter::Interpolant;
use crate::{Monitor, Result};

/// Surfaces are asked for square tiles, each in square blocks, since neighbours share most of the work.
const TILE: usize = 32;
const BLOCK: usize = 8;

impl Heightfield {
    /// The heights of a surface at a grid's samples, worked out on every core.
    pub fn from_surface(grid: Grid, surface: &dyn Interpolant, monitor: &Monitor) -> Result<Self> {
        let mut field = Self::zero(grid);
        let columns = grid.columns();
        monitor.begin("filling the grid", grid.len());
        field.heights_mut().par_chunks_mut(TILE * columns).enumerate().try_for_each(|(band, heights)| {
            let rows = heights.len() / columns;
            let (mut places, mut positions, mut values) = (Vec::new(), Vec::new(), Vec::new());
            for tile in (0..columns).step_by(TILE) {
                let end = (tile + TILE).min(columns);
                places.clear();
                positions.clear();
                for top in (0..rows).step_by(BLOCK) {
                    for left in (tile..end).step_by(BLOCK) {
                        for row in top..(top + BLOCK).min(rows) {
                            let span = left..(left + BLOCK).min(end);
                            places.extend(span.clone().map(|column| row * columns + column));
                            positions.extend(span.map(|column| grid.position(column, band * TILE + row)));
                        }
                    }
                }
                values.resize(positions.len(), 0.0);
                surface.heights(&positions, &mut values);
                places.iter().zip(&values).for_each(|(place, value)| heights[*place] = *value as f32);
                monitor.advance(places.len())?;
            }
            Ok(())
        })?;
        field.check_finite()?;
        Ok(field)
    }
}
