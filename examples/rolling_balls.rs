//! Balls roll down the ground and come to rest on it. Click the ground to blast a crater.

use avian3d::prelude::*;
use bevy::prelude::*;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{Erosion, Natural};

const RADIUS: f32 = 1.2;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, PhysicsPlugins::default(), LandformPlugin::default()))
        .add_systems(Startup, setup)
        .run();
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    let bowl = Terrain::fractal([[24, 20, 26], [15, 0, 16], [12, 9, 13]]).size(120.0).resolution(257);
    let bowl = bowl.style(Natural::default().erosion(Erosion::default().softness(0.8).roughness(0.3)));
    commands.spawn((bowl.look(Look::default().snow_line(SnowLine::Never)), Solid)).observe(blast);

    let mesh = meshes.add(Sphere::new(RADIUS));
    for hue in (0..360).step_by(15).map(|degrees| degrees as f32) {
        let place = Vec2::from_angle(hue.to_radians()) * 38.0;
        commands.spawn((
            (RigidBody::Dynamic, Collider::sphere(RADIUS), AngularDamping(1.5), WaitForGround),
            (Mesh3d(mesh.clone()), MeshMaterial3d(materials.add(Color::hsl(hue, 0.85, 0.55)))),
            Transform::from_xyz(place.x, 28.0, place.y),
        ));
    }
}

fn blast(click: On<Pointer<Click>>, ground: Ground, mut terrains: Query<&mut Terrain>) {
    let spot = click.hit.position.and_then(|position| ground.to_map(click.entity, position));
    if let (Some(spot), Ok(mut terrain)) = (spot, terrains.get_mut(click.entity)) {
        terrain.layers.push(Layer::from(Stroke::lower([spot.truncate()], 7.0, 4.0)).unpinned());
    }
}
