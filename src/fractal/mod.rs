//! Fractal interpolation functions, and the Coons surfaces that they bound.
//!
//! After Zhang, Qiu and Li, "A Method for Generating Fractal Surface of Coons Type" (1998). The
//! paper draws its curves by random iteration; here they are evaluated by their functional
//! equation, which gives the height at any chosen place.

mod axis;
mod coons;
mod description;
mod function;

pub use coons::FractalSurface;
pub use description::{FractalCoons, Net, Scaling};
pub use function::FractalFunction;
