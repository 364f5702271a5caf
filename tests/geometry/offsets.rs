use std::f64::consts::TAU;

use bevy_landform::DVec2;
use bevy_landform::curve::{Join, PhSpline, TrimmedOffset, Waypoint};
use proptest::prelude::*;

use crate::spline::circle;
use crate::support::{assert_near, assert_refused, clicked_points, seeded};

fn length(path: &TrimmedOffset) -> f64 {
    path.points.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum()
}

fn polygon(corners: &[[f64; 2]]) -> PhSpline {
    PhSpline::closed(corners.iter().map(|corner| Waypoint::new(*corner).straight())).unwrap()
}

#[track_caller]
fn assert_loops(spline: &PhSpline, offset: f64, join: Join, lengths: &[f64]) {
    let paths = spline.trimmed_offset(offset, join, 1e-4).unwrap();
    assert_eq!(paths.len(), lengths.len());
    for (path, expected) in paths.iter().zip(lengths) {
        assert!(path.closed);
        assert_near(length(path), *expected, 1e-3);
    }
}

#[test]
fn a_ring_grows_by_a_full_turn_and_vanishes_past_its_middle() {
    let ring = PhSpline::closed(circle(10.0, 12)).unwrap();
    assert_loops(&ring, 3.0, Join::Round, &[ring.length() + TAU * 3.0]);
    assert_loops(&ring, -3.0, Join::Round, &[ring.length() - TAU * 3.0]);
    assert_loops(&ring, 0.0, Join::Round, &[ring.length()]);
    assert_loops(&ring, -10.5, Join::Round, &[]);
}

#[test]
fn corners_are_rounded_or_mitred_outside_and_trimmed_inside() {
    let square = polygon(&[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]]);
    assert_loops(&square, 2.0, Join::Round, &[40.0 + TAU * 2.0]);
    assert_loops(&square, 2.0, Join::Miter, &[56.0]);
    assert_loops(&square, -2.0, Join::Round, &[24.0]);
}

#[test]
fn a_narrow_waist_splits_the_inner_offset_in_two() {
    let waisted = PhSpline::closed([
        [-40.0, 0.0],
        [-25.0, -14.0],
        [0.0, -3.0],
        [25.0, -14.0],
        [40.0, 0.0],
        [25.0, 14.0],
        [0.0, 3.0],
        [-25.0, 14.0],
    ])
    .unwrap();
    assert_eq!(waisted.trimmed_offset(-2.0, Join::Round, 0.01).unwrap().len(), 1);
    let halves = waisted.trimmed_offset(-5.0, Join::Round, 0.01).unwrap();
    assert!(halves.len() == 2 && halves.iter().all(|half| half.closed));
    assert_near(length(&halves[0]), length(&halves[1]), 0.01);
}

#[test]
fn a_swallowtail_is_cut_out_leaving_one_path() {
    let hairpin = PhSpline::open([[-30.0, 60.0], [-6.0, 8.0], [0.0, 0.0], [6.0, 8.0], [30.0, 60.0]]).unwrap();
    let tightest = 1.0 / hairpin.tightest().curvature;
    for beyond in [1.0001, 1.01, 1.5, 3.0] {
        let paths = hairpin.trimmed_offset(-tightest * beyond, Join::Round, 0.01).unwrap();
        assert_eq!(paths.len(), 1, "at {beyond} radii");
        assert!(
            paths[0].points.windows(2).all(|pair| pair[1].position.x > pair[0].position.x - 1e-6),
            "it turns back at {beyond} radii"
        );
    }
}

#[test]
fn bad_offsets_are_refused() {
    let line = PhSpline::open([[0.0, 0.0], [1e9, 0.0]]).unwrap();
    assert_refused(line.trimmed_offset(f64::NAN, Join::Round, 0.1), "offset");
    assert_refused(line.trimmed_offset(1.0, Join::Round, 0.0), "tolerance");
    assert_refused(line.trimmed_offset(1.0, Join::Round, 1e-6), "limit");
}

/// By sampling and ternary search, which share nothing with `PhSpline::nearest`.
fn distance_to(spline: &PhSpline, target: DVec2) -> f64 {
    let mut least = f64::INFINITY;
    for curve in spline.segments() {
        let away = |t: f64| curve.point(t.clamp(0.0, 1.0)).distance(target);
        for t in (0..=64)
            .map(|step| f64::from(step) / 64.0)
            .filter(|t| away(*t) <= away(t - 1.0 / 64.0).min(away(t + 1.0 / 64.0)))
        {
            let (mut low, mut high) = ((t - 1.0 / 64.0).max(0.0), (t + 1.0 / 64.0).min(1.0));
            for _ in 0..60 {
                let third = (high - low) / 3.0;
                if away(low + third) < away(high - third) { high -= third } else { low += third }
            }
            least = least.min(away(low));
        }
    }
    least
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_trimmed_offset_keeps_its_distance_and_loses_nothing_else(points in clicked_points(), closed: bool, offset in -30.0..30.0f64) {
        let spline = if closed { PhSpline::closed(points) } else { PhSpline::open(points) }.unwrap();
        let (size, tolerance) = (spline.bounds().size().length(), 0.1);
        let paths = spline.trimmed_offset(offset, Join::Round, tolerance).unwrap();
        for point in paths.iter().flat_map(|path| &path.points) {
            assert_near(distance_to(&spline, point.position), offset.abs(), 1e-9 * size);
        }
        let to_chord = |target: DVec2, from: DVec2, to: DVec2| target.distance(from.lerp(to, ((target - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)));
        for raw in (0..50).map(|step| spline.at(spline.length() * f64::from(step) / 50.0).offset(offset)) {
            let chords = paths.iter().flat_map(|path| path.points.windows(2));
            let to_paths = chords.map(|pair| to_chord(raw, pair[0].position, pair[1].position)).fold(f64::INFINITY, f64::min);
            prop_assert!(distance_to(&spline, raw) < offset.abs() - 1e-9 * size || to_paths <= tolerance, "{raw} is missing");
        }
    }
}
