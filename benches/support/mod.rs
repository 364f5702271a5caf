//! Times whole operations and prints a table. Each is long enough that the best of a few runs is steady.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

pub mod case;

use std::hint::black_box;
use std::time::{Duration, Instant};

use bevy_landform::DVec2;

/// The shortest of `runs`.
pub fn best_of<T>(runs: usize, mut work: impl FnMut() -> T) -> Duration {
    let once = |_| {
        let start = Instant::now();
        let result = black_box(work());
        let taken = start.elapsed();
        drop(result);
        taken
    };
    (0..runs).map(once).min().unwrap_or_default()
}

pub fn report(what: &str, figure: impl std::fmt::Display) {
    println!("{what:<64} {figure}");
}

pub fn report_time(what: &str, time: Duration) {
    report(what, format_args!("{time:.2?}"));
}

/// About 5 km from west to east, with a point every 100 m.
pub fn winding_road(north: f64) -> Vec<DVec2> {
    (0..50)
        .map(f64::from)
        .map(|index| DVec2::new(-1900.0 + 77.0 * index, north + 210.0 * (0.45 * index).sin()))
        .collect()
}

/// A figure of `/proc/self/status`, such as `VmRSS` for the memory held or `VmHWM` for the most so far.
pub fn memory(field: &str) -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = |line: &str| line.strip_prefix(field)?.trim_matches([':', ' ', '\t', 'k', 'B']).parse::<f64>().ok();
    status.lines().find_map(kibibytes).map_or("known only on Linux".into(), |size| format!("{:.0} MB", size * 1.024e-3))
}

/// Mountains 65,536 m across, with a sample every metre.
pub fn open_world() -> bevy_landform::terrain::Terrain {
    let mut control = bevy_landform::terrain::TerrainPreset::Alpine.control_heights(1);
    control.heights.iter_mut().flatten().for_each(|height| *height *= 4.0);
    bevy_landform::terrain::Terrain::fractal(control).size(65_536.0).streamed(1.0)
}
