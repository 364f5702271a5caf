//! A road's cross-sections and spans, once its neighbours are known.

use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

use super::extent::Extent;
use super::graded::{Graded, Neighbors};
use super::sections::{Section, Side, sections};
use super::spans::{self, Claim};
use super::verge::Verge;
use super::{Road, Span};
use crate::curve::PhSpline;

/// The centre line from one section to the next.
type Chord = GeomWithData<Line<[f64; 3]>, usize>;

/// A verge stops this fraction of the way to the centre of its bend, so that it never folds.
const WITHIN_A_BEND: f64 = 0.95;

#[derive(Debug)]
pub(super) struct Ribbon {
    pub graded: Arc<Graded>,
    /// The stretches that a paving replaces, in order.
    pub covers: Vec<Extent>,
    /// One for each interval between the profile's knots.
    spans: Vec<Span>,
    /// The same for retaining walls on the left and right. Empty if it has none.
    walls: Vec<[bool; 2]>,
    /// The same for guard rails.
    rails: Vec<[bool; 2]>,
    pub sections: Vec<Section>,
    chords: OnceLock<RTree<Chord>>,
}

/// Sections in a row between which the road is all of a kind.
pub(super) struct Run<'a, Kind> {
    pub kind: Kind,
    /// The place of its first section among the road's.
    pub first: usize,
    pub sections: &'a [Section],
    /// Whether it ends at its first and at its last section, rather than going on round a loop.
    pub ends: [bool; 2],
}

impl PartialEq for Ribbon {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.graded, &other.graded)
            && self.covers == other.covers
            && self.spans == other.spans
            && self.sections == other.sections
    }
}

impl Ribbon {
    pub fn new(graded: Arc<Graded>, covers: Vec<Extent>, claims: &[Claim], neighbors: &Neighbors) -> Self {
        let road = graded.road();
        let plan = graded.alignment.plan();
        let mouths: Vec<f64> =
            covers.iter().flat_map(|cover| [cover.from, cover.to]).map(|end| plan.wrap(end)).collect();
        let mut sections = sections(road, &graded.alignment, &mouths);
        for section in &mut sections {
            let distance = section.pose.distance;
            let cover = Extent::find(&covers, plan, distance);
            if cover.is_none_or(|cover| covers[cover].outside(plan, distance) > -road.quantum()) {
                section.room = Side::BOTH.map(|side| room(&graded, section, side, neighbors));
            }
        }
        let spans = match claims {
            [] => graded.own_spans.clone(),
            _ => spans::choose(road, graded.layout(), &graded.alignment.profile, &graded.draft.land, claims),
        };
        let walls = super::walls::choose(&graded, &spans);
        let rails = super::rails::choose(&graded, &spans, &walls);
        Self { graded, covers, spans, walls, rails, sections, chords: OnceLock::new() }
    }

    pub fn road(&self) -> &Road {
        self.graded.road()
    }

    pub fn plan(&self) -> &PhSpline {
        self.graded.alignment.plan()
    }

    pub fn span_at(&self, distance: f64) -> Span {
        self.spans[self.graded.layout().interval_at(distance)]
    }

    pub fn cover_at(&self, distance: f64) -> Option<usize> {
        Extent::find(&self.covers, self.plan(), distance)
    }

    pub fn section_at(&self, distance: f64) -> Section {
        Section::new(&self.graded.alignment, self.plan().at(distance))
    }

    /// The sections of a stretch, from the one at its start to the one at its end, or those just outside it.
    pub fn sections_in(&self, extent: Extent) -> Vec<Section> {
        // A mouth's section may be a rounding error from where its cover says.
        let Extent { from, to } = extent.grown(-1e-3 * self.road().quantum());
        let between = |from: f64, to: f64| {
            let first = self.sections.partition_point(|section| section.pose.distance <= from).saturating_sub(1);
            let last = self.sections.partition_point(|section| section.pose.distance < to).min(self.sections.len() - 1);
            &self.sections[first.min(last)..=last]
        };
        let length = self.plan().length();
        match (from < 0.0, to < 0.0) {
            (true, true) => between(from + length, to + length).to_vec(),
            (true, false) => [between(from + length, f64::INFINITY), &between(-1.0, to)[1..]].concat(),
            _ if extent.from == 0.0 && extent.to == length => self.sections.clone(),
            _ => between(from, to).to_vec(),
        }
    }

    /// The runs of sections between which `kind` gives the same answer, other than `None`. It is asked of each two.
    pub fn runs<Kind: Copy + PartialEq>(&self, kind: impl Fn(&[Section]) -> Option<Kind>) -> Vec<Run<'_, Kind>> {
        let kinds: Vec<Option<Kind>> = self.sections.windows(2).map(kind).collect();
        let goes_round = self.plan().is_closed() && kinds.first() == kinds.last();
        let mut runs = Vec::new();
        let mut first = 0;
        for same in kinds.chunk_by(|a, b| a == b) {
            let last = first + same.len();
            let ends = [first > 0 || !goes_round, last < kinds.len() || !goes_round];
            runs.extend(same[0].map(|kind| Run { kind, first, sections: &self.sections[first..=last], ends }));
            first = last;
        }
        runs
    }

    /// What carries the road between two sections.
    pub fn span_between(&self, pair: &[Section]) -> Span {
        self.span_at(pair[0].pose.distance.midpoint(pair[1].pose.distance))
    }

    /// The same, unless a paving replaces it there.
    pub fn open_span_between(&self, pair: &[Section]) -> Option<Span> {
        let middle = pair[0].pose.distance.midpoint(pair[1].pose.distance);
        self.cover_at(middle).is_none().then(|| self.span_at(middle))
    }

    /// Whether a retaining wall stands on the left and on the right between two sections.
    pub fn walls_between(&self, pair: &[Section]) -> [bool; 2] {
        self.sides_between(&self.walls, pair)
    }

    /// The same for guard rails.
    pub fn rails_between(&self, pair: &[Section]) -> [bool; 2] {
        self.sides_between(&self.rails, pair)
    }

    fn sides_between(&self, intervals: &[[bool; 2]], pair: &[Section]) -> [bool; 2] {
        let middle = pair[0].pose.distance.midpoint(pair[1].pose.distance);
        if intervals.is_empty() || self.cover_at(middle).is_some() {
            return [false; 2];
        }
        intervals[self.graded.layout().interval_at(middle)]
    }

    /// Whether a retaining wall reaches a section, from before it or after it.
    pub fn has_wall_at(&self, section: usize, side: Side) -> bool {
        let around = &self.sections[section.saturating_sub(1)..(section + 2).min(self.sections.len())];
        around.windows(2).any(|pair| self.walls_between(pair)[side as usize])
    }

    /// The first section of the chord nearest to a point, and how far that is.
    pub fn nearest_chord(&self, point: DVec3) -> Option<(usize, f64)> {
        let chord = self.chords().nearest_neighbor(&point.into())?;
        Some((chord.data, chord.distance_2(&point.into()).sqrt()))
    }

    pub fn chords(&self) -> &RTree<Chord> {
        self.chords.get_or_init(|| {
            let chord = |(index, pair): (usize, &[Section])| {
                let [from, to] = [0, 1].map(|end| pair[end].pose.position.to_array());
                (from != to).then(|| Chord::new(Line::new(from, to), index))
            };
            RTree::bulk_load(self.sections.windows(2).enumerate().filter_map(chord).collect())
        })
    }
}

fn room(graded: &Graded, section: &Section, side: Side, neighbors: &Neighbors) -> f64 {
    let verge = Verge::beside(section, side, graded.road());
    let own = Extent::at(section.pose.distance).grown(graded.road().width / 2.0);
    let is_own = |road: &Graded, foot: &super::strip::Foot| {
        std::ptr::eq(road, graded) && own.holds(graded.alignment.plan(), foot.distance)
    };
    let room = neighbors.room(verge.edge, verge.outward.truncate(), verge.widest(), is_own);
    let inward_curvature = -side.sign() * section.pose.curvature;
    let to_center = WITHIN_A_BEND / inward_curvature - section.width(side);
    if inward_curvature > 0.0 && to_center < verge.widest() { room.min(to_center.max(0.0)) } else { room }
}
