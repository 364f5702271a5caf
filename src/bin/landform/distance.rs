use std::path::PathBuf;

use bevy_landform::io::{OutputFormat, Polygons, write_distances_csv};
use bevy_landform::surface::{MeshPoint, Search, SurfaceMesh, Tracing};
use bevy_landform::{Monitor, Result};
use rayon::prelude::*;

use crate::input::{self, told};
use crate::output::{format_among, refuse_to_replace};
use crate::progress::watched;
use crate::{Failure, Outcome, blame};

/// Writes vertex,distance for every vertex, with inf where there is no way.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  landform distance rock.obj --from 0 -o distances.csv")]
pub struct Distance {
    /// The mesh
    #[arg(value_name = "MESH.obj")]
    mesh: PathBuf,
    /// The vertex to measure from, counted from 0 in the file's order; with several, the nearest counts
    #[arg(long, value_name = "VERTEX", required = true, value_delimiter = ',')]
    from: Vec<usize>,
    /// How the distance is found
    #[arg(long, value_enum, default_value = "exact")]
    method: MethodName,
    /// Measure no further than this
    #[arg(long, value_name = "R")]
    radius: Option<f64>,
    /// Join vertices that are in one place, as along texture seams
    #[arg(long)]
    weld: bool,
    /// The table to write
    #[arg(short, long, value_name = "OUT.csv")]
    output: PathBuf,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
    /// The shortest path
    Exact,
    /// The paper's straight rays, which may find a longer path, or none
    Tracing,
}

impl Distance {
    pub fn run(self) -> Outcome {
        format_among(&[OutputFormat::Csv], &self.output)?;
        refuse_to_replace(&self.output, &[&self.mesh], "an input")?;
        let Polygons { vertices, faces, .. } = told(input::open(&self.mesh, Default::default())?.mesh())?.value;
        if let Some(vertex) = self.from.iter().find(|vertex| **vertex >= vertices.len()) {
            let (file, last) = (self.mesh.display(), vertices.len() - 1);
            return Err(Failure::Work(format!("{file}: there is no vertex {vertex}; they count from 0 to {last}")));
        }
        let mesh = if self.weld { SurfaceMesh::welded(vertices, faces) } else { SurfaceMesh::new(vertices, faces) };
        let mesh = mesh.map_err(blame(&self.mesh))?;
        let exact = watched(|monitor| self.exact(&mesh, monitor))?;
        let distances = if self.method == MethodName::Exact {
            exact.clone()
        } else {
            self.traced(&mesh, &exact).map_err(blame(&self.mesh))?
        };
        write_distances_csv(&self.output, distances.iter().copied())?;

        let reached = |distances: &[f64]| distances.iter().filter(|distance| distance.is_finite()).count();
        let furthest = distances.iter().copied().filter(|distance| distance.is_finite()).fold(0.0, f64::max);
        eprintln!(
            "{}: {} of {} vertices reached, the furthest at {furthest:.6}",
            self.output.display(),
            reached(&distances),
            distances.len()
        );
        if reached(&distances) < reached(&exact) {
            eprintln!(
                "tracing found no path to {} vertices that --method exact reaches",
                reached(&exact) - reached(&distances)
            );
        } else if reached(&exact) < exact.len() && !self.weld && self.radius.is_none() {
            eprintln!("the rest are unused or on separate parts; --weld joins parts that touch");
        }
        Ok(())
    }

    fn exact(&self, mesh: &SurfaceMesh, monitor: &Monitor) -> Result<Vec<f64>> {
        let search =
            self.radius.into_iter().fold(Search::new(self.from.iter().copied().map(MeshPoint::Vertex)), Search::radius);
        Ok(mesh.distance_field(&search, monitor)?.to_vertices().collect())
    }

    /// No ray is spent on a vertex that no path reaches.
    fn traced(&self, mesh: &SurfaceMesh, exact: &[f64]) -> Result<Vec<f64>> {
        let to = |(vertex, exact): (usize, &f64)| {
            let mut least = f64::INFINITY;
            for from in self.from.iter().filter(|_| exact.is_finite()) {
                let path = Tracing::default().path(mesh, MeshPoint::Vertex(*from), MeshPoint::Vertex(vertex))?;
                least = path
                    .map(|path| path.length)
                    .filter(|length| self.radius.is_none_or(|radius| *length <= radius))
                    .map_or(least, |length| length.min(least));
            }
            Ok(least)
        };
        exact.par_iter().enumerate().map(to).collect()
    }
}
