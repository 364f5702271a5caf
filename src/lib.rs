#![allow(dead_code)]
mod blend;
mod cancel;
mod check;
mod color;
mod error;
pub mod limits;
mod space;

pub mod curve;
pub mod fractal;
pub mod road;
pub mod scatter;
pub mod surface;
pub mod terrain;

pub use cancel::Cancel;
pub use color::Rgb;
pub use error::{Error, FilePlace, Result};
pub use space::{Bounds, MapFrame};
