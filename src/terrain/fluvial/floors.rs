//! Where the large valleys have flat floors.

use super::super::Heightfield;
use super::super::erosion::Drainage;
use super::controls::for_each_within;
use super::{Plan, cell_of};
use crate::blend::smoothstep;

/// A stream is a river, with a floor to its valley, once it drains this many square hillsides.
pub const RIVER_AREA: f32 = 3.0;
/// Half a floor's width, in hillsides, is this times the further area to the power below. Flood plains widen at about
/// that rate with their catchment.
const HALF_WIDTH: f32 = 0.05;
const WIDTH_EXPONENT: f32 = 0.42;
const WIDEST: f32 = 0.4;
/// Distances are measured to this many half widths.
const FURTHEST: f32 = 3.0;
/// A control height above a river keeps room for a hillside of this fraction of the steepest slope, up to this many
/// hillsides.
const FOOT_SLOPE: f32 = 0.7;
const MOST_ROOM: f32 = 4.0;

/// The distance of each sample from a river, in half widths of its floor.
pub struct Floors(Heightfield);

impl Floors {
    pub fn new(plan: &Plan, ground: &Heightfield, drainage: &Drainage, hardness: &Heightfield) -> Self {
        let grid = ground.grid();
        let cell = cell_of(grid);
        let area_of = |sample: usize| drainage.areas[sample] * plan.cell_area(grid);
        let scale = plan.hillside * plan.settings.flood_plains as f32;
        let mut distances = Heightfield::from_fn(grid, |_, _| FURTHEST);
        for sample in (0..grid.len()).filter(|sample| area_of(*sample) > RIVER_AREA) {
            let by_area = HALF_WIDTH * libm::powf(area_of(sample) - RIVER_AREA, WIDTH_EXPONENT);
            let half_width = scale * by_area.min(WIDEST) / hardness.heights()[sample];
            let center = grid.position(sample % grid.columns(), sample / grid.columns());
            for_each_within(&mut distances, center, FURTHEST * half_width, |_, distance, nearest| {
                // A floor far narrower than a cell does not flatten the river's own.
                *nearest = nearest.min(distance.max(0.3 * cell) / half_width);
            });
        }

        for control in 0..plan.controls.count() {
            let mut river = plan.controls.sample_of(control, grid);
            while area_of(river) <= 2.0 * RIVER_AREA && drainage.receivers[river] as usize != river {
                river = drainage.receivers[river] as usize;
            }
            let above = plan.controls.heights[control] - ground.heights()[river];
            let room = (above / (FOOT_SLOPE * plan.steepest[control])).min(MOST_ROOM * plan.hillside);
            let reach = 1.5 * room;
            if room > 0.5 * cell {
                for_each_within(&mut distances, plan.controls.position(control), reach, |_, distance, nearest| {
                    *nearest = nearest.max(1.5 * smoothstep(reach, 0.4 * reach, distance));
                });
            }
        }
        // On the coarse levels a floor is only a cell wide, and smoothing would lose it.
        Self(if cell < 0.2 * plan.hillside { distances.box_blurred(1) } else { distances })
    }

    /// How much a sample is floor, from 0 to 1.
    pub fn flatness(&self, sample: usize) -> f32 {
        smoothstep(1.35, 0.9, self.0.heights()[sample])
    }

    /// How much it is under the walls that a river has undercut, from 0 to 1.
    pub fn undercut(&self, sample: usize) -> f32 {
        smoothstep(FURTHEST, 1.6, self.0.heights()[sample])
    }

    /// The depth of silt, taken to be a hundredth of a hillside on the floors.
    pub fn sediment(&self, hillside: f32) -> Heightfield {
        let depths = (0..self.0.grid().len()).map(|sample| 0.01 * hillside * self.flatness(sample));
        Heightfield::trusted(self.0.grid(), depths.collect())
    }
}
