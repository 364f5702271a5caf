use std::time::Duration;

use bevy::mesh::MeshPlugin;
use bevy::prelude::*;
use bevy_landform::io::{CoordinateSystem, ReadOptions, write_heights};
use bevy_landform::plugin::{LaidGround, LevelParts};
use bevy_landform::prelude::*;
use bevy_landform::terrain::{Grid, Heightfield};

use crate::support::{height_at, settle, status};

const LEVEL: &str = r#"Level(version: 1, terrain: (source: Samples(), file: (path: "../survey.csv"), resolution: Longest(33)),
    roads: [(name: "Drive", earthworks: false, points: [(at: (0, 40)), (at: (90, 40))])], paths: [(road: 0, offset: 6)])"#;

struct Game {
    app: App,
    folder: tempfile::TempDir,
    processed: tempfile::TempDir,
}

fn level_survey(height: f32) -> String {
    format!("x,y,z\n-50,-50,{height}\n100,0,{height}\n0,100,{height}\n")
}

impl Game {
    fn with(files: &[(&str, &str)]) -> Self {
        Self::in_mode(AssetMode::Unprocessed, files)
    }

    /// The processor runs in the first frame, so files may be added until then.
    fn in_mode(mode: AssetMode, files: &[(&str, &str)]) -> Self {
        let mut game =
            Self { app: App::new(), folder: tempfile::tempdir().unwrap(), processed: tempfile::tempdir().unwrap() };
        std::fs::create_dir(game.folder.path().join("levels")).unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(game.folder.path().join(name), text).unwrap());
        let file_path = game.folder.path().canonicalize().unwrap().to_str().unwrap().into();
        let assets = AssetPlugin {
            file_path,
            processed_file_path: game.processed.path().to_str().unwrap().into(),
            watch_for_changes_override: Some(cfg!(feature = "window") && matches!(mode, AssetMode::Unprocessed)),
            use_asset_processor_override: Some(true),
            mode,
            ..default()
        };
        game.app.add_plugins((MinimalPlugins, TransformPlugin, assets, MeshPlugin));
        // It claims `.png`, as it does in a game.
        game.app.add_plugins((ImagePlugin::default(), LandformPlugin::default()));
        game.app.register_asset_loader(bevy::image::ImageLoader::new(default()));
        crate::processor::keep_no_log(&game.app);
        game
    }

    fn load<A: Asset>(&self, name: &'static str) -> Handle<A> {
        self.app.world().resource::<AssetServer>().load(name)
    }

    /// Only the feature `window` brings Bevy's file watcher; without it, `asset` is reloaded by hand.
    fn rewrite(&self, name: &str, text: &str, asset: &'static str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
        if !cfg!(feature = "window") {
            self.app.world().resource::<AssetServer>().reload(asset);
        }
    }

    #[track_caller]
    fn run_until(&mut self, mut is_done: impl FnMut(&mut App) -> bool) {
        for _ in 0..20_000 {
            self.app.update();
            if is_done(&mut self.app) {
                return;
            }
            std::thread::sleep(Duration::from_millis(3));
        }
        panic!("it never happened");
    }
}

#[test]
fn a_level_follows_its_files_and_outlives_a_broken_save() {
    const NAME: &str = "levels/a.landform.ron";
    let mut game = Game::with(&[(NAME, LEVEL), ("survey.csv", &level_survey(7.0))]);
    let root = LevelRoot(game.load(NAME));
    let root = game.app.world_mut().spawn(root).id();
    settle(&mut game.app);
    assert_eq!((height_at(&mut game.app, 0.0, 0.0), status(&game.app, root)), (Some(7.0), BuildStatus::Ready));
    let parts = game.app.world().get::<LevelParts>(root).unwrap().clone();
    assert_eq!(game.app.world().get::<Name>(parts.roads[0]).unwrap().as_str(), "Drive");
    assert_eq!(game.app.world().get::<ChildOf>(parts.paths[0]).unwrap().parent(), parts.roads[0]);

    game.rewrite("survey.csv", &level_survey(9.0), NAME);
    game.run_until(|app| height_at(app, 0.0, 0.0) == Some(9.0));
    game.rewrite(NAME, &LEVEL.replace("offset", "ofset"), NAME);
    game.run_until(
        |app| matches!(status(app, root), BuildStatus::Failed(error) if error.to_string().contains("`ofset`")),
    );
    assert_eq!(height_at(&mut game.app, 0.0, 0.0), Some(9.0));

    game.rewrite(NAME, &LEVEL.replace(", paths: [(road: 0, offset: 6)]", ""), NAME);
    game.run_until(|app| status(app, root) == BuildStatus::Ready && app.world().get_entity(parts.paths[0]).is_err());
    assert_eq!(game.app.world().get::<LevelParts>(root).unwrap().roads, parts.roads);
}

#[test]
fn terrains_roads_and_meshes_load_from_their_own_files() {
    let sidecar = r#"{"height_range": [3, 3], "south_west": [-90, -90], "north_east": [90, 90]}"#;
    let mut game = Game::with(&[
        ("land.r16", "abcdefgh"),
        ("land.r16.json", sidecar),
        ("track.csv", "0,0\n30,40\n"),
        ("quad.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n"),
    ]);
    let land = FromFile::new(game.load("land.r16")).then(|land: Terrain| land.resolution(9));
    let (track, mesh) = (FromFile::<Road>::new(game.load("track.csv")), game.load::<Mesh>("quad.obj"));
    let land = game.app.world_mut().spawn(land).id();
    let road = game.app.world_mut().spawn((track, ChildOf(land))).id();
    settle(&mut game.app);
    assert_eq!(height_at(&mut game.app, -90.0, 90.0), Some(3.0));
    let length = move |app: &mut App| {
        crate::support::ask::<Roads, _>(app, move |roads| roads.get(road).unwrap().plan_length().round())
    };
    assert_eq!(length(&mut game.app), 50.0);
    game.rewrite("track.csv", "0,0\n0,70\n", "track.csv");
    game.run_until(|app| length(app) == 70.0);
    game.run_until(|app| {
        app.world().resource::<Assets<Mesh>>().get(&mesh).is_some_and(|mesh| mesh.indices().unwrap().len() == 6)
    });
}

#[test]
fn a_missing_file_ends_the_wait_with_an_error() {
    let mut game = Game::with(&[]);
    let root = LevelRoot(game.load("absent.landform.ron"));
    let root = game.app.world_mut().spawn(root).id();
    settle(&mut game.app);
    assert!(matches!(status(&game.app, root), BuildStatus::Failed(error) if error.to_string().contains("absent")));
}

#[cfg(feature = "window")]
#[test]
fn bevy_loads_an_exported_glb() {
    use bevy::gltf::{Gltf, GltfPlugin};

    let mut game = Game::with(&[]);
    game.app.add_plugins((bevy::world_serialization::WorldSerializationPlugin, GltfPlugin::default())).finish();
    let level =
        Level::new(crate::support::hill(60.0).water(4.0)).road(crate::support::straight_road().name("High Street"));
    level.build().unwrap().export(game.folder.path().join("a.glb"), &default()).unwrap();
    let scene = game.load::<Gltf>("a.glb");
    game.run_until(|app| app.world().resource::<Assets<Gltf>>().contains(&scene));
    let names = &game.app.world().resource::<Assets<Gltf>>().get(&scene).unwrap().named_meshes;
    assert!(["ground", "water", "High Street_surface"].iter().all(|name| names.contains_key(*name)));
}

/// Two points 0.01° apart, the first on the central meridian of UTM zone 32 at 46° north.
const TRACK: &str = r#"<gpx><trk><trkseg><trkpt lon="9" lat="46"/><trkpt lon="9.01" lat="46"/></trkseg></trk></gpx>"#;
/// Where PROJ puts them.
const TRACK_IN_UTM: [[f64; 2]; 2] = [[500_000.000, 5_094_047.492], [500_774.323, 5_094_047.541]];

fn write_valley(game: &Game, name: &str) {
    let bounds = bevy_landform::Bounds::centered([500_300.0, 5_094_500.0].into(), [2000.0, 2000.0].into());
    let heights = Heightfield::new(Grid::new(bounds, 2, 2).unwrap(), vec![400.0, 400.0, 420.0, 420.0]).unwrap();
    write_heights(game.folder.path().join(name), &heights, Some(&CoordinateSystem::epsg(32632))).unwrap();
}

#[track_caller]
fn assert_lies_in_utm(game: &Game, road: Entity) {
    for (point, expected) in game.app.world().get::<Road>(road).unwrap().points.iter().zip(TRACK_IN_UTM) {
        assert!(point.waypoint.position.distance(expected.into()) < 0.01, "{point:?}");
    }
    assert_eq!(status(&game.app, road), BuildStatus::Ready);
}

#[test]
fn a_road_in_degrees_lands_on_its_terrain_whichever_loads_first() {
    for road_loads_first in [true, false] {
        let mut game = Game::with(&[("track.gpx", TRACK)]);
        write_valley(&game, "valley.tif");
        let land = game.app.world_mut().spawn(Transform::IDENTITY).id();
        let add_land = |game: &mut Game| {
            let file = FromFile::<Terrain>::new(game.load("valley.tif"));
            game.app.world_mut().entity_mut(land).insert(file);
            settle(&mut game.app);
        };
        if !road_loads_first {
            add_land(&mut game);
        }
        let track = FromFile::<Road>::new(game.load("track.gpx"));
        let road = game.app.world_mut().spawn((track, ChildOf(land))).id();
        settle(&mut game.app);
        if road_loads_first {
            add_land(&mut game);
        }
        assert_lies_in_utm(&game, road);
    }
}

#[test]
fn a_road_whose_terrain_is_missing_says_so() {
    let mut game = Game::with(&[("track.gpx", TRACK)]);
    let (land, track) =
        (FromFile::<Terrain>::new(game.load("absent.tif")), FromFile::<Road>::new(game.load("track.gpx")));
    let land = game.app.world_mut().spawn(land).id();
    let road = game.app.world_mut().spawn((track, ChildOf(land))).id();
    settle(&mut game.app);
    assert!(matches!(status(&game.app, road), BuildStatus::Failed(error) if error.to_string().contains("terrain")));
}

#[test]
fn processed_assets_load_whatever_their_extension_is_bound_to() {
    let survey = level_survey(7.0);
    let files =
        [("track.gpx", TRACK), ("levels/a.landform.ron", LEVEL), ("survey.csv", &survey), ("line.csv", "0,0\n30,40\n")];
    let mut game = Game::in_mode(AssetMode::Processed, &files);
    for name in ["valley.tif", "valley.png", "valley.r16"] {
        write_valley(&game, name);
    }
    let server = game.app.world().resource::<AssetServer>().clone();
    let doubled = server.load_builder().with_settings(|options: &mut ReadOptions| options.height_scale = Some(2.0));
    let terrains = [
        (server.load("valley.tif"), 420.0),
        (doubled.load("valley.png"), 840.0),
        (server.load("valley.r16"), 420.0),
        (server.load("survey.csv"), 7.0),
    ];
    let world = game.app.world_mut();
    let terrains = terrains.map(|(file, summit)| (world.spawn(FromFile::<Terrain>::new(file)).id(), summit));
    let track = world.spawn((FromFile::<Road>::new(server.load("track.gpx")), ChildOf(terrains[0].0))).id();
    let line = world.spawn(FromFile::<Road>::new(server.load("line.csv"))).id();
    let level = world.spawn(LevelRoot(server.load("levels/a.landform.ron"))).id();
    settle(&mut game.app);

    for (terrain, summit) in terrains.into_iter().chain([(level, 7.0)]) {
        assert_eq!(status(&game.app, terrain), BuildStatus::Ready);
        assert_eq!(game.app.world().get::<LaidGround>(terrain).unwrap().terrain().range().high, summit);
    }
    assert_lies_in_utm(&game, track);
    assert_eq!(game.app.world().get::<Road>(line).unwrap().points.len(), 2);
}
