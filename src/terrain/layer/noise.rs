use glam::DVec2;

use super::super::random::{Fractal, Seed};
use crate::{Bounds, Result, check};

/// Bumps of many sizes, the same in every direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Noise {
    /// The height of the largest bumps. If `None`, 4% of the terrain's relief.
    pub height: Option<f64>,
    /// The width of the largest bumps. If `None`, a tenth of the terrain's longer side.
    pub width: Option<f64>,
    /// How many sizes there are, each half the one before, from 1 to 16. Default 5.
    pub octaves: u32,
    /// Mixed with the terrain's seed, to tell one noise layer from another.
    pub seed: u64,
}

impl Default for Noise {
    fn default() -> Self {
        Self { height: None, width: None, octaves: 5, seed: 0 }
    }
}

impl Noise {
    /// Sets the height of the largest bumps.
    pub fn height(mut self, height: f64) -> Self {
        self.height = Some(height);
        self
    }

    /// Sets the width of the largest bumps.
    pub fn width(mut self, width: f64) -> Self {
        self.width = Some(width);
        self
    }

    /// Sets how many sizes there are.
    pub fn octaves(mut self, octaves: u32) -> Self {
        self.octaves = octaves;
        self
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::not_negative("the noise height", self.height.unwrap_or(0.0))?;
        check::positive("the noise width", self.width.unwrap_or(1.0))?;
        check::within("the number of noise octaves", self.octaves.into(), 1.0, 16.0)
    }

    pub(super) fn bumps(&self, terrain: Bounds, relief: f64, seed: Seed) -> Bumps {
        let width = self.width.unwrap_or(terrain.size().max_element() / 10.0);
        let amplitude = self.height.unwrap_or(if relief > 0.0 { 0.04 * relief } else { width / 20.0 });
        let fractal = Fractal::new(seed.branch(3).branch(self.seed), width, self.octaves);
        Bumps { fractal, amplitude, center: terrain.center() }
    }
}

/// [`Noise`], sized to its terrain.
pub struct Bumps {
    fractal: Fractal,
    amplitude: f64,
    center: DVec2,
}

impl Bumps {
    pub fn at(&self, position: DVec2, height: f32) -> f32 {
        height + (self.amplitude * self.fractal.at(position - self.center)) as f32
    }
}
