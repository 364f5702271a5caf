//! The level being edited, with its history. Nothing here draws, or knows of Bevy.

mod edit;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;

pub use self::edit::{Edit, PointId};
use crate::level::Level;
use crate::terrain::{Effect, Layer, Source, Terrain};

/// The oldest steps are forgotten once the history holds this many points, which is about a gigabyte.
const MOST_POINTS: usize = 40_000_000;
/// Samples along the longer side of the ground that follows a drag.
const PREVIEW_SIDE: usize = 129;
const OUTSIDE: &str = "a change made outside the editor";

/// A whole level to go back or forward to. Samples and rasters are shared between steps until they change.
struct Step {
    name: &'static str,
    level: Arc<Level>,
    points: usize,
}

#[derive(Default)]
pub struct Document {
    level: Arc<Level>,
    undo: VecDeque<Step>,
    redo: Vec<Step>,
    /// The level as it was when the gesture under way began.
    gesture: Option<Step>,
    /// `None` for recovered work, which is in no file of the user's.
    saved: Option<Arc<Level>>,
}

impl Document {
    pub fn new(level: Level) -> Self {
        let level = Arc::new(level);
        Self { saved: Some(level.clone()), level, ..Self::default() }
    }

    pub fn unsaved(level: Level) -> Self {
        Self { level: Arc::new(level), ..Self::default() }
    }

    /// It is another `Arc` after every change.
    pub fn level(&self) -> &Arc<Level> {
        &self.level
    }

    /// All edits until [`end_gesture`](Self::end_gesture) make one step.
    pub fn apply(&mut self, edit: Edit) {
        let mut level = Level::clone(&self.level);
        let name = edit.name();
        edit.apply(&mut level);
        let before = std::mem::replace(&mut self.level, Arc::new(level));
        self.gesture.get_or_insert(Step { name, level: before, points: 0 });
    }

    pub fn is_in_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub fn end_gesture(&mut self) {
        let Some(mut step) = self.gesture.take() else { return };
        if step.level == self.level {
            self.level = step.level;
            return;
        }
        step.points = points_held(&step.level, &self.level);
        self.redo.clear();
        self.undo.push_back(step);
        while self.undo.len() > 1 && self.undo.iter().map(|step| step.points).sum::<usize>() > MOST_POINTS {
            self.undo.pop_front();
        }
    }

    pub fn cancel_gesture(&mut self) {
        self.level = self.gesture.take().map_or(self.level.clone(), |step| step.level);
    }

    pub fn undo(&mut self) {
        self.end_gesture();
        let step = self.undo.pop_back();
        self.redo.extend(step.map(|step| Step { level: std::mem::replace(&mut self.level, step.level), ..step }));
    }

    pub fn redo(&mut self) {
        self.end_gesture();
        let step = self.redo.pop();
        self.undo.extend(step.map(|step| Step { level: std::mem::replace(&mut self.level, step.level), ..step }));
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
        let (was_saved, before) = (!self.is_dirty(), std::mem::replace(&mut self.level, Arc::new(level)));
        if self.next_undo() != Some(OUTSIDE) {
            self.gesture = Some(Step { name: OUTSIDE, level: before, points: 0 });
            self.end_gesture();
        }
        if was_saved {
            self.mark_saved(self.level.clone());
        }
    }

    pub fn mark_saved(&mut self, level: Arc<Level>) {
        self.saved = Some(level);
    }

    pub fn saved(&self) -> Option<&Level> {
        self.saved.as_deref()
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref().map_or(*self.level != Level::default(), |saved| !Arc::ptr_eq(saved, &self.level))
    }

    /// The resolution to show while a gesture is remaking the whole ground. Strokes and roads are quick to
    /// redo over the full one.
    pub fn preview_side(&self) -> Option<usize> {
        fn costly(terrain: &Terrain) -> impl PartialEq {
            let is_stroke = |layer: &&Layer| matches!(layer.effect, Effect::Stroke(_));
            let under_strokes = terrain.layers.len() - terrain.layers.iter().rev().take_while(is_stroke).count();
            (
                &terrain.source,
                terrain.size,
                terrain.center,
                terrain.resolution,
                terrain.seed,
                &terrain.layers[..under_strokes],
            )
        }
        (costly(self.gesture.as_ref()?.level.terrain.as_ref()?) != costly(self.level.terrain.as_ref()?))
            .then_some(PREVIEW_SIDE)
    }
}

/// About what keeping `level` costs beside `next`, in points of 24 bytes.
fn points_held(level: &Level, next: &Level) -> usize {
    let [own, shared] = [level, next].map(|level| level.terrain.as_ref().map(|terrain| &terrain.source));
    let source = match (own, shared) {
        (Some(Source::Samples { points, .. }), Some(Source::Samples { points: next, .. }))
            if Arc::ptr_eq(points, next) =>
        {
            0
        }
        (Some(Source::Samples { points, .. }), _) => points.len(),
        (Some(Source::Fractal { control, .. }), _) => control.heights.iter().map(Vec::len).sum(),
        _ => 0,
    };
    let layers = level.terrain.iter().flat_map(|terrain| &terrain.layers);
    let strokes =
        layers.map(|layer| if let Effect::Stroke(stroke) = &layer.effect { 5 + stroke.path.len() } else { 5 });
    100 + source + strokes.sum::<usize>() + level.roads.iter().map(|road| 5 * road.points.len()).sum::<usize>()
}
