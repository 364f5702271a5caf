//! Curves whose offsets are rational: those with the hodograph ρ(t)(Mt + 1)G²(t), by the theorem
//! in chapter 15, §2 of the lecture notes. With M = 0 they are the PH curves.

use glam::DVec2;

use super::bernstein::Bernstein;
use super::complex::{Complex, complex, right_of, vector};
use super::{Bezier, Polynomial, RationalBezier};
use crate::{Error, Result, check, limits};

/// A polynomial curve on the parameters 0 to 1 whose offsets are exactly rational, though its length
/// need not be a polynomial. Parabolas are the simplest.
///
/// As a complex number its velocity is ρ(t)(Mt + 1)(u(t) + i v(t))², where M is zero or not real.
#[derive(Clone, Debug, PartialEq)]
pub struct RationalOffsetCurve {
    pub(super) rho: Polynomial,
    m: Complex,
    pub(super) g: Polynomial<Complex>,
    pub(super) position: Polynomial<Complex>,
}

impl RationalOffsetCurve {
    /// The curve from `start`. `m` holds M's real and imaginary part.
    pub fn new(start: DVec2, rho: Polynomial, m: DVec2, u: &Polynomial, v: &Polynomial) -> Result<Self> {
        check::point("the start", start)?;
        check::point("M", m)?;
        if m.y == 0.0 && m.x != 0.0 {
            return Err(Error::Unsolvable("M is real, so Mt + 1 belongs in ρ"));
        }
        for (name, polynomial) in [("the real factor", &rho), ("u", u), ("v", v)] {
            polynomial.check(name)?;
        }
        let g = Polynomial::new(
            (0..=u.degree().max(v.degree())).map(|power| Complex::new(u.coefficient(power), v.coefficient(power))),
        );
        let curve = Self::trusted(start, rho, complex(m), g);
        check::at_most("powers in a curve", curve.position.degree(), limits::CURVE_DEGREE)?;
        if curve.position.degree() == 0 {
            return Err(Error::Unsolvable("the curve never moves"));
        }
        Ok(curve)
    }

    pub(super) fn trusted(start: DVec2, rho: Polynomial, m: Complex, g: Polynomial<Complex>) -> Self {
        let real = Polynomial::new(rho.coefficients().iter().map(Complex::from));
        let velocity = &(&real * &Polynomial::new([Complex::ONE, m])) * &(&g * &g);
        Self { position: velocity.integral(complex(start)), rho, m, g }
    }

    /// The parabola with these three control points, which must not lie in a line.
    pub fn parabola([start, middle, end]: [DVec2; 3]) -> Result<Self> {
        Bezier::new([start, middle, end])?;
        if (middle - start).perp_dot(end - middle) == 0.0 {
            return Err(Error::Unsolvable("the control points of a parabola lie in a line"));
        }
        let (first, last) = (complex(middle - start), complex(end - middle));
        Ok(Self::trusted(
            start,
            Polynomial::new([2.0]),
            last / first - 1.0,
            Polynomial::new([super::complex::root(first)]),
        ))
    }

    /// The point at parameter `t`.
    pub fn point(&self, t: f64) -> DVec2 {
        vector(self.position.at(t.into()))
    }

    /// The same curve by its control points.
    pub fn bezier(&self) -> Bezier {
        Bezier(Bernstein::from_powers(self.position.coefficients()).map(vector))
    }

    /// The parameters between which ρ keeps its sign. At each inner one the curve turns back.
    pub(super) fn stretches(&self) -> Vec<f64> {
        let mut ends: Vec<f64> = [0.0].into_iter().chain(self.rho.sign_changes()).chain([1.0]).collect();
        ends.dedup();
        ends
    }

    /// The exact offset to the right of travel; to the left if negative. It is one curve, and one
    /// more for each cusp at which the curve turns back. Loops are not trimmed.
    ///
    /// Unless M is zero, the offset has another parameter than the curve: a quadratic ratio of it.
    pub fn offset(&self, offset: f64) -> Result<Vec<RationalBezier>> {
        check::finite("the offset", offset)?;
        let piece = |ends: &[f64]| {
            self.offset_between(ends[0], ends[1], offset * self.rho.at(ends[0].midpoint(ends[1])).signum())
        };
        Ok(self.stretches().windows(2).map(piece).collect())
    }

    fn offset_between(&self, from: f64, to: f64, offset: f64) -> RationalBezier {
        let Substitution { top, bottom, factor, factor_size } = Substitution::new(self.m, from, to);
        let position = Bernstein::of_ratio(self.position.coefficients(), &top, &bottom).map(vector);
        let g = Bernstein::of_ratio(self.g.coefficients(), &top, &bottom);
        let mut heading = g.product(&g, |a, b| a * b).product(&factor, |a, b| a * b).map(vector);
        let size = g.product(&g, super::complex::dot).times(&factor_size);
        let mut denominator = size.clone();
        for _ in 0..if self.m == Complex::ZERO { 0 } else { self.position.degree() } {
            // The bottom is linear, though it is stored with the top's degree.
            let bottom = Bernstein(vec![bottom.0[0], bottom.0[2]]);
            (heading, denominator) = (heading.times(&bottom), denominator.times(&bottom));
        }
        let numerator = position.times(&size).plus(&heading.map(|heading| right_of(heading) * offset));
        let offset = RationalBezier(numerator.zip(&denominator, DVec2::extend));
        if self.m == Complex::ZERO { offset } else { with_equal_end_weights(offset) }
    }
}

/// The same curve, with its parameter spread more evenly along it.
fn with_equal_end_weights(RationalBezier(Bernstein(points)): RationalBezier) -> RationalBezier {
    let (first, last) = (points[0].z, points[points.len() - 1].z);
    let ratio =
        Some(libm::pow(first / last, 1.0 / (points.len() - 1) as f64)).filter(|ratio| ratio.is_normal()).unwrap_or(1.0);
    let factors = std::iter::successors(Some(1.0), |factor| Some(factor * ratio));
    RationalBezier(Bernstein(points.into_iter().zip(factors).map(|(point, factor)| point * factor).collect()))
}

/// t as a ratio of polynomials in a new parameter, in which |Mt + 1| is rational too.
struct Substitution {
    top: Bernstein<f64>,
    bottom: Bernstein<f64>,
    /// Mt + 1 and its size, each times the bottom.
    factor: Bernstein<Complex>,
    factor_size: Bernstein<f64>,
}

impl Substitution {
    fn new(m: Complex, from: f64, to: f64) -> Self {
        if m == Complex::ZERO {
            let [top, bottom] = [[from, to], [1.0, 1.0]].map(|ends| Bernstein(ends.to_vec()));
            return Self { top, bottom, factor: Bernstein(vec![Complex::ONE]), factor_size: Bernstein(vec![1.0]) };
        }
        // |Mt + 1| = |M| √((t − a)² + b²), and t = a + (z − b² / z) / 2 clears the root.
        let (a, b) = (-m.re / m.norm_sqr(), m.im / m.norm_sqr());
        let z_at = |t: f64| {
            let root = DVec2::new(t - a, b).length();
            if t >= a { t - a + root } else { b * b / (a - t + root) }
        };
        // Dividing by the middle weight keeps every coefficient near one.
        let ([z0, z1], scale) = ([from, to].map(z_at), (z_at(from) * z_at(to)).sqrt());
        let ends = |first: f64, middle: f64, last: f64| Bernstein(vec![first / scale, middle / scale, last / scale]);
        let top = ends(from * z0, (a * (z0 + z1) + z0 * z1 - b * b) / 2.0, to * z1);
        let bottom = ends(z0, z0.midpoint(z1), z1);
        let factor_size =
            ends(z0 * z0 + b * b, z0 * z1 + b * b, z1 * z1 + b * b).map(|size| size * m.norm_sqr().sqrt() / 2.0);
        Self { factor: top.zip(&bottom, |top, bottom| m * top + bottom), top, bottom, factor_size }
    }
}
