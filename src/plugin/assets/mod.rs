//! Levels, terrains, roads and meshes from asset files, reloaded when those change.

mod from_file;
mod level_root;
mod loaders;
mod processed;

use bevy::asset::{AssetLoadError, AssetLoadFailedEvent};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

pub use self::from_file::FromFile;
pub use self::level_root::{LevelParts, LevelRoot};
use self::loaders::FileAsset;
use super::{BuildStatus, LandformSystems, Workload};
use crate::io::CoordinateSystem;
use crate::level::Level;
use crate::road::Road;
use crate::terrain::Terrain;
use crate::{Error, FilePlace, Result};

pub(super) fn install(app: &mut App) {
    if !app.world().contains_resource::<AssetServer>() {
        return;
    }
    loaders::register(app);
    prepare::<LevelRoot>(app);
    prepare::<FromFile<Terrain>>(app);
    prepare::<FromFile<Road>>(app);
    let reset = |mut workload: ResMut<Workload>| workload.is_loading = false;
    // Terrains come first, as roads take their maps.
    let follow = (follow::<LevelRoot>, follow::<FromFile<Terrain>>, follow::<FromFile<Road>>).chain();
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
    app.register_required_components::<Holder, OwnReading<Holder::Asset>>();
}

/// A component that keeps its entity in step with an asset.
trait Follows: Component {
    type Asset: FileAsset;

    fn handle(&self) -> &Handle<Self::Asset>;
    /// `map` is that of the terrain that the entity lies on.
    fn apply(asset: Self::Asset, map: Option<CoordinateSystem>, entity: EntityWorldMut) -> Result<()>;
}

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
struct Loading {
    is_applied: bool,
    /// The map that it was put on.
    map: Option<CoordinateSystem>,
    /// The status that a broken file's error has replaced.
    covered: Option<BuildStatus>,
}

impl Loading {
    fn fail(&mut self, status: &mut BuildStatus, error: Error) {
        let before = std::mem::replace(status, BuildStatus::Failed(error));
        self.covered.get_or_insert(before);
    }
}

/// The reading of a processed file that Bevy has bound to another loader.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct OwnReading<A: FileAsset>(Option<Task<Option<Result<A>>>>);

impl<A: FileAsset> Default for OwnReading<A> {
    fn default() -> Self {
        Self(None)
    }
}

#[derive(SystemParam)]
struct Files<'w, 's, A: Asset> {
    assets: ResMut<'w, Assets<A>>,
    server: Res<'w, AssetServer>,
    events: MessageReader<'w, 's, AssetEvent<A>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<A>>,
}

type HoldsTerrain = Or<(With<Terrain>, With<LevelRoot>, With<FromFile<Terrain>>)>;

#[derive(SystemParam)]
struct Maps<'w, 's> {
    parents: Query<'w, 's, &'static ChildOf>,
    terrains: Query<'w, 's, (Option<&'static Terrain>, Option<&'static LevelParts>), HoldsTerrain>,
}

enum Map {
    /// This terrain's file has not been read.
    Awaited(Entity),
    Known(Option<CoordinateSystem>),
}

impl Maps<'_, '_> {
    /// That of the nearest terrain above an entity.
    fn above(&self, entity: Entity) -> Map {
        for ancestor in self.parents.iter_ancestors(entity) {
            let Ok((terrain, level)) = self.terrains.get(ancestor) else { continue };
            if terrain.is_none() && level.is_none() {
                return Map::Awaited(ancestor);
            }
            let of_level = level.and_then(|level| level.system.clone());
            return Map::Known(of_level.or_else(|| terrain?.file.as_ref()?.system.clone()));
        }
        Map::Known(None)
    }
}

type Holding<Holder> =
    (Entity, Ref<'static, Holder>, &'static mut Loading, &'static mut OwnReading<<Holder as Follows>::Asset>);

fn follow<Holder: Follows>(
    mut holders: Query<Holding<Holder>>,
    mut statuses: Query<&mut BuildStatus>,
    mut files: Files<Holder::Asset>,
    maps: Maps,
    mut workload: ResMut<Workload>,
    mut commands: Commands,
) {
    let events: Vec<_> = files.events.read().collect();
    let failures: Vec<_> = files.failures.read().collect();
    for (entity, holder, mut loading, mut own_reading) in &mut holders {
        let id = holder.handle().id();
        loading.is_applied &= !holder.is_changed() && !events.iter().any(|event| event.is_modified(id));
        let mut failure =
            failures.iter().rfind(|failure| failure.id == id).map(|failure| explain(&failure.error, &failure.path));

        if holder.is_changed() && !files.assets.contains(id) {
            own_reading.0 = processed::read_if_misbound(&files.server, holder.handle());
        }
        if let Some(reading) = own_reading.0.as_mut().and_then(check_ready) {
            own_reading.0 = None;
            match reading {
                // The handle is held, so its slot is still there.
                Some(Ok(asset)) => _ = files.assets.insert(id, asset),
                Some(Err(error)) => failure = Some(error),
                None => {}
            }
        }

        let map = if Holder::Asset::LIES_ON_TERRAIN { maps.above(entity) } else { Map::Known(None) };
        let lacks_terrain =
            matches!(map, Map::Awaited(terrain) if matches!(statuses.get(terrain), Ok(BuildStatus::Failed(_))));
        let Ok(mut status) = statuses.get_mut(entity) else { continue };
        match (files.assets.get(id), map) {
            (Some(asset), Map::Known(map)) if !loading.is_applied || map != loading.map => {
                loading.is_applied = true;
                loading.map.clone_from(&map);
                if let Some(covered) = loading.covered.take() {
                    *status = covered;
                }
                let asset = asset.clone();
                commands.queue(move |world: &mut World| apply::<Holder>(world, entity, asset, map));
            }
            _ if loading.is_applied || loading.covered.is_some() => {}
            _ if lacks_terrain => failure = Some(Error::Unsolvable("the terrain that it lies on could not be read")),
            // It may have failed before this entity was spawned.
            _ => match (files.server.load_state(id), files.server.get_path(id)) {
                (bevy::asset::LoadState::Failed(error), Some(path)) => failure = Some(explain(&error, &path)),
                _ => workload.is_loading = true,
            },
        }
        if let Some(error) = failure {
            loading.fail(&mut status, error);
        }
    }
}

fn apply<Holder: Follows>(world: &mut World, entity: Entity, asset: Holder::Asset, map: Option<CoordinateSystem>) {
    let Ok(target) = world.get_entity_mut(entity) else { return };
    let Err(error) = Holder::apply(asset, map, target) else { return };
    error!("{error}");
    if let Ok((mut loading, mut status)) = world.query::<(&mut Loading, &mut BuildStatus)>().get_mut(world, entity) {
        loading.fail(&mut status, error);
    }
}

fn explain(error: &AssetLoadError, path: &bevy::asset::AssetPath) -> Error {
    let own = match error {
        AssetLoadError::AssetLoaderError(failure) => failure.error().downcast_ref::<Error>().cloned(),
        _ => None,
    };
    own.unwrap_or_else(|| FilePlace::new(path.path()).error(error))
}
