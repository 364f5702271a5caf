use glam::DVec2;

use super::super::Heightfield;
use super::super::random::Octave;
use super::Surroundings;
use crate::blend::{lerp, smoothstep};
use crate::{Result, check};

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

    pub(super) fn apply(&self, ground: &mut Heightfield, around: &Surroundings) {
        let step = self.step.unwrap_or(around.relief / 5.0);
        if step == 0.0 {
            return;
        }
        let grid = ground.grid();
        let center = grid.bounds().center();
        let beds = Octave::new(around.seed.branch(4), 1.7);
        let folds = Octave::new(around.seed.branch(5), grid.bounds().size().max_element() / 4.0);
        ground.update(|column, row, height| {
            let even = f64::from(height) / step;
            // Beds differ in thickness and dip a little, or they would look like contour lines.
            let bed =
                even + 0.3 * beds.at(DVec2::new(even, 0.0)) + 0.12 * folds.at(grid.position(column, row) - center);
            let within = bed - bed.floor();
            let stepped = lerp(smoothstep(0.0, 1.0, within), smoothstep(0.35, 0.7, within), 0.7);
            height + (self.strength * step * (stepped - within)) as f32
        });
    }
}
