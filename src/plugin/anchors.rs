//! The places at which a game needs the ground to be ready.

use bevy::prelude::*;

/// Keeps a streamed terrain's colliders round this entity, on a server too, and says when the ground there is ready.
///
/// Put it on each player, vehicle or other body that moves far. To put a player somewhere new, spawn one there and
/// wait for [`GroundReady`]. With a [`TerrainViewer`](super::TerrainViewer), that also waits for the meshes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// fn prepare(mut commands: Commands) {
///     let place = (NeedsGround::default(), Transform::from_xyz(21_000.0, 0.0, -9_500.0));
///     commands.spawn(place).observe(|_: On<Add, GroundReady>, ground: Ground| {
///         info!("a player can stand at {:?}", ground.at(Vec2::new(21_000.0, -9_500.0)));
///     });
/// }
/// # bevy::ecs::system::assert_is_system(prepare);
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform)]
#[non_exhaustive]
#[doc(alias = "streaming source", alias = "chunk loader")]
pub struct NeedsGround {
    /// How far round it, in world units, up to 1,024 of the terrain's cells. Default 64.
    pub radius: f32,
}

impl Default for NeedsGround {
    fn default() -> Self {
        Self::within(64.0)
    }
}

impl NeedsGround {
    /// Needs the ground this far round, in world units.
    pub fn within(radius: f32) -> Self {
        Self { radius }
    }
}

/// The plugin puts this on a [`NeedsGround`] once every terrain is built and all the colliders round it exist. It
/// stays through later edits, and goes only if the entity outruns its ground.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[component(clone_behavior = Ignore)]
#[non_exhaustive]
pub struct GroundReady;
