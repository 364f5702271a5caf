//! Finds the things that lie near a place.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::Bounds;

/// Numbered rectangles, which must be finite.
#[derive(Clone, Debug, Default)]
pub(crate) struct SpatialIndex(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

impl SpatialIndex {
    pub fn new(items: impl IntoIterator<Item = (usize, Bounds)>) -> Self {
        let entry = |(number, bounds): (usize, Bounds)| GeomWithData::new(bounds.envelope().into(), number);
        Self(RTree::bulk_load(items.into_iter().map(entry).collect()))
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
}
