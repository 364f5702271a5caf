//! Land: its description, its heights, and its meshes.

mod base;
mod build;
mod chunk;
mod coarse;
mod cover;
mod cut;
mod description;
mod earthworks;
mod erosion;
mod exact;
mod facet;
mod filter;
mod fluvial;
mod function;
mod gaps;
mod grid;
mod groups;
mod habitat;
mod heightfield;
mod held;
mod layer;
mod look;
mod maps;
mod natural;
mod pin;
mod preset;
mod random;
mod reduce;
mod sampling;
mod sculpted;
mod snapshot;
mod source;
mod stream;
mod tile;
mod vegetation;
mod water;
mod watered;

pub use build::BuiltTerrain;
pub use chunk::{Blend, BlendMesh, Changes, Chunk, ChunkId, ChunkTree, Detail, Lens, RayHit, Viewer};
#[cfg(feature = "render")]
pub(crate) use chunk::{Mipmapped, Shading};
#[cfg(feature = "render")]
pub(crate) use cover::{CoverScales, DETAIL_SIDE, detail_texels};
pub use cover::{PaintRule, Surface};
pub(crate) use cut::CutGround;
pub use description::{Resolution, Size, Source, Style, Terrain};
pub(crate) use earthworks::{Ceiling, Clearing, CrossSection, Earthworks, Roadbed, SideSlopes, Stretch};
pub use erosion::{Erosion, Talus};
pub use exact::Missed;
pub(crate) use facet::{Heights, Sounding};
pub use fluvial::Fluvial;
pub use function::HeightFunction;
pub use grid::Grid;
pub(crate) use grid::{Sample, Window};
pub use habitat::{Band, Habitat};
pub(crate) use heightfield::upward_normal;
pub use heightfield::{HeightRange, Heightfield};
pub(crate) use layer::Medium;
pub use layer::{Brush, Effect, Layer, Noise, Stamp, Stroke, Terraces};
pub use look::{Look, SnowLine};
pub use maps::TerrainMap;
pub use natural::Natural;
pub use preset::TerrainPreset;
pub(crate) use snapshot::Snapshot;
pub use stream::Streaming;
pub(crate) use vegetation::models;
pub use vegetation::{Instance, PlantForm, PlantKind, Vegetation};
#[cfg(feature = "render")]
pub(crate) use vegetation::{Origin, PlantTile, Sown, Tier, TileChoice, Tuft};
#[cfg(feature = "bevy")]
pub(crate) use water::WaterMesh;
pub use water::{BuiltLake, BuiltRiver, Lake, Mouth, NaturalRivers, River, RiverPoint, Water, WaterSample};
