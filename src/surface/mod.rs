//! Triangle meshes: distance over them, interpolation by that distance, and surfaces through point clouds.

#[cfg(feature = "bevy")]
mod bevy_mesh;
mod clip;
mod cloud;
mod geodesic;
mod interpolate;
mod mesh;
mod polygon;
mod shaded;
mod topology;

#[cfg(feature = "bevy")]
pub(crate) use bevy_mesh::{Triangles, shaded_polygons};
pub(crate) use clip::{Bore, clipped};
pub use cloud::{PointSetFit, PointSetSurface, Projected};
pub use geodesic::{DistanceField, Search, SurfacePath, Tracing};
pub use interpolate::{MeshValue, MeshValues, Metric, Sloped, SmoothPoint, SmoothSurface, SurfaceBasis, SurfaceModel};
pub use mesh::MeshData;
pub(crate) use polygon::triangulate;
pub use shaded::ShadedMesh;
pub use topology::{MeshPoint, SurfaceMesh};
