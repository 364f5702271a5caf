//! Hands a finished job's meshes to the renderer a few at a time, and then shows them all at once,
//! so that no frame has a hole or a crack.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;

use super::build::SiteBuild;
use super::pieces::{Content, Delivery, Wanted};
use super::{Piece, Site, Stage, Workload, discard};
use crate::plugin::generated::generated;
use crate::plugin::roads::MapOwner;
use crate::plugin::{BuildStatus, Built, LaidGround, LaidPath, LaidRoad, LandformSettings};
use crate::road::{OffsetPath, Road};
use crate::terrain::Terrain;

/// Puts an uploaded piece's components on its entity.
type Fitting = Box<dyn FnOnce(&mut EntityWorldMut) + Send + Sync>;

pub struct Upload {
    delivery: Delivery,
    pub rebuilt: bool,
    /// One for each wanted piece so far.
    changes: Vec<Change>,
}

enum Change {
    None,
    Refit(Fitting),
    Replace(Fitting),
}

pub fn apply_results(world: &mut World) {
    let mut ready = Vec::new();
    world.resource_scope(|world, mut workload: Mut<Workload>| {
        let mut budget = world.resource::<LandformSettings>().upload_budget.max(1);
        for site in workload.sites.values_mut() {
            if let Stage::Working(job) = &mut site.stage
                && let Some(delivery) = check_ready(&mut job.task)
            {
                let rebuilt = job.rebuilds;
                site.stage = delivery.map_or(Stage::Idle, |delivery| {
                    Stage::Uploading(Upload { delivery, rebuilt, changes: Vec::new() })
                });
            }
            if let Stage::Uploading(upload) = &mut site.stage
                && upload.advance(world, &mut budget)
                && let Stage::Uploading(upload) = std::mem::take(&mut site.stage)
            {
                site.show(upload, world, &mut ready);
            }
        }
    });
    // Observers may do anything, so they wait until all is in order.
    ready.into_iter().for_each(|built| world.trigger(built));
}

impl Upload {
    pub fn free_assets(&mut self) {
        self.changes.clear();
    }

    /// Whether all is uploaded.
    fn advance(&mut self, world: &mut World, budget: &mut usize) -> bool {
        for wanted in &mut self.delivery.wanted[self.changes.len()..] {
            if *budget == 0 && wanted.content.is_some() {
                return false;
            }
            self.changes.push(wanted.content.take().map_or(Change::None, |content| upload(content, world, budget)));
        }
        true
    }
}

fn upload(content: Content, world: &mut World, budget: &mut usize) -> Change {
    let mut add = |mesh: Mesh| {
        *budget =
            budget.saturating_sub(mesh.get_vertex_buffer_size() + mesh.get_index_buffer_bytes().map_or(0, <[u8]>::len));
        Mesh3d(world.resource_mut::<Assets<Mesh>>().add(mesh))
    };
    match content {
        Content::Seams(mesh) => Change::Refit(fitting(add(*mesh))),
        Content::Mesh(shape) => {
            let mesh = add(shape.mesh);
            #[cfg(feature = "render")]
            if let Some(looks) = shape.looks {
                *budget = budget.saturating_sub(looks.bytes());
                return Change::Replace(fitting((mesh, looks.upload(&mut world.resource_mut()))));
            }
            Change::Replace(fitting(mesh))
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
    fn show(&mut self, Upload { delivery, rebuilt, changes }: Upload, world: &mut World, ready: &mut Vec<Built>) {
        let mut stale = std::mem::take(&mut self.entities);
        let mut shown = HashMap::new();
        // An entity that has left since the job began may be another site's by now.
        let members: EntityHashSet = self.members.iter().map(|member| member.entity).collect();
        for (Wanted { key, mark, transform, .. }, change) in
            delivery.wanted.into_iter().zip(changes).filter(|(wanted, _)| members.contains(&wanted.key.owner))
        {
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
                shown.insert(key, mark);
            }
        }
        for entity in stale.into_values() {
            #[cfg(feature = "avian")]
            crate::plugin::physics::wake_what_rests_on(world, entity);
            world.get_entity_mut(entity).into_iter().for_each(EntityWorldMut::despawn);
        }
        (self.shown, self.view) = (Arc::new(shown), delivery.view);
        if rebuilt {
            self.dropped = 0;
            publish(&delivery.built, &members, world);
            self.announced.retain(|entity| members.contains(entity));
            if !self.edited || self.plan.holds_nan() {
                self.report(&delivery.built, world, ready);
            }
            discard(self.built.replace(delivery.built));
        }
    }

    fn report(&mut self, built: &SiteBuild, world: &mut World, ready: &mut Vec<Built>) {
        built.warnings.iter().filter(|warning| !self.warned.contains(warning)).for_each(|warning| warn!("{warning}"));
        self.warned.clone_from(&built.warnings);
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
    if let (Some(terrain), Some(tree)) = (&built.terrain, &built.tree) {
        put::<Terrain>(world, built.site, LaidGround { terrain: terrain.clone(), tree: tree.clone() });
    }
    let network: Arc<[Entity]> = built.roads.iter().map(|road| road.entity).collect();
    for road in built.roads.iter().filter(|road| members.contains(&road.entity)) {
        put::<Road>(
            world,
            road.entity,
            LaidRoad { road: road.built.clone(), map, network: network.clone(), local_from_site: road.local_from_site },
        );
    }
    for path in built.paths.iter().filter(|path| members.contains(&path.entity)) {
        put::<OffsetPath>(world, path.entity, LaidPath { path: path.built.clone(), map });
    }
}
