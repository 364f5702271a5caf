//! A spline of few points through the noise of a recorded track.
//!
//! Each waypoint is moved, again and again, by the mean miss of the points round it: the progressive
//! form of least squares. Spans that still miss by more than the tolerance are then halved.

use glam::DVec2;
use rayon::prelude::*;

use super::{CenterLine, PhSpline, Waypoint};
use crate::{Result, check, limits};

const RELAXATIONS: usize = 5;

impl PhSpline {
    /// A smooth spline that passes within `tolerance` of every point, with as few waypoints as it can
    /// find. The tolerance should be above the largest noise, or the spline will follow that too.
    ///
    /// For a road along it, pass its [`waypoints`](Self::waypoints) to `Road::through`.
    pub fn fit(points: &[DVec2], closed: bool, tolerance: f64) -> Result<Self> {
        Self::fit_as(points, closed, tolerance, CenterLine::Fair)
    }

    pub(crate) fn fit_as(points: &[DVec2], closed: bool, tolerance: f64, kind: CenterLine) -> Result<Self> {
        check::positive("the tolerance", tolerance)?;
        check::at_most("points in a path", points.len(), limits::PATH_POINTS)?;
        points.iter().enumerate().try_for_each(|(index, point)| check::point(format_args!("point {index}"), *point))?;
        let through_all =
            || Self::center_line(&points.iter().copied().map(Waypoint::new).collect::<Vec<_>>(), closed, kind);
        if points.len() < 4 {
            return through_all();
        }
        let mut fit = Fit::new(points, closed, kind);
        loop {
            let failing = match fit.relax() {
                Ok(Trial { spline, misses }) => match fit
                    .spans()
                    .map(|span| span.into_iter().any(|index| misses[index].length() > tolerance))
                    .collect::<Vec<_>>()
                {
                    failing if failing.contains(&true) => failing,
                    _ => return Ok(spline),
                },
                // The few points chosen so far coincide.
                Err(_) => vec![true; fit.knots.len()],
            };
            if !fit.halve(&failing) {
                return through_all();
            }
        }
    }
}

struct Trial {
    spline: PhSpline,
    /// The way from the spline to each point.
    misses: Vec<DVec2>,
}

struct Fit<'a> {
    points: &'a [DVec2],
    closed: bool,
    kind: CenterLine,
    /// The length of the polyline up to each point, and round to the first again.
    along: Vec<f64>,
    /// The points that waypoints stand for.
    knots: Vec<usize>,
}

impl<'a> Fit<'a> {
    fn new(points: &'a [DVec2], closed: bool, kind: CenterLine) -> Self {
        let mut along = vec![0.0];
        for (index, point) in points.iter().enumerate() {
            along.push(along[index] + point.distance(points[(index + 1) % points.len()]));
        }
        let knots =
            if closed { (0..4).map(|quarter| quarter * points.len() / 4).collect() } else { vec![0, points.len() - 1] };
        Self { points, closed, kind, along, knots }
    }

    /// The points from each knot up to the next.
    fn spans(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.knots.iter().zip(self.knots[1..].iter().copied().chain([self.points.len()])).map(|(from, to)| *from..to)
    }

    fn relax(&self) -> Result<Trial> {
        let mut waypoints: Vec<Waypoint> = self.knots.iter().map(|knot| Waypoint::new(self.points[*knot])).collect();
        let spans: Vec<_> = self.spans().collect();
        let share = |span: &std::ops::Range<usize>, index: usize| {
            (self.along[index] - self.along[span.start])
                / (self.along[span.end] - self.along[span.start]).max(f64::MIN_POSITIVE)
        };
        let measure = |waypoints: &[Waypoint]| {
            let spline = PhSpline::center_line(waypoints, self.closed, self.kind)?;
            let ends: Vec<f64> = spline.waypoint_distances().iter().copied().chain([spline.length()]).collect();
            let misses: Vec<DVec2> = (spans.par_iter().enumerate())
                .flat_map_iter(|(number, span)| span.clone().map(move |index| (number, span, index)))
                .map(|(number, span, index)| {
                    miss(&spline, self.points[index], [ends[number], ends[number + 1]], share(span, index))
                })
                .collect();
            Ok(Trial { spline, misses })
        };
        for _ in 0..RELAXATIONS {
            let Trial { misses, .. } = measure(&waypoints)?;
            // The weighted sum of the misses, and of the weights.
            let mut pulls = vec![glam::DVec3::ZERO; waypoints.len()];
            for (number, span) in spans.iter().enumerate() {
                for index in span.clone() {
                    pulls[number] += misses[index].extend(1.0) * (1.0 - share(span, index));
                    pulls[(number + 1) % spans.len()] += misses[index].extend(1.0) * share(span, index);
                }
            }
            waypoints.iter_mut().zip(pulls).for_each(|(waypoint, pull)| waypoint.position += pull.truncate() / pull.z);
        }
        measure(&waypoints)
    }

    /// Halves each failing span, or if it is a single point the nearest before it that is not. Whether any was.
    fn halve(&mut self, failing: &[bool]) -> bool {
        let spans: Vec<_> = self.spans().collect();
        let nearby = |number: usize| {
            [0, 1, spans.len() - 1, 2, 2 * spans.len() - 2]
                .map(|step| &spans[(number + spans.len() - step % spans.len()) % spans.len()])
        };
        let halved = (0..spans.len())
            .filter(|number| failing[*number])
            .filter_map(|number| nearby(number).into_iter().find(|span| span.len() > 1));
        self.knots.extend(halved.map(|span| span.start.midpoint(span.end)));
        self.knots.sort_unstable();
        self.knots.dedup();
        self.knots.len() > spans.len()
    }
}

/// The way to a point from the spline near its span, starting the search a share of the way through it.
fn miss(spline: &PhSpline, point: DVec2, [from, to]: [f64; 2], share: f64) -> DVec2 {
    let mut place = spline.at(from + share * (to - from));
    let mut distance = place.distance;
    for _ in 0..3 {
        distance = (distance + place.tangent.dot(point - place.position))
            .max(from - (to - from) / 2.0)
            .min(to + (to - from) / 2.0);
        place = spline.at(distance);
    }
    point - place.position
}
