//! Triangle meshes.

mod clip;
mod mesh;
mod polygon;

pub(crate) use clip::{Bore, clipped};
pub use mesh::MeshData;
pub(crate) use polygon::triangulate;
