//! From real ground to a few control heights, which can be moved and restyled.

use glam::DVec2;

use super::{Heightfield, Terrain};
use crate::fractal::{FractalCoons, FractalSurface, Scaling};
use crate::{Result, check, limits};

/// Places to a control cell at which roughness is compared, unless that makes too many.
const PROBES_PER_CELL: usize = 8;
const MOST_PROBES: usize = 2048;
const ROUGHEST: f64 = 0.7;
const BISECTIONS: usize = 16;

impl Heightfield {
    /// A fractal terrain in the same place, through `side` of these heights along the longer side.
    ///
    /// Its scaling factor is fitted: the pure surface strays as far from the flat cells between the control
    /// heights, in the root mean square, as this ground does.
    pub fn reduced(&self, side: usize) -> Result<Terrain> {
        check::at_least("control heights along a side", side, 2)?;
        check::at_most("control heights along a side", side, limits::CONTROL_SIDE)?;
        let (grid, bounds) = (self.grid(), self.grid().bounds());
        let cells = (bounds.size() / bounds.size().max_element() * (side - 1) as f64).round().max(DVec2::ONE);
        let sampled = |per_cell: usize| {
            let probes = grid.with_counts(cells.x as usize * per_cell + 1, cells.y as usize * per_cell + 1);
            Self::from_fn(probes, |column, row| self.height_near(probes.position(column, row)) as f32)
        };
        let (coarse, fine) = (sampled(1), sampled((MOST_PROBES / side).clamp(2, PROBES_PER_CELL)));
        // By way of their shortest decimals, so that a saved level shows 12.3 and not 12.300000190734863.
        let tidy = |height: &f32| height.to_string().parse().unwrap_or(f64::from(*height));
        let control =
            FractalCoons::new(coarse.heights().chunks(coarse.grid().columns()).map(|row| row.iter().map(tidy)));

        let surface = |factor: f64| {
            FractalSurface::new(&control.clone().scaling(Scaling::Factor(factor)))?.sample_as(
                fine.grid().columns(),
                fine.grid().rows(),
                |height| height as f32,
            )
        };
        let flat = surface(0.0)?;
        let straying =
            |heights: &[f32]| heights.iter().zip(&flat).map(|(own, flat)| f64::from(own - flat).powi(2)).sum::<f64>();
        let (wanted, mut low, mut high) = (straying(fine.heights()), 0.0, ROUGHEST);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            *(if straying(&surface(middle)?) < wanted { &mut low } else { &mut high }) = middle;
        }
        let control = control.scaling(Scaling::Factor((low * 1e4).round() / 1e4));
        Ok(Terrain::fractal(control).size(bounds.size().to_array()).center(bounds.center()))
    }
}
