//! From waypoints to quintics: breaks the path into runs at corners, headings and straights.

use glam::DVec2;

use super::run::{self, Ends, Hold, SolvedPiece};
use super::{Joint, Waypoint, fair, polyline};
use crate::{Bounds, Result, check, limits};

/// Neighbours closer than this share of the path's size are one point.
const COINCIDENT: f64 = 1e-10;

/// The quintics of a spline, and where its waypoints fall among them.
pub struct Interpolation {
    pub pieces: Vec<SolvedPiece>,
    /// For each waypoint given, the span that starts there.
    pub spans: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// The C² spline. With a window, the direction and curvature at each point come from only that many to either side.
    Smooth {
        window: Option<usize>,
    },
    Fair,
    Polyline {
        within: f64,
    },
}

pub fn interpolate(waypoints: &[Waypoint], closed: bool, method: Method) -> Result<Interpolation> {
    check::at_most("points in a path", waypoints.len(), limits::PATH_POINTS)?;
    for (index, point) in waypoints.iter().enumerate() {
        check::point(format_args!("point {index}"), point.position)?;
        if let Joint::Heading(direction) = point.joint {
            check::positive(format_args!("the length of the heading at point {index}"), direction.length())?;
        }
    }
    let bounds = Bounds::of(waypoints.iter().map(|point| point.position));
    let apart = (COINCIDENT * bounds.size().max_element()).max(limits::SHORTEST);
    let coincide = |a: &Waypoint, b: &Waypoint| a.position.distance(b.position) < apart;
    let mut points: Vec<Waypoint> = Vec::with_capacity(waypoints.len());
    let mut spans = Vec::with_capacity(waypoints.len());
    for point in waypoints {
        match points.last_mut() {
            Some(last) if coincide(last, point) => {
                last.straight = point.straight;
                if point.joint != Joint::Smooth {
                    last.joint = point.joint;
                }
            }
            _ => points.push(*point),
        }
        spans.push(points.len() - 1);
    }
    while closed && points.len() > 1 && coincide(&points[0], &points[points.len() - 1]) {
        points.pop();
    }
    if closed {
        check::at_least("distinct points in a closed path", points.len(), 3)?;
    }
    check::at_least("distinct points in a path", points.len(), 2)?;
    let pieces = match method {
        Method::Polyline { within } => polyline::solve(&points, closed, within),
        _ => Path { points, closed, method }.solve(),
    };
    Ok(Interpolation { pieces, spans })
}

/// Distinct waypoints. On a closed path, indices wrap round.
struct Path {
    points: Vec<Waypoint>,
    closed: bool,
    method: Method,
}

impl Path {
    fn span_count(&self) -> usize {
        self.points.len() - usize::from(!self.closed)
    }

    fn point(&self, index: usize) -> &Waypoint {
        &self.points[index % self.points.len()]
    }

    fn previous(&self, index: usize) -> Option<&Waypoint> {
        (self.closed || index > 0).then(|| self.point(index + self.points.len() - 1))
    }

    fn next(&self, index: usize) -> Option<&Waypoint> {
        (self.closed || index < self.span_count()).then(|| self.point(index + 1))
    }

    fn breaks_at(&self, index: usize) -> bool {
        let point = self.point(index);
        point.joint != Joint::Smooth
            || point.straight
            || self.next(index).is_none()
            || self.previous(index).is_none_or(|before| before.straight)
    }

    /// How a curved run must meet the break at `index`.
    fn hold_at(&self, index: usize) -> Option<Hold> {
        let point = self.point(index);
        let before =
            self.previous(index).filter(|before| before.straight).map(|before| point.position - before.position);
        let after = self.next(index).filter(|_| point.straight).map(|after| after.position - point.position);
        match (point.joint, before.or(after)) {
            (Joint::Corner, _) | (Joint::Smooth, None) => None,
            (_, Some(straight)) => Some(Hold { tangent: straight.normalize(), curvature: 0.0, pace: None }),
            (Joint::Heading(direction), None) => Some(self.hold_along(index, direction.normalize())),
        }
    }

    /// The curvature is the harmonic mean of those of the arcs to either neighbour, so that
    /// neither span is bent harder than twice its own arc.
    fn hold_along(&self, index: usize, tangent: DVec2) -> Hold {
        let arc_to = |other: &Waypoint| {
            let chord = other.position - self.point(index).position;
            2.0 * tangent.perp_dot(chord) / chord.length_squared()
        };
        let curvature = match (self.previous(index).map(arc_to), self.next(index).map(arc_to)) {
            (Some(a), Some(b)) if a * b > 0.0 => 2.0 * a * b / (a + b),
            (Some(only), None) | (None, Some(only)) => only,
            _ => 0.0,
        };
        Hold { tangent, curvature, pace: None }
    }

    /// A hold from the two neighbours alone: along the bisector of the chords.
    fn local_hold(&self, index: usize) -> Hold {
        let here = self.point(index).position;
        let [arriving, leaving] =
            [here - self.point(index + self.points.len() - 1).position, self.point(index + 1).position - here]
                .map(DVec2::normalize);
        let bisector = arriving + leaving;
        let doubles_back = bisector.length() < 1e-6;
        self.hold_along(index, if doubles_back { arriving.perp() } else { bisector.normalize() })
    }

    /// The window, if a run of this many spans is long enough to gain by it.
    fn window_for(&self, spans: usize) -> Option<usize> {
        let Method::Smooth { window } = self.method else { return None };
        window.filter(|window| spans > 3 * window)
    }

    /// The hold that the spline from `from` to `to` has at a point between them.
    fn hold_within(&self, from: usize, index: usize, to: usize, [start, end]: [Option<Hold>; 2]) -> Hold {
        let pieces = run::solve(&self.positions(from, to), Ends::Open { start, end }).unwrap_or_default();
        pieces
            .iter()
            .find(|piece| from + piece.span == index)
            .map_or_else(|| self.local_hold(index), SolvedPiece::hold_at_start)
    }

    fn positions(&self, from: usize, to: usize) -> Vec<DVec2> {
        (from..=to).map(|index| self.point(index).position).collect()
    }

    fn solve(&self) -> Vec<SolvedPiece> {
        let count = self.span_count();
        let mut breaks: Vec<usize> = (0..self.points.len()).filter(|&index| self.breaks_at(index)).collect();
        let mut pieces = Vec::with_capacity(count);
        let Some(&first) = breaks.first() else {
            if self.method == Method::Fair {
                return fair::solve(&self.positions(0, count), Ends::Closed);
            }
            if let Some(window) = self.window_for(count) {
                let holds: Vec<_> = (count..=2 * count)
                    .map(|index| Some(self.hold_within(index - window, index, index + window, [None; 2])))
                    .collect();
                holds
                    .windows(2)
                    .enumerate()
                    .for_each(|(span, pair)| self.solve_run(span, span + 1, [pair[0], pair[1]], &mut pieces));
                return pieces;
            }
            return run::solve(&self.positions(0, count), Ends::Closed).unwrap_or_else(|| {
                let hold = Some(self.local_hold(0));
                self.solve_run(0, count, [hold, hold], &mut pieces);
                pieces
            });
        };
        if self.closed {
            breaks.push(first + count);
        }
        for pair in breaks.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            if self.point(from).straight {
                pieces.push(SolvedPiece {
                    span: from,
                    curve: run::line(self.point(from).position, self.point(to).position),
                    interval: 1.0,
                });
            } else if self.method == Method::Fair {
                let ends = Ends::Open { start: self.hold_at(from), end: self.hold_at(to) };
                let solved = fair::solve(&self.positions(from, to), ends);
                pieces.extend(solved.into_iter().map(|piece| SolvedPiece { span: piece.span + from, ..piece }));
            } else if let Some(window) = self.window_for(to - from) {
                let inner = (from + 1..to).map(|index| {
                    let (first, last) = (index.saturating_sub(window).max(from), (index + window).min(to));
                    Some(self.hold_within(
                        first,
                        index,
                        last,
                        [self.hold_at(from).filter(|_| first == from), self.hold_at(to).filter(|_| last == to)],
                    ))
                });
                let holds: Vec<_> = [self.hold_at(from)].into_iter().chain(inner).chain([self.hold_at(to)]).collect();
                holds
                    .windows(2)
                    .zip(from..)
                    .for_each(|(pair, span)| self.solve_run(span, span + 1, [pair[0], pair[1]], &mut pieces));
            } else {
                self.solve_run(from, to, [self.hold_at(from), self.hold_at(to)], &mut pieces);
            }
        }
        // A closed path was solved from its first break, but starts at its first point.
        let wrapped = pieces.iter().filter(|piece| piece.span >= count).count();
        pieces.rotate_right(wrapped);
        pieces[..wrapped].iter_mut().for_each(|piece| piece.span -= count);
        pieces
    }

    /// Where a run has no good solution it is halved at a local hold, down to single spans if need
    /// be. Both halves keep the hold's curvature, so the result is as smooth either way.
    fn solve_run(&self, from: usize, to: usize, [start, end]: [Option<Hold>; 2], pieces: &mut Vec<SolvedPiece>) {
        if let Some(solved) = run::solve(&self.positions(from, to), Ends::Open { start, end }) {
            pieces.extend(solved.into_iter().map(|piece| SolvedPiece { span: piece.span + from, ..piece }));
            return;
        }
        let middle = from.midpoint(to);
        let hold = Some(self.local_hold(middle));
        self.solve_run(from, middle, [start, hold], pieces);
        self.solve_run(middle, to, [hold, end], pieces);
    }
}
