use std::sync::Arc;

use glam::DVec3;

use super::radial::{Radial, Variance, Width};
use super::{Interpolant, Kernel, Mls, QuadraticShepard, Shepard, Variogram};
use crate::{Monitor, Result};

/// A method that reads all the samples it is given, with every setting chosen. It serves for the whole of a
/// small set, or for each patch of a large one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Recipe {
    Radial(Radial),
    Variance(Radial, Variogram),
    Shepard(Shepard),
    QuadraticShepard(QuadraticShepard),
    Mls(Mls),
}

impl Recipe {
    /// What stands in where samples are too uneven for this one, as on the way to a far outlier. A shape
    /// that was given and does not work is for its author to hear of.
    pub fn sturdier(&self) -> Option<Self> {
        let Self::Radial(radial) = *self else { return None };
        let plain = Radial { kernel: Kernel::Polyharmonic(1), degree: 0, smoothing: 0.0, ..radial };
        (radial.kernel.order().is_some() || !matches!(radial.width, Width::Given(_))).then_some(Self::Radial(plain))
    }

    pub fn fit(&self, points: &[DVec3], monitor: &Monitor) -> Result<Arc<dyn Interpolant>> {
        Ok(match *self {
            Self::Radial(radial) => Arc::new(radial.fit(points, monitor)?),
            Self::Variance(radial, variogram) => Arc::new(Variance { radial, variogram, points: points.to_vec() }),
            Self::Shepard(shepard) => Arc::new(shepard.over(points)),
            Self::QuadraticShepard(shepard) => Arc::new(shepard.over(points)),
            Self::Mls(mls) => Arc::new(mls.over(points)),
        })
    }
}
