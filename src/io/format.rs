//! Chooses what to write by a file's extension.

use std::path::Path;

use super::sniff::has_extension;
use super::{CoordinateSystem, NamedMesh, mesh, raster, write_points_csv};
use crate::terrain::Heightfield;
use crate::{FilePlace, MapFrame, Result, check};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// An Esri ASCII grid.
    Asc,
    /// Rows of `x,y,z`.
    Csv,
    /// A 16-bit grey PNG, with its range and place in text chunks.
    Png,
    /// 16-bit whole numbers, low byte first, with their range and place in `NAME.r16.json`.
    R16,
    /// 32-bit floats, low byte first, with their place in `NAME.r32.json`.
    R32,
    /// A GeoTIFF of 32-bit floats.
    Tiff,
    /// A Wavefront mesh, Y up.
    Obj,
    /// Binary glTF, with colours.
    Glb,
}

impl OutputFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Asc, Self::Csv, Self::Png, Self::R16, Self::R32, Self::Tiff, Self::Obj, Self::Glb];
    /// Those for heights on a grid.
    pub const RASTERS: &[Self] = Self::ALL.split_at(6).0;
    /// Those for meshes.
    pub const MESHES: &[Self] = Self::ALL.split_at(6).1;

    /// The usual extension, with no dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Asc => "asc",
            Self::Csv => "csv",
            Self::Png => "png",
            Self::R16 => "r16",
            Self::R32 => "r32",
            Self::Tiff => "tif",
            Self::Obj => "obj",
            Self::Glb => "glb",
        }
    }

    /// The format that a name asks for, which must be one of those `allowed`.
    pub fn among(allowed: &[Self], path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let is_asked = |format: &Self| match format {
            Self::Tiff if has_extension(path, "tiff") => true,
            Self::R16 if has_extension(path, "raw") => true,
            _ => has_extension(path, format.extension()),
        };
        allowed.iter().copied().find(is_asked).ok_or_else(|| {
            let extensions: Vec<&str> = allowed.iter().map(|format| format.extension()).collect();
            FilePlace::new(path).error(format_args!("the name must end in .{}", extensions.join(" or .")))
        })
    }
}

/// Writes heights in one of the [`RASTERS`](OutputFormat::RASTERS). A GeoTIFF records the `system`.
pub fn write_heights(path: impl AsRef<Path>, field: &Heightfield, system: Option<&CoordinateSystem>) -> Result<()> {
    let path = path.as_ref();
    match OutputFormat::among(OutputFormat::RASTERS, path)? {
        OutputFormat::Asc => raster::write_asc(path, field),
        OutputFormat::Png => raster::write_height_png(path, field),
        OutputFormat::R16 => raster::write_r16(path, field),
        OutputFormat::R32 => raster::write_r32(path, field),
        OutputFormat::Tiff => raster::write_geotiff(path, field, system),
        _ => write_points_csv(path, field.points()),
    }
}

/// Writes meshes that were made in `frame` as OBJ or glTF, at their map positions: X east, Y up, Z south.
pub fn write_meshes(path: impl AsRef<Path>, meshes: &[NamedMesh], frame: MapFrame) -> Result<()> {
    for NamedMesh { mesh, vertex_colors, .. } in meshes {
        let vertices = mesh.positions.len();
        check::count("normals", mesh.normals.len(), vertices)?;
        check::count("texture coordinates", mesh.uvs.len(), vertices)?;
        check::count("vertex colours", vertex_colors.len(), if vertex_colors.is_empty() { 0 } else { vertices })?;
        let named = mesh.triangles.as_flattened().iter().max().map_or(0, |last| *last as usize + 1);
        check::at_least("vertices for the triangles", vertices, named)?;
    }
    match OutputFormat::among(OutputFormat::MESHES, &path)? {
        OutputFormat::Glb => mesh::write_glb(path.as_ref(), meshes, None, frame),
        _ => mesh::write_obj(path.as_ref(), meshes, frame),
    }
}
