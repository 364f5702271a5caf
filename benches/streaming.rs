//! A streamed world in a game: its start, a flight over it, and craters. It needs a graphics adapter, but no window.
//!
//! `cargo bench --all-features --profile dev --bench streaming`, with `-- 30` for a flight of only 30 seconds, and
//! `-- headless` for meshes and colliders with no renderer.

#[path = "support/game.rs"]
mod game;
mod support;

use std::time::{Duration, Instant};

use avian3d::prelude::PhysicsPlugins;
use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_landform::plugin::{LaidGround, Piece, PieceKind, TerrainViewer, Workload};
use bevy_landform::prelude::*;
use game::{put_over_ground, run_until};
use support::{memory, open_world, report, report_time};

/// In metres a second.
const SPEED: f32 = 100.0;
const CLEARANCE: f32 = 20.0;

fn main() {
    let seconds = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(300);
    fly(Duration::from_secs(seconds));
    blast("65,537²", open_world());
    blast("2049²", Terrain::preset(TerrainPreset::Alpine, 1).resolution(2049));
}

fn new_app() -> App {
    if !std::env::args().any(|argument| argument == "headless") {
        return game::app(PhysicsPlugins::default());
    }
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, AssetPlugin::default(), bevy::mesh::MeshPlugin));
    app.add_plugins((LandformPlugin::default(), PhysicsPlugins::default()));
    game::timed(app)
}

fn has_finest_ground_at(world: &mut World, land: Entity, xz: Vec2) -> bool {
    let Some(tree) = world.get::<LaidGround>(land).map(|ground| ground.chunk_tree().clone()) else { return false };
    let position = DVec2::new(xz.x.into(), (-xz.y).into());
    let is_there =
        |piece: &Piece| matches!(piece.kind, PieceKind::Chunk(id) if id.lod == 0 && tree.bounds(id).contains(position));
    world.query::<&Piece>().iter(world).any(is_there)
}

fn fly(duration: Duration) {
    let mut app = new_app();
    report("memory before the world is spawned", memory("VmRSS"));
    let place_at = |time: Duration| Vec2::new(-15_000.0, 9000.0) + Vec2::new(0.8, -0.6) * SPEED * time.as_secs_f32();
    let start = Instant::now();
    let land = app.world_mut().spawn((open_world(), Solid)).id();
    let player = app.world_mut().spawn((TerrainViewer::default(), NeedsGround::default())).id();
    run_until(&mut app, |world| world.resource::<Workload>().is_built());
    report_time("65,537²: from the spawn to coarse ground to the horizon", start.elapsed());
    put_over_ground(app.world_mut(), player, place_at(Duration::ZERO), CLEARANCE);
    run_until(&mut app, |world| world.resource::<Workload>().is_idle());
    report_time("65,537²: to all its detail at 1080p", start.elapsed());

    let start = Instant::now();
    let (mut coarse, mut unready) = (0, 0);
    let mut memories = Vec::new();
    let frames = run_until(&mut app, |world| {
        let place = place_at(start.elapsed());
        put_over_ground(world, player, place, CLEARANCE);
        coarse += usize::from(!has_finest_ground_at(world, land, place));
        unready += usize::from(world.get::<GroundReady>(player).is_none());
        if start.elapsed() > duration / 5 * (memories.len() as u32 + 1) {
            memories.push(memory("VmRSS"));
        }
        start.elapsed() > duration
    });
    report("flying: frames with coarser ground underneath", format_args!("{coarse} of {}", frames.len()));
    report("flying: frames in which the place is not ready", unready);
    report("flying: memory after each fifth of the way", memories.join(", "));
    let mut pieces = app.world_mut().query::<&Piece>();
    let chunks = pieces.iter(app.world()).filter(|piece| matches!(piece.kind, PieceKind::Chunk(_))).count();
    report("flying: chunks at the end", chunks);
    report("flying: most memory", memory("VmHWM"));
    game::report_frames("flying: the plugin's systems", frames);
}

/// Times craters beside a player, from the edit to the frame that has their meshes and colliders. Frames do not wait.
fn blast(name: &str, terrain: Terrain) {
    let mut app = new_app();
    let land = app.world_mut().spawn((terrain, Solid)).id();
    let player = app.world_mut().spawn((TerrainViewer::default(), NeedsGround::default())).id();
    run_until(&mut app, |world| world.resource::<Workload>().is_built());
    put_over_ground(app.world_mut(), player, Vec2::new(300.0, 200.0), CLEARANCE);

    let mut craters = 0;
    let mut next_crater = |spread: f64| {
        craters += 1;
        let offset = ((DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(craters)).fract() - 0.5) * spread;
        Layer::from(Stroke::lower([DVec2::new(300.0, -200.0) + offset], 3.0, 2.0)).unpinned()
    };
    for others in [0, 5000, 45_000] {
        let earlier = (0..others).map(|_| next_crater(1000.0));
        app.world_mut().get_mut::<Terrain>(land).expect("it was spawned").layers.extend(earlier);
        let mut times: Vec<Duration> = (0..41).map(|_| game::time_edit(&mut app, land, next_crater(100.0))).collect();
        times.sort();
        let before = app.world().get::<Terrain>(land).map_or(0, |terrain| terrain.layers.len() - times.len());
        report(
            &format!("{name}: a crater after {before} others"),
            format_args!("median {:.1?}, worst {:.1?}", times[times.len() / 2], times[times.len() - 1]),
        );
    }
}
