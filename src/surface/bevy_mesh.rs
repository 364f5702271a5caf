//! To and from Bevy's `Mesh`.

use bevy::mesh::{Indices, Mesh, PrimitiveTopology};
use glam::{DVec3, Vec3};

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
