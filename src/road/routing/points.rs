//! Chooses the few stations of a line through which a spline follows all of it.

use std::ops::Range;

use super::line::Line;
use super::rules::Rules;
use crate::Result;
use crate::curve::{CenterLine, PhSpline, Waypoint};

/// The spline may stray from the line by this many widths.
const TOLERANCE: f64 = 0.2;
/// A point is tried without by solving the spline through this many to either side, and checking this many spans.
const CONTEXT: usize = 5;
const CHECKED: usize = 3;

/// The stations that a spline passes through, in order. They begin with the line's first and end with its last.
pub(super) struct Knots<'a> {
    line: &'a Line,
    distances: Vec<f64>,
    rules: &'a Rules,
    pub stations: Vec<usize>,
}

impl<'a> Knots<'a> {
    /// `needed` says for each station whether it must be one.
    pub fn choose(line: &'a Line, needed: &[bool], rules: &'a Rules) -> Result<Self> {
        let stations = (0..needed.len()).filter(|station| needed[*station]).collect();
        let mut knots = Self { line, distances: line.distances(), rules, stations };
        knots.seed();
        knots.add_until_it_fits()?;
        knots.drop_the_needless(needed)?;
        knots.add_until_it_fits()?;
        Ok(knots)
    }

    pub fn spline(&self) -> Result<PhSpline> {
        self.spline_through(&self.stations, self.line.closed)
    }

    fn spline_through(&self, stations: &[usize], closed: bool) -> Result<PhSpline> {
        let points: Vec<Waypoint> =
            stations.iter().map(|station| self.line.stations[*station].position().into()).collect();
        PhSpline::center_line(&points, closed, CenterLine::Fair)
    }

    /// Puts one wherever the line has turned through a radian, so that the first spline is nothing wild.
    fn seed(&mut self) {
        let mut turned = 0.0;
        for station in 1..self.line.stations.len() - 1 {
            turned += self.line.heading(station - 1).distance(self.line.heading(station));
            if turned > 1.0 {
                self.stations.push(station);
                turned = 0.0;
            }
        }
        self.stations.sort_unstable();
        self.stations.dedup();
    }

    fn add_until_it_fits(&mut self) -> Result<()> {
        loop {
            let spline = self.spline()?;
            let mut added = Vec::new();
            for span in 0..self.stations.len() - 1 {
                if !self.fits(&spline, &self.stations, span) {
                    added.extend(self.split_at_or_beside(span));
                }
            }
            if added.is_empty() {
                return Ok(());
            }
            self.stations.extend(added);
            self.stations.sort_unstable();
            self.stations.dedup();
        }
    }

    /// The station in the middle of a span. If there is none, the fault lies with the longer span beside it.
    fn split_at_or_beside(&self, span: usize) -> Option<usize> {
        let middle = |span: usize| {
            let [from, to] = [*self.stations.get(span)?, *self.stations.get(span + 1)?];
            (to - from > 1).then_some(from.midpoint(to))
        };
        middle(span).or_else(|| middle(span.checked_sub(1)?)).or_else(|| middle(span + 1))
    }

    fn drop_the_needless(&mut self, needed: &[bool]) -> Result<()> {
        let mut knot = 1;
        while knot + 1 < self.stations.len() {
            if !needed[self.stations[knot]] && self.can_do_without(knot)? {
                self.stations.remove(knot);
            } else {
                knot += 1;
            }
        }
        Ok(())
    }

    fn can_do_without(&self, knot: usize) -> Result<bool> {
        let first = knot.saturating_sub(CONTEXT);
        let mut near = self.stations[first..(knot + CONTEXT + 1).min(self.stations.len())].to_vec();
        near.remove(knot - first);
        // A circuit needs three points, and its ends are judged only with all of it.
        if self.line.closed && (knot <= CHECKED || knot + CHECKED + 1 >= self.stations.len()) {
            return Ok(false);
        }
        let spline = self.spline_through(&near, false)?;
        let merged = knot - first - 1;
        let spans: Range<usize> = (merged + 1).saturating_sub(CHECKED)..(merged + CHECKED).min(near.len() - 1);
        Ok(self.fits(&spline, &near, merged) && spans.into_iter().all(|span| self.fits(&spline, &near, span)))
    }

    /// Whether a span of the spline through some stations keeps near the line, and within the least radius.
    fn fits(&self, spline: &PhSpline, knots: &[usize], span: usize) -> bool {
        let [first, last] = [knots[span], knots[span + 1]];
        let start = spline.waypoint_distances()[span];
        let end =
            spline.waypoint_distances().get(span + 1).copied().filter(|end| *end > start).unwrap_or(spline.length());
        let stretch = (end - start) / (self.distances[last] - self.distances[first]);
        for station in first + 1..last {
            let on_spline = spline.position_at(start + stretch * (self.distances[station] - self.distances[first]));
            if on_spline.distance(self.line.stations[station].position()) > TOLERANCE * self.rules.width {
                return false;
            }
        }
        spline.sharpest_curvature_between(start, end) * self.rules.min_radius <= 1.0
    }
}
