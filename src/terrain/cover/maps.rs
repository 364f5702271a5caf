//! The measures of the ground's shape that its cover goes by.

use glam::{DVec2, Vec2, Vec4};

use super::super::chunk::CHUNK_CELLS;
use super::super::facet::gradient_at;
use super::super::tile::{Patch, Region};
use super::super::{BuiltTerrain, CutGround, Grid, Heights, Sample};

/// The furthest, in samples, that the maps of ground that is held whole look from a sample.
const SHADING_REACH: usize = 12;
/// A streamed terrain's valleys are measured over this many cells of its base.
const VALLEY_REACH: usize = 2;
/// Flow is stored by its logarithm, between these fractions of the terrain's area.
const LEAST_FLOW: f32 = 4e-6;
const MOST_FLOW: f32 = 0.1;
/// Sediment is at its most when the terrain is this many times as wide as it is deep.
const SIZE_OVER_DEEPEST_SEDIMENT: f64 = 300.0;

pub(in super::super) type Texel = [u8; 4];

/// Values that have a sign are stored about 0.5.
pub(in super::super) struct GroundMaps {
    /// The normal's X and Z, how hollow the ground is on a small scale, and the depth of earthworks, or below
    /// zero how much it is a river's or lake's bed.
    pub shape: Texels,
    /// How hollow it is on a large scale, flow, sediment, and how much of it trees shade.
    pub cover: Texels,
}

/// One for each sample of a region.
pub(in super::super) struct Texels {
    pub region: Region,
    pub values: Vec<Texel>,
}

impl Texels {
    fn from_fn(region: Region, texel_at: impl Fn(Sample) -> Texel) -> Self {
        let mut values = Vec::with_capacity(region.steps.len());
        for row in region.rows() {
            values.extend(region.columns().map(|column| texel_at(Sample { column, row })));
        }
        Self { region, values }
    }

    /// From 0 to 1, filtered as a texture is.
    pub fn at(&self, position: DVec2) -> Vec4 {
        self.region.cell(position).blend(&self.values, |texel| Vec4::from(texel.map(f32::from))) / 255.0
    }
}

impl CutGround {
    /// Samples of the finest grid to a cell of a streamed terrain's base, as a level of detail.
    fn base_lod(&self) -> u8 {
        let ratio = self.terrain.base().source.coarse.spacing() / self.grid().spacing();
        ((ratio.max_element() + 0.5) as usize).clamp(1, CHUNK_CELLS).ilog2() as u8
    }

    /// The furthest, in samples, that the finest maps look from a sample.
    pub(in super::super) fn shading_reach(&self) -> usize {
        if self.terrain.is_streamed() { ((1 << self.base_lod()) / 4).max(2) } else { SHADING_REACH }
    }

    /// The maps at the samples of a region. The cover may have fewer.
    pub(in super::super) fn maps(&self, texels: Region) -> GroundMaps {
        let (mut maps, canopy) = match texels.steps.len() > CHUNK_CELLS * CHUNK_CELLS {
            true => rayon::join(|| self.bare_maps(texels), || self.canopy(texels)),
            false => (self.bare_maps(texels), self.canopy(texels)),
        };
        if let Some(canopy) = canopy {
            let finer = if canopy.region.lod < maps.cover.region.lod { canopy.region } else { maps.cover.region };
            maps.cover = Texels::from_fn(finer, |Sample { column, row }| {
                let position = finer.grid.position(column, row);
                maps.cover.at(position).with_w(canopy.blended(position)).to_array().map(byte)
            });
        }
        maps
    }

    fn bare_maps(&self, texels: Region) -> GroundMaps {
        let grid = self.grid();
        let (Some(ground), Some(uncut)) = (self.resident(), self.terrain.resident()) else {
            return self.streamed_maps(texels);
        };
        let cell = grid.spacing().max_element() as f32;
        let height = |column, row| ground.height(column, row);
        // The diagonal's two sides, for about the same distance as along an axis.
        let hollow_at = |sample, reach: usize| hollow(grid, sample, reach, reach * 7 / 10, height);
        let shores = self.terrain.waters().shores(texels);
        let shape = |sample @ Sample { column, row }| {
            let gradient = gradient_at(grid, sample, texels.step().div_ceil(2), height).as_vec2();
            let moved = height(column, row) - uncut.height(column, row);
            shape_texel(gradient, hollow_at(sample, SHADING_REACH / 4), moved / cell, shore_at(shores.as_ref(), sample))
        };
        let cover = |sample| self.cover_texel(sample, hollow_at(sample, SHADING_REACH));
        let (shape, cover) = match texels.steps.len() > CHUNK_CELLS * CHUNK_CELLS {
            true => rayon::join(|| Texels::from_fn(texels, shape), || Texels::from_fn(texels, cover)),
            false => (Texels::from_fn(texels, shape), Texels::from_fn(texels, cover)),
        };
        GroundMaps { shape, cover }
    }

    fn streamed_maps(&self, texels: Region) -> GroundMaps {
        let grid = self.grid();
        let cell = grid.spacing().max_element() as f32;
        // Hollows are measured over the same distance at every level that can, so that levels match in colour.
        let reach = self.shading_reach().max(texels.step());
        let tile = self.tile(texels.grown(reach / texels.step()));
        let height = |column, row| tile.cut.height(column, row);
        let shores = self.terrain.waters().shores(texels);
        let shape = |sample @ Sample { column, row }| {
            let gradient = gradient_at(grid, sample, texels.step(), height).as_vec2();
            let moved = tile.uncut.as_ref().map_or(0.0, |uncut| height(column, row) - uncut.height(column, row));
            let gully = hollow(grid, sample, reach, reach, height);
            shape_texel(gradient, gully, moved / cell, shore_at(shores.as_ref(), sample))
        };

        // Strokes and roads are left out of valleys, or each would change the shading far round it.
        let coarse = Region::covering(grid, self.base_lod().max(texels.lod + 1), texels.window());
        let bare = self.terrain.base().finest.patch(coarse.grown(VALLEY_REACH));
        let reach = VALLEY_REACH * coarse.step();
        let valley = |sample| hollow(grid, sample, reach, reach, |column, row| bare.height(column, row));
        GroundMaps {
            shape: Texels::from_fn(texels, shape),
            cover: Texels::from_fn(coarse, |sample| self.cover_texel(sample, valley(sample))),
        }
    }

    fn cover_texel(&self, sample: Sample, valley: f32) -> Texel {
        let valley = signed_byte(valley);
        let Some(maps) = &self.terrain.base().land.maps else { return [valley, 0, 0, 0] };
        let position = self.grid().position(sample.column, sample.row);
        let size = self.grid().bounds().size().max_element();
        let sediment = maps.sediment.height_near(position) / size * SIZE_OVER_DEEPEST_SEDIMENT;
        [valley, byte(self.terrain.flow_fraction(position)), byte(sediment as f32), 0]
    }
}

impl BuiltTerrain {
    /// How much water gathers at a position: from 0 for none, or if that is not known, to 1 for a main river.
    pub(in super::super) fn flow_fraction(&self, position: DVec2) -> f32 {
        let Some(maps) = &self.base().land.maps else { return 0.0 };
        let flow = (maps.flow.height_near(position) / self.grid().bounds().size().element_product()) as f32;
        libm::logf(flow.clamp(LEAST_FLOW, MOST_FLOW) / LEAST_FLOW) / libm::logf(MOST_FLOW / LEAST_FLOW)
    }
}

#[inline]
fn shore_at(shores: Option<&Patch>, sample: Sample) -> f32 {
    shores.map_or(0.0, |shores| shores.height(sample.column, sample.row))
}

/// `moved` is how far roads have moved the ground, in cells.
#[inline]
fn shape_texel(gradient: Vec2, gully: f32, moved: f32, shore: f32) -> Texel {
    let normal = -gradient / (1.0 + gradient.length_squared()).sqrt();
    [signed_byte(normal.x), signed_byte(-normal.y), signed_byte(gully), signed_byte(moved.abs().min(1.0) - shore)]
}

/// The mean slope up to the ground `reach` samples away along the axes, and `diagonal` each way between them. Pairs
/// that an edge cuts off are left out, or every slope would seem to crest there.
#[inline]
pub(in super::super) fn hollow(
    grid: Grid,
    sample: Sample,
    reach: usize,
    diagonal: usize,
    height: impl Fn(usize, usize) -> f32,
) -> f32 {
    let Sample { column, row } = sample;
    let fits = |index: usize, offset: usize, count: usize| index >= offset && index + offset < count;
    let twice_own = 2.0 * height(column, row);
    let mut total = 0.0;
    if fits(column, reach, grid.columns()) {
        total += height(column - reach, row) + height(column + reach, row) - twice_own;
    }
    if fits(row, reach, grid.rows()) {
        total += height(column, row - reach) + height(column, row + reach) - twice_own;
    }
    if fits(column, diagonal, grid.columns()) && fits(row, diagonal, grid.rows()) {
        total += height(column - diagonal, row - diagonal) + height(column + diagonal, row + diagonal) - twice_own;
        total += height(column - diagonal, row + diagonal) + height(column + diagonal, row - diagonal) - twice_own;
    }
    total / (4.0 * reach as f32 * grid.spacing().max_element() as f32)
}

#[inline]
fn signed_byte(value: f32) -> u8 {
    byte(0.5 + 0.5 * value)
}

#[inline]
pub(super) fn byte(unit: f32) -> u8 {
    (unit * 255.0 + 0.5) as u8
}
