//! Land through a surveyor's scattered elevations, with a stake on each.
//!
//! Give it a table of x, y and z to use that instead.

use bevy::prelude::*;
use bevy_landform::io::Input;
use bevy_landform::plugin::LaidGround;
use bevy_landform::prelude::*;
use bevy_landform::terrain::Erosion;

#[rustfmt::skip]
const SURVEY: [[f64; 3]; 16] = [
    [0.0, 0.0, 34.0], [310.0, 20.0, 12.0], [590.0, 10.0, 3.0], [800.0, 40.0, 28.0],
    [40.0, 260.0, 71.0], [250.0, 210.0, 40.0], [480.0, 250.0, 2.0], [760.0, 290.0, 52.0],
    [20.0, 520.0, 66.0], [190.0, 470.0, 118.0], [450.0, 500.0, 37.0], [690.0, 560.0, 104.0],
    [60.0, 790.0, 58.0], [330.0, 740.0, 83.0], [540.0, 800.0, 64.0], [790.0, 770.0, 76.0],
];

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands) -> Result {
    let terrain = match std::env::args().nth(1) {
        Some(path) => Terrain::samples(Input::open(path)?.samples()?.value),
        None => Terrain::samples(SURVEY).water(14.0),
    };
    // Erosion adds what the survey missed, and keeps every height that it took.
    commands.spawn(terrain.layer(Erosion::default().softness(0.2))).observe(plant_stakes);
    Ok(())
}

fn plant_stakes(
    built: On<Built>,
    terrains: Query<&LaidGround>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut commands: Commands,
) -> Result {
    let terrain = terrains.get(built.entity)?.terrain();
    let size = terrain.heights().grid().bounds().size().max_element() as f32;
    let stake = (
        Mesh3d(meshes.add(Capsule3d::new(0.003 * size, 0.05 * size))),
        MeshMaterial3d(materials.add(Color::srgb(1.0, 0.25, 0.1))),
    );
    for sample in terrain.pins() {
        commands.spawn((
            stake.clone(),
            Transform::from_translation(terrain.frame().to_local(*sample)),
            ChildOf(built.entity),
        ));
    }
    Ok(())
}
