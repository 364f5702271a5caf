//! Paint, vegetation and tunnels as they are drawn.

use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::camera::ScalingMode;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::pbr::{DefaultOpaqueRendererMethod, ScreenSpaceAmbientOcclusion};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_landform::plugin::{LandformSettings, Piece, PieceKind};
use bevy_landform::prelude::*;

use crate::game::{Game, is_green, meadow};
use crate::materials::picture;

fn plain_picture(game: &mut Game, color: [u8; 4]) -> Handle<Image> {
    game.world().resource_mut::<Assets<Image>>().add(picture(4, TextureFormat::Rgba8UnormSrgb, |_, _| color))
}

/// It sees a square of this side about the origin, with north at the top, lit evenly.
fn look_down(game: &mut Game, side: f32, height: f32) {
    let square = OrthographicProjection {
        scaling_mode: ScalingMode::Fixed { width: side, height: side },
        ..OrthographicProjection::default_3d()
    };
    let place = Transform::from_xyz(0.0, height, 0.0).looking_to(Dir3::NEG_Y, Dir3::NEG_Z);
    game.spawn((Camera3d::default(), game.on_screen(), Projection::from(square), Tonemapping::None, place));
    game.spawn((DirectionalLight { illuminance: 2500.0, ..default() }, place));
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_surface_that_is_drawn_is_the_one_that_is_queried() {
    const SIDE: usize = 640;
    const METRES: f32 = 64.0;
    // Each is drawn as a corner of the colour cube.
    let surfaces = [
        Surface::Grass,
        Surface::Rock,
        Surface::Snow,
        Surface::Sand,
        Surface::Moss,
        Surface::Custom(9),
        Surface::Cobbles,
    ];
    let mut game = Game::with(UVec2::splat(SIDE as u32), default(), ());
    let mut textures = TerrainTextures::default();
    for (bits, surface) in (1..).zip(surfaces) {
        let color = plain_picture(&mut game, [1, 2, 4, 7].map(|bit| if bits & bit > 0 { 255 } else { 0 }));
        let height = plain_picture(&mut game, [128; 4]);
        textures = textures.surface(surface, SurfaceMaps::new(color).height(height));
    }
    let hillside = |at: bevy::math::DVec2| 0.1 * (at.x + 22.0) + 0.9 * (at.x - 10.0).clamp(0.0, 10.0);
    let terrain = Terrain::from_fn(hillside)
        .size(256.0)
        .resolution(257)
        .water(Water::lake(-1.2))
        .look(Look::default().snow_line(SnowLine::At(13.5)))
        .paint(PaintRule::new(Surface::Moss, Habitat::default().heights(1.0..).patches(0.5, 12.0)))
        .layer(Stroke::paint([[-30.0, 10.0], [30.0, 20.0]], 4.0, Surface::Custom(9)))
        .layer(Stroke::paint([[-15.0, 0.0], [0.0, 3.0], [-5.0, 28.0]], 0.5, Surface::Cobbles).filled())
        .layer(Stroke::paint([[-30.0, -30.0], [-20.0, -20.0]], 6.0, Surface::Sand));
    let level = Level::new(terrain.clone()).build().unwrap();
    game.spawn((terrain, textures));
    look_down(&mut game, METRES, 60.0);
    let shot = game.picture("surfaces");

    let mut agreeing = [0; 7];
    let mut asked = 0;
    for index in (0..SIDE * SIDE).step_by(37) {
        let place = (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32 - 0.5;
        let queried = level.surface_at((place * Vec2::new(METRES, -METRES)).as_dvec2()).unwrap();
        let Rgb(red, green, blue) = shot.0.pixels()[index];
        let is_on = |channel: u8| usize::from(f32::from(channel) > 0.73 * f32::from(red.max(green).max(blue)));
        let drawn = (is_on(red) + 2 * is_on(green) + 4 * is_on(blue)).max(1) - 1;
        agreeing[drawn] += usize::from(surfaces[drawn] == queried);
        asked += 1;
    }
    // The rest are where two are blended.
    assert!(agreeing.iter().sum::<usize>() * 100 > 93 * asked, "{agreeing:?} of {asked}");
    assert!(agreeing.iter().all(|count| *count > 100), "{agreeing:?}");
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_normal_map_tilts_the_light_and_paint_shows_and_goes_with_its_stroke() {
    let mut game = Game::new();
    let grey = plain_picture(&mut game, [160; 4]);
    let mut textures = TerrainTextures::default();
    let mut terrain = meadow();
    // Leaning west, level, and leaning north.
    for (number, normal) in [[50, 128, 230, 255], [128, 128, 255, 255], [128, 205, 230, 255]].into_iter().enumerate() {
        let surface = Surface::Custom(number as u8);
        textures = textures.surface(surface, SurfaceMaps::new(grey.clone()).normal(plain_picture(&mut game, normal)));
        terrain.layers.push(Stroke::paint([[60.0 * (number as f64 - 1.0), 0.0]], 25.0, surface).into());
    }
    let land = game.spawn((terrain, textures));
    game.camera(Vec3::new(0.0, 170.0, 1.0), Vec3::ZERO);
    let from_the_north_east = Transform::from_xyz(1.0, 0.8, -1.0).looking_at(Vec3::ZERO, Dir3::Y);
    game.spawn((DirectionalLight { illuminance: 3000.0, ..default() }, from_the_north_east));
    let shot = game.picture("normal_maps");
    let [west, level, north] = [0.26, 0.5, 0.74].map(|x| shot.around(x, 0.5).x);
    assert!(west + 20.0 < level && level + 8.0 < north, "{west} {level} {north}");

    game.world().get_mut::<Terrain>(land).unwrap().layers.pop();
    assert!(is_green(game.picture("unpainted").around(0.74, 0.5)));
}

fn red_oak() -> Terrain {
    let oak = PlantKind::new("oak", PlantForm::Broadleaf).color(Rgb(200, 20, 20)).abundance(0.0);
    meadow().vegetation(Vegetation::of([oak])).layer(Stroke::place("oak", [0.0, 0.0]))
}

fn red_pixels(shot: &crate::game::Shot) -> usize {
    shot.0.pixels().iter().filter(|Rgb(red, green, _)| u32::from(*red) > u32::from(*green) * 3 / 2 + 10).count()
}

/// Its picture is 30 m high at the tree, from any distance.
fn watch_the_tree(game: &mut Game, distance: f32) -> Entity {
    let camera = game.camera(Vec3::new(0.0, 9.0, distance), Vec3::Y * 9.0);
    let lens = PerspectiveProjection { fov: 2.0 * (15.0 / distance).atan(), ..default() };
    game.world().entity_mut(camera).insert((Projection::from(lens), Sky::default()));
    camera
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_tree_is_about_as_large_at_every_level_of_detail_and_in_every_way_of_rendering() {
    type SetUp = fn(&mut EntityWorldMut);
    let size = |name: &str, distance: f32, change: SetUp| {
        let mut game = Game::new();
        if name == "deferred" {
            game.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
        }
        game.spawn(red_oak());
        let camera = watch_the_tree(&mut game, distance);
        change(&mut game.world().entity_mut(camera));
        red_pixels(&game.picture(&format!("tree_{name}"))) as f32
    };
    let near = size("full", 28.0, |_| {});
    // At 6 pixels to the metre, an ellipse of 13 m by 14 m has 5,100.
    assert!((2500.0..6000.0).contains(&near), "{near}");
    let others: [(&str, f32, SetUp); 5] = [
        ("reduced", 80.0, |_| {}),
        ("impostor", 190.0, |_| {}),
        ("multisampled", 28.0, |camera| _ = camera.insert(Msaa::Sample4)),
        ("occluded", 28.0, |camera| {
            _ = camera.insert((TemporalAntiAliasing::default(), ScreenSpaceAmbientOcclusion::default()))
        }),
        ("deferred", 28.0, |camera| _ = camera.insert((DepthPrepass, DeferredPrepass))),
    ];
    for (name, distance, change) in others {
        let found = size(name, distance, change);
        assert!((0.7..1.3).contains(&(found / near)), "{name}: {found} against {near}");
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_tree_sways_gives_way_to_a_games_model_and_goes_when_it_is_felled() {
    #[derive(Component, Clone)]
    struct Own;

    let mut game = Game::new();
    let land = game.spawn(red_oak());
    watch_the_tree(&mut game, 28.0);
    for (wind, sways) in [(0.0, false), (10.0, true)] {
        game.world().resource_mut::<LandformSettings>().wind = Vec2::X * wind;
        assert_eq!(game.picture("wind").0 != game.picture("wind").0, sways);
    }

    game.world()
        .entity_mut(land)
        .insert(PlantModels::default().model("oak", (Own, Transform::from_xyz(0.0, 2.0, 0.0))));
    assert_eq!(red_pixels(&game.picture("own_model")), 0);
    let mut own = game.world().query_filtered::<&GlobalTransform, With<Own>>();
    assert_eq!(own.single(game.world()).unwrap().translation(), Vec3::Y * 2.0);

    game.world().get_mut::<Terrain>(land).unwrap().layers.push(Stroke::clear([[0.0, 0.0]], 1.0).into());
    game.settle();
    let mut pieces = game.world().query::<&Piece>();
    assert!(!pieces.iter(game.world()).any(|piece| matches!(piece.kind, PieceKind::Plants(_))));
    assert_eq!(own.iter(game.world()).count(), 0);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_tunnel_is_dark_and_has_a_roof() {
    let mut game = Game::new();
    let ridge = Terrain::from_fn(|at| (0.8 * (120.0 - at.x.abs())).max(0.0)).size(800.0).resolution(257);
    let ends = [-380.0, 380.0].map(|x| RoadPoint::from([x, 0.0]).height(0.0));
    game.spawn((ridge, children![Road::through(ends).width(8.0).max_grade(0.001).markings(Markings::Bare)]));
    let camera = game.camera(Vec3::new(-300.0, 2.0, 0.0), Vec3::new(0.0, 2.0, 0.0));
    game.world().entity_mut(camera).insert(Sky::default());
    let outside = game.picture("before_tunnel").around(0.5, 0.9);
    game.world().get_mut::<Transform>(camera).unwrap().translation.x = -50.0;
    let inside = game.picture("in_tunnel");
    assert!(inside.around(0.5, 0.9).z < 0.5 * outside.z, "{} against {outside}", inside.around(0.5, 0.9));
    assert!(inside.around(0.3, 0.05).z < 70.0, "the sky shows through the roof");
}
