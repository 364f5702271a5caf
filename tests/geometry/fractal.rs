use bevy_landform::fractal::{FractalCoons, FractalFunction, FractalSurface, Net, Scaling};
use proptest::prelude::*;

use crate::support::{assert_near, assert_refused, reference, rows, seeded};

#[test]
fn both_nets_match_the_reference() {
    for case in reference()["fractal coons"].as_array().unwrap() {
        for (net, key) in [(Net::One, "net 1"), (Net::Two, "net 2")] {
            let description = FractalCoons::new(rows(&case["control"]))
                .scaling(Scaling::Factor(case["scaling"].as_f64().unwrap()))
                .net(net);
            let expected = rows(&case[key]);
            let found = FractalSurface::new(&description).unwrap().sample(expected[0].len(), expected.len()).unwrap();
            assert_eq!(found.len(), expected.concat().len());
            found.into_iter().zip(expected.concat()).for_each(|(found, expected)| assert_near(found, expected, 1e-10));
        }
    }
}

#[test]
fn a_dimension_gives_the_closed_form_factor() {
    let (knots, heights) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 3.0, -1.0, 2.0, 1.0]);
    let by_dimension = FractalFunction::with_dimension(&knots, &heights, 1.5).unwrap();
    // N^(D − 2) with N = 4.
    let by_factor = FractalFunction::new(&knots, &heights, &[0.5; 4]).unwrap();
    assert_near(by_factor.dimension(), 1.5, 1e-9);
    for t in [1.0 / 16.0, 21.0 / 64.0, 0.875] {
        assert_near(by_dimension.height(t), by_factor.height(t), 1e-9);
    }
}

#[test]
fn the_function_obeys_its_functional_equation_on_uneven_knots() {
    let (knots, heights, factors) = ([0.0, 0.25, 1.0], [1.0, 4.0, 2.0], [0.3, -0.2]);
    let curve = FractalFunction::new(&knots, &heights, &factors).unwrap();
    for (interval, t) in [(0, 0.25), (1, 0.25), (0, 0.4375), (1, 0.0625)] {
        let along = |values: &[f64]| values[interval] + t * (values[interval + 1] - values[interval]);
        assert_near(
            curve.height(along(&knots)),
            along(&heights) + factors[interval] * (curve.height(t) - (1.0 + t)),
            1e-9,
        );
    }
}

#[test]
fn a_plane_stays_a_plane_whatever_the_factor() {
    let plane = FractalCoons::new((0..4).map(|row| (0..5).map(move |column| 3 * column - 2 * row)))
        .scaling(Scaling::Factor(0.9))
        .net(Net::Two);
    assert_near(FractalSurface::new(&plane).unwrap().height([0.37, 0.81]), 12.0 * 0.37 - 6.0 * 0.81, 1e-9);
}

#[test]
fn bad_descriptions_name_their_fault() {
    let square = || FractalCoons::new([[0.0, 1.0], [2.0, 3.0]]);
    assert_refused(FractalSurface::new(&FractalCoons::new([vec![0.0, 1.0], vec![2.0]])), "row 1");
    assert_refused(FractalSurface::new(&FractalCoons::new([[0.0, 1.0], [f64::NAN, 3.0]])), "NaN");
    assert_refused(FractalSurface::new(&FractalCoons::new([[5.0]])), "too few");
    assert_refused(FractalSurface::new(&square().scaling(Scaling::Factor(1.0))), "factor");
    assert_refused(FractalSurface::new(&square().scaling(Scaling::Dimension(2.0))), "dimension");
    assert_refused(FractalSurface::new(&square().knots([1.0, 1.0], [0.0, 1.0])), "knot");
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_surface_passes_through_every_control_height(
        gaps in prop::array::uniform2(prop::collection::vec((0.1..5.0f64, -0.8..0.8f64), 1..6)),
        heights in prop::collection::vec(-100.0..100.0f64, 36),
        two_net: bool,
    ) {
        let [columns, rows] = gaps.each_ref().map(|gaps| (0..=gaps.len()).map(|end| gaps[..end].iter().map(|(gap, _)| gap).sum()).collect::<Vec<f64>>());
        let [west_to_east, north_to_south] = gaps.map(|gaps| gaps.into_iter().map(|(_, factor)| factor).collect());
        let matrix: Vec<Vec<f64>> = heights.chunks(6).take(rows.len()).map(|row| row[..columns.len()].to_vec()).collect();
        let description = FractalCoons::new(matrix.clone())
            .knots(columns.clone(), rows.clone())
            .scaling(Scaling::PerInterval { west_to_east, north_to_south })
            .net(if two_net { Net::Two } else { Net::One });
        let surface = FractalSurface::new(&description).unwrap();
        for (south, row) in rows.iter().zip(matrix) {
            for (east, height) in columns.iter().zip(row) {
                assert_near(surface.height([east / columns.last().unwrap(), south / rows.last().unwrap()]), height, 1e-9);
            }
        }
    }
}
