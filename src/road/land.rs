//! The ground along a road, read once for all the fits of its profile.

use glam::DVec2;

use super::alignment::Layout;
use super::walls::ROOM_FOR_FILL;
use super::{Road, Way};
use crate::blend::lerp;
use crate::terrain::{BuiltTerrain, Heights};

/// A road keeps this fraction of its width above any water.
pub(super) const FREEBOARD: f64 = 0.5;
/// The grade at which it is asked to climb to that.
const RAMP_GRADE: f64 = 0.04;

/// The ground under one interval of the profile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Land {
    /// The height at which a road would lie on it, and clear of any water.
    pub dry: f64,
    /// Across the road's width. `None` off the terrain.
    pub across: Option<Across>,
    /// For a road with retaining walls or guard rails, the ground to the left and right where an embankment would have to end.
    pub beside: Option<[f64; 2]>,
    /// For the first and last interval of a road that found its way, the height that its end is held to.
    pub end: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Across {
    pub lowest: f64,
    pub highest: f64,
    pub is_flooded: bool,
    /// The level of a river or lake under the road.
    pub inland_water: Option<f64>,
}

impl Land {
    pub fn along(road: &Road, layout: &Layout, terrain: &BuiltTerrain) -> Vec<Self> {
        let water = terrain.settings().water.map_or(f64::NEG_INFINITY, |water| water.level);
        let mut land = Vec::with_capacity(layout.interval_count());
        for pair in layout.knots.windows(2) {
            let dry_at = |fraction: f64| {
                let position = layout.plan.position_at(lerp(pair[0], pair[1], fraction));
                terrain.height_near(position).max(water + FREEBOARD * road.width)
            };
            let middle = layout.plan.at(pair[0].midpoint(pair[1]));
            let heights = [-0.5, 0.0, 0.5].map(|fraction| terrain.height_at(middle.offset(fraction * road.width)));
            let mut across = None;
            let inland_water = terrain.waters().level_near(middle.position, (pair[1] - pair[0] + road.width) / 2.0);
            if let [Some(left), Some(center), Some(right)] = heights {
                let highest = left.max(center).max(right);
                across = Some(Across {
                    lowest: left.min(center).min(right),
                    highest,
                    is_flooded: highest < water,
                    inland_water,
                });
            }
            let toe = (0.5 + road.shoulder + ROOM_FOR_FILL) * road.width;
            let beside = (road.retaining_walls || road.guard_rails)
                .then(|| [-toe, toe].map(|offset| terrain.height_near(middle.offset(offset))));
            land.push(Self { dry: dry_at(0.25).midpoint(dry_at(0.75)), across, beside, end: None });
        }
        if road.routing.way == Way::Found && !layout.plan.is_closed() {
            for (interval, distance) in [(0, 0.0), (land.len() - 1, layout.plan.length())] {
                land[interval].end = Some(end_height(road, terrain, layout.plan.position_at(distance)));
            }
        }
        if !terrain.waters().is_empty() {
            Self::ramp_up_to_bridges(&mut land, road, layout);
        }
        land
    }

    /// A river is too narrow for the profile to rise for it alone.
    fn ramp_up_to_bridges(land: &mut [Self], road: &Road, layout: &Layout) {
        let ground: Vec<f64> = land.iter().map(|land| land.dry).collect();
        let forwards: Vec<usize> = (0..land.len()).collect();
        let backwards: Vec<usize> = (0..land.len()).rev().collect();
        for order in [forwards, backwards] {
            let mut ramp = f64::NEG_INFINITY;
            let mut last_ground = f64::NEG_INFINITY;
            for interval in order {
                // Where the road is falling anyway, the ramp falls with it.
                let run = layout.knots[interval + 1] - layout.knots[interval];
                let fall = (last_ground - ground[interval]).clamp(0.0, road.max_grade * run);
                last_ground = ground[interval];
                ramp -= RAMP_GRADE * run + fall;
                if let Some(level) = land[interval].across.and_then(|across| across.inland_water) {
                    ramp = ramp.max(level + FREEBOARD * road.width);
                }
                land[interval].dry = land[interval].dry.max(ramp);
            }
        }
    }

    /// Whether a road at this height passes over a river or lake.
    pub fn needs_bridge(&self, height: f64) -> bool {
        self.across.and_then(|across| across.inland_water).is_some_and(|level| height > level)
    }

    /// The least fill that a road at this height needs across its width. No depth of fill crosses water.
    pub fn fill(&self, height: f64) -> f64 {
        let is_over_water = |across: Across| across.is_flooded || self.needs_bridge(height);
        self.across.map_or(0.0, |across| if is_over_water(across) { f64::MAX } else { height - across.highest })
    }

    /// The least ground over a road at this height, across its width.
    pub fn cover(&self, height: f64) -> f64 {
        self.across.map_or(0.0, |across| across.lowest - height)
    }
}

/// The height of a road that ends on the ground at a position, or on a bridge if that is under water.
pub(super) fn end_height(road: &Road, terrain: &BuiltTerrain, position: DVec2) -> f64 {
    match terrain.water_at(position) {
        Some(water) => water.level + FREEBOARD * road.width,
        None => terrain.height_near(position),
    }
}
