//! Networks of roads in an app with no renderer.

use std::collections::HashSet;
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_landform::plugin::{Following, LaidRoad, Piece, PieceKind, TerrainViewer};
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;

use crate::streaming::world;
use crate::support::{app, ask, edit, hill, pieces, run_until, settle, status, straight_road, world_vertices};

fn spawn_on<const COUNT: usize>(app: &mut App, land: Entity, roads: [Road; COUNT]) -> [Entity; COUNT] {
    roads.map(|road| app.world_mut().spawn((road, ChildOf(land))).id())
}

fn pieces_of(app: &mut App, road: Entity, kind: PieceKind) -> HashSet<Entity> {
    let mut found = pieces(app, |own| own == kind);
    found.retain(|piece| app.world().get::<Piece>(*piece).unwrap().owner == road);
    found
}

#[test]
fn a_follower_drives_the_shortest_way_on_a_terrain_that_is_moved_and_turned() {
    let mut app = app();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(200)));
    let placed = Transform::from_xyz(50.0, 9.0, 0.0).with_rotation(Quat::from_rotation_y(1.0));
    let land = app.world_mut().spawn((hill(30.0), placed)).id();
    let side = Road::through([[0.0, 100.0], [0.0, 300.0]]).one_way().lanes(1);
    let [main, side] = spawn_on(&mut app, land, [straight_road(), side]);
    settle(&mut app);

    let [from, to] = [(main, 300.0, 1), (side, 150.0, 0)].map(|(road, along, lane)| {
        ask::<Roads, _>(&mut app, move |roads| roads.pose_at(road, along, lane).unwrap().position)
    });
    assert!(ask::<Roads, _>(&mut app, move |roads| roads.shortest_way(to, from)).is_err());
    let turns = ask::<Roads, _>(&mut app, move |roads| roads.turns(&roads.lanes(main)[0]));
    assert_eq!(turns.iter().map(|turn| turn.into.road).collect::<Vec<_>>(), [side]);

    let legs = ask::<Roads, _>(&mut app, move |roads| roads.shortest_way(from, to)).unwrap();
    let car = app.world_mut().spawn(Follower::along(legs, 20.0)).id();
    run_until(&mut app, |world| world.get::<Transform>(car).unwrap().translation.distance(to) < 0.01);
    let length = app.world().get::<Following>(car).unwrap().route().unwrap().length();
    assert!((length - 250.0).abs() < 4.0, "{length}");
}

#[test]
fn an_edit_takes_attached_roads_along_and_leaves_distant_ones_alone() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(30.0)).id();
    let side = Road::through([[0.0, 100.0], [0.0, 300.0]]).starts_on("main");
    let far = Road::through([[-400.0, -400.0], [400.0, -400.0]]);
    let [main, side, far] = spawn_on(&mut app, land, [straight_road().name("main"), side, far]);
    settle(&mut app);
    let laid_at = |app: &App| app.world().entity(far).get_change_ticks::<LaidRoad>().unwrap().changed;
    let before = (laid_at(&app), pieces_of(&mut app, far, PieceKind::Road(RoadPart::Surface)));

    app.world_mut().entity_mut(main).insert(Road::through([[-400.0, 40.0], [400.0, 40.0]]).name("main"));
    settle(&mut app);
    assert!((app.world().get::<LaidRoad>(side).unwrap().plan_length() - 260.0).abs() < 1e-6);
    assert_eq!(before, (laid_at(&app), pieces_of(&mut app, far, PieceKind::Road(RoadPart::Surface))));

    app.world_mut().despawn(side);
    let found = ask::<Roads, _>(&mut app, |roads| roads.locate(Vec3::new(0.0, 20.0, -250.0)).unwrap().road);
    assert_eq!(found, main);
}

#[test]
fn roads_that_are_refused_together_leave_the_others_standing() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(30.0)).id();
    let [good] = spawn_on(&mut app, land, [straight_road()]);
    settle(&mut app);
    let heap: [Road; 400] = std::array::from_fn(|number| Road::through([[0.0, 0.0], [40.0, 1e-3 * number as f64]]));
    let heap = spawn_on(&mut app, land, heap);
    settle(&mut app);
    assert!(
        matches!(status(&app, heap[0]), BuildStatus::Failed(error) if error.to_string().contains("over one place"))
    );
    assert_eq!(status(&app, good), BuildStatus::Ready);
    assert_eq!(pieces(&mut app, |kind| kind == PieceKind::Road(RoadPart::Surface)).len(), 1);
}

#[test]
fn on_a_streamed_terrain_a_road_comes_by_the_tile_with_more_of_it_near_the_viewer() {
    let mut app = app();
    let land = app.world_mut().spawn(world()).id();
    let [road] = spawn_on(&mut app, land, [Road::through([[-12_000.0, 700.0], [12_000.0, 700.0]])]);
    // At this size an 8 m road is 4 pixels wide 550 m away, and 0.6 at 3,660 m.
    let eye = app.world_mut().spawn((TerrainViewer::new(300.0, 1.0), Transform::IDENTITY)).id();
    for east in [-9000.0, 8000.0] {
        edit(&mut app, eye, |eye: &mut Transform| eye.translation = Vec3::new(east, 20.0, -700.0));
        settle(&mut app);
        for (part, reach) in [(RoadPart::Surface, 3660.0), (RoadPart::Shoulders, 550.0)] {
            let tiles = pieces_of(&mut app, road, PieceKind::Road(part));
            let mut eastings: Vec<f32> = Vec::new();
            for vertex in tiles.into_iter().flat_map(|tile| world_vertices(&app, tile)) {
                assert!((vertex.z + 700.0).abs() < 8.0);
                eastings.push(vertex.x - east);
            }
            eastings.sort_by(f32::total_cmp);
            assert!(eastings.windows(2).all(|pair| pair[1] - pair[0] <= 8.01), "{part:?} has a gap");
            for furthest in [-eastings[0], eastings[eastings.len() - 1]] {
                assert!((0.8 * reach..1.25 * reach + 520.0).contains(&furthest), "{part:?} reaches {furthest}");
            }
        }
    }
}

#[cfg(feature = "avian")]
#[test]
fn its_colliders_are_only_round_what_needs_ground() {
    let mut app = app();
    let land = app.world_mut().spawn((world(), Solid)).id();
    let [road] = spawn_on(&mut app, land, [Road::through([[-12_000.0, 700.0], [12_000.0, 700.0]])]);
    app.world_mut().spawn((NeedsGround::default(), Transform::from_xyz(5400.0, 0.0, -700.0)));
    settle(&mut app);
    let colliders = pieces_of(&mut app, road, PieceKind::RoadCollider);
    let corner = |piece: &Entity| app.world().get::<GlobalTransform>(*piece).unwrap().translation().x;
    assert!(colliders.iter().any(|piece| corner(piece) == 5120.0) && colliders.len() <= 3, "{}", colliders.len());
}
