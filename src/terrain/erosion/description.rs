use crate::{Result, check};

/// Running water: it cuts branching valleys, leaves sharp ridges between them and drops what it
/// carries on their floors. Its effect is in proportion to the ground's own slopes, so the
/// defaults suit hills and mountains in any units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Erosion {
    /// How deeply the valleys are cut, from 0 to 4. Default 1.
    pub strength: f64,
    /// How craggy the slopes are, from 0 to 4. Default 1.
    pub roughness: f64,
    /// How far soil has crept and rounded the ridges, from 0 to 1. Default 0.
    pub softness: f64,
    /// How much is laid down on valley floors, from 0 to 1. Default 0.5.
    pub sediment: f64,
    /// The height at which rivers end, such as the sea's. If `None`, they run to the map's edge.
    pub base_level: Option<f64>,
}

impl Default for Erosion {
    fn default() -> Self {
        Self { strength: 1.0, roughness: 1.0, softness: 0.0, sediment: 0.5, base_level: None }
    }
}

impl Erosion {
    /// Sets how deeply the valleys are cut.
    pub fn strength(mut self, strength: f64) -> Self {
        self.strength = strength;
        self
    }

    /// Sets how craggy the slopes are.
    pub fn roughness(mut self, roughness: f64) -> Self {
        self.roughness = roughness;
        self
    }

    /// Sets how rounded the ridges are.
    pub fn softness(mut self, softness: f64) -> Self {
        self.softness = softness;
        self
    }

    /// Sets how much is laid down on valley floors.
    pub fn sediment(mut self, sediment: f64) -> Self {
        self.sediment = sediment;
        self
    }

    /// Sets the height at which rivers end.
    pub fn base_level(mut self, height: f64) -> Self {
        self.base_level = Some(height);
        self
    }

    pub(in super::super) fn check(&self) -> Result<()> {
        check::within("the erosion strength", self.strength, 0.0, 4.0)?;
        check::within("the erosion roughness", self.roughness, 0.0, 4.0)?;
        check::within("the erosion softness", self.softness, 0.0, 1.0)?;
        check::within("the erosion sediment", self.sediment, 0.0, 1.0)?;
        check::finite("the erosion base level", self.base_level.unwrap_or(0.0))
    }
}
