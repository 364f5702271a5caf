//! Finds the things that lie near a place.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::Bounds;

type Item = GeomWithData<Rectangle<[f64; 2]>, usize>;

fn item((number, bounds): (usize, Bounds)) -> Item {
    GeomWithData::new(bounds.envelope().into(), number)
}

/// Numbered rectangles, which must be finite.
#[derive(Clone, Debug, Default)]
pub(crate) struct SpatialIndex(RTree<Item>);

impl SpatialIndex {
    pub fn new(items: impl IntoIterator<Item = (usize, Bounds)>) -> Self {
        Self(RTree::bulk_load(items.into_iter().map(item).collect()))
    }

    /// The index of a `new` list of rectangles, given that this is the index of the `old`.
    pub fn updated(&self, old: &[Option<Bounds>], new: &[Option<Bounds>]) -> Self {
        /// Moving one item costs about as much as loading this many.
        const COST_OF_A_MOVE: usize = 16;
        let numbered = |list: &[Option<Bounds>], number: usize| Some((number, (*list.get(number)?)?));
        let count = old.len().max(new.len());
        let moved: Vec<usize> = (0..count).filter(|number| numbered(old, *number) != numbered(new, *number)).collect();
        if moved.len() * COST_OF_A_MOVE > count {
            return Self::new((0..count).filter_map(|number| numbered(new, number)));
        }
        let mut tree = self.0.clone();
        for number in moved {
            if let Some(old) = numbered(old, number) {
                tree.remove(&item(old));
            }
            if let Some(new) = numbered(new, number) {
                tree.insert(item(new));
            }
        }
        Self(tree)
    }

    /// The numbers of those that touch an area, in no order.
    pub fn touching(&self, area: Bounds) -> impl Iterator<Item = usize> {
        self.0.locate_in_envelope_intersecting(&area.envelope()).map(|entry| entry.data)
    }

    /// The same, from the lowest number.
    pub fn touching_in_order(&self, area: Bounds) -> Vec<usize> {
        let mut numbers: Vec<usize> = self.touching(area).collect();
        numbers.sort_unstable();
        numbers
    }

    /// All the numbers, each with its distance from a point, the nearest first.
    pub fn by_distance(&self, point: DVec2) -> impl Iterator<Item = (usize, f64)> {
        self.0.nearest_neighbor_iter_with_distance_2(&point.into()).map(|(entry, square)| (entry.data, square.sqrt()))
    }
}
