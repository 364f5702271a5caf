//! Valleys cut by the stream-power law, solved implicitly (Braun and Willett 2013).
//!
//! Each rung of the pyramid bends the valleys that it inherits, roughens their sides, cuts its own
//! and silts up their floors. Slopes are measured against the bedrock's, so no unit is assumed.

use glam::{DVec2, DVec3};

use super::super::maps::{ErosionMaps, Land};
use super::super::random::{Octave, Seed};
use super::super::{Heightfield, pin};
use super::drainage::{Drainage, Routing};
use super::{Bedrock, Erosion, Pyramid};
use crate::blend::{lerp, smoothstep};
use crate::{Monitor, Result};

/// What is done on one rung. Lengths are in its cells. The values were chosen by eye.
struct Rung {
    /// How far the inherited valleys are bent. Unbent, they follow the grid's eight directions.
    meander: f64,
    /// The height of new bumps, as a share of the rise across a cell.
    crags: f32,
    steps: u64,
    /// The stream-power coefficient times the time step.
    power: f32,
    /// A river cuts no faster once it drains this many cells, which keeps gorges out of plains.
    largest_area: f32,
    /// The steepest slope that holds, as a multiple of the region's.
    steepest: f32,
    /// How far each sample moves towards its neighbours' mean in a step.
    creep: f32,
    /// What a step removes is given back as uplift, blurred this far, so that mountains keep their bulk.
    uplift_reach: usize,
    /// Hollows in gentle ground are silted up to a blur of this reach.
    silt_reach: usize,
}

/// From 64 cells a side upwards. The last serves every rung above it.
#[rustfmt::skip]
const RUNGS: [Rung; 7] = [
    Rung { meander: 0.0, crags: 1.5, steps: 20, power: 0.09, largest_area: 100.0, steepest: 2.3, creep: 0.12, uplift_reach: 7, silt_reach: 0 },
    Rung { meander: 2.0, crags: 0.6, steps: 8, power: 0.08, largest_area: 50.0, steepest: 2.5, creep: 0.08, uplift_reach: 6, silt_reach: 2 },
    Rung { meander: 2.0, crags: 0.6, steps: 5, power: 0.08, largest_area: 30.0, steepest: 2.7, creep: 0.04, uplift_reach: 5, silt_reach: 3 },
    Rung { meander: 1.4, crags: 0.6, steps: 4, power: 0.08, largest_area: 30.0, steepest: 2.9, creep: 0.04, uplift_reach: 5, silt_reach: 2 },
    Rung { meander: 1.2, crags: 0.5, steps: 2, power: 0.09, largest_area: 30.0, steepest: 3.4, creep: 0.04, uplift_reach: 0, silt_reach: 2 },
    Rung { meander: 0.0, crags: 0.4, steps: 1, power: 0.10, largest_area: 30.0, steepest: 4.0, creep: 0.04, uplift_reach: 0, silt_reach: 0 },
    Rung { meander: 0.0, crags: 0.3, steps: 0, power: 0.0, largest_area: 0.0, steepest: 0.0, creep: 0.0, uplift_reach: 0, silt_reach: 0 },
];

/// On this many of the lowest rungs, every step is held to the pins and under the bedrock's summit.
const HELD_RUNGS: u32 = 2;
/// A pit overflows if it is shallower than this share of the relief.
const SPILL_SHARE: f32 = 0.05;
const MEANDER_WIDTH: f64 = 7.0;
const CRAG_WIDTH: f64 = 4.0;
/// The lowest ground may be this much as steep as the high ground.
const LOWLAND_STEEPNESS: f32 = 0.55;
/// Silt settles below this multiple of the region's slope.
const SILT_SLOPE: f32 = 1.3;

/// One erosion under way.
struct Run<'a> {
    settings: &'a Erosion,
    routing: Routing,
    /// The pins, at a height of zero.
    unmoved: Vec<DVec3>,
    summit: f32,
    monitor: &'a Monitor,
    maps: ErosionMaps,
}

impl Erosion {
    pub(in super::super) fn apply(
        &self,
        pyramid: &Pyramid,
        bedrock: &Bedrock,
        pins: &[DVec3],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Land> {
        let range = bedrock.guide.range();
        let base_level = self.base_level.map_or(f32::NEG_INFINITY, |level| level as f32);
        let steepness = regional_steepness(&bedrock.guide.resampled(pyramid.grid(0)), base_level);
        let blank = Heightfield::zero(pyramid.grid(0));
        let mut run = Run {
            settings: self,
            routing: Routing { seed, base_level, spill_depth: SPILL_SHARE * range.relief(), spills_over_edges: false },
            unmoved: pins.iter().map(|pin| pin.with_z(0.0)).collect(),
            summit: range.high,
            monitor,
            maps: ErosionMaps { flow: blank.clone(), sediment: blank },
        };
        let heights = pyramid.climb(bedrock, pins, monitor, |level, ground, rock| {
            run.work(level, ground, rock, &steepness.resampled(ground.grid()))
        })?;
        Ok(Land::new(heights, Some(run.maps)))
    }
}

impl Run<'_> {
    fn work(&mut self, level: u32, ground: &mut Heightfield, rock: &Heightfield, regional: &Heightfield) -> Result<()> {
        let rung = &RUNGS[(level as usize).min(RUNGS.len() - 1)];
        let seed = self.routing.seed.branch(level.into());
        if rung.meander > 0.0 {
            meander(ground, rock, rung.meander, seed.branch(100));
        }
        // At first there is no valley side whose own slope could say where crags belong.
        roughen(
            ground,
            regional,
            if level == 0 { 0.0 } else { 0.75 },
            rung.crags * self.settings.roughness as f32,
            seed.branch(101),
        );

        let before = (rung.uplift_reach > 0).then(|| ground.clone());
        for step in 0..rung.steps {
            self.monitor.check()?;
            let drainage = Drainage::new(ground, Routing { seed: seed.branch(step), ..self.routing });
            self.cut(ground, &drainage, regional, rung);
            if step + 1 == rung.steps {
                self.maps.flow = drainage.into_flow(ground.grid());
            }
            let creep = lerp(rung.creep, 0.9, self.settings.softness as f32);
            ground.merge(&ground.box_blurred(1), |height, mean| lerp(height, mean, creep));
            if let Some(mut lost) = before.clone() {
                lost.merge(ground, |before, now| before - now);
                ground.merge(&lost.box_blurred(rung.uplift_reach).box_blurred(rung.uplift_reach), |height, uplift| {
                    height + uplift
                });
            }
            if level < HELD_RUNGS {
                ground.merge(rock, |height, rock| height.min(lerp(height, self.summit, 0.5)) - rock);
                pin::pull_towards(ground, &self.unmoved);
                ground.merge(rock, |change, rock| rock + change);
            }
        }
        if rung.silt_reach > 0 {
            self.silt(ground, regional, rung.silt_reach);
        }
        Ok(())
    }

    /// One implicit step, from the outlets upstream.
    fn cut(&self, ground: &mut Heightfield, drainage: &Drainage, regional: &Heightfield, rung: &Rung) {
        let strength = self.settings.strength as f32;
        let steepest = rung.steepest * ground.grid().spacing().max_element() as f32;
        let heights = ground.heights_mut();
        for sample in drainage.order.iter().rev().map(|sample| *sample as usize) {
            let (height, run) = (heights[sample], drainage.run(sample));
            let below = heights[drainage.receivers[sample] as usize].max(self.routing.base_level.min(height));
            let drop = height - below;
            let kept = if drop > 0.0 {
                let force = strength * rung.power * (drainage.areas[sample].min(rung.largest_area).sqrt() - 1.0) / run;
                let slumped = lerp(drop, steepest * run * regional.heights()[sample], 0.5 * strength.min(1.0));
                (drop / (1.0 + force)).min(slumped)
            } else {
                // A pit on the river's way fills up.
                drop * (1.0 - 0.5 * strength.min(1.0))
            };
            heights[sample] = below + kept;
        }
    }

    fn silt(&mut self, ground: &mut Heightfield, regional: &Heightfield, reach: usize) {
        let slopes = ground.slopes().box_blurred(1);
        let amount = 2.0 * self.settings.sediment as f32;
        let mut laid = ground.blurred(reach);
        laid.update(|column, row, smooth| {
            let limit = SILT_SLOPE * regional.height(column, row);
            let settles = amount * smoothstep(limit, 0.3 * limit, slopes.height(column, row));
            (smooth - ground.height(column, row)).max(0.0) * settles.min(1.0)
        });
        ground.merge(&laid, |height, laid| height + laid);
        laid.merge(&self.maps.sediment.resampled(ground.grid()), |laid, earlier| laid + earlier.max(0.0));
        self.maps.sediment = laid;
    }
}

/// The slope that is typical round each place, eased in the lowlands.
fn regional_steepness(rock: &Heightfield, base_level: f32) -> Heightfield {
    let mut steepness = rock.slopes().blurred(4);
    let mean = steepness.heights().iter().sum::<f32>() / rock.grid().len() as f32;
    let range = rock.range();
    let low = range.low.max(base_level);
    steepness.update(|column, row, slope| {
        let upland = smoothstep(low, lerp(low, range.high, 0.6), rock.height(column, row));
        lerp(slope, mean, 0.3) * lerp(LOWLAND_STEEPNESS, 1.0, upland)
    });
    steepness
}

/// Bends what erosion has done so far, and leaves the bedrock where it is.
fn meander(ground: &mut Heightfield, rock: &Heightfield, reach: f64, seed: Seed) {
    let mut change = ground.clone();
    change.merge(rock, |ground, rock| ground - rock);
    let [east, south] = [0, 1].map(|salt| Octave::new(seed.branch(salt), MEANDER_WIDTH));
    ground.update(|column, row, _| {
        let place = DVec2::new(column as f64, row as f64);
        rock.height(column, row) + change.cubic_at(place + reach * DVec2::new(east.at(place), south.at(place)))
    });
}

/// Adds bumps in proportion to the slope: `locality` of it the ground's own, the rest the region's.
fn roughen(ground: &mut Heightfield, regional: &Heightfield, locality: f32, amount: f32, seed: Seed) {
    let slopes = ground.slopes();
    let bumps = Octave::new(seed, CRAG_WIDTH);
    let height = amount * ground.grid().spacing().max_element() as f32;
    ground.update(|column, row, ground| {
        let slope = lerp(regional.height(column, row), slopes.height(column, row), locality);
        ground + height * slope * bumps.at(DVec2::new(column as f64, row as f64)) as f32
    });
}

/// The area that drains through each sample of ground that no erosion has mapped.
pub(in super::super) fn flow_over(ground: &Heightfield) -> Heightfield {
    let routing = Routing {
        seed: Seed(0),
        base_level: f32::NEG_INFINITY,
        spill_depth: SPILL_SHARE * ground.range().relief(),
        spills_over_edges: false,
    };
    Drainage::new(ground, routing).into_flow(ground.grid())
}
