use glam::DVec3;

use super::super::Polynomial;
use super::ImplicitSurface;
use super::modular::Field;
use super::vanishing::lowest_equation;
use crate::{Error, Result, check, limits};

/// A polynomial in s and t.
#[derive(Clone, Debug, PartialEq)]
pub struct Bivariate(Vec<Polynomial>);

impl Bivariate {
    /// Row i, column j is the coefficient of sⁱtʲ. Rows may differ in length.
    pub fn new(rows: impl IntoIterator<Item = impl IntoIterator<Item = f64>>) -> Self {
        Self(rows.into_iter().map(Polynomial::new).collect())
    }

    /// The value at `s` and `t`.
    pub fn at(&self, s: f64, t: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, row| sum * s + row.at(t))
    }

    /// The value, and its slopes by s and by t.
    fn jet(&self, field: Field, [s, t]: [u64; 2]) -> [u64; 3] {
        let rows: Vec<[u64; 2]> = self
            .0
            .iter()
            .map(|row| field.value_and_slope(row.coefficients().iter().map(|power| field.of(*power)), t))
            .collect();
        let [[value, by_s], [by_t, _]] = [0, 1].map(|part| field.value_and_slope(rows.iter().map(|row| row[part]), s));
        [value, by_s, by_t]
    }
}

/// The surface (x / w, y / w, z / w) of two parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct RationalSurface {
    /// x, y, z and w.
    parts: [Bivariate; 4],
}

impl RationalSurface {
    /// Base points, at which all four are zero, do no harm.
    pub fn new(x: Bivariate, y: Bivariate, z: Bivariate, w: Bivariate) -> Result<Self> {
        let surface = Self { parts: [x, y, z, w] };
        for (name, part) in ["x", "y", "z", "w"].into_iter().zip(&surface.parts) {
            check::at_most("powers in a polynomial", part.0.len().saturating_sub(1), limits::CURVE_DEGREE)?;
            part.0.iter().try_for_each(|row| row.check(name))?;
        }
        if Field::all().take(2).any(|field| surface.has_area(field)) {
            Ok(surface)
        } else {
            Err(Error::Unsolvable("the surface is only a curve or a point, or its denominator is zero"))
        }
    }

    /// Whether its two tangents differ in direction at an arbitrary place.
    fn has_area(&self, field: Field) -> bool {
        let [x, y, z, w] =
            self.parts.each_ref().map(|part| part.jet(field, [0x1234_5678_9abc_def1, 0x0fed_cba9_8765_4327]));
        let cross = |a: u64, b: u64, c: u64, d: u64| field.subtract(field.multiply(a, b), field.multiply(c, d));
        let [by_s, by_t] = [1, 2].map(|by| [x, y, z].map(|axis| cross(axis[by], w[0], axis[0], w[by])));
        (0..3).any(|axis| cross(by_s[axis], by_t[(axis + 1) % 3], by_s[(axis + 1) % 3], by_t[axis]) != 0)
    }

    /// The point at `s` and `t`, or `None` where the denominator is zero.
    pub fn point(&self, s: f64, t: f64) -> Option<DVec3> {
        let [x, y, z, w] = self.parts.each_ref().map(|part| part.at(s, t));
        Some(DVec3::new(x, y, z) / w).filter(|point| point.is_finite())
    }

    /// Its equation, of the least degree and with no extraneous factor, if that degree is within
    /// [`IMPLICIT_SURFACE_DEGREE`](limits::IMPLICIT_SURFACE_DEGREE). A patch of degrees m and n can
    /// need 2mn: biquadratic ones fit, and general bicubic ones do not.
    pub fn implicit(&self) -> Result<ImplicitSurface> {
        let in_s = self.parts.iter().map(|part| part.0.len().saturating_sub(1)).max().unwrap_or(0);
        let in_t = self.parts.iter().flat_map(|part| &part.0).map(Polynomial::degree).max().unwrap_or(0);
        lowest_equation((2 * in_s * in_t) as u32, limits::IMPLICIT_SURFACE_DEGREE, |field, place| {
            let [x, y, z, w] = self.parts.each_ref().map(|part| part.jet(field, place)[0]);
            let inverse = field.inverse(w)?;
            Some([x, y, z].map(|axis| field.multiply(axis, inverse)))
        })
    }
}
