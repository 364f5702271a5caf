//! Shepard's weighted means. They never leave the samples' range, and are flat at each sample.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3};

use super::interpolant::{alone, differenced};
use super::sites::{Core, Sites};
use super::{Interpolant, Samples};
use crate::numeric::lanes::{self, vectorised};
use crate::{Bounds, Result, check};

/// The automatic radius, in spacings. It holds about 20 samples.
const RADIUS: f64 = 2.5;
/// Positions that share one search for samples, if they lie within a few radii.
const TOGETHER: usize = 64;

/// Global Shepard interpolation: Σ fᵢ dᵢ^−μ / Σ dᵢ^−μ.
///
/// Every height reads every sample. Past 20,000 samples, such means of the nearby ones are blended instead.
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
    /// R, in map units. If `None`, one that holds about 20 samples.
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

impl Shepard {
    pub(super) const WHOLE_SAMPLES: usize = 20_000;

    /// Sets the power.
    pub fn power(mut self, power: f64) -> Self {
        self.power = power;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::within("the Shepard power", self.power, 0.1, 32.0)
    }

    pub(super) fn over(&self, points: &[DVec3]) -> Global {
        Global { sites: Sites::of(points), spacing: Core::of(points).spacing, power: self.power }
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
        Shepard { power: self.power }.check()?;
        self.radius.map(|radius| check::positive("the Shepard radius", radius)).transpose()?;
        Ok(Local {
            samples: samples.clone(),
            power: self.power,
            radius: self.radius.unwrap_or(RADIUS * samples.spacing()),
        })
    }
}

/// The height of the site whose squared distance is `square`.
fn height_at(square: f64, squares: &[f64], sites: &Sites) -> f64 {
    sites.z[squares.iter().position(|other| *other == square).unwrap_or(0)]
}

pub(super) struct Global {
    sites: Sites,
    spacing: f64,
    power: f64,
}

impl Interpolant for Global {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let mut weights = vec![0.0; self.sites.len()];
        vectorised!(for (position, height) in positions.iter().zip(heights) {
            self.sites.squared_distances(*position, &mut weights);
            let nearest = lanes::least(&weights);
            *height = if nearest.is_normal() {
                // Weights are taken relative to the nearest sample's, so none overflows.
                lanes::map(&mut weights, |square| nearest / square);
                lanes::raise(&mut weights, self.power / 2.0);
                lanes::dot(&weights, &self.sites.z) / lanes::sum(&weights)
            } else {
                height_at(nearest, &weights, &self.sites)
            };
        });
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        differenced(self, position, self.spacing)
    }
}

pub(super) struct Local {
    samples: Samples,
    power: f64,
    radius: f64,
}

impl Local {
    fn gather(&self, area: Bounds, reach: f64) -> Sites {
        let mut near = Vec::with_capacity(256);
        self.samples.index().within(&area, reach * reach, |index| {
            near.push(self.samples.points()[index]);
            ControlFlow::Continue(())
        });
        Sites::of(&near)
    }

    fn radius_for(&self, nearest: f64) -> f64 {
        // Very far out, a third of the radius would be lost in rounding.
        self.radius.max(nearest + (self.radius / 3.0).max(1e-6 * nearest))
    }

    /// The mean at each position, of sites that hold all the samples within reach of it.
    fn means(&self, sites: &Sites, positions: &[DVec2], heights: &mut [f64]) {
        let mut weights = vec![0.0; sites.len()];
        vectorised!(for (position, height) in positions.iter().zip(heights) {
            sites.squared_distances(*position, &mut weights);
            let nearest = lanes::least(&weights);
            if !nearest.is_normal() {
                *height = height_at(nearest, &weights, sites);
                continue;
            }
            let shrink = 1.0 / self.radius_for(nearest.sqrt());
            let falloff = |square: f64| {
                let r = square.sqrt() * shrink;
                let left = (1.0 - r).max(0.0);
                if r <= 1.0 / 3.0 { 1.0 / r } else { 6.75 * left * left }
            };
            let scale = 1.0 / falloff(nearest);
            lanes::map(
                &mut weights,
                #[inline(always)]
                |square| falloff(square) * scale,
            );
            lanes::raise(&mut weights, self.power);
            *height = lanes::dot(&weights, &sites.z) / lanes::sum(&weights);
        });
    }
}

impl Interpolant for Local {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let area = Bounds::of(positions.iter().copied());
        let spread = area.size().length() / 2.0;
        if positions.len() > TOGETHER || spread > 2.0 * self.radius {
            let ((first, second), (early, late)) =
                (positions.split_at(positions.len() / 2), heights.split_at_mut(positions.len() / 2));
            self.heights(first, early);
            return self.heights(second, late);
        }
        // No position's nearest sample is further off than this.
        let nearest = self.samples.index().nearest(&area.center(), 1)[0].measure.sqrt() + spread;
        self.means(&self.gather(area, self.radius_for(nearest)), positions, heights);
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        differenced(self, position, self.radius.min(self.samples.spacing()))
    }
}
