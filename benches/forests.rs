//! What vegetation adds to a streamed world, and how soon a brush's dab shows. It needs a graphics adapter, but no window.
//!
//! `cargo bench --all-features --profile dev --bench forests`. With `-- thin` the world has a twelfth of
//! the trees, and with `-- bare` none.

#[path = "support/game.rs"]
mod game;
mod support;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use bevy::camera::primitives::{Aabb, Frustum};
use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_landform::Bounds;
use bevy_landform::plugin::{LaidGround, LandformSystems, Piece, TerrainViewer, Workload};
use bevy_landform::prelude::*;
use game::{put_over_ground, run_until};
use support::{memory, open_world, report, report_time};

/// In metres a second, and in metres.
const SPEED: f32 = 40.0;
const CLEARANCE: f32 = 2.0;
const FLIGHT: Duration = Duration::from_secs(60);

/// Meshes are counted as they are added, as the renderer then takes them away.
#[derive(Resource, Default)]
struct Triangles(HashMap<AssetId<Mesh>, usize>);

fn count_triangles(meshes: Res<Assets<Mesh>>, mut triangles: ResMut<Triangles>) {
    for (id, mesh) in meshes.iter() {
        if let Ok(indices) = mesh.try_indices() {
            triangles.0.insert(id, indices.len() / 3);
        }
    }
}

fn main() {
    let is_bare = std::env::args().any(|argument| argument == "bare");
    let mut app = game::app(|app: &mut App| {
        app.init_resource::<Triangles>().add_systems(Update, count_triangles.after(LandformSystems::Follow));
    });
    let start = Instant::now();
    // With no tree line, only cliffs keep the woods from covering the view.
    let is_thin = std::env::args().any(|argument| argument == "thin");
    let wooded = Vegetation::temperate().tree_line(1e5).abundance(if is_thin { 1.0 / 12.0 } else { 1.0 });
    let land = app.world_mut().spawn(if is_bare { open_world() } else { open_world().alive().vegetation(wooded) }).id();
    let player = app.world_mut().spawn(TerrainViewer::default()).id();
    let place_at = |time: Duration| Vec2::new(-15_000.0, 9000.0) + Vec2::new(0.8, -0.6) * SPEED * time.as_secs_f32();
    run_until(&mut app, |world| world.resource::<Workload>().is_built());
    put_over_ground(app.world_mut(), player, place_at(Duration::ZERO), CLEARANCE);
    run_until(&mut app, |world| world.resource::<Workload>().is_idle());
    report_time("from the spawn to all its detail", start.elapsed());

    let start = Instant::now();
    let mut most_triangles = 0;
    let mut looks = 0;
    let frames = run_until(&mut app, |world| {
        put_over_ground(world, player, place_at(start.elapsed()), CLEARANCE);
        if start.elapsed() > FLIGHT / 12 * looks {
            looks += 1;
            most_triangles = most_triangles.max(most_triangles_in_view(world, player));
        }
        start.elapsed() > FLIGHT
    });
    report("most triangles in view, of 13 places and 12 headings", most_triangles);
    report("memory at the end", memory("VmRSS"));
    report("most memory", memory("VmHWM"));
    game::report_frames("the plugin's systems", frames);
    if is_bare {
        return;
    }

    let here = place_at(FLIGHT).as_dvec2() * DVec2::new(1.0, -1.0);
    time_dabs(&mut app, land, "paint", |at| Stroke::paint([here + at], 5.0, Surface::Dirt));
    time_dabs(&mut app, land, "plant", |at| Stroke::plant([here + at], 10.0, "spruce"));
    time_dabs(&mut app, land, "raise", |at| Stroke::raise([here + at], 5.0, 1.0));
    report_trees(app.world().get::<LaidGround>(land).expect("it is built"), here);
}

fn most_triangles_in_view(world: &mut World, player: Entity) -> usize {
    let eye = world.get::<Transform>(player).map_or(Vec3::ZERO, |place| place.translation);
    let lens = PerspectiveProjection { aspect_ratio: 16.0 / 9.0, far: 1e6, ..default() };
    let mut pieces = world.query_filtered::<(&Mesh3d, &Aabb, &GlobalTransform), With<Piece>>();
    let mut most = 0;
    for heading in 0..12 {
        let place =
            Transform::from_translation(eye).with_rotation(Quat::from_rotation_y((30.0 * heading as f32).to_radians()));
        let frustum: Frustum = Projection::from(lens.clone()).compute_frustum(&place.into());
        let seen = pieces
            .iter(world)
            .filter(|(_, bounds, place)| frustum.intersects_obb(bounds, &place.affine(), true, false));
        most = most.max(seen.map(|(mesh, ..)| world.resource::<Triangles>().0.get(&mesh.id()).unwrap_or(&0)).sum());
    }
    most
}

fn time_dabs(app: &mut App, land: Entity, what: &str, dab: impl Fn(DVec2) -> Stroke) {
    let mut times = Vec::new();
    for number in 0..41 {
        let offset = ((DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(number)).fract() - 0.5) * 150.0;
        times.push(game::time_edit(app, land, Layer::from(dab(offset)).unpinned()));
    }
    times.sort();
    report(&format!("a dab to {what}, within 75 m"), format_args!("median {:.1?}, worst {:.1?}", times[20], times[40]));
}

/// Counts those in sample squares of 4 ha, all over the world and round the viewer.
fn report_trees(ground: &LaidGround, here: DVec2) {
    const SQUARES: u32 = 300;
    for (what, area) in [
        ("in the world", ground.terrain().bounds()),
        ("in the 13 km square round the viewer", Bounds::of([here]).grown(6400.0)),
    ] {
        let mut trees = 0;
        for number in 1..=SQUARES {
            let middle =
                area.min + (DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(number)).fract() * area.size();
            let plants = ground.chunk_tree().instances(Bounds::of([middle]).grown(100.0)).unwrap_or_default();
            trees += plants.iter().filter(|plant| plant.kind.form.is_tree()).count();
        }
        let millions = trees as f64 * area.size().element_product() / (f64::from(SQUARES) * 40_000.0) / 1e6;
        report(&format!("trees {what}"), format_args!("about {millions:.1} million"));
    }
}
