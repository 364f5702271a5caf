use crate::{Result, check};

/// The settings of a [streamed](crate::terrain::Terrain::streamed) terrain.
///
/// Whatever needs the whole map, such as erosion, is worked out once on a coarse **base**. Finer heights are made from
/// that as they are asked for, and are the same whenever and in whatever order that is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Streaming {
    /// About the distance between the finest samples. If `None`, the terrain's resolution decides.
    pub cell: Option<f64>,
    /// Whether it has no edges, which only a terrain from a function can. It then has 2²⁶ cells a side, 67,000 km
    /// at 1 m, and is drawn to about 32,000 cells from each viewer. Its size is only that of the base.
    pub endless: bool,
    /// The depth of the gullies and crags that are added below the base's cell size, from 0 to 4. Default 1.
    pub detail: f64,
}

impl Default for Streaming {
    fn default() -> Self {
        Self { cell: None, endless: false, detail: 1.0 }
    }
}

impl From<f64> for Streaming {
    fn from(cell: f64) -> Self {
        Self::default().cell(cell)
    }
}

impl Streaming {
    /// Sets the distance between the finest samples.
    pub fn cell(mut self, cell: f64) -> Self {
        self.cell = Some(cell);
        self
    }

    /// Sets the depth of the added gullies and crags.
    pub fn detail(mut self, detail: f64) -> Self {
        self.detail = detail;
        self
    }

    pub(in super::super) fn check(&self) -> Result<()> {
        check::positive("the streamed cell size", self.cell.unwrap_or(1.0))?;
        check::within("the streamed detail", self.detail, 0.0, 4.0)
    }
}
