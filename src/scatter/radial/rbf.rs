use rayon::prelude::*;

use super::trend::MOST_DEGREE;
use super::{Kernel, Radial, Width};
use crate::scatter::Samples;
use crate::{Monitor, Result, check, limits};

/// Sets up to this size are solved as one system unless [`Solve`] says otherwise.
const EXACT_SAMPLES: usize = 2_000;
/// Settings are tried on all of a set up to this size, and on neighbourhoods of a larger one.
const TRIAL_SAMPLES: usize = 150;
const NEIGHBOURHOOD: usize = 80;
/// The shapes tried, in spacings. The first wins a tie, as when there are too few samples to tell.
const SHAPES: [f64; 12] = [2.0, 0.5, 0.7, 1.0, 1.4, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0, 32.0];
/// The smoothings tried, for distances measured in spacings.
const SMOOTHINGS: [f64; 13] = [0.0, 1e-6, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0];

/// A radial basis function surface: a sum of one [`Kernel`] about each sample, plus a polynomial.
///
/// The default is the thin plate. Terms of the polynomial that the samples do not determine are left
/// out, so samples in a line give no tilt across it, and a single sample gives level ground.
///
/// ```
/// use bevy_landform::scatter::{Kernel, Rbf, Smoothing};
///
/// let hardy = Rbf::new(Kernel::Multiquadric(0.5)).shape(25.0);
/// let for_noisy_samples = Rbf::default().smoothing(Smoothing::CrossValidated);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Rbf {
    /// The function of distance.
    pub kernel: Kernel,
    /// The kernel's width in map units, if it has one. If `None`, it is chosen by cross-validation, and
    /// in a large set it follows the local spacing.
    pub shape: Option<f64>,
    /// The degree of the polynomial, up to 4. If `None`, the least that the kernel needs.
    pub degree: Option<usize>,
    /// How far the surface may miss the samples.
    pub smoothing: Smoothing,
    /// Whether it is one system or a blend of small ones.
    pub solve: Solve,
}

/// What is added to the diagonal of an [`Rbf`] system. As it grows, the surface leaves the samples and
/// tends to their best polynomial.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Smoothing {
    /// Nothing: the surface passes through the samples.
    #[default]
    Off,
    /// This much, in the kernel's units: map units squared for the thin plate.
    Given(f64),
    /// What best predicts each sample from the others.
    CrossValidated,
}

impl From<f64> for Smoothing {
    fn from(amount: f64) -> Self {
        Self::Given(amount)
    }
}

/// How the equations of an [`Rbf`] or of [`Kriging`](super::Kriging) are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Solve {
    /// Exactly for up to 2,000 samples, and blended for more, or if they are too uneven for one system.
    #[default]
    Auto,
    /// As one system, for up to [`EXACT_SAMPLES`](crate::limits::EXACT_SAMPLES).
    Exact,
    /// As a smooth blend of overlapping local surfaces, which also passes through the samples.
    Blended,
}

impl Solve {
    pub(in crate::scatter) fn is_exact_for(self, samples: &Samples) -> Result<bool> {
        let count = samples.points().len();
        if self == Self::Exact {
            check::at_most("samples for an exact solve (a blended one takes more)", count, limits::EXACT_SAMPLES)?;
        }
        Ok(self == Self::Exact || (self == Self::Auto && count <= EXACT_SAMPLES))
    }
}

impl Rbf {
    /// A surface of this kernel, with everything else automatic.
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, ..Self::default() }
    }

    /// Sets the kernel's width.
    pub fn shape(mut self, shape: f64) -> Self {
        self.shape = Some(shape);
        self
    }

    /// Sets the degree of the polynomial.
    pub fn degree(mut self, degree: usize) -> Self {
        self.degree = Some(degree);
        self
    }

    /// Sets the smoothing: an amount, or a [`Smoothing`].
    pub fn smoothing(mut self, smoothing: impl Into<Smoothing>) -> Self {
        self.smoothing = smoothing.into();
        self
    }

    /// Sets how the equations are solved.
    pub fn solve(mut self, solve: Solve) -> Self {
        self.solve = solve;
        self
    }

    /// Checks the settings, and chooses those that are left open.
    pub(in crate::scatter) fn settle(&self, samples: &Samples, monitor: &Monitor) -> Result<Radial> {
        let Self { kernel, .. } = *self;
        kernel.check()?;
        let degree = self.degree.unwrap_or(kernel.least_degree());
        check::within("this kernel's degree", degree as f64, kernel.least_degree() as f64, MOST_DEGREE as f64)?;
        let widths = match self.shape {
            Some(shape) => check::positive("the shape", shape).map(|()| vec![Width::Given(shape)])?,
            None if kernel.order().is_some() => vec![Width::Spacings(1.0)],
            None if self.solve.is_exact_for(samples)? => {
                SHAPES.map(|shape| Width::AtMost(shape * samples.spacing())).into()
            }
            None => SHAPES.map(Width::Spacings).into(),
        };
        let unit = libm::pow(samples.spacing(), kernel.order().unwrap_or(0).into());
        let smoothings = match self.smoothing {
            Smoothing::Off => vec![0.0],
            Smoothing::Given(amount) => check::not_negative("the smoothing", amount).map(|()| vec![amount])?,
            Smoothing::CrossValidated => SMOOTHINGS.map(|amount| amount * unit).into(),
        };
        let with_width = |width| smoothings.iter().map(move |&smoothing| Radial { kernel, width, degree, smoothing });
        best_of(widths.into_iter().flat_map(with_width).collect(), samples, monitor)
    }
}

/// The candidate that best predicts samples that are left out.
fn best_of(candidates: Vec<Radial>, samples: &Samples, monitor: &Monitor) -> Result<Radial> {
    let count = samples.points().len();
    let terms = (candidates[0].degree + 1) * (candidates[0].degree + 2) / 2;
    if candidates.len() == 1 || count < terms + 3 {
        return Ok(candidates[0]);
    }
    // At the rim of a neighbourhood, leaving a sample out would test extrapolation.
    let (trials, judged) = match count {
        ..=TRIAL_SAMPLES => (vec![samples.points().to_vec()], count),
        _ => (samples.neighbourhoods(3, NEIGHBOURHOOD), NEIGHBOURHOOD / 2),
    };
    monitor.begin("choosing settings", candidates.len());
    let score = |candidate: &Radial| {
        let error = |trial: &Vec<_>| candidate.left_out_error(trial, judged, monitor).unwrap_or(f64::INFINITY);
        let total: f64 = trials.iter().map(error).sum();
        monitor.advance(1).map(|()| total)
    };
    let scores: Vec<f64> = candidates.par_iter().map(score).collect::<Result<_>>()?;
    let best =
        (1..scores.len()).fold(0, |best, index| if scores[index] < scores[best].min(f64::MAX) { index } else { best });
    Ok(candidates[best])
}
