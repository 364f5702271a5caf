//! A road at its final heights, and the room that such roads leave beside each other.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::alignment::{Alignment, Layout};
use super::grading::{Demands, Grader};
use super::keys::Key;
use super::strip::Foot;
use super::{Draft, Road, Span, spans};

#[derive(Debug)]
pub(super) struct Graded {
    pub draft: Arc<Draft>,
    pub demands: Demands,
    pub alignment: Alignment,
    /// One for each interval between the profile's knots, as it would choose them with no other road near.
    pub own_spans: Vec<Span>,
}

impl Graded {
    pub fn new(draft: Arc<Draft>, demands: Demands) -> Self {
        let Draft { road, layout, land, .. } = &*draft;
        let profile = match demands == Demands::default() {
            true => draft.profile.clone(),
            false => Grader::new(road, layout, land).among_others(&demands),
        };
        let banks: Vec<Key> = demands.aims.iter().map(|aim| Key { distance: aim.distance, value: aim.bank }).collect();
        Self {
            own_spans: spans::choose(road, layout, &profile, land, &[]),
            alignment: Alignment::new(layout.clone(), profile, &banks, road.width),
            demands,
            draft,
        }
    }

    pub fn road(&self) -> &Road {
        &self.draft.road
    }

    pub fn layout(&self) -> &Layout {
        &self.draft.layout
    }

    pub fn own_span_at(&self, distance: f64) -> Span {
        self.own_spans[self.layout().interval_at(distance)]
    }

    /// Of the centre line.
    pub fn height_at(&self, distance: f64) -> f64 {
        self.alignment.profile.at(self.layout().plan.wrap(distance)).height
    }
}

/// The roads round a place.
pub(super) struct Neighbors<'a>(pub Vec<&'a Graded>);

impl<'a> Neighbors<'a> {
    /// Pavement that is within this fraction of its headroom above or below a place is in the way there.
    const SAME_LEVEL: f64 = 0.65;
    /// A verge may take up this much more than half of the gap between two pavements, since curved edges are known
    /// only roughly.
    const ALLOWANCE: f64 = 0.25;
    const HALVINGS: usize = 5;

    /// The places at which any of them comes within `reach` of a point in plan.
    pub fn feet(&self, point: DVec2, reach: f64) -> impl Iterator<Item = (&'a Graded, Foot)> {
        self.0.iter().flat_map(move |road| road.draft.strip.feet(point, reach).map(move |foot| (*road, foot)))
    }

    /// The same, on the point's own level.
    pub fn feet_on_level(&self, point: DVec3, reach: f64) -> impl Iterator<Item = (&'a Graded, Foot)> {
        self.feet(point.truncate(), reach).filter(move |(road, foot)| {
            (road.height_at(foot.distance) - point.z).abs() < Self::SAME_LEVEL * road.road().room_overhead()
        })
    }

    /// How far a verge that would like to reach `wanted` from an edge can go before it is nearer to other pavement.
    /// `is_own` tells the pavement that the edge belongs to.
    pub fn room(&self, edge: DVec3, outward: DVec2, wanted: f64, is_own: impl Fn(&Graded, &Foot) -> bool) -> f64 {
        let is_free = |distance: f64| {
            let point = edge + outward.extend(0.0) * distance;
            self.feet_on_level(point, (1.0 - Self::ALLOWANCE) * distance).all(|(road, foot)| is_own(road, &foot))
        };
        if is_free(wanted) {
            return f64::INFINITY;
        }
        let mut free = 0.0;
        let mut step = wanted / 2.0;
        for _ in 0..Self::HALVINGS {
            if is_free(free + step) {
                free += step;
            }
            step /= 2.0;
        }
        free
    }
}
