//! Loading under `AssetMode::Processed`.
//!
//! Bevy's processor leaves out any file whose extension no loader claims, and binds each of the rest to one loader
//! by that extension. But a `.png` may be a picture or a height map, and a `.csv` a terrain or a road. So the
//! free extensions are claimed, to have the files copied, and a file that is bound to another loader is read here.

use std::path::Path;

use bevy::asset::io::ErasedAssetReader;
use bevy::asset::meta::{AssetAction, AssetActionMinimal, AssetMeta, AssetMetaMinimal};
use bevy::asset::{AssetPath, AssetServerMode};
use bevy::prelude::*;
use bevy::tasks::futures::now_or_never;
use bevy::tasks::{IoTaskPool, Task};

use super::loaders::{FileAsset, logged};
use crate::io::{Input, ReadOptions};
use crate::{FilePlace, Result};

/// Those of these extensions that must be claimed. A loader that the game registers later still takes them over.
pub fn unclaimed(server: &AssetServer, extensions: &[&'static str]) -> Vec<&'static str> {
    if server.mode() != AssetServerMode::Processed {
        return Vec::new();
    }
    // The answer is pending if a loader has been announced but not yet registered, as that of images is.
    let is_free =
        |extension: &&str| matches!(now_or_never(server.get_asset_loader_with_extension(extension)), Some(Err(_)));
    extensions.iter().copied().filter(is_free).collect()
}

/// Reads a processed file if Bevy's own loading of it is bound to fail. The task gives `None` if it is not.
pub fn read_if_misbound<A: FileAsset>(server: &AssetServer, handle: &Handle<A>) -> Option<Task<Option<Result<A>>>> {
    let path = handle.path().filter(|_| server.mode() == AssetServerMode::Processed)?.clone();
    let server = server.clone();
    let options = settings_of(handle);
    Some(IoTaskPool::get().spawn(async move {
        let reader = server.get_source(path.source().clone()).ok()?.processed_reader().ok()?;
        let meta: AssetMetaMinimal = ron::de::from_bytes(&reader.read_meta_bytes(path.path()).await.ok()?).ok()?;
        let AssetActionMinimal::Load { loader } = meta.asset else { return None };
        if loader == A::Loader::type_path() {
            return None;
        }
        warn!(
            "{path} is read in spite of Bevy's error about its loader, but will not be reloaded: \
             to mend both, give it a .meta file that names {}",
            A::Loader::type_path()
        );
        Some(read(reader, &path, options).await)
    }))
}

/// What the game gave to `load_with_settings`.
fn settings_of<A: FileAsset>(handle: &Handle<A>) -> ReadOptions {
    let mut meta = AssetMeta::<A::Loader, ()>::new(AssetAction::Load { loader: String::new(), settings: default() });
    if let Some(change) = handle.clone().untyped().meta_transform() {
        change(&mut meta);
    }
    match meta.asset {
        AssetAction::Load { settings, .. } => settings,
        _ => default(),
    }
}

async fn read<A: FileAsset>(reader: &dyn ErasedAssetReader, path: &AssetPath<'_>, options: ReadOptions) -> Result<A> {
    let mut input = Input::new(path.path(), bytes(reader, path.path()).await?).options(options);
    if let Some(sidecar) = Input::sidecar_of(path.path()) {
        input.sidecar = bytes(reader, &sidecar).await.ok();
    }
    A::read(&input).map(logged)
}

async fn bytes(reader: &dyn ErasedAssetReader, path: &Path) -> Result<Vec<u8>> {
    let mut file = reader.read(path).await.map_err(|cause| FilePlace::new(path).error(cause))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).await.map_err(|cause| FilePlace::new(path).error(cause))?;
    Ok(bytes)
}
