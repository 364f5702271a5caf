use std::ops::{Add, Mul, Neg, Sub};

use num_traits::{FromPrimitive, Num};

use crate::{Result, check, limits};

/// A number that a [`Polynomial`] can have as coefficient.
pub trait Coefficient: Clone + Num + Neg<Output = Self> + FromPrimitive {}

impl<T: Clone + Num + Neg<Output = T> + FromPrimitive> Coefficient for T {}

/// A polynomial in one variable, in powers of that variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<T = f64>(Vec<T>);

pub(super) fn whole<T: Coefficient>(n: usize) -> T {
    T::from_usize(n).expect("every coefficient type holds small whole numbers")
}

impl<T: Coefficient> Polynomial<T> {
    /// The polynomial with these coefficients, the constant first.
    pub fn new(coefficients: impl IntoIterator<Item = T>) -> Self {
        let mut coefficients: Vec<T> = coefficients.into_iter().collect();
        while coefficients.last().is_some_and(T::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    /// The coefficients, the constant first and the last never zero.
    pub fn coefficients(&self) -> &[T] {
        &self.0
    }

    /// The coefficient of a power, which is zero past the degree.
    pub(crate) fn coefficient(&self, power: usize) -> T {
        self.0.get(power).cloned().unwrap_or_else(T::zero)
    }

    /// The highest power; 0 for any constant.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// Whether it is zero everywhere.
    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The value at `t`.
    pub fn at(&self, t: T) -> T {
        self.0.iter().rev().fold(T::zero(), |sum, c| sum * t.clone() + c.clone())
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().enumerate().skip(1).map(|(power, c)| c.clone() * whole(power)))
    }

    /// The polynomial with this derivative and this value at zero.
    pub fn integral(&self, constant: T) -> Self {
        Self::new([constant].into_iter().chain(self.0.iter().zip(1..).map(|(c, power)| c.clone() / whole(power))))
    }

    /// The polynomial that takes from 0 to 1 the values that this one takes between two arguments.
    pub(crate) fn between(&self, from: T, to: T) -> Self {
        let argument = Self::new([from.clone(), to - from]);
        self.0.iter().rev().fold(Self(Vec::new()), |sum, c| &(&sum * &argument) + &Self::new([c.clone()]))
    }

    /// The polynomial times a number.
    pub(crate) fn scaled(&self, factor: T) -> Self {
        Self::new(self.0.iter().map(|c| c.clone() * factor.clone()))
    }

    fn combine(&self, other: &Self, operation: fn(T, T) -> T) -> Self {
        let powers = 0..self.0.len().max(other.0.len());
        Self::new(powers.map(|power| operation(self.coefficient(power), other.coefficient(power))))
    }
}

impl Polynomial {
    pub(super) fn check(&self, name: &str) -> Result<()> {
        check::at_most("powers in a polynomial", self.degree(), limits::CURVE_DEGREE)?;
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(power, c)| check::finite(format_args!("coefficient {power} of {name}"), *c))
    }
}

impl<T: Coefficient> Add for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn add(self, other: Self) -> Polynomial<T> {
        self.combine(other, T::add)
    }
}

impl<T: Coefficient> Sub for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn sub(self, other: Self) -> Polynomial<T> {
        self.combine(other, T::sub)
    }
}

impl<T: Coefficient> Mul for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn mul(self, other: Self) -> Polynomial<T> {
        let mut product = vec![T::zero(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j] = product[i + j].clone() + a.clone() * b.clone();
            }
        }
        Polynomial::new(product)
    }
}
