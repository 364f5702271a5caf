//! Decides which contacts are junctions and which are overpasses, and at what heights, for all the roads at once.
//!
//! Contacts that the descriptions settle are solved first, and the heights then settle the rest. An overpass for which
//! there proves to be no room becomes a junction, so that no road ever runs through another's deck.

use std::cmp::Ordering;
use std::sync::Arc;

use super::contact::{Contact, Kind, Pair, Touch};
use super::graph::{Edge, Graph, Rise, Way};
use super::{Entry, Slots};
use crate::road::extent::rounded;

// These are fractions of an overpass's clearance.
/// Roads that are this far apart anyway get an overpass.
const NEARLY_CLEAR: f64 = 0.6;
/// What is planned for: more, since only a few places are held, and the roads slope between them.
const PLANNED: f64 = 1.08;
/// With less than this, it becomes a junction.
const LEAST: f64 = 0.7;

/// The slope between the centre lines of roads that touch.
const CROSSFALL: f64 = 0.03;
/// The same between the legs of a tight bend, which is there to climb.
const BEND_CROSSFALL: f64 = 0.15;
/// Each round lifts one more layer of a stack.
const STACKING_ROUNDS: usize = 6;

/// What the graph has decided for one road.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Agreement {
    /// One for each stop of its chain.
    pub heights: Vec<f64>,
    /// Its contacts that are not junctions, in the order of its touches.
    pub passes: Vec<Pass>,
    /// The contacts that asked for an overpass and had no room.
    pub refused: Vec<Touch>,
}

/// A road's way over or under another.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pass {
    pub touch: Touch,
    pub is_upper: bool,
    /// How far it may stray from its heights towards the other road.
    pub slack: f64,
}

impl Agreement {
    pub fn joins(&self, touch: &Touch) -> bool {
        self.passes.iter().all(|pass| pass.touch != *touch)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Joined,
    Undecided,
    Overpass { upper: usize, is_asked: bool },
    Refused,
}

impl Relation {
    /// `goes_on` says for each road whether another road goes on from its start and from its end.
    fn described(contact: &Contact, goes_on: [[bool; 2]; 2]) -> Self {
        let wishes = contact.wishes;
        let meetings = || contact.meetings.iter();
        if contact.kind != Kind::Encounter {
            return Self::Joined;
        }
        if let Some(upper) = wishes.held_apart {
            return Self::Overpass { upper, is_asked: true };
        }
        if meetings().any(|meeting| meeting.is_shared && (wishes.joins || !meeting.is_crossing())) {
            return Self::Joined;
        }
        let has_dead_end = meetings().any(|meeting| {
            meeting.is_end_to_end() || (0..2).any(|side| meeting.ends[side].is_some_and(|end| !goes_on[side][end]))
        });
        if has_dead_end && wishes.layers == Ordering::Equal {
            return Self::Joined;
        }
        match wishes.order {
            _ if contact.meetings.is_empty() => Self::Undecided,
            Ordering::Greater => Self::Overpass { upper: 0, is_asked: contact.is_clean_crossing },
            Ordering::Less => Self::Overpass { upper: 1, is_asked: contact.is_clean_crossing },
            Ordering::Equal if wishes.joins && meetings().any(|meeting| meeting.is_crossing()) => Self::Joined,
            Ordering::Equal => Self::Undecided,
        }
    }
}

struct Link<'a> {
    contact: &'a Arc<Contact>,
    relation: Relation,
    /// The fraction of its clearance that is planned for, if it is an overpass.
    planned: f64,
}

pub(super) struct Solver<'a> {
    slots: &'a Slots,
    /// For each slot, the vertex of its road's first stop.
    firsts: Vec<usize>,
    wanted: Vec<f64>,
    is_pinned: Vec<bool>,
    along_roads: Vec<Edge>,
    links: Vec<Link<'a>>,
}

impl<'a> Solver<'a> {
    pub fn new(slots: &'a Slots) -> Self {
        let mut solver = Self {
            slots,
            firsts: vec![0; slots.capacity()],
            wanted: Vec::new(),
            is_pinned: Vec::new(),
            along_roads: Vec::new(),
            links: Vec::new(),
        };
        for (slot, entry) in slots.iter() {
            solver.add_road(slot, entry);
        }
        solver
    }

    fn add_road(&mut self, slot: usize, entry: &'a Entry) {
        let chain = &entry.chain;
        let first = self.wanted.len();
        self.firsts[slot] = first;
        self.wanted.extend(chain.stops.iter().map(|stop| stop.wanted));
        self.is_pinned.extend(chain.stops.iter().map(|stop| stop.is_pinned));
        let rise = |easy: f64, run: f64| Rise { easy: easy.max(0.0), at_need: chain.steepest * run };
        for (index, pair) in chain.stops.windows(2).enumerate() {
            let rise = rise(pair[1].climb - pair[0].climb, pair[1].distance - pair[0].distance);
            self.along_roads.push(Edge { ends: [first + index, first + index + 1], rise });
        }
        if let (Some(lap), [start, .., end]) = (chain.lap, &chain.stops[..]) {
            let rise = rise(lap.climb - end.climb + start.climb, lap.distance - end.distance + start.distance);
            self.along_roads.push(Edge { ends: [first, self.wanted.len() - 1], rise });
        }
        for Touch { contact, .. } in entry.touches.iter().filter(|touch| touch.side == 0) {
            let goes_on = contact.slots.map(|slot| self.slots[slot].chain.goes_on);
            self.links.push(Link { contact, relation: Relation::described(contact, goes_on), planned: PLANNED });
        }
    }

    fn vertices(&self, contact: &Contact, pair: &Pair) -> [usize; 2] {
        [0, 1].map(|side| {
            let slot = contact.slots[side];
            self.firsts[slot] + self.slots[slot].chain.stop_at(pair.distances[side])
        })
    }

    /// The agreements that differ from those that the roads have, by slot.
    pub fn changed_agreements(mut self) -> Vec<(usize, Agreement)> {
        let mut heights = self.solve();
        if self.decide_the_rest(&heights) {
            heights = self.solve();
        }
        while self.refuse_low_overpasses(&heights) {
            heights = self.solve();
        }
        if self.settle_for_less(&heights) {
            heights = self.solve();
        }

        let mut agreements = vec![Agreement::default(); self.firsts.len()];
        for Link { contact, relation, .. } in &self.links {
            let touch = |side| Touch { contact: Arc::clone(contact), side };
            match *relation {
                Relation::Overpass { upper, .. } => {
                    let spare = self.gap(contact, upper, &heights) - PLANNED * contact.clearances[upper];
                    // More than this is never used, and would only make each road feel every change in the other.
                    let slack = (spare / 2.0).clamp(0.0, contact.clearances[upper]);
                    for side in 0..2 {
                        let slot = contact.slots[side];
                        let slack = rounded(slack, self.slots[slot].draft.road.quantum());
                        agreements[slot].passes.push(Pass { touch: touch(side), is_upper: side == upper, slack });
                    }
                }
                Relation::Refused => agreements[contact.slots[0]].refused.push(touch(0)),
                Relation::Joined | Relation::Undecided => {}
            }
        }
        let mut changed = Vec::new();
        for (slot, entry) in self.slots.iter() {
            let mut agreement = std::mem::take(&mut agreements[slot]);
            agreement.passes.sort_by(|a, b| a.touch.compare(&b.touch));
            let own = heights[self.firsts[slot]..][..entry.chain.stops.len()].iter();
            let own = own.map(|height| rounded(*height, entry.height_quantum));
            let earlier = &entry.agreement;
            if own.clone().ne(earlier.heights.iter().copied())
                || agreement.passes != earlier.passes
                || agreement.refused != earlier.refused
            {
                changed.push((slot, Agreement { heights: own.collect(), ..agreement }));
            }
        }
        changed
    }

    fn solve(&self) -> Vec<f64> {
        let mut edges = self.along_roads.clone();
        let mut votes = Votes::new(&self.wanted);
        for Link { contact, .. } in
            self.links.iter().filter(|link| matches!(link.relation, Relation::Joined | Relation::Refused))
        {
            let crossfall = if contact.kind == Kind::Encounter { CROSSFALL } else { BEND_CROSSFALL };
            for tie in &contact.ties {
                let ends = self.vertices(contact, tie);
                let rise = crossfall * tie.apart;
                edges.push(Edge { ends, rise: Rise { easy: rise, at_need: rise } });
                if contact.kind == Kind::Encounter {
                    votes.add(ends, contact.widths);
                }
            }
        }
        let graph = Graph::new(&self.is_pinned, &edges);
        let mut heights = graph.balanced(&votes.result(&self.is_pinned));
        // First the road that would rather move, then the other for whatever is still lacking.
        for is_second_choice in [false, true] {
            for _ in 0..if is_second_choice { 1 } else { STACKING_ROUNDS } {
                let mut is_clear = true;
                for way in [Way::Up, Way::Down] {
                    let limits = self.clearing_limits(&heights, way, is_second_choice);
                    if !limits.is_empty() {
                        graph.push(&mut heights, &limits, way);
                        is_clear = false;
                    }
                }
                if is_clear {
                    break;
                }
            }
        }
        heights
    }

    /// The heights to which vertices must go one way to clear their overpasses.
    fn clearing_limits(&self, heights: &[f64], way: Way, is_second_choice: bool) -> Vec<(usize, f64)> {
        let mut limits = Vec::new();
        for Link { contact, relation, planned } in &self.links {
            let Relation::Overpass { upper, .. } = *relation else { continue };
            let sinks = contact.wishes.sinks[1 - upper] != is_second_choice;
            if sinks != matches!(way, Way::Down) {
                continue;
            }
            let mover = if sinks { 1 - upper } else { upper };
            for hold in &contact.holds {
                let vertices = self.vertices(contact, hold);
                let limit = heights[vertices[1 - mover]] + way.sign() * planned * contact.clearances[upper];
                if way.sign() * (limit - heights[vertices[mover]]) > 0.0 {
                    limits.push((vertices[mover], limit));
                }
            }
        }
        limits
    }

    /// The least that one road of a contact lies above the other.
    fn gap(&self, contact: &Contact, upper: usize, heights: &[f64]) -> f64 {
        let mut least = f64::INFINITY;
        for hold in &contact.holds {
            let vertices = self.vertices(contact, hold);
            least = least.min(heights[vertices[upper]] - heights[vertices[1 - upper]]);
        }
        least
    }

    /// Says whether any contact was undecided.
    fn decide_the_rest(&mut self, heights: &[f64]) -> bool {
        let mut any = false;
        for index in 0..self.links.len() {
            let Link { contact, relation: Relation::Undecided, .. } = self.links[index] else { continue };
            let [first, second] = self.vertices(contact, &contact.ties[0]).map(|vertex| heights[vertex]);
            let upper = usize::from(second > first);
            let is_asked = contact.is_with_itself() && contact.meetings.iter().any(|meeting| meeting.is_crossing());
            let passes = is_asked || (first - second).abs() >= NEARLY_CLEAR * contact.clearances[upper];
            self.links[index].relation = if passes { Relation::Overpass { upper, is_asked } } else { Relation::Joined };
            any = true;
        }
        any
    }

    /// Plans for no more clearance than an overpass can get, and says whether any was short. In a loop that is too
    /// short, each push for more would only lift both roads.
    fn settle_for_less(&mut self, heights: &[f64]) -> bool {
        /// Fractions are rounded down to this, so that what is planned can be met.
        const STEP: f64 = 1.0 / 128.0;
        let mut any = false;
        for index in 0..self.links.len() {
            let Link { contact, relation: Relation::Overpass { upper, .. }, .. } = self.links[index] else { continue };
            let fraction = self.gap(contact, upper, heights) / contact.clearances[upper];
            if fraction < PLANNED - STEP {
                self.links[index].planned = (fraction / STEP).floor() * STEP;
                any = true;
            }
        }
        any
    }

    /// Makes junctions of overpasses that are too low, and says whether there were any. Those that nobody asked for
    /// go first, as they may be all that is in the way of the others.
    fn refuse_low_overpasses(&mut self, heights: &[f64]) -> bool {
        for (asked, instead) in [(false, Relation::Joined), (true, Relation::Refused)] {
            let mut any = false;
            for index in 0..self.links.len() {
                if let Link { contact, relation: Relation::Overpass { upper, is_asked }, .. } = self.links[index]
                    && is_asked == asked
                    && self.gap(contact, upper, heights) < LEAST * contact.clearances[upper]
                {
                    self.links[index].relation = instead;
                    any = true;
                }
            }
            if any {
                return true;
            }
        }
        false
    }
}

/// The mean of the heights that roads want where they join, in which wide roads have more say.
///
/// The sums are of whole numbers, so that the order of the roads cannot change their last digits.
struct Votes<'a> {
    wanted: &'a [f64],
    /// For each vertex: the weighted sum of how much higher the others want it, and the sum of their weights.
    sums: Vec<[i128; 2]>,
}

impl<'a> Votes<'a> {
    /// Heights are counted in parts of this size, about a billionth.
    const PART: f64 = 1.0 / (1u64 << 30) as f64;
    /// The weight of a road as wide as the vertex's own.
    const EQUAL_SAY: i64 = 256;
    /// No road outweighs another by more.
    const MOST_SAY: f64 = 64.0;

    fn new(wanted: &'a [f64]) -> Self {
        Self { wanted, sums: vec![[0; 2]; wanted.len()] }
    }

    fn add(&mut self, vertices: [usize; 2], widths: [f64; 2]) {
        for side in 0..2 {
            let ratio = widths[1 - side] / widths[side];
            let say = i128::from(((ratio * ratio).min(Self::MOST_SAY) * Self::EQUAL_SAY as f64) as i64);
            let higher = (self.wanted[vertices[1 - side]] - self.wanted[vertices[side]]) / Self::PART;
            let sum = &mut self.sums[vertices[side]];
            *sum = [sum[0] + say * i128::from(higher as i64), sum[1] + say];
        }
    }

    fn result(self, is_pinned: &[bool]) -> Vec<f64> {
        let mut heights = self.wanted.to_vec();
        for (vertex, [sum, say]) in self.sums.into_iter().enumerate() {
            if sum != 0 && !is_pinned[vertex] {
                heights[vertex] += Self::PART * sum as f64 / (say as i64 + Self::EQUAL_SAY) as f64;
            }
        }
        heights
    }
}
