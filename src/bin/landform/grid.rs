use std::path::{Path, PathBuf};

use bevy_landform::DVec3;
use bevy_landform::io::{Columns, read_positions, read_samples, write_points_csv};
use bevy_landform::scatter::{LocalShepard, Method, Samples, Shepard, ThinPlate};
use bevy_landform::terrain::Terrain;
use rayon::prelude::*;

use crate::arguments::Pair;
use crate::output::{Format, Output, report_merged};
use crate::{Failure, Outcome, blame};

/// Writes .asc, .csv (x,y,z), .obj (Y up) or 16-bit .png over the samples' bounding box.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Grid {
    /// A table of x, y and z
    samples: PathBuf,
    /// How the ground between the samples is filled in
    #[arg(long, value_enum, default_value = "thin-plate")]
    method: MethodName,
    /// The order of the columns, such as xyz or pnezd [default: from the header]
    #[arg(long)]
    columns: Option<Columns>,
    /// Samples east and north, both edges included
    #[arg(long, value_name = "N[,M]", required_unless_present = "at")]
    size: Option<Pair<usize>>,
    /// Write x,y,z at these positions instead of on a grid
    #[arg(long, value_name = "POINTS.csv", conflicts_with_all = ["size", "picture", "exact"])]
    at: Option<PathBuf>,
    /// For thin-plate: pass near the samples rather than through them, by adding this to the kernel's diagonal
    #[arg(long, value_name = "S")]
    smoothing: Option<f64>,
    /// For the Shepard methods: the power of distance in the weights [default: 2]
    #[arg(long, value_name = "P")]
    power: Option<f64>,
    /// For local-shepard: how far a sample reaches [default: from their spacing]
    #[arg(long, value_name = "R")]
    radius: Option<f64>,
    /// Bend the grid so that its triangles pass through samples that fall between its own
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// The surface that bends least
    ThinPlate,
    /// A mean of all the samples, weighted by distance
    Shepard,
    /// A mean of the nearby samples, weighted by distance
    LocalShepard,
}

impl Grid {
    pub fn run(self) -> Outcome {
        let method = self.method()?;
        let inputs: Vec<&Path> = self.at.as_deref().into_iter().chain([&*self.samples]).collect();
        let format = self.output.format(if self.at.is_some() { &[Format::Csv] } else { Format::ALL }, &inputs)?;
        let points = read_samples(&self.samples, self.columns.as_ref())?;
        match &self.at {
            Some(positions) => self.write_heights_at(positions, points, &method),
            None => {
                let resolution = self.size.map_or_else(Default::default, |size| size.0.into());
                let mut terrain = Terrain::samples(points).method(method).exact(self.exact);
                terrain.resolution = resolution;
                self.output.write_terrain(format, terrain, &self.samples)
            }
        }
    }

    fn method(&self) -> Outcome<Method> {
        let unused = |flag: &str, value: Option<f64>| {
            value.map_or(Ok(()), |_| Err(Failure::Usage(format!("--{flag} does not apply to this --method"))))
        };
        Ok(match self.method {
            MethodName::ThinPlate => {
                unused("power", self.power).and(unused("radius", self.radius))?;
                ThinPlate::default().smoothing(self.smoothing.unwrap_or(0.0)).into()
            }
            MethodName::Shepard => {
                unused("smoothing", self.smoothing).and(unused("radius", self.radius))?;
                self.power.into_iter().fold(Shepard::default(), Shepard::power).into()
            }
            MethodName::LocalShepard => {
                unused("smoothing", self.smoothing)?;
                let settings = self.power.into_iter().fold(LocalShepard::default(), LocalShepard::power);
                self.radius.into_iter().fold(settings, LocalShepard::radius).into()
            }
        })
    }

    fn write_heights_at(&self, positions: &Path, points: Vec<DVec3>, method: &Method) -> Outcome {
        let positions = read_positions(positions, None)?;
        let samples = Samples::new(points).map_err(blame(&self.samples))?;
        let surface = method.fit(&samples).map_err(blame(&self.samples))?;
        let heights: Vec<DVec3> =
            positions.par_iter().map(|position| position.extend(surface.height(*position))).collect();
        write_points_csv(&self.output.path, heights)?;
        eprintln!(
            "{}: {} heights from {} samples",
            self.output.path.display(),
            positions.len(),
            samples.points().len()
        );
        report_merged(samples.merged());
        Ok(())
    }
}
