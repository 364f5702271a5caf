//! Flies over 65 km of mountains with a sample every metre. The arrow keys steer, climb and dive.
//!
//! The camera stays over the origin and the land moves under it, so that nothing shakes however far it goes.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;
use bevy_landform::prelude::*;

const SIZE: f64 = 65_536.0;
/// In metres a second.
const SPEED: f64 = 100.0;

#[derive(Resource)]
struct Flight {
    /// On the map.
    position: DVec2,
    heading: DVec2,
    clearance: f32,
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, LandformPlugin::default()))
        .insert_resource(Flight { position: DVec2::new(2000.0, -26_000.0), heading: DVec2::Y, clearance: 150.0 })
        .add_systems(Startup, setup)
        .add_systems(Update, (steer, fly).chain())
        .run();
}

fn setup(mut commands: Commands) {
    let heights = [
        [2600, 3400, 2200, 3900, 3000, 1800, 2500, 3300, 2700],
        [1500, 2900, 900, 2400, 3600, 1100, 1900, 3700, 2000],
        [3100, 1300, 700, 1900, 2800, 800, 2900, 2400, 3200],
        [2400, 3300, 1600, 600, 1500, 700, 3400, 1700, 2600],
        [3500, 2100, 2700, 1400, 500, 1300, 2200, 3100, 1500],
        [1900, 3200, 1200, 2500, 450, 2600, 900, 2000, 2900],
        [2800, 1700, 3000, 1100, 380, 1000, 2700, 1400, 2100],
        [1400, 2500, 1600, 2000, 900, 300, 1200, 2300, 1300],
        [2200, 1200, 2400, 1000, 1700, 600, 200, 900, 1800],
    ];
    commands.spawn(Terrain::landscape(heights).size(SIZE).streamed(1.0));
    commands.spawn((Camera3d::default(), Sky::default().visibility(120_000.0), Transform::from_xyz(0.0, 1800.0, 0.0)));
    commands.spawn(Sky::sun(8000.0));
}

fn steer(mut flight: ResMut<Flight>, keys: Res<ButtonInput<KeyCode>>, time: Res<Time>) {
    let axis = |less, more| (f32::from(keys.pressed(more)) - f32::from(keys.pressed(less))) * time.delta_secs();
    let mut turn = f64::from(axis(KeyCode::ArrowRight, KeyCode::ArrowLeft));
    let is_near_an_edge = flight.position.abs().max_element() > 0.45 * SIZE;
    if is_near_an_edge && flight.heading.dot(flight.position) > 0.0 {
        turn = 0.3 * time.delta_secs_f64();
    }
    flight.heading = DVec2::from_angle(turn).rotate(flight.heading);
    flight.clearance = (flight.clearance * axis(KeyCode::ArrowDown, KeyCode::ArrowUp).exp()).clamp(10.0, 5000.0);
}

fn fly(
    mut flight: ResMut<Flight>,
    mut land: Single<&mut Transform, With<Terrain>>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Terrain>)>,
    ground: Ground,
    time: Res<Time>,
) {
    let step = flight.heading * SPEED * time.delta_secs_f64();
    flight.position += step;
    // The land moves in whole metres, which f32 holds exactly, and the camera makes up the rest.
    let local = DVec3::new(flight.position.x, 0.0, -flight.position.y);
    land.translation = -local.round().as_vec3();
    let rest = (local - local.round()).as_vec3();

    let forward = Vec2::new(flight.heading.x as f32, -flight.heading.y as f32);
    let ahead = [0.0, 150.0, 300.0].map(|distance| ground.height_at(forward * distance));
    let mut height = camera.translation.y;
    if let Some(highest) = ahead.into_iter().flatten().reduce(f32::max) {
        height.smooth_nudge(&(highest + flight.clearance), 1.5, time.delta_secs());
    }
    **camera =
        Transform::from_translation(rest.with_y(height)).looking_to(Vec3::new(forward.x, -0.15, forward.y), Dir3::Y);
}
