//! Reading and writing files. Errors name the file, line and column; a failed write leaves the
//! file that was there.
//!
//! [`Input`] reads every format. [`write_heights`] and [`write_meshes`] choose theirs by the extension.

mod coordinates;
mod format;
mod input;
mod lists;
mod mesh;
mod output;
mod path;
mod picture;
mod raster;
mod reading;
mod sniff;
mod table;
mod text;

pub use crate::link::{Columns, CoordinateSystem, FileLink, ReadOptions};
pub use format::{OutputFormat, write_heights, write_meshes};
pub use input::{Contents, Input};
pub use lists::{
    write_distances_csv, write_instances_csv, write_offset_csv, write_points_csv, write_rivers_csv, write_road_csv,
    write_roads_csv,
};
pub use mesh::{NamedMesh, Polygons};
pub(crate) use mesh::{Plants, write_glb};
pub(crate) use output::write_whole;
pub use picture::Picture;
pub use reading::{Reading, Report};
