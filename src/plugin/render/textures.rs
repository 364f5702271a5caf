//! A game's own ground textures, gathered into one array so that they take one of a shader's bindings.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat, TextureUsages};
use bevy::render::renderer::RenderDevice;

/// Larger pictures are scaled down to this. Four layers of it take 360 MB.
const LARGEST_SIDE: u32 = 4096;
pub(super) const LAYERS: usize = 4;
pub(super) const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

/// A game's own pictures for a terrain's layers. Each replaces that colour of its
/// [`Look`](crate::terrain::Look). They repeat, and rock is not stretched on cliffs.
///
/// They may be of any size and format, and need no mipmaps. A colour stays until its picture has loaded.
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component)]
#[non_exhaustive]
pub struct TerrainTextures {
    /// For gentle ground.
    pub grass: Option<Handle<Image>>,
    /// For steep ground.
    pub rock: Option<Handle<Image>>,
    /// For high ground.
    pub snow: Option<Handle<Image>>,
    /// For shores, stream beds and earthworks.
    pub sand: Option<Handle<Image>>,
    /// The distance over which each repeats. Default 8.
    pub tile_size: f32,
}

impl Default for TerrainTextures {
    fn default() -> Self {
        Self { grass: None, rock: None, snow: None, sand: None, tile_size: 8.0 }
    }
}

impl TerrainTextures {
    /// Sets the picture for gentle ground.
    pub fn grass(mut self, image: Handle<Image>) -> Self {
        self.grass = Some(image);
        self
    }

    /// Sets the picture for steep ground.
    pub fn rock(mut self, image: Handle<Image>) -> Self {
        self.rock = Some(image);
        self
    }

    /// Sets the picture for high ground.
    pub fn snow(mut self, image: Handle<Image>) -> Self {
        self.snow = Some(image);
        self
    }

    /// Sets the picture for loose ground.
    pub fn sand(mut self, image: Handle<Image>) -> Self {
        self.sand = Some(image);
        self
    }

    /// Sets the distance over which each repeats.
    pub fn tile_size(mut self, size: f32) -> Self {
        self.tile_size = size;
        self
    }
}

/// The array that a terrain's [`TerrainTextures`] are drawn into, by [`super::packing`].
#[derive(Component, Clone, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(super) struct TextureArray {
    pub image: Handle<Image>,
    /// Those that have loaded.
    pub sources: [Option<AssetId<Image>>; LAYERS],
    pub tile_size: f32,
    /// Counts the times that a source has been modified.
    pub revision: u32,
    side: u32,
}

impl TextureArray {
    pub fn filled_layers(&self) -> [bool; LAYERS] {
        self.sources.map(|source| source.is_some())
    }
}

type HasOrHadTextures = Or<(With<TerrainTextures>, With<TextureArray>)>;

pub(super) fn allocate_arrays(
    terrains: Query<(Entity, Option<&TerrainTextures>, Option<&TextureArray>), HasOrHadTextures>,
    mut images: ResMut<Assets<Image>>,
    mut events: MessageReader<AssetEvent<Image>>,
    device: Option<Res<RenderDevice>>,
    mut commands: Commands,
) {
    let events: Vec<_> = events.read().collect();
    let largest = device.map_or(LARGEST_SIDE, |device| device.limits().max_texture_dimension_2d.min(LARGEST_SIDE));
    for (terrain, textures, array) in &terrains {
        let mut side = 0;
        let mut sources = [None; LAYERS];
        let handles = textures.into_iter().flat_map(|own| [&own.grass, &own.rock, &own.snow, &own.sand]);
        for (source, handle) in sources.iter_mut().zip(handles) {
            if let Some(handle) = handle
                && let Some(image) = images.get(handle)
            {
                *source = Some(handle.id());
                side = side.max(image.size().max_element().next_power_of_two().min(largest));
            }
        }
        let Some(textures) = textures.filter(|_| side > 0) else {
            if array.is_some() {
                commands.entity(terrain).try_remove::<TextureArray>();
            }
            continue;
        };
        let is_modified = |source: &AssetId<Image>| events.iter().any(|event| event.is_modified(*source));
        let revision =
            array.map_or(0, |array| array.revision).wrapping_add(sources.iter().flatten().any(is_modified).into());
        let image = match array {
            Some(array) if array.side == side => array.image.clone(),
            _ => images.add(empty_array(side)),
        };
        let wanted = TextureArray { image, sources, tile_size: textures.tile_size.max(1e-6), revision, side };
        if array != Some(&wanted) {
            commands.entity(terrain).try_insert(wanted);
        }
    }
}

fn empty_array(side: u32) -> Image {
    let size = Extent3d { width: side, height: side, depth_or_array_layers: LAYERS as u32 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, FORMAT, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.mip_level_count = side.ilog2() + 1;
    image.texture_descriptor.usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
    image
}
