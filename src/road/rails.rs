//! Guard rails, which stand wherever the ground falls away beside a road.

use super::Span;
use super::barrier::{Barrier, MOST_POSTS, POST_SPACING, Station, station_at};
use super::graded::Graded;
use super::mesh::Mesher;
use super::sections::{Section, Side};
use super::verge::Verge;
use super::walls::flip_short_runs;

// These are in widths of the road.
/// The drop, to the foot of an embankment, that asks for a rail.
const DROP: f64 = 0.35;
/// No shorter rail is built, and no shorter gap left between two.
const SHORTEST: f64 = 4.0;
/// A rail rises out of the ground over this length.
const TERMINAL: f64 = 0.7;
const HEIGHT: f64 = 0.11;
/// In metres: that of a real one, however wide the road.
const GREATEST_HEIGHT: f64 = 0.75;

/// For each interval between the profile's knots, whether there is a rail on the left and on the right.
pub(super) fn choose(graded: &Graded, spans: &[Span], walls: &[[bool; 2]]) -> Vec<[bool; 2]> {
    let road = graded.road();
    if !road.guard_rails {
        return Vec::new();
    }
    let layout = graded.layout();
    let shortest = (SHORTEST * road.width * spans.len() as f64 / layout.plan.length()).round() as usize;
    let mut rails = vec![[false; 2]; spans.len()];
    for side in Side::BOTH.map(|side| side as usize) {
        let has_drop = |interval: usize| {
            let beside = graded.draft.land.get(interval).and_then(|land| land.beside);
            beside.is_some_and(|ground| graded.height_at(layout.middle_of(interval)) - ground[side] > DROP * road.width)
        };
        let mut is_needed: Vec<bool> = (0..spans.len()).map(has_drop).collect();
        flip_short_runs(&mut is_needed, false, shortest);
        flip_short_runs(&mut is_needed, true, shortest);
        for interval in 0..spans.len() {
            // Bridges and retaining walls have parapets.
            let has_parapet = spans[interval] != Span::Ground || walls.get(interval).is_some_and(|walls| walls[side]);
            rails[interval][side] = is_needed[interval] && !has_parapet;
        }
    }
    rails
}

impl Mesher<'_> {
    pub fn add_rails(&mut self) {
        let ribbon = self.ribbon;
        for side in Side::BOTH {
            for run in ribbon.runs(|pair| ribbon.rails_between(pair)[side as usize].then_some(())) {
                // It is turned down only where it does not run on into a parapet.
                let is_open_at = |first: Option<usize>| {
                    let beyond = first.and_then(|first| ribbon.sections.get(first..first + 2));
                    beyond.is_none_or(|pair| {
                        ribbon.span_between(pair) == Span::Ground && !ribbon.walls_between(pair)[side as usize]
                    })
                };
                let is_open =
                    [is_open_at(run.first.checked_sub(1)), is_open_at(Some(run.first + run.sections.len() - 1))];
                self.add_rail(run.sections, side, [0, 1].map(|end| run.ends[end] && is_open[end]));
            }
        }
    }

    fn add_rail(&mut self, sections: &[Section], side: Side, is_turned_down: [bool; 2]) {
        let road = self.ribbon.road();
        let height = (HEIGHT * road.width).min(GREATEST_HEIGHT);
        let station = |section: &Section| {
            let verge = Verge::beside(section, side, road);
            let foot = verge.point((verge.sizes.shoulder - 0.1 * height).max(0.2 * height));
            Station { foot, right: -section.heading.perp(), along: section.pose.distance }
        };
        let line: Vec<Station> = sections.iter().map(station).collect();
        let ends = [line[0].along, line[line.len() - 1].along];
        let lift = |station: &Station| {
            let from_ends =
                [0, 1].map(|end| if is_turned_down[end] { (station.along - ends[end]).abs() } else { f64::MAX });
            (from_ends[0].min(from_ends[1]) / (TERMINAL * road.width)).min(1.0)
        };

        let is_in_tile: Vec<bool> =
            sections[..sections.len() - 1].iter().map(|section| self.has(section.center())).collect();
        let least_spacing = self.ribbon.plan().length() / MOST_POSTS;
        let mut barrier = Barrier { mesh: &mut self.mesh, frame: self.frame, height, least_spacing };
        let spacing = least_spacing.max(2.0 * POST_SPACING * height);
        let mut first = 0;
        for part in is_in_tile.chunk_by(|a, b| a == b) {
            let stations = &line[first..=first + part.len()];
            first += part.len();
            if !part[0] {
                continue;
            }
            barrier.add_beam(stations, -side.sign(), lift);
            let [from, to] = [0, part.len()].map(|end| (stations[end].along / spacing).ceil() as i64);
            for post in (from..to).map(|number| station_at(stations, number as f64 * spacing)) {
                if lift(&post) == 1.0 {
                    barrier.add_rail_post(&post);
                }
            }
        }
    }
}
