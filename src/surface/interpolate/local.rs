//! For many values: a small system at each point, of the sites nearest to it.
//!
//! By surface distance such a system can be singular, which would put spikes in the surface. So it is solved
//! by least squares, with a cost on each site's weight that grows from nothing at the point to no end at the
//! first site left out. Sites then come and go without a step, and the values are still met.

use glam::DVec3;
use rayon::prelude::*;

use super::distances::{Surveyor, Sweep};
use super::{Estimate, SurfaceBasis};
use crate::numeric::Matrix;
use crate::numeric::lanes::dot;
use crate::surface::geodesic::nearest_by_edges;
use crate::surface::topology::Place;
use crate::{Monitor, Result};

/// Sites in each system. With the two other unknowns, they fill three vectors.
pub(super) const NEAREST: usize = 22;
/// Sites that each vertex lists by the way along edges, which ranks them only roughly.
const LISTED: usize = 32;
/// The automatic width, over the distance to the first site left out. Narrower ones dimple the surface.
const WIDTH: f64 = 1.2;
/// The cost on the weight of a site that is 0.7 of that distance away.
const FADE: f64 = 0.08;
/// Points whose nearest sites are held at once.
const POINTS_AT_ONCE: usize = 1 << 17;

pub(super) struct Local {
    basis: SurfaceBasis,
    values: Vec<DVec3>,
    /// For each vertex, the sites that may be among the nearest to a point beside it.
    listed: Vec<Vec<u32>>,
    /// For each site, how far away a point can be and still have it among the nearest.
    reaches: Vec<f64>,
    /// For each site, the distances to those within twice that, in the order of their numbers.
    apart: Vec<Vec<(u32, f64)>>,
}

#[derive(Clone, Copy)]
struct Near {
    site: u32,
    distance: f64,
    away: glam::Vec3,
}

impl Local {
    pub fn fit(surveyor: &Surveyor, values: Vec<DVec3>, basis: SurfaceBasis) -> Result<Self> {
        let mesh = surveyor.mesh;
        let nearest = nearest_by_edges(mesh, surveyor.sites, LISTED, surveyor.monitor)?;
        let mut reaches = vec![0.0; values.len()];
        for (vertex, listed) in (0..).zip(&nearest).filter(|(_, listed)| !listed.is_empty()) {
            let longest_edge = mesh
                .neighbors(vertex)
                .map(|other| mesh.position(other).distance(mesh.position(vertex)))
                .fold(0.0, f64::max);
            let reach = listed[NEAREST.min(listed.len() - 1)].distance + 0.6 * longest_edge;
            listed.iter().for_each(|near| reaches[near.site as usize] = reach.max(reaches[near.site as usize]));
        }
        let sweeps: Vec<Sweep> =
            reaches.iter().enumerate().map(|(site, reach)| Sweep { site, radius: 1.7 * reach }).collect();
        let mut apart = Vec::with_capacity(values.len());
        surveyor.survey(&sweeps, surveyor.sites, |_, hits| {
            let mut row: Vec<(u32, f64)> = hits.iter().map(|hit| (hit.point, hit.distance)).collect();
            row.sort_unstable_by_key(|(site, _)| *site);
            apart.push(row);
        })?;
        let listed = nearest.into_iter().map(|listed| listed.into_iter().map(|near| near.site).collect()).collect();
        Ok(Self { basis, values, listed, reaches, apart })
    }

    pub fn at(&self, surveyor: &Surveyor, points: &[Place], with_gradients: bool) -> Result<Vec<Estimate>> {
        let mut estimates = Vec::with_capacity(points.len());
        for points in points.chunks(POINTS_AT_ONCE) {
            let mut is_near = vec![false; self.values.len()];
            let corners = points.iter().flat_map(|point| surveyor.mesh.corners_of(*point));
            corners.flat_map(|corner| &self.listed[corner as usize]).for_each(|site| is_near[*site as usize] = true);
            let sweeps: Vec<Sweep> = (0..is_near.len())
                .filter(|site| is_near[*site])
                .map(|site| Sweep { site, radius: self.reaches[site] })
                .collect();
            surveyor.monitor.begin("measuring distances", sweeps.len());
            let mut nearest = vec![Vec::<Near>::new(); points.len()];
            surveyor.survey(&sweeps, points, |site, hits| {
                for hit in hits {
                    let known = &mut nearest[hit.point as usize];
                    let rank = known.partition_point(|near| near.distance <= hit.distance);
                    if rank <= NEAREST {
                        known.truncate(NEAREST);
                        known
                            .insert(rank, Near { site: site as u32, distance: hit.distance, away: hit.away.as_vec3() });
                    }
                }
            })?;
            let estimate = |nearest: &Vec<Near>| self.estimate(nearest, with_gradients, surveyor.monitor);
            estimates.extend(nearest.par_iter().map(estimate).collect::<Result<Vec<_>>>()?);
        }
        Ok(estimates)
    }

    fn estimate(&self, nearest: &[Near], with_gradients: bool, monitor: &Monitor) -> Result<Estimate> {
        let between = |a: &Near, b: &Near| {
            let find = |from: &Near, to: &Near| {
                let row = &self.apart[from.site as usize];
                row.binary_search_by_key(&to.site, |(site, _)| *site).ok().map(|place| row[place].1)
            };
            // Sites too far apart to have been measured lie on opposite sides of the point.
            find(a, b).or_else(|| find(b, a)).unwrap_or(a.distance + b.distance)
        };
        let apart: Vec<f64> =
            nearest.iter().enumerate().flat_map(|(row, a)| nearest[..row].iter().map(move |b| between(a, b))).collect();
        let after = |step: DVec3| {
            let distances: Vec<f64> =
                nearest.iter().map(|near| (near.distance + near.away.as_dvec3().dot(step)).abs()).collect();
            self.solve(nearest, &distances, &apart, monitor)
        };
        let mut estimate = Estimate { value: after(DVec3::ZERO)?, ..Estimate::default() };
        let step = 1e-5 * nearest.last().map_or(0.0, |last| last.distance);
        for axis in DVec3::AXES.into_iter().filter(|_| with_gradients && step > 0.0) {
            estimate.lean((after(axis * step)? - after(-axis * step)?) / (2.0 * step), axis);
        }
        Ok(estimate)
    }

    /// Ordinary kriging. `apart` is the lower triangle of the sites' distances from one another.
    fn solve(&self, nearest: &[Near], distances: &[f64], apart: &[f64], monitor: &Monitor) -> Result<DVec3> {
        let (model, count) = (self.basis.model, nearest.len().min(NEAREST));
        let furthest = distances.last().copied().unwrap_or(0.0).max(crate::limits::SHORTEST);
        // On a small part there is no site to leave out.
        let radius = if nearest.len() > NEAREST { furthest } else { 1.5 * furthest };
        let width = self.basis.width.unwrap_or(WIDTH * model.usual_width() * radius);
        let shares: Vec<f64> = distances[..count].iter().map(|distance| (distance / radius).min(1.0 - 1e-9)).collect();
        let presence: Vec<f64> = shares.iter().map(|share| 1.0 - share * share).collect();
        // Column by column, the kriging equations: the covariances, then the multiplier's, then the point's.
        let (mut columns, mut apart) = (vec![[0.0; NEAREST]; count + 2], apart.iter());
        for row in 0..count {
            for (column, distance) in (0..row).zip(&mut apart) {
                let covariance = model.at(distance / width);
                (columns[column][row], columns[row][column]) =
                    (covariance * presence[row], covariance * presence[column]);
            }
            columns[row][row] = (1.0 + self.basis.nugget) * presence[row];
        }
        for row in 0..count {
            columns[count][row] = model.balance(&columns[row]) * presence[row];
            columns[count + 1][row] = model.at(distances[row] / width) * presence[row];
        }
        let mut matrix = Matrix::zero(count + 2);
        for row in 0..=count {
            (0..=count).for_each(|column| matrix.row_mut(row)[column] = dot(&columns[row], &columns[column]));
        }
        for row in 0..count {
            let fading = FADE * shares[row] * shares[row] / presence[row];
            matrix.row_mut(row)[row] += fading * fading;
            matrix.row_mut(row)[count + 1] = 1.0;
            matrix.row_mut(count + 1)[row] = 1.0;
        }
        let mut weights: Vec<f64> =
            (0..=count).map(|row| dot(&columns[row], &columns[count + 1])).chain([1.0]).collect();
        matrix.factor(monitor)?.solve(&mut weights);
        let value = |near: &Near| self.values[near.site as usize];
        let base = nearest.first().map(value).unwrap_or_default();
        let rise: DVec3 =
            nearest[..count].iter().zip(weights).map(|(near, weight)| (value(near) - base) * weight).sum();
        Ok(if rise.is_finite() { base + rise } else { base })
    }
}
