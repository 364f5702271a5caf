//! Wavefront OBJ.

use std::path::Path;

use super::output::write_whole;
use crate::surface::MeshData;
use crate::{MapFrame, Result};

/// One object of a mesh file.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedMesh {
    /// What the file calls it.
    pub name: String,
    /// Its triangles.
    pub mesh: MeshData,
}

/// Writes meshes that were made in `frame`, at their map positions: X east, Y up, Z south.
pub fn write_obj(path: impl AsRef<Path>, meshes: &[NamedMesh], frame: MapFrame) -> Result<()> {
    let shift = MapFrame::direction_to_local(frame.origin.extend(0.0));
    write_whole(path.as_ref(), |file| {
        let mut first = 1;
        for NamedMesh { name, mesh } in meshes.iter().filter(|named| !named.mesh.triangles.is_empty()) {
            writeln!(file, "o {}", name.replace(char::is_whitespace, "_"))?;
            for [x, y, z] in &mesh.positions {
                match frame == MapFrame::default() {
                    true => writeln!(file, "v {x} {y} {z}")?,
                    false => writeln!(file, "v {} {y} {}", shift.x + f64::from(*x), shift.z + f64::from(*z))?,
                }
            }
            // OBJ counts V from the bottom of a picture, and Bevy from the top.
            mesh.uvs.iter().try_for_each(|[u, v]| writeln!(file, "vt {u} {}", 1.0 - v))?;
            mesh.normals.iter().try_for_each(|[x, y, z]| writeln!(file, "vn {x:.5} {y:.5} {z:.5}"))?;
            for [a, b, c] in mesh.triangles.iter().map(|corners| corners.map(|corner| first + corner as usize)) {
                writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
            }
            first += mesh.positions.len();
        }
        Ok(())
    })
}
