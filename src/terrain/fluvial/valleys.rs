//! The valleys and the ridges between them.
//!
//! Each round routes water over the ground, and then climbs every river from its outlet at the slope that the
//! stream-power law gives it in a steady state (Tzathas and others, 2024). The law's coefficient, the steepness, varies
//! over the map, and is solved for so that the climb arrives at the control heights. The ground moves part of the way to
//! the result. Lengths are in hillsides, and the constants were chosen by eye, beside the Alps.

use super::super::Heightfield;
use super::super::erosion::{Drainage, Routing};
use super::super::maps::ErosionMaps;
use super::super::random::{Octave, Seed};
use super::breach::{breach, creep};
use super::controls::for_each_within;
use super::floors::{Floors, RIVER_AREA};
use super::gullies::roughen;
use super::{Plan, cell_of};
use crate::blend::{lerp, smoothstep};
use crate::{Monitor, Result};

/// What is done on one level.
pub struct Level {
    /// The height of the bumps that start its side valleys, as a fraction of the rise across a cell.
    bumps: f32,
    rounds: u64,
    /// How far the ground moves to the climb in a round.
    pace: f32,
    /// How far water is routed over the ground that the level began with. Rivers that wandered freely would let a change
    /// to one control height redraw the whole map.
    anchoring: f32,
    /// The reach of the pull to the control heights.
    pull_radius: f32,
    /// That pull moves a river as freely as ground this fraction of the relief above it. At first it must push
    /// rivers aside, and later it must not dam them.
    river_freedom: f32,
    /// Whether outlets are still lowered by their catchments, which lets large rivers capture small ones.
    moves_outlets: bool,
    /// Whether the floors follow the rivers from round to round, and the control heights hold up the ground round them.
    moves_rivers: bool,
}

#[rustfmt::skip]
pub const LEVELS: [Level; 5] = [
    Level { bumps: 1.0, rounds: 12, pace: 0.4, anchoring: 0.8, pull_radius: 3.5, river_freedom: 1e3, moves_outlets: true, moves_rivers: true },
    Level { bumps: 1.3, rounds: 9, pace: 0.42, anchoring: 0.5, pull_radius: 3.0, river_freedom: 0.15, moves_outlets: true, moves_rivers: true },
    Level { bumps: 1.7, rounds: 6, pace: 0.38, anchoring: 0.0, pull_radius: 2.5, river_freedom: 0.015, moves_outlets: false, moves_rivers: true },
    Level { bumps: 1.15, rounds: 3, pace: 0.35, anchoring: 0.0, pull_radius: 2.0, river_freedom: 0.002, moves_outlets: false, moves_rivers: false },
    Level { bumps: 0.55, rounds: 2, pace: 0.28, anchoring: 0.0, pull_radius: 1.6, river_freedom: 0.002, moves_outlets: false, moves_rivers: false },
];

/// The rise over one hillside that the solving starts from, as a fraction of the relief.
const FIRST_STEEPNESS: f32 = 0.8;
/// The limits on the logarithm of the steepness, about that.
const LOG_STEEPNESS: [f32; 2] = [-1.8, 2.2];
/// How much of a control's miss one step mends, and how far its steepness then moves to its neighbours' mean.
const SOLVING_RATE: f32 = 0.45;
const SOLVING_SMOOTHNESS: f32 = 0.5;
/// Summits may stand this fraction of the relief above the control heights round them.
const OVERSHOOT: f32 = 0.25;
/// Rivers larger than this flatten faster than the law has it, as they carry their load instead of cutting.
const TRUNK_AREA: f32 = 15.0;
/// The extra slope of ground that drains nothing, which is gone by about this area. It sharpens ridges.
const CREST_SLOPE: f32 = 0.8;
const CREST_AREA: f32 = 0.2;
/// The extra slope of undercut walls, and the slope across a floor.
const UNDERCUT_SLOPE: f32 = 0.6;
const FLOOR_SLOPE: f32 = 0.09;
/// How steep the lowest and the highest ground is.
const BY_ALTITUDE: [f32; 2] = [0.85, 1.15];
/// Below a control height, a river falls by at least this fraction of its usual slope.
const LEAST_FALL: f32 = 0.04;
/// Nor by less than this slope. On a level floor, the least bump would pond miles of it.
const FLATTEST: f32 = 0.002;
/// What one round adds to the slope of a spur, as a fraction of the first steepness.
const SPUR_SLOPE: f32 = 0.06;
/// A control height is in a river's way if it stands this fraction of the relief above it. The river then keeps this
/// far off.
const LOWEST_DAM: f32 = 0.01;
const OBSTACLE_RADIUS: f32 = 1.1;
/// The largest outlets lie this fraction of the relief under the lowest control height.
const BASE_LEVEL: f32 = -0.03;
/// The width of the bumps that start a level's side valleys, in its cells.
const BUMP_WIDTH: f64 = 3.0;
/// How far a sample moves to its neighbours' mean in a round, with no softness and with all of it.
const CREEP: [f32; 2] = [0.12, 0.6];

/// What the levels learn of each control, and hand on.
pub struct Solution {
    log_steepness: Vec<f32>,
    /// Whether a river from a lower control has run over it. From then on, rivers are routed round it.
    is_obstacle: Vec<bool>,
}

impl Solution {
    pub fn new(plan: &Plan) -> Self {
        Self { log_steepness: vec![0.0; plan.controls.count()], is_obstacle: vec![false; plan.controls.count()] }
    }
}

/// What stays the same through the rounds of one level.
struct Carver<'a> {
    plan: &'a Plan<'a>,
    level: &'a Level,
    cell: f32,
    /// In square hillsides.
    cell_area: f32,
    lowest: f32,
    relief: f32,
    first_steepness: f32,
    control_samples: Vec<usize>,
    /// A smooth surface through the control heights.
    envelope: Heightfield,
    hardness: Heightfield,
    ruggedness: Heightfield,
    steepest: Heightfield,
    /// The ground cannot be lower, or it would undermine a control height or drain a lake.
    least: Heightfield,
}

/// The rivers of one round.
struct Rivers {
    drainage: Drainage,
    /// The slope of each sample at a steepness of 1.
    slopes: Vec<f32>,
    /// How high each may be, and still drain the control heights upstream of it.
    ceilings: Vec<f32>,
}

pub fn carve(
    plan: &Plan,
    ground: &mut Heightfield,
    level: &Level,
    solution: &mut Solution,
    seed: Seed,
    monitor: &Monitor,
) -> Result<ErosionMaps> {
    let carver = Carver::new(plan, level, ground);
    let mut rises = ground.slopes().box_blurred(1);
    let rounding = 1.0 - 0.6 * plan.settings.softness as f32;
    rises.merge(&carver.ruggedness, |slope, ruggedness| slope.min(0.8) * carver.cell * ruggedness.sqrt() * rounding);
    roughen(ground, &rises, level.bumps, Octave::new(seed.branch(100), BUMP_WIDTH));

    let start = ground.clone();
    let mut drainage = carver.route(ground, &start, solution, seed);
    let mut floors = Floors::new(plan, ground, &drainage, &carver.hardness);
    for round in 1..=level.rounds {
        monitor.check()?;
        let rivers = carver.rivers(ground, drainage, &floors);
        carver.move_towards_climb(ground, &rivers, solution);
        carver.find_obstacles(&rivers, solution);
        drainage = if round < level.rounds { carver.route(ground, &start, solution, seed) } else { rivers.drainage };
        // They are slow to lay out, and the rivers move little in a round.
        if level.moves_rivers && round % 3 == 0 {
            floors = Floors::new(plan, ground, &drainage, &carver.hardness);
        }
    }
    Ok(ErosionMaps { flow: drainage.into_flow(ground.grid()), sediment: floors.sediment(plan.hillside) })
}

impl<'a> Carver<'a> {
    fn new(plan: &'a Plan, level: &'a Level, ground: &Heightfield) -> Self {
        let grid = ground.grid();
        let controls = &plan.controls;
        let hardness = plan.geology.hardness.resampled(grid);
        let mut steepest = controls.spread(&plan.steepest, grid);
        steepest.merge(&hardness, |slope, hardness| slope * hardness.sqrt());

        let mut least = Heightfield::from_fn(grid, |_, _| f32::MIN);
        for control in 0..controls.count() {
            let shore = if plan.is_crater[control] { controls.spacing(control) } else { 0.0 };
            if level.moves_rivers || shore > 0.0 {
                let reach = shore + 2.0 * controls.spacing(control);
                for_each_within(&mut least, controls.position(control), reach, |_, distance, least| {
                    *least =
                        least.max(controls.heights[control] - plan.steepest[control] * (distance - shore).max(0.0));
                });
            }
        }
        Self {
            plan,
            level,
            cell: cell_of(grid),
            cell_area: plan.cell_area(grid),
            lowest: controls.heights.iter().copied().fold(f32::INFINITY, f32::min),
            relief: controls.relief(),
            first_steepness: FIRST_STEEPNESS * controls.relief() / plan.hillside,
            control_samples: (0..controls.count()).map(|control| controls.sample_of(control, grid)).collect(),
            envelope: controls.spread(&controls.heights, grid),
            ruggedness: plan.geology.ruggedness.resampled(grid),
            hardness,
            steepest,
            least,
        }
    }

    fn route(&self, ground: &Heightfield, start: &Heightfield, solution: &Solution, seed: Seed) -> Drainage {
        let mut surface = ground.clone();
        surface.merge(start, |now, start| lerp(now, start, self.level.anchoring));
        let radius = OBSTACLE_RADIUS * self.plan.hillside;
        for control in (0..self.plan.controls.count()).filter(|_| self.level.moves_rivers) {
            if solution.is_obstacle[control] {
                for_each_within(&mut surface, self.plan.controls.position(control), radius, |_, distance, height| {
                    *height += self.relief * (1.0 - distance / radius);
                });
            }
        }
        Drainage::new(&surface, Routing::to_edges(seed))
    }

    fn find_obstacles(&self, rivers: &Rivers, solution: &mut Solution) {
        for (control, sample) in self.control_samples.iter().enumerate() {
            let dam = self.plan.controls.heights[control] - rivers.ceilings[*sample];
            solution.is_obstacle[control] |= dam > LOWEST_DAM * self.relief;
        }
    }

    fn rivers(&self, ground: &Heightfield, drainage: Drainage, floors: &Floors) -> Rivers {
        let grid = ground.grid();
        let crest_slope = CREST_SLOPE * (1.0 - 2.2 * self.plan.settings.softness as f32);
        let slopes = Heightfield::from_fn(grid, |column, row| {
            let sample = row * grid.columns() + column;
            let area = drainage.areas[sample] * self.cell_area;
            let ruggedness = self.ruggedness.heights()[sample];
            let by_law = 1.0 / (1.0 + area * ruggedness * ruggedness).sqrt() / (1.0 + area / TRUNK_AREA);
            let by_crest = (1.0 + crest_slope * ruggedness / (1.0 + (area / CREST_AREA).sqrt())).max(0.2);
            let by_undercut = 1.0 + UNDERCUT_SLOPE * floors.undercut(sample) / (1.0 + area / RIVER_AREA);
            let altitude = smoothstep(0.1 * self.relief, self.relief, ground.heights()[sample]);
            let by_rock = self.hardness.heights()[sample] * lerp(BY_ALTITUDE[0], BY_ALTITUDE[1], altitude);
            let slope = by_law * by_crest * by_undercut * by_rock;
            lerp(slope, slope.min(FLOOR_SLOPE), floors.flatness(sample))
        });
        let slopes = slopes.heights().to_vec();

        let mut ceilings = vec![f32::INFINITY; grid.len()];
        for (sample, height) in self.control_samples.iter().zip(&self.plan.controls.heights) {
            ceilings[*sample] = ceilings[*sample].min(*height);
        }
        for step in drainage.downstream().filter(|step| !step.is_outlet()) {
            let fall = (LEAST_FALL * slopes[step.sample]).max(FLATTEST) * self.first_steepness * self.cell;
            ceilings[step.receiver] = ceilings[step.receiver].min(ceilings[step.sample] - fall);
        }
        Rivers { drainage, slopes, ceilings }
    }

    fn move_towards_climb(&self, ground: &mut Heightfield, rivers: &Rivers, solution: &mut Solution) {
        let mut climbed = ground.clone();
        // The steepness has most to learn while the levels are small and quick.
        for _ in 0..if self.level.moves_outlets { 2 } else { 1 } {
            let rises = self.rises(rivers, solution);
            self.climb(ground, rivers, &rises, &mut climbed);
            self.solve(solution, rivers, &rises, &climbed);
        }
        ground.merge(&climbed, |height, climbed| lerp(height, climbed, self.level.pace));
        creep(ground, &rivers.drainage, lerp(CREEP[0], CREEP[1], self.plan.settings.softness as f32), self.cell_area);
        let fading = |sample: usize| 0.3 * self.cell * (self.first_steepness * rivers.slopes[sample]).min(1.0);
        breach(ground, &rivers.drainage, 0.6, fading);
        ground.merge(&self.least, f32::max);
        let freedom = self.freedom(ground, &rivers.drainage);
        let radius = self.level.pull_radius * self.plan.hillside;
        self.plan.controls.pull(ground, |_| radius, Some(&freedom));
        // What is left is a control height on a valley's floor. It gets a spur, which the river has room to go round.
        let spur = |miss: f32| (miss.abs() / (SPUR_SLOPE * self.first_steepness)).max(2.0 * self.cell).min(radius);
        self.plan.controls.pull(ground, spur, None);
    }

    /// The rise from each sample's receiver to it.
    fn rises(&self, rivers: &Rivers, solution: &Solution) -> Heightfield {
        let grid = self.envelope.grid();
        let at_controls: Vec<f32> =
            solution.log_steepness.iter().map(|log| self.first_steepness * libm::expf(*log)).collect();
        let mut rises = self.plan.controls.spread(&at_controls, grid);
        rises.update(|column, row, steepness| {
            let sample = row * grid.columns() + column;
            let slope = steepness * rivers.slopes[sample];
            // Hillsides slide before they pass the steepest slope.
            let excess = slope / self.steepest.heights()[sample];
            slope / (1.0 + excess * excess).sqrt() * rivers.drainage.run(sample) * self.cell
        });
        rises
    }

    fn climb(&self, ground: &Heightfield, rivers: &Rivers, rises: &Heightfield, climbed: &mut Heightfield) {
        let heights = climbed.heights_mut();
        for step in rivers.drainage.downstream().rev() {
            let sample = step.sample;
            let height = if !step.is_outlet() {
                heights[step.receiver] + rises.heights()[sample]
            } else if self.level.moves_outlets {
                let base_level = self.lowest + BASE_LEVEL * self.relief;
                let lowering = (RIVER_AREA / (rivers.drainage.areas[sample] * self.cell_area)).sqrt().min(1.2);
                let under_controls = 0.9 * (rivers.ceilings[sample] - base_level);
                base_level + ((self.envelope.heights()[sample] - base_level) * lowering).min(under_controls)
            } else {
                ground.heights()[sample]
            };
            heights[sample] = height.max(self.least.heights()[sample] - 0.1 * self.relief).min(rivers.ceilings[sample]);
        }
    }

    /// The height at which the climb would reach a control, if that did not hold it down.
    fn unheld_height(&self, control: usize, rivers: &Rivers, rises: &Heightfield, climbed: &Heightfield) -> f32 {
        let held_by_another = self.plan.controls.heights[control] - 0.05 * self.relief;
        let mut sample = self.control_samples[control];
        let mut rise = 0.0;
        loop {
            let height = climbed.heights()[sample];
            let receiver = rivers.drainage.receivers[sample] as usize;
            if receiver == sample || height < rivers.ceilings[sample] || rivers.ceilings[sample] < held_by_another {
                return height + rise;
            }
            rise += rises.heights()[sample];
            sample = receiver;
        }
    }

    /// One step towards the steepness that meets every control height.
    fn solve(&self, solution: &mut Solution, rivers: &Rivers, rises: &Heightfield, climbed: &Heightfield) {
        let controls = &self.plan.controls;
        let summits = controls.summits(climbed);
        // Ratios of heights near the lowest would swing wildly.
        let padding = 0.12 * self.relief;
        let mut mended = solution.log_steepness.clone();
        for (control, log) in mended.iter_mut().enumerate() {
            let wanted = controls.heights[control].max(0.0) + padding;
            let reached = (self.unheld_height(control, rivers, rises, climbed) + padding).max(0.1 * padding);
            *log = (*log + SOLVING_RATE * libm::logf(wanted / reached)).clamp(LOG_STEEPNESS[0], LOG_STEEPNESS[1]);

            let round = controls.neighbors(control).map(|other| controls.heights[other]);
            let limit = round.fold(controls.heights[control].max(0.0), f32::max) + OVERSHOOT * self.relief;
            *log -= 1.5 * libm::logf((summits[control] / limit).max(1.0));
        }
        for (control, log) in solution.log_steepness.iter_mut().enumerate() {
            let round = || controls.neighbors(control).map(|other| mended[other]);
            *log = lerp(mended[control], round().sum::<f32>() / round().count() as f32, SOLVING_SMOOTHNESS);
        }
    }

    /// How freely each sample may be raised: by its height above the river that it drains to.
    fn freedom(&self, ground: &Heightfield, drainage: &Drainage) -> Heightfield {
        let mut above_river = Heightfield::zero(ground.grid());
        let above = above_river.heights_mut();
        for step in drainage.downstream().rev() {
            if !step.is_outlet() && drainage.areas[step.sample] * self.cell_area <= RIVER_AREA {
                let drop = ground.heights()[step.sample] - ground.heights()[step.receiver];
                above[step.sample] = (above[step.receiver] + drop).max(0.0);
            }
        }
        let mut freedom = above_river.box_blurred(1);
        freedom.update(|_, _, above| above.max(0.0) + self.level.river_freedom * self.relief);
        freedom
    }
}
