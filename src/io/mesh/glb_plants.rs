//! Trees, bushes and rocks in binary glTF: one mesh for each kind, set out by `EXT_mesh_gpu_instancing`.

use std::collections::BTreeMap;

use glam::Vec3;
use serde_json::{Value, json};

use super::glb::Document;
use crate::MapFrame;
use crate::surface::MeshData;
use crate::terrain::models::{self, Fullness, Model, SPRITE_SIDE, Sprite};
use crate::terrain::{Instance, Look};

pub const EXTENSION: &str = "EXT_mesh_gpu_instancing";

/// A level's vegetation, with each kind's together.
#[derive(Clone, Copy)]
pub(crate) struct Plants<'a> {
    pub instances: &'a [Instance],
    pub look: Look,
}

impl Document {
    pub(super) fn add_plants(&mut self, plants: Plants, frame: MapFrame) -> std::io::Result<()> {
        let mut textures = BTreeMap::new();
        for instances in plants.instances.chunk_by(|a, b| a.kind.name == b.kind.name) {
            let kind = &instances[0].kind;
            let model = models::model(kind.form, 0, Fullness::Reduced);
            let mut primitives = Vec::new();
            for sprite in Sprite::ALL {
                let part = part_of(model, sprite, kind.height as f32);
                if part.triangles.is_empty() {
                    continue;
                }
                let texture = match textures.get(&sprite) {
                    Some(texture) => *texture,
                    None => self.add_texture(&png_of(sprite)?),
                };
                textures.insert(sprite, texture);
                let tint = if sprite.is_bark() { Vec3::ONE } else { kind.tint(&plants.look) };
                primitives.push(self.add_primitive(&part, &[], self.materials.len()));
                self.materials.push(material(&kind.name, texture, tint));
            }
            let attributes = self.add_places(instances, frame);
            self.nodes.push(json!({"name": kind.name, "mesh": self.meshes.len(), "extensions": {EXTENSION: {"attributes": attributes}}}));
            self.meshes.push(json!({"name": kind.name, "primitives": primitives}));
        }
        Ok(())
    }

    fn add_places(&mut self, instances: &[Instance], frame: MapFrame) -> Value {
        let mut translations = Vec::new();
        let mut rotations = Vec::new();
        let mut scales = Vec::new();
        for instance in instances {
            let (sine, cosine) = libm::sincos(instance.yaw / 2.0);
            translations.push(frame.to_local(instance.position).to_array());
            rotations.push([0.0, sine as f32, 0.0, cosine as f32]);
            scales.push([instance.scale as f32; 3]);
        }
        json!({
            "TRANSLATION": self.add_floats(&translations, None),
            "ROTATION": self.add_floats(&rotations, None),
            "SCALE": self.add_floats(&scales, None),
        })
    }
}

/// The triangles of a model that have one picture, at some height.
fn part_of(model: &Model, sprite: Sprite, height: f32) -> MeshData {
    let mut part = MeshData::default();
    let mut numbers = vec![0; model.vertices.len()];
    for (number, vertex) in numbers.iter_mut().zip(&model.vertices).filter(|(_, vertex)| vertex.sprite == sprite) {
        *number = part.positions.len() as u32;
        part.positions.push((vertex.position * height).into());
        part.normals.push(vertex.normal.into());
        part.uvs.push(vertex.uv.into());
    }
    let own = model.triangles.iter().filter(|triangle| model.vertices[triangle[0] as usize].sprite == sprite);
    part.triangles = own.map(|triangle| triangle.map(|corner| numbers[corner as usize])).collect();
    part
}

fn material(name: &str, texture: usize, tint: Vec3) -> Value {
    // glTF has no factor above 1, so a kind that is lighter than its picture keeps only its hue.
    let factor = tint / tint.max_element().max(1.0);
    json!({
        "name": name,
        "alphaMode": "MASK",
        "doubleSided": true,
        "pbrMetallicRoughness": {
            "baseColorTexture": {"index": texture},
            "baseColorFactor": factor.extend(1.0).to_array(),
            "metallicFactor": 0,
        },
    })
}

fn png_of(sprite: Sprite) -> std::io::Result<Vec<u8>> {
    let mut pixels = Vec::new();
    for texel in sprite.texels() {
        let crate::Rgb(red, green, blue) = crate::Rgb::from_linear(texel.truncate());
        pixels.extend([red, green, blue, (texel.w * 255.0).round() as u8]);
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes as &mut dyn std::io::Write, SPRITE_SIDE as u32, SPRITE_SIDE as u32);
    encoder.set_color(png::ColorType::Rgba);
    super::super::picture::finish(encoder, &pixels)?;
    Ok(bytes)
}
