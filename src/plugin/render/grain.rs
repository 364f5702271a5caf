//! The materials' detail texture, as an image.

use bevy::image::{ImageAddressMode, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::Extent3d;

use super::looks::mipmapped;
use crate::terrain::{DETAIL_SIDE, detail_texels};

pub(super) fn grain(anisotropy: u16) -> Image {
    let levels = DETAIL_SIDE.ilog2() + 1;
    let mut texels = detail_texels().to_vec();
    let mut bytes = Vec::new();
    for level in 0..levels {
        bytes.extend(texels.iter().flat_map(Vec4::to_array).map(|value| (value * 255.0).round() as u8));
        texels = halved(&texels, DETAIL_SIDE >> level);
    }
    let mut sampler = ImageSamplerDescriptor { anisotropy_clamp: anisotropy, ..ImageSamplerDescriptor::linear() };
    sampler.set_address_mode(ImageAddressMode::Repeat);
    let size = Extent3d { width: DETAIL_SIDE as u32, height: DETAIL_SIDE as u32, depth_or_array_layers: 1 };
    mipmapped(size, levels, bytes, sampler)
}

/// The next mipmap of a square picture.
pub(super) fn halved(texels: &[Vec4], side: usize) -> Vec<Vec4> {
    let mut halved = Vec::with_capacity(texels.len() / 4);
    for row in 0..side / 2 {
        for column in 0..side / 2 {
            let first = 2 * (row * side + column);
            halved.push((texels[first] + texels[first + 1] + texels[first + side] + texels[first + side + 1]) / 4.0);
        }
    }
    halved
}
