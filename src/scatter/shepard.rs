//! Shepard's weighted means. They never leave the samples' range, and are flat at each sample.

use glam::DVec2;

use super::{Interpolant, Samples};
use crate::{Result, check, limits};

/// The automatic radius reaches this many neighbours from a typical sample.
const NEIGHBOURS: usize = 16;
/// How many samples are asked for that distance.
const PROBES: usize = 256;

/// Global Shepard interpolation: Σ fᵢ dᵢ^−μ / Σ dᵢ^−μ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Shepard {
    /// μ, from 0.1 to 32. Higher powers give wider plateaus round the samples. Default 2.
    pub power: f64,
}

/// Local Shepard interpolation: only samples within a radius R count, with the weight 1/r up to
/// R/3 and 27 (r/R − 1)² / 4R from there, to the power μ.
///
/// That formula has no value beyond R from every sample. So where the nearest sample is further
/// than 2R/3, the radius grows to reach R/3 past it, which keeps the surface continuous.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct LocalShepard {
    /// μ, from 0.1 to 32. Default 2.
    pub power: f64,
    /// R, in map units. If `None`, one that holds about 16 samples.
    pub radius: Option<f64>,
}

impl Default for Shepard {
    fn default() -> Self {
        Self { power: 2.0 }
    }
}

impl Default for LocalShepard {
    fn default() -> Self {
        Self { power: 2.0, radius: None }
    }
}

fn check_power(power: f64) -> Result<()> {
    check::within("the Shepard power", power, 0.1, 32.0)
}

impl Shepard {
    /// Sets the power.
    pub fn power(mut self, power: f64) -> Self {
        self.power = power;
        self
    }

    pub(super) fn fit(&self, samples: &Samples) -> Result<Global> {
        check_power(self.power)?;
        check::at_most(
            "samples for global Shepard (local Shepard takes more)",
            samples.points().len(),
            limits::SHEPARD_SAMPLES,
        )?;
        Ok(Global { samples: samples.clone(), power: self.power })
    }
}

impl LocalShepard {
    /// Sets the power.
    pub fn power(mut self, power: f64) -> Self {
        self.power = power;
        self
    }

    /// Sets the radius.
    pub fn radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }

    pub(super) fn fit(&self, samples: &Samples) -> Result<Local> {
        check_power(self.power)?;
        let radius = self.radius.unwrap_or_else(|| typical_reach(samples));
        check::positive("the Shepard radius", radius)?;
        Ok(Local { samples: samples.clone(), power: self.power, radius })
    }
}

fn typical_reach(samples: &Samples) -> f64 {
    let points = samples.points();
    let reach = |point: &glam::DVec3| {
        let neighbours = samples.tree().nearest_neighbor_iter_with_distance_2(&[point.x, point.y]);
        neighbours.take(NEIGHBOURS + 1).last().map_or(0.0, |(_, squared)| squared.sqrt())
    };
    let mut reaches: Vec<f64> = points.iter().step_by(points.len().div_ceil(PROBES)).map(reach).collect();
    reaches.sort_by(f64::total_cmp);
    reaches[reaches.len() / 2].clamp(limits::SHORTEST, limits::MAGNITUDE)
}

/// The nearest sample to a query. Weights are taken relative to its own, so none overflows.
struct Closest {
    distance: f64,
    height: f64,
}

impl Closest {
    fn to(position: DVec2, samples: &Samples) -> Self {
        let entry =
            position.length_squared().is_finite().then(|| samples.tree().nearest_neighbor(&position.into())).flatten();
        let point = samples.points()[entry.map_or(0, |entry| entry.data)];
        Self { distance: point.truncate().distance(position), height: point.z }
    }

    fn is_the_answer(&self) -> bool {
        !self.distance.is_normal()
    }
}

#[derive(Default)]
struct WeightedMean {
    sum: f64,
    weight: f64,
}

impl WeightedMean {
    fn add(&mut self, height: f64, base: f64, power: f64) {
        let weight = if power == 2.0 { base * base } else { base.powf(power) };
        self.sum += weight * height;
        self.weight += weight;
    }

    fn or(&self, fallback: f64) -> f64 {
        if self.weight.is_normal() { self.sum / self.weight } else { fallback }
    }
}

pub(super) struct Global {
    samples: Samples,
    power: f64,
}

impl Interpolant for Global {
    fn height(&self, position: DVec2) -> f64 {
        let closest = Closest::to(position, &self.samples);
        let mut mean = WeightedMean::default();
        if !closest.is_the_answer() {
            for point in self.samples.points() {
                mean.add(point.z, closest.distance / point.truncate().distance(position), self.power);
            }
        }
        mean.or(closest.height)
    }
}

pub(super) struct Local {
    samples: Samples,
    power: f64,
    radius: f64,
}

impl Interpolant for Local {
    fn height(&self, position: DVec2) -> f64 {
        let closest = Closest::to(position, &self.samples);
        let mut mean = WeightedMean::default();
        if !closest.is_the_answer() {
            let radius = self.radius.max(closest.distance + self.radius / 3.0);
            let falloff = |r: f64| if r <= radius / 3.0 { 1.0 / r } else { 6.75 / radius * (r / radius - 1.0).powi(2) };
            let largest = falloff(closest.distance);
            for near in self.samples.tree().locate_within_distance(position.into(), radius * radius) {
                let point = self.samples.points()[near.data];
                mean.add(point.z, falloff(point.truncate().distance(position)) / largest, self.power);
            }
        }
        mean.or(closest.height)
    }
}
