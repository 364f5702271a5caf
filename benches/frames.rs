//! What the plugin's systems cost a frame while it builds. It needs a graphics adapter, but no window.
//!
//! `cargo bench --all-features --profile dev --bench frames`

mod support;

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::winit::WinitPlugin;
use bevy_landform::plugin::{TerrainViewer, Workload};
use bevy_landform::prelude::*;
use support::report;

#[derive(Resource, Default)]
struct Stopwatch {
    started: Option<Instant>,
    this_frame: Duration,
}

fn start(mut watch: ResMut<Stopwatch>) {
    watch.started = Some(Instant::now());
}

fn stop(mut watch: ResMut<Stopwatch>) {
    let lap = watch.started.take().map(|start| start.elapsed());
    watch.this_frame += lap.unwrap_or_default();
}

fn main() {
    let mut app = App::new();
    let plugins = DefaultPlugins.build().disable::<WinitPlugin>().disable::<PipelinedRenderingPlugin>();
    app.add_plugins((plugins, LandformPlugin::default().stand_ins(false))).init_resource::<Stopwatch>();
    // On one thread, the stopwatch reads the systems between its ends and not their waits for a core.
    app.add_systems(PreUpdate, (start.before(LandformSystems::Apply), stop.after(LandformSystems::Dress)))
        .add_systems(
            PostUpdate,
            (
                start.after(TransformSystems::Propagate).before(LandformSystems::Notice),
                stop.after(LandformSystems::Notice),
            ),
        )
        .edit_schedule(PreUpdate, |schedule| {
            _ = schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::default())
        })
        .edit_schedule(PostUpdate, |schedule| {
            _ = schedule.set_executor(bevy::ecs::schedule::SingleThreadedExecutor::default())
        });
    app.finish();
    app.cleanup();
    (0..5).for_each(|_| app.update());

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
        app.update();
        frames.push(std::mem::take(&mut app.world_mut().resource_mut::<Stopwatch>().this_frame));
    }
    frames.sort();
    let over = frames.iter().filter(|frame| **frame > Duration::from_millis(2)).count();
    report(
        what,
        format_args!(
            "median {:.2?}, worst {:.2?}, {over} of {} frames over 2 ms",
            frames[frames.len() / 2],
            frames[frames.len() - 1],
            frames.len()
        ),
    );
}
