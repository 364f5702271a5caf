//! One system for all the values on one part of a mesh, as in the paper.

use glam::DVec3;

use super::distances::{Surveyor, Sweep};
use super::{Estimate, SurfaceBasis};
use crate::numeric::{Matrix, median};
use crate::surface::topology::Place;
use crate::{Error, Monitor, Result};

/// The first width tried, in spacings, and the step by which it shrinks. Wider ones sharpen the creases.
const WIDEST: f64 = 0.92;
const SHRINK: f64 = 0.9;
const TRIES: usize = 200;
/// The least eigenvalue of a matrix that is safe. By surface distance, wide kernels have negative ones, and
/// near where one passes zero the surface swings without bound.
const SAFE: f64 = 0.004;
/// The largest miss at a site, as a share of the values' range, that still counts as solved.
const SOLVED: f64 = 1e-8;

pub(super) struct Whole {
    basis: SurfaceBasis,
    /// The sites on this part.
    sweeps: Vec<Sweep>,
    width: f64,
    /// For each of them.
    weights: Vec<DVec3>,
    constant: DVec3,
}

/// Covariances, or distances, between sites.
struct Table {
    count: usize,
    entries: Vec<f64>,
}

impl Table {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.count)
    }

    fn covariances(&self, basis: &SurfaceBasis, width: f64) -> Self {
        let entry = |(index, distance): (usize, &f64)| {
            basis.model.at(distance / width) + if index % (self.count + 1) == 0 { basis.nugget } else { 0.0 }
        };
        Self { count: self.count, entries: self.entries.iter().enumerate().map(entry).collect() }
    }

    fn is_safe(&self) -> bool {
        let shifted = nalgebra::DMatrix::from_fn(self.count, self.count, |row, column| {
            self.entries[row * self.count + column] - if row == column { SAFE } else { 0.0 }
        });
        shifted.cholesky().is_some()
    }

    fn safe_width(&self, basis: &SurfaceBasis) -> f64 {
        let to_third = |row: &[f64]| {
            let mut row = row.to_vec();
            *row.select_nth_unstable_by(3.min(self.count - 1), f64::total_cmp).1
        };
        let widest = (WIDEST * basis.model.usual_width() * median(self.rows().map(to_third).collect()))
            .max(crate::limits::SHORTEST);
        let widths: Vec<f64> = std::iter::successors(Some(widest), |width| Some(width * SHRINK)).take(TRIES).collect();
        widths[widths.partition_point(|width| !self.covariances(basis, *width).is_safe()).min(TRIES - 1)]
    }
}

impl Whole {
    /// `own` names the sites that are on this part.
    pub fn fit(surveyor: &Surveyor, own: &[usize], values: &[DVec3], basis: SurfaceBasis) -> Result<Self> {
        let (count, places) = (own.len(), own.iter().map(|site| surveyor.sites[*site]).collect::<Vec<_>>());
        let sweeps = |radius: f64| own.iter().map(|&site| Sweep { site, radius }).collect::<Vec<_>>();
        let mut distances = Table { count, entries: Vec::with_capacity(count * count) };
        surveyor.survey(
            &sweeps(basis.width.map_or(f64::INFINITY, |width| width * basis.model.reach())),
            &places,
            |_, hits| {
                let start = distances.entries.len();
                distances.entries.resize(start + count, f64::INFINITY);
                hits.iter().for_each(|hit| distances.entries[start + hit.point as usize] = hit.distance);
            },
        )?;
        let width = basis.width.unwrap_or_else(|| distances.safe_width(&basis));
        let values: Vec<DVec3> = own.iter().map(|site| values[*site]).collect();
        let (weights, constant) = solve(&distances.covariances(&basis, width), &values, &basis, surveyor.monitor)?;
        Ok(Self { basis, sweeps: sweeps(width * basis.model.reach()), width, weights, constant })
    }

    pub fn sites(&self) -> usize {
        self.sweeps.len()
    }

    pub fn at(&self, surveyor: &Surveyor, points: &[Place]) -> Result<Vec<Estimate>> {
        let mut estimates = vec![Estimate { value: self.constant, ..Estimate::default() }; points.len()];
        let mut weights = self.weights.iter();
        surveyor.survey(&self.sweeps, points, |_, hits| {
            let weight = weights.next().copied().unwrap_or_default();
            for hit in hits {
                let (estimate, r) = (&mut estimates[hit.point as usize], hit.distance / self.width);
                estimate.value += weight * self.basis.model.at(r);
                estimate.lean(weight * self.basis.model.slope(r) / self.width, hit.away);
            }
        })?;
        Ok(estimates)
    }
}

/// The matrix need not be definite, so the solve pivots and its result is checked.
fn solve(
    covariances: &Table,
    values: &[DVec3],
    basis: &SurfaceBasis,
    monitor: &Monitor,
) -> Result<(Vec<DVec3>, DVec3)> {
    let count = values.len();
    let mut matrix = Matrix::zero(count + 1);
    for (index, row) in covariances.rows().enumerate() {
        matrix.row_mut(index)[..count].copy_from_slice(row);
        matrix.row_mut(index)[count] = 1.0;
        matrix.row_mut(count)[index] = basis.model.balance(row);
    }
    let factors = matrix.factor(monitor)?;
    let parts = [0, 1, 2].map(|part| {
        let mut unknowns: Vec<f64> = values.iter().map(|value| value[part] - values[0][part]).chain([0.0]).collect();
        factors.solve(&mut unknowns);
        unknowns
    });
    let mut weights: Vec<DVec3> =
        (0..=count).map(|index| DVec3::from(parts.each_ref().map(|part| part[index]))).collect();
    let level = weights.pop().unwrap_or_default();
    let range = values.iter().map(|value| value.distance(values[0])).fold(0.0, f64::max);
    let is_met = |(row, value): (&[f64], &DVec3)| {
        let sum: DVec3 = row.iter().zip(&weights).map(|(covariance, weight)| *weight * *covariance).sum();
        (sum + level).distance(*value - values[0]) <= SOLVED * range
    };
    match covariances.rows().zip(values).all(is_met) {
        true => Ok((weights, level + values[0])),
        false => {
            Err(Error::Unsolvable("no surface of this width passes through the values: narrow it, or add a nugget"))
        }
    }
}
