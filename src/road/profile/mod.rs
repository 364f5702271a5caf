//! A road's height along its length: straight grades and parabolas, as road engineers draw it.
//!
//! That is a quadratic B-spline. Its grade is linear between knots and its bending constant, so
//! limits that hold at the knots hold everywhere. Within them it is the curve that best trades
//! nearness to the ground against bending.

mod banded;
mod solve;

use glam::DVec2;

use self::solve::{Combination, Goal, Limit};
use crate::{Error, Result};

/// A pin outweighs the ground this many times.
const PIN_WEIGHT: f64 = 1e12;
/// So does a target, which gives way to a pin.
const TARGET_WEIGHT: f64 = 1e6;
/// A pin missed by this share of the road's width is out of reach.
const PIN_TOLERANCE: f64 = 1e-5;
/// Bumps shorter than a few times this many widths are ridden over.
const STIFFNESS: f64 = 1.5;

/// A height that the road must have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    pub distance: f64,
    pub height: f64,
    /// The road's point that asks for it.
    pub point: usize,
    pub position: DVec2,
}

/// A height that the road should have, for the sake of another road.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Target {
    pub distance: f64,
    pub height: f64,
}

pub(super) struct Brief<'a> {
    /// Rising from zero to the road's length; at least four.
    pub knots: &'a [f64],
    pub closed: bool,
    pub width: f64,
    pub max_grade: f64,
    pub crest_radius: f64,
    /// For each interval, the fraction of that radius that it must keep. If empty, all of it.
    pub crest_fractions: &'a [f64],
    /// For each knot, the fraction of the grade limit that it may use. If empty, all of it.
    pub grade_fractions: &'a [f64],
    /// In order of distance.
    pub pins: &'a [Pin],
    pub targets: &'a [Target],
}

/// The profile at one distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Elevation {
    pub height: f64,
    pub grade: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Profile {
    knots: Vec<f64>,
    elevations: Vec<Elevation>,
    /// The length in three dimensions up to each knot.
    traveled: Vec<f64>,
}

impl Profile {
    /// `wanted` is the height to stay near over each interval.
    pub fn fit(brief: &Brief, wanted: &[f64]) -> Self {
        let basis = Basis { knots: brief.knots, closed: brief.closed };
        let intervals = brief.knots.len() - 1;
        // Working about a level near the road's own keeps its digits at any altitude.
        let level = wanted[0];
        let mut goals = Vec::new();
        let mut limits = Vec::new();
        for (interval, wanted) in wanted.iter().enumerate() {
            let share = basis.run(interval as isize) / brief.width;
            let target = wanted - level;
            goals.push(Goal { of: basis.height(interval, 0.5), target, weight: share });
            let bending = basis.bending(interval);
            let stiffness = STIFFNESS * STIFFNESS * brief.width * brief.width;
            goals.push(Goal { of: bending.scaled(stiffness), target: 0.0, weight: share });
            let crest_fraction = brief.crest_fractions.get(interval).unwrap_or(&1.0);
            limits.push(Limit(bending.scaled(brief.crest_radius * crest_fraction)));
            limits.push(Limit(basis.grade(interval, 0.0).scaled(1.0 / brief.grade_limit(interval))));
        }
        limits.push(Limit(basis.grade(intervals - 1, 1.0).scaled(1.0 / brief.grade_limit(intervals))));
        let pins = brief.pins.iter().map(|pin| (pin.distance, pin.height, PIN_WEIGHT));
        for (distance, height, weight) in
            pins.chain(brief.targets.iter().map(|target| (target.distance, target.height, TARGET_WEIGHT)))
        {
            let (interval, t) = place(brief.knots, distance);
            goals.push(Goal { of: basis.height(interval, t), target: height - level, weight });
        }
        let controls = solve::least_squares_within(basis.count(), brief.closed, &goals, &limits, brief.width);
        let elevation = |knot: usize| {
            let (interval, t) = if knot < intervals { (knot, 0.0) } else { (knot - 1, 1.0) };
            Elevation {
                height: level + basis.height(interval, t).of(&controls),
                grade: basis.grade(interval, t).of(&controls),
            }
        };
        let mut profile = Self {
            knots: brief.knots.to_vec(),
            elevations: (0..=intervals).map(elevation).collect(),
            traveled: vec![0.0],
        };
        for interval in 0..intervals {
            profile.traveled.push(profile.traveled[interval] + profile.travelled_within(interval, 1.0));
        }
        profile
    }

    pub fn raise(&mut self, by: f64) {
        for elevation in &mut self.elevations {
            elevation.height += by;
        }
    }

    pub fn check_pins(&self, brief: &Brief) -> Result<()> {
        brief.check_grades()?;
        let miss = |pin: &Pin| (self.at(pin.distance).height - pin.height).abs();
        match brief.pins.iter().max_by(|a, b| miss(a).total_cmp(&miss(b))) {
            Some(pin) if miss(pin) > PIN_TOLERANCE * brief.width => Err(pin.out_of_reach(format!(
                "the pins round it need a sharper crest or dip than a crest_radius of {} allows at a max_grade of {}",
                brief.crest_radius, brief.max_grade
            ))),
            _ => Ok(()),
        }
    }

    pub fn at(&self, distance: f64) -> Elevation {
        let (interval, t) = place(&self.knots, distance);
        let (from, to) = (self.elevations[interval], self.elevations[interval + 1]);
        let grade = from.grade + (to.grade - from.grade) * t;
        Elevation { height: from.height + (from.grade + grade) / 2.0 * t * self.run(interval), grade }
    }

    fn run(&self, interval: usize) -> f64 {
        self.knots[interval + 1] - self.knots[interval]
    }

    /// Three-point Gauss quadrature, which on so short a parabola is exact to rounding.
    fn travelled_within(&self, interval: usize, t: f64) -> f64 {
        let (from, to) = (self.elevations[interval].grade, self.elevations[interval + 1].grade);
        let stretch = |share: f64| DVec2::new(1.0, from + (to - from) * t * share).length();
        let aside = 0.15f64.sqrt();
        (5.0 * stretch(0.5 - aside) + 8.0 * stretch(0.5) + 5.0 * stretch(0.5 + aside)) / 18.0 * t * self.run(interval)
    }

    pub fn length_3d(&self) -> f64 {
        self.traveled[self.traveled.len() - 1]
    }

    pub fn distance_3d(&self, plan_distance: f64) -> f64 {
        let (interval, t) = place(&self.knots, plan_distance);
        self.traveled[interval] + self.travelled_within(interval, t)
    }

    pub fn plan_distance(&self, distance_3d: f64) -> f64 {
        let (interval, t) = place(&self.traveled, distance_3d);
        let mut plan = self.knots[interval] + t * self.run(interval);
        for _ in 0..3 {
            plan -= (self.distance_3d(plan) - distance_3d) / DVec2::new(1.0, self.at(plan).grade).length();
        }
        plan
    }
}

/// The interval of some rising marks that holds a value, and the share of the way through it.
fn place(marks: &[f64], value: f64) -> (usize, f64) {
    let interval = marks[1..marks.len() - 1].partition_point(|mark| *mark <= value);
    (interval, ((value - marks[interval]) / (marks[interval + 1] - marks[interval])).clamp(0.0, 1.0))
}

impl Pin {
    pub fn target(&self) -> Target {
        Target { distance: self.distance, height: self.height }
    }

    fn out_of_reach(&self, cause: String) -> Error {
        Error::OutOfReach { point: self.point, position: self.position, cause, road: String::new() }
    }
}

impl Brief<'_> {
    fn length(&self) -> f64 {
        self.knots[self.knots.len() - 1]
    }

    fn grade_limit(&self, knot: usize) -> f64 {
        self.max_grade * self.grade_fractions.get(knot).unwrap_or(&1.0)
    }

    fn check_grades(&self) -> Result<()> {
        let lap = self
            .pins
            .first()
            .filter(|_| self.closed)
            .map(|first| Pin { distance: first.distance + self.length(), ..*first });
        for (from, to) in self.pins.iter().zip(self.pins.iter().skip(1).chain(&lap)) {
            let (rise, run) = ((to.height - from.height).abs(), to.distance - from.distance);
            if rise > self.max_grade * run {
                return Err(to.out_of_reach(format!(
                    "it differs from point {} by {rise:.3} in a distance of {run:.3}, and the maximum grade (max_grade) is {}",
                    from.point, self.max_grade
                )));
            }
        }
        Ok(())
    }
}

/// The B-splines. Each control height stands over the middle of an interval; an open road has one
/// more at each end.
struct Basis<'a> {
    knots: &'a [f64],
    closed: bool,
}

impl Basis<'_> {
    fn count(&self) -> usize {
        if self.closed { self.knots.len() - 1 } else { self.knots.len() + 1 }
    }

    fn run(&self, interval: isize) -> f64 {
        let intervals = self.knots.len() as isize - 1;
        let index = interval.rem_euclid(intervals) as usize;
        if self.closed || (0..intervals).contains(&interval) { self.knots[index + 1] - self.knots[index] } else { 0.0 }
    }

    fn combination(&self, interval: usize, weights: [f64; 3]) -> Combination {
        let first = if self.closed { interval + self.count() - 1 } else { interval };
        Combination { unknowns: [0, 1, 2].map(|step| (first + step) % self.count()), weights }
    }

    /// One over the distance to the control before an interval's own, and to the one after.
    fn closeness(&self, interval: usize) -> [f64; 2] {
        [-1, 1].map(|step| 2.0 / (self.run(interval as isize) + self.run(interval as isize + step)))
    }

    fn height(&self, interval: usize, t: f64) -> Combination {
        let ([before, after], half) = (self.closeness(interval), self.run(interval as isize) / 2.0);
        let (first, last) = (before * half * (1.0 - t) * (1.0 - t), after * half * t * t);
        self.combination(interval, [first, 1.0 - first - last, last])
    }

    fn grade(&self, interval: usize, t: f64) -> Combination {
        let [before, after] = self.closeness(interval);
        let (first, last) = (-before * (1.0 - t), after * t);
        self.combination(interval, [first, -first - last, last])
    }

    fn bending(&self, interval: usize) -> Combination {
        let [before, after] = self.closeness(interval);
        self.combination(interval, [before, -before - after, after]).scaled(1.0 / self.run(interval as isize))
    }
}
