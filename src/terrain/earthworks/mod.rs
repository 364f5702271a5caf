//! Cuts and fills the ground to meet roads.
//!
//! Each sample is worked out alone from the uncut ground and every road near it, so the result
//! depends on no order, and a road that is gone leaves no trace.

mod depths;
mod stretch;

use std::sync::Arc;

use glam::{DVec2, DVec3};

pub(super) use self::depths::{Cells, Depths};
use self::stretch::reshaped;
pub(crate) use self::stretch::{CrossSection, SideSlopes, Stretch};
use super::tile::Patch;
use super::{HeightRange, Window};
use crate::Bounds;
use crate::spatial::SpatialIndex;

/// Samples along a side of the squares that share a list of nearby road.
const BLOCK: usize = 16;
/// Consecutive stretches or ceilings that share an entry in an index.
const RUN: usize = 16;

/// A triangle on the map that the ground must stay under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ceiling {
    pub corners: [DVec3; 3],
    /// Depths are rounded up to a multiple of this, so that rounding far from an edit changes none.
    pub quantum: f64,
}

impl Ceiling {
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.corners.map(DVec3::truncate))
    }
}

/// One road's earthworks.
#[derive(Debug)]
pub(crate) struct Roadbed {
    stretches: Vec<Stretch>,
    /// All that each run of stretches can change, on ground of any height.
    areas: Vec<Bounds>,
    stretch_index: SpatialIndex,
    ceilings: Vec<Ceiling>,
    ceiling_index: SpatialIndex,
}

fn areas_of_runs<T>(items: &[T], area: impl Fn(&T) -> Bounds) -> Vec<Bounds> {
    items.chunks(RUN).filter_map(|run| run.iter().map(&area).reduce(Bounds::union)).collect()
}

fn run<T>(items: &[T], number: usize) -> &[T] {
    &items[number * RUN..items.len().min((number + 1) * RUN)]
}

impl Roadbed {
    pub fn new(stretches: Vec<Stretch>, ceilings: Vec<Ceiling>) -> Self {
        let mut areas = areas_of_runs(&stretches, |stretch| stretch.chord_bounds().grown(stretch.furthest_reach()));
        let paved = areas_of_runs(&ceilings, Ceiling::bounds);
        let stretch_index = SpatialIndex::new(areas.iter().copied().enumerate());
        let ceiling_index = SpatialIndex::new(paved.iter().copied().enumerate());
        areas.extend(paved);
        Self { stretches, areas, stretch_index, ceilings, ceiling_index }
    }

    /// Areas that together hold all that it can change.
    pub fn areas(&self) -> &[Bounds] {
        &self.areas
    }

    fn bounds(&self) -> Bounds {
        self.areas.iter().copied().reduce(Bounds::union).unwrap_or(Bounds::of([]))
    }

    /// The stretches that can change ground of these heights in an area.
    fn stretches_reaching(&self, area: Bounds, ground: HeightRange) -> impl Iterator<Item = &Stretch> {
        let near = self.stretch_index.touching(area).flat_map(|number| run(&self.stretches, number));
        near.filter(move |stretch| {
            stretch.faces(area) && stretch.chord_bounds().distance_to(&area) <= stretch.reach(ground)
        })
    }

    fn ceilings_over(&self, area: Bounds) -> impl Iterator<Item = &Ceiling> {
        let near = self.ceiling_index.touching(area).flat_map(|number| run(&self.ceilings, number));
        near.filter(move |ceiling| ceiling.bounds().touches(&area))
    }
}

/// The earthworks of all the roads on a terrain.
#[derive(Debug, Default)]
pub(crate) struct Earthworks {
    roads: Vec<Arc<Roadbed>>,
    bounds: Vec<Bounds>,
    index: SpatialIndex,
}

impl Earthworks {
    pub fn new(roads: Vec<Arc<Roadbed>>) -> Self {
        let bounds: Vec<Bounds> = roads.iter().map(|road| road.bounds()).collect();
        Self { index: SpatialIndex::new(bounds.iter().copied().enumerate()), roads, bounds }
    }

    pub fn roads(&self) -> &[Arc<Roadbed>] {
        &self.roads
    }

    fn roads_near(&self, area: Bounds) -> impl Iterator<Item = &Roadbed> {
        self.index.touching(area).map(|road| &*self.roads[road])
    }

    /// The roads that one of the two has and the other has not.
    pub fn differences(&self, other: &Self) -> Self {
        let mut roads = Vec::new();
        if !std::ptr::eq(self, other) {
            for [one, other] in [[self, other], [other, self]] {
                for (road, bounds) in one.roads.iter().zip(&one.bounds) {
                    let is_same =
                        |other: &Roadbed| other.stretches == road.stretches && other.ceilings == road.ceilings;
                    if !other.roads_near(*bounds).any(is_same) {
                        roads.push(road.clone());
                    }
                }
            }
        }
        Self::new(roads)
    }

    /// Whether it can change ground of these heights in an area.
    pub fn reaches(&self, area: Bounds, ground: HeightRange) -> bool {
        self.roads_near(area).any(|road| road.stretches_reaching(area, ground).next().is_some())
    }

    pub fn ceilings_over(&self, area: Bounds) -> impl Iterator<Item = &Ceiling> {
        self.roads_near(area).flat_map(move |road| road.ceilings_over(area))
    }

    pub fn paves(&self, area: Bounds) -> bool {
        self.ceilings_over(area).next().is_some()
    }

    /// Cuts and fills a patch of uncut ground, and says whether any road was near enough to.
    pub fn reshape(&self, patch: &mut Patch) -> bool {
        let area = patch.region.area();
        let mut roads = self.roads_near(area).peekable();
        if roads.peek().is_none() {
            return false;
        }
        let range = patch.range();
        let near: Vec<&Stretch> = roads.flat_map(|road| road.stretches_reaching(area, range)).collect();
        let steps = patch.region.steps;
        if !near.is_empty() {
            for north in (steps.north..=steps.south).step_by(BLOCK) {
                for west in (steps.west..=steps.east).step_by(BLOCK) {
                    let east = steps.east.min(west + BLOCK - 1);
                    let south = steps.south.min(north + BLOCK - 1);
                    reshape_block(patch, Window { west, east, north, south }, &near);
                }
            }
        }
        !near.is_empty()
    }
}

fn reshape_block(patch: &mut Patch, steps: Window, candidates: &[&Stretch]) {
    let block = patch.region.with_steps(steps);
    let area = block.area();
    let mut near: Vec<&Stretch> = candidates.iter().copied().filter(|stretch| stretch.faces(area)).collect();
    if near.is_empty() {
        return;
    }
    let lines = (steps.north..=steps.south).map(|y| HeightRange::of(patch.line(steps, y)));
    let range = lines.fold(HeightRange::EMPTY, HeightRange::union);
    near.retain(|stretch| stretch.chord_bounds().distance_to(&area) <= stretch.reach(range));
    if near.is_empty() {
        return;
    }
    let eastings = block.eastings();
    let mut abreast = Vec::new();
    for (y, northing) in (steps.north..).zip(block.northings()) {
        let line = Bounds { min: area.min.with_y(northing), max: area.max.with_y(northing) };
        abreast.clear();
        abreast.extend(near.iter().copied().filter(|stretch| stretch.faces(line)));
        for (height, easting) in patch.line_mut(steps, y).iter_mut().zip(&eastings) {
            *height = reshaped(*height, DVec2::new(*easting, northing), &abreast);
        }
    }
}
