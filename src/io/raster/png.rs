//! Grey PNGs. Ours record their heights and their place in text chunks.

use std::io::Cursor;
use std::path::Path;

use glam::DVec2;
use png::{BitDepth, ColorType, Decoder, Encoder, Transformations};

use super::super::output::write_whole;
use super::super::picture::finish;
use super::super::{Input, Report};
use super::{Cells, buffer, greys};
use crate::terrain::Heightfield;
use crate::{Bounds, Result, check};

/// The heights of black and white, then the rectangle through the middles of the corner pixels.
const KEYS: [&str; 6] = ["height_min", "height_max", "x_min", "y_min", "x_max", "y_max"];
/// Deflate packs no tighter than this.
const BEST_RATIO: usize = 1032;

pub fn write_height_png(path: &Path, field: &Heightfield) -> Result<()> {
    let (range, Bounds { min, max }) = (field.range(), field.grid().bounds());
    let bytes: Vec<u8> = greys(field, range).flat_map(u16::to_be_bytes).collect();
    write_whole(path, |file| {
        let mut encoder = Encoder::new(file, field.grid().columns() as u32, field.grid().rows() as u32);
        encoder.set_color(ColorType::Grayscale);
        encoder.set_depth(BitDepth::Sixteen);
        for (key, value) in KEYS.into_iter().zip([range.low.into(), range.high.into(), min.x, min.y, max.x, max.y]) {
            encoder.add_text_chunk(key.into(), f64::to_string(&value))?;
        }
        finish(encoder, &bytes)
    })
}

pub fn read(input: &Input, report: &mut Report) -> Result<Cells> {
    let damaged = |cause| input.error(format_args!("this PNG is damaged or cut short: {cause}"));
    let mut decoder = Decoder::new(Cursor::new(&input.bytes));
    decoder.set_transformations(Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(damaged)?;
    let (columns, rows) = (header.width as usize, header.height as usize);
    check::grid_sides(columns, rows).map_err(|cause| input.error(cause))?;
    if columns * rows / 8 * header.bits_per_pixel() > input.bytes.len().saturating_mul(BEST_RATIO) {
        return Err(input.error(format_args!(
            "this PNG is cut short: it cannot hold the {columns} × {rows} pixels that it claims"
        )));
    }
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut bytes = buffer(input, reader.output_buffer_size().unwrap_or(usize::MAX), 0)?;
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    if (frame.width as usize, frame.height as usize) != (columns, rows) {
        return Err(input.error("this PNG is an animation, not a height map"));
    }

    let (width, channels) = (frame.bit_depth as usize / 8, frame.color_type.samples());
    let mut values = buffer(input, columns * rows, 0.0)?;
    for (index, (value, pixel)) in values.iter_mut().zip(bytes.chunks_exact(width * channels)).enumerate() {
        let level = |channel: usize| {
            pixel[channel * width..][..width].iter().fold(0, |level, byte| level << 8 | u32::from(*byte))
        };
        let is_clear = channels % 2 == 0 && level(channels - 1) == 0;
        if channels > 2 && !is_clear && level(0).abs_diff(level(1)).max(level(0).abs_diff(level(2))) > 1 {
            let (column, row) = (index % columns, index / columns);
            return Err(input.error(format_args!("pixel {column}, {row} has a colour, but a height map must be grey")));
        }
        *value = if is_clear { f32::NAN } else { level(0) as f32 };
    }
    report.note(format_args!("a PNG of {} bits", 8 * width));
    let [low, high, west, south, east, north] = KEYS.map(|key| {
        reader.info().uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == key)?.text.parse::<f64>().ok()
    });
    let bounds = || Some(Bounds { min: DVec2::new(west?, south?), max: DVec2::new(east?, north?) });
    let white = Some(if width == 1 { 255.0 } else { 65535.0 });
    Ok(Cells { columns, values, bounds: bounds(), white, range: low.zip(high).map(Into::into), ..Cells::default() })
}
