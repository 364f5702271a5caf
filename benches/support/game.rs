//! An app with a renderer and no window, and a stopwatch on the plugin's systems.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

use std::time::{Duration, Instant};

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::winit::WinitPlugin;
use bevy_landform::plugin::Workload;
use bevy_landform::prelude::*;

const FRAME: Duration = Duration::from_micros(16_667);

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

/// Runs frames at 60 a second until something holds.
pub fn run_until(app: &mut App, mut is_done: impl FnMut(&mut World) -> bool) -> Vec<Duration> {
    let mut frames = Vec::new();
    loop {
        let start = Instant::now();
        frames.push(frame(app));
        if is_done(app.world_mut()) {
            return frames;
        }
        std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
    }
}

pub fn put_over_ground(world: &mut World, player: Entity, xz: Vec2, clearance: f32) {
    let ask = |In(xz): In<Vec2>, ground: Ground| ground.height_at(xz);
    let height = world.run_system_cached_with(ask, xz).ok().flatten().unwrap_or_default();
    world.entity_mut(player).insert(Transform::from_xyz(xz.x, height + clearance, xz.y));
}

/// From adding a layer to an idle terrain until its meshes, textures and colliders are in place.
pub fn time_edit(app: &mut App, land: Entity, layer: Layer) -> Duration {
    run_until(app, |world| world.resource::<Workload>().is_idle());
    let start = Instant::now();
    app.world_mut().get_mut::<Terrain>(land).expect("it was spawned").layers.push(layer);
    // Only the plugin's part of each frame is run, so that the wait is for its work and not for the next frame.
    app.world_mut().run_schedule(PostUpdate);
    while !app.world().resource::<Workload>().is_built() {
        std::thread::sleep(Duration::from_micros(200));
        app.world_mut().run_schedule(PreUpdate);
    }
    start.elapsed()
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
