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
