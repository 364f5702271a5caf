//! `Sky` keeps to its own camera, and to what it supplied.

use bevy::camera::{Exposure, Viewport};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy_landform::prelude::*;

use crate::game::{Game, is_blue};

#[test]
#[ignore = "needs a graphics adapter"]
fn each_camera_sees_only_its_own_sky() {
    let mut game = Game::new();
    for (third, sky) in (0..).zip([Some(Sky::default().clouds(0.0)), None, Some(Sky::default().clouds(1.0))]) {
        let camera = game.camera(Vec3::ZERO, Vec3::new(0.0, 1.0, -1.0));
        let viewport = Viewport {
            physical_position: UVec2::new(106 * third, 0),
            physical_size: UVec2::new(106, 180),
            ..default()
        };
        let mut camera = game.world().entity_mut(camera);
        camera.insert(Camera {
            order: third as isize,
            viewport: Some(viewport),
            clear_color: Color::BLACK.into(),
            ..default()
        });
        if let Some(sky) = sky {
            camera.insert(sky);
        }
    }
    let shot = game.picture("three_skies");
    let [clear, none, overcast] = [0.16, 0.5, 0.83].map(|x| shot.around(x, 0.5));
    assert!(is_blue(clear) && none.max_element() < 2.0 && overcast.x > clear.x + 40.0, "{clear} {none} {overcast}");
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_sky_and_its_haze_follow_the_exposure() {
    let mut game = Game::new();
    game.spawn(crate::game::meadow());
    let camera = game.camera(Vec3::Y * 50.0, Vec3::new(0.0, 50.0, -1.0));
    game.world().entity_mut(camera).insert((Sky::default().clouds(0.0).visibility(10.0), Tonemapping::None));
    let mut light_at = |stops: f32| {
        game.world().entity_mut(camera).insert(Exposure { ev100: Exposure::EV100_BLENDER + stops });
        let shot = game.picture("exposure");
        [0.1, 0.95].map(|y| Srgba::gamma_function(shot.around(0.5, y).z / 255.0))
    };
    for (bright, dark) in light_at(1.0).into_iter().zip(light_at(3.0)) {
        assert!((bright / dark - 4.0).abs() < 0.15, "two stops gave {bright} and {dark}");
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_games_own_fog_and_light_outlast_the_sky() {
    let mut game = Game::new();
    let fog = DistanceFog { color: Color::srgb(1.0, 0.0, 0.0), ..default() };
    let light = EnvironmentMapLight::solid_color(&mut game.world().resource_mut::<Assets<Image>>(), Color::WHITE);
    let from_the_start = game.spawn((Sky::default(), Camera { order: 1, ..default() }, fog.clone(), light.clone()));
    let later = game.spawn((Sky::default(), Camera { order: 2, ..default() }));
    let never = game.spawn(Sky::default());
    game.run(2);
    assert!(game.world().entity(never).get_components::<(&DistanceFog, &EnvironmentMapLight)>().is_ok());
    game.world().entity_mut(later).insert((fog.clone(), light.clone()));
    for camera in [from_the_start, later, never] {
        game.world().get_mut::<Sky>(camera).unwrap().visibility = 100.0;
        game.run(2);
        game.world().entity_mut(camera).remove::<Sky>();
        game.run(2);
        let is_own = camera != never;
        let camera = game.world().entity(camera);
        assert_eq!(camera.get::<DistanceFog>().map(|fog| fog.color), is_own.then_some(fog.color));
        assert_eq!(
            camera.get::<EnvironmentMapLight>().map(|own| &own.diffuse_map),
            is_own.then_some(&light.diffuse_map)
        );
        assert!(camera.get::<Children>().is_none());
    }
}
