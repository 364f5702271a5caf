//! Checks vertices and faces, and finds their neighbours.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, I64Vec3};
use rayon::prelude::*;

use super::{Bend, NONE, Side, SurfaceMesh, Topology, next};
use crate::surface::polygon::triangulate_in_space;
use crate::{Error, Result, check, limits};

/// Welding joins vertices within this share of the mesh's size, which is a few roundings of an f32.
const WELD: f64 = 5e-7;
/// An edge shorter than this share of the mesh's size joins its ends into one vertex.
const NO_LENGTH: f64 = 1e-14;
/// Angles round a vertex that pass a full turn by less than this are flat, and rounding.
const FLAT: f64 = 1e-10;

impl SurfaceMesh {
    /// Takes vertices, and faces of three or more of them, counted from 0. Faces are joined only where they
    /// name the same vertices.
    pub fn new<Face: AsRef<[u32]>>(
        vertices: impl IntoIterator<Item = impl Into<DVec3>>,
        faces: impl IntoIterator<Item = Face>,
    ) -> Result<Self> {
        Soup::new(vertices, faces)?.join()
    }

    /// The same, but vertices in one place count as one, as they must for a mesh that is split along its
    /// texture seams and sharp edges. They keep their numbers.
    pub fn welded<Face: AsRef<[u32]>>(
        vertices: impl IntoIterator<Item = impl Into<DVec3>>,
        faces: impl IntoIterator<Item = Face>,
    ) -> Result<Self> {
        let mut soup = Soup::new(vertices, faces)?;
        soup.weld();
        soup.join()
    }
}

struct Soup {
    vertices: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    /// Each vertex's lower-numbered double, or itself.
    doubles: Vec<u32>,
    size: f64,
}

impl Soup {
    fn new<Face: AsRef<[u32]>>(
        vertices: impl IntoIterator<Item = impl Into<DVec3>>,
        faces: impl IntoIterator<Item = Face>,
    ) -> Result<Self> {
        let (vertices, faces) = (vertices.into_iter(), faces.into_iter());
        check::at_most("triangles in a mesh", faces.size_hint().0, limits::MESH_TRIANGLES)?;
        let vertices = check::points("vertices in a mesh", "vertex", vertices, 3 * limits::MESH_TRIANGLES)?;
        let mut triangles = Vec::with_capacity(faces.size_hint().0);
        for (index, face) in faces.enumerate() {
            let corners = face.as_ref();
            if let Some(corner) = corners.iter().find(|corner| **corner as usize >= vertices.len()) {
                let expected = format_args!("under {}, the number of vertices", vertices.len());
                return Err(check::bad_number(format_args!("a corner of face {index}"), (*corner).into(), expected));
            }
            check::at_least("corners of a face", corners.len(), 3)?;
            check::at_most("corners of a face", corners.len(), limits::FACE_CORNERS)?;
            if let [a, b, c] = *corners {
                triangles.push([a, b, c]);
            } else {
                let outline: Vec<DVec3> = corners.iter().map(|corner| vertices[*corner as usize]).collect();
                triangles.extend(
                    triangulate_in_space(&outline).into_iter().map(|places| places.map(|place| corners[place])),
                );
            }
            check::at_most("triangles in a mesh", triangles.len(), limits::MESH_TRIANGLES)?;
        }
        check::at_least("triangles in a mesh", triangles.len(), 1)?;
        let used = || triangles.as_flattened().iter().map(|corner| vertices[*corner as usize]);
        let size = (used().fold(DVec3::MIN, DVec3::max) - used().fold(DVec3::MAX, DVec3::min)).max_element();
        check::positive("the mesh's size", size)?;
        Ok(Self { doubles: (0..vertices.len() as u32).collect(), vertices, triangles, size })
    }

    fn first_of(&mut self, mut vertex: u32) -> u32 {
        while self.doubles[vertex as usize] != vertex {
            self.doubles[vertex as usize] = self.doubles[self.doubles[vertex as usize] as usize];
            vertex = self.doubles[vertex as usize];
        }
        vertex
    }

    fn unite(&mut self, a: u32, b: u32) {
        let (a, b) = (self.first_of(a), self.first_of(b));
        self.doubles[a.max(b) as usize] = a.min(b);
    }

    /// Two close points share a cell in at least one of four lattices, each shifted by a quarter of a cell.
    fn weld(&mut self) {
        let origin = self.vertices[self.triangles[0][0] as usize];
        for shift in [0.0, 0.25, 0.5, 0.75] {
            let mut cells: HashMap<I64Vec3, u32> = HashMap::with_capacity(self.vertices.len());
            for vertex in 0..self.vertices.len() as u32 {
                let cell = ((self.vertices[vertex as usize] - origin) / (4.0 * WELD * self.size) + shift).floor();
                let first = *cells.entry(cell.as_i64vec3()).or_insert(vertex);
                self.unite(first, vertex);
            }
        }
    }

    fn join(mut self) -> Result<SurfaceMesh> {
        for side in 0..3 * self.triangles.len() as u32 {
            let [a, b] = [side, next(side)].map(|side| self.triangles.as_flattened()[side as usize]);
            if self.vertices[a as usize].distance(self.vertices[b as usize]) <= NO_LENGTH * self.size {
                self.unite(a, b);
            }
        }
        let stand_ins: Vec<u32> = (0..self.vertices.len() as u32).map(|vertex| self.first_of(vertex)).collect();
        let Self { vertices, mut triangles, .. } = self;
        triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = stand_ins[*corner as usize]);
        triangles.retain(|[a, b, c]| a != b && b != c && c != a);
        drop_repeats(&mut triangles);
        check::at_least("triangles with three distinct corners", triangles.len(), 1)?;

        let (facing, facing_starts) = sides_by_apex(&triangles, vertices.len());
        let mut mesh = Topology {
            vertices,
            stand_ins,
            triangles,
            sides: Vec::new(),
            facing,
            facing_starts,
            bends: Vec::new(),
            patches: OnceLock::new(),
        };
        mesh.sides = (0..3 * mesh.triangles.len() as u32).into_par_iter().map(|side| mesh.lay_flat(side)).collect();
        mesh.pair_sides()?;
        mesh.bends = (0..mesh.vertices.len() as u32).into_par_iter().map(|vertex| mesh.bend_at(vertex)).collect();
        Ok(SurfaceMesh(Arc::new(mesh)))
    }
}

/// Double-sided meshes have each face twice.
fn drop_repeats(triangles: &mut Vec<[u32; 3]>) {
    let keyed = |(index, &[a, b, c]): (usize, &[u32; 3])| {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        [low, a ^ b ^ c ^ low ^ high, high, index as u32]
    };
    let mut keys: Vec<[u32; 4]> = triangles.iter().enumerate().map(keyed).collect();
    keys.par_sort_unstable();
    keys.windows(2)
        .filter(|pair| pair[0][..3] == pair[1][..3])
        .for_each(|pair| triangles[pair[1][3] as usize] = [NONE; 3]);
    triangles.retain(|corners| corners[0] != NONE);
}

fn sides_by_apex(triangles: &[[u32; 3]], vertices: usize) -> (Vec<u32>, Vec<u32>) {
    let corners = triangles.as_flattened();
    let mut starts = vec![0; vertices + 1];
    corners.iter().for_each(|corner| starts[*corner as usize] += 1);
    (1..=vertices).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut facing = vec![0; corners.len()];
    for (place, corner) in corners.iter().enumerate().rev() {
        starts[*corner as usize] -= 1;
        facing[starts[*corner as usize] as usize] = next(place as u32);
    }
    (facing, starts)
}

impl Topology {
    fn lay_flat(&self, side: u32) -> Side {
        let [start, end, apex] = self.corners(side).map(|corner| self.position(corner));
        let (along, up) = (end - start, apex - start);
        let length = along.length().max(f64::MIN_POSITIVE.sqrt());
        // A triangle with no area is given a trace of one, so that paths can cross it.
        let height = (along.cross(up).length() / length).max(1e-15 * length);
        Side { length, apex: DVec2::new(along.dot(up) / length, height), twin: NONE, is_opposed: true }
    }

    fn pair_sides(&mut self) -> Result<()> {
        let mut spokes = Vec::new();
        for vertex in 0..self.vertices.len() as u32 {
            spokes.clear();
            spokes.extend(
                self.facing(vertex)
                    .iter()
                    .flat_map(|side| [next(*side), next(next(*side))])
                    .map(|side| [self.other_end(side, vertex), side]),
            );
            spokes.retain(|[end, _]| *end > vertex);
            spokes.sort_unstable();
            for edge in spokes.chunk_by(|a, b| a[0] == b[0]) {
                match *edge {
                    [_] => {}
                    [[_, first], [_, second]] => {
                        let is_opposed = self.start(first) != self.start(second);
                        for [own, twin] in [[first, second], [second, first]] {
                            self.sides[own as usize] = Side { twin, is_opposed, ..self.sides[own as usize] };
                        }
                    }
                    _ => {
                        return Err(Error::NonManifoldEdge {
                            ends: [vertex as usize, edge[0][0] as usize],
                            faces: edge.len(),
                        });
                    }
                }
            }
        }
        Ok(())
    }

    fn bend_at(&self, vertex: u32) -> Bend {
        let Some(&first) = self.facing(vertex).first() else { return Bend::Never };
        let (mut side, mut through, mut angle) = (first, self.start(first), 0.0);
        for left in (0..self.facing(vertex).len()).rev() {
            angle += self.side(side).angle();
            match self.round(side, through) {
                Some(following) if (following == first) == (left == 0) => {
                    (side, through) = (following, self.other_end(following, through))
                }
                _ => return Bend::AnyWay,
            }
        }
        if angle > std::f64::consts::TAU + FLAT { Bend::Saddle } else { Bend::Never }
    }
}
