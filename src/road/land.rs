//! The ground along a road, read once for all the fits of its profile.

use super::Road;
use super::alignment::Layout;
use crate::blend::lerp;
use crate::terrain::{BuiltTerrain, Heights};

/// A road keeps this fraction of its width above any water.
const FREEBOARD: f64 = 0.5;

/// The ground under one interval of the profile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Land {
    /// The height at which a road would lie on it, and clear of any water.
    pub dry: f64,
    /// Across the road's width. `None` off the terrain.
    pub across: Option<Across>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Across {
    pub lowest: f64,
    pub highest: f64,
    pub is_flooded: bool,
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
            if let [Some(left), Some(center), Some(right)] = heights {
                let highest = left.max(center).max(right);
                across = Some(Across { lowest: left.min(center).min(right), highest, is_flooded: highest < water });
            }
            land.push(Self { dry: dry_at(0.25).midpoint(dry_at(0.75)), across });
        }
        land
    }

    /// The least fill that a road at this height needs across its width. No depth of fill crosses water.
    pub fn fill(&self, height: f64) -> f64 {
        self.across.map_or(0.0, |across| if across.is_flooded { f64::MAX } else { height - across.highest })
    }

    /// The least ground over a road at this height, across its width.
    pub fn cover(&self, height: f64) -> f64 {
        self.across.map_or(0.0, |across| across.lowest - height)
    }
}
