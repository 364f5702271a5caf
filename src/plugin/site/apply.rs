//! Hands a finished job's meshes to the renderer a few at a time, and then shows them all at once,
//! so that no frame has a hole or a crack.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;

use super::build::SiteBuild;
use super::job::Outcome;
#[cfg(feature = "render")]
use super::pieces::Mark;
use super::pieces::{Content, Delivery, Shape, Wanted};
use super::ways::write_ways;
use super::{Piece, Site, Stage, Workload, discard};
use crate::plugin::generated::generated;
use crate::plugin::roads::{LaidNetwork, MapOwner};
use crate::plugin::{BuildStatus, Built, LaidGround, LaidPath, LaidRoad, LandformSettings};
use crate::road::{OffsetPath, Road};
use crate::terrain::Terrain;

/// Puts an uploaded piece's components on its entity.
type Fitting = Box<dyn FnOnce(&mut EntityWorldMut) + Send + Sync>;

pub struct Upload {
    delivery: Box<Delivery>,
    pub rebuilt: bool,
    /// One for each wanted piece so far.
    changes: Vec<Change>,
    #[cfg(feature = "render")]
    textures: crate::plugin::render::ChunkTextures,
}

enum Change {
    None,
    Refit(Fitting),
    Replace(Fitting),
}

pub fn apply_results(world: &mut World) {
    let mut ready = Vec::new();
    let elapsed = world.get_resource::<Time<Real>>().map_or(std::time::Duration::MAX, Time::delta);
    world.resource_scope(|world, mut workload: Mut<Workload>| {
        let mut budget = world.resource::<LandformSettings>().upload_budget.max(1);
        for site in workload.sites.values_mut() {
            #[cfg(feature = "render")]
            let was_blending = !site.blend_left.is_zero();
            site.blend_left = site.blend_left.saturating_sub(elapsed);
            site.collect_finished_jobs();
            if let Stage::Uploading(upload) = &mut site.stage
                && upload.advance(world, &mut budget)
                && let Stage::Uploading(upload) = std::mem::take(&mut site.stage)
            {
                site.show(upload, world, &mut ready);
            }
            #[cfg(feature = "render")]
            if was_blending || !site.blend_left.is_zero() {
                site.advance_blend(world);
            }
            site.report_fault(world);
        }
    });
    // Observers may do anything, so they wait until all is in order.
    ready.into_iter().for_each(|built| world.trigger(built));
}

impl Upload {
    fn new(delivery: Box<Delivery>, rebuilt: bool) -> Self {
        Self {
            delivery,
            rebuilt,
            changes: Vec::new(),
            #[cfg(feature = "render")]
            textures: default(),
        }
    }

    /// Whether all is uploaded.
    fn advance(&mut self, world: &mut World, budget: &mut usize) -> bool {
        #[cfg(feature = "render")]
        while let Some((id, shading)) = self.delivery.shadings.pop_if(|_| *budget > 0) {
            *budget = budget.saturating_sub(shading.shape.bytes.len() + shading.cover.bytes.len());
            self.textures.upload(id, shading, &mut world.resource_mut());
        }
        #[cfg(feature = "render")]
        if !self.delivery.shadings.is_empty() {
            return false;
        }
        for wanted in &mut self.delivery.wanted[self.changes.len()..] {
            if *budget == 0 && wanted.content.is_some() {
                return false;
            }
            self.changes.push(wanted.content.take().map_or(Change::None, |content| upload(content, world, budget)));
        }
        true
    }
}

impl Site {
    /// Lets go of the assets that have been uploaded for it, before the rest is freed on another thread.
    pub(super) fn free_assets(&mut self) {
        #[cfg(feature = "render")]
        self.textures.clear();
        if let Stage::Uploading(upload) = &mut self.stage {
            upload.changes.clear();
            #[cfg(feature = "render")]
            upload.textures.clear();
        }
    }

    fn collect_finished_jobs(&mut self) {
        if let Some(outcome) = self.long_build.as_mut().and_then(|job| check_ready(&mut job.task)) {
            self.long_build = None;
            if let Some(Outcome::Build(built)) = outcome {
                self.unshown = Some(built);
            }
        }
        if let Stage::Working(job) = &mut self.stage
            && let Some(outcome) = check_ready(&mut job.task)
        {
            self.stage = match outcome {
                Some(Outcome::Pieces(delivery)) => Stage::Uploading(Upload::new(delivery, job.rebuilds)),
                _ => Stage::Idle,
            };
        }
    }
}

fn upload(content: Content, world: &mut World, budget: &mut usize) -> Change {
    let mut add = |shape: Shape| {
        let bytes = shape.mesh.get_vertex_buffer_size() + shape.mesh.get_index_buffer_bytes().map_or(0, <[u8]>::len);
        *budget = budget.saturating_sub(bytes);
        let mesh = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(shape.mesh));
        #[cfg(feature = "render")]
        if let Some(looks) = shape.looks {
            return fitting((mesh, looks.into_bundle()));
        }
        fitting(mesh)
    };
    match content {
        Content::Reshaped(shape) => Change::Refit(add(*shape)),
        Content::Mesh(shape) => Change::Replace(add(*shape)),
        #[cfg(feature = "render")]
        Content::Plants(shape, spawns) => {
            let fit_mesh = shape.map(|shape| add(*shape));
            Change::Replace(Box::new(|tile| {
                if let Some(fit) = fit_mesh {
                    fit(tile);
                }
                spawns.spawn_under(tile);
            }))
        }
        #[cfg(feature = "avian")]
        Content::Collider(collider) => Change::Replace(fitting(collider)),
    }
}

fn fitting(bundle: impl Bundle) -> Fitting {
    Box::new(|entity| {
        entity.insert(bundle);
    })
}

impl Site {
    fn show(&mut self, upload: Upload, world: &mut World, ready: &mut Vec<Built>) {
        let Upload { delivery, rebuilt, changes, .. } = upload;
        if !rebuilt && self.has_all_of(&delivery) {
            let shown = Arc::make_mut(&mut self.shown);
            shown.is_complete = delivery.shown.is_complete;
            shown.blank = delivery.shown.blank;
            #[cfg(feature = "render")]
            {
                shown.plants = delivery.shown.plants;
                shown.stale_plants = delivery.shown.stale_plants;
                shown.plant_models = delivery.shown.plant_models;
            }
            self.view = delivery.view;
            return;
        }
        let mut stale = std::mem::take(&mut self.entities);
        let mut shown = delivery.shown;
        #[cfg(feature = "render")]
        let mut reshaded = Vec::new();
        // An entity that has left since the job began may be another site's by now.
        let members: EntityHashSet = self.members.iter().map(|member| member.entity).collect();
        for (Wanted { key, mark, transform, .. }, change) in
            delivery.wanted.into_iter().zip(changes).filter(|(wanted, _)| members.contains(&wanted.key.owner))
        {
            #[cfg(feature = "render")]
            if let Mark::Chunk(blend) = mark
                && (!matches!(change, Change::None)
                    || self.shown.marks.get(&key) != Some(&mark)
                    || upload.textures.has_any_of(blend))
            {
                reshaded.push((key, blend));
            }
            let entity = match change {
                Change::None => stale.remove(&key).filter(|entity| world.get_entity(*entity).is_ok()),
                Change::Refit(fit) => stale
                    .remove(&key)
                    .and_then(|entity| world.get_entity_mut(entity).ok())
                    .map(|entity| fitted(entity, fit)),
                Change::Replace(fit) => spawn(world, key, transform).map(|entity| fitted(entity, fit)),
            };
            self.lacks_pieces |= entity.is_none() && world.get::<GlobalTransform>(key.owner).is_some();
            if let Some(entity) = entity {
                self.entities.insert(key, entity);
                shown.marks.insert(key, mark);
            }
        }
        for entity in stale.into_values() {
            #[cfg(feature = "avian")]
            crate::plugin::physics::wake_what_rests_on(world, entity);
            world.get_entity_mut(entity).into_iter().for_each(EntityWorldMut::despawn);
        }
        self.shown = Arc::new(shown);
        self.view = delivery.view;
        if delivery.starts_blend {
            self.blend_left = world.resource::<LandformSettings>().blend_time;
        }
        #[cfg(feature = "render")]
        if let Some(tree) = delivery.built.tree.as_ref().filter(|_| self.view.rendered) {
            self.textures.update(upload.textures, &self.shown.textured());
            for (key, blend) in reshaded {
                if let Some(&entity) = self.entities.get(&key) {
                    self.textures.put_on(entity, blend, tree, world);
                }
            }
        } else {
            self.textures.clear();
        }
        if rebuilt {
            self.dropped = 0;
            publish(&delivery.built, &members, world);
            // The roads are announced after the quick build that this brings on, and so only once.
            self.edited |= write_ways(&delivery.built, &self.plan, world);
            self.announced.retain(|entity| members.contains(entity));
            if !self.edited || self.plan.holds_nan() {
                self.report(&delivery.built, world, ready);
            }
            discard(self.built.replace(delivery.built));
        }
    }

    /// Whether a delivery changes no piece, as most do while a viewer moves a little.
    fn has_all_of(&self, delivery: &Delivery) -> bool {
        let is_same_choice = delivery.shown.from == self.shown.from && delivery.shown.to == self.shown.to;
        is_same_choice && delivery.is_all_shown && delivery.wanted.len() == self.shown.marks.len()
    }

    #[cfg(feature = "render")]
    fn advance_blend(&self, world: &mut World) {
        let whole = world.resource::<LandformSettings>().blend_time.max(self.blend_left);
        let left = if self.blend_left.is_zero() { 0.0 } else { self.blend_left.div_duration_f32(whole) };
        for (key, mark) in &self.shown.marks {
            if matches!(mark, Mark::Chunk(blend) if blend.from != blend.to)
                && let Some(&entity) = self.entities.get(key)
            {
                crate::plugin::render::set_blend(entity, left, world);
            }
        }
    }

    /// A game's function may fail only when some far place is first made.
    fn report_fault(&mut self, world: &mut World) {
        let Some(built) = &self.built else { return };
        let Some(fault) = built.level.terrain().and_then(|terrain| terrain.fault()) else { return };
        if let Some(mut status) =
            world.get_mut::<BuildStatus>(built.site).filter(|status| **status == BuildStatus::Ready)
        {
            *status = BuildStatus::Failed(fault.clone());
            error!("the terrain {} has level ground where its heights are missing: {fault}", built.site);
        }
    }

    fn report(&mut self, built: &SiteBuild, world: &mut World, ready: &mut Vec<Built>) {
        built
            .level
            .warnings()
            .iter()
            .filter(|warning| !self.warned.contains(warning))
            .for_each(|warning| warn!("{warning}"));
        self.warned = built.level.warnings().to_vec();
        let logged = std::mem::take(&mut self.logged);
        for (&entity, outcome) in &built.outcomes {
            let Some(mut status) = world.get_mut::<BuildStatus>(entity) else { continue };
            *status = outcome.clone().map_or_else(BuildStatus::Failed, |()| BuildStatus::Ready);
            match outcome {
                Ok(()) => ready.push(Built { entity, first: self.announced.insert(entity) }),
                Err(error) => {
                    if logged.get(&entity) != Some(error) {
                        let name = world
                            .get::<Name>(entity)
                            .map_or_else(|| entity.to_string(), |name| format!("{name} ({entity})"));
                        error!("{name} cannot be built: {error}");
                    }
                    self.logged.insert(entity, error.clone());
                }
            }
        }
    }
}

fn spawn(world: &mut World, piece: Piece, transform: Transform) -> Option<EntityWorldMut<'_>> {
    // The piece is in place at once, for whatever reads it before transforms are propagated.
    let placed = *world.get::<GlobalTransform>(piece.owner)? * transform;
    Some(world.spawn((piece, generated(), transform, placed, ChildOf(piece.owner))))
}

fn fitted(mut entity: EntityWorldMut, fit: Fitting) -> Entity {
    fit(&mut entity);
    entity.id()
}

/// Gives each description's entity what the queries read.
fn publish(built: &SiteBuild, members: &EntityHashSet, world: &mut World) {
    fn put<Description: Component>(world: &mut World, entity: Entity, result: impl Component) {
        if let Some(mut entity) = world.get_entity_mut(entity).ok().filter(EntityWorldMut::contains::<Description>) {
            entity.insert(result);
        }
    }

    let map = MapOwner { entity: built.site, frame: built.frame };
    if let (Some(terrain), Some(tree)) = (built.level.terrain(), &built.tree) {
        put::<Terrain>(world, built.site, LaidGround { terrain: terrain.clone(), tree: tree.clone() });
    }
    let entities = &built.road_entities;
    if let Ok(mut site) = world.get_entity_mut(built.site) {
        site.insert(LaidNetwork { network: built.level.network().clone(), entities: entities.clone(), map });
    }
    for road in built.roads.iter().filter(|road| members.contains(&road.entity)) {
        let is_current = world.get::<LaidRoad>(road.entity).is_some_and(|laid| {
            Arc::ptr_eq(&laid.road, &road.built)
                && Arc::ptr_eq(&laid.network, entities)
                && laid.map == map
                && laid.local_from_site == road.local_from_site
        });
        if !is_current {
            let local_from_site = road.local_from_site;
            let laid = LaidRoad { road: road.built.clone(), map, network: entities.clone(), local_from_site };
            put::<Road>(world, road.entity, laid);
        }
    }
    for path in built.paths.iter().filter(|path| members.contains(&path.entity)) {
        put::<OffsetPath>(
            world,
            path.entity,
            LaidPath { path: path.built.clone(), map, local_from_site: path.local_from_site },
        );
    }
}
