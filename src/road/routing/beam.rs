//! Chooses the ways that go on in each round of the search.
//!
//! A front sweeps down the guide's costs from the start to the goal. Of the ways that it has just reached, the cheapest
//! go on. They have all made the same progress, so none gains by putting off a river or a cliff. Ways that fall behind
//! the front, as any does in a hairpin, wait in a queue for their own part of the beam. Where the guide has led into a
//! dead end they have all of it, and spread as in A* until one gets out.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashMap};
use std::f64::consts::TAU;

use foldhash::fast::FixedState;
use glam::{DVec2, DVec3};

use super::trail::Mark;

/// The part of the beam that is kept for stragglers.
const STRAGGLERS: f64 = 0.4;
/// What a straggler has left to pay counts against it this many more times.
const LAG_WEIGHT: f32 = 4.0;
/// Stragglers that are turned away are lost, so a round looks at only this many for each place in the beam.
const LOOKS: usize = 8;
/// When this many wait, the worse half is forgotten.
const MOST_STRAGGLERS: usize = 100_000;
/// Ways in a square of this many steps, in one of this many sectors of the compass and at like depths, are one way.
const STATE_SIDE: f64 = 0.7;
pub(super) const SECTORS: f64 = 28.0;
/// Ways in a larger square and sector are a crowd, of which only so many go on in a round. A way that has just paid for
/// a hairpin is then not crowded out by those that have yet to.
const CROWD_SIDE: f64 = 3.0;
const CROWD_SECTORS: f64 = 8.0;
const CROWD: u8 = 3;

/// The far end of a way.
#[derive(Clone, Copy)]
pub(super) struct Tip {
    pub point: DVec3,
    pub heading: DVec2,
    /// The heading as an angle.
    pub bearing: f64,
    pub cost: f64,
}

/// A way that is one move longer than one that has gone on.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub tip: Tip,
    /// What the guide says is left to pay.
    pub left: f32,
    /// Its height over the ground, in units within which it has landed.
    pub loft: f32,
    pub parent: Mark,
    /// The move: one of the search's arcs, held for some steps. A start has none.
    pub arc: u8,
    pub steps: u16,
}

impl Candidate {
    /// What the whole road is thought to cost.
    fn promise(&self) -> f32 {
        self.tip.cost as f32 + self.left
    }
}

/// A way that goes on.
pub(super) struct Survivor {
    pub candidate: Candidate,
    pub mark: Mark,
}

/// A candidate in the queue of stragglers, where the least rank comes first.
struct Straggler {
    rank: f32,
    candidate: Candidate,
}

impl Ord for Straggler {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.total_cmp(&self.rank)
    }
}

impl PartialOrd for Straggler {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Straggler {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Straggler {}

/// Adds a candidate's steps to the tree of ways, unless it would touch itself.
pub(super) type Lay<'a> = &'a mut dyn FnMut(&Candidate) -> Option<Mark>;

pub(super) struct Beam {
    width: usize,
    /// The corner of the map that squares are counted from, and the length of a step.
    origin: DVec2,
    step: f64,
    /// The guide's cost at the front. It is infinite until the first round.
    front: f32,
    ahead: Vec<Candidate>,
    stragglers: BinaryHeap<Straggler>,
    /// The best promise that has gone on from each state.
    visited: HashMap<u64, f32, FixedState>,
    crowds: HashMap<u64, u8, FixedState>,
}

impl Beam {
    pub fn new(width: usize, origin: DVec2, step: f64) -> Self {
        Self {
            width,
            origin,
            step,
            front: f32::INFINITY,
            ahead: Vec::new(),
            stragglers: BinaryHeap::new(),
            visited: HashMap::default(),
            crowds: HashMap::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ahead.is_empty() && self.stragglers.is_empty()
    }

    #[inline]
    pub fn offer(&mut self, candidate: Candidate) {
        if candidate.left < self.front {
            self.ahead.push(candidate);
        } else {
            let rank = candidate.promise() + LAG_WEIGHT * candidate.left;
            self.stragglers.push(Straggler { rank, candidate });
        }
    }

    /// Moves the front on by some cost, and returns the ways that go on.
    pub fn next_round(&mut self, advance: f64, lay: Lay) -> Vec<Survivor> {
        self.move_front(advance as f32);
        let front = self.front;
        let reached: Vec<Candidate> = self.ahead.extract_if(.., |candidate| candidate.left >= front).collect();
        // Costs are positive, so their bits are in their order.
        let mut order: Vec<u64> = Vec::with_capacity(reached.len());
        for (index, candidate) in reached.iter().enumerate() {
            order.push(u64::from(candidate.promise().to_bits()) << 32 | index as u64);
        }
        order.sort_unstable();

        let mut survivors = Vec::with_capacity(self.width);
        let places_at_the_front = ((1.0 - STRAGGLERS) * self.width as f64) as usize;
        self.crowds.clear();
        for index in order.into_iter().map(|key| key as u32 as usize) {
            survivors.extend(self.admit(reached[index], lay));
            if survivors.len() == places_at_the_front {
                break;
            }
        }
        self.crowds.clear();
        for _ in 0..LOOKS * self.width {
            let Some(straggler) = self.stragglers.pop() else { break };
            survivors.extend(self.admit(straggler.candidate, lay));
            if survivors.len() == self.width {
                break;
            }
        }
        self.forget_the_hopeless();
        survivors
    }

    fn move_front(&mut self, advance: f32) {
        if self.front.is_infinite() {
            // The best start sets it. The other starts of a branch begin as stragglers.
            let best = self.ahead.iter().min_by(|a, b| a.promise().total_cmp(&b.promise()));
            self.front = best.map_or(0.0, |best| best.left);
        } else if !self.ahead.is_empty() {
            // It waits while no way has got past it.
            self.front -= advance;
        }
    }

    fn forget_the_hopeless(&mut self) {
        if self.stragglers.len() > MOST_STRAGGLERS {
            let mut stragglers = std::mem::take(&mut self.stragglers).into_vec();
            stragglers.select_nth_unstable_by(MOST_STRAGGLERS / 2, |a, b| b.cmp(a));
            stragglers.truncate(MOST_STRAGGLERS / 2);
            self.stragglers = stragglers.into();
        }
    }

    /// Lets a candidate go on if it is new, uncrowded and clear of its own way.
    fn admit(&mut self, candidate: Candidate, lay: Lay) -> Option<Survivor> {
        let crowd = self.cell_of(&candidate.tip, CROWD_SIDE, CROWD_SECTORS);
        if self.crowds.get(&crowd).is_some_and(|count| *count >= CROWD) {
            return None;
        }
        let depth_class = (candidate.loft.clamp(-3.0, 3.0) + 3.5) as u64;
        let state = self.cell_of(&candidate.tip, STATE_SIDE, SECTORS) << 3 | depth_class;
        if self.visited.get(&state).is_some_and(|best| *best <= candidate.promise()) {
            return None;
        }
        let mark = lay(&candidate)?;
        self.visited.insert(state, candidate.promise());
        *self.crowds.entry(crowd).or_default() += 1;
        Some(Survivor { candidate, mark })
    }

    /// A number for a tip's square, whose side is some steps, and its sector.
    #[inline]
    fn cell_of(&self, tip: &Tip, side: f64, sectors: f64) -> u64 {
        let square = ((tip.point.truncate() - self.origin) / (side * self.step)).as_uvec2();
        let sector = ((tip.bearing / TAU * sectors).floor() as i64).rem_euclid(sectors as i64);
        u64::from(square.x) << 32 | u64::from(square.y) << 8 | sector as u64
    }
}
