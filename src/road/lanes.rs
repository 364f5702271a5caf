//! The lanes of a network, the turns between them, and the shortest way from one place to another.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use glam::DVec3;

use super::extent::Extent;
use super::{BuiltRoad, Lane, Leg, Network, Road};
use crate::{Error, Result};

/// A change of direction of less than this, in radians, is going straight on.
const STRAIGHT_ON: f64 = 0.6;
/// No turn is sharper than this.
const SHARPEST_TURN: f64 = 2.9;

/// The side of the road that traffic keeps to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
pub enum DrivingSide {
    /// As in most of the world.
    #[default]
    Right,
    /// As in Britain, India and Japan.
    Left,
}

/// A place at which traffic can go from a road to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Link {
    /// The other road's number.
    pub road: usize,
    pub here: Setbacks,
    pub there: Setbacks,
}

/// Where two roads meet on one of them, and where a turn there leaves or joins its lanes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Setbacks {
    pub distance: f64,
    /// Before that place and after it.
    pub lengths: [f64; 2],
}

impl Setbacks {
    // These are in widths of the narrower road.
    /// A turn begins this far before the pavements touch, as the corner between them does.
    const CORNER: f64 = 0.9;
    /// Where they touch for longer than this, as at a merge, it begins within the contact.
    const LONGEST_CONTACT: f64 = 3.0;

    /// `apart` is the distance between the two centre lines there, which the turn must also cross.
    pub fn new(distance: f64, contact: Extent, width: f64, apart: f64) -> Self {
        let length =
            |touching: f64| touching.clamp(0.0, Self::LONGEST_CONTACT * width) + Self::CORNER * width + apart / 2.0;
        Self { distance, lengths: [distance - contact.from, contact.to - distance].map(length) }
    }
}

impl Road {
    /// The lanes that go one way, by their numbers from the road's left, starting with the one beside the kerb.
    /// A road of one lane has it both ways, unless it is one-way.
    pub fn lanes_going(&self, backwards: bool) -> Vec<usize> {
        let oncoming = match self.oncoming_lanes {
            _ if self.one_way => 0,
            None if self.lanes == 1 => return vec![0],
            given => given.unwrap_or(self.lanes / 2).min(self.lanes),
        };
        let count = if backwards { oncoming } else { self.lanes - oncoming };
        let keeps_to_its_right = (self.driving_side == DrivingSide::Right) != backwards;
        (0..count).map(|from_kerb| if keeps_to_its_right { self.lanes - 1 - from_kerb } else { from_kerb }).collect()
    }
}

/// The lanes of all the roads of a level, and the turns that lead from one to another. Roads are named by their places
/// in the level.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let level = Level::default()
///     .road(Road::through([[0.0, 0.0], [400.0, 0.0]]))
///     .road(Road::through([[200.0, 0.0], [200.0, 300.0]]).one_way())
///     .build()?;
/// let lanes = level.lane_graph();
/// let legs = lanes.shortest_way([50.0, 0.0, 0.0].into(), [200.0, 250.0, 0.0].into())?;
/// assert!(level.route(&legs)?.length() < 410.0);
/// assert!(lanes.shortest_way([200.0, 250.0, 0.0].into(), [50.0, 0.0, 0.0].into()).is_err());
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct LaneGraph<'a> {
    network: &'a Network,
}

/// A way from a lane into another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Turn<Road> {
    /// The distance, along the road that it leaves, at which the two roads meet.
    pub distance: f64,
    /// The lane that it leads into, [from](Leg::from) where they meet.
    pub into: Leg<Road>,
    /// The change of direction in radians, positive to the left.
    pub angle: f64,
}

/// A road, travelled one way from a distance.
#[derive(Clone, Copy)]
struct Stage {
    road: usize,
    backwards: bool,
    from: f64,
    /// The stage before it, and the distance at which that one ends.
    before: Option<(usize, f64)>,
}

impl<'a> LaneGraph<'a> {
    pub(crate) fn new(network: &'a Network) -> Self {
        Self { network }
    }

    /// Each lane of a road, in the direction that its traffic goes.
    pub fn lanes(&self, road: usize) -> Vec<Leg<usize>> {
        let mut legs = Vec::new();
        for backwards in [false, true] {
            let lanes = self.network.roads().get(road).map(|road| road.description().lanes_going(backwards));
            legs.extend(lanes.into_iter().flatten().map(|lane| Leg { backwards, ..Leg::new(road, lane) }));
        }
        legs
    }

    /// The turns that lie ahead in a lane, the nearest first. Traffic turns from the outermost lane on that side into
    /// the outermost, and going straight on it keeps its place from the kerb.
    pub fn turns(&self, leg: &Leg<usize>) -> Vec<Turn<usize>> {
        let Some(road) = self.network.roads().get(leg.road) else { return Vec::new() };
        let own_lanes = road.description().lanes_going(leg.backwards);
        let from_kerb = own_lanes.iter().position(|lane| Lane::Number(*lane) == leg.lane).unwrap_or(0);
        let start = leg.from.unwrap_or(if leg.backwards { road.plan_length() } else { 0.0 });
        let mut turns = Vec::new();
        for (ahead, link, backwards, angle) in self.exits(road, leg.backwards, start) {
            let next = self.network.roads()[link.road].description();
            let lanes = next.lanes_going(backwards);
            let is_kerbside = (angle < 0.0) == (road.description().driving_side == DrivingSide::Right);
            let lane = match is_kerbside {
                _ if angle.abs() < STRAIGHT_ON => lanes[from_kerb.min(lanes.len() - 1)],
                true if from_kerb == 0 => lanes[0],
                false if from_kerb + 1 >= own_lanes.len() => lanes[lanes.len() - 1],
                _ => continue,
            };
            let into = Leg { backwards, ..Leg::new(link.road, lane) }.from(link.there.distance);
            turns.push((ahead, Turn { distance: link.here.distance, into, angle }));
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        turns.into_iter().map(|(_, turn)| turn).collect()
    }

    /// For each way off a road that traffic may take: how far ahead it is, its link, whether it goes backwards along
    /// the other road, and its angle.
    fn exits(&self, road: &'a BuiltRoad, backwards: bool, from: f64) -> Vec<(f64, &'a Link, bool, f64)> {
        let heading = |road: &BuiltRoad, distance: f64, backwards: bool| {
            road.plan().at(distance).tangent * if backwards { -1.0 } else { 1.0 }
        };
        let mut exits = Vec::new();
        for link in &road.links {
            let Some(ahead) = road.ahead(from, link.here.distance, backwards).filter(|ahead| *ahead > 0.0) else {
                continue;
            };
            let next = &self.network.roads()[link.road];
            for next_backwards in [false, true] {
                if !next.goes_on_from(link.there.distance, next_backwards)
                    || next.description().lanes_going(next_backwards).is_empty()
                {
                    continue;
                }
                let arriving = heading(road, link.here.distance, backwards);
                let leaving = heading(next, link.there.distance, next_backwards);
                let angle = libm::atan2(arriving.perp_dot(leaving), arriving.dot(leaving));
                if angle.abs() < SHARPEST_TURN {
                    exits.push((ahead, link, next_backwards, angle));
                }
            }
        }
        exits
    }

    /// The legs of the shortest way that traffic may take between the places on the roads that are nearest to two
    /// points on the map. It sets out in whichever direction is shorter, and keeps to the lanes beside the kerb.
    ///
    /// # Errors
    /// If there is no such way.
    #[doc(alias = "pathfinding")]
    pub fn shortest_way(&self, from: DVec3, to: DVec3) -> Result<Vec<Leg<usize>>> {
        let no_way = || Error::NoWay { from: from.truncate(), to: to.truncate() };
        let (first, start) = self.network.locate(from).ok_or_else(no_way)?;
        let (last, goal) = self.network.locate(to).ok_or_else(no_way)?;
        let roads = self.network.roads();

        // Dijkstra's search. The bits of a length that is not negative sort as it does.
        let mut stages = Vec::new();
        let mut queue = BinaryHeap::new();
        for backwards in
            [false, true].into_iter().filter(|way| !roads[first].description().lanes_going(*way).is_empty())
        {
            queue.push(Reverse((0.0f64.to_bits(), stages.len(), false)));
            stages.push(Stage { road: first, backwards, from: start.distance, before: None });
        }
        let mut seen = HashSet::new();
        while let Some(Reverse((length, index, has_arrived))) = queue.pop() {
            if has_arrived {
                return Ok(self.legs_to(index, goal.distance, &stages));
            }
            let length = f64::from_bits(length);
            let Stage { road, backwards, from, .. } = stages[index];
            if !seen.insert((road, backwards, from.to_bits())) {
                continue;
            }
            if let Some(ahead) = roads[road].ahead(from, goal.distance, backwards).filter(|_| road == last) {
                queue.push(Reverse(((length + ahead).to_bits(), index, true)));
            }
            for (ahead, link, backwards, _) in self.exits(&roads[road], backwards, from) {
                queue.push(Reverse(((length + ahead).to_bits(), stages.len(), false)));
                stages.push(Stage {
                    road: link.road,
                    backwards,
                    from: link.there.distance,
                    before: Some((index, link.here.distance)),
                });
            }
        }
        Err(no_way())
    }

    fn legs_to(&self, last: usize, end: f64, stages: &[Stage]) -> Vec<Leg<usize>> {
        let mut legs = Vec::new();
        let mut next = Some((last, end));
        while let Some((index, to)) = next {
            let Stage { road, backwards, from, before } = stages[index];
            let lane = self.network.roads()[road].description().lanes_going(backwards)[0];
            legs.push(Leg { backwards, ..Leg::new(road, lane) }.from(from).to(to));
            next = before;
        }
        legs.reverse();
        legs
    }
}

impl BuiltRoad {
    /// How far one must go from one distance to reach another, if it lies that way.
    pub(super) fn ahead(&self, from: f64, to: f64, backwards: bool) -> Option<f64> {
        let ahead = if backwards { from - to } else { to - from };
        if self.plan().is_closed() {
            Some(ahead.rem_euclid(self.plan_length()))
        } else {
            (ahead >= 0.0).then_some(ahead.abs())
        }
    }

    /// Whether there is road beyond a place, and not just a stub that lies within a junction.
    pub(super) fn goes_on_from(&self, distance: f64, backwards: bool) -> bool {
        let end = if backwards { 0.0 } else { self.plan_length() };
        let leads_on = self.links.iter().any(|link| {
            link.here.distance != distance && self.ahead(distance, link.here.distance, backwards).is_some()
        });
        self.plan().is_closed()
            || leads_on
            || (end - distance).abs() > self.description().width.min(self.plan_length() / 2.0)
    }
}
