use glam::DVec2;

use crate::Bounds;

/// How far a cell's weight reaches past its edges, as a share of its width plus its length.
const OVERLAP: f64 = 0.1;
/// The same beside a gap in the samples, where neighbouring surfaces differ more and must fade more gently.
const WIDE_OVERLAP: f64 = 0.25;

/// A rectangle, with a weight that fades to zero across its edges.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cell {
    pub bounds: Bounds,
    pub support: Bounds,
    /// One over the width of the fade.
    steepness: f64,
}

/// Rises from 0 to 1 with two continuous derivatives.
#[inline(always)]
fn ease(t: DVec2) -> DVec2 {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

impl Cell {
    fn overlapping(bounds: Bounds, overlap: f64) -> Self {
        let margin = overlap * bounds.size().element_sum();
        Self { bounds, support: bounds.grown(margin), steepness: 0.5 / margin }
    }

    /// A cell with the wide overlap, so that its support holds that of any part of it.
    pub fn new(bounds: Bounds) -> Self {
        Self::overlapping(bounds, WIDE_OVERLAP)
    }

    pub fn narrowed(&self) -> Self {
        Self::overlapping(self.bounds, OVERLAP)
    }

    pub fn halves(&self) -> [Self; 2] {
        let (axis, mut low, mut high) = (self.bounds.longer_axis(), self.bounds, self.bounds);
        low.max[axis] = self.bounds.center()[axis];
        high.min[axis] = low.max[axis];
        [Self::new(low), Self::new(high)]
    }

    /// How far through the fade a position is, from the low edges and from the high ones.
    #[inline(always)]
    fn depths(&self, position: DVec2) -> [DVec2; 2] {
        let within = |depth: DVec2| (depth * self.steepness).max(DVec2::ZERO).min(DVec2::ONE);
        [within(position - self.support.min), within(self.support.max - position)]
    }

    #[inline(always)]
    pub fn weight(&self, position: DVec2) -> f64 {
        let [low, high] = self.depths(position);
        (ease(low) * ease(high)).element_product()
    }

    pub fn weight_gradient(&self, position: DVec2) -> DVec2 {
        let [low, high] = self.depths(position);
        let rate = |t: DVec2| 30.0 * self.steepness * t * t * (1.0 - t) * (1.0 - t);
        let (along, change) = (ease(low) * ease(high), rate(low) * ease(high) - ease(low) * rate(high));
        DVec2::new(change.x * along.y, change.y * along.x)
    }
}
