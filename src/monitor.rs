use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result};

/// Watches long work from another thread, and can stop it. Clones share one state.
///
/// ```
/// use bevy_landform::prelude::*;
/// use bevy_landform::{Error, Monitor};
///
/// let monitor = Monitor::default();
/// monitor.cancel();
/// assert!(matches!(Level::showcase().rebuild(None, &monitor), Err(Error::Cancelled)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    tally: Arc<Tally>,
}

#[derive(Debug, Default)]
struct Tally {
    stage: Mutex<&'static str>,
    steps: AtomicUsize,
    done: AtomicUsize,
}

/// How far some work has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for a status line. It is empty before the first long stage.
    pub stage: &'static str,
    /// The share of that stage that is done, from 0 to 1.
    pub share: f32,
}

impl Monitor {
    /// Makes all work that holds a clone return [`Error::Cancelled`] soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// How far the work has come.
    pub fn progress(&self) -> Progress {
        let Tally { stage, steps, done } = &*self.tally;
        let share = (done.load(Relaxed) as f32 / steps.load(Relaxed).max(1) as f32).min(1.0);
        Progress { stage: *stage.lock().unwrap_or_else(PoisonError::into_inner), share }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn begin(&self, stage: &'static str, steps: usize) {
        *self.tally.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.tally.done.store(0, Relaxed);
        self.tally.steps.store(steps, Relaxed);
    }

    pub(crate) fn advance(&self, steps: usize) -> Result<()> {
        self.tally.done.fetch_add(steps, Relaxed);
        self.check()
    }

    /// For work inside a stage: it stops with this monitor, but its progress is not shown.
    pub(crate) fn silent(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), tally: Arc::default() }
    }
}
