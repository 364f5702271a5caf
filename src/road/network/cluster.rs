//! Groups the stretches of road that touch on one level. Each group is paved as one surface.

use std::collections::HashMap;
use std::sync::Arc;

use super::contact::{Contact, Kind, Touch};
use super::{Entry, Slots, field};
use crate::Bounds;
use crate::road::extent::Extent;
use crate::road::grading::Aim;
use crate::road::strip::Station;

// These are in widths.
/// A junction goes on for this far beyond where the pavements touch, to have room for its corners.
const CORNER_ROOM: f64 = 1.0;
/// No shorter stretch of open road is left between two junctions.
const SHORTEST_OPEN_ROAD: f64 = 0.3;
/// A sheet takes in this much road round its own part of the map, so that it agrees with its neighbours.
const SHEET_MARGIN: f64 = 2.0;
/// Or only this much, where a road passes over another so soon after leaving it that no sheet could tell them apart.
const LEAST_SHEET_MARGIN: f64 = 0.9;
const SMALLEST_WINDOW: f64 = 0.25;

/// The stretches of a road that are paved with others, or as a tight bend, in order.
pub(super) fn covers(entry: &Entry) -> Vec<Extent> {
    let joined = entry.touches.iter().filter(|touch| entry.agreement.joins(touch));
    let extents = joined.map(|touch| touch.extent().grown(CORNER_ROOM * touch.contact.narrower_width()));
    Extent::merged(extents, &entry.draft.layout.plan, SHORTEST_OPEN_ROAD * entry.draft.road.width)
}

/// One cover of one road.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CoverId {
    pub slot: usize,
    pub cover: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::road) struct Member {
    pub slot: usize,
    pub extent: Extent,
    /// Whether the road goes on before and after it.
    pub mouths: [bool; 2],
    /// The contacts that join it to others here.
    pub touches: Vec<Touch>,
    pub aims: Vec<Aim>,
}

/// A part of a cluster that does not pass over itself, and so can be drawn in plan.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::road) struct Sheet {
    pub parts: Vec<Part>,
    /// The part of the map that it paves, unless it is the whole cluster.
    pub window: Option<Bounds>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::road) struct Part {
    pub member: usize,
    pub extent: Extent,
}

#[derive(Debug, PartialEq)]
pub(in crate::road) struct Cluster {
    /// The main road first: the widest, and of those one that passes through.
    pub members: Vec<Member>,
    pub sheets: Vec<Sheet>,
}

/// The covers that are joined to one, itself among them.
pub(super) fn joined_to(start: CoverId, slots: &Slots, seen: &mut std::collections::HashSet<CoverId>) -> Vec<CoverId> {
    let mut found = Vec::from_iter(seen.insert(start).then_some(start));
    let mut next = 0;
    while let Some(&CoverId { slot, cover }) = found.get(next) {
        for touch in slots[slot].joins_in(cover) {
            let slot = touch.other_slot();
            let other = slots[slot].cover_at(touch.other_extent().middle()).map(|cover| CoverId { slot, cover });
            found.extend(other.filter(|other| seen.insert(*other)));
        }
        next += 1;
    }
    found
}

impl Entry {
    pub(super) fn cover_at(&self, distance: f64) -> Option<usize> {
        Extent::find(&self.covers, &self.draft.layout.plan, distance)
    }

    fn joins_in(&self, cover: usize) -> impl Iterator<Item = &Touch> {
        let is_in = move |touch: &&Touch| self.covers[cover].holds(&self.draft.layout.plan, touch.extent().middle());
        self.touches.iter().filter(is_in).filter(|touch| self.agreement.joins(touch))
    }
}

impl Cluster {
    pub(super) fn new(covers: &[CoverId], slots: &Slots) -> Self {
        let mut members = Vec::with_capacity(covers.len());
        for &CoverId { slot, cover } in covers {
            let entry = &slots[slot];
            let extent = entry.covers[cover];
            let plan = &entry.draft.layout.plan;
            let mouths = match plan.is_closed() {
                true => [extent.length() < plan.length(); 2],
                false => [extent.from > 0.0, extent.to < plan.length()],
            };
            members.push(Member {
                slot,
                extent,
                mouths,
                touches: entry.joins_in(cover).cloned().collect(),
                aims: Vec::new(),
            });
        }
        members.sort_by_key(|member| {
            let draft = &slots[member.slot].draft;
            let rank = std::cmp::Reverse((draft.road.width.to_bits(), member.passes_through()));
            (rank, draft.key, member.extent.to.to_bits())
        });
        let mut cluster = Self { members, sheets: Vec::new() };
        cluster.sheets = Splitter::new(&cluster, slots).sheets();
        for (member, aims) in field::aims(&cluster, slots).into_iter().enumerate() {
            cluster.members[member].aims = aims;
        }
        cluster
    }

    /// If not, it is only a tight bend of one road.
    pub fn is_junction(&self) -> bool {
        self.members.iter().flat_map(|member| &member.touches).any(|touch| touch.contact.kind == Kind::Encounter)
    }
}

impl Member {
    pub fn passes_through(&self) -> bool {
        self.mouths == [true; 2]
    }
}

/// Halves the map under a cluster until no part of it passes over itself.
struct Splitter<'a> {
    cluster: &'a Cluster,
    slots: &'a Slots,
    /// The contacts at which the cluster's roads pass over each other.
    overpasses: Vec<&'a Arc<Contact>>,
}

impl<'a> Splitter<'a> {
    fn new(cluster: &'a Cluster, slots: &'a Slots) -> Self {
        let mut overpasses = Vec::new();
        for member in &cluster.members {
            let passes = slots[member.slot].agreement.passes.iter().filter(|pass| pass.is_upper);
            overpasses.extend(passes.map(|pass| &pass.touch.contact));
        }
        Self { cluster, slots, overpasses }
    }

    fn entry(&self, part: &Part) -> &'a Entry {
        &self.slots[self.cluster.members[part.member].slot]
    }

    fn sheets(&self) -> Vec<Sheet> {
        let whole = |(member, own): (usize, &Member)| Part { member, extent: own.extent };
        let parts: Vec<Part> = self.cluster.members.iter().enumerate().map(whole).collect();
        if !self.passes_over_itself(&parts) {
            return vec![Sheet { parts, window: None }];
        }
        let all = parts.iter().map(|part| self.entry(part).draft.surroundings()).reduce(Bounds::union);
        let mut sheets = Vec::new();
        if let Some(all) = all {
            self.split(&parts, all, SHEET_MARGIN, &mut sheets);
        }
        sheets
    }

    /// The parts, by their places in the list, that hold some stretch of a road.
    fn holders(&self, parts: &[Part], slot: usize, extent: Extent) -> Vec<usize> {
        let plan = &self.slots[slot].draft.layout.plan;
        let holds = |part: &Part| {
            self.cluster.members[part.member].slot == slot
                && part.extent.outside(plan, extent.middle()) <= extent.length() / 2.0
        };
        (0..parts.len()).filter(|index| holds(&parts[*index])).collect()
    }

    fn passes_over_itself(&self, parts: &[Part]) -> bool {
        let is_within = |contact: &Contact, distances: [f64; 2]| {
            (0..2).all(|side| {
                let place = Extent::at(distances[side]).grown(contact.widths[1 - side] / 2.0);
                !self.holders(parts, contact.slots[side], place).is_empty()
            })
        };
        self.overpasses.iter().any(|contact| contact.holds.iter().any(|hold| is_within(contact, hold.distances)))
    }

    fn split(&self, parts: &[Part], window: Bounds, margin: f64, sheets: &mut Vec<Sheet>) {
        let axis = window.longer_axis();
        let mut halves = [window; 2];
        halves[0].max[axis] = window.center()[axis];
        halves[1].min[axis] = window.center()[axis];
        for half in halves {
            for parts in self.connected(self.near(parts, half, margin)) {
                let narrowest = parts.iter().map(|part| self.entry(part).draft.road.width).fold(f64::MAX, f64::min);
                let widths = half.size().max_element() / narrowest;
                if widths > SMALLEST_WINDOW && self.passes_over_itself(&parts) {
                    self.split(&parts, half, if widths > 1.0 { SHEET_MARGIN } else { LEAST_SHEET_MARGIN }, sheets);
                } else {
                    sheets.push(Sheet { parts, window: Some(half) });
                }
            }
        }
    }

    /// What there is of some parts in a window, and within a margin of so many widths round it.
    fn near(&self, parts: &[Part], window: Bounds, margin: f64) -> Vec<Part> {
        let mut near: Vec<Part> = Vec::new();
        for part in parts {
            let draft = &self.entry(part).draft;
            let area = window.grown(margin * draft.road.width);
            let mut is_within = false;
            for distance in part.extent.steps(draft.road.width / 4.0) {
                let was_within =
                    std::mem::replace(&mut is_within, area.contains(draft.layout.plan.position_at(distance)));
                match near.last_mut() {
                    Some(last) if is_within && was_within => last.extent.to = distance.min(part.extent.to),
                    _ if is_within => near.push(Part { extent: Extent::at(distance), ..*part }),
                    _ => {}
                }
            }
        }
        near.retain(|part| part.extent.length() > 0.0);
        near
    }

    /// The parts, by their places in the list, whose pavement one touches on its own level.
    fn touched_by(&self, part: &Part, parts: &[Part]) -> Vec<usize> {
        let draft = &self.entry(part).draft;
        let mut touched = Vec::new();
        for touch in &self.cluster.members[part.member].touches {
            let other = &self.slots[touch.other_slot()].draft;
            let within = touch.other_extent().grown(other.road.width / 2.0);
            for distance in touch.extent().steps(draft.road.width / 4.0) {
                if !part.extent.holds(&draft.layout.plan, distance) {
                    continue;
                }
                let station = Station::at(&draft.layout, distance);
                let feet = other.strip.feet(station.center, station.widest_reach() + other.road.shoulder_width());
                for foot in feet.filter(|foot| within.overlaps(Extent::at(foot.distance))) {
                    let place = Extent::at(foot.distance).grown(other.road.width / 4.0);
                    touched.extend(self.holders(parts, touch.other_slot(), place));
                }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    /// The sets of parts that are joined to each other.
    fn connected(&self, parts: Vec<Part>) -> Vec<Vec<Part>> {
        let mut sets: Vec<usize> = (0..parts.len()).collect();
        let mut join = |holders: &[usize]| {
            let merged: Vec<usize> = holders.iter().map(|part| sets[*part]).collect();
            for set in sets.iter_mut().filter(|set| merged.contains(set)) {
                *set = merged[0];
            }
        };
        for (index, part) in parts.iter().enumerate() {
            for other in self.touched_by(part, &parts) {
                join(&[index, other]);
            }
        }
        for member in &self.cluster.members {
            // A whole loop has its start twice.
            let plan = &self.slots[member.slot].draft.layout.plan;
            if plan.is_closed() && member.mouths == [false; 2] {
                join(&self.holders(&parts, member.slot, Extent::at(0.0).grown(1e-9 * plan.length())));
            }
        }
        let mut places = HashMap::new();
        let mut connected: Vec<Vec<Part>> = Vec::new();
        for (part, set) in parts.into_iter().zip(sets) {
            let place = *places.entry(set).or_insert(connected.len());
            connected.resize_with(connected.len().max(place + 1), Vec::new);
            connected[place].push(part);
        }
        connected
    }
}
