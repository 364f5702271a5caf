//! The last stage: stands the roads on the ground that has been cut for them, and names them by their numbers.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Cluster, Entry, Kind, Network, Update};
use crate::Bounds;
use crate::road::built::Passage;
use crate::road::footing::{Footing, Soundings};
use crate::road::lanes::{Link, Setbacks};
use crate::road::{Arm, BuiltRoad, Junction};

impl Update {
    /// `changed` holds all the ground that differs from what the earlier network stood on. `None` is everywhere.
    pub fn finish(mut self, ground: Option<Soundings>, changed: Option<&[Bounds]>) -> Network {
        let mut stale = if self.is_renumbered { self.network.roads_near_any(None) } else { self.reshaped.clone() };
        stale.extend(self.renegotiated.iter());
        self.name_junctions(&stale.iter().collect::<Vec<_>>());

        let network = &self.network;
        let mut unsettled = network.roads_near_any(changed);
        unsettled.extend(self.near_changes.iter().chain(self.reshaped.iter()));
        stale.extend(unsettled.iter());
        let built = stale.map(|slot| {
            let entry = &network.slots[slot];
            let footing = match &entry.built {
                Some(built) if !unsettled.contains(slot) => built.footing.clone(),
                _ => Arc::new(network.footing(entry, ground)?),
            };
            let built = network.built(slot, footing)?;
            let is_new = entry.built.as_ref().is_none_or(|earlier| !earlier.is_same_as(&built));
            Some((is_new.then_some(built), network.warnings_of(slot)))
        });

        let mut network = self.network;
        for (slot, (built, warnings)) in built {
            if let Some(built) = built {
                network.slots[slot].built = Some(Arc::new(built));
            }
            if network.slots[slot].warnings != warnings {
                network.slots[slot].warnings = warnings;
            }
        }
        for entry in network.order.iter().map(|slot| &network.slots[*slot]) {
            network.roads.extend(entry.built.clone());
            network.warnings.extend(&entry.warnings);
        }
        network
    }

    /// Gives some roads' pavings their junctions, wherever the paving or the numbers of its roads are new.
    fn name_junctions(&mut self, slots: &[usize]) {
        let mut seen = HashSet::new();
        for &slot in slots {
            for place in self.network.slots[slot].places.clone() {
                let Some(paving) = place.paving.filter(|_| seen.insert(Arc::as_ptr(&place.cluster))) else { continue };
                if place.cluster.is_junction() {
                    let junction = Junction::new(self.network.arms(&place.cluster, &paving), paving);
                    if place.junction.is_none_or(|earlier| !earlier.is_same_as(&junction)) {
                        let junction = Arc::new(junction);
                        self.network.for_each_place(&place.cluster, |place| place.junction = Some(junction.clone()));
                    }
                }
            }
        }
    }
}

impl Network {
    fn arms(&self, cluster: &Cluster, paving: &crate::road::paving::Paving) -> Vec<Arm> {
        let mut arms = Vec::new();
        for mouth in &paving.mouths {
            let member = &cluster.members[mouth.member];
            let end = if mouth.is_before { member.extent.from } else { member.extent.to };
            let distance = self.slots[member.slot].draft.layout.plan.wrap(end);
            arms.push(Arm { road: self.numbers[member.slot], distance, backwards: mouth.is_before });
        }
        arms
    }

    fn footing(&self, entry: &Entry, ground: Option<Soundings>) -> Option<Footing> {
        let own_pavings =
            entry.places.iter().filter(|place| place.member == 0).filter_map(|place| place.paving.as_deref());
        Some(Footing::new(entry.ribbon.as_ref()?, own_pavings, &self.neighbors(entry.draft.surroundings()), ground))
    }

    fn built(&self, slot: usize, footing: Arc<Footing>) -> Option<BuiltRoad> {
        let entry = &self.slots[slot];
        let mut passages = Vec::with_capacity(entry.places.len());
        for place in &entry.places {
            passages.push(Passage {
                paving: place.paving.clone()?,
                junction: place.junction.clone(),
                member: place.member,
            });
        }
        Some(BuiltRoad::new(self.numbers[slot], entry.ribbon.clone()?, passages, self.links(entry), footing))
    }

    fn links(&self, entry: &Entry) -> Vec<Link> {
        let mut links = Vec::new();
        let joined =
            entry.touches.iter().filter(|touch| touch.contact.kind == Kind::Encounter && entry.agreement.joins(touch));
        for touch in joined {
            let contact = &touch.contact;
            for meeting in &contact.meetings {
                // An end from which its own next piece goes on only happens to lie on the other road.
                let goes_on = |side: usize| {
                    meeting.ends[side].is_some_and(|end| self.slots[contact.slots[side]].chain.goes_on[end])
                };
                if !meeting.is_shared && !meeting.is_end_to_end() && (goes_on(0) || goes_on(1)) {
                    continue;
                }
                let [here, there] = [touch.side, 1 - touch.side].map(|side| {
                    Setbacks::new(
                        meeting.pair.distances[side],
                        contact.extents[side],
                        contact.narrower_width(),
                        meeting.pair.apart,
                    )
                });
                links.push(Link { road: self.numbers[touch.other_slot()], here, there });
            }
        }
        links.sort_by(|a, b| a.here.distance.total_cmp(&b.here.distance));
        links
    }
}
