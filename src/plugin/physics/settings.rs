//! Avian reads a collider's settings from its own entity, so those of a terrain or road are passed down.

use avian3d::prelude::*;
use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::observer::ObservedBy;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::Solid;
use crate::plugin::{BuildStatus, LandformSystems, Piece};

pub fn install(app: &mut App) {
    let systems = (
        pass_down::<CollisionLayers>,
        pass_down::<CollisionEventsEnabled>,
        pass_down::<Friction>,
        pass_down::<Restitution>,
        pass_down::<CollisionMargin>,
        pass_down::<SpeculativeMargin>,
        pass_down::<ActiveCollisionHooks>,
        pass_down::<Sensor>,
        pass_down::<ColliderDisabled>,
    );
    app.add_systems(PreUpdate, systems.in_set(LandformSystems::Dress))
        .add_observer(|start: On<CollisionStart>, owners: Owners, mut commands: Commands| {
            for collider1 in owners.observed(start.collider1) {
                commands.trigger(CollisionStart { collider1, ..*start.event() });
            }
        })
        .add_observer(|end: On<CollisionEnd>, owners: Owners, mut commands: Commands| {
            for collider1 in owners.observed(end.collider1) {
                commands.trigger(CollisionEnd { collider1, ..*end.event() });
            }
        });
}

#[derive(SystemParam)]
struct Owners<'w, 's> {
    pieces: Query<'w, 's, &'static Piece>,
    parents: Query<'w, 's, &'static ChildOf>,
    solid: Query<'w, 's, (), With<Solid>>,
    observed: Query<'w, 's, (), With<ObservedBy>>,
}

impl Owners<'_, '_> {
    /// A collider's own road or terrain, and then the terrain that such a road lies on.
    fn of(&self, collider: Entity) -> impl Iterator<Item = Entity> + use<> {
        let owner = self.pieces.get(collider).ok().map(|piece| piece.owner);
        let road = owner.filter(|owner| !self.solid.contains(*owner));
        let terrain = road.and_then(|road| self.parents.iter_ancestors(road).find(|above| self.solid.contains(*above)));
        owner.into_iter().chain(terrain)
    }

    /// Collision events are repeated only for these, so that other games' global observers hear of each once.
    fn observed(&self, collider: Entity) -> impl Iterator<Item = Entity> {
        self.of(collider).filter(|owner| self.observed.contains(*owner))
    }
}

type ColliderPiece = (With<Piece>, With<Collider>);

fn pass_down<Setting: Component + Clone>(
    settings: Query<&Setting, With<BuildStatus>>,
    changed: Query<Entity, (Changed<Setting>, With<BuildStatus>)>,
    mut removed: RemovedComponents<Setting>,
    colliders: Query<(Entity, Ref<Piece>), ColliderPiece>,
    owners: Owners,
    mut commands: Commands,
) {
    let touched: EntityHashSet = changed.iter().chain(removed.read()).collect();
    if settings.is_empty() && touched.is_empty() {
        return;
    }
    for (collider, piece) in &colliders {
        let is_stale = !touched.is_empty() && owners.of(collider).any(|owner| touched.contains(&owner));
        if !is_stale && !piece.is_added() {
            continue;
        }
        let setting = owners.of(collider).find_map(|owner| settings.get(owner).ok()).cloned();
        if is_stale || setting.is_some() {
            commands.entity(collider).queue_silenced(move |collider: EntityWorldMut| replace(collider, setting));
        }
    }
}

fn replace<Setting: Component>(mut collider: EntityWorldMut, setting: Option<Setting>) {
    match setting {
        Some(setting) => collider.insert(setting),
        None => collider.remove::<Setting>(),
    };
    // Avian looks at some settings only when a collider is inserted. That also restores the default layers.
    if let Some(shape) = collider.get::<Collider>().cloned() {
        collider.insert(shape);
    }
}
