//! `cargo bench --no-default-features --bench terrain`

mod support;

use bevy_landform::prelude::*;
use bevy_landform::terrain::{ChunkTree, Detail, Lens, Viewer};
use bevy_landform::{DVec2, DVec3, Monitor, Result};
use support::{best_of, report, report_time};

fn alps(samples: usize) -> Terrain {
    Terrain::preset(TerrainPreset::Alpine, 1).resolution(samples)
}

fn main() -> Result<()> {
    // First, so that the peak of memory is its own.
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
            foot.extend(tree.heights().height_near(foot) + 1.8),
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
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    for (field, what) in
        [("VmRSS:", "4097²: memory held with its meshes"), ("VmHWM:", "4097²: most memory while building")]
    {
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
        report(what, kibibytes.map_or("known only on Linux".into(), |size| format!("{:.0} MB", size * 1.024e-3)));
    }
    Ok(())
}
