//! Exact distances over terrain, on one thread. `peers/` does the same work on the mesh that this writes.

mod support;

use bevy_landform::prelude::*;
use bevy_landform::surface::MeshPoint::Vertex;
use bevy_landform::surface::{Search, SurfaceBasis};
use bevy_landform::terrain::Heightfield;
use bevy_landform::{Monitor, Result};
use support::{best_of, peak_megabytes, report, report_time};

fn field(name: &str, ground: &Heightfield, runs: usize) -> Result<()> {
    let work = || ground.surface_mesh(usize::MAX)?.distance_field(&Search::new([Vertex(0)]), &Monitor::default());
    peak_megabytes();
    let time = best_of(runs, work);
    report(
        &format!("field on {name}, {}²", ground.grid().columns()),
        format_args!("{time:.3?}, peak {} MB", peak_megabytes()),
    );
    Ok(())
}

fn main() -> Result<()> {
    let alpine =
        |side: usize| Terrain::preset(Preset::Alpine, 1).resolution(side).build().map(|land| land.heights().clone());
    let flat = Terrain::fractal([[0, 0], [0, 0]]).resolution(1025).build()?;
    field("alpine", &*alpine(257)?, 3)?;
    field("flat ground", flat.heights(), 1)?;
    field("alpine", &*alpine(1025)?, 1)?;
    let mesh = alpine(513)?.surface_mesh(513)?;
    report_time(
        "one path across half of 513²",
        best_of(3, || mesh.shortest_path(Vertex(513 * 200 + 100), Vertex(513 * 300 + 350))),
    );
    let coarse = alpine(513)?.surface_mesh(65)?;
    let smooth = || SurfaceBasis::default().smooth(&coarse, &Monitor::default())?.mesh(3, &Monitor::default());
    report_time("smoothing 4,225 vertices, with each edge cut in 3", best_of(1, smooth));
    Ok(())
}
