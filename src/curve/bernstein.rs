//! Polynomials in the Bernstein basis, which keeps its digits at degrees where powers lose them.

use std::ops::{Add, Mul, Sub};

use super::roots::{Tangent, sign_changes_between};

pub trait Value: Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> {}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Value for T {}

/// Never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Bernstein<T>(pub Vec<T>);

fn binomials(degree: usize) -> Vec<f64> {
    let mut row = vec![1.0];
    for k in 0..degree {
        row.push(row[k] * (degree - k) as f64 / (k + 1) as f64);
    }
    row
}

impl<T: Value> Bernstein<T> {
    pub fn from_powers(powers: &[T]) -> Self {
        Self::of_ratio(powers, &Bernstein(vec![0.0, 1.0]), &Bernstein(vec![1.0, 1.0]))
    }

    /// The polynomial with these powers at `top / bottom`, times `bottom` to its degree. Those two
    /// must be of one degree.
    pub fn of_ratio(powers: &[T], top: &Bernstein<f64>, bottom: &Bernstein<f64>) -> Self {
        let Some((highest, rest)) = powers.split_last() else { return Self(vec![T::default()]) };
        let (mut sum, mut cleared) = (Self(vec![*highest]), Bernstein(vec![1.0]));
        for power in rest.iter().rev() {
            cleared = cleared.times(bottom);
            sum = sum.times(top).plus(&cleared.map(|share| *power * share));
        }
        sum
    }

    pub fn to_powers(&self) -> Vec<T> {
        let mut differences = self.0.clone();
        let power = |binomial: f64| {
            let first = differences[0];
            differences = differences.windows(2).map(|pair| pair[1] - pair[0]).collect();
            first * binomial
        };
        binomials(self.degree()).into_iter().map(power).collect()
    }

    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Bernstein<U> {
        Bernstein(self.0.iter().copied().map(change).collect())
    }

    /// Of two polynomials raised to the same degree.
    pub fn zip<U: Value, V>(&self, other: &Bernstein<U>, join: impl Fn(T, U) -> V) -> Bernstein<V> {
        let degree = self.degree().max(other.degree());
        Bernstein(
            self.raised_to(degree)
                .0
                .into_iter()
                .zip(other.raised_to(degree).0)
                .map(|(own, other)| join(own, other))
                .collect(),
        )
    }

    fn raised_to(&self, degree: usize) -> Self {
        if degree == self.degree() {
            self.clone()
        } else {
            self.times(&Bernstein(vec![1.0; degree - self.degree() + 1]))
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.zip(other, T::add)
    }

    pub fn times(&self, other: &Bernstein<f64>) -> Self {
        self.product(other, |own, other| own * other)
    }

    /// The product, by any bilinear multiplication of the coefficients.
    pub fn product<U: Value, V: Value>(&self, other: &Bernstein<U>, multiply: impl Fn(T, U) -> V) -> Bernstein<V> {
        let [own_row, other_row, row] = [self.degree(), other.degree(), self.degree() + other.degree()].map(binomials);
        let mut product = vec![V::default(); row.len()];
        for (i, own) in self.0.iter().enumerate() {
            for (j, other) in other.0.iter().enumerate() {
                product[i + j] = product[i + j] + multiply(*own, *other) * (own_row[i] * other_row[j] / row[i + j]);
            }
        }
        Bernstein(product)
    }

    pub fn derivative(&self) -> Self {
        let slopes: Vec<T> = self.0.windows(2).map(|pair| (pair[1] - pair[0]) * self.degree() as f64).collect();
        Self(if slopes.is_empty() { vec![T::default()] } else { slopes })
    }

    /// Horner's rule, which in this basis is as stable as de Casteljau's and needs no scratch space.
    pub fn at(&self, t: f64) -> T {
        let (mut sum, mut weight) = (self.0[0], 1.0);
        for (k, coefficient) in self.0.iter().enumerate().skip(1) {
            weight *= t * (self.0.len() - k) as f64 / k as f64;
            sum = sum * (1.0 - t) + *coefficient * weight;
        }
        sum
    }

    /// De Casteljau's two halves.
    pub fn split(&self, t: f64) -> [Self; 2] {
        let (mut before, mut after) = (Vec::with_capacity(self.0.len()), self.0.clone());
        for remaining in (0..self.0.len()).rev() {
            before.push(after[0]);
            for k in 0..remaining {
                after[k] = after[k] * (1.0 - t) + after[k + 1] * t;
            }
        }
        [Self(before), Self(after)]
    }

    /// For `0 ≤ from ≤ to ≤ 1`.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let [before, _] = self.split(to);
        let [_, part] = before.split(if to > 0.0 { from / to } else { 0.0 });
        part
    }
}

impl Bernstein<f64> {
    /// The places in 0 to 1 where the sign changes, in order.
    pub fn sign_changes(&self) -> Vec<f64> {
        if self.0.windows(2).all(|pair| (pair[0] < 0.0) == (pair[1] < 0.0)) {
            return Vec::new();
        }
        let slope = self.derivative();
        sign_changes_between(slope.sign_changes(), |t| Tangent { value: self.at(t), slope: slope.at(t) })
    }
}
