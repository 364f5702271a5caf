//! Least squares within limits, by Mehrotra's primal-dual interior-point method.
//!
//! A level road keeps every limit, so the method starts there and never leaves them: however it
//! ends, the result is a road that can be driven.

use super::banded::Banded;

const MAX_STEPS: usize = 120;
/// The mean product of slack and force at which the limits have stopped pushing from a distance.
const SETTLED: f64 = 1e-14;
/// The share of the way to the nearest limit that a step may go.
const BOLDNESS: f64 = 0.99;

/// A weighted sum of three unknowns.
#[derive(Clone, Copy)]
pub struct Combination {
    pub unknowns: [usize; 3],
    pub weights: [f64; 3],
}

impl Combination {
    pub fn scaled(self, factor: f64) -> Self {
        Self { weights: self.weights.map(|weight| weight * factor), ..self }
    }

    pub fn of(&self, values: &[f64]) -> f64 {
        self.unknowns.iter().zip(self.weights).map(|(unknown, weight)| values[*unknown] * weight).sum()
    }

    fn spread(&self, amount: f64, over: &mut [f64]) {
        for (unknown, weight) in self.unknowns.iter().zip(self.weights) {
            over[*unknown] += amount * weight;
        }
    }
}

/// A sum that should be near a target.
pub struct Goal {
    pub of: Combination,
    pub target: f64,
    pub weight: f64,
}

/// A sum that must stay between −1 and 1. It is zero when all the unknowns are equal.
pub struct Limit(pub Combination);

/// One side of a limit, or a change in it.
#[derive(Clone, Copy, Default)]
struct Side {
    slack: f64,
    force: f64,
}

const SIGNS: [f64; 2] = [1.0, -1.0];

struct Step {
    values: Vec<f64>,
    sides: Vec<[Side; 2]>,
}

/// `unit` is the size of a miss that matters.
pub fn least_squares_within(count: usize, ring: bool, goals: &[Goal], limits: &[Limit], unit: f64) -> Vec<f64> {
    let miss = |goal: &Goal, values: &[f64]| goal.of.of(values) - goal.target;
    let mut values = vec![0.0; count];
    let worst = goals.iter().map(|goal| miss(goal, &values).abs()).fold(unit, f64::max);
    let mut sides = vec![[Side { slack: 1.0, force: worst * worst }; 2]; limits.len()];
    for _ in 0..MAX_STEPS {
        let mut matrix = Banded::zero(count, ring);
        let mut pull = vec![0.0; count];
        for goal in goals {
            matrix.add_square(goal.of.unknowns, goal.of.weights, goal.weight);
            goal.of.spread(-goal.weight * miss(goal, &values), &mut pull);
        }
        for (Limit(sum), sides) in limits.iter().zip(&sides) {
            matrix.add_square(sum.unknowns, sum.weights, sides.iter().map(|side| side.force / side.slack).sum());
        }
        matrix.factor();

        let step_for = |aim: &dyn Fn(usize, usize) -> f64| newton_step(&matrix, pull.clone(), limits, &sides, aim);
        let trial = step_for(&|_, _| 0.0);
        let gap = mean_gap(&sides, &trial, 0.0);
        let reach = longest(&sides, &trial);
        let left = mean_gap(&sides, &trial, reach) / gap;
        let easing = (left * left * left).max(1e-3);
        let step = step_for(&|limit, side| {
            easing * gap - reach * trial.sides[limit][side].slack * trial.sides[limit][side].force
        });
        let share = BOLDNESS * longest(&sides, &step);
        if !step.values.iter().all(|change| change.is_finite()) {
            break;
        }
        values.iter_mut().zip(&step.values).for_each(|(value, change)| *value += share * change);
        for (side, change) in sides.as_flattened_mut().iter_mut().zip(step.sides.as_flattened()) {
            *side = Side { slack: side.slack + share * change.slack, force: side.force + share * change.force };
        }
        if gap < SETTLED * unit * unit {
            break;
        }
    }
    values
}

/// The step towards slack times force being `aim(limit, side)`.
fn newton_step(
    matrix: &Banded,
    mut pull: Vec<f64>,
    limits: &[Limit],
    sides: &[[Side; 2]],
    aim: &dyn Fn(usize, usize) -> f64,
) -> Step {
    for (index, (Limit(sum), sides)) in limits.iter().zip(sides).enumerate() {
        sum.spread((0..2).map(|side| -SIGNS[side] * aim(index, side) / sides[side].slack).sum(), &mut pull);
    }
    let values = matrix.solve(&pull);
    let changes = |(index, (Limit(sum), sides)): (usize, (&Limit, &[Side; 2]))| {
        let moved = sum.of(&values);
        [0, 1].map(|side| {
            let (Side { slack, force }, change) = (sides[side], -SIGNS[side] * moved);
            Side { slack: change, force: (aim(index, side) - force * change) / slack - force }
        })
    };
    let sides = limits.iter().zip(sides).enumerate().map(changes).collect();
    Step { values, sides }
}

/// The share of a step, up to all of it, that leaves no slack or force negative.
fn longest(sides: &[[Side; 2]], step: &Step) -> f64 {
    let shrinking = sides
        .as_flattened()
        .iter()
        .zip(step.sides.as_flattened())
        .map(|(side, change)| (-change.slack / side.slack).max(-change.force / side.force));
    1.0 / shrinking.fold(1.0, f64::max)
}

fn mean_gap(sides: &[[Side; 2]], step: &Step, share: f64) -> f64 {
    let gaps = sides
        .as_flattened()
        .iter()
        .zip(step.sides.as_flattened())
        .map(|(side, change)| (side.slack + share * change.slack) * (side.force + share * change.force));
    gaps.sum::<f64>() / (2 * sides.len()) as f64
}
