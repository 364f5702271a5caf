//! Gullies and crags, on the levels that are too fine for valleys.
//!
//! Their depth is in proportion to the slope, so valley floors stay smooth and no unit is assumed.

use glam::DVec2;

use super::super::Heightfield;
use super::super::erosion::{Drainage, Routing};
use super::super::random::{Octave, Seed};
use super::breach::{breach, creep};
use super::{Plan, cell_of};
use crate::blend::lerp;
use crate::{Monitor, Result};

/// What is done on one level. The values were chosen by eye.
struct Level {
    depth: f32,
    rounds: u64,
}

/// The last serves every level above it.
const LEVELS: [Level; 4] = [
    Level { depth: 0.62, rounds: 2 },
    Level { depth: 0.65, rounds: 1 },
    Level { depth: 0.6, rounds: 1 },
    Level { depth: 0.55, rounds: 1 },
];
/// The width of a crag in cells, and its height as a fraction of the rise across one.
const CRAG_WIDTH: f64 = 3.2;
const CRAG_HEIGHT: f32 = 0.35;
/// The most that a round cuts, as the same fraction. It cuts half of that where this many cells drain.
const INCISION: f32 = 0.55;
const HALF_INCISION_AREA: f32 = 14.0;
/// About the mean of that fraction, which is given back so that hills keep their height.
const MEAN_INCISION: f32 = 0.2;
/// How much of a cut is shared with the samples beside it.
const WIDENING: f32 = 0.6;
/// Cliffs are no rougher than this slope.
const STEEPEST: f32 = 0.9;
/// How far a sample moves to its neighbours' mean in a round, with no softness and with all of it.
const CREEP: [f32; 2] = [0.1, 0.45];
/// How much of a dam a round cuts through. Beside the cut, each sample is lowered by this fraction of its rise less
/// than the one below.
const BREACHING: f32 = 0.85;
const BANK_FADING: f32 = 0.3;
/// The reach of the pull back to the control heights, in cells.
const PULL_RADIUS: f32 = 16.0;

/// Works on one level, counted from the first that has no valleys.
pub fn cut(plan: &Plan, ground: &mut Heightfield, level: usize, seed: Seed, monitor: &Monitor) -> Result<()> {
    let grid = ground.grid();
    let cell = cell_of(grid);
    let Level { depth, rounds } = LEVELS[level.min(LEVELS.len() - 1)];
    let depth = depth * plan.settings.roughness as f32;
    let mut rises = ground.slopes().box_blurred(1);
    let ruggedness = plan.geology.ruggedness.resampled(grid);
    rises.merge(&ruggedness, |slope, ruggedness| slope.min(STEEPEST) * cell * ruggedness * depth);
    drop(ruggedness);
    roughen(ground, &rises, CRAG_HEIGHT, Octave::new(seed.branch(100), CRAG_WIDTH));

    for round in 0..rounds {
        monitor.check()?;
        let drainage = Drainage::new(ground, Routing::to_edges(seed.branch(round)));
        let mut cuts = Heightfield::trusted(grid, drainage.areas.clone());
        cuts.update(|_, _, area| (area - 1.0) / (area + HALF_INCISION_AREA));
        cuts.merge(&cuts.box_blurred(1), |own, mean| INCISION * (lerp(own, mean, WIDENING) - MEAN_INCISION));
        cuts.merge(&rises, |cut, rise| cut * rise);
        ground.merge(&cuts, |height, cut| height - cut);
        drop(cuts);

        creep(ground, &drainage, lerp(CREEP[0], CREEP[1], plan.settings.softness as f32), plan.cell_area(grid));
        breach(ground, &drainage, BREACHING, |sample| BANK_FADING * rises.heights()[sample]);
        plan.controls.pull(ground, |_| PULL_RADIUS * cell, None);
    }
    Ok(())
}

/// Adds bumps whose height is a fraction of some `rises`.
pub fn roughen(ground: &mut Heightfield, rises: &Heightfield, fraction: f32, bumps: Octave) {
    ground.update(|column, row, height| {
        height + fraction * rises.height(column, row) * bumps.at(DVec2::new(column as f64, row as f64)) as f32
    });
}
