//! Draws vegetation. The plants of a tile are merged into one mesh, and all share one array of pictures.

mod custom;
mod material;
mod mesh;
mod pictures;

pub use self::custom::PlantModels;
pub(in super::super) use self::custom::Spawns;
pub(super) use self::material::{PlantMaterial, PlantMaterials};
pub(in super::super) use self::mesh::PlantMesh;
