//! Mountains through nine control heights, with a road cut into them.

use bevy::prelude::*;
use bevy_landform::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands) {
    let heights = [[420, 300, 480], [150, 90, 170], [40, 10, 120]];
    let points = [[-600.0, -600.0], [300.0, -650.0], [550.0, -100.0], [-300.0, 50.0]];

    let land = commands.spawn(Terrain::fractal(heights).size(2000.0)).id();
    commands.spawn((Road::through(points).closed().width(9.0), ChildOf(land)));
}
