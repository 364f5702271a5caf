//! The default materials.
//!
//! Baseline WebGPU and WebGL2 allow a shader 16 textures, and a camera with shadows, a sky and the usual effects takes
//! 10. `StandardMaterial` would take the other 6, so these do not extend it, but call Bevy's lighting themselves.
//! The ground binds 5 and the others 1.

use bevy::material::OpaqueRendererMethod;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey, MeshPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, Face, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;

use super::looks::ChunkShading;
use super::paint::Paint;
use crate::Rgb;
use crate::plugin::LaidGround;
use crate::road::{BuiltRoad, Markings, OffsetPath, PathStyle, RoadPart, STEEL};
use crate::terrain::{ChunkId, CoverScales, Look};

/// Keeps a distant road from flickering through the ground just under it. In units of the depth's last
/// bit, this is a few hundred-thousandths of the distance.
const ROAD_DEPTH_BIAS: i32 = 300;
/// A path lies on the finest ground, which a coarser level of detail may rise a few pixels above.
const PATH_DEPTH_BIAS: f32 = 16_000.0;
/// A dash and its gap, in lane widths.
const DASH_PERIOD: f64 = 2.25;

/// The methods that the lit materials share: one shader for forward and deferred rendering.
macro_rules! shaded_by {
    ($file:literal) => {
        fn fragment_shader() -> ShaderRef {
            concat!("embedded://bevy_landform/plugin/render/shaders/", $file).into()
        }

        fn deferred_fragment_shader() -> ShaderRef {
            Self::fragment_shader()
        }

        fn opaque_render_method(&self) -> OpaqueRendererMethod {
            OpaqueRendererMethod::Auto
        }
    };
}

/// A mirror's camera sees every triangle wound the other way.
fn cull_back_faces(descriptor: &mut RenderPipelineDescriptor, view: MeshPipelineKey) {
    let is_mirrored = view.contains(MeshPipelineKey::INVERT_CULLING);
    descriptor.primitive.cull_mode = Some(if is_mirrored { Face::Front } else { Face::Back });
}

fn linear(color: Rgb) -> Vec3 {
    Color::from(color).to_linear().to_vec3()
}

fn matt() -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 0.95, reflectance: 0.1, ..default() }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct TerrainMaterial {
    #[uniform(100)]
    cover: Cover,
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
    #[uniform(103)]
    transforms: Transforms,
    #[texture(104)]
    #[sampler(105)]
    shape: Handle<Image>,
    /// A game's own pictures, a layer each.
    #[texture(106, dimension = "2d_array")]
    pictures: Option<Handle<Image>>,
    /// The chunk's cover, or the editor's heat picture, which hides all that the cover would colour.
    #[texture(107)]
    maps: Handle<Image>,
    #[texture(108)]
    start_shape: Handle<Image>,
    #[uniform(109)]
    paint: Paint,
}

#[derive(ShaderType, Clone, Copy)]
struct Transforms {
    start_shape: Vec4,
    shape: Vec4,
    maps: Vec4,
    paint: Vec4,
}

impl Material for TerrainMaterial {
    shaded_by!("terrain.wgsl");

    fn vertex_shader() -> ShaderRef {
        "embedded://bevy_landform/plugin/render/shaders/terrain_vertex.wgsl".into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        Self::vertex_shader()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        Self::vertex_shader()
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        cull_back_faces(descriptor, key.mesh_key);
        Ok(())
    }
}

/// What the editor draws over a terrain's ground.
#[derive(Component, Clone, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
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
    relief: f32,
    size: f32,
    contours: f32,
    /// From X and Z in the chunk's space to its cells: the scale, then the offset. 0 for no wireframe.
    wires: Vec4,
    /// Where that space lies in the terrain's.
    origin: Vec3,
    /// 0 for none, 1 to colour by slope and 2 by the heat picture.
    tint: u32,
    /// The relief that beaches are in proportion to.
    shore_relief: f32,
    /// 1 if dry stream beds are drawn where water would run, or 0 if there are real rivers.
    dry_streams: f32,
}

impl Cover {
    pub fn new(ground: &LaidGround, chunk: ChunkId, overlay: &Overlay) -> Self {
        let terrain = ground.terrain.settings();
        let look = terrain.look;
        let scales = CoverScales::of(&ground.terrain);
        let (frame, origin) = ground.tree.frame_of(chunk);
        let cells_per_unit = (ground.tree.grid().spacing() * chunk.step() as f64).recip().as_vec2();
        let bounds = ground.tree.bounds(chunk);
        let first_cell = -frame.to_local(bounds.min.with_y(bounds.max.y).extend(0.0)).xz() * cells_per_unit;
        Self {
            grass: linear(look.grass),
            rock_slope: scales.rock_slope,
            rock: linear(look.rock),
            strata: look.strata as f32,
            snow: linear(look.snow),
            snow_line: scales.snow_line,
            sand: linear(look.sand),
            water_level: scales.water_level,
            relief: scales.relief,
            shore_relief: scales.shore_relief,
            dry_streams: scales.has_dry_streams.into(),
            size: scales.size,
            contours: overlay.contours,
            wires: Vec4::from((cells_per_unit, first_cell)) * f32::from(overlay.wireframe),
            origin,
            tint: if overlay.heat.is_some() { 2 } else { overlay.slope.into() },
        }
    }

    pub fn material(
        self,
        paint: Paint,
        shading: &ChunkShading,
        pictures: Option<Handle<Image>>,
        heat: Option<Handle<Image>>,
        grain: &Handle<Image>,
    ) -> TerrainMaterial {
        TerrainMaterial {
            cover: self,
            paint,
            grain: grain.clone(),
            transforms: Transforms {
                start_shape: shading.start_shape.uv_transform,
                shape: shading.shape.uv_transform,
                maps: shading.cover.uv_transform,
                paint: if heat.is_some() { Vec4::ZERO } else { shading.paint_transform },
            },
            shape: shading.shape.image.clone(),
            start_shape: shading.start_shape.image.clone(),
            maps: heat.unwrap_or_else(|| shading.cover.image.clone()),
            pictures,
        }
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
#[bind_group_data(RoadKey)]
pub struct RoadMaterial {
    #[uniform(100)]
    paving: Paving,
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoadKey {
    depth_bias: i32,
}

impl From<&RoadMaterial> for RoadKey {
    fn from(material: &RoadMaterial) -> Self {
        // A tunnel must not show through its hill.
        let is_structure = material.paving.part >= RoadPart::Structures as u32;
        Self { depth_bias: if is_structure { 0 } else { ROAD_DEPTH_BIAS } }
    }
}

impl Material for RoadMaterial {
    shaded_by!("road.wgsl");

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        cull_back_faces(descriptor, key.mesh_key);
        if let Some(depth) = &mut descriptor.depth_stencil {
            depth.bias.constant = key.bind_group_data.depth_bias;
        }
        Ok(())
    }
}

#[derive(ShaderType, Clone, Copy, Default, PartialEq)]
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
            color: linear(if part == RoadPart::Rails { STEEL } else { description.color }),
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

    /// `None` for a path that is not drawn by `road.wgsl`, whose parts go on from those of a road.
    pub fn of_barrier(path: &OffsetPath) -> Option<Self> {
        let part = match path.style {
            PathStyle::GuardRail => RoadPart::Rails as u32,
            PathStyle::Fence => RoadPart::Rails as u32 + 1,
            PathStyle::StoneWall => RoadPart::Rails as u32 + 2,
            PathStyle::Plain | PathStyle::Hidden => return None,
        };
        Some(Self { color: linear(path.color), part, ..default() })
    }

    pub fn material(self, grain: &Handle<Image>) -> RoadMaterial {
        RoadMaterial { paving: self, grain: grain.clone() }
    }
}

pub fn sides_material(rock: Rgb) -> StandardMaterial {
    StandardMaterial { base_color: LinearRgba::from_vec3(linear(rock) * Vec3::new(0.5, 0.43, 0.36)).into(), ..matt() }
}

pub fn path_material(color: Rgb) -> StandardMaterial {
    StandardMaterial { base_color: color.into(), depth_bias: PATH_DEPTH_BIAS, ..matt() }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct WaterMaterial {
    /// Where it is deep.
    #[uniform(100)]
    color: Vec4,
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
}

impl Material for WaterMaterial {
    shaded_by!("water.wgsl");

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        cull_back_faces(descriptor, key.mesh_key);
        Ok(())
    }
}

pub fn water_material(color: Rgb, grain: &Handle<Image>) -> WaterMaterial {
    WaterMaterial { color: linear(color).extend(1.0), grain: grain.clone() }
}
