use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::prelude::*;

use crate::plugin::generated::generated;

type Dress = Arc<dyn Fn(&mut EntityWorldMut) + Send + Sync>;

/// A game's own models for kinds of a terrain's [`Vegetation`](crate::terrain::Vegetation). Put it beside the terrain.
///
/// Each plant within about 240 m of a camera is an entity with a clone of the bundle: a mesh with its material, or a
/// glTF scene. Further off it is drawn as its kind's [form](crate::terrain::PlantForm), so choose the form, height and
/// colour that are most like the model.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn spawn(mut commands: Commands, mesh: Handle<Mesh>, material: Handle<StandardMaterial>) {
/// let models = PlantModels::default().model("spruce", (Mesh3d(mesh), MeshMaterial3d(material)));
/// commands.spawn((Terrain::preset(TerrainPreset::Mountains, 1), models));
/// # }
/// ```
#[derive(Component, Clone, Default)]
#[doc(alias = "foliage type", alias = "prefab")]
pub struct PlantModels(Arc<BTreeMap<String, Dress>>);

impl PlantModels {
    /// Sets the model for the kind of some name. It stands on its origin, at the size of a typical one. If `bundle` has a
    /// `Transform`, that is applied to the model first.
    pub fn model(mut self, kind: impl Into<String>, bundle: impl Bundle + Clone) -> Self {
        Arc::make_mut(&mut self.0).insert(kind.into(), Arc::new(move |plant| _ = plant.insert(bundle.clone())));
        self
    }
}

impl PartialEq for PlantModels {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for PlantModels {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_set().entries(self.0.keys()).finish()
    }
}

/// The plants of one tile that are entities.
#[derive(Default)]
pub struct Spawns(Vec<(Dress, Transform)>);

impl Spawns {
    /// Adds a plant if its kind has a model, and says whether it has.
    pub fn try_add(&mut self, models: Option<&PlantModels>, kind: &str, place: Transform) -> bool {
        let Some(dress) = models.and_then(|models| models.0.get(kind)) else { return false };
        self.0.push((dress.clone(), place));
        true
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn spawn_under(self, tile: &mut EntityWorldMut) {
        tile.insert_if_new(Visibility::default()).with_children(|tile| {
            for (dress, place) in self.0 {
                let mut plant = tile.spawn((generated(), Visibility::default()));
                dress(&mut plant);
                let own = plant.get::<Transform>().copied().unwrap_or_default();
                plant.insert(place * own);
            }
        });
    }
}
