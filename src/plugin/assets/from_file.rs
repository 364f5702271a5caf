use std::sync::Arc;

use bevy::prelude::*;

use super::Follows;
use super::loaders::FileAsset;
use crate::Result;
use crate::io::CoordinateSystem;

/// Gives its entity the [`Terrain`](crate::terrain::Terrain) or [`Road`](crate::road::Road) of a file, and a
/// new one whenever the file changes. A broken file leaves the last good one.
///
/// A road in degrees is projected onto the map of the terrain that it is under, and waits for that to load.
/// The loaders' settings are [`ReadOptions`](crate::io::ReadOptions).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn setup(mut commands: Commands, assets: Res<AssetServer>) {
/// let land = commands.spawn(FromFile::new(assets.load("valley.tif")).then(|land: Terrain| land.water(410.0))).id();
/// commands.spawn((FromFile::<Road>::new(assets.load("track.csv")), ChildOf(land)));
/// # }
/// ```
#[derive(Component, Clone)]
pub struct FromFile<Description: Asset> {
    handle: Handle<Description>,
    adjust: Arc<dyn Fn(Description) -> Description + Send + Sync>,
}

impl<Description: Asset> FromFile<Description> {
    /// The description just as the file gives it.
    pub fn new(handle: Handle<Description>) -> Self {
        Self { handle, adjust: Arc::new(|description| description) }
    }

    /// Changes it each time that it is loaded, to set what the file cannot.
    pub fn then(self, adjust: impl Fn(Description) -> Description + Send + Sync + 'static) -> Self {
        Self { handle: self.handle, adjust: Arc::new(move |description| adjust((self.adjust)(description))) }
    }

    /// The asset.
    pub fn handle(&self) -> &Handle<Description> {
        &self.handle
    }
}

impl<Description: FileAsset + Component> Follows for FromFile<Description> {
    type Asset = Description;

    fn handle(&self) -> &Handle<Description> {
        &self.handle
    }

    fn apply(mut description: Description, map: Option<CoordinateSystem>, mut entity: EntityWorldMut) -> Result<()> {
        if let Some(map) = &map {
            description.put_on_map(map)?;
        }
        if let Some(file) = entity.get::<Self>() {
            let adjusted = (file.adjust)(description);
            entity.insert(adjusted);
        }
        Ok(())
    }
}
