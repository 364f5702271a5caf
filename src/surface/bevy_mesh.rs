//! To and from Bevy's `Mesh`.

use bevy::mesh::{Indices, Mesh, PrimitiveTopology};
use glam::{DVec3, Vec3};

use super::polygon::triangulate_in_space;
use super::{MeshData, ShadedMesh, SurfaceMesh};
use crate::{Error, Result};

impl From<MeshData> for Mesh {
    fn from(data: MeshData) -> Self {
        let corners = data.triangles.into_flattened();
        let indices = match data.positions.len() < usize::from(u16::MAX) {
            true => Indices::U16(corners.into_iter().map(|corner| corner as u16).collect()),
            false => Indices::U32(corners),
        };
        Self::new(PrimitiveTopology::TriangleList, bevy::asset::RenderAssetUsages::default())
            .with_inserted_attribute(Self::ATTRIBUTE_POSITION, data.positions)
            .with_inserted_attribute(Self::ATTRIBUTE_NORMAL, data.normals)
            .with_inserted_attribute(Self::ATTRIBUTE_UV_0, data.uvs)
            .with_inserted_indices(indices)
    }
}

impl From<ShadedMesh> for Mesh {
    fn from(mesh: ShadedMesh) -> Self {
        MeshData::from(mesh).into()
    }
}

/// A plain copy of a mesh's shape, which is all that a frame has time to take.
pub(crate) struct Triangles {
    positions: Vec<[f32; 3]>,
    indices: Option<Indices>,
    is_strip: bool,
}

impl Triangles {
    pub fn of(mesh: &Mesh) -> Result<Self> {
        let is_strip = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => false,
            PrimitiveTopology::TriangleStrip => true,
            _ => return Err(Error::Unsolvable("the mesh is of points or lines, not of triangles")),
        };
        let unreadable = Error::Unsolvable("the mesh has no positions to read: its usage must include MAIN_WORLD");
        let positions = mesh
            .try_attribute(Mesh::ATTRIBUTE_POSITION)
            .ok()
            .and_then(|values| values.as_float3())
            .ok_or(unreadable)?;
        Ok(Self { positions: positions.to_vec(), indices: mesh.try_indices().ok().cloned(), is_strip })
    }

    pub fn welded(&self, place: impl Fn(DVec3) -> DVec3) -> Result<SurfaceMesh> {
        let corners: Vec<u32> = match &self.indices {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..self.positions.len() as u32).collect(),
        };
        let vertices = self.positions.iter().map(|position| place(Vec3::from(*position).as_dvec3()));
        if !self.is_strip {
            return SurfaceMesh::welded(vertices, corners.chunks_exact(3));
        }
        // The largest index restarts a strip, and every other triangle of one is wound backwards.
        let restart = if matches!(self.indices, Some(Indices::U16(_))) { u16::MAX.into() } else { u32::MAX };
        let wound = |(index, three): (usize, &[u32])| [three[index % 2], three[1 - index % 2], three[2]];
        SurfaceMesh::welded(
            vertices,
            corners.split(|corner| *corner == restart).flat_map(|strip| strip.windows(3).enumerate().map(wound)),
        )
    }
}

/// Vertices that are split along seams and sharp edges are welded.
impl TryFrom<&Mesh> for SurfaceMesh {
    type Error = Error;

    fn try_from(mesh: &Mesh) -> Result<Self> {
        Triangles::of(mesh)?.welded(|point| point)
    }
}

/// Faces whose corners are all among the vertices, with normals averaged at each vertex.
pub(crate) fn shaded_polygons(vertices: &[DVec3], faces: &[Vec<u32>]) -> Mesh {
    let split = |face: &Vec<u32>| -> Vec<[u32; 3]> {
        let outline: Vec<DVec3> = face.iter().map(|corner| vertices[*corner as usize]).collect();
        triangulate_in_space(&outline).into_iter().map(|places| places.map(|place| face[place])).collect()
    };
    let triangles: Vec<[u32; 3]> = faces.iter().flat_map(split).collect();
    let mut normals = vec![DVec3::ZERO; vertices.len()];
    for triangle in &triangles {
        let [a, b, c] = triangle.map(|corner| vertices[corner as usize]);
        triangle.iter().for_each(|corner| normals[*corner as usize] += (b - a).cross(c - a));
    }
    let positions = vertices.iter().map(|vertex| vertex.as_vec3().into()).collect();
    let normals = normals.into_iter().map(|normal| normal.normalize_or(DVec3::Y).as_vec3().into()).collect();
    MeshData { positions, normals, uvs: vec![[0.0; 2]; vertices.len()], triangles }.into()
}
