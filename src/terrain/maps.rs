use std::sync::Arc;

use glam::DVec2;

use super::{Grid, Heightfield};

/// A quantity other than height, over the whole terrain. Its grid may be coarser than the heights'.
#[derive(Clone, Debug, PartialEq)]
pub struct TerrainMap(pub(super) Heightfield);

impl TerrainMap {
    /// Where the values are.
    pub fn grid(&self) -> Grid {
        self.0.grid()
    }

    /// All the values, the north row first.
    pub fn values(&self) -> &[f32] {
        self.0.heights()
    }

    /// The value at a map position, or at the nearest one on the grid.
    pub fn at(&self, position: DVec2) -> f64 {
        self.0.height_near(position)
    }

    /// The values as heights, which is what the file writers take.
    pub fn as_heightfield(&self) -> &Heightfield {
        &self.0
    }
}

/// What running water left behind.
#[derive(Debug)]
pub(super) struct ErosionMaps {
    /// The area that drains through each sample, in map units squared.
    pub flow: Heightfield,
    /// The depth laid down, in height units.
    pub sediment: Heightfield,
}

/// The ground after some stage of a build. Clones share their storage.
#[derive(Clone, Debug)]
pub(super) struct Land {
    pub heights: Arc<Heightfield>,
    /// From the last erosion so far.
    pub maps: Option<Arc<ErosionMaps>>,
}

impl Land {
    pub fn new(heights: Heightfield, maps: Option<ErosionMaps>) -> Self {
        Self { heights: Arc::new(heights), maps: maps.map(Arc::new) }
    }

    pub fn heights_mut(&mut self) -> &mut Heightfield {
        Arc::make_mut(&mut self.heights)
    }
}
