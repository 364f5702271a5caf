//! Surfaces through scattered samples.
//!
//! ```
//! use bevy_landform::scatter::{Method, Samples};
//!
//! let samples = Samples::new([[0.0, 0.0, 5.0], [90.0, 0.0, 8.0], [40.0, 70.0, 30.0]])?;
//! let surface = Method::default().fit(&samples)?;
//! assert!((surface.height([40.0, 70.0].into()) - 30.0).abs() < 1e-9);
//! # Ok::<(), bevy_landform::Error>(())
//! ```

mod method;
mod samples;
mod shepard;
mod thin_plate;

pub use method::{Interpolant, Method};
pub use samples::Samples;
pub use shepard::{LocalShepard, Shepard};
pub use thin_plate::ThinPlate;
