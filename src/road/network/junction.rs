//! A finished junction: its arms, its rim and its surface.

use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::super::sections::{Section, Side};
use super::super::{RoadPose, Widths};
use super::Draft;
use super::heights::Plane;
use super::outline::{Branch, Corner, Outline};
use crate::blend::lerp;
use crate::terrain::upward_normal;

/// The most that a rim turns between two of its points, in radians.
const LARGEST_TURN: f64 = 0.12;
const SWEEP_STEPS: u32 = 16;

/// A place where roads meet at one level. It has one surface, which replaces theirs.
#[derive(Clone, Debug)]
pub struct Junction {
    plane: Plane,
    arms: Vec<Arm>,
    /// The middle of each arm's mouth.
    mouths: Vec<DVec3>,
    /// From the left of each arm's mouth to the right of the next, as the sections of a road that
    /// has the junction to its left and nothing to its right.
    pub(in super::super) rims: Vec<Vec<Section>>,
}

/// A road as it leaves a [`Junction`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arm {
    /// The road, by its place in the level. In Bevy, `Roads::road_of` gives its entity.
    pub road: usize,
    /// The distance along it at which it leaves the junction's surface.
    pub distance: f64,
    /// Whether leaving by it is going against the road's direction.
    pub backwards: bool,
}

/// A road's way through a junction.
#[derive(Clone, Debug)]
pub(in super::super) struct Passage {
    pub junction: Arc<Junction>,
    /// On a loop it may run past either end.
    pub stretch: RangeInclusive<f64>,
    /// Whether the junction's meshes are among this road's.
    pub paves: bool,
}

impl Junction {
    pub(super) fn new(outline: &Outline, plane: Plane, drafts: &[Draft]) -> Self {
        let tracer = Tracer { drafts, plane };
        let arm = |branch: &Branch| Arm {
            road: branch.road,
            distance: drafts[branch.road].alignment.plan.wrap(branch.distance(branch.mouth)),
            backwards: branch.direction < 0.0,
        };
        let rim = |(index, corner): (usize, &Corner)| {
            let pair = [index, (index + 1) % outline.branches.len()].map(|branch| outline.branches[branch]);
            let [first, second] =
                pair.map(|branch| branch.direction * tracer.pose(&branch, branch.mouth).forward.truncate().normalize());
            sections_along(
                &tracer.rim(pair, *corner),
                [-first, second],
                plane,
                pair.map(|branch| drafts[branch.road].road.width).into_iter().fold(0.0, f64::max),
            )
        };
        Self {
            plane,
            arms: outline.branches.iter().map(arm).collect(),
            mouths: outline.branches.iter().map(|branch| tracer.pose(branch, branch.mouth).position).collect(),
            rims: outline.corners.iter().enumerate().map(rim).collect(),
        }
    }

    /// Its middle, on the map.
    pub fn position(&self) -> DVec3 {
        self.plane.through
    }

    /// The roads that leave it, anticlockwise. A road that passes through is two of them.
    pub fn arms(&self) -> &[Arm] {
        &self.arms
    }

    /// The edge of its surface, anticlockwise.
    pub fn outline(&self) -> Vec<DVec3> {
        self.outline_within(0.0)
    }

    /// The same with the rims moved inwards.
    pub(in super::super) fn outline_within(&self, inset: f64) -> Vec<DVec3> {
        let rims = self.rims.iter().map(|rim| rim.iter().map(|section| section.point(-inset)));
        self.mouths.iter().zip(rims).flat_map(|(mouth, rim)| [*mouth].into_iter().chain(rim)).collect()
    }

    /// The height of its surface at a map position, or `None` outside it.
    pub fn height_at(&self, position: DVec2) -> Option<f64> {
        let corners: Vec<DVec2> = self.outline().into_iter().map(|corner| corner.truncate() - position).collect();
        let crosses_to_the_east =
            |(a, b): &(&DVec2, &DVec2)| (a.y > 0.0) != (b.y > 0.0) && a.perp_dot(**b) * (b.y - a.y) > 0.0;
        (corners.iter().zip(corners.iter().cycle().skip(1)).filter(crosses_to_the_east).count() % 2 == 1)
            .then(|| self.plane.height_at(position))
    }

    /// The upward unit normal of its surface.
    pub fn normal(&self) -> DVec3 {
        upward_normal(self.plane.gradient)
    }
}

struct Tracer<'a> {
    drafts: &'a [Draft],
    plane: Plane,
}

impl Tracer<'_> {
    fn pose(&self, branch: &Branch, place: f64) -> RoadPose {
        let alignment = &self.drafts[branch.road].alignment;
        alignment.pose(alignment.plan.at(branch.distance(place)))
    }

    fn edge(&self, branch: &Branch, place: f64, hand: Side) -> DVec3 {
        let (pose, side) = (self.pose(branch, place), branch.side(hand));
        pose.position + pose.right * (side.sign() * side.of(pose.widths))
    }

    /// Both places included.
    fn edge_between(&self, branch: &Branch, [from, to]: [f64; 2], hand: Side) -> Vec<DVec3> {
        let steps = (4.0 * (to - from).abs() / self.drafts[branch.road].road.width).ceil().clamp(1.0, 64.0);
        (0..=steps as u32)
            .map(|step| {
                self.edge(
                    branch,
                    if f64::from(step) == steps { to } else { lerp(from, to, f64::from(step) / steps) },
                    hand,
                )
            })
            .collect()
    }

    /// Along each edge to a place on it, and between those by an arc.
    fn by_arc(&self, [first, second]: [Branch; 2], center: DVec2, places: [f64; 2]) -> Vec<DVec3> {
        let before = self.edge_between(&first, [first.mouth, places[0].min(first.mouth)], Side::Left);
        let after = self.edge_between(&second, [places[1].min(second.mouth), second.mouth], Side::Right);
        let between = arc(self.plane, center, before[before.len() - 1], after[0]);
        [before, between, after].concat()
    }

    fn rim(&self, [first, second]: [Branch; 2], corner: Corner) -> Vec<DVec3> {
        match corner {
            Corner::Rounded { center, places } => self.by_arc([first, second], center, places),
            Corner::Around => {
                let [one, other] = [first, second].map(|branch| self.pose(&branch, 0.0).position.truncate());
                self.by_arc([first, second], one.midpoint(other), [0.0; 2])
            }
            Corner::Through => {
                // Where the second branch is at the first's start, it takes over.
                let overlap = (first.distance(0.0) - second.distance(0.0)).abs().min(second.mouth);
                let after = self.edge_between(&second, [overlap, second.mouth], Side::Right);
                [&self.edge_between(&first, [first.mouth, 0.0], Side::Left), &after[1..]].concat()
            }
            Corner::Swept => {
                let (from, to) =
                    (self.edge(&first, first.mouth, Side::Left), self.edge(&second, second.mouth, Side::Right));
                let [back_from, back_to] =
                    [first, second].map(|branch| -branch.direction * self.pose(&branch, branch.mouth).forward);
                let handle = from.distance(to) / 3.0;
                let controls = [from, from + back_from * handle, to + back_to * handle, to];
                let at = |t: f64| {
                    [
                        (1.0 - t) * (1.0 - t) * (1.0 - t),
                        3.0 * t * (1.0 - t) * (1.0 - t),
                        3.0 * t * t * (1.0 - t),
                        t * t * t,
                    ]
                    .into_iter()
                    .zip(controls)
                    .map(|(weight, control)| weight * control)
                    .sum()
                };
                (0..=SWEEP_STEPS).map(|step| at(f64::from(step) / f64::from(SWEEP_STEPS))).collect()
            }
        }
    }
}

/// The points strictly between two on a circle.
fn arc(plane: Plane, center: DVec2, from: DVec3, to: DVec3) -> Vec<DVec3> {
    let [first, last] = [from, to].map(|end| end.truncate() - center);
    let turn = libm::atan2(first.perp_dot(last), first.dot(last));
    let steps = (turn.abs() / LARGEST_TURN).ceil();
    let at = |share: f64| {
        let (sine, cosine) = libm::sincos(turn * share);
        let position =
            center + (first * cosine + first.perp() * sine) * lerp(1.0, last.length() / first.length(), share);
        position.extend(
            plane.height_at(position)
                + lerp(from.z - plane.height_at(from.truncate()), to.z - plane.height_at(to.truncate()), share),
        )
    };
    (1..steps as u32).map(|step| at(f64::from(step) / steps)).collect()
}

/// The headings at the ends are those of the roads, so that the sections there lie along their mouths.
fn sections_along(rim: &[DVec3], end_headings: [DVec2; 2], plane: Plane, inward: f64) -> Vec<Section> {
    let mut rim = rim.to_vec();
    rim.dedup();
    let chord = |index: usize| (rim[index + 1] - rim[index]).truncate().normalize_or_zero();
    let mut distance = 0.0;
    let section = |index: usize| {
        let heading = if index == 0 || index == rim.len() - 1 {
            end_headings[index.min(1)]
        } else {
            (chord(index - 1) + chord(index)).normalize_or(DVec2::X)
        };
        let [forward, right] =
            [heading, -heading.perp()].map(|direction| direction.extend(plane.gradient.dot(direction)).normalize());
        distance += rim[index].distance(rim[index.saturating_sub(1)]);
        let (grade, widths) = (plane.gradient.dot(heading), Widths { left: inward / 2.0, right: 0.0 });
        Section::posed(
            RoadPose {
                distance,
                position: rim[index],
                forward,
                right,
                up: right.cross(forward).normalize(),
                curvature: 0.0,
                grade,
                bank: libm::asin(right.z),
                widths,
            },
            heading,
        )
    };
    (0..rim.len()).map(section).collect()
}
