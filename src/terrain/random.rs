//! Seeded noise that is the same on every processor.

use glam::DVec2;
use noise::core::perlin::perlin_2d;
use noise::permutationtable::NoiseHasher;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// The root of a tree of independent random streams.
#[derive(Clone, Copy, Debug)]
pub struct Seed(pub u64);

impl Seed {
    /// Another stream, for the purpose that `salt` numbers.
    #[inline]
    pub fn branch(self, salt: u64) -> Self {
        // The finaliser of SplitMix64.
        let mut bits = self.0.wrapping_add(salt.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ (bits >> 31))
    }

    pub fn generator(self) -> Pcg64 {
        Pcg64::seed_from_u64(self.0)
    }
}

/// `noise`'s own table repeats every 256 cells, which would tile a large terrain.
impl NoiseHasher for Seed {
    #[inline]
    fn hash(&self, corner: &[isize]) -> usize {
        (self.branch((corner[0] as u64) ^ ((corner[1] as u64) << 32)).0 & 0xff) as usize
    }
}

/// One octave of Perlin noise, from −1 to 1. It is turned and shifted at random, so that no two
/// octaves line up with each other or with the grid.
pub struct Octave {
    seed: Seed,
    turn: DVec2,
    shift: DVec2,
}

impl Octave {
    /// `spacing` is the distance between the noise's lattice points: about one hill's width.
    pub fn new(seed: Seed, spacing: f64) -> Self {
        let mut random = seed.generator();
        // Between 14° and 31°, clear of the grid's axes and of its diagonals.
        let lean = random.random_range(0.25..0.6) * if random.random() { 1.0 } else { -1.0 };
        let shift = DVec2::new(random.random(), random.random());
        Self { seed, turn: DVec2::new(1.0, lean).normalize() / spacing, shift }
    }

    #[inline]
    pub fn at(&self, position: DVec2) -> f64 {
        // Held where the lattice's integers cannot overflow, on 32-bit targets too.
        let place = (self.turn.rotate(position) + self.shift).clamp(DVec2::splat(-1e9), DVec2::splat(1e9));
        perlin_2d(place.to_array().into(), &self.seed)
    }
}

/// Octaves of halving size and height.
pub struct Fractal(Vec<Octave>);

impl Fractal {
    pub fn new(seed: Seed, spacing: f64, octaves: u32) -> Self {
        Self(
            (0..octaves)
                .map(|octave| Octave::new(seed.branch(octave.into()), spacing / f64::from(1u32 << octave)))
                .collect(),
        )
    }

    /// The sum, in which the first octave has a height of 1.
    pub fn at(&self, position: DVec2) -> f64 {
        self.0.iter().rev().fold(0.0, |finer, octave| octave.at(position) + finer / 2.0)
    }
}
