//! Follows arrivals back to a source.

use glam::{DVec2, DVec3};

use super::front::Arrival;
use super::window::Origin;
use crate::surface::topology::{NONE, Place, Topology, next, previous};

/// A line within this share of an edge from its end may pass on either side of that vertex.
const GRAZING: f64 = 1e-5;

/// A path over a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePath {
    /// Its start, each place where it meets an edge or a vertex, and its end.
    pub points: Vec<DVec3>,
    /// Its length.
    pub length: f64,
}

pub(super) struct Trail<'a> {
    pub mesh: &'a Topology,
    pub arrivals: &'a [Arrival],
    pub sources: &'a [Place],
}

impl Trail<'_> {
    pub fn to(&self, end: Place, mut arrival: Arrival) -> Option<SurfacePath> {
        let (mesh, length) = (self.mesh, arrival.distance);
        length.is_finite().then_some(())?;
        let (mut points, mut place) = (vec![mesh.position_of(end)], end);
        // Each round ends at a vertex that is nearer to the sources.
        for _ in 0..=mesh.vertices.len() {
            if arrival.side == NONE {
                break;
            }
            let from = match place {
                Place::Vertex(_) => mesh.side(arrival.side).apex,
                Place::Face { weights, .. } => mesh.flat(arrival.side, weights),
            };
            match self.straight_back(from, arrival, &mut points) {
                Origin::Vertex(vertex) => (place, arrival) = (Place::Vertex(vertex), self.arrivals[vertex as usize]),
                Origin::Source(source) => (place, arrival) = (self.sources[source as usize], Arrival::NEVER),
            }
            points.push(mesh.position_of(place));
        }
        points.dedup();
        points.reverse();
        Some(SurfacePath { points, length })
    }

    fn holds(&self, triangle: u32, origin: Origin) -> bool {
        match origin {
            Origin::Vertex(vertex) => self.mesh.triangles[triangle as usize].contains(&vertex),
            Origin::Source(source) => {
                matches!(self.sources[source as usize], Place::Face { triangle: own, .. } if own == triangle)
            }
        }
    }

    /// Adds the edges crossed on the way to the arrival's origin, or to a vertex on the way, and returns that.
    fn straight_back(&self, mut from: DVec2, arrival: Arrival, points: &mut Vec<DVec3>) -> Origin {
        let (mesh, Arrival { mut side, mut source, origin, .. }) = (self.mesh, arrival);
        let head_start = arrival.distance - source.distance(from);
        for _ in 0..mesh.triangles.len() {
            let own = mesh.side(side);
            if source.y >= 0.0 || own.twin == NONE {
                break;
            }
            let x = (source.x + (from.x - source.x) * source.y / (source.y - from.y)).max(0.0).min(own.length);
            let [start, end, _] = mesh.corners(side);
            // Which side of a vertex the line took is lost in rounding, but that vertex knows its own way.
            for (vertex, at) in [(start, 0.0), (end, own.length)] {
                let (corner, onward) = (DVec2::X * at, self.arrivals[vertex as usize].distance);
                let is_on_the_way =
                    onward + corner.distance(from) <= (head_start + source.distance(from)) * (1.0 + 1e-11);
                if (x - at).abs() <= GRAZING * own.length && is_on_the_way && onward < arrival.distance {
                    return Origin::Vertex(vertex);
                }
            }
            points.push(mesh.position(start).lerp(mesh.position(end), x / own.length));

            // In the triangle behind, the source lies above the edge.
            let (behind, turn) = (mesh.side(own.twin), |x: f64| if own.is_opposed { own.length - x } else { x });
            let (entry, image) = (DVec2::X * turn(x), DVec2::new(turn(source.x), -source.y));
            let corners = [DVec2::ZERO, DVec2::X * behind.length, behind.apex];
            let is_inside = (1..3).all(|at| {
                (corners[(at + 1) % 3] - corners[at]).perp_dot(image - corners[at])
                    >= -1e-7 * behind.length * behind.length
            });
            if is_inside && self.holds(own.twin / 3, origin) {
                break;
            }
            let leaves_first = (image - entry).perp_dot(behind.apex - entry) < 0.0;
            let (exit, foot, head) = if leaves_first {
                (previous(own.twin), corners[2], corners[0])
            } else {
                (next(own.twin), corners[1], corners[2])
            };
            let along = (head - foot) / mesh.side(exit).length;
            [from, source] =
                [entry, image].map(|point| DVec2::new(along.dot(point - foot), along.perp_dot(point - foot)));
            (side, from.y) = (exit, from.y.max(0.0));
        }
        origin
    }
}
