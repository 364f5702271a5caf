use glam::DVec2;

use super::Stamp;
use crate::terrain::{Instance, Surface};
use crate::{Result, check, limits};

/// A stroke that fells one instance reaches this far from it: past rounding, and short of any neighbour.
const FELLING_RADIUS: f64 = 0.01;

/// One pass of a brush along a path, or over an area. It changes nothing further than its radius from that.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let field = [[0.0, 0.0], [90.0, 0.0], [90.0, 60.0], [0.0, 60.0]];
/// let farm = Terrain::from_fn(|at| 0.1 * at.x)
///     .size(400.0)
///     .layer(Stroke::paint(field, 1.0, Surface::Crop).filled())
///     .layer(Stroke::pad([-50.0, 0.0], [20.0, 12.0], 0.0, -4.0))
///     .build()?;
/// assert_eq!(farm.height_at([-58.0, 5.0].into()), Some(-4.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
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
    /// Whether the path is the outline of an area, all of which has the full effect. Default `false`.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub filled: bool,
    /// The name of the [kind](crate::terrain::PlantKind) that it plants, places or clears.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub kind: String,
    /// The heightmap of [`Brush::Stamp`].
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub stamp: Option<Stamp>,
}

/// What a [`Stroke`] does to the ground.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub enum Brush {
    /// Lifts it by this height.
    Raise(f64),
    /// Sinks it by this depth.
    Lower(f64),
    /// Evens out what is smaller than the brush.
    Smooth,
    /// Levels it at this height.
    Flatten(f64),
    /// Lays an even slope from the path's first point to its last.
    Ramp {
        /// The height at the first point.
        from: f64,
        /// The height at the last.
        to: f64,
    },
    /// Adds the stroke's [heightmap](Stroke::stamp) about the path's first point. Its longer side spans the brush.
    Stamp {
        /// How far its highest point lifts the ground. Its lowest does not.
        height: f64,
        /// How far it is turned anticlockwise.
        angle: f64,
    },
    /// Takes the ground away, for a cave or a cellar: within the radius, or within the outline if it is filled.
    Hole,
    /// Covers it with a surface.
    Paint(Surface),
    /// Takes off what earlier strokes have painted.
    Unpaint,
    /// Grows the stroke's kind, whatever the habitat.
    Plant,
    /// Removes the stroke's kind, or if it names none, all but the grass and other ground cover.
    Clear,
    /// Stands one of the stroke's kind at each point of the path.
    Place {
        /// How far it is turned anticlockwise.
        yaw: f64,
        /// Its size, as a multiple of its kind's.
        scale: f64,
    },
}

/// What a brush changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    Heights,
    Holes,
    Paint,
    Plants,
}

impl Brush {
    pub(crate) fn medium(self) -> Medium {
        match self {
            Self::Raise(_) | Self::Lower(_) | Self::Smooth | Self::Flatten(_) => Medium::Heights,
            Self::Ramp { .. } | Self::Stamp { .. } => Medium::Heights,
            Self::Hole => Medium::Holes,
            Self::Paint(_) | Self::Unpaint => Medium::Paint,
            Self::Plant | Self::Clear | Self::Place { .. } => Medium::Plants,
        }
    }
}

impl Stroke {
    /// A stroke of any brush.
    pub fn new(brush: Brush, path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64) -> Self {
        Self {
            brush,
            path: path.into_iter().map(Into::into).collect(),
            radius,
            hardness: 0.2,
            strength: 1.0,
            filled: false,
            kind: String::new(),
            stamp: None,
        }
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

    /// An even slope of some `width` between two points, each with its height. Its sides blend in over as much again.
    pub fn ramp(from: impl Into<glam::DVec3>, to: impl Into<glam::DVec3>, width: f64) -> Self {
        let from = from.into();
        let to = to.into();
        let brush = Brush::Ramp { from: from.z, to: to.z };
        Self::new(brush, [from.truncate(), to.truncate()], 1.5 * width).hardness(1.0 / 3.0)
    }

    /// A level rectangle for a building, turned anticlockwise by `angle`. It blends in over its own longer side, and is
    /// level to its very edge if that is longer than a cell's diagonal.
    #[doc(alias = "foundation", alias = "plot")]
    pub fn pad(center: impl Into<DVec2>, size: impl Into<DVec2>, angle: f64, height: f64) -> Self {
        let center = center.into();
        let size = size.into();
        let (sine, cosine) = libm::sincos(angle);
        let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]
            .map(|corner| center + DVec2::new(cosine, sine).rotate(DVec2::from(corner) * size));
        Self::flatten(corners, size.max_element(), height).hardness(0.0).filled()
    }

    /// Presses a heightmap into the ground: `height` high, or deep if that is negative. It fades out towards the rim.
    pub fn stamp(stamp: impl Into<Stamp>, center: impl Into<DVec2>, radius: f64, height: f64) -> Self {
        let stroke = Self::new(Brush::Stamp { height, angle: 0.0 }, [center], radius).hardness(0.75);
        Self { stamp: Some(stamp.into()), ..stroke }
    }

    /// Takes the ground away along a path.
    #[doc(alias = "cave", alias = "visibility")]
    pub fn hole(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64) -> Self {
        Self::new(Brush::Hole, path, radius)
    }

    /// Covers the ground along a path with a surface.
    #[doc(alias = "splat", alias = "texture")]
    pub fn paint(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64, surface: Surface) -> Self {
        Self::new(Brush::Paint(surface), path, radius).hardness(0.6)
    }

    /// Grows one kind of the terrain's vegetation along a path.
    #[doc(alias = "foliage")]
    pub fn plant(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64, kind: impl Into<String>) -> Self {
        Self::new(Brush::Plant, path, radius).hardness(0.7).kind(kind)
    }

    /// Removes the trees, bushes and rocks along a path. With a [`kind`](Self::kind), it removes only that.
    pub fn clear(path: impl IntoIterator<Item = impl Into<DVec2>>, radius: f64) -> Self {
        Self::new(Brush::Clear, path, radius).hardness(1.0)
    }

    /// Stands one tree, bush or rock at a place.
    pub fn place(kind: impl Into<String>, at: impl Into<DVec2>) -> Self {
        Self::new(Brush::Place { yaw: 0.0, scale: 1.0 }, [at], 1.0).kind(kind)
    }

    /// Removes one tree, bush or rock, however it came to stand there.
    #[doc(alias = "chop", alias = "harvest")]
    pub fn fell(instance: &Instance) -> Self {
        Self::clear([instance.position.truncate()], FELLING_RADIUS).kind(&instance.kind.name)
    }

    /// Makes the path the outline of an area.
    #[doc(alias = "polygon")]
    pub fn filled(mut self) -> Self {
        self.filled = true;
        self
    }

    /// Sets the kind of vegetation that it plants, places or clears.
    pub fn kind(mut self, name: impl Into<String>) -> Self {
        self.kind = name.into();
        self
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
        if self.filled {
            check::at_least("corners of a filled stroke", self.path.len(), 3)?;
            check::at_most("corners of a filled stroke", self.path.len(), limits::FACE_CORNERS)?;
        }
        match self.brush {
            Brush::Raise(height) | Brush::Lower(height) | Brush::Flatten(height) => {
                check::finite("the stroke's height", height)
            }
            Brush::Ramp { from, to } => {
                check::finite("the ramp's first height", from)?;
                check::finite("the ramp's last height", to)
            }
            Brush::Stamp { height, angle } => {
                check::at_least("heightmaps in a stamp", self.stamp.iter().len(), 1)?;
                check::finite("the stamp's height", height)?;
                check::finite("the stamp's angle", angle)
            }
            Brush::Paint(surface) => surface.check(),
            Brush::Place { yaw, scale } => {
                check::finite("the yaw", yaw)?;
                check::within("the scale", scale, 0.01, 100.0)
            }
            Brush::Smooth | Brush::Hole | Brush::Unpaint | Brush::Plant | Brush::Clear => Ok(()),
        }
    }
}
