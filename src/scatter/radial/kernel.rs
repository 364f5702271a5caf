use crate::numeric::lanes::{exp, ln, map, map_with_ln, raise};
use crate::{Result, check};

/// A function of distance, of which an [`Rbf`](super::Rbf) surface is a sum.
///
/// Below, r is the distance in units of the [`shape`](super::Rbf::shape). Each kernel is taken with the
/// sign that makes a positive smoothing smooth.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Kernel {
    /// r² ln r: Duchon's surface that bends least. It has no shape.
    #[default]
    ThinPlate,
    /// rᵐ for an odd order m and rᵐ ln r for an even one, from 1 to 8. It has no shape. Order 1 has
    /// a peak at each sample; higher orders are smoother and overshoot more.
    Polyharmonic(u8),
    /// (1 + r²) ln (1 + r²): the thin plate, made smooth at the samples.
    ShiftedThinPlate,
    /// exp(−r²).
    Gaussian,
    /// exp(−r), with a peak at each sample.
    Exponential,
    /// (1 + r²)^β, for a β below 4 that is not a whole number. Hardy's is 0.5.
    Multiquadric(f64),
    /// (1 + r²)^−β, for a β up to 16.
    InverseMultiquadric(f64),
    /// (1 − r)⁴ (4r + 1), and zero beyond r = 1.
    Wendland,
    /// 1 − 1.5r + 0.5r³, and zero beyond r = 1: the covariance of kriging's spherical model.
    Spherical,
}

/// −1 to a power.
fn sign(power: usize) -> f64 {
    if power.is_multiple_of(2) { 1.0 } else { -1.0 }
}

impl Kernel {
    pub(crate) fn check(&self) -> Result<()> {
        match *self {
            Self::Polyharmonic(order) => check::within("the polyharmonic order", order.into(), 1.0, 8.0),
            Self::Multiquadric(beta) if beta.fract() == 0.0 => {
                Err(check::bad_number("the multiquadric's β", beta, "other than a whole number"))
            }
            Self::Multiquadric(beta) => check::within("the multiquadric's β", beta, 0.001, 4.0),
            Self::InverseMultiquadric(beta) => check::within("the inverse multiquadric's β", beta, 0.001, 16.0),
            _ => Ok(()),
        }
    }

    /// The power of length in a kernel that has no shape.
    pub(crate) fn order(&self) -> Option<i32> {
        match *self {
            Self::ThinPlate => Some(2),
            Self::Polyharmonic(order) => Some(order.into()),
            _ => None,
        }
    }

    /// The least degree of polynomial with which every set of samples has a solution.
    pub(crate) fn least_degree(&self) -> usize {
        match *self {
            Self::ThinPlate | Self::ShiftedThinPlate => 1,
            Self::Polyharmonic(order) => usize::from(order / 2),
            Self::Multiquadric(beta) => beta as usize,
            _ => 0,
        }
    }

    /// Replaces squared distances by the kernel's values.
    #[inline(always)]
    pub(crate) fn apply(&self, values: &mut [f64]) {
        let sign = sign(self.least_degree() + 1);
        match *self {
            Self::ThinPlate => map_with_ln(values, |square, ln| 0.5 * square * ln),
            Self::Polyharmonic(order) => {
                let [one, two, three, four] = [2, 4, 6, 8].map(|least| order >= least);
                let even_part = move |square: f64| {
                    let factor = |used: bool| if used { square } else { 1.0 };
                    sign * factor(one) * factor(two) * factor(three) * factor(four)
                };
                if order % 2 == 1 {
                    map(
                        values,
                        #[inline(always)]
                        |square| even_part(square) * square.sqrt(),
                    );
                } else {
                    map_with_ln(
                        values,
                        #[inline(always)]
                        |square, ln| even_part(square) * 0.5 * ln,
                    );
                }
            }
            Self::ShiftedThinPlate => {
                map(values, |square| 1.0 + square);
                map_with_ln(values, |shifted, ln| shifted * ln);
            }
            Self::Gaussian => map(
                values,
                #[inline(always)]
                |square| exp(-square),
            ),
            Self::Exponential => map(
                values,
                #[inline(always)]
                |square| exp(-square.sqrt()),
            ),
            Self::Multiquadric(beta) => {
                map(values, |square| 1.0 + square);
                raise(values, beta);
                map(values, |value| sign * value);
            }
            Self::InverseMultiquadric(beta) => {
                map(values, |square| 1.0 + square);
                raise(values, -beta);
            }
            Self::Wendland => map(
                values,
                #[inline(always)]
                |square| {
                    let left = 1.0 - square.sqrt().min(1.0);
                    (left * left) * (left * left) * (5.0 - 4.0 * left)
                },
            ),
            Self::Spherical => map(
                values,
                #[inline(always)]
                |square| {
                    let r = square.sqrt().min(1.0);
                    1.0 - r * (1.5 - 0.5 * r * r)
                },
            ),
        }
    }

    pub(crate) fn at(&self, distance: f64) -> f64 {
        let mut value = [distance * distance];
        self.apply(&mut value);
        value[0]
    }

    /// The derivative by distance. At zero it is zero: the mean of a peak's sides.
    pub(crate) fn slope(&self, r: f64) -> f64 {
        let (square, value) = (r * r, self.at(r));
        match *self {
            _ if square == 0.0 => 0.0,
            Self::ThinPlate => r * (ln(square) + 1.0),
            Self::Polyharmonic(order) if order % 2 == 1 => f64::from(order) * value / r,
            Self::Polyharmonic(order) => {
                f64::from(order) * value / r + sign(self.least_degree() + 1) * libm::pow(r, f64::from(order) - 1.0)
            }
            Self::ShiftedThinPlate => 2.0 * r * (ln(1.0 + square) + 1.0),
            Self::Gaussian => -2.0 * r * value,
            Self::Exponential => -value,
            Self::Multiquadric(beta) => 2.0 * beta * r * value / (1.0 + square),
            Self::InverseMultiquadric(beta) => -2.0 * beta * r * value / (1.0 + square),
            Self::Wendland => -20.0 * r * libm::pow((1.0 - r).max(0.0), 3.0),
            Self::Spherical => -1.5 * (1.0 - square).max(0.0),
        }
    }
}
