//! Lets pointers pick terrains, by ray casts rather than by their meshes.

use bevy::camera::visibility::RenderLayers;
use bevy::picking::Pickable;
use bevy::picking::backend::ray::RayMap;
use bevy::picking::backend::{HitData, PointerHits};
use bevy::prelude::*;

use crate::plugin::{Ground, LaidGround};

type Target = (Entity, &'static InheritedVisibility, Option<&'static Pickable>, Option<&'static RenderLayers>);

pub(super) fn pick_ground(
    rays: Res<RayMap>,
    cameras: Query<(&Camera, Option<&RenderLayers>)>,
    terrains: Query<Target, With<LaidGround>>,
    ground: Ground,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, ray) in rays.iter() {
        let Ok((camera, seen_layers)) = cameras.get(id.camera) else { continue };
        let picks: Vec<(Entity, HitData)> = terrains
            .iter()
            .filter(|(_, visible, pickable, layers)| {
                visible.get()
                    && *pickable != Some(&Pickable::IGNORE)
                    && seen_layers.unwrap_or_default().intersects(layers.unwrap_or_default())
            })
            .filter_map(|(terrain, ..)| ground.raycast_on(terrain, *ray))
            .map(|hit| {
                (
                    hit.point.terrain,
                    HitData::new(id.camera, hit.distance, Some(hit.point.position), Some(*hit.point.normal)),
                )
            })
            .collect();
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
