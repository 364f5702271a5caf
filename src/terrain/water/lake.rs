//! A finished lake.

use glam::DVec2;

use super::bed::Line;
use super::flood::Flood;
use super::river::{CrossSection, FREEBOARD, NARROWEST_BANK, area_of};
use super::{DryGround, Lake, RiverPoint};
use crate::curve::{CenterLine, PhSpline};
use crate::terrain::tile::{Patch, Region};
use crate::terrain::{Heightfield, Heights};
use crate::{Bounds, Result};

/// Steps round a shore, unless it has more points of its own.
const SHORE_STEPS: usize = 96;
/// A dug lake's bed levels out at this fraction of its radius from the shore, and has this mean slope until then.
const SHELF: f64 = 0.5;
const SHELF_SLOPE: f64 = 0.16;
/// Its banks are this fraction of its radius wide.
const BANK: f64 = 0.1;
/// The most cells along a side of its map of depths.
const MAP_CELLS: usize = 256;

/// A lake as it lies on the ground.
#[derive(Clone, Debug, PartialEq)]
pub struct BuiltLake {
    pub(super) name: String,
    pub(super) level: f64,
    /// Negative on land, and beyond its outlet.
    pub(super) depths: Heightfield,
    pub(super) deepest: f64,
    /// Of one that is dug. The last point is the first.
    pub(super) shore: Vec<RiverPoint>,
}

impl BuiltLake {
    /// That of a drawn lake. Natural ones have none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The height of its surface.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// A part of the map that holds it.
    pub fn bounds(&self) -> Bounds {
        self.depths.grid().bounds()
    }

    /// About the area of its surface.
    pub fn area(&self) -> f64 {
        let wet = self.depths.heights().iter().filter(|depth| **depth > 0.0).count();
        wet as f64 * self.depths.grid().spacing().element_product()
    }

    pub(super) fn covers(&self, position: DVec2) -> bool {
        self.depths.height_at(position).is_some_and(|depth| depth > 0.0)
    }

    /// Whether a position is in it or within a cell of its map from it, where the finest ground must decide.
    pub(super) fn may_cover(&self, position: DVec2) -> bool {
        let grid = self.depths.grid();
        grid.covers(position) && self.depths.corners(&grid.facet(position)).iter().any(|depth| *depth > 0.0)
    }

    pub(super) fn line(&self) -> Option<Line<'_>> {
        (!self.shore.is_empty()).then(|| Line::shore(&self.shore))
    }

    pub(super) fn flooded(flood: Flood) -> Self {
        let Flood { level, mut ground, is_wet } = flood;
        let deepest = ground.heights.iter().zip(&is_wet).map(|(height, wet)| f32::from(*wet) * (level - height));
        let deepest = deepest.fold(0.0, f32::max);
        for (height, is_wet) in ground.heights.iter_mut().zip(is_wet) {
            let depth = level - *height;
            // Low ground beyond the sill is as dry as high ground.
            *height = if is_wet { depth } else { -depth.abs().max(0.02 * deepest) };
        }
        Self {
            name: String::new(),
            level: level.into(),
            depths: on_the_map(ground),
            deepest: deepest.into(),
            shore: Vec::new(),
        }
    }

    /// `None` if it is off the terrain.
    pub(super) fn dug(lake: &Lake, dry: &DryGround) -> Result<Option<Self>> {
        let outline = PhSpline::center_line(&lake.points, true, CenterLine::Fair)?;
        let steps = SHORE_STEPS.max(4 * lake.points.len());
        let along = |step: usize| outline.position_at(outline.length() * (step % steps) as f64 / steps as f64);
        let positions: Vec<DVec2> = (0..=steps).map(along).collect();
        let twice_area: f64 =
            positions.windows(2).map(|pair| (pair[0] - positions[0]).perp_dot(pair[1] - pair[0])).sum();
        // That of a circle, and about the width of a long lake.
        let radius = (twice_area.abs() / outline.length()).max(dry.cell());
        let depth = lake.depth.unwrap_or(SHELF_SLOPE * SHELF * radius);
        let heights: Vec<f64> = positions.iter().map(|position| dry.height_near(*position)).collect();
        let lowest = heights.iter().copied().fold(f64::INFINITY, f64::min);
        let level = lake.level.unwrap_or(lowest - 0.2 * FREEBOARD * depth);

        let mut shore = Vec::with_capacity(positions.len());
        for (position, height) in positions.into_iter().zip(heights) {
            let mut point = RiverPoint::new(position, 2.0 * SHELF * radius, depth, dry.cell());
            point.level = level;
            point.bank = (BANK * radius).max(NARROWEST_BANK * dry.cell());
            point.reach_for(CrossSection { lowest: height, highest: height }, dry.cell());
            shore.push(point);
        }
        let Some(window) = dry.grid.window(area_of(&shore)).filter(|window| window.width().min(window.height()) > 1)
        else {
            return Ok(None);
        };
        let lod = window.width().max(window.height()).div_ceil(MAP_CELLS).next_power_of_two().ilog2() as u8;
        let region = Region::covering(dry.grid, lod, window);
        let mut depths = Patch::from_fn(region, |_, _| -depth as f32);
        let line = Line::shore(&shore);
        line.for_each_reached(region, |reached| depths.heights[reached.index] = (level - reached.ceiling()) as f32);
        Ok(Some(Self { name: lake.name.clone(), level, depths: on_the_map(depths), deepest: depth, shore }))
    }
}

fn on_the_map(patch: Patch) -> Heightfield {
    let region = patch.region;
    Heightfield::trusted(region.lattice(), patch.heights)
}
