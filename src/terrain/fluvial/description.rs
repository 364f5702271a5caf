use crate::{Result, check};

/// The settings of [`Style::Fluvial`](crate::terrain::Style::Fluvial).
///
/// ```
/// use bevy_landform::terrain::{Fluvial, Terrain};
///
/// let heights = [[300, 420, 380], [90, 400, 410], [0, 60, 350]];
/// let mesas = Terrain::landscape(heights).style(Fluvial::default().cliffs(1.0).tilt(0.0).flat_tops(1.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Fluvial {
    /// How far apart the valleys are, from 0.25 to 2. At the default of 1, there is about one to a control cell.
    pub valley_size: f64,
    /// The width of the large valleys' flat floors and the gentleness of the lowlands, from 0 to 3. Default 1.
    pub flood_plains: f64,
    /// The depth of the gullies and crags on the hillsides, from 0 to 2. Default 1.
    pub roughness: f64,
    /// How far the hills are rounded, from 0 to 1. Default 0.
    pub softness: f64,
    /// How strongly hard beds of rock stand out as cliffs with scree below, from 0 to 1. Default 0.3.
    pub cliffs: f64,
    /// How far those beds are tilted and folded, from 0 to 1. Level beds make mesas. Default 1.
    pub tilt: f64,
    /// How far the summits are planed off, at about the highest control height, from 0 to 1. Default 0.
    pub flat_tops: f64,
    /// The height that rivers run down to. Control heights under it are a sea floor. If `None`, valleys are cut down to
    /// the lowest, and a sea would drown them as fjords.
    pub base_level: Option<f64>,
}

impl Default for Fluvial {
    fn default() -> Self {
        Self {
            valley_size: 1.0,
            flood_plains: 1.0,
            roughness: 1.0,
            softness: 0.0,
            cliffs: 0.3,
            tilt: 1.0,
            flat_tops: 0.0,
            base_level: None,
        }
    }
}

impl Fluvial {
    /// Sets how far apart the valleys are.
    pub fn valley_size(mut self, size: f64) -> Self {
        self.valley_size = size;
        self
    }

    /// Sets the width of the valley floors.
    pub fn flood_plains(mut self, width: f64) -> Self {
        self.flood_plains = width;
        self
    }

    /// Sets the depth of the gullies and crags.
    pub fn roughness(mut self, roughness: f64) -> Self {
        self.roughness = roughness;
        self
    }

    /// Sets how far the hills are rounded.
    pub fn softness(mut self, softness: f64) -> Self {
        self.softness = softness;
        self
    }

    /// Sets how strongly hard beds stand out.
    pub fn cliffs(mut self, cliffs: f64) -> Self {
        self.cliffs = cliffs;
        self
    }

    /// Sets how far the beds are tilted and folded.
    pub fn tilt(mut self, tilt: f64) -> Self {
        self.tilt = tilt;
        self
    }

    /// Sets how far the summits are planed off.
    pub fn flat_tops(mut self, flatness: f64) -> Self {
        self.flat_tops = flatness;
        self
    }

    /// Sets the height that rivers run down to.
    pub fn base_level(mut self, level: f64) -> Self {
        self.base_level = Some(level);
        self
    }

    pub(in super::super) fn check(&self) -> Result<()> {
        check::finite("the landscape's base level", self.base_level.unwrap_or(0.0))?;
        check::within("the valley size", self.valley_size, 0.25, 2.0)?;
        check::within("the width of the flood plains", self.flood_plains, 0.0, 3.0)?;
        check::within("the landscape's roughness", self.roughness, 0.0, 2.0)?;
        check::within("the landscape's softness", self.softness, 0.0, 1.0)?;
        check::within("the strength of the cliffs", self.cliffs, 0.0, 1.0)?;
        check::within("the flatness of the tops", self.flat_tops, 0.0, 1.0)?;
        check::within("the tilt of the beds", self.tilt, 0.0, 1.0)
    }
}
