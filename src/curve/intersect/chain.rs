//! Curves of several pieces: which pairs to try, and one report for each meeting.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::super::spline::Place;
use super::super::{PhSpline, RationalBezier};
use super::pair::Pair;
use super::{Contact, Intersection};
use crate::{Bounds, Result};

/// Reached only at a cusp.
const FINEST_LINK: f64 = 1.0 / 65_536.0;

pub struct Chain<'a> {
    pub links: Vec<Link>,
    pub course: Course<'a>,
}

/// A segment, or the part of it between two parameters.
pub struct Link {
    pub curve: RationalBezier,
    pub segment: usize,
    pub from: f64,
    pub to: f64,
}

impl Link {
    fn bounds(&self) -> Bounds {
        self.curve.hull().map_or_else(|| self.curve.bounds(), Bounds::of)
    }

    /// Whether it and the next always move on in one direction, and so meet only where they join.
    fn runs_on_into(&self, next: &Self) -> bool {
        let onward = next.curve.point(1.0) - self.curve.point(0.0);
        let advances = |link: &Self| {
            link.curve
                .hull()
                .is_some_and(|hull| hull.clone().zip(hull.skip(1)).all(|(from, to)| (to - from).dot(onward) > 0.0))
        };
        advances(self) && advances(next)
    }
}

/// The whole curve, in the places that its meetings are reported by.
#[derive(Clone, Copy)]
pub enum Course<'a> {
    Curve(&'a RationalBezier),
    Spline(&'a PhSpline),
}

impl Course<'_> {
    fn place(self, link: &Link, share: f64) -> f64 {
        let t = link.from + share * (link.to - link.from);
        match self {
            Self::Curve(_) => t,
            Self::Spline(spline) => spline.describe(Place { segment: link.segment, t }).distance,
        }
    }

    fn point(self, place: f64) -> DVec2 {
        match self {
            Self::Curve(curve) => curve.point(place),
            Self::Spline(spline) => spline.position_at(place),
        }
    }

    /// The same place as `to`, counted the short way round a loop from `from`.
    fn beside(self, from: f64, to: f64) -> f64 {
        match self {
            Self::Spline(spline) => spline.beside(from, to),
            _ => to,
        }
    }

    /// Whether the way between two places stays near the first.
    fn lingers(self, from: f64, to: f64, reach: f64) -> bool {
        (1..=4).all(|step| {
            self.point(from + (self.beside(from, to) - from) * f64::from(step) / 4.0).distance(self.point(from))
                <= reach
        })
    }

    fn distance_to(self, target: DVec2) -> f64 {
        match self {
            Self::Curve(curve) => curve.point(curve.nearest(target)).distance(target),
            Self::Spline(spline) => spline.nearest(target).offset.abs(),
        }
    }
}

impl<'a> Chain<'a> {
    pub fn whole(curve: &'a RationalBezier) -> Self {
        Self {
            links: vec![Link { curve: curve.clone(), segment: 0, from: 0.0, to: 1.0 }],
            course: Course::Curve(curve),
        }
    }

    /// Halves links until each always moves onward along its chord, and so cannot meet itself.
    pub fn without_loops(self) -> Self {
        let (mut pending, mut links) = (self.links.into_iter().rev().collect::<Vec<_>>(), Vec::new());
        while let Some(link) = pending.pop() {
            let (chord, heading) = (link.curve.point(1.0) - link.curve.point(0.0), link.curve.heading());
            let is_a_point = heading.0.iter().all(|direction| *direction == DVec2::ZERO);
            if link.to - link.from <= FINEST_LINK
                || is_a_point
                || (chord != DVec2::ZERO && heading.0.iter().all(|direction| direction.dot(chord) >= 0.0))
            {
                links.push(link);
            } else {
                let ([before, after], middle) = (link.curve.split(0.5), link.from.midpoint(link.to));
                pending
                    .extend([Link { curve: after, from: middle, ..link }, Link { curve: before, to: middle, ..link }]);
            }
        }
        Self { links, ..self }
    }

    /// With no other chain, where it meets itself.
    pub fn meet(&self, other: Option<&Self>, tolerance: f64) -> Result<Vec<Intersection>> {
        let second = other.unwrap_or(self);
        let boxes: Vec<_> = second
            .links
            .iter()
            .enumerate()
            .map(|(index, link)| GeomWithData::new(Rectangle::from(link.bounds().envelope()), index))
            .collect();
        let (boxes, mut found) = (RTree::bulk_load(boxes), Vec::new());
        let extent = boxes.root().envelope();
        let [lower, upper] = [extent.lower(), extent.upper()].map(DVec2::from);
        let tolerance = tolerance.max(64.0 * f64::EPSILON * lower.abs().max(upper.abs()).max_element());
        for (index, link) in self.links.iter().enumerate() {
            let near = boxes.locate_in_envelope_intersecting(&link.bounds().grown(tolerance).envelope());
            let can_meet = |later: usize| {
                other.is_some() || (later > index && !(later == index + 1 && link.runs_on_into(&second.links[later])))
            };
            for other_link in near.filter(|near| can_meet(near.data)).map(|near| &second.links[near.data]) {
                let on_courses = |meeting: Intersection| Intersection {
                    first: self.course.place(link, meeting.first),
                    second: second.course.place(other_link, meeting.second),
                    contact: match meeting.contact {
                        Contact::Overlap { first_end, second_end } => Contact::Overlap {
                            first_end: self.course.place(link, first_end),
                            second_end: second.course.place(other_link, second_end),
                        },
                        contact => contact,
                    },
                    ..meeting
                };
                found.extend(
                    Pair { curves: [&link.curve, &other_link.curve], tolerance }
                        .meetings()?
                        .into_iter()
                        .map(on_courses),
                );
            }
        }
        // Curves that touch stay within the tolerance for about this far.
        let reach = 8.0 * (tolerance * lower.distance(upper)).sqrt().min(1e4 * tolerance).max(tolerance);
        if other.is_none() {
            let cusp = (tolerance * lower.distance(upper)).sqrt().max(8.0 * tolerance);
            found.retain(|meeting| {
                !(self.course.lingers(meeting.first, meeting.second, cusp)
                    && self.course.lingers(meeting.first, meeting.first_end(), cusp))
            });
        }
        Ok(Merger { courses: [self.course, second.course], tolerance, reach }.merged(found))
    }
}

impl Intersection {
    fn first_end(&self) -> f64 {
        self.ends()[0]
    }

    fn ends(&self) -> [f64; 2] {
        match self.contact {
            Contact::Overlap { first_end, second_end } => [first_end, second_end],
            _ => [self.first, self.second],
        }
    }

    fn is_overlap(&self) -> bool {
        matches!(self.contact, Contact::Overlap { .. })
    }
}

struct Merger<'a> {
    courses: [Course<'a>; 2],
    tolerance: f64,
    reach: f64,
}

impl Merger<'_> {
    fn merged(&self, mut found: Vec<Intersection>) -> Vec<Intersection> {
        found.sort_by(|a, b| a.first.total_cmp(&b.first));
        let (overlaps, points): (Vec<Intersection>, Vec<Intersection>) =
            found.into_iter().partition(Intersection::is_overlap);
        let mut merged: Vec<Intersection> = Vec::new();
        for overlap in overlaps {
            match merged.iter_mut().rev().find(|earlier| self.touches(earlier, [overlap.first, overlap.second])) {
                Some(earlier) if overlap.first_end() > earlier.first_end() => earlier.contact = overlap.contact,
                Some(_) => {}
                None => merged.push(overlap),
            }
        }
        let stretches = merged.len();
        for point in points {
            let places = [point.first, point.second];
            if merged[..stretches].iter().any(|overlap| self.touches(overlap, places)) {
                continue;
            }
            // Its twin is among the last few, or round a loop among the first.
            let count = merged.len();
            let mut nearby = (stretches..count).rev().take(8).chain((stretches..count).take(8));
            match nearby.find(|earlier| self.are_joined([merged[*earlier].first, merged[*earlier].second], places)) {
                Some(earlier)
                    if self.gap(places)
                        < self.gap([merged[earlier].first, merged[earlier].second]) / 4.0 - self.tolerance / 1e3 =>
                {
                    merged[earlier] = point
                }
                Some(_) => {}
                None => merged.push(point),
            }
        }
        merged.sort_by(|a, b| a.first.total_cmp(&b.first));
        merged
    }

    fn gap(&self, places: [f64; 2]) -> f64 {
        self.courses[0].point(places[0]).distance(self.courses[1].point(places[1]))
    }

    fn touches(&self, overlap: &Intersection, places: [f64; 2]) -> bool {
        let (from, to) = ([overlap.first, overlap.second], overlap.ends());
        let inside = (0..2).all(|side| (from[side].min(to[side])..=from[side].max(to[side])).contains(&places[side]));
        inside || self.are_joined(from, places) || self.are_joined(to, places)
    }

    /// Whether the curves stay together from one meeting to another.
    fn are_joined(&self, from: [f64; 2], to: [f64; 2]) -> bool {
        let between = |side: usize, share: f64| {
            self.courses[side]
                .point(from[side] + (self.courses[side].beside(from[side], to[side]) - from[side]) * share)
        };
        let together = |share| {
            let (point, span) = (between(0, share), between(0, 0.0).distance(between(0, 1.0)));
            point.distance(between(1, share)) <= self.reach + span / 4.0
                && point.distance(between(0, 0.0)) <= self.reach + span
                && self.courses[1].distance_to(point) <= 2.0 * self.tolerance
        };
        [0.5, 0.21, 0.83].into_iter().all(together)
    }
}
