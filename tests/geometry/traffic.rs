use std::f64::consts::FRAC_PI_2;

use bevy_landform::curve::CenterLine;
use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::{DrivingSide, Route};
use bevy_landform::{DVec2, DVec3};

use crate::junctions::{east, on_a_slope};
use crate::spline::circle;
use crate::support::{assert_near, assert_refused};

fn way(level: &BuiltLevel, from: [f64; 2], to: [f64; 2]) -> bevy_landform::Result<Route> {
    level.route(&level.lane_graph().shortest_way(DVec2::from(from).extend(0.0), DVec2::from(to).extend(0.0))?)
}

#[track_caller]
fn assert_drivable(level: &BuiltLevel, route: &Route) {
    let poses: Vec<_> = route.spaced(0.5).unwrap().collect();
    for pair in poses.windows(2) {
        let (_, place) = level.locate(pair[0].position).unwrap();
        assert!(place.is_on_road() && place.height.abs() < 0.1, "off the road at {}", pair[0].position);
        assert!(pair[0].forward.dot(pair[1].forward) > 0.95, "a kink at {}", pair[0].position);
    }
}

#[test]
fn lanes_are_shared_out_by_direction_and_driving_side() {
    let road = east().lanes_each_way(2, 1);
    assert_eq!([road.lanes_going(false), road.lanes_going(true)], [vec![2, 1], vec![0]]);
    let road = road.driving_side(DrivingSide::Left);
    assert_eq!([road.lanes_going(false), road.lanes_going(true)], [vec![0, 1], vec![2]]);
    assert_eq!(road.one_way().lanes_going(true), [0; 0]);
    assert_eq!(east().lanes(1).lanes_going(true), [0]);
}

#[test]
fn traffic_turns_from_the_lane_on_that_side() {
    let level = on_a_slope([east().lanes_each_way(2, 2).width(14.0), Road::through([[0.0, -200.0], [0.0, 200.0]])]);
    for (lane, angle, backwards) in [(3, -FRAC_PI_2, true), (2, FRAC_PI_2, false)] {
        let turns = level.lane_graph().turns(&Leg::new(0, lane));
        assert_eq!(turns.len(), 1);
        assert_near(turns[0].angle, angle, 1e-6);
        assert_near(turns[0].distance, 200.0, 0.01);
        assert_eq!((turns[0].into.road, turns[0].into.backwards), (1, backwards));
        assert_drivable(&level, &level.route(&[Leg::new(0, lane), turns[0].into]).unwrap());
    }
}

#[test]
fn the_shortest_way_goes_round_a_block_rather_than_against_a_one_way_street() {
    let street = |from: [f64; 2], to: [f64; 2]| Road::through([from, to]);
    let block = |top: Road| {
        let sides = [street([0.0, 0.0], [0.0, -100.0]), street([100.0, 0.0], [100.0, -100.0])];
        let arms = [street([-100.0, 0.0], [0.0, 0.0]), street([100.0, 0.0], [200.0, 0.0])];
        on_a_slope([top, street([0.0, -100.0], [100.0, -100.0])].into_iter().chain(sides).chain(arms))
    };
    let level = block(street([100.0, 0.0], [0.0, 0.0]).one_way());
    assert_near(way(&level, [180.0, 0.0], [-80.0, 0.0]).unwrap().length(), 260.0, 3.0);
    let round = way(&level, [-80.0, 0.0], [180.0, 0.0]).unwrap();
    // Each of its four corners is cut by a few metres.
    assert!((440.0..463.0).contains(&round.length()), "{}", round.length());
    assert_drivable(&level, &round);
}

#[test]
fn an_overpass_is_no_way_from_one_road_to_the_other() {
    let level = on_a_slope([east().layer(1), Road::through([[0.0, -200.0], [0.0, 200.0]])]);
    assert_refused(way(&level, [-150.0, 0.0], [0.0, 150.0]), "no road leads");
    assert_refused(level.lane_graph().shortest_way(DVec3::NAN, DVec3::ZERO), "no road leads");
}

#[test]
fn a_roundabout_is_driven_the_way_that_it_goes() {
    let ring = Road::through(circle(25.0, 8)).closed().one_way().lanes(1).width(6.0);
    let arm = |way: DVec2| Road::through([way * 25.0, way * 200.0]).center_line(CenterLine::Polyline(0.9));
    let level = on_a_slope([ring, arm(DVec2::X), arm(DVec2::Y)]);
    let [quarter, three_quarters] = [[[150.0, 0.0], [0.0, 150.0]], [[0.0, 150.0], [150.0, 0.0]]].map(|[from, to]| {
        let route = way(&level, from, to).unwrap();
        assert_drivable(&level, &route);
        route.length()
    });
    assert_near(three_quarters - quarter, 2.0 * FRAC_PI_2 * 25.0, 8.0);
}
