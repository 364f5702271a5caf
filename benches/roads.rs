//! `cargo bench --no-default-features --bench roads`

mod support;

use std::time::Instant;

use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;
use bevy_landform::terrain::{Detail, Lens, Viewer};
use bevy_landform::{DVec3, Monitor, Result};
use rayon::prelude::*;
use support::{best_of, report, report_time};

fn main() -> Result<()> {
    let terrain = Terrain::preset(TerrainPreset::Hills, 1).resolution(2049);
    let dragged = |north: f64| {
        let mut points = support::winding_road(0.0);
        points[25].y += north;
        Level::new(terrain.clone()).road(Road::through(points))
    };
    let mut built = dragged(0.0).build()?;
    let mut tree = built.chunk_tree().expect("it has a terrain");
    let viewer = Viewer::new(DVec3::new(0.0, -500.0, 500.0), Lens::perspective(1080.0, 45f64.to_radians()));
    let (mut times, mut touched) = (Vec::new(), 0);
    for step in 1..=21 {
        let start = Instant::now();
        let moved = dragged(3.0 * f64::from(step)).rebuild(Some(&built), &Monitor::default())?;
        let moved_tree = moved.chunk_tree_after(Some(&tree)).expect("it has a terrain");
        let changes = moved_tree.changes_since(Some(&tree));
        let stale =
            moved_tree.select(&[viewer], Detail::default()).into_par_iter().filter(|chunk| changes.touch(chunk.id));
        let meshes: Vec<_> = stale
            .map(|chunk| moved_tree.mesh(chunk))
            .chain(RoadPart::ALL.par_iter().map(|part| moved.roads()[0].mesh(*part, moved.frame())))
            .collect();
        times.push(start.elapsed());
        drop(meshes);
        touched = touched.max(moved_tree.at_lod(0).filter(|id| changes.touch(*id)).count());
        (built, tree) = (moved, moved_tree);
    }
    times.sort();
    report(
        &format!("dragging a point of {:.0} m of road on 2049²", built.roads()[0].plan_length()),
        format_args!("median {:.1?}, worst {:.1?}", times[10], times[20]),
    );
    let whole = tree
        .changes_since(Level::new(terrain.clone()).rebuild(Some(&built), &Monitor::default())?.chunk_tree().as_ref());
    let under_road = tree.at_lod(0).filter(|id| whole.touch(*id)).count();
    report("most finest chunks touched", format_args!("{touched}, of {under_road} under the road and 1024 in all"));

    let road = &built.roads()[0];
    report_time(
        "pose_at",
        best_of(3, || (0..5000).map(|metre| road.pose_at(metre.into(), 0).position).sum::<DVec3>()) / 5000,
    );
    let places: Vec<DVec3> = (0..5000).map(|metre| road.pose_at(metre.into(), 0).position).collect();
    report_time("locate", best_of(3, || places.iter().filter_map(|place| road.locate(*place)).count()) / 5000);
    Ok(())
}
