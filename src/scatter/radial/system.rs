//! The dense system of one radial surface, and the surface that solves it.

use glam::{DVec2, DVec3};

use super::Kernel;
use super::trend::Trend;
use crate::numeric::lanes::{self, WIDTH, dot, vectorised};
use crate::numeric::{Factors, Matrix};
use crate::scatter::Interpolant;
use crate::scatter::interpolant::alone;
use crate::scatter::samples::Span;
use crate::scatter::sites::{Core, Sites};
use crate::{Error, Monitor, Result};

/// The rounding error, as a share of the range of heights, with which a surface still counts as solved.
const SOLVED: f64 = 1e-6;
/// The same where the shape is ours to choose. Shapes near the edge of solvable swing between samples.
const WELL_SOLVED: f64 = 1e-10;
/// How often a shape that is ours to choose is halved before giving up.
const HALVINGS: usize = 24;
/// Kernel values worked out in one run, few enough to stay in the nearest cache.
const BATCH: usize = 1024;

/// A radial surface's settings, with nothing left to choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Radial {
    pub kernel: Kernel,
    pub width: Width,
    pub degree: usize,
    pub smoothing: f64,
}

/// The kernel's shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Width {
    Given(f64),
    /// This, or less if it cannot be solved.
    AtMost(f64),
    /// This many spacings of the samples at hand, or less if it cannot be solved.
    Spacings(f64),
}

/// A factored system. Its sites are centred and scaled, which keeps it well conditioned.
pub struct System {
    kernel: Kernel,
    center: DVec2,
    unit: f64,
    sites: Sites,
    trend: Trend,
    factors: Factors,
    largest_entry: f64,
}

pub struct RadialSurface {
    kernel: Kernel,
    center: DVec2,
    unit: f64,
    /// Their heights are the weights. They are padded to whole vectors.
    sites: Sites,
    trend: Trend,
    coefficients: Vec<f64>,
    level: f64,
}

struct Solution {
    system: System,
    /// A weight for each sample, then a coefficient for each term.
    unknowns: Vec<f64>,
    level: f64,
}

impl Radial {
    pub fn fit(&self, points: &[DVec3], monitor: &Monitor) -> Result<RadialSurface> {
        let Solution { system, mut unknowns, level } = self.solve(points, HALVINGS, monitor)?;
        let System { kernel, center, unit, mut sites, trend, .. } = system;
        let coefficients = unknowns.split_off(points.len());
        sites.z = unknowns;
        for coordinate in [&mut sites.x, &mut sites.y, &mut sites.z] {
            coordinate.reserve_exact(WIDTH);
            coordinate.resize(points.len().next_multiple_of(WIDTH), 0.0);
        }
        Ok(RadialSurface { kernel, center, unit, sites, trend, coefficients, level })
    }

    pub fn system(&self, points: &[DVec3], monitor: &Monitor) -> Result<System> {
        Ok(self.solve(points, HALVINGS, monitor)?.system)
    }

    /// The sum of the squared errors at the first `count` samples when each in turn is left out, by
    /// Rippa's formula (1999), which needs no further fits.
    pub fn left_out_error(&self, points: &[DVec3], count: usize, monitor: &Monitor) -> Result<f64> {
        let Solution { system, unknowns, .. } = self.solve(points, 0, monitor)?;
        let error = |index: usize| unknowns[index] / system.factors.inverse_diagonal(index);
        Ok((0..count).map(error).map(|error| error * error).sum())
    }

    fn solve(&self, points: &[DVec3], halvings: usize, monitor: &Monitor) -> Result<Solution> {
        let (core, span) = (Core::of(points), Span::of(points));
        let (mut unit, halvings, tolerance) = match self.width {
            _ if self.kernel.order().is_some() => (core.radius, 0, SOLVED),
            Width::Given(shape) => (shape, 0, SOLVED),
            Width::AtMost(shape) => (shape, halvings, WELL_SOLVED),
            Width::Spacings(count) => (count * core.spacing, halvings, WELL_SOLVED),
        };
        let mut wider = f64::INFINITY;
        for _ in 0..=halvings {
            let system = self.factor(points, core.center, unit, monitor)?;
            let mut unknowns: Vec<f64> = points.iter().map(|point| point.z - span.middle()).collect();
            unknowns.resize(points.len() + system.trend.len(), 0.0);
            system.factors.solve(&mut unknowns);
            // The factors are backward stable, so this also bounds the miss at the samples.
            let (weights, coefficients) = unknowns.split_at(points.len());
            let rounding = f64::EPSILON
                * (system.largest_entry * dot(weights, weights).sqrt() + dot(coefficients, coefficients).sqrt());
            // Kernels that grow with distance gain nothing by narrowing past some point.
            let tolerance = if rounding > 0.7 * std::mem::replace(&mut wider, rounding) { SOLVED } else { tolerance };
            if rounding <= tolerance * span.relief() {
                return Ok(Solution { system, unknowns, level: span.middle() });
            }
            unit /= 2.0;
        }
        Err(Error::Unsolvable(match self.width {
            Width::Given(_) if self.kernel.order().is_none() => {
                "the shape or range is too wide for samples this close: narrow it, or add smoothing or a nugget"
            }
            _ => "this kernel cannot pass through samples so unevenly spaced: add smoothing, or use the thin plate",
        }))
    }

    fn factor(&self, points: &[DVec3], center: DVec2, unit: f64, monitor: &Monitor) -> Result<System> {
        let mut sites = Sites::of(points);
        lanes::map(&mut sites.x, |x| (x - center.x) / unit);
        lanes::map(&mut sites.y, |y| (y - center.y) / unit);
        let (count, trend) = (points.len(), Trend::new(&sites, self.degree));
        let ridge = self.smoothing / libm::pow(unit, self.kernel.order().unwrap_or(0).into());

        let mut matrix = Matrix::zero(count + trend.len());
        // Whole vectors are quicker than a row with a ragged end.
        let mut values = vec![0.0; count.next_multiple_of(WIDTH)];
        vectorised!(for row in 0..count {
            sites.squared_distances(sites.position(row), &mut values);
            self.kernel.apply(&mut values);
            values[row] += ridge;
            matrix.row_mut(row)[..count].copy_from_slice(&values[..count]);
            values[count..].fill(0.0);
        });
        for row in 0..count {
            for (term, value) in (count..).zip(trend.terms(sites.position(row))) {
                matrix.row_mut(row)[term] = value;
                matrix.row_mut(term)[row] = value;
            }
        }
        let across = crate::Bounds::of((0..count).map(|index| sites.position(index))).size().length();
        let largest_entry = self.kernel.at(across).abs().max(1.0);
        let factors = matrix.factor(monitor)?;
        Ok(System { kernel: self.kernel, center, unit, sites, trend, factors, largest_entry })
    }
}

impl System {
    /// How much of the kernel's value at zero the samples account for at a position.
    pub fn explained(&self, position: DVec2) -> f64 {
        let at = (position - self.center) / self.unit;
        let mut values = vec![0.0; self.sites.len()];
        vectorised!({
            self.sites.squared_distances(at, &mut values);
            self.kernel.apply(&mut values);
        });
        values.extend(self.trend.terms(at));
        let mut weights = values.clone();
        self.factors.solve(&mut weights);
        dot(&weights, &values)
    }
}

impl Interpolant for RadialSurface {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let (count, scale) = (self.sites.len(), 1.0 / self.unit);
        let together = (BATCH / count).clamp(1, positions.len().max(1));
        let mut values = vec![0.0; together * count];
        vectorised!(for (positions, heights) in positions.chunks(together).zip(heights.chunks_mut(together)) {
            for (position, values) in positions.iter().zip(values.chunks_exact_mut(count)) {
                self.sites.squared_distances((*position - self.center) * scale, values);
            }
            self.kernel.apply(&mut values[..positions.len() * count]);
            for ((position, height), values) in positions.iter().zip(heights).zip(values.chunks_exact(count)) {
                *height = dot(values, &self.sites.z);
                for (term, coefficient) in self.trend.terms((*position - self.center) * scale).zip(&self.coefficients) {
                    *height += term * coefficient;
                }
                *height += self.level;
            }
        });
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        let at = (position - self.center) / self.unit;
        let pull = |index: usize| {
            let offset = at - self.sites.position(index);
            offset.normalize_or_zero() * self.kernel.slope(offset.length()) * self.sites.z[index]
        };
        let tilt = self.trend.gradients(at).zip(&self.coefficients).map(|(gradient, factor)| gradient * *factor);
        (0..self.sites.len()).map(pull).chain(tilt).sum::<DVec2>() / self.unit
    }
}
