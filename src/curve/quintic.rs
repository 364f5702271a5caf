use glam::DVec2;

use super::bernstein::Bernstein;
use super::complex::{Complex, complex, dot, vector};
use super::roots::{Tangent, least, rising_root};
use super::{Bezier, Polynomial};
use crate::Bounds;

/// A Pythagorean-hodograph quintic on the parameters 0 to 1: r′ = w², with w a complex quadratic.
/// Its speed |w|² is a polynomial, so its length is one too. For its exact offsets, convert it into a
/// [`PhCurve`](super::PhCurve).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PhQuintic {
    /// w, in powers of the parameter.
    preimage: [Complex; 3],
    /// r, in powers of the parameter.
    position: [DVec2; 6],
    /// The arc length divided by the parameter, in powers of the parameter.
    arc: [f64; 5],
}

impl PhQuintic {
    /// The curve from `start` whose w has these Bernstein coefficients.
    pub(super) fn from_preimage(start: DVec2, [w0, w1, w2]: [Complex; 3]) -> Self {
        Self::from_powers(start, [w0, 2.0 * (w1 - w0), w0 - 2.0 * w1 + w2])
    }

    fn from_powers(start: DVec2, preimage: [Complex; 3]) -> Self {
        let mut position = [DVec2::ZERO; 6];
        let mut arc = [0.0; 5];
        for (i, a) in preimage.into_iter().enumerate() {
            for (j, b) in preimage.into_iter().enumerate() {
                let power = (i + j + 1) as f64;
                position[i + j + 1] += vector(a * b) / power;
                arc[i + j] += dot(a, b) / power;
            }
        }
        position[0] = start;
        Self { preimage, position, arc }
    }

    /// w, in powers of the parameter.
    pub(super) fn preimage(&self) -> [Complex; 3] {
        self.preimage
    }

    /// The same curve by its six control points.
    pub fn bezier(&self) -> Bezier {
        Bezier(Bernstein::from_powers(&self.position))
    }

    fn w(&self, t: f64) -> Complex {
        let [a, b, c] = self.preimage;
        a + (b + c * t) * t
    }

    fn w_slope(&self, t: f64) -> Complex {
        self.preimage[1] + self.preimage[2] * (2.0 * t)
    }

    /// The point at parameter `t`.
    #[inline]
    pub fn point(&self, t: f64) -> DVec2 {
        let [a, b, c, d, e, f] = self.position;
        let square = t * t;
        a + t * (b + c * t + square * (d + e * t + f * square))
    }

    /// The derivative by the parameter.
    pub fn velocity(&self, t: f64) -> DVec2 {
        vector(self.w(t) * self.w(t))
    }

    /// The length of the derivative.
    pub fn speed(&self, t: f64) -> f64 {
        self.w(t).norm_sqr()
    }

    /// The unit direction of travel. Where the curve rests for an instant, it is the direction
    /// on either side.
    pub fn tangent(&self, t: f64) -> DVec2 {
        [self.w(t), self.w_slope(t), self.preimage[2]]
            .into_iter()
            .find_map(|w| vector(w * w).try_normalize())
            .unwrap_or(DVec2::X)
    }

    /// The curvature, positive in a left turn.
    pub fn curvature(&self, t: f64) -> f64 {
        let w = self.w(t);
        let curvature = 2.0 * (w.conj() * self.w_slope(t)).im / (w.norm_sqr() * w.norm_sqr());
        if curvature.is_finite() { curvature } else { 0.0 }
    }

    /// The arc length, in closed form.
    pub fn length(&self) -> f64 {
        self.length_to(1.0)
    }

    /// The arc length from the start to parameter `t`.
    #[inline]
    pub fn length_to(&self, t: f64) -> f64 {
        let [a, b, c, d, e] = self.arc;
        let square = t * t;
        t * (a + b * t + square * (c + d * t + e * square))
    }

    /// The parameter at this arc length from the start, held to the curve's ends.
    #[inline]
    pub fn parameter_at(&self, distance: f64) -> f64 {
        let length = self.length();
        if !(distance > 0.0 && distance < length) {
            return f64::from(distance >= length);
        }
        // Halley's method triples the digits, so a step this small leaves only rounding.
        const SETTLED: f64 = 4e-6;
        let [a, b, c, d, e] = self.arc;
        let mut t = distance / length;
        for _ in 0..4 {
            let (miss, square) = (self.length_to(t) - distance, t * t);
            let speed = a + 2.0 * b * t + square * (3.0 * c + 4.0 * d * t + 5.0 * e * square);
            let half_bend = b + 3.0 * c * t + square * (6.0 * d + 10.0 * e * t);
            let step = miss * speed / (speed * speed - miss * half_bend);
            t -= step;
            // Where the curve all but rests, a small step proves nothing.
            if step.abs() < SETTLED && speed > 0.1 * length && (0.0..=1.0).contains(&t) {
                return t;
            }
        }
        rising_root(
            |t| Tangent { value: self.length_to(t) - distance, slope: self.speed(t) },
            0.0,
            1.0,
            distance / length,
        )
    }

    /// The part between two parameters, as a curve of its own.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let span = to - from;
        // Backwards, the velocity changes sign, which turns w by a quarter.
        let scale = super::complex::root(complex(DVec2::new(span, 0.0)));
        let powers = [self.w(from), self.w_slope(from) * span, self.preimage[2] * (span * span)];
        Self::from_powers(self.point(from), powers.map(|w| w * scale))
    }

    /// The smallest rectangle that holds the curve.
    pub fn bounds(&self) -> Bounds {
        let turns = self.relative_to(DVec2::ZERO).map(|axis| axis.derivative().extreme_candidates());
        Bounds::of(turns.into_iter().flatten().map(|t| self.point(t)))
    }

    /// The parameter of the curve's nearest point to `target`.
    pub fn nearest(&self, target: DVec2) -> f64 {
        let [x, y] = self.relative_to(target);
        let slope = &(&x * &x.derivative()) + &(&y * &y.derivative());
        least(slope.extreme_candidates(), |t| self.point(t).distance_squared(target))
    }

    /// The parameter at which the curve turns most sharply.
    pub fn tightest(&self) -> f64 {
        let (turning, speed) = (self.turning_polynomial(), self.speed_polynomial());
        let slope = &(&turning.derivative() * &speed) - &(&turning * &speed.derivative()).scaled(2.0);
        least(slope.extreme_candidates(), |t| -self.curvature(t).abs())
    }

    /// x and y as polynomials, measured from `origin`.
    pub(super) fn relative_to(&self, origin: DVec2) -> [Polynomial; 2] {
        let mut position = self.position;
        position[0] -= origin;
        [0, 1].map(|axis| Polynomial::new(position.map(|c| c[axis])))
    }

    pub(super) fn speed_polynomial(&self) -> Polynomial {
        Polynomial::new(self.arc.iter().zip(1..).map(|(c, power)| c * f64::from(power)))
    }

    /// The curvature times the speed squared.
    pub(super) fn turning_polynomial(&self) -> Polynomial {
        let [a, b, c] = self.preimage.map(vector);
        Polynomial::new([2.0 * a.perp_dot(b), 4.0 * a.perp_dot(c), 2.0 * b.perp_dot(c)])
    }
}
