use glam::DVec2;

use super::complex::{Complex, complex, root, vector};
use super::roots::{Tangent, least, rising_root};
use super::{Bezier, PhQuintic, Polynomial, RationalBezier, RationalOffsetCurve};
use crate::{Result, check};

/// A Pythagorean-hodograph curve of any degree, on the parameters 0 to 1: x′ = w(u² − v²) and
/// y′ = 2wuv. Its speed is the size of the polynomial σ = w(u² + v²), so its length has a closed
/// form and its offsets are rational.
///
/// ```
/// use bevy_landform::curve::PhCurve;
///
/// let cubic = PhCurve::cubic([0.0, 0.0].into(), [1.0, 1.0], [0.0, 1.0])?;
/// assert!((cubic.length() - 4.0 / 3.0).abs() < 1e-15);
/// assert_eq!(cubic.offset(0.1)?[0].degree(), 5);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PhCurve {
    shape: RationalOffsetCurve,
    sigma: Polynomial,
    /// The integral of σ.
    arc: Polynomial,
    /// The parameters between which σ keeps its sign.
    stretches: Vec<f64>,
}

impl PhCurve {
    /// The curve from `start` with these three polynomials.
    pub fn new(start: DVec2, u: &Polynomial, v: &Polynomial, w: &Polynomial) -> Result<Self> {
        RationalOffsetCurve::new(start, w.clone(), DVec2::ZERO, u, v).map(Self::with_shape)
    }

    /// The cubic whose u and v run linearly between these values.
    pub fn cubic(start: DVec2, u: [f64; 2], v: [f64; 2]) -> Result<Self> {
        let [u, v] = [u, v].map(|[first, last]| Polynomial::new([first, last - first]));
        Self::new(start, &u, &v, &Polynomial::new([1.0]))
    }

    fn with_shape(shape: RationalOffsetCurve) -> Self {
        let [u, v] = parts(&shape.g);
        let sigma = &shape.rho * &(&(&u * &u) + &(&v * &v));
        Self { arc: sigma.integral(0.0), stretches: shape.stretches(), sigma, shape }
    }

    /// The cubics that leave `start` and reach `end` in these directions, the shortest first. A PH cubic
    /// cannot inflect, so for an S-bend there are none, or only ones with a loop.
    pub fn hermite_cubics(start: DVec2, leaving: DVec2, end: DVec2, arriving: DVec2) -> Result<Vec<Self>> {
        check::point("the start", start)?;
        check::positive("the distance between the ends", start.distance(end))?;
        check::positive("the length of the first direction", leaving.length())?;
        check::positive("the length of the last direction", arriving.length())?;
        // With w = a e₀ at the start and b e₁ at the end, for real a and b, the chord is
        // (a² e₀² + ab e₀e₁ + b² e₁²) / 3. Its part across the chord fixes b / a.
        let chord = end - start;
        let [first, last] = [leaving, arriving].map(|direction| root(complex(direction.normalize())));
        let [p, q, r] = [first * first, first * last, last * last].map(|term| term / complex(chord) / 3.0);
        let noise = 4.0 * f64::EPSILON * q.norm_sqr().sqrt();
        let pivot = -(q.im + (q.im * q.im - 4.0 * p.im * r.im).sqrt().copysign(q.im)) / 2.0;
        let is_straight = [p, q, r].iter().all(|term| term.im.abs() <= noise) && leaving.dot(arriving) > 0.0;
        let mut ratios =
            if is_straight { vec![q.re.signum() * p.re.signum()] } else { vec![pivot / r.im, p.im / pivot] };
        ratios.dedup();
        let cubic = |ratio: f64| {
            let a = (p + (q + r * ratio) * ratio).re.recip().sqrt();
            let [w0, w1] = [first * a, last * a * ratio];
            Self::cubic(start, [w0.re, w1.re], [w0.im, w1.im]).ok().filter(|_| (1e-9..1e9).contains(&ratio.abs()))
        };
        let mut cubics: Vec<Self> = ratios.into_iter().filter_map(cubic).collect();
        cubics.sort_by(|a, b| a.length().total_cmp(&b.length()));
        Ok(cubics)
    }

    /// The point at parameter `t`.
    pub fn point(&self, t: f64) -> DVec2 {
        self.shape.point(t)
    }

    /// The derivative by the parameter.
    pub fn velocity(&self, t: f64) -> DVec2 {
        let g = self.shape.g.at(t.into());
        vector(g * g) * self.shape.rho.at(t)
    }

    /// The polynomial whose square is x′² + y′².
    pub fn sigma(&self) -> &Polynomial {
        &self.sigma
    }

    /// The unit direction of travel.
    pub fn tangent(&self, t: f64) -> DVec2 {
        self.velocity(t).try_normalize().unwrap_or_else(|| self.bezier().rational().tangent(t))
    }

    /// 2(uv′ − u′v), and u² + v²: their ratio is the rate at which the tangent turns.
    fn turning(&self) -> [Polynomial; 2] {
        let [u, v] = parts(&self.shape.g);
        [(&(&u * &v.derivative()) - &(&u.derivative() * &v)).scaled(2.0), &(&u * &u) + &(&v * &v)]
    }

    /// The curvature, positive in a left turn; zero where the curve rests.
    pub fn curvature(&self, t: f64) -> f64 {
        let [turning, size] = self.turning();
        let curvature = turning.at(t) / (size.at(t) * self.sigma.at(t).abs());
        if curvature.is_finite() { curvature } else { 0.0 }
    }

    /// The parameter at which the curve turns most sharply.
    pub fn tightest(&self) -> f64 {
        let [turning, size] = self.turning();
        let bottom = &size * &self.sigma;
        least((&(&turning.derivative() * &bottom) - &(&turning * &bottom.derivative())).extreme_candidates(), |t| {
            -self.curvature(t).abs()
        })
    }

    /// The arc length, in closed form.
    pub fn length(&self) -> f64 {
        self.length_to(1.0)
    }

    /// The arc length from the start to parameter `t`.
    pub fn length_to(&self, t: f64) -> f64 {
        self.stretches.windows(2).map(|ends| (self.arc.at(ends[1].min(t)) - self.arc.at(ends[0].min(t))).abs()).sum()
    }

    /// The parameter at this arc length from the start, held to the curve's ends.
    pub fn parameter_at(&self, distance: f64) -> f64 {
        let length = self.length();
        let miss = |t| Tangent { value: self.length_to(t) - distance, slope: self.sigma.at(t).abs() };
        if distance > 0.0 && distance < length {
            rising_root(miss, 0.0, 1.0, distance / length)
        } else {
            f64::from(distance >= length)
        }
    }

    /// The curve before and after parameter `t`, each still a PH curve.
    pub fn split(&self, t: f64) -> [Self; 2] {
        [[0.0, t], [t, 1.0]].map(|[from, to]| {
            let (rho, g) =
                (self.shape.rho.between(from, to).scaled(to - from), self.shape.g.between(from.into(), to.into()));
            Self::with_shape(RationalOffsetCurve::trusted(self.point(from), rho, Complex::ZERO, g))
        })
    }

    /// The same curve by its control points, and through [`Bezier::rational`] with its bounds, nearest
    /// points and intersections.
    pub fn bezier(&self) -> Bezier {
        self.shape.bezier()
    }

    /// The exact offset to the right of travel; to the left if negative. It is one curve with the
    /// same parameter, unless w changes sign: then one for each stretch. Loops are not trimmed.
    pub fn offset(&self, offset: f64) -> Result<Vec<RationalBezier>> {
        self.shape.offset(offset)
    }

    /// The length of that offset in closed form, its loops included.
    pub fn offset_length(&self, offset: f64) -> f64 {
        // Between these places the offset neither turns back nor turns by more than half a turn.
        let ([turning, size], [u, v]) = (self.turning(), parts(&self.shape.g));
        let cusps = [offset, -offset].map(|offset| &(&self.sigma * &size) + &turning.scaled(offset));
        let mut places: Vec<f64> = cusps
            .iter()
            .chain([&u, &v])
            .flat_map(Polynomial::sign_changes)
            .chain(self.stretches.iter().copied())
            .collect();
        places.sort_by(f64::total_cmp);
        let slope = self.shape.g.derivative();
        let scale = self.shape.g.coefficients().iter().map(Complex::norm_sqr).sum::<f64>();
        let direction = |t: f64| {
            Some(self.shape.g.at(t.into()))
                .filter(|g| g.norm_sqr() > 1e-24 * scale)
                .unwrap_or_else(|| slope.at(t.into()))
        };
        let stretch = |ends: &[f64]| {
            let [first, middle, last] = [ends[0], ends[0].midpoint(ends[1]), ends[1]].map(direction);
            let turn = |change: Complex| libm::atan2(change.im * change.re.signum(), change.re.abs());
            let turned = 2.0 * (turn(middle * first.conj()) + turn(last * middle.conj()));
            ((self.arc.at(ends[1]) - self.arc.at(ends[0])).abs() + offset * turned).abs()
        };
        places.windows(2).map(stretch).sum()
    }
}

fn parts(g: &Polynomial<Complex>) -> [Polynomial; 2] {
    [0, 1].map(|axis| Polynomial::new(g.coefficients().iter().map(|coefficient| vector(*coefficient)[axis])))
}

impl From<PhQuintic> for PhCurve {
    fn from(quintic: PhQuintic) -> Self {
        Self::with_shape(RationalOffsetCurve::trusted(
            quintic.point(0.0),
            Polynomial::new([1.0]),
            Complex::ZERO,
            Polynomial::new(quintic.preimage()),
        ))
    }
}
