//! Roads that find their own way, as components.

use bevy::prelude::*;
use bevy_landform::prelude::*;
use bevy_landform::road::Way;
use bevy_landform::{DVec2, Error};

use crate::support::{Builds, app, ask, edit, hill, settle, status};

#[test]
fn the_way_is_written_into_the_component_and_then_stays() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(150.0)).id();
    let request = Road::between([-400.0, 0.0], [0.0, 0.0]);
    let road = app.world_mut().spawn((request.clone(), ChildOf(land))).id();
    settle(&mut app);

    let found = app.world().get::<Road>(road).unwrap().clone();
    let without_bevy = Level::new(hill(150.0)).road(request).build().unwrap();
    assert_eq!(found, *without_bevy.roads()[0].description());
    assert!(found.routing.way == Way::Found && found.points.len() > 2);
    assert_eq!((status(&app, road), app.world().resource::<Builds>().0[&road]), (BuildStatus::Ready, 1));

    app.world_mut().entity_mut(land).insert(Terrain::from_fn(|_| 0.0).size(1000.0).resolution(129));
    settle(&mut app);
    assert_eq!(*app.world().get::<Road>(road).unwrap(), found);
    edit(&mut app, road, |road: &mut Road| *road = road.clone().routed());
    settle(&mut app);
    assert_eq!(app.world().get::<Road>(road).unwrap().points.len(), 2);
}

#[test]
fn a_moved_road_keeps_its_points_in_its_own_space() {
    let mut app = app();
    let land = app.world_mut().spawn(Terrain::from_fn(|_| 0.0).size(2000.0).resolution(129)).id();
    let square = [[-50.0, -20.0], [50.0, -20.0], [50.0, 200.0], [-50.0, 200.0]];
    let request = Road::between([-300.0, 0.0], [300.0, 0.0]).avoiding(square);
    let road = app.world_mut().spawn((request.clone(), Transform::from_xyz(100.0, 0.0, -500.0), ChildOf(land))).id();
    settle(&mut app);

    let found = app.world().get::<Road>(road).unwrap();
    assert!(found.points[0].waypoint.position.abs_diff_eq(DVec2::new(-300.0, 0.0), 1e-6));
    assert_eq!(found.routing.barred, request.routing.barred);
    let middle = ask::<Roads, _>(&mut app, move |roads| {
        roads.pose_at(road, roads.get(road).unwrap().plan_length() / 2.0, Lane::Center).unwrap().position
    });
    assert!((middle.x - 100.0).abs() < 10.0 && (-476.0..-450.0).contains(&middle.z), "{middle}");
}

#[test]
fn a_road_with_no_way_fails_alone_and_keeps_its_last() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(20.0)).id();
    let [trunk, branch] = [Road::between([-400.0, 0.0], [400.0, 0.0]), Road::branch_to([0.0, 300.0])]
        .map(|road| app.world_mut().spawn((road, ChildOf(land))).id());
    settle(&mut app);
    let junctions =
        move |app: &mut App| ask::<Roads, _>(app, move |roads| roads.get(trunk).unwrap().junctions().count());
    assert_eq!(junctions(&mut app), 1);

    app.world_mut().entity_mut(branch).insert(Road::between([0.0, 300.0], [0.0, 900.0]));
    for width in [7.0, 9.0] {
        edit(&mut app, trunk, |road: &mut Road| road.width = width);
        settle(&mut app);
        assert!(matches!(status(&app, branch), BuildStatus::Failed(Error::NoRoute { .. })));
        assert_eq!((status(&app, trunk), junctions(&mut app)), (BuildStatus::Ready, 1));
    }
}
