//! How dark it is in a road's tunnels.

use glam::DVec3;

use super::{BuiltRoad, Span, SpanStretch};
use crate::blend::smoothstep;

/// Daylight dies away over this many of the road's widths from a portal.
const TWILIGHT: f64 = 3.0;

pub(crate) struct Tunnels<'a> {
    road: &'a BuiltRoad,
    stretches: Vec<SpanStretch>,
}

impl<'a> Tunnels<'a> {
    /// `None` if the road has none.
    pub fn of(road: &'a BuiltRoad) -> Option<Self> {
        let mut stretches = road.spans();
        stretches.retain(|stretch| stretch.span == Span::Tunnel);
        // Where the road ends underground, or goes round again, no light comes in.
        for stretch in &mut stretches {
            let goes_on = |end: f64| road.junction_at(end).is_some() || road.plan().is_closed();
            if stretch.from == 0.0 && goes_on(0.0) {
                stretch.from = f64::MIN;
            }
            if stretch.to == road.plan_length() && goes_on(stretch.to) {
                stretch.to = f64::MAX;
            }
        }
        (!stretches.is_empty()).then_some(Self { road, stretches })
    }

    /// From 0 in daylight to 1, at a point of one of the road's meshes.
    pub fn darkness_at(&self, point: DVec3) -> f32 {
        let Some(place) = self.road.locate(point) else { return 0.0 };
        let depth = |stretch: &SpanStretch| (place.distance - stretch.from).min(stretch.to - place.distance);
        let deepest = self.stretches.iter().map(depth).fold(0.0, f64::max);
        smoothstep(0.0, TWILIGHT * self.road.description().width, deepest) as f32
    }
}
