//! A polyline with rounded corners, as PH quintics.

use glam::DVec2;

use super::hermite::{candidates, least_turning};
use super::run::{SolvedPiece, line};
use super::{Joint, PhQuintic, Waypoint};

/// A turn sharper than this, in radians, doubles back, and stays a corner.
const SHARPEST_TURN: f64 = 2.8;
/// A straight shorter than this fraction of its span is left out, and the arcs on either side meet.
const SHORTEST_STRAIGHT: f64 = 1e-6;

/// The arc that takes the place of one corner.
#[derive(Clone, Copy)]
struct Arc {
    /// From the corner to either end of the arc.
    setback: f64,
    middle: DVec2,
    /// The direction of travel at its middle.
    heading: DVec2,
    half_length: f64,
}

impl Arc {
    fn none(corner: DVec2) -> Self {
        Self { setback: 0.0, middle: corner, heading: DVec2::ZERO, half_length: 0.0 }
    }

    fn new([before, corner, after]: [DVec2; 3], within: f64) -> Self {
        let arriving = (corner - before).normalize();
        let leaving = (after - corner).normalize();
        let turn = libm::atan2(arriving.perp_dot(leaving), arriving.dot(leaving));
        if turn == 0.0 || turn.abs() > SHARPEST_TURN {
            return Self::none(corner);
        }
        let room = corner.distance(before).min(corner.distance(after)) / 2.0;
        let setback = room.min(within / libm::tan(turn.abs() / 4.0));
        let heading = (arriving + leaving).normalize();
        Self {
            setback,
            middle: corner + heading.perp() * setback * libm::tan(turn / 4.0),
            heading,
            half_length: setback * (turn / 2.0) / libm::tan(turn / 2.0),
        }
    }

    /// One half of it, between two points with these headings.
    fn half(&self, [from, to]: [DVec2; 2], [leaving, arriving]: [DVec2; 2]) -> PhQuintic {
        least_turning(candidates(from, leaving * self.half_length, to, arriving * self.half_length))
    }
}

/// Takes distinct points. Each span runs from the middle of one arc to the middle of the next.
pub fn solve(points: &[Waypoint], closed: bool, within: f64) -> Vec<SolvedPiece> {
    let count = points.len();
    let position = |index: usize| points[index % count].position;
    let mut arcs = Vec::with_capacity(count);
    for (index, point) in points.iter().enumerate() {
        let is_end = !closed && (index == 0 || index == count - 1);
        arcs.push(match is_end || point.joint == Joint::Corner {
            true => Arc::none(point.position),
            false => Arc::new([position(index + count - 1), point.position, position(index + 1)], within),
        });
    }

    let mut pieces = Vec::new();
    for span in 0..count - usize::from(!closed) {
        let mut add = |curve| pieces.push(SolvedPiece { span, curve, interval: 1.0 });
        let first = arcs[span];
        let last = arcs[(span + 1) % count];
        let chord = position(span + 1) - position(span);
        let along = chord.normalize();
        let from = position(span) + along * first.setback;
        let mut to = position(span + 1) - along * last.setback;
        if first.setback > 0.0 {
            add(first.half([first.middle, from], [first.heading, along]));
        }
        if from.distance(to) > SHORTEST_STRAIGHT * chord.length() {
            add(line(from, to));
        } else {
            to = from;
        }
        if last.setback > 0.0 {
            add(last.half([to, last.middle], [along, last.heading]));
        }
    }
    pieces
}
