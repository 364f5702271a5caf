//! Lagrange interpolation: the one polynomial through samples that are laid out so that its basis is a
//! product of lines. It is exact and infinitely smooth, and past about degree 8 it swings near the edges.

mod detect;
mod grid;
mod lines;
mod triangle;

pub(super) use detect::detect;
pub use grid::LagrangeGrid;
pub use lines::{LagrangeLines, Line};
pub use triangle::LagrangeTriangle;

use glam::DVec2;

use crate::{Result, check, limits};

/// A polynomial's value at some position, with its gradient there.
#[derive(Clone, Copy)]
struct Jet {
    value: f64,
    gradient: DVec2,
}

impl Jet {
    const ONE: Self = Self { value: 1.0, gradient: DVec2::ZERO };

    fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, gradient: self.gradient * other.value + other.gradient * self.value }
    }

    fn over(self, divisor: f64) -> Self {
        Self { value: self.value / divisor, gradient: self.gradient / divisor }
    }

    fn product(factors: impl Iterator<Item = Self>) -> Self {
        factors.fold(Self::ONE, Self::times)
    }

    /// The sum of basis functions, each times its height.
    fn combine(basis: impl Iterator<Item = Self>, heights: &[f64]) -> Self {
        // The basis sums to one, so a common level need not pass through its large terms.
        let level = Self { value: heights[0], gradient: DVec2::ZERO };
        basis.zip(heights).fold(level, |sum, (function, height)| Self {
            value: sum.value + function.value * (height - level.value),
            gradient: sum.gradient + function.gradient * (height - level.value),
        })
    }
}

fn check_degree(degree: usize) -> Result<()> {
    check::at_most("degrees of a Lagrange polynomial", degree, limits::LAGRANGE_DEGREE)
}

fn checked_heights(heights: impl IntoIterator<Item = f64>, count: usize) -> Result<Vec<f64>> {
    let heights: Vec<f64> = heights.into_iter().take(limits::SAMPLES).collect();
    check::count("heights", heights.len(), count)?;
    heights
        .iter()
        .enumerate()
        .try_for_each(|(index, height)| check::finite(format_args!("height {index}"), *height))?;
    Ok(heights)
}

macro_rules! interpolant_by_jet {
    ($type:ty) => {
        impl crate::scatter::Interpolant for $type {
            fn height(&self, position: DVec2) -> f64 {
                self.jet(position).value
            }

            fn gradient(&self, position: DVec2) -> DVec2 {
                self.jet(position).gradient
            }
        }
    };
}

interpolant_by_jet!(LagrangeGrid);
interpolant_by_jet!(LagrangeLines);
interpolant_by_jet!(LagrangeTriangle);
