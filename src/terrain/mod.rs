//! Land: its description, its heights, and its meshes.

mod build;
mod chunk;
mod description;
mod erosion;
mod filter;
mod function;
mod gaps;
mod grid;
mod groups;
mod heightfield;
mod layer;
mod look;
mod maps;
mod natural;
mod pin;
mod preset;
mod random;
mod reduce;
mod sampling;
mod source;
mod water;

pub use build::BuiltTerrain;
pub(crate) use chunk::Ceilings;
#[cfg(feature = "render")]
pub(crate) use chunk::Shading;
pub use chunk::{Changes, Chunk, ChunkId, ChunkTree, Detail, Lens, RayHit, Viewer};
pub use description::{Resolution, Size, Source, Style, Terrain};
pub use erosion::{Erosion, Talus};
pub use function::HeightFunction;
pub use grid::Grid;
pub(crate) use grid::Window;
pub(crate) use heightfield::upward_normal;
pub use heightfield::{HeightRange, Heightfield};
pub use layer::{Brush, Effect, Layer, Noise, Stroke, Terraces};
pub use look::{Look, SnowLine};
pub use maps::TerrainMap;
pub use natural::Natural;
pub use pin::Missed;
pub use preset::TerrainPreset;
pub use water::Water;
