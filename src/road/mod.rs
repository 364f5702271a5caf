//! Roads: their description, their line over the land, their meshes and their earthworks.

mod alignment;
mod bends;
mod built;
mod description;
mod earthworks;
mod keys;
mod mesh;
mod network;
mod path;
mod point;
mod profile;
#[cfg(feature = "bevy")]
mod props;
mod route;
mod sections;
mod spans;
mod structures;
mod warning;

pub use alignment::{Lane, RoadPose};
pub use built::{BuiltRoad, RoadPlace};
pub use description::{Banking, Crossings, Markings, Road, RoadPreset};
pub use mesh::RoadPart;
pub use network::{Arm, Junction};
pub(crate) use network::{Draft, Network, join};
pub use path::{DrapedPath, OffsetPath, PathCurve};
pub use point::{RoadPoint, Widths};
#[cfg(feature = "bevy")]
pub(crate) use props::Placement;
pub use route::{Leg, Route};
pub use spans::{Span, SpanStretch};
pub use warning::Warning;
