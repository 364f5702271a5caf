use crate::{Result, check, limits};

/// What the ground is made of at some place: for painting it, and for footsteps and grip.
///
/// Each is drawn with no asset files, in colours that go with the terrain's [`Look`](crate::terrain::Look). A game can
/// give any of them maps of its own, with `TerrainTextures`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "ground layer", alias = "splat map")]
pub enum Surface {
    /// Gentle ground.
    Grass,
    /// Steep ground.
    Rock,
    /// High ground.
    Snow,
    /// Beaches.
    Sand,
    /// River beds and the shoulders of roads.
    Gravel,
    /// Trodden earth, and steep earthworks.
    Dirt,
    /// Wet earth.
    Mud,
    /// Broken stone.
    Scree,
    /// Soft and dark green.
    Moss,
    /// The litter under trees.
    ForestFloor,
    /// The colour of straw.
    DryGrass,
    /// Long grass.
    Meadow,
    /// Furrows.
    Ploughed,
    /// Ripe grain.
    Crop,
    /// Rounded paving stones.
    Cobbles,
    /// Asphalt, and any road.
    Pavement,
    /// One of a game's own, numbered from 0 to 15. It is grey until it is given maps.
    Custom(u8),
}

impl Surface {
    /// All that are built in.
    pub const BUILT_IN: &[Self] = &[
        Self::Grass,
        Self::Rock,
        Self::Snow,
        Self::Sand,
        Self::Gravel,
        Self::Dirt,
        Self::Mud,
        Self::Scree,
        Self::Moss,
        Self::ForestFloor,
        Self::DryGrass,
        Self::Meadow,
        Self::Ploughed,
        Self::Crop,
        Self::Cobbles,
        Self::Pavement,
    ];

    /// Its number in `paint.wgsl`.
    #[cfg(feature = "render")]
    pub(crate) fn number(self) -> usize {
        match self {
            Self::Custom(own) => Self::BUILT_IN.len() + usize::from(own),
            _ => Self::BUILT_IN.partition_point(|surface| *surface < self),
        }
    }

    /// Whether painting it keeps trees, bushes and rocks from coming up by themselves.
    pub(crate) fn is_kept_clear(self) -> bool {
        use Surface::*;
        matches!(self, Sand | Gravel | Dirt | Mud | Ploughed | Crop | Cobbles | Pavement)
    }

    pub(crate) fn check(self) -> Result<()> {
        let Self::Custom(number) = self else { return Ok(()) };
        check::within("the number of a custom surface", number.into(), 0.0, (limits::CUSTOM_SURFACES - 1) as f64)
    }
}
