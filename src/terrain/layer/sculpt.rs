use glam::{DVec2, DVec3};

use super::super::{Heightfield, Window};
use crate::blend::{lerp, smoothstep};
use crate::{Bounds, Result, check, limits};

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
    pub(super) fn legs(&self) -> impl Iterator<Item = [DVec2; 2]> {
        (0..self.path.len()).map(|index| [self.path[index.saturating_sub(1)], self.path[index]])
    }

    pub(super) fn apply(&self, ground: &mut Heightfield, pins: &[DVec3]) {
        let grid = ground.grid();
        // Twice the radius, so that the blur under the brush's rim sees the ground outside it.
        let area = Bounds::of(self.path.iter().copied()).grown(2.0 * self.radius);
        let Some(window) = grid.window(area) else { return };
        let canvas = Canvas { ground, window };
        let from_path = canvas.distances(self.legs(), self.radius);
        // A pin's whole triangle stays put, and the brush fades in from there.
        let still = grid.spacing().length();
        let near_pins = pins.iter().map(|pin| pin.truncate()).filter(|pin| area.grown(still).contains(*pin));
        let from_pins = canvas.distances(near_pins.map(|pin| [pin; 2]), still + self.radius);
        let blurred = (self.brush == Brush::Smooth).then(|| canvas.blurred(self.radius / 3.0));

        for (index, (from_path, from_pin)) in from_path.into_iter().zip(from_pins).enumerate() {
            if from_path >= self.radius {
                continue;
            }
            let under_brush = smoothstep(self.radius, self.hardness.min(1.0 - 1e-6) * self.radius, from_path);
            let weight = self.strength * under_brush * smoothstep(0.0, self.radius, from_pin - still);
            let width = window.east - window.west + 1;
            let sample = &mut ground.heights_mut()
                [(window.north + index / width) * grid.columns() + window.west + index % width];
            let height = f64::from(*sample);
            let goal = match self.brush {
                Brush::Raise(rise) => height + rise,
                Brush::Lower(depth) => height - depth,
                Brush::Flatten(level) => level,
                Brush::Smooth => blurred.as_ref().map_or(height, |blurred| blurred[index].into()),
            };
            *sample = lerp(height, goal, weight) as f32;
        }
    }
}

pub(super) fn distance_to_leg(position: DVec2, [from, to]: [DVec2; 2]) -> f64 {
    let (leg, offset) = (to - from, position - from);
    offset.distance(leg * (offset.dot(leg) / leg.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}

/// The part of the ground that a stroke can read.
struct Canvas<'a> {
    ground: &'a Heightfield,
    window: Window,
}

impl Canvas<'_> {
    fn width(&self) -> usize {
        self.window.east - self.window.west + 1
    }

    fn height(&self) -> usize {
        self.window.south - self.window.north + 1
    }

    /// Each sample's distance from the nearest leg, or `reach` if none is closer.
    fn distances(&self, legs: impl Iterator<Item = [DVec2; 2]>, reach: f64) -> Vec<f64> {
        let (grid, all) = (self.ground.grid(), self.window);
        let mut distances = vec![reach; self.width() * self.height()];
        for leg in legs {
            let Some(near) = grid.window(Bounds::of(leg).grown(reach)) else { continue };
            for row in near.north.max(all.north)..=near.south.min(all.south) {
                for column in near.west.max(all.west)..=near.east.min(all.east) {
                    let distance = &mut distances[(row - all.north) * self.width() + column - all.west];
                    *distance = distance.min(distance_to_leg(grid.position(column, row), leg));
                }
            }
        }
        distances
    }

    fn blurred(&self, reach: f64) -> Vec<f32> {
        let grid = self.ground.grid();
        let patch = Heightfield::from_fn(grid.with_counts(self.width(), self.height()), |column, row| {
            self.ground.height(self.window.west + column, self.window.north + row)
        });
        let radius = (reach / grid.spacing().max_element()).round() as usize;
        patch.blurred(radius.clamp(1, self.width().max(self.height()))).heights().to_vec()
    }
}
