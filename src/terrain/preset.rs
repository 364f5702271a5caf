//! Landscapes that need nothing but a seed.

use glam::DVec2;
use rand::RngExt;

use super::random::{Octave, Seed};
use super::{
    Erosion, Fluvial, Look, Natural, NaturalRivers, PaintRule, SnowLine, Terraces, Terrain, Vegetation, Water,
};
use crate::Rgb;
use crate::blend::{lerp, smoothstep};
use crate::fractal::{FractalCoons, Scaling};

/// The longer side of a preset in metres: in the natural style, and in the fluvial, whose valleys need more room.
const SIZE: f64 = 4000.0;
const LANDSCAPE_SIZE: f64 = 8000.0;
/// The least height of the mesas' tops.
const MESA_TOP: f64 = 350.0;

/// A kind of landscape. [`Terrain::preset`] makes one that can be changed like any other.
///
/// The first four are 4 km across, in the natural style. The rest are [landscapes](Terrain::landscape) with rivers and
/// vegetation, 8 km across.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum TerrainPreset {
    /// Snowy peaks on either side of a valley.
    Alpine,
    /// Rounded green hills.
    Hills,
    /// A plateau of banded rock, cut by a winding gorge.
    Canyon,
    /// A mountain in the sea, whose level is zero.
    Island,
    /// A river valley between snowy ranges.
    Mountains,
    /// Rolling green country, with broad valleys and streams.
    Uplands,
    /// Tablelands with banded cliffs, over a desert river.
    Mesas,
    /// Hills that come down to the sea, whose level is zero, with bays and river mouths.
    Coast,
}

impl TerrainPreset {
    /// Every preset.
    pub const ALL: &[Self] = &[
        Self::Alpine,
        Self::Hills,
        Self::Canyon,
        Self::Island,
        Self::Mountains,
        Self::Uplands,
        Self::Mesas,
        Self::Coast,
    ];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Alpine => "alpine",
            Self::Hills => "hills",
            Self::Canyon => "canyon",
            Self::Island => "island",
            Self::Mountains => "mountains",
            Self::Uplands => "uplands",
            Self::Mesas => "mesas",
            Self::Coast => "coast",
        }
    }

    /// Control heights of this kind, in whole metres, drawn from a seed.
    pub fn control_heights(self, seed: u64) -> FractalCoons {
        let seed = Seed(seed).branch(6);
        let mut random = seed.generator();
        let side = match self {
            Self::Alpine | Self::Hills | Self::Mountains | Self::Uplands => 5,
            Self::Mesas | Self::Coast => 7,
            Self::Canyon | Self::Island => 9,
        };
        // A valley that winds across the middle, slantwise.
        let along =
            DVec2::new(1.0, random.random_range(0.4..2.5) * if random.random() { 1.0 } else { -1.0 }).normalize();
        let [winding, swell] = [0, 1].map(|salt| Octave::new(seed.branch(salt), 0.9));
        let mut height = |place: DVec2| {
            let luck: f64 = random.random();
            let from_valley = (along.perp_dot(place) + 0.35 * winding.at(along * along.dot(place))).abs();
            match self {
                Self::Alpine => {
                    40.0 * (1.5 + along.dot(place)) + smoothstep(0.1, 0.6, from_valley) * lerp(350.0, 900.0, luck)
                }
                Self::Hills => 20.0 + 230.0 * luck + 130.0 * smoothstep(0.0, 0.9, from_valley),
                Self::Canyon => {
                    15.0 * (1.5 + along.dot(place)) + smoothstep(0.06, 0.42, from_valley) * lerp(330.0, 370.0, luck)
                }
                Self::Island if place.abs().max_element() == 1.0 => -110.0,
                Self::Island => {
                    let inland = (1.0 - place.length() * (1.02 + 0.4 * swell.at(place))).max(0.0);
                    -40.0 + 170.0 * inland + smoothstep(0.15, 0.75, inland) * lerp(40.0, 440.0, luck * luck.sqrt())
                }
                Self::Mountains => {
                    30.0 * (1.5 + along.dot(place)) + smoothstep(0.12, 0.5, from_valley) * lerp(600.0, 1250.0, luck)
                }
                Self::Uplands => {
                    15.0 * (1.5 + along.dot(place)) + smoothstep(0.1, 0.6, from_valley) * lerp(190.0, 340.0, luck)
                }
                Self::Mesas => {
                    // Tops and floors, and nothing between.
                    let is_top = from_valley > 0.22 && luck > 0.35;
                    let floor = 12.0 * (1.5 + along.dot(place)) + 45.0 * from_valley;
                    if is_top { MESA_TOP + 30.0 * luck } else { floor }
                }
                Self::Coast => {
                    let inland = 0.35 + along.dot(place) + 0.3 * swell.at(place);
                    let hills =
                        smoothstep(0.0, 0.9, inland) * smoothstep(0.0, 0.5, from_valley) * lerp(180.0, 620.0, luck);
                    (45.0 * inland).min(130.0 * inland).max(-70.0) + hills
                }
            }
        };
        let share = |index: usize| 2.0 * index as f64 / (side - 1) as f64 - 1.0;
        let rows = (0..side).map(|row| {
            (0..side).map(|column| height(DVec2::new(share(column), share(row))).round()).collect::<Vec<_>>()
        });
        let mut rows: Vec<Vec<f64>> = rows.collect();
        if self == Self::Mesas {
            fill_closed_floors(&mut rows);
        }
        // A large factor would repeat the island or the gorge in every cell.
        FractalCoons::new(rows).scaling(Scaling::Factor(if side == 5 { 0.2 } else { 0.04 }))
    }
}

/// Raises the floors that have tops all round them, which would be craters.
fn fill_closed_floors(rows: &mut [Vec<f64>]) {
    let side = rows.len();
    let mut is_open = vec![vec![false; side]; side];
    let mut waiting: Vec<[usize; 2]> =
        (0..side).flat_map(|at| [[0, at], [side - 1, at], [at, 0], [at, side - 1]]).collect();
    while let Some([row, column]) = waiting.pop() {
        if rows[row][column] < MESA_TOP && !std::mem::replace(&mut is_open[row][column], true) {
            for row in row.saturating_sub(1)..side.min(row + 2) {
                waiting.extend((column.saturating_sub(1)..side.min(column + 2)).map(|column| [row, column]));
            }
        }
    }
    for (height, is_open) in rows.iter_mut().flatten().zip(is_open.concat()) {
        if !is_open {
            *height = height.max(MESA_TOP);
        }
    }
}

impl Terrain {
    /// A landscape of one kind, with its control heights drawn from `seed`.
    ///
    /// ```
    /// use bevy_landform::terrain::{TerrainPreset, Terrain};
    ///
    /// let island = Terrain::preset(TerrainPreset::Island, 7).resolution(65).build()?;
    /// assert!(island.heights().range().low < 0.0);
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    pub fn preset(preset: TerrainPreset, seed: u64) -> Self {
        let terrain = Self::fractal(preset.control_heights(seed)).size(SIZE).seed(seed);
        let landscape = || Self::landscape(preset.control_heights(seed)).size(LANDSCAPE_SIZE).seed(seed);
        let fluvial = Fluvial::default();
        let (natural, erosion, look) = (Natural::default(), Erosion::default(), Look::default());
        match preset {
            TerrainPreset::Alpine => terrain.look(look.snow_line(SnowLine::At(600.0)).rock_slope(1.05)),
            TerrainPreset::Hills => terrain
                .style(natural.variety(1.5).erosion(erosion.softness(0.2).roughness(0.8).sediment(0.7)))
                .look(Look { grass: Rgb(96, 116, 58), snow_line: SnowLine::Never, ..look }),
            TerrainPreset::Canyon => terrain
                .style(natural.warp(1.5).erosion(erosion.strength(1.3).sediment(0.4)))
                .layer(Terraces::default().step(85.0).strength(0.7))
                .look(Look {
                    grass: Rgb(168, 132, 88),
                    rock: Rgb(152, 96, 70),
                    sand: Rgb(206, 168, 120),
                    rock_slope: 0.5,
                    strata: 1.0,
                    snow_line: SnowLine::Never,
                    ..look
                }),
            TerrainPreset::Island => terrain
                .style(natural.warp(1.3).variety(1.5).erosion(erosion.base_level(0.0)))
                .look(Look {
                    grass: Rgb(76, 104, 52),
                    sand: Rgb(208, 192, 148),
                    rock_slope: 1.05,
                    snow_line: SnowLine::Never,
                    ..look
                })
                .water(Water::sea(0.0)),
            TerrainPreset::Mountains => landscape().look(look.snow_line(SnowLine::At(860.0)).rock_slope(1.15)),
            TerrainPreset::Uplands => landscape()
                .vegetation(Vegetation::lowland())
                .style(
                    fluvial.valley_size(0.8).flood_plains(1.6).softness(0.4).roughness(0.5).cliffs(0.15).flat_tops(0.5),
                )
                .look(Look { grass: Rgb(96, 116, 58), snow_line: SnowLine::Never, ..look }),
            TerrainPreset::Mesas => Self { paint: PaintRule::arid(), ..landscape() }
                .vegetation(Vegetation::arid())
                .style(fluvial.flood_plains(2.0).cliffs(1.0).tilt(0.0).flat_tops(1.0))
                .natural_rivers(NaturalRivers::default().catchment(0.06 * LANDSCAPE_SIZE * LANDSCAPE_SIZE))
                .look(Look {
                    grass: Rgb(168, 132, 88),
                    rock: Rgb(152, 96, 70),
                    sand: Rgb(206, 168, 120),
                    water: Rgb(46, 78, 72),
                    rock_slope: 0.6,
                    strata: 1.0,
                    snow_line: SnowLine::Never,
                    ..look
                }),
            TerrainPreset::Coast => landscape()
                .vegetation(Vegetation::lowland())
                .style(fluvial.flood_plains(1.4).softness(0.15).roughness(0.8).base_level(14.0))
                .look(Look {
                    grass: Rgb(80, 108, 54),
                    sand: Rgb(208, 192, 148),
                    water: Water::sea(0.0).color,
                    rock_slope: 1.0,
                    snow_line: SnowLine::Never,
                    ..look
                })
                .water(Water::sea(0.0)),
        }
    }
}
