//! Brings a surface back to given heights: broadly and smoothly first, then exactly.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::heightfield::Facet;
use super::{Grid, Heightfield};
use crate::blend::b_spline_weights;

/// Fits per lattice. More of the correction then lands in the broad lattices, where it cannot be seen.
const FITS: usize = 3;
/// Pins that share samples are solved together, up to this many.
const MAX_CLUSTER: usize = 64;
const MAX_SWEEPS: usize = 2000;
/// A cluster is left alone if meeting it would move a sample this many times its worst miss.
const MAX_SPIKE: f64 = 8.0;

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

/// The pins that a surface does not pass through.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Missed {
    /// How many there are.
    pub count: usize,
    /// The largest difference in height.
    pub worst: f64,
}

impl Missed {
    pub(super) fn measure(field: &Heightfield, pins: &[DVec3]) -> Self {
        let misses = pins.iter().filter_map(|pin| Target::new(field, *pin).miss(field));
        misses.fold(Self::default(), |all, miss| Self { count: all.count + 1, worst: all.worst.max(miss.abs()) })
    }
}

struct Target {
    facet: Facet,
    height: f64,
}

impl Target {
    fn new(field: &Heightfield, pin: DVec3) -> Self {
        Self { facet: field.facet(pin.truncate()), height: pin.z }
    }

    /// The samples that have a say in the pin's height.
    fn corners(&self) -> impl Iterator<Item = (usize, f64)> {
        self.facet.samples.into_iter().zip(self.facet.weights).filter(|(_, weight)| *weight > 1e-9)
    }

    /// How far the pin stands above the surface, unless that is f32's rounding.
    fn miss(&self, field: &Heightfield) -> Option<f64> {
        let miss = self.height - field.height_on(&self.facet);
        let size =
            self.facet.samples.iter().map(|sample| field.heights()[*sample].abs()).fold(f32::MIN_POSITIVE, f32::max);
        (miss.abs() > f64::from(size * f32::EPSILON)).then_some(miss)
    }
}

/// Moves the corners of each pin's triangle as little as will make it pass through the pin.
/// Pins too crowded for the grid to show are left as they are.
pub fn pass_through(field: &mut Heightfield, pins: &[DVec3]) {
    let targets: Vec<Target> = pins.iter().map(|pin| Target::new(field, *pin)).collect();
    for cluster in clusters(&targets, field.grid()) {
        let members: Vec<&Target> = cluster.iter().map(|index| &targets[*index]).collect();
        for (sample, height) in settle(field, &members).unwrap_or_default() {
            field.heights_mut()[sample] = height as f32;
        }
    }
}

/// The pins, grouped so that no two groups share a sample. Groups too large to solve are left out.
fn clusters(targets: &[Target], grid: Grid) -> Vec<Vec<usize>> {
    if targets.len() > grid.len() {
        return Vec::new();
    }
    let mut uses: Vec<(usize, usize)> = targets
        .iter()
        .enumerate()
        .flat_map(|(pin, target)| target.corners().map(move |(sample, _)| (sample, pin)))
        .collect();
    uses.par_sort_unstable();
    let mut groups = super::groups::Groups::new(targets.len());
    for pair in uses.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        groups.join(pair[0].1, pair[1].1);
    }
    let mut members: Vec<(usize, usize)> = (0..targets.len()).map(|pin| (groups.leader(pin), pin)).collect();
    members.par_sort_unstable();
    let solvable = members.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() <= MAX_CLUSTER);
    solvable.map(|group| group.iter().map(|(_, pin)| *pin).collect()).collect()
}

/// New heights for a cluster's samples, by Kaczmarz's method, which tends to the least change.
fn settle(field: &Heightfield, members: &[&Target]) -> Option<BTreeMap<usize, f64>> {
    let worst = members.iter().filter_map(|target| target.miss(field)).map(f64::abs).reduce(f64::max)?;
    let original = |sample: usize| f64::from(field.heights()[sample]);
    let mut heights: BTreeMap<usize, f64> =
        members.iter().flat_map(|target| target.facet.samples).map(|sample| (sample, original(sample))).collect();
    let size = heights.values().fold(worst, |size, height| size.max(height.abs()));
    let mut before = f64::INFINITY;
    for sweep in 0..MAX_SWEEPS {
        let mut remaining = 0.0f64;
        for target in members {
            let surface: f64 = target
                .facet
                .samples
                .iter()
                .zip(target.facet.weights)
                .map(|(sample, weight)| weight * heights[sample])
                .sum();
            let step = (target.height - surface) / target.corners().map(|(_, weight)| weight * weight).sum::<f64>();
            for (sample, weight) in target.corners() {
                heights.entry(sample).and_modify(|height| *height += weight * step);
            }
            remaining = remaining.max(step.abs());
        }
        if remaining <= 1e-9 * size {
            heights.retain(|sample, height| *height != original(*sample));
            return heights
                .iter()
                .all(|(sample, height)| (height - original(*sample)).abs() <= MAX_SPIKE * worst)
                .then_some(heights);
        }
        // Pins that contradict one another show themselves by making no headway.
        if sweep % 50 == 49 && std::mem::replace(&mut before, remaining) < remaining * 1.2 {
            break;
        }
    }
    None
}
