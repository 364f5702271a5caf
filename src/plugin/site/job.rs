//! The work that a site sends to the plugin's threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::Task;

use super::build::SiteBuild;
use super::pieces::{Delivery, Request};
use super::plan::Plan;
use super::threads::Threads;
use crate::Monitor;

/// A build that has run this long is no quick edit, and should not hold up the levels of detail.
const LONG: Duration = Duration::from_millis(100);

pub struct Job {
    pub task: Task<Option<Outcome>>,
    pub monitor: Monitor,
    /// If not, it only chooses other pieces for the build that is shown.
    pub rebuilds: bool,
    started: Instant,
    /// Set by whichever comes first: the job going on to make pieces, or the site telling it not to.
    is_decided: Arc<AtomicBool>,
}

pub enum Outcome {
    Pieces(Box<Delivery>),
    /// From a job that was [set aside](Job::try_set_aside).
    Build(Arc<SiteBuild>),
}

/// Where a job's build comes from.
pub enum Input {
    Plan { site: Entity, plan: Arc<Plan> },
    Build(Arc<SiteBuild>),
}

impl Job {
    pub fn start(input: Input, request: Request, threads: &Threads) -> Self {
        let rebuilds = match &input {
            Input::Plan { .. } => true,
            Input::Build(built) => request.is_new(built),
        };
        let monitor = Monitor::default();
        let is_decided = Arc::new(AtomicBool::new(matches!(input, Input::Build(_))));
        let work = {
            let monitor = monitor.clone();
            let is_decided = is_decided.clone();
            move || {
                let built = match input {
                    Input::Build(built) => built,
                    Input::Plan { site, plan } => {
                        let built = Arc::new(SiteBuild::new(site, &plan, request.earlier.as_deref(), &monitor).ok()?);
                        if is_decided.swap(true, Relaxed) {
                            return Some(Outcome::Build(built));
                        }
                        built
                    }
                };
                Some(Outcome::Pieces(Box::new(Delivery::new(built, request, &monitor).ok()?)))
            }
        };
        Self { task: threads.run(work), monitor, rebuilds, started: Instant::now(), is_decided }
    }

    /// If it is a long build that is still under way, has it end with no pieces, and says so.
    pub fn try_set_aside(&self) -> bool {
        self.started.elapsed() > LONG && !self.is_decided.swap(true, Relaxed)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}
