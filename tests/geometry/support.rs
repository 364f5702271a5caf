use bevy_landform::curve::Bezier;
use bevy_landform::surface::MeshData;
use bevy_landform::terrain::{Grid, Heightfield};
use bevy_landform::{Bounds, DVec2, DVec3, MapFrame};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_refused<T>(result: bevy_landform::Result<T>, words: &str) {
    let message = result.err().unwrap_or_else(|| panic!("accepted, instead of an error about {words}")).to_string();
    assert!(message.contains(words), "\"{message}\" does not say \"{words}\"");
}

/// Results from SciPy and from exact rational arithmetic.
pub fn reference() -> serde_json::Value {
    serde_json::from_str(include_str!("reference.json")).unwrap()
}

pub fn numbers(list: &serde_json::Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

pub fn rows(matrix: &serde_json::Value) -> Vec<Vec<f64>> {
    serde_json::from_value(matrix.clone()).unwrap()
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 8,
        ..ProptestConfig::default()
    }
}

/// Points as a designer might click them: steps of 2 to 200, turning by up to 115° at each.
pub fn clicked_points() -> impl Strategy<Value = Vec<DVec2>> {
    prop::collection::vec((0.3..2.3f64, -2.0..2.0f64), 3..10).prop_map(|steps| {
        let (mut position, mut heading) = (DVec2::ZERO, 0.0);
        let step = |(digits, turn): (f64, f64)| {
            heading += turn;
            position += DVec2::from_angle(heading) * 10f64.powf(digits);
            position
        };
        steps.into_iter().map(step).collect()
    })
}

/// Evenly scattered positions in a rectangle.
pub fn scattered(bounds: Bounds, count: usize) -> impl Iterator<Item = DVec2> {
    (1..=count).map(move |index| {
        bounds.min + (DVec2::new(0.754_877_666_2, 0.569_840_291) * index as f64).fract() * bounds.size()
    })
}

/// A square about zero with `height` at each sample.
pub fn field(size: f64, samples: usize, height: impl Fn(DVec2) -> f64) -> Heightfield {
    let grid = Grid::new(Bounds::centered(DVec2::ZERO, DVec2::splat(size)), samples, samples).unwrap();
    Heightfield::new(
        grid,
        (0..samples * samples).map(|index| height(grid.position(index % samples, index / samples)) as f32).collect(),
    )
    .unwrap()
}

pub fn map_vertex(mesh: &MeshData, index: usize) -> DVec3 {
    MapFrame::direction_to_map(mesh.positions[index].map(f64::from).into())
}

pub fn map_triangles(mesh: &MeshData) -> Vec<[DVec3; 3]> {
    mesh.triangles.iter().map(|corners| corners.map(|corner| map_vertex(mesh, corner as usize))).collect()
}

/// Positive if it faces up.
pub fn plan_area([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).z / 2.0
}

/// The height of each upward triangle that lies over or under a position.
pub fn heights_over(triangles: &[[DVec3; 3]], position: DVec2) -> Vec<f64> {
    let height = |&[a, b, c]: &[DVec3; 3]| {
        let point = position.extend(0.0);
        let shares = DVec3::new(plan_area([point, b, c]), plan_area([a, point, c]), plan_area([a, b, point]));
        (shares.min_element() >= 0.0 && shares.element_sum() > 0.0)
            .then(|| shares.dot(DVec3::new(a.z, b.z, c.z)) / shares.element_sum())
    };
    triangles.iter().filter_map(height).collect()
}

pub fn point_within(reach: f64) -> impl Strategy<Value = DVec2> + Clone {
    [-reach..reach, -reach..reach].prop_map(DVec2::from)
}

pub fn any_bezier(points: std::ops::Range<usize>) -> impl Strategy<Value = Bezier> {
    prop::collection::vec(point_within(10.0), points).prop_map(|points| Bezier::new(points).unwrap())
}

/// The parameters that divide 0 to 1 evenly.
pub fn steps(count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |step| f64::from(step) / f64::from(count))
}

pub fn polyline_length(points: impl IntoIterator<Item = DVec2>) -> f64 {
    points.into_iter().collect::<Vec<_>>().windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}
