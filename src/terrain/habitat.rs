//! The conditions that suit a plant or a surface.

use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use crate::{Result, check};

/// The edge of a band of slopes, wetness or sun fades over this much to either side.
pub(crate) const SOFTNESS: f32 = 0.07;
/// That of a band of heights does over this fraction of the terrain's relief.
pub(crate) const HEIGHT_SOFTNESS: f32 = 0.04;

/// The places that suit a [plant](super::PlantKind) or a [surface](super::PaintRule). The default is everywhere.
///
/// Edges are soft and ragged, so that no contour shows in them.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let shady_banks = Habitat::default().heights(..900.0).slopes(0.2..0.9).sun(..0.45).patches(0.4, 120.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "biome", alias = "mask")]
pub struct Habitat {
    /// Of the ground.
    pub heights: Band,
    /// As rise over run.
    pub slopes: Band,
    /// From 0 on crests, through 0.35 on even ground, to 1 in hollows and by rivers.
    pub wetness: Band,
    /// From 0 on steep ground that faces north, through 0.5 on level ground, to 1 where it faces south.
    pub sun: Band,
    /// The fraction of such places that its patches cover. Default 1.
    pub coverage: f64,
    /// About how far across a patch is. Those with the same size share their patches, so that a wood has several kinds,
    /// and one with more coverage lies round another as a fringe. Default 400.
    pub patch_size: f64,
}

/// The values from one to another. Any of Rust's ranges converts into it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
pub struct Band {
    /// The least, if there is one.
    pub from: Option<f64>,
    /// The most, if there is one.
    pub to: Option<f64>,
}

impl From<Range<f64>> for Band {
    fn from(range: Range<f64>) -> Self {
        Self { from: Some(range.start), to: Some(range.end) }
    }
}

impl From<RangeFrom<f64>> for Band {
    fn from(range: RangeFrom<f64>) -> Self {
        Self { from: Some(range.start), to: None }
    }
}

impl From<RangeTo<f64>> for Band {
    fn from(range: RangeTo<f64>) -> Self {
        Self { from: None, to: Some(range.end) }
    }
}

impl From<RangeInclusive<f64>> for Band {
    fn from(range: RangeInclusive<f64>) -> Self {
        (*range.start()..*range.end()).into()
    }
}

impl From<RangeToInclusive<f64>> for Band {
    fn from(range: RangeToInclusive<f64>) -> Self {
        (..range.end).into()
    }
}

impl From<RangeFull> for Band {
    fn from(_: RangeFull) -> Self {
        Self::default()
    }
}

impl Band {
    fn check(self, what: &str) -> Result<()> {
        let from = self.from.unwrap_or(-crate::limits::MAGNITUDE);
        check::finite(format_args!("the least {what}"), from)?;
        check::within(format_args!("the most {what}"), self.to.unwrap_or(from), from, crate::limits::MAGNITUDE)
    }

    /// Its ends, for a quantity that keeps to a `range`. One that is open, or at the end of that range, lies beyond any
    /// value, so that it has no soft edge.
    fn ends(self, range: RangeInclusive<f64>) -> [f32; 2] {
        const OPEN: f64 = 1e20;
        let from = self.from.filter(|from| from > range.start()).unwrap_or(-OPEN);
        let to = self.to.filter(|to| to < range.end()).unwrap_or(OPEN);
        [from as f32, to as f32]
    }
}

impl Default for Habitat {
    fn default() -> Self {
        let any = Band::default();
        Self { heights: any, slopes: any, wetness: any, sun: any, coverage: 1.0, patch_size: 400.0 }
    }
}

impl Habitat {
    /// Sets the heights that suit it.
    pub fn heights(mut self, band: impl Into<Band>) -> Self {
        self.heights = band.into();
        self
    }

    /// Sets the slopes that suit it.
    pub fn slopes(mut self, band: impl Into<Band>) -> Self {
        self.slopes = band.into();
        self
    }

    /// Sets how wet the ground must be.
    pub fn wetness(mut self, band: impl Into<Band>) -> Self {
        self.wetness = band.into();
        self
    }

    /// Sets how much sun it must have.
    pub fn sun(mut self, band: impl Into<Band>) -> Self {
        self.sun = band.into();
        self
    }

    /// Keeps it to patches about this far across, which cover this fraction of the ground.
    #[doc(alias = "noise", alias = "clumps")]
    pub fn patches(mut self, coverage: f64, size: f64) -> Self {
        self.coverage = coverage;
        self.patch_size = size;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        self.heights.check("height")?;
        self.slopes.check("slope")?;
        self.wetness.check("wetness")?;
        self.sun.check("sun")?;
        check::within("the coverage", self.coverage, 0.0, 1.0)?;
        check::positive("the patch size", self.patch_size)
    }

    /// On a terrain of this relief.
    pub(crate) fn limits(&self, relief: f32) -> Limits {
        let ends = [
            self.heights.ends(f64::MIN..=f64::MAX),
            self.slopes.ends(0.0..=f64::MAX),
            self.wetness.ends(0.0..=1.0),
            self.sun.ends(0.0..=1.0),
        ];
        // The logistic curve, stretched by 1.7, is within 1% of the normal distribution.
        let threshold = libm::log((1.0 - self.coverage) / self.coverage) / 1.7;
        Limits {
            from: ends.map(|[from, _]| from).into(),
            to: ends.map(|[_, to]| to).into(),
            softness: glam::Vec4::splat(SOFTNESS).with_x(HEIGHT_SOFTNESS * relief),
            threshold: threshold.clamp(-1e3, 1e3) as f32,
        }
    }
}

/// The height, slope, wetness and sun at a place.
pub(crate) type Conditions = glam::Vec4;

/// How much sun ground with this upward normal gets, given its component to the north.
pub(crate) fn sun_on(northward: f32) -> f32 {
    (0.5 - 0.7 * northward).clamp(0.0, 1.0)
}

/// A [`Habitat`] as numbers that are quick to test. `paint.wgsl` does the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub from: Conditions,
    pub to: Conditions,
    softness: Conditions,
    /// What noise must exceed in a patch, in standard deviations.
    pub threshold: f32,
}

impl Limits {
    /// How far inside all the bands some conditions are, where ±1 are the two sides of a soft edge.
    #[inline]
    pub fn margin(&self, conditions: Conditions) -> f32 {
        ((conditions - self.from).min(self.to - conditions) / self.softness).min_element()
    }
}
