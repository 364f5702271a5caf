//! Roads together: where they touch they join on one level, or one passes over the other.
//!
//! A network is built in stages, each a pure function of the stage before for a road and those near it:
//!
//! 1. a [`Draft`] of each road alone;
//! 2. the contacts between pavements;
//! 3. heights at those contacts, and which are overpasses, on one graph of all the roads;
//! 4. clusters of stretches that touch on one level, and the smooth surface that each aims for;
//! 5. each road's profile, then its spans and sections;
//! 6. one paving for each cluster, and the earthworks;
//! 7. when the ground has been cut, the piers and the feet of the shoulders.
//!
//! An edit goes through each stage only for what the stage before has changed, so it gives the bits of a fresh build.

mod chain;
mod cluster;
mod contact;
mod draft;
mod field;
mod finish;
mod graph;
mod heights;
mod meeting;
mod slots;
mod update;
mod warnings;

use std::sync::{Arc, OnceLock};

use glam::DVec3;

use self::chain::Chain;
pub(super) use self::cluster::{Cluster, Member, Part, Sheet};
pub(super) use self::contact::{Kind, SLIT, Touch};
pub(crate) use self::draft::{Draft, Drafter};
use self::heights::Agreement;
use self::slots::{SlotSet, Slots};
pub(crate) use self::update::Update;
use super::extent::Extent;
use super::graded::{Graded, Neighbors};
use super::paving::Paving;
use super::ribbon::Ribbon;
use super::{BuiltRoad, Junction, RoadPlace, Warning};
use crate::spatial::SpatialIndex;
use crate::terrain::{BuiltTerrain, Roadbed};
use crate::{Bounds, limits};

/// One road, with what each stage has made of it. A stage's field is `None` only until that stage has run.
#[derive(Clone, Debug)]
struct Entry {
    draft: Arc<Draft>,
    /// What its heights are rounded to.
    height_quantum: f64,
    touches: Vec<Touch>,
    chain: Arc<Chain>,
    agreement: Agreement,
    covers: Vec<Extent>,
    /// One for each cover.
    places: Vec<Place>,
    graded: Option<Arc<Graded>>,
    ribbon: Option<Arc<Ribbon>>,
    roadbed: Option<Arc<Roadbed>>,
    built: Option<Arc<BuiltRoad>>,
    warnings: Vec<Warning>,
}

/// A cover's place in its cluster.
#[derive(Clone, Debug)]
struct Place {
    cluster: Arc<Cluster>,
    member: usize,
    paving: Option<Arc<Paving>>,
    junction: Option<Arc<Junction>>,
}

/// All the roads of a level.
#[derive(Debug, Default)]
pub(crate) struct Network {
    slots: Slots,
    /// The slot of each road, in the level's order.
    order: Vec<usize>,
    /// For each slot, its road's place in that order.
    numbers: Vec<usize>,
    /// For each slot, its road's surroundings.
    areas: Vec<Option<Bounds>>,
    index: SpatialIndex,
    /// What the roads were laid over.
    terrain: Option<BuiltTerrain>,
    roads: Vec<Arc<BuiltRoad>>,
    junctions: OnceLock<Vec<Arc<Junction>>>,
    warnings: Vec<Warning>,
}

impl Network {
    fn entry(&self, slot: usize) -> &Entry {
        &self.slots[slot]
    }

    pub fn roads(&self) -> &[Arc<BuiltRoad>] {
        &self.roads
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub fn junctions(&self) -> &[Arc<Junction>] {
        self.junctions.get_or_init(|| {
            let places = self.order.iter().flat_map(|slot| &self.slots[*slot].places);
            places.filter(|place| place.member == 0).filter_map(|place| place.junction.clone()).collect()
        })
    }

    /// The numbers of the roads whose meshes may reach into an area. A junction's main road can lie far from it.
    #[cfg(feature = "avian")]
    pub fn owners_near(&self, area: Bounds) -> std::collections::BTreeSet<usize> {
        let mut numbers = std::collections::BTreeSet::new();
        for slot in self.slots_near(area) {
            numbers.insert(self.numbers[slot]);
            numbers.extend(self.slots[slot].places.iter().map(|place| self.numbers[place.cluster.members[0].slot]));
        }
        numbers
    }

    fn slots_near(&self, area: Bounds) -> impl Iterator<Item = usize> {
        self.index.touching(area).filter(move |slot| self.slots[*slot].draft.is_near(area))
    }

    fn neighbors(&self, area: Bounds) -> Neighbors<'_> {
        Neighbors(self.index.touching(area).filter_map(|slot| self.slots[slot].graded.as_deref()).collect())
    }

    /// The number of the road whose surface is nearest to a point, and where the point lies relative to it.
    pub fn locate(&self, point: DVec3) -> Option<(usize, RoadPlace)> {
        self.locate_among(point, |_| true)
    }

    /// The same among the roads whose numbers pass a test.
    pub fn locate_among(&self, point: DVec3, counts: impl Fn(usize) -> bool) -> Option<(usize, RoadPlace)> {
        if !point.abs().cmple(DVec3::splat(limits::MAGNITUDE)).all() {
            return None;
        }
        // Of two surfaces that are equally near, that of the nearer centre line counts.
        let measure = |place: &RoadPlace| place.nearest.distance(point) + 1e-3 * place.offset.abs();
        let mut best: Option<(usize, RoadPlace)> = None;
        for (slot, distance) in self.index.by_distance(point.truncate()) {
            let least = best.as_ref().map_or(f64::INFINITY, |(_, place)| measure(place));
            if distance > least {
                break;
            }
            let number = self.numbers[slot];
            if counts(number)
                && let Some(place) = self.roads[number].locate_within(point, least)
                && best.is_none_or(|(other, _)| (measure(&place), number) < (least, other))
            {
                best = Some((number, place));
            }
        }
        best
    }

    /// The roads under which another build of the terrain may have other heights.
    fn roads_on_changed_ground(&self, terrain: Option<&BuiltTerrain>) -> SlotSet {
        let water_level = |terrain: &BuiltTerrain| terrain.settings().water.map(|water| water.level);
        let areas = match (terrain, &self.terrain) {
            (None, None) => Some(Vec::new()),
            (Some(new), Some(old)) if new.shares_base_with(old) && water_level(new) == water_level(old) => new
                .differences(old)
                .map(|windows| windows.into_iter().map(|window| new.grid().felt_area(window)).collect()),
            _ => None,
        };
        self.roads_near_any(areas.as_deref())
    }

    /// `None` is everywhere.
    fn roads_near_any(&self, areas: Option<&[Bounds]>) -> SlotSet {
        match areas {
            Some(areas) => areas.iter().flat_map(|area| self.slots_near(*area)).collect(),
            None => self.order.iter().copied().collect(),
        }
    }
}
