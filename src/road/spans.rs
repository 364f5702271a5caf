//! Which stretches of a road are on the ground, on a bridge or in a tunnel.

use std::ops::RangeInclusive;

use super::Road;
use super::alignment::Alignment;
use crate::terrain::BuiltTerrain;

// These are in widths of the road.
/// The fill and the cover beyond which a span is chosen, unless the road gives its own.
const BRIDGE_DEPTH: f64 = 1.5;
const TUNNEL_DEPTH: f64 = 2.0;
/// A chosen span runs on until the fill or cover has fallen to this.
const ABUTMENT_DEPTH: f64 = 0.4;
const PORTAL_DEPTH: f64 = 0.9;
/// No shorter span is chosen, and no shorter gap left between two.
const SHORTEST: f64 = 3.0;

/// What carries a stretch of road.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Span {
    /// The ground, cut and filled however deep.
    Ground,
    /// A deck on piers. The ground under it is left alone.
    Bridge,
    /// A lined bore. The ground over it is left alone.
    Tunnel,
}

/// A stretch of road that is carried in one way.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpanStretch {
    /// What carries it.
    pub span: Span,
    /// Where it begins, as a distance in plan.
    pub from: f64,
    /// Where it ends.
    pub to: f64,
}

/// What a road's neighbours ask of a stretch of it.
pub(super) struct Claim {
    /// On a loop it may run past either end.
    pub stretch: RangeInclusive<f64>,
    pub span: Span,
}

/// The span that a road's own points ask for at a distance.
pub(super) fn marked_at(road: &Road, alignment: &Alignment, distance: f64) -> Option<Span> {
    road.points[alignment.plan.waypoint_distances().partition_point(|start| *start <= distance).saturating_sub(1)].span
}

/// One for each interval between the profile's knots. Of two claims, the later counts.
pub(super) fn choose(
    road: &Road,
    alignment: &Alignment,
    terrain: Option<&BuiltTerrain>,
    claims: &[Claim],
) -> Vec<Span> {
    let intervals: Vec<&[f64]> = alignment.knots.windows(2).collect();
    let middle = |interval: &[f64]| interval[0].midpoint(interval[1]);
    let claimed = |interval: &[f64]| {
        let covers =
            |claim: &&Claim| alignment.outside(&claim.stretch, middle(interval)) < (interval[1] - interval[0]) / 2.0;
        claims.iter().rev().find(covers).map(|claim| claim.span)
    };
    let mut spans: Vec<Option<Span>> = intervals
        .iter()
        .map(|interval| marked_at(road, alignment, middle(interval)).or_else(|| claimed(interval)))
        .collect();

    if let Some(terrain) = terrain.filter(|_| road.earthworks) {
        let water = terrain.settings().water.map_or(f64::NEG_INFINITY, |water| water.level);
        // The least and the most that the ground lies above the road, across its width.
        let cover = |interval: &&[f64]| {
            let (place, height) = (alignment.plan.at(middle(interval)), alignment.profile.at(middle(interval)).height);
            let ground =
                [-0.5, 0.0, 0.5].map(|share| terrain.height_at(place.offset(share * road.width)).unwrap_or(height));
            let (low, high) = (
                ground.into_iter().fold(f64::INFINITY, f64::min),
                ground.into_iter().fold(f64::NEG_INFINITY, f64::max),
            );
            [low - height, if high < water { -f64::MAX } else { high - height }]
        };
        let covers: Vec<[f64; 2]> = intervals.iter().map(cover).collect();
        let fills = covers.iter().map(|[_, most]| -most).collect();
        let cuts = covers.iter().map(|[least, _]| *least).collect();
        for rule in [
            Rule {
                span: Span::Bridge,
                depths: fills,
                starts_at: road.bridge_depth.unwrap_or(BRIDGE_DEPTH * road.width),
                ends_at: ABUTMENT_DEPTH * road.width,
            },
            Rule {
                span: Span::Tunnel,
                depths: cuts,
                starts_at: road.tunnel_depth.unwrap_or(TUNNEL_DEPTH * road.width),
                ends_at: PORTAL_DEPTH * road.width,
            },
        ] {
            rule.apply(&mut spans, &intervals, alignment.plan.is_closed(), SHORTEST * road.width);
        }
    }
    spans.into_iter().map(|span| span.unwrap_or(Span::Ground)).collect()
}

struct Rule {
    span: Span,
    depths: Vec<f64>,
    starts_at: f64,
    ends_at: f64,
}

impl Rule {
    fn apply(&self, spans: &mut [Option<Span>], intervals: &[&[f64]], closed: bool, shortest: f64) {
        let is_deep = |index: &usize| spans[*index].is_none() && self.depths[*index] > self.ends_at.min(self.starts_at);
        // A loop is read from a shallow place, so that no run is cut in two.
        let start = (0..spans.len()).find(|index| closed && !is_deep(index)).unwrap_or(0);
        let order: Vec<usize> = (start..spans.len()).chain(0..start).collect();
        let length = |run: &[usize]| run.iter().map(|index| intervals[*index][1] - intervals[*index][0]).sum::<f64>();
        let runs: Vec<&[usize]> = order.chunk_by(|a, b| is_deep(a) == is_deep(b)).collect();
        let is_chosen = |run: &&[usize]| {
            is_deep(&run[0]) && length(run) >= shortest && run.iter().any(|index| self.depths[*index] > self.starts_at)
        };
        let is_gap = |three: &&[&[usize]]| is_chosen(&three[0]) && is_chosen(&three[2]) && length(three[1]) < shortest;
        let chosen: Vec<usize> = runs
            .iter()
            .copied()
            .filter(is_chosen)
            .chain(runs.windows(3).filter(is_gap).map(|three| three[1]))
            .flatten()
            .copied()
            .collect();
        chosen.into_iter().for_each(|index| _ = spans[index].get_or_insert(self.span));
    }
}
