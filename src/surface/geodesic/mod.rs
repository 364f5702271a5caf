//! Shortest distances and paths over a mesh.

mod edges;
mod field;
mod front;
mod path;
mod targets;
mod tracing;
mod window;

pub(super) use edges::nearest_by_edges;
pub use field::{DistanceField, Search};
pub(super) use front::{Arrival, Front, Limit};
pub use path::SurfacePath;
pub(super) use targets::Targets;
pub use tracing::Tracing;
