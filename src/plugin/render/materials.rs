//! The default materials. Each extends `StandardMaterial`, so lights, shadows and fog apply.

use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, ShaderType};
use bevy::shader::ShaderRef;

use super::TerrainTextures;
use super::looks::ChunkShading;
use crate::Rgb;
use crate::plugin::LaidGround;
use crate::road::{BuiltRoad, Markings, RoadPart};
use crate::terrain::{ChunkId, Look};

/// Keeps a distant road from flickering through the ground just under it. In units of the depth's last
/// bit, this is a few hundred-thousandths of the distance.
const ROAD_DEPTH_BIAS: f32 = 300.0;
/// A path lies on the finest ground, which a coarser level of detail may rise a few pixels above.
const PATH_DEPTH_BIAS: f32 = 16_000.0;
/// A dash and its gap, in lane widths.
const DASH_PERIOD: f64 = 2.25;

pub type TerrainMaterial = ExtendedMaterial<StandardMaterial, TerrainShader>;
pub type RoadMaterial = ExtendedMaterial<StandardMaterial, RoadShader>;
pub type WaterMaterial = ExtendedMaterial<StandardMaterial, WaterShader>;

macro_rules! shaded_by {
    ($extension:ty, $file:literal) => {
        impl MaterialExtension for $extension {
            fn fragment_shader() -> ShaderRef {
                concat!("embedded://bevy_landform/plugin/render/shaders/", $file).into()
            }

            fn deferred_fragment_shader() -> ShaderRef {
                Self::fragment_shader()
            }
        }
    };
}
shaded_by!(TerrainShader, "terrain.wgsl");
shaded_by!(RoadShader, "road.wgsl");
shaded_by!(WaterShader, "water.wgsl");

fn linear(color: Rgb) -> Vec3 {
    Color::from(color).to_linear().to_vec3()
}

fn matt() -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 0.95, reflectance: 0.1, ..default() }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct TerrainShader {
    #[uniform(100)]
    cover: Cover,
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
    #[uniform(103)]
    uv_transform: Vec4,
    #[texture(104, dimension = "2d_array")]
    #[sampler(105)]
    shading: Handle<Image>,
    #[texture(106)]
    grass: Option<Handle<Image>>,
    #[texture(107)]
    rock: Option<Handle<Image>>,
    #[texture(108)]
    snow: Option<Handle<Image>>,
    #[texture(109)]
    sand: Option<Handle<Image>>,
    #[texture(110)]
    heat: Option<Handle<Image>>,
}

/// What the editor draws over a terrain's ground.
#[derive(Component, Clone, Default, PartialEq)]
pub struct Overlay {
    /// The height between contours, or 0 for none.
    pub contours: f32,
    pub slope: bool,
    pub wireframe: bool,
    /// Values from 0 to 1 over the whole terrain.
    pub heat: Option<Handle<Image>>,
}

/// What a chunk takes from its terrain.
#[derive(ShaderType, Clone, Copy, PartialEq)]
pub struct Cover {
    grass: Vec3,
    rock_slope: f32,
    rock: Vec3,
    strata: f32,
    snow: Vec3,
    snow_line: f32,
    sand: Vec3,
    water_level: f32,
    /// 1 for each of grass, rock, snow and sand that has a texture.
    textured: Vec4,
    tile_size: f32,
    relief: f32,
    size: f32,
    contours: f32,
    /// The chunk's cells across the whole terrain, or 0 for no wireframe.
    wires: Vec2,
    /// 0 for none, 1 to colour by slope and 2 by the heat picture.
    tint: u32,
}

impl Cover {
    pub fn new(ground: &LaidGround, chunk: ChunkId, textures: &TerrainTextures, overlay: &Overlay) -> Self {
        let (terrain, range) = (ground.terrain.description(), ground.terrain.range());
        let (look, size) = (terrain.look, ground.heights().grid().bounds().size().max_element());
        let layers = [&textures.grass, &textures.rock, &textures.snow, &textures.sand];
        Self {
            grass: linear(look.grass),
            rock_slope: look.rock_slope as f32,
            rock: linear(look.rock),
            strata: look.strata as f32,
            snow: linear(look.snow),
            snow_line: look.snow_height(range, size).map_or(1e20, |height| height as f32),
            sand: linear(look.sand),
            water_level: terrain.water.map_or(-1e20, |water| water.level as f32),
            textured: Vec4::from_array(layers.map(|layer| f32::from(layer.is_some()))),
            tile_size: textures.tile_size.max(1e-6),
            relief: range.relief().max(1e-3 * size as f32),
            size: size as f32,
            contours: overlay.contours,
            wires: ground.heights().grid().last().as_vec2() / chunk.step() as f32 * f32::from(overlay.wireframe),
            tint: if overlay.heat.is_some() { 2 } else { overlay.slope.into() },
        }
    }

    pub fn material(
        self,
        shading: &ChunkShading,
        textures: &TerrainTextures,
        heat: Option<Handle<Image>>,
        grain: &Handle<Image>,
    ) -> TerrainMaterial {
        let TerrainTextures { grass, rock, snow, sand, .. } = textures.clone();
        let extension = TerrainShader {
            cover: self,
            grain: grain.clone(),
            uv_transform: shading.uv_transform,
            shading: shading.image.clone(),
            grass,
            rock,
            snow,
            sand,
            heat,
        };
        ExtendedMaterial { base: matt(), extension }
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct RoadShader {
    #[uniform(100)]
    paving: Paving,
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
}

#[derive(ShaderType, Clone, Copy, PartialEq)]
pub struct Paving {
    color: Vec3,
    width: f32,
    verge: Vec3,
    lanes: f32,
    gravel: Vec3,
    dash_period: f32,
    part: u32,
    /// Bits for edge lines, lane dashes and a start line.
    paint: u32,
}

impl Paving {
    pub fn new(road: &BuiltRoad, part: RoadPart, look: Look) -> Self {
        let description = road.description();
        let period = DASH_PERIOD * description.width / description.lanes.max(2) as f64;
        // A whole number of dashes fits a lap, so that none is cut short where it closes.
        let period = if road.plan().is_closed() {
            road.plan_length() / (road.plan_length() / period).round().max(1.0)
        } else {
            period
        };
        Self {
            color: linear(description.color),
            width: description.width as f32,
            verge: linear(look.grass),
            lanes: description.lanes as f32,
            gravel: linear(look.sand).lerp(linear(look.rock), 0.6),
            dash_period: period as f32,
            part: part as u32,
            paint: match description.markings {
                Markings::Lanes => 0b011,
                Markings::Edges => 0b001,
                Markings::Circuit => 0b101,
                Markings::Bare => 0,
            },
        }
    }

    pub fn material(self, grain: &Handle<Image>) -> RoadMaterial {
        // A tunnel must not show through its hill.
        let layer = if self.part == RoadPart::Structures as u32 { 0.0 } else { 1.0 };
        let base = StandardMaterial {
            perceptual_roughness: 0.85,
            reflectance: 0.2,
            depth_bias: layer * ROAD_DEPTH_BIAS,
            ..default()
        };
        ExtendedMaterial { base, extension: RoadShader { paving: self, grain: grain.clone() } }
    }
}

pub fn sides_material(rock: Rgb) -> StandardMaterial {
    StandardMaterial { base_color: LinearRgba::from_vec3(linear(rock) * Vec3::new(0.5, 0.43, 0.36)).into(), ..matt() }
}

pub fn path_material(color: Rgb) -> StandardMaterial {
    StandardMaterial { base_color: color.into(), depth_bias: PATH_DEPTH_BIAS, ..matt() }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct WaterShader {
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
}

pub fn water_material(color: Rgb, grain: &Handle<Image>) -> WaterMaterial {
    let base = StandardMaterial {
        base_color: color.into(),
        alpha_mode: AlphaMode::Blend,
        perceptual_roughness: 0.22,
        reflectance: 0.35,
        ..default()
    };
    ExtendedMaterial { base, extension: WaterShader { grain: grain.clone() } }
}
