//! Pictures, saved as PNG.

use std::path::Path;

use png::{ColorType, Encoder};

use super::output::write_whole;
use crate::{Result, Rgb, check};

pub(super) fn finish(encoder: Encoder<&mut dyn std::io::Write>, bytes: &[u8]) -> std::io::Result<()> {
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
