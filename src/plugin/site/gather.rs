//! Finds what belongs to each site, and whether any of it has changed.
//!
//! Comparing whole member lists catches every kind of edit alike: a changed value, a removed
//! component, a new parent, a moved ancestor.

use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::plan::{Placed, Plan};
use super::{Site, Workload, discard};
use crate::plugin::roads::LaidNetwork;
use crate::plugin::{BuildStatus, LaidGround, LaidPath, LaidRoad};
use crate::road::{OffsetPath, Road};
use crate::terrain::{Snapshot, Terrain};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Terrain,
    Road,
    Path,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    role: Role,
    pub entity: Entity,
    changed: Tick,
    site_from_local: Affine3A,
    road: Option<Entity>,
}

impl PartialEq for Member {
    /// By bits, so that a transform that holds NaN is not an edit in every frame.
    fn eq(&self, other: &Self) -> bool {
        let key = |member: &Self| {
            (
                member.role,
                member.entity,
                member.changed,
                member.road,
                member.site_from_local.to_cols_array().map(f32::to_bits),
            )
        };
        key(self) == key(other)
    }
}

#[derive(SystemParam)]
pub struct Descriptions<'w, 's> {
    terrains: Query<'w, 's, (Entity, Ref<'static, Terrain>)>,
    roads: Query<'w, 's, (Entity, Ref<'static, Road>)>,
    paths: Query<'w, 's, (Entity, Ref<'static, OffsetPath>)>,
    parents: Query<'w, 's, &'static ChildOf>,
    transforms: Query<'w, 's, &'static Transform>,
}

impl Descriptions<'_, '_> {
    fn members(&self) -> EntityHashMap<Vec<Member>> {
        let terrains = self.terrains.iter().map(|(entity, terrain)| (Role::Terrain, entity, terrain.last_changed()));
        let roads = self.roads.iter().map(|(entity, road)| (Role::Road, entity, road.last_changed()));
        let paths = self.paths.iter().map(|(entity, path)| (Role::Path, entity, path.last_changed()));
        let mut sites: EntityHashMap<Vec<Member>> = default();
        for (role, entity, changed) in terrains.chain(roads).chain(paths) {
            let lineage = || [entity].into_iter().chain(self.parents.iter_ancestors(entity));
            let road = lineage()
                .take_while(|above| *above == entity || !self.terrains.contains(*above))
                .find(|above| self.roads.contains(*above));
            let site = lineage().find(|above| self.terrains.contains(*above)).or(road).unwrap_or(entity);
            let steps =
                lineage().take_while(|above| *above != site).filter_map(|above| self.transforms.get(above).ok());
            let site_from_local = steps.fold(Affine3A::IDENTITY, |below, step| step.compute_affine() * below);
            sites.entry(site).or_default().push(Member { role, entity, changed, site_from_local, road });
        }
        sites.values_mut().for_each(|members| members.sort_by_key(|member| (member.role, member.entity.index())));
        sites
    }

    fn plan(&self, site: Entity, members: &[Member], earlier: &Plan) -> Plan {
        fn placed<T: Component + Clone>(
            members: &[Member],
            role: Role,
            query: &Query<(Entity, Ref<T>)>,
        ) -> Vec<Placed<T>> {
            let place = |&Member { entity, site_from_local, road, .. }| {
                Some(Placed { entity, description: T::clone(&query.get(entity).ok()?.1), site_from_local, road })
            };
            members.iter().filter(|member| member.role == role).filter_map(place).collect()
        }
        Plan {
            terrain: self.terrains.get(site).ok().map(|(_, terrain)| Snapshot::of(&terrain, earlier.terrain.as_ref())),
            roads: placed(members, Role::Road, &self.roads),
            paths: placed(members, Role::Path, &self.paths),
        }
    }
}

pub fn notice_edits(
    mut workload: ResMut<Workload>,
    descriptions: Descriptions,
    mut statuses: Query<&mut BuildStatus>,
    mut commands: Commands,
) {
    let gathered = descriptions.members();
    workload.has_news = false;
    for (entity, mut gone) in workload.sites.extract_if(|entity, _| !gathered.contains_key(entity)) {
        gone.entities.values().for_each(|piece| commands.entity(*piece).try_despawn());
        forget_departed(&gone, &descriptions, &mut commands);
        if let Ok(mut entity) = commands.get_entity(entity) {
            entity.try_remove::<LaidNetwork>();
        }
        gone.free_assets();
        discard(gone);
    }
    for (entity, members) in gathered {
        let site = workload.sites.entry(entity).or_default();
        if site.members == members {
            continue;
        }
        forget_departed(site, &descriptions, &mut commands);
        let plan = descriptions.plan(entity, &members, &site.plan);
        // Inspectors mark a component as changed in every frame that they show it.
        if plan != *site.plan {
            discard(std::mem::replace(&mut site.plan, Arc::new(plan)));
            site.edited = true;
            for member in &members {
                if let Ok(mut status) = statuses.get_mut(member.entity) {
                    status.set_if_neq(BuildStatus::Building);
                }
            }
        }
        site.members = members;
    }
}

/// Takes the results off entities that have lost their description.
fn forget_departed(site: &Site, descriptions: &Descriptions, commands: &mut Commands) {
    for &Member { role, entity, .. } in &site.members {
        let Ok(mut departed) = commands.get_entity(entity) else { continue };
        match role {
            Role::Terrain if !descriptions.terrains.contains(entity) => departed.try_remove::<LaidGround>(),
            Role::Road if !descriptions.roads.contains(entity) => departed.try_remove::<LaidRoad>(),
            Role::Path if !descriptions.paths.contains(entity) => departed.try_remove::<LaidPath>(),
            _ => continue,
        };
    }
}
