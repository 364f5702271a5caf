//! Resampling and blurring.

use glam::DVec2;
use rayon::prelude::*;

use super::{Grid, Heightfield};

/// Catmull–Rom weights on four samples of a line.
struct Taps {
    samples: [usize; 4],
    weights: [f32; 4],
}

/// [`Taps`], with the weights that give the rise per sample. That is a cubic B-spline's: the interpolant's own has a
/// kink at every sample, which would show in whatever it steers.
pub(super) struct CubicTaps {
    pub samples: [usize; 4],
    pub weights: [f32; 4],
    pub slopes: [f32; 4],
}

/// Past an end the line runs straight on, so that a slope stays a slope.
fn run_straight_on(mut weights: [f32; 4], index: usize, count: usize) -> [f32; 4] {
    for (is_end, [outer, end, inner]) in [(index == 0, [0, 1, 2]), (index + 2 == count, [3, 2, 1])] {
        if is_end {
            weights[end] += 2.0 * weights[outer];
            weights[inner] -= weights[outer];
            weights[outer] = 0.0;
        }
    }
    weights
}

impl Taps {
    fn at(place: f64, count: usize) -> Self {
        let place = place.max(0.0).min((count - 1) as f64);
        let index = (place as usize).min(count - 2);
        let t = (place - index as f64) as f32;
        let s = 1.0 - t;
        let weights = [-0.5 * t * s * s, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -0.5 * t * t * s];
        let weights = run_straight_on(weights, index, count);
        Self { samples: [index.saturating_sub(1), index, index + 1, (index + 2).min(count - 1)], weights }
    }

    fn spread(from: usize, to: usize) -> Vec<Self> {
        (0..to).map(|index| Self::at((index * (from - 1)) as f64 / (to - 1) as f64, from)).collect()
    }

    #[inline]
    fn of(&self, value: impl Fn(usize) -> f32) -> f32 {
        let ([a, b, c, d], [p, q, r, s]) = (self.samples.map(value), self.weights);
        (p * a + s * d) + (q * b + r * c)
    }
}

impl Heightfield {
    /// The field stretched over another grid by cubic interpolation. Samples that coincide keep
    /// their bits.
    pub(crate) fn resampled(&self, grid: Grid) -> Self {
        let own = self.grid();
        if (own.columns(), own.rows()) == (grid.columns(), grid.rows()) {
            return Self::trusted(grid, self.heights().to_vec());
        }
        let (across, down) = (Taps::spread(own.columns(), grid.columns()), Taps::spread(own.rows(), grid.rows()));
        let mut result = Self::zero(grid);
        result.par_rows_mut().for_each_init(Vec::new, |line, (row, heights)| {
            let rows = down[row].samples.map(|row| self.row(row));
            let taps = Taps { samples: [0, 1, 2, 3], weights: down[row].weights };
            line.clear();
            line.extend((0..own.columns()).map(|column| taps.of(|row| rows[row][column])));
            for (height, taps) in heights.iter_mut().zip(&across) {
                *height = taps.of(|column| line[column]);
            }
        });
        result
    }

    /// The cubic interpolant at a column and row with fractions.
    pub(crate) fn cubic_at(&self, place: DVec2) -> f32 {
        let across = Taps::at(place.x, self.grid().columns());
        Taps::at(place.y, self.grid().rows()).of(|row| across.of(|column| self.row(row)[column]))
    }

    /// What is needed to evaluate the cubic interpolant, and its slope, at one column or row with a fraction.
    pub(super) fn cubic_taps(place: f64, count: usize) -> CubicTaps {
        let Taps { samples, weights } = Taps::at(place, count);
        let t = (place.max(0.0).min((count - 1) as f64) - samples[1] as f64) as f32;
        let s = 1.0 - t;
        let slopes = [-0.5 * s * s, t * (1.5 * t - 2.0), s * (2.0 - 1.5 * s), 0.5 * t * t];
        CubicTaps { samples, weights, slopes: run_straight_on(slopes, samples[1], count) }
    }

    /// Nearly a Gaussian blur whose deviation is about `radius` samples: three box blurs.
    pub(crate) fn blurred(&self, radius: usize) -> Self {
        self.box_blurred(radius).box_blurred(radius).box_blurred(radius)
    }

    /// The mean of the samples within `radius` each way, with the edges repeated outwards.
    pub(crate) fn box_blurred(&self, radius: usize) -> Self {
        let (columns, rows) = (self.grid().columns(), self.grid().rows());
        let share = 1.0 / ((2 * radius + 1) * (2 * radius + 1)) as f64;
        let mut result = Self::zero(self.grid());
        // Running sums, restarted in bands whose size is fixed so that threads change no bit.
        let band_rows = 32.max(2 * radius);
        result.heights_mut().par_chunks_mut(band_rows * columns).enumerate().for_each(|(band, heights)| {
            let first = band * band_rows;
            let mut sums = vec![0.0; columns];
            let add = |sums: &mut [f64], padded_row: usize, sign: f64| {
                for (sum, height) in sums.iter_mut().zip(self.row(padded_row.saturating_sub(radius).min(rows - 1))) {
                    *sum += sign * f64::from(*height);
                }
            };
            (first..first + 2 * radius).for_each(|row| add(&mut sums, row, 1.0));
            for (row, heights) in (first..).zip(heights.chunks_mut(columns)) {
                add(&mut sums, row + 2 * radius, 1.0);
                let padded = |column: usize| sums[column.saturating_sub(radius).min(columns - 1)];
                let mut sum: f64 = (0..2 * radius).map(padded).sum();
                for (column, height) in heights.iter_mut().enumerate() {
                    let entering = padded(column + 2 * radius);
                    *height = ((sum + entering) * share) as f32;
                    sum += entering - padded(column);
                }
                add(&mut sums, row, -1.0);
            }
        });
        result
    }

    /// The rise per unit of distance at each sample.
    pub(crate) fn slopes(&self) -> Self {
        Self::from_fn(self.grid(), |column, row| self.gradient(column, row).length() as f32)
    }
}
