//! Draws pictures into the layers of a [`TextureArray`], with their mipmaps.
//!
//! The GPU does it because it can read every format, compressed ones too, and pictures that only it has.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::{sampler, texture_2d};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::{Extract, Render, RenderApp, RenderSystems};

use super::textures::{FORMAT, Map, Source, TextureArray};

pub(super) fn install(app: &mut App) {
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        renderer
            .init_resource::<Arrays>()
            .add_systems(ExtractSchedule, extract_arrays)
            .add_systems(Render, fill_arrays.in_set(RenderSystems::PrepareResources));
    }
}

#[derive(Resource, Default)]
struct Arrays {
    wanted: Vec<TextureArray>,
    /// What each layer was last drawn from.
    drawn: HashMap<LayerId, Drawn>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct LayerId {
    array: AssetId<Image>,
    layer: u32,
    map: Map,
}

#[derive(Clone, Copy, PartialEq)]
struct Drawn {
    source: TextureId,
    target: TextureId,
    revision: u32,
}

fn extract_arrays(wanted: Extract<Query<&TextureArray>>, mut arrays: ResMut<Arrays>) {
    arrays.wanted = wanted.iter().cloned().collect();
}

fn fill_arrays(
    arrays: ResMut<Arrays>,
    images: Res<RenderAssets<GpuImage>>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
    mut blitters: Local<HashMap<Map, Blitter>>,
) {
    let Arrays { wanted, drawn } = arrays.into_inner();
    drawn.retain(|id, _| wanted.iter().any(|array| array.image.id() == id.array));
    for array in wanted.iter() {
        let Some(target) = images.get(&array.image) else { continue };
        for &Source { image, layer, map } in &array.layout.sources {
            let Some(source) = images.get(image) else { continue };
            let now = Drawn { source: source.texture.id(), target: target.texture.id(), revision: array.revision };
            let is_current = drawn.insert(LayerId { array: array.image.id(), layer, map }, now) == Some(now);
            // A camera may draw to such a picture in any frame.
            let is_live = source.texture.usage().contains(TextureUsages::RENDER_ATTACHMENT);
            if is_current && !is_live {
                continue;
            }
            if is_plain_picture(source, &device) {
                let blitter = blitters.entry(map).or_insert_with(|| Blitter::new(&device, map));
                queue.submit([blitter.draw(&device, source, target, layer).finish()]);
            } else if !is_current {
                error!("{image} in a TerrainTextures is not one 2D picture that can be filtered, so it is left black");
            }
        }
    }
}

fn is_plain_picture(image: &GpuImage, device: &RenderDevice) -> bool {
    let texture = &image.texture;
    texture.dimension() == TextureDimension::D2
        && texture.depth_or_array_layers() == 1
        && texture.format().sample_type(None, Some(device.features()))
            == Some(TextureSampleType::Float { filterable: true })
}

/// Draws one sort of map into its own channels.
struct Blitter {
    map: Map,
    layout: BindGroupLayout,
    pipeline: RenderPipeline,
    sampler: Sampler,
}

impl Blitter {
    /// Made at once rather than through the pipeline cache, so that no frame shows an empty array.
    fn new(device: &RenderDevice, map: Map) -> Self {
        let write_mask = match map {
            Map::Color => ColorWrites::COLOR,
            Map::Height => ColorWrites::ALPHA,
            Map::Normal => ColorWrites::RED | ColorWrites::GREEN,
            Map::Roughness => ColorWrites::BLUE,
        };
        let label = Some("landform texture packing");
        let bindings =
            (texture_2d(TextureSampleType::Float { filterable: true }), sampler(SamplerBindingType::Filtering));
        let layout = device
            .create_bind_group_layout(label, &BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, bindings));
        let source = ShaderSource::Wgsl(include_str!("shaders/packing.wgsl").into());
        let module = device.create_and_validate_shader_module(ShaderModuleDescriptor { label, source });
        let pipeline_layout =
            PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&layout)], immediate_size: 0 };
        let pipeline = device.create_render_pipeline(&RawRenderPipelineDescriptor {
            label,
            layout: Some(&device.create_pipeline_layout(&pipeline_layout)),
            vertex: RawVertexState { module: &module, entry_point: None, compilation_options: default(), buffers: &[] },
            fragment: Some(RawFragmentState {
                module: &module,
                entry_point: None,
                compilation_options: default(),
                targets: &[Some(ColorTargetState { write_mask, ..FORMAT.into() })],
            }),
            primitive: default(),
            depth_stencil: None,
            multisample: default(),
            multiview_mask: None,
            cache: None,
        });
        let sampler = device.create_sampler(&SamplerDescriptor {
            address_mode_u: AddressMode::Repeat,
            address_mode_v: AddressMode::Repeat,
            mag_filter: FilterMode::Linear,
            min_filter: FilterMode::Linear,
            ..default()
        });
        Self { map, layout, pipeline, sampler }
    }

    /// Each mipmap is drawn from the source itself, as WebGL2 cannot read one level of an array while it draws another.
    fn draw(&self, device: &RenderDevice, source: &GpuImage, target: &GpuImage, layer: u32) -> CommandEncoder {
        let entries = BindGroupEntries::sequential((&source.texture_view, &self.sampler));
        let bindings = device.create_bind_group(None, &self.layout, &entries);
        // The shader tells what it is drawing by which of three triangles it is asked for.
        let triangle = match self.map {
            Map::Color => 0,
            _ => 1 + u32::from(source.texture.format().is_srgb()),
        };
        let ops = Operations { load: LoadOp::Load, store: StoreOp::Store };
        let mut encoder = device.create_command_encoder(&default());
        for level in 0..target.texture.mip_level_count() {
            let view = target.texture.create_view(&TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D2),
                base_mip_level: level,
                mip_level_count: Some(1),
                base_array_layer: layer,
                array_layer_count: Some(1),
                ..default()
            });
            let attachment = RenderPassColorAttachment { view: &view, depth_slice: None, resolve_target: None, ops };
            let mut pass = encoder
                .begin_render_pass(&RenderPassDescriptor { color_attachments: &[Some(attachment)], ..default() });
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &*bindings, &[]);
            pass.draw(3 * triangle..3 * triangle + 3, 0..1);
        }
        encoder
    }
}
