//! Work on the plugin's threads that ends in a component.

use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

use super::{BuildStatus, Built, Workload};
use crate::{Error, Monitor, Result};

/// After this many runs are cut short the next may finish, so that a question that changes in every frame
/// still gets answers.
const MOST_DROPPED: usize = 3;

pub(super) struct Errand<T> {
    running: Option<Running<T>>,
    /// Whether what is running or was delivered is out of date.
    is_due: bool,
    dropped: usize,
    has_delivered: bool,
}

struct Running<T> {
    task: Task<Result<T>>,
    monitor: Monitor,
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}

impl<T> Default for Errand<T> {
    fn default() -> Self {
        Self { running: None, is_due: true, dropped: 0, has_delivered: false }
    }
}

impl<T: Send + 'static> Errand<T> {
    pub fn outdate(&mut self, status: &mut Mut<BuildStatus>) {
        self.is_due = true;
        status.set_if_neq(BuildStatus::Building);
        if self.dropped < MOST_DROPPED && self.running.take().is_some() {
            self.dropped += 1;
        }
    }

    /// The last result stays.
    pub fn refuse(&mut self, error: Error, status: &mut Mut<BuildStatus>) {
        self.running = None;
        if status.set_if_neq(BuildStatus::Failed(error.clone())) {
            error!("{error}");
        }
    }

    pub fn is_ready_to_start(&self) -> bool {
        self.is_due && self.running.is_none()
    }

    pub fn start(&mut self, workload: &Workload, work: impl FnOnce(&Monitor) -> Result<T> + Send + 'static) {
        let monitor = Monitor::default();
        self.running = Some(Running { monitor: monitor.clone(), task: workload.run(move || work(&monitor)) });
        self.is_due = false;
    }

    pub fn deliver<B: Bundle>(
        &mut self,
        entity: Entity,
        status: &mut Mut<BuildStatus>,
        commands: &mut Commands,
        present: impl FnOnce(T) -> B,
    ) {
        let Some(result) = self.running.as_mut().and_then(|running| check_ready(&mut running.task)) else { return };
        (self.running, self.dropped) = (None, 0);
        match result {
            Err(_) if self.is_due => {}
            Err(error) => self.refuse(error, status),
            Ok(result) => {
                commands.entity(entity).try_insert(present(result));
                status.set_if_neq(if self.is_due { BuildStatus::Building } else { BuildStatus::Ready });
                commands.trigger(Built { entity, first: !std::mem::replace(&mut self.has_delivered, true) });
            }
        }
    }
}
