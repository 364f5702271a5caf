//! What a job works out for the renderer, so that no frame has to.

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::image::{ImageSampler, ImageSamplerDescriptor};
use bevy::picking::Pickable;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use crate::surface::MeshData;
use crate::terrain::{ChunkId, ChunkTree, Shading};

pub struct Looks {
    bounds: Aabb,
    shading: Option<Shading>,
}

/// A chunk's normals and maps. Other pieces have none.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct ChunkShading {
    pub image: Handle<Image>,
    pub uv_transform: Vec4,
}

impl Looks {
    pub fn new(mesh: &MeshData, chunk: Option<(&ChunkTree, ChunkId)>) -> Self {
        let bounds = Aabb::enclosing(mesh.positions.iter().copied().map(Vec3::from)).unwrap_or_default();
        Self { bounds, shading: chunk.map(|(tree, id)| tree.shading(id)) }
    }

    pub fn bytes(&self) -> usize {
        self.shading.as_ref().map_or(0, |shading| shading.bytes.len())
    }

    pub fn upload(self, images: &mut Assets<Image>) -> impl Bundle + use<> {
        // The ground is picked as one terrain, by its own backend.
        let pickable = if self.shading.is_some() { Pickable::IGNORE } else { Pickable::default() };
        let shading = self.shading.map_or_else(
            ChunkShading::default,
            |Shading { width, height, mip_levels, bytes, uv_transform }| {
                let size = Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 2 };
                ChunkShading {
                    image: images.add(mipmapped(size, mip_levels, bytes, ImageSamplerDescriptor::linear())),
                    uv_transform,
                }
            },
        );
        (self.bounds, NoAutoAabb, pickable, shading)
    }
}

/// An image of linear RGBA bytes that only the renderer keeps.
pub(super) fn mipmapped(size: Extent3d, mip_levels: u32, bytes: Vec<u8>, sampler: ImageSamplerDescriptor) -> Image {
    let mut image =
        Image::new_uninit(size, TextureDimension::D2, TextureFormat::Rgba8Unorm, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.mip_level_count = mip_levels;
    image.sampler = ImageSampler::Descriptor(sampler);
    image.data = Some(bytes);
    image
}
