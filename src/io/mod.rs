//! Reading and writing files. Errors name the file, line and column; a failed write leaves the
//! file that was there.

mod asc;
mod columns;
mod lists;
mod obj;
mod output;
mod png;
mod points;
mod table;
mod text;

pub use asc::{read_asc, write_asc};
pub use columns::Columns;
pub use lists::{write_distances_csv, write_offset_csv, write_points_csv, write_road_csv};
pub use obj::{NamedMesh, Polygons, read_obj, write_obj};
pub use png::{Picture, write_height_png};
pub use points::{
    Contents, guess_contents, read_control_heights, read_positions, read_road_points, read_samples, unknown_columns,
};
