use bevy::prelude::*;

use crate::Error;

/// How far the build of a terrain, road or path has come. Every such entity has one.
///
/// It is neither saved nor cloned: a copy starts as `Building`.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
#[reflect(opaque, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum BuildStatus {
    /// It, or the land that it shares, has changed since it was last shown.
    #[default]
    Building,
    /// What is shown is what is described.
    Ready,
    /// The description was refused. The last good one is still shown.
    Failed(Error),
}

/// Triggered on a terrain, road or path when it turns [`Ready`](BuildStatus::Ready).
///
/// That happens again after every edit to it or to anything else on its terrain, so an observer that
/// spawns roads or scatters trees should look at [`first`](Self::first).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn setup(mut commands: Commands) {
/// commands.spawn(Terrain::preset(TerrainPreset::Hills, 1)).observe(|_: On<Built>, ground: Ground| {
///     info!("the middle is at {:?}", ground.height_at(Vec2::ZERO));
/// });
/// # }
/// ```
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Built {
    /// What was built.
    pub entity: Entity,
    /// Whether this is its first build.
    pub first: bool,
}
