use super::Level;
use crate::Rgb;
use crate::road::{OffsetPath, Road, RoadPreset};
use crate::terrain::{Preset, Terrain};

impl Level {
    /// An island with a circuit round its mountain: what `landform` shows when given nothing.
    pub fn showcase() -> Self {
        let circuit = [[0.0, -1200.0], [900.0, -900.0], [1200.0, 0.0], [900.0, 900.0], [0.0, 1200.0], [-900.0, 900.0], [-1200.0, 0.0], [-900.0, -900.0]];
        let barrier = |offset| OffsetPath::new(offset).height(0.8).width(0.3).color(Rgb(205, 208, 212));
        Self::new(Terrain::preset(Preset::Island, 1).resolution(1025))
            .road(Road::through(circuit).closed().preset(RoadPreset::RaceTrack).width(14.0))
            .path(barrier(-10.5))
            .path(barrier(10.5))
    }
}
