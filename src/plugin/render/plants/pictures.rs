//! The array of all the plants' pictures.

use std::sync::LazyLock;

use bevy::image::ImageSamplerDescriptor;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureFormat};

use super::super::grain::halved;
use super::super::looks::mipmapped;
use crate::terrain::models::{SPRITE_SIDE, Sprite, impostors};

const MIP_LEVELS: u32 = SPRITE_SIDE.ilog2() + 1;
/// Each mipmap of a picture with gaps is this much more solid than the last, as leaves behind fill a far crown's gaps.
const THICKENING: f32 = 1.03;

/// The sprites and then the impostors, each followed by its mipmaps. A job draws them before any frame needs them.
pub(super) static BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let sprites = Sprite::ALL.iter().map(|sprite| sprite.texels());
    let mut bytes = Vec::new();
    for picture in sprites.chain(impostors().iter().map(|impostor| &impostor.texels[..])) {
        add_with_mipmaps(picture, &mut bytes);
    }
    bytes
});

pub(super) fn image(anisotropy: u16) -> Image {
    let layers = Sprite::ALL.len() + impostors().len();
    let size = Extent3d { width: SPRITE_SIDE as u32, height: SPRITE_SIDE as u32, depth_or_array_layers: layers as u32 };
    let sampler = ImageSamplerDescriptor { anisotropy_clamp: anisotropy, ..ImageSamplerDescriptor::linear() };
    let mut image = mipmapped(size, MIP_LEVELS, BYTES.clone(), sampler);
    image.texture_descriptor.format = TextureFormat::Rgba8UnormSrgb;
    image
}

/// Plain mipmaps would lose thin leaves to the alpha test, so each is scaled to cover as much as the picture does
/// (Castaño, "Computing alpha mipmaps", 2010).
fn add_with_mipmaps(picture: &[Vec4], bytes: &mut Vec<u8>) {
    let mut coverage = picture.iter().filter(|texel| texel.w > 0.5).count() as f32 / picture.len() as f32;
    let mut texels = picture.to_vec();
    for level in 0..MIP_LEVELS {
        let mut opacities: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
        let clear = ((1.0 - coverage).max(0.0) * texels.len() as f32) as usize;
        let threshold = *opacities.select_nth_unstable_by(clear.min(texels.len() - 1), f32::total_cmp).1;
        let gain = (0.52 / threshold.max(0.05)).max(1.0);
        for texel in &texels {
            bytes.extend(Srgba::from(LinearRgba::from_vec4(texel.with_w(texel.w * gain))).to_u8_array());
        }
        texels = halved(&texels, SPRITE_SIDE >> level);
        coverage *= THICKENING;
    }
}
