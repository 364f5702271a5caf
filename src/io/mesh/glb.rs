//! Binary glTF 2.0. Vertices stay near zero, and the root node moves them to their place on the map.

use std::path::Path;

use glam::Vec3;
use serde_json::{Value, json};

use super::super::output::write_whole;
use super::NamedMesh;
use crate::{FilePlace, MapFrame, Result, Rgb};

const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTEX_DATA: u32 = 34_962;
const INDEX_DATA: u32 = 34_963;

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Returns the accessor's index.
    fn add(&mut self, mut accessor: Value, target: u32, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        accessor["bufferView"] = self.views.len().into();
        self.views
            .push(json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start, "target": target}));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn add_floats<const N: usize>(&mut self, vectors: &[[f32; N]]) -> usize {
        let accessor = json!({"componentType": FLOAT, "count": vectors.len(), "type": format!("VEC{N}")});
        self.add(accessor, VERTEX_DATA, vectors.as_flattened().iter().flat_map(|number| number.to_le_bytes()))
    }

    fn add_primitive(&mut self, NamedMesh { mesh, vertex_colors, .. }: &NamedMesh, material: usize) -> Value {
        let positions = self.add_floats(&mesh.positions);
        let corners = || mesh.positions.iter().copied().map(Vec3::from);
        self.accessors[positions]["min"] = json!(corners().fold(Vec3::MAX, Vec3::min).to_array());
        self.accessors[positions]["max"] = json!(corners().fold(Vec3::MIN, Vec3::max).to_array());
        let normals: Vec<[f32; 3]> =
            mesh.normals.iter().map(|normal| Vec3::from(*normal).normalize_or(Vec3::Y).into()).collect();
        let mut attributes = json!({"POSITION": positions, "NORMAL": self.add_floats(&normals), "TEXCOORD_0": self.add_floats(&mesh.uvs)});
        if !vertex_colors.is_empty() {
            let accessor = json!({"componentType": UNSIGNED_SHORT, "normalized": true, "count": vertex_colors.len(), "type": "VEC4"});
            let channels = vertex_colors.iter().flat_map(|color| linear(*color, 1.0));
            let bytes = channels.flat_map(|channel| ((channel * 65535.0).round() as u16).to_le_bytes());
            attributes["COLOR_0"] = self.add(accessor, VERTEX_DATA, bytes).into();
        }
        let indices = mesh.triangles.as_flattened();
        let accessor = json!({"componentType": UNSIGNED_INT, "count": indices.len(), "type": "SCALAR"});
        let indices = self.add(accessor, INDEX_DATA, indices.iter().flat_map(|index| index.to_le_bytes()));
        json!({"attributes": attributes, "indices": indices, "material": material})
    }
}

fn linear(color: Rgb, opacity: f32) -> [f32; 4] {
    let decode =
        |level: f32| if level <= 0.04045 { level / 12.92 } else { libm::powf((level + 0.055) / 1.055, 2.4).min(1.0) };
    color.unit().map(decode).extend(opacity).to_array()
}

pub fn write_glb(path: &Path, meshes: &[NamedMesh], frame: MapFrame) -> Result<()> {
    let (mut buffer, mut parts, mut materials, mut nodes) = (Buffer::default(), Vec::new(), Vec::new(), Vec::new());
    for (index, named) in meshes.iter().filter(|named| !named.mesh.triangles.is_empty()).enumerate() {
        let is_clear = named.opacity < 1.0;
        materials.push(json!({
            "name": named.name,
            "alphaMode": if is_clear { "BLEND" } else { "OPAQUE" },
            "pbrMetallicRoughness": {
                "baseColorFactor": linear(named.color, if is_clear { named.opacity.max(0.0) } else { 1.0 }),
                "metallicFactor": 0,
                "roughnessFactor": if is_clear { 0.25 } else { 0.95 },
            },
        }));
        parts.push(json!({"name": named.name, "primitives": [buffer.add_primitive(named, index)]}));
        nodes.push(json!({"name": named.name, "mesh": index}));
    }
    if parts.is_empty() {
        return Err(FilePlace::new(path).error("there are no triangles to write"));
    }
    let shift = MapFrame::direction_to_local(frame.origin.extend(0.0)) + 0.0;
    nodes
        .push(json!({"name": "landform", "translation": shift.to_array(), "children": Vec::from_iter(0..parts.len())}));
    let document = json!({
        "asset": {"version": "2.0", "generator": "bevy_landform"},
        "scene": 0,
        "scenes": [{"nodes": [parts.len()]}],
        "nodes": nodes,
        "meshes": parts,
        "materials": materials,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": buffer.bytes.len()}],
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    write_whole(path, |file| {
        let word = |length: usize| {
            u32::try_from(length).map(u32::to_le_bytes).map_err(|_| std::io::Error::other("glTF holds at most 4 GB"))
        };
        let (total, first, second) =
            (word(28 + text.len() + buffer.bytes.len())?, word(text.len())?, word(buffer.bytes.len())?);
        let pieces: [&[u8]; 9] = [b"glTF", &word(2)?, &total, &first, b"JSON", &text, &second, b"BIN\0", &buffer.bytes];
        pieces.into_iter().try_for_each(|piece| file.write_all(piece))
    })
}
