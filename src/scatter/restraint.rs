//! What holds a surface in where its samples do not: beyond them, and above and below them.

use std::sync::OnceLock;

use glam::DVec2;

use super::region::Region;
use super::samples::Span;
use super::sites::Sites;
use super::{Interpolant, Samples};
use crate::blend::{lerp, smoothstep};
use crate::numeric::lanes::{self, vectorised};
use crate::{Bounds, Result, check, limits};

/// Points round the region whose heights the ground beyond it is a mean of.
const RIM_POINTS: f64 = 256.0;
/// A formula is followed no further than this many times the samples' size, where it would overflow.
const FURTHEST: f64 = 1e3;

/// Limits on a surface through samples, whatever its method.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Restraint {
    /// What the ground does beyond the samples.
    pub outside: Outside,
    /// How far the ground may rise above the highest sample or sink below the lowest, in height units. It
    /// eases towards that limit, and heights within the samples' range are untouched. If `None`, any way.
    pub overshoot: Option<f64>,
}

/// What the ground does beyond its samples. Each rule is continuous.
///
/// The method's own surface holds out to three mean spacings past the samples' convex hull, but not past
/// their bounding box. The rule starts there.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub enum Outside {
    /// Its slope dies away within about a spacing, and with distance it evens out to the mean height
    /// round the edge.
    #[default]
    LevelOff,
    /// The method's formula goes on. Most methods then climb or fall without end.
    Extend,
    /// It levels off, and eases to a height, as an island does to the sea bed.
    Settle {
        /// That height.
        height: f64,
        /// How far out it is reached, in map units.
        distance: f64,
    },
}

impl Restraint {
    /// Sets what the ground does beyond the samples.
    pub fn outside(mut self, outside: Outside) -> Self {
        self.outside = outside;
        self
    }

    /// Sets how far the ground may leave the samples' range of heights.
    pub fn overshoot(mut self, overshoot: f64) -> Self {
        self.overshoot = Some(overshoot);
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        if let Outside::Settle { height, distance } = self.outside {
            check::finite("the height outside the samples", height)?;
            check::positive("the distance to that height", distance)?;
        }
        check::not_negative("the overshoot", self.overshoot.unwrap_or(0.0))
    }
}

/// A restraint as it applies to some samples.
pub(super) struct Bounded {
    restraint: Restraint,
    region: Region,
    span: Span,
    reach: Bounds,
    rim: OnceLock<Rim>,
}

struct Rim {
    sites: Sites,
    lengths: Vec<f64>,
}

impl Bounded {
    pub fn new(restraint: Restraint, samples: &Samples) -> Self {
        let reach = match restraint.outside {
            Outside::Extend => samples.bounds().grown(FURTHEST * samples.bounds().size().length()),
            _ => Bounds::of([]).grown(1e3 * limits::MAGNITUDE),
        };
        Self { restraint, region: Region::of(samples), span: Span::of(samples.points()), reach, rim: OnceLock::new() }
    }

    pub fn spacing(&self) -> f64 {
        self.region.mean_spacing
    }

    /// Whether a surface's height and slope at a position are its method's own.
    pub fn leaves_alone(&self, position: DVec2, height: f64) -> bool {
        let extends = self.restraint.outside == Outside::Extend && self.reach.contains(position);
        let in_range = self.restraint.overshoot.is_none() || (self.span.low < height && height < self.span.high);
        in_range && (extends || self.region.contains(position))
    }

    pub fn heights(&self, surface: &dyn Interpolant, positions: &[DVec2], heights: &mut [f64]) {
        // This order of `max` and `min` also makes a number of NaN.
        let mut places: Vec<DVec2> =
            positions.iter().map(|position| position.max(self.reach.min).min(self.reach.max)).collect();
        if self.restraint.outside == Outside::Extend || self.region.covers(Bounds::of(places.iter().copied())) {
            surface.heights(&places, heights);
            return heights.iter_mut().for_each(|height| *height = self.capped(*height));
        }
        let given = places.clone();
        let mut pull_in = |place: &mut DVec2| {
            let overhang = self.region.overhang(*place);
            let spacings = overhang.length() / self.spacing();
            *place = (*place - overhang) + overhang / (1.0 + spacings * spacings).sqrt();
            overhang.length()
        };
        let distances: Vec<f64> = places.iter_mut().map(&mut pull_in).collect();
        surface.heights(&places, heights);
        let mut scratch = Vec::new();
        for ((height, position), distance) in heights.iter_mut().zip(given).zip(distances) {
            *height = self.capped(*height);
            if distance > 0.0 {
                *height = self.beyond(surface, *height, position, distance, &mut scratch);
            }
        }
    }

    fn capped(&self, height: f64) -> f64 {
        let Some(overshoot) = self.restraint.overshoot else { return height };
        let within = height.clamp(self.span.low, self.span.high);
        if overshoot > 0.0 { within + overshoot * libm::tanh((height - within) / overshoot) } else { within }
    }

    /// Carried straight out, the edge's bumps would make endless ridges, so they fade into a mean of the rim.
    fn beyond(
        &self,
        surface: &dyn Interpolant,
        edge: f64,
        position: DVec2,
        distance: f64,
        weights: &mut Vec<f64>,
    ) -> f64 {
        let step = self.spacing().max(self.region.perimeter() / RIM_POINTS);
        let rim = self.rim.get_or_init(|| {
            let outline = self.region.outline(step / 2.0);
            let points: Vec<_> =
                outline.iter().map(|part| part.middle.extend(self.capped(surface.height(part.middle)))).collect();
            Rim { sites: Sites::of(&points), lengths: outline.iter().map(|part| part.length).collect() }
        });
        weights.resize(rim.lengths.len(), 0.0);
        let mean = vectorised!({
            rim.sites.squared_distances(position, weights);
            for (weight, length) in weights.iter_mut().zip(&rim.lengths) {
                *weight = length / ((*weight + step * step) * (*weight + step * step));
            }
            lanes::dot(weights, &rim.sites.z) / lanes::sum(weights)
        });
        let level = lerp(edge, mean, distance * distance / (distance * distance + 4.0 * step * step));
        match self.restraint.outside {
            Outside::Settle { height, distance: reached } => lerp(level, height, smoothstep(0.0, reached, distance)),
            _ => level,
        }
    }
}
