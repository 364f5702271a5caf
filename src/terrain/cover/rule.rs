use super::Surface;
use crate::terrain::Habitat;
use crate::{Result, check, limits};

/// Covers the ground with a surface wherever a habitat suits it.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let bog = PaintRule::new(Surface::Mud, Habitat::default().heights(..10.0));
/// let level = Level::new(Terrain::from_fn(|at| 0.1 * at.x).size(1000.0).paint(bog)).build()?;
/// assert_eq!(level.surface_at([-200.0, 0.0].into()), Some(Surface::Mud));
/// assert_eq!(level.surface_at([400.0, 0.0].into()), Some(Surface::Grass));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "autoshader", alias = "auto material")]
pub struct PaintRule {
    /// What it paints.
    pub surface: Surface,
    /// Where it does.
    pub habitat: Habitat,
    /// Whether it also covers rock, snow, shores and the floor of woods. Default `false`: only grass.
    pub everywhere: bool,
}

impl PaintRule {
    /// Paints over grass.
    pub fn new(surface: Surface, habitat: Habitat) -> Self {
        Self { surface, habitat, everywhere: false }
    }

    /// Paints over rock, snow, shores and the floor of woods too.
    pub fn everywhere(mut self) -> Self {
        self.everywhere = true;
        self
    }

    /// Meadows on gentle ground, dry grass on sunny crests, moss in the shade and scree under cliffs.
    pub fn temperate() -> Vec<Self> {
        let anywhere = Habitat::default();
        vec![
            Self::new(Surface::Meadow, anywhere.slopes(..0.3).patches(0.45, 160.0)),
            Self::new(Surface::DryGrass, anywhere.wetness(..0.24).sun(0.55..).patches(0.3, 70.0)),
            Self::new(Surface::Moss, anywhere.wetness(0.5..).sun(..0.36).patches(0.4, 25.0)),
            Self::new(Surface::Scree, anywhere.slopes(0.85..).wetness(0.45..).patches(0.35, 90.0)),
        ]
    }

    /// Bare earth and dry grass, with scree on the slopes.
    pub fn arid() -> Vec<Self> {
        let anywhere = Habitat::default();
        vec![
            Self::new(Surface::DryGrass, anywhere.wetness(..0.55).patches(0.45, 120.0)),
            Self::new(Surface::Dirt, anywhere.wetness(..0.5).patches(0.4, 30.0)),
            Self::new(Surface::Scree, anywhere.slopes(0.45..).patches(0.6, 60.0)),
        ]
    }
}

pub(in super::super) fn check_rules(rules: &[PaintRule]) -> Result<()> {
    check::at_most("paint rules", rules.len(), limits::PAINT_RULES)?;
    for (index, rule) in rules.iter().enumerate() {
        let checked = rule.surface.check().and(rule.habitat.check());
        checked.map_err(|error| error.within(format_args!("paint rule {index}")))?;
    }
    Ok(())
}
