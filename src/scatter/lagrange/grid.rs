use glam::DVec2;

use super::{Jet, check_degree, checked_heights};
use crate::{Result, check, limits};

/// The polynomial through heights on a rectangular grid, whose lines need not be evenly spaced.
///
/// ```
/// use bevy_landform::scatter::{Interpolant, LagrangeGrid};
///
/// let saddle = LagrangeGrid::new([0.0, 1.0], [0.0, 1.0], [0.0, 0.0, 0.0, 1.0])?;
/// assert_eq!(saddle.height([0.5, 0.5].into()), 0.25);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LagrangeGrid {
    knots: [Vec<f64>; 2],
    heights: Vec<f64>,
}

impl LagrangeGrid {
    /// Takes distinct values of x and of y, and for each y in turn the heights at every x.
    pub fn new(
        xs: impl Into<Vec<f64>>,
        ys: impl Into<Vec<f64>>,
        heights: impl IntoIterator<Item = f64>,
    ) -> Result<Self> {
        let knots = [xs.into(), ys.into()];
        for (name, knots) in ["x", "y"].into_iter().zip(&knots) {
            check::at_least("lines of the grid", knots.len(), 1)?;
            check_degree(knots.len() - 1)?;
            for (index, knot) in knots.iter().enumerate() {
                check::finite(format_args!("{name} {index}"), *knot)?;
                if knots[..index].iter().any(|other| (other - knot).abs() < limits::SHORTEST) {
                    return Err(check::bad_number(format_args!("{name} {index}"), *knot, "unlike the others"));
                }
            }
        }
        Ok(Self { heights: checked_heights(heights, knots[0].len() * knots[1].len())?, knots })
    }

    pub(super) fn jet(&self, position: DVec2) -> Jet {
        let [across, along] = [0, 1].map(|axis| {
            let factor = |own: f64, other: f64| {
                Jet { value: position[axis] - other, gradient: DVec2::AXES[axis] }.over(own - other)
            };
            let others = |own: f64| self.knots[axis].iter().filter(move |other| **other != own);
            self.knots[axis]
                .iter()
                .map(|&own| Jet::product(others(own).map(|other| factor(own, *other))))
                .collect::<Vec<_>>()
        });
        Jet::combine(along.iter().flat_map(|row| across.iter().map(|column| row.times(*column))), &self.heights)
    }
}
