//! Triangle meshes.

mod mesh;

pub use mesh::MeshData;
