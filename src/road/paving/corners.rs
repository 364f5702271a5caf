//! Rounds the hollow corners of a paving.
//!
//! Each gets an arc of its own, which takes only the room that there is along its two sides. Growing and shrinking the
//! whole outline would round them too, but would also pave every island and median narrower than two radii.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec2;

use super::blend::Blend;
use super::outline::{Outline, Point};
use super::plot::Plot;
use crate::road::graded::Neighbors;

// These are in widths of the narrowest road at the corner.
/// The radius of a right-angled corner, and the furthest that any reaches along its sides.
const RADIUS: f64 = 0.9;
/// A sharp fork gets a tighter corner, or its nose would lie far out. This is the least fraction of the radius.
const TIGHTEST: f64 = 0.1;
const SHORTEST_CHORD: f64 = 0.03;
/// An arc keeps this far from the pavement of roads that have no part in the junction.
const CLEARANCE: f64 = 0.1;

/// A vertex that turns further than this, in radians, is a corner.
const SHARP: f64 = 0.25;
/// The most that an arc turns between two of its points.
const LARGEST_TURN: f64 = 0.12;
/// The fraction of the way to a corner that sticks out, or to a mouth, that an arc may take.
const TOWARDS_A_POINT: f64 = 0.9;
/// An arc that does not fit is tried at half the size, this many times.
const ATTEMPTS: usize = 4;

struct Contour<'a> {
    points: &'a [Point],
    /// At each point, positive to the left.
    turns: Vec<f64>,
}

/// A place on a contour, some way from a corner.
struct Place {
    position: DVec2,
    /// The way that the contour goes there.
    heading: DVec2,
    /// The vertices between it and the corner, and how far they turn in all.
    passed: usize,
    turn: f64,
}

/// Returns the tip of each corner, with the start, middle and end of its arc.
pub(super) fn round(outline: &mut Outline, plot: &Plot, blend: &Blend, neighbors: &Neighbors) -> Vec<[DVec2; 4]> {
    let mut rounded = Vec::new();
    for points in &mut outline.contours {
        let contour = Contour::new(points);
        let count = points.len();
        let mut replacements: Vec<Vec<Point>> = points.iter().map(|point| vec![*point]).collect();
        for corner in (0..count).filter(|corner| contour.is_hollow(*corner)) {
            let tip = points[corner].position;
            let widths = plot.feet(tip, CLEARANCE * plot.main_width).map(|(stretch, _)| stretch.width());
            let width = widths.reduce(f64::min).unwrap_or(plot.narrowest);
            let is_free = |point: &DVec2| {
                let mut feet = neighbors.feet_on_level(blend.at(*point).position, CLEARANCE * width);
                feet.all(|(road, foot)| plot.has(road, foot.distance))
            };
            let mut setback = contour.setback(corner, width);
            for _ in 0..ATTEMPTS {
                let [start, end] = [false, true].map(|is_ahead| contour.walk(corner, setback, is_ahead));
                let turn = start.turn + contour.turns[corner] + end.turn;
                let arc = arc(&start, &end, turn, SHORTEST_CHORD * width);
                if turn < 0.0 && [1, 2, 3].map(|quarter| arc[quarter * arc.len() / 4]).iter().all(is_free) {
                    for passed in count + corner - start.passed..=count + corner + end.passed {
                        replacements[passed % count].clear();
                    }
                    rounded.push([tip, start.position, arc[arc.len() / 2], end.position]);
                    replacements[corner] = arc.into_iter().map(|position| Point { position, mouth: None }).collect();
                    break;
                }
                setback /= 2.0;
            }
        }
        *points = replacements.concat();
    }
    rounded
}

impl<'a> Contour<'a> {
    fn new(points: &'a [Point]) -> Self {
        let count = points.len();
        let turn = |index: usize| {
            let [before, here, after] = [count - 1, 0, 1].map(|step| points[(index + step) % count].position);
            libm::atan2((here - before).perp_dot(after - here), (here - before).dot(after - here))
        };
        Self { points, turns: (0..count).map(turn).collect() }
    }

    fn is_hollow(&self, index: usize) -> bool {
        self.turns[index] < -SHARP && self.points[index].mouth.is_none()
    }

    fn next(&self, index: usize, is_ahead: bool) -> usize {
        (index + if is_ahead { 1 } else { self.points.len() - 1 }) % self.points.len()
    }

    /// How far along each side a corner's arc begins.
    fn setback(&self, corner: usize, width: f64) -> f64 {
        let opening = PI + self.turns[corner];
        let squareness = opening / FRAC_PI_2;
        let radius = RADIUS * width * (squareness * squareness).clamp(TIGHTEST, 1.0);
        let mut setback = (radius / libm::tan(opening / 2.0)).min(RADIUS * width);
        for is_ahead in [false, true] {
            let mut index = corner;
            let mut length = 0.0;
            while length < 2.0 * setback {
                let next = self.next(index, is_ahead);
                length += self.points[index].position.distance(self.points[next].position);
                index = next;
                if self.turns[index].abs() > SHARP || self.points[index].mouth.is_some() {
                    setback = setback.min(length * if self.is_hollow(index) { 0.499 } else { TOWARDS_A_POINT });
                    break;
                }
            }
        }
        setback
    }

    fn walk(&self, corner: usize, length: f64, is_ahead: bool) -> Place {
        let mut index = corner;
        let mut left = length;
        let mut passed = 0;
        let mut turn = 0.0;
        loop {
            let next = self.next(index, is_ahead);
            let from = self.points[index].position;
            let chord = self.points[next].position - from;
            if chord.length() >= left || next == corner {
                let way = chord.normalize_or(DVec2::X);
                return Place { position: from + way * left, heading: if is_ahead { way } else { -way }, passed, turn };
            }
            left -= chord.length();
            index = next;
            passed += 1;
            turn += self.turns[index];
        }
    }
}

/// The cubic that is nearest to a circle between two places, from the one to the other.
fn arc(start: &Place, end: &Place, turn: f64, shortest_chord: f64) -> Vec<DVec2> {
    let chord = start.position.distance(end.position);
    let cosine = libm::cos(turn.max(-PI) / 4.0);
    let handle = chord / (3.0 * cosine * cosine);
    let controls =
        [start.position, start.position + start.heading * handle, end.position - end.heading * handle, end.position];
    let steps = (turn.abs() / LARGEST_TURN).min(3.0 * handle / shortest_chord).ceil().max(2.0);
    let at = |step: usize| {
        let t = step as f64 / steps;
        let s = 1.0 - t;
        controls[0] * (s * s * s)
            + controls[1] * (3.0 * s * s * t)
            + controls[2] * (3.0 * s * t * t)
            + controls[3] * (t * t * t)
    };
    (0..=steps as usize).map(at).collect()
}
