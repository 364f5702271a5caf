//! The knots and scaling factors that all the curves along one direction share.

use std::fmt::Display;

use crate::{Result, check};

/// Reached only when one interval is nearly the whole axis and its factor nearly 1.
const MAX_DEPTH: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    /// From 0 to 1.
    knots: Vec<f64>,
    factors: Vec<f64>,
    even: bool,
}

/// A place on an axis: an interval, and the share of it that lies before the place.
#[derive(Clone, Copy)]
pub struct Address {
    pub interval: usize,
    pub within: f64,
}

impl Axis {
    /// An axis of `count` knots, at least two, with no roughness yet.
    pub fn new(name: &str, count: usize, knots: Option<&[f64]>) -> Result<Self> {
        let even: Vec<f64> = (0..count).map(|index| index as f64 / (count - 1) as f64).collect();
        let mut axis = Self { knots: even, factors: vec![0.0; count - 1], even: true };
        let Some(knots) = knots else { return Ok(axis) };
        check::count(format_args!("{name}s"), knots.len(), count)?;
        for (index, knot) in knots.iter().enumerate() {
            check::finite(format_args!("{name} {index}"), *knot)?;
        }
        let span = knots[count - 1] - knots[0];
        if let Some(index) = (1..count).find(|&index| knots[index] - knots[index - 1] <= 1e-9 * span.abs()) {
            return Err(check::bad_number(
                format_args!("{name} {index}"),
                knots[index],
                "greater than the knot before it",
            ));
        }
        let unit: Vec<f64> = knots.iter().map(|knot| (knot - knots[0]) / span).collect();
        if unit.iter().zip(&axis.knots).any(|(given, even)| (given - even).abs() > 1e-14) {
            axis = Self { knots: unit, even: false, ..axis };
        }
        Ok(axis)
    }

    pub fn with_factors(self, name: impl Display, factors: Vec<f64>) -> Result<Self> {
        check::count(format_args!("{name}s"), factors.len(), self.intervals())?;
        match factors.iter().position(|factor| !is_contraction(*factor)) {
            Some(index) => Err(not_a_contraction(format_args!("{name} {index}"), factors[index])),
            None => Ok(Self { factors, ..self }),
        }
    }

    pub fn with_factor(self, factor: f64) -> Result<Self> {
        if !is_contraction(factor) {
            return Err(not_a_contraction("the scaling factor", factor));
        }
        Ok(Self { factors: vec![factor; self.intervals()], ..self })
    }

    pub fn with_dimension(self, dimension: f64) -> Result<Self> {
        if !(1.0..2.0).contains(&dimension) {
            let expected = "at least 1 and below 2 (that of a curve: the surface's is one more)";
            return Err(check::bad_number("the box dimension", dimension, expected));
        }
        // A single interval is straight whatever its factor, and the formula would give it 1.
        let factor = if self.intervals() == 1 {
            0.0
        } else {
            1.0 / self.widths().map(|width| libm::pow(width, dimension - 1.0)).sum::<f64>()
        };
        self.with_factor(factor)
    }

    /// The root D of Σ |dₙ| aₙ^(D−1) = 1, or 1 where there is none above it.
    pub fn dimension(&self) -> f64 {
        let sum = |dimension: f64| {
            self.widths()
                .zip(&self.factors)
                .map(|(width, factor)| factor.abs() * libm::pow(width, dimension - 1.0))
                .sum::<f64>()
        };
        let (mut low, mut high) = (1.0, 2.0);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = (low + high) / 2.0;
            *(if sum(middle) > 1.0 { &mut low } else { &mut high }) = middle;
        }
        low
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    pub fn intervals(&self) -> usize {
        self.knots.len() - 1
    }

    fn widths(&self) -> impl Iterator<Item = f64> {
        self.knots.windows(2).map(|pair| pair[1] - pair[0])
    }

    pub fn address(&self, t: f64) -> Address {
        let interval = self.knots[1..self.intervals()].partition_point(|knot| *knot <= t);
        let (start, end) = (self.knots[interval], self.knots[interval + 1]);
        Address { interval, within: (t - start) / (end - start) }
    }

    /// The curve through `heights` at `t`, from 0 to 1.
    ///
    /// The curve is its polyline, plus a scaled copy in each interval of its own departure from
    /// its chord. Each step into a copy magnifies the rounding of `t`, so a place within rounding
    /// of a knot is taken to be that knot, where the copies end.
    pub fn height(&self, heights: &[f64], mut t: f64) -> f64 {
        let mut height = chord(heights, t);
        let (mut weight, mut rounding) = (1.0, f64::EPSILON);
        for _ in 0..MAX_DEPTH {
            let Address { interval, within } = self.address(t);
            rounding = rounding / (self.knots[interval + 1] - self.knots[interval]) + f64::EPSILON;
            if within.min(1.0 - within) <= rounding {
                let knot = interval + usize::from(within > 0.5);
                return height + weight * (heights[knot] - chord(heights, self.knots[knot]));
            }
            height += weight * (chord(&heights[interval..=interval + 1], within) - chord(heights, t));
            weight *= self.factors[interval];
            t = within;
        }
        height
    }

    /// The curve through `heights` at `count` even steps, both ends included.
    pub fn sample(&self, heights: &[f64], count: usize) -> Vec<f64> {
        let steps = count - 1;
        let t = |index: usize| index as f64 / steps as f64;
        if !self.even {
            return (0..count).map(|index| self.height(heights, t(index))).collect();
        }
        // On even knots a sample's place in its interval is another sample, exactly. So the
        // departures from the chord form chains that end in cycles, which have a closed form.
        let link = |index: usize| {
            let interval = (index * self.intervals() / steps).min(self.intervals() - 1);
            let next = index * self.intervals() - interval * steps;
            let own = chord(&heights[interval..=interval + 1], t(next)) - chord(heights, t(index));
            Link { next, own, factor: self.factors[interval] }
        };
        let departures = solve_chains(&(0..count).map(link).collect::<Vec<_>>());
        departures.iter().enumerate().map(|(index, departure)| chord(heights, t(index)) + departure).collect()
    }
}

fn is_contraction(factor: f64) -> bool {
    factor.abs() < 1.0
}

fn not_a_contraction(what: impl Display, factor: f64) -> crate::Error {
    check::bad_number(what, factor, "above -1 and below 1")
}

/// The straight line from the first height to the last, exact at both.
fn chord(heights: &[f64], t: f64) -> f64 {
    heights[0] * (1.0 - t) + heights[heights.len() - 1] * t
}

/// value = `own` + `factor` × the value at `next`.
struct Link {
    next: usize,
    own: f64,
    factor: f64,
}

fn solve_chains(links: &[Link]) -> Vec<f64> {
    let mut values = vec![0.0; links.len()];
    let mut seen = vec![false; links.len()];
    let mut chain = Vec::new();
    for mut index in 0..links.len() {
        while !seen[index] {
            seen[index] = true;
            chain.push(index);
            index = links[index].next;
        }
        if let Some(entry) = chain.iter().position(|member| *member == index) {
            let (mut sum, mut weight) = (0.0, 1.0);
            for member in &chain[entry..] {
                sum += weight * links[*member].own;
                weight *= links[*member].factor;
            }
            values[index] = sum / (1.0 - weight);
        }
        while let Some(member) = chain.pop() {
            let link = &links[member];
            values[member] = link.own + link.factor * values[link.next];
        }
    }
    values
}
