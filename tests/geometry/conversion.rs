use bevy_landform::DVec2;
use bevy_landform::curve::{Bezier, PhSpline, Side};
use bevy_landform::road::Road;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use crate::spline::circle;
use crate::support::{any_bezier, assert_near, assert_refused, seeded, steps};

#[test]
fn a_fit_finds_the_circle_under_its_noise() {
    let mut random = rand_pcg::Pcg32::seed_from_u64(4);
    let noisy: Vec<DVec2> = circle(200.0, 1200)
        .into_iter()
        .map(|point| point + DVec2::new(random.random_range(-1.0..1.0), random.random_range(-1.0..1.0)))
        .collect();
    for (points, closed) in [(&noisy[..], true), (&noisy[..900], false)] {
        let fitted = PhSpline::fit(points, closed, 2.0).unwrap();
        assert!(points.iter().all(|point| fitted.nearest(*point).offset.abs() <= 2.0));
        assert!(fitted.waypoints().len() <= 20, "{} waypoints", fitted.waypoints().len());
        assert_near(fitted.length(), std::f64::consts::TAU * 200.0 * points.len() as f64 / 1200.0, 5.0);
        assert!(1.0 / fitted.tightest().curvature.abs() > 120.0);
    }
    let exact = PhSpline::fit(&noisy[..60], false, 1e-9).unwrap();
    assert!(noisy[..60].iter().all(|point| exact.nearest(*point).offset.abs() <= 1e-9));
    assert_refused(PhSpline::fit(&[DVec2::ONE; 9], false, 1.0), "too few");
}

#[test]
fn chains_keep_their_corners_and_survive_cusps_and_points() {
    let bezier = |points: &[[f64; 2]]| Bezier::new(points.iter().copied()).unwrap();
    let triangle = [
        bezier(&[[0.0, 0.0], [0.0, 0.0], [3.0, 0.0], [3.0, 0.0]]),
        bezier(&[[3.0, 0.0]; 3]),
        bezier(&[[3.0, 0.0], [3.0, 4.0]]),
        bezier(&[[3.0, 4.0], [0.0, 0.0]]),
    ];
    let spline = PhSpline::approximating(&triangle, 1e-6).unwrap();
    assert!(
        spline.is_closed()
            && spline.side_of(DVec2::new(2.0, 1.0), 0.0) == Side::Left
            && spline.side_of(DVec2::new(4.0, -1.0), 0.0) == Side::Right
    );
    assert_near(spline.length(), 12.0, 1e-9);

    // (t², t³) from −1 to 2.
    let cusp = bezier(&[[1.0, -1.0], [-1.0, 2.0], [0.0, -4.0], [4.0, 8.0]]);
    assert_near(
        PhSpline::approximating(std::slice::from_ref(&cusp), 1e-9).unwrap().length(),
        (13f64.powf(1.5) + 40f64.powf(1.5) - 16.0) / 27.0,
        1e-6,
    );
    assert!(cusp.offset(0.5, 1e-6).unwrap().iter().all(|piece| piece.point(0.5).is_finite()));
    assert_refused(PhSpline::approximating(&triangle[1..2], 0.1), "too few");
    assert_refused(PhSpline::approximating(&[triangle[0].clone(), triangle[3].clone()], 0.1), "gap before curve 1");
}

#[test]
fn a_split_spline_is_the_same_curve() {
    let ring = PhSpline::closed(circle(50.0, 5)).unwrap();
    for distance in [17.0, ring.waypoint_distances()[2]] {
        let [before, after] = ring.split(distance).unwrap();
        assert_near(before.length(), distance, 1e-11);
        assert!(after.position_at(40.0).distance(ring.position_at(distance + 40.0)) < 1e-10);
    }
    assert_refused(ring.split(0.0), "distance to split at");
}

#[cfg(feature = "bevy")]
#[test]
fn a_bevy_spline_converts_and_is_then_sampled_by_length() {
    use bevy::math::prelude::*;

    let theirs =
        CubicCardinalSpline::new_catmull_rom([vec2(0.0, 0.0), vec2(5.1, 1.3), vec2(200.7, 30.1), vec2(90.3, 170.9)])
            .to_curve_cyclic()
            .unwrap();
    let ours = PhSpline::from_cubic_curve(&theirs, 1e-3).unwrap();
    assert!(
        ours.is_closed()
            && theirs.iter_positions(200).all(|point| ours.nearest(point.as_dvec2()).offset.abs() < 1.1e-3)
    );
    assert_eq!(ours.domain().end(), ours.length() as f32);
    assert!((ours.sample(100.0).unwrap().distance(ours.sample(101.0).unwrap()) - 1.0).abs() < 1e-3);
}

#[cfg(feature = "bevy")]
#[test]
fn a_bevy_spline_in_space_is_seen_from_above() {
    use bevy::math::prelude::*;

    let points = [vec3(0.0, 9.0, 0.0), vec3(50.0, -4.0, -30.0), vec3(120.0, 70.0, 20.0)];
    let theirs = CubicCardinalSpline::new_catmull_rom(points).to_curve().unwrap();
    let ours = PhSpline::from_cubic_curve_3d(&theirs, 1e-3).unwrap();
    for point in theirs.iter_positions(100) {
        assert!(ours.nearest(vec2(point.x, -point.z).as_dvec2()).offset.abs() < 1.1e-3, "{point}");
    }
    assert!(ours.position_at(ours.length()).distance([120.0, -20.0].into()) < 1e-3);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_converted_bezier_is_within_its_tolerance(curve in any_bezier(3..8), digits in 1.0..8.0f64) {
        let tolerance = 10f64.powf(-digits);
        let (spline, rational) = (PhSpline::approximating(std::slice::from_ref(&curve), tolerance).unwrap(), curve.rational());
        for t in steps(60) {
            prop_assert!(spline.nearest(curve.point(t)).offset.abs() <= tolerance);
            let point = spline.position_at(t * spline.length());
            prop_assert!(rational.point(rational.nearest(point)).distance(point) <= tolerance);
        }
    }

    #[test]
    fn a_bezier_is_offset_within_its_tolerance(curve in any_bezier(3..6), offset in -3.0..3.0f64, digits in 1.0..5.0f64) {
        let tolerance = 10f64.powf(-digits);
        let pieces = curve.offset(offset, tolerance).unwrap();
        for point in steps(20).map(|t| curve.point(t) - offset * curve.velocity(t).normalize().perp()) {
            prop_assert!(pieces.iter().any(|piece| !piece.parameters_of(point, tolerance).is_empty()));
        }
        prop_assert!(pieces.windows(2).all(|pair| pair[0].point(1.0).distance(pair[1].point(0.0)) < 1e-7));
    }
}

/// Steps from 3 to 250 long, as a receiver records that stops and starts.
fn uneven_track() -> Vec<DVec2> {
    let (mut position, mut heading) = (DVec2::ZERO, 0.0);
    let step = |index: u32| {
        heading += 0.5 * (1.9 * f64::from(index)).sin();
        position += DVec2::from_angle(heading) * if index % 7 < 2 { 250.0 } else { 3.0 + f64::from(index % 5) };
        position
    };
    (0..60).map(step).collect()
}

#[test]
fn a_classic_road_follows_the_global_spline_and_a_fair_one_any_fit() {
    let points = uneven_track();
    let global = PhSpline::open(points.clone()).unwrap();
    let road =
        Road::through(points.clone()).center_line(bevy_landform::curve::CenterLine::Classic).build(None).unwrap();
    assert!(steps(2000).all(|t| global.nearest(road.plan().position_at(t * road.plan_length())).offset.abs() < 1.0));
    for pair in road.plan().segments().windows(2) {
        assert_near(pair[0].curvature(1.0), pair[1].curvature(0.0), 1e-9);
    }
    for tolerance in [0.5, 3.0] {
        let fitted = Road::through(PhSpline::fit(&points, false, tolerance).unwrap().waypoints()).build(None).unwrap();
        assert!(points.iter().all(|point| fitted.plan().nearest(*point).offset.abs() <= tolerance + 1e-9));
    }
}
