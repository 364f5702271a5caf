//! A road's line in three dimensions: plan, profile, bank and widths, each by distance along it.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::keys::{Key, Keys};
use super::profile::{Pin, Profile};
use super::{Banking, Road, RoadPoint, Widths};
use crate::curve::{CurvePoint, PhSpline, Waypoint};
use crate::{Result, check, limits};

const GRAVITY: f64 = 9.81;
/// Banking answers to the curvature within this many widths to either side.
const BANK_EASING: f64 = 4.0;
/// A road's own bank returns within this many widths of a junction.
const JUNCTION_EASING: f64 = 2.5;

/// A line along a road, chosen across its width.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Lane {
    /// The line through the road's points.
    #[default]
    Center,
    /// The middle of a lane, counted from 0 on the left. Past the last, the last.
    Number(usize),
    /// This far right of the centre line, along the surface.
    Offset(f64),
    /// This far beyond the left edge.
    LeftEdge(f64),
    /// This far beyond the right edge.
    RightEdge(f64),
}

impl From<usize> for Lane {
    fn from(number: usize) -> Self {
        Self::Number(number)
    }
}

/// A place on a road, in map axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoadPose {
    /// The distance from the start, in plan.
    pub distance: f64,
    /// The point on the surface.
    pub position: DVec3,
    /// The unit direction of travel.
    pub forward: DVec3,
    /// The unit direction across the surface, to the right. In plan it is square to `forward`.
    pub right: DVec3,
    /// The surface's unit normal.
    pub up: DVec3,
    /// One over the centre line's turning radius in plan, positive in a left turn.
    pub curvature: f64,
    /// The centre line's rise over run.
    pub grade: f64,
    /// The tilt in radians, positive where the left edge is lower.
    pub bank: f64,
    /// How far the surface reaches from the centre line.
    pub widths: Widths,
}

/// All of a road's line that neither the land nor other roads have a say in.
#[derive(Debug)]
pub(super) struct Layout {
    pub plan: PhSpline,
    /// Where the profile's parabolas meet. Each span between points is divided on its own, so
    /// that moving one point does not slide the knots of the whole road.
    pub knots: Vec<f64>,
    pub pins: Vec<Pin>,
    bank_for_speed: Keys,
    bank_by_hand: Keys,
    left: Keys,
    right: Keys,
}

impl Layout {
    /// `ends` take the place of its first and last point.
    pub fn new(road: &Road, ends: [Option<DVec2>; 2]) -> Result<Self> {
        road.check()?;
        let mut waypoints: Vec<Waypoint> = road.points.iter().map(|point| point.waypoint).collect();
        let closed = road.closed || returns_to_start(&waypoints);
        for (index, end) in [0, waypoints.len().saturating_sub(1)].into_iter().zip(ends) {
            if let (Some(waypoint), Some(end)) = (waypoints.get_mut(index), end) {
                waypoint.position = end;
            }
        }
        let plan = PhSpline::center_line(&waypoints, closed, road.center_line)?;
        check::at_most("widths in the length of a road", (plan.length() / road.width) as usize, limits::ROAD_WIDTHS)?;
        let knots = knots(&plan, road.width);
        super::sections::check_count(&plan, knots.len())?;

        let period = plan.is_closed().then(|| plan.length());
        let at_points = |value: &dyn Fn(&RoadPoint, f64) -> f64| {
            let key = |(point, &distance)| Key { distance, value: value(point, distance) };
            Keys::new(road.points.iter().zip(plan.waypoint_distances()).map(key), period)
        };
        let bank_for_speed = match road.banking {
            Banking::Flat => Keys::zero(),
            Banking::ForSpeed { .. } => {
                let key = |&distance| Key { distance, value: bank_for_speed(road, &plan, distance) };
                Keys::new(knots.iter().map(key), period)
            }
        };
        let bank_by_hand =
            at_points(&|point, distance| point.bank.map_or(0.0, |bank| bank - bank_for_speed.at(distance)));
        let widths = |point: &RoadPoint| point.widths.unwrap_or(Widths::even(road.width));
        let left = at_points(&|point, _| widths(point).left);
        let right = at_points(&|point, _| widths(point).right);
        Ok(Self { pins: pins(road, &plan), plan, knots, bank_for_speed, bank_by_hand, left, right })
    }

    pub fn widths(&self, distance: f64) -> Widths {
        Widths { left: self.left.at(distance), right: self.right.at(distance) }
    }

    /// The bank that the road would have alone.
    pub fn own_bank(&self, distance: f64) -> f64 {
        self.bank_for_speed.at(distance) + self.bank_by_hand.at(distance)
    }

    /// The interval between knots that holds a distance.
    pub fn interval_at(&self, distance: f64) -> usize {
        let distance = self.plan.wrap(distance);
        self.knots[1..self.knots.len() - 1].partition_point(|knot| *knot <= distance)
    }

    pub fn middle_of(&self, interval: usize) -> f64 {
        self.knots[interval].midpoint(self.knots[interval + 1])
    }

    pub fn interval_count(&self) -> usize {
        self.knots.len() - 1
    }
}

#[derive(Clone, Debug)]
pub(super) struct Alignment {
    pub layout: Arc<Layout>,
    pub profile: Profile,
    /// What junctions add to its own bank.
    added_bank: Keys,
}

impl Alignment {
    /// `banks` are those that junctions ask for, in order of distance.
    pub fn new(layout: Arc<Layout>, profile: Profile, banks: &[Key], width: f64) -> Self {
        let easing = JUNCTION_EASING * width;
        let laps: &[f64] = if layout.plan.is_closed() { &[-1.0, 0.0, 1.0] } else { &[0.0] };
        let mut keys: Vec<Key> = Vec::new();
        for lap in laps {
            for bank in banks {
                let distance = bank.distance + lap * layout.plan.length();
                let before = keys.last().map(|key| key.distance);
                if before.is_none_or(|before| distance - before > 2.0 * easing) {
                    keys.extend(before.map(|before| Key { distance: before + easing, value: 0.0 }));
                    keys.push(Key { distance: distance - easing, value: 0.0 });
                }
                keys.push(Key { distance, value: bank.value - layout.own_bank(bank.distance) });
            }
        }
        keys.push(Key { distance: keys.last().map_or(0.0, |key| key.distance + easing), value: 0.0 });
        Self { layout, profile, added_bank: Keys::new(keys, None) }
    }

    pub fn plan(&self) -> &PhSpline {
        &self.layout.plan
    }

    pub fn bank(&self, distance: f64) -> f64 {
        let steepest = super::point::STEEPEST_BANK;
        (self.layout.own_bank(distance) + self.added_bank.at(distance)).clamp(-steepest, steepest)
    }

    pub fn pose(&self, point: CurvePoint) -> RoadPose {
        let CurvePoint { distance, position, tangent, curvature, .. } = point;
        let elevation = self.profile.at(distance);
        let bank = self.bank(distance);
        let (sine, cosine) = libm::sincos(bank);
        let forward = tangent.extend(elevation.grade).normalize();
        let right = (-tangent.perp() * cosine).extend(sine);
        RoadPose {
            distance,
            position: position.extend(elevation.height),
            forward,
            right,
            up: right.cross(forward).normalize(),
            curvature,
            grade: elevation.grade,
            bank,
            widths: self.layout.widths(distance),
        }
    }
}

fn returns_to_start(points: &[Waypoint]) -> bool {
    points.len() > 3 && points[0].position == points[points.len() - 1].position
}

fn knots(plan: &PhSpline, width: f64) -> Vec<f64> {
    let length = plan.length();
    let longest = width.min(length / 4.0);
    let shortest = longest / 4.0;
    let mut knots = vec![0.0];
    for end in plan.waypoint_distances().iter().copied().filter(|end| *end < length - shortest).chain([length]) {
        let start = knots[knots.len() - 1];
        if end - start >= shortest || end == length {
            let parts = ((end - start) / longest).ceil();
            knots.extend((1..parts as usize).map(|part| start + (end - start) * part as f64 / parts));
            knots.push(end);
        }
    }
    knots
}

fn pins(road: &Road, plan: &PhSpline) -> Vec<Pin> {
    let pin = |(point, (described, &distance)): (usize, (&RoadPoint, &f64))| {
        described.height.map(|height| Pin { distance, height, point, position: described.waypoint.position })
    };
    road.points.iter().zip(plan.waypoint_distances()).enumerate().filter_map(pin).collect()
}

fn bank_for_speed(road: &Road, plan: &PhSpline, distance: f64) -> f64 {
    let Banking::ForSpeed { speed, max_bank } = road.banking else { return 0.0 };
    let balanced = libm::atan(speed * speed * eased_curvature(plan, distance, BANK_EASING * road.width) / GRAVITY);
    if max_bank > 0.0 { max_bank * libm::tanh(balanced / max_bank) } else { 0.0 }
}

/// The mean curvature about a place, weighted towards it and fading to nothing at `reach`.
pub(super) fn eased_curvature(plan: &PhSpline, distance: f64, reach: f64) -> f64 {
    const WEIGHTS: [f64; 6] = [1.0, 3.0, 4.0, 4.0, 3.0, 1.0];
    let step = reach / 3.0;
    let tangents: [DVec2; 7] = std::array::from_fn(|index| plan.at(distance + (index as f64 - 3.0) * step).tangent);
    let turn = |pair: &[DVec2]| libm::atan2(pair[0].perp_dot(pair[1]), pair[0].dot(pair[1]));
    tangents.windows(2).zip(WEIGHTS).map(|(pair, weight)| weight * turn(pair)).sum::<f64>() / (16.0 * step)
}
