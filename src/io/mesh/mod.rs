//! Mesh files.

mod glb;
mod glb_plants;
mod obj;

use glam::DVec3;

pub(crate) use self::glb::write_glb;
pub(crate) use self::glb_plants::Plants;
pub(super) use self::obj::{read_obj, write_obj};
use crate::Rgb;
use crate::surface::MeshData;

/// One object of a mesh file. Only glTF keeps its colours.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedMesh {
    /// What the file calls it.
    pub name: String,
    /// Its triangles.
    pub mesh: MeshData,
    /// The colour of its material.
    pub color: Rgb,
    /// A colour for each vertex, by which the material's is multiplied, or none.
    pub vertex_colors: Vec<Rgb>,
    /// How much of what is behind it is hidden, from 0 to 1.
    pub opacity: f32,
}

impl NamedMesh {
    /// A white, opaque object.
    pub fn new(name: impl Into<String>, mesh: MeshData) -> Self {
        Self { name: name.into(), mesh, color: Rgb(255, 255, 255), vertex_colors: Vec::new(), opacity: 1.0 }
    }

    /// Sets the colour of its material.
    pub fn color(mut self, color: Rgb) -> Self {
        self.color = color;
        self
    }
}

/// The vertices and faces of an OBJ file, in its own order and axes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Polygons {
    /// Where each vertex is.
    pub vertices: Vec<DVec3>,
    /// The vertices of each face, counted from 0. A point cloud has none.
    pub faces: Vec<Vec<u32>>,
}
