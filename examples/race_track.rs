//! A car laps a banked circuit between its barriers, with the camera behind it.

use bevy::prelude::*;
use bevy_landform::prelude::*;

/// In metres a second.
const SPEED: f64 = 30.0;

#[derive(Component)]
struct Car {
    track: Entity,
}

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).add_systems(Update, drive).run();
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    let points = [[0.0, -300.0], [250.0, -280.0], [330.0, -120.0], [170.0, -10.0], [260.0, 220.0], [0.0, 300.0], [-120.0, 80.0], [-330.0, 20.0], [-280.0, -250.0]];
    let land = commands.spawn(Terrain::fractal([[190, 120, 220], [70, 45, 60], [110, 30, 140]]).size(1600.0)).id();
    let track = commands.spawn((Road::through(points).closed().preset(RoadPreset::RaceTrack), ChildOf(land))).id();
    for offset in [-10.0, 10.0] {
        commands.spawn((OffsetPath::new(offset).height(0.8), ChildOf(track)));
    }

    let body = Cuboid::new(1.9, 0.7, 4.3).mesh().build().translated_by(Vec3::Y * 0.55);
    let camera = (Sky::default().visibility(8000.0), Transform::from_xyz(0.0, 4.0, 13.0).looking_at(Vec3::Y * 2.0, Vec3::Y));
    commands.spawn((Car { track }, Mesh3d(meshes.add(body)), MeshMaterial3d(materials.add(Color::srgb(0.8, 0.08, 0.05))), children![camera]));
}

fn drive(mut cars: Query<(&Car, &mut Transform)>, roads: Roads, time: Res<Time>) {
    for (car, mut transform) in &mut cars {
        if let Some(pose) = roads.pose_at(car.track, SPEED * time.elapsed_secs_f64(), Lane::Center) {
            *transform = pose.transform();
        }
    }
}
