use glam::DVec3;

use super::edges::some_distance;
use super::path::Trail;
use super::{Arrival, Front, Limit, SurfacePath, Targets};
use crate::surface::topology::Place;
use crate::surface::{MeshPoint, SurfaceMesh};
use crate::{Monitor, Result, check, limits};

/// What a [`DistanceField`] is to hold: the distance from the nearest source to every vertex, and to any
/// other points named here.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// Where distances are measured from.
    pub sources: Vec<MeshPoint>,
    /// Points besides the vertices to measure to.
    pub targets: Vec<MeshPoint>,
    /// Nothing further than this is reached, which bounds the work.
    pub radius: Option<f64>,
}

impl Search {
    /// A search of the whole mesh from these sources.
    pub fn new(sources: impl IntoIterator<Item = MeshPoint>) -> Self {
        Self { sources: sources.into_iter().collect(), ..Self::default() }
    }

    /// Sets the points besides the vertices to measure to.
    pub fn targets(mut self, targets: impl IntoIterator<Item = MeshPoint>) -> Self {
        self.targets = targets.into_iter().collect();
        self
    }

    /// Sets how far to search.
    pub fn radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }
}

/// Exact distances over a mesh from the nearest of some sources, and the paths that have those lengths.
/// What cannot be reached, or lies beyond the radius, is infinitely far.
#[derive(Clone)]
pub struct DistanceField {
    mesh: SurfaceMesh,
    sources: Vec<Place>,
    targets: Vec<Place>,
    slots: Vec<u32>,
    arrivals: Vec<Arrival>,
    radius: f64,
}

impl SurfaceMesh {
    /// The shortest path between two points, or `None` if they are on separate parts. It searches only where
    /// that path could lie.
    pub fn shortest_path(&self, from: MeshPoint, to: MeshPoint) -> Result<Option<SurfacePath>> {
        self.shortest_path_watched(from, to, &Monitor::default())
    }

    pub(crate) fn shortest_path_watched(
        &self,
        from: MeshPoint,
        to: MeshPoint,
        monitor: &Monitor,
    ) -> Result<Option<SurfacePath>> {
        let (from, to) = (self.0.place(from)?, self.0.place(to)?);
        let Some(distance) = some_distance(&self.0, from, to) else { return Ok(None) };
        let limit = Limit { distance: distance * (1.0 + 1e-6), goal: Some(self.0.position_of(to)) };
        Ok(self.spread(vec![from], vec![to], limit, monitor)?.path_to_target(0))
    }

    /// Measures from some sources to every vertex, on one thread.
    pub fn distance_field(&self, search: &Search, monitor: &Monitor) -> Result<DistanceField> {
        check::at_least("sources", search.sources.len(), 1)?;
        search.radius.map(|radius| check::not_negative("the radius", radius)).transpose()?;
        let limit = Limit { distance: search.radius.unwrap_or(f64::INFINITY), goal: None };
        self.spread(self.places(&search.sources)?, self.places(&search.targets)?, limit, monitor)
    }

    pub(in crate::surface) fn places(&self, points: &[MeshPoint]) -> Result<Vec<Place>> {
        check::at_most("points on a mesh", points.len(), limits::SAMPLES)?;
        let place = |(index, point): (usize, &MeshPoint)| {
            self.0
                .place(*point)
                .map_err(|error| if points.len() > 1 { error.within(format_args!("point {index}")) } else { error })
        };
        points.iter().enumerate().map(place).collect()
    }

    fn spread(
        &self,
        sources: Vec<Place>,
        targets: Vec<Place>,
        limit: Limit,
        monitor: &Monitor,
    ) -> Result<DistanceField> {
        let wanted = Targets::new(&self.0, &targets);
        let mut front = Front::new(&self.0, &wanted);
        monitor.begin("measuring distances", front.arrivals.len());
        front.spread(&sources, limit, monitor)?;
        let arrivals = front.arrivals;
        Ok(DistanceField {
            mesh: self.clone(),
            sources,
            targets,
            slots: wanted.slots,
            arrivals,
            radius: limit.distance,
        })
    }
}

impl DistanceField {
    /// The mesh that it lies on.
    pub fn mesh(&self) -> &SurfaceMesh {
        &self.mesh
    }

    fn arrival(&self, slot: u32) -> Arrival {
        Some(self.arrivals[slot as usize]).filter(|arrival| arrival.distance <= self.radius).unwrap_or(Arrival::NEVER)
    }

    /// The distance to each vertex, in the mesh's order.
    pub fn to_vertices(&self) -> impl ExactSizeIterator<Item = f64> {
        self.mesh.0.stand_ins.iter().map(|vertex| self.arrival(*vertex).distance)
    }

    /// The distance to each of the search's targets, in their order.
    pub fn to_targets(&self) -> impl ExactSizeIterator<Item = f64> {
        self.slots.iter().map(|slot| self.arrival(*slot).distance)
    }

    /// The distance to any point, blended from those of its triangle's corners. It is exact only at a vertex.
    pub fn estimate(&self, point: MeshPoint) -> Result<f64> {
        Ok(match self.mesh.0.place(point)? {
            Place::Vertex(vertex) => self.arrival(vertex).distance,
            Place::Face { triangle, weights } => {
                let corners = self.mesh.triangles()[triangle as usize].into_iter().zip(weights.to_array());
                corners
                    .filter(|(_, weight)| *weight > 0.0)
                    .map(|(corner, weight)| weight * self.arrival(corner).distance)
                    .sum()
            }
        })
    }

    fn trail(&self) -> Trail<'_> {
        Trail { mesh: &self.mesh.0, arrivals: &self.arrivals, sources: &self.sources }
    }

    /// The shortest path from a source to a vertex, if there is one.
    pub fn path_to_vertex(&self, vertex: usize) -> Option<SurfacePath> {
        let vertex = *self.mesh.0.stand_ins.get(vertex)?;
        self.trail().to(Place::Vertex(vertex), self.arrival(vertex))
    }

    /// The shortest path from a source to one of the search's targets, if there is one.
    pub fn path_to_target(&self, target: usize) -> Option<SurfacePath> {
        self.trail().to(*self.targets.get(target)?, self.arrival(self.slots[target]))
    }

    /// Lines of equal distance at every multiple of `step`, as one straight piece for each triangle crossed.
    pub fn contours(&self, step: f64) -> Result<Vec<[DVec3; 2]>> {
        check::positive("the step between contours", step)?;
        let mut pieces = Vec::new();
        for &triangle in self.mesh.triangles() {
            let mut corners =
                triangle.map(|corner| (self.arrival(corner).distance / step, self.mesh.0.position(corner)));
            corners.sort_by(|a, b| a.0.total_cmp(&b.0));
            let [near, middle, far] = corners;
            let levels = if far.0.is_finite() {
                (near.0 as usize).saturating_add(1)..(far.0 as usize).saturating_add(1)
            } else {
                0..0
            };
            check::at_most("pieces of contour", pieces.len().saturating_add(levels.len()), limits::FLATTENED_POINTS)?;
            for level in levels.map(|level| level as f64) {
                let between =
                    |from: (f64, DVec3), to: (f64, DVec3)| from.1.lerp(to.1, (level - from.0) / (to.0 - from.0));
                pieces.push([
                    between(near, far),
                    if level <= middle.0 { between(near, middle) } else { between(middle, far) },
                ]);
            }
        }
        Ok(pieces)
    }
}

impl std::fmt::Debug for DistanceField {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DistanceField").field("mesh", &self.mesh).finish_non_exhaustive()
    }
}
