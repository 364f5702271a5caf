use glam::DVec3;

use super::super::Heightfield;
use super::{Bedrock, Pyramid};
use crate::{Monitor, Result, check};

/// Steps on each rung at full strength.
const STEPS: f64 = 24.0;

/// Loose rock sliding off whatever is steeper than it can rest on, and piling up below.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Talus {
    /// The steepest slope that holds, as rise over run. Default 0.75, about 37°.
    pub slope: f64,
    /// How long the rock has had to slide, from 0 to 4. Default 1.
    pub strength: f64,
}

impl Default for Talus {
    fn default() -> Self {
        Self { slope: 0.75, strength: 1.0 }
    }
}

impl Talus {
    /// Sets the steepest slope that holds.
    pub fn slope(mut self, slope: f64) -> Self {
        self.slope = slope;
        self
    }

    /// Sets how long the rock has had to slide.
    pub fn strength(mut self, strength: f64) -> Self {
        self.strength = strength;
        self
    }

    pub(in super::super) fn check(&self) -> Result<()> {
        check::not_negative("the talus slope", self.slope)?;
        check::within("the talus strength", self.strength, 0.0, 4.0)
    }

    pub(in super::super) fn apply(
        &self,
        pyramid: &Pyramid,
        bedrock: &Bedrock,
        pins: &[DVec3],
        monitor: &Monitor,
    ) -> Result<Heightfield> {
        pyramid.climb(bedrock, pins, monitor, |_, ground, _| {
            for _ in 0..(STEPS * self.strength).ceil() as usize {
                monitor.check()?;
                *ground = slide(ground, self.slope);
            }
            Ok(())
        })
    }
}

/// One step in which each pair of neighbours trades a share of the height by which their
/// difference exceeds `slope`. What one loses the other gains.
pub(super) fn slide(ground: &Heightfield, slope: f64) -> Heightfield {
    let spacing = ground.grid().spacing();
    let [across, down, diagonal] = [spacing.x, spacing.y, spacing.length()].map(|run| (slope * run) as f32);
    let (columns, rows) = (ground.grid().columns(), ground.grid().rows());
    Heightfield::from_fn(ground.grid(), |column, row| {
        let own = ground.height(column, row);
        let gain = |east: isize, south: isize, allowed: f32| {
            let (column, row) = (column.wrapping_add_signed(east), row.wrapping_add_signed(south));
            let above = if column < columns && row < rows { ground.height(column, row) - own } else { 0.0 };
            above - above.clamp(-allowed, allowed)
        };
        let straight = gain(1, 0, across) + gain(-1, 0, across) + gain(0, 1, down) + gain(0, -1, down);
        let slanted = gain(1, 1, diagonal) + gain(-1, 1, diagonal) + gain(1, -1, diagonal) + gain(-1, -1, diagonal);
        own + 0.14 * straight + 0.07 * slanted
    })
}
