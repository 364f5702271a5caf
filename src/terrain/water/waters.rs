//! All the rivers and lakes of a terrain, and what can be asked of them.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::bed::{self, Line};
use super::river::{area_of, tangent};
use super::{BuiltLake, BuiltRiver, RiverPoint};
use crate::Bounds;
use crate::blend::smoothstep;
use crate::hash::Fingerprint;
use crate::spatial::SpatialIndex;
use crate::terrain::Ceiling;
use crate::terrain::tile::{Patch, Region};

/// The water at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaterSample {
    /// The height of its surface.
    pub level: f64,
    /// From there down to the ground.
    pub depth: f64,
    /// Its velocity east and north, in metres a second if the map is in metres. Zero in a lake or the sea.
    pub current: DVec2,
}

#[derive(Debug, Default)]
pub(crate) struct Waters {
    rivers: Vec<Arc<BuiltRiver>>,
    lakes: Vec<Arc<BuiltLake>>,
    runs: Vec<Run>,
    run_index: SpatialIndex,
    lake_index: SpatialIndex,
}

/// A few consecutive points of one river.
#[derive(Debug)]
pub(super) struct Run {
    pub river: usize,
    pub points: Range<usize>,
    pub area: Bounds,
}

/// The nearest place on a river's middle.
pub(super) struct OnRiver {
    pub point: RiverPoint,
    distance: f64,
    direction: DVec2,
}

impl Waters {
    pub(super) fn new(rivers: Vec<Arc<BuiltRiver>>, lakes: Vec<Arc<BuiltLake>>) -> Self {
        let mut runs = Vec::new();
        for (number, river) in rivers.iter().enumerate() {
            runs.extend(river.runs().map(|points| Run {
                river: number,
                area: area_of(&river.points[points.clone()]),
                points,
            }));
        }
        Self {
            run_index: SpatialIndex::new(runs.iter().map(|run| run.area).enumerate()),
            lake_index: SpatialIndex::new(lakes.iter().map(|lake| lake.bounds()).enumerate()),
            rivers,
            lakes,
            runs,
        }
    }

    pub fn rivers(&self) -> &[Arc<BuiltRiver>] {
        &self.rivers
    }

    pub fn lakes(&self) -> &[Arc<BuiltLake>] {
        &self.lakes
    }

    pub fn is_empty(&self) -> bool {
        self.rivers.is_empty() && self.lakes.is_empty()
    }

    pub(super) fn runs(&self) -> &[Run] {
        &self.runs
    }

    fn points_of(&self, run: &Run) -> &[RiverPoint] {
        &self.rivers[run.river].points[run.points.clone()]
    }

    /// The river whose water is nearest to a position, if that is within a `margin`.
    pub(super) fn river_near(&self, position: DVec2, margin: f64) -> Option<OnRiver> {
        let mut nearest = None;
        let mut least = margin;
        for run in self.run_index.touching_in_order(Bounds::of([position]).grown(margin)) {
            for pair in self.points_of(&self.runs[run]).windows(2) {
                let point = pair[0].lerp(&pair[1], pair[0].nearest_towards(&pair[1], position));
                let distance = point.position.distance(position);
                if distance - point.width / 2.0 < least && point.presence > 0.0 {
                    least = distance - point.width / 2.0;
                    nearest = Some(OnRiver { point, distance, direction: tangent(pair, 0) });
                }
            }
        }
        nearest
    }

    fn lakes_at(&self, position: DVec2) -> impl Iterator<Item = &BuiltLake> {
        self.lake_index.touching(Bounds::of([position])).map(|lake| &*self.lakes[lake])
    }

    pub(super) fn lake_at(&self, position: DVec2) -> Option<&BuiltLake> {
        self.lakes_at(position).filter(|lake| lake.covers(position)).max_by(|a, b| a.level.total_cmp(&b.level))
    }

    pub fn lake_level(&self, position: DVec2) -> Option<f64> {
        self.lake_at(position).map(|lake| lake.level)
    }

    pub fn has_lake_in(&self, area: Bounds) -> bool {
        self.lake_index.touching(area).next().is_some()
    }

    /// Each two consecutive points of the rivers that may reach into an area.
    pub fn river_steps_in(&self, area: Bounds) -> impl Iterator<Item = [RiverPoint; 2]> {
        let pairs = self.run_index.touching(area).flat_map(|run| self.points_of(&self.runs[run]).windows(2));
        pairs.map(|pair| [pair[0], pair[1]])
    }

    /// The level of a lake at a position, or of a river within a `margin` of it.
    pub fn level_near(&self, position: DVec2, margin: f64) -> Option<f64> {
        self.lake_level(position).or_else(|| self.river_near(position, margin).map(|river| river.point.level))
    }

    /// The highest water over `ground` of some height. `sea` is the level of the terrain's sheet.
    pub fn sample(&self, position: DVec2, ground: f64, sea: Option<f64>) -> Option<WaterSample> {
        let lakes = self.lakes_at(position).filter(|lake| lake.may_cover(position)).map(|lake| lake.level);
        let mut level = lakes.chain(sea).fold(f64::NEG_INFINITY, f64::max);
        let mut current = DVec2::ZERO;
        if let Some(river) = self.river_near(position, 0.0).filter(|river| river.point.level >= level) {
            level = river.point.level;
            current =
                river.direction * river.point.speed * across_the_current(2.0 * river.distance / river.point.width);
        }
        (level > ground).then_some(WaterSample { level, depth: level - ground, current })
    }

    fn lines_over(&self, area: Bounds) -> Vec<Line<'_>> {
        let mut lines = Vec::new();
        let runs = self.run_index.touching_in_order(area);
        for runs in runs.chunk_by(|a, b| self.runs[*a].river == self.runs[*b].river) {
            let river = &self.rivers[self.runs[runs[0]].river];
            let steps =
                runs.iter().flat_map(|run| self.runs[*run].points.start..self.runs[*run].points.end - 1).collect();
            lines.push(Line { points: &river.points, steps, is_shore: false, spares_pins: river.spares_pins });
        }
        lines.extend(self.lake_index.touching(area).filter_map(|lake| self.lakes[lake].line()));
        lines
    }

    /// Cuts the beds into a patch, and says whether any was near. `pins_in` gives the control heights in an area.
    pub fn carve(&self, patch: &mut Patch, pins_in: impl Fn(Bounds) -> Vec<DVec2>) -> bool {
        if self.is_empty() {
            return false;
        }
        let area = patch.region.area();
        let lines = self.lines_over(area);
        if lines.is_empty() {
            return false;
        }
        let mut pins = Vec::new();
        if lines.iter().any(|line| line.spares_pins) {
            pins = pins_in(area.grown(2.0 * patch.region.grid.spacing().length()));
        }
        bed::carve(patch, &lines, &pins);
        true
    }

    /// Takes the fill of roads out of the beds, except where `is_roadbed`.
    pub fn clear_fill(&self, cut: &mut Patch, uncut: &Patch, is_roadbed: impl Fn(DVec2) -> bool) {
        if !self.is_empty() {
            bed::clear_fill(cut, uncut, &self.lines_over(cut.region.area()), is_roadbed);
        }
    }

    /// How much each sample is bed or shore, from 0 to 1. `None` if no water is near.
    pub fn shores(&self, region: Region) -> Option<Patch> {
        if !self.reaches(region.area()) {
            return None;
        }
        let mut shores = Patch::zero(region);
        let texel = region.grid.spacing().max_element() * region.step() as f64;
        for line in self.lines_over(region.area()).into_iter().filter(|line| !line.is_shore) {
            line.for_each_reached(region, |reached| {
                let gravel = smoothstep(0.6 * reached.point.bank, 0.0, reached.inland());
                // A stream that is narrower than a texel would show as a row of dots.
                let shore = gravel * (reached.point.width / texel).min(1.0);
                shores.heights[reached.index] = shores.heights[reached.index].max(shore as f32);
            });
        }
        for lake in self.lake_index.touching(region.area()).map(|lake| &self.lakes[lake]) {
            let Some(part) = region.inside(lake.bounds()) else { continue };
            for row in part.rows() {
                for column in part.columns() {
                    let depth = lake.depths.height_near(region.grid.position(column, row));
                    let shore = &mut shores.heights[region.index_of(column, row)];
                    *shore = shore.max(smoothstep(-0.02 * lake.deepest, 0.0, depth) as f32);
                }
            }
        }
        Some(shores)
    }

    pub fn reaches(&self, area: Bounds) -> bool {
        self.has_river_in(area) || self.has_lake_in(area)
    }

    pub fn has_river_in(&self, area: Bounds) -> bool {
        self.run_index.touching(area).next().is_some()
    }

    /// Triangles just under the middle of the rivers, for coarse ground to stay below.
    pub fn ceilings_over(&self, area: Bounds) -> Vec<Ceiling> {
        let mut ceilings = Vec::new();
        for run in self.run_index.touching(area) {
            for pair in self.points_of(&self.runs[run]).windows(2) {
                let [from, to] = [pair[0], pair[1]].map(|point| point.position.extend(point.level - 0.1 * point.depth));
                let side = (tangent(pair, 0).perp() * 0.1 * pair[0].width).extend(0.0);
                ceilings.push(Ceiling { corners: [from + side, from - side, to], quantum: 1e-3 * pair[0].depth });
            }
        }
        ceilings
    }

    /// Areas that together hold all of it.
    pub fn areas(&self) -> Vec<Bounds> {
        self.differences(&Self::default())
    }

    /// Areas that together hold all that only one of the two has.
    pub fn differences(&self, other: &Self) -> Vec<Bounds> {
        let mut areas = Vec::new();
        if std::ptr::eq(self, other) {
            return areas;
        }
        let [own, others] = [self.unshared_runs(other), other.unshared_runs(self)];
        for (runs, others) in [(&own, &others), (&others, &own)] {
            let others: HashSet<u64> = others.iter().map(|(fingerprint, _)| *fingerprint).collect();
            areas.extend(runs.iter().filter(|(fingerprint, _)| !others.contains(fingerprint)).map(|(_, area)| *area));
        }
        for [one, other] in [[self, other], [other, self]] {
            let is_own =
                |lake: &&Arc<BuiltLake>| !other.lakes.iter().any(|other| Arc::ptr_eq(lake, other) || other == *lake);
            areas.extend(one.lakes.iter().filter(is_own).map(|lake| lake.bounds()));
        }
        areas
    }

    /// A fingerprint and the area of each run of the rivers that another has not the very same of.
    fn unshared_runs(&self, other: &Self) -> Vec<(u64, Bounds)> {
        let shared: HashSet<*const BuiltRiver> = other.rivers.iter().map(Arc::as_ptr).collect();
        let numbers = |point: &RiverPoint| {
            let RiverPoint { position, level, width, depth, speed, slope, bank, reach, presence } = *point;
            [position.x, position.y, level, width, depth, speed, slope, bank, reach, presence]
        };
        let mut runs = Vec::new();
        for run in self.runs.iter().filter(|run| !shared.contains(&Arc::as_ptr(&self.rivers[run.river]))) {
            runs.push((Fingerprint::new().numbers(self.points_of(run).iter().flat_map(numbers)).finish(), run.area));
        }
        runs
    }
}

/// The current's speed as a fraction of that in the middle, from there at 0 to the bank at 1.
pub(super) fn across_the_current(outwards: f64) -> f64 {
    1.0 - 0.7 * (outwards * outwards).min(1.0)
}
