use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::super::Polynomial;
use crate::{Error, Result};

/// The determinant of the two polynomials' Sylvester matrix, rounded once at the end. It is zero
/// exactly when they share a root, real or complex.
///
/// ```
/// use bevy_landform::curve::{Polynomial, resultant};
///
/// let f = Polynomial::new([12.0, -7.0, 1.0]);
/// assert_eq!(resultant(&f, &Polynomial::new([2.0, -3.0, 1.0]))?, 12.0);
/// assert_eq!(resultant(&f, &Polynomial::new([6.0, -5.0, 1.0]))?, 0.0);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
pub fn resultant(f: &Polynomial, g: &Polynomial) -> Result<f64> {
    let Eliminated { determinant, .. } = eliminate(sylvester(f, g)?);
    if f.is_zero() || g.is_zero() {
        return Ok(0.0);
    }
    let rounded = determinant.to_f64().filter(|value| value.is_finite() && (*value == 0.0) == determinant.is_zero());
    rounded.ok_or(Error::Unsolvable("the resultant is beyond the range of f64: scale the polynomials"))
}

/// The degree of their greatest common divisor: the Sylvester matrix's size less its rank.
pub fn gcd_degree(f: &Polynomial, g: &Polynomial) -> Result<usize> {
    Ok(f.degree() + g.degree() - eliminate(sylvester(f, g)?).rank)
}

fn sylvester(f: &Polynomial, g: &Polynomial) -> Result<Vec<Vec<BigRational>>> {
    f.check("the first polynomial")?;
    g.check("the second polynomial")?;
    let size = f.degree() + g.degree();
    let row = |of: &Polynomial, shift: usize| {
        let entry = |column: usize| {
            (of.degree() + shift).checked_sub(column).and_then(|power| BigRational::from_float(of.coefficient(power)))
        };
        (0..size).map(|column| entry(column).unwrap_or_default()).collect()
    };
    Ok((0..g.degree()).map(|shift| row(f, shift)).chain((0..f.degree()).map(|shift| row(g, shift))).collect())
}

struct Eliminated {
    determinant: BigRational,
    rank: usize,
}

/// Bareiss's elimination, whose every entry is a minor, so that they grow no faster than they must.
fn eliminate(rows: Vec<Vec<BigRational>>) -> Eliminated {
    // Every denominator is a power of two, so a row's largest clears them all.
    let clearing: Vec<_> =
        rows.iter().map(|row| row.iter().map(|entry| entry.denom().clone()).max().unwrap_or_else(One::one)).collect();
    let mut rows: Vec<Vec<_>> = rows
        .into_iter()
        .zip(&clearing)
        .map(|(row, factor)| row.into_iter().map(|entry| (entry * factor).to_integer()).collect())
        .collect();
    let (mut rank, mut last_pivot, mut flipped) = (0, num_bigint::BigInt::one(), false);
    for column in 0..rows.len() {
        let Some(found) = (rank..rows.len()).find(|row| !rows[*row][column].is_zero()) else { continue };
        rows.swap(rank, found);
        flipped ^= found != rank;
        let (done, rest) = rows.split_at_mut(rank + 1);
        let pivot = &done[rank];
        for row in rest {
            for later in column + 1..pivot.len() {
                row[later] = (&row[later] * &pivot[column] - &row[column] * &pivot[later]) / &last_pivot;
            }
        }
        (rank, last_pivot) = (rank + 1, pivot[column].clone());
    }
    let determinant = if rank < rows.len() {
        BigRational::zero()
    } else {
        BigRational::new(if flipped { -last_pivot } else { last_pivot }, clearing.into_iter().product())
    };
    Eliminated { determinant, rank }
}
