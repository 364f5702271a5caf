//! Holds bodies still until there is ground for them.

use avian3d::prelude::{Collider, Position, RigidBodyDisabled};
use bevy::prelude::*;

use crate::plugin::{GroundReady, NeedsGround, Piece, Workload};

/// Holds a rigid body where it is until the ground has colliders, and then removes itself.
///
/// Terrain is built in the background, so a body that is spawned along with it would otherwise fall through. It adds
/// [`NeedsGround`], which stays, so that a streamed terrain goes on being solid round the body.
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
#[require(RigidBodyDisabled, NeedsGround)]
pub struct WaitForGround;

type Body = (Entity, &'static NeedsGround, &'static GlobalTransform, Option<&'static Position>);

pub fn release_bodies(
    waiting: Query<Body, (With<WaitForGround>, With<GroundReady>)>,
    colliders: Query<(), (With<Piece>, With<Collider>)>,
    workload: Res<Workload>,
    mut commands: Commands,
) {
    if colliders.is_empty() || !workload.is_built() {
        return;
    }
    for (body, needs, placed, position) in &waiting {
        // A body that was moved by its `Position` is ready only where it stood, until its transform has followed.
        if position.is_none_or(|position| position.distance(placed.translation()) <= needs.radius.max(1.0)) {
            commands.entity(body).try_remove::<(WaitForGround, RigidBodyDisabled)>();
        }
    }
}
