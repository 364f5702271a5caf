//! The parts of a level that a step changed, as they were on the other side of it. Nothing else is copied.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::difference::Difference;
use crate::io::CoordinateSystem;
use crate::level::{Level, LevelPath};
use crate::road::Road;
use crate::terrain::{Effect, Layer, Source, Terrain};

/// The parts of a level that an edit may change. An empty range is a place at which items are added.
#[derive(Default)]
pub struct Reach {
    /// All of the terrain but its layers.
    pub settings: bool,
    pub layers: Option<Range<usize>>,
    pub roads: Option<Range<usize>>,
    pub paths: Option<Range<usize>>,
}

impl Reach {
    pub fn between(old: &Level, new: &Level) -> Self {
        Self {
            settings: !same_settings(old.terrain.as_ref(), new.terrain.as_ref()),
            layers: Difference::between(layers_of(old), layers_of(new)).map(|difference| difference.old),
            roads: Difference::between(&old.roads, &new.roads).map(|difference| difference.old),
            paths: Difference::between(&old.paths, &new.paths).map(|difference| difference.old),
        }
    }
}

pub fn layers_of(level: &Level) -> &[Layer] {
    level.terrain.as_ref().map_or(&[], |terrain| &terrain.layers)
}

fn same_settings(one: Option<&Terrain>, other: Option<&Terrain>) -> bool {
    match (one, other) {
        (Some(one), Some(other)) => one.has_settings_of(other),
        _ => one.is_none() && other.is_none(),
    }
}

/// One run of a list.
struct Run<T> {
    /// How many items before it and after it are not part of it.
    before: usize,
    after: usize,
    items: VecDeque<T>,
}

impl<T: Clone + PartialEq> Run<T> {
    /// Widens a run to hold some places of the list, before they are changed.
    fn cover(run: &mut Option<Self>, list: &[T], places: Option<Range<usize>>) {
        let Some(places) = places else { return };
        let start = places.start.min(list.len());
        let end = places.end.min(list.len());
        let run = run.get_or_insert_with(|| Self { before: start, after: list.len() - start, items: VecDeque::new() });
        while run.before > start {
            run.before -= 1;
            run.items.push_front(list[run.before].clone());
        }
        while list.len() - run.after < end {
            run.items.push_back(list[list.len() - run.after].clone());
            run.after -= 1;
        }
    }

    fn places(&self, list: &[T]) -> Range<usize> {
        self.before..list.len() - self.after
    }

    fn differs_from(&self, list: &[T]) -> bool {
        self.items.iter().ne(&list[self.places(list)])
    }

    fn swap(&mut self, list: &mut Vec<T>) {
        self.items = list.splice(self.places(list), std::mem::take(&mut self.items)).collect();
    }
}

pub struct Record {
    system: Option<CoordinateSystem>,
    credits: Vec<String>,
    /// The terrain less its layers, or that there was none.
    settings: Option<Option<Box<Terrain>>>,
    layers: Option<Run<Layer>>,
    roads: Option<Run<Road>>,
    paths: Option<Run<LevelPath>>,
}

impl Record {
    pub fn new(level: &Level) -> Self {
        Self {
            system: level.system.clone(),
            credits: level.credits.clone(),
            settings: None,
            layers: None,
            roads: None,
            paths: None,
        }
    }

    /// Copies what is about to change, unless it has it already.
    pub fn cover(&mut self, level: &Level, reach: Reach) {
        if reach.settings {
            self.settings.get_or_insert_with(|| level.terrain.as_ref().map(|terrain| terrain.without_layers().into()));
        }
        Run::cover(&mut self.layers, layers_of(level), reach.layers);
        Run::cover(&mut self.roads, &level.roads, reach.roads);
        Run::cover(&mut self.paths, &level.paths, reach.paths);
    }

    pub fn differs_from(&self, level: &Level) -> bool {
        self.system != level.system
            || self.credits != level.credits
            || self.settings.as_ref().is_some_and(|own| !same_settings(own.as_deref(), level.terrain.as_ref()))
            || self.layers.as_ref().is_some_and(|run| run.differs_from(layers_of(level)))
            || self.roads.as_ref().is_some_and(|run| run.differs_from(&level.roads))
            || self.paths.as_ref().is_some_and(|run| run.differs_from(&level.paths))
    }

    /// Takes the level to the other side of the step, and records this side.
    pub fn swap(&mut self, level: &mut Level) {
        std::mem::swap(&mut self.system, &mut level.system);
        std::mem::swap(&mut self.credits, &mut level.credits);
        let mut layers = level.terrain.as_mut().map(|terrain| std::mem::take(&mut terrain.layers)).unwrap_or_default();
        if let Some(settings) = &mut self.settings {
            *settings = std::mem::replace(&mut level.terrain, settings.take().map(|terrain| *terrain)).map(Box::new);
        }
        if let Some(run) = &mut self.layers {
            run.swap(&mut layers);
        }
        if let Some(terrain) = &mut level.terrain {
            terrain.layers = layers;
        }
        if let Some(run) = &mut self.roads {
            run.swap(&mut level.roads);
        }
        if let Some(run) = &mut self.paths {
            run.swap(&mut level.paths);
        }
    }

    /// Whether the step remakes the whole ground, which strokes and roads do not.
    pub fn changes_the_base(&self, level: &Level) -> bool {
        let Some(terrain) = &level.terrain else { return false };
        let is_costly = |layer: &Layer| !matches!(layer.effect, Effect::Stroke(_));
        let in_layers = |run: &Run<Layer>| {
            run.items.iter().chain(&terrain.layers[run.before..]).any(is_costly) && run.differs_from(&terrain.layers)
        };
        match &self.settings {
            Some(None) => false,
            Some(Some(before)) if !before.has_source_of(terrain) => true,
            _ => self.layers.as_ref().is_some_and(in_layers),
        }
    }

    /// About what keeping it costs beside `level`, in points of 24 bytes.
    pub fn points(&self, level: &Level) -> usize {
        let own = self.settings.as_ref().and_then(|settings| Some(&settings.as_ref()?.source));
        let source = match (own, level.terrain.as_ref().map(|terrain| &terrain.source)) {
            (Some(Source::Samples { points, .. }), Some(Source::Samples { points: shared, .. }))
                if Arc::ptr_eq(points, shared) =>
            {
                0
            }
            (Some(Source::Samples { points, .. }), _) => points.len(),
            (Some(Source::Fractal { control, .. }), _) => control.heights.iter().map(Vec::len).sum(),
            _ => 0,
        };
        let of_layer =
            |layer: &Layer| if let Effect::Stroke(stroke) = &layer.effect { 5 + stroke.path.len() } else { 5 };
        let layers: usize = self.layers.iter().flat_map(|run| &run.items).map(of_layer).sum();
        let roads: usize = self.roads.iter().flat_map(|run| &run.items).map(|road| 5 * road.points.len()).sum();
        20 + source + layers + roads
    }
}
