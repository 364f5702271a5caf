use std::path::PathBuf;

use bevy_landform::io::{FileLink, Reading};
use bevy_landform::level::Level;
use bevy_landform::terrain::{Source, Terrain};

use crate::arguments::Pair;
use crate::input::{self, ReadFlags, told};
use crate::output::Output;
use crate::{Outcome, blame};

#[derive(clap::Args)]
#[command(
    after_help = "Writes .asc, .csv, .png, .r16, .r32, .tif, .obj, .glb or .landform.ron. Gaps are filled smoothly.

Examples:
  landform convert valley.tif -o valley.r16 --size 1009
  landform convert alps.png --height-range 454,4810 --spacing 93 -o alps.glb
  landform convert valley.tif --control 17 -o valley.landform.ron"
)]
pub struct Convert {
    /// PNG, GeoTIFF, Esri ASCII, raw heights, a matrix, or x, y and z on a grid
    raster: PathBuf,
    /// Resample it to this many samples east and north
    #[arg(long, value_name = "N[,M]")]
    size: Option<Pair<usize>>,
    /// Restyle it: fractal ground of the same roughness, through this many of its heights along the longer side
    #[arg(long, value_name = "N")]
    control: Option<usize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    read: ReadFlags,
}

impl Convert {
    pub fn run(self) -> Outcome {
        self.output.check_terrain(&[&self.raster])?;
        let Reading { value: raster, report, .. } = told(input::open(&self.raster, self.read.options())?.raster())?;
        let mut terrain = match self.control {
            Some(side) => raster.reduced(side).map_err(blame(&self.raster))?,
            None => Terrain::raster(raster),
        };
        match &terrain.source {
            Source::Fractal { control, .. } => {
                eprintln!(
                    "reduced to {} rows of control heights, with scaling {:?}",
                    control.heights.len(),
                    control.scaling
                )
            }
            _ => terrain.file = Some(FileLink::new(&self.raster, self.read.options())),
        }
        terrain.resolution = self.size.map_or(terrain.resolution, |size| size.0.into());
        self.output.write_level(Level::new(terrain), &report).map(drop)
    }
}
