//! Straight pieces in plan, and how near they come to each other.

use glam::DVec2;

use crate::Bounds;
use crate::blend::saturate;

#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub from: DVec2,
    pub to: DVec2,
}

impl Segment {
    pub fn bounds(&self) -> Bounds {
        Bounds::of([self.from, self.to])
    }

    /// The fraction of the way along it that is nearest to a point.
    pub fn nearest_fraction(&self, point: DVec2) -> f64 {
        let along = self.to - self.from;
        saturate((point - self.from).dot(along) / along.length_squared())
    }

    pub fn nearest_to(&self, point: DVec2) -> DVec2 {
        self.from.lerp(self.to, self.nearest_fraction(point))
    }

    pub fn distance_to(&self, point: DVec2) -> f64 {
        self.nearest_to(point).distance(point)
    }

    /// Whether the two ends of another lie on different sides of its line.
    fn separates(&self, other: &Self) -> bool {
        let is_left = |point: DVec2| (self.to - self.from).perp_dot(point - self.from) > 0.0;
        is_left(other.from) != is_left(other.to)
    }

    pub fn crosses(&self, other: &Self) -> bool {
        self.separates(other) && other.separates(self)
    }

    pub fn gap_to(&self, other: &Self) -> f64 {
        if self.crosses(other) {
            return 0.0;
        }
        let from_own_ends = other.distance_to(self.from).min(other.distance_to(self.to));
        let from_others_ends = self.distance_to(other.from).min(self.distance_to(other.to));
        from_own_ends.min(from_others_ends)
    }
}
