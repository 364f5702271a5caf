use std::sync::Arc;

use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::{Bounds, Result, check, limits};

/// Positions closer than this share of the set's size are one position.
const COINCIDENT: f64 = 1e-7;

/// A sample's position, and its index.
pub(super) type Entry = GeomWithData<[f64; 2], usize>;

/// Checked samples (x east, y north, z up) at distinct positions. Clones share their storage.
///
/// Samples within a ten-millionth of the set's size of one another become one, at the first's
/// position and their mean height.
#[derive(Clone, Debug)]
pub struct Samples {
    points: Arc<[DVec3]>,
    tree: Arc<RTree<Entry>>,
    bounds: Bounds,
    merged: usize,
}

fn tree_of(points: &[DVec3]) -> RTree<Entry> {
    RTree::bulk_load(points.iter().enumerate().map(|(index, point)| Entry::new([point.x, point.y], index)).collect())
}

impl Samples {
    /// Checks the samples and merges those that coincide.
    pub fn new(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Result<Self> {
        let points = points.into_iter();
        check::at_most("samples", points.size_hint().0, limits::SAMPLES)?;
        let given: Vec<DVec3> = points.map(Into::into).collect();
        check::at_least("samples", given.len(), 1)?;
        check::at_most("samples", given.len(), limits::SAMPLES)?;
        for (index, point) in given.iter().enumerate() {
            check::point(format_args!("sample {index}"), point.truncate())?;
            check::finite(format_args!("the height of sample {index}"), point.z)?;
        }
        let bounds = Bounds::of(given.iter().map(|point| point.truncate()));
        let radius = (COINCIDENT * bounds.size().max_element()).max(limits::SHORTEST);
        let mut tree = tree_of(&given);
        let mut taken = vec![false; given.len()];
        let mut points = Vec::with_capacity(given.len());
        for (index, point) in given.iter().enumerate() {
            if taken[index] {
                continue;
            }
            let (mut sum, mut count) = (0.0, 0.0);
            for near in tree.locate_within_distance([point.x, point.y], radius * radius) {
                if !std::mem::replace(&mut taken[near.data], true) {
                    sum += given[near.data].z;
                    count += 1.0;
                }
            }
            points.push(point.with_z(sum / count));
        }
        let merged = given.len() - points.len();
        if merged > 0 {
            tree = tree_of(&points);
        }
        Ok(Self { points: points.into(), tree: Arc::new(tree), bounds, merged })
    }

    /// The samples after merging, in the order given.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The smallest rectangle that holds them.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// How many of those given were merged into another.
    pub fn merged(&self) -> usize {
        self.merged
    }

    pub(super) fn tree(&self) -> &RTree<Entry> {
        &self.tree
    }
}
