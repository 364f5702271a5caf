//! The loaders claim no extension but the level's. Bevy picks them by the type of the handle, so a game's
//! pictures and tables load as they did.

use std::collections::HashMap;
use std::path::Path;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AssetPath, LoadContext};
use bevy::prelude::*;

use crate::io::{Contents, Input, ReadOptions, Reading};
use crate::level::Level;
use crate::road::Road;
use crate::terrain::Terrain;
use crate::{Error, FilePlace, Result};

pub fn register(app: &mut App) {
    app.register_asset_loader(LevelLoader).register_asset_loader(TerrainLoader).register_asset_loader(RoadLoader);
    if app.world().contains_resource::<Assets<Mesh>>() {
        app.register_asset_loader(ObjLoader);
    }
}

macro_rules! loader {
    ($loader:ident, $asset:ty, $extensions:expr, |$input:ident, $context:ident| $read:expr) => {
        #[derive(TypePath)]
        struct $loader;

        impl AssetLoader for $loader {
            type Asset = $asset;
            type Settings = ReadOptions;
            type Error = Error;

            async fn load(
                &self,
                reader: &mut dyn Reader,
                options: &ReadOptions,
                $context: &mut LoadContext<'_>,
            ) -> Result<$asset> {
                let (path, mut bytes) = ($context.path().clone(), Vec::new());
                reader.read_to_end(&mut bytes).await.map_err(|cause| FilePlace::new(path.path()).error(cause))?;
                let $input = with_sidecar(path, bytes, $context).await.options(options.clone());
                let Reading { value, report } = $read?;
                debug!("{report}");
                report.warnings.iter().for_each(|warning| warn!("{}: {warning}", report.path.display()));
                Ok(value)
            }

            fn extensions(&self) -> &[&str] {
                &$extensions
            }
        }
    };
}

loader!(LevelLoader, Level, ["landform.ron"], |input, context| read_level(&input, context).await);
loader!(TerrainLoader, Terrain, [], |input, context| input.terrain());
loader!(RoadLoader, Road, [], |input, context| input.road());
loader!(ObjLoader, Mesh, [], |input, context| input
    .mesh()
    .map(|reading| reading.map(|polygons| { crate::surface::shaded_polygons(&polygons.vertices, &polygons.faces) })));

async fn with_sidecar(path: AssetPath<'static>, bytes: Vec<u8>, context: &mut LoadContext<'_>) -> Input {
    let mut input = Input::new(path.path(), bytes);
    if let Some(sidecar) = Input::sidecar_of(path.path()) {
        input.sidecar =
            context.read_asset_bytes(AssetPath::from(sidecar).with_source(path.source().clone_owned())).await.ok();
    }
    input
}

/// Reading the named files through the context makes a change to one of them reload the level.
async fn read_level(input: &Input, context: &mut LoadContext<'_>) -> Result<Reading<Level>> {
    let contents = input.contents()?;
    if contents != Contents::Level {
        return input.level_as(contents);
    }
    let (level, mut files) = (Level::parse(input)?, HashMap::new());
    for name in level.links().map(|link| link.path.clone()).collect::<Vec<_>>() {
        let path = context
            .path()
            .resolve_embed(&AssetPath::from(Path::new(&name.to_string_lossy().replace('\\', "/")).to_owned()));
        let file = match path.is_unapproved() {
            true => Err(FilePlace::new(&name).error("it lies outside the asset folder")),
            false => context.read_asset_bytes(path.clone()).await.map_err(|cause| FilePlace::new(&name).error(cause)),
        };
        let file = match file {
            Ok(bytes) => Ok(with_sidecar(path, bytes, context).await),
            Err(error) => Err(error),
        };
        files.insert(name, file);
    }
    level.filled(input, |name| files[name].clone())
}
