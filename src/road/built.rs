use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::alignment::Alignment;
use super::network::Passage;
use super::sections::{Section, Side, sections};
use super::structures::Pier;
use super::{Draft, Junction, Lane, Road, RoadPose, Span, SpanStretch, join};
use crate::curve::PhSpline;
use crate::terrain::{BuiltTerrain, Heights};
use crate::{Bounds, Result, limits};

/// The centre line from one section to the next.
type Chord = GeomWithData<Line<[f64; 3]>, usize>;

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
    description: Road,
    pub(super) alignment: Alignment,
    /// One for each interval between the profile's knots.
    spans: Vec<Span>,
    pub(super) passages: Vec<Passage>,
    /// Those of the junctions that it paves.
    pub(super) rims: Vec<Vec<Section>>,
    pub(super) piers: Vec<Pier>,
    pub(super) sections: Vec<Section>,
    chords: OnceLock<RTree<Chord>>,
}

/// Sections in a row between which the road is all of a kind.
pub(super) struct Run<'a, Kind> {
    pub kind: Kind,
    pub sections: &'a [Section],
    /// Whether it ends at its first and at its last section, rather than going on round a loop.
    pub ends: [bool; 2],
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
        let mut roads = join(vec![Draft::new(self, terrain)?], terrain).roads;
        BuiltRoad::settle_all(&mut roads, terrain.map(|terrain| terrain as &dyn Heights));
        Ok(roads.swap_remove(0))
    }
}

impl BuiltRoad {
    pub(super) fn new(
        number: usize,
        description: Road,
        alignment: Alignment,
        spans: Vec<Span>,
        passages: Vec<Passage>,
    ) -> Self {
        let mouths: Vec<f64> = passages
            .iter()
            .flat_map(|passage| [passage.stretch.start(), passage.stretch.end()])
            .map(|end| alignment.plan.wrap(*end))
            .collect();
        let rims =
            passages.iter().filter(|passage| passage.paves).flat_map(|passage| passage.junction.rims.clone()).collect();
        Self {
            number,
            sections: sections(&description, &alignment, &mouths),
            description,
            alignment,
            spans,
            passages,
            rims,
            piers: Vec::new(),
            chords: OnceLock::new(),
        }
    }

    /// What carries it at a distance.
    pub fn span_at(&self, distance: f64) -> Span {
        let (knots, distance) = (&self.alignment.knots, self.plan().wrap(distance));
        self.spans[knots[1..knots.len() - 1].partition_point(|knot| *knot <= distance)]
    }

    /// Its stretches on the ground, on bridges and in tunnels, from its start to its end.
    pub fn spans(&self) -> Vec<SpanStretch> {
        let stretch = |Run { kind, sections, .. }: Run<Span>| SpanStretch {
            span: kind,
            from: sections[0].pose.distance,
            to: sections[sections.len() - 1].pose.distance,
        };
        self.runs(|distance| Some(self.span_at(distance))).into_iter().map(stretch).collect()
    }

    /// The junctions that it enters.
    pub fn junctions(&self) -> impl Iterator<Item = &Arc<Junction>> {
        self.passages.iter().map(|passage| &passage.junction)
    }

    /// The junction whose surface replaces its own at a distance.
    pub fn junction_at(&self, distance: f64) -> Option<&Arc<Junction>> {
        let distance = self.plan().wrap(distance);
        self.passages
            .iter()
            .find(|passage| self.alignment.outside(&passage.stretch, distance) <= 0.0)
            .map(|passage| &passage.junction)
    }

    /// The runs of sections between which `kind` gives the same answer, other than `None`.
    pub(super) fn runs<Kind: Copy + PartialEq>(&self, kind: impl Fn(f64) -> Option<Kind>) -> Vec<Run<'_, Kind>> {
        let kinds: Vec<Option<Kind>> =
            self.sections.windows(2).map(|pair| kind(pair[0].pose.distance.midpoint(pair[1].pose.distance))).collect();
        let goes_round = self.plan().is_closed() && kinds.first() == kinds.last();
        let (mut runs, mut start) = (Vec::new(), 0);
        for same in kinds.chunk_by(|a, b| a == b) {
            let end = start + same.len();
            let ends = [start > 0 || !goes_round, end < kinds.len() || !goes_round];
            runs.extend(same[0].map(|kind| Run { kind, sections: &self.sections[start..=end], ends }));
            start = end;
        }
        runs
    }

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
        let chord = self.chords().nearest_neighbor(&point.into())?.data;
        let pose = self.pose_at(self.abreast_of(point, chord), Lane::Center);
        let (across, to_point) = (pose.right.truncate(), (point - pose.position).truncate());
        let offset = to_point.dot(across) / across.length_squared();
        let past_an_end = !self.plan().is_closed()
            && across.perp_dot(to_point).abs() > 1e-6 * self.description.width
            && (pose.distance == 0.0 || pose.distance == self.plan_length());
        let share = (offset + pose.widths.left) / pose.widths.total();
        let lanes = self.description.lanes;
        let is_between_edges = !past_an_end && (0.0..=1.0).contains(&share);
        let in_a_corner = self
            .junction_at(pose.distance)
            .filter(|_| !is_between_edges)
            .and_then(|junction| junction.height_at(point.truncate()));
        Some(RoadPlace {
            distance: pose.distance,
            offset,
            height: point.z - pose.position.z - pose.right.z * offset,
            lane: (is_between_edges || in_a_corner.is_some()).then(|| ((share * lanes as f64) as usize).min(lanes - 1)),
            nearest: in_a_corner
                .map_or(pose.position + pose.right * offset.clamp(-pose.widths.left, pose.widths.right), |height| {
                    point.with_z(height)
                }),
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

    /// Whether the heights in an area can have a say in the road: its profile, spans, shoulders or piers.
    pub(crate) fn reads_ground_in(&self, area: Bounds) -> bool {
        let widest = |section: &Section| section.width(Side::Left).max(section.width(Side::Right));
        let margin = self.description.width + self.description.shoulder_width();
        let sections = std::iter::once(&self.sections).chain(&self.rims);
        let is_near = |pair: &[Section]| {
            let chord = Bounds::of([pair[0].center(), pair[1].center()]);
            chord.grown(margin + widest(&pair[0]).max(widest(&pair[1]))).touches(&area)
        };
        sections.flat_map(|sections| sections.windows(2)).any(is_near)
    }

    /// Whether any of it lies outside an area.
    pub(crate) fn leaves(&self, area: Bounds) -> bool {
        let own = self.plan().bounds().grown(self.description.width);
        !area.contains(own.min) || !area.contains(own.max)
    }

    /// Lets shoulders and piers down to the finished ground.
    pub(crate) fn settle_all(roads: &mut [Self], ground: Option<&dyn Heights>) {
        let piers: Vec<Vec<Pier>> = roads
            .iter()
            .map(|road| {
                road.pier_sections().into_iter().filter_map(|section| road.pier(section, roads, ground)).collect()
            })
            .collect();
        for (road, piers) in roads.iter_mut().zip(piers) {
            let shoulder = road.description.shoulder_width();
            road.piers = piers;
            for section in road.sections.iter_mut().chain(road.rims.iter_mut().flatten()) {
                section.drop = Side::BOTH.map(|side| {
                    let edge = section.point(section.offset(side, shoulder));
                    ground
                        .and_then(|ground| ground.height_at(edge.truncate()))
                        .map_or(0.0, |height| (edge.z - height).max(0.0))
                });
            }
        }
    }

    /// `None` if it would stand on a road, or has no height.
    fn pier(&self, section: Section, roads: &[Self], ground: Option<&dyn Heights>) -> Option<Pier> {
        let (width, top) = (self.description.width, section.pose.position.z);
        let feet = [section.offset(Side::Left, 0.0), 0.0, section.offset(Side::Right, 0.0)]
            .map(|offset| section.point(0.6 * offset).truncate());
        let lowest = || self.sections.iter().map(|section| section.pose.position.z).fold(top, f64::min);
        let floor =
            feet.iter().map(|foot| ground.map_or_else(lowest, |ground| ground.height_near(*foot))).fold(top, f64::min);
        let is_in_the_way = |road: &Self| {
            let (reach, half) = (road.description.width, 0.1 * width + road.description.shoulder_width());
            let around = rstar::AABB::from_corners(
                (feet[1] - reach - width).extend(floor - reach).into(),
                (feet[1] + reach + width).extend(top - 0.4 * width).into(),
            );
            road.chords().locate_in_envelope_intersecting(&around).any(|chord| {
                let under = |foot: &DVec2| {
                    let pose = road.pose_at(road.abreast_of(foot.extend(floor), chord.data), Lane::Center);
                    pose.position.z < top - 0.3 * width
                        && pose.position.truncate().distance(*foot) < pose.widths.left.max(pose.widths.right) + half
                };
                feet.iter().any(under)
            })
        };
        (floor < top - 0.15 * width && !roads.iter().any(is_in_the_way))
            .then_some(Pier { section, base: floor - 0.25 * width })
    }
}
