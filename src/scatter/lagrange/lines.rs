use glam::DVec2;

use super::{Jet, check_degree, checked_heights};
use crate::{Error, Result, check, limits};

/// An endless straight line on the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    point: DVec2,
    normal: DVec2,
}

impl Line {
    /// The line through two distinct points.
    pub fn through(first: impl Into<DVec2>, second: impl Into<DVec2>) -> Result<Self> {
        let (first, second) = (first.into(), second.into());
        [first, second].into_iter().try_for_each(|point| check::point("a point of a line", point))?;
        check::positive("the distance between a line's points", first.distance(second))?;
        Ok(Self { point: first, normal: (second - first).perp().normalize() })
    }

    /// The distance to a position, positive on its left.
    pub(super) fn side(&self, position: DVec2) -> f64 {
        self.normal.dot(position - self.point)
    }

    pub(super) fn crossing(&self, other: &Self) -> Option<DVec2> {
        let along = self.normal.perp();
        let sine = other.normal.dot(along);
        (sine.abs() > 1e-9).then(|| self.point - along * other.side(self.point) / sine)
    }
}

/// The polynomial of degree n − 2 through heights at all the crossings of n lines.
#[derive(Clone, Debug, PartialEq)]
pub struct LagrangeLines {
    lines: Vec<Line>,
    crossings: Vec<DVec2>,
    heights: Vec<f64>,
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| [first, second]))
}

impl LagrangeLines {
    /// Where the lines cross: the first with each later one, then the second with each later one, and so on.
    /// No two may be parallel, and no three may meet.
    pub fn crossings(lines: &[Line]) -> Result<Vec<DVec2>> {
        check::at_least("lines", lines.len(), 2)?;
        check_degree(lines.len() - 2)?;
        let crossings: Option<Vec<DVec2>> = pairs(lines.len()).map(|[a, b]| lines[a].crossing(&lines[b])).collect();
        let crossings = crossings.ok_or(Error::Unsolvable("two of the lines are parallel"))?;
        let near = (1e-9 * crate::Bounds::of(crossings.iter().copied()).size().length()).max(limits::SHORTEST);
        if pairs(crossings.len()).any(|[a, b]| crossings[a].distance(crossings[b]) < near) {
            return Err(Error::Unsolvable("three of the lines meet in one point"));
        }
        Ok(crossings)
    }

    /// Takes the lines, and a height for each of their [`crossings`](Self::crossings) in turn.
    pub fn new(lines: impl Into<Vec<Line>>, heights: impl IntoIterator<Item = f64>) -> Result<Self> {
        let lines = lines.into();
        let crossings = Self::crossings(&lines)?;
        Ok(Self { heights: checked_heights(heights, crossings.len())?, lines, crossings })
    }

    pub(super) fn jet(&self, position: DVec2) -> Jet {
        let basis =
            pairs(self.lines.len()).zip(&self.crossings).map(|(pair, crossing)| {
                let others = self.lines.iter().enumerate().filter(|(index, _)| !pair.contains(index));
                Jet::product(others.map(|(_, line)| {
                    Jet { value: line.side(position), gradient: line.normal }.over(line.side(*crossing))
                }))
            });
        Jet::combine(basis, &self.heights)
    }
}
