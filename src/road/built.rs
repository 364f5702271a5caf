use std::sync::OnceLock;

use glam::DVec3;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::alignment::Alignment;
use super::sections::{Section, Side, sections};
use super::{Lane, Road, RoadPose};
use crate::curve::PhSpline;
use crate::terrain::{BuiltTerrain, Heightfield};
use crate::{Result, limits};

/// The centre line from one section to the next.
type Chord = GeomWithData<Line<[f64; 3]>, usize>;

/// A road laid over its land, addressed by distance along it in plan.
///
/// A distance past an end wraps round a closed road and stops at the end of an open one.
#[derive(Clone, Debug)]
pub struct BuiltRoad {
    description: Road,
    pub(super) alignment: Alignment,
    pub(super) sections: Vec<Section>,
    chords: OnceLock<RTree<Chord>>,
}

/// Where a point lies relative to a road.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoadPlace {
    /// The distance along the road, in plan.
    pub distance: f64,
    /// How far right of the centre line, along the surface.
    pub offset: f64,
    /// How far above the surface, or above where the surface would reach.
    pub height: f64,
    /// The lane that it is over or under, counted from 0 on the left. `None` off the road.
    pub lane: Option<usize>,
    /// The nearest point of the surface.
    pub nearest: DVec3,
}

impl RoadPlace {
    /// Whether it is between the road's edges and ends.
    pub fn is_on_road(&self) -> bool {
        self.lane.is_some()
    }
}

impl Road {
    /// Lays the road over a terrain, or over level ground. This reshapes no ground: a
    /// [`Level`](crate::level::Level) does that, for all its roads together.
    pub fn build(&self, terrain: Option<&BuiltTerrain>) -> Result<BuiltRoad> {
        let alignment = Alignment::new(self, terrain)?;
        let sections = sections(self, &alignment)?;
        Ok(BuiltRoad { description: self.clone(), alignment, sections, chords: OnceLock::new() })
    }
}

impl BuiltRoad {
    /// What it was built from.
    pub fn description(&self) -> &Road {
        &self.description
    }

    /// The centre line seen from above.
    pub fn plan(&self) -> &PhSpline {
        &self.alignment.plan
    }

    /// The centre line's length seen from above, in closed form.
    pub fn plan_length(&self) -> f64 {
        self.plan().length()
    }

    /// The centre line's length over its climbs and falls.
    pub fn length_3d(&self) -> f64 {
        self.alignment.profile.length_3d()
    }

    /// The length over climbs and falls up to a distance in plan.
    pub fn distance_3d(&self, plan_distance: f64) -> f64 {
        self.alignment.profile.distance_3d(self.plan().wrap(plan_distance))
    }

    /// The distance in plan at which this length over climbs and falls is reached.
    pub fn plan_distance(&self, distance_3d: f64) -> f64 {
        let length = self.length_3d();
        let lapped = self.plan().is_closed() && distance_3d.is_finite();
        let distance_3d = if lapped { distance_3d.rem_euclid(length) } else { distance_3d.max(0.0).min(length) };
        self.alignment.profile.plan_distance(distance_3d).clamp(0.0, self.plan_length())
    }

    /// The place at a distance along the road in plan, in a lane: its number, or any [`Lane`].
    pub fn pose_at(&self, distance: f64, lane: impl Into<Lane>) -> RoadPose {
        let pose = self.alignment.pose(self.plan().at(distance));
        let lanes = self.description.lanes;
        let offset = match lane.into() {
            Lane::Center => 0.0,
            Lane::Number(number) => pose.widths.total() * (number.min(lanes - 1) as f64 + 0.5) / lanes as f64 - pose.widths.left,
            Lane::Offset(offset) => offset,
            Lane::LeftEdge(beyond) => -pose.widths.left - beyond,
            Lane::RightEdge(beyond) => pose.widths.right + beyond,
        };
        let offset = if offset.abs() <= limits::MAGNITUDE { offset } else { 0.0 };
        RoadPose { position: pose.position + pose.right * offset, ..pose }
    }

    /// Where a point on the map lies relative to the nearest stretch of the road. Heights count,
    /// so at an overpass it is the nearer deck. `None` if the point is not finite.
    pub fn locate(&self, point: DVec3) -> Option<RoadPlace> {
        if !point.abs().cmple(DVec3::splat(limits::MAGNITUDE)).all() {
            return None;
        }
        let chord = self.chords().nearest_neighbor(&point.into())?.data;
        let pose = self.pose_at(self.abreast_of(point, chord), Lane::Center);
        let (across, to_point) = (pose.right.truncate(), (point - pose.position).truncate());
        let offset = to_point.dot(across) / across.length_squared();
        let past_an_end = !self.plan().is_closed() && across.perp_dot(to_point).abs() > 1e-6 * self.description.width && (pose.distance == 0.0 || pose.distance == self.plan_length());
        let share = (offset + pose.widths.left) / pose.widths.total();
        let lanes = self.description.lanes;
        Some(RoadPlace {
            distance: pose.distance,
            offset,
            height: point.z - pose.position.z - pose.right.z * offset,
            lane: (!past_an_end && (0.0..=1.0).contains(&share)).then(|| ((share * lanes as f64) as usize).min(lanes - 1)),
            nearest: pose.position + pose.right * offset.clamp(-pose.widths.left, pose.widths.right),
        })
    }

    /// The distance, near a chord, whose cross-section passes over or under the point.
    fn abreast_of(&self, point: DVec3, chord: usize) -> f64 {
        let ahead = |distance: f64| {
            let place = self.plan().at(distance);
            place.tangent.dot(point.truncate() - place.position)
        };
        let [mut low, mut high] = [chord, chord + 1].map(|section| self.sections[section].pose.distance);
        let mut stride = self.description.width / 4.0;
        for _ in 0..32 {
            match (ahead(low) < 0.0, ahead(high) > 0.0) {
                (true, _) => (low, high) = (low - stride, low),
                (_, true) => (low, high) = (high, high + stride),
                _ => break,
            }
            stride *= 1.5;
        }
        for _ in 0..40 {
            let middle = (low + high) / 2.0;
            *(if ahead(middle) > 0.0 { &mut low } else { &mut high }) = middle;
        }
        self.plan().wrap((low + high) / 2.0)
    }

    fn chords(&self) -> &RTree<Chord> {
        self.chords.get_or_init(|| {
            let chord = |(index, pair): (usize, &[Section])| {
                let [from, to] = [0, 1].map(|end| pair[end].pose.position.to_array());
                (from != to).then(|| Chord::new(Line::new(from, to), index))
            };
            RTree::bulk_load(self.sections.windows(2).enumerate().filter_map(chord).collect())
        })
    }

    /// Fills the caches behind queries, so that the first query is as quick as the rest.
    #[cfg(feature = "bevy")]
    pub(crate) fn prepare_queries(&self) {
        self.chords();
    }

    /// Lets the shoulders down to the finished ground.
    pub(crate) fn settle_on(&mut self, ground: &Heightfield) {
        let shoulder = self.description.shoulder_width();
        for section in &mut self.sections {
            section.drop = Side::BOTH.map(|side| {
                let edge = section.point(section.offset(side, shoulder));
                ground.height_at(edge.truncate()).map_or(0.0, |height| (edge.z - height).max(0.0))
            });
        }
    }
}
