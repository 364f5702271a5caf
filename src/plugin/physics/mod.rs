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
use crate::terrain::{ChunkId, ChunkTree, Window};

/// Colliders are as large as the chunks of this level, with every sample in them.
const TILE_LEVEL: u8 = 1;

/// Gives a terrain and its roads colliders that follow edits. On a road that has no terrain, it
/// gives that road one.
///
/// They have the triangles of the finest meshes, and are [`Piece`](super::Piece)s of one static body. They take
/// avian's settings for colliders, such as `CollisionLayers` and `Friction`, from their road or else from its terrain.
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

/// The square of ground that one collider covers.
pub(super) struct Tile<'a> {
    tree: &'a ChunkTree,
    pub id: ChunkId,
}

impl<'a> Tile<'a> {
    pub fn all(tree: &'a ChunkTree) -> impl Iterator<Item = Self> {
        tree.at_lod(TILE_LEVEL).map(move |id| Self { tree, id })
    }

    pub fn window(&self) -> Window {
        self.id.window(self.tree.grid())
    }

    pub fn transform(&self) -> Transform {
        Transform::from_translation(self.tree.frame().to_local(self.tree.bounds(self.id).center().extend(0.0)))
    }

    /// `Collider::heightfield` scrambles grids that are not square and lets bodies trip on inner
    /// edges, so this goes to parry. Its cells are split the way the ground's are.
    pub fn collider(&self) -> Collider {
        // A heightfield cannot have the mouth of a tunnel in it.
        let centered = |mut mesh: MeshData| {
            let center = self.transform().translation;
            mesh.positions.iter_mut().for_each(|position| *position = (Vec3::from(*position) - center).into());
            mesh_collider(mesh)
        };
        if let Some(bored) = self.tree.bored_mesh(self.id).and_then(centered) {
            return bored;
        }
        let (window, heights) = (self.window(), self.tree.heights());
        let by_columns = (window.west..=window.east)
            .flat_map(|column| (window.north..=window.south).map(move |row| heights.height(column, row)));
        let samples = Array2::new(window.south - window.north + 1, window.east - window.west + 1, by_columns.collect());
        let size = self.tree.bounds(self.id).size().as_vec2();
        SharedShape::heightfield_with_flags(samples, [size.x, 1.0, size.y].into(), HeightFieldFlags::FIX_INTERNAL_EDGES)
            .into()
    }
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
