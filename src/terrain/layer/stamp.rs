//! A heightmap to be pressed into the ground.

use std::sync::Arc;

use glam::DVec2;

use crate::terrain::{HeightRange, Heightfield};

/// The heightmap of a [stamp](super::Stroke::stamp). Only its shape counts, not its place or its units. Clones share it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(opaque, Clone, PartialEq, Serialize, Deserialize))]
#[serde(from = "Arc<Heightfield>", into = "Arc<Heightfield>")]
pub struct Stamp {
    heights: Arc<Heightfield>,
    range: HeightRange,
}

#[cfg(feature = "bevy")]
use bevy::reflect::{ReflectDeserialize, ReflectSerialize};

impl Stamp {
    /// The heightmap as it was given.
    pub fn heights(&self) -> &Arc<Heightfield> {
        &self.heights
    }

    /// From 0 at its lowest to 1 at its highest. Its longer side runs from −1 to 1.
    pub(super) fn at(&self, place: DVec2) -> f64 {
        let bounds = self.heights.grid().bounds();
        let height = self.heights.height_near(bounds.center() + place * bounds.size().max_element() / 2.0);
        let relief = f64::from(self.range.relief());
        if relief > 0.0 { (height - f64::from(self.range.low)) / relief } else { 0.0 }
    }
}

/// Shared heights are not read, as frames compare descriptions.
impl PartialEq for Stamp {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.heights, &other.heights) || self.heights == other.heights
    }
}

impl From<Arc<Heightfield>> for Stamp {
    fn from(heights: Arc<Heightfield>) -> Self {
        Self { range: heights.range(), heights }
    }
}

impl From<Heightfield> for Stamp {
    fn from(heights: Heightfield) -> Self {
        Arc::new(heights).into()
    }
}

impl From<Stamp> for Arc<Heightfield> {
    fn from(stamp: Stamp) -> Self {
        stamp.heights
    }
}
