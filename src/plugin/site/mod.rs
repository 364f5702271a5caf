//! A site is a terrain with the roads and paths under it, or a road or path that has no terrain.
//! Each has one job at a time, which runs on the task pool and ends in a set of pieces. Only a long build is set aside
//! to run alone, so that the levels of detail can go on beside it.

mod apply;
mod build;
#[cfg(feature = "avian")]
mod colliders;
mod gather;
mod ground_pieces;
mod job;
mod pieces;
mod places;
mod plan;
#[cfg(feature = "avian")]
mod plant_colliders;
#[cfg(feature = "render")]
mod plant_pieces;
mod road_layer;
mod road_pieces;
mod start;
mod threads;
mod water_pieces;
mod ways;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, TaskPool};

pub(super) use self::apply::apply_results;
use self::build::SiteBuild;
pub(super) use self::build::transformed;
use self::gather::Member;
pub(super) use self::gather::notice_edits;
use self::job::Job;
pub use self::pieces::{Piece, PieceKind};
use self::pieces::{Shown, View};
pub(super) use self::places::mark_ready_places;
use self::plan::Plan;
pub(super) use self::start::start_jobs;
use self::threads::Threads;
use crate::Error;
use crate::road::Warning;

/// What the plugin has left to do.
#[derive(Resource)]
pub struct Workload {
    sites: EntityHashMap<Site>,
    threads: Threads,
    /// Whether a description has been added since edits were last looked for.
    has_news: bool,
    /// Whether some entity waits for its file.
    pub(super) is_loading: bool,
}

// Nothing in it is ever pinned. Programs may rely on this, whatever its fields come to hold.
impl Unpin for Workload {}

impl Workload {
    pub(super) fn new(threads: Option<usize>) -> Self {
        Self { sites: default(), threads: Threads::new(threads), has_news: false, is_loading: false }
    }

    /// Whether every terrain, road and path is shown, or has been refused: what a loading screen waits
    /// for. A new one counts at once, and an edit from the end of its frame.
    pub fn is_built(&self) -> bool {
        !self.has_news && !self.is_loading && self.sites.values().all(Site::is_built)
    }

    /// Runs work on the threads that builds use.
    pub(crate) fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Task<T> {
        self.threads.run(work)
    }

    /// Where the roads on a terrain could not be joined or kept apart as they should be.
    pub fn warnings(&self, terrain: Entity) -> &[Warning] {
        self.sites.get(&terrain).map_or(&[], |site| &site.warned)
    }

    /// How far a running build has come, if there is one.
    pub fn progress(&self) -> Option<crate::Progress> {
        self.sites.values().find_map(|site| Some(site.rebuilding_job()?.monitor.progress()))
    }

    /// Whether, as well as that, the levels of detail have caught up with the viewers. It may never hold
    /// while one of them moves.
    pub fn is_idle(&self) -> bool {
        self.is_built() && self.sites.values().all(|site| matches!(site.stage, Stage::Idle) && site.is_at_rest())
    }
}

pub(super) fn note_added<Description: Component>(_: On<Add, Description>, workload: Option<ResMut<Workload>>) {
    workload.into_iter().for_each(|mut workload| workload.has_news = true);
}

/// Has a piece made again when the game despawns it, as it does in clearing a terrain's children. While
/// the plugin despawns its own, the workload is not in the world.
pub(super) fn note_lost(lost: On<Remove, Piece>, pieces: Query<&Piece>, workload: Option<ResMut<Workload>>) {
    let (Ok(piece), Some(mut workload)) = (pieces.get(lost.entity), workload) else { return };
    for site in workload.sites.values_mut().filter(|site| site.entities.get(piece) == Some(&lost.entity)) {
        site.entities.remove(piece);
        Arc::make_mut(&mut site.shown).marks.remove(piece);
        site.lacks_pieces = true;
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
    /// A build that runs beside the stage, and then its result until that is taken up.
    long_build: Option<Job>,
    unshown: Option<Arc<SiteBuild>>,
    /// The build that is shown.
    built: Option<Arc<SiteBuild>>,
    /// What the shown pieces were chosen for.
    view: View,
    shown: Arc<Shown>,
    /// How long the blend that is shown has yet to run.
    blend_left: Duration,
    #[cfg(feature = "render")]
    textures: crate::plugin::render::ChunkTextures,
    entities: HashMap<Piece, Entity>,
    lacks_pieces: bool,
    /// The entities that have had a `Built` event.
    announced: EntityHashSet,
    warned: Vec<Warning>,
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

impl Site {
    fn rebuilding_job(&self) -> Option<&Job> {
        match &self.stage {
            Stage::Working(job) if job.rebuilds => Some(job),
            _ => self.long_build.as_ref(),
        }
    }

    fn is_built(&self) -> bool {
        let is_uploading_a_build = matches!(&self.stage, Stage::Uploading(upload) if upload.rebuilt);
        !self.edited && self.rebuilding_job().is_none() && self.unshown.is_none() && !is_uploading_a_build
    }

    /// Whether the pieces are all that its view calls for, with no blend under way.
    fn is_at_rest(&self) -> bool {
        !self.lacks_pieces && self.shown.is_complete && self.shown.from == self.shown.to
    }
}

pub(super) fn task_pool() -> &'static AsyncComputeTaskPool {
    AsyncComputeTaskPool::get_or_init(TaskPool::default)
}

/// Freeing a large terrain takes milliseconds, so no frame does it.
fn discard(garbage: impl Send + 'static) {
    task_pool().spawn(async move { drop(garbage) }).detach();
}
