use std::fmt;

use glam::DVec2;

/// Something that was built, but not as well as it should be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Pins or grades keep two roads from passing well clear of each other. If they are far from clear, they join.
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
        /// The most that their heights differ.
        miss: f64,
    },
    /// No build gives this warning: roads are joined at any angle.
    #[non_exhaustive]
    NoJunction {
        /// Where they meet.
        position: DVec2,
    },
    /// The land is steeper than a road may be, so that an end of it is far above or below the ground.
    #[non_exhaustive]
    StrandedEnd {
        /// Where it ends.
        position: DVec2,
        /// The road, by its place in the level.
        road: usize,
        /// How far above the ground; negative below.
        height: f64,
    },
    /// An end is attached to a road that is not there, and stays at its own point.
    #[non_exhaustive]
    Detached {
        /// Where it ends.
        position: DVec2,
        /// The road whose end it is, by its place in the level.
        road: usize,
    },
}

impl Warning {
    /// Where it is on the map.
    pub fn position(&self) -> DVec2 {
        let (Self::LowOverpass { position, .. }
        | Self::UnevenJunction { position, .. }
        | Self::NoJunction { position }
        | Self::StrandedEnd { position, .. }
        | Self::Detached { position, .. }) = self;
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
            Self::StrandedEnd { position, road, height } => write!(
                f,
                "road {road} ends {:.0} {} the ground at {position:.1}, as the land is steeper than its max_grade: it \
                 needs routing (Road::between, road --route or the editor's Route tool), or else a steeper grade",
                height.abs(),
                if *height > 0.0 { "above" } else { "under" }
            ),
            Self::Detached { position, road } => {
                write!(f, "the end of road {road} at {position:.1} is attached to a name that no other road has")
            }
        }
    }
}
