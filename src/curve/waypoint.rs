use glam::DVec2;

/// A point that a spline passes through, and how it passes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Waypoint {
    /// Where it is on the map.
    pub position: DVec2,
    /// How the spans on either side meet.
    pub joint: Joint,
    /// Whether the span to the next point is a straight line. Smooth neighbours ease out of it;
    /// two straights meet in a corner.
    pub straight: bool,
}

/// How two spans of a spline meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Joint {
    /// With continuous curvature, in whatever direction suits the neighbours.
    #[default]
    Smooth,
    /// With continuous curvature, in this direction. A straight span on either side overrules it.
    Heading(DVec2),
    /// At an angle.
    Corner,
}

impl Waypoint {
    /// A smooth point.
    pub fn new(position: impl Into<DVec2>) -> Self {
        Self { position: position.into(), ..Self::default() }
    }

    /// Fixes the direction of travel here.
    pub fn heading(mut self, direction: impl Into<DVec2>) -> Self {
        self.joint = Joint::Heading(direction.into());
        self
    }

    /// Makes this a corner.
    pub fn corner(mut self) -> Self {
        self.joint = Joint::Corner;
        self
    }

    /// Makes the span to the next point straight.
    pub fn straight(mut self) -> Self {
        self.straight = true;
        self
    }
}

impl From<DVec2> for Waypoint {
    fn from(position: DVec2) -> Self {
        Self::new(position)
    }
}

impl From<[f64; 2]> for Waypoint {
    fn from(position: [f64; 2]) -> Self {
        Self::new(position)
    }
}
