//! A car laps a banked circuit between its barriers, with the camera behind it.

use bevy::prelude::*;
use bevy_landform::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    let points = [
        [0.0, -300.0],
        [250.0, -280.0],
        [330.0, -120.0],
        [170.0, -10.0],
        [260.0, 220.0],
        [0.0, 300.0],
        [-120.0, 80.0],
        [-330.0, 20.0],
        [-280.0, -250.0],
    ];
    let land = commands.spawn(Terrain::fractal([[190, 120, 220], [70, 45, 60], [110, 30, 140]]).size(1600.0)).id();
    let track = commands.spawn((Road::through(points).closed().preset(RoadPreset::RaceTrack), ChildOf(land))).id();
    for offset in [-9.0, 9.0] {
        commands.spawn((OffsetPath::new(offset).height(0.8), ChildOf(track)));
    }

    let mut part = |size: Vec3, center: Vec3, color: Color| {
        (
            Mesh3d(meshes.add(Cuboid::from_size(size))),
            MeshMaterial3d(materials.add(color)),
            Transform::from_translation(center),
        )
    };
    let body = part(vec3(1.9, 0.55, 4.3), vec3(0.0, 0.5, 0.0), Color::srgb(0.8, 0.08, 0.05));
    let cabin = part(vec3(1.5, 0.45, 1.9), vec3(0.0, 1.0, 0.2), Color::srgb(0.08, 0.1, 0.14));
    let wheels = part(vec3(2.0, 0.6, 3.2), vec3(0.0, 0.3, 0.0), Color::BLACK);
    let camera =
        (Sky::default().visibility(8000.0), Transform::from_xyz(0.0, 4.0, 13.0).looking_at(Vec3::Y * 2.0, Vec3::Y));
    commands.spawn((
        Follower::new(track, Lane::Center, 30.0),
        Visibility::default(),
        children![body, cabin, wheels, camera],
    ));
}
