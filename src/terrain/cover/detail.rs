//! The one tiling texture from which the materials take all their detail.

use std::sync::LazyLock;

use glam::{FloatExt, UVec2, Vec2, Vec3, Vec4};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

pub(crate) const DETAIL_SIDE: usize = 256;
const TEXELS: usize = DETAIL_SIDE * DETAIL_SIDE;
/// The cells along a side in each octave. They have no common factor, so their lattices never line up.
const OCTAVES: [usize; 6] = [4, 7, 15, 29, 59, 113];

/// Red is clouds, green and blue the slope of crags, and alpha the crags' height, all about a half.
pub(crate) fn detail_texels() -> &'static [Vec4] {
    static ALL: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
        let mut random = Pcg32::seed_from_u64(1);
        let clouds = layered(&mut random, 0.68, |noise| noise);
        let crags = layered(&mut random, 0.6, |noise| -noise.abs());
        let east = slopes(&crags, 1);
        let south = slopes(&crags, DETAIL_SIDE);
        (0..TEXELS).map(|index| Vec4::new(clouds[index], east[index], south[index], crags[index])).collect()
    });
    &ALL
}

/// What a shader reads there from close by, less a half.
pub(crate) fn detail_at(uv: Vec2) -> Vec4 {
    let place = (uv - uv.floor() + 1.0) * DETAIL_SIDE as f32 - 0.5;
    let within = place - place.floor();
    let texels = detail_texels();
    let texel = |across: usize, down: usize| {
        let column = (place.x as usize + across) % DETAIL_SIDE;
        let row = (place.y as usize + down) % DETAIL_SIDE;
        texels[row * DETAIL_SIDE + column].clamp(Vec4::ZERO, Vec4::ONE)
    };
    let upper = texel(0, 0).lerp(texel(1, 0), within.x);
    let lower = texel(0, 1).lerp(texel(1, 1), within.x);
    upper.lerp(lower, within.y) - 0.5
}

/// Central differences along the axis on which neighbours are `stride` apart.
fn slopes(heights: &[f32], stride: usize) -> Vec<f32> {
    let mut slopes = Vec::with_capacity(TEXELS);
    for index in 0..TEXELS {
        let along = index / stride % DETAIL_SIDE;
        let line_start = index - along * stride;
        let next = line_start + (along + 1) % DETAIL_SIDE * stride;
        let previous = line_start + (along + DETAIL_SIDE - 1) % DETAIL_SIDE * stride;
        slopes.push(heights[next] - heights[previous]);
    }
    spread(slopes)
}

/// Octaves of tiling gradient noise, each `fade` times as strong as the one before.
fn layered(random: &mut Pcg32, fade: f32, shape: fn(f32) -> f32) -> Vec<f32> {
    let mut sum = vec![0.0; TEXELS];
    let mut amplitude = 1.0;
    for cells in OCTAVES {
        let corners: Vec<Vec3> = (0..cells * cells).map(|_| random_corner(random)).collect();
        let start = Vec2::new(random.random(), random.random());
        for (index, value) in sum.iter_mut().enumerate() {
            let texel = Vec2::new((index % DETAIL_SIDE) as f32, (index / DETAIL_SIDE) as f32);
            let place = start + texel * (cells as f32 / DETAIL_SIDE as f32);
            *value += amplitude * shape(gradient_noise(&corners, cells, place));
        }
        amplitude *= fade;
    }
    spread(sum)
}

/// A slope, and a height without which the noise would cross zero along the lattice's straight lines.
fn random_corner(random: &mut Pcg32) -> Vec3 {
    let (sine, cosine) = libm::sincosf(random.random_range(0.0..std::f32::consts::TAU));
    Vec3::new(cosine, sine, random.random_range(-0.35..0.35))
}

fn gradient_noise(corners: &[Vec3], cells: usize, place: Vec2) -> f32 {
    let cell = place.as_uvec2();
    let within = place.fract();
    let from = |x: u32, y: u32| {
        let corner = corners[(cell.y + y) as usize % cells * cells + (cell.x + x) as usize % cells];
        corner.dot((within - UVec2::new(x, y).as_vec2()).extend(1.0))
    };
    let ease = within * within * (3.0 - 2.0 * within);
    from(0, 0).lerp(from(1, 0), ease.x).lerp(from(0, 1).lerp(from(1, 1), ease.x), ease.y)
}

/// Centres values on a half, with three deviations to either end.
fn spread(values: Vec<f32>) -> Vec<f32> {
    let count = values.len() as f32;
    let mean = values.iter().sum::<f32>() / count;
    let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>() / count;
    values.into_iter().map(|value| 0.5 + (value - mean) / (6.0 * variance.sqrt())).collect()
}
