use std::sync::Arc;

use glam::DVec3;

use super::footing::Footing;
use super::lanes::Link;
use super::paving::Paving;
use super::ribbon::{Ribbon, Run};
use super::{Drafter, Junction, Lane, Network, Road, RoadPose, Span, SpanStretch, Update};
use crate::curve::PhSpline;
use crate::terrain::{BuiltTerrain, Heights};
use crate::{Bounds, Monitor, Result, limits};

/// A road laid over its land, addressed by distance along it in plan.
///
/// A distance past an end wraps round a closed road and stops at the end of an open one.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let road = Road::through([[0.0, 0.0], [100.0, 0.0]]).build(None)?;
/// let in_right_lane = road.pose_at(40.0, 1).position;
/// assert!(in_right_lane.abs_diff_eq([40.0, -2.0, 0.0].into(), 1e-9));
/// assert_eq!(road.locate(in_right_lane).and_then(|place| place.lane), Some(1));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BuiltRoad {
    /// Its place among the roads that it was built with.
    pub(super) number: usize,
    pub(super) ribbon: Arc<Ribbon>,
    /// One for each of the ribbon's covers.
    pub(super) passages: Vec<Passage>,
    /// In order of distance.
    pub(super) links: Vec<Link>,
    pub(super) footing: Arc<Footing>,
    /// The furthest that any of its surface lies from its centre line.
    reach: f64,
}

/// A road's way through a paving.
#[derive(Clone, Debug)]
pub(super) struct Passage {
    pub paving: Arc<Paving>,
    /// `None` if the paving is only a tight bend.
    pub junction: Option<Arc<Junction>>,
    /// The road's place among the paving's. The first has all of it among its meshes, but for the others' lane lines.
    pub member: usize,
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
    /// In a junction's corners it is the nearest lane.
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
        let road = super::with_ways(&[self], terrain, None, &Monitor::default())?.remove(0);
        let drafts = Drafter::new(&[&road], terrain, None).drafts().into_iter().collect::<Result<_>>()?;
        let update = Update::new(drafts, terrain, &Network::default(), &Monitor::default())?;
        let network = match terrain {
            Some(terrain) => update.finish(Some(&|places| terrain.soundings(places)), None),
            None => update.finish(None, None),
        };
        Ok(BuiltRoad::clone(&network.roads()[0]))
    }
}

impl BuiltRoad {
    pub(super) fn new(
        number: usize,
        ribbon: Arc<Ribbon>,
        passages: Vec<Passage>,
        links: Vec<Link>,
        footing: Arc<Footing>,
    ) -> Self {
        let stations = &ribbon.graded.draft.strip.stations;
        let reach = stations.iter().map(|station| station.widest_reach()).fold(0.0, f64::max);
        Self { number, ribbon, passages, links, footing, reach }
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        let is_same_passage = |(a, b): (&Passage, &Passage)| {
            Arc::ptr_eq(&a.paving, &b.paving)
                && a.junction.as_ref().map(Arc::as_ptr) == b.junction.as_ref().map(Arc::as_ptr)
        };
        self.number == other.number
            && Arc::ptr_eq(&self.ribbon, &other.ribbon)
            && self.passages.iter().zip(&other.passages).all(is_same_passage)
            && self.links == other.links
            && self.footing == other.footing
    }

    /// What carries it at a distance.
    pub fn span_at(&self, distance: f64) -> Span {
        self.ribbon.span_at(distance)
    }

    /// Its stretches on the ground, on bridges and in tunnels, from its start to its end.
    pub fn spans(&self) -> Vec<SpanStretch> {
        let stretch = |Run { kind, sections, .. }: Run<Span>| SpanStretch {
            span: kind,
            from: sections[0].pose.distance,
            to: sections[sections.len() - 1].pose.distance,
        };
        self.ribbon.runs(|pair| Some(self.ribbon.span_between(pair))).into_iter().map(stretch).collect()
    }

    /// The junctions that it enters.
    pub fn junctions(&self) -> impl Iterator<Item = &Arc<Junction>> {
        self.passages.iter().filter_map(|passage| passage.junction.as_ref())
    }

    /// The junction whose surface replaces its own at a distance.
    pub fn junction_at(&self, distance: f64) -> Option<&Arc<Junction>> {
        self.passage_at(distance)?.junction.as_ref()
    }

    pub(super) fn passage_at(&self, distance: f64) -> Option<&Passage> {
        self.passages.get(self.ribbon.cover_at(distance)?)
    }

    fn profile(&self) -> &super::profile::Profile {
        &self.ribbon.graded.alignment.profile
    }

    /// What it was built from.
    pub fn description(&self) -> &Road {
        self.ribbon.road()
    }

    /// The centre line seen from above.
    pub fn plan(&self) -> &PhSpline {
        self.ribbon.plan()
    }

    /// The centre line's length seen from above, in closed form.
    pub fn plan_length(&self) -> f64 {
        self.plan().length()
    }

    /// The centre line's length over its climbs and falls.
    pub fn length_3d(&self) -> f64 {
        self.profile().length_3d()
    }

    /// The length over climbs and falls up to a distance in plan.
    pub fn distance_3d(&self, plan_distance: f64) -> f64 {
        self.profile().distance_3d(self.plan().wrap(plan_distance))
    }

    /// The distance in plan at which this length over climbs and falls is reached.
    pub fn plan_distance(&self, distance_3d: f64) -> f64 {
        let length = self.length_3d();
        let lapped = self.plan().is_closed() && distance_3d.is_finite();
        let distance_3d = if lapped { distance_3d.rem_euclid(length) } else { distance_3d.max(0.0).min(length) };
        self.profile().plan_distance(distance_3d).clamp(0.0, self.plan_length())
    }

    /// The place at a distance along the road in plan, in a lane: its number, or any [`Lane`].
    pub fn pose_at(&self, distance: f64, lane: impl Into<Lane>) -> RoadPose {
        let pose = self.ribbon.section_at(distance).pose;
        let lanes = self.description().lanes;
        let offset = match lane.into() {
            Lane::Center => 0.0,
            Lane::Number(number) => {
                pose.widths.total() * (number.min(lanes - 1) as f64 + 0.5) / lanes as f64 - pose.widths.left
            }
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
        self.locate_within(point, f64::INFINITY)
    }

    /// The same for a finite point, but it may be `None` if the road's surface is further off than `reach`.
    pub(super) fn locate_within(&self, point: DVec3, reach: f64) -> Option<RoadPlace> {
        let width = self.description().width;
        let (chord, away) = self.ribbon.nearest_chord(point)?;
        // The corners of its junctions lie less than half a width beyond its edges.
        if away > reach + self.reach + width / 2.0 {
            return None;
        }
        let pose = self.pose_at(self.abreast_of(point, chord), Lane::Center);
        let across = pose.right.truncate();
        let to_point = (point - pose.position).truncate();
        let offset = to_point.dot(across) / across.length_squared();
        let is_past_an_end = !self.plan().is_closed()
            && across.perp_dot(to_point).abs() > 1e-6 * width
            && (pose.distance == 0.0 || pose.distance == self.plan_length());
        let fraction = (offset + pose.widths.left) / pose.widths.total();
        let lanes = self.description().lanes;
        let mut place = RoadPlace {
            distance: pose.distance,
            offset,
            height: point.z - pose.position.z - pose.right.z * offset,
            lane: Some(((fraction * lanes as f64) as usize).min(lanes - 1)),
            nearest: pose.position + pose.right * offset.clamp(-pose.widths.left, pose.widths.right),
        };
        if is_past_an_end || !(0.0..=1.0).contains(&fraction) {
            let is_close = point.truncate().distance(place.nearest.truncate()) < width;
            let paving = self.passage_at(pose.distance).filter(|_| is_close).map(|passage| &passage.paving);
            match paving.and_then(|paving| paving.surface_near(point.with_z(place.nearest.z))) {
                Some((surface, _)) => (place.nearest, place.height) = (surface, point.z - surface.z),
                None => place.lane = None,
            }
        }
        Some(place)
    }

    /// The distance, near a chord, whose cross-section passes over or under the point.
    fn abreast_of(&self, point: DVec3, chord: usize) -> f64 {
        let width = self.description().width;
        let ahead = |distance: f64| {
            let place = self.plan().at(distance);
            place.tangent.dot(point.truncate() - place.position)
        };
        let [mut low, mut high] = [chord, chord + 1].map(|section| self.ribbon.sections[section].pose.distance);
        let mut stride = width / 4.0;
        for _ in 0..32 {
            if ahead(low) < 0.0 {
                if low <= 0.0 && !self.plan().is_closed() {
                    return 0.0;
                }
                (low, high) = (low - stride, low);
            } else if ahead(high) > 0.0 {
                if high >= self.plan_length() && !self.plan().is_closed() {
                    return self.plan_length();
                }
                (low, high) = (high, high + stride);
            } else {
                break;
            }
            stride *= 1.5;
        }
        // Newton's method, with a halving for any step that leaves the bracket.
        let mut distance = low.midpoint(high);
        for _ in 0..48 {
            let place = self.plan().at(distance);
            let to_point = point.truncate() - place.position;
            let ahead = place.tangent.dot(to_point);
            *(if ahead > 0.0 { &mut low } else { &mut high }) = distance;
            let step = ahead / (1.0 - place.curvature * place.tangent.perp_dot(to_point));
            if step.abs() < 1e-11 * width {
                break;
            }
            distance = if (low..=high).contains(&(distance + step)) { distance + step } else { low.midpoint(high) };
        }
        self.plan().wrap(distance)
    }

    /// Fills the caches behind queries, so that the first query is as quick as the rest.
    #[cfg(feature = "bevy")]
    pub(crate) fn prepare_queries(&self) {
        self.ribbon.chords();
    }

    /// Its place among the roads that it was built with.
    #[cfg(feature = "bevy")]
    pub(crate) fn number(&self) -> usize {
        self.number
    }

    /// The part of the map that holds all its meshes.
    pub(crate) fn mesh_bounds(&self) -> Bounds {
        let own = self.ribbon.graded.draft.surroundings();
        self.own_pavings().map(Paving::surroundings).fold(own, Bounds::union)
    }

    /// Those that it is the main road of.
    pub(super) fn own_pavings(&self) -> impl Iterator<Item = &Paving> {
        self.passages.iter().filter(|passage| passage.member == 0).map(|passage| &*passage.paving)
    }
}
