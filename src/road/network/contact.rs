//! Finds where two pavements touch in plan, or one touches itself. Whether they are on one level there is for the
//! heights to decide.

use std::cmp::Ordering;
use std::sync::Arc;

use glam::DVec2;

use super::Draft;
use super::meeting::{self, Meeting};
use crate::curve::CenterLine;
use crate::road::extent::{Extent, rounded};
use crate::road::sections::Side;
use crate::road::spans::{self, marked_at};
use crate::road::strip::{Foot, Station};
use crate::road::structures::{DECK_DEPTH, LINING};
use crate::road::{Crossings, Span};
use crate::{Result, check, limits};

// These are in widths of the narrower road.
/// Pavements that are nearer than this touch. The slit between them is paved.
pub(in crate::road) const SLIT: f64 = 0.04;
/// Places at which pavements touch are one contact if they are less than this apart on both roads.
const SAME_CONTACT: f64 = 1.5;
/// A road that comes back to itself within this has only made a tight bend.
const TIGHT_BEND: f64 = 4.0;
/// Along a contact, heights are tied together this far apart.
const TIE_SPACING: f64 = 1.5;
/// A street's sharp corner is eased for this far to either side.
const STREET_CORNER: f64 = 0.5;

/// A bend folds the inner edge when its radius is under the road's reach divided by this.
const FOLDING: f64 = 0.8;
/// Roads at an angle with a smaller sine than this run side by side.
const SIDE_BY_SIDE: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::road) enum Kind {
    /// Two roads, or two parts of one.
    Encounter,
    /// The two legs of a tight bend.
    Hairpin,
    /// A bend whose inner edge would fold. It has one extent, given twice.
    Fold,
}

/// A place on each of two roads.
#[derive(Clone, Copy, Debug)]
pub(in crate::road) struct Pair {
    pub distances: [f64; 2],
    /// In plan.
    pub apart: f64,
}

/// Everything here that comes in twos is for the two roads, in the order of their keys.
#[derive(Debug)]
pub(in crate::road) struct Contact {
    pub slots: [usize; 2],
    pub keys: [u64; 2],
    pub widths: [f64; 2],
    pub kind: Kind,
    pub extents: [Extent; 2],
    /// Of the angle between the roads, where they are nearest.
    pub sine: f64,
    pub meetings: Vec<Meeting>,
    /// Where their heights must agree, if they join.
    pub ties: Vec<Pair>,
    /// Where their heights must differ, if they do not.
    pub holds: Vec<Pair>,
    /// Whether their centre lines cross well clear of their ends. Near an end, a map may only be untidy.
    pub is_clean_crossing: bool,
    pub wishes: Wishes,
    /// The height needed between the centre lines, with each road on top.
    pub clearances: [f64; 2],
}

/// What the roads' descriptions say about who passes over whom.
#[derive(Clone, Copy, Debug)]
pub(in crate::road) struct Wishes {
    /// By layers alone.
    pub layers: Ordering,
    /// By layers, then by marked spans and `Crossings`.
    pub order: Ordering,
    /// Whether either asks for a junction.
    pub joins: bool,
    /// Whether each would rather be sunk than have the other raised.
    pub sinks: [bool; 2],
    /// If an end is pinned well clear of the other road, or lies under its bridge or over its tunnel: the upper one.
    pub held_apart: Option<usize>,
}

/// A contact as one of its roads has it.
#[derive(Clone, Debug)]
pub(in crate::road) struct Touch {
    pub contact: Arc<Contact>,
    pub side: usize,
}

impl Touch {
    pub fn extent(&self) -> Extent {
        self.contact.extents[self.side]
    }

    pub fn other_slot(&self) -> usize {
        self.contact.slots[1 - self.side]
    }

    pub fn other_extent(&self) -> Extent {
        self.contact.extents[1 - self.side]
    }

    /// Along the road, in an order that the order of the roads has no say in.
    pub fn compare(&self, other: &Self) -> Ordering {
        let rest = |touch: &Self| {
            let bits = [touch.extent().to, touch.other_extent().from, touch.other_extent().to].map(f64::to_bits);
            (touch.contact.keys[1 - touch.side], bits, touch.side, touch.contact.kind as u8)
        };
        self.extent().from.total_cmp(&other.extent().from).then_with(|| rest(self).cmp(&rest(other)))
    }
}

impl PartialEq for Touch {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.contact, &other.contact) && self.side == other.side
    }
}

impl Contact {
    pub fn narrower_width(&self) -> f64 {
        self.widths[0].min(self.widths[1])
    }

    pub fn is_with_itself(&self) -> bool {
        self.slots[0] == self.slots[1]
    }
}

/// A station of one road whose cross-section touches the other.
#[derive(Clone, Copy)]
struct Hit {
    pair: Pair,
    extents: [Extent; 2],
    sine: f64,
}

struct Group {
    extents: [Extent; 2],
    hits: Vec<Hit>,
}

/// The contacts of two roads, which may be the same one. The first must not have the higher key.
pub(super) fn between(slots: [usize; 2], drafts: [&Draft; 2]) -> Result<Vec<Arc<Contact>>> {
    let finder = Finder { slots, drafts, width: drafts[0].road.width.min(drafts[1].road.width) };
    let mut hits = Vec::new();
    finder.add_hits(0, &mut hits)?;
    if slots[0] != slots[1] {
        finder.add_hits(1, &mut hits)?;
    }
    let mut contacts: Vec<Contact> = finder.grouped(hits).into_iter().map(|group| finder.contact(group)).collect();
    if slots[0] == slots[1] {
        contacts.extend(folds(drafts[0]).into_iter().map(|extent| finder.fold(extent)));
    }
    Ok(contacts.into_iter().map(Arc::new).collect())
}

struct Finder<'a> {
    slots: [usize; 2],
    drafts: [&'a Draft; 2],
    width: f64,
}

impl Finder<'_> {
    fn add_hits(&self, side: usize, hits: &mut Vec<Hit>) -> Result<()> {
        let own = self.drafts[side];
        let other = self.drafts[1 - side];
        let shoulder = other.road.shoulder_width();
        let slit = SLIT * self.width;
        let mut next = 0;
        for segment in own.strip.segments_near(other.strip.bounds.grown(slit.max(shoulder))) {
            for station in &own.strip.stations[segment.max(next)..segment + 2] {
                let is_end = own.end_distances().is_some_and(|ends| ends.contains(&station.distance));
                let count = hits.len();
                for foot in other.strip.feet(station.center, station.widest_reach() + slit.max(shoulder)) {
                    let touches = gap_across(station, &foot) <= slit || (is_end && foot.gap <= shoulder);
                    if touches && !self.is_same_place(station, &foot) {
                        hits.push(self.hit(side, station, &foot));
                    }
                }
                // A corner of an end can graze a road that the end's middle is clear of.
                if is_end && hits.len() == count {
                    let feet = Side::BOTH.into_iter().flat_map(|side| other.strip.feet(station.edge(side), slit));
                    let feet = feet.filter(|foot| !self.is_same_place(station, foot));
                    hits.extend(feet.map(|foot| self.hit(side, station, &foot)));
                }
                check::at_most("laps of a road over one place", hits.len() - count, limits::STACKED_ROADS)?;
            }
            next = segment + 2;
        }
        Ok(())
    }

    fn is_same_place(&self, station: &Station, foot: &Foot) -> bool {
        let along = Extent::at(station.distance).outside(&self.drafts[0].layout.plan, foot.distance);
        self.slots[0] == self.slots[1] && along < station.width().max(self.width)
    }

    fn hit(&self, side: usize, station: &Station, foot: &Foot) -> Hit {
        let sine = station.heading.perp_dot(foot.heading).abs();
        let mut distances = [station.distance, foot.distance];
        let mut extents =
            [Extent::at(station.distance), Extent::at(foot.distance).grown(station.widest_reach() * sine)];
        let is_second = if self.slots[0] == self.slots[1] { foot.distance < station.distance } else { side == 1 };
        if is_second {
            distances.reverse();
            extents.reverse();
        }
        Hit { pair: Pair { distances, apart: station.center.distance(foot.center) }, extents, sine }
    }

    fn grouped(&self, mut hits: Vec<Hit>) -> Vec<Group> {
        let gap = SAME_CONTACT * self.width;
        hits.sort_by(|a, b| a.extents[0].from.total_cmp(&b.extents[0].from));
        let mut done = Vec::new();
        let mut open: Vec<Group> = Vec::new();
        for hit in hits {
            done.extend(open.extract_if(.., |group| group.extents[0].to + gap < hit.extents[0].from));
            let mut near = open.extract_if(.., |group| group.extents[1].grown(gap).overlaps(hit.extents[1]));
            let mut joined = near.next().unwrap_or(Group { extents: hit.extents, hits: Vec::new() });
            for group in near.chain([Group { extents: hit.extents, hits: vec![hit] }]) {
                joined.extents = [0, 1].map(|side| joined.extents[side].union(group.extents[side]));
                joined.hits.extend(group.hits);
            }
            open.push(joined);
        }
        done.append(&mut open);
        done
    }

    /// On the road, and not changed by the last digits of a distant edit.
    fn tidied(&self, side: usize, distance: f64) -> f64 {
        let Draft { road, layout, .. } = self.drafts[side];
        let length = layout.plan.length();
        if distance >= length - road.quantum() { length } else { rounded(distance, road.quantum()).max(0.0) }
    }

    fn contact(&self, group: Group) -> Contact {
        let extents = [0, 1].map(|side| {
            let Extent { from, to } = group.extents[side];
            Extent { from: self.tidied(side, from), to: self.tidied(side, to) }
        });
        let meetings = meeting::find(self.drafts, extents, self.slots[0] == self.slots[1]);
        let nearest = group
            .hits
            .iter()
            .fold(group.hits[0], |best, hit| if hit.pair.apart < best.pair.apart { *hit } else { best });

        let mut ties: Vec<Pair> = meetings.iter().map(|meeting| meeting.pair).collect();
        if ties.is_empty() {
            ties.push(nearest.pair);
        }
        self.add_spaced(group.hits.iter().filter(|hit| hit.sine < SIDE_BY_SIDE), &mut ties);
        let mut holds = ties.clone();
        if !meetings.iter().any(Meeting::is_end_to_end) {
            self.add_spaced(group.hits.iter(), &mut holds);
            holds.extend(self.outermost(&group.hits));
        }
        for pair in ties.iter_mut().chain(&mut holds) {
            pair.distances = [0, 1].map(|side| self.tidied(side, pair.distances[side]));
        }

        let plan = &self.drafts[0].layout.plan;
        let between_legs = extents[0].outside(plan, extents[1].from).min(extents[0].outside(plan, extents[1].to));
        let is_hairpin =
            self.slots[0] == self.slots[1] && meetings.is_empty() && between_legs < TIGHT_BEND * self.width;
        let clearances = [0, 1].map(|upper| self.clearance(upper, ties[0].distances[1 - upper]));
        Contact {
            slots: self.slots,
            keys: self.drafts.map(|draft| draft.key),
            widths: self.drafts.map(|draft| draft.road.width),
            kind: if is_hairpin { Kind::Hairpin } else { Kind::Encounter },
            extents,
            sine: rounded(nearest.sine, 1.0 / 64.0),
            wishes: self.wishes(ties[0], &meetings, clearances),
            is_clean_crossing: meetings.iter().any(|meeting| self.is_clear_of_ends(meeting)),
            meetings,
            ties,
            holds,
            clearances,
        }
    }

    fn is_clear_of_ends(&self, meeting: &Meeting) -> bool {
        (0..2).all(|side| {
            let mut ends = self.drafts[side].end_distances().into_iter().flatten();
            ends.all(|end| {
                (end - meeting.pair.distances[side]).abs() > self.drafts[1 - side].road.width / 2.0 + self.width
            })
        })
    }

    fn fold(&self, mut extent: Extent) -> Contact {
        let Draft { road, layout, .. } = self.drafts[0];
        let mut ties = Vec::new();
        // A street that climbed on through a sharp corner would have a cliff at the inside of it.
        if matches!(road.center_line, CenterLine::Polyline(_)) {
            let Extent { from, to } = extent.grown(STREET_CORNER * self.width);
            let distances = [from, to].map(|distance| self.tidied(0, distance));
            let apart = layout.plan.position_at(distances[0]).distance(layout.plan.position_at(distances[1]));
            extent = Extent { from: distances[0], to: distances[1] };
            ties.push(Pair { distances, apart });
        }
        let wishes = Wishes {
            layers: Ordering::Equal,
            order: Ordering::Equal,
            joins: true,
            sinks: [false; 2],
            held_apart: None,
        };
        Contact {
            slots: self.slots,
            keys: self.drafts.map(|draft| draft.key),
            widths: [self.width; 2],
            kind: Kind::Fold,
            extents: [extent; 2],
            sine: 0.0,
            meetings: Vec::new(),
            ties,
            holds: Vec::new(),
            is_clean_crossing: false,
            wishes,
            clearances: [0.0; 2],
        }
    }

    /// Adds those hits that are not close to a pair that is there already.
    fn add_spaced<'h>(&self, hits: impl Iterator<Item = &'h Hit>, pairs: &mut Vec<Pair>) {
        /// Hits come in order along the road, so only the last few pairs and the first, its meetings, can be close.
        const LOOKED_AT: usize = 8;
        for hit in hits {
            let is_close = |pair: &Pair| {
                (0..2).all(|side| (pair.distances[side] - hit.pair.distances[side]).abs() < TIE_SPACING * self.width)
            };
            if !pairs.iter().take(LOOKED_AT).chain(pairs.iter().rev().take(LOOKED_AT)).any(is_close) {
                pairs.push(hit.pair);
            }
        }
    }

    /// The first and the last hit along each road.
    fn outermost(&self, hits: &[Hit]) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for side in 0..2 {
            let along = |a: &&Hit, b: &&Hit| a.pair.distances[side].total_cmp(&b.pair.distances[side]);
            pairs.extend(hits.iter().min_by(along).into_iter().chain(hits.iter().max_by(along)).map(|hit| hit.pair));
        }
        pairs
    }

    fn clearance(&self, upper: usize, lower_distance: f64) -> f64 {
        let Draft { road: lower, layout, profile, land, .. } = self.drafts[1 - upper];
        let upper = &self.drafts[upper].road;
        let deck = DECK_DEPTH * upper.width;
        if spans::may_be_tunnel(lower, layout, profile, land, lower_distance) {
            return lower.room_overhead() + LINING * lower.width + deck;
        }
        // A footbridge need not be as high as a motorway is wide.
        lower.headroom.unwrap_or(lower.room_overhead().min(2.0 * upper.room_overhead())) + deck
    }

    fn wishes(&self, place: Pair, meetings: &[Meeting], clearances: [f64; 2]) -> Wishes {
        let roads = self.drafts.map(|draft| &draft.road);
        let marks = [0, 1].map(|side| marked_at(roads[side], &self.drafts[side].layout, place.distances[side]));
        let ranks = [0, 1].map(|side| match (marks[side], roads[side].crossings) {
            (Some(Span::Bridge), _) | (None, Crossings::Over) => 1,
            (Some(Span::Tunnel), _) | (None, Crossings::Under) => -1,
            _ => 0,
        });
        let layers = roads[0].layer.cmp(&roads[1].layer);
        let joins = roads.iter().any(|road| road.crossings == Crossings::Junction);

        let heights = [0, 1].map(|side| self.drafts[side].profile.at(place.distances[side]).height);
        let upper = usize::from(heights[1] > heights[0]);
        let is_clear = heights[upper] - heights[1 - upper] >= clearances[upper];
        let keeps_apart = |meeting: &Meeting, side: usize| {
            let Some(end) = meeting.ends[side] else { return false };
            let is_near = |distance: f64| (distance - meeting.pair.distances[side]).abs() < roads[side].width;
            let is_pinned = self.drafts[side].layout.pins.iter().any(|pin| is_near(pin.distance));
            let is_passed = ranks[1 - side] != 0 && !meeting.is_end_to_end() && !joins;
            self.drafts[side].ends.places[end].is_none() && (is_pinned || is_passed)
        };
        let is_held = is_clear && meetings.iter().any(|meeting| keeps_apart(meeting, 0) || keeps_apart(meeting, 1));
        Wishes {
            layers,
            order: layers.then(ranks[0].cmp(&ranks[1])),
            joins,
            sinks: [0, 1].map(|side| marks[side] == Some(Span::Tunnel) || roads[side].layer < 0),
            held_apart: is_held.then_some(upper),
        }
    }
}

/// Between a station's cross-section and the pavement at a foot of its centre.
fn gap_across(station: &Station, foot: &Foot) -> f64 {
    let to_pavement = foot.nearest - station.center;
    let aside = to_pavement.dot(station.right());
    let reach = station.reach[usize::from(aside > 0.0)];
    if foot.is_past_an_end {
        return DVec2::new(to_pavement.dot(station.heading), (aside.abs() - reach).max(0.0)).length();
    }
    if foot.gap <= 0.0 { foot.gap } else { foot.gap - reach * aside.abs() / foot.gap }
}

/// The bends that are tighter than the road is wide, corners among them.
fn folds(draft: &Draft) -> Vec<Extent> {
    let mut extents: Vec<Extent> = draft.layout.plan.corners().iter().map(|[at, _]| Extent::at(at.distance)).collect();
    for pair in draft.strip.stations.windows(2) {
        let extent = Extent { from: pair[0].distance, to: pair[1].distance };
        let turn = libm::atan2(pair[0].heading.perp_dot(pair[1].heading), pair[0].heading.dot(pair[1].heading));
        let folds_inside = |curvature: f64| {
            let inside = usize::from(curvature < 0.0);
            curvature.abs() * pair[0].reach[inside].max(pair[1].reach[inside]) > FOLDING
        };
        if [turn / extent.length(), pair[0].curvature, pair[1].curvature].into_iter().any(folds_inside) {
            extents.push(extent);
        }
    }
    let mut merged = Extent::merged(extents, &draft.layout.plan, draft.road.width / 2.0);
    // No contact runs through the start of a loop.
    if let Some(first) = merged.first_mut().filter(|first| first.from < 0.0) {
        let length = draft.layout.plan.length();
        let last = Extent { from: std::mem::take(&mut first.from) + length, to: length };
        merged.push(last);
    }
    merged
}
