//! What release 0.1.0 built, which games have placed things on. The hashes were taken at that release, and
//! must never change.

use std::path::Path;

use bevy_landform::prelude::*;

/// FNV-1a, over the bits of numbers.
fn hash(bits: impl IntoIterator<Item = u64>) -> u64 {
    let mut hash: u64 = 0xCBF2_9CE4_8422_2325;
    for word in bits {
        hash = (hash ^ word).wrapping_mul(0x100_0000_01B3);
    }
    hash
}

fn uncut_ground(terrain: &Terrain) -> u64 {
    let built = terrain.build().unwrap();
    hash(built.heights().heights().iter().map(|height| u64::from(height.to_bits())))
}

/// Each road's length in plan, and a thousand places along it.
fn centre_lines(level: &Level) -> u64 {
    let mut numbers = Vec::new();
    for road in level.build().unwrap().roads() {
        numbers.push(road.plan_length());
        for step in 0..=1000 {
            let position = road.plan().position_at(road.plan_length() * f64::from(step) / 1000.0);
            numbers.extend(position.to_array());
        }
    }
    hash(numbers.into_iter().map(f64::to_bits))
}

fn version_1(name: &str) -> Level {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/geometry/version_1");
    Level::load(folder.join(format!("{name}.landform.ron"))).unwrap().value
}

#[test]
fn version_1_levels_keep_their_uncut_ground() {
    let released = [
        ("everything", 0x714F_0AEA_0145_F05F),
        ("pure", 0x2CA2_8C83_C180_BE01),
        ("radial", 0x6AD7_92A0_D5A6_913C),
        ("kriging", 0x3A74_B85B_63D2_B872),
        ("mls", 0x080D_EAC3_DF73_FC6F),
        ("shepard", 0x5406_9673_146E_0A48),
        ("local_shepard", 0xB582_AF9A_9F6E_9476),
        ("raster", 0x2361_A0C8_5374_67F8),
        ("linked_raster", 0x2786_BABB_8D80_D2DC),
    ];
    let found = released.map(|(name, _)| (name, uncut_ground(&version_1(name).terrain.unwrap())));
    assert_eq!(found, released, "{found:#X?}");
}

#[test]
fn version_1_levels_keep_their_centre_lines() {
    let released = [("everything", 0xDEE4_57C5_13BF_14EF)];
    let found = released.map(|(name, _)| (name, centre_lines(&version_1(name))));
    assert_eq!(found, released, "{found:#X?}");
}

#[test]
fn the_presets_keep_their_ground() {
    let released = [
        (TerrainPreset::Alpine, 0x5F8E_AB2F_A36E_49D4),
        (TerrainPreset::Hills, 0x9144_B0C1_4E8C_2A23),
        (TerrainPreset::Canyon, 0x7E07_9657_2436_8F17),
        (TerrainPreset::Island, 0x9E34_B119_0DB7_7842),
    ];
    let found = released.map(|(preset, _)| {
        let as_it_comes = uncut_ground(&Terrain::preset(preset, 0));
        let finer = uncut_ground(&Terrain::preset(preset, 7).resolution(1025));
        (preset, hash([as_it_comes, finer]))
    });
    assert_eq!(found, released, "{found:#X?}");
}

#[test]
fn the_finest_erosion_keeps_its_ground() {
    let terrain = Terrain::fractal([[420, 300, 480], [150, 90, 170]]).size([2000.0, 200.0]).resolution(8193);
    let found = uncut_ground(&terrain);
    assert_eq!(found, 0x0639_16BD_F99E_98C8, "{found:#X}");
}

/// Strokes of every brush that overlap each other, the edges and the given heights.
#[test]
fn sculpted_ground_keeps_its_bits() {
    let area = bevy_landform::Bounds::centered([0.0, 0.0].into(), [1000.0, 700.0].into());
    let survey = crate::support::scattered(area, 900).map(|at| at.extend(0.05 * at.x + (at.y % 70.0).abs()));
    let mut terrain = Terrain::samples(survey).method(bevy_landform::scatter::LocalShepard::default()).resolution(300);
    for (index, at) in crate::support::scattered(area.grown(30.0), 120).enumerate() {
        let path = [at * 0.97, at * 0.9 + 25.0];
        let radius = 8.0 + 9.0 * (index % 7) as f64;
        let stroke = match index % 4 {
            0 => Stroke::raise(path, radius, 9.0),
            1 => Stroke::smooth(path, radius),
            2 => Stroke::lower(path, radius, 6.0).hardness(0.8),
            _ => Stroke::flatten(path, radius, 20.0).strength(0.6),
        };
        let layer = Layer::from(stroke);
        terrain = terrain.layer(if index % 3 == 0 { layer.unpinned() } else { layer });
    }
    let found = uncut_ground(&terrain);
    assert_eq!(found, 0x085E_3C80_8D0A_CF3D, "{found:#X}");
}
