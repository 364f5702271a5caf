use std::f64::consts::TAU;

use bevy_landform::DVec2;
use bevy_landform::curve::{CenterLine, PhSpline};
use bevy_landform::road::Road;
use proptest::prelude::*;

use crate::support::{assert_near, clicked_points, seeded, steps};

/// Points all round a circle, with gaps in these proportions.
fn uneven_circle(radius: f64, gaps: &[f64]) -> Vec<DVec2> {
    let total: f64 = gaps.iter().sum();
    let mut angle = 0.0;
    let mut points = Vec::new();
    for gap in gaps {
        points.push(DVec2::from_angle(angle) * radius);
        angle += TAU * gap / total;
    }
    points
}

fn line(road: Road) -> PhSpline {
    road.build(None).unwrap().plan().clone()
}

fn distance_to_polyline(points: &[DVec2], position: DVec2) -> f64 {
    let to_side = |side: &[DVec2]| {
        let along = (position - side[0]).dot(side[1] - side[0]) / side[0].distance_squared(side[1]);
        position.distance(side[0].lerp(side[1], along.clamp(0.0, 1.0)))
    };
    points.windows(2).map(to_side).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn uneven_points_of_a_circle_give_its_curvature(
        gaps in prop_oneof![prop::collection::vec(0.1..1.9f64, 8..13), prop::collection::vec(0.1..1.9f64, 13..=300)],
        closed: bool,
    ) {
        let road = Road::through(uneven_circle(400.0, &gaps));
        let plan = line(if closed { road.closed() } else { road });
        for fraction in steps(3000) {
            assert_near(400.0 * plan.at(fraction * plan.length()).curvature, 1.0, 0.02);
        }
    }

    #[test]
    fn forty_eight_of_them_give_its_length(gaps in prop::collection::vec(0.1..1.9f64, 48)) {
        assert_near(line(Road::through(uneven_circle(400.0, &gaps)).closed()).length(), TAU * 400.0, 0.02);
    }

    #[test]
    fn a_fair_line_passes_through_its_points_with_no_kink(points in clicked_points()) {
        let plan = line(Road::through(points.clone()));
        for pair in plan.segments().windows(2) {
            assert_near(pair[0].tangent(1.0).distance(pair[1].tangent(0.0)), 0.0, 1e-6);
        }
        for (point, distance) in points.iter().zip(plan.waypoint_distances()) {
            assert_near(plan.position_at(*distance).distance(*point), 0.0, 1e-6);
        }
    }

    #[test]
    fn a_street_stays_within_its_rounding_of_its_polyline(points in clicked_points()) {
        let plan = line(Road::through(points.clone()).center_line(CenterLine::Polyline(0.9)));
        for fraction in steps(2000) {
            prop_assert!(distance_to_polyline(&points, plan.position_at(fraction * plan.length())) <= 0.9);
        }
        for point in points {
            prop_assert!(plan.nearest(point).point.position.distance(point) <= 0.9 + 1e-6);
        }
    }
}
