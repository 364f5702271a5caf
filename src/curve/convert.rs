//! Polynomial curves as PH quintics, to a tolerance.

use glam::DVec2;

use super::bernstein::Bernstein;
use super::hermite::{candidates, least_turning};
use super::{Bezier, PhCurve, PhQuintic, PhSpline, RationalBezier};
use crate::{Result, check, limits};

/// Reached only beside a cusp.
const MAX_DEPTH: u32 = 30;

impl PhSpline {
    /// The spline within `tolerance` of a chain of Bézier curves, each of which starts where the one
    /// before it ends. It is closed if the chain is. Sixteen times less tolerance costs twice the segments.
    ///
    /// Its direction is as continuous as the chain's; its curvature only nearly so.
    pub fn approximating(chain: &[Bezier], tolerance: f64) -> Result<Self> {
        check::positive("the tolerance", tolerance)?;
        let mut segments: Vec<PhQuintic> = Vec::new();
        for (index, curve) in chain.iter().enumerate().filter(|(_, curve)| !curve.is_a_point()) {
            let mut curve = curve.0.clone();
            let start = segments.last().map_or(curve.0[0], |last| last.point(1.0));
            let gap = start.distance(curve.0[0]);
            check::within(format_args!("the gap before curve {index}"), gap, 0.0, tolerance / 2.0)?;
            curve.0[0] = start;
            approximate(&curve, 0.0, tolerance - gap, 0, &mut segments)?;
        }
        check::at_least("curves that have a length", segments.len(), 1)?;
        let ends = [segments[0].point(0.0), segments[segments.len() - 1].point(1.0)];
        let closed = ends[0].distance(ends[1]) <= 1e-9 * segments.iter().map(PhQuintic::length).sum::<f64>();
        Ok(Self::from_segments(segments, closed))
    }
}

impl Bezier {
    fn is_a_point(&self) -> bool {
        self.points().iter().all(|point| point.distance(self.points()[0]) < limits::SHORTEST)
    }

    /// Curves within `tolerance` of the offset to the right of travel; to the left if negative. They
    /// are the exact offsets of nearby PH quintics. Loops are not trimmed: for that, take the
    /// [`trimmed_offset`](PhSpline::trimmed_offset) of [`PhSpline::approximating`].
    pub fn offset(&self, offset: f64, tolerance: f64) -> Result<Vec<RationalBezier>> {
        check::finite("the offset", offset)?;
        check::positive("the tolerance", tolerance)?;
        let mut quintics = Vec::new();
        if !self.is_a_point() {
            approximate(&self.0, offset.abs(), tolerance, 0, &mut quintics)?;
        }
        let offsets: Result<Vec<_>> =
            quintics.into_iter().map(|quintic| PhCurve::from(quintic).offset(offset)).collect();
        Ok(offsets?.concat())
    }
}

/// Adds quintics that are within the tolerance of `curve`, as are their offsets out to `reach`.
fn approximate(
    curve: &Bernstein<DVec2>,
    reach: f64,
    tolerance: f64,
    depth: u32,
    quintics: &mut Vec<PhQuintic>,
) -> Result<()> {
    let (velocity, start) = (curve.derivative(), curve.0[0]);
    let quintic = least_turning(candidates(start, velocity.at(0.0), curve.at(1.0), velocity.at(1.0)));
    // Two curves are no further apart than the furthest pair of their control points.
    let apart = quintic.bezier().0.zip(curve, DVec2::distance).0.into_iter().fold(0.0, f64::max);
    let swing = |t: f64| velocity.at(t).try_normalize().map_or(0.0, |tangent| tangent.distance(quintic.tangent(t)));
    let swung = (1..16).map(|step| swing(f64::from(step) / 16.0)).fold(0.0, f64::max);
    let rounding = 64.0 * f64::EPSILON * start.length();
    if apart + 1.25 * reach * swung <= tolerance + rounding || depth == MAX_DEPTH || quintic.length() <= rounding {
        quintics.extend((quintic.length() > rounding).then_some(quintic));
        return check::at_most("segments in a converted curve", quintics.len(), limits::PATH_POINTS);
    }
    curve.split(0.5).iter().try_for_each(|half| approximate(half, reach, tolerance, depth + 1, quintics))
}
