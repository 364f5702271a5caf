//! Samples as surveys really have them, and sets large enough to be blended.

use bevy_landform::prelude::*;
use bevy_landform::scatter::{
    Interpolant, Kernel, Kriging, Method, Mls, NaturalNeighbor, Rbf, Restraint, Samples, Solve,
};
use bevy_landform::{Bounds, DVec2, DVec3, Error, Monitor};

use crate::scatter::{fit, hills, methods, random_samples};
use crate::support::{assert_near, scattered};

fn on_hills(positions: impl Iterator<Item = DVec2>) -> Vec<DVec3> {
    positions.map(|at| at.extend(hills(at))).collect()
}

fn lattice(columns: u32, rows: u32) -> impl Iterator<Item = DVec2> {
    (0..columns * rows).map(move |index| DVec2::new(f64::from(index % columns), f64::from(index / columns)))
}

/// Circles round the top of a cone.
fn contours() -> Vec<DVec3> {
    let point = |at: DVec2| {
        let radius = 10.0 * (at.y + 1.0);
        (50.0 + DVec2::from_angle(at.x * std::f64::consts::TAU / 500.0) * radius).extend(50.0 - radius)
    };
    lattice(500, 5).map(point).collect()
}

#[test]
fn repeats_and_near_repeats_become_their_mean() {
    let mut points = random_samples(1, 100, hills);
    let (first, second, third) = (points[0], points[1], points[2]);
    points.extend([first + DVec3::Z * 4.0, second + DVec3::new(1e-7, 0.0, 2.0), third + DVec3::new(2e-3, 0.0, 6.0)]);
    // As close as the last, but on the same slope.
    points.extend(on_hills([points[3].truncate() + 2e-3].into_iter()));
    for method in [Method::default(), Mls::default().into()] {
        let surface = fit(method, &points);
        assert_eq!(surface.samples().merged(), 3);
        for mean in [first + DVec3::Z * 2.0, second + DVec3::new(5e-8, 0.0, 1.0), third + DVec3::new(1e-3, 0.0, 3.0)] {
            assert_near(surface.height(mean.truncate()), mean.z, 1e-6);
        }
    }
    assert_eq!(Samples::new([[0.0, 1.0, 1.0], [-0.0, 1.0, 3.0]]).unwrap().points(), [DVec3::new(0.0, 1.0, 2.0)]);
}

#[test]
fn one_sample_gives_level_ground() {
    for method in methods() {
        assert_near(fit(method, &[DVec3::new(3.0, 4.0, 7.0)]).height(DVec2::new(-50.0, 20.0)), 7.0, 1e-12);
    }
}

#[test]
fn a_straight_ramp_stays_that_ramp() {
    for (count, method) in [(5, "thin-plate"), (2500, "thin-plate"), (5, "natural-neighbour"), (300, "mls")] {
        let ramp: Vec<DVec3> = lattice(count, 1).map(|at| at.x * DVec3::new(1.0, 2.0, 10.0)).collect();
        let surface = fit(Method::all().into_iter().find(|own| own.name() == method).unwrap(), &ramp);
        assert_near(surface.height(DVec2::new(1.5, 3.0)), 15.0, 1e-7);
        assert_near(surface.height(DVec2::new(1.3, 3.1)), 15.0, 1e-5);
    }
}

#[test]
fn every_method_copes_with_every_layout() {
    let with_outlier =
        |count, far: f64| [random_samples(2, count, hills), vec![DVec3::new(far, -far / 3.0, 12.0)]].concat();
    let layouts = [
        ("a line", on_hills(lattice(300, 1).map(|at| at.x * DVec2::new(0.3, 0.1)))),
        ("a grid", on_hills(lattice(20, 20).map(|at| 5.0 * at))),
        ("contours", contours()),
        ("strips", on_hills(lattice(420, 5).map(|at| DVec2::new(at.x / 4.2, 25.0 * at.y + 0.01 * at.x.sin())))),
        (
            "a hole",
            random_samples(3, 3000, hills)
                .into_iter()
                .filter(|at| at.truncate().distance(DVec2::splat(50.0)) > 30.0)
                .collect(),
        ),
        ("an outlier", with_outlier(60, 1e4)),
        ("a very far outlier", with_outlier(60, 1e9)),
        ("an outlier from many", with_outlier(2100, 5e6)),
    ];
    let mut faults = Vec::new();
    for (name, points) in &layouts {
        for method in methods() {
            let surface = match method.fit(&Samples::new(points.iter().copied()).unwrap()) {
                Ok(surface) => surface,
                Err(error) => {
                    faults.push(format!("{name}, {method:?}: {error}"));
                    continue;
                }
            };
            let miss = points
                .iter()
                .rev()
                .step_by(7)
                .map(|point| (surface.height(point.truncate()) - point.z).abs())
                .fold(0.0, f64::max);
            let places = scattered(Bounds::centered(DVec2::splat(50.0), DVec2::splat(100.0)), 200);
            let wild = places.map(|at| surface.height(at)).find(|height| !(-100.0..130.0).contains(height));
            if miss > 1e-4 || wild.is_some() || surface.samples().merged() > 0 {
                faults.push(format!("{name}, {method:?}: misses by {miss}, reaches {wild:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn ground_between_contours_slopes_from_one_to_the_next() {
    let surface = fit(Method::default(), &contours());
    assert!(surface.patches().is_some());
    for at in lattice(40, 30) {
        let radius = 20.0 + at.y;
        assert_near(surface.height(50.0 + DVec2::from_angle(at.x) * radius), 50.0 - radius, 0.4);
    }
}

#[test]
fn a_blend_is_close_to_the_exact_surface_and_has_no_cliff_or_crease() {
    let ground = |at: DVec2| hills(at) + (at.x / 2.0).sin() * (at.y / 3.0).sin();
    let points = random_samples(4, 1500, ground);
    let (exact, blend) = (fit(Method::default(), &points), fit(Rbf::default().solve(Solve::Blended), &points));
    assert!(exact.patches().is_none() && blend.patches().unwrap().fitted > 40);
    let walk: Vec<DVec2> = lattice(80_000, 1).map(|at| 10.0 + at.x * DVec2::new(1e-3, 7e-4)).collect();
    let mut heights = vec![0.0; walk.len()];
    blend.heights(&walk, &mut heights);
    let sharpest = heights.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).fold(0.0, f64::max);
    assert!(sharpest < 3e-6, "the ground's own second difference is about 5e-7, not {sharpest}");
    let [exact, blend] = [exact, blend].map(|surface| {
        scattered(surface.samples().bounds(), 20_000)
            .map(|at| (surface.height(at) - ground(at)).powi(2))
            .sum::<f64>()
            .sqrt()
    });
    assert_near(blend / exact, 1.0, 0.02);
}

#[test]
fn moving_one_sample_refits_only_its_neighbourhood() {
    let mut points = random_samples(5, 20_000, hills);
    let before = points.clone();
    *points.iter_mut().find(|point| point.truncate().distance(DVec2::splat(40.0)) < 2.0).unwrap() +=
        DVec3::new(0.4, -0.3, 0.5);
    for method in
        [Method::default(), Kernel::Multiquadric(0.5).into(), Kriging::default().into(), Mls::default().into()]
    {
        let samples = Samples::new(points.iter().copied()).unwrap();
        let moved = method
            .refit(&samples, Restraint::default(), Some(&fit(method.clone(), &before)), &Monitor::default())
            .unwrap();
        let patches = moved.patches().unwrap();
        assert!((1..16).contains(&patches.fitted) && patches.reused > 500, "{method:?}: {patches:?}");
        let fresh = method.fit(&samples).unwrap();
        assert!(scattered(samples.bounds(), 2000).all(|at| fresh.height(at) == moved.height(at)), "{method:?}");
    }
    let terrain = |points: Vec<DVec3>| Terrain::samples(points).resolution(33);
    let rebuilt = terrain(points).rebuild(Some(&terrain(before).build().unwrap()), &Monitor::default()).unwrap();
    assert!(rebuilt.surface().unwrap().patches().unwrap().fitted < 16);
}

#[test]
fn a_fit_shows_its_progress_and_can_be_cancelled() {
    let (samples, monitor) = (Samples::new(random_samples(6, 3000, hills)).unwrap(), Monitor::default());
    Method::default().refit(&samples, Restraint::default(), None, &monitor).unwrap();
    assert_eq!((monitor.progress().stage, monitor.progress().share), ("fitting the samples", 1.0));
    monitor.cancel();
    for method in methods().into_iter().chain([Method::Auto]) {
        assert_eq!(method.refit(&samples, Restraint::default(), None, &monitor).err(), Some(Error::Cancelled));
    }
}

#[test]
fn the_variance_map_is_zero_at_samples_and_grows_in_a_hole() {
    let around = lattice(21, 21).map(|at| 5.0 * at).filter(|at| at.distance(DVec2::splat(50.0)) > 20.0);
    let land = Terrain::samples(on_hills(around)).method(Kriging::default()).resolution(41).build().unwrap();
    let variance = land.variance_map(&Monitor::default()).unwrap();
    assert_near(variance.at(DVec2::new(10.0, 85.0)), 0.0, 1e-6);
    let between = variance.at(DVec2::new(12.5, 87.5));
    assert!(between > 0.0 && variance.at(DVec2::splat(50.0)) > 4.0 * between);
}

#[test]
fn natural_neighbours_make_no_cliff_along_a_long_edge_of_the_hull() {
    let surface = fit(NaturalNeighbor::Sibson, &random_samples(8, 10_000, hills));
    for at in lattice(90, 4).map(|at| DVec2::new(5.0 + at.x, 0.02 * at.y)) {
        assert_near(surface.height(at), hills(at), 1.0);
    }
}
