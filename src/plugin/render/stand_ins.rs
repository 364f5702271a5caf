//! A camera and a sun for an app that has none yet, so that the first lines of code show something.

use bevy::math::bounding::BoundingVolume;
use bevy::prelude::*;

use super::Sky;
use crate::plugin::Ground;

/// Says that stand-ins are wanted.
#[derive(Resource)]
pub struct StandIns;

#[derive(Component)]
pub(super) struct StandIn;

type AnyLight = Or<(With<DirectionalLight>, With<PointLight>, With<SpotLight>)>;

pub(super) fn supply(
    ground: Ground,
    stand_ins: Query<Entity, With<StandIn>>,
    cameras: Query<(), With<Camera>>,
    lights: Query<(), AnyLight>,
    mut commands: Commands,
) {
    for stand_in in stand_ins.iter().filter(|stand_in| {
        (cameras.contains(*stand_in) && cameras.count() > 1) || (lights.contains(*stand_in) && lights.count() > 1)
    }) {
        commands.entity(stand_in).despawn();
    }
    let Some(bounds) = (cameras.is_empty() || lights.is_empty()).then(|| ground.bounds()).flatten() else { return };
    let size = 2.0 * bounds.half_size().max_element();
    if lights.is_empty() {
        commands.spawn((StandIn, Name::new("Stand-in sun"), Sky::sun(2.5 * size)));
    }
    if cameras.is_empty() {
        let center = Vec3::from(bounds.center());
        commands.spawn((
            (StandIn, Name::new("Stand-in camera")),
            Camera { order: isize::MIN, ..default() },
            Projection::from(PerspectiveProjection { near: size / 1000.0, far: 100.0 * size, ..default() }),
            Sky::default().visibility(12.0 * size),
            Transform::from_translation(center + Vec3::new(0.36, 0.56, 1.06) * size)
                .looking_at(center - Vec3::Y * 0.17 * size, Dir3::Y),
        ));
    }
}
