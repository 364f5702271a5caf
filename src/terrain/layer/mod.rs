//! Changes laid over the source, in order. None alters the source or the layers before it.

mod blur;
mod footprint;
mod list;
mod noise;
mod sculpt;
mod shaping;
mod stamp;
mod terraces;

use glam::{DVec2, DVec3};

pub(super) use self::blur::Blur;
pub(crate) use self::list::{LayerChanges, Layers};
pub use self::noise::Noise;
pub(super) use footprint::{Footprint, distance_to_leg, distances};
pub(crate) use sculpt::Medium;
pub use sculpt::{Brush, Stroke};
pub use stamp::Stamp;
pub use terraces::Terraces;

use super::erosion::{Bedrock, Erosion, Pyramid, Talus};
use super::maps::Land;
use super::random::Seed;
use super::tile::Region;
use super::{Grid, Heightfield, pin};
use crate::{Monitor, Result};

/// One change to a terrain's ground.
///
/// ```
/// use bevy_landform::terrain::{Erosion, Layer, Stroke, Terrain};
///
/// let terrain = Terrain::samples([[0.0, 0.0, 5.0], [900.0, 0.0, 80.0], [400.0, 700.0, 300.0]])
///     .layer(Erosion::default())
///     .layer(Layer::from(Stroke::lower([[400.0, 300.0]], 20.0, 6.0)).unpinned());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Layer {
    /// What it does.
    pub effect: Effect,
    /// Whether it is applied. Default `true`.
    pub enabled: bool,
    /// Whether it leaves the ground where it is at the control heights or samples. Default `true`.
    pub pinned: bool,
}

/// What a [`Layer`] does.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Effect {
    /// Adds bumps.
    Noise(Noise),
    /// Cuts valleys.
    Erosion(Erosion),
    /// Lets steep ground slide.
    Talus(Talus),
    /// Steps the slopes into ledges and cliffs.
    Terraces(Terraces),
    /// Reshapes, paints or plants the ground under a brush.
    Stroke(Stroke),
}

macro_rules! layer_from {
    ($($effect:ident),*) => {$(
        impl From<$effect> for Layer {
            fn from(effect: $effect) -> Self {
                Self { effect: Effect::$effect(effect), enabled: true, pinned: true }
            }
        }
    )*};
}

layer_from!(Noise, Erosion, Talus, Terraces, Stroke);

/// What a layer knows of its terrain.
pub(super) struct Surroundings<'a> {
    pub pins: &'a [DVec3],
    /// Of the source, so that a local edit below a layer does not rescale it everywhere.
    pub relief: f64,
    pub seed: Seed,
    /// The layer's input on the guide grid, if it [needs one](Layer::needs_guide) and is not
    /// being applied to the guide itself.
    pub guide: Option<&'a Heightfield>,
    pub monitor: &'a Monitor,
}

/// A layer that needs only the height and position of a sample to give its new height.
pub(super) enum Pointwise {
    Noise(noise::Bumps),
    Terraces(terraces::Beds),
}

impl Pointwise {
    #[inline]
    pub fn at(&self, position: DVec2, height: f32) -> f32 {
        match self {
            Self::Noise(bumps) => bumps.at(position, height),
            Self::Terraces(beds) => beds.at(position, height),
        }
    }
}

impl Layer {
    /// Lets the layer move the ground at the control heights or samples too, as a crater should.
    pub fn unpinned(mut self) -> Self {
        self.pinned = false;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        match &self.effect {
            Effect::Noise(noise) => noise.check(),
            Effect::Erosion(erosion) => erosion.check(),
            Effect::Talus(talus) => talus.check(),
            Effect::Terraces(terraces) => terraces.check(),
            Effect::Stroke(stroke) => stroke.check(),
        }
    }

    pub(super) fn needs_guide(&self) -> bool {
        self.enabled && matches!(self.effect, Effect::Erosion(_) | Effect::Talus(_))
    }

    /// Whether it works on the whole terrain, so that its result is worth keeping between builds.
    pub(super) fn is_costly(&self) -> bool {
        self.enabled && !matches!(self.effect, Effect::Stroke(_))
    }

    /// Its stroke, if it is one that moves the ground and is switched on.
    pub(super) fn stroke(&self) -> Option<&Stroke> {
        self.any_stroke().filter(|stroke| stroke.brush.medium() == Medium::Heights)
    }

    /// The same for any brush.
    pub(super) fn any_stroke(&self) -> Option<&Stroke> {
        match &self.effect {
            Effect::Stroke(stroke) if self.enabled => Some(stroke),
            _ => None,
        }
    }

    pub(super) fn pointwise(&self, grid: Grid, relief: f64, seed: Seed) -> Option<Pointwise> {
        match &self.effect {
            _ if !self.enabled => None,
            Effect::Noise(noise) => Some(Pointwise::Noise(noise.bumps(grid.bounds(), relief, seed))),
            Effect::Terraces(terraces) => terraces.beds(grid.bounds(), relief, seed).map(Pointwise::Terraces),
            _ => None,
        }
    }

    /// Whether it can change the ground within `margin` of a position.
    pub(super) fn reaches(&self, position: DVec2, margin: f64) -> bool {
        match &self.effect {
            Effect::Stroke(stroke) if stroke.brush.medium() != Medium::Heights => false,
            Effect::Stroke(stroke) => {
                stroke.encloses(position)
                    || stroke.legs().any(|leg| distance_to_leg(position, leg) < stroke.radius + margin)
            }
            _ => true,
        }
    }

    pub(super) fn apply(&self, land: &mut Land, around: &Surroundings) -> Result<()> {
        let has_nothing_to_erode = self.needs_guide() && land.heights.range().relief() == 0.0;
        if !self.enabled || has_nothing_to_erode {
            return Ok(());
        }
        let pins = if self.pinned { around.pins } else { &[] };
        let grid = land.heights.grid();
        if let Effect::Stroke(_) = &self.effect {
            let Some(stroke) = self.stroke() else { return Ok(()) };
            let Some(window) = grid.window(stroke.input_area()) else { return Ok(()) };
            let mut patch = land.heights.patch(Region::covering(grid, 0, window));
            let blur = (stroke.brush == Brush::Smooth).then(|| Blur::whole(stroke, patch.clone()));
            let pins: Vec<DVec2> = pins.iter().map(|pin| pin.truncate()).collect();
            stroke.apply(&stroke.footprint(), &mut patch, &pins, blur.as_ref());
            land.heights_mut().paste(&patch);
            return Ok(());
        }
        let before = land.heights.clone();
        let pyramid = Pyramid::new(before.grid());
        let bedrock = Bedrock { guide: around.guide.unwrap_or(&before), full: Some(&before) };
        match &self.effect {
            Effect::Noise(_) | Effect::Terraces(_) => {
                if let Some(layer) = self.pointwise(grid, around.relief, around.seed) {
                    land.heights_mut().update(|column, row, height| layer.at(grid.position(column, row), height));
                }
            }
            Effect::Erosion(erosion) => {
                *land = erosion.apply(&pyramid, &bedrock, pins, around.seed.branch(2), around.monitor)?
            }
            Effect::Talus(talus) => land.heights = talus.apply(&pyramid, &bedrock, pins, around.monitor)?.into(),
            Effect::Stroke(_) => {}
        }
        let held: Vec<DVec3> = pins.iter().map(|pin| pin.with_z(before.height_near(pin.truncate()))).collect();
        pin::pull_towards(land.heights_mut(), &held);
        Ok(())
    }
}
