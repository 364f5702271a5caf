//! The one tiling texture from which the materials take all their detail.

use bevy::image::{ImageAddressMode, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::Extent3d;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::looks::mipmapped;

const SIDE: usize = 256;

/// Red is clouds, green and blue the slope of crags, and alpha the crags' height, all about a half.
pub(super) fn grain(anisotropy: u16) -> Image {
    let mut random = Pcg32::seed_from_u64(1);
    let clouds = layered(&mut random, 0.68, |noise| noise);
    let crags = layered(&mut random, 0.6, |noise| -noise.abs());
    let slope = |step: usize| {
        spread(
            (0..SIDE * SIDE)
                .map(|index| crags[shifted(index, step, 1)] - crags[shifted(index, step, SIDE - 1)])
                .collect(),
        )
    };
    let (east, south) = (slope(1), slope(SIDE));
    let mut texels: Vec<Vec4> =
        (0..SIDE * SIDE).map(|index| Vec4::new(clouds[index], east[index], south[index], crags[index])).collect();

    let mut bytes = Vec::new();
    for side in (0..=SIDE.ilog2()).map(|level| SIDE >> level) {
        bytes.extend(texels.iter().flat_map(|texel| texel.to_array()).map(|value| (value * 255.0).round() as u8));
        let corner = |index: usize| 2 * (index / (side / 2) * side + index % (side / 2));
        texels = (0..side * side / 4)
            .map(|index| [0, 1, side, side + 1].map(|step| texels[corner(index) + step]).iter().sum::<Vec4>() / 4.0)
            .collect();
    }
    let mut sampler = ImageSamplerDescriptor { anisotropy_clamp: anisotropy, ..ImageSamplerDescriptor::linear() };
    sampler.set_address_mode(ImageAddressMode::Repeat);
    mipmapped(
        Extent3d { width: SIDE as u32, height: SIDE as u32, depth_or_array_layers: 1 },
        SIDE.ilog2() + 1,
        bytes,
        sampler,
    )
}

/// The texel `count` steps on along one axis, round the edge.
fn shifted(index: usize, step: usize, count: usize) -> usize {
    let along = index / step % SIDE;
    index - along * step + (along + count) % SIDE * step
}

/// Octaves of tiling gradient noise, each `fade` times as strong as the one before.
fn layered(random: &mut Pcg32, fade: f32, shape: fn(f32) -> f32) -> Vec<f32> {
    let mut sum = vec![0.0; SIDE * SIDE];
    let mut weight = 1.0;
    for cells in [4, 7, 15, 29, 59, 113] {
        // A slope, and a height without which the noise would cross zero along the lattice's straight lines.
        let corner = |_| {
            Vec2::from_angle(random.random_range(0.0..std::f32::consts::TAU)).extend(random.random_range(-0.35..0.35))
        };
        let slopes: Vec<Vec3> = (0..cells * cells).map(corner).collect();
        let start = Vec2::new(random.random(), random.random());
        for (index, value) in sum.iter_mut().enumerate() {
            let place = start + Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) * (cells as f32 / SIDE as f32);
            let (cell, within) = (place.as_uvec2(), place.fract());
            let at = |x: u32, y: u32| {
                slopes[(cell.y + y) as usize % cells * cells + (cell.x + x) as usize % cells]
                    .dot((within - UVec2::new(x, y).as_vec2()).extend(1.0))
            };
            let ease = within * within * (3.0 - 2.0 * within);
            *value += weight * shape(at(0, 0).lerp(at(1, 0), ease.x).lerp(at(0, 1).lerp(at(1, 1), ease.x), ease.y));
        }
        weight *= fade;
    }
    spread(sum)
}

/// Centres values on a half, with three deviations to either end.
fn spread(values: Vec<f32>) -> Vec<f32> {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    let deviation =
        (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>() / values.len() as f32).sqrt();
    values.into_iter().map(|value| 0.5 + (value - mean) / (6.0 * deviation)).collect()
}
