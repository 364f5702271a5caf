use std::f64::consts::TAU;

use bevy_landform::DVec2;
use bevy_landform::curve::{PhQuintic, PhSpline, Waypoint};
use proptest::prelude::*;

use crate::support::{assert_near, assert_refused, clicked_points, seeded};

pub fn circle(radius: f64, points: u32) -> Vec<DVec2> {
    (0..points).map(|index| DVec2::from_angle(TAU * f64::from(index) / f64::from(points)) * radius).collect()
}

/// Three-point Gauss quadrature of the velocity's length, on eight panels.
fn length_by_quadrature(curve: &PhQuintic) -> f64 {
    let speed = |panel: u32, share: f64| curve.velocity((f64::from(panel) + share) / 8.0).length();
    let aside = 0.15f64.sqrt();
    (0..8)
        .map(|panel| 5.0 * speed(panel, 0.5 - aside) + 8.0 * speed(panel, 0.5) + 5.0 * speed(panel, 0.5 + aside))
        .sum::<f64>()
        / (18.0 * 8.0)
}

#[test]
fn points_on_a_circle_give_that_circle() {
    let ring = PhSpline::closed(circle(50.0, 24)).unwrap();
    assert_near(ring.length(), TAU * 50.0, 1e-3);
    // A C² spline's curvature is of second order: out by a twelfth of the squared angle of a span.
    assert_near(ring.tightest().curvature * 50.0, 1.0, (TAU / 24.0).powi(2) / 12.0);
    assert_near(ring.bounds().max.y, 50.0, 1e-9);
    assert_near(ring.nearest(DVec2::new(30.0, 0.0)).offset, -20.0, 1e-3);
    assert!(ring.position_at(ring.length() + 7.0).distance(ring.position_at(7.0)) < 1e-9);
}

#[test]
fn uneven_spacing_makes_no_loop_or_bulge() {
    let run = PhSpline::open([[0.0, 0.0], [5.0, 0.5], [205.0, 0.0], [210.0, 0.5]]).unwrap();
    assert!(run.length() < 211.0 && run.bounds().size().y < 6.0, "{} long, {:?}", run.length(), run.bounds());
}

#[test]
fn headings_corners_and_straights_are_kept() {
    let square = PhSpline::closed(
        [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]].map(|corner| Waypoint::new(corner).straight()),
    )
    .unwrap();
    assert_near(square.length(), 40.0, 1e-12);

    let points = [
        Waypoint::new([0.0, 0.0]).heading([0.0, 2.0]),
        Waypoint::new([50.0, 50.0]).straight(),
        Waypoint::new([150.0, 50.0]),
        Waypoint::new([200.0, 0.0]),
    ];
    let road = PhSpline::open(points).unwrap();
    assert!(road.at(0.0).tangent.distance(DVec2::Y) < 1e-12);
    let [_, start, end, _] = road.waypoint_distances()[..] else { panic!("there are four points") };
    assert_near(end - start, 100.0, 1e-9);
    assert_near(road.at(start - 1e-7).curvature, 0.0, 1e-6);
}

#[test]
fn repeated_points_count_once_and_bad_ones_are_named() {
    assert_near(PhSpline::open([[0.0, 0.0], [0.0, 0.0], [3.0, 4.0], [3.0, 4.0]]).unwrap().length(), 5.0, 1e-12);
    assert_refused(PhSpline::open([[1.0, 1.0], [1.0, 1.0]]), "too few");
    assert_refused(PhSpline::open([[0.0, 0.0], [f64::NAN, 1.0]]), "point 1");
    assert_refused(PhSpline::closed([[0.0, 0.0], [1.0, 1.0]]), "too few");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_spline_passes_through_its_points_with_continuous_curvature(points in clicked_points(), closed: bool) {
        let spline = if closed { PhSpline::closed(points.clone()) } else { PhSpline::open(points.clone()) }.unwrap();
        for (point, distance) in points.iter().zip(spline.waypoint_distances()) {
            prop_assert!(spline.position_at(*distance).distance(*point) < 1e-8);
        }
        let segments = spline.segments();
        for (before, after) in segments.iter().zip(segments.iter().cycle().skip(1)).take(segments.len() - usize::from(!closed)) {
            prop_assert!(before.point(1.0).distance(after.point(0.0)) < 1e-8);
            prop_assert!(before.tangent(1.0).distance(after.tangent(0.0)) < 1e-9);
            assert_near(before.curvature(1.0), after.curvature(0.0), 1e-8 * (1.0 + after.curvature(0.0).abs()));
        }
    }

    #[test]
    fn lengths_and_derivatives_agree_with_numerical_ones(points in clicked_points(), t in 0.01..0.99f64) {
        for curve in PhSpline::open(points).unwrap().segments() {
            let length = curve.length();
            assert_near(length, length_by_quadrature(curve), 1e-12 * length);
            assert_near(curve.velocity(t).length_squared(), curve.speed(t).powi(2), 1e-12 * length * length);
            assert_near(curve.length_to(curve.parameter_at(t * length)), t * length, 1e-12 * length);
            prop_assert!(((curve.point(t + 1e-5) - curve.point(t - 1e-5)) / 2e-5).distance(curve.velocity(t)) < 1e-6 * length);
            let turning = curve.tangent(t - 1e-5).perp_dot(curve.tangent(t + 1e-5)).asin() / 2e-5;
            assert_near(curve.curvature(t) * curve.speed(t), turning, 1e-4 * (1.0 + turning.abs()));
        }
    }

    #[test]
    fn a_flattened_spline_stays_within_its_tolerance(points in clicked_points(), tolerance in 0.01..1.0f64) {
        let spline = PhSpline::open(points).unwrap();
        for pair in spline.flatten(tolerance).unwrap().windows(2) {
            let (middle, chord) = (spline.position_at((pair[0].distance + pair[1].distance) / 2.0), pair[1].position - pair[0].position);
            prop_assert!(chord.perp_dot(middle - pair[0].position).abs() <= tolerance * chord.length());
        }
    }
}
