use super::Level;
use crate::Rgb;
use crate::road::{OffsetPath, Road, RoadPreset};
use crate::terrain::{Terrain, TerrainPreset};

#[rustfmt::skip]
const CIRCUIT: [[f64; 2]; 13] = [
    [900.0, -1420.0], [1060.0, -1560.0], [1250.0, -1640.0], [1430.0, -1540.0], [1350.0, -1400.0], [1500.0, -1290.0],
    [1540.0, -1140.0], [1380.0, -1060.0], [1200.0, -990.0], [1050.0, -1060.0], [960.0, -1200.0], [780.0, -1240.0],
    [700.0, -1360.0],
];

/// From one point of the circuit, round the island, to another.
#[rustfmt::skip]
const COAST: [[f64; 2]; 22] = [
    CIRCUIT[12], [540.0, -1440.0], [300.0, -1400.0], [60.0, -1420.0], [-200.0, -1400.0], [-480.0, -1440.0],
    [-800.0, -1400.0], [-1100.0, -1330.0], [-1450.0, -1180.0], [-1640.0, -900.0], [-1620.0, -400.0], [-1500.0, 100.0],
    [-1100.0, 420.0], [-800.0, 850.0], [-600.0, 1400.0], [-100.0, 1500.0], [330.0, 1150.0], [700.0, 700.0],
    [950.0, 200.0], [980.0, -300.0], [1120.0, -740.0], CIRCUIT[8],
];

impl Level {
    /// What `landform` shows when given nothing: an island with a banked circuit, and a coast road that
    /// leaves it for bridges and tunnels.
    pub fn showcase() -> Self {
        let barrier = |offset| OffsetPath::new(offset).height(0.8).width(0.3).color(Rgb(205, 208, 212));
        Self::new(Terrain::preset(TerrainPreset::Island, 2).resolution(1025))
            .road(Road::through(CIRCUIT).closed().preset(RoadPreset::RaceTrack).width(14.0).name("Circuit"))
            .path(barrier(-9.5).name("Inner barrier"))
            .path(barrier(9.5).name("Outer barrier"))
            .road(Road::through(COAST).preset(RoadPreset::CountryRoad).width(9.0).name("Coast road"))
    }
}
