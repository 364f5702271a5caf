//! Real roots on the unit interval.

use super::Polynomial;

/// Enough for bisection alone to reach the last bit.
const MAX_STEPS: usize = 64;

/// A function's value and slope at one place.
pub struct Tangent {
    pub value: f64,
    pub slope: f64,
}

/// The root of a function that rises through zero between `low` and `high`: Newton's method from
/// `guess`, with a bisection whenever a step would leave the bracket.
pub fn rising_root(function: impl Fn(f64) -> Tangent, mut low: f64, mut high: f64, guess: f64) -> f64 {
    let mut t = guess;
    for _ in 0..MAX_STEPS {
        let Tangent { value, slope } = function(t);
        if value == 0.0 {
            break;
        }
        *(if value < 0.0 { &mut low } else { &mut high }) = t;
        let newton = t - value / slope;
        if (newton - t).abs() <= 2.0 * f64::EPSILON {
            return newton.clamp(low, high);
        }
        t = if low < newton && newton < high { newton } else { (low + high) / 2.0 };
    }
    t
}

impl Polynomial {
    /// The places in 0 to 1 where the sign changes, in order. A root that only touches zero is
    /// found among those of the derivative.
    pub(crate) fn sign_changes(&self) -> Vec<f64> {
        let Some((constant, rest)) = self.coefficients().split_first() else {
            return Vec::new();
        };
        if rest.is_empty() || constant.abs() > rest.iter().map(|c| c.abs()).sum() {
            return Vec::new();
        }
        let slope = self.derivative();
        sign_changes_between(slope.sign_changes(), |t| Tangent { value: self.at(t), slope: slope.at(t) })
    }

    /// The places on the whole real line where the sign changes, in order.
    pub(crate) fn real_sign_changes(&self) -> Vec<f64> {
        let reversed = Self::new(self.coefficients().iter().rev().copied());
        // The four stretches overlap, so that no root hides on a boundary between them.
        let within = |polynomial: &Self| {
            [[-1.25, 0.25], [-0.25, 1.25]]
                .map(|[from, to]| polynomial.between(from, to).sign_changes().into_iter().map(move |t| from + 1.5 * t))
        };
        let far = within(&reversed).into_iter().flatten().filter(|t| t.abs() < 1.0).map(f64::recip);
        let mut roots: Vec<f64> = within(self).into_iter().flatten().chain(far).filter(|t| t.is_finite()).collect();
        roots.sort_by(f64::total_cmp);
        roots.dedup_by(|later, earlier| *later - *earlier <= 1e-12 * (1.0 + later.abs()));
        roots
    }

    /// Every parameter at which a function with this derivative can be least or greatest.
    pub(super) fn extreme_candidates(&self) -> impl Iterator<Item = f64> + use<> {
        self.sign_changes().into_iter().chain([0.0, 1.0])
    }
}

/// The candidate at which `cost` is least.
pub fn least(candidates: impl Iterator<Item = f64>, cost: impl Fn(f64) -> f64) -> f64 {
    candidates.min_by(|a, b| cost(*a).total_cmp(&cost(*b))).unwrap_or(0.0)
}

/// The sign changes in 0 to 1 of a function with these turning points: at most one between any two.
pub fn sign_changes_between(turning_points: Vec<f64>, function: impl Fn(f64) -> Tangent) -> Vec<f64> {
    let mut roots = Vec::new();
    let mut low = 0.0;
    for high in turning_points.into_iter().chain([1.0]) {
        let rising = function(low).value < 0.0;
        if rising != (function(high).value < 0.0) {
            let sign = if rising { 1.0 } else { -1.0 };
            let upright = |Tangent { value, slope }| Tangent { value: sign * value, slope: sign * slope };
            roots.push(rising_root(|t| upright(function(t)), low, high, (low + high) / 2.0));
        }
        low = high;
    }
    roots
}
