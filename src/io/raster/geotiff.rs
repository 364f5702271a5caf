//! GeoTIFF: the first band of the first image, in strips or tiles.

use std::io::Cursor;
use std::path::Path;

use glam::{DMat2, DVec2};
use tiff::decoder::{ChunkType, DecodingResult, Limits};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::super::coordinates::metres_in_a_degree;
use super::super::output::write_whole;
use super::super::text::parse_number;
use super::super::{CoordinateSystem, Input, Report};
use super::{Cells, buffer};
use crate::link::{GeoKeys, System};
use crate::terrain::Heightfield;
use crate::{Bounds, Error, Result, check};

const GDAL_METADATA: Tag = Tag::Unknown(42_112);
/// LZW packs no tighter than this, nor does Deflate.
const BEST_RATIO: usize = 2800;

type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

pub fn write_geotiff(path: &Path, field: &Heightfield, system: Option<&CoordinateSystem>) -> Result<()> {
    let grid = field.grid();
    let (mut spacing, mut corner) = (grid.spacing(), grid.position(0, 0) + grid.spacing() * DVec2::new(-0.5, 0.5));
    if let Some(CoordinateSystem(System::Stretched(origin))) = system {
        (spacing, corner) = (spacing / metres_in_a_degree(origin.y), origin + corner / metres_in_a_degree(origin.y));
    }
    let encode = || -> TiffResult<Vec<u8>> {
        let mut bytes = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut bytes)?;
        let mut image = encoder.new_image::<colortype::Gray32Float>(grid.columns() as u32, grid.rows() as u32)?;
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[spacing.x, spacing.y, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner.x, corner.y, 0.0][..])?;
        if let Some(keys) = system.map(GeoKeys::of) {
            tags.write_tag(Tag::GeoKeyDirectoryTag, &keys.directory()[..])?;
            if !keys.doubles.is_empty() {
                tags.write_tag(Tag::GeoDoubleParamsTag, &keys.doubles[..])?;
            }
            if !keys.text.is_empty() {
                tags.write_tag(Tag::GeoAsciiParamsTag, keys.text.as_str())?;
            }
        }
        image.write_data(field.heights())?;
        Ok(bytes.into_inner())
    };
    write_whole(path, |file| file.write_all(&encode().map_err(std::io::Error::other)?))
}

fn damaged(input: &Input) -> impl Fn(TiffError) -> Error {
    |cause| match cause {
        TiffError::UnsupportedError(cause) => {
            input.error(format_args!("{cause}: save it as one band, with LZW, Deflate or no compression"))
        }
        _ => input.error(format_args!("this TIFF is damaged or cut short: {cause}")),
    }
}

pub fn read(input: &Input, report: &mut Report) -> Result<Cells> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = input.bytes.len().saturating_mul(BEST_RATIO);
    limits.intermediate_buffer_size = input.bytes.len();
    let mut decoder = Decoder::new(Cursor::new(&input.bytes)).map_err(damaged(input))?;
    let (columns, rows) = decoder.dimensions().map(|(x, y)| (x as usize, y as usize)).map_err(damaged(input))?;
    check::grid_sides(columns, rows).map_err(|cause| input.error(cause))?;
    let bits = match decoder.colortype().map_err(damaged(input))? {
        ColorType::Gray(bits @ 8..)
        | ColorType::GrayA(bits @ 8..)
        | ColorType::Multiband { bit_depth: bits @ 8.., .. } => bits,
        other => return Err(input.error(format_args!("its pixels are {other:?}, but heights must be one grey band"))),
    };
    let mut cells = Cells { columns, ..Cells::default() };
    let keys = geo_keys(&mut decoder);
    let placing = placing(&mut decoder, &keys).map_err(|cause| input.error(cause))?;
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| parse_number(text.trim()));
    let metadata = decoder.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    let is_unsigned = decoder.get_tag_u16_vec(Tag::SampleFormat).ok().is_none_or(|formats| formats.first() == Some(&1));
    cells.values = read_band(input, decoder.with_limits(limits), columns, rows)?;

    let (scale, offset) = (metadata_item(&metadata, "scale"), metadata_item(&metadata, "offset"));
    for value in &mut cells.values {
        let height = offset.unwrap_or(0.0) + scale.unwrap_or(1.0) * f64::from(*value);
        *value = if no_data.is_some_and(|gap| gap as f32 == *value) { f32::NAN } else { height as f32 };
    }
    // With no place on the map it is a picture, as from a painting program.
    if is_unsigned && bits <= 16 && scale.is_none() && (placing.is_none() || input.options.height_range.is_some()) {
        cells.white = Some(f64::from((1 << bits) - 1));
    }
    if let Some(Placing { first, step }) = placing {
        cells.bounds = Some(Bounds::of([first, first + step * (DVec2::new(columns as f64, rows as f64) - 1.0)]));
        if step.y > 0.0 {
            cells.values.reverse();
        }
        if (step.y > 0.0) != (step.x < 0.0) {
            cells.values.chunks_mut(columns).for_each(<[f32]>::reverse);
        }
    }
    report.note(format_args!("a {} of {bits} bits", if placing.is_some() { "GeoTIFF" } else { "TIFF" }));
    Ok(Cells { in_degrees: keys.is_in_degrees(), system: keys.into_system(), ..cells })
}

fn read_band(input: &Input, mut decoder: Decoder, columns: usize, rows: usize) -> Result<Vec<f32>> {
    let tags = match decoder.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let [offsets, lengths] = tags.map(|tag| decoder.get_tag_u64_vec(tag).map_err(damaged(input)));
    let (offsets, lengths) = (offsets?, lengths?);
    let (wide, tall) = decoder.chunk_dimensions();
    let (wide, tall) = (wide.max(1) as usize, tall.max(1) as usize);
    let (across, down) = (columns.div_ceil(wide), rows.div_ceil(tall));
    let is_past_the_end =
        offsets.iter().zip(&lengths).any(|(start, length)| start.saturating_add(*length) > input.bytes.len() as u64);
    if is_past_the_end || lengths.len() < across * down || columns * rows > input.bytes.len().saturating_mul(BEST_RATIO)
    {
        return Err(input.error(format_args!(
            "this TIFF is cut short: it does not hold the {columns} × {rows} pixels that it claims"
        )));
    }
    let mut values = buffer(input, columns * rows, f32::NAN)?;
    // A sparse file leaves out the chunks that have no data.
    for chunk in (0..across * down).filter(|chunk| lengths[*chunk] > 0) {
        let (west, north) = (chunk % across * wide, chunk / across * tall);
        let (width, height) = (wide.min(columns - west), tall.min(rows - north));
        let data = as_floats(decoder.read_chunk(chunk as u32).map_err(damaged(input))?);
        let bands = (data.len() / (width * height)).max(1);
        for (row, pixels) in (north..north + height).zip(data.chunks(width * bands)) {
            let targets = values[row * columns + west..].iter_mut();
            targets.zip(pixels.iter().step_by(bands)).for_each(|(value, pixel)| *value = *pixel);
        }
    }
    Ok(values)
}

fn as_floats(data: DecodingResult) -> Vec<f32> {
    macro_rules! convert {
        ($($kind:ident),*) => {
            match data {
                DecodingResult::F32(values) => values,
                DecodingResult::F16(values) => values.into_iter().map(f32::from).collect(),
                $(DecodingResult::$kind(values) => values.into_iter().map(|value| value as f32).collect(),)*
            }
        };
    }
    convert!(U8, U16, U32, U64, I8, I16, I32, I64, F64)
}

/// Where the middle of the first pixel is, and the way to the next column and row.
#[derive(Clone, Copy)]
struct Placing {
    first: DVec2,
    step: DVec2,
}

fn placing(decoder: &mut Decoder, keys: &GeoKeys) -> Result<Option<Placing>, &'static str> {
    let mut numbers = |tag| decoder.get_tag_f64_vec(tag).unwrap_or_default();
    let [scale, tie, matrix] =
        [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag, Tag::ModelTransformationTag].map(&mut numbers);
    let (zero, step) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[wide, tall, ..], &[column, row, _, x, y, ..], _) => {
            let step = DVec2::new(wide, -tall);
            (DVec2::new(x, y) - step * DVec2::new(column, row), step)
        }
        (.., &[xx, xy, _, x, yx, yy, _, y, ..]) => {
            let step = DVec2::new(xx, yy);
            if !DMat2::from_cols_array(&[xx, yx, xy, yy]).abs_diff_eq(DMat2::from_diagonal(step), 1e-9 * step.length())
            {
                return Err("its rows do not run east: turn it north up first, as gdalwarp does");
            }
            (DVec2::new(x, y), step)
        }
        _ => return Ok(None),
    };
    Ok(Some(Placing { first: if keys.ties_pixel_middles() { zero } else { zero + step / 2.0 }, step }))
}

fn geo_keys(decoder: &mut Decoder) -> GeoKeys {
    let directory = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    GeoKeys {
        entries: directory
            .as_chunks()
            .0
            .iter()
            .skip(1)
            .take(directory.get(3).map_or(0, |count| (*count).into()))
            .copied()
            .collect(),
        doubles: decoder.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
        text: decoder
            .get_tag_ascii_string(Tag::GeoAsciiParamsTag)
            .unwrap_or_default()
            .replace(|c: char| !c.is_ascii(), "?"),
    }
}

/// The first band's `<Item … role="scale">0.1</Item>`.
fn metadata_item(metadata: &str, role: &str) -> Option<f64> {
    let item = metadata
        .split("<Item")
        .find(|item| item.contains(&format!("role=\"{role}\"")) && item.contains("sample=\"0\""))?;
    parse_number(item.split(['>', '<']).nth(1)?.trim())
}
