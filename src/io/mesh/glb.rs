//! Binary glTF 2.0. Vertices stay near zero, and the root node moves them to their place on the map.

use std::io::Write;
use std::path::Path;

use glam::Vec3;
use serde_json::{Value, json};

use super::super::output::write_whole;
use super::NamedMesh;
use super::glb_plants::{EXTENSION, Plants};
use crate::surface::MeshData;
use crate::{FilePlace, MapFrame, Result, Rgb};

const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTEX_DATA: Option<u32> = Some(34_962);
const INDEX_DATA: Option<u32> = Some(34_963);
const CLAMP_TO_EDGE: u32 = 33_071;

#[derive(Default)]
pub(super) struct Document {
    pub nodes: Vec<Value>,
    pub meshes: Vec<Value>,
    pub materials: Vec<Value>,
    images: Vec<Value>,
    accessors: Vec<Value>,
    views: Vec<Value>,
    bytes: Vec<u8>,
}

/// Each of these returns the index of what it adds.
impl Document {
    fn add_view(&mut self, target: Option<u32>, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        let mut view = json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start});
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.push(view);
        self.views.len() - 1
    }

    fn add_accessor(&mut self, mut accessor: Value, target: Option<u32>, bytes: impl Iterator<Item = u8>) -> usize {
        accessor["bufferView"] = self.add_view(target, bytes).into();
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    pub fn add_floats<const N: usize>(&mut self, vectors: &[[f32; N]], target: Option<u32>) -> usize {
        let accessor = json!({"componentType": FLOAT, "count": vectors.len(), "type": format!("VEC{N}")});
        self.add_accessor(accessor, target, vectors.as_flattened().iter().flat_map(|number| number.to_le_bytes()))
    }

    pub fn add_texture(&mut self, png: &[u8]) -> usize {
        let view = self.add_view(None, png.iter().copied());
        self.images.push(json!({"bufferView": view, "mimeType": "image/png"}));
        self.images.len() - 1
    }
}

impl Document {
    pub fn add_primitive(&mut self, mesh: &MeshData, vertex_colors: &[Rgb], material: usize) -> Value {
        let positions = self.add_floats(&mesh.positions, VERTEX_DATA);
        let corners = || mesh.positions.iter().copied().map(Vec3::from);
        self.accessors[positions]["min"] = json!(corners().fold(Vec3::MAX, Vec3::min).to_array());
        self.accessors[positions]["max"] = json!(corners().fold(Vec3::MIN, Vec3::max).to_array());
        let normals: Vec<[f32; 3]> =
            mesh.normals.iter().map(|normal| Vec3::from(*normal).normalize_or(Vec3::Y).into()).collect();
        let mut attributes = json!({
            "POSITION": positions,
            "NORMAL": self.add_floats(&normals, VERTEX_DATA),
            "TEXCOORD_0": self.add_floats(&mesh.uvs, VERTEX_DATA),
        });
        if !vertex_colors.is_empty() {
            let accessor = json!({"componentType": UNSIGNED_SHORT, "normalized": true, "count": vertex_colors.len(), "type": "VEC4"});
            let channels = vertex_colors.iter().flat_map(|color| color.linear().extend(1.0).to_array());
            let bytes = channels.flat_map(|channel| ((channel * 65535.0).round() as u16).to_le_bytes());
            attributes["COLOR_0"] = self.add_accessor(accessor, VERTEX_DATA, bytes).into();
        }
        let indices = mesh.triangles.as_flattened();
        let accessor = json!({"componentType": UNSIGNED_INT, "count": indices.len(), "type": "SCALAR"});
        let indices = self.add_accessor(accessor, INDEX_DATA, indices.iter().flat_map(|index| index.to_le_bytes()));
        json!({"attributes": attributes, "indices": indices, "material": material})
    }

    fn add_mesh(&mut self, named: &NamedMesh) {
        let is_clear = named.opacity < 1.0;
        let primitive = self.add_primitive(&named.mesh, &named.vertex_colors, self.materials.len());
        self.materials.push(json!({
            "name": named.name,
            "alphaMode": if is_clear { "BLEND" } else { "OPAQUE" },
            "pbrMetallicRoughness": {
                "baseColorFactor": named.color.linear().extend(if is_clear { named.opacity.max(0.0) } else { 1.0 }).to_array(),
                "metallicFactor": 0,
                "roughnessFactor": if is_clear { 0.25 } else { 0.95 },
            },
        }));
        self.nodes.push(json!({"name": named.name, "mesh": self.meshes.len()}));
        self.meshes.push(json!({"name": named.name, "primitives": [primitive]}));
    }

    fn write(mut self, frame: MapFrame, file: &mut dyn Write) -> std::io::Result<()> {
        let root = self.nodes.len();
        let shift = MapFrame::direction_to_local(frame.origin.extend(0.0)) + 0.0;
        self.nodes
            .push(json!({"name": "landform", "translation": shift.to_array(), "children": Vec::from_iter(0..root)}));
        let mut document = json!({
            "asset": {"version": "2.0", "generator": "bevy_landform"},
            "scene": 0,
            "scenes": [{"nodes": [root]}],
            "nodes": self.nodes,
            "meshes": self.meshes,
            "materials": self.materials,
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{"byteLength": self.bytes.len()}],
        });
        // Only plants have pictures.
        if !self.images.is_empty() {
            document["extensionsUsed"] = json!([EXTENSION]);
            document["samplers"] = json!([{"wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE}]);
            document["textures"] = (0..self.images.len()).map(|image| json!({"source": image, "sampler": 0})).collect();
            document["images"] = self.images.into();
        }
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');

        let word = |length: usize| {
            u32::try_from(length).map(u32::to_le_bytes).map_err(|_| std::io::Error::other("glTF holds at most 4 GB"))
        };
        let header: [&[u8]; 3] = [b"glTF", &word(2)?, &word(28 + text.len() + self.bytes.len())?];
        let chunks: [&[u8]; 6] = [&word(text.len())?, b"JSON", &text, &word(self.bytes.len())?, b"BIN\0", &self.bytes];
        header.into_iter().chain(chunks).try_for_each(|piece| file.write_all(piece))
    }
}

pub(crate) fn write_glb(path: &Path, meshes: &[NamedMesh], plants: Option<Plants>, frame: MapFrame) -> Result<()> {
    let mut document = Document::default();
    for named in meshes.iter().filter(|named| !named.mesh.triangles.is_empty()) {
        document.add_mesh(named);
    }
    if document.meshes.is_empty() {
        return Err(FilePlace::new(path).error("there are no triangles to write"));
    }
    write_whole(path, |file| {
        if let Some(plants) = plants {
            document.add_plants(plants, frame)?;
        }
        document.write(frame, file)
    })
}
