use glam::DVec3;

use super::MeshData;

/// Triangles with a normal at each vertex, in the axes of what they were made from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ShadedMesh {
    /// Where each vertex is.
    pub positions: Vec<DVec3>,
    /// The unit normal at each vertex.
    pub normals: Vec<DVec3>,
    /// The vertices of each triangle, anticlockwise seen from its front.
    pub triangles: Vec<[u32; 3]>,
}

impl ShadedMesh {
    /// Each normal is the mean of those of the triangles round it, by area.
    pub(super) fn new(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Self {
        let mut normals = vec![DVec3::ZERO; positions.len()];
        for corners in &triangles {
            let [a, b, c] = corners.map(|corner| positions[corner as usize]);
            corners.iter().for_each(|corner| normals[*corner as usize] += (b - a).cross(c - a));
        }
        Self {
            normals: normals.into_iter().map(|normal| normal.normalize_or(DVec3::Z)).collect(),
            positions,
            triangles,
        }
    }
}

/// The axes stay as they are, and every texture coordinate is zero.
impl From<ShadedMesh> for MeshData {
    fn from(mesh: ShadedMesh) -> Self {
        let rounded = |vectors: &[DVec3]| vectors.iter().map(|vector| vector.as_vec3().into()).collect();
        let uvs = vec![[0.0; 2]; mesh.positions.len()];
        Self { positions: rounded(&mesh.positions), normals: rounded(&mesh.normals), uvs, triangles: mesh.triangles }
    }
}
