//! A progress bar, where stderr is a terminal. Outputs are written last and whole, so Ctrl-C loses nothing.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use bevy_landform::Monitor;
use indicatif::{ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(150);
const STEPS: f32 = 1000.0;

pub fn watched<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    let monitor = &Monitor::default();
    if !std::io::stderr().is_terminal() {
        return work(monitor);
    }
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let bar = ProgressBar::new(STEPS as u64);
            bar.set_style(
                ProgressStyle::with_template("{msg:26} {wide_bar} {percent:>3}% {elapsed}").unwrap_or(bar.style()),
            );
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let progress = monitor.progress();
                bar.set_message(if progress.stage.is_empty() { "working" } else { progress.stage });
                bar.set_position((progress.share * STEPS) as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(monitor)
    })
}
