//! Keeps the document and the entities that show it in step, whichever of them changes.

use std::path::PathBuf;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::prelude::*;

use super::document::{Document, Revision};
use super::files::{Request, is_level_file};
use super::{Editor, Session, Target};
use crate::level::{Level, LevelPath};
use crate::plugin::{LaidGround, LevelParts, LevelRoot};
use crate::road::{OffsetPath, Road};
use crate::terrain::{Resolution, Terrain};

#[derive(Resource, Default)]
pub struct Mirror {
    /// The document that the entities show, and at what coarser resolution.
    shown: Revision,
    preview: Option<usize>,
    /// When the editor last changed the entities itself.
    pushed_at: Tick,
    may_have_changed: bool,
    /// Where the game's assets are on the disk.
    assets: Option<PathBuf>,
}

impl Mirror {
    pub fn new(assets: Option<String>) -> Self {
        let base = bevy::asset::io::file::FileAssetReader::get_base_path;
        Self { assets: assets.map(|folder| base().join(folder)), ..default() }
    }

    fn on_disk(&self, asset: &std::path::Path) -> Option<PathBuf> {
        self.assets.as_ref()?.join(asset).canonicalize().ok()
    }

    /// The level that the entities under `root` describe.
    fn gather(&self, world: &mut World, root: Entity) -> Level {
        let (mut below, mut waiting) = (Vec::new(), std::collections::VecDeque::from([root]));
        while let Some(entity) = waiting.pop_front() {
            below.push(entity);
            let children = world.get::<Children>(entity).into_iter().flatten();
            waiting.extend(children.filter(|child| world.get::<Terrain>(**child).is_none()));
        }
        let before = world.get::<LevelParts>(root).cloned().unwrap_or_default();
        // What a game has added to a level's own, or has moved by a transform, is the game's affair.
        let is_loaded = world.get::<LevelRoot>(root).is_some();
        let known: EntityHashSet = before.roads.iter().chain(&before.paths).copied().collect();
        below.retain(|entity| {
            let mut steps = lineage(world, *entity)
                .take_while(|above| *above != root)
                .filter_map(|above| world.get::<Transform>(above));
            let is_known = known.contains(entity);
            *entity != root && (is_known || (!is_loaded && steps.all(|step| *step == Transform::IDENTITY)))
        });
        let (roads, road_entities) = described::<Road>(world, &below, &before.roads);
        let (paths, path_entities) = described::<OffsetPath>(world, &below, &before.paths);
        let road_over =
            |path| lineage(world, path).find_map(|above| road_entities.iter().position(|road| *road == above));
        let paths =
            paths.into_iter().zip(&path_entities).map(|(path, entity)| LevelPath { path, road: road_over(*entity) });
        let mut level = Level {
            terrain: world.get::<Terrain>(root).cloned(),
            roads,
            paths: paths.collect(),
            system: before.system.clone().or_else(|| world.get::<Terrain>(root)?.file.as_ref()?.system.clone()),
            credits: before.credits.clone(),
        };
        let links = level
            .terrain
            .iter_mut()
            .map(|terrain| &mut terrain.file)
            .chain(level.roads.iter_mut().map(|road| &mut road.file));
        for link in links.flatten().filter(|link| link.path.is_relative()) {
            link.path = self.on_disk(&link.path).unwrap_or(link.path.clone());
        }
        world.entity_mut(root).insert(LevelParts { roads: road_entities, paths: path_entities, ..before });
        level
    }
}

fn lineage(world: &World, entity: Entity) -> impl Iterator<Item = Entity> {
    std::iter::successors(Some(entity), |below| Some(world.get::<ChildOf>(*below)?.parent()))
}

/// Those that were known keep their order.
fn described<T: Component + Clone>(world: &World, entities: &[Entity], known: &[Entity]) -> (Vec<T>, Vec<Entity>) {
    let mut found: Vec<(T, Entity)> =
        entities.iter().filter_map(|entity| Some((world.get::<T>(*entity)?.clone(), *entity))).collect();
    let places: EntityHashMap<usize> = known.iter().copied().zip(0..).collect();
    found.sort_by_key(|(_, entity)| places.get(entity).copied().unwrap_or(usize::MAX));
    found.into_iter().unzip()
}

type AnyChanged = Or<(Changed<Terrain>, Changed<Road>, Changed<OffsetPath>)>;
type Described = AnyOf<(Ref<'static, Terrain>, Ref<'static, Road>, Ref<'static, OffsetPath>)>;

pub fn notice_changes(
    changed: Query<Described, AnyChanged>,
    mut roads: RemovedComponents<Road>,
    mut paths: RemovedComponents<OffsetPath>,
    mut mirror: ResMut<Mirror>,
) {
    fn is_foreign<T>(description: Option<Ref<T>>, own_change: Tick) -> bool {
        description.is_some_and(|description| description.is_changed() && description.last_changed() != own_change)
    }

    let own = mirror.pushed_at;
    for (terrain, road, path) in &changed {
        mirror.may_have_changed |= is_foreign(terrain, own) || is_foreign(road, own) || is_foreign(path, own);
    }
    mirror.may_have_changed |= roads.read().count() + paths.read().count() > 0;
}

/// Starts editing a terrain that is already in the world.
pub fn attach(world: &mut World, Target { terrain, source }: Target) {
    if world.get_entity(terrain).is_err() {
        return;
    }
    let session = world.resource::<Session>();
    if let (Some(root), Some(saved), true) =
        (session.root, session.document.saved().cloned(), session.document.is_dirty())
    {
        world.get_entity_mut(root).into_iter().for_each(|root| saved.clone().place_on(root));
    }
    world.resource_scope(|world, mut mirror: Mut<Mirror>| {
        let document = Document::new(mirror.gather(world, terrain));
        (mirror.shown, mirror.preview) = (document.revision(), None);
        let asset = world.get::<LevelRoot>(terrain).and_then(|root| mirror.on_disk(root.0.path()?.path()));
        let mut session = world.resource_mut::<Session>();
        session.begin(document);
        session.root = Some(terrain);
        session
            .set_path(source.as_ref().map(|source| source.path.clone()).or(asset).filter(|path| is_level_file(path)));
        if let Some(source) = source {
            super::files::tell(&mut session, source);
        }
    });
}

pub fn pull(world: &mut World) {
    // Until its file has loaded, an entity would be taken for an empty level.
    let wanted = world.resource::<Editor>().wanted.as_ref().and_then(|target| world.get_entity(target.terrain).ok());
    if wanted.is_some_and(|entity| !entity.contains::<Terrain>() && !entity.contains::<LevelParts>()) {
        return;
    }
    if let Some(target) = world.resource_mut::<Editor>().wanted.take() {
        match world.resource::<Session>().root {
            Some(_) => world.resource_mut::<Session>().requests.push(Request::Switch(target)),
            None => attach(world, target),
        }
    }
    let session = world.resource::<Session>();
    let Some(root) = session.root.filter(|root| world.get_entity(*root).is_ok()) else {
        // Unsaved work outlives its entity: the next edit gives it another.
        if !session.document.is_dirty()
            && let Some(terrain) = world.query_filtered::<Entity, With<Terrain>>().iter(world).next()
        {
            attach(world, Target { terrain, source: None });
        }
        return;
    };
    world.resource_scope(|world, mut mirror: Mut<Mirror>| {
        let document = &world.resource::<Session>().document;
        let is_shown = mirror.shown == document.revision() && mirror.preview.is_none() && !document.is_in_gesture();
        if !is_shown || !std::mem::take(&mut mirror.may_have_changed) {
            return;
        }
        let level = mirror.gather(world, root);
        let is_loaded = world.get::<LevelRoot>(root).is_some();
        let session = world.resource_mut::<Session>().into_inner();
        let document = &mut session.document;
        document.take_ways_from(&level);
        if level == **document.level() {
            return;
        }
        // The reload of a level just saved must not undo what has been done since.
        if document.saved() == Some(&level) {
            mirror.shown = Revision::default();
        } else {
            document.adopt(level);
            mirror.shown = document.revision();
            if document.is_dirty() {
                session.say("The level was changed from outside the editor. Undo brings back your version.");
            }
            session.written = if is_loaded { session.written_now() } else { session.written };
        }
    });
}

pub fn push(world: &mut World) {
    world.resource_mut::<Session>().tidy();
    let (session, mirror) = (world.resource::<Session>(), world.resource::<Mirror>());
    let (level, root) = (session.document.level().clone(), session.root.filter(|root| world.get_entity(*root).is_ok()));
    let revision = session.document.revision();
    let is_current = revision == mirror.shown;
    if (is_current && (mirror.preview.is_none() || session.document.is_in_gesture()))
        || (root.is_none() && *level == Level::default())
    {
        return;
    }
    let built_side = root
        .and_then(|root| world.get::<LaidGround>(root))
        .map(|ground| ground.terrain().grid())
        .map(|grid| grid.columns().max(grid.rows()));
    let preview = session.document.preview_side().filter(|side| built_side.is_some_and(|built| built >= *side));
    let root = root.unwrap_or_else(|| world.spawn(Name::new("Terrain")).id());
    let pushed_at = world.change_tick();
    level.update_entities(world.entity_mut(root), |terrain| {
        if let Some(side) = preview {
            terrain.resolution = Resolution::Longest(side);
            terrain.streaming = None;
        }
    });
    world.resource_mut::<Session>().root = Some(root);
    let mut mirror = world.resource_mut::<Mirror>();
    mirror.shown = revision;
    mirror.preview = preview;
    mirror.pushed_at = pushed_at;
}
