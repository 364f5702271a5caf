//! The Bevy plugin. Its systems only notice changes, start tasks and apply their results.

mod anchors;
mod assets;
mod bent;
mod distances;
mod errand;
mod follow;
mod generated;
mod ground;
mod mesh_assets;
#[cfg(feature = "avian")]
mod physics;
mod props;
#[cfg(feature = "render")]
mod render;
mod roads;
mod site;
mod smoothed;
mod space;
mod status;
mod viewers;

use std::sync::Arc;
use std::time::Duration;

use bevy::math::DVec3;
use bevy::prelude::*;

pub use self::anchors::{GroundReady, NeedsGround};
pub use self::assets::{FromFile, LevelParts, LevelRoot};
pub use self::bent::BentMesh;
pub use self::distances::{Distances, Measure};
pub use self::follow::{Follower, Following};
pub use self::generated::Generated;
pub use self::ground::{Ground, GroundHit, GroundPoint, LaidGround, Plant, WaterPoint};
#[cfg(feature = "avian")]
pub use self::physics::{Solid, WaitForGround};
pub use self::props::Props;
#[cfg(feature = "render")]
pub use self::render::{CustomMaterial, PlantModels, Sky, SurfaceMaps, TerrainTextures};
pub use self::roads::{LaidPath, LaidRoad, Roads, WorldPlace, WorldPose};
pub use self::site::{Piece, PieceKind, Workload};
pub use self::smoothed::Smoothed;
pub use self::status::{BuildStatus, Built};
pub use self::viewers::TerrainViewer;
#[cfg(feature = "editor")]
pub(crate) use self::{render::Overlay, space::MapSpace};
use crate::road::{OffsetPath, Road};
use crate::terrain::{ChunkTree, Detail, Heightfield, Terrain};

/// Builds every [`Terrain`], [`Road`] and [`OffsetPath`], and builds it again when it changes.
///
/// Add it after `DefaultPlugins`. It also works beside `MinimalPlugins`, where it needs
/// `TransformPlugin` to follow transforms, and makes meshes only if the app has `Assets<Mesh>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LandformPlugin {
    /// Whether an app that has no camera gets one that frames the land, and one that has no light a
    /// sun. They leave when the app's own arrive. Default `true`.
    pub stand_ins: bool,
    /// Threads that a build may use. If `None`, all but one of the cores, and at least two.
    pub threads: Option<usize>,
}

impl Default for LandformPlugin {
    fn default() -> Self {
        Self { stand_ins: true, threads: None }
    }
}

impl LandformPlugin {
    /// Sets whether a missing camera or light is supplied.
    pub fn stand_ins(mut self, stand_ins: bool) -> Self {
        self.stand_ins = stand_ins;
        self
    }

    /// Sets the threads that a build may use.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }
}

/// The plugin's systems, in the order that they run in a frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LandformSystems {
    /// In `PreUpdate`: shows finished builds, updates what [`Ground`] and [`Roads`] read, and triggers
    /// [`Built`]. Meshes, colliders and queries change in the same frame.
    Apply,
    /// In `PreUpdate`, after `Apply`: gives the new meshes their materials.
    Dress,
    /// In `Update`: moves each [`Follower`] and sets out [`Props`].
    Follow,
    /// In `PostUpdate`, after transforms are propagated: notices edits and moved viewers, and starts
    /// builds.
    Notice,
}

/// What can be tuned while the app runs.
#[derive(Resource, Reflect, Clone, Debug, PartialEq)]
#[reflect(Resource)]
#[non_exhaustive]
pub struct LandformSettings {
    /// How closely terrain meshes follow the ground.
    pub detail: Detail,
    /// About the most that is handed to the renderer in one frame, in bytes. A larger result is
    /// handed over across frames and then shown at once. Default 8 MB.
    pub upload_budget: usize,
    /// How long the ground takes to blend from one level of detail to another. Default a quarter of a second.
    #[reflect(default = "default_blend_time")]
    pub blend_time: Duration,
    /// The most bytes of heights that each streamed terrain keeps, besides its base and its meshes. Default 24 MB.
    #[reflect(default = "default_tile_budget")]
    pub tile_budget: usize,
    /// How far vegetation is drawn at each level of detail, as a multiple of the usual, up to 4. At 0 none is drawn.
    /// Default 1, at which grass reaches 70 m and trees 6.4 km.
    #[reflect(default = "default_vegetation_range")]
    pub vegetation_range: f32,
    /// The wind that sways plants, along the world's X and Z, in metres a second up to 20. Default a gentle breeze.
    #[reflect(default = "default_wind")]
    pub wind: Vec2,
}

impl LandformSettings {
    #[cfg(feature = "render")]
    fn usable_vegetation_range(&self) -> f64 {
        const GREATEST: f64 = 4.0;
        GREATEST * crate::blend::saturate(f64::from(self.vegetation_range) / GREATEST)
    }
}

fn default_vegetation_range() -> f32 {
    1.0
}

fn default_wind() -> Vec2 {
    Vec2::new(3.5, 1.5)
}

fn default_blend_time() -> Duration {
    Duration::from_millis(250)
}

fn default_tile_budget() -> usize {
    ChunkTree::DEFAULT_TILE_BUDGET
}

impl Default for LandformSettings {
    fn default() -> Self {
        Self {
            detail: Detail::default(),
            upload_budget: 8_000_000,
            blend_time: default_blend_time(),
            tile_budget: default_tile_budget(),
            vegetation_range: default_vegetation_range(),
            wind: default_wind(),
        }
    }
}

impl Plugin for LandformPlugin {
    fn build(&self, app: &mut App) {
        prepare::<Terrain>(app);
        prepare::<Road>(app);
        prepare::<OffsetPath>(app);
        save_by_serde::<Arc<Vec<DVec3>>>(app);
        save_by_serde::<Arc<Heightfield>>(app);
        let tidy_copies = || (generated::despawn_copies, generated::forget_missing_children);
        app.register_type::<BuildStatus>()
            .register_type::<BentMesh>()
            .register_type::<Follower>()
            .register_type::<Measure>()
            .register_type::<Smoothed>()
            .register_type::<NeedsGround>()
            .register_type::<Piece>()
            .register_type::<Generated>()
            .register_type::<TerrainViewer>()
            .register_type::<LandformSettings>()
            .init_resource::<LandformSettings>()
            .insert_resource(Workload::new(self.threads))
            .configure_sets(PreUpdate, (LandformSystems::Apply, LandformSystems::Dress).chain())
            .configure_sets(PostUpdate, LandformSystems::Notice.after(TransformSystems::Propagate))
            .add_observer(site::note_lost)
            .add_systems(PreUpdate, tidy_copies().before(LandformSystems::Apply))
            .add_systems(PostUpdate, tidy_copies().before(TransformSystems::Propagate))
            .add_systems(PreUpdate, site::apply_results.in_set(LandformSystems::Apply))
            .add_systems(Update, (follow::follow, props::set_out, props::clear_away).in_set(LandformSystems::Follow))
            .add_systems(
                PostUpdate,
                (
                    (site::notice_edits, site::start_jobs, site::mark_ready_places).chain(),
                    distances::measure,
                    smoothed::smooth,
                    bent::bend,
                )
                    .in_set(LandformSystems::Notice),
            );
        assets::install(app);
        #[cfg(feature = "avian")]
        physics::install(app);
        #[cfg(feature = "render")]
        render::install(app, self);
    }

    #[cfg(feature = "render")]
    fn finish(&self, app: &mut App) {
        render::finish(app);
    }
}

/// Makes a description usable on its own, and known to inspectors and scenes.
fn prepare<Description: Component + bevy::reflect::GetTypeRegistration>(app: &mut App) {
    require_basics::<Description>(app.register_type::<Description>());
}

/// Lets scenes hold a type that reflection cannot look into.
fn save_by_serde<T>(app: &mut App)
where
    T: Reflect
        + TypePath
        + FromReflect
        + bevy::reflect::GetTypeRegistration
        + serde::Serialize
        + serde::de::DeserializeOwned,
{
    app.register_type::<T>().register_type_data::<T, ReflectSerialize>().register_type_data::<T, ReflectDeserialize>();
}

fn require_basics<Description: Component>(app: &mut App) {
    app.add_observer(site::note_added::<Description>)
        .register_required_components::<Description, Transform>()
        .register_required_components::<Description, BuildStatus>();
    #[cfg(feature = "render")]
    app.register_required_components::<Description, Visibility>();
}
