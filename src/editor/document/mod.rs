//! The level being edited, with its history. Nothing here draws, or knows of Bevy.

mod edit;
mod junctions;
mod record;
mod routing;
#[cfg(test)]
mod tests;
mod water;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use self::edit::{Edit, PointId};
pub use self::junctions::Carried;
use self::record::{Reach, Record};
pub use self::water::{WaterEdit, WaterId, WaterPointId};
use crate::level::Level;

/// The oldest steps are forgotten once the history holds this many points, which is about a gigabyte.
const MOST_POINTS: usize = 40_000_000;
/// Samples along the longer side of the ground that follows a drag.
const PREVIEW_SIDE: usize = 129;
const OUTSIDE: &str = "a change made outside the editor";

/// Names one state of one document. Undo brings back the earlier name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

impl Default for Revision {
    fn default() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Relaxed))
    }
}

/// The level at one revision. The document's next edit copies the level if one of these is still held.
#[derive(Clone)]
pub struct Version {
    pub level: Arc<Level>,
    pub revision: Revision,
}

struct Step {
    name: &'static str,
    record: Record,
    /// That of the other side.
    revision: Revision,
    points: usize,
}

#[derive(Default)]
pub struct Document {
    level: Arc<Level>,
    revision: Revision,
    undo: VecDeque<Step>,
    redo: Vec<Step>,
    /// What the steps of both hold.
    points: usize,
    /// What the gesture under way has changed so far.
    gesture: Option<Step>,
    /// `None` for recovered work, which is in no file of the user's.
    saved: Option<Version>,
    /// The road that was last asked to find its way.
    last_routed: usize,
}

impl Document {
    pub fn new(level: Level) -> Self {
        let mut document = Self::unsaved(level);
        document.saved = Some(document.version());
        document
    }

    pub fn unsaved(level: Level) -> Self {
        Self { level: Arc::new(level), ..Self::default() }
    }

    /// Edits change it in place, unless a clone of it is still held.
    pub fn level(&self) -> &Arc<Level> {
        &self.level
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn version(&self) -> Version {
        Version { level: self.level.clone(), revision: self.revision }
    }

    /// All edits until [`end_gesture`](Self::end_gesture) make one step.
    pub fn apply(&mut self, edit: Edit) {
        self.prepare(edit.name(), edit.reach(&self.level));
        edit.apply(Arc::make_mut(&mut self.level));
    }

    /// Records what is about to change.
    fn prepare(&mut self, name: &'static str, reach: Reach) {
        let revision = std::mem::take(&mut self.revision);
        let step =
            self.gesture.get_or_insert_with(|| Step { name, record: Record::new(&self.level), revision, points: 0 });
        step.record.cover(&self.level, reach);
    }

    pub fn is_in_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub fn end_gesture(&mut self) {
        let Some(mut step) = self.gesture.take() else { return };
        if !step.record.differs_from(&self.level) {
            self.revision = step.revision;
            return;
        }
        step.points = step.record.points(&self.level);
        self.points += step.points;
        self.forget_redo();
        self.undo.push_back(step);
        while self.undo.len() > 1 && self.points > MOST_POINTS {
            self.points -= self.undo.pop_front().map_or(0, |step| step.points);
        }
    }

    fn forget_redo(&mut self) {
        self.points -= self.redo.drain(..).map(|step| step.points).sum::<usize>();
    }

    fn cross(&mut self, step: &mut Step) {
        step.record.swap(Arc::make_mut(&mut self.level));
        std::mem::swap(&mut step.revision, &mut self.revision);
    }

    pub fn cancel_gesture(&mut self) {
        if let Some(mut step) = self.gesture.take() {
            self.cross(&mut step);
        }
    }

    pub fn undo(&mut self) {
        self.end_gesture();
        if let Some(mut step) = self.undo.pop_back() {
            self.cross(&mut step);
            self.redo.push(step);
        }
    }

    pub fn redo(&mut self) {
        self.end_gesture();
        if let Some(mut step) = self.redo.pop() {
            self.cross(&mut step);
            self.undo.push_back(step);
        }
    }

    pub fn next_undo(&self) -> Option<&'static str> {
        self.gesture.as_ref().or(self.undo.back()).map(|step| step.name)
    }

    pub fn next_redo(&self) -> Option<&'static str> {
        self.redo.last().map(|step| step.name)
    }

    /// Takes what the game or a reloaded file has made of the level. A run of such changes is one step, so that
    /// Undo brings back any work that they replaced.
    pub fn adopt(&mut self, level: Level) {
        let was_saved = !self.is_dirty();
        self.end_gesture();
        // Even if this takes back the last such change, the steps that were undone do not fit the result.
        self.forget_redo();
        self.gesture = self.undo.pop_back_if(|step| step.name == OUTSIDE);
        self.points -= self.gesture.as_ref().map_or(0, |step| step.points);
        self.prepare(OUTSIDE, Reach::between(&self.level, &level));
        self.level = Arc::new(level);
        self.end_gesture();
        if was_saved {
            self.mark_saved(self.version());
        }
    }

    pub fn mark_saved(&mut self, version: Version) {
        // Ways may have been found since it was taken, which makes no new revision.
        self.saved = Some(if version.revision == self.revision { self.version() } else { version });
    }

    pub fn saved(&self) -> Option<&Level> {
        self.saved.as_ref().map(|saved| &*saved.level)
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref().map_or_else(|| *self.level != Level::default(), |saved| saved.revision != self.revision)
    }

    /// The resolution to show while a gesture is remaking the whole ground. Strokes and roads are quick to
    /// redo over the full one, and an endless terrain has no whole to show.
    pub fn preview_side(&self) -> Option<usize> {
        let is_endless = self.level.terrain.as_ref()?.is_endless();
        (!is_endless && self.gesture.as_ref()?.record.changes_the_base(&self.level)).then_some(PREVIEW_SIDE)
    }
}
