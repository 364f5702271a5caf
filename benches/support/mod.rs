//! Times whole operations and prints a table. Each is long enough that the best of a few runs is steady.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

pub mod franke;

use std::hint::black_box;
use std::time::{Duration, Instant};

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

/// The most memory held since the last call. Only Linux tells; elsewhere it is 0.
pub fn peak_megabytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    kilobytes.unwrap_or(0usize) / 1000
}
