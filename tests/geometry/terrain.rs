use std::f64::consts::TAU;

use bevy_landform::fractal::{FractalCoons, Scaling};
use bevy_landform::prelude::*;
use bevy_landform::terrain::{BuiltTerrain, Erosion, Heightfield, Noise, Talus, Terraces};
use bevy_landform::{DVec2, DVec3, Error, Monitor};
use rayon::prelude::*;

use crate::scatter::survey;
use crate::support::{assert_near, assert_refused, field, scattered};

pub const HEIGHTS: [[f64; 4]; 3] = [[40.0, 310.0, 60.0, 120.0], [20.0, 90.0, 280.0, 110.0], [0.0, 70.0, 30.0, 200.0]];

#[track_caller]
fn assert_through(land: &BuiltTerrain, points: impl IntoIterator<Item = DVec3>) {
    let rounding = 4.0 * f64::from(f32::EPSILON * land.range().high.abs().max(land.range().low.abs()));
    for point in points {
        assert_near(land.heights().height_at(point.truncate()).unwrap(), point.z, rounding);
    }
}

fn layered(terrain: Terrain) -> Terrain {
    terrain
        .layer(Noise::default())
        .layer(Erosion::default())
        .layer(Talus::default())
        .layer(Terraces::default())
        .layer(Stroke::raise([[30.0, 30.0], [70.0, 60.0]], 25.0, 9.0))
}

#[test]
fn the_ground_passes_through_control_heights_at_any_resolution() {
    let controls = || {
        (0..12).map(|index| {
            DVec3::new(
                -450.0 + 300.0 * (index % 4) as f64,
                200.0 - 200.0 * (index / 4) as f64,
                HEIGHTS[index / 4][index % 4],
            )
        })
    };
    for resolution in [[97, 65], [101, 38], [17, 200]] {
        let terrain = Terrain::fractal(HEIGHTS).size([900.0, 400.0]).resolution(resolution);
        for terrain in [terrain.clone().style(Style::Pure), layered(terrain.clone()), terrain] {
            assert_through(&terrain.build().unwrap(), controls());
        }
    }
}

#[test]
fn every_preset_passes_through_its_control_heights() {
    for (preset, seed) in TerrainPreset::ALL.iter().flat_map(|preset| (0..3).map(move |seed| (*preset, seed))) {
        let heights = preset.control_heights(seed).heights;
        let size = if crate::landscapes::LANDSCAPES.contains(&preset) { 8000.0 } else { 4000.0 };
        let step = size / (heights.len() - 1) as f64;
        let controls = heights.iter().zip(0..).flat_map(|(row, south)| {
            row.iter().zip(0..).map(move |(height, east)| {
                DVec3::new(step * f64::from(east) - size / 2.0, size / 2.0 - step * f64::from(south), *height)
            })
        });
        assert_through(&Terrain::preset(preset, seed).resolution(130).build().unwrap(), controls);
    }
}

#[test]
fn layers_over_samples_keep_the_samples_and_change_the_rest() {
    let terrain = Terrain::samples(survey()).resolution(257);
    let (plain, worked) = (terrain.build().unwrap(), layered(terrain).build().unwrap());
    assert_through(&plain, survey());
    assert_through(&worked, survey());
    assert!(mean_difference(plain.heights(), worked.heights()) > 0.1);
}

fn mean_difference(one: &Heightfield, other: &Heightfield) -> f64 {
    scattered(one.grid().bounds(), 2000)
        .map(|position| (one.height_near(position) - other.height_near(position)).abs())
        .sum::<f64>()
        / 2000.0
}

#[test]
fn a_preview_is_the_same_landscape_and_another_seed_is_not() {
    let alps =
        |seed, samples| Terrain::fractal(HEIGHTS).seed(seed).resolution(samples).build().unwrap().heights().clone();
    let full = alps(1, 1025);
    let [preview, other_seed] = [1, 2].map(|seed| mean_difference(&full, &alps(seed, 257)));
    assert!(preview < other_seed / 10.0, "{preview} from its preview, {other_seed} from another seed's");
}

#[test]
fn a_control_height_stands_on_no_pimple_or_dimple() {
    for seed in 0..4 {
        let land = Terrain::preset(TerrainPreset::Alpine, seed).resolution(257).build().unwrap();
        let ring = |position: DVec2| {
            (0..8)
                .map(|step| land.heights().height_near(position + DVec2::from_angle(f64::from(step) * 0.785) * 32.0))
                .sum::<f64>()
                / 8.0
        };
        let bump = |position: DVec2| (land.heights().height_near(position) - ring(position)).abs();
        let mut anywhere: Vec<f64> = scattered(land.heights().grid().bounds().grown(-100.0), 2000).map(bump).collect();
        anywhere.sort_by(f64::total_cmp);
        let inner: Vec<f64> = land
            .pins()
            .iter()
            .map(|pin| pin.truncate())
            .filter(|pin| pin.abs().max_element() < 1900.0)
            .map(bump)
            .collect();
        let mean = inner.iter().sum::<f64>() / inner.len() as f64;
        assert!(mean < anywhere[1700], "{mean} at the pins, against {} for most ground", anywhere[1700]);
    }
}

#[test]
fn brushes_do_what_they_say_and_nothing_beyond_their_radius() {
    let ramp = field(100.0, 101, |position| 0.5 * position.x + if position == DVec2::ZERO { 3.0 } else { 0.0 });
    let under = |stroke: Stroke| {
        let land = Terrain::raster(ramp.clone()).layer(stroke).build().unwrap();
        assert_eq!(land.heights().height_at(DVec2::new(11.0, 0.0)), Some(5.5));
        land.heights().height_near(DVec2::ZERO)
    };
    assert_near(under(Stroke::raise([[0.0, 0.0]], 10.0, 4.0)), 7.0, 1e-5);
    assert_near(under(Stroke::lower([[0.0, -20.0], [0.0, 20.0]], 10.0, 4.0)), -1.0, 1e-5);
    assert_near(under(Stroke::flatten([[0.0, 0.0]], 10.0, 9.0)), 9.0, 1e-5);
    assert_near(under(Stroke::smooth([[0.0, 0.0]], 10.0)), 0.0, 0.3);
}

#[test]
fn maps_show_the_slope_and_where_water_gathers() {
    let trough =
        Terrain::raster(field(128.0, 129, |position| 0.3 * position.x.abs() + 0.04 * position.y)).build().unwrap();
    assert_near(trough.slope_map().at(DVec2::new(30.0, 0.0)), 0.3f64.hypot(0.04), 1e-4);
    let flow = |x| trough.flow_map().at(DVec2::new(x, -32.0));
    assert!(
        flow(0.0) > 0.5 * 128.0 * 96.0 && flow(0.0) > 20.0 * flow(30.0),
        "{} on the floor, {} on the side",
        flow(0.0),
        flow(30.0)
    );
    let sediment =
        |terrain: Terrain| terrain.resolution(129).build().unwrap().sediment_map().values().iter().sum::<f32>();
    assert!(sediment(Terrain::fractal(HEIGHTS)) > 0.0);
    assert_eq!(sediment(Terrain::fractal(HEIGHTS).style(Style::Pure)), 0.0);
}

fn busy_level() -> Level {
    let road = Road::through([[-300.0, -200.0], [0.0, 100.0], [350.0, -50.0]]).preset(RoadPreset::RaceTrack);
    Level::new(layered(Terrain::fractal(HEIGHTS).size(900.0).resolution(300))).road(road)
}

#[test]
fn threads_do_not_change_a_bit() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| busy_level().build().unwrap())
    };
    let (one, two, five) = (on(1), on(2), on(5));
    assert!(one.heights() == two.heights() && one.heights() == five.heights());
}

/// Players share seeds, so a change in this hash is a change in every saved landscape.
#[test]
fn the_landscape_of_a_seed_does_not_drift() {
    let level = busy_level().build().unwrap();
    let hash = level.heights().unwrap().heights().iter().fold(0xcbf2_9ce4_8422_2325_u64, |hash, height| {
        (hash ^ u64::from(height.to_bits())).wrapping_mul(0x100_0000_01b3)
    });
    assert_eq!(hash, 16_366_135_370_247_222_909);
}

#[test]
fn an_edited_terrain_has_the_bits_of_a_fresh_one() {
    let edits: [fn(&mut Terrain); 5] = [
        |terrain| terrain.layers.push(Layer::from(Stroke::lower([[0.0, 0.0]], 30.0, 8.0)).unpinned()),
        |terrain| terrain.layers[1].enabled = false,
        |terrain| terrain.layers.swap(0, 4),
        |terrain| terrain.layers[1].enabled = true,
        |terrain| terrain.seed = 9,
    ];
    let mut terrain = layered(Terrain::fractal(HEIGHTS).size(900.0).resolution(129));
    let mut built = terrain.build().unwrap();
    for edit in edits {
        edit(&mut terrain);
        let rebuilt = terrain.rebuild(Some(&built), &Monitor::default()).unwrap();
        assert!(rebuilt.heights() != built.heights() && rebuilt.heights() == terrain.build().unwrap().heights());
        built = rebuilt;
    }
}

#[test]
fn degenerate_input_gives_level_ground() {
    for terrain in [
        Terrain::samples([[5.0, 5.0, 12.0]]),
        Terrain::samples([[1.0, 1.0, 12.0]; 3]),
        Terrain::fractal([[12, 12], [12, 12]]),
    ] {
        let range = terrain.resolution(33).layer(Erosion::default()).build().unwrap().range();
        assert_eq!([range.low, range.high], [12.0; 2]);
    }
}

#[test]
fn the_landscape_is_the_same_in_any_unit() {
    let in_units = |unit: f64| {
        Terrain::fractal(HEIGHTS.map(|row| row.map(|height| height * unit))).resolution(65).build().unwrap()
    };
    let metres = in_units(1.0);
    for unit in [1.0 / 65_536.0, 65_536.0] {
        for (scaled, height) in in_units(unit).heights().heights().iter().zip(metres.heights().heights()) {
            assert_near(f64::from(*scaled) / unit, (*height).into(), 0.01);
        }
    }
}

#[test]
fn bad_terrains_name_their_fault() {
    let good = || Terrain::fractal(HEIGHTS).resolution(17);
    assert_refused(good().size(0.0).build(), "size is 0");
    assert_refused(good().size([10.0, f64::NAN]).build(), "length is NaN");
    assert_refused(good().resolution(1).build(), "too few samples");
    assert_refused(good().resolution(16_386).build(), "limit of 16385");
    assert_refused(good().water(f64::INFINITY).build(), "water level");
    assert_refused(good().layer(Stroke::raise([[0.0, 0.0]], -1.0, 1.0)).build(), "layer 0");
    assert_refused(Terrain::fractal(FractalCoons::new([vec![1.0, 2.0], vec![3.0]])).build(), "row 1");
    let monitor = Monitor::default();
    monitor.cancel();
    assert_eq!(good().rebuild(None, &monitor).err(), Some(Error::Cancelled));
}

/// The share of slope energy, at wavelengths of 4 to 32 samples, within 5° of an axis. Even in all
/// directions is 0.11, real ground has about 0.09, and plaid over 0.9.
fn axis_share(ground: &Heightfield) -> f64 {
    let n = ground.grid().columns();
    let mean = ground.heights().iter().map(|height| f64::from(*height)).sum::<f64>() / (n * n) as f64;
    let hann: Vec<f64> = (0..n).map(|index| 0.5 - 0.5 * (TAU * index as f64 / (n - 1) as f64).cos()).collect();
    let turns: Vec<DVec2> = (0..n).map(|index| DVec2::from_angle(-TAU * index as f64 / n as f64)).collect();
    let transform = |values: &[DVec2], wave: usize| {
        values.iter().enumerate().map(|(index, value)| value.rotate(turns[index * wave % n])).sum::<DVec2>()
    };
    let rows: Vec<Vec<DVec2>> = (0..n)
        .map(|row| {
            (0..n)
                .map(|column| DVec2::X * (f64::from(ground.height(column, row)) - mean) * hann[row] * hann[column])
                .collect()
        })
        .collect();
    let (mut along_axes, mut all) = (0.0, 0.0);
    for east in 0..=n / 4 {
        let column: Vec<DVec2> = rows.iter().map(|row| transform(row, east)).collect();
        for south in (0..=n / 4).chain(n - n / 4..n) {
            let wave = DVec2::new(east as f64, south.min(n - south) as f64) / n as f64;
            if wave.length() > 1.0 / 32.0 && wave.length() < 0.25 {
                // Every other column stands for its mirror image too.
                let energy = transform(&column, south).length_squared()
                    * wave.length_squared()
                    * if east == 0 { 1.0 } else { 2.0 };
                all += energy;
                along_axes +=
                    if wave.min_element() < wave.max_element() * 5f64.to_radians().tan() { energy } else { 0.0 };
            }
        }
    }
    along_axes / all
}

#[test]
fn natural_detail_runs_in_every_direction_and_pure_detail_does_not() {
    let cases: Vec<(TerrainPreset, u64)> =
        TerrainPreset::ALL.iter().flat_map(|preset| (0..10).map(move |seed| (*preset, seed))).collect();
    cases.into_par_iter().for_each(|(preset, seed)| {
        let land = Terrain::preset(preset, seed).resolution(513).build().unwrap();
        assert_through(&land, land.pins().iter().copied());
        let share = axis_share(land.heights());
        assert!(share <= 0.15, "{preset:?} with seed {seed} has {share}");
    });
    let plaid = Terrain::fractal(TerrainPreset::Alpine.control_heights(0).scaling(Scaling::Factor(0.4)))
        .style(Style::Pure)
        .resolution(513);
    assert!(axis_share(plaid.build().unwrap().heights()) > 0.8);
}
