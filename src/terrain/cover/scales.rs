use crate::terrain::{BuiltTerrain, HeightRange};

/// In cells. Beaches in proportion to a whole world's relief would be tens of metres high.
const STREAMED_SHORE_RELIEF: f32 = 500.0;
/// A height that no ground reaches.
const NEVER: f32 = 1e20;

/// The heights and lengths that a terrain's cover goes by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoverScales {
    /// The terrain's longer side.
    pub size: f32,
    pub relief: f32,
    /// The relief that beaches are in proportion to.
    pub shore_relief: f32,
    pub snow_line: f32,
    pub water_level: f32,
    pub rock_slope: f32,
    /// Whether dry stream beds are drawn where water would run, as they are if there are no real rivers.
    pub has_dry_streams: bool,
}

impl CoverScales {
    pub fn of(terrain: &BuiltTerrain) -> Self {
        Self::with_range(terrain, terrain.range())
    }

    /// As they were before any stroke, so that raising a summit moves no tree elsewhere.
    pub fn before_strokes(terrain: &BuiltTerrain) -> Self {
        Self::with_range(terrain, terrain.base().range)
    }

    fn with_range(terrain: &BuiltTerrain, range: HeightRange) -> Self {
        let settings = terrain.settings();
        let size = terrain.bounds().size().max_element();
        let relief = range.relief().max(1e-3 * size as f32);
        let cell = terrain.grid().spacing().max_element() as f32;
        Self {
            size: size as f32,
            relief,
            shore_relief: if terrain.is_streamed() { relief.min(STREAMED_SHORE_RELIEF * cell) } else { relief },
            snow_line: settings.look.snow_height(range, size).map_or(NEVER, |height| height as f32),
            water_level: settings.water.map_or(-NEVER, |water| water.level as f32),
            rock_slope: settings.look.rock_slope as f32,
            has_dry_streams: settings.natural_rivers.is_none(),
        }
    }
}
