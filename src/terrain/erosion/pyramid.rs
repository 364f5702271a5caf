//! The ladder of grids that erosion climbs.
//!
//! The rungs depend on the terrain's shape alone, never on its resolution. A finer terrain only
//! climbs further, so a preview is the same landscape as the final one.

use glam::{DVec2, DVec3};

use super::super::{Grid, Heightfield, pin};
use crate::{Monitor, Result};

/// Cells along the longer side of the lowest rung.
const BASE_CELLS: f64 = 64.0;
/// The rung of the guide.
const GUIDE_LEVEL: u32 = 2;

pub struct Pyramid {
    target: Grid,
    base: DVec2,
    top: u32,
}

/// The ground before erosion.
pub struct Bedrock<'a> {
    /// On [`Pyramid::guide_grid`] or finer. It decides where the main valleys go, so it must not
    /// depend on the resolution.
    pub guide: &'a Heightfield,
    /// At the target's resolution, if that has detail which the guide lacks.
    pub full: Option<&'a Heightfield>,
}

impl Pyramid {
    pub fn new(target: Grid) -> Self {
        let size = target.bounds().size();
        let base = (BASE_CELLS * size / size.max_element()).round().max(DVec2::splat(2.0));
        let wanted = if size.x >= size.y { target.last().x } else { target.last().y };
        // A quarter short of the target is close enough to stretch, and four times cheaper.
        let top = (0..).find(|level| BASE_CELLS * f64::from(1 << level) >= 0.75 * wanted).unwrap_or(0);
        Self { target, base, top }
    }

    pub fn grid(&self, level: u32) -> Grid {
        let cells = self.base * f64::from(1 << level);
        self.target.with_counts(cells.x as usize + 1, cells.y as usize + 1)
    }

    pub fn guide_grid(&self) -> Grid {
        self.grid(GUIDE_LEVEL)
    }

    /// Runs `work` on each rung, on the bedrock plus all the change made below, and returns the
    /// eroded ground on the target grid. The change is pulled back to zero at `pins` on every
    /// rung, where the next rung's work can hide the seam.
    pub fn climb(
        &self,
        bedrock: &Bedrock,
        pins: &[DVec3],
        monitor: &Monitor,
        mut work: impl FnMut(u32, &mut Heightfield, &Heightfield) -> Result<()>,
    ) -> Result<Heightfield> {
        let unmoved: Vec<DVec3> = pins.iter().map(|pin| pin.with_z(0.0)).collect();
        let mut change = Heightfield::zero(self.grid(0));
        for level in 0..=self.top {
            monitor.check()?;
            let grid = self.grid(level);
            let rock = bedrock.full.filter(|_| level > GUIDE_LEVEL).unwrap_or(bedrock.guide).resampled(grid);
            let mut ground = change.resampled(grid);
            ground.merge(&rock, |change, rock| rock + change);
            work(level, &mut ground, &rock)?;
            ground.merge(&rock, |ground, rock| ground - rock);
            change = ground;
            pin::pull_towards(&mut change, &unmoved);
        }
        let mut ground = change.resampled(self.target);
        drop(change);
        match bedrock.full {
            Some(full) => ground.merge(full, |change, rock| rock + change),
            None => ground.merge(&bedrock.guide.resampled(self.target), |change, rock| rock + change),
        }
        Ok(ground)
    }
}
