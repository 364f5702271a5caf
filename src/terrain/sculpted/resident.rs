//! The strokes of a terrain that is held whole, applied once and kept.
//!
//! Smoothing reads the ground round it. So a change spreads forwards through later smoothing, and making a tile again
//! can need its neighbours as they were at the time.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::super::layer::Blur;
use super::super::tile::{Mosaic, Region, TileId};
use super::super::{Brush, Heights, Stroke};
use super::{Earlier, Strokes, changed_areas};
use crate::{Bounds, Monitor, Result};

#[derive(Clone)]
pub struct SculptedTiles {
    pub ground: Mosaic,
    /// The ground before the last layer, which is the one that a brush in the hand keeps changing.
    before_last: Option<Mosaic>,
}

impl SculptedTiles {
    /// `bare` is the base's own ground.
    pub(in super::super) fn new(
        strokes: Strokes,
        bare: &Mosaic,
        earlier: Option<Earlier<Self>>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let Some(Earlier { result, layers, changes }) = earlier else {
            return Self::carry_on(strokes, bare, strokes.first(), monitor);
        };
        match (changes.first(), &result.before_last) {
            (None, _) => Ok(result.clone()),
            (Some(first), _) if first == layers.len() => Self::carry_on(strokes, &result.ground, first, monitor),
            (Some(first), Some(before)) if first + 1 == layers.len() => Self::carry_on(strokes, before, first, monitor),
            (Some(first), _) => {
                let dirty = spread(strokes, &changed_areas(changes, layers, strokes.layers), first);
                let remade = replay(strokes, bare, &dirty, monitor)?;
                let mut ground = result.ground.clone();
                for id in dirty {
                    ground.copy_from(&remade, id);
                }
                Ok(Self { ground, before_last: None })
            }
        }
    }

    /// Applies the layers from `first` on to the ground before them.
    fn carry_on(strokes: Strokes, start: &Mosaic, first: usize, monitor: &Monitor) -> Result<Self> {
        let mut sculpted = Self { ground: start.clone(), before_last: None };
        for place in first..strokes.layers.len() {
            monitor.check()?;
            if place + 1 == strokes.layers.len() {
                sculpted.before_last = Some(sculpted.ground.clone());
            }
            paint(strokes, place, &mut sculpted.ground, |_| true);
        }
        Ok(sculpted)
    }
}

fn tiles_under(strokes: Strokes, area: Bounds) -> impl Iterator<Item = TileId> {
    let grid = strokes.base.grid();
    grid.window(area).into_iter().flat_map(move |window| TileId::over(grid, window))
}

fn strokes_over(strokes: Strokes, id: TileId, among: Range<usize>) -> Vec<usize> {
    strokes.over(id.region(strokes.base.grid()).area(), among)
}

fn smoothing(strokes: Strokes<'_>, place: usize) -> Option<&Stroke> {
    strokes.get(place).filter(|stroke| stroke.brush == Brush::Smooth)
}

/// Applies one stroke to the tiles that are wanted.
fn paint(strokes: Strokes, place: usize, ground: &mut Mosaic, is_wanted: impl Fn(TileId) -> bool) {
    let grid = ground.grid();
    let Some(stroke) = strokes.get(place) else { return };
    let Some(input) = grid.window(stroke.input_area()) else { return };
    let blur = smoothing(strokes, place).map(|_| Blur::whole(stroke, ground.patch(Region::covering(grid, 0, input))));
    for id in tiles_under(strokes, stroke.area()).filter(|id| is_wanted(*id)) {
        let mut tile = ground.tile(id);
        if strokes.apply(place, &mut tile, blur.as_ref()) {
            ground.set(id, tile);
        }
    }
}

/// The tiles under some areas, and those to which smoothing from layer `first` on carries a change in them.
fn spread(strokes: Strokes, areas: &[Bounds], first: usize) -> HashSet<TileId> {
    let mut dirty = HashSet::new();
    let mut waiting = BTreeSet::new();
    let mut soil = |area: Bounds, from: usize, waiting: &mut BTreeSet<usize>| {
        for id in tiles_under(strokes, area) {
            if dirty.insert(id) {
                waiting.extend(strokes_over(strokes, id, from..usize::MAX));
            }
        }
    };
    for area in areas {
        soil(*area, first, &mut waiting);
    }
    while let Some(place) = waiting.pop_first() {
        if let Some(stroke) = smoothing(strokes, place) {
            soil(stroke.area(), place + 1, &mut waiting);
        }
    }
    dirty
}

/// Ground that is right in the dirty tiles, made from the base with only the strokes that bear on them.
fn replay(strokes: Strokes, bare: &Mosaic, dirty: &HashSet<TileId>, monitor: &Monitor) -> Result<Mosaic> {
    let mut needed = dirty.clone();
    let mut waiting: BTreeSet<usize> = dirty.iter().flat_map(|id| strokes_over(strokes, *id, 0..usize::MAX)).collect();
    let mut last_first = Vec::new();
    while let Some(place) = waiting.pop_last() {
        last_first.push(place);
        let Some(stroke) = smoothing(strokes, place) else { continue };
        for id in tiles_under(strokes, stroke.input_area()) {
            if needed.insert(id) {
                waiting.extend(strokes_over(strokes, id, 0..place));
            }
        }
    }
    let mut ground = bare.clone();
    for place in last_first.into_iter().rev() {
        monitor.check()?;
        paint(strokes, place, &mut ground, |id| needed.contains(&id));
    }
    Ok(ground)
}
