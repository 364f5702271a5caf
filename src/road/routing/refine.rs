//! Eases a rough way into the line that an engineer would draw.
//!
//! Every station slides aside and up or down at once, by Gauss–Newton steps on the costs that the search used and on the
//! changes of curvature and grade. Each step keeps the limits.

use glam::DVec2;

use super::arc::angle_between;
use super::limits::{Limit, cheapest_moves};
use super::line::Line;
use super::newton::{Linear, Moves, Quadratic};
use super::rules::Rules;
use super::survey::Survey;
use crate::{Monitor, Result};

/// The line hardly moves after this many.
const STEPS: usize = 20;
/// In the last of them the stations are held back more and more, so that the limits settle.
const SETTLING_STEPS: usize = 5;
/// Stations slide along the line as it changes, and are spread out again this often.
const STEPS_BETWEEN_SPREADS: usize = 3;
/// No station moves further aside in a step than this fraction of the spacing, beyond which the land is not linear.
const LONGEST_MOVE: f64 = 0.5;
/// A station that overshoots is held back this many times as hard, and one that does not this many times.
const DAMPING_RISE: f64 = 3.0;
const DAMPING_FALL: f64 = 0.35;
const LEAST_DAMPING: f64 = 1e-4;
/// The cost of a kink of one radian where a circuit closes, in station spacings.
const CLOSING_WEIGHT: f64 = 4000.0;
/// Curvature changes over about this fraction of the comfortable radius, as on a transition curve.
const TRANSITION: f64 = 0.6;
/// Bumps shorter than a few times this many widths are ridden over, as the finished profile rides over them.
const STIFFNESS: f64 = 1.5;
/// The crest radius is held more loosely than the other limits, as the finished profile sees to it anyway.
const CREST_WEIGHT: f64 = 0.25;

/// The distance between stations.
pub(super) fn spacing(rules: &Rules) -> f64 {
    (0.5 * rules.step()).min(0.45 * rules.min_radius)
}

pub(super) fn refine(rough: &Line, survey: &mut Survey, rules: Rules, monitor: &Monitor) -> Result<Line> {
    let mut line = rough.resampled(spacing(&rules));
    for step in 0..STEPS {
        monitor.check()?;
        if line.stations.len() < 4 {
            break;
        }
        let is_settling = step + SETTLING_STEPS >= STEPS;
        let mut problem = Problem::new(&line, rules);
        problem.add_terms(survey);
        let moves = cheapest_moves(&problem.cost, &mut problem.limits);
        if !moves.are_finite() {
            break;
        }
        let normals = problem.normals;
        apply(&mut line, &normals, &moves, LONGEST_MOVE * spacing(&rules), is_settling);
        if !is_settling && (step + 1) % STEPS_BETWEEN_SPREADS == 0 {
            line = line.resampled(spacing(&rules));
        }
    }
    Ok(line)
}

fn apply(line: &mut Line, normals: &[DVec2], moves: &Moves, longest: f64, is_settling: bool) {
    for (index, station) in line.stations.iter_mut().enumerate().filter(|(_, station)| station.place.is_none()) {
        let aside = moves.aside(index);
        station.point += (normals[index] * aside.clamp(-longest, longest)).extend(moves.up(index));
        let overshoots = aside * station.last_move < 0.0;
        let factor = if overshoots || is_settling { DAMPING_RISE } else { DAMPING_FALL };
        station.damping = (station.damping * factor).clamp(LEAST_DAMPING, 1e4);
        station.last_move = aside;
    }
}

/// The line from one station to the next.
#[derive(Clone, Copy)]
struct Chord {
    direction: DVec2,
    length: Linear,
    /// How far it swings to the left.
    swing: Linear,
    grade: Linear,
}

/// The line at a station between two others.
#[derive(Clone, Copy)]
struct Bend {
    /// Half of each chord.
    length: Linear,
    curvature: Linear,
    /// The change of grade for each length.
    sag: Linear,
}

impl Bend {
    fn between(before: Chord, after: Chord) -> Self {
        let angle = angle_between(before.direction, after.direction);
        let length = (before.length + after.length) * 0.5;
        let turn = Linear::constant(angle) + after.swing - before.swing;
        Self { length, curvature: turn.over(length), sag: (after.grade - before.grade).over(length) }
    }
}

/// The cost of a line, as it changes with small moves of its stations.
struct Problem<'a> {
    line: &'a Line,
    rules: Rules,
    /// To the left of each station.
    normals: Vec<DVec2>,
    cost: Quadratic,
    limits: Vec<Limit>,
}

impl<'a> Problem<'a> {
    fn new(line: &'a Line, rules: Rules) -> Self {
        let count = line.stations.len();
        let normals = (0..count).map(|station| line.heading(station).perp()).collect();
        Self { line, rules, normals, cost: Quadratic::new(count), limits: Vec::with_capacity(5 * count) }
    }

    /// That from a station of a window to the next.
    fn chord(&self, window: usize, first: usize) -> Chord {
        let [from, to] = [first, first + 1].map(|station| self.line.stations[window + station].point);
        let length = (to - from).truncate().length().max(1e-6 * self.rules.width);
        let direction = (to - from).truncate() / length;
        let stretch_along = |axis: DVec2| {
            let [start, end] = [first, first + 1].map(|at| Linear::aside(at) * axis.dot(self.normals[window + at]));
            end - start
        };
        let rise = Linear::constant(to.z - from.z) + Linear::up(first + 1) - Linear::up(first);
        let swing = stretch_along(direction.perp()) * (1.0 / length);
        let length = Linear::constant(length) + stretch_along(direction);
        Chord { direction, length, swing, grade: rise.over(length) }
    }

    fn add_terms(&mut self, survey: &mut Survey) {
        let count = self.line.stations.len();
        let unit_costs: Vec<f64> = (0..count).map(|station| self.add_ground(station, survey)).collect();
        for window in 0..count - 1 {
            let chord = self.chord(window, 0);
            let unit_cost = unit_costs[window].midpoint(unit_costs[window + 1]);
            self.cost.add(window, chord.length * unit_cost);
            self.cost.add_square(window, chord.swing, unit_cost * chord.length.value / 2.0);

            let mut curvature = 0.0;
            if window + 2 < count {
                let next = self.chord(window, 1);
                let bend = Bend::between(chord, next);
                curvature = bend.curvature.value;
                self.add_bend(window, bend);
                if window + 3 < count {
                    self.add_transition(window, bend, Bend::between(next, self.chord(window, 2)));
                }
            }
            self.keep_within(window, chord.grade * (1.0 / self.rules.grade_in_bend(curvature)), chord.length.value);
        }
        self.add_clearances();
        if self.line.closed {
            self.close_smoothly();
        }
    }

    /// Adds what a station pays for where it stands, and returns that for each length.
    fn add_ground(&mut self, index: usize, survey: &mut Survey) -> f64 {
        let rules = self.rules;
        let station = self.line.stations[index];
        let length = spacing(&rules);
        let spot = survey.at(station.position());
        let works = rules.works(&spot, station.point.z);
        if station.place.is_some() {
            for unknown in [Linear::aside(0), Linear::up(0)] {
                self.cost.add_square(index, unknown, 1e9 / rules.width);
            }
            return works.cost;
        }

        // A whole cell is felt, so that a station does not catch on the creases between cells.
        let across = self.normals[index] * survey.cell / 2.0;
        let left = survey.at(station.position() + across);
        let right = survey.at(station.position() - across);
        let aside = Linear::aside(0) * (1.0 / survey.cell);
        let above_ground =
            Linear::constant(station.point.z - spot.height) + Linear::up(0) - aside * (left.height - right.height);
        self.cost.add_square(index, above_ground, length * works.stiffness);
        let bench = (rules.bench(left.slope_squared) - rules.bench(right.slope_squared)) * works.stiffness;
        let tolls = (left.toll - right.toll) * works.nearness + left.barrier - right.barrier;
        self.cost.add(index, aside * (length * (bench + tolls)));

        // Tolls and barriers rise within a width or so, and would throw a station that did not expect it.
        let wariness = spot.toll * works.nearness + spot.barrier;
        self.cost.add_square(index, Linear::aside(0), (0.3 * station.damping + wariness) / length);
        self.keep_within(index, Linear::aside(0) * (1.0 / (LONGEST_MOVE * length)), 0.1 * length);
        works.cost
    }

    fn add_bend(&mut self, window: usize, bend: Bend) {
        let rules = self.rules;
        let length = bend.length.value;
        let sharpness = bend.curvature * rules.comfortable_radius();
        self.cost.add_square(window, sharpness.times(bend.length.sqrt()), 1.0);
        // The price of turning goes with the size of the angle. This parabola touches it, but for a rounded corner.
        let turn = bend.curvature.times(bend.length);
        let slightest_turn = 0.01 * length / rules.comfortable_radius();
        self.cost.add_square(window, turn, rules.turn_price() / (2.0 * (turn.value.abs() + slightest_turn)));

        let bump = bend.sag * (STIFFNESS * STIFFNESS * rules.width * rules.width);
        self.cost.add_square(window, bump, length * rules.cut.price / (4.0 * rules.width * rules.width));
        self.keep_within(window, bend.curvature * rules.min_radius, length);
        self.keep_within(window, bend.sag * rules.crest_radius, CREST_WEIGHT * length);
    }

    fn add_transition(&mut self, window: usize, bend: Bend, next: Bend) {
        let radius = self.rules.comfortable_radius();
        let length = bend.length.value.midpoint(next.length.value);
        let change = (next.curvature - bend.curvature) * (TRANSITION * radius * radius / length);
        self.cost.add_square(window, change, length);
    }

    /// Holds a ratio between −1 and 1, along some length of road.
    fn keep_within(&mut self, window: usize, ratio: Linear, length: f64) {
        self.limits.push(Limit::new(window, ratio, length));
    }

    fn add_clearances(&mut self) {
        let Rules { clearance, width, .. } = self.rules;
        let length = spacing(&self.rules);
        for approach in self.line.approaches(clearance + length, clearance) {
            let window = approach.station;
            let away = self.line.stations[window].position() - approach.other;
            // The other stretch makes up the other half.
            let shortfall = Linear::constant((clearance - away.length()) / 2.0);
            let gain = Linear::aside(0) * away.normalize_or_zero().dot(self.normals[window]);
            // Only the upper side of this limit can be reached.
            let ratio = Linear::constant(1.0) + (shortfall - gain) * (0.5 / width);
            self.keep_within(window, ratio, length);
        }
    }

    /// Swings the first and last chord of a circuit into line.
    fn close_smoothly(&mut self) {
        let last_window = self.line.stations.len() - 2;
        let first = self.chord(0, 0);
        let last = self.chord(last_window, 0);
        let kink = angle_between(last.direction, first.direction);
        let weight = CLOSING_WEIGHT * spacing(&self.rules);
        self.cost.add_square(0, Linear::constant(kink / 2.0) + first.swing, weight);
        self.cost.add_square(last_window, Linear::constant(kink / 2.0) - last.swing, weight);
    }
}
