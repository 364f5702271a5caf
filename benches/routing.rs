//! `cargo bench --all-features --profile dev --bench routing`

mod support;

use std::time::Instant;

use bevy_landform::prelude::*;
use bevy_landform::{DVec2, Monitor, Result};
use support::report;

/// Routes between pairs of places on opposite sides of the map's middle.
fn time_routes(what: &str, terrain: Terrain, apart: f64, routes: u32) -> Result<()> {
    let bare = Level::new(terrain);
    let land = bare.build()?;
    let mut times = Vec::new();
    let mut lengths = Vec::new();
    for number in 0..routes {
        let place = DVec2::from_angle(0.3 + std::f64::consts::PI * f64::from(number) / f64::from(routes)) * apart / 2.0;
        let level = bare.clone().road(Road::between(-place, place).preset(RoadPreset::CountryRoad));
        let start = Instant::now();
        let built = level.rebuild(Some(&land), &Monitor::default())?;
        times.push(start.elapsed());
        lengths.push(built.roads()[0].plan_length() / 1000.0);
    }
    times.sort();
    lengths.sort_by(f64::total_cmp);
    let middle = times.len() / 2;
    let last = times.len() - 1;
    report(
        &format!("{what}, {:.1} to {:.1} km", lengths[0], lengths[last]),
        format_args!("median {:.2?} for {:.1} km, worst {:.2?}", times[middle], lengths[middle], times[last]),
    );
    Ok(())
}

fn main() -> Result<()> {
    for preset in [TerrainPreset::Hills, TerrainPreset::Alpine] {
        let terrain = Terrain::preset(preset, 1).resolution(2049);
        time_routes(&format!("a road over {} of 2049²", preset.name()), terrain, 3600.0, 7)?;
    }
    time_routes("a road over a streamed world", support::open_world(), 33_000.0, 5)
}
