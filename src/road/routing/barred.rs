//! The areas that a designer keeps a road out of.

use glam::DVec2;

use super::segment::Segment;
use crate::Bounds;
use crate::spatial::SpatialIndex;

pub(super) struct Barred<'a> {
    outlines: &'a [Vec<DVec2>],
    edges: Vec<Segment>,
    edge_index: SpatialIndex,
}

impl<'a> Barred<'a> {
    pub fn new(outlines: &'a [Vec<DVec2>]) -> Self {
        let edges: Vec<Segment> = outlines.iter().flat_map(|outline| edges_of(outline)).collect();
        Self { outlines, edge_index: SpatialIndex::new(edges.iter().map(Segment::bounds).enumerate()), edges }
    }

    pub fn edges_in(&self, area: Bounds) -> impl Iterator<Item = &Segment> {
        self.edge_index.touching(area).map(|edge| &self.edges[edge])
    }

    /// Whether a move enters or leaves any of them. A way starts outside them all, so that is all that it need ask.
    #[inline]
    pub fn is_crossed_by(&self, step: Segment) -> bool {
        !self.edges.is_empty() && self.edges_in(step.bounds()).any(|edge| edge.crosses(&step))
    }

    pub fn is_within(&self, reach: f64, step: Segment) -> bool {
        self.edges_in(step.bounds().grown(reach)).any(|edge| edge.gap_to(&step) < reach)
    }

    /// The number of the first that holds a point.
    pub fn holding(&self, point: DVec2) -> Option<usize> {
        self.outlines.iter().position(|outline| holds(outline, point))
    }
}

fn edges_of(outline: &[DVec2]) -> impl Iterator<Item = Segment> {
    (0..outline.len()).map(|corner| Segment { from: outline[corner], to: outline[(corner + 1) % outline.len()] })
}

/// A point is inside if a ray from it to the east crosses an odd number of edges.
fn holds(outline: &[DVec2], point: DVec2) -> bool {
    let mut is_inside = false;
    for Segment { from, to } in edges_of(outline) {
        if (from.y > point.y) != (to.y > point.y) {
            let crossing = from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y);
            is_inside ^= crossing > point.x;
        }
    }
    is_inside
}
