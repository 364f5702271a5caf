use std::fmt;

use glam::DVec2;

/// What keeps a road from finding its way. Its text also says which limit to relax.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Hindrance {
    /// A place to reach is not on the terrain.
    #[non_exhaustive]
    PlaceOffTerrain {
        /// The place.
        position: DVec2,
    },
    /// A place to reach is in a lake or the sea.
    #[non_exhaustive]
    PlaceInWater {
        /// The place.
        position: DVec2,
    },
    /// A place to reach is in an area that the road must keep out of.
    #[non_exhaustive]
    PlaceBarred {
        /// The place.
        position: DVec2,
        /// The area, by its place in [`Routing::barred`](crate::road::Routing::barred).
        area: usize,
    },
    /// A lake or the sea cuts one place off from the next.
    #[non_exhaustive]
    Water {
        /// Where the way ends.
        position: DVec2,
    },
    /// Barred areas do.
    #[non_exhaustive]
    Barred {
        /// Where the way ends.
        position: DVec2,
    },
    /// The land has no room for as much road as the climb needs.
    #[non_exhaustive]
    TooSteep {
        /// Where the way ends.
        position: DVec2,
        /// The height that is left to gain or lose from there.
        climb: f64,
    },
    /// There is no room for the road to turn, or to pass.
    #[non_exhaustive]
    Cramped {
        /// Where the way ends.
        position: DVec2,
    },
}

impl Hindrance {
    /// Where it is on the map.
    pub fn position(&self) -> DVec2 {
        let (Self::PlaceOffTerrain { position }
        | Self::PlaceInWater { position }
        | Self::PlaceBarred { position, .. }
        | Self::Water { position }
        | Self::Barred { position }
        | Self::TooSteep { position, .. }
        | Self::Cramped { position }) = self;
        *position
    }
}

impl fmt::Display for Hindrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = format!("({:.1}, {:.1})", self.position().x, self.position().y);
        match self {
            Self::PlaceOffTerrain { .. } => write!(f, "the place {at} is off the terrain"),
            Self::PlaceInWater { .. } => write!(f, "the place {at} is under water: move it, or set crosses_lakes"),
            Self::PlaceBarred { area, .. } => write!(f, "the place {at} is in barred area {area}: move one of the two"),
            Self::Water { .. } => write!(f, "a lake or the sea is in the way at {at}: set crosses_lakes to bridge it"),
            Self::Barred { .. } => {
                write!(f, "a barred area is in the way at {at}: leave a gap that is some widths across")
            }
            Self::TooSteep { climb, .. } => write!(
                f,
                "near {at} there is no room for enough road to climb {climb:.0}: raise max_grade, or lower min_radius"
            ),
            Self::Cramped { .. } => {
                write!(f, "near {at} there is no room to turn or to pass: lower min_radius or width, or move a place")
            }
        }
    }
}
