//! Offset paths with their loops cut out.
//!
//! A point of the raw offset is kept if no part of the curve is nearer to it than the offset. The
//! raw offset is sampled, its cusps included, and each change between kept and cut is bisected.

use glam::DVec2;
use rayon::prelude::*;

use super::complex::right_of;
use super::flatten::is_corner;
use super::rational::share_along;
use super::spline::Place;
use super::{PhSpline, Polynomial};
use crate::{Result, check, limits};

/// A point counts as too near once it is this share of the curve's size inside the offset.
const SLACK: f64 = 1e-12;
/// A mitre that would reach further than this many offsets from its corner is rounded instead.
const MITRE_LIMIT: f64 = 4.0;
const FINEST_STEP: f64 = 1.0 / (1u64 << 30) as f64;

/// How an offset goes round the outside of a corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Join {
    /// In an arc about the corner.
    #[default]
    Round,
    /// In a point, unless that would lie over four offsets from the corner.
    Miter,
}

/// A point of an offset path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OffsetPoint {
    /// Where it is on the map.
    pub position: DVec2,
    /// How far along the curve lies the place that it is offset from.
    pub distance: f64,
}

/// One unbroken part of a trimmed offset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrimmedOffset {
    /// At least two points, in the curve's direction of travel.
    pub points: Vec<OffsetPoint>,
    /// Whether it is a loop. The last point is then the first again.
    pub closed: bool,
}

impl PhSpline {
    /// The paths that keep `offset` to the right of the whole spline; to the left if it is negative.
    ///
    /// Loops inside tight bends are cut out, and so are stretches where another part of the spline
    /// comes too near, so there may be one path, several or none. Every point is exact, and the
    /// lines between them stay within `tolerance`: a quarter of it costs twice the points.
    ///
    /// ```
    /// use bevy_landform::curve::{Join, PhSpline};
    ///
    /// let ring = PhSpline::closed([[10.0, 0.0], [0.0, 10.0], [-10.0, 0.0], [0.0, -10.0]])?;
    /// assert!(ring.trimmed_offset(3.0, Join::Round, 0.01)?[0].closed);
    /// assert!(ring.trimmed_offset(-12.0, Join::Round, 0.01)?.is_empty());
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    pub fn trimmed_offset(&self, offset: f64, join: Join, tolerance: f64) -> Result<Vec<TrimmedOffset>> {
        check::finite("the offset", offset)?;
        check::positive("the tolerance", tolerance)?;
        let bounds = self.bounds();
        let rounding = 16.0 * f64::EPSILON * bounds.min.abs().max(bounds.max.abs()).max_element();
        let slack = SLACK * (bounds.size().length() + offset.abs()) + rounding;
        let raw = RawOffset { spline: self, offset, tolerance, slack };
        let pieces = raw.pieces(join);
        let mut count = 0;
        let parameters: Vec<Vec<f64>> =
            pieces.iter().map(|piece| raw.parameters(piece, &mut count)).collect::<Result<_>>()?;
        let runs =
            pieces.par_iter().zip(parameters).flat_map_iter(|(piece, parameters)| raw.kept_runs(piece, &parameters));
        Ok(chain(runs.collect(), tolerance.min(1e6 * slack).max(4.0 * slack)))
    }
}

struct RawOffset<'a> {
    spline: &'a PhSpline,
    offset: f64,
    tolerance: f64,
    slack: f64,
}

/// A smooth stretch of the raw offset, on the parameters 0 to 1.
enum Piece {
    Beside { segment: usize },
    Arc { corner: OffsetPoint, radius: DVec2, angle: f64 },
    Line { from: OffsetPoint, to: DVec2 },
}

impl RawOffset<'_> {
    fn pieces(&self, join: Join) -> Vec<Piece> {
        let count = self.spline.segments().len();
        let mut pieces = Vec::new();
        for segment in 0..count {
            pieces.push(Piece::Beside { segment });
            let end = self.spline.describe(Place { segment, t: 1.0 });
            let leaving = self.spline.segments()[(segment + 1) % count].tangent(0.0);
            let goes_on = self.spline.is_closed() || segment + 1 < count;
            let turn = end.tangent.perp_dot(leaving);
            if !goes_on || !is_corner(end.tangent, leaving) || turn * self.offset < 0.0 {
                continue;
            }
            let cosine = end.tangent.dot(leaving);
            let at = |position| OffsetPoint { position, distance: end.distance };
            let [before, after] = [end.tangent, leaving].map(|tangent| self.offset * right_of(tangent));
            if join == Join::Miter && 2.0 < (1.0 + cosine) * MITRE_LIMIT * MITRE_LIMIT {
                let tip = end.position + (before + after) / (1.0 + cosine);
                pieces.push(Piece::Line { from: at(end.position + before), to: tip });
                pieces.push(Piece::Line { from: at(tip), to: end.position + after });
            } else {
                let angle = libm::atan2(turn.abs(), cosine).copysign(self.offset);
                pieces.push(Piece::Arc { corner: at(end.position), radius: before, angle });
            }
        }
        pieces
    }

    fn at(&self, piece: &Piece, t: f64) -> OffsetPoint {
        match *piece {
            Piece::Beside { segment } => {
                let point = self.spline.describe(Place { segment, t });
                OffsetPoint { position: point.offset(self.offset), distance: point.distance }
            }
            Piece::Arc { corner, radius, angle } => {
                let (sine, cosine) = libm::sincos(angle * t);
                OffsetPoint { position: corner.position + radius * cosine + radius.perp() * sine, ..corner }
            }
            Piece::Line { from, to } => OffsetPoint { position: from.position + (to - from.position) * t, ..from },
        }
    }

    /// Where the offset of a segment stops and turns back, and halfway between such places.
    fn cusps(&self, segment: usize) -> Vec<f64> {
        let curve = &self.spline.segments()[segment];
        let speed = curve.speed_polynomial();
        let stretch: Polynomial = &(&speed * &speed) + &curve.turning_polynomial().scaled(self.offset);
        let cusps = stretch.sign_changes();
        let middles = cusps.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        let mut all: Vec<f64> = middles.chain(cusps.iter().copied()).collect();
        all.sort_by(f64::total_cmp);
        all
    }

    fn parameters(&self, piece: &Piece, count: &mut usize) -> Result<Vec<f64>> {
        // Between samples this close, another part of the curve cannot intrude by the tolerance.
        let reach = self.offset.abs();
        let longest = if reach > self.tolerance { (8.0 * reach * self.tolerance).sqrt() } else { f64::INFINITY };
        let position = |t| self.at(piece, t).position;
        let is_fine = |from: f64, to: f64| {
            let (start, chord) = (position(from), position(to) - position(from));
            let stray = |share: f64| {
                let inner = position(from + (to - from) * share) - start;
                inner.distance(chord * share_along(DVec2::ZERO, chord, inner))
            };
            chord.length() <= longest
                && [0.25, 0.5, 0.75].into_iter().all(|share| stray(share) <= 0.8 * self.tolerance + self.slack)
        };
        let mut ends = vec![1.0];
        if let Piece::Beside { segment } = piece {
            ends.extend(self.cusps(*segment).into_iter().rev());
        }
        let mut parameters = vec![0.0];
        while let Some(&end) = ends.last() {
            let start = parameters[parameters.len() - 1];
            if end - start <= FINEST_STEP || is_fine(start, end) {
                parameters.extend(ends.pop());
                *count += 1;
                check::at_most("points in an offset path", *count, limits::FLATTENED_POINTS)?;
            } else {
                ends.push((start + end) / 2.0);
            }
        }
        Ok(parameters)
    }

    fn is_kept(&self, piece: &Piece, t: f64) -> bool {
        self.spline.nearest(self.at(piece, t).position).offset.abs() >= self.offset.abs() - self.slack
    }

    fn kept_runs(&self, piece: &Piece, parameters: &[f64]) -> Vec<Vec<OffsetPoint>> {
        let mut runs: Vec<Vec<OffsetPoint>> = Vec::new();
        let mut before: Option<(f64, bool)> = None;
        for &t in parameters {
            let kept = self.is_kept(piece, t);
            match before {
                None if kept => runs.push(Vec::new()),
                Some((earlier, false)) if kept => runs.push(vec![self.boundary(piece, t, earlier)]),
                Some((earlier, true)) if !kept => {
                    runs.last_mut().into_iter().for_each(|run| run.push(self.boundary(piece, earlier, t)))
                }
                _ => {}
            }
            if kept && let Some(run) = runs.last_mut() {
                run.push(self.at(piece, t));
            }
            before = Some((t, kept));
        }
        runs
    }

    fn boundary(&self, piece: &Piece, mut kept: f64, mut cut: f64) -> OffsetPoint {
        while (kept - cut).abs() > f64::EPSILON {
            let middle = (kept + cut) / 2.0;
            *(if self.is_kept(piece, middle) { &mut kept } else { &mut cut }) = middle;
        }
        self.at(piece, kept)
    }
}

/// Joins each run to the one that starts within `gap` of its end.
fn chain(mut runs: Vec<Vec<OffsetPoint>>, gap: f64) -> Vec<TrimmedOffset> {
    type Start = rstar::primitives::GeomWithData<[f64; 2], usize>;

    runs.retain(|run| run.iter().any(|point| point.position.distance(run[0].position) > gap / 4.0));
    let starts = rstar::RTree::bulk_load(
        runs.iter().enumerate().map(|(index, run)| Start::new(run[0].position.into(), index)).collect(),
    );
    let mut next = vec![None; runs.len()];
    let mut is_followed_into = vec![false; runs.len()];
    for (index, run) in runs.iter().enumerate() {
        let near = starts.locate_within_distance(run[run.len() - 1].position.into(), gap * gap).map(|start| start.data);
        // Of several, the soonest along the curve.
        next[index] = near
            .filter(|other| !is_followed_into[*other])
            .min_by_key(|other| (other + runs.len() - index - 1) % runs.len());
        if let Some(other) = next[index] {
            is_followed_into[other] = true;
        }
    }
    let mut paths = Vec::new();
    let heads = (0..runs.len()).filter(|index| !is_followed_into[*index]);
    // Whatever is left after the open paths lies on loops.
    for first in heads.chain(0..runs.len()).collect::<Vec<_>>() {
        let mut points: Vec<OffsetPoint> = Vec::new();
        let mut link = Some(first);
        while let Some(index) = link.filter(|index| !runs[*index].is_empty()) {
            let skipped = usize::from(!points.is_empty());
            points.extend(runs[index].drain(..).skip(skipped));
            link = next[index];
        }
        points.dedup_by_key(|point| point.position);
        if points.len() > 1 + usize::from(link.is_some()) {
            if link.is_some() {
                let last = points.len() - 1;
                points[last].position = points[0].position;
            }
            paths.push(TrimmedOffset { points, closed: link.is_some() });
        }
    }
    paths
}
