//! Levels, terrains, roads and meshes from asset files, reloaded when those change.

mod from_file;
mod level_root;
mod loaders;

use bevy::asset::{AssetLoadError, AssetLoadFailedEvent};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

pub use self::from_file::FromFile;
pub use self::level_root::{LevelParts, LevelRoot};
use super::{BuildStatus, LandformSystems, Workload};
use crate::level::Level;
use crate::road::Road;
use crate::terrain::Terrain;
use crate::{Error, FilePlace};

pub(super) fn install(app: &mut App) {
    if !app.world().contains_resource::<AssetServer>() {
        return;
    }
    loaders::register(app);
    prepare::<LevelRoot>(app);
    prepare::<FromFile<Terrain>>(app);
    prepare::<FromFile<Road>>(app);
    let reset = |mut workload: ResMut<Workload>| workload.is_loading = false;
    let follow = (follow::<LevelRoot>, follow::<FromFile<Terrain>>, follow::<FromFile<Road>>);
    app.init_asset::<Level>().init_asset::<Terrain>().init_asset::<Road>().add_systems(
        PostUpdate,
        (reset, follow)
            .chain()
            .after(bevy::asset::AssetEventSystems)
            .before(TransformSystems::Propagate)
            .before(LandformSystems::Notice),
    );
}

fn prepare<Holder: Follows>(app: &mut App) {
    super::require_basics::<Holder>(app);
    app.register_required_components::<Holder, Loading>();
}

/// A component that keeps its entity in step with an asset.
trait Follows: Component {
    type Asset: Asset + Clone;

    fn id(&self) -> AssetId<Self::Asset>;
    fn apply(asset: Self::Asset, entity: EntityWorldMut);
}

#[derive(Component, Default)]
struct Loading {
    is_applied: bool,
    /// The status that a broken file's error has replaced.
    covered: Option<BuildStatus>,
}

#[derive(SystemParam)]
struct News<'w, 's, A: Asset> {
    assets: Res<'w, Assets<A>>,
    server: Res<'w, AssetServer>,
    events: MessageReader<'w, 's, AssetEvent<A>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<A>>,
}

fn follow<Holder: Follows>(
    mut holders: Query<(Entity, Ref<Holder>, &mut Loading, &mut BuildStatus)>,
    mut news: News<Holder::Asset>,
    mut workload: ResMut<Workload>,
    mut commands: Commands,
) {
    let events: Vec<_> = news.events.read().collect();
    let failures: Vec<_> = news.failures.read().collect();
    for (entity, holder, mut loading, mut status) in &mut holders {
        let id = holder.id();
        loading.is_applied &= !holder.is_changed() && !events.iter().any(|event| event.is_modified(id));
        let mut failure =
            failures.iter().rfind(|failure| failure.id == id).map(|failure| explain(&failure.error, &failure.path));
        match news.assets.get(id).filter(|_| !loading.is_applied) {
            Some(asset) => {
                loading.is_applied = true;
                loading.covered.take().into_iter().for_each(|covered| *status = covered);
                let asset = asset.clone();
                commands.entity(entity).queue_silenced(move |entity: EntityWorldMut| Holder::apply(asset, entity));
            }
            // It may have failed before this entity was spawned.
            None if !loading.is_applied && loading.covered.is_none() => {
                match (news.server.load_state(id), news.server.get_path(id)) {
                    (bevy::asset::LoadState::Failed(error), Some(path)) => failure = Some(explain(&error, &path)),
                    _ => workload.is_loading = true,
                }
            }
            None => {}
        }
        if let Some(error) = failure {
            let before = std::mem::replace(&mut *status, BuildStatus::Failed(error));
            loading.covered.get_or_insert(before);
        }
    }
}

fn explain(error: &AssetLoadError, path: &bevy::asset::AssetPath) -> Error {
    let own = match error {
        AssetLoadError::AssetLoaderError(failure) => failure.error().downcast_ref::<Error>().cloned(),
        _ => None,
    };
    own.unwrap_or_else(|| FilePlace::new(path.path()).error(error))
}
