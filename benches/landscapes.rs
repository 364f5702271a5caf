//! `cargo bench --no-default-features --bench landscapes`

mod support;

use bevy_landform::prelude::*;
use bevy_landform::{DVec2, Monitor, Result};
use support::{best_of, memory, report, report_time};

fn main() -> Result<()> {
    // Mont Blanc's size and relief. A finer control grid has more valleys to lay out.
    let nine_by_nine =
        (0..9).map(|row| (0..9).map(move |column| 600 + (row * 37 + column * 61 + row * column * 17) % 97 * 25));
    let ranges = Terrain::landscape(nine_by_nine).size(60_000.0);
    let mountains = Terrain::preset(TerrainPreset::Mountains, 1);
    // The smaller before the larger, so that each peak of memory is its own.
    for (side, runs) in [(257, 10), (2049, 3), (6481, 1)] {
        for (name, terrain) in [("the mountains preset", &mountains), ("9 × 9 heights", &ranges)] {
            let terrain = terrain.clone().resolution(side);
            report_time(&format!("{side}² with its rivers: {name}"), best_of(runs, || terrain.build()));
        }
        report(&format!("{side}²: most memory"), memory("VmHWM"));
    }
    let world = ranges.streamed(1.0);
    report_time("60,001², streamed: its base and rivers", best_of(2, || world.build()));

    let bare = mountains.resolution(2049);
    let with_river =
        |bend: f64| bare.clone().river(River::through([[-500.0, 0.0], [0.0, bend], [500.0, 0.0]]).width(12.0));
    let built = with_river(100.0).build()?;
    let moved = with_river(110.0);
    report_time(
        "2049²: moving a point of a drawn river of 1 km",
        best_of(10, || moved.rebuild(Some(&built), &Monitor::default())),
    );
    let places =
        || (0..100_000).map(|index| DVec2::new(f64::from(index % 316), f64::from(index / 316)) * 20.0 - 3200.0);
    report_time(
        "2049²: the water at a place",
        best_of(3, || places().filter_map(|at| built.water_at(at)).count()) / 100_000,
    );
    Ok(())
}
