//! The polynomial of least degree that vanishes on a curve or surface.
//!
//! The notes eliminate the parameters by resultants. Those give the equation times extraneous
//! factors, or to a power, or nothing at all at a base point. The equation itself is the first linear
//! dependence among the monomials at points of the shape, and that is what is found here: modulo
//! several primes, from which its fractions are recovered and then checked modulo one more.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::Equation;
use super::modular::Field;
use crate::{Error, Result, check};

/// Enough for coefficients of 8,000 bits.
const MOST_PRIMES: usize = 256;
/// Points taken beyond the number of monomials. A PH curve's offsets are two curves, and chance must
/// leave each of them enough.
const SPARE_POINTS: usize = 100;

/// `point_at` gives a point of the shape for two random numbers, or `None` if it has none there.
pub fn lowest_equation<const N: usize>(
    most_degree: u32,
    limit: usize,
    point_at: impl Fn(Field, [u64; 2]) -> Option<[u64; N]>,
) -> Result<Equation<N>> {
    let mut monomials = monomials::<N>(most_degree.min(limit as u32));
    let wanted = monomials.len() + SPARE_POINTS;
    let with_points = |field: Field| {
        let mut random = Pcg64::seed_from_u64(field.0);
        let points: Vec<[u64; N]> = (0..4 * wanted)
            .filter_map(|_| point_at(field, [(); 2].map(|()| random.random_range(0..field.0))))
            .take(wanted)
            .collect();
        // A line's speed has a square root modulo only half the primes.
        (points.len() == wanted).then_some((field, points))
    };
    let (mut residues, mut modulus) = (Vec::new(), BigInt::one());
    for (count, (field, points)) in (1..=MOST_PRIMES).zip(Field::all().take(4 * MOST_PRIMES).filter_map(with_points)) {
        let Some(found) = first_dependence(field, &monomials, &points[..monomials.len() + SPARE_POINTS]) else {
            check::at_most("powers in an implicit equation", most_degree as usize, limit)?;
            break;
        };
        monomials.truncate(found.len());
        if count > 1
            && count.is_power_of_two()
            && let Some(fractions) = fractions(&residues, &modulus)
            && agree(&fractions, &found, field)
        {
            return Ok(Equation::new(monomials.into_iter().zip(fractions).collect()));
        }
        // The Chinese remainder theorem, a prime at a time.
        residues.resize(found.len(), BigInt::zero());
        let inverse = field.inverse(reduced(&modulus, field)).unwrap_or(0);
        for (residue, found) in residues.iter_mut().zip(found) {
            *residue += &modulus * field.multiply(field.subtract(found, reduced(residue, field)), inverse);
        }
        modulus *= field.0;
    }
    Err(Error::Unsolvable(
        "the implicit equation's coefficients are too long: the input mixes very large and very small numbers",
    ))
}

/// By degree, and within a degree with the first variable's power rising.
fn monomials<const N: usize>(most_degree: u32) -> Vec<[u32; N]> {
    let side = most_degree + 1;
    let all = (0..side.pow(N as u32)).map(|index| std::array::from_fn(|axis| index / side.pow(axis as u32) % side));
    let mut monomials: Vec<[u32; N]> =
        all.filter(|powers: &[u32; N]| powers.iter().sum::<u32>() <= most_degree).collect();
    monomials.sort_by_key(|powers| (powers.iter().sum::<u32>(), *powers));
    monomials
}

/// The factors, the last of them 1, by which the fewest leading monomials add up to zero at every point.
fn first_dependence<const N: usize>(field: Field, monomials: &[[u32; N]], points: &[[u64; N]]) -> Option<Vec<u64>> {
    struct Pivot {
        row: usize,
        /// Values at the points, then the factors of the monomials that give them.
        column: Vec<u64>,
    }

    let mut pivots: Vec<Pivot> = Vec::new();
    for (index, powers) in monomials.iter().enumerate() {
        let value = |point: &[u64; N]| {
            point
                .iter()
                .zip(powers)
                .fold(1, |product, (axis, power)| field.multiply(product, field.power(*axis, (*power).into())))
        };
        let mut column: Vec<u64> =
            points.iter().map(value).chain((0..=index).map(|other| u64::from(other == index))).collect();
        for pivot in &pivots {
            let factor = column[pivot.row];
            column
                .iter_mut()
                .zip(&pivot.column)
                .for_each(|(entry, other)| *entry = field.subtract(*entry, field.multiply(factor, *other)));
        }
        let Some(row) = column[..points.len()].iter().position(|entry| *entry != 0) else {
            return Some(column.split_off(points.len()));
        };
        let inverse = field.inverse(column[row])?;
        pivots.push(Pivot { row, column: column.into_iter().map(|entry| field.multiply(entry, inverse)).collect() });
    }
    None
}

fn reduced(number: &BigInt, field: Field) -> u64 {
    let size = (number.magnitude() % field.0).to_u64().unwrap_or(0);
    if number.is_negative() { field.subtract(0, size) } else { size }
}

/// For each residue, the fraction that it is with both parts under the root of half the modulus (Wang, 1981).
fn fractions(residues: &[BigInt], modulus: &BigInt) -> Option<Vec<BigRational>> {
    let bound = (modulus / 2u8).sqrt();
    let fraction = |residue: &BigInt| {
        let (mut before, mut now) = ([modulus.clone(), BigInt::zero()], [residue.clone(), BigInt::one()]);
        while now[0] > bound {
            let quotient = &before[0] / &now[0];
            let next = [0, 1].map(|part| &before[part] - &quotient * &now[part]);
            before = std::mem::replace(&mut now, next);
        }
        let [top, bottom] = now;
        (bottom.abs() <= bound).then(|| BigRational::new(top, bottom))
    };
    residues.iter().map(fraction).collect()
}

fn agree(fractions: &[BigRational], residues: &[u64], field: Field) -> bool {
    let agrees = |(fraction, residue): (&BigRational, &u64)| {
        reduced(fraction.numer(), field) == field.multiply(*residue, reduced(fraction.denom(), field))
    };
    fractions.len() == residues.len() && fractions.iter().zip(residues).all(agrees)
}
