//! A polynomial of degree up to 2, fitted to weighted samples about one of them.

use glam::DVec2;

use super::sites::Sites;
use crate::numeric::lanes::{dot, sum, vectorised};

const TERMS: usize = 5;
/// Holds at zero whatever the samples do not determine, such as the tilt across a line of them.
const LEAST_DAMPING: f64 = 1e-10;
/// More damping for each share of the samples' variance that the polynomial cannot explain. It keeps noise
/// from being taken for a steep slope, and is zero for samples of a polynomial.
const MISFIT_DAMPING: f64 = 0.02;

pub(crate) struct Quadric {
    anchor: DVec2,
    level: f64,
    coefficients: [f64; TERMS],
    /// The share of the variance left unexplained.
    pub misfit: f64,
}

/// Whether the polynomial must pass through its anchor.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Free(usize),
    Fixed(usize),
}

/// The √2 makes damping the same in every direction.
#[inline(always)]
fn terms(DVec2 { x, y }: DVec2) -> [f64; TERMS] {
    [x, y, x * x, std::f64::consts::SQRT_2 * x * y, y * y]
}

/// Normal equations, with the heights as a last row and column.
struct Moments {
    used: usize,
    products: [[f64; TERMS + 1]; TERMS + 1],
}

impl Moments {
    /// By Cholesky's method, with a second round that takes back most of what damping cost.
    fn solve(&self, damping: f64) -> [f64; TERMS] {
        let diagonal = |terms: std::ops::Range<usize>| terms.map(|term| self.products[term][term]).sum::<f64>();
        let ridge = |term: usize| damping * diagonal(if term < 2 { 0..2 } else { 2..TERMS }) + f64::MIN_POSITIVE;
        let mut lower = [[0.0; TERMS]; TERMS];
        for row in 0..self.used {
            for column in 0..=row {
                let left = self.products[row][column] - dot(&lower[row][..column], &lower[column][..column]);
                lower[row][column] =
                    if row == column { (left.max(0.0) + ridge(row)).sqrt() } else { left / lower[column][column] };
            }
        }
        let mut solution = [0.0; TERMS];
        for _ in 0..2 {
            for row in 0..self.used {
                let wanted = self.products[TERMS][row] + ridge(row) * solution[row];
                solution[row] = (wanted - dot(&lower[row][..row], &solution[..row])) / lower[row][row];
            }
            for row in (0..self.used).rev() {
                let later: f64 = (row + 1..self.used).map(|other| lower[other][row] * solution[other]).sum();
                solution[row] = (solution[row] - later) / lower[row][row];
            }
        }
        solution
    }
}

impl Quadric {
    /// Everything is measured from the anchor, so a weight that dwarfs the others there costs no digits.
    /// `scratch` is working space.
    pub fn fit(sites: &Sites, weights: &[f64], anchor: Anchor, degree: usize, scratch: &mut Vec<f64>) -> Self {
        let (Anchor::Free(index) | Anchor::Fixed(index)) = anchor;
        let (count, origin, base, used) = (sites.len(), sites.position(index), sites.z[index], [0, 2, TERMS][degree]);
        let mut moments = Moments { used, products: Default::default() };
        let mut means = [0.0; TERMS + 1];
        scratch.resize((TERMS + 2) * count, 0.0);
        let (weighted, columns) = scratch.split_at_mut(count);
        vectorised!({
            for site in 0..count {
                for (term, value) in terms(sites.position(site) - origin).into_iter().enumerate() {
                    columns[term * count + site] = value;
                }
                columns[TERMS * count + site] = sites.z[site] - base;
            }
            for row in (0..used).chain([TERMS]) {
                let column = &mut columns[row * count..][..count];
                if anchor == Anchor::Free(index) {
                    means[row] = dot(weights, column) / sum(weights);
                }
                for ((value, weighted), weight) in column.iter_mut().zip(&mut *weighted).zip(weights) {
                    *value -= means[row];
                    *weighted = *value * weight;
                }
                for other in (0..used.min(row)).chain([row]) {
                    moments.products[row][other] = dot(weighted, &columns[other * count..][..count]);
                }
            }
        });
        let explained = dot(&moments.solve(LEAST_DAMPING), &moments.products[TERMS][..TERMS]);
        let misfit = (1.0 - explained / moments.products[TERMS][TERMS]).max(0.0);
        let coefficients = moments.solve(LEAST_DAMPING + MISFIT_DAMPING * misfit);
        Self { anchor: origin, level: base + means[TERMS] - dot(&coefficients, &means[..TERMS]), coefficients, misfit }
    }

    /// The height above that at the anchor.
    #[inline(always)]
    pub fn rise(&self, position: DVec2) -> f64 {
        dot(&terms(position - self.anchor), &self.coefficients)
    }

    pub fn gradient(&self, position: DVec2) -> DVec2 {
        let (DVec2 { x, y }, [east, north, xx, xy, yy]) = (position - self.anchor, self.coefficients);
        let twist = std::f64::consts::SQRT_2 * xy;
        DVec2::new(east + 2.0 * xx * x + twist * y, north + 2.0 * yy * y + twist * x)
    }

    pub fn height(&self, position: DVec2) -> f64 {
        self.level + self.rise(position)
    }
}
