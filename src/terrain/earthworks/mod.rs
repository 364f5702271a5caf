//! Cuts and fills the ground to meet roads.
//!
//! Each sample is worked out alone from the uncut ground and every road near it, so the result
//! depends on no order, and a road that is gone leaves no trace.

mod clearing;
mod depths;
mod stretch;

use std::collections::HashSet;
use std::sync::Arc;

use glam::{DVec2, DVec3};

pub(crate) use self::clearing::Clearing;
pub(super) use self::clearing::Clearings;
pub(super) use self::depths::{Cells, Depths};
use self::stretch::reshaped;
pub(crate) use self::stretch::{CrossSection, SideSlopes, Stretch};
use super::tile::Patch;
use super::{HeightRange, Window};
use crate::Bounds;
use crate::hash::Fingerprint;
use crate::spatial::SpatialIndex;
use crate::surface::Bore;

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

    fn fingerprint(&self) -> u64 {
        Fingerprint::new().numbers(self.corners.iter().flat_map(DVec3::to_array)).numbers([self.quantum]).finish()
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
    bores: Vec<Bore>,
    bore_index: SpatialIndex,
    clearings: Vec<Clearing>,
    clearing_index: SpatialIndex,
    bounds: Bounds,
}

impl PartialEq for Roadbed {
    fn eq(&self, other: &Self) -> bool {
        self.stretches == other.stretches
            && self.ceilings == other.ceilings
            && self.bores == other.bores
            && self.clearings == other.clearings
    }
}

fn areas_of_runs<T>(items: &[T], area: impl Fn(&T) -> Bounds) -> Vec<Bounds> {
    items.chunks(RUN).filter_map(|run| run.iter().map(&area).reduce(Bounds::union)).collect()
}

fn run<T>(items: &[T], number: usize) -> &[T] {
    &items[number * RUN..items.len().min((number + 1) * RUN)]
}

impl Roadbed {
    pub fn new(stretches: Vec<Stretch>, ceilings: Vec<Ceiling>, bores: Vec<Bore>, clearings: Vec<Clearing>) -> Self {
        let mut areas = areas_of_runs(&stretches, |stretch| stretch.chord_bounds().grown(stretch.furthest_reach()));
        let paved = areas_of_runs(&ceilings, Ceiling::bounds);
        let stretch_index = SpatialIndex::new(areas.iter().copied().enumerate());
        let ceiling_index = SpatialIndex::new(paved.iter().copied().enumerate());
        areas.extend(paved);
        let bore_index = SpatialIndex::new(bores.iter().map(Bore::bounds).enumerate());
        let cleared = areas_of_runs(&clearings, Clearing::bounds);
        let clearing_index = SpatialIndex::new(cleared.iter().copied().enumerate());
        let all = areas.iter().copied().chain(bores.iter().map(Bore::bounds)).chain(cleared);
        let bounds = all.reduce(Bounds::union).unwrap_or(Bounds::of([]));
        Self {
            stretches,
            areas,
            stretch_index,
            ceilings,
            ceiling_index,
            bores,
            bore_index,
            clearings,
            clearing_index,
            bounds,
        }
    }

    /// Areas that together hold all that it can change.
    pub fn areas(&self) -> &[Bounds] {
        &self.areas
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
    roads: Vec<Option<Arc<Roadbed>>>,
    bounds: Vec<Option<Bounds>>,
    index: SpatialIndex,
}

/// The items of either list that the other has not.
fn unshared<T: Clone>(lists: [Vec<&T>; 2], fingerprint: impl Fn(&T) -> u64) -> Vec<T> {
    let [first, second] =
        lists.each_ref().map(|list| HashSet::<u64>::from_iter(list.iter().map(|item| fingerprint(item))));
    let own = |(list, other): (Vec<&'_ T>, &HashSet<u64>)| {
        list.into_iter().filter(|item| !other.contains(&fingerprint(item))).cloned().collect::<Vec<T>>()
    };
    lists.into_iter().zip([&second, &first]).flat_map(own).collect()
}

impl Earthworks {
    /// It is quickest if the roads that it shares with an `earlier` one are in the same places in their lists.
    pub fn new(roads: Vec<Option<Arc<Roadbed>>>, earlier: &Self) -> Self {
        let bounds: Vec<Option<Bounds>> = roads.iter().map(|road| Some(road.as_ref()?.bounds)).collect();
        Self { index: earlier.index.updated(&earlier.bounds, &bounds), roads, bounds }
    }

    /// Whether it leaves the ground as it is.
    pub fn is_empty(&self) -> bool {
        self.roads().all(|road| road.areas.is_empty() && road.bores.is_empty())
    }

    pub fn roads(&self) -> impl Iterator<Item = &Roadbed> {
        self.roads.iter().flatten().map(Arc::as_ref)
    }

    fn roads_near(&self, area: Bounds) -> impl Iterator<Item = &Roadbed> {
        self.index.touching(area).filter_map(|road| self.roads[road].as_deref())
    }

    /// The stretches, ceilings, bores and clearings that one of the two has and the other has not.
    pub fn differences(&self, other: &Self) -> Self {
        let [own, others] = [[self, other], [other, self]].map(|[one, other]| {
            let is_shared =
                |place: usize, road| matches!(other.roads.get(place), Some(Some(other)) if Arc::ptr_eq(road, other));
            let roads = one.roads.iter().enumerate();
            roads.filter_map(|(place, road)| road.as_ref().filter(|road| !is_shared(place, road))).collect::<Vec<_>>()
        });
        if own.is_empty() || others.is_empty() {
            return Self::new(own.into_iter().chain(others).cloned().map(Some).collect(), &Self::default());
        }
        let lists = [own, others];
        let stretches = lists.each_ref().map(|roads| roads.iter().flat_map(|road| &road.stretches).collect());
        let ceilings = lists.each_ref().map(|roads| roads.iter().flat_map(|road| &road.ceilings).collect());
        let bores = lists.each_ref().map(|roads| roads.iter().flat_map(|road| &road.bores).collect());
        let clearings = lists.each_ref().map(|roads| roads.iter().flat_map(|road| &road.clearings).collect());
        let changed = Roadbed::new(
            unshared(stretches, Stretch::fingerprint),
            unshared(ceilings, Ceiling::fingerprint),
            unshared(bores, Bore::fingerprint),
            unshared(clearings, Clearing::fingerprint),
        );
        Self::new(vec![Some(Arc::new(changed))], &Self::default())
    }

    /// Areas that together hold the beds of its roads, without their side slopes.
    pub fn beds(&self) -> impl Iterator<Item = Bounds> {
        let stretches = self.roads().flat_map(|road| &road.stretches);
        stretches.map(|stretch| stretch.chord_bounds().grown(stretch.bed_reach()))
    }

    /// In an order that the order of the roads has no say in, since cutting a mesh by them depends on it.
    pub fn bores_in(&self, area: Bounds) -> Vec<&Bore> {
        let mut bores: Vec<&Bore> = Vec::new();
        for road in self.roads_near(area) {
            bores.extend(road.bore_index.touching(area).map(|bore| &road.bores[bore]));
        }
        bores.sort_by_cached_key(|bore| bore.fingerprint());
        bores
    }

    /// The parts of the roads that lie in an area, outside tunnels.
    pub fn clearings_in(&self, area: Bounds) -> impl Iterator<Item = &Clearing> {
        let of_roads = self
            .roads_near(area)
            .flat_map(move |road| road.clearing_index.touching(area).flat_map(|number| run(&road.clearings, number)));
        of_roads.filter(move |clearing| clearing.bounds().touches(&area))
    }

    /// The height of the lowest bed at each of some nearby places, where there is one.
    pub fn beds_at(&self, places: &[DVec2]) -> Vec<Option<f64>> {
        let area = Bounds::of(places.iter().copied());
        let mut near: Vec<&Stretch> = Vec::new();
        for road in self.roads_near(area) {
            let stretches = road.stretch_index.touching(area).flat_map(|number| run(&road.stretches, number));
            near.extend(stretches.filter(|stretch| stretch.chord_bounds().grown(stretch.bed_reach()).touches(&area)));
        }
        places.iter().map(|place| near.iter().filter_map(|stretch| stretch.bed_at(*place)).reduce(f64::min)).collect()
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
