//! One road's part of the graph of heights.

use super::Draft;
use super::contact::{Kind, Touch};
use crate::blend::lerp;
use crate::road::extent::Extent;

// These are fractions of a road's grade limit.
/// What the graph plans for on the open road. The rest is for the crests and dips at either end.
const OPEN_ROAD: f64 = 0.85;
/// Through a square crossing. One road's grade is the other's tilt there.
const CROSSING: f64 = 0.5;
/// The same for a road that crosses or joins a wider one.
const MINOR_CROSSING: f64 = 0.3;
/// What may be used to reach a pin.
const AT_NEED: f64 = 0.99;

/// A place whose height the graph decides.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub distance: f64,
    /// The height that the road has alone.
    pub wanted: f64,
    pub is_pinned: bool,
    /// The most that the road can easily climb or fall between its start and here.
    pub climb: f64,
}

#[derive(Debug, Default)]
pub(super) struct Chain {
    pub stops: Vec<Stop>,
    /// As a stop's, at each of the road's stations.
    climbs: Vec<f64>,
    /// The grade that it can have at need.
    pub steepest: f64,
    /// If it is a loop: its length, and the climb all round it.
    pub lap: Option<Stop>,
    /// Whether another road goes on from its start and from its end.
    pub goes_on: [bool; 2],
}

impl Chain {
    pub fn new(draft: &Draft, touches: &[Touch]) -> Self {
        let mut chain = Self { steepest: AT_NEED * draft.road.max_grade, ..Self::default() };
        let mut distances = Vec::new();
        for Touch { contact, side } in touches {
            distances.extend(contact.ties.iter().chain(&contact.holds).map(|pair| pair.distances[*side]));
            for meeting in contact.meetings.iter().filter(|meeting| meeting.is_shared || meeting.is_end_to_end()) {
                if let Some(end) = meeting.ends[*side] {
                    chain.goes_on[end] = true;
                }
            }
        }
        if distances.is_empty() {
            return chain;
        }
        chain.climbs = climbs(draft, touches);
        let stop = |distance: f64, is_pinned| Stop {
            distance,
            wanted: draft.profile.at(distance).height,
            is_pinned,
            climb: chain.climb_at(draft, distance),
        };
        let mut stops: Vec<Stop> = draft.layout.pins.iter().map(|pin| stop(pin.distance, true)).collect();
        stops.extend(distances.into_iter().map(|distance| stop(distance, false)));
        stops.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        stops.dedup_by_key(|stop| stop.distance);
        let lap = draft.layout.plan.is_closed().then(|| stop(draft.layout.plan.length(), false));
        Self { stops, lap, ..chain }
    }

    /// The stop at a distance, where there must be one.
    pub fn stop_at(&self, distance: f64) -> usize {
        self.stops.partition_point(|stop| stop.distance < distance)
    }

    fn climb_at(&self, draft: &Draft, distance: f64) -> f64 {
        let stations = &draft.strip.stations;
        let after = stations.partition_point(|station| station.distance <= distance).clamp(1, stations.len() - 1);
        let run = stations[after].distance - stations[after - 1].distance;
        let fraction = (distance - stations[after - 1].distance) / run.max(f64::MIN_POSITIVE);
        lerp(self.climbs[after - 1], self.climbs[after], fraction)
    }

    /// A first height for any place on the road: its own, moved as the stops round it were, and within reach of both.
    pub fn height_at(&self, draft: &Draft, heights: &[f64], distance: f64) -> f64 {
        let distance = draft.layout.plan.wrap(distance);
        let own = draft.profile.at(distance).height;
        let Some(last) = self.stops.len().checked_sub(1) else { return own };
        let lapped = |index: usize, laps: f64| {
            let lap = self.lap?;
            let Stop { distance, climb, .. } = self.stops[index];
            let stop =
                Stop { distance: distance + laps * lap.distance, climb: climb + laps * lap.climb, ..self.stops[index] };
            Some((stop, heights[index]))
        };
        let next = self.stop_at(distance);
        let before = if next > 0 { Some((self.stops[next - 1], heights[next - 1])) } else { lapped(last, -1.0) };
        let after = if next <= last { Some((self.stops[next], heights[next])) } else { lapped(0, 1.0) };
        let (Some((from, from_height)), Some((to, to_height))) = (before.or(after), after.or(before)) else {
            return own;
        };

        let climb = self.climb_at(draft, distance);
        let reaches = [(climb - from.climb).abs(), (to.climb - climb).abs()];
        let lowest = (from_height - reaches[0]).max(to_height - reaches[1]);
        let highest = (from_height + reaches[0]).min(to_height + reaches[1]);
        let fraction =
            if to.distance > from.distance { (distance - from.distance) / (to.distance - from.distance) } else { 0.0 };
        if lowest > highest {
            return lerp(from_height, to_height, fraction);
        }
        (own + lerp(from_height - from.wanted, to_height - to.wanted, fraction)).clamp(lowest, highest)
    }
}

fn climbs(draft: &Draft, touches: &[Touch]) -> Vec<f64> {
    let stations = &draft.strip.stations;
    let mut fractions = vec![OPEN_ROAD; stations.len() - 1];
    for touch in touches.iter().filter(|touch| touch.contact.kind == Kind::Encounter) {
        let is_minor = touch.contact.widths[touch.side] < touch.contact.widths[1 - touch.side];
        let fraction = lerp(OPEN_ROAD, if is_minor { MINOR_CROSSING } else { CROSSING }, touch.contact.sine);
        let Extent { from, to } = touch.extent().grown(touch.contact.narrower_width() / 4.0);
        let first = stations.partition_point(|station| station.distance <= from).saturating_sub(1);
        let after = stations.partition_point(|station| station.distance < to).min(fractions.len());
        for own in &mut fractions[first.min(after)..after] {
            *own = own.min(fraction);
        }
    }
    let mut climbs = vec![0.0];
    for (index, fraction) in fractions.into_iter().enumerate() {
        let run = stations[index + 1].distance - stations[index].distance;
        climbs.push(climbs[index] + fraction * draft.road.max_grade * run);
    }
    climbs
}
