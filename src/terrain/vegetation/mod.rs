//! Trees, bushes, rocks and grass.
//!
//! Each kind has one candidate in every cell of a lattice that is fixed to the map. Whether it stands depends only on
//! the seed and on the ground round it, so any area can be sown by itself and agrees with every other.

mod density;
mod description;
#[cfg(feature = "render")]
mod ground_cover;
mod list;
pub(crate) mod models;
mod obstacles;
mod presets;
mod sowing;
#[cfg(feature = "render")]
mod tiles;

pub(super) use description::check;
pub use description::{PlantForm, PlantKind, Vegetation};
#[cfg(feature = "render")]
pub(crate) use ground_cover::Tuft;
pub use list::Instance;
#[cfg(feature = "render")]
pub(crate) use sowing::{Origin, Sown};
#[cfg(feature = "render")]
pub(crate) use tiles::{PlantTile, Tier, TileChoice};
