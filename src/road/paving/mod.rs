//! The one surface of a cluster of roads: the union of their pavements, with its hollow corners rounded, triangulated
//! once, at heights blended from the roads. No asphalt can then be missing or doubled.

mod blend;
mod corners;
mod faces;
mod outline;
mod pads;
mod plot;
mod rims;

use std::sync::OnceLock;

use glam::{DVec2, DVec3, Vec2, Vec3};

use self::blend::Blend;
use self::outline::Lattice;
pub(super) use self::outline::signed_area;
use self::plot::Plot;
use super::Span;
use super::graded::Neighbors;
use super::network::Cluster;
use super::ribbon::Ribbon;
use super::verge::Verge;
use crate::Bounds;
use crate::spatial::SpatialIndex;

/// The band inside a rim that carries its edge line, as a fraction of the main road's width.
pub(super) const RIM_BAND: f64 = 0.06;

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    /// For the faces that are painted.
    pub uv: Vec2,
    /// Those of the roads round it.
    pub width: f32,
    pub headroom: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Face {
    /// Anticlockwise.
    pub corners: [u32; 3],
    /// The member among whose meshes it is.
    pub owner: u32,
    /// Whether it has its vertices' texture coordinates, or those of bare asphalt.
    pub is_painted: bool,
    pub span: Span,
}

/// A stretch of the edge that is carried in one way, with the pavement to its left.
#[derive(Clone, Debug)]
pub(super) struct Rim {
    pub span: Span,
    pub verges: Vec<Verge>,
}

/// An edge between two faces, at which a deck or a roof ends. The face that has it is to its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Threshold {
    pub ends: [u32; 2],
    pub span: Span,
}

/// Where a road leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mouth {
    pub member: usize,
    /// Whether the road is before the paving, rather than after it.
    pub is_before: bool,
}

/// A rounded corner, roughly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    /// Its start and its end, with the pavement to the left.
    pub ends: [DVec3; 2],
    /// That of the surface at its middle.
    pub normal: DVec3,
    pub span: Span,
}

#[derive(Debug)]
pub(super) struct Paving {
    pub vertices: Vec<Vertex>,
    pub faces: Vec<Face>,
    pub rims: Vec<Rim>,
    pub thresholds: Vec<Threshold>,
    /// The vertices round each piece, anticlockwise, and round each island, clockwise.
    pub contours: Vec<Vec<u32>>,
    /// In order round the contours.
    pub mouths: Vec<Mouth>,
    pub corners: Vec<Corner>,
    /// A few large triangles at or under all of it that is not in rock.
    pub underside: Vec<[DVec3; 3]>,
    /// Its middle.
    pub center: Vertex,
    pub bounds: Bounds,
    /// How far beyond its bounds other roads have a say in it.
    margin: f64,
    index: OnceLock<SpatialIndex>,
}

impl Paving {
    /// Takes the ribbon of each member.
    pub fn new<'a>(cluster: &Cluster, ribbons: &[&Ribbon], neighbors: impl Fn(Bounds) -> Neighbors<'a>) -> Self {
        let plots: Vec<Plot> = cluster.sheets.iter().map(|sheet| Plot::new(cluster, sheet, ribbons)).collect();
        let main = ribbons[0].section_at(cluster.members[0].extent.middle()).pose;
        let bounds = plots.iter().map(Plot::bounds).fold(Bounds::of([main.position.truncate()]), Bounds::union);
        let widths = || ribbons.iter().map(|ribbon| ribbon.road().width);
        let mut paving = Self {
            vertices: Vec::new(),
            faces: Vec::new(),
            rims: Vec::new(),
            thresholds: Vec::new(),
            contours: Vec::new(),
            mouths: Vec::new(),
            corners: Vec::new(),
            underside: Vec::new(),
            center: Vertex {
                position: main.position,
                normal: main.up.as_vec3(),
                uv: Vec2::ZERO,
                width: 0.0,
                headroom: 0.0,
            },
            bounds,
            margin: ribbons.iter().map(|ribbon| ribbon.graded.draft.margin()).fold(0.0, f64::max),
            index: OnceLock::new(),
        };
        let lattice = Lattice::new(paving.surroundings(), widths().fold(f64::INFINITY, f64::min));
        let neighbors = neighbors(paving.surroundings());
        for plot in &plots {
            paving.add_sheet(plot, lattice, &neighbors);
        }
        if plots.len() > 1 {
            paving.close_seams(lattice, plots[0].narrowest);
        }
        paving.center_on_meetings(cluster, ribbons);
        paving.vertices.shrink_to_fit();
        paving.faces.shrink_to_fit();
        paving
    }

    fn add_sheet(&mut self, plot: &Plot, lattice: Lattice, neighbors: &Neighbors) {
        let blend = Blend::new(plot);
        let pads = pads::of(plot);
        let mut outline = outline::union(&pads.polygons, plot, lattice);
        let mut coarse = pads.triangles;
        if plot.has_corners() {
            for [tip, start, middle, end] in corners::round(&mut outline, plot, &blend, neighbors) {
                coarse.extend([[tip, start, middle], [tip, middle, end]]);
                if plot.is_in_window(middle) {
                    let ends = [start, end].map(|point| blend.at(point).position);
                    self.corners.push(Corner { ends, normal: blend.at(middle).normal, span: plot.span_at(middle) });
                }
            }
        }
        let outline = outline.finished(plot);
        let first = self.vertices.len();
        let corners = faces::add(self, &outline, plot, &blend);
        rims::add(self, &outline, &corners, plot, &blend, neighbors);
        self.add_underside(&coarse, first, plot, &blend);
    }

    /// Sheets that know of different roads can differ a little where they meet. Each vertex there gets their mean.
    fn close_seams(&mut self, lattice: Lattice, width: f64) {
        /// Vertices that are further apart than this many widths are on different levels.
        const SAME_LEVEL: f64 = 0.1;
        let place = |vertex: &Vertex| lattice.steps(vertex.position.truncate()).as_i64vec2().to_array();
        let mut on_edges: Vec<usize> = self.contours.iter().flatten().map(|vertex| *vertex as usize).collect();
        on_edges.sort_by(|a, b| {
            let [a, b] = [&self.vertices[*a], &self.vertices[*b]];
            place(a).cmp(&place(b)).then(a.position.z.total_cmp(&b.position.z))
        });
        let is_one = |a: &usize, b: &usize| {
            let [a, b] = [&self.vertices[*a], &self.vertices[*b]];
            place(a) == place(b) && b.position.z - a.position.z < SAME_LEVEL * width
        };
        let groups: Vec<&[usize]> = on_edges.chunk_by(is_one).filter(|group| group.len() > 1).collect();
        for group in groups {
            let mean = group.iter().map(|vertex| self.vertices[*vertex].position.z).sum::<f64>() / group.len() as f64;
            for vertex in group {
                self.vertices[*vertex].position.z = mean;
            }
        }
    }

    fn add_underside(&mut self, triangles: &[[DVec2; 3]], first_vertex: usize, plot: &Plot, blend: &Blend) {
        let mut by_easting: Vec<DVec3> = self.vertices[first_vertex..].iter().map(|vertex| vertex.position).collect();
        by_easting.sort_by(|a, b| a.x.total_cmp(&b.x));
        for triangle in triangles {
            let area = Bounds::of(*triangle);
            let middle = (triangle[0] + triangle[1] + triangle[2]) / 3.0;
            if plot.sheet.window.is_some_and(|window| !window.touches(&area)) || plot.span_at(middle) == Span::Tunnel {
                continue;
            }
            let corners = triangle.map(|corner| blend.at(corner).position);
            let first = by_easting.partition_point(|point| point.x < area.min.x);
            let mut sag: f64 = 0.0;
            for point in by_easting[first..].iter().take_while(|point| point.x <= area.max.x) {
                if let Some(weights) = barycentric(*triangle, point.truncate()) {
                    sag = sag.max(weights.dot(DVec3::from(corners.map(|corner| corner.z))) - point.z);
                }
            }
            self.underside.push(corners.map(|corner| corner - DVec3::Z * sag));
        }
    }

    fn center_on_meetings(&mut self, cluster: &Cluster, ribbons: &[&Ribbon]) {
        let mut sum = DVec3::ZERO;
        let mut up = DVec3::ZERO;
        let mut count = 0.0;
        for (member, ribbon) in cluster.members.iter().zip(ribbons) {
            for touch in &member.touches {
                if let Some(tie) = touch.contact.ties.first() {
                    let pose = ribbon.section_at(tie.distances[touch.side]).pose;
                    sum += pose.position;
                    up += pose.up;
                    count += 1.0;
                }
            }
        }
        if count > 0.0 {
            self.center.position = sum / count;
            self.center.normal = up.normalize_or(DVec3::Z).as_vec3();
        }
    }

    /// The part of the map in which other roads have a say in it.
    pub fn surroundings(&self) -> Bounds {
        self.bounds.grown(self.margin)
    }

    pub fn triangle(&self, face: &Face) -> [DVec3; 3] {
        face.corners.map(|corner| self.vertices[corner as usize].position)
    }

    /// The point of its surface over or under a point, with the normal there. Of several, the nearest.
    pub fn surface_near(&self, point: DVec3) -> Option<(DVec3, DVec3)> {
        let index = self.index.get_or_init(|| {
            SpatialIndex::new(
                self.faces.iter().map(|face| Bounds::of(self.triangle(face).map(DVec3::truncate))).enumerate(),
            )
        });
        let mut nearest: Option<(DVec3, DVec3)> = None;
        for face in index.touching(Bounds::of([point.truncate()])).map(|face| &self.faces[face]) {
            let corners = self.triangle(face);
            let Some(weights) = barycentric(corners.map(DVec3::truncate), point.truncate()) else { continue };
            let height = weights.dot(DVec3::from(corners.map(|corner| corner.z)));
            if nearest.is_none_or(|(other, _)| (height - point.z).abs() < (other.z - point.z).abs()) {
                let normals = face.corners.map(|corner| self.vertices[corner as usize].normal.as_dvec3());
                let normal = normals[0] * weights.x + normals[1] * weights.y + normals[2] * weights.z;
                nearest = Some((point.with_z(height), normal.normalize_or(DVec3::Z)));
            }
        }
        nearest
    }
}

/// The weight of each corner at a point, if that is in the triangle or on its edge.
fn barycentric([a, b, c]: [DVec2; 3], point: DVec2) -> Option<DVec3> {
    /// So that a point on an edge is in one of the triangles beside it, whatever the rounding.
    const ROUNDING: f64 = 1e-9;
    let [a, b, c] = [a - point, b - point, c - point];
    let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    let weights = areas / areas.element_sum();
    (weights.is_finite() && weights.min_element() >= -ROUNDING).then_some(weights)
}
