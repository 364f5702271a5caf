use glam::DVec2;

use super::super::tile::{Patch, Region};
use super::Blur;
use crate::blend::{lerp, smoothstep};
use crate::{Bounds, Result, check, limits};

/// Consecutive legs of a long stroke that are searched as one.
const RUN: usize = 64;

/// Where a stroke lies, so that its path need not be read to find that out.
#[derive(Debug)]
pub struct Footprint {
    pub area: Bounds,
    /// The area of each run of legs, if there are several.
    runs: Vec<Bounds>,
}

/// One pass of a brush along a path. It changes nothing further than its radius from the path.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Stroke {
    /// What it does to the ground.
    pub brush: Brush,
    /// The map positions that it passes through; one for a single dab.
    pub path: Vec<DVec2>,
    /// How far it reaches from the path, in map units.
    pub radius: f64,
    /// The share of the radius that has the full effect, from 0 to 1. Default 0.2.
    pub hardness: f64,
    /// The share of the effect that is applied, from 0 to 1. Default 1.
    pub strength: f64,
}

/// What a [`Stroke`] does to the ground.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Brush {
    /// Lifts it by this height.
    Raise(f64),
    /// Sinks it by this depth.
    Lower(f64),
    /// Evens out what is smaller than the brush.
    Smooth,
    /// Levels it at this height.
    Flatten(f64),
}

impl Stroke {
    /// A stroke of any brush.
    pub fn new(brush: Brush, path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64) -> Self {
        Self { brush, path: path.into_iter().map(Into::into).collect(), radius, hardness: 0.2, strength: 1.0 }
    }

    /// Lifts the ground along a path by `height`.
    pub fn raise(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64, height: f64) -> Self {
        Self::new(Brush::Raise(height), path, radius)
    }

    /// Sinks the ground along a path by `depth`.
    pub fn lower(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64, depth: f64) -> Self {
        Self::new(Brush::Lower(depth), path, radius)
    }

    /// Evens out the ground along a path.
    pub fn smooth(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64) -> Self {
        Self::new(Brush::Smooth, path, radius)
    }

    /// Levels the ground along a path at `height`.
    pub fn flatten(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64, height: f64) -> Self {
        Self::new(Brush::Flatten(height), path, radius)
    }

    /// Sets the share of the radius that has the full effect.
    pub fn hardness(mut self, hardness: f64) -> Self {
        self.hardness = hardness;
        self
    }

    /// Sets the share of the effect that is applied.
    pub fn strength(mut self, strength: f64) -> Self {
        self.strength = strength;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::at_least("points in a stroke", self.path.len(), 1)?;
        check::at_most("points in a stroke", self.path.len(), limits::PATH_POINTS)?;
        for (index, point) in self.path.iter().enumerate() {
            check::point(format_args!("stroke point {index}"), *point)?;
        }
        check::positive("the stroke's radius", self.radius)?;
        check::within("the stroke's hardness", self.hardness, 0.0, 1.0)?;
        check::within("the stroke's strength", self.strength, 0.0, 1.0)?;
        match self.brush {
            Brush::Raise(height) | Brush::Lower(height) | Brush::Flatten(height) => {
                check::finite("the stroke's height", height)
            }
            Brush::Smooth => Ok(()),
        }
    }

    /// The straight pieces of the path. The first has no length, so that a dab has one too.
    pub(in super::super) fn legs(&self) -> impl Iterator<Item = [DVec2; 2]> {
        (0..self.path.len()).map(|index| self.leg(index))
    }

    fn leg(&self, index: usize) -> [DVec2; 2] {
        [self.path[index.saturating_sub(1)], self.path[index]]
    }

    pub(in super::super) fn footprint(&self) -> Footprint {
        let mut runs = Vec::new();
        if self.path.len() > RUN {
            for start in (0..self.path.len()).step_by(RUN) {
                let points = &self.path[start.saturating_sub(1)..self.path.len().min(start + RUN)];
                runs.push(Bounds::of(points.iter().copied()).grown(self.radius));
            }
        }
        Footprint { area: self.area(), runs }
    }

    /// Every leg that can change anything in an area, and some that cannot.
    fn legs_near<'a>(&'a self, footprint: &'a Footprint, area: Bounds) -> impl Iterator<Item = [DVec2; 2]> {
        let is_near = move |run: &usize| footprint.runs.get(*run).is_none_or(|bounds| bounds.touches(&area));
        let runs = (0..self.path.len().div_ceil(RUN)).filter(is_near);
        runs.flat_map(|run| run * RUN..self.path.len().min((run + 1) * RUN)).map(|index| self.leg(index))
    }

    /// All that it can change.
    pub(in super::super) fn area(&self) -> Bounds {
        Bounds::of(self.path.iter().copied()).grown(self.radius)
    }

    /// All that it reads. Smoothing takes twice the radius, so that the blur under its rim sees the ground outside.
    pub(in super::super) fn input_area(&self) -> Bounds {
        let radii = if self.brush == Brush::Smooth { 2.0 } else { 1.0 };
        Bounds::of(self.path.iter().copied()).grown(radii * self.radius)
    }

    /// Applies the part of it that falls on a patch, and says whether there was any. The ground at `pins` stays put.
    /// Smoothing needs the `blur` of the ground under it.
    pub(in super::super) fn apply(
        &self,
        footprint: &Footprint,
        patch: &mut Patch,
        pins: &[DVec2],
        blur: Option<&Blur>,
    ) -> bool {
        let Some(region) = patch.region.inside(footprint.area) else { return false };
        let legs = self.legs_near(footprint, region.area().grown(region.grid.spacing().max_element()));
        let Some(from_path) = distances(region, legs, self.radius) else { return false };
        // A pin's whole triangle stays put, and the brush fades in from there.
        let still = region.grid.spacing().length();
        let from_pins = distances(region, pins.iter().map(|pin| [*pin; 2]), still + self.radius);
        let core = self.hardness.min(1.0 - 1e-6) * self.radius;

        for y in region.steps.north..=region.steps.south {
            for (x, sample) in (region.steps.west..).zip(patch.line_mut(region.steps, y)) {
                let index = region.index(x, y);
                if from_path[index] >= self.radius {
                    continue;
                }
                let from_pin = from_pins.as_ref().map_or(still + self.radius, |distances| distances[index]);
                let under_brush = smoothstep(self.radius, core, from_path[index]);
                let weight = self.strength * under_brush * smoothstep(0.0, self.radius, from_pin - still);
                let height = f64::from(*sample);
                let goal = match (self.brush, blur) {
                    (Brush::Raise(rise), _) => height + rise,
                    (Brush::Lower(depth), _) => height - depth,
                    (Brush::Flatten(level), _) => level,
                    (Brush::Smooth, Some(blur)) => blur.at(region.column(x), region.row(y)).map_or(height, f64::from),
                    (Brush::Smooth, None) => height,
                };
                *sample = lerp(height, goal, weight) as f32;
            }
        }
        true
    }
}

pub(super) fn distance_to_leg(position: DVec2, [from, to]: [DVec2; 2]) -> f64 {
    let (leg, offset) = (to - from, position - from);
    offset.distance(leg * (offset.dot(leg) / leg.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}

/// Each sample's distance from the nearest leg, or `reach` if none is closer. `None` if no leg comes near.
fn distances(region: Region, legs: impl Iterator<Item = [DVec2; 2]>, reach: f64) -> Option<Vec<f64>> {
    let mut found: Option<Vec<f64>> = None;
    for leg in legs {
        let Some(near) = region.inside(Bounds::of(leg).grown(reach)) else { continue };
        let distances = found.get_or_insert_with(|| vec![reach; region.steps.len()]);
        let eastings = near.eastings();
        for (y, northing) in (near.steps.north..).zip(near.northings()) {
            for (distance, easting) in distances[region.index(near.steps.west, y)..].iter_mut().zip(&eastings) {
                *distance = distance.min(distance_to_leg(DVec2::new(*easting, northing), leg));
            }
        }
    }
    found
}
