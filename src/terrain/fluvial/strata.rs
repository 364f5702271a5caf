//! Cliffs, benches, flat tops and gentle lowlands.
//!
//! Valleys are carved in even rock, and then each height is mapped to its final one by a rising function. So water
//! still runs down the same ways. The control heights are first mapped the other way.

use glam::DVec2;

use super::super::Heightfield;
use super::Fluvial;
use super::controls::Controls;
use super::geology::Geology;
use crate::blend::{lerp, smoothstep};

/// One hard bed and the soft rock below it.
struct Bed {
    /// As a fraction of the whole sequence.
    thickness: f32,
    prominence: f32,
}

/// From the bottom up. It repeats. Equal beds would look like contour lines.
const SEQUENCE: [Bed; 4] = [
    Bed { thickness: 0.19, prominence: 0.55 },
    Bed { thickness: 0.31, prominence: 0.85 },
    Bed { thickness: 0.17, prominence: 0.6 },
    Bed { thickness: 0.33, prominence: 0.95 },
];
/// The sequence's thickness, as a fraction of the relief.
const SEQUENCE_THICKNESS: f32 = 1.15;
/// Entries in the table of what it does to a height.
const TABLE: usize = 2048;
/// How far folds lift it, in sequences.
const FOLD_HEIGHT: f32 = 0.33;
/// Tilted beds stand out only between these slopes. On a valley's floor they would dam the river.
const GENTLE: f32 = 0.25;
const STEEP: f32 = 0.6;
/// From this tilt on, beds are treated as tilted. They are then raised by this fraction of the sequence, or their benches
/// would lie in ditches beside the floors.
const FULL_TILT: f32 = 0.3;
const TILTED_UPLIFT: f32 = 0.075;
/// Flat tops begin at this fraction of the highest control height, and keep at least this much of their slope.
const CAPROCK: f32 = 0.88;
const FLATTEST_TOP: f32 = 0.07;
/// Lowlands reach about this fraction of the relief, and lose at most this much of their slope.
const LOWLAND_HEIGHT: f32 = 0.25;
const LOWLAND_EASING: f32 = 0.7;

pub struct Strata<'a> {
    settings: &'a Fluvial,
    geology: &'a Geology,
    lifts: Vec<f32>,
    thickness: f32,
    lowland_height: f32,
    lowland_easing: f32,
    caprock: f32,
}

/// The beds at one place.
#[derive(Clone, Copy)]
struct Outcrop {
    fold: f32,
    exposure: f32,
}

impl<'a> Strata<'a> {
    pub fn new(settings: &'a Fluvial, geology: &'a Geology, given: &Controls) -> Self {
        let relief = given.relief();
        let plains = settings.flood_plains as f32;
        let uplift = TILTED_UPLIFT * smoothstep(0.0, FULL_TILT, settings.tilt as f32);
        let mut strata = Self {
            settings,
            geology,
            lifts: (0..=TABLE).map(|entry| lift_at(entry as f32 / TABLE as f32) + uplift).collect(),
            thickness: SEQUENCE_THICKNESS * relief,
            lowland_height: LOWLAND_HEIGHT * relief,
            lowland_easing: LOWLAND_EASING * plains / (1.0 + plains),
            caprock: 0.0,
        };
        let highest = given.heights.iter().copied().fold(0.0, f32::max);
        strata.caprock = inverse(|height| strata.eased(height), CAPROCK * highest, relief);
        strata
    }

    /// The heights in even rock that come out as some `final_heights`, on ground of these slopes or else on level ground.
    pub fn in_even_rock(&self, final_heights: &Controls, slopes: Option<&Heightfield>) -> Controls {
        let height = |control: usize| {
            let position = final_heights.position(control);
            let outcrop = self.outcrop_at(position, slopes.map_or(0.0, |slopes| slopes.height_near(position) as f32));
            inverse(|height| self.mapped(height, outcrop), final_heights.heights[control], self.thickness)
        };
        final_heights.with_heights((0..final_heights.count()).map(height).collect())
    }

    /// `slopes` are the ground's, smoothed.
    pub fn apply(&self, ground: &mut Heightfield, slopes: &Heightfield) {
        let mut exposure = self.geology.outcrops.resampled(slopes.grid());
        exposure.merge(slopes, |noise, slope| self.outcrop(0.0, noise, slope).exposure);
        let exposure = exposure.resampled(ground.grid());
        let folds = self.geology.folds.resampled(ground.grid());
        ground.update(|column, row, height| {
            let fold = self.fold(folds.height(column, row));
            self.mapped(height, Outcrop { fold, exposure: exposure.height(column, row).clamp(0.0, 1.0) })
        });
    }

    fn outcrop_at(&self, position: DVec2, slope: f32) -> Outcrop {
        let at = |map: &Heightfield| map.cubic_at(map.grid().place(position));
        self.outcrop(at(&self.geology.folds), at(&self.geology.outcrops), slope)
    }

    fn fold(&self, noise: f32) -> f32 {
        FOLD_HEIGHT * self.settings.tilt as f32 * noise
    }

    fn outcrop(&self, fold_noise: f32, outcrop_noise: f32, slope: f32) -> Outcrop {
        // In patches that are twice as strong as the mean.
        let tilted = 2.0 * smoothstep(-0.25, 0.3, outcrop_noise) * smoothstep(GENTLE, STEEP, slope);
        let tilt = smoothstep(0.0, FULL_TILT, self.settings.tilt as f32);
        Outcrop {
            fold: self.fold(fold_noise),
            exposure: (self.settings.cliffs as f32 * lerp(1.0, tilted, tilt)).min(1.0),
        }
    }

    #[inline]
    fn mapped(&self, height: f32, outcrop: Outcrop) -> f32 {
        // The top of the highest cliff is the caprock.
        let phase = (height - self.caprock) / self.thickness + outcrop.fold;
        let entry = (phase - phase.floor()) * TABLE as f32;
        let first = (entry as usize).min(TABLE - 1);
        let lift = lerp(self.lifts[first], self.lifts[first + 1], entry - first as f32);
        let bedded = height + outcrop.exposure * self.thickness * lift;
        let flattening = (1.0 - FLATTEST_TOP) * self.settings.flat_tops as f32;
        self.eased(bedded - flattening * (bedded - self.caprock).max(0.0))
    }

    #[inline]
    fn eased(&self, height: f32) -> f32 {
        let above = height.max(0.0) / self.lowland_height;
        let taken = height.min(0.0) + self.lowland_height * above / (1.0 + above * above).sqrt();
        height - self.lowland_easing * taken
    }
}

/// How far the beds move a height, both as fractions of their sequence.
fn lift_at(mut phase: f32) -> f32 {
    for bed in &SEQUENCE {
        if phase <= bed.thickness {
            let within = phase / bed.thickness;
            // A bench, then scree that steepens to the foot of the cliff, and the cliff.
            let scree = (within - 0.3).max(0.0) / 0.7;
            let stepped = 0.5 * scree * (0.5 + 0.5 * scree) + 0.5 * smoothstep(0.84, 1.0, within);
            return bed.prominence * bed.thickness * (stepped - within);
        }
        phase -= bed.thickness;
    }
    0.0
}

/// Where a rising function has a value, by bisection. `scale` is about how far from the value that may be.
fn inverse(function: impl Fn(f32) -> f32, value: f32, scale: f32) -> f32 {
    let mut low = -scale;
    let mut high = (value + scale) / FLATTEST_TOP;
    for _ in 0..32 {
        let middle = low.midpoint(high);
        if function(middle) < value { low = middle } else { high = middle }
    }
    high
}
