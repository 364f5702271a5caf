//! What map coordinates mean on the globe. [`crate::io`] does the projecting.

use glam::DVec2;

/// What a file's map coordinates mean on the globe. It passes from a [`Report`](crate::io::Report) to the files read or
/// written beside it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub struct CoordinateSystem(pub(crate) System);

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum System {
    Epsg(u16),
    /// Transverse Mercator, true to scale at this longitude and latitude.
    Local(DVec2),
    /// Degrees from this longitude and latitude, each stretched to its length there. A grid stays a grid.
    Stretched(DVec2),
    /// As a GeoTIFF gave it.
    Keys(GeoKeys),
}

/// The keys by which a GeoTIFF names its system.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GeoKeys {
    /// Each is a key, the tag that holds its value or 0, a count, and the value or its place in that tag.
    pub entries: Vec<[u16; 4]>,
    pub doubles: Vec<f64>,
    pub text: String,
}
