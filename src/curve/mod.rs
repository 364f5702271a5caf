//! Plane curves with exact length and exact offsets.

mod complex;
mod flatten;
mod interpolate;
mod polynomial;
mod quintic;
mod roots;
mod run;
mod spline;
mod tridiagonal;
mod trim;
mod waypoint;

pub use polynomial::{Coefficient, Polynomial};
pub use quintic::PhQuintic;
pub use spline::{CurvePoint, Nearest, PhSpline};
pub use trim::{Join, OffsetPoint, TrimmedOffset};
pub use waypoint::{Joint, Waypoint};
