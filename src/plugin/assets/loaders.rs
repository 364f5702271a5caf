//! Bevy picks these loaders by the type of the handle, so they need claim no extension but the level's, and a
//! game's pictures and tables load as they did. Processed assets are the exception: see [`super::processed`].

use std::collections::HashMap;
use std::path::Path;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AssetPath, LoadContext};
use bevy::prelude::*;

use super::processed::unclaimed;
use crate::io::{Contents, CoordinateSystem, Input, ReadOptions, Reading};
use crate::level::Level;
use crate::road::Road;
use crate::terrain::Terrain;
use crate::{Error, FilePlace, Result};

const TERRAIN_EXTENSIONS: [&str; 14] =
    ["tif", "tiff", "asc", "raw", "r16", "r32", "csv", "tsv", "xyz", "txt", "png", "raw.json", "r16.json", "r32.json"];
const ROAD_EXTENSIONS: [&str; 2] = ["gpx", "geojson"];

pub fn register(app: &mut App) {
    let server = app.world().resource::<AssetServer>().clone();
    app.register_asset_loader(LevelLoader(vec!["landform.ron"]))
        .register_asset_loader(TerrainLoader(unclaimed(&server, &TERRAIN_EXTENSIONS)))
        .register_asset_loader(RoadLoader(unclaimed(&server, &ROAD_EXTENSIONS)));
    if app.world().contains_resource::<Assets<Mesh>>() {
        app.register_asset_loader(ObjLoader(unclaimed(&server, &["obj"])));
    }
}

/// A description that a file can give.
pub trait FileAsset: Asset + Clone {
    type Loader: AssetLoader<Settings = ReadOptions>;
    /// Whether it is placed on the map of the terrain above its entity.
    const LIES_ON_TERRAIN: bool = false;

    /// Reads a file that names no others.
    fn read(input: &Input) -> Result<Reading<Self>>;

    fn put_on_map(&mut self, _: &CoordinateSystem) -> Result<()> {
        Ok(())
    }
}

impl FileAsset for Level {
    type Loader = LevelLoader;

    fn read(input: &Input) -> Result<Reading<Self>> {
        match input.contents()? {
            Contents::Level => Err(input.error("among processed assets, a level's name must end in .landform.ron")),
            contents => input.level_as(contents),
        }
    }
}

impl FileAsset for Terrain {
    type Loader = TerrainLoader;

    fn read(input: &Input) -> Result<Reading<Self>> {
        input.terrain()
    }
}

impl FileAsset for Road {
    type Loader = RoadLoader;
    const LIES_ON_TERRAIN: bool = true;

    fn read(input: &Input) -> Result<Reading<Self>> {
        input.road()
    }

    fn put_on_map(&mut self, system: &CoordinateSystem) -> Result<()> {
        self.project_onto(system)
    }
}

/// Logs how a file was understood.
pub fn logged<T>(Reading { value, report }: Reading<T>) -> T {
    debug!("{report}");
    for warning in &report.warnings {
        warn!("{}: {warning}", report.path.display());
    }
    value
}

macro_rules! loader {
    ($loader:ident, $asset:ty, |$input:ident, $context:ident| $read:expr) => {
        /// Holds the extensions that it claims. `.meta` files name it by its path, which must not change.
        #[derive(TypePath)]
        pub struct $loader(Vec<&'static str>);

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
                $read.map(logged)
            }

            fn extensions(&self) -> &[&str] {
                &self.0
            }
        }
    };
}

loader!(LevelLoader, Level, |input, context| read_level(&input, context).await);
loader!(TerrainLoader, Terrain, |input, context| input.terrain());
loader!(RoadLoader, Road, |input, context| input.road());
loader!(ObjLoader, Mesh, |input, context| input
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
