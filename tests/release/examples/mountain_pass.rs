//! A mountain road with bridges, tunnels and a junction, none of them placed by hand.

use bevy::prelude::*;
use bevy_landform::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    let heights = [[520, 330, 560], [300, 140, 380], [200, 30, 240]];
    let land = commands.spawn(Terrain::fractal(heights).size(2400.0).seed(3).resolution(1025)).id();

    // Held to a gentle grade, the road bridges the gullies and tunnels through the spurs.
    let points = [
        [-1150.0, -350.0],
        [-800.0, -50.0],
        [-650.0, 400.0],
        [-300.0, 560.0],
        [100.0, 480.0],
        [500.0, 380.0],
        [760.0, 50.0],
        [1150.0, -500.0],
    ];
    let pass = commands.spawn((Road::through(points).max_grade(0.05), ChildOf(land))).id();
    let descent = Road::through([points[4], [60.0, 380.0], [-90.0, 250.0], [-40.0, 0.0], [200.0, -120.0]])
        .width(6.0)
        .max_grade(0.16);
    let descent = commands.spawn((descent, ChildOf(land))).id();

    let post = (Mesh3d(meshes.add(Cuboid::new(0.15, 2.0, 0.15))), MeshMaterial3d(materials.add(Color::WHITE)));
    commands.spawn((Props::new(15.0, Lane::RightEdge(0.6), post), ChildOf(pass)));

    let van = (
        Mesh3d(meshes.add(Cuboid::new(2.0, 1.8, 4.6))),
        MeshMaterial3d(materials.add(Color::srgb(0.9, 0.6, 0.05))),
        Transform::from_xyz(0.0, 1.1, 0.0),
    );
    let camera =
        (Sky::default().visibility(12_000.0), Transform::from_xyz(0.0, 3.4, 14.0).looking_at(Vec3::Y * 2.5, Vec3::Y));
    let route = Follower::along([Leg::new(pass, 1), Leg::new(descent, 1)], 25.0).repeat();
    commands.spawn((route, Visibility::default(), children![van, camera]));
}
