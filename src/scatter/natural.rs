//! Natural neighbour interpolation, on spade's Delaunay triangulation.

use glam::{DVec2, DVec3};
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{DelaunayTriangulation, HasPosition, Point2, PositionInTriangulation as Place, Triangulation};

use super::interpolant::{alone, differenced};
use super::quadric::{Anchor, Quadric};
use super::samples::Span;
use super::sites::Sites;
use super::{Interpolant, Samples};
use crate::{Error, Result};

/// Within this share of its length from an edge of the hull, a position is on it.
const ON_THE_HULL: f64 = 1e-10;
/// An edge of the hull that is this many spacings long is propped, with at most this many points.
const LONG_EDGE: f64 = 16.0;
const MOST_PROPS: f64 = 4096.0;
const SHORT_WALK: usize = 16;

/// Natural neighbour interpolation: a mean of the samples whose Voronoi cells would border that of the
/// position. It has no settings to tune, never overshoots, and reproduces planes.
///
/// It is defined within the samples' convex hull. Beyond that it has the height of the hull's nearest point.
/// Where an edge of the hull runs past many samples, it is made to follow them, as it would otherwise be a cliff.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum NaturalNeighbor {
    /// By the area taken from each cell. It is smooth except at the samples.
    #[default]
    Sibson,
    /// By the length of each shared border over the distance. It has faint creases.
    Laplace,
}

struct Vertex(DVec3);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.0.x, self.0.y)
    }
}

type Edge<'a> = DirectedEdgeHandle<'a, Vertex, (), (), ()>;

pub(super) struct Voronoi {
    coordinates: NaturalNeighbor,
    mesh: DelaunayTriangulation<Vertex>,
    /// For each face but the outer one, which comes first.
    circles: Vec<Circle>,
    samples: Samples,
}

/// The circle round a triangle. Its centre is kept apart from the large part of its position, for precision.
#[derive(Clone, Copy)]
struct Circle {
    corner: DVec2,
    to_center: DVec2,
}

/// Spade refuses numbers so small that its exact tests could underflow.
fn acceptable(position: DVec2) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(position.x, position.y))
}

impl NaturalNeighbor {
    pub(super) fn fit(self, samples: &Samples) -> Result<Voronoi> {
        let vertex = |point: &DVec3| {
            let Point2 { x, y } = acceptable(point.truncate());
            Vertex(DVec3::new(x, y, point.z))
        };
        let refused = |_| Error::Unsolvable("the samples cannot be triangulated");
        let mut mesh =
            DelaunayTriangulation::bulk_load_stable(samples.points().iter().map(vertex).collect()).map_err(refused)?;
        for prop in props(&mesh, samples) {
            mesh.insert(vertex(&prop)).map_err(refused)?;
        }
        let circle = |[corner, b, c]: [DVec2; 3]| Circle { corner, to_center: circumcenter(b - corner, c - corner) };
        let circles =
            mesh.inner_faces().map(|face| circle(face.vertices().map(|vertex| vertex.data().0.truncate()))).collect();
        Ok(Voronoi { coordinates: self, mesh, circles, samples: samples.clone() })
    }
}

/// Along an edge of the hull the height is a straight line between its ends, so a long one makes a cliff
/// beside the samples that it passes. Points set along it, on the plane of those samples, prevent that.
fn props(mesh: &DelaunayTriangulation<Vertex>, samples: &Samples) -> Vec<DVec3> {
    let (spacing, span, mut props) = (samples.spacing(), Span::of(samples.points()), Vec::new());
    let mut scratch = Vec::new();
    for [from, to] in mesh.convex_hull().map(|edge| edge.vertices().map(|vertex| vertex.data().0.truncate())) {
        let spacings = from.distance(to) / spacing;
        let count = if spacings > LONG_EDGE { (spacings / 2.0).min(MOST_PROPS) as usize } else { 0 };
        for share in (1..count).map(|step| step as f64 / count as f64) {
            // A slight bulge keeps each on the hull.
            let position = from.lerp(to, share) + (to - from).perp() * 1e-5 * share * (1.0 - share);
            let near = samples.index().nearest(&position, 12);
            if (0.01..9.0).contains(&(near[0].measure / (spacing * spacing))) {
                let sites = Sites::of(&near.iter().map(|found| samples.points()[found.index]).collect::<Vec<_>>());
                let weights: Vec<f64> = near.iter().map(|found| near[0].measure / found.measure).collect();
                let plane = Quadric::fit(&sites, &weights, Anchor::Free(0), 1, &mut scratch);
                props.push(position.extend(plane.height(position).clamp(span.low, span.high)));
            }
        }
    }
    props
}

/// The centre of the circle through zero and two points.
fn circumcenter(a: DVec2, b: DVec2) -> DVec2 {
    (a * b.length_squared() - b * a.length_squared()).perp() / (2.0 * a.perp_dot(b))
}

/// How far along an edge the nearest point of its line is, from 0 to 1 between its ends.
fn share_along(edge: Edge, position: DVec2) -> f64 {
    let [from, to] = edge.vertices().map(|vertex| vertex.data().0.truncate());
    (position - from).dot(to - from) / from.distance_squared(to)
}

fn height_along(edge: Edge, position: DVec2) -> f64 {
    crate::blend::lerp(edge.from().data().0.z, edge.to().data().0.z, share_along(edge, position).clamp(0.0, 1.0))
}

/// Room for a walk round the triangles whose circles hold the position.
#[derive(Default)]
struct Walk<'a> {
    pending: Vec<Step<'a>>,
    /// The first neighbour's outline is met in two parts: these corners now, and the rest when the walk returns.
    early: Vec<DVec2>,
}

enum Step<'a> {
    Cross(Edge<'a>),
    /// Pass a corner of the old Voronoi diagram.
    Corner(DVec2),
}

/// The part of one neighbour's Voronoi cell that the position takes, as its outline is walked.
#[derive(Clone, Copy, Default)]
struct Stolen {
    first: DVec2,
    last: DVec2,
    twice_area: f64,
}

impl Stolen {
    fn starting(corner: DVec2) -> Self {
        Self { first: corner, last: corner, twice_area: 0.0 }
    }

    fn extend(&mut self, corner: DVec2) {
        self.twice_area += (corner - self.first).perp_dot(self.last - self.first);
        self.last = corner;
    }
}

impl Voronoi {
    fn beyond_hull(&self, mut edge: Edge<'_>, position: DVec2) -> f64 {
        let forwards = share_along(edge, position) > 1.0;
        for _ in 0..self.mesh.convex_hull_size() {
            let share = share_along(edge, position);
            let next = if forwards { edge.next() } else { edge.prev() };
            // Samples in a line have a hull that turns back on itself.
            if (if forwards { share <= 1.0 } else { share >= 0.0 }) || next == edge.rev() {
                break;
            }
            edge = next;
        }
        height_along(edge, position)
    }

    /// The centre of the circle round an edge's triangle, from the position.
    fn center_of(&self, edge: Edge, position: DVec2) -> Option<DVec2> {
        let circle = self.circles.get(edge.face().fix().index().wrapping_sub(1))?;
        Some(circle.to_center + (circle.corner - position))
    }

    /// An edge of the triangle that the position is well inside, if a few steps from `edge` lead there. Spade's
    /// own search, with its exact tests, is left the doubtful cases.
    fn step_to(mut edge: Edge<'_>, position: DVec2) -> Option<Edge<'_>> {
        for _ in 0..SHORT_WALK {
            let sides = [edge, edge.next(), edge.prev()];
            let [a, b, c] = sides.map(|side| side.from().data().0.truncate() - position);
            let areas = [a.perp_dot(b), b.perp_dot(c), c.perp_dot(a)];
            let doubt = 1e-9 * (a.length_squared() + b.length_squared());
            match areas.iter().position(|area| *area < -doubt) {
                _ if edge.is_outer_edge() => return None,
                Some(side) => edge = sides[side].rev(),
                None => return edge.face().adjacent_edge().filter(|_| areas.iter().all(|area| *area > doubt)),
            }
        }
        None
    }

    /// Walks anticlockwise round the hole that inserting the position would open. `first` is an edge of the
    /// triangle that holds it.
    fn inside<'a>(&'a self, first: Edge<'a>, position: DVec2, Walk { pending, early }: &mut Walk<'a>) -> f64 {
        let offset = |edge: Edge| edge.vertices().map(|vertex| vertex.data().0.truncate() - position);
        let center = self.center_of(first, position).unwrap_or_default();
        pending.clear();
        early.clear();
        pending.extend(
            [first.prev(), first.next(), first].into_iter().flat_map(|edge| [Step::Corner(center), Step::Cross(edge)]),
        );
        let (mut sum, mut total, mut opening, mut stolen) = (0.0, 0.0, None, Stolen::starting(center));
        let base = first.from().data().0.z;
        let mut count = |stolen: Stolen, neighbour: DVec3| {
            let weight = match self.coordinates {
                NaturalNeighbor::Sibson => stolen.twice_area.abs(),
                NaturalNeighbor::Laplace => (stolen.first.distance_squared(stolen.last)
                    / neighbour.truncate().distance_squared(position))
                .sqrt(),
            };
            sum += weight * (neighbour.z - base);
            total += weight;
        };
        for _ in 0..8 * self.mesh.num_vertices() + 8 {
            match pending.pop() {
                None => break,
                Some(Step::Corner(corner)) if opening.is_none() => early.push(corner),
                Some(Step::Corner(corner)) => stolen.extend(corner),
                Some(Step::Cross(edge)) => {
                    let [from, to] = offset(edge);
                    let beyond = self.center_of(edge.rev(), position);
                    if let Some(center) = beyond.filter(|center| from.length_squared() > 2.0 * from.dot(*center)) {
                        let corner = || Step::Corner(center);
                        let (near, far) = (edge.rev().next(), edge.rev().prev());
                        pending.extend([corner(), Step::Cross(far), corner(), Step::Cross(near), corner()]);
                    } else if from.perp_dot(to) <= ON_THE_HULL * from.distance_squared(to) && from.dot(to) <= 0.0 {
                        return height_along(edge, position);
                    } else {
                        let corner = circumcenter(from, to);
                        if opening.is_some() {
                            stolen.extend(corner);
                            count(stolen, edge.from().data().0);
                        }
                        opening.get_or_insert(corner);
                        stolen = Stolen::starting(corner);
                    }
                }
            }
        }
        early.iter().copied().chain(opening).for_each(|corner| stolen.extend(corner));
        count(stolen, first.from().data().0);
        // Only slivers thinner than rounding leave no weight.
        if total.is_normal() { base + sum / total } else { height_along(first, position) }
    }
}

impl Interpolant for Voronoi {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let Some(start) = positions.first() else { return };
        let nearest = self.samples.index().nearest(start, 1)[0].index.min(self.mesh.num_vertices() - 1);
        let (mut hint, mut last, mut walk) = (FixedVertexHandle::from_index(nearest), None, Walk::default());
        for (&position, height) in positions.iter().zip(heights) {
            last = last.and_then(|edge| Self::step_to(edge, position));
            if let Some(edge) = last {
                (hint, *height) = (edge.from().fix(), self.inside(edge, position, &mut walk));
                continue;
            }
            let edge = match self.mesh.locate_with_hint(acceptable(position), hint) {
                Place::OnFace(face) => self.mesh.face(face).adjacent_edge(),
                Place::OnEdge(edge) | Place::OutsideOfConvexHull(edge) => self.mesh.directed_edge(edge),
                Place::OnVertex(vertex) => {
                    *height = self.mesh.vertex(vertex).data().0.z;
                    continue;
                }
                Place::NoTriangulation => {
                    *height = self.samples.points()[0].z;
                    continue;
                }
            };
            (hint, last) = (edge.from().fix(), Some(edge));
            *height = if edge.is_outer_edge() {
                self.beyond_hull(edge, position)
            } else {
                self.inside(edge, position, &mut walk)
            };
        }
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        differenced(self, position, self.samples.spacing())
    }
}
