//! Ways along lanes and through junctions, and steady progress along them.

use std::sync::Arc;

use super::paving::Paving;
use super::{BuiltRoad, Lane, RoadPose, Span};
use crate::blend::lerp;
use crate::curve::PhQuintic;
use crate::{Result, check, limits};

/// Lengths are measured in steps of at most this share of a road's width.
const STEP: f64 = 0.25;

/// One road of a route. `Road` is whatever names it: its place in a level, or its entity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Leg<Road> {
    /// The road.
    pub road: Road,
    /// The lane. Left and right are the road's own, whichever way it is travelled.
    pub lane: Lane,
    /// Whether it is travelled from its last point towards its first.
    pub backwards: bool,
    /// The distance along the road at which a route begins on it. If `None`, at the road's beginning. In later legs the
    /// turn decides.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub from: Option<f64>,
    /// The distance at which it ends, or near which it turns into the next leg. If `None`, at the road's end or the
    /// first turn.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub to: Option<f64>,
}

impl<Road> Leg<Road> {
    /// Along a road from its first point.
    pub fn new(road: Road, lane: impl Into<Lane>) -> Self {
        Self { road, lane: lane.into(), backwards: false, from: None, to: None }
    }

    /// Turns it round.
    pub fn backwards(mut self) -> Self {
        self.backwards = true;
        self
    }

    /// Begins it at a distance along its road.
    pub fn from(mut self, distance: f64) -> Self {
        self.from = Some(distance);
        self
    }

    /// Ends it at a distance along its road.
    pub fn to(mut self, distance: f64) -> Self {
        self.to = Some(distance);
        self
    }

    /// The same leg with its road named another way.
    pub fn on<Other>(&self, road: Other) -> Leg<Other> {
        Leg { road, lane: self.lane, backwards: self.backwards, from: self.from, to: self.to }
    }
}

/// An unbroken way along the lanes of one or more roads, joined by curves through their junctions.
///
/// It is addressed by the length travelled in three dimensions, in its own lanes: equal steps are
/// equal lengths, uphill and round the outside of bends.
#[derive(Clone, Debug)]
pub struct Route {
    parts: Vec<Part>,
    marks: Vec<Mark>,
    closed: bool,
}

#[derive(Clone, Debug)]
enum Part {
    /// Between two distances, which on a loop may lie past its ends.
    Along { leg: Leg<Arc<BuiltRoad>>, from: f64, to: f64 },
    Turn {
        curve: PhQuintic,
        ends: Box<[RoadPose; 2]>,
        paving: Arc<Paving>,
        /// How far each end lies above the paving's triangles.
        lifts: [f64; 2],
    },
}

/// The length travelled at a share of the way through a part.
#[derive(Clone, Copy, Debug)]
struct Mark {
    traveled: f64,
    part: usize,
    share: f64,
}

impl Route {
    /// Starts at the first leg's beginning, turns at the first junction ahead that leads into the next
    /// leg, and stops at the last leg's end. One leg round a closed road is a loop.
    pub fn new(legs: &[Leg<Arc<BuiltRoad>>]) -> Result<Self> {
        check::at_least("legs in a route", legs.len(), 1)?;
        let mut parts = Vec::new();
        let mut turn: Option<(RoadPose, Arc<Paving>)> = None;
        for super::turning::Run { leg, from, to, paving } in super::turning::runs(legs)? {
            if let Some((start, paving)) = turn.take() {
                parts.push(Part::turn([start, leg.pose_at(from)], paving)?);
            }
            turn = paving.map(|paving| (leg.pose_at(to), paving));
            parts.push(Part::Along { leg: leg.clone(), from, to });
        }
        let closed = matches!(legs, [only] if only.road.plan().is_closed() && only.to.is_none());
        Ok(Self { marks: measure(&parts), parts, closed })
    }

    /// Its length in three dimensions.
    pub fn length(&self) -> f64 {
        self.marks[self.marks.len() - 1].traveled
    }

    /// Whether its end is its start.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The place after this length of travel, facing the way of travel. Past an end, it wraps round a
    /// loop and otherwise stops. The pose's `distance` is along whichever road it is on.
    pub fn pose_at(&self, traveled: f64) -> RoadPose {
        let traveled = if self.closed && traveled.is_finite() {
            traveled.rem_euclid(self.length())
        } else {
            traveled.max(0.0).min(self.length())
        };
        let after = self.marks[1..self.marks.len() - 1].partition_point(|mark| mark.traveled <= traveled) + 1;
        let (from, to) = (self.marks[after - 1], self.marks[after]);
        let (part, first) = (&self.parts[to.part], if from.part == to.part { from.share } else { 0.0 });
        let rate = (to.share - first) / (to.traveled - from.traveled).max(f64::MIN_POSITIVE);
        let corrected = |share: f64| {
            (share + (traveled - from.traveled - part.length_between(first, share)) * rate).clamp(first, to.share)
        };
        part.pose_at(corrected(corrected(corrected((first + (traveled - from.traveled) * rate).min(to.share)))))
    }

    /// Places `spacing` apart along it, from its start.
    pub fn spaced(&self, spacing: f64) -> Result<impl Iterator<Item = RoadPose>> {
        check::positive("the spacing", spacing)?;
        // On a loop, one at the very end would stand on the first.
        let gaps = (self.length() / spacing + if self.closed { -1e-6 } else { 1e-6 }) as usize;
        check::at_most("evenly spaced places", gaps, limits::PATH_POINTS)?;
        Ok((0..=gaps).map(move |index| self.pose_at(index as f64 * spacing)))
    }
}

impl BuiltRoad {
    /// Places `spacing` apart along a line, in three dimensions. Beside the road, those in a junction
    /// are left out, as are those past the shoulder on a bridge or in a tunnel.
    pub fn props(self: &Arc<Self>, spacing: f64, lane: impl Into<Lane>) -> Result<Vec<RoadPose>> {
        let route = Route::new(&[Leg::new(self.clone(), lane)])?;
        Ok(route.spaced(spacing)?.filter(|pose| self.has_room_for_prop(pose)).collect())
    }

    pub(super) fn has_room_for_prop(&self, pose: &RoadPose) -> bool {
        let offset = (pose.position - self.pose_at(pose.distance, Lane::Center).position).dot(pose.right);
        let beyond = (offset - pose.widths.right).max(-offset - pose.widths.left);
        let is_on_a_ledge = self.span_at(pose.distance) != Span::Ground && beyond > self.description().shoulder_width();
        beyond < -1e-9 || !(is_on_a_ledge || self.junction_at(pose.distance).is_some())
    }
}

impl Leg<Arc<BuiltRoad>> {
    pub(super) fn sign(&self) -> f64 {
        if self.backwards { -1.0 } else { 1.0 }
    }

    fn pose_at(&self, distance: f64) -> RoadPose {
        let (pose, sign) = (self.road.pose_at(distance, self.lane), self.sign());
        let widths = if self.backwards {
            super::Widths { left: pose.widths.right, right: pose.widths.left }
        } else {
            pose.widths
        };
        RoadPose {
            forward: sign * pose.forward,
            right: sign * pose.right,
            curvature: sign * pose.curvature,
            grade: sign * pose.grade,
            bank: sign * pose.bank,
            widths,
            ..pose
        }
    }
}

impl Part {
    fn turn(ends: [RoadPose; 2], paving: Arc<Paving>) -> Result<Self> {
        /// With this speed at its ends, in chords, a quintic is close to a circle through a right angle.
        const PACE: f64 = 1.15;
        let [start, end] = ends.map(|pose| pose.position.truncate());
        let [leaving, arriving] = ends.map(|pose| pose.forward.truncate().normalize() * PACE * start.distance(end));
        let lifts =
            ends.map(|pose| paving.surface_near(pose.position).map_or(0.0, |(point, _)| pose.position.z - point.z));
        Ok(Self::Turn {
            curve: PhQuintic::hermite(start, leaving, end, arriving)?,
            ends: Box::new(ends),
            paving,
            lifts,
        })
    }

    fn pose_at(&self, share: f64) -> RoadPose {
        match self {
            Self::Along { leg, from, to } => leg.pose_at(from + (to - from) * share),
            Self::Turn { curve, ends, paving, lifts } => {
                let t = curve.parameter_at(share * curve.length());
                let [start, end] = **ends;
                let tangent = curve.tangent(t);
                let between = start.position.lerp(end.position, share).z;
                let (height, up) = match paving.surface_near(curve.point(t).extend(between)) {
                    Some((point, up)) => (point.z + lerp(lifts[0], lifts[1], share), up),
                    None => (between, start.up.lerp(end.up, share).normalize()),
                };
                let [forward, right] =
                    [tangent, -tangent.perp()].map(|direction| direction.extend(-up.truncate().dot(direction) / up.z));
                let (position, grade, right) = (curve.point(t).extend(height), forward.z, right.normalize());
                RoadPose {
                    position,
                    forward: forward.normalize(),
                    right,
                    up,
                    curvature: curve.curvature(t),
                    grade,
                    bank: libm::asin(right.z),
                    ..start
                }
            }
        }
    }

    /// By one chord and by two, with Richardson's correction.
    fn length_between(&self, from: f64, to: f64) -> f64 {
        let [start, middle, end] = [from, from.midpoint(to), to].map(|share| self.pose_at(share).position);
        (4.0 * (start.distance(middle) + middle.distance(end)) - start.distance(end)) / 3.0
    }
}

fn measure(parts: &[Part]) -> Vec<Mark> {
    let mut marks = vec![Mark { traveled: 0.0, part: 0, share: 0.0 }];
    for (index, part) in parts.iter().enumerate() {
        let steps = match part {
            Part::Along { leg, from, to } => {
                ((to - from).abs() / (STEP * leg.road.description().width)).ceil().max(1.0)
            }
            Part::Turn { .. } => 16.0,
        };
        for step in 1..=steps as usize {
            let [before, share] = [step - 1, step].map(|step| step as f64 / steps);
            marks.push(Mark {
                traveled: marks[marks.len() - 1].traveled + part.length_between(before, share),
                part: index,
                share,
            });
        }
    }
    marks
}
