use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::Follows;
use crate::difference::Difference;
use crate::io::CoordinateSystem;
use crate::level::Level;
use crate::plugin::BuildStatus;
use crate::road::{OffsetPath, Road};
use crate::terrain::{Layer, Source, Terrain};

/// Makes its entity the terrain of a [`Level`], with the roads and paths as children.
///
/// When the file changes, the same entities are updated. If it is broken, the last good level stays and the
/// entity's [`BuildStatus`] says why. Any file that [`Input::level`](crate::io::Input::level) reads will do.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn setup(mut commands: Commands, assets: Res<AssetServer>) {
/// commands.spawn(LevelRoot(assets.load("alpine.landform.ron")));
/// # }
/// ```
#[derive(Component, Clone, Debug, PartialEq)]
pub struct LevelRoot(pub Handle<Level>);

/// The entities of a level's roads and paths, in the level's order. It is put beside the [`LevelRoot`].
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[component(clone_behavior = Ignore)]
pub struct LevelParts {
    /// One for each road.
    pub roads: Vec<Entity>,
    /// One for each path.
    pub paths: Vec<Entity>,
    /// What the level's map means on the globe.
    pub system: Option<CoordinateSystem>,
    /// The level's [credits](Level::credits), for a game to show.
    pub credits: Vec<String>,
}

/// The place of a road or path in its level's list. A clone of a level has no [`LevelParts`], which would name
/// the original's entities, and finds its own by this.
#[derive(Component, Clone, Copy, PartialEq)]
struct PartNumber(usize);

impl LevelParts {
    fn of(root: &EntityWorldMut) -> Self {
        if let Some(parts) = root.get::<Self>() {
            return parts.clone();
        }
        let world = root.world();
        let mut numbered = Vec::new();
        let mut parents = vec![root.id()];
        while let Some(parent) = parents.pop() {
            for &child in world.get::<Children>(parent).into_iter().flatten() {
                if let Some(number) = world.get::<PartNumber>(child) {
                    numbered.push((number.0, child));
                }
                // A terrain below this one has its own parts.
                if world.get::<Terrain>(child).is_none() {
                    parents.push(child);
                }
            }
        }
        numbered.sort();
        let (roads, paths) =
            numbered.into_iter().map(|(_, part)| part).partition(|part| world.get::<Road>(*part).is_some());
        Self { roads, paths, ..default() }
    }
}

impl Follows for LevelRoot {
    type Asset = Level;

    fn handle(&self) -> &Handle<Level> {
        &self.0
    }

    fn apply(level: Level, _: Option<CoordinateSystem>, entity: EntityWorldMut) -> crate::Result<()> {
        level.place_on(entity);
        Ok(())
    }
}

impl Level {
    /// Puts the level on an entity as a [`LevelRoot`] does, with no asset. The roads and paths of a level that
    /// was there keep their entities, or are despawned.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_landform::prelude::*;
    /// # fn setup(mut commands: Commands) {
    /// commands.spawn_empty().queue(|entity: EntityWorldMut| Level::showcase().place_on(entity));
    /// # }
    /// ```
    pub fn place_on(self, root: EntityWorldMut) {
        self.update_entities(root, |_| {});
    }

    /// The same, copying only what differs. `adjust` may change the terrain's settings, but not its layers.
    pub(crate) fn update_entities(&self, mut root: EntityWorldMut, adjust: impl FnOnce(&mut Terrain)) {
        match &self.terrain {
            Some(terrain) => {
                let mut settings = terrain.without_layers();
                adjust(&mut settings);
                put_terrain(&mut root, settings, &terrain.layers);
            }
            None => _ = root.remove::<Terrain>().insert_if_new(Transform::IDENTITY).insert(BuildStatus::Ready),
        }
        let (id, before) = (root.id(), LevelParts::of(&root));
        let world = root.into_world_mut();
        let roads = assign(world, &before.roads, self.roads.iter().collect(), |road: &Road| &road.name);
        let paths = self.paths.iter().map(|path| &path.path).collect();
        let paths = assign(world, &before.paths, paths, |path: &OffsetPath| &path.name);
        let parents = self.paths.iter().map(|path| path.road);

        for road in &roads {
            if world.get::<ChildOf>(*road).is_none() {
                world.entity_mut(*road).insert(ChildOf(id));
            }
        }
        for (path, road) in paths.iter().zip(parents) {
            let parent = road.and_then(|road| roads.get(road)).copied().unwrap_or(id);
            let mut lineage = std::iter::successors(Some(*path), |below| Some(world.get::<ChildOf>(*below)?.parent()));
            if lineage.find(|above| *above == id || world.get::<Road>(*above).is_some()) != Some(parent) {
                world.entity_mut(*path).insert(ChildOf(parent));
            }
        }
        let kept: EntityHashSet = roads.iter().chain(&paths).copied().collect();
        for gone in before.paths.iter().chain(&before.roads).filter(|old| !kept.contains(*old)) {
            _ = world.try_despawn(*gone);
        }
        world.entity_mut(id).insert(LevelParts {
            roads,
            paths,
            system: self.system.clone(),
            credits: self.credits.clone(),
        });
    }
}

fn put_terrain(entity: &mut EntityWorldMut, mut settings: Terrain, layers: &[Layer]) {
    let Some(mut own) = entity.get_mut::<Terrain>() else {
        entity.insert(Terrain { layers: layers.to_vec(), ..settings });
        return;
    };
    // A file cannot hold a game's function, so the one that the entity has stays.
    if settings.source.lacks_function() && matches!(own.source, Source::Function { .. }) {
        settings.source = own.source.clone();
    }
    if !own.has_settings_of(&settings) {
        *own = Terrain { layers: std::mem::take(&mut own.layers), ..settings };
    }
    if let Some(Difference { old, new }) = Difference::between(&own.layers, layers) {
        own.layers.splice(old, layers[new].iter().cloned());
    }
}

/// Those at the end of the list that are unchanged keep their entities, so that one removed from the middle
/// disturbs no other. The rest go by their place.
fn assign<T: Component + Clone + PartialEq>(
    world: &mut World,
    before: &[Entity],
    values: Vec<&T>,
    name: fn(&T) -> &String,
) -> Vec<Entity> {
    let mut before: Vec<Entity> = before.iter().copied().filter(|entity| world.get::<T>(*entity).is_some()).collect();
    let kept = before
        .iter()
        .rev()
        .zip(values.iter().rev())
        .take_while(|(entity, value)| world.get(**entity) == Some(**value))
        .count();
    let tail = before.split_off(before.len() - kept);
    before.resize_with(values.len() - kept, || world.spawn_empty().id());
    before.extend(tail);
    for (number, (entity, value)) in before.iter().zip(values).enumerate() {
        let mut entity = world.entity_mut(*entity);
        if entity.get() != Some(&PartNumber(number)) {
            entity.insert(PartNumber(number));
        }
        if !name(value).is_empty() && entity.get::<T>().is_none_or(|old| name(old) != name(value)) {
            entity.insert(Name::new(name(value).clone()));
        }
        if entity.get::<T>() != Some(value) {
            entity.insert(value.clone());
        }
    }
    before
}
