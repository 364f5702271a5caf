use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::index::Index;
use super::merge::{merge_close, merge_repeats};
use crate::numeric::median;
use crate::{Bounds, Result, check, limits};

/// The spacing is judged by the distance to this many neighbours, which a few repeats do not upset.
const NEIGHBOURS: usize = 12;
/// How many samples are asked for that distance.
const PROBES: usize = 512;

/// Checked samples (x east, y north, z up) at distinct positions. Clones share their storage, and the
/// order in which the samples were given has no effect on anything.
///
/// Samples are merged into one, at their mean position and height, if they lie
///
/// - within a hundred-thousandth of the [`spacing`](Self::spacing) of one another, or
/// - within a hundredth of it, with a slope between them that would climb the whole range of heights in a
///   tenth of it. Such a pair is one place measured twice, and would throw up a spike.
#[derive(Clone, Debug)]
pub struct Samples {
    index: Arc<Index>,
    spacing: f64,
    merged: usize,
}

impl Samples {
    /// Checks the samples and merges those that coincide.
    pub fn new(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Result<Self> {
        let given = check::points("samples", "sample", points, limits::SAMPLES)?;
        let count = given.len();
        check::at_least("samples", count, 1)?;
        let mut samples = Self::distinct(merge_repeats(given));
        if let Some(fewer) = merge_close(&samples) {
            samples = Self::distinct(merge_repeats(fewer));
        }
        Ok(Self { merged: count - samples.points().len(), ..samples })
    }

    /// There must be at least one.
    pub(super) fn distinct(points: Vec<DVec3>) -> Self {
        let index = Index::new(points);
        let spacing_at = |point: &DVec3| {
            let found = index.nearest(&point.truncate(), NEIGHBOURS + 1);
            (found[found.len() - 1].measure * std::f64::consts::PI / found.len() as f64).sqrt()
        };
        let points = index.points();
        let spacing = median(points.iter().step_by(points.len().div_ceil(PROBES)).map(spacing_at).collect());
        // Rounded to a step of a ladder, so that moving one sample seldom changes it.
        let size = index.bounds().size().max_element();
        let rounded = size * libm::exp2((4.0 * libm::log2(spacing / size)).round() / 4.0);
        Self { index: Arc::new(index), spacing: rounded.max(limits::SHORTEST), merged: 0 }
    }

    /// The samples after merging, with neighbours mostly together.
    pub fn points(&self) -> &[DVec3] {
        self.index.points()
    }

    /// The smallest rectangle that holds them.
    pub fn bounds(&self) -> Bounds {
        self.index.bounds()
    }

    /// About how far apart they typically are, in map units. Automatic settings scale with it.
    pub fn spacing(&self) -> f64 {
        self.spacing
    }

    /// How many of those given were merged into another.
    pub fn merged(&self) -> usize {
        self.merged
    }

    pub(super) fn index(&self) -> &Index {
        &self.index
    }

    /// The `count` samples nearest to each place of a lattice over the bounds, the nearest first. They
    /// stand for a set that is too large to try settings on.
    pub(super) fn neighbourhoods(&self, across: usize, count: usize) -> Vec<Vec<DVec3>> {
        let bounds = self.bounds();
        let around = |place: usize| {
            let share = (DVec2::new((place % across) as f64, (place / across) as f64) + 0.5) / across as f64;
            let center = self.points()[self.index.nearest(&(bounds.min + share * bounds.size()), 1)[0].index];
            self.index.nearest(&center.truncate(), count).iter().map(|found| self.points()[found.index]).collect()
        };
        let mut groups: Vec<Vec<DVec3>> = Vec::new();
        for group in (0..across * across).map(around) {
            let group: Vec<DVec3> = group;
            if groups.iter().all(|other| other[0] != group[0]) {
                groups.push(group);
            }
        }
        groups
    }
}

/// The lowest and highest height of some samples.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub fn of(points: &[DVec3]) -> Self {
        let bounds = Bounds::of(points.iter().map(|point| DVec2::splat(point.z)));
        Self { low: bounds.min.x, high: bounds.max.x }
    }

    pub fn relief(&self) -> f64 {
        self.high - self.low
    }

    pub fn middle(&self) -> f64 {
        self.low + self.relief() / 2.0
    }
}
