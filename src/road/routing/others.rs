//! The roads that are there already: to cross squarely, to keep away from otherwise, and to branch off.

use std::sync::Arc;

use glam::DVec2;

use super::rules::Rules;
use super::search::Terminal;
use super::segment::Segment;
use crate::Bounds;
use crate::curve::CurvePoint;
use crate::road::{Attachment, Draft};
use crate::spatial::SpatialIndex;

/// A road that is more than this many widths over or under the ground is in nobody's way there.
const OUT_OF_THE_WAY: f64 = 2.0;
/// A branch leaves where its host is within this many widths of the ground.
const ON_THE_GROUND: f64 = 0.4;
/// It leaves no nearer than this many widths to an end of its host or to a third road.
const JUNCTION_ROOM: f64 = 4.0;
/// The host's radius there is at least this many widths.
const JUNCTION_RADIUS: f64 = 5.0;
/// A junction costs this many widths of road for each percent of its host's grade, so that it is put on the level.
const GRADE_PRICE: f64 = 0.5;

/// A short length of another road.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub segment: Segment,
    pub heights: [f64; 2],
    /// From its centre line to the outside of its shoulders.
    pub half_width: f64,
    /// How far above the ground it is; negative below.
    above: f64,
    road: usize,
    distance: f64,
}

impl Piece {
    pub fn height_near(&self, point: DVec2) -> f64 {
        crate::blend::lerp(self.heights[0], self.heights[1], self.segment.nearest_fraction(point))
    }
}

pub(super) struct Others<'a> {
    drafts: &'a [Arc<Draft>],
    pieces: Vec<Piece>,
    index: SpatialIndex,
}

impl<'a> Others<'a> {
    /// What some roads have within an area.
    pub fn new(drafts: &'a [Arc<Draft>], area: Bounds) -> Self {
        let mut pieces = Vec::new();
        for (road, draft) in drafts.iter().enumerate().filter(|(_, draft)| draft.is_near(area)) {
            for (interval, knots) in draft.layout.knots.windows(2).enumerate() {
                let [from, to] = [knots[0], knots[1]].map(|knot| draft.layout.plan.position_at(knot));
                let heights = [knots[0], knots[1]].map(|knot| draft.profile.at(knot).height);
                let above = draft.land.get(interval).map_or(0.0, |land| heights[0].midpoint(heights[1]) - land.dry);
                let widths = draft.layout.widths(knots[0]);
                let half_width = widths.left.max(widths.right) + draft.road.shoulder_width();
                let segment = Segment { from, to };
                if area.contains(from) && above.abs() < OUT_OF_THE_WAY * draft.road.width {
                    pieces.push(Piece { segment, heights, half_width, above, road, distance: knots[0] });
                }
            }
        }
        let boxes = pieces.iter().map(|piece| piece.segment.bounds().grown(piece.half_width));
        Self { drafts, index: SpatialIndex::new(boxes.enumerate()), pieces }
    }

    pub fn pieces_in(&self, area: Bounds) -> impl Iterator<Item = &Piece> {
        self.index.touching_in_order(area).into_iter().map(|piece| &self.pieces[piece])
    }

    /// The height of the road that a point is on.
    pub fn height_at(&self, point: DVec2) -> Option<f64> {
        let mut pieces = self.pieces_in(Bounds::of([point]));
        let piece = pieces.find(|piece| piece.segment.distance_to(point) < piece.half_width)?;
        Some(piece.height_near(point))
    }

    /// Where a branch could start: square off either side of a road, or straight on from a dead end.
    pub fn junctions(&self, rules: &Rules) -> Vec<Terminal> {
        let mut terminals = Vec::new();
        for piece in &self.pieces {
            let draft = &self.drafts[piece.road];
            let plan = &draft.layout.plan;
            let width = draft.road.width.max(rules.width);
            let room = JUNCTION_ROOM * width;
            let mut near = self.pieces_in(piece.segment.bounds().grown(room));
            let is_crowded = near.any(|other| other.road != piece.road);
            if is_crowded || piece.above.abs() > ON_THE_GROUND * width {
                continue;
            }
            let mut add = |distance: f64, heading: DVec2| {
                let elevation = draft.profile.at(distance);
                terminals.push(Terminal {
                    point: plan.position_at(distance).extend(elevation.height),
                    heading: Some(heading),
                    cost: GRADE_PRICE * width * 100.0 * elevation.grade.abs(),
                });
            };

            let along = plan.at(piece.distance);
            let is_inner = plan.is_closed() || (room..plan.length() - room).contains(&piece.distance);
            let around = [-room, -room / 2.0, 0.0, room / 2.0, room].map(|offset| plan.at(piece.distance + offset));
            if is_inner && around.iter().all(|point| point.curvature.abs() * JUNCTION_RADIUS * width < 1.0) {
                add(piece.distance, along.tangent.perp());
                add(piece.distance, -along.tangent.perp());
            }
            if !plan.is_closed() && piece.distance == 0.0 {
                add(0.0, -along.tangent);
            }
            if !plan.is_closed() && piece.segment.to == plan.position_at(plan.length()) {
                add(plan.length(), plan.at(plan.length()).tangent);
            }
        }
        terminals
    }
}

/// The nearest place to a point on any of some roads.
pub(super) fn nearest_on(drafts: &[Arc<Draft>], point: DVec2) -> Option<CurvePoint> {
    let mut nearest = None;
    let mut least = f64::INFINITY;
    for draft in drafts {
        if draft.surroundings().distance_to(&Bounds::of([point])) < least {
            let on_road = draft.layout.plan.nearest(point).point;
            if on_road.position.distance(point) < least {
                least = on_road.position.distance(point);
                nearest = Some(on_road);
            }
        }
    }
    nearest
}

/// Where an attached end goes. It stays at its own `point` if no road has the name.
pub(super) fn attached(drafts: &[Arc<Draft>], attachment: &Attachment, point: DVec2) -> DVec2 {
    let hosts = drafts.iter().filter(|draft| !attachment.road.is_empty() && draft.road.name == attachment.road);
    let places = hosts.map(|host| attachment.place_on(&host.layout.plan, point));
    places.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point))).unwrap_or(point)
}
