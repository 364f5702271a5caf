//! Every method against the reference and against closed forms, on small sets.

use bevy_landform::scatter::{
    FittedSurface, Interpolant, Kernel, Kriging, LocalShepard, Method, Mls, NaturalNeighbor, Nugget, Outside,
    QuadraticShepard, Rbf, Restraint, Samples, Shepard, Smoothing, Solve, VariogramModel,
};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use crate::support::{assert_near, assert_refused, numbers, reference, rows, scattered, seeded};

/// Every method that takes any samples, and the settings that reach other code.
pub fn methods() -> Vec<Method> {
    let mut methods = Method::all();
    methods.retain(|method| !matches!(method, Method::Lagrange | Method::Auto));
    methods.extend(
        [Kernel::Polyharmonic(1), Kernel::Polyharmonic(4), Kernel::Multiquadric(1.5), Kernel::InverseMultiquadric(2.0)]
            .map(Method::from),
    );
    methods.extend([VariogramModel::Exponential, VariogramModel::Gaussian].map(|model| Kriging::new(model).into()));
    methods.extend([0, 1].map(|degree| Mls::default().degree(degree).into()));
    methods.extend([Shepard::default().power(3.3).into(), Rbf::default().solve(Solve::Blended).into()]);
    methods
}

pub fn survey() -> Vec<DVec3> {
    rows(&reference()["scattered"]["samples"]).iter().map(|row| DVec3::from_slice(row)).collect()
}

pub fn fit(method: impl Into<Method>, points: &[DVec3]) -> FittedSurface {
    let method = method.into();
    method.fit(&Samples::new(points.iter().copied()).unwrap()).unwrap_or_else(|error| panic!("{method:?}: {error}"))
}

/// Uniform in the square from 0 to 100.
pub fn random_samples(seed: u64, count: usize, height: impl Fn(DVec2) -> f64) -> Vec<DVec3> {
    let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
    (0..count).map(|_| 100.0 * DVec2::new(random.random(), random.random())).map(|at| at.extend(height(at))).collect()
}

pub fn hills(at: DVec2) -> f64 {
    30.0 * (at.x / 25.0).sin() * (at.y / 30.0).cos() + at.x / 4.0
}

fn middle() -> impl Iterator<Item = DVec2> {
    scattered(Bounds::centered(DVec2::splat(50.0), DVec2::splat(30.0)), 12)
}

fn all_round() -> impl Iterator<Item = DVec2> {
    scattered(Bounds::centered(DVec2::splat(50.0), DVec2::splat(200.0)), 40)
}

#[test]
fn methods_match_the_reference_near_zero_and_in_survey_coordinates() {
    let reference = &reference()["scattered"];
    let kriging = |model| Kriging::new(model).nugget(2.0).sill(300.0).range(60.0).into();
    let cases: [(&str, Method); 11] = [
        ("shepard, power 2", Shepard::default().power(2.0).into()),
        ("local shepard, power 2, radius 30", LocalShepard::default().power(2.0).radius(30.0).into()),
        ("r^2 ln r, degree 1", Method::default()),
        ("r^2 ln r, degree 1, 50 added to the diagonal", Rbf::default().smoothing(50.0).into()),
        ("r^3, degree 1", Kernel::Polyharmonic(3).into()),
        ("exp(-(0.06 r)^2), degree 0", Rbf::new(Kernel::Gaussian).shape(1.0 / 0.06).into()),
        ("(10^2 + r^2)^0.5, degree 0", Rbf::new(Kernel::Multiquadric(0.5)).shape(10.0).into()),
        ("(10^2 + r^2)^-0.5, degree 0", Rbf::new(Kernel::InverseMultiquadric(0.5)).shape(10.0).into()),
        ("natural neighbour (Sibson)", NaturalNeighbor::Sibson.into()),
        ("ordinary kriging, spherical, C0 2, C1 300, a 60", kriging(VariogramModel::Spherical)),
        ("ordinary kriging, exponential, C0 2, C1 300, a 60", kriging(VariogramModel::Exponential)),
    ];
    for (shift, tolerance) in [(DVec2::ZERO, 1e-9), (DVec2::new(512_345.0, 5_412_345.0), 1e-7)] {
        let samples: Vec<DVec3> = survey().into_iter().map(|sample| sample + shift.extend(0.0)).collect();
        let compare = |surface: &dyn Interpolant, key: &str| {
            for (query, expected) in rows(&reference["queries"]).iter().zip(numbers(&reference["values"][key])) {
                let found = surface.height(DVec2::from_slice(query) + shift);
                assert!((found - expected).abs() <= tolerance, "{key}: {found}, not {expected}");
            }
        };
        for (key, method) in &cases {
            let surface = fit(method.clone(), &samples);
            compare(&surface, key);
            if matches!(method, Method::Kriging(_)) {
                compare(surface.variance(&Monitor::default()).unwrap().as_ref(), &format!("{key}: variance"));
            }
        }
    }
}

/// A kernel's formula.
type OfDistance = fn(f64) -> f64;

#[test]
fn two_samples_give_each_kernel_its_closed_form() {
    // With heights 0 and 2 at x = 0 and 1, the surface is 1 + (φ(1 − x) − φ(x)) / (φ(0) − φ(1)).
    let cases: [(Kernel, OfDistance); 5] = [
        (Kernel::Exponential, |r| (-r).exp()),
        (Kernel::Wendland, |r| (1.0 - r).powi(4) * (4.0 * r + 1.0)),
        (Kernel::Multiquadric(0.3), |r| (1.0 + r * r).powf(0.3)),
        (Kernel::InverseMultiquadric(2.5), |r| (1.0 + r * r).powf(-2.5)),
        (Kernel::Spherical, |r| 1.0 - 1.5 * r + 0.5 * r.powi(3)),
    ];
    for (kernel, unit) in cases {
        let phi = |r: f64| unit(r / 1.5);
        let surface = fit(Rbf::new(kernel).shape(1.5), &[DVec3::ZERO, DVec3::new(1.0, 0.0, 2.0)]);
        assert_near(surface.height(DVec2::new(0.2, 0.0)), 1.0 + (phi(0.8) - phi(0.2)) / (phi(0.0) - phi(1.0)), 1e-12);
    }
}

#[test]
fn kernels_that_need_a_polynomial_match_a_direct_solve() {
    let cases: [(Kernel, OfDistance); 4] = [
        (Kernel::ShiftedThinPlate, |r| (r * r + 0.04) * (r * r + 0.04).ln()),
        (Kernel::Polyharmonic(4), |r| r.powi(4) * r.max(1e-300).ln()),
        (Kernel::Polyharmonic(5), |r| r.powi(5)),
        (Kernel::Multiquadric(2.5), |r| (r * r + 0.04).powf(2.5)),
    ];
    let points: Vec<DVec3> = survey()[..15].iter().map(|point| *point / 100.0).collect();
    for (kernel, phi) in cases {
        let row = |at: DVec2| {
            let radial = points.iter().map(|point| phi(point.truncate().distance(at)));
            radial.chain([1.0, at.x, at.y, at.x * at.x, at.x * at.y, at.y * at.y]).collect::<Vec<_>>()
        };
        let system = nalgebra::DMatrix::from_fn(21, 21, |i, j| {
            points.get(i.min(j)).map_or(0.0, |point| row(point.truncate())[i.max(j)])
        });
        let weights = system
            .lu()
            .solve(&nalgebra::DVector::from_fn(21, |i, _| points.get(i).map_or(0.0, |point| point.z)))
            .unwrap();
        let at = DVec2::new(0.4, 0.55);
        let expected: f64 = row(at).iter().zip(&weights).map(|(value, weight)| value * weight).sum();
        assert_near(fit(Rbf::new(kernel).shape(0.2).degree(2), &points).height(at), expected, 1e-9);
    }
}

#[test]
fn laplace_weights_are_border_over_distance() {
    // From the origin, the cell is the rectangle from −1 to 0.5 by −1.5 to 1.
    let points = [[1.0, 0.0, 10.0], [-2.0, 0.0, 20.0], [0.0, 2.0, 40.0], [0.0, -3.0, 80.0]].map(DVec3::from);
    let weights = [2.5 / 1.0, 2.5 / 2.0, 1.5 / 2.0, 1.5 / 3.0];
    let mean =
        points.iter().zip(weights).map(|(point, weight)| point.z * weight).sum::<f64>() / weights.iter().sum::<f64>();
    assert_near(fit(NaturalNeighbor::Laplace, &points).height(DVec2::ZERO), mean, 1e-12);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn every_method_passes_through_its_samples(seed: u64, count in 1usize..260) {
        let points = random_samples(seed, count, |at| hills(at) + (at.x * at.y).sin());
        for method in methods() {
            let surface = fit(method.clone(), &points);
            for sample in surface.samples().points() {
                for (nudge, tolerance) in [(0.0, 1e-6), (1e-9, 1e-4)] {
                    let miss = surface.height(sample.truncate() + nudge) - sample.z;
                    prop_assert!(miss.abs() < tolerance, "{method:?} misses by {miss}");
                }
            }
        }
    }

    #[test]
    fn polynomials_up_to_a_methods_degree_are_reproduced(seed: u64, count in 60usize..260, terms in prop::array::uniform7(-1.0..1.0)) {
        let blended = Rbf::new(Kernel::Polyharmonic(5)).solve(Solve::Blended);
        let cases: [(Method, usize); 11] = [
            (Kriging::default().into(), 0),
            (Mls::default().degree(0).into(), 0),
            (Method::default(), 1),
            (NaturalNeighbor::Sibson.into(), 1),
            (NaturalNeighbor::Laplace.into(), 1),
            (Mls::default().degree(1).into(), 1),
            (Mls::default().into(), 2),
            (Mls::default().smoothing(9.0).into(), 2),
            (QuadraticShepard::default().into(), 2),
            (blended.into(), 2),
            (Rbf::new(Kernel::Gaussian).degree(3).into(), 3),
        ];
        for (method, degree) in cases {
            let polynomial = |at: DVec2| {
                let DVec2 { x, y } = at / 50.0;
                let monomials = [1.0, x, y, x * x, x * y, y * y, x * x * y];
                monomials.iter().zip(terms).take([1, 3, 6, 7][degree]).map(|(monomial, term)| monomial * term).sum::<f64>()
            };
            let surface = fit(method.clone(), &random_samples(seed, count, polynomial));
            for at in middle() {
                prop_assert!((surface.height(at) - polynomial(at)).abs() < 1e-8, "{method:?}");
            }
        }
    }

    #[test]
    fn means_stay_within_the_samples_heights(seed: u64, count in 1usize..200, power in 0.1..32.0) {
        let points = random_samples(seed, count, |at| (at.x * at.y).sin());
        let heights = Bounds::of(points.iter().map(|point| DVec2::splat(point.z))).grown(1e-12);
        let means: [Method; 4] = [
            Shepard::default().power(power).into(),
            LocalShepard::default().power(power).into(),
            NaturalNeighbor::Sibson.into(),
            NaturalNeighbor::Laplace.into(),
        ];
        for surface in means.map(|method| fit(method, &points)) {
            prop_assert!(all_round().all(|at| heights.contains(DVec2::splat(surface.height(at)))), "{surface:?}");
        }
    }

    #[test]
    fn shift_scale_and_order_change_nothing(seed: u64, count in 3usize..260, exponent in -3.0..4.0, turn in 0usize..100) {
        let points = random_samples(seed, count, |at| hills(at) + (at.x * at.y).sin());
        let scale = 10f64.powf(exponent);
        let moved = |point: DVec3| (point + DVec3::new(51_234.5, -77_777.0, 900.0)) * scale;
        let mut shuffled = points.clone();
        shuffled.reverse();
        shuffled.rotate_left(turn % count);
        for method in methods() {
            let (plain, reordered) = (fit(method.clone(), &points), fit(method.clone(), &shuffled));
            let elsewhere = fit(method.clone(), &points.iter().copied().map(moved).collect::<Vec<_>>());
            for at in all_round() {
                prop_assert_eq!(plain.height(at), reordered.height(at));
                let expected = moved(at.extend(plain.height(at)));
                let miss = (elsewhere.height(expected.truncate()) - expected.z) / scale;
                prop_assert!(miss.abs() < 1e-5, "{method:?} differs by {miss} at {at}");
            }
        }
    }
}

#[test]
fn gradients_agree_with_differences_of_heights() {
    let points = random_samples(4, 220, hills);
    for method in methods() {
        let surface = fit(method.clone(), &points);
        for at in all_round() {
            let along = |step: DVec2| (surface.height(at + step) - surface.height(at - step)) / 2e-3;
            let miss = surface.gradient(at).distance(DVec2::new(along(1e-3 * DVec2::X), along(1e-3 * DVec2::Y)));
            assert!(miss < 1e-4, "{method:?} is off by {miss} at {at}");
        }
    }
}

#[test]
fn only_the_quadratic_form_of_shepard_has_a_slope_at_its_samples() {
    let points = random_samples(1, 80, |at| at.x);
    assert!(fit(Shepard::default(), &points).gradient(points[3].truncate()).length() < 1e-4);
    assert!(fit(QuadraticShepard::default(), &points).gradient(points[3].truncate()).abs_diff_eq(DVec2::X, 1e-6));
}

#[test]
fn smoothing_chosen_from_noisy_samples_comes_closer_to_the_truth() {
    let noise = random_samples(9, 600, |_| 0.0);
    let mut points = random_samples(2, 600, hills);
    points.iter_mut().zip(noise).for_each(|(point, noise)| point.z += (noise.x - 50.0) / 25.0);
    let error = |method: Method| {
        let surface = fit(method, &points);
        let places = scattered(Bounds::centered(DVec2::splat(50.0), DVec2::splat(80.0)), 400);
        (places.map(|at| (surface.height(at) - hills(at)).powi(2)).sum::<f64>() / 400.0).sqrt()
    };
    let exact = error(Method::default());
    assert!(error(Rbf::default().smoothing(Smoothing::CrossValidated).into()) < 0.5 * exact);
    let kriging = Kriging::new(VariogramModel::Gaussian).nugget(Nugget::Fitted);
    assert!(error(kriging.into()) < 0.5 * exact);
    // Noise that is uniform over ±2 has a variance of 4/3.
    assert_near(fit(kriging, &points).variogram().unwrap().nugget, 4.0 / 3.0, 0.4);
}

#[test]
fn automatic_shapes_beat_the_thin_plate_on_smooth_ground() {
    let points = random_samples(3, 120, hills);
    let error = |kernel: Kernel| {
        let surface = fit(kernel, &points);
        middle().map(|at| (surface.height(at) - hills(at)).abs()).fold(0.0, f64::max)
    };
    for kernel in [
        Kernel::Gaussian,
        Kernel::Multiquadric(0.5),
        Kernel::InverseMultiquadric(0.5),
        Kernel::ShiftedThinPlate,
        Kernel::Wendland,
    ] {
        assert!(error(kernel) < error(Kernel::ThinPlate), "{kernel:?}");
    }
}

#[test]
fn auto_ranks_the_methods_and_fits_the_best() {
    let surface = fit(Method::Auto, &random_samples(5, 90, |at| at.x * at.y));
    assert!(matches!(surface.method(), Method::Mls(_) | Method::QuadraticShepard(_)), "{surface:?}");
    assert_eq!(surface.scores().len(), Method::all().len() - 2);
    assert_eq!(surface.scores().last().unwrap().method, Shepard::default().into());
    assert_near(surface.height(DVec2::new(40.0, 60.0)), 2400.0, 1e-6);
    assert_eq!(*fit(Method::Auto, &[DVec3::ONE]).method(), Method::default());
}

#[test]
fn beyond_the_samples_the_ground_follows_the_rule_asked_for() {
    let samples = Samples::new(random_samples(6, 200, |at| 500.0 + at.x)).unwrap();
    let with = |outside| {
        Method::default().refit(&samples, Restraint::default().outside(outside), None, &Monitor::default()).unwrap()
    };
    let far = DVec2::new(3000.0, 50.0);
    assert_near(with(Outside::Extend).height(far), 3500.0, 1e-6);
    assert_near(with(Outside::Settle { height: -20.0, distance: 300.0 }).height(far), -20.0, 1e-9);
    let level = with(Outside::LevelOff);
    assert!((500.0..600.0).contains(&level.height(far)) && level.gradient(far).length() < 1e-2);
    let edge = DVec2::new(samples.bounds().max.x, 50.0);
    assert_near(level.gradient(edge + 1e-3).x, 1.0, 1e-2);
    for method in methods() {
        let surface = method.fit(&samples).unwrap();
        for at in [1e6, -1e12, 1e300, f64::INFINITY, f64::NAN].map(DVec2::splat) {
            assert!(
                (480.0..620.0).contains(&surface.height(at)) && surface.gradient(at).is_finite(),
                "{method:?} at {at}"
            );
        }
    }
}

#[test]
fn overshoot_can_be_limited() {
    let samples = Samples::new(random_samples(7, 150, |at| if at.x > 50.0 { 10.0 } else { 0.0 })).unwrap();
    let highest = |restraint| {
        let surface = Method::default().refit(&samples, restraint, None, &Monitor::default()).unwrap();
        samples.points().iter().for_each(|sample| assert_near(surface.height(sample.truncate()), sample.z, 1e-8));
        scattered(samples.bounds(), 3000).map(|at| surface.height(at)).fold(0.0, f64::max)
    };
    assert!(highest(Restraint::default()) > 11.0);
    assert!((10.1..=10.25).contains(&highest(Restraint::default().overshoot(0.25))));
    assert_eq!(highest(Restraint::default().overshoot(0.0)), 10.0);
}

#[test]
fn local_shepard_has_no_cliff_where_the_samples_end() {
    let surface = fit(LocalShepard::default().radius(12.0), &survey());
    let heights: Vec<f64> = (0..200_000)
        .map(|step| surface.height(DVec2::new(-50.0, 31.0) + DVec2::new(1e-3, 2e-4) * f64::from(step)))
        .collect();
    let largest_step = heights.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    assert!(largest_step < 0.1, "a step of {largest_step} in a millimetre");
}

#[test]
fn bad_samples_and_settings_name_their_fault() {
    assert_refused(Samples::new(Vec::<DVec3>::new()), "too few");
    assert_refused(Samples::new([[0.0, 0.0, 1.0], [1.0, 0.0, f64::NAN]]), "sample 1");
    let many = Samples::new(random_samples(0, 6001, hills)).unwrap();
    let cases: [(Method, &str); 9] = [
        (Rbf::default().solve(Solve::Exact).into(), "limit of 6000"),
        (Rbf::default().degree(0).into(), "degree"),
        (Rbf::default().smoothing(-1.0).into(), "smoothing"),
        (Rbf::new(Kernel::Gaussian).shape(1e4).into(), "too wide"),
        (Kernel::Multiquadric(2.0).into(), "whole number"),
        (Kernel::Polyharmonic(0).into(), "order"),
        (Kriging::default().range(f64::NAN).into(), "range"),
        (Mls::default().degree(3).into(), "degree"),
        (Method::Lagrange, "rectangular grid"),
    ];
    cases.into_iter().for_each(|(method, words)| assert_refused(method.fit(&many), words));
}
