//! The places in a contact where traffic could go from one road to the other.

use glam::DVec2;

use super::Draft;
use super::contact::{Pair, SLIT};
use crate::Bounds;
use crate::road::extent::Extent;

/// Points of two roads that are within this fraction of a width are one point.
const SAME_POINT: f64 = 1e-3;

/// A point that two roads share, an end of one on the other, or a crossing of their centre lines.
#[derive(Clone, Copy, Debug)]
pub(in crate::road) struct Meeting {
    pub pair: Pair,
    /// Which end of each road it is at, if any: 0 for the start and 1 for the end.
    pub ends: [Option<usize>; 2],
    /// Whether both roads were drawn to this very place.
    pub is_shared: bool,
}

impl Meeting {
    pub fn is_end_to_end(&self) -> bool {
        self.ends.iter().all(Option::is_some)
    }

    pub fn is_crossing(&self) -> bool {
        self.ends == [None; 2]
    }
}

struct Finder<'a> {
    drafts: [&'a Draft; 2],
    extents: [Extent; 2],
    is_one_road: bool,
    width: f64,
    found: Vec<Meeting>,
}

pub(super) fn find(drafts: [&Draft; 2], extents: [Extent; 2], is_one_road: bool) -> Vec<Meeting> {
    let width = drafts[0].road.width.min(drafts[1].road.width);
    let extents = [0, 1].map(|side| extents[side].grown(drafts[side].road.width / 2.0));
    let mut finder = Finder { drafts, extents, is_one_road, width, found: Vec::new() };
    finder.add_shared_points();
    finder.add_ends(0);
    finder.add_ends(1);
    finder.add_crossings();
    finder.found
}

impl Finder<'_> {
    /// Of two at nearly one place, the first counts, unless they are two points of the roads.
    fn add(&mut self, distances: [f64; 2], apart: f64, is_shared: bool) {
        let near = if is_shared { SAME_POINT * self.width } else { self.width };
        let is_known = |known: &Meeting| (0..2).all(|side| (known.pair.distances[side] - distances[side]).abs() < near);
        let is_own_place = self.is_one_road && {
            Extent::at(distances[0]).outside(&self.drafts[0].layout.plan, distances[1]) < self.width
        };
        if is_own_place || self.found.iter().any(is_known) {
            return;
        }
        let ends = [0, 1].map(|side| {
            let is_here = |end: &f64| (end - distances[side]).abs() <= SAME_POINT * self.width;
            self.drafts[side].end_distances()?.iter().position(is_here)
        });
        self.found.push(Meeting { pair: Pair { distances, apart }, ends, is_shared });
    }

    /// The distance and the given position of each of a road's points in the contact.
    fn points(&self, side: usize) -> Vec<(f64, DVec2)> {
        let Draft { road, layout, ends, .. } = self.drafts[side];
        let distances = layout.plan.waypoint_distances();
        let first = distances.partition_point(|distance| *distance < self.extents[side].from);
        let after = distances.partition_point(|distance| *distance <= self.extents[side].to);
        let mut points = Vec::new();
        for index in first..after {
            let end = [0, distances.len() - 1].iter().position(|end| *end == index);
            let position = end.and_then(|end| ends.places[end]).unwrap_or(road.points[index].waypoint.position);
            points.push((distances[index], position));
        }
        points
    }

    fn add_shared_points(&mut self) {
        let near = SAME_POINT * self.width;
        let mut others = self.points(1);
        others.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        for (distance, position) in self.points(0) {
            let first = others.partition_point(|other| other.1.x < position.x - near);
            for (other_distance, other) in others[first..].iter().take_while(|other| other.1.x <= position.x + near) {
                if position.distance(*other) <= near {
                    self.add([distance, *other_distance], 0.0, true);
                }
            }
        }
    }

    fn add_ends(&mut self, side: usize) {
        let own = self.drafts[side];
        let other = self.drafts[1 - side];
        for (end, distance) in own.end_distances().into_iter().flatten().enumerate() {
            if !self.extents[side].overlaps(Extent::at(distance)) {
                continue;
            }
            let position = own.layout.plan.position_at(distance);
            let reach = other.road.shoulder_width().max(SLIT * self.width);
            for foot in other.strip.feet(position, reach) {
                if self.extents[1 - side].overlaps(Extent::at(foot.distance)) {
                    let mut distances = [distance, foot.distance];
                    distances.rotate_left(side);
                    let apart = position.distance(foot.center);
                    let is_attached = own.ends.places[end].is_some() && apart < SLIT * self.width;
                    let count = self.found.len();
                    self.add(distances, apart, false);
                    if let Some(meeting) = self.found.get_mut(count) {
                        meeting.is_shared = is_attached;
                    }
                }
            }
        }
    }

    fn add_crossings(&mut self) {
        let [own, other] = self.drafts.map(|draft| &draft.strip);
        let first = own.stations.partition_point(|station| station.distance < self.extents[0].from).saturating_sub(1);
        let within = self.extents[0].to;
        for a in own.stations[first..].windows(2).take_while(|pair| pair[0].distance <= within) {
            for segment in other.segments_near(Bounds::of([a[0].center, a[1].center])) {
                let b = &other.stations[segment..];
                let chords = [a[1].center - a[0].center, b[1].center - b[0].center];
                let across = chords[0].perp_dot(chords[1]);
                let fractions =
                    [chords[1], chords[0]].map(|chord| (b[0].center - a[0].center).perp_dot(chord) / across);
                // Lines that lie along each other cross only by rounding.
                let is_steep = across.abs() > 1e-3 * chords[0].length() * chords[1].length();
                if is_steep && fractions.iter().all(|fraction| (-1e-9..=1.0 + 1e-9).contains(fraction)) {
                    let along = |pair: &[crate::road::strip::Station], fraction| {
                        crate::blend::lerp(pair[0].distance, pair[1].distance, fraction)
                    };
                    let distances = [along(a, fractions[0]), along(b, fractions[1])];
                    if self.extents[1].overlaps(Extent::at(distances[1])) {
                        self.add(distances, 0.0, false);
                    }
                }
            }
        }
    }
}
