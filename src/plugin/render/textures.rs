//! A game's own ground textures, gathered into one array so that they take one of a shader's bindings.

use std::collections::BTreeMap;

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat, TextureUsages};
use bevy::render::renderer::RenderDevice;

use crate::terrain::Surface;

/// Larger pictures are scaled down to this. Four layers of it take 360 MB, and more layers are made smaller to match.
const LARGEST_SIDE: u32 = 4096;
const MOST_TEXELS: u32 = 4 * LARGEST_SIDE * LARGEST_SIDE;
pub(super) const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

/// A game's own pictures for a terrain's [surfaces](Surface). They repeat with no visible pattern, and are not stretched
/// on cliffs.
///
/// They may be of any size and format, and need no mipmaps. A surface is drawn as usual until its colour has loaded.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
/// let lava = SurfaceMaps::new(assets.load("lava.png")).normal(assets.load("lava_normal.png")).tile_size(3.0);
/// let textures = TerrainTextures::default().grass(assets.load("turf.png")).surface(Surface::Custom(0), lava);
/// let crater = Stroke::paint([[0.0, 0.0]], 60.0, Surface::Custom(0));
/// commands.spawn((Terrain::preset(TerrainPreset::Island, 1).layer(crater), textures));
/// # }
/// ```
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
    /// Maps for any surface. A later one replaces an earlier one for the same surface, and the four pictures above.
    #[reflect(default)]
    pub surfaces: Vec<(Surface, SurfaceMaps)>,
}

/// The maps of one surface.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceMaps {
    /// Its base colour.
    pub color: Handle<Image>,
    /// A normal map in which green points up the picture, as in glTF and OpenGL.
    pub normal: Option<Handle<Image>>,
    /// Grey, or with the roughness in green as in glTF.
    pub roughness: Option<Handle<Image>>,
    /// Where two surfaces meet, the higher shows. If `None`, the lighter parts of the colour count as higher.
    pub height: Option<Handle<Image>>,
    /// The distance over which they repeat. Default 4.
    pub tile_size: f32,
}

impl SurfaceMaps {
    /// With only a colour.
    pub fn new(color: Handle<Image>) -> Self {
        Self { color, normal: None, roughness: None, height: None, tile_size: 4.0 }
    }

    /// Sets the normal map.
    pub fn normal(mut self, image: Handle<Image>) -> Self {
        self.normal = Some(image);
        self
    }

    /// Sets the roughness map.
    pub fn roughness(mut self, image: Handle<Image>) -> Self {
        self.roughness = Some(image);
        self
    }

    /// Sets the height map.
    pub fn height(mut self, image: Handle<Image>) -> Self {
        self.height = Some(image);
        self
    }

    /// Sets the distance over which they repeat.
    pub fn tile_size(mut self, size: f32) -> Self {
        self.tile_size = size;
        self
    }
}

impl Default for TerrainTextures {
    fn default() -> Self {
        Self { grass: None, rock: None, snow: None, sand: None, tile_size: 8.0, surfaces: Vec::new() }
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

    /// Sets the distance over which each of those four repeats.
    pub fn tile_size(mut self, size: f32) -> Self {
        self.tile_size = size;
        self
    }

    /// Sets the maps of any surface.
    pub fn surface(mut self, surface: Surface, maps: SurfaceMaps) -> Self {
        self.surfaces.push((surface, maps));
        self
    }

    fn all(&self) -> BTreeMap<Surface, SurfaceMaps> {
        let mut all = BTreeMap::new();
        for (surface, picture) in Surface::BUILT_IN.iter().zip([&self.grass, &self.rock, &self.snow, &self.sand]) {
            all.extend(picture.clone().map(|color| (*surface, SurfaceMaps::new(color).tile_size(self.tile_size))));
        }
        all.extend(self.surfaces.iter().filter(|(surface, _)| surface.check().is_ok()).cloned());
        all
    }
}

/// The array that a terrain's [`TerrainTextures`] are drawn into, by [`super::packing`]. A surface has one layer for its
/// colour and height, and if need be the next for its normals and roughness.
#[derive(Component, Clone, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(super) struct TextureArray {
    pub image: Handle<Image>,
    pub layout: Layout,
    /// Counts the times that a source has been modified.
    pub revision: u32,
}

/// Where the maps that have loaded go.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Layout {
    pub sources: Vec<Source>,
    pub slots: Vec<Slot>,
    size: Extent3d,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Source {
    pub image: AssetId<Image>,
    pub layer: u32,
    pub map: Map,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Map {
    Color,
    Height,
    Normal,
    Roughness,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Slot {
    pub surface: Surface,
    pub first_layer: u32,
    pub tile_size: f32,
    /// A bit for each [`Map`] that it has.
    pub maps: u32,
}

impl Layout {
    fn new(textures: &TerrainTextures, images: &Assets<Image>, largest_side: u32) -> Self {
        let mut layout = Self::default();
        let mut side = 1;
        let mut layers = 0;
        for (surface, maps) in textures.all().into_iter().filter(|(_, maps)| images.contains(&maps.color)) {
            let mut slot = Slot { surface, first_layer: layers, tile_size: maps.tile_size.max(1e-6), maps: 0 };
            let handles = [Some(maps.color), maps.height, maps.normal, maps.roughness];
            for (map, handle) in [Map::Color, Map::Height, Map::Normal, Map::Roughness].into_iter().zip(handles) {
                let Some((handle, image)) = handle.as_ref().and_then(|own| Some((own, images.get(own)?))) else {
                    continue;
                };
                let layer = slot.first_layer + u32::from(matches!(map, Map::Normal | Map::Roughness));
                layout.sources.push(Source { image: handle.id(), layer, map });
                slot.maps |= 1 << map as u32;
                side = side.max(image.size().max_element().next_power_of_two().min(largest_side));
                layers = layer + 1;
            }
            layout.slots.push(slot);
        }
        while layers * side * side > MOST_TEXELS {
            side /= 2;
        }
        // On WebGL2, one layer would be taken for a plain picture, and six for a cube.
        layers += u32::from(layers == 1 || layers % 6 == 0);
        layout.size = Extent3d { width: side, height: side, depth_or_array_layers: layers };
        layout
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
        let layout = textures.map(|textures| Layout::new(textures, &images, largest));
        let Some(layout) = layout.filter(|layout| !layout.slots.is_empty()) else {
            if array.is_some() {
                commands.entity(terrain).try_remove::<TextureArray>();
            }
            continue;
        };
        let is_modified = |source: &Source| events.iter().any(|event| event.is_modified(source.image));
        let revision =
            array.map_or(0, |array| array.revision).wrapping_add(layout.sources.iter().any(is_modified).into());
        let image = match array {
            Some(array) if array.layout.size == layout.size => array.image.clone(),
            _ => images.add(empty_array(layout.size)),
        };
        let wanted = TextureArray { image, layout, revision };
        if array != Some(&wanted) {
            commands.entity(terrain).try_insert(wanted);
        }
    }
}

fn empty_array(size: Extent3d) -> Image {
    let mut image = Image::new_uninit(size, TextureDimension::D2, FORMAT, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.mip_level_count = size.width.ilog2() + 1;
    image.texture_descriptor.usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
    image
}
