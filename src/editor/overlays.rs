//! Has the ground's own shader draw contours, slope, its triangles or the kriging variance.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use super::derived::Derived;
use super::{Editor, Session};
use crate::Monitor;
use crate::plugin::{LaidGround, Overlay, Workload};
use crate::scatter::Method;
use crate::terrain::{BuiltTerrain, Heightfield};

const CONTOURS_IN_THE_RELIEF: f32 = 30.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Overlays {
    pub contours: bool,
    pub slope: bool,
    pub wireframe: bool,
    pub variance: bool,
    /// The standard deviation that the variance's hottest colour stands for, once it is known.
    pub largest_deviation: Option<f32>,
}

struct Heat {
    image: Option<Image>,
    largest: f32,
}

#[derive(Default)]
pub struct Variance {
    heat: Derived<Heightfield, Option<Heat>>,
    image: Option<Handle<Image>>,
}

pub fn has_variance(terrain: &BuiltTerrain) -> bool {
    terrain.surface().is_some_and(|surface| matches!(surface.method(), Method::Kriging(_)))
}

/// The next number up that is 1, 2 or 5 times a power of ten.
pub fn round_step(rough: f64) -> f64 {
    let decade = 10_f64.powf(rough.max(1e-6).log10().floor());
    [1.0, 2.0, 5.0].map(|step| step * decade).into_iter().find(|step| *step >= rough).unwrap_or(10.0 * decade)
}

pub fn contour_interval(terrain: &BuiltTerrain) -> f32 {
    round_step((terrain.range().relief() / CONTOURS_IN_THE_RELIEF).into()) as f32
}

fn heat(terrain: &BuiltTerrain, monitor: &Monitor) -> Option<Heat> {
    let map = terrain.variance_map(monitor).ok()?;
    let largest = map.as_heightfield().range().high.max(f32::MIN_POSITIVE);
    let size =
        Extent3d { width: map.grid().columns() as u32, height: map.grid().rows() as u32, depth_or_array_layers: 1 };
    let levels = map.values().iter().map(|variance| (255.0 * variance / largest) as u8).collect();
    let image = Image::new(size, TextureDimension::D2, levels, TextureFormat::R8Unorm, RenderAssetUsages::RENDER_WORLD);
    Some(Heat { image: Some(image), largest: largest.sqrt() })
}

pub fn apply(
    (editor, workload): (Res<Editor>, Res<Workload>),
    mut session: ResMut<Session>,
    grounds: Query<(Entity, &LaidGround, Option<&Overlay>)>,
    mut images: ResMut<Assets<Image>>,
    mut variance: Local<Variance>,
    mut commands: Commands,
) {
    for (entity, ground, shown) in &grounds {
        let (terrain, mut wanted) = (ground.terrain(), Overlay::default());
        if editor.open && session.root == Some(entity) {
            let overlays = &mut session.overlays;
            if !overlays.variance || !has_variance(terrain) {
                (*variance, overlays.largest_deviation) = (default(), None);
            } else if variance.heat.follow(terrain.base_heights(), &workload, || {
                let terrain = terrain.clone();
                move |monitor: &Monitor| heat(&terrain, monitor)
            }) && let Some(Some(heat)) = &mut variance.heat.value
            {
                overlays.largest_deviation = Some(heat.largest);
                variance.image = heat.image.take().map(|image| images.add(image));
            }
            let contours = if overlays.contours { contour_interval(terrain) } else { 0.0 };
            wanted = Overlay {
                contours,
                slope: overlays.slope,
                wireframe: overlays.wireframe,
                heat: variance.image.clone(),
            };
        }
        if shown.map_or(wanted != Overlay::default(), |shown| *shown != wanted) {
            commands.entity(entity).try_insert(wanted);
        }
    }
}
