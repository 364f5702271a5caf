//! Arithmetic on long arrays, which uses the processor's widest vectors and gives the same bits on all.

pub mod lanes;
mod lu;

pub use lu::{Factors, Matrix};

/// The middle value, or the upper of the middle two. There must be at least one.
pub fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
