//! A daytime sky, its light and its haze.

use std::any::TypeId;

use bevy::asset::uuid_handle;
use bevy::camera::Exposure;
use bevy::camera::visibility::{NoFrustumCulling, RenderLayers, VisibleEntities};
use bevy::light::{CascadeShadowConfigBuilder, NotShadowCaster};
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::picking::Pickable;
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;

use super::Wardrobe;
use crate::plugin::generated::generated;

const HORIZON: LinearRgba = LinearRgba::rgb(0.74, 1.02, 1.5);
const ZENITH: LinearRgba = LinearRgba::rgb(0.07, 0.27, 0.85);
const CLOUD: LinearRgba = LinearRgba::rgb(1.1, 1.15, 1.25);
const GROUND_BOUNCE: LinearRgba = LinearRgba::rgb(0.16, 0.18, 0.12);
const SUNLIGHT: Color = Color::srgb(1.0, 0.95, 0.86);
/// In candela a square metre. With it, shadows are about a fifth as bright as sunlit ground.
const SKYLIGHT: f32 = 850.0;
/// By this fixed name a camera's light is known for the sky's, even in a scene that was saved and loaded.
const SKYLIGHT_MAP: Handle<Image> = uuid_handle!("5d1c1f0e-7a39-4c56-9b1e-3f6a8c2d4e71");

/// Gives a 3D camera a blue sky with clouds, the light of that sky, and haze.
///
/// It supplies the camera's `DistanceFog` and `EnvironmentMapLight`, unless the game gives its own. Only this camera
/// sees it, as brightly as its `Exposure` says. The sun is drawn where the first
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
    /// Its colours are those seen at Bevy's default exposure.
    #[uniform(0)]
    default_exposure: f32,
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

/// The sheet across one camera's view on which its sky is drawn.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct Backdrop {
    clouds: f32,
}

/// What a camera's fog was made from. While the fog still matches it, it is the sky's to change or take away.
#[derive(Component, Reflect, Clone, Copy, PartialEq)]
#[reflect(Component)]
pub(super) struct Haze {
    visibility: f32,
    brightness: f32,
}

impl Haze {
    fn new(sky: &Sky, exposure: Option<&Exposure>) -> Self {
        // Bevy exposes lit surfaces, but takes the colour of fog as it is.
        let brightness = exposure.map_or(1.0, |exposure| exposure.exposure() / Exposure::default().exposure());
        Self { visibility: sky.visibility.max(1e-3), brightness: brightness.max(0.0) }
    }

    fn fog(self) -> DistanceFog {
        let color = LinearRgba::from_vec3(HORIZON.to_vec3() * self.brightness).into();
        DistanceFog { color, falloff: FogFalloff::from_visibility_squared(self.visibility), ..default() }
    }

    fn made(self, fog: &DistanceFog) -> bool {
        self.fog().reflect_partial_eq(fog) == Some(true)
    }
}

pub(super) fn add_skylight_map(images: &mut Assets<Image>) {
    let top = ZENITH.mix(&CLOUD, 0.55);
    let side = HORIZON.mix(&GROUND_BOUNCE, 0.55);
    let gradient = EnvironmentMapLight::hemispherical_gradient(images, top, side, GROUND_BOUNCE);
    if let Some(image) = images.get(&gradient.diffuse_map).cloned() {
        // Only an index can be out of date, and this is a UUID.
        _ = images.insert(&SKYLIGHT_MAP, image);
    }
}

type LitCamera = (
    Entity,
    Option<&'static Sky>,
    Option<&'static Exposure>,
    Option<&'static Haze>,
    Option<&'static DistanceFog>,
    Option<&'static EnvironmentMapLight>,
);
type HasOrHadSky = Or<(With<Sky>, With<Haze>)>;

pub(super) fn supply_fog_and_light(cameras: Query<LitCamera, HasOrHadSky>, mut commands: Commands) {
    for (camera, sky, exposure, haze, fog, light) in &cameras {
        let mut camera = commands.entity(camera);
        let has_sky_fog = haze.zip(fog).is_some_and(|(haze, fog)| haze.made(fog));
        let Some(sky) = sky else {
            camera.try_remove::<Haze>();
            if has_sky_fog {
                camera.try_remove::<DistanceFog>();
            }
            if light.is_some_and(|light| light.diffuse_map == SKYLIGHT_MAP) {
                camera.try_remove::<EnvironmentMapLight>();
            }
            continue;
        };
        // What the game removes stays away until the sky changes.
        let wanted = Haze::new(sky, exposure);
        if haze == Some(&wanted) {
            continue;
        }
        camera.try_insert(wanted);
        if has_sky_fog || fog.is_none() {
            camera.try_insert(wanted.fog());
        }
        camera.try_insert_if_new(EnvironmentMapLight {
            diffuse_map: SKYLIGHT_MAP,
            specular_map: SKYLIGHT_MAP,
            intensity: SKYLIGHT,
            ..default()
        });
    }
}

pub(super) fn spawn_backdrops(
    skies: Query<(Entity, &Sky, Option<&RenderLayers>)>,
    backdrops: Query<(Entity, &Backdrop, &ChildOf, &RenderLayers)>,
    wardrobe: Res<Wardrobe>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<SkyMaterial>>,
    mut commands: Commands,
) {
    let mut served = Vec::new();
    for (entity, backdrop, camera, layers) in &backdrops {
        match skies.get(camera.parent()) {
            Ok((camera, sky, seen))
                if sky.clouds.to_bits() == backdrop.clouds.to_bits() && seen.unwrap_or_default() == layers =>
            {
                served.push(camera);
            }
            _ => commands.entity(entity).try_despawn(),
        }
    }
    for (camera, sky, layers) in skies.iter().filter(|(camera, ..)| !served.contains(camera)) {
        let material = SkyMaterial {
            horizon: HORIZON,
            zenith: ZENITH,
            clouds: sky.clouds,
            default_exposure: Exposure::default().exposure(),
            grain: wardrobe.grain.clone(),
        };
        commands.spawn((
            (Backdrop { clouds: sky.clouds }, generated(), ChildOf(camera), layers.cloned().unwrap_or_default()),
            Mesh3d(meshes.add(Rectangle::new(2.0, 2.0))),
            MeshMaterial3d(materials.add(material)),
            (NoFrustumCulling, NotShadowCaster, Pickable::IGNORE),
        ));
    }
}

/// Render layers are the game's, so a backdrop is kept to its own camera by taking it off the others' lists.
pub(super) fn hide_backdrops_from_other_cameras(
    backdrops: Query<(Entity, &ChildOf), With<Backdrop>>,
    mut cameras: Query<(Entity, &mut VisibleEntities), With<Camera>>,
) {
    for (camera, mut visible) in &mut cameras {
        for (backdrop, _) in backdrops.iter().filter(|(_, owner)| owner.parent() != camera) {
            visible.get_mut(TypeId::of::<Mesh3d>()).retain(|entity| *entity != backdrop);
        }
    }
}
