use bevy_landform::DVec2;
use bevy_landform::curve::{Bivariate, Polynomial, RationalCurve, RationalSurface, gcd_degree, resultant};
use proptest::prelude::*;

use crate::support::{any_bezier, assert_near, assert_refused, seeded};

fn of(coefficients: &[f64]) -> Polynomial {
    Polynomial::new(coefficients.iter().copied())
}

fn with_roots(roots: &[i8]) -> Polynomial {
    roots.iter().fold(of(&[1.0]), |product, root| &product * &of(&[-f64::from(*root), 1.0]))
}

fn curve(x: &[f64], y: &[f64]) -> RationalCurve {
    RationalCurve::polynomial(of(x), of(y)).unwrap()
}

fn surface(parts: [&[&[f64]]; 4]) -> bevy_landform::Result<RationalSurface> {
    let [x, y, z, w] = parts.map(|rows| Bivariate::new(rows.iter().map(|row| row.to_vec())));
    RationalSurface::new(x, y, z, w)
}

#[test]
fn the_resultants_of_the_notes() {
    let f = of(&[12.0, -7.0, 1.0]);
    let [coprime, sharing] = [of(&[2.0, -3.0, 1.0]), of(&[6.0, -5.0, 1.0])];
    assert_eq!(
        [resultant(&f, &coprime), resultant(&f, &sharing), resultant(&f, &of(&[3.0])), resultant(&f, &of(&[]))],
        [12.0, 0.0, 9.0, 0.0].map(Ok)
    );
    assert_eq!(
        [gcd_degree(&f, &coprime), gcd_degree(&f, &sharing), gcd_degree(&f, &f), gcd_degree(&f, &of(&[]))],
        [0, 1, 2, 2].map(Ok)
    );
    assert_refused(resultant(&f, &of(&[f64::NAN, 1.0])), "coefficient 0");
}

#[test]
fn the_parabola_of_the_notes() {
    let parabola = curve(&[1.0, 0.0, 1.0], &[-2.0, 2.0, 1.0]);
    assert_eq!(parabola.implicit().unwrap().to_string(), "x^2 - 2xy - 10x + y^2 + 6y + 13");
    for t in [-40.0, -1.0, 0.0, 0.3, 1.0, 3.0] {
        let found = parabola.parameters_of(DVec2::new(t * t + 1.0, t * t + 2.0 * t - 2.0), 1e-9);
        assert!(matches!(found[..], [found] if (found - t).abs() < 1e-10), "{found:?} for {t}");
    }
    assert!(parabola.parameters_of(DVec2::ZERO, 1e-9).is_empty());
}

#[test]
fn a_node_has_two_parameters_and_a_doubled_curve_one_equation() {
    let nodal = curve(&[-1.0, 0.0, 1.0], &[0.0, -1.0, 0.0, 1.0]);
    assert_eq!(nodal.implicit().unwrap().to_string(), "x^3 + x^2 - y^2");
    assert_eq!(
        nodal.parameters_of(DVec2::ZERO, 1e-9).iter().map(|t| (t * 1e9).round() / 1e9).collect::<Vec<_>>(),
        [-1.0, 1.0]
    );
    assert_eq!(curve(&[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, 0.0, 1.0]).implicit().unwrap().to_string(), "x^2 - y");
    let with_common_factor = RationalCurve::new(of(&[0.0, 1.0, 1.0]), of(&[0.5, 0.5]), of(&[1.0, 1.0])).unwrap();
    assert_eq!(with_common_factor.implicit().unwrap().to_string(), "2y - 1");
    assert_refused(RationalCurve::new(of(&[0.0, 2.0]), of(&[0.0, 3.0]), of(&[0.0, 1.0])), "never moves");
}

#[test]
fn offsets_have_their_known_equations_and_no_spurious_circle() {
    let parabola = curve(&[0.0, 1.0], &[0.0, 0.0, 1.0]).offset_implicit(1.0).unwrap();
    assert_eq!(
        parabola.to_string(),
        "16x^6 + 16x^4y^2 - 40x^4y - 47x^4 - 32x^2y^3 + 6x^2y + 28x^2 + 16y^4 - 40y^3 + 9y^2 + 40y - 25"
    );
    let cusp = curve(&[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, 1.0]).offset_implicit(1.0).unwrap();
    assert!(cusp.degree() == 8 && cusp.signed_distance([-0.6, 0.8]).unwrap().abs() > 1e-3);
    // (x² + y² − 1/4)(x² + y² − 9/4).
    let circle = RationalCurve::new(of(&[1.0, 0.0, -1.0]), of(&[0.0, 2.0]), of(&[1.0, 0.0, 1.0])).unwrap();
    assert_eq!(circle.offset_implicit(0.5).unwrap().to_string(), "16x^4 + 32x^2y^2 - 40x^2 + 16y^4 - 40y^2 + 9");
    assert_refused(curve(&[0.0, 1.0], &[0.0, 1.0, 0.0, 2.0, 0.0, 1.0, 3.0, 1.0]).offset_implicit(1.0), "limit of 18");
}

#[test]
fn sphere_patches_give_the_sphere() {
    // By stereographic projection, which has base points, and as a tensor product of two arcs.
    let projected =
        surface([&[&[], &[2.0]], &[&[0.0, 2.0]], &[&[-1.0, 0.0, 1.0], &[], &[1.0]], &[&[1.0, 0.0, 1.0], &[], &[1.0]]]);
    let revolved = surface([
        &[&[1.0, 0.0, -1.0], &[], &[-1.0, 0.0, 1.0]],
        &[&[], &[2.0, 0.0, -2.0]],
        &[&[0.0, 2.0], &[], &[0.0, 2.0]],
        &[&[1.0, 0.0, 1.0], &[], &[1.0, 0.0, 1.0]],
    ]);
    for patch in [projected, revolved] {
        assert_eq!(patch.unwrap().implicit().unwrap().to_string(), "x^2 + y^2 + z^2 - 1");
    }
    assert_eq!(
        surface([&[&[], &[1.0]], &[&[0.0, 1.0]], &[&[], &[0.0, 1.0]], &[&[1.0]]])
            .unwrap()
            .implicit()
            .unwrap()
            .to_string(),
        "xy - z"
    );
    assert_refused(surface([&[&[0.0, 1.0], &[1.0]], &[&[0.0, 2.0], &[2.0]], &[&[7.0]], &[&[1.0]]]), "only a curve");
}

#[test]
fn a_biquadratic_patch_has_degree_eight_and_a_bicubic_one_is_refused() {
    let patch = |degree: u32| {
        let [x, y, z] = [3, 5, 7].map(|salt| {
            Bivariate::new((0..=degree).map(|i| {
                (0..=degree).map(move |j| f64::from((salt * (i * i + 3 * j + 1) * (j + salt + i)) % 11) - 5.0)
            }))
        });
        RationalSurface::new(x, y, z, Bivariate::new([[1.0]])).unwrap()
    };
    let (equation, point) = (patch(2).implicit().unwrap(), patch(2).point(0.25, 0.75).unwrap());
    assert_eq!((equation.degree(), equation.signed_distance(point)), (8, Ok(0.0)));
    assert_ne!(equation.signed_distance(point + 0.001), Ok(0.0));
    assert_refused(patch(3).implicit(), "limit of 9");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_resultant_is_the_product_of_the_differences_of_roots(f in prop::collection::vec(-4..5i8, 1..6), g in prop::collection::vec(-4..5i8, 1..6)) {
        let product: f64 = f.iter().flat_map(|a| g.iter().map(move |b| f64::from(a - b))).product();
        assert_near(resultant(&with_roots(&f), &with_roots(&g)).unwrap(), product, 1e-15 * product.abs());
        let count = |roots: &[i8], root: i8| roots.iter().filter(|other| **other == root).count();
        prop_assert_eq!(gcd_degree(&with_roots(&f), &with_roots(&g)).unwrap(), (-4..5).map(|root| count(&f, root).min(count(&g, root))).sum::<usize>());
    }

    #[test]
    fn an_equation_vanishes_on_its_curve_and_not_beside_it(bezier in any_bezier(2..8), t in 0.0..1.0f64) {
        let whole = RationalCurve::extending(&bezier.rational()).unwrap();
        let (equation, point, normal) = (whole.implicit().unwrap(), bezier.point(t), bezier.velocity(t).normalize().perp());
        prop_assert_eq!(equation.degree() as usize, bezier.points().len() - 1);
        let [left, on, right] = [1e-7, 0.0, -1e-7].map(|aside| equation.signed_distance(point + aside * normal).unwrap());
        prop_assert!(on.abs() < 1e-11 && (left + right).abs() < 1e-9 && (left.abs() - 1e-7).abs() < 1e-9);
        prop_assert!(whole.parameters_of(point, 1e-8).iter().any(|found| (found - t).abs() < 1e-8));
        prop_assert!(bezier.rational().parameters_of(point, 1e-9).iter().any(|found| (found - t).abs() < 1e-9));
    }

    #[test]
    fn an_offset_equation_vanishes_on_both_offsets(bezier in any_bezier(2..5), t in 0.0..1.0f64, distance in 0.1..3.0f64) {
        let equation = RationalCurve::extending(&bezier.rational()).unwrap().offset_implicit(distance).unwrap();
        let at = |aside: f64| equation.signed_distance(bezier.point(t) + aside * bezier.velocity(t).normalize().perp()).unwrap().abs();
        prop_assert!(at(distance) < 1e-11 && at(-distance) < 1e-11 && at(distance + 1e-7) > 5e-8);
    }
}
