//! Mountains and rivers through nine control heights, with a road that bridges them.

use bevy::prelude::*;
use bevy_landform::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands) {
    let heights = [[220, 120, 170], [80, 20, 130], [0, 27, 73]];
    let points = [[-770.0, -200.0], [-470.0, -430.0], [0.0, -470.0], [730.0, -400.0]];

    let land = commands.spawn(Terrain::landscape(heights).size(1600.0)).id();
    commands.spawn((Road::through(points).width(9.0), ChildOf(land)));
}
