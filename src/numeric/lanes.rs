//! Loops that the compiler can vectorise. Sums keep eight partial totals whatever the vector width, and
//! nothing is fused, so every processor rounds alike.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

pub const WIDTH: usize = 8;
pub type Lanes = [f64; WIDTH];

/// Runs a block as compiled for this processor's widest vectors. What it calls must be inlined.
macro_rules! vectorised {
    ($body:expr) => {
        $crate::numeric::lanes::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

/// The bound makes the closure an `FnOnce`. Any other kind is called through a shim that is not inlined.
#[inline(always)]
pub fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
fn total([a, b, c, d, e, f, g, h]: Lanes) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The slices must be equally long.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<WIDTH>(), right.as_chunks::<WIDTH>());
    let mut sums = [0.0; WIDTH];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..WIDTH {
            sums[lane] += left[lane] * right[lane];
        }
    }
    left_rest.iter().zip(right_rest).fold(total(sums), |sum, (left, right)| sum + left * right)
}

#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<WIDTH>();
    let mut sums = [0.0; WIDTH];
    for chunk in chunks {
        for lane in 0..WIDTH {
            sums[lane] += chunk[lane];
        }
    }
    rest.iter().fold(total(sums), |sum, value| sum + value)
}

/// The least of values that are not negative. Their bits sort as they do, and integers vectorise.
#[inline(always)]
pub fn least(values: &[f64]) -> f64 {
    let mut least = f64::INFINITY.to_bits();
    for value in values {
        least = least.min(value.to_bits());
    }
    f64::from_bits(least)
}

#[inline(always)]
pub fn map(values: &mut [f64], change: impl Fn(f64) -> f64) {
    for value in values {
        *value = change(*value);
    }
}

/// Evaluates the even and odd terms apart, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<const PAIRS: usize>(x: f64, terms: [[f64; 2]; PAIRS]) -> f64 {
    let [mut even, mut odd] = terms[PAIRS - 1];
    for pair in 1..PAIRS {
        even = even * (x * x) + terms[PAIRS - 1 - pair][0];
        odd = odd * (x * x) + terms[PAIRS - 1 - pair][1];
    }
    even + odd * x
}

const MANTISSA_BITS: u32 = 52;
const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;

/// With x = m · 2ᵉ and m within √2 of 1, ln x is e ln 2 + 2 atanh((m − 1) / (m + 1)). This holds e and m.
#[derive(Clone, Copy)]
struct Reduced(u64);

impl Reduced {
    #[inline(always)]
    fn of(x: f64) -> Self {
        Self(x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()))
    }

    #[inline(always)]
    fn exponent(self) -> f64 {
        f64::from_bits((self.0 >> MANTISSA_BITS) | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0)
    }

    #[inline(always)]
    fn ratio(self) -> f64 {
        let mantissa = f64::from_bits((self.0 & ((1 << MANTISSA_BITS) - 1)).wrapping_add(FRAC_1_SQRT_2.to_bits()));
        (mantissa - 1.0) / (mantissa + 1.0)
    }
}

#[inline(always)]
fn twice_atanh(x: f64) -> f64 {
    const SERIES: [[f64; 2]; 5] = [
        [2.0, 2.0 / 3.0],
        [2.0 / 5.0, 2.0 / 7.0],
        [2.0 / 9.0, 2.0 / 11.0],
        [2.0 / 13.0, 2.0 / 15.0],
        [2.0 / 17.0, 2.0 / 19.0],
    ];
    x * polynomial(x * x, SERIES)
}

/// The natural logarithm, with no branches. Zero gives about −709, so that 0 · ln 0 is 0.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    Reduced::of(x).exponent() * LN_2 + twice_atanh(Reduced::of(x).ratio())
}

/// Replaces each x by `change(x, ln(x))`. In one pass the chain of dependent steps is too long for a processor
/// to overlap with the next value's, so it takes three.
#[inline(always)]
pub fn map_with_ln(values: &mut [f64], change: impl Fn(f64, f64) -> f64) {
    const RUN: usize = 128;
    let mut parts = [0.0; RUN];
    for values in values.chunks_mut(RUN) {
        let parts = &mut parts[..values.len()];
        for (part, value) in parts.iter_mut().zip(&*values) {
            *part = Reduced::of(*value).ratio();
        }
        map(parts, twice_atanh);
        for (part, value) in parts.iter().zip(values) {
            *value = change(*value, Reduced::of(*value).exponent() * LN_2 + part);
        }
    }
}

/// The exponential, with no branches. The argument is held within ±300, so that products of two results
/// neither overflow nor turn into slow subnormal numbers.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const TAYLOR: [[f64; 2]; 7] = {
        let (mut terms, mut power, mut factorial) = ([[1.0; 2]; 7], 2, 1.0);
        while power < 14 {
            factorial *= power as f64;
            terms[power / 2][power % 2] = 1.0 / factorial;
            power += 1;
        }
        terms
    };
    const ROUNDER: f64 = 1.5 * TWO_TO_52;
    let doublings = x.clamp(-300.0, 300.0) * LOG2_E;
    let rounded = doublings + ROUNDER;
    let scale = f64::from_bits(rounded.to_bits().wrapping_add(1023) << MANTISSA_BITS);
    scale * polynomial((doublings - (rounded - ROUNDER)) * LN_2, TAYLOR)
}

/// Raises values that are not negative to a power. Zero stays zero if the power is positive.
#[inline(always)]
pub fn raise(values: &mut [f64], power: f64) {
    match power {
        1.0 => {}
        2.0 => map(values, |x| x * x),
        0.5 => map(values, f64::sqrt),
        -0.5 => map(values, |x| 1.0 / x.sqrt()),
        _ => map_with_ln(
            values,
            #[inline(always)]
            |x, ln| if x > 0.0 { exp(power * ln) } else { 0.0 },
        ),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn ln_and_exp_agree_with_libm() {
        for x in (-29_000..29_000).map(|step| f64::from(step) * 0.010_3) {
            let power = libm::exp(x);
            assert!((super::exp(x) / power - 1.0).abs() <= 4e-16 * (1.0 + x.abs()), "exp {x}");
            assert!((super::ln(power) - libm::log(power)).abs() <= 8e-16 * x.abs(), "ln {power}");
        }
        assert_eq!(0.0 * super::ln(0.0), 0.0);
    }

    #[test]
    fn logarithms_in_passes_have_the_bits_of_single_ones() {
        let values: Vec<f64> = (0..301).map(|step| 0.037 * f64::from(step)).collect();
        let mut logarithms = values.clone();
        super::map_with_ln(&mut logarithms, |_, ln| ln);
        assert_eq!(logarithms, Vec::from_iter(values.into_iter().map(super::ln)));
    }
}
