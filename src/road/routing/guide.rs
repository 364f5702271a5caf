//! A coarse map of what it costs to reach the goal from anywhere, which steers the search.
//!
//! It is Dijkstra's algorithm outwards from the goal, on a lattice with moves in sixteen directions. It knows nothing
//! of headings: a move that is too steep is simply given the length, and the hairpins, that its climb would need.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use glam::{DVec2, DVec3, IVec2, UVec2};

use super::rules::Rules;
use super::search::Terminal;
use super::segment::Segment;
use super::survey::{Scene, Spot, Survey};
use crate::{Monitor, Result};

#[rustfmt::skip]
const MOVES: [[i32; 2]; 16] = [
    [1, 0], [2, 1], [1, 1], [1, 2], [0, 1], [-1, 2], [-1, 1], [-2, 1],
    [-1, 0], [-2, -1], [-1, -1], [-1, -2], [0, -1], [1, -2], [1, -1], [2, -1],
];
/// The map ends where the cost is this many times that from the start, which leaves the search room to stray.
const LEEWAY: f64 = 1.25;
/// The legs between hairpins are taken to be this many comfortable radii long.
const LEG: f64 = 16.0;
/// Bridges and tunnels start from every so many samples each way. They are long, so that loses little.
const SPAN_SPACING: u32 = 3;
/// The climb of the way onward is averaged over this many widths.
const URGE_REACH: f64 = 25.0;
/// Samples settled between two looks at the monitor.
const BATCH: usize = 4096;

/// The best way to the goal from one sample.
#[derive(Clone, Copy)]
struct Label {
    cost: f32,
    length: f32,
    /// Of the road, which may be anywhere on the ground that the sample stands for.
    height: f32,
    /// From −1 where the way onward falls as steeply as it may, to 1 where it climbs so.
    urge: f32,
}

const UNREACHED: Label = Label { cost: f32::INFINITY, length: 0.0, height: 0.0, urge: 0.0 };

/// What the guide needs of the spot at a sample.
#[derive(Clone, Copy)]
struct Ground {
    height: f32,
    slope: f32,
    /// Of a length of road that lies on it. It is infinite where no road may go.
    cost: f32,
}

impl Ground {
    fn mean(self, other: Self) -> Self {
        Self {
            height: self.height.midpoint(other.height),
            slope: self.slope.midpoint(other.slope),
            cost: self.cost.midpoint(other.cost),
        }
    }
}

/// The labels round a place, blended.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    cost: f64,
    pub length: f64,
    /// The height for which the cost holds, times the urge.
    urged_height: f64,
    pub urge: f64,
}

impl Outlook {
    /// For a road at some height: one that is ahead with its climb has less to pay.
    #[inline]
    pub fn cost_from(&self, height: f64, rules: &Rules) -> f64 {
        self.cost + (self.urged_height - self.urge * height) / rules.max_grade
    }
}

pub(super) struct Guide<'a> {
    survey: Survey<'a>,
    rules: Rules,
    labels: Vec<Label>,
    /// Each is filled in when it is first needed.
    grounds: Vec<Option<Ground>>,
    /// Costs are never negative, so their bits are in their order.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<'a> Guide<'a> {
    /// Spreads from the goal until it is well past the first of the `starts` that it meets.
    pub fn new(
        scene: &'a Scene<'a>,
        rules: Rules,
        cell: f64,
        starts: &[Terminal],
        goal: DVec3,
        monitor: &Monitor,
    ) -> Result<Self> {
        let survey = Survey::new(scene, cell);
        let labels = vec![UNREACHED; survey.counts.element_product() as usize];
        let mut guide = Self { survey, rules, grounds: vec![None; labels.len()], labels, queue: BinaryHeap::new() };
        for sample in guide.samples_in_sight_of(goal.truncate()) {
            let length = guide.survey.position(sample).distance(goal.truncate()) as f32;
            guide.offer(sample, Label { cost: length, length, height: goal.z as f32, urge: 0.0 });
        }
        let mut is_start = vec![false; guide.labels.len()];
        for start in starts {
            for sample in guide.samples_in_sight_of(start.point.truncate()) {
                is_start[guide.index(sample)] = true;
            }
        }

        let mut limit = f64::INFINITY;
        let mut settled = 0;
        while let Some(Reverse((cost, index))) = guide.queue.pop() {
            let label = guide.labels[index as usize];
            if label.cost.to_bits() != cost {
                continue;
            }
            if f64::from(label.cost) > limit {
                break;
            }
            if is_start[index as usize] {
                limit = limit.min(LEEWAY * f64::from(label.cost) + 4.0 * guide.hairpin_cost(0.5) + 4.0 * cell);
            }
            let columns = guide.survey.counts.x;
            guide.spread(UVec2::new(index % columns, index / columns), label);
            settled += 1;
            if settled % BATCH == 0 {
                monitor.check()?;
            }
        }
        guide.grounds = Vec::new();
        Ok(guide)
    }

    /// `None` where the map does not reach.
    #[inline]
    pub fn outlook(&self, position: DVec2) -> Option<Outlook> {
        let place = self.survey.place(position);
        let corner = place.as_uvec2();
        let fraction = place - corner.as_dvec2();
        let first = self.index(corner);
        let columns = self.survey.counts.x as usize;
        let corners = [
            (first, (1.0 - fraction.x) * (1.0 - fraction.y)),
            (first + 1, fraction.x * (1.0 - fraction.y)),
            (first + columns, (1.0 - fraction.x) * fraction.y),
            (first + columns + 1, fraction.x * fraction.y),
        ];
        let mut sum = Outlook::default();
        let mut weights = 0.0;
        for (index, weight) in corners {
            let label = self.labels[index];
            if label.cost.is_finite() {
                // A place that lies exactly on an unreached sample still has the others.
                let weight = weight + 1e-9;
                sum.cost += weight * f64::from(label.cost);
                sum.length += weight * f64::from(label.length);
                sum.urged_height += weight * f64::from(label.urge) * f64::from(label.height);
                sum.urge += weight * f64::from(label.urge);
                weights += weight;
            }
        }
        let scale = 1.0 / weights;
        (weights > 0.0).then_some(Outlook {
            cost: sum.cost * scale,
            length: sum.length * scale,
            urged_height: sum.urged_height * scale,
            urge: sum.urge * scale,
        })
    }

    /// The nearest place to `wanted` from which the goal can be reached.
    pub fn nearest_reached(&self, wanted: DVec2) -> Option<DVec2> {
        let columns = self.survey.counts.x;
        let reached = (0..self.labels.len() as u32).filter(|index| self.labels[*index as usize].cost.is_finite());
        let positions = reached.map(|index| self.survey.position(UVec2::new(index % columns, index / columns)));
        positions.min_by(|a, b| a.distance_squared(wanted).total_cmp(&b.distance_squared(wanted)))
    }

    #[inline]
    fn index(&self, sample: UVec2) -> usize {
        (sample.y * self.survey.counts.x + sample.x) as usize
    }

    /// The corners of a position's cell that no barred area hides from it.
    fn samples_in_sight_of(&self, position: DVec2) -> Vec<UVec2> {
        let corner = self.survey.place(position).as_uvec2();
        let mut samples = vec![corner, corner + UVec2::X, corner + UVec2::Y, corner + UVec2::ONE];
        let barred = &self.survey.scene.barred;
        samples.retain(|sample| !barred.is_crossed_by(Segment { from: position, to: self.survey.position(*sample) }));
        samples
    }

    fn offer(&mut self, sample: UVec2, label: Label) {
        let index = self.index(sample);
        if label.cost < self.labels[index].cost {
            self.labels[index] = label;
            self.queue.push(Reverse((label.cost.to_bits(), index as u32)));
        }
    }

    fn neighbor(&self, sample: UVec2, offset: IVec2) -> Option<UVec2> {
        let next = sample.wrapping_add_signed(offset);
        next.cmplt(self.survey.counts).all().then_some(next)
    }

    #[inline]
    fn ground(&mut self, sample: UVec2) -> Ground {
        let index = self.index(sample);
        *self.grounds[index].get_or_insert_with(|| {
            let spot = self.survey.sample(sample);
            let cost = if spot.is_closed() { f64::INFINITY } else { self.rules.works(&spot, spot.height).cost };
            Ground { height: spot.height as f32, slope: spot.slope_squared.sqrt() as f32, cost: cost as f32 }
        })
    }

    /// The ground at the middle of a move and at its end, if it is open all the way.
    #[inline]
    fn grounds_along(&mut self, from: UVec2, to: UVec2) -> Option<[Ground; 2]> {
        // A knight's move passes between two samples, and must not leap what lies there.
        let sum = from + to;
        let is_knight = from.x.abs_diff(to.x).max(from.y.abs_diff(to.y)) == 2;
        let beside_middle = if is_knight { [sum / 2, sum - sum / 2] } else { [to; 2] };
        let middle = self.ground(beside_middle[0]).mean(self.ground(beside_middle[1]));
        let end = self.ground(to);
        let step = Segment { from: self.survey.position(from), to: self.survey.position(to) };
        let is_open = (middle.cost + end.cost).is_finite() && !self.survey.scene.barred.is_crossed_by(step);
        is_open.then_some([middle, end])
    }

    fn spread(&mut self, sample: UVec2, label: Label) {
        let starts_spans = sample % SPAN_SPACING == UVec2::ZERO;
        // The goal may be at the water's edge.
        let here = self.ground(sample);
        let cost_here = if here.cost.is_finite() { here.cost } else { 1.0 };
        for offset in MOVES.map(IVec2::from) {
            let Some(next) = self.neighbor(sample, offset) else { continue };
            let length = offset.as_dvec2().length() * self.survey.cell;
            let could_gain = f64::from(self.labels[self.index(next)].cost - label.cost) > length;
            if !could_gain && !starts_spans {
                continue;
            }
            let Some([middle, end]) = self.grounds_along(sample, next) else { continue };
            let moved = if offset.abs().max_element() == 2 {
                self.moved(self.moved(label, cost_here, middle, length / 2.0), middle.cost, end, length / 2.0)
            } else {
                self.moved(label, cost_here, end, length)
            };
            self.offer(next, moved);
            if starts_spans && f64::from(end.height - label.height).abs() > self.rules.max_grade * length {
                self.span(sample, offset, label);
            }
        }
    }

    /// The label at the far end of a move over the ground, from a place where a length of road has some cost.
    #[inline]
    fn moved(&self, label: Label, cost_before: f32, ground: Ground, distance: f64) -> Label {
        let rules = &self.rules;
        let rise = f64::from(ground.height - label.height);
        // The road can lie anywhere in the cell, so on a slope it has a choice of heights.
        let slope = f64::from(ground.slope);
        let choice = slope.min(1.0) * self.survey.cell / 2.0 + 0.1 * rules.width;
        let free_climb = rules.max_grade * distance;
        let forced_climb = (rise.abs() - free_climb - choice).max(0.0);
        let detour = forced_climb / rules.max_grade;

        let mut cost = (distance + detour) * f64::from(cost_before.midpoint(ground.cost));
        if detour > 0.0 {
            // A cliff is steeper between two samples than it seems at either.
            let steepest = slope.max(rise.abs() / distance - slope / 2.0);
            let bench = Spot { slope_squared: steepest * steepest, ..Spot::default() };
            cost += detour * (rules.works(&bench, 0.0).cost - 1.0);
            let hairpins = detour / (LEG * rules.comfortable_radius());
            cost += hairpins * self.hairpin_cost(steepest);
        }
        let climb = (rise.abs().min(free_climb) + forced_climb).copysign(rise);
        self.onward(label, cost, distance + detour, climb)
    }

    /// `climb` is outwards from the goal, and so against the direction of travel.
    fn onward(&self, label: Label, cost: f64, length: f64, climb: f64) -> Label {
        let urge = -climb / (self.rules.max_grade * length);
        let say = length / (length + URGE_REACH * self.rules.width);
        Label {
            cost: label.cost + cost as f32,
            length: label.length + length as f32,
            height: label.height + climb as f32,
            urge: label.urge + ((urge - f64::from(label.urge)) * say) as f32,
        }
    }

    /// Its upper half is cut into the slope and its lower half is built out from it.
    fn hairpin_cost(&self, slope: f64) -> f64 {
        let rules = &self.rules;
        let depth = 0.7 * rules.min_radius * (slope - PI / 2.0 * rules.max_grade).max(0.0);
        let works = rules.works(&Spot::default(), -depth).cost - 1.0;
        PI * rules.min_radius * (2.0 * works + rules.bend_cost(1.0 / rules.min_radius))
    }

    /// Goes straight on, over or under the land, until it is back within reach of the grade.
    fn span(&mut self, from: UVec2, offset: IVec2, label: Label) {
        let rules = self.rules;
        let step = offset.as_dvec2().length() * self.survey.cell;
        let start = f64::from(label.height);
        let mut sample = from;
        let mut length = 0.0;
        let mut cost = 0.0;
        let mut side = 0.0;
        while length < rules.longest_span() {
            let Some(next) = self.neighbor(sample, offset) else { return };
            let Some([_, ground]) = self.grounds_along(sample, next) else { return };
            let spot = self.survey.sample(next);
            sample = next;
            length += step;
            let rise = spot.height - start;
            let climb = rise.clamp(-rules.max_grade * length, rules.max_grade * length);
            cost += step * rules.works(&spot, start + climb).cost;
            // Ground that has gone from above the road to below it was met on the way.
            if climb == rise || side * rise < 0.0 {
                let landed = self.onward(label, cost, length, climb);
                self.offer(sample, self.moved(landed, ground.cost, ground, 0.01 * step));
                return;
            }
            side = rise;
        }
    }
}
