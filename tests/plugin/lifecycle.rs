use bevy::prelude::*;
use bevy::reflect::GetPath;
use bevy_landform::plugin::{LaidGround, LaidRoad, LandformSettings, PieceKind, TerrainViewer, Workload};
use bevy_landform::prelude::*;

use crate::support::{Builds, app, chunks, edit, height_at, hill, pieces, settle, status, straight_road};

fn builds(app: &App, entity: Entity) -> usize {
    app.world().resource::<Builds>().0.get(&entity).copied().unwrap_or(0)
}

fn mesh_count(app: &App) -> usize {
    app.world().resource::<Assets<Mesh>>().len()
}

#[test]
fn a_terrain_is_built_after_the_frame_that_spawns_it() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    app.update();
    assert_eq!((status(&app, land), height_at(&mut app, 0.0, 0.0)), (BuildStatus::Building, None));
    settle(&mut app);
    assert_eq!((status(&app, land), builds(&app, land), chunks(&mut app).len()), (BuildStatus::Ready, 1, 4));
    // South is +Z.
    assert_eq!(
        [height_at(&mut app, 0.0, 0.0), height_at(&mut app, 0.0, 500.0), height_at(&mut app, 0.0, 501.0)],
        [Some(80.0), Some(20.0), None]
    );
}

#[test]
fn the_plugin_and_a_level_give_the_same_bits() {
    let mut app = app();
    let land = app.world_mut().spawn((hill(80.0), children![straight_road()])).id();
    settle(&mut app);
    let level = Level::new(hill(80.0)).road(straight_road()).build().unwrap();
    assert!(Some(app.world().get::<LaidGround>(land).unwrap().heights()) == level.heights());
}

#[test]
fn a_newer_edit_supersedes_a_running_build() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0).resolution(4097)).id();
    app.update();
    app.world_mut().entity_mut(land).insert(hill(55.0));
    while status(&app, land) == BuildStatus::Building {
        assert_eq!(height_at(&mut app, 0.0, 0.0), None, "the superseded build was shown");
        app.update();
    }
    assert_eq!((height_at(&mut app, 0.0, 0.0), builds(&app, land)), (Some(55.0), 1));
}

#[test]
fn an_edit_in_every_frame_still_shows_progress() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    let shown = (0..1_000_000).any(|seed| {
        edit(&mut app, land, |terrain: &mut Terrain| terrain.seed = seed);
        app.update();
        app.world().get::<LaidGround>(land).is_some()
    });
    assert!(shown);
}

#[test]
fn touching_a_description_without_changing_it_builds_nothing() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    settle(&mut app);
    edit(&mut app, land, |_: &mut Terrain| {});
    edit(&mut app, land, |transform: &mut Transform| transform.translation.x = 5.0);
    app.update();
    assert!(app.world().resource::<Workload>().is_idle());
}

#[test]
fn a_bad_description_keeps_the_last_good_mesh_and_stops_nothing_else() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    let road = app.world_mut().spawn((straight_road(), ChildOf(land))).id();
    settle(&mut app);
    let shown = pieces(&mut app, |_| true);
    app.world_mut().entity_mut(land).insert(hill(f64::NAN));
    edit(&mut app, road, |road: &mut Road| road.width = -1.0);
    settle(&mut app);
    assert!(matches!(status(&app, land), BuildStatus::Failed(error) if error.to_string().contains("NaN")));
    assert!(matches!(status(&app, road), BuildStatus::Failed(error) if error.to_string().contains("width")));
    assert_eq!(pieces(&mut app, |_| true), shown);

    app.world_mut().entity_mut(land).insert(hill(60.0));
    settle(&mut app);
    assert_eq!((status(&app, land), height_at(&mut app, 0.0, 0.0)), (BuildStatus::Ready, Some(60.0)));
    assert!(!pieces(&mut app, |kind| matches!(kind, PieceKind::Road(_))).is_empty());
}

#[test]
fn despawning_or_removing_frees_every_mesh() {
    for remove_only in [false, true] {
        let mut app = app();
        let land = app
            .world_mut()
            .spawn((hill(80.0).water(10.0), children![(straight_road(), children![OffsetPath::new(9.0)])]))
            .id();
        settle(&mut app);
        // Four chunks, the sides, the water, the surface, the shoulders and the path.
        assert_eq!(mesh_count(&app), 9);
        if remove_only {
            app.world_mut().entity_mut(land).remove::<Terrain>();
        } else {
            app.world_mut().despawn(land);
        }
        settle(&mut app);
        assert_eq!((mesh_count(&app), height_at(&mut app, 0.0, 0.0)), (if remove_only { 3 } else { 0 }, None));
    }
}

#[test]
fn despawning_in_the_middle_of_a_build_leaves_nothing() {
    let mut app = app();
    app.world_mut().resource_mut::<LandformSettings>().upload_budget = 1;
    let land = app.world_mut().spawn(hill(80.0).resolution(257)).id();
    while mesh_count(&app) < 2 {
        app.update();
    }
    assert!(chunks(&mut app).is_empty(), "some chunks were shown before the rest");
    app.world_mut().despawn(land);
    settle(&mut app);
    assert_eq!((mesh_count(&app), pieces(&mut app, |_| true).len()), (0, 0));
}

#[test]
fn a_road_leaves_no_trace_however_it_goes() {
    let leavings: [fn(EntityWorldMut); 3] =
        [|road| road.despawn(), |mut road| _ = road.remove::<Road>(), |mut road| _ = road.remove::<ChildOf>()];
    let bare = hill(80.0).build().unwrap();
    for leave in leavings {
        let mut app = app();
        let land = app.world_mut().spawn(hill(80.0)).id();
        let road = app.world_mut().spawn((straight_road(), ChildOf(land))).id();
        settle(&mut app);
        assert!(app.world().get::<LaidGround>(land).unwrap().heights() != bare.heights());
        leave(app.world_mut().entity_mut(road));
        settle(&mut app);
        assert!(app.world().get::<LaidGround>(land).unwrap().heights() == bare.heights());
    }
}

#[test]
fn a_local_edit_replaces_only_the_chunks_that_it_touches() {
    let mut app = app();
    let land = app.world_mut().spawn((hill(80.0).resolution(513), children![straight_road()])).id();
    settle(&mut app);
    let before = pieces(&mut app, |_| true);
    edit(&mut app, land, |terrain: &mut Terrain| {
        terrain.layers.push(Stroke::lower([[250.0, -250.0]], 3.0, 2.0).into())
    });
    settle(&mut app);
    let after = pieces(&mut app, |_| true);
    assert_eq!((after.len(), after.difference(&before).count()), (before.len(), 4));
}

#[test]
fn detail_follows_a_viewer() {
    let mut app = app();
    app.world_mut().spawn(hill(80.0).resolution(513).look(Look::default().sides(false)));
    let mut thumbnail = TerrainViewer::default();
    thumbnail.pixels = 200.0;
    let viewer = app.world_mut().spawn((thumbnail, Transform::from_xyz(0.0, 1e6, 0.0))).id();
    settle(&mut app);
    assert_eq!((chunks(&mut app).len(), mesh_count(&app)), (1, 1));
    edit(&mut app, viewer, |transform: &mut Transform| transform.translation = Vec3::new(-490.0, 10.0, -490.0));
    settle(&mut app);
    let finest_in = |app: &mut App, corner| {
        pieces(app, |kind| matches!(kind, PieceKind::Chunk(id) if (id.lod, id.row, id.column) == (0, corner, corner)))
            .len()
    };
    assert_eq!([finest_in(&mut app, 0), finest_in(&mut app, 7)], [1, 0]);
    assert_eq!(chunks(&mut app).len(), mesh_count(&app));
}

#[test]
fn an_inspector_can_edit_by_reflection() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    settle(&mut app);
    let registry = app.world().resource::<AppTypeRegistry>().clone();
    let component =
        registry.read().get_with_short_type_path("Terrain").unwrap().data::<ReflectComponent>().unwrap().clone();
    *component
        .reflect_mut(app.world_mut().entity_mut(land))
        .unwrap()
        .path_mut::<f64>("source.control.heights[1][1]")
        .unwrap() = 33.0;
    settle(&mut app);
    assert_eq!(height_at(&mut app, 0.0, 0.0), Some(33.0));
}

#[test]
fn queries_work_in_an_app_with_no_assets() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, LandformPlugin::default())).world_mut().spawn(hill(80.0));
    settle(&mut app);
    assert_eq!((height_at(&mut app, 0.0, 0.0), chunks(&mut app).len()), (Some(80.0), 0));
}

#[test]
fn clearing_the_children_clears_the_roads_and_keeps_the_ground() {
    let mut app = app();
    let land = app.world_mut().spawn((hill(80.0).resolution(257), children![straight_road()])).id();
    settle(&mut app);
    app.world_mut().entity_mut(land).despawn_related::<Children>();
    settle(&mut app);
    assert_eq!((chunks(&mut app).len(), mesh_count(&app)), (16, 17));
}

#[test]
fn an_observer_can_add_a_road_once_and_a_loading_screen_waits_for_it() {
    let mut app = app();
    let add_road = |built: On<Built>, mut commands: Commands| {
        if built.first {
            commands.spawn((straight_road(), ChildOf(built.entity)));
        }
    };
    let land = app.world_mut().spawn(hill(80.0)).observe(add_road).id();
    while !app.world().resource::<Workload>().is_built() {
        app.update();
    }
    assert_eq!((builds(&app, land), app.world_mut().query::<&Road>().iter(app.world()).count()), (2, 1));
}

#[test]
fn a_road_moved_to_another_terrain_is_not_claimed_by_a_late_build() {
    let mut app = app();
    let [old, new] =
        [hill(80.0).resolution(513), hill(0.0).resolution(9)].map(|terrain| app.world_mut().spawn(terrain).id());
    let road = app.world_mut().spawn((Road::through([[-50.0, 0.0], [50.0, 0.0]]), ChildOf(old))).id();
    app.world_mut().resource_mut::<LandformSettings>().upload_budget = 1;
    while mesh_count(&app) < 8 {
        app.update();
    }
    app.world_mut().entity_mut(road).insert(ChildOf(new));
    settle(&mut app);
    assert!(app.world().get::<LaidRoad>(road).unwrap().pose_at(50.0, 0).position.z < 20.0);
}
