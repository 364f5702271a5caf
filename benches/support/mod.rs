//! Times whole operations and prints a table. Each is long enough that the best of a few runs is steady.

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
