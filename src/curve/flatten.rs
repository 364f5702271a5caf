//! Splines as polylines.

use super::spline::Place;
use super::{CurvePoint, PhSpline};
use crate::{Result, check, limits};

/// A million pieces of one quintic: reached only at a cusp, where halving does not help.
const MAX_DEPTH: u32 = 20;
/// Tangents whose dot product is below this meet in a corner.
const CORNER_COSINE: f64 = 1.0 - 1e-10;

pub(super) fn is_corner(arriving: glam::DVec2, leaving: glam::DVec2) -> bool {
    arriving.dot(leaving) < CORNER_COSINE
}

impl PhSpline {
    /// Places from the start to the end whose polyline stays within `tolerance` of the spline.
    /// A quarter of the tolerance costs twice the points. A corner appears twice, once with each
    /// of its tangents.
    pub fn flatten(&self, tolerance: f64) -> Result<Vec<CurvePoint>> {
        check::positive("the tolerance", tolerance)?;
        self.subdivide(tolerance)
    }

    /// Each corner, as the curve arrives at it and as it leaves.
    pub(crate) fn corners(&self) -> Vec<[CurvePoint; 2]> {
        let count = self.segments().len();
        let joint = |segment: usize| {
            [Place { segment, t: 1.0 }, Place { segment: (segment + 1) % count, t: 0.0 }]
                .map(|place| self.describe(place))
        };
        let joints = (0..count - usize::from(!self.is_closed())).map(joint);
        joints.filter(|[arriving, leaving]| is_corner(arriving.tangent, leaving.tangent)).collect()
    }

    /// Halves each segment until no part strays from its chord by more than the tolerance.
    fn subdivide(&self, tolerance: f64) -> Result<Vec<CurvePoint>> {
        let mut points: Vec<CurvePoint> = Vec::new();
        for segment in 0..self.segments().len() {
            let at = |t| self.describe(Place { segment, t });
            let mut from = at(0.0);
            if points.last().is_none_or(|last| is_corner(last.tangent, from.tangent)) {
                points.push(from);
            }
            let (mut t, mut ends) = (0.0, vec![1.0]);
            while let Some(&end) = ends.last() {
                let to = at(end);
                if chord_deviation(&from, &to) <= tolerance || end - t <= 1.0 / f64::from(1 << MAX_DEPTH) {
                    points.push(to);
                    check::at_most("points in a flattened curve", points.len(), limits::FLATTENED_POINTS)?;
                    (t, from) = (end, to);
                    ends.pop();
                } else {
                    ends.push((t + end) / 2.0);
                }
            }
        }
        Ok(points)
    }
}

/// The furthest that a curve can stray from its chord: it lies within the ellipse that has the
/// chord's ends as foci and the arc as its string.
fn chord_deviation(from: &CurvePoint, to: &CurvePoint) -> f64 {
    let (arc, chord) = (to.distance - from.distance, from.position.distance(to.position));
    ((arc - chord).max(0.0) * (arc + chord)).sqrt() / 2.0
}
