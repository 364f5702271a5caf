use glam::DVec2;

use super::{LocalShepard, Samples, Shepard, ThinPlate};
use crate::Result;

/// A surface fitted to scattered samples.
pub trait Interpolant: Send + Sync {
    /// The height at a map position. It is finite wherever the position is within the
    /// [`MAGNITUDE`](crate::limits::MAGNITUDE) limit.
    fn height(&self, position: DVec2) -> f64;
}

/// A way to fill in the ground between samples. Each wraps that method's settings.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Method {
    /// The surface that bends least. The default.
    ThinPlate(ThinPlate),
    /// A mean of all the samples, weighted by distance.
    Shepard(Shepard),
    /// A mean of the nearby samples, weighted by distance.
    LocalShepard(LocalShepard),
}

impl Default for Method {
    fn default() -> Self {
        Self::ThinPlate(ThinPlate::default())
    }
}

impl Method {
    /// Fits the surface.
    pub fn fit(&self, samples: &Samples) -> Result<Box<dyn Interpolant>> {
        Ok(match self {
            Self::ThinPlate(settings) => Box::new(settings.fit(samples)?),
            Self::Shepard(settings) => Box::new(settings.fit(samples)?),
            Self::LocalShepard(settings) => Box::new(settings.fit(samples)?),
        })
    }

    /// Whether the surface passes through the samples rather than near them.
    pub fn is_exact(&self) -> bool {
        !matches!(self, Self::ThinPlate(settings) if settings.smoothing > 0.0)
    }
}

impl From<ThinPlate> for Method {
    fn from(settings: ThinPlate) -> Self {
        Self::ThinPlate(settings)
    }
}

impl From<Shepard> for Method {
    fn from(settings: Shepard) -> Self {
        Self::Shepard(settings)
    }
}

impl From<LocalShepard> for Method {
    fn from(settings: LocalShepard) -> Self {
        Self::LocalShepard(settings)
    }
}
