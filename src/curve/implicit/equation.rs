use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Result, check};

/// F(x, y) = 0.
pub type ImplicitCurve = Equation<2>;
/// F(x, y, z) = 0.
pub type ImplicitSurface = Equation<3>;

/// A polynomial that is zero on a curve or a surface. Its coefficients are whole numbers with no
/// common factor, and the first is positive. It displays as `x^2 + y^2 - 1`, with every digit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation<const N: usize> {
    /// The highest power of x first, then of y.
    terms: Vec<([u32; N], BigInt)>,
}

/// One term of an [`Equation`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term<const N: usize> {
    /// The power of each variable.
    pub powers: [u32; N],
    /// Its coefficient as a share of the largest, since the whole numbers can be too long for `f64`.
    pub coefficient: f64,
}

impl<const N: usize> Equation<N> {
    /// One of the fractions must be 1.
    pub(super) fn new(mut terms: Vec<([u32; N], BigRational)>) -> Self {
        terms.retain(|(_, fraction)| !fraction.is_zero());
        terms.sort_by_key(|(powers, _)| std::cmp::Reverse(*powers));
        let clearing = terms
            .iter()
            .fold(terms[0].1.numer().signum(), |factor, (_, fraction)| (fraction * &factor).denom() * &factor);
        Self {
            terms: terms.into_iter().map(|(powers, fraction)| (powers, (fraction * &clearing).to_integer())).collect(),
        }
    }

    /// The highest sum of powers in a term.
    pub fn degree(&self) -> u32 {
        self.terms.iter().map(|(powers, _)| powers.iter().sum()).max().unwrap_or(0)
    }

    /// The terms that are not zero.
    pub fn terms(&self) -> Vec<Term<N>> {
        let largest = self.terms.iter().map(|(_, whole)| whole.abs()).max().unwrap_or_else(One::one);
        self.terms
            .iter()
            .map(|(powers, whole)| Term { powers: *powers, coefficient: ratio(whole.clone(), largest.clone()) })
            .collect()
    }

    /// F over the length of its gradient: near the shape, the distance to it. The sign is exact, and
    /// tells one side from the other.
    pub fn signed_distance(&self, point: impl Into<[f64; N]>) -> Result<f64> {
        let point: [f64; N] = point.into();
        point.iter().try_for_each(|axis| check::finite("a coordinate", *axis))?;
        // In whole numbers: the point is `whole / scale`, and all is multiplied by scale to the degree.
        let point = point.map(|axis| BigRational::from_float(axis).unwrap_or_default());
        let scale = point.iter().map(|axis| axis.denom().clone()).max().unwrap_or_else(One::one);
        let powers_of = |base: BigInt| {
            std::iter::successors(Some(BigInt::one()), |power| Some(power * &base))
                .take(self.degree() as usize + 1)
                .collect::<Vec<_>>()
        };
        let (axes, scales) = (point.map(|axis| powers_of((axis * &scale).to_integer())), powers_of(scale));
        let monomial = |powers: [u32; N]| {
            (0..N).map(|axis| &axes[axis][powers[axis] as usize]).product::<BigInt>()
                * &scales[scales.len() - 1 - powers.iter().sum::<u32>() as usize]
        };
        let value: BigInt = self.terms.iter().map(|(powers, whole)| whole * monomial(*powers)).sum();
        let slope = |axis: usize| -> BigInt {
            let lowered = |powers: [u32; N]| std::array::from_fn(|other| powers[other] - u32::from(other == axis));
            self.terms
                .iter()
                .filter(|(powers, _)| powers[axis] > 0)
                .map(|(powers, whole)| whole * powers[axis] * monomial(lowered(*powers)))
                .sum()
        };
        let steepness = (0..N).map(|axis| slope(axis).pow(2)).sum::<BigInt>();
        let sign = value.signum().to_f64().unwrap_or(0.0);
        Ok(sign
            * if steepness.is_zero() {
                f64::MAX
            } else {
                ratio(value.pow(2), steepness).sqrt().clamp(f64::MIN_POSITIVE, f64::MAX)
            })
    }
}

fn ratio(top: BigInt, bottom: BigInt) -> f64 {
    BigRational::new_raw(top, bottom).to_f64().unwrap_or(f64::MAX)
}

impl<const N: usize> fmt::Display for Equation<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (powers, whole)) in self.terms.iter().enumerate() {
            let variable =
                |(name, power): (char, &u32)| if *power == 1 { name.to_string() } else { format!("{name}^{power}") };
            let variables: Vec<String> =
                "xyz".chars().zip(powers).filter(|(_, power)| **power > 0).map(variable).collect();
            if index > 0 {
                f.write_str(if whole.is_negative() { " - " } else { " + " })?;
            }
            if variables.is_empty() || !whole.magnitude().is_one() {
                write!(f, "{}", whole.magnitude())?;
            }
            f.write_str(&variables.concat())?;
        }
        Ok(())
    }
}
