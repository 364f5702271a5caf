//! Keeps what the plugin makes out of clones and loaded scenes.
//!
//! Bevy copies every child of an entity, and cannot be told to leave some out. So the copies are recognised,
//! and despawned before anything draws them or collides with them.

use bevy::ecs::entity::Entities;
use bevy::ecs::relationship::RelationshipTarget;
use bevy::prelude::*;

use super::BuildStatus;

/// Marks every entity that the plugin spawns for itself: meshes, colliders, props, the sky's backdrop, and the
/// fallback camera and sun.
///
/// They are made again from their descriptions, so leave them out of a saved scene with `Without<Generated>`.
/// Any that do arrive in a scene or a clone are despawned.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct Generated;

/// Neither clones nor scenes carry this, so it tells a generated entity from its copies.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct Original;

/// What each generated entity is spawned with.
pub(crate) fn generated() -> impl Bundle {
    (Generated, Original)
}

pub(super) fn despawn_copies(copies: Query<Entity, (With<Generated>, Without<Original>)>, mut commands: Commands) {
    for copy in &copies {
        commands.entity(copy).try_despawn();
    }
}

/// A scene that was saved without the generated entities still lists them among their parents' children.
pub(super) fn forget_missing_children(mut owners: Query<&mut Children, Added<BuildStatus>>, entities: &Entities) {
    for mut listed in &mut owners {
        listed.collection_mut_risky().retain(|child| entities.contains_spawned(*child));
    }
}
