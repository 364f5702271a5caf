//! Dense LU factors with row pivoting, for systems that are symmetric but not definite.
//!
//! The linear algebra crates fuse multiplies and adds where the processor can, which changes the last bits
//! from one machine to the next. This does not.

use rayon::prelude::*;

use super::lanes::{Lanes, WIDTH, dot, vectorised};
use crate::{Monitor, Result};

/// Smaller updates are not worth waking another thread for.
const ROWS_PER_JOB: usize = 128;

/// A square matrix, padded with the identity to whole vectors.
pub struct Matrix {
    size: usize,
    /// Vectors in a row.
    stride: usize,
    entries: Vec<Lanes>,
}

pub struct Factors {
    matrix: Matrix,
    /// The row that was swapped into each place, in turn.
    pivots: Vec<usize>,
}

impl Matrix {
    pub fn zero(size: usize) -> Self {
        let stride = size.div_ceil(WIDTH);
        let mut entries = vec![[0.0; WIDTH]; stride * stride * WIDTH];
        (size..stride * WIDTH).for_each(|row| entries[row * stride + row / WIDTH][row % WIDTH] = 1.0);
        Self { size, stride, entries }
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.stride..][..self.stride].as_flattened()[..self.size]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.stride..][..self.stride].as_flattened_mut()[..self.size]
    }

    /// A singular matrix gives factors whose solutions are huge or not finite.
    pub fn factor(mut self, monitor: &Monitor) -> Result<Factors> {
        let stride = self.stride;
        let mut pivots = Vec::with_capacity(stride * WIDTH);
        for panel in 0..stride {
            monitor.check()?;
            let rows = &mut self.entries[panel * WIDTH * stride..];
            vectorised!(factor_panel(rows, stride, panel, &mut pivots));
            let (done, below) = rows.split_at_mut(WIDTH * stride);
            let eliminate = |rows: &mut [Lanes]| vectorised!(eliminate(rows, done, stride, panel));
            if below.len() > 2 * ROWS_PER_JOB * stride {
                below.par_chunks_mut(ROWS_PER_JOB * stride).for_each(eliminate);
            } else {
                eliminate(below);
            }
        }
        pivots.truncate(self.size);
        Ok(Factors { matrix: self, pivots })
    }
}

/// Factors one vector's worth of columns, and finishes their pivot rows.
#[inline(always)]
fn factor_panel(rows: &mut [Lanes], stride: usize, panel: usize, pivots: &mut Vec<usize>) {
    let count = rows.len() / stride;
    for lane in 0..WIDTH {
        let (mut best, mut largest) = (lane, 0.0);
        for row in lane..count {
            let size = rows[row * stride + panel][lane].abs();
            if size > largest {
                (best, largest) = (row, size);
            }
        }
        pivots.push(panel * WIDTH + best);
        let (above, rest) = rows.split_at_mut(lane * stride);
        let (own, below) = rest.split_at_mut(stride);
        if best > lane {
            own.swap_with_slice(&mut below[(best - lane - 1) * stride..][..stride]);
        }
        for (factor, above) in own[panel].into_iter().zip(above.chunks_exact(stride)) {
            for (entry, above) in own[panel + 1..].as_flattened_mut().iter_mut().zip(above[panel + 1..].as_flattened())
            {
                *entry -= factor * above;
            }
        }
        let (mut pivot, inverse) = (own[panel], 1.0 / own[panel][lane]);
        pivot[..=lane].fill(0.0);
        for row in below.chunks_exact_mut(stride) {
            let (mut entries, factor) = (row[panel], row[panel][lane] * inverse);
            for other in 0..WIDTH {
                entries[other] -= factor * pivot[other];
            }
            row[panel] = entries;
            // Choosing this lane inside the loop would keep it from being vectorised.
            row[panel][lane] = factor;
        }
    }
}

#[inline(always)]
fn eliminate(rows: &mut [Lanes], pivot_rows: &[Lanes], stride: usize, panel: usize) {
    let length = stride - panel - 1;
    let pivots: [&[Lanes]; WIDTH] = std::array::from_fn(|row| &pivot_rows[row * stride + panel + 1..][..length]);
    for row in rows.chunks_exact_mut(stride) {
        let factors = row[panel];
        for (column, entries) in row[panel + 1..][..length].iter_mut().enumerate() {
            let mut left = *entries;
            for pivot in 0..WIDTH {
                let above = pivots[pivot][column];
                for lane in 0..WIDTH {
                    left[lane] -= factors[pivot] * above[lane];
                }
            }
            *entries = left;
        }
    }
}

impl Factors {
    /// Replaces the right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let size = self.matrix.size;
        self.pivots.iter().enumerate().for_each(|(row, pivot)| values.swap(row, *pivot));
        vectorised!({
            for row in 1..size {
                values[row] -= dot(&self.matrix.row(row)[..row], &values[..row]);
            }
            for row in (0..size).rev() {
                let entries = self.matrix.row(row);
                values[row] = (values[row] - dot(&entries[row + 1..], &values[row + 1..])) / entries[row];
            }
        });
    }

    /// One entry on the diagonal of the inverse.
    pub fn inverse_diagonal(&self, index: usize) -> f64 {
        let mut column = vec![0.0; self.matrix.size];
        column[index] = 1.0;
        self.solve(&mut column);
        column[index]
    }
}
