//! Where nothing can stand, however well the habitat suits it.

use glam::{DVec2, DVec3};

use super::super::cover::CoverScales;
use super::super::earthworks::Clearings;
use super::super::facet::Facet;
use super::super::tile::{Patch, Region, Tile};
use super::super::{CutGround, Grid, Heights};
use super::{PlantForm, PlantKind};
use crate::Bounds;
use crate::surface::Bore;

/// No tree holds on ground that is steeper than the look's rock slope, nor ever on ground steeper than this.
const STEEPEST: f32 = 1.4;
/// Beaches end this fraction of the shore's relief above the sea.
const BEACH: f32 = 0.008;
/// Plants keep off ground that is more than this much a river's bed or shore.
const SHORE: f32 = 0.3;
/// A tree's crown may hang over a road's shoulder by the rest of its radius.
const CLEAR_FRACTION_OF_CROWN: f64 = 0.8;

/// The finished ground of one area.
pub(super) struct Obstacles<'a> {
    ground: &'a CutGround,
    scales: CoverScales,
    heights: Tile,
    clearings: Clearings<'a>,
    bores: Vec<&'a Bore>,
    /// `None` if there is no river or lake in the area.
    shores: Option<Patch>,
}

impl PlantKind {
    /// How far it keeps from a road's shoulder.
    fn clearance(&self) -> f64 {
        if self.form.is_ground_cover() { 0.0 } else { CLEAR_FRACTION_OF_CROWN * self.form.spread() * self.height }
    }
}

impl CutGround {
    /// The furthest that any kind keeps from a road's shoulder.
    pub(in super::super) fn widest_clearance(&self) -> f64 {
        let kinds = self.terrain.settings().vegetation.iter().flat_map(|vegetation| &vegetation.kinds);
        kinds.map(PlantKind::clearance).fold(0.0, f64::max)
    }
}

impl<'a> Obstacles<'a> {
    /// Heights are exact at level of detail 0.
    pub fn new(ground: &'a CutGround, area: Bounds, lod: u8) -> Self {
        let region = Region::around(ground.grid(), lod, area);
        Self {
            ground,
            scales: CoverScales::before_strokes(&ground.terrain),
            heights: ground.tile(region),
            clearings: Clearings::new(&ground.earthworks, area.grown(ground.widest_clearance())),
            bores: ground.bores_in(area),
            shores: ground.terrain.waters().shores(region),
        }
    }

    /// Where one that came up by itself or under a brush stands, if it can.
    pub fn footing(&self, kind: &PlantKind, position: DVec2) -> Option<DVec3> {
        let foot = self.dry_footing(position, kind.clearance())?;
        if kind.form.is_ground_cover() {
            return Some(foot);
        }
        let is_on_earthworks = self.heights.uncut.as_ref().is_some_and(|uncut| Sheet(uncut).height(position) != foot.z);
        let steepest = if kind.form == PlantForm::Rock { STEEPEST } else { self.scales.rock_slope.min(STEEPEST) };
        let is_on_beach = (foot.z as f32) < self.scales.water_level + BEACH * self.scales.shore_relief;
        let is_on_shore = self.shores.as_ref().is_some_and(|shores| shores.blended(position) > SHORE);
        let is_barren = kind.form != PlantForm::Rock && (is_on_beach || is_on_shore);
        (!is_on_earthworks && !is_barren && Sheet(&self.heights.cut).slope(position) <= steepest).then_some(foot)
    }

    /// The ground at a position, unless it is under water, taken away, or within a `clearance` of a road.
    pub fn dry_footing(&self, position: DVec2, clearance: f64) -> Option<DVec3> {
        if !self.ground.grid().covers(position) || self.clearings.reach(position, clearance) {
            return None;
        }
        let foot = position.extend(Sheet(&self.heights.cut).height(position));
        let may_be_wet = self.shores.is_some() || foot.z as f32 <= self.scales.water_level;
        let is_wet = may_be_wet && self.ground.terrain.water_over(position, foot.z).is_some();
        (!is_wet && !self.bores.iter().any(|bore| bore.contains(foot))).then_some(foot)
    }
}

/// The surface through a patch: the finest triangles, or else a blend of its coarser samples.
struct Sheet<'a>(&'a Patch);

impl Heights for Sheet<'_> {
    fn grid(&self) -> Grid {
        self.0.region.grid
    }

    fn corners(&self, facet: &Facet) -> [f32; 3] {
        self.0.corners(facet)
    }
}

impl Sheet<'_> {
    fn height(&self, position: DVec2) -> f64 {
        if self.0.region.lod == 0 { self.height_near(position) } else { self.0.blended(position).into() }
    }

    fn slope(&self, position: DVec2) -> f32 {
        let region = self.0.region;
        if region.lod > 0 {
            let cell_size = region.grid.spacing() * region.step() as f64;
            return (region.cell(position).rises(&self.0.heights) / cell_size.as_vec2()).length();
        }
        let normal = self.normal_near(position);
        (normal.truncate().length() / normal.z) as f32
    }
}
