//! Streamed worlds in an app with no renderer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::prelude::*;
use bevy_landform::plugin::{LaidGround, LandformSettings, Piece, PieceKind, TerrainViewer, Workload};
use bevy_landform::prelude::*;
use bevy_landform::terrain::ChunkId;

use crate::support::{
    Builds, app, chunks, edit, height_at, hill, pieces, run_until, settle, status, straight_road, world_vertices,
};

fn ripples(x: f64, y: f64) -> f64 {
    3.0 * (x / 31.0).sin() * (y / 23.0).cos()
}

pub fn world() -> Terrain {
    Terrain::from_fn(|at| ripples(at.x, at.y)).size(65_536.0).streamed(1.0)
}

fn viewer(at: Vec3) -> impl Bundle {
    (TerrainViewer::new(300.0, 1.0), Transform::from_translation(at))
}

fn chunk_ids(app: &mut App) -> Vec<ChunkId> {
    let mut pieces = app.world_mut().query::<&Piece>();
    let id = |piece: &Piece| if let PieceKind::Chunk(id) = piece.kind { Some(id) } else { None };
    let mut ids: Vec<ChunkId> = pieces.iter(app.world()).filter_map(id).collect();
    ids.sort();
    ids
}

fn finest(app: &mut App) -> Vec<Entity> {
    pieces(app, |kind| matches!(kind, PieceKind::Chunk(id) if id.lod == 0)).into_iter().collect()
}

#[test]
fn coarse_ground_comes_first_and_fine_ground_follows_the_viewer_within_its_budget() {
    let mut app = app();
    app.world_mut().resource_mut::<LandformSettings>().tile_budget = 500_000;
    let land = app.world_mut().spawn(world()).id();
    let eye = app.world_mut().spawn(viewer(Vec3::new(-9000.0, 5.0, 200.0))).id();
    run_until(&mut app, |world| world.resource::<Workload>().is_built());
    assert!(finest(&mut app).is_empty() && !chunks(&mut app).is_empty());
    // Nothing is loaded there.
    assert_eq!(height_at(&mut app, 30_001.0, 77.0), Some(ripples(30_001.0, -77.0) as f32));

    let far = Vec3::new(30_000.0, 5.0, -20_000.0);
    edit(&mut app, eye, |transform: &mut Transform| transform.translation = far);
    settle(&mut app);
    let fine = finest(&mut app);
    assert!(!fine.is_empty() && fine.iter().all(|chunk| world_vertices(&app, *chunk)[0].distance(far) < 400.0));
    assert!(app.world().get::<LaidGround>(land).unwrap().chunk_tree().tile_bytes() <= 500_000);

    let mut fresh = crate::support::app();
    fresh.world_mut().spawn(world());
    fresh.world_mut().spawn(viewer(far));
    settle(&mut fresh);
    assert_eq!(chunk_ids(&mut app), chunk_ids(&mut fresh));
}

#[test]
fn moving_the_terrain_under_the_player_rebuilds_nothing_and_keeps_millimetres() {
    let mut app = app();
    let land = app.world_mut().spawn((world().streamed(0.7), Transform::from_xyz(-30_000.0, 0.0, 0.0))).id();
    let eye = app.world_mut().spawn(viewer(Vec3::Y * 5.0)).id();
    settle(&mut app);
    let before = pieces(&mut app, |_| true);
    for _ in 0..20 {
        for entity in [land, eye] {
            edit(&mut app, entity, |transform: &mut Transform| transform.translation.x -= 0.25);
        }
        app.update();
    }
    settle(&mut app);
    assert!(pieces(&mut app, |_| true) == before && app.world().resource::<Builds>().0[&land] == 1);
    for chunk in finest(&mut app) {
        for vertex in world_vertices(&app, chunk) {
            // In the terrain's own space, f32 would put it up to a millimetre aside, and so 1e-4 off in height.
            let expected = ripples(f64::from(vertex.x) + 30_005.0, (-vertex.z).into());
            assert!((f64::from(vertex.y) - expected).abs() < 1e-5, "{vertex} is not at {expected}");
        }
    }
}

#[test]
fn a_place_is_ready_once_its_meshes_are_fine() {
    let mut app = app();
    app.world_mut().spawn(world().endless());
    let place = app.world_mut().spawn((viewer(Vec3::new(2.0e5, 5.0, 0.0)), NeedsGround::default())).id();
    for x in [2.0e5, -7.0e4] {
        edit(&mut app, place, |transform: &mut Transform| transform.translation.x = x);
        app.update();
        assert!(app.world().get::<GroundReady>(place).is_none());
        run_until(&mut app, |world| world.get::<GroundReady>(place).is_some());
        assert!(finest(&mut app).iter().any(|chunk| (world_vertices(&app, *chunk)[0].x - x).abs() < 65.0));
    }
}

#[test]
fn a_crater_far_from_a_road_leaves_the_road_as_it_is() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0).resolution(513)).id();
    let road = app.world_mut().spawn((straight_road(), ChildOf(land))).id();
    let mut after_crater = |at: [f64; 2]| {
        edit(&mut app, land, |terrain: &mut Terrain| terrain.layers.push(Stroke::lower([at], 20.0, 9.0).into()));
        settle(&mut app);
        Arc::clone(app.world().get::<bevy_landform::plugin::LaidRoad>(road).unwrap())
    };
    let [first, second, third] = [[200.0, -300.0], [250.0, -300.0], [250.0, 100.0]].map(&mut after_crater);
    assert!(Arc::ptr_eq(&first, &second));
    assert!(third.pose_at(650.0, 0).position.z < second.pose_at(650.0, 0).position.z);
}

#[test]
fn levels_of_detail_go_on_during_a_long_build() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0).resolution(513)).id();
    let eye = app.world_mut().spawn(viewer(Vec3::Y * 1e6)).id();
    settle(&mut app);
    let is_held = Arc::new(AtomicBool::new(true));
    let gate = is_held.clone();
    // It keeps one of the plugin's threads until it is let go.
    let slow = Terrain::from_fn(move |at| {
        while at == bevy::math::DVec2::ZERO && gate.load(Relaxed) {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        7.0
    });
    app.world_mut().entity_mut(land).insert(slow.resolution(9));
    app.update();
    edit(&mut app, eye, |transform: &mut Transform| transform.translation.y = 90.0);
    run_until(&mut app, |world| world.query::<&Piece>().iter(world).count() > 4);
    assert_eq!((status(&app, land), height_at(&mut app, 0.0, 0.0)), (BuildStatus::Building, Some(80.0)));

    is_held.store(false, Relaxed);
    settle(&mut app);
    assert_eq!((status(&app, land), height_at(&mut app, 0.0, 0.0)), (BuildStatus::Ready, Some(7.0)));
}

#[test]
fn a_function_that_fails_far_out_is_reported() {
    let mut app = app();
    let land = app.world_mut().spawn(Terrain::from_fn(|at| (1e5 - at.x).sqrt()).endless()).id();
    let eye = app.world_mut().spawn(viewer(Vec3::Y * 400.0)).id();
    settle(&mut app);
    assert_eq!(status(&app, land), BuildStatus::Ready);
    edit(&mut app, eye, |transform: &mut Transform| transform.translation.x = 1e5);
    settle(&mut app);
    assert!(matches!(status(&app, land), BuildStatus::Failed(error) if error.to_string().contains("NaN")));
}

#[test]
fn a_place_waits_for_an_edit_under_way_and_is_then_ready_once() {
    #[derive(Resource, Default)]
    struct Heights(Vec<Option<f32>>);

    let mut app = app();
    app.init_resource::<Heights>();
    let land = app.world_mut().spawn(hill(80.0)).id();
    settle(&mut app);
    app.world_mut().entity_mut(land).insert(hill(55.0));
    let note = |_: On<Add, GroundReady>, ground: Ground, mut heights: ResMut<Heights>| {
        heights.0.push(ground.height_at(Vec2::ZERO));
    };
    app.world_mut().spawn(NeedsGround::default()).observe(note);
    settle(&mut app);
    app.world_mut().spawn(hill(10.0));
    settle(&mut app);
    assert_eq!(app.world().resource::<Heights>().0, [Some(55.0)]);
}
