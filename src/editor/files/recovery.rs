//! Keeps a copy of unsaved work. A running editor holds a lock beside its copy, so a copy whose lock is
//! free was left by a crash.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

use super::super::Session;
use super::super::document::Revision;
use crate::level::Level;

/// After writing a copy, the keeper rests this many times as long as that took, so that a huge level costs little.
const REST: u32 = 10;

pub fn default_folder() -> PathBuf {
    let data =
        directories::BaseDirs::new().map_or_else(std::env::temp_dir, |folders| folders.data_local_dir().to_owned());
    // Each game has its own levels.
    let program = std::env::current_exe().unwrap_or_default();
    data.join("bevy_landform").join(program.file_stem().unwrap_or_default())
}

/// One editor's files: `NAME.lock`, the copy `NAME.ron`, and in `NAME.path` where the level belongs.
pub struct Slot {
    lock_path: PathBuf,
    _lock: File,
}

impl Slot {
    pub fn create(folder: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let (lock, lock_path) =
            tempfile::Builder::new().prefix("unsaved-").suffix(".lock").tempfile_in(folder)?.keep()?;
        lock.lock()?;
        Ok(Self { lock_path, _lock: lock })
    }

    /// The latest copy that no running editor owns.
    pub fn abandoned(folder: &Path) -> Option<Self> {
        let claim = |lock_path: PathBuf| {
            let lock = File::options().write(true).open(&lock_path).ok()?;
            lock.try_lock().ok()?;
            Some(Self { lock_path, _lock: lock })
        };
        let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        let locks = paths.filter(|path| path.extension().is_some_and(|extension| extension == "lock"));
        locks.filter(|lock| lock.with_extension("ron").exists()).filter_map(claim).max_by_key(Self::written)
    }

    pub fn copy(&self) -> PathBuf {
        self.lock_path.with_extension("ron")
    }

    pub fn written(&self) -> Option<SystemTime> {
        self.copy().metadata().and_then(|metadata| metadata.modified()).ok()
    }

    pub fn home(&self) -> Option<PathBuf> {
        std::fs::read_to_string(self.lock_path.with_extension("path"))
            .ok()
            .filter(|path| !path.is_empty())
            .map(PathBuf::from)
    }

    pub fn keep(&self, level: &Level, home: Option<&Path>) -> Result<(), String> {
        let home = home.and_then(|home| std::path::absolute(home).ok());
        std::fs::write(
            self.lock_path.with_extension("path"),
            home.as_deref().and_then(Path::to_str).unwrap_or_default(),
        )
        .map_err(|cause| cause.to_string())?;
        level.save_as_it_is(&self.copy()).map_err(|cause| cause.to_string())
    }

    pub fn discard(self) {
        let lock_path = self.lock_path.clone();
        _ = std::fs::remove_file(self.copy());
        drop(self);
        ["path", "lock"]
            .into_iter()
            .for_each(|extension| _ = std::fs::remove_file(lock_path.with_extension(extension)));
    }
}

/// Keeps a slot in step with the document.
#[derive(Default)]
pub struct Keeper {
    pub slot: Option<Slot>,
    /// The level that the slot has or is getting. `None` if it should have none.
    kept: Option<Revision>,
    rests_until: Option<Instant>,
    writing: Option<Task<Written>>,
}

struct Written {
    slot: Option<Slot>,
    outcome: Result<(), String>,
    rests_until: Instant,
}

impl Keeper {
    pub fn follow(&mut self, folder: &Path, session: &mut Session) {
        if let Some(Written { slot, outcome, rests_until }) = self.writing.as_mut().and_then(check_ready) {
            (self.slot, self.writing) = (slot, None);
            self.rests_until = Some(rests_until);
            outcome.unwrap_or_else(|cause| {
                session.complain(format_args!("Unsaved work cannot be kept against a crash: {cause}"))
            });
        }
        let wanted = session.document.is_dirty().then(|| session.document.revision());
        let is_resting = wanted.is_some() && self.rests_until.is_some_and(|end| Instant::now() < end);
        if self.writing.is_some() || session.document.is_in_gesture() || wanted == self.kept || is_resting {
            return;
        }
        self.kept = wanted;
        let level = wanted.map(|_| session.document.level().clone());
        let (slot, folder, home) = (self.slot.take(), folder.to_owned(), session.path.clone());
        self.writing = Some(bevy::tasks::IoTaskPool::get().spawn(async move {
            let start = Instant::now();
            let written =
                |outcome, slot| Written { slot, outcome, rests_until: Instant::now() + REST * start.elapsed() };
            let Some(level) = level else {
                slot.into_iter().for_each(Slot::discard);
                return written(Ok(()), None);
            };
            match slot.map_or_else(|| Slot::create(&folder), Ok) {
                Ok(slot) => written(slot.keep(&level, home.as_deref()), Some(slot)),
                Err(cause) => written(Err(format!("{}: {cause}", folder.display())), None),
            }
        }));
    }

    /// Removes the copy, which the user has saved or given up.
    pub fn finish(&mut self) {
        let written = self.writing.take().and_then(|task| bevy::tasks::block_on(task).slot);
        written.or(self.slot.take()).into_iter().for_each(Slot::discard);
    }
}
