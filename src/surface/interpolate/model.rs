use crate::scatter::{Kernel, VariogramModel};
use crate::{Result, check};

/// How values on a mesh depend on their distance apart. Below, r is that distance in units of the
/// [`width`](SurfaceBasis::width).
///
/// The paper has two radial functions and five kriging models. With the constant term that makes a radial
/// surface move rigidly with its mesh, the two are one calculation, and the two Gaussians are one model.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum SurfaceModel {
    /// exp(−r²), as a radial function or as a covariance.
    #[default]
    Gaussian,
    /// The radial function (1 + r²)^−½.
    InverseMultiquadric,
    /// Kriging with the spherical variogram, whose range is the width. It has a peak at each value.
    Spherical,
    /// Kriging with the exponential variogram, whose range is the width. It has a peak at each value.
    Exponential,
    /// Kriging with the covariance (1 + r)^−p for this power p. The paper's, with no 1, is infinite at zero.
    InverseDistance(f64),
    /// The same, with each value's covariances divided by the root of their summed squares.
    InverseDistanceMean(f64),
}

/// Which distance is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Metric {
    /// That of the shortest path over the mesh.
    #[default]
    Surface,
    /// That of the straight line through space, for comparison. It leaks across gaps, and leaves ridges along edges.
    Straight,
}

/// How values are interpolated over a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct SurfaceBasis {
    /// The function of distance.
    pub model: SurfaceModel,
    /// Its width, in the mesh's units. If `None`, one that suits the spacing and is safe to solve.
    pub width: Option<f64>,
    /// Kriging's C₀ as a share of C₁. At 0, the default, the values are met; more smooths them.
    pub nugget: f64,
    /// Which distance is meant.
    pub metric: Metric,
}

impl SurfaceBasis {
    /// This model, with everything else at its default.
    pub fn new(model: SurfaceModel) -> Self {
        Self { model, ..Self::default() }
    }

    /// Sets the width.
    pub fn width(mut self, width: f64) -> Self {
        self.width = Some(width);
        self
    }

    /// Sets the nugget.
    pub fn nugget(mut self, nugget: f64) -> Self {
        self.nugget = nugget;
        self
    }

    /// Sets which distance is meant.
    pub fn metric(mut self, metric: Metric) -> Self {
        self.metric = metric;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        if let SurfaceModel::InverseDistance(power) | SurfaceModel::InverseDistanceMean(power) = self.model {
            check::within("the power of distance", power, 0.1, 16.0)?;
        }
        self.width.map(|width| check::positive("the width", width)).transpose()?;
        check::not_negative("the nugget", self.nugget)
    }
}

impl SurfaceModel {
    /// It is 1 at zero, and falls to 0.
    pub(super) fn at(self, r: f64) -> f64 {
        let kriging = |model: VariogramModel| model.kernel().at(r / model.shape(1.0));
        match self {
            _ if r == f64::INFINITY => 0.0,
            Self::Gaussian => Kernel::Gaussian.at(r),
            Self::InverseMultiquadric => 1.0 / (1.0 + r * r).sqrt(),
            Self::Spherical => kriging(VariogramModel::Spherical),
            Self::Exponential => kriging(VariogramModel::Exponential),
            Self::InverseDistance(power) | Self::InverseDistanceMean(power) => libm::pow(1.0 + r, -power),
        }
    }

    /// Its derivative.
    pub(super) fn slope(self, r: f64) -> f64 {
        match self {
            Self::Gaussian => Kernel::Gaussian.slope(r),
            Self::InverseMultiquadric => Kernel::InverseMultiquadric(0.5).slope(r),
            Self::Spherical => Kernel::Spherical.slope(r),
            Self::Exponential => -3.0 * self.at(r),
            Self::InverseDistance(power) | Self::InverseDistanceMean(power) => -power * self.at(r) / (1.0 + r),
        }
    }

    /// Beyond this r it is zero, to rounding.
    pub(super) fn reach(self) -> f64 {
        match self {
            Self::Gaussian => 6.0,
            Self::Spherical => 1.0,
            Self::Exponential => 12.0,
            _ => f64::INFINITY,
        }
    }

    /// The width at which it falls off about as a Gaussian of width 1 does.
    pub(super) fn usual_width(self) -> f64 {
        match self {
            Self::Gaussian | Self::InverseMultiquadric => 1.0,
            Self::Spherical | Self::InverseDistance(_) | Self::InverseDistanceMean(_) => 2.5,
            Self::Exponential => 4.0,
        }
    }

    /// How much a value's weight counts in the condition that goes with the constant, given its covariances.
    /// Dividing a row of the paper's system by a number comes to multiplying by it there.
    pub(super) fn balance(self, covariances: &[f64]) -> f64 {
        match self {
            Self::InverseDistanceMean(_) => crate::numeric::lanes::dot(covariances, covariances).sqrt(),
            _ => 1.0,
        }
    }
}
