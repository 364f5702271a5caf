//! The moves of the search.

use glam::DVec2;

use super::beam::Tip;
use super::rules::Rules;
use super::segment::Segment;

/// Each choice of turn is this fraction of the next sharper, down to this angle in radians.
const TURN_RATIO: f64 = 0.42;
const GENTLEST_TURN: f64 = 0.07;

/// One step of constant curvature.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub angle: f64,
    /// The chord and the turn, as complex factors of the heading.
    chord: DVec2,
    turn: DVec2,
    /// The most that the road can rise or fall along it.
    pub climb: f64,
    bend_cost: f64,
}

impl Arc {
    pub fn new(angle: f64, length: f64, rules: &Rules) -> Self {
        let chord = if angle == 0.0 { length } else { 2.0 * length / angle * libm::sin(angle / 2.0) };
        Self {
            angle,
            chord: direction(angle / 2.0) * chord,
            turn: direction(angle),
            climb: rules.grade_in_bend(angle / length) * length,
            bend_cost: rules.bend_cost(angle / length) * length,
        }
    }

    /// Straight on, and to either side from the tightest bend down.
    pub fn choices(rules: &Rules) -> Vec<Self> {
        let step = rules.step();
        let mut arcs = vec![Self::new(0.0, step, rules)];
        let mut angle = step / rules.min_radius;
        while angle > GENTLEST_TURN {
            arcs.extend([angle, -angle].map(|angle| Self::new(angle, step, rules)));
            angle *= TURN_RATIO;
        }
        arcs
    }

    /// Moves a tip along it in plan, and returns the chord.
    #[inline]
    pub fn advance(&self, tip: &mut Tip) -> Segment {
        let from = tip.point.truncate();
        let to = from + tip.heading.rotate(self.chord);
        tip.point = to.extend(tip.point.z);
        tip.heading = tip.heading.rotate(self.turn);
        tip.bearing += self.angle;
        tip.cost += self.bend_cost;
        Segment { from, to }
    }

    /// Where a tip was before each of its last few steps along it, the earliest first.
    pub fn steps_before(&self, tip: &Tip, steps: usize) -> Vec<DVec2> {
        let mut positions = Vec::with_capacity(steps);
        let mut position = tip.point.truncate();
        let mut heading = tip.heading;
        for _ in 0..steps {
            heading = heading.rotate(self.turn * DVec2::new(1.0, -1.0));
            position -= heading.rotate(self.chord);
            positions.push(position);
        }
        positions.reverse();
        positions
    }
}

pub(super) fn direction(angle: f64) -> DVec2 {
    let (sine, cosine) = libm::sincos(angle);
    DVec2::new(cosine, sine)
}

/// Positive to the left.
pub(super) fn angle_between(from: DVec2, to: DVec2) -> f64 {
    libm::atan2(from.perp_dot(to), from.dot(to))
}
