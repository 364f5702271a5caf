//! Holds bodies still until there is ground for them.

use avian3d::prelude::{Collider, RigidBodyDisabled};
use bevy::prelude::*;

use crate::plugin::{Piece, Workload};

/// Holds a rigid body where it is until the ground has colliders, and then removes itself.
///
/// Terrain is built in the background, so a body that is spawned along with it would otherwise fall through.
///
/// ```
/// # use avian3d::prelude::*;
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn setup(mut commands: Commands) {
/// commands.spawn((Terrain::preset(TerrainPreset::Hills, 1), Solid));
/// commands.spawn((RigidBody::Dynamic, Collider::sphere(1.0), Transform::from_xyz(0.0, 300.0, 0.0), WaitForGround));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default)]
#[require(RigidBodyDisabled)]
pub struct WaitForGround;

pub fn release_bodies(
    waiting: Query<Entity, With<WaitForGround>>,
    colliders: Query<(), (With<Piece>, With<Collider>)>,
    workload: Res<Workload>,
    mut commands: Commands,
) {
    if colliders.is_empty() || !workload.is_built() {
        return;
    }
    for body in &waiting {
        commands.entity(body).try_remove::<(WaitForGround, RigidBodyDisabled)>();
    }
}
