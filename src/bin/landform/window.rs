//! Shows a level in a window.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{Render, RenderApp, render_resource::PipelineCache};
use bevy_landform::io::Report;
use bevy_landform::plugin::{LaidGround, LevelParts, Workload};
use bevy_landform::prelude::*;

use crate::edit::View;
use crate::{Failure, Outcome};

/// Frames with nothing left to build or compile, after which the picture is complete.
const QUIET_FRAMES: u32 = 3;
const EYE_HEIGHT: f32 = 1.8;

/// The error says why no window can open.
pub fn show(level: &Level, source: Option<Report>, view: &View) -> Result<Outcome, String> {
    let mut app = open(view)?;
    let visibility = if view.screenshot.is_some() { Visibility::Hidden } else { Visibility::Inherited };
    let land = app.world_mut().spawn((Name::new("Terrain"), visibility)).id();
    level.clone().place_on(app.world_mut().entity_mut(land));
    app.world_mut().resource_mut::<Editor>().edit(land, source);
    let roads = app.world().get::<LevelParts>(land).map(|parts| parts.roads.clone()).unwrap_or_default();
    if view.is_showcase {
        stage_showcase(app.world_mut(), &roads);
    }
    app.insert_resource(Start { view: view.clone(), road: roads.first().copied() })
        .add_systems(Update, take_position.run_if(resource_exists::<Start>));
    if let Some(path) = &view.screenshot {
        let compiling = Compiling::default();
        app.insert_resource(compiling.clone())
            .insert_resource(Destination(path.clone()))
            .add_systems(Last, shoot_when_quiet);
        app.sub_app_mut(RenderApp).insert_resource(compiling).add_systems(Render, watch_pipelines);
    }
    Ok(if app.run().is_success() { Ok(()) } else { Err(Failure::Work("the level could not be shown".into())) })
}

fn open(view: &View) -> Result<App, String> {
    if cfg!(all(unix, not(target_vendor = "apple"))) && std::env::var_os("DISPLAY").is_none_or(|name| name.is_empty()) {
        return Err("there is no display".into());
    }
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter =
        bevy::tasks::block_on(instance.request_adapter(&default())).map_err(|_| "there is no graphics adapter")?;
    let by_software = adapter.get_info().device_type == wgpu::DeviceType::Cpu;

    // Bevy reports a display that does not answer, or a missing system library, only by panicking.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let mut app = App::new();
    let added = panic::catch_unwind(AssertUnwindSafe(|| {
        let window = Window { title: "Landform".into(), ..default() };
        let filter = "wgpu=error,naga=warn,winit=error,bevy_egui=error".into();
        let log = LogPlugin { level: bevy::log::Level::WARN, filter, ..default() };
        let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
        app.add_plugins(
            DefaultPlugins
                .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
                .set(log)
                .set(assets),
        );
    }));
    panic::set_hook(hook);
    added.map_err(|_| "the display does not answer, or a library that it needs is missing")?;

    app.add_plugins((LandformPlugin::default(), EditorPlugin::default().open(!view.no_panel).owns_window(true)));
    let smoothing = if by_software { Msaa::Off } else { Msaa::default() };
    app.world_mut().spawn((OrbitCamera::default(), Sky::default(), smoothing));
    Ok(app)
}

/// Starts the camera over the circuit, and puts cars on the roads.
fn stage_showcase(world: &mut World, roads: &[Entity]) {
    for mut camera in world.query::<&mut OrbitCamera>().iter_mut(world) {
        *camera = OrbitCamera::looking(vec3(1900.0, 520.0, 2560.0), vec3(930.0, 40.0, 1130.0));
    }
    let body = world
        .resource_mut::<Assets<Mesh>>()
        .add(Cuboid::new(1.9, 1.1, 4.4).mesh().build().translated_by(Vec3::Y * 0.7));
    for (index, &road) in roads.iter().cycle().take(12).enumerate() {
        let paint =
            world.resource_mut::<Assets<StandardMaterial>>().add(Color::hsl(67.0 * index as f32 % 360.0, 0.85, 0.5));
        let leg = if index % 4 == 3 { Leg::new(road, 0).backwards() } else { Leg::new(road, 1) };
        world.spawn((
            Follower::along([leg], 28.0).starting_at(430.0 * index as f64).repeat(),
            Mesh3d(body.clone()),
            MeshMaterial3d(paint),
            ChildOf(road),
        ));
    }
}

#[derive(Resource)]
struct Start {
    view: View,
    road: Option<Entity>,
}

fn take_position(
    start: Res<Start>,
    land: Single<Entity, With<LaidGround>>,
    mut camera: Single<&mut OrbitCamera>,
    ground: Ground,
    roads: Roads,
    mut commands: Commands,
) {
    let eye = Vec3::Y * EYE_HEIGHT;
    let driving = || {
        let pose = roads.pose_at(start.road?, start.view.drive?, Lane::Center)?;
        Some(OrbitCamera::looking(pose.position + eye, pose.position + eye + *pose.forward * 40.0))
    };
    let standing = || {
        let [x, y] = start.view.stand?.0;
        let foot = ground.at(ground.to_world(*land, [x, y, 0.0].into())?.xz())?.position;
        let middle = ground.bounds().map(|bounds| Vec3::from(bounds.min + bounds.max) / 2.0)?;
        Some(OrbitCamera::looking(
            foot + eye,
            foot + eye + (middle - foot).with_y(0.0).normalize_or(Vec3::NEG_Z) * 40.0 + Vec3::Y * 4.0,
        ))
    };
    match driving().or_else(standing) {
        Some(placed) => **camera = placed,
        None if start.view.drive.is_some() || start.view.stand.is_some() => {
            warn!("there is no such place to start from")
        }
        None => {}
    }
    commands.remove_resource::<Start>();
}

#[derive(Resource)]
struct Destination(PathBuf);

/// Whether the renderer is still compiling shaders, and so leaving things out.
#[derive(Resource, Clone, Default)]
struct Compiling(std::sync::Arc<std::sync::atomic::AtomicBool>);

fn watch_pipelines(pipelines: Res<PipelineCache>, compiling: Res<Compiling>) {
    compiling.0.store(pipelines.waiting_pipelines().next().is_some(), std::sync::atomic::Ordering::Relaxed);
}

/// The land stays hidden until it is complete, since a software renderer takes seconds over each frame.
fn shoot_when_quiet(
    workload: Res<Workload>,
    compiling: Res<Compiling>,
    statuses: Query<&BuildStatus>,
    mut land: Single<&mut Visibility, With<Terrain>>,
    mut quiet: Local<u32>,
    mut commands: Commands,
) {
    if statuses.iter().any(|status| matches!(status, BuildStatus::Failed(_))) {
        commands.write_message(AppExit::error());
    }
    let busy = !workload.is_idle() || compiling.0.load(std::sync::atomic::Ordering::Relaxed);
    *quiet = if busy && *quiet < QUIET_FRAMES { 0 } else { *quiet + 1 };
    if *quiet == QUIET_FRAMES && land.set_if_neq(Visibility::Inherited) {
        *quiet = 0;
    } else if *quiet == QUIET_FRAMES {
        commands.spawn(Screenshot::primary_window()).observe(save);
    }
}

fn save(shot: On<ScreenshotCaptured>, destination: Res<Destination>, mut exit: MessageWriter<AppExit>) {
    let saved = shot.image.clone().try_into_dynamic().map_err(|error| error.to_string()).and_then(|image| {
        let image = image.to_rgb8();
        let pixels = image.pixels().map(|pixel| Rgb(pixel[0], pixel[1], pixel[2])).collect();
        let picture = bevy_landform::io::Picture::new(image.width() as usize, pixels);
        picture.and_then(|picture| picture.write_png(&destination.0)).map_err(|error| error.to_string())
    });
    eprintln!(
        "{}",
        saved.clone().map_or_else(|cause| cause, |()| format!("{}: a screenshot", destination.0.display()))
    );
    exit.write(if saved.is_ok() { AppExit::Success } else { AppExit::error() });
}
