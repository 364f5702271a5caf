//! The ground in pieces.
//!
//! The height of a sample is a function of the description and of that sample alone. So any block of samples, at
//! any level of detail, can be made by itself and agrees bit for bit with every other.

mod cache;
mod mosaic;
mod patch;

pub(crate) use self::cache::{Tile, TileCache};
pub(crate) use self::mosaic::{Mosaic, TileId};
pub(crate) use self::patch::{Patch, Region};
