use glam::DVec2;

use super::RationalBezier;
use super::bernstein::Bernstein;
use crate::{Result, check, limits};

/// A polynomial curve on the parameters 0 to 1, by its control points.
#[derive(Clone, Debug, PartialEq)]
pub struct Bezier(pub(super) Bernstein<DVec2>);

impl Bezier {
    /// The curve of one degree less than it has control points.
    pub fn new(points: impl IntoIterator<Item = impl Into<DVec2>>) -> Result<Self> {
        let points: Vec<DVec2> = points.into_iter().map(Into::into).collect();
        check::at_least("control points", points.len(), 2)?;
        check::at_most("control points", points.len(), limits::CURVE_DEGREE + 1)?;
        points
            .iter()
            .enumerate()
            .try_for_each(|(index, point)| check::point(format_args!("control point {index}"), *point))?;
        Ok(Self(Bernstein(points)))
    }

    /// The control points.
    pub fn points(&self) -> &[DVec2] {
        &self.0.0
    }

    /// The point at parameter `t`.
    pub fn point(&self, t: f64) -> DVec2 {
        self.0.at(t)
    }

    /// The derivative by the parameter.
    pub fn velocity(&self, t: f64) -> DVec2 {
        self.0.derivative().at(t)
    }

    /// The curve before and after parameter `t`.
    pub fn split(&self, t: f64) -> [Self; 2] {
        self.0.split(t).map(Self)
    }

    /// The same curve, with all that a rational one can do.
    pub fn rational(&self) -> RationalBezier {
        RationalBezier(self.0.map(|point| point.extend(1.0)))
    }

    /// Whether it is a cubic with a Pythagorean hodograph: its middle leg is the geometric mean of
    /// the other two, and makes equal angles with them. `tolerance` is a share of the legs' length.
    ///
    /// A straight cubic is one too, whatever its legs.
    pub fn is_ph_cubic(&self, tolerance: f64) -> bool {
        let &[a, b, c, d] = self.points() else { return false };
        let [first, middle, last] = [b - a, c - b, d - c];
        let allowed = tolerance * [first, middle, last].map(DVec2::length_squared).into_iter().fold(0.0, f64::max);
        // Rotating multiplies as complex numbers do, so this tests both the lengths and the angles.
        let is_straight =
            [[first, middle], [middle, last], [first, last]].iter().all(|[a, b]| a.perp_dot(*b).abs() <= allowed);
        is_straight || middle.rotate(middle).distance(first.rotate(last)) <= allowed
    }
}
