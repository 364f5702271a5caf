//! A road's pavement in plan, as a chain of short straight pieces: quick to search, and right to a hundredth of its width.

use glam::DVec2;

use super::alignment::Layout;
use super::extent::Extent;
use super::sections::Side;
use crate::Bounds;
use crate::blend::lerp;
use crate::spatial::SpatialIndex;

/// The most that the road turns between two stations, in radians.
const LARGEST_TURN: f64 = 0.15;
/// Halvings of half a width, which end the search round a cusp.
const MAX_DEPTH: u32 = 7;
/// Consecutive segments that share an entry in the index.
const RUN: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    pub distance: f64,
    pub center: DVec2,
    pub heading: DVec2,
    pub curvature: f64,
    /// To the left and right edge.
    pub reach: [f64; 2],
}

impl Station {
    pub fn at(layout: &Layout, distance: f64) -> Self {
        let point = layout.plan.at(distance);
        let widths = layout.widths(point.distance);
        Self {
            distance,
            center: point.position,
            heading: point.tangent,
            curvature: point.curvature,
            reach: [widths.left, widths.right],
        }
    }

    pub fn right(&self) -> DVec2 {
        -self.heading.perp()
    }

    pub fn edge(&self, side: Side) -> DVec2 {
        self.center + self.right() * side.sign() * self.reach[side as usize]
    }

    pub fn width(&self) -> f64 {
        self.reach[0] + self.reach[1]
    }

    pub fn widest_reach(&self) -> f64 {
        self.reach[0].max(self.reach[1])
    }
}

/// A place where a road passes a point, nearer than just before and just after.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    pub distance: f64,
    pub center: DVec2,
    pub heading: DVec2,
    /// How far right of the centre line the point is.
    pub offset: f64,
    /// How far outside the pavement it is; negative on it.
    pub gap: f64,
    /// The pavement's nearest point.
    pub nearest: DVec2,
    pub is_past_an_end: bool,
}

#[derive(Debug)]
pub(super) struct Strip {
    /// From the start to the end, at most half a width apart.
    pub stations: Vec<Station>,
    pub bounds: Bounds,
    closed: bool,
    runs: SpatialIndex,
}

impl Strip {
    pub fn new(layout: &Layout, width: f64) -> Self {
        let mut stations = vec![Station::at(layout, 0.0)];
        for pair in layout.knots.windows(2) {
            for distance in (Extent { from: pair[0], to: pair[1] }).steps(0.51 * width).skip(1) {
                let to = Station::at(layout, distance.min(pair[1]));
                add_up_to(to, layout, 0, &mut stations);
            }
        }
        let mut areas = Vec::new();
        for first in (0..stations.len() - 1).step_by(RUN) {
            let run = &stations[first..stations.len().min(first + RUN + 1)];
            let reach = run.iter().map(Station::widest_reach).fold(0.0, f64::max);
            areas.push(Bounds::of(run.iter().map(|station| station.center)).grown(reach));
        }
        Self {
            stations,
            bounds: areas.iter().copied().fold(areas[0], Bounds::union),
            closed: layout.plan.is_closed(),
            runs: SpatialIndex::new(areas.into_iter().enumerate()),
        }
    }

    /// Whether its pavement may lie in an area.
    pub fn touches(&self, area: Bounds) -> bool {
        self.bounds.touches(&area) && self.runs.touching(area).next().is_some()
    }

    /// The segments that may touch an area, each by its first station, in order.
    pub fn segments_near(&self, area: Bounds) -> impl Iterator<Item = usize> + use<> {
        let count = self.stations.len() - 1;
        let runs = if self.bounds.touches(&area) { self.runs.touching_in_order(area) } else { Vec::new() };
        runs.into_iter().flat_map(move |run| run * RUN..count.min((run + 1) * RUN))
    }

    /// The places at which its pavement comes within `reach` of a point.
    pub fn feet(&self, point: DVec2, reach: f64) -> impl Iterator<Item = Foot> {
        let segments = self.segments_near(Bounds::of([point]).grown(reach));
        segments.filter_map(move |segment| self.foot(segment, point)).filter(move |foot| foot.gap <= reach)
    }

    /// How far along a segment a point lies: from 0 to 1 if it is beside it.
    fn fraction(&self, segment: usize, point: DVec2) -> f64 {
        let from = self.stations[segment].center;
        let chord = self.stations[segment + 1].center - from;
        chord.dot(point - from) / chord.length_squared().max(f64::MIN_POSITIVE)
    }

    fn foot(&self, segment: usize, point: DVec2) -> Option<Foot> {
        let count = self.stations.len() - 1;
        let fraction = self.fraction(segment, point);
        let is_past_an_end =
            !self.closed && ((segment == 0 && fraction < 0.0) || (segment == count - 1 && fraction > 1.0));
        // Outside a bend, a point can be beyond one segment and short of the next.
        let is_beside = fraction >= 0.0 && (fraction <= 1.0 || self.fraction((segment + 1) % count, point) < 0.0);
        if !is_beside && !is_past_an_end {
            return None;
        }
        let from = &self.stations[segment];
        let to = &self.stations[segment + 1];
        let fraction = fraction.clamp(0.0, 1.0);
        let center = from.center.lerp(to.center, fraction);
        let heading = from.heading.lerp(to.heading, fraction).normalize_or(from.heading);
        let away = point - center;
        let mut offset = -heading.perp_dot(away);
        let side = usize::from(offset > 0.0);
        let reach = lerp(from.reach[side], to.reach[side], fraction);
        let (nearest, gap);
        if is_past_an_end {
            nearest = center - heading.perp() * offset.clamp(-reach, reach);
            gap = point.distance(nearest);
        } else {
            offset = away.length().copysign(offset);
            nearest = center + away.clamp_length_max(reach);
            gap = offset.abs() - reach;
        }
        let distance = lerp(from.distance, to.distance, fraction);
        Some(Foot { distance, center, heading, offset, gap, nearest, is_past_an_end })
    }
}

fn add_up_to(to: Station, layout: &Layout, depth: u32, stations: &mut Vec<Station>) {
    let from = stations[stations.len() - 1];
    let along = (to.center - from.center).normalize_or(from.heading);
    let turns = [from, to].iter().any(|end| end.heading.distance(along) > LARGEST_TURN / 2.0);
    if turns && depth < MAX_DEPTH {
        add_up_to(Station::at(layout, from.distance.midpoint(to.distance)), layout, depth + 1, stations);
        add_up_to(to, layout, depth + 1, stations);
    } else {
        stations.push(to);
    }
}
