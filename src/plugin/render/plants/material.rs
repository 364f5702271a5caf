use bevy::ecs::system::SystemParam;
use bevy::material::OpaqueRendererMethod;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey, MeshPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

use super::mesh::{CORNER, NORMAL, PICTURE, TINT};
use crate::plugin::LandformSettings;
use crate::terrain::TileChoice;

const SHADER: &str = "embedded://bevy_landform/plugin/render/shaders/plant.wgsl";
/// A stronger wind would move plants out of their bounds.
const STRONGEST_WIND: f32 = 20.0;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct PlantMaterial {
    /// The wind's X and Z, and the distance at which ground cover has shrunk to nothing.
    #[uniform(100)]
    weather: Vec4,
    #[texture(103, dimension = "2d_array")]
    #[sampler(104)]
    pictures: Handle<Image>,
}

impl Material for PlantMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn deferred_fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn opaque_render_method(&self) -> OpaqueRendererMethod {
        OpaqueRendererMethod::Auto
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Mask(0.5)
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let attributes = [Mesh::ATTRIBUTE_POSITION, NORMAL, PICTURE, TINT, CORNER];
        let located: Vec<_> = attributes.iter().zip(0..).map(|(own, place)| own.at_shader_location(place)).collect();
        descriptor.vertex.buffers = vec![layout.0.get_layout(&located)?];
        descriptor.primitive.cull_mode = None;

        // These put the fields that the shader fills into Bevy's `VertexOutput`.
        let mut definitions = vec!["VERTEX_UVS_A".into(), "VERTEX_UVS_B".into(), "VERTEX_COLORS".into()];
        let is_defined = |name: &str| descriptor.vertex.shader_defs.contains(&name.into());
        if is_defined("PREPASS_PIPELINE") && !is_defined("DEFERRED_PREPASS") {
            definitions.push("UNLIT".into());
        }
        let prepasses =
            MeshPipelineKey::DEPTH_PREPASS | MeshPipelineKey::NORMAL_PREPASS | MeshPipelineKey::MOTION_VECTOR_PREPASS;
        // A prepass has written hard edges already.
        if descriptor.multisample.count > 1 && !key.mesh_key.intersects(prepasses) {
            descriptor.multisample.alpha_to_coverage_enabled = true;
            definitions.push("SOFT_EDGES".into());
        }
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader_defs.extend(definitions.iter().cloned());
        }
        descriptor.vertex.shader_defs.extend(definitions);
        Ok(())
    }
}

/// The one material that all plants share. It is made when the first is shown.
#[derive(SystemParam)]
pub struct PlantMaterials<'w, 's> {
    shared: Local<'s, Option<Handle<PlantMaterial>>>,
    materials: ResMut<'w, Assets<PlantMaterial>>,
    images: ResMut<'w, Assets<Image>>,
    settings: Res<'w, LandformSettings>,
}

impl PlantMaterials<'_, '_> {
    pub fn shared(&mut self, anisotropy: u16) -> Handle<PlantMaterial> {
        let weather = self.weather();
        let make = || {
            let pictures = self.images.add(super::pictures::image(anisotropy));
            self.materials.add(PlantMaterial { weather, pictures })
        };
        self.shared.get_or_insert_with(make).clone()
    }

    pub fn follow_settings(&mut self) {
        let weather = self.weather();
        if let Some(mut material) = self.shared.as_ref().and_then(|handle| self.materials.get_mut(handle))
            && material.weather != weather
        {
            material.weather = weather;
        }
    }

    fn weather(&self) -> Vec4 {
        let wind = Some(self.settings.wind.clamp_length_max(STRONGEST_WIND)).filter(|wind| wind.is_finite());
        let reach = TileChoice::GROUND_COVER_REACH * self.settings.usable_vegetation_range();
        wind.unwrap_or_default().extend(reach as f32).extend(0.0)
    }
}
