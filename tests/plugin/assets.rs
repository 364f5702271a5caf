use std::time::Duration;

use bevy::mesh::MeshPlugin;
use bevy::prelude::*;
use bevy_landform::plugin::LevelParts;
use bevy_landform::prelude::*;

use crate::support::{height_at, settle, status};

const LEVEL: &str = r#"Level(version: 1, terrain: (source: Samples(), file: (path: "../survey.csv"), resolution: Longest(33)),
    roads: [(name: "Drive", earthworks: false, points: [(at: (0, 40)), (at: (90, 40))])], paths: [(road: 0, offset: 6)])"#;

struct Game {
    app: App,
    folder: tempfile::TempDir,
}

fn level_survey(height: f32) -> String {
    format!("x,y,z\n-50,-50,{height}\n100,0,{height}\n0,100,{height}\n")
}

impl Game {
    fn with(files: &[(&str, &str)]) -> Self {
        let mut game = Self { app: App::new(), folder: tempfile::tempdir().unwrap() };
        std::fs::create_dir(game.folder.path().join("levels")).unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(game.folder.path().join(name), text).unwrap());
        let file_path = game.folder.path().canonicalize().unwrap().to_str().unwrap().into();
        let assets = AssetPlugin { file_path, watch_for_changes_override: Some(cfg!(feature = "window")), ..default() };
        game.app.add_plugins((MinimalPlugins, TransformPlugin, assets, MeshPlugin, LandformPlugin::default()));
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
    game.app
        .add_plugins((
            bevy::world_serialization::WorldSerializationPlugin,
            ImagePlugin::default(),
            GltfPlugin::default(),
        ))
        .finish();
    let level =
        Level::new(crate::support::hill(60.0).water(4.0)).road(crate::support::straight_road().name("High Street"));
    level.build().unwrap().export(game.folder.path().join("a.glb"), &default()).unwrap();
    let scene = game.load::<Gltf>("a.glb");
    game.run_until(|app| app.world().resource::<Assets<Gltf>>().contains(&scene));
    let names = &game.app.world().resource::<Assets<Gltf>>().get(&scene).unwrap().named_meshes;
    assert!(["ground", "water", "High Street_surface"].iter().all(|name| names.contains_key(*name)));
}
