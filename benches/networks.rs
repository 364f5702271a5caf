//! `cargo bench --no-default-features --bench networks`. With `LANDFORM_DATA` it builds a real town too.

mod support;

use std::time::{Duration, Instant};

use bevy_landform::io::Input;
use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;
use bevy_landform::terrain::{Detail, Lens, Viewer};
use bevy_landform::{DVec2, DVec3, Monitor, Result};
use rayon::prelude::*;
use support::{best_of, memory, report, report_time};

const BLOCK: f64 = 100.0;

/// A square of streets about the origin, with a road from each crossing to the next. The first starts at the middle.
fn street_grid(crossings: usize) -> Vec<Road> {
    let place = |column: usize, row: usize| (DVec2::new(column as f64, row as f64) - (crossings / 2) as f64) * BLOCK;
    let mut roads = Vec::new();
    for line in 0..crossings {
        for step in 0..crossings - 1 {
            for [from, to] in [[place(step, line), place(step + 1, line)], [place(line, step), place(line, step + 1)]] {
                roads.push(Road::through([from, from.midpoint(to), to]));
            }
        }
    }
    roads.sort_by_key(|road| road.points[0].waypoint.position != DVec2::ZERO);
    roads
}

fn gentle_hills(size: f64, resolution: usize) -> Terrain {
    Terrain::from_fn(|at| 9.0 * (at.x / 170.0).sin() * (at.y / 230.0).cos()).size(size).resolution(resolution)
}

fn town(roads: Vec<Road>, land: Terrain) -> Level {
    roads.into_iter().fold(Level::new(land), Level::road)
}

/// The time to build each step of a drag, with every mesh that changes.
fn drag(mut level: Level) -> Result<(Vec<Duration>, BuiltLevel)> {
    let mut built = level.build()?;
    let mut tree = built.chunk_tree().expect("it has a terrain");
    let viewer = Viewer::new(DVec3::new(0.0, -300.0, 300.0), Lens::perspective(1080.0, 45f64.to_radians()));
    let chunks = tree.select(&[viewer], Detail::default());
    chunks.par_iter().for_each(|chunk| drop(tree.mesh(*chunk)));
    let mut times = Vec::new();
    for _ in 0..21 {
        level.roads[0].points[1].waypoint.position += DVec2::splat(0.5);
        let start = Instant::now();
        let moved = level.rebuild(Some(&built), &Monitor::default())?;
        let moved_tree = moved.chunk_tree_after(Some(&tree)).expect("it has a terrain");
        let changes = moved_tree.changes_since(Some(&tree));
        let ground = chunks.par_iter().filter(|chunk| changes.touch(chunk.id)).map(|chunk| moved_tree.mesh(*chunk));
        let roads = moved.roads().par_iter().zip(built.roads()).filter(|(new, old)| !std::sync::Arc::ptr_eq(new, old));
        let roads = roads.flat_map_iter(|(road, _)| RoadPart::ALL.iter().map(|part| road.mesh(*part, moved.frame())));
        let meshes: Vec<_> = ground.chain(roads).collect();
        times.push(start.elapsed());
        drop(meshes);
        (built, tree) = (moved, moved_tree);
    }
    times.sort();
    Ok((times, built))
}

/// In a process of its own, so that its memory is its own.
fn build_a_city(crossings: usize) -> Result<()> {
    let level = town(street_grid(crossings), gentle_hills(32_768.0, 1025).streamed(1.0));
    let start = Instant::now();
    let count = level.build()?.roads().len();
    let figures = format!("{:.1?}, {}", start.elapsed(), memory("VmHWM"));
    report(&format!("building {count} roads on a streamed terrain"), figures);
    Ok(())
}

fn main() -> Result<()> {
    if let Some(crossings) = std::env::args().find_map(|argument| argument.parse().ok()) {
        return build_a_city(crossings);
    }
    for crossings in [4, 32] {
        let (times, built) = drag(town(street_grid(crossings), gentle_hills(4096.0, 1025)))?;
        let count = built.roads().len();
        report(
            &format!("a drag among {count} roads"),
            format_args!("median {:.1?}, worst {:.1?}", times[10], times[20]),
        );
        // The roads all over a large town do not fit the processor's caches.
        let mut roads = built.roads().to_vec();
        roads.sort_by_key(|road| road.plan().bounds().center().length() as u64);
        for (which, roads) in [("on the middle 24", &roads[..24]), ("on any", &roads[..])] {
            let on_a_road = |step: usize| roads[step * 7 % roads.len()].pose_at((step % 100) as f64, 0).position;
            let places: Vec<DVec3> = (0..5000).map(on_a_road).collect();
            let time = best_of(3, || places.iter().filter_map(|place| built.locate(*place)).count());
            report_time(&format!("locate {which} of {count} roads"), time / 5000);
        }
        let corner = DVec3::new(BLOCK, BLOCK, 0.0) * (crossings / 2 - 1) as f64;
        report_time("the shortest way across them", best_of(3, || built.lane_graph().shortest_way(-corner, corner)));
    }
    if let Some(folder) = std::env::var_os("LANDFORM_DATA") {
        let input = Input::open(std::path::Path::new(&folder).join("networks/campo-grande.osm.gz"))?;
        let mut level = input.level()?.value;
        report_time("reading Campo Grande", best_of(3, || input.roads()));
        report_time(&format!("building its {} roads, and hills", level.roads.len()), best_of(2, || level.build()));
        level.terrain = None;
        report_time("building them on level ground", best_of(2, || level.build()));
    }
    for crossings in ["71", "224"] {
        let itself = std::env::current_exe().expect("it is running");
        assert!(std::process::Command::new(itself).arg(crossings).status().is_ok_and(|status| status.success()));
    }
    Ok(())
}
