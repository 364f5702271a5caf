use std::path::PathBuf;

use bevy_landform::DVec2;
use bevy_landform::fractal::{FractalCoons, Net, Scaling};
use bevy_landform::io::{FileLink, Reading};
use bevy_landform::level::Level;
use bevy_landform::terrain::{Fluvial, NaturalRivers, Streaming, Style, Terrain};

use crate::Outcome;
use crate::arguments::Pair;
use crate::input::{self, told};
use crate::output::Output;

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Writes .asc, .csv, .png, .r16, .r32, .tif, .obj, .glb or .landform.ron.

Examples:
  landform fractal heights.csv --extent 2000,2000 --size 513 -o land.glb
  landform fractal heights.csv --extent 8000 --size 1025 --style fluvial -o valleys.landform.ron
  landform fractal heights.csv --extent 100 --size 257 --style pure --dimension 1.3 -o land.png
  landform fractal heights.csv --extent 65536 --size 65537 --streamed -o world.landform.ron"
)]
pub struct Fractal {
    /// A matrix of heights, the north row first
    #[arg(value_name = "CONTROL.csv")]
    control: PathBuf,
    /// The terrain's size east and north
    #[arg(long, value_name = "W,H", allow_hyphen_values = true)]
    extent: Pair<f64>,
    /// Samples east and north, both edges included
    #[arg(long, value_name = "N[,M]")]
    size: Pair<usize>,
    /// The map position of the south-west sample
    #[arg(long, value_name = "X,Y", default_value = "0,0", allow_hyphen_values = true)]
    origin: Pair<f64>,
    /// What is made of the fractal surface
    #[arg(long, value_enum, default_value = "natural")]
    style: StyleName,
    /// Blend across each cell (1) or each block of 2 × 2 cells (2)
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    net: u8,
    /// The vertical scaling factor, between -1 and 1
    #[arg(long, value_name = "D", conflicts_with = "dimension")]
    scaling: Option<f64>,
    /// The box dimension of the curves along rows and columns, from 1 to under 2 [default: 1.05]
    #[arg(long, value_name = "D")]
    dimension: Option<f64>,
    /// Chooses among the landscapes through the same heights
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Bend a pure grid through control heights that fall between its samples, as a natural one always is
    #[arg(long)]
    exact: bool,
    /// Write a level whose finest heights are made only where they are needed, so that --size may be up to 1048577
    #[arg(long)]
    streamed: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum StyleName {
    /// Warped and eroded
    Natural,
    /// As published
    Pure,
    /// With valleys, rivers, lakes and forests
    Fluvial,
}

impl Fractal {
    pub fn run(self) -> Outcome {
        self.output.check_terrain(&[&self.control])?;
        let scaling = self.scaling.map(Scaling::Factor).or(self.dimension.map(Scaling::Dimension)).unwrap_or_default();
        let net = if self.net == 1 { Net::One } else { Net::Two };
        let Reading { value: heights, report, .. } =
            told(input::open(&self.control, Default::default())?.control_heights())?;
        let control = FractalCoons::new(heights).scaling(scaling).net(net);
        let center = DVec2::from(self.origin.0) + DVec2::from(self.extent.0) / 2.0;
        let terrain =
            Terrain::fractal(control).size(self.extent.0).center(center).resolution(self.size.0).seed(self.seed);
        let mut terrain = match self.style {
            StyleName::Natural => terrain,
            StyleName::Pure => terrain.style(Style::Pure).exact(self.exact),
            StyleName::Fluvial => terrain.style(Fluvial::default()).natural_rivers(NaturalRivers::default()).alive(),
        };
        terrain.streaming = self.streamed.then(Streaming::default);
        terrain.file = Some(FileLink::new(&self.control, Default::default()));
        self.output.write_level(Level::new(terrain), &report).map(drop)
    }
}
