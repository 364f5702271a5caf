//! Surfaces through scattered samples.
//!
//! ```
//! use bevy_landform::scatter::{Interpolant, Method, Samples};
//!
//! let samples = Samples::new([[0.0, 0.0, 5.0], [90.0, 0.0, 8.0], [40.0, 70.0, 30.0]])?;
//! let surface = Method::default().fit(&samples)?;
//! assert!((surface.height([40.0, 70.0].into()) - 30.0).abs() < 1e-9);
//! assert!(surface.gradient([40.0, 30.0].into()).y > 0.0);
//! # Ok::<(), bevy_landform::Error>(())
//! ```

mod fit;
mod index;
mod interpolant;
mod lagrange;
mod merge;
mod method;
mod moving;
mod natural;
mod partition;
mod quadric;
mod radial;
mod recipe;
mod region;
mod restraint;
mod samples;
mod shepard;
mod sites;
mod validate;

pub use fit::FittedSurface;
pub use interpolant::Interpolant;
pub use lagrange::{LagrangeGrid, LagrangeLines, LagrangeTriangle, Line};
pub use method::Method;
pub use moving::{Mls, QuadraticShepard};
pub use natural::NaturalNeighbor;
pub use partition::Patches;
pub(crate) use quadric::{Anchor, Quadric};
pub use radial::{Kernel, Kriging, Nugget, Rbf, Smoothing, Solve, Variogram, VariogramModel};
pub use restraint::{Outside, Restraint};
pub use samples::Samples;
pub use shepard::{LocalShepard, Shepard};
pub(crate) use sites::Sites;
pub use validate::Score;
