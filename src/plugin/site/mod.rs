//! A site is a terrain with the roads and paths under it, or a road or path that has no terrain.
//! Each has at most one job at a time, which runs on the task pool and ends in a set of pieces.

mod apply;
mod build;
mod gather;
mod pieces;
mod plan;
mod start;

use std::collections::HashMap;
use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, TaskPool};

pub(super) use self::apply::apply_results;
use self::build::SiteBuild;
use self::gather::Member;
pub(super) use self::gather::notice_edits;
use self::pieces::{Delivery, Mark, View};
pub use self::pieces::{Piece, PieceKind};
use self::plan::Plan;
pub(super) use self::start::start_jobs;
use crate::{Cancel, Error};

/// What the plugin has left to do.
#[derive(Resource)]
pub struct Workload {
    sites: EntityHashMap<Site>,
    /// Builds keep to their own threads, so that a game's parallel work never queues behind them.
    threads: Option<Arc<rayon::ThreadPool>>,
}

impl Workload {
    pub(super) fn new(threads: Option<usize>) -> Self {
        let spare = std::thread::available_parallelism().map_or(1, usize::from) - 1;
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(spare.max(2)))
            .thread_name(|index| format!("landform {index}"));
        Self { sites: default(), threads: builder.build().ok().map(Arc::new) }
    }

    /// Whether all that was described when the last frame ended is shown, at the detail that its
    /// viewers then called for.
    pub fn is_idle(&self) -> bool {
        self.sites.values().all(|site| matches!(site.stage, Stage::Idle) && !site.edited)
    }
}

#[derive(Default)]
struct Site {
    /// What the plan was gathered from.
    members: Vec<Member>,
    plan: Arc<Plan>,
    /// Whether the plan has changed since a job last took it.
    edited: bool,
    /// Builds in a row that an edit has cut short.
    dropped: usize,
    stage: Stage,
    built: Option<Arc<SiteBuild>>,
    /// What the shown pieces were chosen for.
    view: View,
    shown: Arc<HashMap<Piece, Mark>>,
    entities: HashMap<Piece, Entity>,
    /// The errors already logged.
    logged: EntityHashMap<Error>,
}

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    Working(Job),
    /// The result is being handed to the renderer.
    Uploading(apply::Upload),
}

struct Job {
    task: Task<Option<Delivery>>,
    cancel: Cancel,
    /// If not, it only chooses other levels of detail.
    rebuilds: bool,
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

pub(super) fn task_pool() -> &'static AsyncComputeTaskPool {
    AsyncComputeTaskPool::get_or_init(TaskPool::default)
}

/// Freeing a large terrain takes milliseconds, so no frame does it.
fn discard(garbage: impl Send + 'static) {
    task_pool().spawn(async move { drop(garbage) }).detach();
}
