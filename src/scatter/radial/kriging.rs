use glam::{DVec2, DVec3};

use super::{Radial, Solve, Variogram, VariogramModel, Width};
use crate::Monitor;
use crate::scatter::Interpolant;
use crate::scatter::interpolant::{alone, differenced};

/// Ordinary kriging: the best linear estimate for ground that varies as a [`Variogram`] says, with the
/// [variance](super::super::FittedSurface::variance) of that estimate.
///
/// Whatever is not given of the variogram is fitted to the samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Kriging {
    /// The variogram's form.
    pub model: VariogramModel,
    /// Its range a, in map units.
    pub range: Option<f64>,
    /// Its partial sill C₁, in height units squared.
    pub sill: Option<f64>,
    /// Its nugget C₀.
    pub nugget: Nugget,
    /// Whether it is one system or a blend of small ones.
    pub solve: Solve,
}

/// The variance of the noise in each sample. With a nugget, textbook kriging jumps to the sample at its
/// very position; here the surface stays continuous, and passes near it.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Nugget {
    /// None: the surface passes through the samples.
    #[default]
    Off,
    /// This much, in height units squared.
    Given(f64),
    /// What fits the samples best.
    Fitted,
}

impl From<f64> for Nugget {
    fn from(variance: f64) -> Self {
        Self::Given(variance)
    }
}

impl Kriging {
    /// Kriging with this form of variogram, fitted with no nugget.
    pub fn new(model: VariogramModel) -> Self {
        Self { model, ..Self::default() }
    }

    /// Sets the range.
    pub fn range(mut self, range: f64) -> Self {
        self.range = Some(range);
        self
    }

    /// Sets the partial sill.
    pub fn sill(mut self, sill: f64) -> Self {
        self.sill = Some(sill);
        self
    }

    /// Sets the nugget: a variance, or a [`Nugget`].
    pub fn nugget(mut self, nugget: impl Into<Nugget>) -> Self {
        self.nugget = nugget.into();
        self
    }

    /// Sets how the equations are solved.
    pub fn solve(mut self, solve: Solve) -> Self {
        self.solve = solve;
        self
    }

    /// Kriging's dual form: a sum of covariances and a constant.
    pub(in crate::scatter) fn as_radial(&self, variogram: &Variogram) -> Radial {
        let shape = self.model.shape(variogram.range);
        Radial {
            kernel: self.model.kernel(),
            width: if self.range.is_some() { Width::Given(shape) } else { Width::AtMost(shape) },
            degree: 0,
            smoothing: if variogram.nugget > 0.0 { variogram.nugget / variogram.sill } else { 0.0 },
        }
    }
}

/// The kriging variance from some samples. Factors are too large to keep for every patch of a large set,
/// so they are made again for each batch of positions.
pub struct Variance {
    pub radial: Radial,
    pub variogram: Variogram,
    pub points: Vec<DVec3>,
}

impl Interpolant for Variance {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], variances: &mut [f64]) {
        let system = self.radial.system(&self.points, &Monitor::default());
        for (variance, position) in variances.iter_mut().zip(positions) {
            let explained = system.as_ref().map_or(0.0, |system| system.explained(*position));
            *variance = self.variogram.nugget + self.variogram.sill * (1.0 - explained).max(0.0);
        }
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        differenced(self, position, self.variogram.range / 10.0)
    }
}
