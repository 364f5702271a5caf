//! Map axes, and the one conversion between them and Bevy's.

use glam::{DVec2, DVec3, Vec3};

/// A rectangle on the map, edges included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The south-west corner.
    pub min: DVec2,
    /// The north-east corner.
    pub max: DVec2,
}

impl Bounds {
    /// The rectangle of this size about `center`.
    pub fn centered(center: DVec2, size: DVec2) -> Self {
        Self { min: center - size / 2.0, max: center + size / 2.0 }
    }

    /// The smallest rectangle that holds the points; a point at zero if there are none.
    pub fn of(points: impl IntoIterator<Item = DVec2>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        points.fold(Self { min: first, max: first }, |bounds, point| Self {
            min: bounds.min.min(point),
            max: bounds.max.max(point),
        })
    }

    /// Width and height.
    pub fn size(&self) -> DVec2 {
        self.max - self.min
    }

    /// The middle.
    pub fn center(&self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    /// The rectangle with every edge moved out by `margin`.
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Whether the point is inside or on an edge.
    pub fn contains(&self, point: DVec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// The shortest distance to the other rectangle: zero if they touch.
    pub fn distance_to(&self, other: &Self) -> f64 {
        (other.min - self.max).max(self.min - other.max).max(DVec2::ZERO).length()
    }

    pub(crate) fn touches(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// 0 for x or 1 for y. Rounding does not decide it for a square.
    pub(crate) fn longer_axis(&self) -> usize {
        usize::from(self.size().y > 1.000_1 * self.size().x)
    }

    pub(crate) fn envelope(&self) -> rstar::AABB<[f64; 2]> {
        rstar::AABB::from_corners(self.min.into(), self.max.into())
    }
}

/// Converts between the map (x east, y north, z up) and an entity's local space (X east, Y up,
/// Z south).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MapFrame {
    /// The map position that lies at the entity's origin.
    pub origin: DVec2,
}

impl MapFrame {
    /// Out to this distance, f32 resolves a millimetre.
    const NEAR: f64 = 10_000.0;

    /// The frame that has this map position at its origin.
    pub fn new(origin: DVec2) -> Self {
        Self { origin }
    }

    /// Map zero, unless `bounds` lie so far from it that f32 would spoil them, as surveyed
    /// coordinates do; then their centre.
    pub fn suited_to(bounds: Bounds) -> Self {
        let center = bounds.center();
        let far = center.abs().max_element() > Self::NEAR.max(bounds.size().max_element());
        Self { origin: if far { center } else { DVec2::ZERO } }
    }

    /// A map position in local space.
    pub fn to_local(&self, map: DVec3) -> Vec3 {
        self.to_local_f64(map).as_vec3()
    }

    /// A map position in local space, not yet rounded.
    pub(crate) fn to_local_f64(self, map: DVec3) -> DVec3 {
        Self::direction_to_local(map - self.origin.extend(0.0))
    }

    /// A local position on the map.
    pub fn to_map(&self, local: impl Into<DVec3>) -> DVec3 {
        Self::direction_to_map(local.into()) + self.origin.extend(0.0)
    }

    /// A direction on the map in local axes.
    pub fn direction_to_local(map: DVec3) -> DVec3 {
        DVec3::new(map.x, map.z, -map.y)
    }

    /// A local direction in map axes.
    pub fn direction_to_map(local: DVec3) -> DVec3 {
        DVec3::new(local.x, -local.z, local.y)
    }
}
