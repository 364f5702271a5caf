use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_landform::plugin::Following;
use bevy_landform::prelude::*;

use crate::support::{app, ask, edit, hill, run_until, settle, straight_road};

#[test]
fn a_follower_keeps_its_speed_over_hills_and_through_a_junction() {
    let mut app = app();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(50)));
    let land = app
        .world_mut()
        .spawn((hill(30.0), Transform::from_xyz(50.0, 9.0, 0.0).with_rotation(Quat::from_rotation_y(1.0))))
        .id();
    let [main, side] = [straight_road(), Road::through([[0.0, 100.0], [40.0, 300.0]])]
        .map(|road| app.world_mut().spawn((road, ChildOf(land))).id());
    let garage = app.world_mut().spawn(Transform::from_xyz(-7.0, 3.0, 1.0)).id();
    let car =
        app.world_mut().spawn((Follower::along([Leg::new(main, 1), Leg::new(side, 1)], 20.0), ChildOf(garage))).id();
    settle(&mut app);
    run_until(&mut app, |world| world.get::<Following>(car).unwrap().route().is_some());

    edit(&mut app, car, |follower: &mut Follower| follower.traveled = 0.0);
    let mut drive = || {
        app.update();
        *app.world().get::<GlobalTransform>(car).unwrap()
    };
    let track: Vec<GlobalTransform> = (0..700).map(|_| drive()).collect();
    for pair in track[..550].windows(2) {
        let step = pair[1].translation() - pair[0].translation();
        assert!((step.length() - 1.0).abs() < 2e-3 && pair[0].forward().dot(step) > 0.99, "{step}");
    }
    let end = ask::<Roads, _>(&mut app, move |roads| roads.pose_at(side, 1e9, 1).unwrap().position);
    assert!(track[699].translation().distance(end) < 1e-3);
}

#[derive(Component, Clone)]
struct Post;

#[test]
fn props_follow_their_road() {
    let mut app = app();
    let road = app.world_mut().spawn((straight_road(), children![Props::new(2.0, Lane::LeftEdge(1.0), Post)])).id();
    let posts = |world: &mut World| {
        world
            .query_filtered::<&GlobalTransform, With<Post>>()
            .iter(world)
            .map(GlobalTransform::translation)
            .collect::<Vec<_>>()
    };
    run_until(&mut app, |world| posts(world).len() == 401);
    assert!(
        posts(app.world_mut())
            .iter()
            .all(|post| post.z == -105.0 && (post.x / 2.0 - (post.x / 2.0).round()).abs() < 1e-4)
    );
    app.world_mut().entity_mut(road).insert(Road::through([[0.0, 0.0], [0.0, 20.0]]));
    run_until(&mut app, |world| posts(world).len() == 11);
    assert!(posts(app.world_mut()).iter().all(|post| (post.x + 5.0).abs() < 1e-5));
    app.world_mut().despawn(road);
    assert!(posts(app.world_mut()).is_empty());
}

#[test]
fn props_stand_plumb_on_a_slope_unless_they_lean() {
    let plumb = || Props::new(50.0, 0, Post);
    for (props, up) in [(plumb(), Vec3::Y), (plumb().leaning(), Vec3::new(-0.1, 1.0, 0.0).normalize())] {
        let mut app = app();
        let ramp = Road::through([RoadPoint::new([0.0, 0.0]).height(0.0), RoadPoint::new([120.0, 0.0]).height(12.0)]);
        app.world_mut().spawn((ramp, children![props]));
        let ups = |world: &mut World| {
            world
                .query_filtered::<&GlobalTransform, With<Post>>()
                .iter(world)
                .map(|post| *post.up())
                .collect::<Vec<_>>()
        };
        run_until(&mut app, |world| ups(world).len() == 3);
        let found = ups(app.world_mut());
        assert!(found.iter().all(|found| found.distance(up) < 1e-3), "{found:?}");
    }
}

#[test]
fn the_arms_of_a_junction_lead_to_their_roads() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(30.0)).id();
    let [_, main, side] = [
        Road::through([[-300.0, -300.0], [300.0, -300.0]]),
        straight_road(),
        Road::through([[0.0, 100.0], [40.0, 300.0]]),
    ]
    .map(|road| app.world_mut().spawn((road, ChildOf(land))).id());
    settle(&mut app);
    let reached = ask::<Roads, _>(&mut app, move |roads| {
        let junction = roads.get(side).unwrap().junctions().next().unwrap();
        junction.arms().iter().map(|arm| roads.road_of(side, arm).unwrap()).collect::<Vec<_>>()
    });
    let arms_of = |road| reached.iter().filter(|found| **found == road).count();
    assert_eq!([reached.len(), arms_of(main), arms_of(side)], [3, 2, 1]);
}
