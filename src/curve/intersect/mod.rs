//! Where curves meet.
//!
//! Coordinates are rounded, so whether two curves touch has no exact answer: all of this is to a
//! tolerance, within which they count as meeting.

mod chain;
mod pair;

use glam::DVec2;

use self::chain::{Chain, Link};
use super::{PhSpline, RationalBezier};
use crate::{Bounds, Result, check};

/// A place where two curves meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intersection {
    /// Where it is, or where an overlap begins.
    pub position: DVec2,
    /// The place on the first curve: its parameter, or on a spline its distance.
    pub first: f64,
    /// The place on the second curve.
    pub second: f64,
    /// How they meet.
    pub contact: Contact,
}

/// How two curves meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Contact {
    /// At an angle. Either may end there.
    Crossing,
    /// In one direction, whether they touch or also change sides.
    Tangent,
    /// Along a stretch, which ends at these places. The second curve may run through it backwards.
    Overlap {
        /// On the first curve.
        first_end: f64,
        /// On the second.
        second_end: f64,
    },
}

impl RationalBezier {
    /// Every place where the two come within `tolerance`, once each, in order along this curve.
    pub fn intersections(&self, other: &Self, tolerance: f64) -> Result<Vec<Intersection>> {
        check::positive("the tolerance", tolerance)?;
        Chain::whole(self).meet(Some(&Chain::whole(other)), tolerance)
    }

    /// Every place where the curve meets itself, with the earlier parameter first.
    pub fn self_intersections(&self, tolerance: f64) -> Result<Vec<Intersection>> {
        check::positive("the tolerance", tolerance)?;
        Chain::whole(self).without_loops().meet(None, tolerance)
    }
}

impl PhSpline {
    /// Every place where the two come within `tolerance`, once each, in order along this spline.
    ///
    /// ```
    /// use bevy_landform::curve::PhSpline;
    ///
    /// let east = PhSpline::open([[-30.0, 0.0], [50.0, 0.0]])?;
    /// let north = PhSpline::open([[0.0, -40.0], [0.0, 10.0]])?;
    /// let crossing = east.intersections(&north, 1e-9)?[0];
    /// assert!((crossing.first - 30.0).abs() < 1e-9 && (crossing.second - 40.0).abs() < 1e-9);
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    pub fn intersections(&self, other: &Self, tolerance: f64) -> Result<Vec<Intersection>> {
        check::positive("the tolerance", tolerance)?;
        let [near_other, near_self] =
            [(self, other), (other, self)].map(|(one, other)| one.chain_near(other, tolerance));
        if near_other.links.is_empty() || near_self.links.is_empty() {
            Ok(Vec::new())
        } else {
            near_other.meet(Some(&near_self), tolerance)
        }
    }

    /// Every place where the spline meets itself, with the earlier distance first.
    pub fn self_intersections(&self, tolerance: f64) -> Result<Vec<Intersection>> {
        check::positive("the tolerance", tolerance)?;
        self.chain(0..self.segments().len()).without_loops().meet(None, tolerance)
    }

    fn chain_near(&self, other: &Self, tolerance: f64) -> Chain<'_> {
        let around = other.boxes().root().envelope();
        let around = Bounds::of([around.lower(), around.upper()].map(DVec2::from)).grown(tolerance);
        let mut segments: Vec<usize> =
            self.boxes().locate_in_envelope_intersecting(&around.envelope()).map(|segment| segment.data).collect();
        segments.sort_unstable();
        self.chain(segments)
    }

    fn chain(&self, segments: impl IntoIterator<Item = usize>) -> Chain<'_> {
        let link =
            |segment: usize| Link { curve: self.segments()[segment].bezier().rational(), segment, from: 0.0, to: 1.0 };
        Chain { links: segments.into_iter().map(link).collect(), course: chain::Course::Spline(self) }
    }
}
