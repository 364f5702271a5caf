//! Interpolation by distance over a mesh, after Yin, Kong and Wu (2000), §2 and §3.

mod distances;
mod local;
mod model;
mod smooth;
mod values;
mod whole;

pub use model::{Metric, SurfaceBasis, SurfaceModel};
pub use smooth::{SmoothPoint, SmoothSurface};
pub use values::{MeshValue, MeshValues, Sloped};

use glam::DVec3;

/// A value of up to three parts at a point, and the gradient of each part along the surface.
#[derive(Clone, Copy, Default)]
struct Estimate {
    value: DVec3,
    gradients: [DVec3; 3],
}

impl Estimate {
    /// Adds a rate of change in one direction.
    fn lean(&mut self, rate: DVec3, direction: DVec3) {
        (0..3).for_each(|part| self.gradients[part] += direction * rate[part]);
    }
}
