//! A description as builds keep it.

use std::sync::Arc;

use super::Terrain;
use super::layer::Layers;

/// A copy of a [`Terrain`] that shares whatever has not changed with the copy before it.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    /// All but the layers.
    pub settings: Arc<Terrain>,
    pub(super) layers: Layers,
}

impl PartialEq for Snapshot {
    fn eq(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.settings, &other.settings) || self.settings == other.settings) && self.layers == other.layers
    }
}

impl Snapshot {
    pub fn of(terrain: &Terrain, earlier: Option<&Self>) -> Self {
        let settings = match earlier {
            Some(earlier) if terrain.has_settings_of(&earlier.settings) => earlier.settings.clone(),
            _ => Arc::new(terrain.without_layers()),
        };
        let layers = earlier.map(|earlier| earlier.layers.clone()).unwrap_or_default().updated(&terrain.layers);
        Self { settings, layers }
    }

    /// Whether it differs from itself, as one that holds NaN does.
    #[cfg(feature = "bevy")]
    pub fn holds_nan(&self) -> bool {
        self.settings.ne(&self.settings) || self.layers.check().is_err()
    }

    pub fn to_terrain(&self) -> Terrain {
        let layers = self.layers.range(0..self.layers.len()).cloned().collect();
        Terrain { layers, ..self.settings.without_layers() }
    }
}
