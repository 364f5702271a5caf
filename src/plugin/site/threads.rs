//! Runs work on the plugin's own threads as one of Bevy's tasks, without holding one of Bevy's threads.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};

use bevy::tasks::Task;

use super::task_pool;

/// Builds keep to their own threads, so that a game's parallel work never queues behind them.
pub struct Threads(Option<rayon::ThreadPool>);

struct Handover<T> {
    result: Option<std::thread::Result<T>>,
    waiting: Option<Waker>,
}

impl Threads {
    pub fn new(count: Option<usize>) -> Self {
        let spare = std::thread::available_parallelism().map_or(1, usize::from) - 1;
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(spare.max(2)));
        Self(builder.thread_name(|index| format!("landform {index}")).build().ok())
    }

    pub fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Task<T> {
        let Some(threads) = &self.0 else { return task_pool().spawn(async move { work() }) };
        let receiver = Arc::new(Mutex::new(Handover { result: None, waiting: None }));
        let sender = receiver.clone();
        threads.spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work));
            let mut handover = sender.lock().unwrap_or_else(PoisonError::into_inner);
            handover.result = Some(result);
            handover.waiting.take().into_iter().for_each(Waker::wake);
        });
        task_pool().spawn(std::future::poll_fn(move |context| {
            let mut handover = receiver.lock().unwrap_or_else(PoisonError::into_inner);
            handover.waiting = Some(context.waker().clone());
            handover
                .result
                .take()
                .map_or(Poll::Pending, |result| Poll::Ready(result.unwrap_or_else(|panic| resume_unwind(panic))))
        }))
    }
}
