//! Shows the heights and points that the user gave.

use bevy::color::palettes::css::{GOLD, ORANGE_RED};
use bevy::math::bounding::BoundingVolume;
use bevy::prelude::*;

use crate::plugin::{BuiltGround, Ground, Roads};
use crate::road::Lane;

/// More would hide the land, and slow the frame.
const MOST_MARKERS: usize = 1000;

pub(super) fn draw(terrains: Query<(Entity, &BuiltGround)>, ground: Ground, roads: Roads, mut gizmos: Gizmos) {
    let height = ground.bounds().map_or(2.0, |bounds| 0.03 * bounds.half_size().max_element());
    let mut flag = |foot: Vec3, color: Srgba| {
        gizmos.line(foot, foot + Vec3::Y * height, color);
        gizmos.sphere(foot + Vec3::Y * height, 0.12 * height, color).resolution(8);
    };
    for (terrain, built) in &terrains {
        thinned(built.terrain().pins())
            .filter_map(|pin| ground.to_world(terrain, *pin))
            .for_each(|pin| flag(pin, ORANGE_RED));
    }
    for road in roads.iter() {
        let distances = roads.get(road).map_or(&[][..], |road| road.plan().waypoint_distances());
        thinned(distances)
            .filter_map(|distance| roads.pose_at(road, *distance, Lane::Center))
            .for_each(|pose| flag(pose.position, GOLD));
    }
}

fn thinned<T>(all: &[T]) -> impl Iterator<Item = &T> {
    all.iter().step_by(all.len().div_ceil(MOST_MARKERS).max(1))
}
