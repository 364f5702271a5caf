//! Finds a rough way: a chain of circular arcs that keeps the limits.
//!
//! The grade is a hard limit, earthworks and water are costs, and bridges and tunnels are longer moves. The moves are not
//! tied to a grid: each way has its own position, heading and height, so that it can hold a contour and turn a hairpin
//! of a given radius. Only a [beam](super::beam) of ways goes on in each round, which makes the time grow with the length
//! of the road and no faster.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::arc::{Arc, angle_between, direction};
use super::beam::{Beam, Candidate, SECTORS, Survivor, Tip};
use super::guide::Guide;
use super::rules::Rules;
use super::survey::{Spot, Survey};
use super::trail::{Mark, Trails};
use crate::blend::lerp;
use crate::{Monitor, Result};

/// In a round the front advances this fraction of what a typical way can, so that stragglers can catch up.
const PACE: f64 = 0.55;
/// A road is on the ground within this many widths of it.
const LANDED: f64 = 0.5;
/// A road that is off the ground regains it sooner by edging across a slope, but by no more than this grade.
const MOST_HELP_FROM_SLOPE: f64 = 0.3;
/// One way in this many tries bridges and tunnels.
const SPAN_SCOUTS: usize = 5;
/// The furthest that one of them turns, in radians.
const SPAN_TURN: f64 = 1.2 * PI;
/// A circuit closes within this angle of the heading that it began with, in radians. Refining takes out the kink.
const CLOSING_ANGLE: f64 = 0.5;
/// A way may miss the goal's height by this fraction of all that it could have climbed. Refining has that in reserve.
pub(super) const GRADE_RESERVE: f64 = 0.02;
/// After this many rounds with no progress, bridges and tunnels may be this many times as long as usual.
const RESTLESS_ROUNDS: usize = 20;
const RESTLESS_SPANS: f64 = 5.0;
/// The search gives up after this many rounds with no progress, or after this many for each step that the guide expects.
const HOPELESS_ROUNDS: usize = 300;
const PATIENCE: f64 = 6.0;

/// Where a way starts or ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terminal {
    pub point: DVec3,
    /// If `None`, any.
    pub heading: Option<DVec2>,
    /// Of starting here.
    pub cost: f64,
}

/// How a search ends.
pub(super) enum Outcome {
    /// From the beginning of the road to the goal, a step apart or less.
    Arrived(Vec<DVec3>),
    /// With the place from which the least was left to do.
    Stuck(DVec3),
}

/// A way that has reached the goal.
struct Arrival {
    cost: f64,
    mark: Mark,
}

pub(super) struct Search<'a, 'b> {
    survey: &'b mut Survey<'a>,
    guide: &'b Guide<'a>,
    rules: Rules,
    step: f64,
    arcs: Vec<Arc>,
    goal: Terminal,
    trails: Trails,
    beam: Beam,
    arrival: Option<Arrival>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        survey: &'b mut Survey<'a>,
        guide: &'b Guide<'a>,
        rules: Rules,
        goal: Terminal,
        beam_width: usize,
    ) -> Self {
        let step = rules.step();
        Self {
            beam: Beam::new(beam_width, survey.scene.area.min, step),
            survey,
            guide,
            rules,
            step,
            arcs: Arc::choices(&rules),
            goal,
            // Chords cut the corners of tight bends, and so seem nearer than the road is.
            trails: Trails::new(step, 0.9 * rules.clearance),
            arrival: None,
        }
    }

    /// `road_so_far` leads up to the start. `length` is what the guide expects of the rest.
    pub fn run(
        mut self,
        road_so_far: &[DVec3],
        starts: &[Terminal],
        length: f64,
        monitor: &Monitor,
    ) -> Result<Outcome> {
        self.begin(road_so_far, starts);
        let expected_steps = length / self.step;
        let steps_in_a_circle = (TAU * self.rules.min_radius / self.step) as usize;
        let mut last_round = (PATIENCE * expected_steps) as usize + 30 * steps_in_a_circle;
        monitor.begin("finding a way", (expected_steps / PACE) as usize);

        let mut furthest = starts[0].point;
        let mut least_left = f32::INFINITY;
        let mut stride = self.step;
        let mut round = 0;
        let mut last_progress = 0;
        while round < last_round.min(last_progress + HOPELESS_ROUNDS) && !self.beam.is_empty() {
            let Self { beam, trails, arcs, .. } = &mut self;
            let ways = beam.next_round(PACE * stride, &mut |candidate| lay(trails, arcs, candidate));
            let is_restless = round > last_progress + RESTLESS_ROUNDS && self.arrival.is_none();
            let longest_span = self.rules.longest_span() * if is_restless { RESTLESS_SPANS } else { 1.0 };
            let mut strides = Vec::with_capacity(ways.len());
            for (rank, way) in ways.iter().enumerate() {
                self.try_to_arrive(way);
                strides.push(self.grow(way));
                if (rank + round) % SPAN_SCOUTS == 0 && way.candidate.loft.abs() < 1.0 {
                    self.span(way, longest_span);
                }
                if way.candidate.left < least_left - self.step as f32 / 2.0 {
                    last_progress = round;
                    least_left = way.candidate.left;
                    furthest = way.candidate.tip.point;
                }
            }
            if !strides.is_empty() {
                let middle = strides.len() / 2;
                stride = strides.select_nth_unstable_by(middle, f64::total_cmp).1.max(self.step / 2.0);
            }
            if self.arrival.is_some() {
                // A straggler may yet be cheaper.
                last_round = last_round.min(round + 4 * steps_in_a_circle);
            }
            round += 1;
            monitor.advance(1)?;
        }
        Ok(match self.arrival {
            Some(arrival) => Outcome::Arrived(self.trails.points_to(arrival.mark)),
            None => Outcome::Stuck(furthest),
        })
    }

    fn begin(&mut self, road_so_far: &[DVec3], starts: &[Terminal]) {
        for start in starts {
            let mut parent = self.trails.begin(*road_so_far.first().unwrap_or(&start.point));
            for point in road_so_far.iter().skip(1) {
                parent = self.trails.push(parent, *point);
            }
            let towards_goal = angle_between(DVec2::X, (self.goal.point - start.point).truncate());
            let bearings = match start.heading {
                Some(heading) => vec![angle_between(DVec2::X, heading)],
                None => (0..SECTORS as u32).map(|sector| towards_goal + TAU * f64::from(sector) / SECTORS).collect(),
            };
            let spot = self.survey.at(start.point.truncate());
            for bearing in bearings {
                let tip = Tip { point: start.point, heading: direction(bearing), bearing, cost: start.cost };
                self.propose(tip, &spot, parent, 0, 0);
            }
        }
    }

    fn is_beaten(&self, cost: f64) -> bool {
        self.arrival.as_ref().is_some_and(|arrival| arrival.cost <= cost)
    }

    /// Makes a candidate of a tip, and returns what is left to pay from there.
    #[inline]
    fn propose(&mut self, tip: Tip, spot: &Spot, parent: Mark, arc: usize, steps: usize) -> f64 {
        let rules = &self.rules;
        let away = self.goal.point - tip.point;
        let least = away.truncate().length().max(away.z.abs() / rules.max_grade);
        let Some(outlook) = self.guide.outlook(tip.point.truncate()).filter(|_| !self.is_beaten(tip.cost + least))
        else {
            return f64::INFINITY;
        };
        // A road that is off the ground has still to pay for getting back to it, at half its present cost on average.
        let above_ground = tip.point.z - spot.height;
        let help_from_slope = (spot.slope_squared.sqrt() / 2.0).min(MOST_HELP_FROM_SLOPE);
        let way_back = above_ground.abs() / (rules.max_grade + help_from_slope);
        let works = rules.works(&Spot { height: spot.height, ..Spot::default() }, tip.point.z).cost - 1.0;
        let left = outlook.cost_from(tip.point.z, rules).max(least) + works / 2.0 * way_back;

        let loft = (above_ground / (LANDED * rules.width)) as f32;
        self.beam.offer(Candidate { tip, left: left as f32, loft, parent, arc: arc as u8, steps: steps as u16 });
        left
    }

    /// Proposes each next step of a way, and returns the most progress that any makes.
    fn grow(&mut self, way: &Survivor) -> f64 {
        let start = way.candidate.tip;
        let urge = self.guide.outlook(start.point.truncate()).map_or(0.0, |outlook| outlook.urge);
        let mut progress: f64 = 0.0;
        for number in 0..self.arcs.len() {
            let arc = self.arcs[number];
            let mut tip = start;
            let Some(spot) = self.survey.after(arc.advance(&mut tip)) else { continue };
            // It follows the ground, or else it gets on with the climb that the guide foresees.
            let following = (spot.height - tip.point.z).clamp(-arc.climb, arc.climb);
            let climbing = (2.0 * urge).clamp(-1.0, 1.0) * arc.climb;
            let has_choice = (climbing - following).abs() > arc.climb / 2.0;
            for climb in [Some(following), has_choice.then_some(climbing)].into_iter().flatten() {
                let mut tip = tip;
                tip.point.z += climb;
                tip.cost += self.step * self.rules.works(&spot, tip.point.z).cost;
                let left = self.propose(tip, &spot, way.mark, number, 1);
                progress = progress.max(f64::from(way.candidate.left) - left);
            }
        }
        progress
    }

    /// Proposes the bridges and tunnels that start from a way: each arc, held until the ground comes back to it.
    fn span(&mut self, way: &Survivor, longest_span: f64) {
        let rules = self.rules;
        let start = way.candidate.tip;
        for number in 0..self.arcs.len() {
            let arc = self.arcs[number];
            let longest = (longest_span / self.step).min(SPAN_TURN / arc.angle.abs()) as usize;
            let mut tip = start;
            let mut last_depth = 0.0;
            for steps in 1..=longest {
                let Some(spot) = self.survey.after(arc.advance(&mut tip)) else { break };
                let reach = steps as f64 * arc.climb;
                tip.point.z = spot.height.clamp(start.point.z - reach, start.point.z + reach);
                tip.cost += self.step * rules.works(&spot, tip.point.z).cost;
                let depth = spot.height - tip.point.z;
                if depth.abs() < LANDED * rules.width || last_depth * depth < 0.0 {
                    if steps > 1 {
                        self.propose(tip, &spot, way.mark, number, steps);
                    }
                    break;
                }
                last_depth = depth;
            }
        }
    }

    /// Ends a way with the one arc that leads to the goal, if that is near and keeps the limits.
    fn try_to_arrive(&mut self, way: &Survivor) {
        let rules = self.rules;
        let start = way.candidate.tip;
        let away = self.goal.point - start.point;
        let chord = away.truncate().length();
        if chord > (8.0 * self.step).max(4.0 * rules.min_radius) || chord == 0.0 {
            return;
        }
        let turn = 2.0 * angle_between(start.heading, away.truncate());
        let curvature = 2.0 * libm::sin(turn / 2.0) / chord;
        if turn.abs() > SPAN_TURN || curvature.abs() * rules.min_radius > 1.0 {
            return;
        }
        let length = if turn.abs() < 1e-9 { chord } else { turn / curvature };
        let miss = (away.z.abs() - rules.grade_in_bend(curvature) * length).max(0.0);
        let forgiven = GRADE_RESERVE * rules.max_grade * self.step * f64::from(self.trails.depth(way.mark));
        let last_heading = start.heading.rotate(direction(turn));
        let is_askew =
            self.goal.heading.is_some_and(|wanted| angle_between(last_heading, wanted).abs() > CLOSING_ANGLE);
        if miss > forgiven.min(rules.width) || is_askew {
            return;
        }

        // What is missed is made up in earthworks, over as much road as the reserve needs for it.
        let making_up = rules.works(&Spot::default(), -miss / 2.0).cost * miss / (GRADE_RESERVE * rules.max_grade);
        let steps = (length / self.step).ceil();
        let arc = Arc::new(turn / steps, length / steps, &rules);
        let tip = Tip { cost: start.cost + making_up / 4.0, ..start };
        if let Some(arrival) = self.arrival_along(arc, steps as usize, tip, way.mark) {
            self.arrival = Some(arrival);
        }
    }

    /// `None` if the steps are blocked, or cost more than a way that has arrived already.
    fn arrival_along(&mut self, arc: Arc, steps: usize, mut tip: Tip, mut mark: Mark) -> Option<Arrival> {
        let rules = self.rules;
        let climb = (self.goal.point.z - tip.point.z) / steps as f64;
        // A circuit must be let near its own beginning.
        let spared = if self.goal.heading.is_some() { (2.0 * rules.clearance / self.step) as u32 + 2 } else { 0 };
        for step in 1..=steps {
            let chord = arc.advance(&mut tip);
            tip.point.z += climb;
            let spot = if step < steps {
                self.survey.after(chord)?
            } else {
                // The goal is known to be dry, even if the survey's cells do not show it.
                tip.point = self.goal.point;
                Spot { height: tip.point.z, ..Spot::default() }
            };
            tip.cost += chord.from.distance(chord.to) * rules.works(&spot, tip.point.z).cost;
            if self.is_beaten(tip.cost) || self.survey.scene.barred.is_crossed_by(chord) {
                return None;
            }
            mark = self.trails.extend(mark, tip.point, spared)?;
        }
        Some(Arrival { cost: tip.cost, mark })
    }
}

/// Adds a candidate's steps to the tree. `None` if it would touch itself.
fn lay(trails: &mut Trails, arcs: &[Arc], candidate: &Candidate) -> Option<Mark> {
    let Candidate { tip, parent, .. } = candidate;
    let steps = usize::from(candidate.steps);
    if steps == 0 {
        return Some(*parent);
    }
    let start_height = trails.point(*parent).z;
    let mut mark = *parent;
    for (step, position) in (1..).zip(arcs[usize::from(candidate.arc)].steps_before(tip, steps - 1)) {
        let height = lerp(start_height, tip.point.z, f64::from(step) / steps as f64);
        mark = trails.extend(mark, position.extend(height), 0)?;
    }
    trails.extend(mark, tip.point, 0)
}
