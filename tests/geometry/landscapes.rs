//! The fluvial style: it drains, meets its control heights, and is the same land at every resolution.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_landform::prelude::*;
use bevy_landform::terrain::{BuiltTerrain, Fluvial, Heightfield};
use bevy_landform::{DVec2, Monitor};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use crate::support::{assert_near, assert_refused};

pub const LANDSCAPES: [TerrainPreset; 4] =
    [TerrainPreset::Mountains, TerrainPreset::Uplands, TerrainPreset::Mesas, TerrainPreset::Coast];

pub const CRATER: [[i32; 5]; 5] = [
    [0, 50, 80, 40, 0],
    [60, 900, 1000, 950, 30],
    [90, 980, 200, 900, 70],
    [40, 920, 1000, 940, 50],
    [0, 60, 90, 30, 10],
];

pub fn random_heights(side: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut random = Pcg64::seed_from_u64(seed);
    (0..side).map(|_| (0..side).map(|_| random.random_range(0.0..1000.0)).collect()).collect()
}

/// The fraction of the land that water would cover by more than 0.2% of the relief before it could leave, by priority
/// flood (Barnes, Lehman and Mulla, 2014).
fn trapped(ground: &Heightfield, sea: f32) -> f64 {
    let columns = ground.grid().columns();
    let rows = ground.grid().rows();
    let heights = ground.heights();
    let range = ground.range();
    // Positive floats are in the order of their bits.
    let key = |height: f32| (height - range.low).to_bits();
    let is_outlet = |at: usize| {
        (at % columns).is_multiple_of(columns - 1) || (at / columns).is_multiple_of(rows - 1) || heights[at] <= sea
    };
    let mut is_reached: Vec<bool> = (0..heights.len()).map(is_outlet).collect();
    let mut shore: BinaryHeap<_> =
        (0..heights.len()).filter(|at| is_reached[*at]).map(|at| Reverse((key(heights[at]), at))).collect();
    let mut ponded = 0;
    while let Some(Reverse((level, at))) = shore.pop() {
        ponded += usize::from(f32::from_bits(level) + range.low - heights[at] > 0.002 * range.relief());
        for row in (at / columns).saturating_sub(1)..rows.min(at / columns + 2) {
            for column in (at % columns).saturating_sub(1)..columns.min(at % columns + 2) {
                let next = row * columns + column;
                if !std::mem::replace(&mut is_reached[next], true) {
                    shore.push(Reverse((level.max(key(heights[next])), next)));
                }
            }
        }
    }
    ponded as f64 / heights.iter().filter(|height| **height > sea).count() as f64
}

#[track_caller]
fn assert_through_pins(land: &BuiltTerrain) {
    let rounding = 4.0 * f64::from(f32::EPSILON * land.range().high.abs().max(land.range().low.abs()));
    for pin in land.pins() {
        assert_near(land.height_at(pin.truncate()).unwrap(), pin.z, rounding);
    }
}

#[test]
fn landscapes_drain_and_pass_through_their_control_heights() {
    let mut terrains = Vec::new();
    for seed in 0..10 {
        terrains.extend(LANDSCAPES.map(|preset| Terrain::preset(preset, seed)));
        terrains.push(Terrain::landscape(random_heights(5 + seed as usize % 2 * 4, seed)).seed(seed));
    }
    terrains.into_par_iter().enumerate().for_each(|(number, terrain)| {
        let land = terrain.clone().resolution(385).build().unwrap();
        assert_through_pins(&land);
        let trapped = trapped(land.heights(), terrain.water.map_or(f32::MIN, |sea| sea.level as f32));
        assert!(trapped < 0.02, "terrain {number} traps {trapped}");
    });
    let hills = Terrain::preset(TerrainPreset::Alpine, 0).resolution(257).build().unwrap();
    assert!(trapped(hills.heights(), f32::MIN) > 0.05, "the natural style does not drain");
}

#[test]
fn a_crater_holds_a_lake_and_keeps_its_rim() {
    for seed in 0..4 {
        let land = Terrain::landscape(CRATER).size(8000.0).resolution(257).seed(seed).build().unwrap();
        assert_through_pins(&land);
        let water = land.water_at(DVec2::ZERO).expect("the crater is dry");
        assert!((550.0..900.0).contains(&water.level), "the lake is at {}", water.level);
    }
}

fn mean_difference(one: &BuiltTerrain, other: &BuiltTerrain, counts: impl Fn(DVec2) -> bool) -> f64 {
    let points = one.heights().points().filter(|point| counts(point.truncate()));
    let differences: Vec<f64> =
        points.map(|point| (point.z - other.height_at(point.truncate()).unwrap()).abs()).collect();
    differences.iter().sum::<f64>() / differences.len() as f64
}

#[test]
fn a_preview_and_a_streamed_world_are_the_same_landscape() {
    for preset in LANDSCAPES {
        let terrain = Terrain::preset(preset, 3);
        let preview = terrain.clone().resolution(257).build().unwrap();
        let slopes = preview.slope_map();
        let mean_slope = f64::from(slopes.values().iter().sum::<f32>()) / slopes.values().len() as f64;
        let streamed = terrain.clone().streamed(2.0).build().unwrap();
        assert_through_pins(&streamed);
        for fine in [terrain.resolution(1025).build().unwrap(), streamed] {
            // As if nothing had moved by more than one of the preview's cells.
            let difference = mean_difference(&preview, &fine, |_| true);
            assert!(difference < mean_slope * preview.grid().spacing().x, "{preset:?} differs by {difference}");
        }
    }
}

#[test]
fn a_control_height_moves_the_land_near_it_more_than_the_land_far_off() {
    (0..8).into_par_iter().for_each(|seed| {
        let mut heights = random_heights(7, seed);
        let build = |heights: &[Vec<f64>]| {
            Terrain::landscape(heights.to_vec()).size(18_000.0).resolution(129).seed(seed).build().unwrap()
        };
        let before = build(&heights);
        heights[1][1] += if heights[1][1] < 500.0 { 250.0 } else { -250.0 };
        let after = build(&heights);
        let moved = DVec2::new(-6000.0, 6000.0);
        let near = mean_difference(&before, &after, |at| at.distance(moved) < 1500.0);
        let far = mean_difference(&before, &after, |at| at.distance(moved) > 9000.0);
        assert!(near > far, "with seed {seed}, {near} near and {far} far off");
    });
}

#[test]
fn odd_control_grids_and_extreme_settings_are_built() {
    let uneven = bevy_landform::fractal::FractalCoons::new(random_heights(4, 1))
        .knots([0.0, 0.001, 0.5, 1.0], [0.0, 0.2, 0.3, 9.0]);
    let extreme =
        Fluvial::default().valley_size(0.25).flood_plains(3.0).roughness(2.0).softness(1.0).cliffs(1.0).flat_tops(1.0);
    let terrains = [
        Terrain::landscape([[5; 3]; 3]),
        Terrain::landscape([[0, 0], [0, 1]]).size(1e6),
        Terrain::landscape([[0.0, 1e9], [1e9, 0.0]]).size(1.0),
        Terrain::landscape([[9000.0, 9001.0], [9002.0, 9000.5]]).center([5e6, 5e6]),
        Terrain::landscape([[0.0, 1e-8], [0.0, 0.0]]).size(1e-6),
        Terrain::landscape(random_heights(2, 0)).size([20_000.0, 50.0]),
        Terrain::landscape(random_heights(40, 0)),
        Terrain::landscape(uneven),
        Terrain::landscape(random_heights(3, 0)).style(extreme),
        Terrain::landscape(random_heights(3, 0))
            .style(Fluvial::default().valley_size(2.0).flood_plains(0.0).roughness(0.0)),
    ];
    terrains.into_par_iter().enumerate().for_each(|(number, terrain)| {
        assert!(terrain.clone().resolution(2).build().is_ok(), "terrain {number}");
        let land = terrain.resolution(157).build().unwrap_or_else(|error| panic!("terrain {number}: {error}"));
        assert!(land.missed().count == 0 || number == 7, "terrain {number}");
    });
    assert_refused(
        Terrain::landscape(CRATER).style(Fluvial::default().cliffs(f64::NAN)).build(),
        "the strength of the cliffs",
    );
    let monitor = Monitor::default();
    monitor.cancel();
    assert_refused(Terrain::landscape(CRATER).rebuild(None, &monitor), "cancelled");
}

#[test]
fn a_landscape_has_the_same_bits_on_any_number_of_threads() {
    let build = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Terrain::preset(TerrainPreset::Coast, 1).resolution(300).build().unwrap())
    };
    let [one, five] = [1, 5].map(build);
    assert!(one.heights() == five.heights() && one.rivers() == five.rivers());
}

/// Games will place things on these, so any change to them must be noticed.
#[test]
fn landscapes_and_their_river_beds_do_not_drift() {
    let hash = |preset| {
        let land = Terrain::preset(preset, 1).resolution(257).build().unwrap();
        let bits = land.heights().heights().iter().map(|height| u64::from(height.to_bits()));
        bits.fold(0xCBF2_9CE4_8422_2325_u64, |hash, word| (hash ^ word).wrapping_mul(0x100_0000_01B3))
    };
    let found = LANDSCAPES.map(hash);
    let expected = [0x28FE_995A_2209_4728, 0xA58A_8A2F_CEF0_7DCC, 0xEE96_0152_C592_CA98, 0xF888_207F_A1F5_B881];
    assert_eq!(found, expected, "{found:#X?}");
}
