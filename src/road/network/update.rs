//! Takes a network from one set of drafts to another, as far as it can go before the ground is cut.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::chain::Chain;
use super::cluster::{self, Cluster, CoverId};
use super::contact::{self, Contact, Touch};
use super::heights::Solver;
use super::{Draft, Entry, Network, Place, SlotSet};
use crate::road::Span;
use crate::road::graded::Graded;
use crate::road::grading::{Demands, Hold};
use crate::road::paving::Paving;
use crate::road::ribbon::Ribbon;
use crate::road::spans::Claim;
use crate::terrain::{BuiltTerrain, Roadbed};
use crate::{Monitor, Result, check, limits};

/// A road's heights are rounded to this fraction of its quantum: a millimetre, on a usual road.
const HEIGHT_QUANTUM: f64 = 1.0 / 8.0;
/// A bridge over a road goes on for the toe of its embankment, but for no more than this many widths.
const LONGEST_TOE: f64 = 2.0;

/// A network that is part of the way through an edit.
pub(crate) struct Update {
    pub(super) network: Network,
    /// The roads whose contacts, agreements or clusters have changed.
    pub(super) renegotiated: SlotSet,
    /// Those near a road that has changed, itself among them.
    pub(super) near_changes: SlotSet,
    /// Those whose ribbon or any of whose pavings has changed.
    pub(super) reshaped: SlotSet,
    /// Whether any road that was kept has another number.
    pub(super) is_renumbered: bool,
    /// The roads that have gone or have other heights, as they were and as they are.
    moved: Vec<Arc<Draft>>,
}

impl Update {
    /// # Errors
    /// If it is cancelled, or too many roads lie over each other.
    pub fn new(
        drafts: Vec<Arc<Draft>>,
        terrain: Option<&BuiltTerrain>,
        earlier: &Network,
        monitor: &Monitor,
    ) -> Result<Self> {
        check::at_most("roads", drafts.len(), limits::ROADS)?;
        let mut update = Self {
            network: Network { slots: earlier.slots.clone(), terrain: terrain.cloned(), ..Network::default() },
            renegotiated: SlotSet::default(),
            near_changes: SlotSet::default(),
            reshaped: SlotSet::default(),
            is_renumbered: false,
            moved: Vec::new(),
        };
        let new = update.exchange(drafts, earlier);
        update.find_contacts(&new, monitor)?;
        update.agree_heights();
        monitor.check()?;
        update.form_clusters();
        monitor.check()?;
        update.grade();
        monitor.check()?;
        update.lay_ribbons();
        monitor.check()?;
        update.pave(monitor)?;
        update.make_roadbeds(earlier);
        Ok(update)
    }

    /// In the order of their slots, which seldom changes.
    pub fn roadbeds(&self) -> Vec<Option<Arc<Roadbed>>> {
        let slots = &self.network.slots;
        (0..slots.capacity()).map(|slot| slots.get(slot)?.roadbed.clone()).collect()
    }

    /// Takes out the roads that have gone and puts in the new ones, whose slots it returns.
    fn exchange(&mut self, drafts: Vec<Arc<Draft>>, earlier: &Network) -> SlotSet {
        let is_in_place = |number: usize| {
            let both = drafts.get(number).zip(earlier.order.get(number));
            both.is_some_and(|(draft, slot)| Arc::ptr_eq(draft, &earlier.slots[*slot].draft))
        };
        let mut kept: Vec<Option<usize>> = vec![None; drafts.len()];
        let mut displaced = HashMap::new();
        for (number, &slot) in earlier.order.iter().enumerate() {
            if is_in_place(number) {
                kept[number] = Some(slot);
            } else {
                displaced.insert(Arc::as_ptr(&earlier.slots[slot].draft), slot);
            }
        }
        for (draft, kept) in drafts.iter().zip(&mut kept).filter(|(_, kept)| kept.is_none()) {
            *kept = displaced.remove(&Arc::as_ptr(draft));
            self.is_renumbered |= kept.is_some();
        }
        self.remove(displaced.into_values().collect());

        let mut new = SlotSet::default();
        for (draft, kept) in drafts.into_iter().zip(kept) {
            let slot = kept.unwrap_or_else(|| self.network.slots.insert(Entry::new(draft)));
            new.extend(kept.is_none().then_some(slot));
            self.network.order.push(slot);
        }
        let Network { slots, order, numbers, areas, index, .. } = &mut self.network;
        numbers.resize(slots.capacity(), 0);
        areas.resize(slots.capacity(), None);
        for (number, &slot) in order.iter().enumerate() {
            numbers[slot] = number;
            areas[slot] = earlier.areas.get(slot).copied().flatten();
        }
        for slot in new.iter() {
            areas[slot] = Some(slots[slot].draft.surroundings());
        }
        *index = earlier.index.updated(&earlier.areas, areas);
        new
    }

    fn remove(&mut self, gone: SlotSet) {
        let slots = &mut self.network.slots;
        for slot in gone.iter() {
            let Some(entry) = slots.remove(slot) else { continue };
            self.renegotiated.extend(entry.touches.iter().map(Touch::other_slot));
            self.moved.push(entry.draft.clone());
        }
        for slot in gone.iter() {
            self.renegotiated.remove(slot);
        }
        for slot in self.renegotiated.iter() {
            slots[slot].touches.retain(|touch| !gone.contains(touch.other_slot()));
        }
    }

    fn find_contacts(&mut self, new: &SlotSet, monitor: &Monitor) -> Result<()> {
        let network = &self.network;
        let contacts_of = |slot: usize| {
            monitor.check()?;
            let own = &network.slots[slot].draft;
            let mut contacts: Vec<Arc<Contact>> = Vec::new();
            // Of two new roads, the one in the lower slot finds their contacts.
            for other in network
                .index
                .touching(own.strip.bounds.grown(own.road.shoulder_width()))
                .filter(|other| *other >= slot || !new.contains(*other))
            {
                let mut slots = [slot, other];
                slots.sort_by_key(|slot| (network.slots[*slot].draft.key, network.numbers[*slot]));
                contacts.extend(contact::between(slots, slots.map(|slot| &*network.slots[slot].draft))?);
            }
            check_stacking(slot, &contacts).map(|()| contacts)
        };
        let contacts: Vec<Vec<Arc<Contact>>> =
            Vec::from_iter(new.iter()).into_par_iter().map(contacts_of).collect::<Result<_>>()?;

        let slots = &mut self.network.slots;
        self.renegotiated.extend(new.iter());
        for contact in contacts.into_iter().flatten() {
            for (side, slot) in contact.slots.into_iter().enumerate() {
                slots[slot].touches.push(Touch { contact: contact.clone(), side });
                self.renegotiated.insert(slot);
            }
        }
        for slot in self.renegotiated.iter() {
            slots[slot].touches.sort_by(Touch::compare);
        }
        for (slot, chain) in self.renegotiated.map(|slot| Some(Chain::new(&slots[slot].draft, &slots[slot].touches))) {
            slots[slot].chain = Arc::new(chain);
        }
        Ok(())
    }

    fn agree_heights(&mut self) {
        if self.renegotiated.is_empty() {
            return;
        }
        let slots = &mut self.network.slots;
        for (slot, agreement) in Solver::new(slots).changed_agreements() {
            slots[slot].agreement = agreement;
            self.renegotiated.insert(slot);
        }
    }

    fn form_clusters(&mut self) {
        let slots = &mut self.network.slots;
        let mut earlier_places: HashMap<usize, Vec<Place>> = HashMap::new();
        for slot in self.renegotiated.iter() {
            let entry = &mut slots[slot];
            entry.covers = cluster::covers(entry);
            earlier_places.insert(slot, std::mem::take(&mut entry.places));
        }
        let mut seen = HashSet::new();
        let mut groups = Vec::new();
        for slot in self.renegotiated.iter() {
            for cover in 0..slots[slot].covers.len() {
                groups.push(cluster::joined_to(CoverId { slot, cover }, slots, &mut seen));
            }
        }
        groups.retain(|group| !group.is_empty());
        let clusters: Vec<Cluster> = groups.par_iter().map(|group| Cluster::new(group, slots)).collect();

        let mut places: Vec<(CoverId, Place)> = Vec::new();
        for cluster in clusters {
            let main = cluster.members[0].slot;
            let candidates = earlier_places.get(&main).unwrap_or(&slots[main].places);
            let earlier = candidates.iter().find(|place| *place.cluster == cluster).cloned();
            let first =
                earlier.unwrap_or(Place { cluster: Arc::new(cluster), member: 0, paving: None, junction: None });
            for (member, own) in first.cluster.members.iter().enumerate() {
                let cover = slots[own.slot].cover_at(own.extent.middle());
                places
                    .extend(cover.map(|cover| (CoverId { slot: own.slot, cover }, Place { member, ..first.clone() })));
            }
        }
        places.sort_by_key(|(id, _)| (id.slot, id.cover));
        for (CoverId { slot, cover }, place) in places {
            let own = &mut slots[slot].places;
            if cover < own.len() {
                own[cover] = place
            } else {
                own.push(place)
            }
            self.renegotiated.insert(slot);
        }
    }

    fn grade(&mut self) {
        let slots = &mut self.network.slots;
        let regraded = self.renegotiated.map(|slot| {
            let entry = &slots[slot];
            let demands = entry.demands();
            let is_unchanged = entry.graded.as_ref().is_some_and(|graded| graded.demands == demands);
            (!is_unchanged).then(|| Graded::new(entry.draft.clone(), demands))
        });
        for (slot, graded) in regraded {
            self.moved.push(graded.draft.clone());
            slots[slot].graded = Some(Arc::new(graded));
        }
        self.near_changes = self.renegotiated.clone();
        if self.near_changes.iter().count() < self.network.order.len() {
            for moved in &self.moved {
                let is_near = |slot: &usize| moved.is_near(self.network.slots[*slot].draft.surroundings());
                self.near_changes.extend(self.network.slots_near(moved.surroundings()).filter(is_near));
            }
        }
    }

    fn lay_ribbons(&mut self) {
        let network = &self.network;
        let ribbons = self.near_changes.map(|slot| {
            let entry = &network.slots[slot];
            let neighbors = network.neighbors(entry.draft.surroundings());
            let ribbon = Ribbon::new(entry.graded.clone()?, entry.covers.clone(), &network.claims(entry), &neighbors);
            (entry.ribbon.as_deref() != Some(&ribbon)).then_some(ribbon)
        });
        for (slot, ribbon) in ribbons {
            self.network.slots[slot].ribbon = Some(Arc::new(ribbon));
            self.reshaped.insert(slot);
        }
    }

    fn pave(&mut self, monitor: &Monitor) -> Result<()> {
        let network = &self.network;
        let mut seen = HashSet::new();
        let mut stale: Vec<Arc<Cluster>> = Vec::new();
        for slot in self.near_changes.iter() {
            for place in &network.slots[slot].places {
                let is_right = |paving: &Arc<Paving>| {
                    !self.reshaped.contains(slot)
                        && !self.moved.iter().any(|moved| moved.is_near(paving.surroundings()))
                };
                if !place.paving.as_ref().is_some_and(is_right) && seen.insert(Arc::as_ptr(&place.cluster)) {
                    stale.push(place.cluster.clone());
                }
            }
        }
        let pave = |cluster: &Arc<Cluster>| {
            monitor.check()?;
            let ribbons: Vec<&Ribbon> =
                cluster.members.iter().filter_map(|member| network.slots[member.slot].ribbon.as_deref()).collect();
            Ok(Arc::new(Paving::new(cluster, &ribbons, |area| network.neighbors(area))))
        };
        let pavings: Vec<Arc<Paving>> = stale.par_iter().map(pave).collect::<Result<_>>()?;
        for (cluster, paving) in stale.iter().zip(pavings) {
            self.network.for_each_place(cluster, |place| place.paving = Some(paving.clone()));
            self.reshaped.extend(cluster.members.iter().map(|member| member.slot));
        }
        Ok(())
    }

    fn make_roadbeds(&mut self, earlier: &Network) {
        let network = &mut self.network;
        let grid = network.terrain.as_ref().map(BuiltTerrain::grid);
        let has_same_grid = grid == earlier.terrain.as_ref().map(BuiltTerrain::grid);
        let stale = if has_same_grid { self.reshaped.clone() } else { network.roads_near_any(None) };
        let roadbeds = stale.map(|slot| {
            let entry = &network.slots[slot];
            let ribbon = entry.ribbon.as_ref()?;
            let pavings = entry.places.iter().filter_map(|place| Some((place.paving.as_deref()?, place.member)));
            Some(grid.map(|grid| ribbon.roadbed(pavings, grid)))
        });
        for (slot, roadbed) in roadbeds {
            let own = &mut network.slots[slot].roadbed;
            if own.as_deref() != roadbed.as_ref() {
                *own = roadbed.map(Arc::new);
            }
        }
    }
}

/// Refuses a road that lies under so many others that their contacts would take for ever.
fn check_stacking(slot: usize, contacts: &[Arc<Contact>]) -> Result<()> {
    if contacts.len() <= limits::STACKED_ROADS {
        return Ok(());
    }
    let extents = contacts.iter().map(|contact| contact.extents[usize::from(contact.slots[0] != slot)]);
    let mut steps: Vec<(f64, isize)> =
        extents.flat_map(|extent| [(extent.from, 1), (extent.to.next_up(), -1)]).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut depth = 0;
    let mut deepest = 0;
    for (_, step) in steps {
        depth += step;
        deepest = deepest.max(depth);
    }
    check::at_most("roads over one place", deepest as usize, limits::STACKED_ROADS)
}

impl Entry {
    fn new(draft: Arc<Draft>) -> Self {
        Self {
            height_quantum: HEIGHT_QUANTUM * draft.road.quantum(),
            draft,
            touches: Vec::new(),
            chain: Arc::default(),
            agreement: Default::default(),
            covers: Vec::new(),
            places: Vec::new(),
            graded: None,
            ribbon: None,
            roadbed: None,
            built: None,
            warnings: Vec::new(),
        }
    }

    fn demands(&self) -> Demands {
        let mut demands = Demands::default();
        for place in &self.places {
            demands.aims.extend(&place.cluster.members[place.member].aims);
        }
        for pass in &self.agreement.passes {
            for hold in &pass.touch.contact.holds {
                let distance = hold.distances[pass.touch.side];
                let height = self.agreement.heights[self.chain.stop_at(distance)];
                let height = if pass.is_upper { height - pass.slack } else { height + pass.slack };
                demands.holds.push(Hold { distance, height, is_floor: pass.is_upper });
            }
        }
        demands.aims.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        demands.holds.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        demands
    }
}

impl Network {
    pub(super) fn for_each_place(&mut self, cluster: &Arc<Cluster>, mut change: impl FnMut(&mut Place)) {
        for member in &cluster.members {
            let entry = &mut self.slots[member.slot];
            if let Some(cover) = entry.cover_at(member.extent.middle()) {
                change(&mut entry.places[cover]);
            }
        }
    }

    /// The bridges that take a road over others, and the bridges and tunnels of the roads that it joins.
    fn claims(&self, entry: &Entry) -> Vec<Claim> {
        let road = &entry.draft.road;
        let mut claims = Vec::new();
        for touch in &entry.touches {
            let (Some(own), Some(other)) = (&entry.graded, &self.slots[touch.other_slot()].graded) else { continue };
            let other_span = other.own_span_at(touch.other_extent().middle());
            match entry.agreement.passes.iter().find(|pass| pass.touch == *touch) {
                None if other_span != Span::Ground && !touch.contact.is_with_itself() => {
                    claims.push(Claim { extent: touch.extent(), span: other_span, is_firm: false });
                }
                Some(pass)
                    if pass.is_upper
                        && ![own.own_span_at(touch.extent().middle()), other_span].contains(&Span::Tunnel) =>
                {
                    let toe = (touch.contact.clearances[touch.side] / road.fill_slope).min(LONGEST_TOE * road.width);
                    let extent = touch.extent().grown(other.road().shoulder_width() + road.width / 2.0 + toe);
                    claims.push(Claim { extent, span: Span::Bridge, is_firm: true });
                }
                _ => {}
            }
        }
        claims
    }
}
