use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy_landform::io::Input;
use bevy_landform::prelude::*;
use bevy_landform::scatter::Method;
use bevy_landform::terrain::Source;
use tempfile::{TempDir, tempdir};

use crate::support::assert_refused;

/// Files as version 1 wrote them, with hashes of their ground. Between them they set every field. The files must
/// never change, and a hash only where the ground that a road cuts is corrected.
const VERSION_1: [(&str, u64); 9] = [
    ("everything", 0xDE60_7CB4_FF96_6C98),
    ("pure", 0x2CA2_8C83_C180_BE01),
    ("radial", 0x6AD7_92A0_D5A6_913C),
    ("kriging", 0x3A74_B85B_63D2_B872),
    ("mls", 0x080D_EAC3_DF73_FC6F),
    ("shepard", 0x5406_9673_146E_0A48),
    ("local_shepard", 0xB582_AF9A_9F6E_9476),
    ("raster", 0x2361_A0C8_5374_67F8),
    ("linked_raster", 0x2786_BABB_8D80_D2DC),
];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn copy_of_version_1() -> TempDir {
    let folder = tempdir().unwrap();
    for entry in std::fs::read_dir(in_project("tests/geometry/version_1")).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

fn parse(text: &str) -> bevy_landform::Result<Level> {
    Ok(Input::new("a.landform.ron", text).level()?.value)
}

fn saved(level: &Level, path: &Path) -> String {
    level.save(path).unwrap();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn version_1_opens_whole_and_gives_the_same_ground() {
    let folder = copy_of_version_1();
    let found = VERSION_1.map(|(name, _)| {
        let path = folder.path().join(format!("{name}.landform.ron"));
        let (level, text) = (Level::load(&path).unwrap().value, std::fs::read_to_string(&path).unwrap());
        assert_eq!(saved(&level, &path), text.replace("\r\n", "\n"));
        let mix = |hash: u64, height: &f32| (hash ^ u64::from(height.to_bits())).wrapping_mul(0x100_0000_01B3);
        (name, level.build().unwrap().heights().unwrap().heights().iter().fold(0xCBF2_9CE4_8422_2325, mix))
    });
    assert_eq!(found, VERSION_1, "{found:#X?}");
}

#[test]
fn what_version_1_leaves_out_keeps_its_meaning() {
    let short = "Level(version: 1, terrain: (source: Fractal(), water: (level: 1), layers: [(effect: Noise()), (effect: Talus()),
        (effect: Terraces()), (effect: Stroke(brush: Smooth, radius: 1, path: []))]), roads: [(points: [(at: (0, 0))])], paths: [()])";
    let long = "Level(version: 1, terrain: (
        source: Fractal(control: (scaling: Dimension(1.05), net: One), style: Natural(warp: 1, variety: 1,
            erosion: (strength: 1, roughness: 1, softness: 0, sediment: 0.5, base_level: None))),
        size: Auto, center: None, origin: None, resolution: Auto, seed: 0, exact: true,
        look: (grass: (88, 108, 56), rock: (120, 116, 110), snow: (236, 240, 246), sand: (178, 160, 122), rock_slope: 0.8,
            snow_line: Auto, strata: 0.2, sides: true),
        water: (level: 1, color: (22, 74, 104), endless: false),
        layers: [(effect: Noise(octaves: 5, seed: 0), enabled: true, pinned: true), (effect: Talus(slope: 0.75, strength: 1)),
            (effect: Terraces(strength: 0.6)), (effect: Stroke(brush: Smooth, radius: 1, hardness: 0.2, strength: 1, path: []))]),
        roads: [(closed: false, width: 8, lanes: 2, shoulder: 0.12, kerbs: false, markings: Lanes, color: (66, 66, 70),
            banking: Flat, max_grade: 0.12, earthworks: true, cut_slope: 1, fill_slope: 0.6, crossings: Auto,
            points: [(at: (0, 0), joint: Smooth, straight: false)])],
        paths: [(offset: 0, join: Round, width: 0.4, height: 0, gaps: true, color: (235, 235, 230))])";
    assert_eq!(parse(short).unwrap(), parse(long).unwrap());
    let samples = |fields: &str| parse(&format!("Level(version: 1, terrain: (source: Samples({fields})))")).unwrap();
    for [short, long] in [
        ["", "method: Rbf(kernel: ThinPlate, smoothing: Off, solve: Auto), restraint: (outside: LevelOff)"],
        ["method: Kriging()", "method: Kriging(model: Spherical, nugget: Off, solve: Auto)"],
        ["method: Mls()", "method: Mls(degree: 2, smoothing: 0)"],
        ["method: Shepard()", "method: Shepard(power: 2)"],
        ["method: LocalShepard()", "method: LocalShepard(power: 2)"],
    ] {
        assert_eq!(samples(short), samples(long));
    }
}

#[test]
fn every_method_is_saved() {
    let folder = tempdir().unwrap();
    for method in Method::all() {
        let level = Level::new(Terrain::samples([[0.1, 0.2, 1e-7]]).method(method));
        assert_eq!(parse(&saved(&level, &folder.path().join("a.landform.ron"))).unwrap(), level);
    }
}

#[test]
fn the_shipped_levels_are_the_showcase_and_the_presets() {
    let shipped = |name: &str| Level::load(in_project(&format!("assets/{name}.landform.ron"))).unwrap().value;
    assert_eq!(shipped("showcase"), Level::showcase());
    for preset in TerrainPreset::ALL {
        assert_eq!(shipped(preset.name()), Level::new(Terrain::preset(*preset, 0).resolution(1025)));
    }
}

#[test]
fn a_bad_level_is_refused_with_its_place() {
    for (text, cause) in [
        ("Level(version: 1,\n roads: [(widht: 3)])", "line 2, column 11: Unexpected field named `widht`"),
        ("Level(version: 1, terrain: (source: Fractal(stile: Pure)))", "`stile`"),
        ("Level(version: 1, roads: [(width: 3, width: 4)])", "duplicate field named `width`"),
        ("Level(version: 1, roads: [(points: [(height: 3)])])", "missing field named `at`"),
        ("Level(rivers: [], version: 3)", "format version 3"),
        ("Level(version: 7)", "format version 7"),
        ("Level(roads: [])", "`version`"),
        ("Level(version: 1, roads: [(wid", "line 1"),
        ("Level(version: 1, paths: [(road: 3)])", "follows road 3"),
        ("Level(version: 1, terrain: (source: Raster()))", "names no file"),
        ("Level(version: 1, roads: [(file: (path: \"absent.csv\"))])", "absent.csv"),
        ("Level(version: 1, roads: [(file: (path: \".\"))])", "not a file"),
        ("Level(version: 1, roads: [(file: (path: \"a.csv\"), points: [(at: (1, 2))])])", "keep one"),
    ] {
        assert_refused(parse(text), cause);
    }
}

#[test]
fn a_file_is_named_only_while_it_still_has_the_numbers() {
    let folder = copy_of_version_1();
    let (survey, moved) = (folder.path().join("survey.csv"), folder.path().join("deeper/a.landform.ron"));
    std::fs::create_dir(folder.path().join("deeper")).unwrap();
    let (level, original) =
        (Level::load(folder.path().join("mls.landform.ron")).unwrap().value, std::fs::read(&survey).unwrap());
    assert!(saved(&level, &moved).contains("(path: \"../survey.csv\")"));
    assert_eq!(Level::load(&moved).unwrap().value, level);

    let source = |level: &Level| level.terrain.clone().unwrap().source;
    let mut edited = level.clone();
    let Source::Samples { points, .. } = &mut edited.terrain.as_mut().unwrap().source else { panic!() };
    Arc::make_mut(points)[0].z = 77.0;
    assert_eq!(source(&parse(&saved(&edited, &moved)).unwrap()), source(&edited));
    assert_eq!(std::fs::read(&survey).unwrap(), original);
    std::fs::remove_file(&survey).unwrap();
    assert_eq!(source(&parse(&saved(&level, &moved)).unwrap()), source(&level));
}

#[test]
fn a_failed_save_leaves_what_was_there() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.landform.ron");
    let text = saved(&Level::showcase(), &path);
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert_refused(Level::default().save(&path), "read-only");
    assert_eq!((std::fs::read_to_string(path).unwrap(), std::fs::read_dir(&folder).unwrap().count()), (text, 1));
}

#[test]
fn a_level_keeps_its_place_on_the_globe_when_it_leaves_its_file() {
    let folder = tempdir().unwrap();
    std::fs::create_dir(folder.path().join("assets")).unwrap();
    std::fs::write(folder.path().join("spots.csv"), "lon,lat,z\n7,46,1\n7.02,46,2\n7,46.02,3\n").unwrap();
    let level = Level::load(folder.path().join("spots.csv")).unwrap().value;
    assert!(!saved(&level, &folder.path().join("a.landform.ron")).contains("system"));
    // Bevy would not follow a name out of its asset folder.
    let text = saved(&level, &folder.path().join("assets/a.landform.ron"));
    assert!(!text.contains("spots.csv") && level.system.is_some() && parse(&text).unwrap().system == level.system);
}
