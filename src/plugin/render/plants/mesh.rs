//! Merges the plants of a tile into one mesh.

use std::sync::LazyLock;

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::mesh::{Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat};
use bevy::prelude::*;

use crate::terrain::models::{self, Fullness, Model, Sprite, VARIANTS, Vertex};
use crate::terrain::{PlantForm, PlantKind};

/// The normal, and how freely the vertex sways.
pub(super) const NORMAL: MeshVertexAttribute = attribute("Plant_Normal", 0, VertexFormat::Snorm8x4);
/// The UV, the picture's layer, and how much of the sky the vertex sees.
pub(super) const PICTURE: MeshVertexAttribute = attribute("Plant_Picture", 1, VertexFormat::Unorm8x4);
/// The square root of the tint over its greatest, and the phase of the plant's sway.
pub(super) const TINT: MeshVertexAttribute = attribute("Plant_Tint", 2, VertexFormat::Unorm8x4);
/// An impostor's corner from its middle, over the greatest. Of a model, Y is the vertex's height above its foot.
pub(super) const CORNER: MeshVertexAttribute = attribute("Plant_Corner", 3, VertexFormat::Snorm16x2);

/// `plant.wgsl` has these too.
const GREATEST_TINT: f32 = 9.0;
const GREATEST_CORNER: f32 = 256.0;
/// The furthest that the wind moves a vertex, at its strongest.
const GREATEST_SWAY: f32 = 2.0;

const fn attribute(name: &'static str, number: u64, format: VertexFormat) -> MeshVertexAttribute {
    MeshVertexAttribute::new(name, 0x6c61_6e64_666f_0000 + number, format)
}

#[derive(Default)]
pub struct PlantMesh {
    positions: Vec<[f32; 3]>,
    normals: Vec<[i8; 4]>,
    pictures: Vec<[u8; 4]>,
    tints: Vec<[u8; 4]>,
    corners: Vec<[i16; 2]>,
    indices: Vec<u32>,
    /// How far any impostor reaches from its middle.
    widest: f32,
}

impl PlantMesh {
    /// `place` gives the plant's scale as a multiple of its kind's height.
    pub fn add_model(&mut self, kind: &PlantKind, yaw: f64, fullness: Fullness, place: Transform, tint: Vec3) {
        let model = models::model(kind.form, models::variant(yaw), fullness);
        self.add(model, kind, place, tint);
    }

    pub fn add_tuft(&mut self, kind: &PlantKind, place: Transform, tint: Vec3) {
        self.add(models::tuft(kind.form), kind, place, tint);
    }

    fn add(&mut self, model: &Model, kind: &PlantKind, place: Transform, tint: Vec3) {
        let first = self.positions.len() as u32;
        let size = place.scale * kind.height as f32;
        let turn = Mat3::from_quat(place.rotation);
        let phase = place.rotation.w.abs();
        let tints = [packed_tint(tint, phase), packed_tint(Vec3::ONE, phase)];
        let limberness = match kind.form {
            PlantForm::Rock => 0.0,
            PlantForm::Bush => 0.15,
            form if form.is_tree() => (size.y / 25.0).min(1.0),
            _ => (0.7 * size.y).min(0.6),
        };
        for &Vertex { position, normal, uv, sprite, openness } in &model.vertices {
            let bend = position.y.clamp(0.0, 1.0);
            self.positions.push((place.translation + turn * (position * size)).into());
            self.normals.push(signed_bytes((turn * normal).extend(limberness * bend * bend)));
            self.pictures.push([byte(uv.x), byte(uv.y), sprite as u8, byte(openness)]);
            self.tints.push(tints[usize::from(sprite.is_bark())]);
            self.corners.push(packed_corner(Vec2::new(0.0, position.y * size.y)));
        }
        self.indices.extend(model.triangles.as_flattened().iter().map(|corner| first + corner));
    }

    /// All four vertices are at its middle, from where the shader turns them to the camera.
    pub fn add_impostor(&mut self, kind: &PlantKind, yaw: f64, place: Transform, tint: Vec3) {
        let number = kind.form as usize * VARIANTS + models::variant(yaw);
        let impostor = &models::impostors()[number];
        let size = place.scale.xy() * kind.height as f32;
        let half = (impostor.max - impostor.min) * size / 2.0;
        let middle = place.translation + Vec3::Y * (impostor.min.y + impostor.max.y) * size.y / 2.0;
        let first = self.positions.len() as u32;
        for uv in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
            self.positions.push(middle.into());
            self.normals.push(signed_bytes(Vec4::Y));
            self.pictures.push([byte(uv.x), byte(uv.y), (Sprite::ALL.len() + number) as u8, u8::MAX]);
            self.tints.push(packed_tint(tint, 0.0));
            self.corners.push(packed_corner(half * (2.0 * uv - 1.0)));
        }
        self.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
        self.widest = self.widest.max(half.length());
    }

    /// The mesh and a box that holds it in any wind, or `None` if it is empty.
    pub fn finish(self) -> Option<(Mesh, Aabb)> {
        let mut bounds = Aabb::enclosing(self.positions.iter().copied().map(Vec3::from))?;
        bounds.half_extents += self.widest + GREATEST_SWAY;
        LazyLock::force(&super::pictures::BYTES);
        let indices = match self.positions.len() < usize::from(u16::MAX) {
            true => Indices::U16(self.indices.iter().map(|index| *index as u16).collect()),
            false => Indices::U32(self.indices),
        };
        let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_attribute(NORMAL, VertexAttributeValues::Snorm8x4(self.normals))
            .with_inserted_attribute(PICTURE, VertexAttributeValues::Unorm8x4(self.pictures))
            .with_inserted_attribute(TINT, VertexAttributeValues::Unorm8x4(self.tints))
            .with_inserted_attribute(CORNER, VertexAttributeValues::Snorm16x2(self.corners))
            .with_inserted_indices(indices);
        Some((mesh, bounds))
    }
}

fn byte(unit: f32) -> u8 {
    (unit * 255.0 + 0.5) as u8
}

fn signed_bytes(vector: Vec4) -> [i8; 4] {
    (vector * 127.0).to_array().map(|value| value as i8)
}

fn packed_tint(tint: Vec3, phase: f32) -> [u8; 4] {
    (tint / GREATEST_TINT).map(f32::sqrt).extend(phase).to_array().map(byte)
}

fn packed_corner(corner: Vec2) -> [i16; 2] {
    (corner * (f32::from(i16::MAX) / GREATEST_CORNER)).to_array().map(|value| value as i16)
}
