//! What the material needs to know of a chunk's ground, at more points than the mesh has vertices.

use glam::{DVec2, Vec4};

use super::super::heightfield::upward_normal;
use super::{ChunkId, ChunkTree, SHADING_REACH, TEXELS_PER_CELL};

/// Flow is stored by its logarithm, between these shares of the terrain's area.
const LEAST_FLOW: f32 = 4e-6;
const MOST_FLOW: f32 = 0.1;

type Texel = [u8; 4];

/// Two RGBA layers, each followed by its mipmaps. The corner texels lie on the corner samples.
///
/// The first holds the normal's X and Z, then how hollow the ground is on a small and on a large
/// scale, all about 0.5. The second holds flow, sediment and the depth of earthworks.
pub(crate) struct Shading {
    pub width: usize,
    pub height: usize,
    pub mip_levels: u32,
    pub bytes: Vec<u8>,
    /// Takes the mesh's UVs to the texture's: the scale, then the offset.
    pub uv_transform: Vec4,
}

impl ChunkTree {
    pub(crate) fn shading(&self, id: ChunkId) -> Shading {
        let window = id.window(self.grid());
        let step = (id.step() / TEXELS_PER_CELL).max(1);
        let width = (window.east - window.west).div_ceil(step) + 1;
        let height = (window.south - window.north).div_ceil(step) + 1;
        let sample = |index: usize| {
            (
                (window.west + index % width * step).min(window.east),
                (window.north + index / width * step).min(window.south),
            )
        };
        let shape = (0..width * height).map(sample).map(|(column, row)| self.shape_texel(column, row, step)).collect();
        let cover = (0..width * height).map(sample).map(|(column, row)| self.cover_texel(column, row)).collect();

        let mip_levels = width.max(height).ilog2() + 1;
        let mut bytes = Vec::new();
        for texels in [shape, cover] {
            let mut picture = Picture { width, height, texels };
            for _ in 0..mip_levels {
                bytes.extend_from_slice(picture.texels.as_flattened());
                picture = picture.halved();
            }
        }
        let size = DVec2::new(width as f64, height as f64);
        let scale = self.grid().last() / step as f64 / size;
        let offset = (0.5 - DVec2::new(window.west as f64, window.north as f64) / step as f64) / size;
        Shading { width, height, mip_levels, bytes, uv_transform: scale.extend(offset.x).extend(offset.y).as_vec4() }
    }

    fn shape_texel(&self, column: usize, row: usize, step: usize) -> Texel {
        let normal = upward_normal(self.heights.gradient(column, row, step.div_ceil(2)));
        let signed = [
            normal.x as f32,
            -normal.y as f32,
            self.hollow(column, row, SHADING_REACH / 4),
            self.hollow(column, row, SHADING_REACH),
        ];
        signed.map(|value| byte(0.5 + 0.5 * value))
    }

    /// The mean slope up to the ground `reach` samples away. Pairs that an edge cuts off are left
    /// out, or every slope would seem to crest there.
    fn hollow(&self, column: usize, row: usize, reach: usize) -> f32 {
        let (ground, grid) = (&*self.heights, self.grid());
        let (long, short) = (reach as isize, (reach * 7 / 10) as isize);
        let rise = |(east, south): (isize, isize)| {
            let [ahead, behind] =
                [1, -1].map(|sign| (column.wrapping_add_signed(sign * east), row.wrapping_add_signed(sign * south)));
            let inside = ahead.0.max(behind.0) < grid.columns() && ahead.1.max(behind.1) < grid.rows();
            if inside {
                ground.height(ahead.0, ahead.1) + ground.height(behind.0, behind.1) - 2.0 * ground.height(column, row)
            } else {
                0.0
            }
        };
        let total: f32 = [(long, 0), (0, long), (short, short), (short, -short)].map(rise).iter().sum();
        total / (4.0 * reach as f32 * grid.spacing().max_element() as f32)
    }

    fn cover_texel(&self, column: usize, row: usize) -> Texel {
        let grid = self.grid();
        let moved = (self.heights.height(column, row) - self.uncut.heights.height(column, row)).abs();
        let earthworks = byte(moved / grid.spacing().max_element() as f32);
        let Some(maps) = &self.uncut.maps else { return [0, 0, earthworks, 0] };
        let (position, size) = (grid.position(column, row), grid.bounds().size());
        let flow = (maps.flow.height_near(position) / size.element_product()) as f32;
        let sediment = (maps.sediment.height_near(position) / size.max_element() * 300.0) as f32;
        [byte((flow / LEAST_FLOW).ln() / (MOST_FLOW / LEAST_FLOW).ln()), byte(sediment), earthworks, 0]
    }
}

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
