//! A cube, a tetrahedron and a rock (left), smoothed through their own vertices by distance over the surface
//! (middle), and by straight-line distance (right), which leaves their edges.

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy_landform::prelude::*;
use bevy_landform::surface::{Metric, SurfaceBasis};

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    let shapes = [
        Cuboid::from_length(1.1).into(),
        Mesh::from(Tetrahedron::default()).scaled_by(Vec3::splat(1.2)).rotated_by(Quat::from_rotation_y(1.5)),
        rock()?,
    ];
    for (shape, y) in shapes.into_iter().zip([2.1, 0.0, -2.1]) {
        let coarse = meshes.add(shape);
        let place =
            |x: f32| Transform::from_xyz(x, y, 0.0).with_rotation(Quat::from_euler(EulerRot::XYZ, 0.45, 0.55, 0.0));
        let mut paint = |hue: f32| MeshMaterial3d(materials.add(Color::hsl(hue, 0.45, 0.6)));
        commands.spawn((Mesh3d(coarse.clone()), paint(40.0), place(-3.0)));
        commands.spawn((Smoothed::new(coarse.clone()), paint(150.0), place(0.0)));
        commands.spawn((
            Smoothed::new(coarse).basis(SurfaceBasis::default().metric(Metric::Straight)),
            paint(215.0),
            place(3.0),
        ));
    }
    let scaling_mode = ScalingMode::AutoMin { min_width: 9.0, min_height: 6.6 };
    let lens = OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() };
    commands.spawn((Camera3d::default(), Projection::from(lens), Transform::from_xyz(0.0, 0.0, 10.0)));
    commands.spawn((
        DirectionalLight { illuminance: 4000.0, ..default() },
        Transform::from_xyz(-2.0, 3.0, 3.0).looking_at(Vec3::ZERO, Dir3::Y),
    ));
    Ok(())
}

fn rock() -> Result<Mesh> {
    let mut rock = Sphere::new(0.8).mesh().ico(1)?;
    let round = rock.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|values| values.as_float3()).ok_or("no positions")?;
    let dented = |point: Vec3| point * vec3(1.3, 0.9, 1.0) * (1.0 + 0.08 * point.dot(vec3(17.0, 31.0, 23.0)).sin());
    let positions: Vec<Vec3> = round.iter().map(|point| dented(Vec3::from(*point))).collect();
    rock.insert_attribute(Mesh::ATTRIBUTE_POSITION, positions);
    Ok(rock.with_duplicated_vertices().with_computed_flat_normals())
}
