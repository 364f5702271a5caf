//! Points on a mesh.

use glam::{DVec2, DVec3};

use super::{NONE, SurfaceMesh, Topology, next, previous};
use crate::{Result, check};

/// Triangles that share a bounding box in the search for a nearest point.
const PATCH: usize = 128;
/// A corner whose weight is under this has none.
const NO_WEIGHT: f64 = 1e-13;

/// A place on a [`SurfaceMesh`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MeshPoint {
    /// A vertex, counted from 0.
    Vertex(usize),
    /// A point of one of the mesh's [`triangles`](SurfaceMesh::triangles).
    Face {
        /// The triangle, counted from 0.
        triangle: usize,
        /// The share of each corner. None is negative, and they are scaled to sum to one.
        weights: [f64; 3],
    },
}

pub(super) struct Patch {
    min: DVec3,
    max: DVec3,
}

/// A checked point: a vertex that triangles use, or a place in a triangle that is not one of its corners.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::surface) enum Place {
    Vertex(u32),
    Face { triangle: u32, weights: DVec3 },
}

impl Topology {
    pub fn place(&self, point: MeshPoint) -> Result<Place> {
        let counted =
            |what: &str, index: usize, count: usize| check::within(what, index as f64, 0.0, count as f64 - 1.0);
        match point {
            MeshPoint::Vertex(vertex) => {
                counted("the vertex", vertex, self.vertices.len()).map(|()| Place::Vertex(self.stand_ins[vertex]))
            }
            MeshPoint::Face { triangle, weights } => {
                counted("the triangle", triangle, self.triangles.len())?;
                weights.iter().try_for_each(|weight| check::not_negative("a corner's weight", *weight))?;
                check::positive("the sum of the corners' weights", weights.iter().sum())?;
                let weights = DVec3::from(weights) / weights.iter().sum::<f64>();
                Ok(match weights.max_element() >= 1.0 - NO_WEIGHT {
                    true => Place::Vertex(self.triangles[triangle][weights.max_position()]),
                    false => Place::Face { triangle: triangle as u32, weights },
                })
            }
        }
    }

    pub fn position_of(&self, place: Place) -> DVec3 {
        match place {
            Place::Vertex(vertex) => self.position(vertex),
            Place::Face { triangle, weights } => {
                let [a, b, c] = self.triangles[triangle as usize].map(|corner| self.position(corner));
                a + (b - a) * weights.y + (c - a) * weights.z
            }
        }
    }

    /// The vertex, or the corners of the triangle.
    pub fn corners_of(&self, place: Place) -> impl Iterator<Item = u32> + use<> {
        let corners = match place {
            Place::Vertex(vertex) => [vertex, NONE, NONE],
            Place::Face { triangle, .. } => self.triangles[triangle as usize],
        };
        corners.into_iter().filter(|corner| *corner != NONE)
    }

    /// Where some weights of a triangle's corners lie when it is laid flat on one of its sides.
    pub fn flat(&self, side: u32, weights: DVec3) -> DVec2 {
        let weight = |side: u32| weights[side as usize % 3];
        DVec2::X * self.side(side).length * weight(next(side)) + self.side(side).apex * weight(previous(side))
    }
}

/// The weights of a triangle's nearest point.
fn nearest_in([a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let weights = DVec3::from([[b, c], [c, a], [a, b]].map(|[from, to]| (to - from).cross(point - from).dot(normal)));
    if weights.min_element() > 0.0 {
        return weights / weights.element_sum();
    }
    let on_side = |side: usize| {
        let (from, to) = ([a, b, c][side], [b, c, a][side]);
        let share = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
        (from.lerp(to, share).distance_squared(point), DVec3::AXES[side].lerp(DVec3::AXES[(side + 1) % 3], share))
    };
    (1..3).map(on_side).fold(on_side(0), |best, other| if other.0 < best.0 { other } else { best }).1
}

impl SurfaceMesh {
    /// Where a point of the mesh is in space.
    pub fn position(&self, point: MeshPoint) -> Result<DVec3> {
        Ok(self.0.position_of(self.0.place(point)?))
    }

    /// The point of the mesh that is nearest to one in space.
    pub fn nearest(&self, position: impl Into<DVec3>) -> Result<MeshPoint> {
        let (mesh, position) = (&*self.0, position.into());
        position
            .to_array()
            .into_iter()
            .try_for_each(|coordinate| check::finite("a coordinate of the point", coordinate))?;
        let patch = |triangles: &[[u32; 3]]| {
            let corners = || triangles.as_flattened().iter().map(|corner| mesh.position(*corner));
            Patch { min: corners().fold(DVec3::MAX, DVec3::min), max: corners().fold(DVec3::MIN, DVec3::max) }
        };
        let patches = mesh.patches.get_or_init(|| mesh.triangles.chunks(PATCH).map(patch).collect());
        let gap = |patch: usize| position.distance_squared(position.clamp(patches[patch].min, patches[patch].max));
        let first = (0..patches.len()).min_by(|a, b| gap(*a).total_cmp(&gap(*b)));
        let (mut least, mut best) = (f64::INFINITY, MeshPoint::Vertex(mesh.start(0) as usize));
        for patch in first.into_iter().chain(0..patches.len()) {
            for triangle in (patch * PATCH..mesh.triangles.len()).take(if gap(patch) < least { PATCH } else { 0 }) {
                let weights = nearest_in(mesh.triangles[triangle].map(|corner| mesh.position(corner)), position);
                let square =
                    mesh.position_of(Place::Face { triangle: triangle as u32, weights }).distance_squared(position);
                if square < least {
                    (least, best) = (square, MeshPoint::Face { triangle, weights: weights.into() });
                }
            }
        }
        Ok(best)
    }
}
