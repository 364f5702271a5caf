//! Edits to the roads that find their own way. The document holds only their places until the plugin has found it.

use std::sync::Arc;

use glam::DVec2;

use super::junctions::{Points, lies_along, line_of};
use super::{Document, Edit};
use crate::level::Level;
use crate::road::{Road, Way};

/// As the Undo menu puts it.
const FIND_A_WAY: &str = "find a way";

impl Document {
    pub fn add_road_to_be_found(&mut self, road: Road) {
        self.prepare(FIND_A_WAY, Default::default());
        self.last_routed = self.level.roads.len();
        self.apply(Edit::AddRoad(road));
    }

    /// Has a road find its way afresh, and with it the branches that found theirs from it. Other side roads follow it.
    pub fn route_again(&mut self, road: usize) {
        self.ask_for_ways(road, self.is_a_branch(road));
    }

    fn is_a_branch(&self, road: usize) -> bool {
        let roads = &self.level.roads;
        let starts_as_found = roads.get(road).and_then(|road| road.points.first()).is_some_and(|start| start.found);
        starts_as_found && (0..roads.len()).any(|host| self.branches_of(host).any(|branch| branch == road))
    }

    /// `as_a_branch` lets the road choose its junction anew.
    fn ask_for_ways(&mut self, road: usize, as_a_branch: bool) {
        self.prepare(FIND_A_WAY, Default::default());
        self.last_routed = road;
        let mut hosts = vec![road];
        let mut next = 0;
        while let Some(&host) = hosts.get(next).filter(|host| **host < self.level.roads.len()) {
            let branches: Vec<usize> = self.branches_of(host).filter(|branch| !hosts.contains(branch)).collect();
            hosts.extend(branches);
            next += 1;
        }
        for &host in &hosts[..next] {
            if !self.level.roads[host].wants_a_way() {
                self.attach_side_roads(host, &[], Points::Go, |_| true);
            }
        }
        for &number in &hosts[..next] {
            let mut request = self.level.roads[number].clone().routed();
            if number != road || as_a_branch {
                request.points.remove(0);
                request.starts_on = None;
                request.routing.way = Way::Branch;
            }
            self.apply(Edit::SetRoad(number, request));
        }
    }

    /// The roads whose found way begins on a road.
    fn branches_of(&self, host: usize) -> impl Iterator<Item = usize> {
        let roads = &self.level.roads;
        let line = line_of(&roads[host]).filter(|_| !roads[host].wants_a_way());
        (0..roads.len()).filter(move |number| {
            let road = &roads[*number];
            let (Some(line), [start, _, ..]) = (&line, &road.points[..]) else { return false };
            *number != host
                && road.routing.way == Way::Found
                && start.found
                && lies_along(start.waypoint.position, line, &roads[host])
        })
    }

    /// Moves the first or last place of a road, which then finds its way again.
    pub fn move_end_of_way(&mut self, road: usize, is_last: bool, to: DVec2) {
        if self.level.roads.get(road).is_some_and(|road| !road.wants_a_way()) {
            self.ask_for_ways(road, is_last && self.is_a_branch(road));
        }
        let Some(points) = self.level.roads.get(road).map(|road| &road.points) else { return };
        let index = if is_last { points.len().saturating_sub(1) } else { 0 };
        let Some(mut point) = points.get(index).copied() else { return };
        point.waypoint.position = to;
        self.prepare(FIND_A_WAY, Default::default());
        self.last_routed = road;
        self.apply(Edit::SetPoint(super::PointId { road, index }, point));
    }

    /// Takes the ways that the plugin has found. That is no step of its own, but the end of the one that asked for them.
    pub fn take_ways_from(&mut self, shown: &Level) {
        if shown.roads.len() != self.level.roads.len() {
            return;
        }
        for (number, found) in shown.roads.iter().enumerate() {
            if self.level.roads[number].wants_a_way() && found.routing.way == Way::Found {
                Arc::make_mut(&mut self.level).roads[number].clone_from(found);
                // A save finds the same way for itself.
                if self.saved.as_ref().is_some_and(|saved| saved.revision == self.revision) {
                    self.saved = Some(self.version());
                }
            }
        }
    }

    /// Whether the last step asked for a way that has not come.
    pub fn awaits_a_way(&self) -> bool {
        self.next_undo() == Some(FIND_A_WAY) && self.level.roads.get(self.last_routed).is_some_and(Road::wants_a_way)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find_ways(document: &mut Document) {
        document.end_gesture();
        let mut level = Level::clone(document.level());
        level.take_ways_from(&level.build().unwrap());
        document.take_ways_from(&level);
    }

    #[test]
    fn a_dragged_end_takes_its_branches_along_in_one_step() {
        let mut document = Document::default();
        for road in [Road::between([0.0, 0.0], [600.0, 0.0]), Road::branch_to([300.0, 400.0])] {
            document.add_road_to_be_found(road);
            assert!(document.awaits_a_way());
            find_ways(&mut document);
        }
        let before = Level::clone(document.level());

        for north in [50.0, 300.0] {
            document.move_end_of_way(0, true, DVec2::new(600.0, north));
        }
        find_ways(&mut document);
        let built = document.level().build().unwrap();
        assert!(!document.awaits_a_way() && built.junctions().len() == 1);
        // The foot of the perpendicular from the branch's place is (400, 200).
        let branch = built.roads()[1].plan();
        assert!(branch.position_at(0.0).distance(DVec2::new(400.0, 200.0)) < 25.0, "{}", branch.position_at(0.0));

        let after = Level::clone(document.level());
        document.undo();
        assert_eq!(**document.level(), before);
        document.redo();
        assert_eq!(**document.level(), after);
    }
}
