use std::f64::consts::TAU;

use bevy_landform::prelude::*;
use bevy_landform::road::RoadPose;

use crate::junctions::{east, on_a_slope};
use crate::spline::circle;
use crate::support::{assert_near, assert_refused};

#[test]
fn a_lap_is_longer_on_the_outside_by_a_full_turn() {
    let level = Level::default().road(Road::through(circle(100.0, 5)).closed()).build().unwrap();
    let lap = |leg| level.route(&[leg]).unwrap();
    assert_near(lap(Leg::new(0, 1)).length(), level.roads()[0].plan_length() + TAU * 2.0, 1e-6);
    assert_near(lap(Leg::new(0, 0).backwards()).length(), level.roads()[0].plan_length() - TAU * 2.0, 1e-6);
    assert!(lap(Leg::new(0, 0).backwards()).pose_at(0.0).forward.y < -0.99);
}

#[test]
fn a_route_is_smooth_and_even_through_junctions_and_stays_on_the_road() {
    let level = on_a_slope([
        east(),
        Road::through([[30.0, -200.0], [0.0, 0.0], [-60.0, 200.0]]),
        Road::through([[200.0, 120.0], [-33.0, 120.0]]).width(6.0),
    ]);
    let route = level.route(&[Leg::new(0, 1), Leg::new(1, 1), Leg::new(2, 0).backwards()]).unwrap();
    let poses: Vec<RoadPose> = route.spaced(0.25).unwrap().collect();
    assert!(
        poses[0].position.truncate().distance([-200.0, -2.0].into()) < 1e-9 && poses.last().unwrap().position.x > 199.0
    );
    for pair in poses.windows(2) {
        let step = pair[1].position - pair[0].position;
        assert_near(step.length(), 0.25, 1e-3);
        assert!(step.normalize().dot(pair[0].forward) > 0.998, "a kink at {}", pair[0].position);
        let is_under_it = |road: &std::sync::Arc<bevy_landform::road::BuiltRoad>| {
            road.locate(pair[0].position).is_some_and(|place| place.is_on_road() && place.height.abs() < 0.05)
        };
        assert!(level.roads().iter().any(is_under_it), "off the road at {}", pair[0].position);
    }
    assert_refused(level.route(&[Leg::new(0, 1), Leg::new(2, 1)]), "leg 1");
    assert_refused(level.route(&[Leg::new(1, 1), Leg::new(2, 1)]), "leg 1");
    assert_refused(level.route(&[Leg::new(3, 1)]), "does not have");
}

#[test]
fn props_keep_their_spacing_uphill_and_round_bends_and_leave_junctions_clear() {
    // The parameter of the classic spline runs very unevenly between these points.
    let uneven = Road::through([[-100.0, 0.0], [-95.0, 0.3], [105.0, 20.0], [110.0, 19.0]]);
    let uneven = on_a_slope([uneven.center_line(bevy_landform::curve::CenterLine::Classic)]);
    let posts = uneven.roads()[0].props(2.0, Lane::RightEdge(0.5)).unwrap();
    assert!(posts.len() > 100);
    posts.windows(2).for_each(|pair| assert_near(pair[0].position.distance(pair[1].position), 2.0, 2e-3));

    let tee = on_a_slope([east(), Road::through([[0.0, 0.0], [0.0, 100.0]])]);
    assert!(tee.roads()[0].props(2.0, Lane::LeftEdge(0.5)).unwrap().iter().all(|post| post.position.x.abs() > 10.0));
    assert_refused(tee.roads()[0].props(0.0, Lane::Center), "spacing");
}
