//! PNG height maps and pictures.

use std::path::Path;

use png::{BitDepth, ColorType, Encoder};

use super::output::write_whole;
use crate::terrain::Heightfield;
use crate::{Result, Rgb, check};

/// Writes a 16-bit grey PNG in which the lowest height is 0 and the highest 65535. Those two heights
/// are in its text chunks `height_min` and `height_max`.
pub fn write_height_png(path: impl AsRef<Path>, field: &Heightfield) -> Result<()> {
    let range = field.range();
    let relief = (f64::from(range.high) - f64::from(range.low)).max(f64::MIN_POSITIVE);
    let grey =
        |height: &f32| ((f64::from(*height) - f64::from(range.low)) / relief * f64::from(u16::MAX)).round() as u16;
    let bytes: Vec<u8> = field.heights().iter().flat_map(|height| grey(height).to_be_bytes()).collect();
    write_whole(path.as_ref(), |file| {
        let mut encoder = Encoder::new(file, field.grid().columns() as u32, field.grid().rows() as u32);
        encoder.set_color(ColorType::Grayscale);
        encoder.set_depth(BitDepth::Sixteen);
        encoder.add_text_chunk("height_min".into(), range.low.to_string())?;
        encoder.add_text_chunk("height_max".into(), range.high.to_string())?;
        finish(encoder, &bytes)
    })
}

fn finish(encoder: Encoder<&mut dyn std::io::Write>, bytes: &[u8]) -> std::io::Result<()> {
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}

/// Rows of coloured pixels, the top one first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub(crate) width: usize,
    pub(crate) pixels: Vec<Rgb>,
}

impl Picture {
    /// Takes one or more whole rows of `width` pixels.
    pub fn new(width: usize, pixels: Vec<Rgb>) -> Result<Self> {
        check::at_least("pixels in a row", width, 1)?;
        check::count("pixels", pixels.len(), pixels.len().div_ceil(width).max(1) * width)?;
        Ok(Self { width, pixels })
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// All the pixels, row after row.
    pub fn pixels(&self) -> &[Rgb] {
        &self.pixels
    }

    /// Writes it as an 8-bit PNG.
    pub fn write_png(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes: Vec<u8> = self.pixels.iter().flat_map(|&Rgb(red, green, blue)| [red, green, blue]).collect();
        write_whole(path.as_ref(), |file| {
            let mut encoder = Encoder::new(file, self.width as u32, self.height() as u32);
            encoder.set_color(ColorType::Rgb);
            finish(encoder, &bytes)
        })
    }
}
