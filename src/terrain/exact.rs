//! Makes the grid's triangles pass exactly through given heights, by nudging the samples round each.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use super::facet::Facet;
use super::groups::Groups;
use super::tile::Patch;
use super::{Heights, Sample, Window};

/// Pins that share samples are solved together, up to this many.
const MAX_CLUSTER: usize = 64;
const MAX_SWEEPS: usize = 2000;
/// A cluster is left alone if meeting it would move a sample this many times its worst miss.
const MAX_SPIKE: f64 = 8.0;

/// The pins that a surface does not pass through.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Missed {
    /// How many there are.
    pub count: usize,
    /// The largest difference in height.
    pub worst: f64,
}

/// The samples that are nudged, with their new heights.
#[derive(Debug, Default)]
pub(super) struct Nudges {
    heights: BTreeMap<Sample, f32>,
    pub missed: Missed,
}

impl Nudges {
    /// Moves the corners of each pin's triangle as little as will make it pass through the pin. Pins too crowded for
    /// the grid to show are left as they are. Unless `exact`, it only measures how far they are missed.
    pub fn new(ground: &impl Heights, pins: &[DVec3], exact: bool) -> Self {
        let mut heights = BTreeMap::new();
        if exact && pins.len() <= ground.grid().len() {
            let targets: Vec<Target> = pins.par_iter().map(|pin| Target::new(ground, *pin)).collect();
            let settle_cluster =
                |cluster: Vec<usize>| settle(&Vec::from_iter(cluster.iter().map(|pin| &targets[*pin])));
            let settled: Vec<_> = clusters(&targets).into_par_iter().filter_map(settle_cluster).collect();
            heights = settled.into_iter().flatten().map(|(sample, height)| (sample, height as f32)).collect();
        }
        let miss_after = |pin: &DVec3| {
            let mut target = Target::new(ground, *pin);
            for (corner, sample) in target.ground.iter_mut().zip(target.facet.samples) {
                *corner = heights.get(&sample).copied().unwrap_or(*corner);
            }
            target.miss()
        };
        let misses: Vec<f64> = pins.par_iter().filter_map(miss_after).collect();
        let missed = Missed { count: misses.len(), worst: misses.into_iter().map(f64::abs).fold(0.0, f64::max) };
        Self { heights, missed }
    }

    /// Whether it changed the patch.
    pub fn apply(&self, patch: &mut Patch) -> bool {
        let region = patch.region;
        let Window { west, east, north, south } = region.window();
        let in_rows = Sample { row: north, column: 0 }..Sample { row: south + 1, column: 0 };
        if self.heights.range(in_rows).next().is_none() {
            return false;
        }
        let mut changed = false;
        for row in region.rows() {
            for (&sample, &height) in self.heights.range(Sample { row, column: west }..=Sample { row, column: east }) {
                if region.within(sample.into()).is_some() {
                    *patch.height_mut(sample) = height;
                    changed = true;
                }
            }
        }
        changed
    }

    /// The samples that another set treats differently.
    pub fn differences(&self, other: &Self) -> Vec<Sample> {
        if std::ptr::eq(self, other) {
            return Vec::new();
        }
        let samples = self.heights.keys().chain(other.heights.keys()).copied();
        samples.filter(|sample| self.heights.get(sample) != other.heights.get(sample)).collect()
    }
}

struct Target {
    facet: Facet,
    /// The heights of the facet's corners.
    ground: [f32; 3],
    height: f64,
}

impl Target {
    fn new(ground: &impl Heights, pin: DVec3) -> Self {
        let facet = ground.grid().facet(pin.truncate());
        Self { ground: ground.corners(&facet), facet, height: pin.z }
    }

    /// The samples that have a say in the pin's height.
    fn corners(&self) -> impl Iterator<Item = (Sample, f64)> {
        self.facet.samples.into_iter().zip(self.facet.weights).filter(|(_, weight)| *weight > 1e-9)
    }

    /// How far the pin stands above the surface, unless that is f32's rounding.
    fn miss(&self) -> Option<f64> {
        let miss = self.height - self.facet.height(self.ground);
        let size = self.ground.into_iter().map(f32::abs).fold(f32::MIN_POSITIVE, f32::max);
        (miss.abs() > f64::from(size * f32::EPSILON)).then_some(miss)
    }
}

/// The pins, grouped so that no two groups share a sample. Groups too large to solve are left out.
fn clusters(targets: &[Target]) -> Vec<Vec<usize>> {
    let mut uses: Vec<(Sample, usize)> = Vec::new();
    for (pin, target) in targets.iter().enumerate() {
        uses.extend(target.corners().map(|(sample, _)| (sample, pin)));
    }
    uses.par_sort_unstable();
    let mut groups = Groups::new(targets.len());
    for pair in uses.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        groups.join(pair[0].1, pair[1].1);
    }
    let mut members: Vec<(usize, usize)> = (0..targets.len()).map(|pin| (groups.leader(pin), pin)).collect();
    members.par_sort_unstable();
    let solvable = members.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() <= MAX_CLUSTER);
    solvable.map(|group| group.iter().map(|(_, pin)| *pin).collect()).collect()
}

/// New heights for a cluster's samples, by Kaczmarz's method, which tends to the least change.
fn settle(members: &[&Target]) -> Option<BTreeMap<Sample, f64>> {
    let worst = members.iter().filter_map(|target| target.miss()).map(f64::abs).reduce(f64::max)?;
    let mut original = BTreeMap::new();
    for target in members {
        original.extend(target.facet.samples.into_iter().zip(target.ground.map(f64::from)));
    }
    let mut heights = original.clone();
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
            heights.retain(|sample, height| *height != original[sample]);
            return heights
                .iter()
                .all(|(sample, height)| (height - original[sample]).abs() <= MAX_SPIKE * worst)
                .then_some(heights);
        }
        // Pins that contradict one another show themselves by making no headway.
        if sweep % 50 == 49 && std::mem::replace(&mut before, remaining) < remaining * 1.2 {
            break;
        }
    }
    None
}
