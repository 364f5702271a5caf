//! Finds where roads cross or end on each other, and tells junctions from overpasses.

use rayon::prelude::*;

use super::super::spans::marked_at;
use super::super::structures::{DECK_DEPTH, HEADROOM};
use super::super::{Crossings, Span, Warning};
use super::outline::Outline;
use super::{Draft, Visit};
use crate::curve::{Contact, Intersection};

/// Roads that would be this share of an overpass's height apart anyway get one.
const NEARLY_CLEAR: f64 = 0.6;
/// A road's end can meet the road itself only this many widths further along.
const OWN_REACH: f64 = 4.0;
/// Roads that cross at a smaller sine are treated as if at this one.
const SHALLOWEST: f64 = 0.15;

pub struct Meetings {
    pub outlines: Vec<Outline>,
    pub overpasses: Vec<Overpass>,
    pub warnings: Vec<Warning>,
}

pub struct Overpass {
    pub upper: Visit,
    pub lower: Visit,
}

struct Meeting {
    visits: [Visit; 2],
    /// If not, the first road ends on the second.
    crosses: bool,
}

impl Meetings {
    pub fn find(drafts: &[Draft]) -> Self {
        let reaches: Vec<_> =
            drafts.par_iter().map(|draft| draft.alignment.plan.bounds().grown(draft.road.width)).collect();
        let near = |a: usize| {
            (a..drafts.len())
                .filter(|b| reaches[a].distance_to(&reaches[*b]) == 0.0)
                .map(move |b| [a, b])
                .collect::<Vec<_>>()
        };
        let meetings: Vec<Meeting> =
            (0..drafts.len()).into_par_iter().flat_map(near).flat_map_iter(|pair| between(drafts, pair)).collect();
        let (mut nodes, mut overpasses) = (Vec::new(), Vec::new());
        for meeting in meetings {
            match meeting.overpass(drafts) {
                Some(overpass) => overpasses.extend(meeting.crosses.then_some(overpass)),
                None => nodes.push(meeting.visits.to_vec()),
            }
        }
        let mut warnings = Vec::new();
        Self { outlines: outlines(nodes, drafts, &mut warnings), overpasses, warnings }
    }
}

fn between(drafts: &[Draft], [a, b]: [usize; 2]) -> Vec<Meeting> {
    let (first, second) = (&drafts[a].alignment.plan, &drafts[b].alignment.plan);
    let tolerance = 1e-6 * drafts[a].road.width.min(drafts[b].road.width);
    let crossings = if a == b { first.self_intersections(tolerance) } else { first.intersections(second, tolerance) };
    // A crossing within half the other road's width of an end is that end's meeting.
    let is_inside = |visit: &Visit, other: &Visit| {
        let (plan, margin) = (&drafts[visit.road].alignment.plan, drafts[other.road].road.width / 2.0);
        plan.is_closed() || (margin..plan.length() - margin).contains(&visit.from)
    };
    let crossing = |found: Intersection| {
        let visits = [Visit::at(a, found.first), Visit::at(b, found.second)];
        let inside = [is_inside(&visits[0], &visits[1]), is_inside(&visits[1], &visits[0])];
        (found.contact == Contact::Crossing).then_some(Meeting {
            visits: if inside[0] { [visits[1], visits[0]] } else { visits },
            crosses: inside == [true; 2],
        })
    };
    let ends = [[a, b], [b, a]]
        .into_iter()
        .take(if a == b { 1 } else { 2 })
        .flat_map(|[road, other]| [false, true].map(|last| end_on(drafts, road, last, other)));
    // Roads that cannot be told apart at this tolerance lie along each other, which is no junction.
    crossings.unwrap_or_default().into_iter().filter_map(crossing).chain(ends.flatten()).collect()
}

/// The meeting, if the first or last point of a road lies on another or on its shoulder.
fn end_on(drafts: &[Draft], road: usize, last: bool, other: usize) -> Option<Meeting> {
    let plan = Some(&drafts[road].alignment.plan).filter(|plan| !plan.is_closed())?;
    let distance = if last { plan.length() } else { 0.0 };
    let (end, Draft { road: described, alignment }) = (plan.position_at(distance), &drafts[other]);
    let (nearest, start) = if road == other {
        let cut = if last { distance - OWN_REACH * described.width } else { OWN_REACH * described.width };
        (plan.split(cut).ok()?[usize::from(!last)].nearest(end), if last { 0.0 } else { cut })
    } else {
        (alignment.plan.nearest(end), 0.0)
    };
    let along = start + nearest.point.distance;
    let widths = alignment.widths(along);
    (-widths.left - described.shoulder_width()..=widths.right + described.shoulder_width())
        .contains(&nearest.offset)
        .then_some(Meeting { visits: [Visit::at(road, distance), Visit::at(other, along)], crosses: false })
}

impl Meeting {
    /// `None` if the roads are to join.
    fn overpass(&self, drafts: &[Draft]) -> Option<Overpass> {
        let [first, second] = self.visits;
        let height = |visit: Visit| drafts[visit.road].alignment.profile.at(visit.from).height;
        let is_pinned = |visit: Visit| {
            let Draft { road, alignment } = &drafts[visit.road];
            road.points
                .iter()
                .zip(alignment.plan.waypoint_distances())
                .any(|(point, distance)| point.height.is_some() && (distance - visit.from).abs() < road.width)
        };
        let wish = |visit: Visit| {
            let Draft { road, alignment } = &drafts[visit.road];
            match (marked_at(road, alignment, visit.from), road.crossings) {
                (Some(Span::Bridge), _) | (None, Crossings::Over) => 1,
                (Some(Span::Tunnel), _) | (None, Crossings::Under) => -1,
                _ => 0,
            }
        };
        let rank = |visit: Visit| (wish(visit), height(visit), visit.bearing_key(drafts));
        let first_is_upper = rank(first) > rank(second);
        let overpass = if first_is_upper {
            Overpass { upper: first, lower: second }
        } else {
            Overpass { upper: second, lower: first }
        };
        let clear = (height(first) - height(second)).abs() / overpass.clearance(drafts);
        let joins = self.visits.iter().any(|visit| drafts[visit.road].road.crossings == Crossings::Junction);
        let passes = match self.crosses {
            true => wish(first) != wish(second) || (!joins && (clear >= NEARLY_CLEAR || first.road == second.road)),
            false => clear >= 1.0 && (is_pinned(first) || wish(second) != 0),
        };
        passes.then_some(overpass)
    }
}

impl Overpass {
    fn sine(&self, drafts: &[Draft]) -> f64 {
        let [upper, lower] =
            [self.upper, self.lower].map(|visit| drafts[visit.road].alignment.plan.at(visit.from).tangent);
        upper.perp_dot(lower).abs().max(SHALLOWEST)
    }

    /// The height needed between the two centre lines.
    pub fn clearance(&self, drafts: &[Draft]) -> f64 {
        let [upper, lower] = [self.upper, self.lower].map(|visit| drafts[visit.road].road.width);
        HEADROOM * lower.min(2.0 * upper) + DECK_DEPTH * upper
    }

    /// How far along either road the two can overlap, to each side of the crossing.
    pub fn reach(&self, drafts: &[Draft]) -> f64 {
        let [upper, lower] = [self.upper, self.lower]
            .map(|visit| &drafts[visit.road].road)
            .map(|road| road.width / 2.0 + road.shoulder_width());
        (upper + lower) / self.sine(drafts)
    }

    pub fn gap(&self, drafts: &[Draft]) -> f64 {
        let [upper, lower] =
            [self.upper, self.lower].map(|visit| drafts[visit.road].alignment.profile.at(visit.from).height);
        upper - lower
    }

    /// The stretch of the upper road that must be a bridge: its embankments end clear of the lower.
    pub fn deck(&self, drafts: &[Draft]) -> Option<Visit> {
        let (upper, lower) = (&drafts[self.upper.road], &drafts[self.lower.road]);
        let toe = (self.clearance(drafts) / upper.road.fill_slope).min(2.0 * upper.road.width);
        let is_buried = marked_at(&lower.road, &lower.alignment, self.lower.from) == Some(Span::Tunnel);
        (!is_buried).then(|| self.upper.grown(self.reach(drafts) + toe))
    }
}

/// Shapes each junction, merging any that run into each other. Arms that never part get none.
fn outlines(nodes: Vec<Vec<Visit>>, drafts: &[Draft], warnings: &mut Vec<Warning>) -> Vec<Outline> {
    // The second visit, counted beside the first if they overlap.
    let overlap = |a: &Visit, b: &Visit| {
        let shift = drafts[a.road].alignment.plan.beside(a.middle(), b.middle()) - b.middle();
        (a.road == b.road && b.from + shift <= a.to && a.from <= b.to + shift).then_some(shift)
    };
    let mut done: Vec<Outline> = Vec::new();
    for mut visits in nodes {
        let position = drafts[visits[0].road].alignment.plan.position_at(visits[0].from);
        let mut absorbed = Vec::new();
        loop {
            let outline = Outline::new(&visits, drafts);
            let covers = outline.as_ref().map_or_else(
                || visits.iter().map(|visit| visit.grown(drafts[visit.road].road.width / 2.0)).collect(),
                |outline| outline.covers.clone(),
            );
            let Some(neighbour) = done.iter().position(|other| {
                other.covers.iter().any(|theirs| covers.iter().any(|ours| overlap(ours, theirs).is_some()))
            }) else {
                // Junctions that were sound without this meeting stay.
                if outline.is_none() {
                    done.append(&mut absorbed);
                    warnings.push(Warning::NoJunction { position });
                }
                done.extend(outline);
                break;
            };
            let neighbour = done.remove(neighbour);
            for (visit, cover) in neighbour.visits.iter().zip(&neighbour.covers) {
                match covers.iter().enumerate().find_map(|(index, ours)| Some((index, overlap(ours, cover)?))) {
                    Some((index, shift)) => {
                        visits[index] = Visit {
                            from: visits[index].from.min(visit.from + shift),
                            to: visits[index].to.max(visit.to + shift),
                            ..*visit
                        }
                    }
                    None => visits.push(*visit),
                }
            }
            absorbed.push(neighbour);
        }
    }
    done
}
