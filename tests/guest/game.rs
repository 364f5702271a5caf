//! A game that draws to a picture, a frame at a time.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::log::{LogPlugin, tracing_subscriber};
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PipelineCache, TextureFormat, WgpuLimits};
use bevy::render::settings::{WgpuSettings, WgpuSettingsPriority};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{Render, RenderApp, RenderPlugin};
use bevy::time::TimeUpdateStrategy;
use bevy::winit::WinitPlugin;
use bevy_landform::io::Picture;
use bevy_landform::plugin::Workload;
use bevy_landform::prelude::*;

pub const FRAME: Duration = Duration::from_millis(50);

/// All games log to one place, so they take turns.
static TURN: Mutex<()> = Mutex::new(());
static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct LogWriter;

impl std::io::Write for LogWriter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub struct Game {
    pub app: App,
    screen: Handle<Image>,
    is_compiling: Arc<AtomicBool>,
    _turn: MutexGuard<'static, ()>,
}

impl Game {
    pub fn new() -> Self {
        Self::with(UVec2::new(320, 180), default(), ())
    }

    pub fn with<Marker>(size: UVec2, assets: AssetPlugin, plugins: impl bevy::app::Plugins<Marker>) -> Self {
        static LOGGING: Once = Once::new();
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        LOGGING.call_once(|| {
            tracing_subscriber::fmt()
                .with_max_level(bevy::log::Level::WARN)
                .with_ansi(false)
                .with_writer(|| LogWriter)
                .init();
        });
        LOG.lock().unwrap().clear();

        // Bevy leaves ambient occlusion out unless it has one storage texture more than the baseline's four.
        let limits = WgpuLimits { max_storage_textures_per_shader_stage: 5, ..default() };
        let gpu = WgpuSettings { priority: WgpuSettingsPriority::WebGPU, limits, ..default() };
        let defaults = DefaultPlugins
            .set(RenderPlugin { render_creation: gpu.into(), synchronous_pipeline_compilation: true, ..default() })
            .set(AssetPlugin { watch_for_changes_override: Some(false), ..assets })
            .disable::<WinitPlugin>()
            .disable::<PipelinedRenderingPlugin>()
            .disable::<LogPlugin>();
        let mut app = App::new();
        app.add_plugins((defaults, LandformPlugin::default(), plugins));
        app.insert_resource(TimeUpdateStrategy::ManualDuration(FRAME));
        crate::processor::keep_no_log(&app);

        let is_compiling = Arc::new(AtomicBool::new(false));
        let flag = is_compiling.clone();
        let watch = move |pipelines: Res<PipelineCache>| flag.store(pipelines.waiting_pipelines().count() > 0, Relaxed);
        app.sub_app_mut(RenderApp).add_systems(Render, watch);
        app.finish();
        app.cleanup();
        let screen = Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None);
        let screen = app.world_mut().resource_mut::<Assets<Image>>().add(screen);
        Self { app, screen, is_compiling, _turn: turn }
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world().spawn(bundle).id()
    }

    /// What makes a camera draw to the picture.
    pub fn on_screen(&self) -> impl Bundle + use<> {
        (RenderTarget::from(self.screen.clone()), Msaa::Off)
    }

    /// A 3D camera that draws to the picture.
    pub fn camera(&mut self, eye: Vec3, focus: Vec3) -> Entity {
        let place = Transform::from_translation(eye).looking_at(focus, Dir3::Y);
        self.spawn((Camera3d::default(), self.on_screen(), place))
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&LOG.lock().unwrap()).into_owned()
    }

    #[track_caller]
    pub fn run(&mut self, frames: usize) {
        for _ in 0..frames {
            self.app.update();
            assert!(self.app.should_exit().is_none() && !self.log().contains("ERROR"), "{}", self.log());
        }
    }

    /// Runs until nothing has been built or compiled for a few frames.
    #[track_caller]
    pub fn settle(&mut self) {
        let mut quiet_frames = 0;
        for _ in 0..20_000 {
            self.run(1);
            let is_quiet = self.app.world().resource::<Workload>().is_idle() && !self.is_compiling.load(Relaxed);
            quiet_frames = if is_quiet { quiet_frames + 1 } else { 0 };
            if quiet_frames == 4 {
                return;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        panic!("it never settled: {}", self.log());
    }

    pub fn is_idle(&mut self) -> bool {
        self.app.world().resource::<Workload>().is_idle()
    }

    /// Runs frames until something holds, with the land hidden: Mesa takes a second to draw a large one.
    #[track_caller]
    pub fn run_unseen(&mut self, is_done: fn(&mut Self) -> bool) {
        let show = |world: &mut World, visibility: Visibility| {
            world
                .query_filtered::<&mut Visibility, With<Terrain>>()
                .iter_mut(world)
                .for_each(|mut own| *own = visibility);
        };
        show(self.world(), Visibility::Hidden);
        self.run(2);
        for _ in 0..20_000 {
            if is_done(self) {
                return show(self.world(), Visibility::Inherited);
            }
            self.run(1);
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("it never happened: {}", self.log());
    }

    #[track_caller]
    pub fn picture_of_slow_scene(&mut self, name: &str) -> Shot {
        self.run_unseen(Self::is_idle);
        self.picture(name)
    }

    #[track_caller]
    pub fn picture(&mut self, name: &str) -> Shot {
        self.settle();
        self.next_frame(name)
    }

    #[track_caller]
    pub fn next_frame(&mut self, name: &str) -> Shot {
        let (sender, receiver) = std::sync::mpsc::channel();
        let screenshot = Screenshot::image(self.screen.clone());
        self.world().spawn(screenshot).observe(move |shot: On<ScreenshotCaptured>| _ = sender.send(shot.image.clone()));
        let image = loop {
            self.run(1);
            if let Ok(image) = receiver.try_recv() {
                break image.try_into_dynamic().unwrap().to_rgb8();
            }
        };
        let pixels = image.pixels().map(|pixel| Rgb(pixel[0], pixel[1], pixel[2])).collect();
        let picture = Picture::new(image.width() as usize, pixels).unwrap();
        if let Some(folder) = std::env::var_os("LANDFORM_PICTURES") {
            picture.write_png(Path::new(&folder).join(format!("{name}.png"))).unwrap();
        }
        Shot(picture)
    }
}

pub struct Shot(pub Picture);

impl Shot {
    /// The mean colour, from 0 to 255, of a small square at these fractions of the width and height.
    pub fn around(&self, x: f32, y: f32) -> Vec3 {
        let column = (x * self.0.width() as f32) as usize;
        let row = (y * self.0.height() as f32) as usize;
        let mut sum = Vec3::ZERO;
        for row in row - 2..=row + 2 {
            for &Rgb(red, green, blue) in &self.0.pixels()[row * self.0.width() + column - 2..][..5] {
                sum += Vec3::new(red.into(), green.into(), blue.into());
            }
        }
        sum / 25.0
    }
}

pub fn is_green(color: Vec3) -> bool {
    color.y > color.x && color.y > color.z + 15.0
}

pub fn is_blue(color: Vec3) -> bool {
    color.z > color.y && color.z > color.x + 20.0
}

pub fn meadow() -> Terrain {
    Terrain::from_fn(|_| 0.0).size(400.0).resolution(65)
}
