//! A window is a stretch of an edge that straight paths from one point reach through one strip of triangles.

use glam::DVec2;

use crate::blend::saturate;
use crate::surface::topology::Side;

/// Sources within this share of their distance, and ends within this share of the edge, are the same.
const SAME_SOURCE: f64 = 1e-12;
const TOUCHING: f64 = 1e-9;

/// It lies on the x axis, and is about to cross the triangle above.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub low: f64,
    pub high: f64,
    /// Where its paths start, with their strip laid flat. The y is negative.
    pub source: DVec2,
    /// How far that point is from the sources.
    pub head_start: f64,
    pub origin: Origin,
}

/// The point that a straight part of a path starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Vertex(u32),
    /// A source inside a triangle, by its place among the sources.
    Source(u32),
}

impl Window {
    #[inline]
    pub fn distance_at(&self, x: f64) -> f64 {
        self.head_start + self.source.distance(DVec2::new(x, 0.0))
    }

    pub fn least_distance(&self) -> f64 {
        self.distance_at(self.source.x.max(self.low).min(self.high))
    }

    /// Where the straight line to a point above crosses the edge.
    #[inline]
    pub fn crossing(&self, point: DVec2) -> f64 {
        self.source.x + (point.x - self.source.x) * self.source.y / (self.source.y - point.y)
    }

    /// The length of a path to a point above, if the window sees it. A point just out of sight gets one that
    /// bends at the window's end, so that none falls between two windows.
    #[inline]
    pub fn reach(&self, point: DVec2, crossing: f64, slack: f64) -> Option<f64> {
        if (self.low..=self.high).contains(&crossing) {
            return Some(self.head_start + self.source.distance(point));
        }
        let end = crossing.max(self.low).min(self.high);
        ((end - crossing).abs() <= slack).then(|| self.distance_at(end) + point.distance(DVec2::new(end, 0.0)))
    }

    /// As seen from the edge's other end.
    #[inline]
    pub fn mirrored(&self, length: f64) -> Self {
        Self {
            low: length - self.high,
            high: length - self.low,
            source: DVec2::new(length - self.source.x, self.source.y),
            ..*self
        }
    }

    /// The paths that pass before `split`, where they leave through the side from zero to `apex`.
    #[inline]
    pub fn through_first_side(&self, apex: DVec2, exit: &Side, split: f64) -> Self {
        let (along, depth) = (self.source.x, -self.source.y);
        let share = |x: f64| saturate(depth * x / (depth * apex.x - (x - along) * apex.y));
        Self {
            low: exit.length * share(self.low),
            high: exit.length * if self.high >= split { 1.0 } else { share(self.high) },
            source: DVec2::new(self.source.dot(apex), -self.source.perp_dot(apex).abs()) / exit.length,
            ..*self
        }
    }

    /// Paths that part round a flat vertex meet again. Without joining them, flat ground would cost as much
    /// as curved.
    pub fn absorb(&mut self, other: &Self, length: f64) -> bool {
        let joins = self.origin == other.origin
            && other.low <= self.high + TOUCHING * length
            && self.low <= other.high + TOUCHING * length
            && self.head_start == other.head_start
            && self.source.distance_squared(other.source)
                <= SAME_SOURCE * SAME_SOURCE * (self.source.length_squared() + length * length);
        if joins {
            (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
        }
        joins
    }
}
