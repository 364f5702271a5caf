//! Sums of radial functions, and kriging, which is such a sum.

mod kernel;
mod kriging;
mod rbf;
mod system;
mod trend;
mod variogram;

pub use kernel::Kernel;
pub(super) use kriging::Variance;
pub use kriging::{Kriging, Nugget};
pub use rbf::{Rbf, Smoothing, Solve};
pub(super) use system::{Radial, Width};
pub use variogram::{Variogram, VariogramModel};
