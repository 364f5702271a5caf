//! What the plugin adds to an app that has a renderer.

mod dress;
mod grain;
mod looks;
mod materials;
mod picking;
mod sky;
mod stand_ins;

use bevy::asset::embedded_asset;
use bevy::pbr::PbrPlugin;
use bevy::picking::PickingSystems;
use bevy::picking::backend::ray::RayMap;
use bevy::prelude::*;
use bevy::shader::load_shader_library;

pub(super) use self::dress::Wardrobe;
pub use self::dress::{CustomMaterial, TerrainTextures};
pub(super) use self::looks::Looks;
pub(crate) use self::materials::Overlay;
use self::materials::{RoadMaterial, TerrainMaterial, WaterMaterial};
pub use self::sky::Sky;
pub(super) use self::stand_ins::StandIns;
use super::{LandformPlugin, LandformSystems};

pub(super) fn install(app: &mut App, plugin: &LandformPlugin) {
    let picking = picking::pick_ground.in_set(PickingSystems::Backend).run_if(resource_exists::<RayMap>);
    app.register_type::<Sky>().register_type::<TerrainTextures>().add_systems(PreUpdate, picking);
    if !app.is_plugin_added::<PbrPlugin>() {
        return;
    }
    load_shader_library!(app, "shaders/common.wgsl");
    embedded_asset!(app, "shaders/terrain.wgsl");
    embedded_asset!(app, "shaders/road.wgsl");
    embedded_asset!(app, "shaders/water.wgsl");
    embedded_asset!(app, "shaders/sky.wgsl");
    app.add_plugins((
        MaterialPlugin::<TerrainMaterial>::default(),
        MaterialPlugin::<RoadMaterial>::default(),
        MaterialPlugin::<WaterMaterial>::default(),
        MaterialPlugin::<sky::SkyMaterial>::default(),
    ))
    .add_systems(
        PreUpdate,
        (dress::dress_pieces, dress::share_render_layers, sky::raise_skies).in_set(LandformSystems::Dress),
    );
    if plugin.stand_ins {
        app.insert_resource(StandIns)
            .add_systems(PreUpdate, stand_ins::supply.in_set(LandformSystems::Dress).before(sky::raise_skies));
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
