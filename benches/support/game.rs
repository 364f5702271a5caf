//! An app with a renderer and no window, and a stopwatch on the plugin's systems.

use std::time::{Duration, Instant};

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::winit::WinitPlugin;
use bevy_landform::prelude::*;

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

pub fn app<Marker>(more: impl bevy::app::Plugins<Marker>) -> App {
    let mut app = App::new();
    let plugins = DefaultPlugins.build().disable::<WinitPlugin>().disable::<PipelinedRenderingPlugin>();
    app.add_plugins((plugins, LandformPlugin::default().stand_ins(false), more));
    timed(app)
}

/// Finishes an app, with the stopwatch in it.
pub fn timed(mut app: App) -> App {
    app.init_resource::<Stopwatch>();
    // On one thread, the stopwatch reads the systems between its ends and not their waits for a core.
    app.add_systems(PreUpdate, (start.before(LandformSystems::Apply), stop.after(LandformSystems::Dress)))
        .add_systems(
            PostUpdate,
            (
                start.after(TransformSystems::Propagate).before(LandformSystems::Notice),
                stop.after(LandformSystems::Notice),
            ),
        )
        .edit_schedule(PreUpdate, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::default()))
        .edit_schedule(PostUpdate, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::default()));
    app.finish();
    app.cleanup();
    (0..5).for_each(|_| app.update());
    app
}

/// Runs a frame, and gives the time that the plugin's systems took in it.
pub fn frame(app: &mut App) -> Duration {
    app.update();
    std::mem::take(&mut app.world_mut().resource_mut::<Stopwatch>().this_frame)
}

pub fn report_frames(what: &str, mut frames: Vec<Duration>) {
    frames.sort();
    let over = frames.iter().filter(|frame| **frame > Duration::from_millis(2)).count();
    crate::support::report(
        what,
        format_args!(
            "median {:.2?}, worst {:.2?}, {over} of {} frames over 2 ms",
            frames[frames.len() / 2],
            frames[frames.len() - 1],
            frames.len()
        ),
    );
}
