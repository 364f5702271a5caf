//! The eyes that levels of detail follow.

#[cfg(feature = "render")]
use bevy::camera::visibility::RenderLayers;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::space::MapSpace;
use crate::terrain::{Lens, Viewer};

/// Makes terrain meshes fine near this entity, as every active 3D camera does that sees its
/// `RenderLayers`.
///
/// Put one where a camera is about to jump to, or on a server's players.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
#[require(Transform)]
#[non_exhaustive]
pub struct TerrainViewer {
    /// The height of the picture that it stands for. Default 1080.
    pub pixels: f32,
    /// That picture's vertical field of view, in radians. Default π/4.
    pub field_of_view: f32,
}

impl Default for TerrainViewer {
    fn default() -> Self {
        Self { pixels: 1080.0, field_of_view: std::f32::consts::FRAC_PI_4 }
    }
}

impl TerrainViewer {
    /// For a picture this many pixels high, with this vertical field of view in radians.
    pub fn new(pixels: f32, field_of_view: f32) -> Self {
        Self { pixels, field_of_view }
    }
}

#[derive(SystemParam)]
pub(super) struct Viewers<'w, 's> {
    marked: Query<'w, 's, (&'static TerrainViewer, &'static GlobalTransform)>,
    #[cfg(feature = "render")]
    cameras: Query<'w, 's, (Entity, &'static Camera, &'static Projection, &'static GlobalTransform), With<Camera3d>>,
    #[cfg(feature = "render")]
    layers: Query<'w, 's, &'static RenderLayers>,
}

impl Viewers<'_, '_> {
    /// The active 3D cameras that share a render layer with a terrain.
    #[cfg(feature = "render")]
    pub fn cameras_of(&self, terrain: Entity) -> impl Iterator<Item = (Lens, &GlobalTransform)> {
        let layers = |entity: Entity| self.layers.get(entity).unwrap_or_default();
        self.cameras
            .iter()
            .filter(move |(entity, camera, ..)| camera.is_active && layers(*entity).intersects(layers(terrain)))
            .map(|(_, camera, projection, eye)| (lens(camera, projection), eye))
    }

    #[cfg(not(feature = "render"))]
    fn cameras_of(&self, _: Entity) -> impl Iterator<Item = (Lens, &GlobalTransform)> {
        std::iter::empty()
    }

    /// Every viewer of a terrain that lies in `space`.
    pub fn of(&self, terrain: Entity, space: MapSpace) -> Vec<Viewer> {
        let marked = self
            .marked
            .iter()
            .map(|(marked, eye)| (Lens::perspective(marked.pixels.into(), marked.field_of_view.into()), eye));
        let viewers = marked.chain(self.cameras_of(terrain)).map(|(lens, eye)| {
            let mut viewer = Viewer::new(space.point_to_map(eye.translation()), lens);
            viewer.scale = space.scale();
            viewer
        });
        let is_finite = |viewer: &Viewer| {
            viewer.position.is_finite()
                && matches!(viewer.lens, Lens::Perspective(pixels) | Lens::Orthographic(pixels) if pixels.is_finite())
        };
        viewers.filter(is_finite).collect()
    }
}

#[cfg(feature = "render")]
fn lens(camera: &Camera, projection: &Projection) -> Lens {
    let pixels = camera.physical_viewport_size().map_or(1080, |size| size.y);
    let clip_from_view = projection.get_clip_from_view();
    let focal = f64::from(pixels) / 2.0 * f64::from(clip_from_view.y_axis.y.abs());
    if clip_from_view.w_axis.w == 1.0 { Lens::Orthographic(focal) } else { Lens::Perspective(focal) }
}
