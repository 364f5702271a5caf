//! Roads: their description, their line over the land, their junctions, their meshes and their earthworks.

mod alignment;
mod attachment;
mod barrier;
mod built;
#[cfg(feature = "render")]
mod darkness;
mod description;
mod earthworks;
mod extent;
mod footing;
mod graded;
mod grading;
mod junction;
mod keys;
mod land;
mod lanes;
mod mesh;
mod network;
mod path;
mod path_style;
mod paving;
mod point;
mod profile;
#[cfg(feature = "bevy")]
mod props;
mod rails;
mod ribbon;
mod route;
mod routing;
mod sections;
mod spans;
mod strip;
mod structures;
mod turning;
mod verge;
mod walls;
mod warning;

pub use alignment::{Lane, RoadPose};
pub use attachment::Attachment;
pub use built::{BuiltRoad, RoadPlace};
#[cfg(feature = "render")]
pub(crate) use darkness::Tunnels;
pub use description::{Banking, Crossings, Markings, Road, RoadPreset};
pub use junction::{Arm, Junction};
pub use lanes::{DrivingSide, LaneGraph, Turn};
pub use mesh::RoadPart;
pub(crate) use network::{Draft, Drafter, Network, Update};
pub use path::{DrapedPath, OffsetPath, PathCurve};
pub use path_style::PathStyle;
pub use point::{RoadPoint, Widths};
#[cfg(feature = "bevy")]
pub(crate) use props::Placement;
pub use route::{Leg, Route};
pub use routing::{Hindrance, Routing, Way};
pub(crate) use routing::{find_ways, with_ways};
pub use spans::{Span, SpanStretch};
pub use warning::Warning;

/// The colour of a guard rail.
pub(crate) const STEEL: crate::Rgb = crate::Rgb(164, 168, 170);
