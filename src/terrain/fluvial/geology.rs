//! What the rock is like from place to place, so that no two parts of a landscape wear down alike.

use glam::DVec2;
use rand::RngExt;

use super::super::random::{Fractal, Octave, Seed};
use super::super::{Grid, Heightfield};

/// Cells of these maps to one hillside. They vary only slowly.
const CELLS_PER_HILLSIDE: f64 = 4.0;
/// Belts of rock are this many times as long as they are wide, which makes long ridges. This and the rest were chosen
/// by eye, beside the Alps.
const ELONGATION: f64 = 3.5;
/// The width of the arcs that the belts follow, and how far they swing, in hillsides.
const ARC_WIDTH: f64 = 22.0;
const ARC_SWING: f64 = 6.0;
/// The spread of the logarithms of hardness and ruggedness.
const HARDNESS_SPREAD: f64 = 0.5;
const RUGGEDNESS_SPREAD: f64 = 0.7;

pub struct Geology {
    /// Noise that is drawn out along the strike. It is high where the rock is hard.
    pub belts: Heightfield,
    /// How steeply the rock stands, about 1.
    pub hardness: Heightfield,
    /// How closely it is gullied, about 1.
    pub ruggedness: Heightfield,
    /// Noise for how far the beds are lifted, and for where they stand out.
    pub folds: Heightfield,
    pub outcrops: Heightfield,
}

impl Geology {
    pub fn new(terrain: Grid, hillside: f64, seed: Seed) -> Self {
        let cells = (terrain.bounds().size() / hillside * CELLS_PER_HILLSIDE).ceil().max(DVec2::splat(2.0));
        let grid = terrain.with_counts(cells.x as usize + 1, cells.y as usize + 1);
        let mut random = seed.generator();
        // Slantwise, so that no ridge follows the grid.
        let lean = random.random_range(0.4..2.5) * if random.random() { 1.0 } else { -1.0 };
        let strike = DVec2::new(1.0, lean).normalize();
        let arcs = Octave::new(seed.branch(0), ARC_WIDTH);
        let noise = |salt: u64, width: f64, octaves: u32| {
            let noise = Fractal::new(seed.branch(salt), width, octaves);
            Heightfield::from_fn(grid, |column, row| {
                let place = DVec2::new(column as f64, row as f64) * grid.spacing() / hillside;
                let across = strike.perp_dot(place) + ARC_SWING * arcs.at(place);
                noise.at(DVec2::new(strike.dot(place) / ELONGATION, across)) as f32
            })
        };
        let factors = |mut noise: Heightfield, spread: f64| {
            noise.update(|_, _, noise| libm::expf(spread as f32 * noise));
            noise
        };
        Self {
            belts: noise(1, 2.2, 2),
            hardness: factors(noise(1, 2.2, 3), HARDNESS_SPREAD),
            ruggedness: factors(noise(2, 3.0, 3), RUGGEDNESS_SPREAD),
            folds: noise(3, 6.0, 2),
            outcrops: noise(4, 6.0, 2),
        }
    }
}
