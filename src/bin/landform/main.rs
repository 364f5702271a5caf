//! The `landform` program.

mod arguments;
mod bake;
mod convert;
mod distance;
mod edit;
mod fractal;
mod grid;
mod input;
mod method;
mod output;
mod progress;
mod road;
mod route;
#[cfg(all(feature = "editor", feature = "window"))]
mod window;

use std::process::ExitCode;

use bevy_landform::Error;
use clap::{Parser, Subcommand};

/// Terrain through your heights, and roads with exact length.
///
/// With no command, it opens the built-in showcase. Files are in map coordinates: x east, y north, z up.
#[derive(Parser)]
#[command(
    name = "landform",
    version,
    after_help = "Examples:
  landform edit survey.csv
  landform grid survey.csv --size 513 -o land.tif
  landform bake island.landform.ron -o island.glb
  landform road --help"
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Open the editor on a level, a file of heights, a path, or the showcase
    Edit(edit::Edit),
    /// Build a level, and write it as a mesh or a height map
    Bake(bake::Bake),
    /// Make terrain through a matrix of control heights
    Fractal(fractal::Fractal),
    /// Make terrain through scattered samples
    Grid(Box<grid::Grid>),
    /// Make a road through points
    Road(road::Road),
    /// Measure the distance over a mesh to each of its vertices
    Distance(distance::Distance),
    /// Write a raster in another format, or reduce it to control heights
    Convert(convert::Convert),
}

/// Why a command stopped.
enum Failure {
    /// The arguments do not go together.
    Usage(String),
    /// The work could not be done.
    Work(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Work(error.to_string())
    }
}

type Outcome<T = ()> = Result<T, Failure>;

/// Blames a file for an error in what was read from it. Its numbers were checked then, so a bad one now
/// is a flag's.
fn blame(file: &std::path::Path) -> impl Fn(Error) -> Failure {
    move |error| match error {
        Error::BadNumber { .. } => error.into(),
        _ => Failure::Work(format!("{}: {error}", file.display())),
    }
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        None => edit::Edit::default().run(),
        Some(Command::Edit(edit)) => edit.run(),
        Some(Command::Bake(bake)) => bake.run(),
        Some(Command::Convert(convert)) => convert.run(),
        Some(Command::Fractal(fractal)) => fractal.run(),
        Some(Command::Grid(grid)) => grid.run(),
        Some(Command::Distance(distance)) => distance.run(),
        Some(Command::Road(road)) => road.run(),
    };
    let (message, code) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Work(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    eprintln!("error: {message}");
    ExitCode::from(code)
}
