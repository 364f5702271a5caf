//! A game that loads a level and flies round it. F1 opens the editor over it, and gives the camera back.

use bevy::prelude::*;
use bevy_landform::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, LandformPlugin::default(), EditorPlugin::default().open(false)))
        .add_systems(Startup, setup)
        .add_systems(Update, circle.run_if(|editor: Res<Editor>| !editor.open))
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(LevelRoot(assets.load("hills.landform.ron")));
    commands.spawn((Sky::default(), Transform::from_xyz(0.0, 1300.0, 3200.0).looking_at(Vec3::ZERO, Dir3::Y)));
}

fn circle(mut camera: Single<&mut Transform, With<Camera3d>>, time: Res<Time>) {
    camera.rotate_around(Vec3::ZERO, Quat::from_rotation_y(0.05 * time.delta_secs()));
}
