use glam::DVec2;

use super::super::random::{Octave, Seed};
use crate::blend::{lerp, smoothstep};
use crate::{Bounds, Result, check};

/// Level beds of hard and soft rock, which step the slopes into ledges and cliffs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Terraces {
    /// The typical height of a step. If `None`, a fifth of the terrain's relief.
    pub step: Option<f64>,
    /// How level the ledges are, from 0 (unchanged) to 1 (flat). Default 0.6.
    pub strength: f64,
}

impl Default for Terraces {
    fn default() -> Self {
        Self { step: None, strength: 0.6 }
    }
}

impl Terraces {
    /// Sets the typical height of a step.
    pub fn step(mut self, step: f64) -> Self {
        self.step = Some(step);
        self
    }

    /// Sets how level the ledges are.
    pub fn strength(mut self, strength: f64) -> Self {
        self.strength = strength;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::positive("the terrace step", self.step.unwrap_or(1.0))?;
        check::within("the terrace strength", self.strength, 0.0, 1.0)
    }

    /// `None` on level ground.
    pub(super) fn beds(&self, terrain: Bounds, relief: f64, seed: Seed) -> Option<Beds> {
        let step = self.step.unwrap_or(relief / 5.0);
        (step != 0.0).then(|| Beds {
            step,
            strength: self.strength,
            center: terrain.center(),
            thickness: Octave::new(seed.branch(4), 1.7),
            folds: Octave::new(seed.branch(5), terrain.size().max_element() / 4.0),
        })
    }
}

/// [`Terraces`], sized to their terrain.
pub struct Beds {
    step: f64,
    strength: f64,
    center: DVec2,
    thickness: Octave,
    folds: Octave,
}

impl Beds {
    pub fn at(&self, position: DVec2, height: f32) -> f32 {
        let even = f64::from(height) / self.step;
        // Beds differ in thickness and dip a little, or they would look like contour lines.
        let bed = even + 0.3 * self.thickness.at(DVec2::new(even, 0.0)) + 0.12 * self.folds.at(position - self.center);
        let within = bed - bed.floor();
        let stepped = lerp(smoothstep(0.0, 1.0, within), smoothstep(0.35, 0.7, within), 0.7);
        height + (self.strength * self.step * (stepped - within)) as f32
    }
}
