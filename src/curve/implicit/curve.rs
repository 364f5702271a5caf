use glam::DVec2;

use super::super::rational::one_of_each_pass;
use super::super::{Polynomial, RationalBezier};
use super::ImplicitCurve;
use super::modular::Field;
use super::vanishing::lowest_equation;
use crate::{Error, Result, check, limits};

/// The curve (x(t) / w(t), y(t) / w(t)) for every real t.
///
/// ```
/// use bevy_landform::curve::{Polynomial, RationalCurve};
///
/// let [x, y, w] = [[1.0, 0.0, -1.0], [0.0, 2.0, 0.0], [1.0, 0.0, 1.0]].map(Polynomial::new);
/// assert_eq!(RationalCurve::new(x, y, w)?.implicit()?.to_string(), "x^2 + y^2 - 1");
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct RationalCurve {
    /// x, y and w.
    parts: [Polynomial; 3],
}

/// A point and a direction along the curve, modulo a prime.
struct Tangent {
    point: [u64; 2],
    direction: [u64; 2],
}

impl RationalCurve {
    /// Common factors of the three do no harm.
    pub fn new(x: Polynomial, y: Polynomial, w: Polynomial) -> Result<Self> {
        [("x", &x), ("y", &y), ("w", &w)].into_iter().try_for_each(|(name, part)| part.check(name))?;
        let curve = Self { parts: [x, y, w] };
        let moves =
            |field| curve.tangent(field, 0x1234_5678_9abc_def1).is_some_and(|tangent| tangent.direction != [0, 0]);
        if Field::all().take(2).any(moves) {
            Ok(curve)
        } else {
            Err(Error::Unsolvable("the curve never moves, or its denominator is zero"))
        }
    }

    /// The curve (x(t), y(t)).
    pub fn polynomial(x: Polynomial, y: Polynomial) -> Result<Self> {
        Self::new(x, y, Polynomial::new([1.0]))
    }

    /// The whole curve of which a Bézier curve is the part from 0 to 1.
    pub fn extending(curve: &RationalBezier) -> Result<Self> {
        let powers = curve.0.to_powers();
        let [x, y, w] = [0, 1, 2].map(|axis| Polynomial::new(powers.iter().map(|power| power[axis])));
        Self::new(x, y, w)
    }

    /// The point at `t`, or `None` where the denominator is zero.
    pub fn point(&self, t: f64) -> Option<DVec2> {
        let [x, y, w] = self.parts.each_ref().map(|part| part.at(t));
        Some(DVec2::new(x, y) / w).filter(|point| point.is_finite())
    }

    fn degree(&self) -> u32 {
        self.parts.iter().map(Polynomial::degree).max().unwrap_or(0) as u32
    }

    fn tangent(&self, field: Field, t: u64) -> Option<Tangent> {
        let [x, y, [w, w_slope]] = self
            .parts
            .each_ref()
            .map(|part| field.value_and_slope(part.coefficients().iter().map(|power| field.of(*power)), t));
        let inverse = field.inverse(w)?;
        Some(Tangent {
            point: [x, y].map(|[value, _]| field.multiply(value, inverse)),
            direction: [x, y]
                .map(|[value, slope]| field.subtract(field.multiply(slope, w), field.multiply(value, w_slope))),
        })
    }

    /// Its equation, of the least degree: once, even if the parameter traces the curve twice.
    pub fn implicit(&self) -> Result<ImplicitCurve> {
        lowest_equation(self.degree(), limits::IMPLICIT_CURVE_DEGREE, |field, [t, _]| {
            Some(self.tangent(field, t)?.point)
        })
    }

    /// The equation of both its offsets at a distance, with no spurious circle at a cusp. For a
    /// polynomial curve of degree n it has degree 4n − 2 at most.
    pub fn offset_implicit(&self, distance: f64) -> Result<ImplicitCurve> {
        check::finite("the offset", distance)?;
        let degree = if self.parts[2].degree() == 0 { 4 * self.degree() - 2 } else { 6 * self.degree() - 4 };
        lowest_equation(degree, limits::IMPLICIT_CURVE_DEGREE, |field, [t, side]| {
            let Tangent { point: [x, y], direction: [dx, dy] } = self.tangent(field, t)?;
            let speed = field.square_root(field.add(field.multiply(dx, dx), field.multiply(dy, dy)))?;
            let step =
                field.multiply(field.of(if side % 2 == 0 { distance } else { -distance }), field.inverse(speed)?);
            Some([field.add(x, field.multiply(step, dy)), field.subtract(y, field.multiply(step, dx))])
        })
    }

    /// Inversion: the parameters, in order, at which the curve passes within `tolerance` of a point.
    pub fn parameters_of(&self, point: DVec2, tolerance: f64) -> Vec<f64> {
        let w = &self.parts[2];
        let slope = |axis: usize| {
            let away = &self.parts[axis] - &w.scaled(point[axis]);
            &away * &(&(&away.derivative() * w) - &(&away * &w.derivative()))
        };
        one_of_each_pass(
            (&slope(0) + &slope(1)).real_sign_changes().into_iter(),
            |t| self.point(t).map_or(f64::INFINITY, |at| at.distance(point)),
            tolerance,
        )
    }
}
