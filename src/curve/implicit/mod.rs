//! Resultants, and the implicit equations of curves, offsets and surfaces (chapter 15, §1).
//!
//! All of it is exact: each `f64` is taken as the fraction that it is. Floating-point resultants
//! would lose their digits by degree five.

mod curve;
mod equation;
mod modular;
mod resultant;
mod surface;
mod vanishing;

pub use curve::RationalCurve;
pub use equation::{Equation, ImplicitCurve, ImplicitSurface, Term};
pub use resultant::{gcd_degree, resultant};
pub use surface::{Bivariate, RationalSurface};
