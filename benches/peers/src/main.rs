//! The Rust peers of `benches/run`: `peers CASE INPUT SIZE OUTPUT`.

#[path = "../../support/case.rs"]
mod case;

use case::Case;
use faer::Mat;
use ferreus_rbf::RBFInterpolator;
use ferreus_rbf::interpolant_config::{InterpolantSettings, RBFKernelType};
use noise::{Fbm, MultiFractal, NoiseFn, Perlin};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

struct Sample([f64; 3]);

impl HasPosition for Sample {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.0[0], self.0[1])
    }
}

fn unit_grid(side: usize) -> impl Iterator<Item = [f64; 2]> {
    (0..side * side).map(move |index| [index % side, index / side].map(|step| step as f64 / (side - 1) as f64))
}

fn ferreus(case: &Case) {
    let points = case.samples();
    let heights = case.time(|| {
        let positions = Mat::from_fn(points.len(), 2, |row, axis| points[row][axis]);
        let heights = Mat::from_fn(points.len(), 1, |row, _| points[row][2]);
        let settings = InterpolantSettings::builder(RBFKernelType::ThinPlateSpline).build();
        let step = 1.0 / (case.size - 1) as f64;
        RBFInterpolator::builder(positions, heights, settings).build().evaluate_grid(&[0.0, 0.0, 1.0, 1.0], &[step; 2])
    });
    let heights = heights.expect("the grid is sound");
    // Its grid runs fastest along y.
    case.answer((0..heights.nrows()).map(|index| heights[(index % case.size * case.size + index / case.size, 0)]));
}

fn spade(case: &Case) {
    let points = case.samples();
    let heights = case.time(|| {
        let mesh = DelaunayTriangulation::<Sample>::bulk_load(points.iter().copied().map(Sample).collect());
        let mesh = mesh.expect("the samples are finite");
        let neighbors = mesh.natural_neighbor();
        let height = |position: [f64; 2]| neighbors.interpolate(|vertex| vertex.data().0[2], position.into());
        unit_grid(case.size).map(|position| height(position).unwrap_or(f64::NAN)).collect::<Vec<_>>()
    });
    case.answer(heights.into_iter());
}

fn main() {
    let case = Case::from_arguments().expect("benches/run gives the arguments");
    match case.name.as_str() {
        "ferreus_rbf" => ferreus(&case),
        "spade" => spade(&case),
        "simdnoise" => {
            _ = case.time(|| simdnoise::NoiseBuilder::fbm_2d(case.size, case.size).with_octaves(8).generate())
        }
        "noise" => {
            let fbm = Fbm::<Perlin>::new(1).set_octaves(8);
            case.time(|| unit_grid(case.size).map(|[x, y]| fbm.get([4.0 * x, 4.0 * y]) as f32).collect::<Vec<_>>());
        }
        name => panic!("no peer is called {name}"),
    }
}
