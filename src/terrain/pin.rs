//! Brings a surface back to given heights, broadly and smoothly.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::Heightfield;
use crate::blend::b_spline_weights;

/// Fits per lattice. More of the correction then lands in the broad lattices, where it cannot be seen.
const FITS: usize = 3;

/// Adds the smooth surface that takes `field` to each pin's height: a multilevel B-spline
/// (Lee, Wolberg and Shin 1997), refined only until it meets them.
pub fn pull_towards(field: &mut Heightfield, pins: &[DVec3]) {
    let grid = field.grid();
    let miss = |pin: &DVec3| Miss {
        share: (grid.place(pin.truncate()) / grid.last()).clamp(DVec2::ZERO, DVec2::ONE),
        height: pin.z - field.height_near(pin.truncate()),
    };
    let mut misses: Vec<Miss> = pins.iter().map(miss).collect();
    let worst = |misses: &[Miss]| misses.iter().map(|miss| miss.height.abs()).fold(0.0, f64::max);
    let negligible = 1e-4 * worst(&misses);
    if negligible == 0.0 {
        return;
    }
    let shape = grid.bounds().size() / grid.bounds().size().min_element();
    let mut lattice = Lattice::new(shape.round().min(grid.last()).to_array().map(|cells| cells as usize));
    loop {
        (0..FITS).for_each(|_| lattice.absorb(&mut misses));
        if worst(&misses) <= negligible
            || 2 * lattice.cells[0] >= grid.columns() - 1
            || 2 * lattice.cells[1] >= grid.rows() - 1
        {
            return lattice.add_to(field);
        }
        lattice = lattice.refined();
    }
}

struct Miss {
    /// How far east and south the pin lies, from 0 to 1.
    share: DVec2,
    height: f64,
}

/// The coefficients of a bicubic B-spline over the unit square.
struct Lattice {
    cells: [usize; 2],
    values: Vec<f64>,
}

struct Support {
    first: usize,
    weights: [f64; 4],
}

impl Support {
    fn at(share: f64, cells: usize) -> Self {
        let place = share * cells as f64;
        let first = (place as usize).min(cells - 1);
        Self { first, weights: b_spline_weights(place - first as f64) }
    }

    fn of(&self, value: impl Fn(usize) -> f64) -> f64 {
        (self.first..).zip(self.weights).map(|(index, weight)| weight * value(index)).sum()
    }
}

impl Lattice {
    fn new(cells: [usize; 2]) -> Self {
        Self { cells, values: vec![0.0; (cells[0] + 3) * (cells[1] + 3)] }
    }

    fn width(&self) -> usize {
        self.cells[0] + 3
    }

    fn taps(&self, share: DVec2) -> [(usize, f64); 16] {
        let [across, down] = [0, 1].map(|axis| Support::at(share[axis], self.cells[axis]));
        std::array::from_fn(|tap| {
            (
                (down.first + tap / 4) * self.width() + across.first + tap % 4,
                down.weights[tap / 4] * across.weights[tap % 4],
            )
        })
    }

    /// Takes up as much of the misses as this lattice can, and leaves the rest in them.
    fn absorb(&mut self, misses: &mut [Miss]) {
        let mut changes = vec![0.0; self.values.len()];
        let mut claims = vec![0.0; self.values.len()];
        for miss in misses.iter() {
            let taps = self.taps(miss.share);
            let wish = miss.height / taps.iter().map(|(_, weight)| weight * weight).sum::<f64>();
            for (index, weight) in taps {
                changes[index] += weight * weight * weight * wish;
                claims[index] += weight * weight;
            }
        }
        for ((change, claim), value) in changes.iter_mut().zip(claims).zip(&mut self.values) {
            *change = if claim > 0.0 { *change / claim } else { 0.0 };
            *value += *change;
        }
        for miss in misses {
            miss.height -= self.taps(miss.share).iter().map(|(index, weight)| weight * changes[*index]).sum::<f64>();
        }
    }

    /// The same surface on cells of half the size.
    fn refined(&self) -> Self {
        let mut finer = Self::new(self.cells.map(|cells| 2 * cells));
        let halve = |index: usize, value: &dyn Fn(usize) -> f64| {
            let near = index / 2;
            if index.is_multiple_of(2) {
                (value(near) + value(near + 1)) / 2.0
            } else {
                (value(near) + 6.0 * value(near + 1) + value(near + 2)) / 8.0
            }
        };
        let width = finer.width();
        for (index, value) in finer.values.iter_mut().enumerate() {
            *value =
                halve(index / width, &|row| halve(index % width, &|column| self.values[row * self.width() + column]));
        }
        finer
    }

    fn add_to(&self, field: &mut Heightfield) {
        let last = field.grid().last();
        let across: Vec<Support> =
            (0..field.grid().columns()).map(|column| Support::at(column as f64 / last.x, self.cells[0])).collect();
        field.par_rows_mut().for_each(|(row, heights)| {
            let down = Support::at(row as f64 / last.y, self.cells[1]);
            let line: Vec<f64> =
                (0..self.width()).map(|column| down.of(|row| self.values[row * self.width() + column])).collect();
            for (height, support) in heights.iter_mut().zip(&across) {
                *height += support.of(|column| line[column]) as f32;
            }
        });
    }
}
