//! One Gauss–Newton step for a line of stations, each of which can move aside and up.
//!
//! Every term of the cost depends on four stations in a row at most, so the equations are banded.

use std::ops::{Add, Mul, Sub};

/// Stations in a row that a term can depend on, and their unknowns.
pub(super) const WINDOW: usize = 4;
const BAND: usize = 2 * WINDOW;

/// A quantity, and how it changes with the unknowns of one window of stations.
#[derive(Clone, Copy, Default)]
pub(super) struct Linear {
    pub value: f64,
    slopes: [f64; BAND],
}

impl Linear {
    pub fn constant(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    /// How far a station of the window moves to its left.
    pub fn aside(station: usize) -> Self {
        Self::unknown(2 * station)
    }

    /// How far it rises.
    pub fn up(station: usize) -> Self {
        Self::unknown(2 * station + 1)
    }

    fn unknown(index: usize) -> Self {
        let mut unknown = Self::default();
        unknown.slopes[index] = 1.0;
        unknown
    }

    pub fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, ..self * other.value + other * self.value }
    }

    pub fn over(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self { value, ..(self - other * value) * (1.0 / other.value) }
    }

    pub fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        Self { value, ..self * (0.5 / value) }
    }
}

impl Add for Linear {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slopes: std::array::from_fn(|at| self.slopes[at] + other.slopes[at]) }
    }
}

impl Sub for Linear {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Linear {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, slopes: self.slopes.map(|slope| slope * factor) }
    }
}

/// A quadratic cost. A window is named by its first station, and may overhang the last.
#[derive(Clone)]
pub(super) struct Quadratic {
    /// Each row of the second derivatives, from the diagonal to the right.
    rows: Vec<[f64; BAND]>,
    gradient: Vec<f64>,
}

/// How far each station moves.
pub(super) struct Moves(Vec<f64>);

impl Quadratic {
    pub fn new(stations: usize) -> Self {
        let unknowns = 2 * stations + BAND;
        // The unknowns that no term has must still have an answer.
        let mut row = [0.0; BAND];
        row[0] = 1e-12;
        Self { rows: vec![row; unknowns], gradient: vec![0.0; unknowns] }
    }

    pub fn add(&mut self, window: usize, term: Linear) {
        for (gradient, slope) in self.gradient[2 * window..].iter_mut().zip(term.slopes) {
            *gradient += slope;
        }
    }

    pub fn add_square(&mut self, window: usize, term: Linear, weight: f64) {
        self.add(window, term * (2.0 * weight * term.value));
        for (first, slope) in term.slopes.into_iter().enumerate().filter(|(_, slope)| *slope != 0.0) {
            let row = &mut self.rows[2 * window + first];
            for (entry, other) in row.iter_mut().zip(&term.slopes[first..]) {
                *entry += 2.0 * weight * slope * other;
            }
        }
    }

    pub fn no_moves(&self) -> Moves {
        Moves(vec![0.0; self.gradient.len()])
    }

    /// The moves that cost least, by Gaussian elimination. The matrix is positive definite, so it needs no pivoting.
    pub fn solve(self) -> Moves {
        let mut rows = self.rows;
        let mut moves: Vec<f64> = self.gradient.iter().map(|gradient| -gradient).collect();
        let count = rows.len() - BAND;
        for pivot in 0..count {
            let row = rows[pivot];
            for below in 1..BAND {
                let factor = row[below] / row[0];
                for (entry, above) in rows[pivot + below].iter_mut().zip(&row[below..]) {
                    *entry -= factor * above;
                }
                moves[pivot + below] -= factor * moves[pivot];
            }
        }
        moves[count..].fill(0.0);
        for pivot in (0..count).rev() {
            let known: f64 = (1..BAND).map(|right| rows[pivot][right] * moves[pivot + right]).sum();
            moves[pivot] = (moves[pivot] - known) / rows[pivot][0];
        }
        Moves(moves)
    }
}

impl Moves {
    pub fn aside(&self, station: usize) -> f64 {
        self.0[2 * station]
    }

    pub fn up(&self, station: usize) -> f64 {
        self.0[2 * station + 1]
    }

    /// What a term of a window comes to after them.
    pub fn value_of(&self, window: usize, term: &Linear) -> f64 {
        term.value + term.slopes.iter().zip(&self.0[2 * window..]).map(|(slope, by)| slope * by).sum::<f64>()
    }

    /// Goes a fraction of the way to other moves.
    pub fn approach(&mut self, other: &Self, fraction: f64) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            *own += fraction * (other - *own);
        }
    }

    pub fn are_finite(&self) -> bool {
        self.0.iter().all(|by| by.is_finite())
    }
}
