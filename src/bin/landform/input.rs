//! The flags that say how a file is read, and the report of how it was.

use std::path::Path;

use bevy_landform::io::{Columns, Input, ReadOptions, Reading};

use crate::Outcome;
use crate::arguments::Pair;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The order of a table's columns, such as xyz, pnezd or xyrl [default: from the header]
    #[arg(long)]
    columns: Option<Columns>,
    /// Take x and y for longitude and latitude
    #[arg(long)]
    degrees: bool,
    /// The place that becomes 0,0 when degrees are projected [default: the middle]
    #[arg(long, value_name = "LON,LAT", allow_hyphen_values = true, conflicts_with = "epsg")]
    degrees_origin: Option<Pair<f64>>,
    /// The map's projected coordinate system, for GeoTIFF and, if it is a UTM zone, for degrees
    #[arg(long, value_name = "CODE")]
    epsg: Option<u16>,
    /// Multiply x and y
    #[arg(long, value_name = "K")]
    plan_scale: Option<f64>,
    /// Multiply the heights
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    height_scale: Option<f64>,
    /// The heights of black and white in a PNG or raw file [default: as recorded]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true)]
    height_range: Option<Pair<f64>>,
    /// The distance between a raster's samples [default: as recorded, or 1]
    #[arg(long, value_name = "DX[,DY]")]
    spacing: Option<Pair<f64>>,
    /// The position of a raster's south-west sample [default: as recorded, or 0,0]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    corner: Option<Pair<f64>>,
    /// A value that marks gaps in a raster
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    no_data: Option<f64>,
    /// Samples in a row of a raw file [default: it is square]
    #[arg(long, value_name = "N")]
    raw_width: Option<usize>,
    /// Bits in a sample of a .raw file [default: by its size]
    #[arg(long, value_name = "8|16|32")]
    raw_bits: Option<u8>,
    /// A raw file has the high byte first
    #[arg(long)]
    big_endian: bool,
    /// Which of several lines in a GPX or GeoJSON file to take, counted from 0
    #[arg(long, value_name = "N")]
    line: Option<usize>,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        macro_rules! copy {
            ($($plain:ident),*; $($pair:ident),*) => {
                $(options.$plain.clone_from(&self.$plain);)*
                $(options.$pair = self.$pair.map(|pair| pair.0.into());)*
            };
        }
        copy!(columns, degrees, epsg, plan_scale, height_scale, no_data, raw_width, raw_bits, big_endian, line;
            degrees_origin, spacing, corner);
        options.height_range = self.height_range.map(|pair| pair.0);
        options
    }
}

pub fn open(path: &Path, options: ReadOptions) -> Outcome<Input> {
    Ok(Input::open(path)?.options(options))
}

/// Says how a file was read.
pub fn told<T>(reading: bevy_landform::Result<Reading<T>>) -> Outcome<Reading<T>> {
    let reading = reading?;
    eprintln!("{}", reading.report);
    reading
        .report
        .warnings
        .iter()
        .for_each(|warning| eprintln!("warning: {}: {warning}", reading.report.path.display()));
    Ok(reading)
}
