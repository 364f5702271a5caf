use std::fmt;

use glam::DVec2;

/// Something that was built, but not as well as it should be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Pins or grades keep two roads from passing well clear of each other.
    #[non_exhaustive]
    LowOverpass {
        /// Where they cross.
        position: DVec2,
        /// The height between their centre lines.
        gap: f64,
        /// What it should be.
        needed: f64,
    },
    /// Pins or grades keep roads from one height where they join.
    #[non_exhaustive]
    UnevenJunction {
        /// Where they join.
        position: DVec2,
        /// The furthest that one is from the junction's height.
        miss: f64,
    },
    /// Roads meet at too small an angle to be joined, and overlap.
    #[non_exhaustive]
    NoJunction {
        /// Where they meet.
        position: DVec2,
    },
}

impl Warning {
    /// Where it is on the map.
    pub fn position(&self) -> DVec2 {
        let (Self::LowOverpass { position, .. }
        | Self::UnevenJunction { position, .. }
        | Self::NoJunction { position }) = self;
        *position
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "allow a steeper grade, or pin fewer heights";
        match self {
            Self::LowOverpass { position, gap, needed } => write!(
                f,
                "the decks of the overpass at {position:.1} are {gap:.2} apart and need {needed:.2}: {REMEDY}"
            ),
            Self::UnevenJunction { position, miss } => {
                write!(f, "a road misses the height of the junction at {position:.1} by {miss:.2}: {REMEDY}")
            }
            Self::NoJunction { position } => {
                write!(f, "the roads that meet at {position:.1} do not part soon enough to be joined, and overlap")
            }
        }
    }
}
