//! Colliders for avian.

mod settings;
mod waiting;

use avian3d::parry::shape::{HeightFieldFlags, SharedShape};
use avian3d::parry::utils::Array2;
use avian3d::prelude::{Collider, ColliderOf, ContactGraph, RigidBody, Sleeping, TrimeshFlags, WakeBody};
use bevy::prelude::*;

pub use self::waiting::WaitForGround;
use super::LandformSystems;
use crate::surface::MeshData;
use crate::terrain::{ChunkId, ChunkTree};

/// Gives a terrain and its roads colliders that follow edits. On a road that has no terrain, it
/// gives that road one.
///
/// They have the triangles of the finest meshes, and are [`Piece`](super::Piece)s of one static body. They take
/// avian's settings for colliders, such as `CollisionLayers` and `Friction`, from their road or else from its terrain.
///
/// A streamed terrain has colliders only round each [`NeedsGround`](super::NeedsGround).
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component)]
#[require(RigidBody::Static)]
pub struct Solid;

pub(super) fn install(app: &mut App) {
    app.register_type::<Solid>()
        .register_type::<WaitForGround>()
        .add_systems(PreUpdate, waiting::release_bodies.in_set(LandformSystems::Dress));
    settings::install(app);
}

/// The finest triangles within a chunk, about its middle.
///
/// `Collider::heightfield` scrambles grids that are not square and lets bodies trip on inner
/// edges, so this goes to parry. Its cells are split the way the ground's are.
pub(super) fn ground_collider(tree: &ChunkTree, id: ChunkId) -> Collider {
    let heights = tree.finest_heights(id);
    // A heightfield cannot have the mouth of a tunnel in it.
    if let Some(bored) = tree.bored_mesh(id, &heights, tree.frame_of(id).0).and_then(mesh_collider) {
        return bored;
    }
    let grid = heights.grid();
    let mut by_columns = Vec::with_capacity(heights.heights().len());
    for column in 0..grid.columns() {
        by_columns.extend((0..grid.rows()).map(|row| heights.height(column, row)));
    }
    let samples = Array2::new(grid.rows(), grid.columns(), by_columns);
    let size = grid.bounds().size().as_vec2();
    SharedShape::heightfield_with_flags(samples, [size.x, 1.0, size.y].into(), HeightFieldFlags::FIX_INTERNAL_EDGES)
        .into()
}

pub(super) fn mesh_collider(mesh: MeshData) -> Option<Collider> {
    let flags = TrimeshFlags::FIX_INTERNAL_EDGES | TrimeshFlags::DELETE_DEGENERATE_TRIANGLES;
    Collider::try_trimesh_with_config(mesh.positions.into_iter().map(Vec3::from).collect(), mesh.triangles, flags).ok()
}

/// Avian lets a body sleep on when the collider under it is taken away.
pub(super) fn wake_what_rests_on(world: &mut World, collider: Entity) {
    let Some(contacts) = world.get_resource::<ContactGraph>() else { return };
    let bodies =
        contacts.entities_colliding_with(collider).filter_map(|other| Some(world.get::<ColliderOf>(other)?.body));
    for body in bodies.filter(|body| world.get::<Sleeping>(*body).is_some()).collect::<Vec<_>>() {
        // It fails only for a body that is in no island, and so not asleep.
        _ = WakeBody(body).apply(world);
    }
}
