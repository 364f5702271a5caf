//! Judges methods by how well they predict samples that they were not given.

use glam::DVec3;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::merge::merge_repeats;
use super::{Interpolant, Method, Outside, Restraint, Samples};
use crate::{Error, Monitor, Result, check};

/// A fold holds out one sample in this many.
const FOLDS: usize = 10;
/// Folds stop once this many samples have been held out.
const ENOUGH: usize = 400;
/// A larger set is judged on nine neighbourhoods that together are this large.
const MOST_SAMPLES: usize = 18_000;
/// With fewer samples, leaving one out says nothing.
const LEAST_SAMPLES: usize = 5;
const RIM_DIRECTIONS: usize = 64;

/// How well a method predicts samples that are held out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The method.
    pub method: Method,
    /// The root of the mean squared error, in height units.
    pub error: f64,
}

struct Fold {
    kept: Samples,
    held_out: Vec<DVec3>,
}

fn folds(samples: &Samples) -> Vec<Fold> {
    let mut points = match samples.points().len() {
        ..=MOST_SAMPLES => merge_repeats(samples.points().to_vec()),
        _ => merge_repeats(samples.neighbourhoods(3, MOST_SAMPLES / 9).concat()),
    };
    // Holding out the outermost samples would judge extrapolation, and their errors would drown the rest.
    let (all, mut rim) = (points.clone(), Vec::new());
    for angle in (0..RIM_DIRECTIONS).map(|step| step as f64 * std::f64::consts::TAU / RIM_DIRECTIONS as f64 + 0.1) {
        let reach = |point: &&DVec3| point.x * libm::cos(angle) + point.y * libm::sin(angle);
        let outermost = all.iter().max_by(|a, b| reach(a).total_cmp(&reach(b)));
        let place = points.iter().position(|point| Some(point) == outermost).filter(|_| points.len() > LEAST_SAMPLES);
        rim.extend(place.map(|place| points.remove(place)));
    }
    points.shuffle(&mut rand_pcg::Pcg32::seed_from_u64(0));
    let fold = |fold: usize| {
        let part = |is_held: bool| {
            points
                .iter()
                .enumerate()
                .filter(move |(index, _)| (index % FOLDS == fold) == is_held)
                .map(|(_, point)| *point)
        };
        Fold {
            kept: Samples::distinct(part(false).chain(rim.iter().copied()).collect()),
            held_out: part(true).collect(),
        }
    };
    (0..(ENOUGH * FOLDS).div_ceil(points.len()).min(FOLDS).min(points.len())).map(fold).collect()
}

fn error_of(method: &Method, folds: &[Fold], monitor: &Monitor) -> Result<f64> {
    let mut squares = Vec::new();
    for Fold { kept, held_out } in folds {
        let surface = method.refit(kept, Restraint::default().outside(Outside::Extend), None, &monitor.silent())?;
        squares.extend(held_out.iter().map(|point| surface.height(point.truncate()) - point.z).map(|miss| miss * miss));
        monitor.advance(1)?;
    }
    Ok((squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}

impl Method {
    /// The root of the mean squared error in predicting samples that are held out, a tenth at a time. The
    /// same samples are held out for every method.
    pub fn cross_validate(&self, samples: &Samples, monitor: &Monitor) -> Result<f64> {
        check::at_least("samples to cross-validate", samples.points().len(), LEAST_SAMPLES)?;
        let folds = folds(samples);
        monitor.begin("cross-validating", folds.len());
        error_of(self, &folds, monitor)
    }
}

/// The methods that can fit the samples, the best first.
pub(super) fn rank(samples: &Samples, monitor: &Monitor) -> Result<Vec<Score>> {
    if samples.points().len() < LEAST_SAMPLES {
        return Ok(Vec::new());
    }
    let (folds, mut methods) = (folds(samples), Method::all());
    methods.retain(|method| !matches!(method, Method::Auto | Method::Lagrange));
    monitor.begin("comparing methods", methods.len() * folds.len());
    let score = |method: Method| match error_of(&method, &folds, monitor) {
        Err(Error::Unsolvable(_)) => None,
        error => Some(error.map(|error| Score { method, error })),
    };
    let mut scores: Vec<Score> = methods.into_par_iter().filter_map(score).collect::<Result<_>>()?;
    // Errors that are only rounding tie, and the earlier method wins.
    let rounding = 1e-9 * super::samples::Span::of(samples.points()).relief();
    scores.sort_by(|a, b| a.error.max(rounding).total_cmp(&b.error.max(rounding)));
    Ok(scores)
}
