//! The cross-sections that a road's meshes and earthworks are strung on.

use glam::{DVec2, DVec3};

use super::alignment::Alignment;
use super::{Road, RoadPose, Widths};
use crate::curve::{CurvePoint, PhQuintic, PhSpline};
use crate::{Result, check, limits};

/// An edge may stray from its true curve by this share of the road's width.
const TOLERANCE: f64 = 0.002;
/// The most that the road turns between two sections, in radians.
const LARGEST_TURN: f64 = 0.06;
const MAX_DEPTH: u32 = 16;
/// A knot within this fraction of the road's width of a junction's mouth gets no section of its own.
const SLIVER: f64 = 0.02;

/// A side of the road.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn of(self, widths: Widths) -> f64 {
        match self {
            Self::Left => widths.left,
            Self::Right => widths.right,
        }
    }

    pub fn sign(self) -> f64 {
        match self {
            Self::Left => -1.0,
            Self::Right => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Section {
    pub pose: RoadPose,
    /// The unit direction of travel in plan.
    pub heading: DVec2,
    /// How far its verges can reach beyond the left and right edge before they meet other pavement.
    pub room: [f64; 2],
}

impl Section {
    pub fn new(alignment: &Alignment, point: CurvePoint) -> Self {
        Self { pose: alignment.pose(point), heading: point.tangent, room: [f64::INFINITY; 2] }
    }

    pub fn center(&self) -> DVec2 {
        self.pose.position.truncate()
    }

    pub fn width(&self, side: Side) -> f64 {
        side.of(self.pose.widths)
    }

    /// The offset, positive to the right, that lies `beyond` an edge, or as far as there is room.
    pub fn offset(&self, side: Side, beyond: f64) -> f64 {
        side.sign() * (self.width(side) + beyond.min(self.room[side as usize]))
    }

    pub fn edge(&self, side: Side) -> DVec3 {
        self.point(self.offset(side, 0.0))
    }

    pub fn point(&self, offset: f64) -> DVec3 {
        self.pose.position + self.pose.right * offset
    }
}

/// Refuses a road that turns so often that its sections would not fit a mesh.
pub(super) fn check_count(plan: &PhSpline, knots: usize) -> Result<()> {
    let turning =
        |curve: &PhQuintic| [0.0, 1.0].map(|end| curve.tangent(end).distance(curve.tangent(0.5))).iter().sum::<f64>();
    let turned = plan.segments().iter().map(turning).sum::<f64>() + std::f64::consts::PI * plan.corners().len() as f64;
    check::at_most(
        "cross-sections of a road",
        knots + (2.0 * turned / LARGEST_TURN) as usize,
        limits::MESH_TRIANGLES / 4,
    )
}

/// From the start to the end, which on a closed road is the start again. There is one at each of `mouths`.
pub(super) fn sections(road: &Road, alignment: &Alignment, mouths: &[f64]) -> Vec<Section> {
    let at = |distance| Section::new(alignment, alignment.plan().at(distance));
    let marks = marks(alignment, mouths, SLIVER * road.width);
    let mut sections = vec![Section::new(alignment, marks[0].leaving)];
    for pair in marks.windows(2) {
        let from = Section::new(alignment, pair[0].leaving);
        halve(&from, &Section::new(alignment, pair[1].arriving), &at, road.width, 0, &mut sections);
        fan(alignment, &pair[1], &mut sections);
    }
    if alignment.plan().is_closed() {
        let last = sections.len() - 1;
        let pose = RoadPose { distance: alignment.plan().length(), ..sections[0].pose };
        sections[last] = Section { pose, ..sections[0] };
    }
    sections
}

/// A place that must have a section. Its two halves differ at a corner.
struct Mark {
    arriving: CurvePoint,
    leaving: CurvePoint,
}

fn marks(alignment: &Alignment, mouths: &[f64], sliver: f64) -> Vec<Mark> {
    let plan = alignment.plan();
    let corners = plan.corners();
    let at_corner =
        |distance: &f64| corners.binary_search_by(|[arriving, _]| arriving.distance.total_cmp(distance)).is_ok();
    let is_inner = |distance: &&f64| **distance > 0.0 && **distance < plan.length();
    let knots = alignment
        .layout
        .knots
        .iter()
        .filter(|knot| !is_inner(knot) || mouths.iter().all(|mouth| (mouth - *knot).abs() > sliver));
    let smooth = knots
        .chain(mouths.iter().filter(is_inner))
        .filter(|distance| !at_corner(distance))
        .map(|distance| [plan.at(*distance); 2]);
    let mut marks: Vec<Mark> =
        smooth.chain(corners.iter().copied()).map(|[arriving, leaving]| Mark { arriving, leaving }).collect();
    marks.sort_by(|a, b| a.arriving.distance.total_cmp(&b.arriving.distance));
    marks
}

/// Adds the sections after `from`, up to and including `to`.
fn halve(
    from: &Section,
    to: &Section,
    at: &impl Fn(f64) -> Section,
    width: f64,
    depth: u32,
    sections: &mut Vec<Section>,
) {
    let middle = at((from.pose.distance + to.pose.distance) / 2.0);
    let stray = |side: Side| {
        let [from, middle, to] = [from, &middle, to].map(|section| section.point(section.offset(side, 0.0)));
        (middle - from).cross(to - from).length() > TOLERANCE * width * from.distance(to)
    };
    let turns = [from, to].iter().any(|end| end.heading.distance(middle.heading) > LARGEST_TURN / 2.0);
    // A twisted quad creases along its diagonal, by a quarter of the twist.
    let twists = (to.pose.bank - from.pose.bank).abs() > 8.0 * TOLERANCE;
    if depth < MAX_DEPTH && (turns || twists || (depth < 4 && Side::BOTH.into_iter().any(stray))) {
        halve(from, &middle, at, width, depth + 1, sections);
        halve(&middle, to, at, width, depth + 1, sections);
    } else {
        sections.push(*to);
    }
}

/// Adds the sections that swing round a corner.
fn fan(alignment: &Alignment, mark: &Mark, sections: &mut Vec<Section>) {
    let (from, to) = (mark.arriving.tangent, mark.leaving.tangent);
    let turn = libm::atan2(from.perp_dot(to), from.dot(to));
    let steps = if from == to { 0 } else { (turn.abs() / LARGEST_TURN).ceil() as usize };
    for step in 1..=steps {
        let (sine, cosine) = libm::sincos(turn * step as f64 / steps as f64);
        let mut point = mark.arriving;
        point.tangent = from * cosine + from.perp() * sine;
        sections.push(Section::new(alignment, point));
    }
}
