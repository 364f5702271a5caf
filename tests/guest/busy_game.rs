//! One game that asks for everything at once.

use avian3d::prelude::*;
use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, ScalingMode, SubCameraView, Viewport};
use bevy::ecs::entity::EntityHashMap;
use bevy::pbr::ScreenSpaceAmbientOcclusion;
use bevy::prelude::*;
use bevy::render::render_resource::{BlendState, TextureFormat};
use bevy::world_serialization::DynamicWorldBuilder;
use bevy::world_serialization::serde::WorldDeserializer;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use bevy_landform::io::{CoordinateSystem, write_heights};
use bevy_landform::plugin::{Generated, Piece};
use bevy_landform::prelude::*;
use serde::de::DeserializeSeed;

use crate::game::{Game, is_blue, is_green};
use crate::materials::picture;

const SCREEN: UVec2 = UVec2::new(960, 540);
const GROUND_LAYER: u32 = 0b10;
const BALL_LAYER: u32 = 0b100;
/// In UTM zone 32, the middle of the valley is at 9° east and 46° north.
const TRACK: &str = r#"<gpx><trk><trkseg>
    <trkpt lon="9.000" lat="45.996"/><trkpt lon="9.001" lat="45.9985"/><trkpt lon="8.999" lat="46.001"/><trkpt lon="9.002" lat="46.004"/>
</trkseg></trk></gpx>"#;

fn write_assets(folder: &std::path::Path) {
    let valley = Terrain::fractal([[150, 60, 170], [110, 30, 90], [70, 10, 0]]).size(1200.0).resolution(257);
    let valley = valley.center([500_000.0, 5_094_047.0]).build().unwrap();
    write_heights(folder.join("valley.tif"), valley.heights(), Some(&CoordinateSystem::epsg(32632))).unwrap();
    std::fs::write(folder.join("track.gpx"), TRACK).unwrap();
}

fn show_score(mut contexts: EguiContexts) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let banner = egui::Frame::new().fill(egui::Color32::RED).inner_margin(20.0);
    egui::Area::new("score".into()).fixed_pos([10.0, 10.0]).fade_in(false).show(context, |ui| {
        banner.show(ui, |ui| ui.colored_label(egui::Color32::WHITE, "Lap 1 of 3"));
    });
}

fn within(corner: UVec2, size: UVec2, order: isize) -> Camera {
    let viewport = Viewport { physical_position: corner, physical_size: size, ..default() };
    Camera { viewport: Some(viewport), order, ..default() }
}

/// Saves the terrain with its road as text, despawns them, and loads them again.
fn save_and_load(game: &mut Game, land: Entity) {
    let world = game.world();
    let children = world.get::<Children>(land).unwrap().iter().filter(|child| world.get::<Generated>(*child).is_none());
    let registry = world.resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let scene = DynamicWorldBuilder::from_world(world, &registry)
        // Avian's own working state, and pictures that have no file.
        .deny_component::<RigidBodyColliders>()
        .deny_component::<TerrainTextures>()
        .extract_entities(children.chain([land]))
        .build();
    let text = scene.serialize(&registry).unwrap();
    world.despawn(land);

    let mut server = world.resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry, load_from_path: &mut server };
    let scene = reader.deserialize(&mut ron::Deserializer::from_str(&text).unwrap()).unwrap();
    scene.write_to_world_with(world, &mut EntityHashMap::default(), &registry).unwrap();
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_busy_game_shows_its_land() {
    let (sources, processed) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    write_assets(sources.path());
    let assets = AssetPlugin {
        file_path: sources.path().to_str().unwrap().into(),
        processed_file_path: processed.path().to_str().unwrap().into(),
        mode: AssetMode::Processed,
        use_asset_processor_override: Some(true),
        ..default()
    };
    let own_panel = |app: &mut App| _ = app.add_systems(EguiPrimaryContextPass, show_score);
    let mut game = Game::with(SCREEN, assets, (EguiPlugin::default(), PhysicsPlugins::default(), own_panel));

    let server = game.world().resource::<AssetServer>().clone();
    let valley = FromFile::new(server.load("valley.tif")).then(|land: Terrain| land.water(12.0));
    let track = FromFile::<Road>::new(server.load("track.gpx"));
    let land = game.spawn((valley, Solid, CollisionLayers::new(GROUND_LAYER, BALL_LAYER), children![track]));
    game.settle();
    let count_pieces = |game: &mut Game| game.world().query::<&Piece>().iter(game.world()).count();
    let pieces = count_pieces(&mut game);

    save_and_load(&mut game, land);
    let ball = |layer: u32| {
        let body = (RigidBody::Dynamic, Collider::sphere(1.0), LockedAxes::ALL_LOCKED.unlock_translation_y());
        (body, CollisionLayers::new(layer, GROUND_LAYER), Transform::from_xyz(-50.0, 70.0, 0.0), WaitForGround)
    };
    let (caught, let_through) = (game.spawn(ball(BALL_LAYER)), game.spawn(ball(0b1000)));
    game.settle();
    game.run(120);
    assert_eq!(count_pieces(&mut game), pieces);
    let mut height_of = |ball| game.world().get::<Transform>(ball).unwrap().translation.y;
    assert!((10.0..70.0).contains(&height_of(caught)) && height_of(let_through) < -50.0);

    // Only now do the game's cameras arrive.
    let land = game.world().query_filtered::<Entity, With<Terrain>>().single(game.world()).unwrap();
    let rock = picture(64, TextureFormat::Rgba8UnormSrgb, |x, y| [110 + (x * y % 40) as u8, 100, 90, 255]);
    let rock = game.world().resource_mut::<Assets<Image>>().add(rock);
    game.world().entity_mut(land).insert(TerrainTextures::default().rock(rock));
    let start =
        game.world().run_system_cached(|roads: Roads| roads.pose_at(roads.iter().next()?, 200.0, 1)).unwrap().unwrap();
    let half = UVec2::new(SCREEN.x / 2, SCREEN.y);
    let effects = (Sky::default(), TemporalAntiAliasing::default(), ScreenSpaceAmbientOcclusion::default());

    let eye = start.position + Vec3::Y * 2.5;
    let driver = game.camera(eye, eye + *start.forward);
    // Bevy's TAA squeezes the picture of a camera that has a viewport. So this one draws the whole screen, with its
    // view centred on the left half, and the next camera covers the right.
    let off_center = SubCameraView { full_size: half, offset: Vec2::ZERO, size: SCREEN };
    game.world().entity_mut(driver).insert((Camera { sub_camera_view: Some(off_center), ..default() }, effects));
    let own_fog =
        DistanceFog { color: Color::srgb(0.9, 0.8, 0.7), falloff: FogFalloff::from_visibility(30_000.0), ..default() };
    let pilot = game.camera(Vec3::new(350.0, 260.0, 900.0), Vec3::new(0.0, 90.0, 0.0));
    game.world().entity_mut(pilot).insert((within(half.with_y(0), half, 1), Sky::default(), own_fog));
    let map = game.camera(Vec3::new(0.0, 600.0, 0.1), Vec3::ZERO);
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: 1400.0 };
    let lens = Projection::from(OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() });
    game.world().entity_mut(map).insert((within(UVec2::new(790, 10), UVec2::splat(160), 2), lens, bevy::camera::Hdr));
    let over =
        CameraOutputMode::Write { blend_state: Some(BlendState::ALPHA_BLENDING), clear_color: ClearColorConfig::None };
    let hud = Camera { order: 3, clear_color: Color::NONE.into(), output_mode: over, ..default() };
    game.spawn((Camera2d, hud, game.on_screen(), RenderLayers::layer(1)));

    let shot = game.picture("busy_game");
    let asphalt = shot.around(0.27, 0.9);
    assert!(asphalt.max_element() - asphalt.min_element() < 20.0 && asphalt.x < 140.0, "{asphalt}");
    assert!(is_green(shot.around(0.7, 0.7)) && is_green(shot.around(0.89, 0.17)));
    assert!(is_blue(shot.around(0.25, 0.05)) || is_blue(shot.around(0.4, 0.1)));
    assert!(shot.around(0.828, 0.03).max_element() < 70.0, "the minimap has a sky");
    assert!(shot.around(0.02, 0.035).distance(Vec3::X * 255.0) < 10.0, "the game's panel is gone");
}
