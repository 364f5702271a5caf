//! A chunk's textures, which have more texels than its mesh has vertices.

use glam::{DVec2, Vec4};

use super::super::cover::{GroundMaps, Texel, Texels, painted_texels};
use super::super::tile::Region;
use super::{CHUNK_CELLS, ChunkId, ChunkTree, TEXELS_PER_CELL};

/// Where cells are wider than this, the finest chunks have twice the paint texels each way, so that a footpath shows.
const COARSE_CELL: f64 = 2.0;

/// A chunk's two textures: see [`GroundMaps`].
pub(crate) struct Shading {
    pub shape: Mipmapped,
    /// If strokes have painted the chunk, a square of their [texels](painted_texels) lies under the cover's, as the
    /// material has no binding to spare for them.
    pub cover: Mipmapped,
    /// Takes X and Z in the chunk's own space to those texels: the scale, then the offset. Zero if there are none.
    pub paint_transform: Vec4,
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
        let GroundMaps { shape, cover } = self.ground.maps(Region::covering(grid, lod, id.window(grid)));
        let shape = self.mipmapped(id, shape);

        let is_coarse = id.lod == 0 && grid.spacing().max_element() > COARSE_CELL;
        let side = 1 + CHUNK_CELLS * TEXELS_PER_CELL * if is_coarse { 2 } else { 1 };
        let area = self.bounds(id);
        let Some(paint) = painted_texels(&self.ground.terrain, area, side) else {
            return Shading { shape, cover: self.mipmapped(id, cover), paint_transform: Vec4::ZERO };
        };
        let scale = (side - 1) as f64 / area.size();
        let offset = self.offset_from_corner(id, area) * scale;
        let paint_transform = scale.extend(offset.x).extend(offset.y).as_vec4();
        Shading { shape, cover: self.stacked(id, &cover, &paint, side), paint_transform }
    }

    fn mipmapped(&self, id: ChunkId, Texels { region, values }: Texels) -> Mipmapped {
        let width = region.steps.width();
        let height = region.steps.height();
        let mip_levels = width.max(height).ilog2() + 1;
        let mut bytes = Vec::with_capacity(size_of_val(&values[..]) * 4 / 3);
        let mut picture = Picture { width, height, texels: values };
        for _ in 0..mip_levels {
            bytes.extend_from_slice(picture.texels.as_flattened());
            picture = picture.halved();
        }
        Mipmapped { width, height, mip_levels, bytes, uv_transform: self.uv_transform(id, region, width, height) }
    }

    fn stacked(&self, id: ChunkId, cover: &Texels, paint: &[Texel], width: usize) -> Mipmapped {
        let mut texels = Vec::new();
        for row in cover.values.chunks(cover.region.steps.width()) {
            texels.extend((0..width).map(|column| row[column.min(row.len() - 1)]));
        }
        // Filtering at the cover's last row must not reach the paint.
        texels.extend_from_within(texels.len() - width..);
        texels.extend_from_slice(paint);
        let height = texels.len() / width;
        let uv_transform = self.uv_transform(id, cover.region, width, height);
        Mipmapped { width, height, mip_levels: 1, bytes: texels.into_flattened(), uv_transform }
    }

    /// For a texture of some size whose first texels are a region's.
    fn uv_transform(&self, id: ChunkId, region: Region, width: usize, height: usize) -> Vec4 {
        let size = DVec2::new(width as f64, height as f64);
        let scale = 1.0 / (region.grid.spacing() * region.step() as f64 * size);
        let offset = 0.5 / size + self.offset_from_corner(id, region.area()) * scale;
        scale.extend(offset.x).extend(offset.y).as_vec4()
    }

    /// How far east and south of an area's north-west corner a chunk's origin is.
    fn offset_from_corner(&self, id: ChunkId, area: crate::Bounds) -> DVec2 {
        let origin = self.frame_of(id).0.origin;
        DVec2::new(origin.x - area.min.x, area.max.y - origin.y)
    }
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
