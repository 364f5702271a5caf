//! Cuts convex volumes out of meshes.

use glam::{DVec3, DVec4, Vec2, Vec3};

use super::MeshData;
use crate::hash::Fingerprint;
use crate::{Bounds, MapFrame};

/// The part of a convex polygon on which a linear function is not negative.
pub(crate) fn clipped<T: Copy>(polygon: &[T], value: impl Fn(&T) -> f64, between: impl Fn(&T, &T, f64) -> T) -> Vec<T> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, next) = (value(from), value(to));
        kept.extend((here >= 0.0).then_some(*from));
        kept.extend((here * next < 0.0).then(|| between(from, to, here / (here - next))));
    }
    kept
}

/// A convex volume on the map where there is no ground, such as a stretch of tunnel.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bore {
    /// Inside, each gives a point with a fourth coordinate of 1 a positive product.
    planes: Vec<DVec4>,
    min: DVec3,
    max: DVec3,
}

#[derive(Clone, Copy)]
struct Vertex {
    position: DVec3,
    normal: Vec3,
    uv: Vec2,
}

impl Bore {
    /// The volume between two like convex outlines that each run clockwise, seen from the first.
    pub fn between(from: &[DVec3], to: &[DVec3]) -> Self {
        let plane =
            |point: DVec3, inward: DVec3| inward.normalize_or_zero().extend(-inward.normalize_or_zero().dot(point));
        let next = |corner: usize| (corner + 1) % from.len();
        let wall = |corner: usize| {
            plane(
                from[corner].midpoint(to[next(corner)]),
                (to[corner] - from[next(corner)]).cross(to[next(corner)] - from[corner]),
            )
        };
        let end = |outline: &[DVec3], sign: f64| {
            plane(outline[0], sign * (outline[1] - outline[0]).cross(outline[2] - outline[0]))
        };
        let corners = || from.iter().chain(to).copied();
        Self {
            planes: (0..from.len()).map(wall).chain([end(from, 1.0), end(to, -1.0)]).collect(),
            min: corners().fold(DVec3::MAX, DVec3::min),
            max: corners().fold(DVec3::MIN, DVec3::max),
        }
    }

    /// All that lies over or under a convex outline, which runs anticlockwise.
    pub fn upright(outline: &[glam::DVec2]) -> Self {
        let mut planes = Vec::with_capacity(outline.len());
        for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            let inward = (*to - *from).perp().normalize_or_zero();
            planes.push(DVec4::new(inward.x, inward.y, 0.0, -inward.dot(*from)));
        }
        let Bounds { min, max } = Bounds::of(outline.iter().copied());
        Self { planes, min: min.extend(f64::MIN), max: max.extend(f64::MAX) }
    }

    /// The same for bores that differ by less than a mesh can show, as a rule.
    pub fn fingerprint(&self) -> u64 {
        let size = self.min.distance(self.max).max(f64::MIN_POSITIVE);
        let quantum = libm::exp2(libm::floor(libm::log2(size)) - 20.0);
        let corners = [self.min, self.max].map(|corner| (corner / quantum).round() + 0.0);
        let facings = self.planes.iter().map(|plane| (plane.truncate() * 65_536.0).round() + 0.0);
        Fingerprint::new().numbers(corners.into_iter().chain(facings).flat_map(|numbers| numbers.to_array())).finish()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.min.truncate(), max: self.max.truncate() }
    }

    pub fn contains(&self, point: DVec3) -> bool {
        point.cmpge(self.min).all()
            && point.cmple(self.max).all()
            && self.planes.iter().all(|plane| plane.dot(point.extend(1.0)) >= 0.0)
    }

    /// What is left of a polygon, or `None` if that is all of it.
    fn remains_of(&self, polygon: &[Vertex]) -> Option<Vec<Vec<Vertex>>> {
        let between = |a: &Vertex, b: &Vertex, share: f64| Vertex {
            position: a.position.lerp(b.position, share),
            normal: a.normal.lerp(b.normal, share as f32).normalize_or(Vec3::Y),
            uv: a.uv.lerp(b.uv, share as f32),
        };
        let (mut inside, mut remains) = (polygon.to_vec(), Vec::new());
        for plane in &self.planes {
            let depth = |vertex: &Vertex| plane.dot(vertex.position.extend(1.0));
            remains.extend(
                Some(clipped(&inside, |vertex| -depth(vertex), between))
                    .filter(|outside| outside.len() > 2 && plane.truncate() != DVec3::ZERO),
            );
            inside = clipped(&inside, depth, between);
        }
        (inside.len() > 2).then_some(remains)
    }
}

impl MeshData {
    /// Removes what lies in any of the bores. Whether there was any.
    pub(crate) fn bore(&mut self, bores: &[&Bore], frame: MapFrame) -> bool {
        let (low, high) =
            bores.iter().fold((DVec3::MAX, DVec3::MIN), |(low, high), bore| (low.min(bore.min), high.max(bore.max)));
        let mut any = false;
        for triangle in if bores.is_empty() { Vec::new() } else { std::mem::take(&mut self.triangles) } {
            let corners = triangle.map(|corner| corner as usize).map(|corner| Vertex {
                position: frame.to_map(Vec3::from(self.positions[corner]).as_dvec3()),
                normal: self.normals[corner].into(),
                uv: self.uvs[corner].into(),
            });
            let [a, b, c] = corners.map(|corner| corner.position);
            let reaches = |min: DVec3, max: DVec3| a.min(b).min(c).cmple(max).all() && a.max(b).max(c).cmpge(min).all();
            let mut left: Option<Vec<Vec<Vertex>>> = None;
            for bore in bores.iter().take_while(|_| reaches(low, high)).filter(|bore| reaches(bore.min, bore.max)) {
                left = match left {
                    None => bore.remains_of(&corners),
                    Some(polygons) => Some(
                        polygons
                            .into_iter()
                            .flat_map(|polygon| bore.remains_of(&polygon).unwrap_or_else(|| vec![polygon]))
                            .collect(),
                    ),
                };
            }
            any |= left.is_some();
            match left {
                None => self.triangles.push(triangle),
                Some(polygons) => polygons.iter().for_each(|polygon| self.add_fan(polygon, frame)),
            }
        }
        any
    }

    fn add_fan(&mut self, polygon: &[Vertex], frame: MapFrame) {
        let first = self.positions.len() as u32;
        for vertex in polygon {
            self.push(frame, vertex.position, MapFrame::direction_to_map(vertex.normal.as_dvec3()), vertex.uv);
        }
        self.triangles.extend((2..polygon.len() as u32).map(|corner| [first, first + corner - 1, first + corner]));
    }
}
