use bevy_landform::scatter::{LocalShepard, Method, Samples, Shepard, ThinPlate};
use bevy_landform::{Bounds, DVec2, DVec3};

use crate::support::{assert_near, assert_refused, numbers, reference, rows, scattered};

fn methods() -> [Method; 3] {
    [ThinPlate::default().into(), Shepard::default().into(), LocalShepard::default().into()]
}

pub fn survey() -> Vec<DVec3> {
    rows(&reference()["scattered"]["samples"]).iter().map(|row| DVec3::from_slice(row)).collect()
}

#[test]
fn methods_match_the_reference_near_zero_and_in_survey_coordinates() {
    let reference = &reference()["scattered"];
    let cases: [(&str, Method); 4] = [
        ("shepard, power 2", Shepard::default().power(2.0).into()),
        ("local shepard, power 2, radius 30", LocalShepard::default().power(2.0).radius(30.0).into()),
        ("r^2 ln r, degree 1", ThinPlate::default().into()),
        ("r^2 ln r, degree 1, 50 added to the diagonal", ThinPlate::default().smoothing(50.0).into()),
    ];
    for (shift, tolerance) in [(DVec2::ZERO, 1e-9), (DVec2::new(512_345.0, 5_412_345.0), 1e-7)] {
        let samples = Samples::new(survey().into_iter().map(|sample| sample + shift.extend(0.0))).unwrap();
        for (key, method) in &cases {
            let surface = method.fit(&samples).unwrap();
            for (query, expected) in rows(&reference["queries"]).iter().zip(numbers(&reference["values"][key])) {
                assert_near(surface.height(DVec2::from_slice(query) + shift), expected, tolerance);
            }
        }
    }
}

#[test]
fn every_method_passes_through_its_samples() {
    for method in methods() {
        let surface = method.fit(&Samples::new(survey()).unwrap()).unwrap();
        survey().into_iter().for_each(|sample| assert_near(surface.height(sample.truncate()), sample.z, 1e-9));
    }
}

#[test]
fn one_sample_gives_level_ground_and_repeats_give_their_mean() {
    for method in methods() {
        let alone = method.fit(&Samples::new([[3.0, 4.0, 7.0]]).unwrap()).unwrap();
        assert_near(alone.height(DVec2::new(-50.0, 20.0)), 7.0, 1e-12);
        let repeated = Samples::new([[0.0, 0.0, 2.0], [0.0, 0.0, 4.0], [9.0, 0.0, 1.0], [0.0, 9.0, 8.0]]).unwrap();
        assert_eq!(repeated.merged(), 1);
        assert_near(method.fit(&repeated).unwrap().height(DVec2::ZERO), 3.0, 1e-9);
    }
}

#[test]
fn a_thin_plate_through_a_straight_ramp_is_that_ramp() {
    let ramp = Samples::new((0..5).map(f64::from).map(|step| [step, 2.0 * step, 10.0 * step])).unwrap();
    assert_near(Method::default().fit(&ramp).unwrap().height(DVec2::new(1.5, 3.0)), 15.0, 1e-9);
}

#[test]
fn local_shepard_has_no_cliff_where_the_samples_end() {
    let surface = Method::from(LocalShepard::default().radius(12.0)).fit(&Samples::new(survey()).unwrap()).unwrap();
    let heights: Vec<f64> = (0..200_000)
        .map(|step| surface.height(DVec2::new(-50.0, 31.0) + DVec2::new(1e-3, 2e-4) * f64::from(step)))
        .collect();
    let largest_step = heights.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    assert!(largest_step < 0.1, "a step of {largest_step} in a millimetre");
}

#[test]
fn bad_samples_name_their_fault() {
    assert_refused(Samples::new(Vec::<DVec3>::new()), "too few");
    assert_refused(Samples::new([[0.0, 0.0, 1.0], [1.0, 0.0, f64::NAN]]), "sample 1");
    let many =
        Samples::new(scattered(Bounds::centered(DVec2::ZERO, DVec2::ONE), 3001).map(|position| position.extend(0.0)))
            .unwrap();
    assert_refused(Method::default().fit(&many), "limit of 3000");
}
