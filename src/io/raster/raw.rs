//! Bare samples, the north row first. Ours have their size, place and range in `NAME.r16.json` beside them.

use std::path::Path;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::super::output::write_whole;
use super::super::sniff::has_extension;
use super::super::{Input, Report};
use super::{Cells, buffer, greys};
use crate::terrain::Heightfield;
use crate::{Bounds, FilePlace, Result, check};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Sidecar {
    width: Option<usize>,
    height: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    height_range: Option<[f64; 2]>,
    /// The map positions of the corner samples.
    south_west: Option<DVec2>,
    north_east: Option<DVec2>,
}

pub fn write_r16(path: &Path, field: &Heightfield) -> Result<()> {
    let range = field.range();
    write_whole(path, |file| greys(field, range).try_for_each(|grey| file.write_all(&grey.to_le_bytes())))?;
    write_sidecar(path, field, Some([range.low.into(), range.high.into()]))
}

pub fn write_r32(path: &Path, field: &Heightfield) -> Result<()> {
    write_whole(path, |file| field.heights().iter().try_for_each(|height| file.write_all(&height.to_le_bytes())))?;
    write_sidecar(path, field, None)
}

fn write_sidecar(path: &Path, field: &Heightfield, height_range: Option<[f64; 2]>) -> Result<()> {
    let grid = field.grid();
    let sidecar = Sidecar {
        width: Some(grid.columns()),
        height: Some(grid.rows()),
        height_range,
        south_west: Some(grid.bounds().min),
        north_east: Some(grid.bounds().max),
    };
    write_whole(&path.with_added_extension("json"), |file| Ok(serde_json::to_writer_pretty(file, &sidecar)?))
}

pub fn read(input: &Input, report: &mut Report) -> Result<Cells> {
    let sidecar: Sidecar = match &input.sidecar {
        Some(bytes) => serde_json::from_slice(bytes)
            .map_err(|cause| FilePlace::new(input.path.with_added_extension("json")).error(cause))?,
        None => Sidecar::default(),
    };
    let (size, columns) = layout(input, &sidecar)?;
    let count = input.bytes.len() / size;
    check::grid_sides(columns, count / columns).map_err(|cause| input.error(cause))?;
    let mut values = buffer(input, count, 0.0)?;
    for (value, bytes) in values.iter_mut().zip(input.bytes.chunks_exact(size)) {
        let append = |bits: u32, byte: &u8| bits << 8 | u32::from(*byte);
        let bits = if input.options.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        *value = if size == 4 { f32::from_bits(bits) } else { bits as f32 };
    }
    let order = if input.options.big_endian { "high" } else { "low" };
    report.note(format_args!("raw heights of {} bits, the {order} byte first", 8 * size));
    Ok(Cells {
        columns,
        values,
        bounds: sidecar.south_west.zip(sidecar.north_east).map(|(min, max)| Bounds { min, max }),
        white: (size < 4).then(|| f64::from((1 << (8 * size)) - 1)),
        range: sidecar.height_range,
        ..Cells::default()
    })
}

/// The bytes in a sample, and the samples in a row.
fn layout(input: &Input, sidecar: &Sidecar) -> Result<(usize, usize)> {
    let (length, given) = (input.bytes.len(), input.options.raw_width);
    let sizes: &[usize] = match input.options.raw_bits {
        Some(8) => &[1],
        Some(16) => &[2],
        Some(32) => &[4],
        Some(bits) => return Err(input.error(format_args!("--raw-bits is {bits}, but must be 8, 16 or 32"))),
        None if has_extension(&input.path, "r32") => &[4],
        None if has_extension(&input.path, "r16") || given.is_some() => &[2],
        None => &[1, 2, 4],
    };
    let fits = |size: &usize| {
        let count = length / size;
        let columns = given.or(sidecar.width).unwrap_or(count.isqrt()).max(1);
        let rows = if given.is_some() { count / columns } else { sidecar.height.unwrap_or(columns) };
        (columns.saturating_mul(rows).saturating_mul(*size) == length).then_some((*size, columns))
    };
    match sizes.iter().filter_map(fits).collect::<Vec<_>>()[..] {
        [layout] => Ok(layout),
        [] => Err(input.error(format_args!(
            "its {length} bytes do not fill the grid: it is cut short, or is not square and needs --raw-width and --raw-bits"
        ))),
        _ => Err(input.error("its size suits both 8 and 32 bits to a sample: say which with --raw-bits")),
    }
}
