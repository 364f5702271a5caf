use bevy_landform::curve::{Bezier, Contact, Intersection, PhCurve, PhSpline, RationalBezier, Waypoint};
use bevy_landform::{Bounds, DVec2};
use proptest::prelude::*;

use crate::spline::circle;
use crate::support::{any_bezier, assert_near, seeded};

const TOLERANCE: f64 = 1e-9;

fn bezier<const N: usize>(points: [[f64; 2]; N]) -> RationalBezier {
    Bezier::new(points).unwrap().rational()
}

/// y = x² from −1 to 1.
fn parabola() -> RationalBezier {
    bezier([[-1.0, 1.0], [0.0, -1.0], [1.0, 1.0]])
}

#[track_caller]
fn assert_meetings(found: bevy_landform::Result<Vec<Intersection>>, expected: &[(f64, f64, Contact)]) {
    let found = found.unwrap();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, &(first, second, contact)) in found.iter().zip(expected) {
        // Where curves touch, the place is known only to the root of the tolerance.
        let slack = if contact == Contact::Tangent { 1e-3 } else { 1e-8 };
        assert_near(found.first, first, slack);
        assert_near(found.second, second, slack);
        match (found.contact, contact) {
            (Contact::Overlap { first_end, second_end }, Contact::Overlap { first_end: first, second_end: second }) => {
                assert_near(first_end, first, slack);
                assert_near(second_end, second, slack);
            }
            (found, expected) => assert_eq!(found, expected),
        }
    }
}

#[test]
fn a_line_crosses_touches_or_misses_a_parabola() {
    let at_height = |y: f64| parabola().intersections(&bezier([[-2.0, y], [2.0, y]]), TOLERANCE);
    assert_meetings(at_height(0.25), &[(0.25, 0.375, Contact::Crossing), (0.75, 0.625, Contact::Crossing)]);
    assert_meetings(at_height(1e-6), &[(0.4995, 0.49975, Contact::Crossing), (0.5005, 0.50025, Contact::Crossing)]);
    [0.0, 1e-10, -1e-10].into_iter().for_each(|y| assert_meetings(at_height(y), &[(0.5, 0.5, Contact::Tangent)]));
    assert_meetings(at_height(-1e-8), &[]);
    assert_meetings(at_height(1.0), &[(0.0, 0.25, Contact::Crossing), (1.0, 0.75, Contact::Crossing)]);
}

#[test]
fn an_inflection_on_its_tangent_is_one_meeting() {
    let cubic = bezier([[-1.0, -1.0], [-1.0 / 3.0, 1.0], [1.0 / 3.0, -1.0], [1.0, 1.0]]);
    assert_meetings(
        cubic.intersections(&bezier([[-1.0, 0.0], [2.0, 0.0]]), TOLERANCE),
        &[(0.5, 1.0 / 3.0, Contact::Tangent)],
    );
}

#[test]
fn parts_of_one_curve_overlap_or_meet_end_to_end() {
    let ([early, rest], [_, late]) = (parabola().split(0.6), parabola().split(0.3));
    assert_meetings(
        early.intersections(&late, TOLERANCE),
        &[(0.5, 0.0, Contact::Overlap { first_end: 1.0, second_end: 3.0 / 7.0 })],
    );
    assert_meetings(early.intersections(&rest, TOLERANCE), &[(1.0, 0.0, Contact::Tangent)]);
    let backwards = bezier([[1.0, 1.0], [0.0, -1.0], [-1.0, 1.0]]);
    assert_meetings(
        parabola().intersections(&backwards, TOLERANCE),
        &[(0.0, 1.0, Contact::Overlap { first_end: 1.0, second_end: 0.0 })],
    );
    let uneven_line = bezier([[1.0, 0.0], [1.0, 0.0], [5.0, 0.0]]);
    assert_meetings(
        bezier([[0.0, 0.0], [2.0, 0.0]]).intersections(&uneven_line, TOLERANCE),
        &[(0.5, 0.0, Contact::Overlap { first_end: 1.0, second_end: 0.5 })],
    );
}

#[test]
fn loops_cross_themselves_and_cusps_and_points_do_not() {
    // (t² − 1, t³ − t) from −2 to 2, and (t², t³) from −1 to 2.
    let nodal = bezier([[3.0, -6.0], [-7.0 / 3.0, 26.0 / 3.0], [-7.0 / 3.0, -26.0 / 3.0], [3.0, 6.0]]);
    assert_meetings(nodal.self_intersections(TOLERANCE), &[(0.25, 0.75, Contact::Crossing)]);
    assert_meetings(bezier([[1.0, -1.0], [-1.0, 2.0], [0.0, -4.0], [4.0, 8.0]]).self_intersections(TOLERANCE), &[]);
    assert_meetings(
        bezier([[0.0, 0.0], [4.0, 1.0], [1.0, 4.0], [0.0, 0.0]]).self_intersections(TOLERANCE),
        &[(0.0, 1.0, Contact::Crossing)],
    );
    let point = bezier([[0.5, 0.25]; 4]);
    assert_meetings(point.self_intersections(TOLERANCE), &[]);
    assert_eq!(point.intersections(&parabola(), TOLERANCE).unwrap().len(), 1);
}

#[test]
fn an_offset_past_the_tightest_radius_has_a_swallowtail() {
    let bend = PhCurve::cubic(DVec2::ZERO, [1.0, 1.0], [-1.0, 1.0]).unwrap();
    let crossings =
        |radii: f64| bend.offset(-radii / bend.curvature(0.5)).unwrap()[0].self_intersections(TOLERANCE).unwrap();
    assert!(crossings(0.9).is_empty());
    assert!(
        matches!(crossings(1.2)[..], [crossing] if (crossing.first + crossing.second - 1.0).abs() < 1e-8),
        "{:?}",
        crossings(1.2)
    );
}

#[test]
fn splines_meet_once_at_each_place_even_on_a_joint() {
    let ring = PhSpline::closed(circle(10.0, 8)).unwrap();
    let (lap, across) = (ring.length(), PhSpline::open([[0.0, -20.0], [0.0, 0.0], [0.0, 20.0]]).unwrap());
    assert_meetings(
        ring.intersections(&across, TOLERANCE),
        &[(0.25 * lap, 30.0, Contact::Crossing), (0.75 * lap, 10.0, Contact::Crossing)],
    );
    assert_meetings(
        ring.intersections(&PhSpline::open([[10.0, -5.0], [10.0, 5.0]]).unwrap(), TOLERANCE),
        &[(0.0, 5.0, Contact::Tangent)],
    );
    assert_meetings(ring.self_intersections(TOLERANCE), &[]);
    assert_meetings(
        ring.intersections(&ring.split(5.0).unwrap()[1].split(30.0).unwrap()[0], TOLERANCE),
        &[(5.0, 0.0, Contact::Overlap { first_end: 35.0, second_end: 30.0 })],
    );

    let eight =
        PhSpline::closed([[20.0, 0.0], [10.0, 8.0], [-10.0, -8.0], [-20.0, 0.0], [-10.0, 8.0], [10.0, -8.0]]).unwrap();
    assert_meetings(
        eight.self_intersections(TOLERANCE),
        &[(0.25 * eight.length(), 0.75 * eight.length(), Contact::Crossing)],
    );
    let there_and_back =
        PhSpline::open([[0.0, 0.0], [9.0, 0.0], [4.0, 0.0]].map(|point| Waypoint::new(point).straight())).unwrap();
    assert_meetings(
        there_and_back.self_intersections(TOLERANCE),
        &[(4.0, 14.0, Contact::Overlap { first_end: 9.0, second_end: 9.0 })],
    );
}

/// Plain subdivision of control polygons, down to a millionth.
fn by_subdivision(a: &Bezier, b: &Bezier, found: &mut Vec<DVec2>) {
    let [one, other] = [a, b].map(|curve| Bounds::of(curve.points().iter().copied()));
    if one.distance_to(&other) > 0.0 {
        return;
    }
    if one.size().length().max(other.size().length()) < 1e-6 {
        found.extend(Some(one.center()).filter(|point| found.iter().all(|earlier| earlier.distance(*point) > 1e-4)));
    } else if one.size().length() > other.size().length() {
        a.split(0.5).iter().for_each(|half| by_subdivision(half, b, found));
    } else {
        b.split(0.5).iter().for_each(|half| by_subdivision(a, half, found));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn intersections_agree_with_subdivision(a in any_bezier(2..7), b in any_bezier(2..7)) {
        let (found, mut expected) = (a.rational().intersections(&b.rational(), TOLERANCE).unwrap(), Vec::new());
        by_subdivision(&a, &b, &mut expected);
        prop_assert_eq!(found.len(), expected.len());
        for meeting in found {
            prop_assert!(a.point(meeting.first).distance(b.point(meeting.second)) < TOLERANCE);
            prop_assert!(expected.iter().any(|point| point.distance(meeting.position) < 1e-4));
        }
    }
}
