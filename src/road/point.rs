use glam::DVec2;

use super::Span;
use crate::curve::Waypoint;
use crate::{Result, check};

/// Roads steeper across than this, in radians, would stand on edge.
pub(super) const STEEPEST_BANK: f64 = std::f64::consts::FRAC_PI_3;

/// A point that a road passes through. Whatever is left as `None` follows from the land and the
/// [`Road`](super::Road).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct RoadPoint {
    /// Where it is on the map, and how the road passes.
    pub waypoint: Waypoint,
    /// The height of the centre line here.
    pub height: Option<f64>,
    /// The tilt across the road here, in radians. Positive lowers the left edge, as a left turn needs.
    pub bank: Option<f64>,
    /// The road's reach to either side here.
    pub widths: Option<Widths>,
    /// What carries the road from here to the next point.
    pub span: Option<Span>,
    /// Whether the road put it here in [finding its way](super::Road::between). Routing again replaces such points, and
    /// keeps the others as places to reach.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub found: bool,
}

/// How far a road's surface reaches from its centre line, measured along the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
pub struct Widths {
    /// To the left of travel.
    pub left: f64,
    /// To the right of travel.
    pub right: f64,
}

impl Widths {
    /// Half of `width` to each side.
    pub fn even(width: f64) -> Self {
        Self { left: width / 2.0, right: width / 2.0 }
    }

    /// From edge to edge.
    pub fn total(&self) -> f64 {
        self.left + self.right
    }
}

impl RoadPoint {
    /// A point at a map position: x east, y north.
    pub fn new(waypoint: impl Into<Waypoint>) -> Self {
        Self { waypoint: waypoint.into(), ..Self::default() }
    }

    /// Pins the road's height here.
    pub fn height(mut self, height: f64) -> Self {
        self.height = Some(height);
        self
    }

    /// Sets the tilt here, in radians. Positive lowers the left edge.
    pub fn bank(mut self, radians: f64) -> Self {
        self.bank = Some(radians);
        self
    }

    /// Sets how far the road reaches to the left and right here.
    pub fn widths(mut self, left: f64, right: f64) -> Self {
        self.widths = Some(Widths { left, right });
        self
    }

    /// Sets what carries the road from here to the next point.
    pub fn span(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    pub(crate) fn check(&self) -> Result<()> {
        check::finite("the height", self.height.unwrap_or(0.0))?;
        check::within("the bank in radians", self.bank.unwrap_or(0.0), -STEEPEST_BANK, STEEPEST_BANK)?;
        self.widths.map_or(Ok(()), |widths| {
            check::not_negative("the left width", widths.left)?;
            check::not_negative("the right width", widths.right)?;
            check::positive("the width", widths.total())
        })
    }
}

impl From<Waypoint> for RoadPoint {
    fn from(waypoint: Waypoint) -> Self {
        Self::new(waypoint)
    }
}

impl From<DVec2> for RoadPoint {
    fn from(position: DVec2) -> Self {
        Self::new(position)
    }
}

impl From<[f64; 2]> for RoadPoint {
    fn from(position: [f64; 2]) -> Self {
        Self::new(position)
    }
}
