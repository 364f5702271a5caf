//! From the samples that a natural river drains through to the line that it takes.

use glam::DVec2;

use super::river::{DEPTH_PER_WIDTH, NARROWEST, tangent};
use super::{Mouth, RiverPoint};
use crate::Bounds;
use crate::blend::{lerp, smoothstep};
use crate::terrain::Heightfield;
use crate::terrain::random::Octave;

/// Points lie this fraction of the width apart, or of a cell of the drainage if that is more.
const STEP_PER_WIDTH: f64 = 0.5;
const STEP_PER_DRAINAGE_CELL: f64 = 0.2;
/// The length of a pair of bends, in widths. Real rivers have 10 to 14 (Leopold and Wolman, 1960).
const MEANDER_LENGTH: f64 = 11.0;
/// How far they swing to each side, in widths.
const MEANDER_SWING: f64 = 2.4;
/// They die out between these slopes of the valley.
const MEANDER_SLOPES: [f64; 2] = [0.04, 0.14];
/// Pools lie about this many widths apart, and are up to this much wider than the rest. An even width looks dug.
const POOL_LENGTH: f64 = 3.0;
const POOL_WIDENING: f64 = 0.35;
/// The flood plain is the ground within this many depths of the river's.
const PLAIN_DEPTHS: f64 = 3.0;

/// What the lines of all the rivers are drawn from.
pub struct Valley<'a> {
    pub ground: &'a Heightfield,
    /// The size of the terrain's finest cells, and of those of the drainage.
    pub cell: f64,
    pub drainage_cell: f64,
    pub meanders: f64,
    pub noise: Octave,
    /// The control heights that are near a position, and must stay dry.
    pub pins_near: &'a (dyn Fn(DVec2, f64) -> Vec<DVec2> + Sync),
}

impl Valley<'_> {
    /// A point of a river that would have this width, on a grid fine enough.
    pub fn point(&self, position: DVec2, natural_width: f64) -> RiverPoint {
        let width = libm::hypot(natural_width, NARROWEST * self.cell);
        // A stream that the grid has widened is not made as deep as a river.
        let depth = DEPTH_PER_WIDTH * (width * natural_width.max(0.2 * width)).sqrt();
        RiverPoint::new(position, width, depth, self.cell)
    }

    /// The ends stay where they are, unless a control height is there.
    pub fn shape(&self, mut points: Vec<RiverPoint>, mouth: Mouth) -> Vec<RiverPoint> {
        for _ in 0..6 {
            smooth(&mut points);
            self.slide_to_the_bottom(&mut points);
        }
        smooth(&mut points);
        points = self.spaced(&points);
        for _ in 0..8 {
            smooth(&mut points);
        }
        self.meander(&mut points);
        let mut along = 0.0;
        for number in 1..points.len() {
            along +=
                points[number].position.distance(points[number - 1].position) / (POOL_LENGTH * points[number].width);
            let pool = 0.5 + self.noise.at(DVec2::new(along, points.len() as f64));
            points[number].width *= 1.0 + POOL_WIDENING * pool.max(0.0);
        }
        points = self.spaced(&cut_off_loops(&points));
        for _ in 0..3 {
            smooth(&mut points);
            smooth(&mut points);
            self.avoid_pins(&mut points);
        }
        let terrain = self.ground.grid().bounds();
        if mouth == Mouth::Edge {
            run_on_to_the_edge(&mut points, terrain, self.cell);
        }
        // Going round a control height may have taken it over the edge a little before its end.
        while points.len() > 2 && !terrain.contains(points[points.len() - 2].position) {
            points.pop();
        }
        for point in &mut points {
            point.position = point.position.clamp(terrain.min, terrain.max);
        }
        points
    }

    /// Smoothing cuts corners, and so climbs the valley's sides.
    fn slide_to_the_bottom(&self, points: &mut [RiverPoint]) {
        for number in 1..points.len() - 1 {
            let side = tangent(points, number).perp() * 0.5 * self.drainage_cell;
            let position = points[number].position;
            let rise = self.ground.height_near(position + side) - self.ground.height_near(position - side);
            points[number].position -= side * (rise / self.drainage_cell).clamp(-0.6, 0.6);
        }
    }

    fn spaced(&self, points: &[RiverPoint]) -> Vec<RiverPoint> {
        let step = |point: &RiverPoint| (STEP_PER_WIDTH * point.width).max(STEP_PER_DRAINAGE_CELL * self.drainage_cell);
        let mut spaced = vec![points[0]];
        let mut to_next = step(&points[0]);
        for pair in points.windows(2) {
            let length = pair[0].position.distance(pair[1].position);
            while to_next < length {
                spaced.push(pair[0].lerp(&pair[1], to_next / length));
                to_next += step(&spaced[spaced.len() - 1]);
            }
            to_next -= length;
        }
        let last = points[points.len() - 1];
        if spaced.len() > 1 && to_next > 0.5 * step(&last) {
            spaced.pop();
        }
        spaced.push(last);
        spaced
    }

    fn meander(&self, points: &mut [RiverPoint]) {
        let sides: Vec<DVec2> = (0..points.len()).map(|number| tangent(points, number).perp()).collect();
        let mut room = [1.0, -1.0].map(|way| {
            let mut room: Vec<f64> =
                points.iter().zip(&sides).map(|(point, side)| self.room(point, *side * way)).collect();
            let last = room.len() - 1;
            [room[0], room[last]] = [0.0; 2];
            room
        });
        for room in &mut room {
            ease(room, points);
        }
        let mut turns = 0.0;
        let mut before = points[0].position;
        for (number, point) in points.iter_mut().enumerate() {
            // Slow noise varies the bends' length and swing, or they would be a sine wave.
            let place = point.position / (MEANDER_LENGTH * point.width);
            let length = (MEANDER_LENGTH * point.width).max(self.drainage_cell) * (1.15 + 0.6 * self.noise.at(place));
            turns += point.position.distance(std::mem::replace(&mut before, point.position)) / length;
            let swing = (0.75 + 0.9 * self.noise.at(-place)).clamp(0.15, 1.0);
            let leftwards = 0.5 + 0.5 * swing * libm::sin(std::f64::consts::TAU * turns);
            point.position += sides[number] * lerp(-room[1][number], room[0][number], leftwards);
        }
    }

    /// How far a river may swing to one side before it leaves its flood plain.
    fn room(&self, point: &RiverPoint, side: DVec2) -> f64 {
        const PROBES: usize = 5;
        let height = self.ground.height_near(point.position);
        let along = side.perp() * 2.0 * point.width;
        let fall = self.ground.height_near(point.position + along) - self.ground.height_near(point.position - along);
        let level_enough = smoothstep(MEANDER_SLOPES[1], MEANDER_SLOPES[0], fall.abs() / (4.0 * point.width));
        let widest = MEANDER_SWING * self.meanders * point.width * level_enough;
        let is_plain = |swing: &f64| {
            let bank = self.ground.height_at(point.position + side * (swing + point.width));
            bank.is_some_and(|bank| (bank - height).abs() < PLAIN_DEPTHS * point.depth)
        };
        (1..=PROBES).map(|probe| widest * probe as f64 / PROBES as f64).take_while(is_plain).last().unwrap_or(0.0)
    }

    /// Bends the line round each control height that it comes near, on the side where it passes.
    fn avoid_pins(&self, points: &mut [RiverPoint]) {
        let clearance = |point: &RiverPoint| point.banks() + 2.0 * self.cell;
        let mut number = 0;
        while let Some(point) = points.get(number) {
            let distance = |number: usize, pin: DVec2| points[number].position.distance(pin);
            let Some(&pin) = (self.pins_near)(point.position, clearance(point)).first() else {
                number += 1;
                continue;
            };
            while number + 1 < points.len() && distance(number + 1, pin) < distance(number, pin) {
                number += 1;
            }
            let along = tangent(points, number);
            let offset = along.perp_dot(points[number].position - pin);
            let clearance = clearance(&points[number]);
            let center = points[number].position;
            let push_to = |side: f64| along.perp() * side * (clearance - side * offset).max(0.0);
            let [nearer, further] = [offset.signum(), -offset.signum()].map(push_to);
            let terrain = self.ground.grid().bounds();
            let push =
                if terrain.contains(center + nearer) || !terrain.contains(center + further) { nearer } else { further };
            let is_in_bend = |point: &&mut RiverPoint| point.position.distance(center) < 4.0 * clearance;
            let (before, after) = points.split_at_mut(number);
            for point in before.iter_mut().rev().take_while(is_in_bend).chain(after.iter_mut().take_while(is_in_bend)) {
                point.position += push * smoothstep(4.0 * clearance, 0.5 * clearance, point.position.distance(center));
            }
            number += 1;
        }
    }
}

/// For a river whose end has been moved inland.
fn run_on_to_the_edge(points: &mut Vec<RiverPoint>, terrain: Bounds, cell: f64) {
    let mut end = points[points.len() - 1];
    let from_middle = end.position - terrain.center();
    let inset = terrain.size() / 2.0 - from_middle.abs();
    let outwards = from_middle.signum() * if inset.x < inset.y { DVec2::X } else { DVec2::Y };
    let along = tangent(points, points.len() - 1);
    // It keeps on past the control height as it turns out.
    let step =
        (outwards + 0.8 * along.reject_from_normalized(outwards)).normalize() * (STEP_PER_WIDTH * end.width).max(cell);
    while terrain.grown(-0.01 * cell).contains(end.position) {
        end.position += step;
        points.push(end);
    }
}

/// Where a bend comes round to touch itself, the river takes the short way, as a real one does.
fn cut_off_loops(points: &[RiverPoint]) -> Vec<RiverPoint> {
    /// No loop has more points.
    const LONGEST: usize = 64;
    let mut kept = Vec::with_capacity(points.len());
    let mut number = 0;
    while let Some(point) = points.get(number) {
        kept.push(*point);
        let mut along = 0.0;
        let mut next = number + 1;
        for later in number + 1..points.len().min(number + LONGEST) {
            along += points[later].position.distance(points[later - 1].position);
            let across = points[later].position.distance(point.position);
            if across < 2.0 * point.banks() && along > 1.4 * across {
                next = later;
            }
        }
        number = next;
    }
    kept
}

fn smooth(points: &mut [RiverPoint]) {
    let mut before = points[0].position;
    for number in 1..points.len() - 1 {
        let between = before.midpoint(points[number + 1].position);
        before = points[number].position;
        points[number].position = before.midpoint(between);
    }
}

/// Lowers some distances from a line until they change only gently along it.
fn ease(room: &mut [f64], points: &[RiverPoint]) {
    const WIDENING: f64 = 0.45;
    let most_change = |step: usize| WIDENING * points[step].position.distance(points[step + 1].position);
    for step in 0..room.len() - 1 {
        room[step + 1] = room[step + 1].min(room[step] + most_change(step));
    }
    for step in (0..room.len() - 1).rev() {
        room[step] = room[step].min(room[step + 1] + most_change(step));
    }
}
