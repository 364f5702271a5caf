//! Symmetric positive definite systems that couple each unknown to two neighbours on either side.

/// Entries below the diagonal. Folding a ring flat doubles the two that a chain needs.
const BAND: usize = 4;

pub struct Banded {
    /// `rows[i][k]` is the entry `k` left of the diagonal.
    rows: Vec<[f64; BAND + 1]>,
    ring: bool,
}

impl Banded {
    pub fn zero(count: usize, ring: bool) -> Self {
        Self { rows: vec![[0.0; BAND + 1]; count], ring }
    }

    /// A ring is stored from both ends inwards, which keeps its last unknown beside its first.
    fn slot(&self, unknown: usize) -> usize {
        match self.ring {
            false => unknown,
            true => (2 * unknown).min(2 * (self.rows.len() - 1 - unknown) + 1),
        }
    }

    /// Adds `scale` times the outer product of a sparse vector with itself.
    pub fn add_square(&mut self, unknowns: [usize; 3], weights: [f64; 3], scale: f64) {
        let slots = unknowns.map(|unknown| self.slot(unknown));
        for (row, a) in slots.into_iter().zip(weights) {
            for (column, b) in slots.into_iter().zip(weights).filter(|(column, _)| *column <= row) {
                self.rows[row][row - column] += scale * a * b;
            }
        }
    }

    /// Replaces the matrix by its LDLᵀ factors.
    pub fn factor(&mut self) {
        for i in 0..self.rows.len() {
            let diagonal = self.rows[i][0];
            for k in (0..=BAND.min(i)).rev() {
                let j = i - k;
                let known: f64 = (k + 1..=BAND.min(i))
                    .map(|far| self.rows[i][far] * self.rows[j][far - k] * self.rows[i - far][0])
                    .sum();
                let rest = self.rows[i][k] - known;
                // A pivot that rounding has eaten holds its unknown still instead of flinging it.
                self.rows[i][k] = if k == 0 { rest.max(diagonal * f64::EPSILON) } else { rest / self.rows[j][0] };
            }
        }
    }

    /// Solves with the factors.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let count = self.rows.len();
        let mut x = vec![0.0; count];
        for (unknown, value) in right.iter().enumerate() {
            x[self.slot(unknown)] = *value;
        }
        for i in 0..count {
            x[i] -= (1..=BAND.min(i)).map(|k| self.rows[i][k] * x[i - k]).sum::<f64>();
        }
        for i in (0..count).rev() {
            x[i] = x[i] / self.rows[i][0]
                - (1..=BAND.min(count - 1 - i)).map(|k| self.rows[i + k][k] * x[i + k]).sum::<f64>();
        }
        (0..count).map(|unknown| x[self.slot(unknown)]).collect()
    }
}
