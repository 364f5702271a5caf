//! Arithmetic modulo large primes.

use num_traits::Float;

/// The integers modulo a prime that is one less than a multiple of four.
#[derive(Clone, Copy)]
pub struct Field(pub u64);

impl Field {
    /// From just under 2⁶² downwards.
    pub fn all() -> impl Iterator<Item = Self> {
        (1..).map(|step| Self((1 << 62) - 4 * step + 3)).filter(|field| field.is_prime())
    }

    /// Miller and Rabin's test, which these bases make certain below 2⁶⁴. One halving leaves p − 1 odd.
    fn is_prime(self) -> bool {
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
            .into_iter()
            .all(|base| [1, self.0 - 1].contains(&self.power(base, self.0 / 2)))
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        if a + b >= self.0 { a + b - self.0 } else { a + b }
    }

    pub fn subtract(self, a: u64, b: u64) -> u64 {
        self.add(a, self.0 - b)
    }

    pub fn multiply(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64
    }

    pub fn power(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            self.multiply(self.multiply(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
        })
    }

    pub fn inverse(self, value: u64) -> Option<u64> {
        (value != 0).then(|| self.power(value, self.0 - 2))
    }

    pub fn square_root(self, value: u64) -> Option<u64> {
        Some(self.power(value, (self.0 + 1) / 4)).filter(|root| self.multiply(*root, *root) == value)
    }

    /// The fraction that a finite number is.
    pub fn of(self, number: f64) -> u64 {
        let (mantissa, exponent, sign) = number.integer_decode();
        let size = self.multiply(
            mantissa,
            self.power(if exponent < 0 { self.0.div_ceil(2) } else { 2 }, exponent.unsigned_abs().into()),
        );
        if sign < 0 { self.subtract(0, size) } else { size }
    }

    /// A polynomial's value and slope at `t`.
    pub fn value_and_slope(self, powers: impl DoubleEndedIterator<Item = u64>, t: u64) -> [u64; 2] {
        powers.rev().fold([0, 0], |[value, slope], power| {
            [self.add(self.multiply(value, t), power), self.add(self.multiply(slope, t), value)]
        })
    }
}
