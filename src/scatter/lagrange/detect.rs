//! Finds which of the three layouts some samples have.

use std::sync::Arc;

use glam::DVec2;

use super::{LagrangeGrid, LagrangeLines, LagrangeTriangle, Line, check_degree};
use crate::scatter::{Interpolant, Samples};
use crate::{Error, Result};

/// A sample is at a node if it is within this share of the set's size, which allows for six digits in a file.
const TOLERANCE: f64 = 1e-5;

struct Layout<'a> {
    samples: &'a Samples,
    near: f64,
}

pub(in crate::scatter) fn detect(samples: &Samples) -> Result<Arc<dyn Interpolant>> {
    let layout = Layout { samples, near: TOLERANCE * samples.bounds().size().length() };
    layout.as_grid().or_else(|| layout.as_triangular()).unwrap_or(Err(Error::Unsolvable(
        "Lagrange interpolation needs samples on a full rectangular grid, on a triangular lattice, or at all \
         the crossings of some lines",
    )))
}

impl Layout<'_> {
    /// The heights at some nodes, if each has a sample.
    fn heights_at(&self, nodes: impl IntoIterator<Item = DVec2>) -> Option<Vec<f64>> {
        let height = |node: DVec2| {
            let found = *self.samples.index().nearest(&node, 1).first()?;
            (found.measure.sqrt() <= 4.0 * self.near).then(|| self.samples.points()[found.index].z)
        };
        nodes.into_iter().map(height).collect()
    }

    fn as_grid(&self) -> Option<Result<Arc<dyn Interpolant>>> {
        let [xs, ys] = [0, 1].map(|axis| {
            let mut knots: Vec<f64> = self.samples.points().iter().map(|point| point[axis]).collect();
            knots.sort_by(f64::total_cmp);
            knots.dedup_by(|next, kept| *next - *kept <= self.near);
            knots
        });
        (xs.len() * ys.len() == self.samples.points().len()).then_some(())?;
        let heights = self.heights_at(ys.iter().flat_map(|y| xs.iter().map(|x| DVec2::new(*x, *y))))?;
        Some(LagrangeGrid::new(xs, ys, heights).map(|grid| Arc::new(grid) as _))
    }

    /// Both other layouts have (n + 1)(n + 2) / 2 samples for degree n. A lattice has three lines that hold
    /// n + 1 of them, and a network n + 2.
    fn as_triangular(&self) -> Option<Result<Arc<dyn Interpolant>>> {
        let count = self.samples.points().len();
        let degree = (1..count).take_while(|n| n * n < 2 * count).find(|n| (n + 1) * (n + 2) == 2 * count)?;
        if let Err(error) = check_degree(degree) {
            return Some(Err(error));
        }
        let lines = self.full_lines(degree + 1);
        if let [a, b, c] = lines[..] {
            let corners = [a.crossing(&b)?, b.crossing(&c)?, c.crossing(&a)?];
            let heights = self.heights_at(LagrangeTriangle::nodes(corners, degree).ok()?)?;
            return Some(LagrangeTriangle::new(corners, degree, heights).map(|triangle| Arc::new(triangle) as _));
        }
        (lines.len() == degree + 2).then_some(())?;
        let heights = self.heights_at(LagrangeLines::crossings(&lines).ok()?)?;
        Some(LagrangeLines::new(lines, heights).map(|network| Arc::new(network) as _))
    }

    /// The lines that hold `count` samples, each drawn through the outermost two.
    fn full_lines(&self, count: usize) -> Vec<Line> {
        let positions: Vec<DVec2> = self.samples.points().iter().map(|point| point.truncate()).collect();
        let full = |first: DVec2, second: DVec2| {
            let line = Line::through(first, second).ok()?;
            let on_it = || positions.iter().filter(|position| line.side(**position).abs() <= self.near);
            let is_between = |position: &DVec2| (*position - first).dot(*position - second) <= 0.0;
            (on_it().count() == count && on_it().all(is_between)).then_some(line)
        };
        let pairs =
            positions.iter().enumerate().flat_map(|(index, a)| positions[..index].iter().map(move |b| (*a, *b)));
        pairs.filter_map(|(first, second)| full(first, second)).collect()
    }
}
