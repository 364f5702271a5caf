//! Least cost within limits, by a primal-dual interior-point method.
//!
//! The limits are elastic: each can be broken, at a cost that grows steeply with the square of the excess. So there is
//! always an answer, even for a line that is far from keeping them.

use super::newton::{Linear, Moves, Quadratic};

/// The answer need not be exact, as the costs themselves hold only for small moves.
const ITERATIONS: usize = 9;
/// The cost of breaking a limit by as much as the limit itself, for each unit of its weight.
const RIGIDITY: f64 = 8000.0;
/// The product of slack and force at first, and the least that is aimed for, for each unit of weight.
const FIRST_GAP: f64 = 0.5;
const LEAST_GAP: f64 = 1e-3;
/// Each iteration aims for this fraction of the gap that is left.
const EASING: f64 = 0.15;
/// The fraction of the way to no slack or no force that an iteration may go.
const BOLDNESS: f64 = 0.98;

const SIGNS: [f64; 2] = [1.0, -1.0];

/// A ratio that should stay between −1 and 1.
pub(super) struct Limit {
    window: usize,
    ratio: Linear,
    /// The length of road that it holds for.
    weight: f64,
    sides: [Side; 2],
}

/// One side of a limit, or a change in it.
#[derive(Clone, Copy, Default)]
struct Side {
    slack: f64,
    force: f64,
}

impl Side {
    /// How its force would answer to the ratio, if slack times force is to be `gap`.
    fn spring(&self, gap: f64) -> Spring {
        let stiffness = self.force / (self.slack + self.force / RIGIDITY);
        Spring { stiffness, force_at_limit: self.force + stiffness * (gap / self.force - self.force / RIGIDITY) }
    }
}

#[derive(Clone, Copy)]
struct Spring {
    stiffness: f64,
    force_at_limit: f64,
}

impl Limit {
    pub fn new(window: usize, ratio: Linear, weight: f64) -> Self {
        let sides = SIGNS.map(|sign| {
            let excess = sign * ratio.value - 1.0;
            let slack = excess.abs().max(0.05);
            Side { slack, force: FIRST_GAP / slack }
        });
        Self { window, ratio, weight, sides }
    }

    fn add_to(&self, cost: &mut Quadratic, gap: f64) {
        let [upper, lower] = self.sides.map(|side| side.spring(gap));
        let stiffness = upper.stiffness + lower.stiffness;
        let force_at_zero = (upper.force_at_limit - upper.stiffness) - (lower.force_at_limit - lower.stiffness);
        let stretch = self.ratio + Linear::constant(force_at_zero / stiffness);
        cost.add_square(self.window, stretch, self.weight * stiffness / 2.0);
    }

    /// How its sides would change if the ratio took another value.
    fn changes(&self, value: f64, gap: f64) -> [Side; 2] {
        [0, 1].map(|index| {
            let side = self.sides[index];
            let spring = side.spring(gap);
            let excess = SIGNS[index] * value - 1.0;
            let force = spring.force_at_limit + spring.stiffness * excess;
            Side { slack: force / RIGIDITY - excess - side.slack, force: force - side.force }
        })
    }
}

pub(super) fn cheapest_moves(cost: &Quadratic, limits: &mut [Limit]) -> Moves {
    let mut moves = cost.no_moves();
    let mut gap = FIRST_GAP;
    let mut changes = Vec::with_capacity(limits.len());
    for _ in 0..ITERATIONS {
        let aim = (EASING * gap).max(LEAST_GAP);
        let mut with_springs = cost.clone();
        for limit in limits.iter() {
            limit.add_to(&mut with_springs, aim);
        }
        let trial = with_springs.solve();

        // Slacks and forces go their own distances, each as far as keeps all of them positive.
        let mut slack_shrinking: f64 = BOLDNESS;
        let mut force_shrinking: f64 = BOLDNESS;
        changes.clear();
        for limit in limits.iter() {
            let change = limit.changes(trial.value_of(limit.window, &limit.ratio), aim);
            for (side, change) in limit.sides.iter().zip(change) {
                slack_shrinking = slack_shrinking.max(-change.slack / side.slack);
                force_shrinking = force_shrinking.max(-change.force / side.force);
            }
            changes.push(change);
        }
        let slack_fraction = BOLDNESS / slack_shrinking;
        let force_fraction = BOLDNESS / force_shrinking;

        moves.approach(&trial, slack_fraction);
        gap = 0.0;
        for (limit, change) in limits.iter_mut().zip(&changes) {
            for (side, change) in limit.sides.iter_mut().zip(change) {
                side.slack += slack_fraction * change.slack;
                side.force += force_fraction * change.force;
                gap += side.slack * side.force;
            }
        }
        gap /= 2.0 * limits.len() as f64;
    }
    moves
}
