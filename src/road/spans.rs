//! Which stretches of a road are on the ground, on a bridge or in a tunnel.

use super::Road;
use super::alignment::Layout;
use super::extent::Extent;
use super::land::Land;
use super::profile::Profile;

// These are in widths of the road.
/// The fill and the cover beyond which a span is chosen, unless the road gives its own.
pub(super) const BRIDGE_DEPTH: f64 = 1.5;
pub(super) const TUNNEL_DEPTH: f64 = 2.0;
/// A chosen span runs on until the fill or cover has fallen to this.
const ABUTMENT_DEPTH: f64 = 0.4;
const PORTAL_DEPTH: f64 = 0.9;
/// Nor does a tunnel begin under less cover than this many times its headroom.
const PORTAL_HEADROOMS: f64 = 1.4;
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
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub extent: Extent,
    pub span: Span,
    /// If not, it holds only where the road is as far off the ground as such a span is at its ends.
    pub is_firm: bool,
}

/// The span that a road's own points ask for at a distance.
pub(super) fn marked_at(road: &Road, layout: &Layout, distance: f64) -> Option<Span> {
    let starts = layout.plan.waypoint_distances();
    // The last point of an open road starts nothing.
    let starts = &starts[..starts.len() - usize::from(!layout.plan.is_closed())];
    road.points[starts.partition_point(|start| *start <= distance).saturating_sub(1)].span
}

/// Whether the road is marked as a tunnel at a distance, or lies deep enough for one.
pub(super) fn may_be_tunnel(road: &Road, layout: &Layout, profile: &Profile, land: &[Land], distance: f64) -> bool {
    let cover = land.get(layout.interval_at(distance)).map_or(0.0, |land| land.cover(profile.at(distance).height));
    let is_deep = cover > PORTAL_DEPTH * road.width && road.tunnel_depth != Some(f64::INFINITY);
    marked_at(road, layout, distance).map_or(is_deep, |span| span == Span::Tunnel)
}

/// One for each interval between the profile's knots. `land` is empty if there is no terrain.
pub(super) fn choose(road: &Road, layout: &Layout, profile: &Profile, land: &[Land], claims: &[Claim]) -> Vec<Span> {
    let intervals = 0..layout.interval_count();
    let is_claimed = |interval: usize, span: Span, is_firm: bool| {
        let reach = layout.middle_of(interval) - layout.knots[interval];
        let covers = |claim: &Claim| claim.extent.outside(&layout.plan, layout.middle_of(interval)) < reach;
        claims.iter().any(|claim| claim.span == span && claim.is_firm == is_firm && covers(claim))
    };
    let mut spans = Vec::with_capacity(intervals.len());
    for interval in intervals.clone() {
        let claimed = is_claimed(interval, Span::Bridge, true).then_some(Span::Bridge);
        spans.push(marked_at(road, layout, layout.middle_of(interval)).or(claimed));
    }

    if road.earthworks && !land.is_empty() {
        let heights: Vec<f64> =
            intervals.clone().map(|interval| profile.at(layout.middle_of(interval)).height).collect();
        let bridges = Rule {
            span: Span::Bridge,
            depths: land.iter().zip(&heights).map(|(land, height)| land.fill(*height)).collect(),
            starts_at: road.bridge_depth.unwrap_or(BRIDGE_DEPTH * road.width),
            ends_at: ABUTMENT_DEPTH * road.width,
        };
        let tunnels = Rule {
            span: Span::Tunnel,
            depths: land.iter().zip(&heights).map(|(land, height)| land.cover(*height)).collect(),
            starts_at: road.tunnel_depth.unwrap_or(TUNNEL_DEPTH * road.width),
            ends_at: (PORTAL_DEPTH * road.width).max(PORTAL_HEADROOMS * road.room_overhead()),
        };
        for rule in [bridges, tunnels] {
            // However narrow a river is, a fill would dam it.
            let crosses_water =
                |interval: usize| rule.span == Span::Bridge && land[interval].needs_bridge(heights[interval]);
            let is_asked = |interval| {
                rule.starts_at.is_finite() && (is_claimed(interval, rule.span, false) || crosses_water(interval))
            };
            rule.apply(&mut spans, layout, SHORTEST * road.width, is_asked);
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
    fn apply(&self, spans: &mut [Option<Span>], layout: &Layout, shortest: f64, is_asked: impl Fn(usize) -> bool) {
        let closed = layout.plan.is_closed();
        let last = spans.len() - 1;
        let is_deep = |index: &usize| spans[*index].is_none() && self.depths[*index] > self.ends_at.min(self.starts_at);
        // A loop is read from a shallow place, so that no run is cut in two.
        let start = (0..spans.len()).find(|index| closed && !is_deep(index)).unwrap_or(0);
        let order: Vec<usize> = (start..spans.len()).chain(0..start).collect();
        let length =
            |run: &[usize]| run.iter().map(|index| layout.knots[index + 1] - layout.knots[*index]).sum::<f64>();
        let runs: Vec<&[usize]> = order.chunk_by(|a, b| is_deep(a) == is_deep(b)).collect();

        let mut is_chosen = Vec::with_capacity(runs.len());
        for run in &runs {
            // At an end of the road it may go on in another.
            let is_long = length(run) >= shortest || (!closed && (run[0] == 0 || run[run.len() - 1] == last));
            let is_needed = is_long && run.iter().any(|index| self.depths[*index] > self.starts_at);
            is_chosen.push(is_deep(&run[0]) && (is_needed || run.iter().any(|index| is_asked(*index))));
        }
        for (place, run) in runs.iter().enumerate() {
            let is_between = place > 0 && is_chosen[place - 1] && is_chosen.get(place + 1) == Some(&true);
            if is_chosen[place] || (is_between && length(run) < shortest) {
                for index in *run {
                    spans[*index].get_or_insert(self.span);
                }
            }
        }
    }
}
