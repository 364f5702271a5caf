//! Games with no 3D camera, or with one that comes late.

use bevy::prelude::*;
use bevy_egui::{EguiContext, EguiPlugin, PrimaryEguiContext};
use bevy_landform::prelude::*;

use crate::game::{Game, is_green, meadow};

#[test]
#[ignore = "needs a graphics adapter"]
fn land_that_no_camera_sees_is_warned_of_once() {
    let mut game = Game::new();
    game.spawn((meadow(), Name::new("Meadow")));
    game.spawn((Camera2d, game.on_screen()));
    game.settle();
    game.run(100);
    assert_eq!(game.log().matches("Meadow is built, but no active 3D camera").count(), 1, "{}", game.log());
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_perspective_camera_sees_past_its_far_plane() {
    let mut game = Game::new();
    game.spawn(meadow());
    game.camera(Vec3::new(0.0, 2000.0, 2000.0), Vec3::ZERO);
    assert!(is_green(game.picture("far_plane").around(0.5, 0.5)));
    game.run(50);
    assert!(!game.log().contains("3D camera"), "{}", game.log());
}

#[test]
#[ignore = "needs a graphics adapter"]
fn egui_outlives_the_fallback_camera() {
    let editor = EditorPlugin::default().recovery_folder(tempfile::tempdir().unwrap().path());
    let mut game = Game::with(UVec2::new(960, 540), default(), (EguiPlugin::default(), editor));
    game.spawn(meadow());
    game.settle();
    let holder = |game: &mut Game| {
        let mut primary = game.world().query_filtered::<Entity, (With<EguiContext>, With<PrimaryEguiContext>)>();
        primary.single(game.world()).unwrap()
    };
    let fallback = holder(&mut game);

    let own = game.camera(Vec3::splat(300.0), Vec3::ZERO);
    let panel = game.picture("editor_on_a_late_camera").around(0.02, 0.7);
    assert!(holder(&mut game) == own && game.world().get_entity(fallback).is_err());
    assert!(panel.max_element() < 60.0 && !game.log().contains("missing texture"), "{panel} {}", game.log());

    game.world().resource_mut::<Editor>().open = false;
    game.settle();
    assert!(!game.world().entity(own).contains::<OrbitCamera>());
}
