//! `cargo bench --no-default-features --bench terrain`

mod support;

use bevy_landform::prelude::*;
use bevy_landform::terrain::{ChunkTree, Detail, Lens, Viewer};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor, Result};
use support::{best_of, report, report_time};

fn alps(samples: usize) -> Terrain {
    Terrain::preset(TerrainPreset::Alpine, 1).resolution(samples)
}

fn main() -> Result<()> {
    // These first, the smaller before the larger, so that each peak of memory is its own.
    streamed_terrain()?;
    large_terrain()?;

    let land = alps(2049).build()?;
    let blasted = alps(2049).layer(Layer::from(Stroke::lower([[300.0, 200.0]], 3.0, 2.0)).unpinned());
    report_time(
        "a crater in 2049², with its chunk tree",
        best_of(10, || blasted.rebuild(Some(&land), &Monitor::default()).map(|land| ChunkTree::new(&land))),
    );
    let (tree, eye) = (ChunkTree::new(&land), DVec3::new(-1800.0, -1700.0, 1100.0));
    let rays = best_of(3, || {
        (0..10_000)
            .filter_map(|index| tree.raycast(eye, DVec3::new(f64::from(index % 100), f64::from(index / 100), -30.0)))
            .count()
    });
    report_time("a ray cast across 2049²", rays / 10_000);
    Ok(())
}

fn large_terrain() -> Result<()> {
    let tree = ChunkTree::new(&alps(4097).build()?);
    let (mut in_view, mut all_round) = (0, 0);
    let mut meshes = Vec::new();
    for foot in [[0.0, 0.0], [-1900.0, -1900.0], [1000.0, -1000.0], [-600.0, 1400.0], [1500.0, 300.0]].map(DVec2::from)
    {
        let viewer = Viewer::new(
            foot.extend(tree.height_at(foot).unwrap_or_default() + 1.8),
            Lens::perspective(1080.0, 45f64.to_radians()),
        );
        meshes.clear();
        meshes.extend(
            tree.select(&[viewer], Detail::default())
                .into_iter()
                .map(|chunk| (tree.bounds(chunk.id), tree.mesh(chunk))),
        );
        all_round = all_round.max(meshes.iter().map(|(_, mesh)| mesh.triangles.len()).sum());
        // A 16:9 picture sees 36.4° to either side. A chunk counts unless it is wholly past one edge.
        for heading in (0..24).map(|step| f64::from(step * 15)) {
            let inward = [90.0 - 36.4, 36.4 - 90.0].map(|turn: f64| DVec2::from_angle((heading + turn).to_radians()));
            let seen = meshes.iter().filter(|(bounds, _)| {
                inward
                    .iter()
                    .all(|normal| normal.dot(bounds.center() - foot) + normal.abs().dot(bounds.size()) / 2.0 > 0.0)
            });
            in_view = in_view.max(seen.map(|(_, mesh)| mesh.triangles.len()).sum());
        }
    }
    report("4097² from the ground at 1080p: most triangles in view", in_view);
    report("4097² from the ground at 1080p: most triangles all round", all_round);
    report("4097²: memory held with its meshes", support::memory("VmRSS"));
    report("4097²: most memory while building", support::memory("VmHWM"));
    Ok(())
}

fn streamed_terrain() -> Result<()> {
    let world = Level::new(support::open_world());
    let area = Bounds::centered(DVec2::new(20_000.0, -9000.0), DVec2::splat(1000.0));
    report_time("65,537²: its base and a window of 1 km²", best_of(3, || world.build()?.window(area)));
    report("65,537²: most memory for that", support::memory("VmHWM"));

    let tree = ChunkTree::new(&support::open_world().build()?);
    let places = || (0..1000).map(|index| DVec2::new(31.7, 23.3) * f64::from(index));
    let heights = best_of(3, || places().filter_map(|place| tree.height_at(place)).sum::<f64>());
    report_time("65,537²: a height where nothing is loaded", heights / 1000);
    let down = DVec3::new(-1.0, -0.3, -0.3);
    let rays = best_of(3, || places().filter_map(|place| tree.raycast(place.extend(4500.0), down)).count());
    report_time("65,537²: a ray cast of about 10 km there", rays / 1000);
    Ok(())
}
