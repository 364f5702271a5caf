//! Exact distances by the propagation of windows: Chen and Han (1990) with the filters of Xin and Wang (2009).
//!
//! It departs from them in three ways. Windows wait on their edge, and cross a triangle together. Those from
//! one source are joined. A saddle sends windows only into its shadow. None is kept once it has passed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::targets::Targets;
use super::window::{Origin, Window};
use crate::blend::saturate;
use crate::surface::topology::{Bend, NONE, Place, Topology, angle_between, next, previous};
use crate::{Monitor, Result};

/// A path must be shorter by this share to count as shorter, and longer by this one to be given up.
const SHORTER: f64 = 1.0 - 1e-14;
const LONGER: f64 = 1.0 + 1e-12;
/// How far out of sight a point may be, and how narrow a window, as shares of the edge.
const SLACK: f64 = 1e-6;
const NARROWEST: f64 = 1e-11;
/// A shadow is widened by this angle.
const PENUMBRA: f64 = 1e-8;

/// How the shortest path known so far comes to a point.
#[derive(Clone, Copy)]
pub(in crate::surface) struct Arrival {
    pub distance: f64,
    /// A side of the last triangle, or none at a source.
    pub side: u32,
    /// Where the path's last straight part starts, with that triangle laid flat on that side.
    pub source: DVec2,
    pub(super) origin: Origin,
}

impl Arrival {
    pub const NEVER: Self =
        Self { distance: f64::INFINITY, side: NONE, source: DVec2::ZERO, origin: Origin::Vertex(NONE) };
}

/// What is not worth following.
#[derive(Clone, Copy)]
pub(in crate::surface) struct Limit {
    pub distance: f64,
    /// The straight way from a window to here counts towards its distance.
    pub goal: Option<DVec3>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Cross(u32),
    Bend(u32),
}

/// The working state of a search. It can be used again, at a cost that follows the area searched.
pub(in crate::surface) struct Front<'a> {
    mesh: &'a Topology,
    targets: &'a Targets,
    limit: Limit,
    /// For each vertex, and then for each target inside a triangle.
    pub arrivals: Vec<Arrival>,
    /// Those that have been reached.
    pub reached: Vec<u32>,
    /// For each side, its place in `waiting`.
    queues: Vec<u32>,
    waiting: Vec<Vec<Window>>,
    spare: Vec<u32>,
    /// By the bits of a distance, which sort as it does.
    events: BinaryHeap<Reverse<(u64, Event)>>,
}

impl<'a> Front<'a> {
    pub fn new(mesh: &'a Topology, targets: &'a Targets) -> Self {
        Self {
            mesh,
            targets,
            limit: Limit { distance: f64::INFINITY, goal: None },
            arrivals: vec![Arrival::NEVER; mesh.vertices.len() + targets.in_faces()],
            reached: Vec::new(),
            queues: vec![NONE; mesh.sides.len()],
            waiting: Vec::new(),
            spare: Vec::new(),
            events: BinaryHeap::new(),
        }
    }

    /// Arrivals beyond the limit are those of some path, but perhaps not of the shortest.
    pub fn spread(&mut self, sources: &[Place], limit: Limit, monitor: &Monitor) -> Result<()> {
        self.reached.drain(..).for_each(|point| self.arrivals[point as usize] = Arrival::NEVER);
        self.limit = Limit { distance: limit.distance * LONGER, ..limit };
        for (index, source) in sources.iter().enumerate() {
            match *source {
                Place::Vertex(vertex) => self.offer(vertex, Arrival { distance: 0.0, ..Arrival::NEVER }),
                Place::Face { triangle, weights } => self.start_inside(triangle, weights, Origin::Source(index as u32)),
            }
        }
        let (mut count, mut reported) = (0u32, 0);
        while let Some(Reverse((key, event))) = self.events.pop() {
            match event {
                Event::Cross(side) => self.cross(side),
                Event::Bend(vertex) if key == self.bend_key(vertex) => self.bend(vertex),
                Event::Bend(_) => {}
            }
            count = count.wrapping_add(1);
            if count % 1024 == 0 {
                monitor.advance(self.reached.len() - std::mem::replace(&mut reported, self.reached.len()))?;
            }
        }
        monitor.check()
    }

    /// A vertex waits a little, since a shorter path to it may be crossing a triangle beside it.
    fn bend_key(&self, vertex: u32) -> u64 {
        let Arrival { distance, side, .. } = self.arrivals[vertex as usize];
        (distance + if side == NONE { 0.0 } else { 0.25 * self.mesh.side(side).length }).to_bits()
    }

    #[inline]
    fn offer(&mut self, point: u32, arrival: Arrival) {
        let known = &mut self.arrivals[point as usize];
        if arrival.distance < known.distance * SHORTER {
            if known.distance == f64::INFINITY {
                self.reached.push(point);
            }
            *known = arrival;
            let bends =
                self.mesh.bends.get(point as usize).is_some_and(|bend| *bend != Bend::Never || arrival.side == NONE);
            if bends && arrival.distance <= self.limit.distance {
                self.events.push(Reverse((self.bend_key(point), Event::Bend(point))));
            }
        }
    }

    /// Reaches the targets of a triangle from a point of it.
    fn offer_targets(&mut self, side: u32, source: DVec2, head_start: f64, origin: Origin) {
        for &(point, weights) in self.targets.inside(side / 3) {
            let distance = head_start + source.distance(self.mesh.flat(side, weights));
            self.offer(point, Arrival { distance, side, source, origin });
        }
    }

    fn start_inside(&mut self, triangle: u32, weights: DVec3, origin: Origin) {
        for side in 3 * triangle..3 * triangle + 3 {
            let (source, own) = (self.mesh.flat(side, weights), *self.mesh.side(side));
            self.offer(
                self.mesh.start(previous(side)),
                Arrival { distance: source.distance(own.apex), side, source, origin },
            );
            self.offer_targets(side, source, 0.0, origin);
            let source = DVec2::new(source.x, -source.y.max(1e-15 * own.length));
            self.send(side, Window { low: 0.0, high: own.length, source, head_start: 0.0, origin }, false);
        }
    }

    /// Queues a window for the triangle across a side. `is_mirrored` says that it runs against that side.
    #[inline]
    fn send(&mut self, side: u32, window: Window, is_mirrored: bool) {
        let own = self.mesh.side(side);
        if own.twin == NONE || !(window.high - window.low > NARROWEST * own.length && window.source.y < 0.0) {
            return;
        }
        let window = if own.is_opposed == is_mirrored { window } else { window.mirrored(own.length) };
        let queue = &mut self.queues[own.twin as usize];
        if *queue == NONE {
            *queue = self.spare.pop().unwrap_or_else(|| {
                self.waiting.push(Vec::new());
                self.waiting.len() as u32 - 1
            });
            self.events.push(Reverse((window.distance_at(own.length / 2.0).to_bits(), Event::Cross(own.twin))));
        }
        self.waiting[*queue as usize].push(window);
    }

    fn bend(&mut self, vertex: u32) {
        let (mesh, arrival) = (self.mesh, self.arrivals[vertex as usize]);
        let (head_start, origin) = (arrival.distance, Origin::Vertex(vertex));
        let is_saddle = mesh.bends[vertex as usize] == Bend::Saddle && arrival.side != NONE;
        for &side in mesh.facing(vertex) {
            // The vertex starts one of the other sides, and ends one.
            let (leaving, entering) = (previous(side), next(side));
            for (spoke, source) in [(leaving, DVec2::ZERO), (entering, DVec2::X * mesh.side(entering).length)] {
                let distance = head_start + source.distance(mesh.side(spoke).apex);
                self.offer(mesh.start(previous(spoke)), Arrival { distance, side: spoke, source, origin });
            }
            self.offer_targets(side, mesh.side(side).apex, head_start, origin);
            if !is_saddle {
                self.shine(side, [0.0, 1.0], false, head_start, origin);
            }
        }
        if is_saddle {
            self.shine_into_shadow(vertex, arrival);
        }
    }

    /// Sends a window from a side's apex through part of it, given as shares from its start or from its end.
    fn shine(&mut self, side: u32, [low, high]: [f64; 2], from_end: bool, head_start: f64, origin: Origin) {
        let own = self.mesh.side(side);
        let source = DVec2::new(if from_end { own.length - own.apex.x } else { own.apex.x }, -own.apex.y);
        self.send(
            side,
            Window { low: low * own.length, high: high * own.length, source, head_start, origin },
            from_end,
        );
    }

    /// A path that turns at a saddle is shortest only if it leaves half a turn or more on both sides.
    fn shine_into_shadow(&mut self, vertex: u32, arrival: Arrival) {
        let (mesh, first) = (self.mesh, self.mesh.side(arrival.side));
        let total: f64 = mesh.facing(vertex).iter().map(|side| mesh.side(*side).angle()).sum();
        // A source on top of the vertex comes from no direction in particular.
        let margin = PENUMBRA + 1e-14 * (first.length + first.apex.length()) / arrival.source.distance(first.apex);
        let (back, to_start) = (arrival.source - first.apex, -first.apex);
        let mut turned = -libm::atan2(to_start.perp_dot(back), to_start.dot(back));
        let (mut side, mut entry) = (arrival.side, mesh.start(arrival.side));
        for _ in 0..=mesh.facing(vertex).len() {
            let (own, from_end) = (mesh.side(side), mesh.start(side) != entry);
            let (apex, angle) =
                (if from_end { DVec2::new(own.length - own.apex.x, own.apex.y) } else { own.apex }, own.angle());
            let [opens, closes] = [PI - margin - turned, total - PI + margin - turned];
            if opens < angle && closes > 0.0 {
                // By the law of sines, in the triangle that a ray cuts off.
                let at_entry = angle_between(apex, DVec2::X);
                let share =
                    |turn: f64| saturate(apex.length() * libm::sin(turn) / libm::sin(turn + at_entry) / own.length);
                let part =
                    [if opens <= 0.0 { 0.0 } else { share(opens) }, if closes >= angle { 1.0 } else { share(closes) }];
                // A sliver's angles do not survive rounding.
                let part = if apex.y < 1e-7 * own.length { [0.0, 1.0] } else { part };
                self.shine(side, part, from_end, arrival.distance, Origin::Vertex(vertex));
            }
            (turned, entry) = (turned + angle, mesh.other_end(side, entry));
            let Some(following) = mesh.round(side, entry) else { return };
            side = following;
        }
    }

    fn cross(&mut self, side: u32) {
        let (mesh, own) = (self.mesh, *self.mesh.side(side));
        let queue = std::mem::replace(&mut self.queues[side as usize], NONE);
        let mut windows = std::mem::take(&mut self.waiting[queue as usize]);
        let [start, end, apex] = mesh.corners(side);
        let [to_start, to_end] = [start, end].map(|corner| self.arrivals[corner as usize].distance * LONGER);
        let still_to_go = self.limit.goal.map_or(0.0, |goal| {
            (mesh.position(start).midpoint(mesh.position(end)).distance(goal) - own.length / 2.0).max(0.0)
        });
        let furthest = self.limit.distance - still_to_go;
        // If the way through an end of the edge beats a window at its own far end, it beats all of it.
        windows.retain(|window| {
            window.distance_at(window.high) <= to_start + window.high * LONGER
                && window.distance_at(window.low) <= to_end + (own.length - window.low) * LONGER
                && (furthest == f64::INFINITY || window.least_distance() <= furthest)
                && !matches!(window.origin, Origin::Vertex(vertex) if self.arrivals[vertex as usize].distance < window.head_start)
        });
        if windows.len() > 1 {
            windows.sort_unstable_by_key(|window| window.low.to_bits());
            windows.dedup_by(|later, earlier| earlier.absorb(later, own.length));
        }
        for window in &windows {
            let arrival = |distance| Arrival { distance, side, source: window.source, origin: window.origin };
            if let Some(distance) = window.reach(own.apex, window.crossing(own.apex), SLACK * own.length) {
                self.offer(apex, arrival(distance));
            }
            for &(point, weights) in self.targets.inside(side / 3) {
                let place = mesh.flat(side, weights);
                if let Some(distance) = window.reach(place, window.crossing(place), SLACK * own.length) {
                    self.offer(point, arrival(distance));
                }
            }
        }
        self.pass_on(side, &windows, [to_start, to_end]);
        windows.clear();
        self.waiting[queue as usize] = windows;
        self.spare.push(queue);
    }

    fn pass_on(&mut self, side: u32, windows: &[Window], [to_start, to_end]: [f64; 2]) {
        let (mesh, own) = (self.mesh, *self.mesh.side(side));
        let best = self.arrivals[mesh.start(previous(side)) as usize];
        let best_split = Window { source: best.source, low: 0.0, high: 0.0, head_start: 0.0, origin: best.origin }
            .crossing(own.apex);
        let mirrored_apex = DVec2::new(own.length - own.apex.x, own.apex.y);
        for window in windows {
            let split = window.crossing(own.apex);
            // Of two windows that both see the apex, the longer one's paths that cross the shorter's are beaten.
            let is_beaten = best.side == side
                && best.source.y < 0.0
                && (window.low..=window.high).contains(&split)
                && window.head_start + window.source.distance(own.apex) > best.distance * LONGER;
            if window.low < split && !(is_beaten && split > best_split + SLACK * own.length && window.low >= best_split)
            {
                self.leave(previous(side), window, own.apex, split, [own.length, to_end], true);
            }
            if window.high > split
                && !(is_beaten && split < best_split - SLACK * own.length && window.high <= best_split)
            {
                self.leave(
                    next(side),
                    &window.mirrored(own.length),
                    mirrored_apex,
                    own.length - split,
                    [own.length, to_start],
                    false,
                );
            }
        }
    }

    /// Sends on the part of a window that leaves through `exit`, unless the corner opposite it, which lies
    /// at `along` and is `to_corner` from the sources, has a shorter way there.
    #[inline]
    fn leave(
        &mut self,
        exit: u32,
        window: &Window,
        apex: DVec2,
        split: f64,
        [along, to_corner]: [f64; 2],
        is_mirrored: bool,
    ) {
        let own = self.mesh.side(exit);
        let child = window.through_first_side(apex, own, split);
        let first = apex * (child.low / own.length);
        if child.distance_at(child.low) <= to_corner + first.distance(DVec2::X * along) * LONGER {
            self.send(exit, child, is_mirrored);
        }
    }
}
