//! What could not be built as it was asked for.

use super::contact::{Kind, Pair};
use super::draft::attachments;
use super::{Entry, Network};
use crate::road::graded::Graded;
use crate::road::spans::marked_at;
use crate::road::{Span, Warning};

/// Roads that join are at different heights, for all to see, if that is by this fraction of a width.
const UNEVEN: f64 = 0.1;
/// An overpass with less than this fraction of its clearance is low.
const LOW: f64 = 0.9;
/// An end is stranded if it is this many widths above or below the ground.
const STRANDED: f64 = 5.0;

impl Network {
    pub(super) fn warnings_of(&self, slot: usize) -> Vec<Warning> {
        let entry = &self.slots[slot];
        let mut warnings = Vec::new();
        if let Some(graded) = &entry.graded {
            self.add_uneven_junctions(entry, &mut warnings);
            self.add_low_overpasses(entry, graded, &mut warnings);
            add_loose_ends(entry, graded, self.numbers[slot], &mut warnings);
        }
        warnings
    }

    fn add_uneven_junctions(&self, entry: &Entry, warnings: &mut Vec<Warning>) {
        for place in entry.places.iter().filter(|place| place.member == 0 && place.junction.is_some()) {
            let mut worst: Option<Warning> = None;
            let mut largest = 0.0;
            for member in &place.cluster.members {
                let Some(graded) = &self.slots[member.slot].graded else { continue };
                for touch in
                    member.touches.iter().filter(|touch| touch.side == 0 && touch.contact.kind == Kind::Encounter)
                {
                    let Some(other) = &self.slots[touch.other_slot()].graded else { continue };
                    for Pair { distances: [here, there], apart } in &touch.contact.ties {
                        let difference = (graded.height_at(*here) - other.height_at(*there)).abs();
                        let miss = difference - graded.road().max_grade.max(other.road().max_grade) * apart;
                        if miss > (UNEVEN * touch.contact.narrower_width()).max(largest) {
                            largest = miss;
                            let position = graded.layout().plan.position_at(*here);
                            worst = Some(Warning::UnevenJunction { position, miss });
                        }
                    }
                }
            }
            warnings.extend(worst);
        }
    }

    fn add_low_overpasses(&self, entry: &Entry, graded: &Graded, warnings: &mut Vec<Warning>) {
        let passes = entry.agreement.passes.iter().filter(|pass| pass.is_upper).map(|pass| &pass.touch);
        for touch in passes.chain(&entry.agreement.refused) {
            let Some(lower) = &self.slots[touch.other_slot()].graded else { continue };
            let mut gap = f64::INFINITY;
            for hold in &touch.contact.holds {
                gap = gap.min(
                    graded.height_at(hold.distances[touch.side]) - lower.height_at(hold.distances[1 - touch.side]),
                );
            }
            let needed = touch.contact.clearances[touch.side];
            if gap < LOW * needed {
                let position = graded.layout().plan.position_at(touch.contact.ties[0].distances[touch.side]);
                warnings.push(Warning::LowOverpass { position, gap: gap.max(0.0), needed });
            }
        }
    }
}

fn add_loose_ends(entry: &Entry, graded: &Graded, number: usize, warnings: &mut Vec<Warning>) {
    let draft = &entry.draft;
    for (end, distance) in draft.end_distances().into_iter().flatten().enumerate() {
        let position = draft.layout.plan.position_at(distance);
        if attachments(&draft.road)[end].is_some() && draft.ends.places[end].is_none() {
            warnings.push(Warning::Detached { position, road: number });
        }
        let Some(land) = draft.land.get(draft.layout.interval_at(distance)).filter(|land| land.across.is_some()) else {
            continue;
        };
        let is_meant = entry.cover_at(distance).is_some()
            || !draft.layout.pins.is_empty()
            || marked_at(&draft.road, &draft.layout, distance).is_some_and(|span| span != Span::Ground);
        // Only what its own slope does to it counts, not what other roads do.
        let heights = [graded.height_at(distance), draft.profile.at(distance).height].map(|height| height - land.dry);
        if !is_meant && heights.iter().all(|height| height.abs() > STRANDED * draft.road.width) {
            warnings.push(Warning::StrandedEnd { position, road: number, height: heights[0] });
        }
    }
}
