use super::axis::Axis;
use crate::{Result, check};

/// Barnsley's fractal interpolation function: a curve through given heights that holds a scaled
/// copy of itself in every interval. Its argument runs from 0 at the first knot to 1 at the last.
#[derive(Clone, Debug, PartialEq)]
pub struct FractalFunction {
    axis: Axis,
    heights: Vec<f64>,
}

impl FractalFunction {
    /// The curve through `heights` at rising `knots`, with a scaling factor for each interval.
    pub fn new(knots: &[f64], heights: &[f64], factors: &[f64]) -> Result<Self> {
        Self::on_axis(knots, heights, |axis| axis.with_factors("scaling factor", factors.to_vec()))
    }

    /// The curve through `heights` at rising `knots` whose graph has this box dimension.
    pub fn with_dimension(knots: &[f64], heights: &[f64], dimension: f64) -> Result<Self> {
        Self::on_axis(knots, heights, |axis| axis.with_dimension(dimension))
    }

    fn on_axis(knots: &[f64], heights: &[f64], roughen: impl FnOnce(Axis) -> Result<Axis>) -> Result<Self> {
        check::at_least("heights", heights.len(), 2)?;
        for (index, height) in heights.iter().enumerate() {
            check::finite(format_args!("height {index}"), *height)?;
        }
        Ok(Self { axis: roughen(Axis::new("knot", heights.len(), Some(knots))?)?, heights: heights.to_vec() })
    }

    /// The height at `t`, which is held to 0 to 1.
    pub fn height(&self, t: f64) -> f64 {
        self.axis.height(&self.heights, super::coons::unit(t))
    }

    /// The box dimension of the graph. Heights in a line give that line, whatever the factors.
    pub fn dimension(&self) -> f64 {
        let (first, last) = (self.heights[0], self.heights[self.heights.len() - 1]);
        let rounding = 1e-12 * first.abs().max(last.abs());
        let on_chord = |(knot, height): (&f64, &f64)| (first + (last - first) * knot - height).abs() <= rounding;
        if self.axis.knots().iter().zip(&self.heights).all(on_chord) { 1.0 } else { self.axis.dimension() }
    }
}
