use std::sync::OnceLock;

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::complex::right_of;
use super::interpolate::{Method, interpolate};
use super::{CenterLine, PhQuintic, Side, Waypoint};
use crate::{Bounds, Result, check, limits};

type SegmentBox = GeomWithData<Rectangle<[f64; 2]>, usize>;

/// A chain of [`PhQuintic`]s (with continuous curvature, if it is through waypoints), addressed by exact distance along it.
///
/// A distance past an end wraps round a closed spline and stops at the end of an open one.
///
/// ```
/// use bevy_landform::curve::PhSpline;
///
/// let bend = PhSpline::open([[0.0, 0.0], [100.0, 20.0], [160.0, 90.0]])?;
/// let halfway = bend.at(bend.length() / 2.0);
/// let right_edge = halfway.offset(4.0);
/// assert!((bend.nearest(right_edge).offset - 4.0).abs() < 1e-9);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PhSpline {
    segments: Vec<PhQuintic>,
    /// The distance at which each segment starts, then the whole length.
    starts: Vec<f64>,
    waypoint_distances: Vec<f64>,
    closed: bool,
    boxes: OnceLock<RTree<SegmentBox>>,
}

/// A place on a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The arc length from the start.
    pub distance: f64,
    /// The position on the map.
    pub position: DVec2,
    /// The unit direction of travel.
    pub tangent: DVec2,
    /// One over the turning radius, positive in a left turn.
    pub curvature: f64,
}

impl CurvePoint {
    /// The position this far to the right of travel.
    pub fn offset(&self, offset: f64) -> DVec2 {
        self.position + offset * right_of(self.tangent)
    }
}

/// Where a position lies relative to a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nearest {
    /// The nearest place on the curve.
    pub point: CurvePoint,
    /// The distance from there, positive to the right of travel.
    pub offset: f64,
}

impl PhSpline {
    /// The spline from the first point to the last, with no curvature at either end.
    /// Repeated neighbours count once.
    pub fn open(points: impl IntoIterator<Item = impl Into<Waypoint>>) -> Result<Self> {
        Self::through(&points.into_iter().map(Into::into).collect::<Vec<_>>(), false)
    }

    /// The loop through the points and back to the first.
    pub fn closed(points: impl IntoIterator<Item = impl Into<Waypoint>>) -> Result<Self> {
        Self::through(&points.into_iter().map(Into::into).collect::<Vec<_>>(), true)
    }

    pub(crate) fn through(points: &[Waypoint], closed: bool) -> Result<Self> {
        Self::solved(points, closed, Method::Smooth { window: None })
    }

    /// The spline of a road, in which a moved point is felt only nearby.
    pub(crate) fn center_line(points: &[Waypoint], closed: bool, kind: CenterLine) -> Result<Self> {
        /// A change in the C² spline fades by a quarter at each point, which is soon enough only among this many.
        const MANY_POINTS: usize = 200;
        let method = match kind {
            CenterLine::Fair => Method::Fair,
            CenterLine::Polyline(within) => {
                check::positive("the distance within which corners are rounded", within)?;
                Method::Polyline { within }
            }
            CenterLine::Classic => Method::Smooth { window: (points.len() < MANY_POINTS).then_some(4) },
        };
        Self::solved(points, closed, method)
    }

    fn solved(points: &[Waypoint], closed: bool, method: Method) -> Result<Self> {
        let solved = interpolate(points, closed, method)?;
        let mut spline = Self::from_segments(solved.pieces.iter().map(|piece| piece.curve).collect(), closed);
        let mut piece = 0;
        for span in solved.spans {
            piece += solved.pieces[piece..].iter().take_while(|piece| piece.span < span).count();
            spline.waypoint_distances.push(spline.starts[piece]);
        }
        Ok(spline)
    }

    /// There must be at least one segment, and each must start where the one before it ends.
    pub(super) fn from_segments(segments: Vec<PhQuintic>, closed: bool) -> Self {
        let mut starts = vec![0.0];
        for (index, segment) in segments.iter().enumerate() {
            starts.push(starts[index] + segment.length());
        }
        Self { segments, starts, waypoint_distances: Vec::new(), closed, boxes: OnceLock::new() }
    }

    /// The quintics, in order of travel.
    pub fn segments(&self) -> &[PhQuintic] {
        &self.segments
    }

    /// Whether the end joins the start.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The arc length, in closed form.
    pub fn length(&self) -> f64 {
        self.starts[self.segments.len()]
    }

    /// How far along each of the given waypoints lies. Empty for a spline not made from waypoints.
    pub fn waypoint_distances(&self) -> &[f64] {
        &self.waypoint_distances
    }

    /// Where those waypoints are. A road through those of a fitted spline follows it exactly.
    pub fn waypoints(&self) -> Vec<DVec2> {
        self.waypoint_distances.iter().map(|distance| self.position_at(*distance)).collect()
    }

    /// The open splines before and after a distance, which must lie between the ends.
    pub fn split(&self, distance: f64) -> Result<[Self; 2]> {
        check::within("the distance to split at", distance, limits::SHORTEST, self.length() - limits::SHORTEST)?;
        let Place { segment, t } = self.locate(distance);
        let part = |from: f64, to: f64| (to > from).then(|| self.segments[segment].part(from, to));
        let before = self.segments[..segment].iter().copied().chain(part(0.0, t)).collect();
        let after = part(t, 1.0).into_iter().chain(self.segments[segment + 1..].iter().copied()).collect();
        Ok([before, after].map(|segments| Self::from_segments(segments, false)))
    }

    /// Which side of the spline's nearest place a point lies on. The inside of an anticlockwise loop
    /// is its left.
    pub fn side_of(&self, point: DVec2, tolerance: f64) -> Side {
        Side::of(self.nearest(point).offset, tolerance)
    }

    /// The same place as `distance`, between 0 and the length.
    #[inline]
    pub(crate) fn wrap(&self, distance: f64) -> f64 {
        let length = self.length();
        if (0.0..=length).contains(&distance) {
            distance
        } else if self.closed && distance.is_finite() {
            distance.rem_euclid(length)
        } else if distance > length {
            length
        } else {
            0.0
        }
    }

    /// The same place as `distance`, counted the short way round a loop from `from`.
    pub(crate) fn beside(&self, from: f64, distance: f64) -> f64 {
        if self.closed { distance - ((distance - from) / self.length()).round() * self.length() } else { distance }
    }

    #[inline]
    pub(super) fn locate(&self, distance: f64) -> Place {
        let distance = self.wrap(distance);
        let segment = self.starts[1..self.segments.len()].partition_point(|start| *start <= distance);
        Place { segment, t: self.segments[segment].parameter_at(distance - self.starts[segment]) }
    }

    pub(super) fn describe(&self, Place { segment, t }: Place) -> CurvePoint {
        let curve = &self.segments[segment];
        CurvePoint {
            distance: self.starts[segment] + curve.length_to(t),
            position: curve.point(t),
            tangent: curve.tangent(t),
            curvature: curve.curvature(t),
        }
    }

    /// The position at a distance along the spline.
    #[inline]
    pub fn position_at(&self, distance: f64) -> DVec2 {
        let place = self.locate(distance);
        self.segments[place.segment].point(place.t)
    }

    /// The position, direction and curvature at a distance along the spline.
    pub fn at(&self, distance: f64) -> CurvePoint {
        CurvePoint { distance: self.wrap(distance), ..self.describe(self.locate(distance)) }
    }

    /// The smallest rectangle that holds the spline.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.segments.iter().map(PhQuintic::bounds).flat_map(|bounds| [bounds.min, bounds.max]))
    }

    /// The place of the sharpest turn, corners aside. The tightest radius is one over the size
    /// of its curvature.
    pub fn tightest(&self) -> CurvePoint {
        let sharpest = |segment: usize| self.describe(Place { segment, t: self.segments[segment].tightest() });
        (1..self.segments.len())
            .map(sharpest)
            .fold(sharpest(0), |best, other| if other.curvature.abs() > best.curvature.abs() { other } else { best })
    }

    /// The size of the curvature at the sharpest turn of the segments between two waypoints' distances.
    pub(crate) fn sharpest_curvature_between(&self, from: f64, to: f64) -> f64 {
        let nudge = 1e-6 * (to - from);
        let mut sharpest: f64 = 0.0;
        for segment in self.locate(from + nudge).segment..=self.locate(to - nudge).segment {
            let place = Place { segment, t: self.segments[segment].tightest() };
            sharpest = sharpest.max(self.describe(place).curvature.abs());
        }
        sharpest
    }

    pub(super) fn boxes(&self) -> &RTree<SegmentBox> {
        self.boxes.get_or_init(|| {
            let boxed =
                |(index, segment): (usize, &PhQuintic)| GeomWithData::new(segment.bounds().envelope().into(), index);
            RTree::bulk_load(self.segments.iter().enumerate().map(boxed).collect())
        })
    }

    /// The nearest place to `target`. A target that is not finite gives the start.
    pub fn nearest(&self, target: DVec2) -> Nearest {
        let mut best = Place { segment: 0, t: 0.0 };
        if !target.length_squared().is_finite() {
            return Nearest { point: self.describe(best), offset: f64::INFINITY };
        }
        let mut least = f64::INFINITY;
        for (candidate, box_distance) in self.boxes().nearest_neighbor_iter_with_distance_2(&target.into()) {
            if box_distance > least {
                break;
            }
            let curve = &self.segments[candidate.data];
            let t = curve.nearest(target);
            let distance = curve.point(t).distance_squared(target);
            if distance < least {
                (least, best) = (distance, Place { segment: candidate.data, t });
            }
        }
        let point = self.describe(best);
        let side = right_of(self.facing(best)).dot(target - point.position);
        Nearest { point, offset: least.sqrt().copysign(side) }
    }

    /// The direction that tells left from right at a place: at a corner, between the two tangents.
    fn facing(&self, Place { segment, t }: Place) -> DVec2 {
        let count = self.segments.len();
        let other = if t == 0.0 && (self.closed || segment > 0) {
            self.segments[(segment + count - 1) % count].tangent(1.0)
        } else if t == 1.0 && (self.closed || segment + 1 < count) {
            self.segments[(segment + 1) % count].tangent(0.0)
        } else {
            DVec2::ZERO
        };
        self.segments[segment].tangent(t) + other
    }
}

/// A parameter on one segment of a spline.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub segment: usize,
    pub t: f64,
}
