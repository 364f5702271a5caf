//! What the plugin adds to an app that has a renderer.

mod dress;
mod grain;
mod looks;
mod materials;
mod packing;
mod paint;
mod picking;
mod plants;
mod sky;
mod stand_ins;
mod textures;

use bevy::asset::embedded_asset;
use bevy::camera::visibility::VisibilitySystems;
use bevy::pbr::PbrPlugin;
use bevy::picking::PickingSystems;
use bevy::picking::backend::ray::RayMap;
use bevy::prelude::*;
use bevy::shader::load_shader_library;

pub use self::dress::CustomMaterial;
pub(super) use self::dress::Wardrobe;
pub(super) use self::looks::{ChunkTextures, Looks, set_blend};
pub(crate) use self::materials::Overlay;
use self::materials::{RoadMaterial, TerrainMaterial, WaterMaterial};
pub use self::plants::PlantModels;
pub(super) use self::plants::{PlantMesh, Spawns};
pub use self::sky::Sky;
pub(super) use self::stand_ins::StandIns;
pub use self::textures::{SurfaceMaps, TerrainTextures};
use super::{LandformPlugin, LandformSystems};

pub(super) fn install(app: &mut App, plugin: &LandformPlugin) {
    let picking = picking::pick_ground.in_set(PickingSystems::Backend).run_if(resource_exists::<RayMap>);
    app.register_type::<Sky>()
        .register_type::<sky::Haze>()
        .register_type::<TerrainTextures>()
        .add_systems(PreUpdate, picking);
    if !app.is_plugin_added::<PbrPlugin>() {
        return;
    }
    load_shader_library!(app, "shaders/common.wgsl");
    load_shader_library!(app, "shaders/blend.wgsl");
    load_shader_library!(app, "shaders/paint.wgsl");
    embedded_asset!(app, "shaders/plant.wgsl");
    embedded_asset!(app, "shaders/terrain_vertex.wgsl");
    embedded_asset!(app, "shaders/terrain.wgsl");
    embedded_asset!(app, "shaders/road.wgsl");
    embedded_asset!(app, "shaders/water.wgsl");
    embedded_asset!(app, "shaders/sky.wgsl");
    app.add_plugins((
        MaterialPlugin::<TerrainMaterial>::default(),
        MaterialPlugin::<RoadMaterial>::default(),
        MaterialPlugin::<WaterMaterial>::default(),
        MaterialPlugin::<plants::PlantMaterial>::default(),
        MaterialPlugin::<sky::SkyMaterial>::default(),
    ))
    .add_systems(
        PreUpdate,
        (
            (textures::allocate_arrays, dress::dress_pieces).chain(),
            dress::share_render_layers,
            (sky::supply_fog_and_light, sky::spawn_backdrops).after(stand_ins::supply),
            stand_ins::warn_of_unseen_land,
        )
            .in_set(LandformSystems::Dress),
    )
    .add_systems(PostUpdate, sky::hide_backdrops_from_other_cameras.after(VisibilitySystems::CheckVisibility));
    packing::install(app);
    if plugin.stand_ins {
        app.insert_resource(StandIns).add_systems(PreUpdate, stand_ins::supply.in_set(LandformSystems::Dress));
    }
}

/// Runs once the graphics adapter is known.
pub(super) fn finish(app: &mut App) {
    if app.is_plugin_added::<MaterialPlugin<TerrainMaterial>>() {
        app.init_resource::<Wardrobe>();
    } else if app.is_plugin_added::<PbrPlugin>() {
        error!(
            "LandformPlugin was added before DefaultPlugins, so nothing that it builds will be drawn: add it after them"
        );
    }
}
