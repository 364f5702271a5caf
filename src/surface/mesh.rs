use glam::{DVec3, Vec2};

use crate::MapFrame;

/// Triangles in an entity's local space: X east, Y up, Z south. With Bevy, it converts into a `Mesh`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// Where each vertex is.
    pub positions: Vec<[f32; 3]>,
    /// The unit normal at each vertex.
    pub normals: Vec<[f32; 3]>,
    /// The texture coordinates of each vertex.
    pub uvs: Vec<[f32; 2]>,
    /// The vertices of each triangle, anticlockwise seen from its front.
    pub triangles: Vec<[u32; 3]>,
}

impl MeshData {
    pub(crate) fn with_room_for(vertices: usize) -> Self {
        Self {
            positions: Vec::with_capacity(vertices),
            normals: Vec::with_capacity(vertices),
            uvs: Vec::with_capacity(vertices),
            triangles: Vec::new(),
        }
    }

    /// Adds a vertex that is given in map axes.
    pub(crate) fn push(&mut self, frame: MapFrame, position: DVec3, normal: DVec3, uv: Vec2) {
        self.positions.push(frame.to_local(position).into());
        self.normals.push(MapFrame::direction_to_local(normal).as_vec3().into());
        self.uvs.push(uv.into());
    }

    /// Joins the vertices as a strip of cross-sections, each of `across` vertices from left to right.
    /// Triangles with two corners in one place are left out.
    pub(crate) fn join_sections(&mut self, first_vertex: usize, across: usize) {
        for start in (first_vertex..self.positions.len().saturating_sub(across)).step_by(across) {
            for left in start..start + across - 1 {
                for corners in [[left, left + 1, left + across], [left + 1, left + across + 1, left + across]] {
                    let [a, b, c] = corners.map(|corner| self.positions[corner]);
                    if a != b && b != c && c != a {
                        self.triangles.push(corners.map(|corner| corner as u32));
                    }
                }
            }
        }
    }
}
