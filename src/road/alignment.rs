//! A road's line in three dimensions: plan, profile, bank and widths, each by distance along it.

use std::ops::RangeInclusive;

use glam::{DVec2, DVec3};

use super::keys::{Key, Keys};
use super::profile::{Brief, Pin, Profile, Target};
use super::{Banking, Road, RoadPoint, Widths};
use crate::blend::{lerp, smoothstep};
use crate::curve::{CurvePoint, PhSpline, Waypoint};
use crate::terrain::{BuiltTerrain, Heights};
use crate::{Result, check, limits};

const GRAVITY: f64 = 9.81;
/// A road keeps this share of its width above any water.
const FREEBOARD: f64 = 0.5;
/// Banking answers to the curvature within this many widths to either side.
const BANK_EASING: f64 = 4.0;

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

/// A stretch that is tilted to lie in a junction's plane.
#[derive(Clone, Debug)]
pub(super) struct Flat {
    pub stretch: RangeInclusive<f64>,
    pub gradient: DVec2,
    /// The distance to either side over which the road's own bank returns.
    pub easing: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Alignment {
    pub plan: PhSpline,
    pub profile: Profile,
    /// Where the profile's parabolas meet. Each span between points is divided on its own, so
    /// that moving one point does not slide the knots of the whole road.
    pub knots: Vec<f64>,
    pub flats: Vec<Flat>,
    for_speed: Keys,
    by_hand: Keys,
    left: Keys,
    right: Keys,
}

impl Alignment {
    pub fn new(road: &Road, terrain: Option<&BuiltTerrain>) -> Result<Self> {
        road.check()?;
        let waypoints: Vec<Waypoint> = road.points.iter().map(|point| point.waypoint).collect();
        let plan = PhSpline::locally_through(&waypoints, road.closed || returns_to_start(&waypoints))?;
        check::at_most("widths in the length of a road", (plan.length() / road.width) as usize, limits::ROAD_WIDTHS)?;
        let knots = knots(&plan, road.width);
        super::sections::check_count(&plan, knots.len())?;
        let pins = pins(road, &plan);
        let brief = brief(road, &plan, &knots, &pins);
        let profile = fit_profile(&brief, &plan, terrain);
        profile.check_pins(&brief)?;

        let period = plan.is_closed().then(|| plan.length());
        let at_points = |value: &dyn Fn(&RoadPoint, f64) -> f64| {
            let key = |(point, &distance)| Key { distance, value: value(point, distance) };
            Keys::new(road.points.iter().zip(plan.waypoint_distances()).map(key), period)
        };
        let for_speed = Keys::new(
            knots.iter().map(|&distance| Key { distance, value: bank_for_speed(road, &plan, distance) }),
            period,
        );
        let by_hand = at_points(&|point, distance| point.bank.map_or(0.0, |bank| bank - for_speed.at(distance)));
        let widths = |point: &RoadPoint| point.widths.unwrap_or(Widths::even(road.width));
        let (left, right) = (at_points(&|point, _| widths(point).left), at_points(&|point, _| widths(point).right));
        Ok(Self { plan, profile, knots, flats: Vec::new(), for_speed, by_hand, left, right })
    }

    /// Fits the profile again, as near to some targets as its limits and pins allow.
    pub fn aim_for(&mut self, road: &Road, terrain: Option<&BuiltTerrain>, targets: &[Target]) {
        let fit = |pins: &[Pin]| {
            fit_profile(&Brief { targets, ..brief(road, &self.plan, &self.knots, pins) }, &self.plan, terrain)
        };
        let mut pins = pins(road, &self.plan);
        let first = fit(&pins);
        // A target that fights a pin moves it by millionths of their difference. Aiming off undoes that.
        pins.iter_mut().for_each(|pin| pin.height += pin.height - first.at(pin.distance).height);
        self.profile = if pins.is_empty() { first } else { fit(&pins) };
    }

    /// How far a distance lies outside a stretch; negative inside it.
    pub fn outside(&self, stretch: &RangeInclusive<f64>, distance: f64) -> f64 {
        let middle = stretch.start().midpoint(*stretch.end());
        (self.plan.beside(middle, distance) - middle).abs() - (stretch.end() - middle)
    }

    pub fn widths(&self, distance: f64) -> Widths {
        Widths { left: self.left.at(distance), right: self.right.at(distance) }
    }

    pub fn pose(&self, point: CurvePoint) -> RoadPose {
        let CurvePoint { distance, position, tangent, curvature, .. } = point;
        let elevation = self.profile.at(distance);
        let max_bank = super::point::STEEPEST_BANK;
        let bank = (self.for_speed.at(distance) + self.by_hand.at(distance)).clamp(-max_bank, max_bank);
        let bank = self.flats.iter().fold(bank, |bank, flat| {
            match smoothstep(flat.easing, 0.0, self.outside(&flat.stretch, distance)) {
                0.0 => bank,
                share => lerp(bank, libm::atan(-tangent.perp_dot(flat.gradient)), share),
            }
        });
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
            widths: self.widths(distance),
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

fn brief<'a>(road: &Road, plan: &PhSpline, knots: &'a [f64], pins: &'a [Pin]) -> Brief<'a> {
    Brief {
        knots,
        closed: plan.is_closed(),
        width: road.width,
        max_grade: road.max_grade,
        crest_radius: road.least_crest_radius(),
        pins,
        targets: &[],
    }
}

fn fit_profile(brief: &Brief, plan: &PhSpline, terrain: Option<&BuiltTerrain>) -> Profile {
    let Some(terrain) = terrain else { return Profile::fit(brief, None) };
    let dry = terrain.settings().water.map_or(f64::NEG_INFINITY, |water| water.level + FREEBOARD * brief.width);
    Profile::fit(brief, Some(&|distance| terrain.height_near(plan.position_at(distance)).max(dry)))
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
