//! Roads: their description, their line over the land, their meshes and their earthworks.

mod alignment;
mod bends;
mod built;
mod description;
mod earthworks;
mod keys;
mod mesh;
mod path;
mod point;
mod profile;
mod sections;

pub use alignment::{Lane, RoadPose};
pub use built::{BuiltRoad, RoadPlace};
pub use description::{Banking, Markings, Road, RoadPreset};
pub(crate) use earthworks::reshape;
pub use mesh::RoadPart;
pub use path::{DrapedPath, OffsetPath, PathCurve};
pub use point::{RoadPoint, Widths};
