//! What a job works out for the renderer, so that no frame has to.

use std::collections::{HashMap, HashSet};

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::image::{ImageSampler, ImageSamplerDescriptor};
use bevy::mesh::MeshTag;
use bevy::picking::Pickable;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use crate::blend::smoothstep;
use crate::surface::MeshData;
use crate::terrain::{Blend, BlendMesh, ChunkId, ChunkTree, Mipmapped, Shading};

/// A chunk's `MeshTag` at the start of its blend. It is 0 at the end. `blend.wgsl` has the same number.
const FULL_BLEND: f32 = 65_535.0;

pub struct Looks {
    bounds: Aabb,
    pickable: Pickable,
}

/// Marks a piece that is given a material.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Drawn;

impl Looks {
    pub fn of_mesh(mesh: &MeshData) -> Self {
        let bounds = Aabb::enclosing(mesh.positions.iter().copied().map(Vec3::from)).unwrap_or_default();
        Self { bounds, pickable: Pickable::default() }
    }

    pub fn of_plants(bounds: Aabb) -> Self {
        Self { bounds, pickable: Pickable::IGNORE }
    }

    /// The offsets go in the second UVs, which reach every pass. A material that ignores them draws the blend's end.
    pub fn of_ground(BlendMesh { mesh, offsets, .. }: BlendMesh) -> (Mesh, Self) {
        let ends = mesh.positions.iter().copied().map(Vec3::from);
        let starts = ends.clone().zip(&offsets).map(|(end, offset)| end + Vec3::Y * *offset);
        let bounds = Aabb::enclosing(ends.chain(starts)).unwrap_or_default();
        let offsets: Vec<[f32; 2]> = offsets.into_iter().map(|offset| [offset, 0.0]).collect();
        // The ground is picked as one terrain, by its own backend.
        (
            Mesh::from(mesh).with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, offsets),
            Self { bounds, pickable: Pickable::IGNORE },
        )
    }

    pub fn into_bundle(self) -> impl Bundle {
        (self.bounds, NoAutoAabb, self.pickable, Drawn)
    }
}

#[derive(Clone, PartialEq)]
pub struct ChunkTexture {
    pub image: Handle<Image>,
    /// From X and Z in a mesh's own space to UVs: the scale, then the offset.
    pub uv_transform: Vec4,
}

impl ChunkTexture {
    fn upload(texture: Mipmapped, images: &mut Assets<Image>) -> Self {
        let Mipmapped { width, height, mip_levels, bytes, uv_transform } = texture;
        let size = Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 };
        Self { image: images.add(mipmapped(size, mip_levels, bytes, ImageSamplerDescriptor::linear())), uv_transform }
    }

    /// For a mesh whose origin lies this far from the chunk's.
    fn shifted(&self, by: Vec3) -> Self {
        Self { image: self.image.clone(), uv_transform: shifted(self.uv_transform, by) }
    }
}

/// A scale and an offset, for a mesh whose origin lies this far from the chunk's.
fn shifted(transform: Vec4, by: Vec3) -> Vec4 {
    transform + Vec4::from((Vec2::ZERO, by.xz() * transform.xy()))
}

/// The textures of a piece of ground: see [`Shading`].
#[derive(Component, Clone, PartialEq)]
#[component(clone_behavior = Ignore)]
pub struct ChunkShading {
    /// That of the level of detail which a blend starts from.
    pub start_shape: ChunkTexture,
    pub shape: ChunkTexture,
    pub cover: ChunkTexture,
    pub paint_transform: Vec4,
}

/// The textures of a terrain's chunks, each as the chunk has them at rest.
#[derive(Default)]
pub struct ChunkTextures(HashMap<ChunkId, ChunkShading>);

impl ChunkTextures {
    pub fn upload(&mut self, id: ChunkId, shading: Shading, images: &mut Assets<Image>) {
        let shape = ChunkTexture::upload(shading.shape, images);
        let cover = ChunkTexture::upload(shading.cover, images);
        self.0.insert(
            id,
            ChunkShading { start_shape: shape.clone(), shape, cover, paint_transform: shading.paint_transform },
        );
    }

    pub fn has_any_of(&self, blend: Blend) -> bool {
        self.0.contains_key(&blend.from.id) || self.0.contains_key(&blend.to.id)
    }

    pub fn update(&mut self, new: Self, needed: &HashSet<ChunkId>) {
        self.0.retain(|id, _| needed.contains(id));
        self.0.extend(new.0);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn put_on(&self, piece: Entity, blend: Blend, tree: &ChunkTree, world: &mut World) {
        let (Some(from), Some(to)) = (self.0.get(&blend.from.id), self.0.get(&blend.to.id)) else { return };
        let shift_from = |id: ChunkId| tree.frame_of(blend.chunk.id).1 - tree.frame_of(id).1;
        let shading = ChunkShading {
            start_shape: from.shape.shifted(shift_from(blend.from.id)),
            shape: to.shape.shifted(shift_from(blend.to.id)),
            cover: to.cover.shifted(shift_from(blend.to.id)),
            paint_transform: shifted(to.paint_transform, shift_from(blend.to.id)),
        };
        if let Ok(mut piece) = world.get_entity_mut(piece) {
            piece.insert(shading);
        }
    }
}

/// `left` is the fraction of the blend's time that is still to run.
pub fn set_blend(piece: Entity, left: f32, world: &mut World) {
    let tag = MeshTag((FULL_BLEND * smoothstep(0.0, 1.0, left)) as u32);
    match world.get_mut::<MeshTag>(piece) {
        Some(mut own) => *own = tag,
        None => _ = world.get_entity_mut(piece).map(|mut piece| _ = piece.insert(tag)),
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
