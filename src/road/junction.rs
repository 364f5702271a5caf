//! A finished junction.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::paving::{Paving, signed_area};

/// A place where roads touch on one level. It has one surface, which replaces theirs: a crossroads, a merge, or a whole
/// roundabout with its islands.
#[derive(Clone, Debug)]
pub struct Junction {
    arms: Vec<Arm>,
    pub(super) paving: Arc<Paving>,
}

/// A road as it leaves a [`Junction`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arm {
    /// The road, by its place in the level. In Bevy, `Roads::road_of` gives its entity.
    pub road: usize,
    /// The distance along it at which it leaves the junction's surface.
    pub distance: f64,
    /// Whether leaving by it is going against the road's direction.
    pub backwards: bool,
}

impl Junction {
    pub(super) fn new(arms: Vec<Arm>, paving: Arc<Paving>) -> Self {
        Self { arms, paving }
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.paving, &other.paving) && self.arms == other.arms
    }

    /// Its middle, on the map.
    pub fn position(&self) -> DVec3 {
        self.paving.center.position
    }

    /// The roads that leave it, anticlockwise. A road that passes through is two of them, and one that lies wholly
    /// within it is none.
    pub fn arms(&self) -> &[Arm] {
        &self.arms
    }

    /// The outer edge of its surface, anticlockwise. If it passes over itself, that of its largest part.
    pub fn outline(&self) -> Vec<DVec3> {
        self.contours().max_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or_default()
    }

    /// The edges of the unpaved ground that it encloses, each clockwise.
    pub fn islands(&self) -> Vec<Vec<DVec3>> {
        self.contours().filter(|contour| area(contour) < 0.0).collect()
    }

    fn contours(&self) -> impl Iterator<Item = Vec<DVec3>> {
        let position = |vertex: &u32| self.paving.vertices[*vertex as usize].position;
        self.paving.contours.iter().map(move |contour| contour.iter().map(position).collect())
    }

    /// The height of its surface at a map position, or `None` outside it.
    pub fn height_at(&self, position: DVec2) -> Option<f64> {
        self.paving.surface_near(position.extend(self.position().z)).map(|(point, _)| point.z)
    }

    /// The upward unit normal of its surface, at its middle.
    pub fn normal(&self) -> DVec3 {
        self.paving.center.normal.as_dvec3().normalize()
    }
}

fn area(contour: &[DVec3]) -> f64 {
    signed_area(contour.iter().map(|point| point.truncate()))
}
