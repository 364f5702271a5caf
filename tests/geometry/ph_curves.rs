use bevy_landform::DVec2;
use bevy_landform::curve::{Bezier, PhCurve, PhQuintic, Polynomial, RationalBezier, RationalOffsetCurve, Side};
use proptest::prelude::*;

use crate::support::{assert_near, assert_refused, point_within, polyline_length, seeded, steps};

fn polynomial(coefficients: std::ops::Range<usize>) -> impl Strategy<Value = Polynomial> {
    prop::collection::vec(-2.0..2.0f64, coefficients).prop_map(Polynomial::new)
}

fn any_ph_curve() -> impl Strategy<Value = PhCurve> {
    (point_within(5.0), polynomial(2..4), polynomial(2..4), polynomial(1..3))
        .prop_map(|(start, u, v, w)| PhCurve::new(start, &u, &v, &w).unwrap())
}

#[test]
fn a_cubic_has_the_control_points_and_curvature_of_the_notes() {
    let ([u0, u1], [v0, v1]) = ([2.0, 1.0], [0.5, 3.0]);
    let cubic = PhCurve::cubic(DVec2::ONE, [u0, u1], [v0, v1]).unwrap();
    let legs = [
        [u0 * u0 - v0 * v0, 2.0 * u0 * v0],
        [u0 * u1 - v0 * v1, u0 * v1 + u1 * v0],
        [u1 * u1 - v1 * v1, 2.0 * u1 * v1],
    ];
    let bezier = cubic.bezier();
    assert_eq!((bezier.points()[0], bezier.points().len()), (DVec2::ONE, 4));
    bezier
        .points()
        .windows(2)
        .zip(legs)
        .for_each(|(pair, leg)| assert!((pair[1] - pair[0]).distance(DVec2::from(leg) / 3.0) < 1e-14));
    assert_near(cubic.curvature(0.5), 2.0 * (u0 * v1 - u1 * v0) / (1.5f64.powi(2) + 1.75f64.powi(2)).powi(2), 1e-14);
    assert!(steps(100).all(|t| cubic.curvature(t) <= cubic.curvature(cubic.tightest())));
}

#[test]
fn the_control_polygon_tells_a_ph_cubic() {
    let is_ph = |points: [[f64; 2]; 4]| Bezier::new(points).unwrap().is_ph_cubic(1e-12);
    // Legs of 1, 2 and 4 with a right angle at each corner.
    assert!(is_ph([[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [-3.0, 2.0]]));
    assert!(!is_ph([[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [-2.0, 2.0]]), "the lengths are wrong");
    assert!(!is_ph([[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [5.0, 2.0]]), "the angles are opposite");
    assert!(is_ph([[0.0, 0.0], [1.0, 1.0], [5.0, 5.0], [6.0, 6.0]]));
}

#[test]
fn hermite_cubics_exist_for_a_bend_and_a_line_but_not_for_an_s() {
    let between = |leaving: f64, arriving: f64| {
        PhCurve::hermite_cubics(DVec2::ZERO, DVec2::from_angle(leaving), DVec2::X * 3.0, DVec2::from_angle(arriving))
            .unwrap()
    };
    // Three equal legs, of which the outer two cover half their length along the chord.
    assert_near(between(1f64.atan2(3f64.sqrt()) * 2.0, -1f64.atan2(3f64.sqrt()) * 2.0)[0].length(), 1.5 * 2.5, 1e-12);
    assert_near(between(0.0, 0.0)[0].length(), 3.0, 1e-12);
    assert!(between(0.5, 0.5).is_empty());
}

#[test]
fn a_line_that_turns_back_has_both_ways_in_its_length_and_an_offset_on_each_side() {
    let [one, zero] = [Polynomial::new([1.0]), Polynomial::new([])];
    let there_and_back = PhCurve::new(DVec2::ZERO, &one, &zero, &Polynomial::new([4.0, -8.0])).unwrap();
    assert_near(there_and_back.length(), 2.0, 1e-15);
    assert_near(there_and_back.parameter_at(1.75), 0.5 + 0.75f64.sqrt() / 2.0, 1e-12);
    assert_eq!(
        there_and_back.offset(3.0).unwrap().iter().map(|side| side.point(0.5).y.round()).collect::<Vec<_>>(),
        [-3.0, 3.0]
    );
}

#[test]
fn degenerate_curves_give_a_result_or_an_error() {
    let (t, zero, one) = (Polynomial::new([-0.5, 1.0]), Polynomial::new([]), Polynomial::new([1.0]));
    let resting = PhCurve::new(DVec2::ZERO, &t, &(&t * &t), &one).unwrap();
    assert!(resting.offset(1.0).unwrap()[0].point(0.5).distance(resting.point(0.5) - DVec2::Y) < 1e-9);
    assert_near(resting.offset_length(0.001), resting.length() + 0.001 * 4.0 * 0.5f64.atan(), 1e-12);
    assert_eq!(PhQuintic::hermite(DVec2::ONE, DVec2::ZERO, DVec2::ONE, DVec2::ZERO).unwrap().length(), 0.0);
    assert_refused(PhCurve::new(DVec2::ZERO, &zero, &zero, &one), "never moves");
    assert_refused(PhCurve::new(DVec2::ZERO, &Polynomial::new([f64::NAN]), &one, &one), "coefficient 0 of u");
    assert_refused(PhCurve::hermite_cubics(DVec2::ONE, DVec2::X, DVec2::ONE, DVec2::Y), "distance between the ends");
    assert_refused(RationalOffsetCurve::parabola([DVec2::ZERO, DVec2::ZERO, DVec2::X]), "in a line");
    assert_refused(RationalBezier::new([[0.0, 0.0], [1.0, 0.0]], &[1.0, 0.0]), "weight 1");
}

#[test]
fn a_rational_quarter_circle_knows_its_shape() {
    let arc = RationalBezier::new([[2.0, 0.0], [2.0, 2.0], [0.0, 2.0]], &[1.0, 0.5f64.sqrt(), 1.0]).unwrap();
    assert_eq!(arc.homogeneous_points()[1], 0.5f64.sqrt() * glam::dvec3(2.0, 2.0, 1.0));
    assert_near(arc.curvature(0.3), 0.5, 1e-14);
    assert_near(arc.nearest(DVec2::splat(7.0)), 0.5, 1e-14);
    assert_near(polyline_length(arc.flatten(1e-6).unwrap()), std::f64::consts::PI, 1e-5);
    assert_eq!(
        [1.0, 2f64.sqrt(), 2.0].map(|axis| arc.side_of(DVec2::splat(axis), 1e-12)),
        [Side::Left, Side::On, Side::Right]
    );
    assert!(arc.split(0.5)[0].bounds().min.distance(DVec2::new(2f64.sqrt(), 0.0)) < 1e-14);
}

/// Every point of the pieces is the offset of some point of the curve, and they run from end to end.
#[track_caller]
fn assert_is_offset(pieces: &[RationalBezier], curve: &Bezier, offset: f64) {
    let true_offset = |t: f64| curve.point(t) - offset * curve.velocity(t).normalize().perp();
    assert!(
        pieces[0].point(0.0).distance(true_offset(0.0)) < 1e-9
            && pieces.last().unwrap().point(1.0).distance(true_offset(1.0)) < 1e-9
    );
    for t in steps(23).filter(|t| curve.velocity(*t).length() > 0.05) {
        assert!(pieces.iter().any(|piece| !piece.parameters_of(true_offset(t), 1e-7).is_empty()), "at {t}");
    }
}

#[test]
fn a_parabola_has_offsets_of_degree_six() {
    let points = [DVec2::new(-1.0, 1.0), DVec2::new(0.0, -1.0), DVec2::new(1.0, 1.0)];
    for offset in [1.0, -1.0, -0.2] {
        let pieces = RationalOffsetCurve::parabola(points).unwrap().offset(offset).unwrap();
        assert_eq!(pieces.iter().map(RationalBezier::degree).collect::<Vec<_>>(), [6]);
        assert_is_offset(&pieces, &Bezier::new(points).unwrap(), offset);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_hodograph_is_pythagorean_and_the_length_exact(curve in any_ph_curve(), t in 0.0..1.0f64) {
        let bezier = curve.bezier();
        assert_near(bezier.velocity(t).length_squared(), curve.sigma().at(t).powi(2), 1e-11 * (1.0 + curve.sigma().at(t).powi(2)));
        assert_near(polyline_length(steps(20_000).map(|t| bezier.point(t))), curve.length(), 1e-6 * curve.length());
        let [before, after] = curve.split(t);
        assert_near(before.length() + after.length(), curve.length(), 1e-12 * curve.length());
        assert_near(curve.length_to(curve.parameter_at(before.length())), before.length(), 1e-12 * curve.length());
        prop_assert!(after.point(1.0).distance(curve.point(1.0)) < 1e-12);
    }

    #[test]
    fn an_offset_is_exact_and_so_is_its_length(curve in any_ph_curve(), offset in -2.0..2.0f64) {
        let pieces = curve.offset(offset).unwrap();
        assert_is_offset(&pieces, &curve.bezier(), offset);
        let measured: f64 = pieces.iter().map(|piece| polyline_length(steps(20_000).map(|t| piece.point(t)))).sum();
        assert_near(curve.offset_length(offset), measured, 1e-4 * measured);
    }

    #[test]
    fn the_wider_class_has_exact_offsets(rho in polynomial(1..3), m in point_within(3.0), u in polynomial(1..3), v in polynomial(1..3), offset in -2.0..2.0f64) {
        let curve = RationalOffsetCurve::new(DVec2::ONE, rho.clone(), m, &u, &v).unwrap();
        let g = DVec2::new(u.at(0.3), v.at(0.3));
        prop_assert!(curve.bezier().velocity(0.3).distance(rho.at(0.3) * (0.3 * m + DVec2::X).rotate(g.rotate(g))) < 1e-11);
        assert_is_offset(&curve.offset(offset).unwrap(), &curve.bezier(), offset);
    }

    #[test]
    fn hermite_cubics_meet_their_data(leaving in 0.05..1.0f64, arriving in -1.0..-0.05f64, chord in point_within(50.0)) {
        let directions = [leaving, arriving].map(|angle| chord.normalize().rotate(DVec2::from_angle(angle)));
        let cubics = PhCurve::hermite_cubics(DVec2::ONE, directions[0], DVec2::ONE + chord, 7.0 * directions[1]).unwrap();
        prop_assert!(cubics[0].length() < 1.5 * chord.length());
        for cubic in cubics {
            prop_assert!(cubic.point(1.0).distance(DVec2::ONE + chord) < 1e-9 && cubic.bezier().is_ph_cubic(1e-9));
            prop_assert!(cubic.tangent(0.0).distance(directions[0]) < 1e-9 && cubic.tangent(1.0).distance(directions[1]) < 1e-9);
        }
    }

    #[test]
    fn the_hermite_quintic_meets_its_data_with_no_loop(angles in [-1.5..1.5f64, -1.5..1.5f64], speeds in [0.3..2.5f64, 0.3..2.5f64], chord in point_within(50.0)) {
        let [leaving, arriving] = [0, 1].map(|end| chord.rotate(DVec2::from_angle(angles[end])) * speeds[end]);
        for quintic in PhQuintic::hermite_candidates(DVec2::ONE, leaving, DVec2::ONE + chord, arriving).unwrap() {
            prop_assert!(quintic.point(1.0).distance(DVec2::ONE + chord) < 1e-11);
            prop_assert!(quintic.velocity(0.0).distance(leaving) < 1e-11 && quintic.velocity(1.0).distance(arriving) < 1e-11);
        }
        let chosen = PhQuintic::hermite(DVec2::ONE, leaving, DVec2::ONE + chord, arriving).unwrap();
        prop_assert!(steps(200).all(|t| chosen.velocity(t).dot(chord) > 0.0), "it turns back");
    }
}
