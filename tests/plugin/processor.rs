//! Keeps Bevy's asset processor from writing its log into the checkout.

use bevy::asset::AssetPath;
use bevy::asset::processor::{AssetProcessor, LogEntry, ProcessorTransactionLog, ProcessorTransactionLogFactory};
use bevy::prelude::*;
use bevy::tasks::BoxedFuture;

struct NoLog;

pub fn keep_no_log(app: &App) {
    if let Some(processor) = app.world().get_resource::<AssetProcessor>() {
        processor.data().set_log_factory(Box::new(NoLog)).unwrap();
    }
}

impl ProcessorTransactionLogFactory for NoLog {
    fn read(&self) -> BoxedFuture<'_, Result<Vec<LogEntry>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn create_new_log(&self) -> BoxedFuture<'_, Result<Box<dyn ProcessorTransactionLog>>> {
        Box::pin(async { Ok(Box::new(NoLog) as _) })
    }
}

impl ProcessorTransactionLog for NoLog {
    fn begin_processing<'a>(&'a mut self, _: &'a AssetPath<'_>) -> BoxedFuture<'a, Result> {
        Box::pin(async { Ok(()) })
    }

    fn end_processing<'a>(&'a mut self, _: &'a AssetPath<'_>) -> BoxedFuture<'a, Result> {
        Box::pin(async { Ok(()) })
    }

    fn unrecoverable(&mut self) -> BoxedFuture<'_, Result> {
        Box::pin(async { Ok(()) })
    }
}
