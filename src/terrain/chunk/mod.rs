//! The ground as a quadtree of square chunks, for levels of detail and for ray casts.

mod blend;
mod changes;
mod id;
mod lattice;
mod mesh;
mod nodes;
mod raycast;
mod select;
#[cfg(feature = "render")]
mod shading;
mod sides;
mod sinking;
mod tree;
#[cfg(feature = "bevy")]
mod water;

pub use blend::{Blend, BlendMesh};
pub use changes::Changes;
pub use id::ChunkId;
pub(super) use lattice::Lattice;
pub(super) use nodes::Nodes;
pub use raycast::RayHit;
pub use select::{Chunk, Detail, Lens, Viewer};
#[cfg(feature = "render")]
pub(crate) use shading::{Mipmapped, Shading};
pub use tree::ChunkTree;

/// Cells along the side of every chunk that no edge of the terrain cuts short.
pub const CHUNK_CELLS: usize = 64;
/// A chunk's shading has up to this many texels along each of its cells.
const TEXELS_PER_CELL: usize = 4;
