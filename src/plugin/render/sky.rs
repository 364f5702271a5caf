//! A daytime sky, its light and its haze.

use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::light::{CascadeShadowConfigBuilder, NotShadowCaster};
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::picking::Pickable;
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

use super::Wardrobe;

const HORIZON: LinearRgba = LinearRgba::rgb(0.74, 1.02, 1.5);
const ZENITH: LinearRgba = LinearRgba::rgb(0.07, 0.27, 0.85);
const CLOUD: LinearRgba = LinearRgba::rgb(1.1, 1.15, 1.25);
const GROUND_BOUNCE: LinearRgba = LinearRgba::rgb(0.16, 0.18, 0.12);
const SUNLIGHT: Color = Color::srgb(1.0, 0.95, 0.86);

/// Gives a 3D camera a blue sky with clouds, the light of that sky, and haze.
///
/// It sets the camera's `DistanceFog` and `EnvironmentMapLight`. The sun is drawn where the first
/// directional light is: [`Sky::sun`] makes one.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
#[require(Camera3d)]
#[non_exhaustive]
pub struct Sky {
    /// The distance in world units at which haze hides nineteen twentieths of what lies there. Default 25,000.
    pub visibility: f32,
    /// How much of it is cloud, from 0 to 1. Default 0.4.
    pub clouds: f32,
}

impl Default for Sky {
    fn default() -> Self {
        Self { visibility: 25_000.0, clouds: 0.4 }
    }
}

impl Sky {
    /// Sets how far one can see.
    pub fn visibility(mut self, distance: f32) -> Self {
        self.visibility = distance;
        self
    }

    /// Sets how much of it is cloud.
    pub fn clouds(mut self, share: f32) -> Self {
        self.clouds = share;
        self
    }

    /// An afternoon sun whose shadows reach as far as `shadow_reach` from a camera.
    pub fn sun(shadow_reach: f32) -> impl Bundle {
        let reach = if shadow_reach.is_finite() { shadow_reach.max(1.0) } else { 1.0 };
        (
            DirectionalLight {
                color: SUNLIGHT,
                illuminance: 9500.0,
                shadow_maps_enabled: true,
                shadow_normal_bias: 2.6,
                ..default()
            },
            CascadeShadowConfigBuilder {
                minimum_distance: 0.0,
                first_cascade_far_bound: reach / 100.0,
                maximum_distance: reach,
                ..default()
            }
            .build(),
            Transform::default().looking_to(Vec3::new(0.78, -0.52, -0.34), Dir3::Y),
        )
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub(super) struct SkyMaterial {
    #[uniform(0)]
    horizon: LinearRgba,
    #[uniform(0)]
    zenith: LinearRgba,
    #[uniform(0)]
    clouds: f32,
    #[texture(101)]
    #[sampler(102)]
    grain: Handle<Image>,
}

impl Material for SkyMaterial {
    fn vertex_shader() -> ShaderRef {
        Self::fragment_shader()
    }

    fn fragment_shader() -> ShaderRef {
        "embedded://bevy_landform/plugin/render/shaders/sky.wgsl".into()
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.primitive.cull_mode = None;
        Ok(())
    }
}

/// The sheet across a camera's view on which its sky is drawn.
#[derive(Component)]
pub(super) struct Backdrop;

#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct SkyAssets<'w> {
    wardrobe: Res<'w, Wardrobe>,
    meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<SkyMaterial>>,
}

pub(super) fn raise_skies(
    skies: Query<(Entity, Ref<Sky>, Option<&RenderLayers>)>,
    backdrops: Query<(Entity, &ChildOf), With<Backdrop>>,
    mut assets: SkyAssets,
    mut commands: Commands,
) {
    for (backdrop, camera) in &backdrops {
        if skies.get(camera.parent()).ok().is_none_or(|(_, sky, _)| sky.is_changed()) {
            commands.entity(backdrop).despawn();
            commands.entity(camera.parent()).try_remove::<(DistanceFog, EnvironmentMapLight)>();
        }
    }
    for (camera, sky, layers) in skies.iter().filter(|(_, sky, _)| sky.is_changed()) {
        let material =
            SkyMaterial { horizon: HORIZON, zenith: ZENITH, clouds: sky.clouds, grain: assets.wardrobe.grain.clone() };
        let light = EnvironmentMapLight::hemispherical_gradient(
            &mut assets.images,
            ZENITH.mix(&CLOUD, 0.55),
            HORIZON.mix(&GROUND_BOUNCE, 0.55),
            GROUND_BOUNCE,
        );
        commands.entity(camera).insert((
            DistanceFog {
                color: HORIZON.into(),
                falloff: FogFalloff::from_visibility_squared(sky.visibility.max(1e-3)),
                ..default()
            },
            EnvironmentMapLight { intensity: 850.0, ..light },
        ));
        commands.spawn((
            (Backdrop, ChildOf(camera), layers.cloned().unwrap_or_default()),
            Mesh3d(assets.meshes.add(Rectangle::new(2.0, 2.0))),
            MeshMaterial3d(assets.materials.add(material)),
            (NoFrustumCulling, NotShadowCaster, Pickable::IGNORE),
        ));
    }
}
