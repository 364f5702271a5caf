//! What the material needs to know of a chunk's ground, at more points than the mesh has vertices.

use glam::{DVec2, Vec2, Vec4};

use super::super::facet::gradient_at;
use super::super::tile::{Patch, Region};
use super::super::{Grid, Sample};
use super::{ChunkId, ChunkTree, SHADING_REACH, TEXELS_PER_CELL};

/// A streamed terrain's valleys are measured over this many cells of its base.
const VALLEY_REACH: usize = 2;
/// Flow is stored by its logarithm, between these shares of the terrain's area.
const LEAST_FLOW: f32 = 4e-6;
const MOST_FLOW: f32 = 0.1;

type Texel = [u8; 4];

/// A chunk's two textures. Values that have a sign are stored about 0.5.
pub(crate) struct Shading {
    /// The normal's X and Z, how hollow the ground is on a small scale, and the depth of earthworks, or below
    /// zero how much it is a river's or lake's bed.
    pub shape: Mipmapped,
    /// How hollow it is on a large scale, flow and sediment. A streamed terrain has these only as finely as its base.
    pub cover: Mipmapped,
}

/// RGBA texels, followed by their mipmaps. The corner texels lie on samples.
pub(crate) struct Mipmapped {
    pub width: usize,
    pub height: usize,
    pub mip_levels: u32,
    pub bytes: Vec<u8>,
    /// Takes X and Z in the chunk's own space to the texture's UVs: the scale, then the offset.
    pub uv_transform: Vec4,
}

impl ChunkTree {
    pub(crate) fn shading(&self, id: ChunkId) -> Shading {
        let grid = self.grid();
        let lod = id.lod.saturating_sub(TEXELS_PER_CELL.ilog2() as u8);
        let texels = Region::covering(grid, lod, id.window(grid));
        let (Some(ground), Some(uncut)) = (self.ground.resident(), self.ground.terrain.resident()) else {
            return self.streamed_shading(id, texels);
        };
        let height = |column, row| ground.height(column, row);
        // The diagonal's two sides, for about the same distance as along an axis.
        let hollow_at = |sample, reach: usize| hollow(grid, sample, reach, reach * 7 / 10, height);
        let shores = self.ground.terrain.waters().shores(texels);
        let shape = |sample @ Sample { column, row }| {
            let gradient = gradient_at(grid, sample, texels.step().div_ceil(2), height).as_vec2();
            let moved = height(column, row) - uncut.height(column, row);
            shape_texel(
                gradient,
                hollow_at(sample, SHADING_REACH / 4),
                moved / grid.spacing().max_element() as f32,
                shore_at(shores.as_ref(), sample),
            )
        };
        let cover = |sample| self.cover_texel(sample, hollow_at(sample, SHADING_REACH));
        let (shape, cover) = rayon::join(|| self.texture(id, texels, shape), || self.texture(id, texels, cover));
        Shading { shape, cover }
    }

    fn streamed_shading(&self, id: ChunkId, texels: Region) -> Shading {
        let grid = self.grid();
        let cell = grid.spacing().max_element() as f32;
        // Hollows are measured over the same distance at every level that can, so that levels match in colour.
        let reach = self.shading_reach().max(texels.step());
        let tile = self.ground.tile(texels.grown(reach / texels.step()));
        let height = |column, row| tile.cut.height(column, row);
        let shores = self.ground.terrain.waters().shores(texels);
        let shape = |sample @ Sample { column, row }| {
            let gradient = gradient_at(grid, sample, texels.step(), height).as_vec2();
            let moved = tile.uncut.as_ref().map_or(0.0, |uncut| height(column, row) - uncut.height(column, row));
            shape_texel(
                gradient,
                hollow(grid, sample, reach, reach, height),
                moved / cell,
                shore_at(shores.as_ref(), sample),
            )
        };

        // Strokes and roads are left out of valleys, or each would change the shading far round it.
        let coarse = Region::covering(grid, self.base_lod().max(texels.lod + 1), id.window(grid));
        let bare = self.ground.terrain.base().finest.patch(coarse.grown(VALLEY_REACH));
        let reach = VALLEY_REACH * coarse.step();
        let valley = |sample| hollow(grid, sample, reach, reach, |column, row| bare.height(column, row));
        Shading {
            shape: self.texture(id, texels, shape),
            cover: self.texture(id, coarse, |sample| self.cover_texel(sample, valley(sample))),
        }
    }

    fn texture(&self, id: ChunkId, region: Region, texel_at: impl Fn(Sample) -> Texel) -> Mipmapped {
        let mut texels = Vec::with_capacity(region.steps.len());
        for row in region.rows() {
            texels.extend(region.columns().map(|column| texel_at(Sample { column, row })));
        }
        let width = region.steps.width();
        let height = region.steps.height();
        let mip_levels = width.max(height).ilog2() + 1;
        let mut bytes = Vec::with_capacity(size_of_val(&texels[..]) * 4 / 3);
        let mut picture = Picture { width, height, texels };
        for _ in 0..mip_levels {
            bytes.extend_from_slice(picture.texels.as_flattened());
            picture = picture.halved();
        }

        let size = DVec2::new(width as f64, height as f64);
        let scale = 1.0 / (region.grid.spacing() * region.step() as f64 * size);
        let area = region.area();
        let origin = self.frame_of(id).0.origin;
        let offset = 0.5 / size + DVec2::new(origin.x - area.min.x, area.max.y - origin.y) * scale;
        Mipmapped { width, height, mip_levels, bytes, uv_transform: scale.extend(offset.x).extend(offset.y).as_vec4() }
    }

    fn cover_texel(&self, sample: Sample, valley: f32) -> Texel {
        let valley = signed_byte(valley);
        let Some(maps) = &self.ground.terrain.base().land.maps else { return [valley, 0, 0, 0] };
        let position = self.grid().position(sample.column, sample.row);
        let size = self.grid().bounds().size();
        let flow = (maps.flow.height_near(position) / size.element_product()) as f32;
        let sediment = (maps.sediment.height_near(position) / size.max_element() * 300.0) as f32;
        [valley, byte((flow / LEAST_FLOW).ln() / (MOST_FLOW / LEAST_FLOW).ln()), byte(sediment), 0]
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
fn hollow(grid: Grid, sample: Sample, reach: usize, diagonal: usize, height: impl Fn(usize, usize) -> f32) -> f32 {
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
fn byte(unit: f32) -> u8 {
    (unit * 255.0 + 0.5) as u8
}

struct Picture {
    width: usize,
    height: usize,
    texels: Vec<Texel>,
}

impl Picture {
    fn halved(&self) -> Self {
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        // Weights of 1, 2, 1 along an odd side, and of 2, 2 along an even one.
        let sources = |index: usize, old: usize| [0, 1, 1, 2 * (old % 2)].map(|tap| (2 * index + tap).min(old - 1));
        let texel = |index: usize| {
            let mut sums = [8u16; 4];
            for row in sources(index / width, self.height) {
                for column in sources(index % width, self.width) {
                    let source = self.texels[row * self.width + column];
                    sums = std::array::from_fn(|channel| sums[channel] + u16::from(source[channel]));
                }
            }
            sums.map(|sum| (sum / 16) as u8)
        };
        Self { width, height, texels: (0..width * height).map(texel).collect() }
    }
}
