use std::path::{Path, PathBuf};

use bevy_landform::DVec3;
use bevy_landform::io::{Columns, FileLink, OutputFormat, ReadOptions, Reading, Report, write_points_csv};
use bevy_landform::level::Level;
use bevy_landform::scatter::{Interpolant, Method, Samples};
use bevy_landform::terrain::Terrain;
use rayon::prelude::*;

use crate::arguments::Pair;
use crate::input::{self, ReadFlags, told};
use crate::method::{MethodFlags, report_fit};
use crate::output::{Output, write_raster};
use crate::progress::watched;
use crate::{Failure, Outcome, blame};

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Writes .asc, .csv, .png, .r16, .r32, .tif, .obj, .glb or .landform.ron, over the samples' bounding box.

Examples:
  landform grid survey.csv --size 513 -o land.tif --picture map.png
  landform grid survey.txt --columns pnezd --method auto --size 513 -o land.glb
  landform grid survey.csv --method kriging --at stakes.csv -o heights.csv"
)]
pub struct Grid {
    /// A table of x, y and z, or a raster, GPX or GeoJSON file with heights
    samples: PathBuf,
    /// Samples east and north, both edges included
    #[arg(long, value_name = "N[,M]", required_unless_present = "at")]
    size: Option<Pair<usize>>,
    /// Write x,y,z at these positions instead of on a grid
    #[arg(long, value_name = "POINTS.csv", conflicts_with_all = ["size", "picture", "exact"])]
    at: Option<PathBuf>,
    /// The order of the columns of --at [default: from its header]
    #[arg(long, requires = "at")]
    at_columns: Option<Columns>,
    /// For kriging: also write the variance of each height, in the same way
    #[arg(long, value_name = "OUT")]
    variance: Option<PathBuf>,
    /// Bend the grid so that its triangles pass through samples that fall between its own
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Grid {
    pub fn run(self) -> Outcome {
        let method = self.method.method()?;
        if self.variance.is_some() && !matches!(method, Method::Kriging(_)) {
            return Err(Failure::Usage("--variance needs --method kriging".into()));
        }
        let inputs: Vec<&Path> = self.at.as_deref().into_iter().chain([&*self.samples]).collect();
        match self.at {
            Some(_) => self.output.format(&[OutputFormat::Csv], &inputs).map(drop)?,
            None => self.output.check_terrain(&inputs)?,
        }
        let variance_formats = if self.at.is_some() { &[OutputFormat::Csv] } else { OutputFormat::RASTERS };
        self.variance.as_deref().map(|path| self.output.also(path, variance_formats, &inputs)).transpose()?;
        let Reading { value: points, report, .. } = told(input::open(&self.samples, self.read.options())?.samples())?;
        if let Some(positions) = &self.at {
            return self.write_heights_at(positions, points, &method, &report);
        }
        let mut terrain = Terrain::samples(points).method(method).restraint(self.method.restraint()).exact(self.exact);
        terrain.resolution = self.size.map_or_else(Default::default, |size| size.0.into());
        terrain.file = Some(FileLink::new(&self.samples, self.read.options()));
        let level = self.output.write_level(Level::new(terrain), &report)?;
        if let (Some(path), Some(terrain)) = (&self.variance, level.terrain()) {
            let map = watched(|monitor| terrain.variance_map(monitor))?;
            write_raster(path, map.as_heightfield(), report.system.as_ref())?;
        }
        Ok(())
    }

    fn write_heights_at(&self, positions: &Path, points: Vec<DVec3>, method: &Method, source: &Report) -> Outcome {
        let (given, mut options) = (self.read.options(), ReadOptions::default());
        (options.degrees, options.plan_scale, options.columns) =
            (given.degrees, given.plan_scale, self.at_columns.clone());
        let positions = input::open(positions, options)?.onto(source.system.clone()).positions();
        let positions = told(positions).map_err(|failure| match failure {
            Failure::Work(cause) => Failure::Work(cause.replace("--columns", "--at-columns")),
            usage => usage,
        })?;
        let positions = positions.value;
        let fit = |monitor: &_| method.refit(&Samples::new(points)?, self.method.restraint(), None, monitor);
        let surface = watched(fit).map_err(blame(&self.samples))?;
        let write = |path: &Path, surface: &dyn Interpolant| {
            let points: Vec<DVec3> =
                positions.par_iter().map(|position| position.extend(surface.height(*position))).collect();
            write_points_csv(path, points)
        };
        write(&self.output.path, &surface)?;
        eprintln!(
            "{}: {} heights from {} samples",
            self.output.path.display(),
            positions.len(),
            surface.samples().points().len()
        );
        if let Some(path) = &self.variance {
            write(path, watched(|monitor| surface.variance(monitor))?.as_ref())?;
        }
        report_fit(&surface);
        Ok(())
    }
}
