//! What the plugin's systems cost a frame while it builds. It needs a graphics adapter, but no window.
//!
//! `cargo bench --all-features --profile dev --bench frames`

#[path = "support/game.rs"]
mod game;
mod support;

use std::time::Duration;

use bevy::prelude::*;
use bevy_landform::plugin::{TerrainViewer, Workload};
use bevy_landform::prelude::*;

fn main() {
    let mut app = game::app(());
    let viewer = app.world_mut().spawn((TerrainViewer::default(), Transform::from_xyz(0.0, 150.0, 0.0))).id();
    let land = app.world_mut().spawn(Terrain::preset(TerrainPreset::Alpine, 1).resolution(4097)).id();
    time_frames(&mut app, "building 4097²");
    app.world_mut().spawn((Road::through([[-1500.0, -900.0], [0.0, 0.0], [1500.0, 700.0]]), ChildOf(land)));
    time_frames(&mut app, "adding a road");
    app.world_mut().entity_mut(viewer).insert(Transform::from_xyz(1500.0, 700.0, 1500.0));
    time_frames(&mut app, "a viewer jumping 2 km");
    app.world_mut().entity_mut(land).insert(Terrain::preset(TerrainPreset::Hills, 2).resolution(4097));
    time_frames(&mut app, "replacing the whole terrain");
}

fn time_frames(app: &mut App, what: &str) {
    let mut frames = Vec::new();
    while frames.is_empty() || !app.world().resource::<Workload>().is_idle() {
        std::thread::sleep(Duration::from_millis(16));
        frames.push(game::frame(app));
    }
    game::report_frames(what, frames);
}
