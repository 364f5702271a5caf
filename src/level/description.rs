use crate::io::CoordinateSystem;
use crate::road::{OffsetPath, Road};
use crate::terrain::Terrain;

/// A terrain with the roads and paths on it: what the plugin gathers from a terrain's entity and its
/// children, for programs that have no entities.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let hill = Terrain::fractal([[0, 0, 0], [0, 60, 0], [0, 0, 0]]).size(600.0).resolution(65);
/// let level = Level::new(hill).road(Road::through([[-250.0, 0.0], [250.0, 0.0]]).grounded()).build()?;
/// let summit = level.heights().and_then(|ground| ground.height_at([0.0, 0.0].into()));
/// assert!(summit.is_some_and(|height| height < 55.0), "the road cuts through the hill");
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::asset::Asset, bevy::reflect::TypePath))]
#[non_exhaustive]
pub struct Level {
    /// The land. With none, roads lie at their pinned heights, or at zero.
    pub terrain: Option<Terrain>,
    /// The roads.
    pub roads: Vec<Road>,
    /// The lines drawn beside roads, or along curves of their own.
    pub paths: Vec<LevelPath>,
    /// What its map means on the globe. Files in degrees are projected into it, and GeoTIFFs record it.
    pub system: Option<CoordinateSystem>,
    /// Whose data it was made from, in the words that their licence asks to be shown.
    pub credits: Vec<String>,
}

/// An offset path in a [`Level`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelPath {
    /// The path.
    pub path: OffsetPath,
    /// The road that it follows, by its place in [`Level::roads`].
    pub road: Option<usize>,
}

impl LevelPath {
    /// A path beside the road at this place in [`Level::roads`], or with none along its own curve.
    pub fn new(path: OffsetPath, road: Option<usize>) -> Self {
        Self { path, road }
    }
}

impl Level {
    /// Land with nothing on it yet.
    pub fn new(terrain: Terrain) -> Self {
        Self { terrain: Some(terrain), ..Self::default() }
    }

    /// Adds a road.
    pub fn road(mut self, road: Road) -> Self {
        self.roads.push(road);
        self
    }

    /// Adds a path beside the road added last, or along its own curve if it has one.
    pub fn path(mut self, path: OffsetPath) -> Self {
        let road = self.roads.len().checked_sub(1).filter(|_| path.curve.is_none());
        self.paths.push(LevelPath { path, road });
        self
    }
}
