use std::path::{Path, PathBuf};

use bevy_landform::DVec3;
use bevy_landform::io::{Columns, read_positions, read_samples, write_points_csv};
use bevy_landform::scatter::{Interpolant, Method, Samples};
use bevy_landform::terrain::Terrain;
use rayon::prelude::*;

use crate::arguments::Pair;
use crate::method::{MethodFlags, report_fit};
use crate::output::{Format, Output};
use crate::progress::watched;
use crate::{Failure, Outcome, blame};

/// Writes .asc, .csv (x,y,z), .obj (Y up) or 16-bit .png over the samples' bounding box.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Grid {
    /// A table of x, y and z
    samples: PathBuf,
    /// The order of the columns, such as xyz or pnezd [default: from the header]
    #[arg(long)]
    columns: Option<Columns>,
    /// Samples east and north, both edges included
    #[arg(long, value_name = "N[,M]", required_unless_present = "at")]
    size: Option<Pair<usize>>,
    /// Write x,y,z at these positions instead of on a grid
    #[arg(long, value_name = "POINTS.csv", conflicts_with_all = ["size", "picture", "exact"])]
    at: Option<PathBuf>,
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
}

impl Grid {
    pub fn run(self) -> Outcome {
        let method = self.method.method()?;
        if self.variance.is_some() && !matches!(method, Method::Kriging(_)) {
            return Err(Failure::Usage("--variance needs --method kriging".into()));
        }
        let inputs: Vec<&Path> = self.at.as_deref().into_iter().chain([&*self.samples]).collect();
        let format = self.output.format(if self.at.is_some() { &[Format::Csv] } else { Format::ALL }, &inputs)?;
        let variance_formats = if self.at.is_some() { &[Format::Csv] } else { Format::RASTERS };
        let variance =
            self.variance.as_deref().map(|path| self.output.also(path, variance_formats, &inputs)).transpose()?;
        let points = read_samples(&self.samples, self.columns.as_ref())?;
        if let Some(positions) = &self.at {
            return self.write_heights_at(positions, points, &method);
        }
        let mut terrain = Terrain::samples(points).method(method).restraint(self.method.restraint()).exact(self.exact);
        terrain.resolution = self.size.map_or_else(Default::default, |size| size.0.into());
        let level = self.output.write_terrain(format, terrain, &self.samples)?;
        if let (Some(path), Some(format), Some(terrain)) = (&self.variance, variance, level.terrain()) {
            let map = watched(|monitor| terrain.variance_map(monitor))?;
            format.write_ground(path, &level, map.as_heightfield())?;
        }
        Ok(())
    }

    fn write_heights_at(&self, positions: &Path, points: Vec<DVec3>, method: &Method) -> Outcome {
        let positions = read_positions(positions, None)?;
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
