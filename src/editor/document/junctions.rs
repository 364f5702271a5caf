//! Edits to one road that keep its junctions with others.

use std::collections::HashSet;

use glam::DVec2;

use super::{Document, Edit, PointId};
use crate::Bounds;
use crate::curve::{PhSpline, Waypoint};
use crate::road::{Attachment, Road};

/// Points that are within this fraction of a road's width are one place.
const SAME_PLACE: f64 = 1e-3;
/// An end lies on a road if it is within this many widths of its centre line: on the pavement, or on its shoulder.
const ON_THE_ROAD: f64 = 0.65;

/// One of an open road's two ends.
#[derive(Clone, Copy)]
struct End {
    road: usize,
    is_last: bool,
}

impl End {
    fn all(roads: &[Road]) -> impl Iterator<Item = Self> {
        let open = (0..roads.len()).filter(|road| !roads[*road].closed && roads[*road].points.len() > 1);
        open.flat_map(|road| [false, true].map(|is_last| Self { road, is_last }))
    }

    fn point(self, roads: &[Road]) -> PointId {
        PointId { road: self.road, index: if self.is_last { roads[self.road].points.len() - 1 } else { 0 } }
    }

    fn position(self, roads: &[Road]) -> DVec2 {
        roads[self.road].points[self.point(roads).index].waypoint.position
    }

    fn attachment(self, roads: &[Road]) -> Option<&Attachment> {
        let road = &roads[self.road];
        if self.is_last { road.ends_on.as_ref() } else { road.starts_on.as_ref() }
    }
}

pub(super) fn line_of(road: &Road) -> Option<PhSpline> {
    let points: Vec<Waypoint> = road.points.iter().map(|point| point.waypoint).collect();
    PhSpline::center_line(&points, road.closed, road.center_line).ok()
}

/// A part of the map that holds a road, found without working out its line.
fn reach_of(road: &Road) -> Bounds {
    let points = Bounds::of(road.points.iter().map(|point| point.waypoint.position));
    points.grown(road.width + points.size().max_element() / 2.0)
}

/// Whether a position is on a road, or on its shoulder, and not off one of its ends.
pub(super) fn lies_along(position: DVec2, line: &PhSpline, road: &Road) -> bool {
    let nearest = line.nearest(position).point;
    let is_past_an_end = nearest.tangent.dot(position - nearest.position).abs() > SAME_PLACE * road.width;
    !is_past_an_end && nearest.position.distance(position) <= ON_THE_ROAD * road.width
}

fn is_end(road: &Road, index: usize) -> bool {
    !road.closed && (index == 0 || index + 1 == road.points.len())
}

/// What an edit does with the points of a road, other than any that it carries.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Points {
    Stay,
    Go,
}

/// What goes along with a point that is being moved.
#[derive(Clone, Default)]
pub struct Carried {
    /// The points that lie at the same place, itself first.
    points: Vec<PointId>,
    /// Their roads, and those that follow these.
    roads: Vec<usize>,
}

impl Carried {
    /// Whether this is the point that was picked up.
    pub fn is_of(&self, id: PointId) -> bool {
        self.points.first() == Some(&id)
    }

    /// The roads that change as it moves.
    pub fn roads(&self) -> Vec<usize> {
        self.roads.clone()
    }
}

impl Document {
    /// Readies a point to be moved. Other roads' points at the same place will move with it, and the ends that lie on
    /// its road are attached to it. An end that lies on a road that passes through moves alone, and so comes off it.
    ///
    /// `is_joined` says whether a point is in a junction, and not over or under one.
    pub fn pick_up(&mut self, id: PointId, is_joined: impl Fn(PointId) -> bool) -> Carried {
        let roads = &self.level.roads;
        let Some(own) = roads.get(id.road).and_then(|road| road.points.get(id.index)) else {
            return Carried::default();
        };
        let reach = SAME_PLACE * roads[id.road].width;
        let mut points = vec![id];
        for (number, road) in roads.iter().enumerate() {
            for (index, point) in road.points.iter().enumerate() {
                let other = PointId { road: number, index };
                if other != id && point.waypoint.position.distance(own.waypoint.position) <= reach && is_joined(other) {
                    points.push(other);
                }
            }
        }
        let passes_through = |point: &PointId| !is_end(&roads[point.road], point.index);
        let lies_on_another = || {
            let others = (0..roads.len()).filter(|road| points.iter().all(|point| point.road != *road));
            let position = own.waypoint.position;
            others.map(|road| &roads[road]).any(|road| {
                reach_of(road).contains(position) && line_of(road).is_some_and(|line| lies_along(position, &line, road))
            })
        };
        if !passes_through(&id) && (points.iter().any(passes_through) || (points.len() > 1 && lies_on_another())) {
            points.truncate(1);
        }

        self.prepare("move a point", Default::default());
        let mut moving: Vec<usize> = points.iter().map(|point| point.road).collect();
        let mut seen: HashSet<usize> = moving.iter().copied().collect();
        while let Some(host) = moving.pop() {
            self.attach_side_roads(host, &points, Points::Stay, &is_joined);
            moving.extend(self.guests_of(host).into_iter().map(|end| end.road).filter(|guest| seen.insert(*guest)));
        }
        Carried { points, roads: seen.into_iter().collect() }
    }

    pub(super) fn attach_side_roads(
        &mut self,
        host: usize,
        carried: &[PointId],
        points: Points,
        is_joined: impl Fn(PointId) -> bool,
    ) {
        let roads = &self.level.roads;
        let Some(line) = line_of(&roads[host]) else { return };
        let width = roads[host].width;
        let near: Bounds = line.bounds().grown(width);
        let lies_on_it = |end: &End| {
            let position = end.position(roads);
            if end.road == host || end.attachment(roads).is_some() || !near.contains(position) {
                return false;
            }
            // The road will go on passing through its own points.
            let is_at_a_point =
                roads[host].points.iter().any(|point| point.waypoint.position.distance(position) <= SAME_PLACE * width);
            let stays = is_at_a_point && points == Points::Stay;
            !stays
                && !carried.contains(&end.point(roads))
                && lies_along(position, &line, &roads[host])
                && is_joined(end.point(roads))
        };
        // Two roads that each followed the other would have nothing to go by.
        let followed: Vec<&String> =
            roads[host].starts_on.iter().chain(&roads[host].ends_on).map(|on| &on.road).collect();
        let ends: Vec<End> =
            End::all(roads).filter(lies_on_it).filter(|end| !followed.contains(&&roads[end.road].name)).collect();
        // A short piece that lies wholly on the road could shrink to nothing.
        let is_alone = |end: &End| {
            let other = End { is_last: !end.is_last, ..*end }.position(roads);
            other.distance(end.position(roads)) > width || line.nearest(other).point.position.distance(other) > width
        };
        let ends: Vec<End> = ends.into_iter().filter(is_alone).collect();
        if !ends.is_empty() && roads[host].name.is_empty() {
            let named = roads[host].clone().name(self.free_road_name(host));
            self.apply(Edit::SetRoad(host, named));
        }
        for end in ends {
            self.change_end(end, Some(self.level.roads[host].name.clone().into()), None);
        }
    }

    /// A name for the road of this number that no road has.
    pub fn free_road_name(&self, number: usize) -> String {
        let is_free = |name: &String| self.level.roads.iter().all(|road| road.name != *name);
        (number + 1..).map(|number| format!("Road {number}")).find(is_free).unwrap_or_default()
    }

    fn change_end(&mut self, end: End, attachment: Option<Attachment>, position: Option<DVec2>) {
        let index = end.point(&self.level.roads).index;
        let mut road = self.level.roads[end.road].clone();
        *(if end.is_last { &mut road.ends_on } else { &mut road.starts_on }) = attachment;
        if let Some(position) = position {
            road.points[index].waypoint.position = position;
            road.file = None;
        }
        self.apply(Edit::SetRoad(end.road, road));
    }

    /// The ends that are attached to a road. Of roads with one name, each has the ends that are nearest to it.
    fn guests_of(&self, host: usize) -> Vec<End> {
        let roads = &self.level.roads;
        let name = &roads[host].name;
        let names_it = |end: &End| end.road != host && end.attachment(roads).is_some_and(|on| on.road == *name);
        let mut ends: Vec<End> = End::all(roads).filter(names_it).collect();
        let namesakes: Vec<usize> = (0..roads.len()).filter(|road| roads[*road].name == *name).collect();
        if !ends.is_empty() && namesakes.len() > 1 {
            let lines: Vec<(usize, PhSpline)> =
                namesakes.into_iter().filter_map(|road| Some((road, line_of(&roads[road])?))).collect();
            ends.retain(|end| {
                let position = end.position(roads);
                let others = lines.iter().filter(|(road, _)| *road != end.road);
                let distances =
                    others.map(|(road, line)| (*road, line.nearest(position).point.position.distance(position)));
                distances.min_by(|a, b| a.1.total_cmp(&b.1)).is_some_and(|(road, _)| road == host)
            });
        }
        ends
    }

    /// Moves what has been picked up.
    pub fn carry(&mut self, carried: &Carried, to: DVec2) {
        for &id in &carried.points {
            let Some(mut point) = self.level.roads.get(id.road).and_then(|road| road.points.get(id.index).copied())
            else {
                continue;
            };
            point.waypoint.position = to;
            self.apply(Edit::SetPoint(id, point));
        }
    }

    /// Writes down where the attached ends have got to, so that they stay there if they are ever detached.
    pub fn put_down(&mut self, carried: &Carried) {
        let roads = carried.points.iter().map(|point| point.road).filter(|road| *road < self.level.roads.len());
        let mut moved: Vec<usize> = roads.collect();
        let mut seen: HashSet<usize> = moved.iter().copied().collect();
        while let Some(host) = moved.pop() {
            let Some(line) = line_of(&self.level.roads[host]) else { continue };
            for end in self.guests_of(host) {
                let Some(attachment) = end.attachment(&self.level.roads).cloned() else { continue };
                let own = end.position(&self.level.roads);
                let place = attachment.place_on(&line, own);
                if place.distance(own) > SAME_PLACE * self.level.roads[host].width {
                    self.change_end(end, Some(attachment), Some(place));
                    moved.extend(seen.insert(end.road).then_some(end.road));
                }
            }
        }
    }

    /// Applies an edit. The ends that are attached to a road follow a change of its name, and are freed when it goes.
    pub fn apply_keeping_junctions(&mut self, edit: Edit) {
        let roads = &self.level.roads;
        let (host, name) = match &edit {
            Edit::SetRoad(host, new) if roads.get(*host).is_some_and(|old| old.name != new.name) => {
                (*host, Some(&new.name))
            }
            Edit::RemoveRoad(host) if *host < roads.len() => (*host, None),
            Edit::RemovePoint(id) if roads.get(id.road).is_some_and(|road| road.points.len() <= 2) => (id.road, None),
            _ => return self.apply(edit),
        };
        self.prepare(edit.name(), Default::default());
        for end in self.guests_of(host) {
            let fraction = end.attachment(&self.level.roads).and_then(|attachment| attachment.fraction);
            self.change_end(end, name.map(|name| Attachment { road: name.clone(), fraction }), None);
        }
        self.apply(edit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::Level;

    fn document(roads: impl IntoIterator<Item = Road>) -> Document {
        Document::new(roads.into_iter().fold(Level::default(), Level::road))
    }

    fn drag(document: &mut Document, road: usize, index: usize, to: [f64; 2]) {
        let carried = document.pick_up(PointId { road, index }, |_| true);
        document.carry(&carried, to.into());
        document.put_down(&carried);
        document.end_gesture();
    }

    fn main_road() -> Road {
        Road::through([[0.0, 0.0], [200.0, 0.0], [400.0, 0.0]])
    }

    fn junctions(document: &Document) -> usize {
        document.level().build().unwrap().junctions().len()
    }

    #[test]
    fn dragging_a_main_road_takes_its_junctions_along_in_one_step() {
        let side = Road::through([[120.0, 0.0], [120.0, 200.0]]);
        let beyond = Road::through([[20.0, 120.0], [120.0, 120.0]]);
        let at_the_point = Road::through([[200.0, 200.0], [200.0, 0.0]]);
        let mut document = document([main_road(), side, beyond, at_the_point]);
        let before = document.level().clone();
        drag(&mut document, 0, 1, [210.0, -70.0]);
        assert_eq!(junctions(&document), 3);
        assert!(document.level().roads[1].points[0].waypoint.position.y < -40.0);
        assert_eq!(document.level().roads[3].points[1].waypoint.position, DVec2::new(210.0, -70.0));
        document.undo();
        assert_eq!(*document.level(), before);
    }

    #[test]
    fn dragging_a_side_roads_end_takes_it_off() {
        for side in [Road::through([[200.0, 0.0], [200.0, 200.0]]), Road::through([[90.0, 0.0], [90.0, 200.0]])] {
            let mut document = document([main_road().name("main"), side.starts_on("main")]);
            drag(&mut document, 1, 0, [150.0, 60.0]);
            assert_eq!(junctions(&document), 0);
            assert_eq!(document.level().roads[0], main_road().name("main"));
        }
    }

    #[test]
    fn a_short_piece_beyond_an_end_is_not_drawn_onto_it() {
        let pieces = [Road::through([[400.0, 0.0], [404.0, 0.0]]), Road::through([[404.0, 0.0], [600.0, 0.0]])];
        let mut document = document([main_road()].into_iter().chain(pieces.clone()));
        drag(&mut document, 0, 1, [200.0, 30.0]);
        assert_eq!(document.level().roads[1..], pieces);
    }

    #[test]
    fn of_two_side_roads_at_one_place_only_the_one_in_hand_comes_off() {
        let [north, south] = [200.0, -200.0].map(|far| Road::through([[90.0, 0.0], [90.0, far]]));
        let mut document = document([main_road(), north, south.clone()]);
        drag(&mut document, 1, 0, [90.0, 60.0]);
        assert_eq!(document.level().roads[2], south);
    }

    #[test]
    fn an_attachment_follows_its_road_through_a_new_name_and_goes_with_it() {
        let other = Road::through([[0.0, 500.0], [400.0, 500.0]]).name("B");
        let side = |north: f64, host: &str| Road::through([[90.0, north], [90.0, north + 99.0]]).starts_on(host);
        let mut document = document([main_road().name("A"), other, side(0.0, "A"), side(500.0, "B")]);
        // As it is typed, the name is for a time none, and then another road's.
        for name in ["", "B", "Bay"] {
            document.apply_keeping_junctions(Edit::SetRoad(0, main_road().name(name)));
        }
        assert_eq!(document.level().roads[2..], [side(0.0, "Bay"), side(500.0, "B")]);
        document.apply_keeping_junctions(Edit::RemoveRoad(0));
        assert_eq!(document.level().roads[1].starts_on, None);
    }
}
