//! How a description names the file that its numbers came from. [`crate::io`] does the reading.

mod columns;
mod system;

use std::path::PathBuf;

use glam::DVec2;

pub use columns::Columns;
pub(crate) use columns::Field;
pub use system::CoordinateSystem;
pub(crate) use system::{GeoKeys, System};

/// A file and how to read it.
///
/// A saved level names the file in place of the numbers, for as long as it still gives those numbers.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct FileLink {
    /// Where it is. In a level file, this is relative to the level.
    pub path: PathBuf,
    /// What the file does not say itself.
    pub options: ReadOptions,
    /// The map that the numbers lay on when they were read. It follows from the file, so it is neither saved nor
    /// compared.
    #[cfg_attr(feature = "bevy", reflect(ignore, clone))]
    #[cfg_attr(not(feature = "bevy"), expect(dead_code))]
    pub(crate) system: Option<CoordinateSystem>,
}

impl PartialEq for FileLink {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path && self.options == other.options
    }
}

impl FileLink {
    /// A link to the file at `path`.
    pub fn new(path: impl Into<PathBuf>, options: ReadOptions) -> Self {
        Self { path: path.into(), options, system: None }
    }
}

/// What a file does not say, or says wrongly. Errors name these by `landform`'s flags: `--raw-width` is
/// [`raw_width`](Self::raw_width). A reader ignores those that are not for its format.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct ReadOptions {
    /// The order of a table's columns. If `None`, the header's.
    pub columns: Option<Columns>,
    /// Whether x and y are longitude and latitude, though the file does not say so.
    pub degrees: bool,
    /// The longitude and latitude that become map zero. If `None`, the middle of the data.
    pub degrees_origin: Option<DVec2>,
    /// The EPSG code of the map's coordinates. Degrees can be projected into the UTM zones.
    pub epsg: Option<u16>,
    /// What x and y are multiplied by.
    pub plan_scale: Option<f64>,
    /// What heights are multiplied by: 0.3048 turns feet into metres.
    pub height_scale: Option<f64>,
    /// The heights of black and of white in a PNG or in raw whole numbers.
    pub height_range: Option<[f64; 2]>,
    /// The distance between a raster's samples, east and north.
    pub spacing: Option<DVec2>,
    /// The map position of a raster's south-west sample.
    pub corner: Option<DVec2>,
    /// The stored value that marks a gap in a raster.
    pub no_data: Option<f64>,
    /// Samples in a row of a raw file. If `None`, it is square.
    pub raw_width: Option<usize>,
    /// Bits in a sample of a `.raw` file: 8, 16, or 32 for floats. If `None`, whichever fits its size.
    pub raw_bits: Option<u8>,
    /// Whether a raw file has the high byte first.
    pub big_endian: bool,
    /// Which of several lines in a GPX or GeoJSON file to take, counted from 0.
    pub line: Option<usize>,
    /// How far a road may pass from the file's points, in map units, to be smooth. At 0 it passes through
    /// them, as it does by default unless they are a timed GPX track, which gets 4 m.
    pub fit: Option<f64>,
    /// Whether a road must meet the file's heights. If `None`, it must for a table, and need not for GPX
    /// or GeoJSON, whose heights are noisy.
    pub pin_heights: Option<bool>,
}

impl ReadOptions {
    /// Sets the order of a table's columns.
    pub fn columns(mut self, columns: Columns) -> Self {
        self.columns = Some(columns);
        self
    }

    /// Sets whether x and y are longitude and latitude.
    pub fn degrees(mut self, degrees: bool) -> Self {
        self.degrees = degrees;
        self
    }

    /// Sets the EPSG code of the map's coordinates.
    pub fn epsg(mut self, epsg: u16) -> Self {
        self.epsg = Some(epsg);
        self
    }

    /// Sets what x and y are multiplied by.
    pub fn plan_scale(mut self, plan_scale: f64) -> Self {
        self.plan_scale = Some(plan_scale);
        self
    }

    /// Sets what heights are multiplied by.
    pub fn height_scale(mut self, height_scale: f64) -> Self {
        self.height_scale = Some(height_scale);
        self
    }

    /// Sets the value that marks a gap.
    pub fn no_data(mut self, no_data: f64) -> Self {
        self.no_data = Some(no_data);
        self
    }

    /// Sets which of several lines to take.
    pub fn line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// Sets how far a road may pass from the file's points.
    pub fn fit(mut self, fit: f64) -> Self {
        self.fit = Some(fit);
        self
    }

    /// Sets the heights of black and of white.
    pub fn height_range(mut self, black: f64, white: f64) -> Self {
        self.height_range = Some([black, white]);
        self
    }

    /// Sets the distance between a raster's samples, the same each way.
    pub fn spacing(mut self, spacing: f64) -> Self {
        self.spacing = Some(DVec2::splat(spacing));
        self
    }
}
