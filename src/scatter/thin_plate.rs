use glam::DVec2;
use nalgebra::{DMatrix, DVector};

use super::{Interpolant, Samples};
use crate::{Error, Result, check, limits};

/// Samples that stray less than this share of their length from a line determine no slope across it.
const COLLINEAR: f64 = 1e-7;
/// The largest miss at a sample, as a share of the range of heights, that still counts as solved.
const MAX_RESIDUAL: f64 = 1e-5;

/// Duchon's thin-plate spline: a sum of r² ln r about each sample, plus a plane.
///
/// The solve is dense, so it takes at most
/// [`THIN_PLATE_SAMPLES`](crate::limits::THIN_PLATE_SAMPLES). Samples in a line give a surface
/// with no tilt across it, and a single sample gives level ground.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct ThinPlate {
    /// What is added to the system's diagonal, in map units squared. At 0, the default, the
    /// surface passes through the samples; as it grows, the surface tends to their best plane.
    pub smoothing: f64,
}

pub(super) struct Fitted {
    center: DVec2,
    scale: f64,
    /// Sample positions, centred and scaled so that the system is well conditioned.
    sites: Vec<DVec2>,
    weights: Vec<f64>,
    level: f64,
    tilt: DVec2,
}

fn kernel(a: DVec2, b: DVec2) -> f64 {
    let squared = a.distance_squared(b);
    if squared > 0.0 { 0.5 * squared * squared.ln() } else { 0.0 }
}

/// The directions along which the sites determine a slope, each scaled to their spread that way.
fn tilt_axes(sites: &[DVec2]) -> Vec<DVec2> {
    let furthest = sites.iter().map(|site| *site - sites[0]).max_by(|a, b| a.length().total_cmp(&b.length()));
    let Some(along) = furthest.and_then(DVec2::try_normalize) else { return Vec::new() };
    let spread = |axis: DVec2| sites.iter().map(|site| axis.dot(*site - sites[0]).abs()).fold(0.0, f64::max);
    [along, along.perp()].into_iter().filter(|axis| spread(*axis) > COLLINEAR).map(|axis| axis / spread(axis)).collect()
}

impl ThinPlate {
    /// Sets the smoothing.
    pub fn smoothing(mut self, smoothing: f64) -> Self {
        self.smoothing = smoothing;
        self
    }

    pub(super) fn fit(&self, samples: &Samples) -> Result<Fitted> {
        let points = samples.points();
        let count = points.len();
        check::not_negative("the smoothing", self.smoothing)?;
        check::at_most("samples for a thin plate (local Shepard takes more)", count, limits::THIN_PLATE_SAMPLES)?;
        let center = samples.bounds().center();
        let scale = samples.bounds().size().max_element().max(limits::SHORTEST);
        let sites: Vec<DVec2> = points.iter().map(|point| (point.truncate() - center) / scale).collect();
        let axes = tilt_axes(&sites);
        let mean = points.iter().map(|point| point.z).sum::<f64>() / count as f64;

        let size = count + 1 + axes.len();
        let plane = |site: usize, term: usize| if term == 0 { 1.0 } else { axes[term - 1].dot(sites[site]) };
        let system = DMatrix::from_fn(size, size, |row, column| match (row < count, column < count) {
            (true, true) if row == column => self.smoothing / (scale * scale),
            (true, true) => kernel(sites[row], sites[column]),
            (true, false) => plane(row, column - count),
            (false, true) => plane(column, row - count),
            (false, false) => 0.0,
        });
        let heights = DVector::from_fn(size, |row, _| points.get(row).map_or(0.0, |point| point.z - mean));
        let solves = |solution: &DVector<f64>| {
            (&system * solution - &heights).iter().all(|miss| miss.abs() <= MAX_RESIDUAL * heights.amax())
        };
        let solution = system.clone().lu().solve(&heights).filter(solves).ok_or(Error::Unsolvable(
            "no thin plate passes through these samples: some nearly coincide but differ in height; add smoothing",
        ))?;

        let (weights, plane) = solution.as_slice().split_at(count);
        let tilt = axes.iter().zip(&plane[1..]).map(|(axis, slope)| *axis * *slope).sum();
        Ok(Fitted { center, scale, sites, weights: weights.to_vec(), level: mean + plane[0], tilt })
    }
}

impl Interpolant for Fitted {
    fn height(&self, position: DVec2) -> f64 {
        let at = (position - self.center) / self.scale;
        let bending: f64 = self.sites.iter().zip(&self.weights).map(|(site, weight)| weight * kernel(*site, at)).sum();
        self.level + self.tilt.dot(at) + bending
    }
}
