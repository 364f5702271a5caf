//! Chooses a format by the output's extension, and reports what was written.

use std::path::{Path, PathBuf};

use bevy_landform::Bounds;
use bevy_landform::io::{CoordinateSystem, OutputFormat, Report, write_heights};
use bevy_landform::level::{BuiltLevel, Export, Level};
use bevy_landform::terrain::Heightfield;

use crate::method::{report_fit, report_overshoot};
use crate::progress::watched;
use crate::{Failure, Outcome, blame};

/// Pixels along the longer side of a shaded picture.
pub const PICTURE_SIZE: usize = 1200;

pub fn format_among(allowed: &[OutputFormat], path: &Path) -> Outcome<OutputFormat> {
    OutputFormat::among(allowed, path).map_err(|error| Failure::Usage(error.to_string()))
}

pub fn is_level(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

pub fn write_raster(path: &Path, field: &Heightfield, system: Option<&CoordinateSystem>) -> Outcome {
    watched(|_| write_heights(path, field, system))?;
    report_raster(path, field);
    Ok(())
}

fn report_raster(path: &Path, field: &Heightfield) {
    let (columns, rows, range) = (field.grid().columns(), field.grid().rows(), field.range());
    eprintln!("{}: {columns} × {rows} samples, heights from {} to {}", path.display(), range.low, range.high);
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The file to write; its extension chooses the format
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: PathBuf,
    /// Also write a shaded map
    #[arg(long, value_name = "OUT.png")]
    picture: Option<PathBuf>,
    /// A mesh's level of detail: 0 has every sample of the ground, 1 every second, 2 every fourth
    #[arg(long, value_name = "N", default_value_t = 0)]
    lod: u8,
}

impl Output {
    /// The format asked for. Nothing that was read may be written over.
    pub fn format(&self, allowed: &[OutputFormat], inputs: &[&Path]) -> Outcome<OutputFormat> {
        self.check(inputs)?;
        format_among(allowed, &self.path)
    }

    /// The same check, where the output may also be a level.
    pub fn check_terrain(&self, inputs: &[&Path]) -> Outcome {
        if is_level(&self.path) { self.check(inputs) } else { self.format(OutputFormat::ALL, inputs).map(drop) }
    }

    fn check(&self, inputs: &[&Path]) -> Outcome {
        self.picture.as_deref().map(|picture| self.also(picture, &[OutputFormat::Png], inputs)).transpose()?;
        refuse_to_replace(&self.path, inputs, "an input")
    }

    /// Checks a second output, which must not fail once the first is written.
    pub fn also(&self, path: &Path, allowed: &[OutputFormat], inputs: &[&Path]) -> Outcome {
        format_among(allowed, path)?;
        if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::Work(format!("{}: there is no folder {}", path.display(), folder.display())));
        }
        refuse_to_replace(path, inputs, "an input")?;
        refuse_to_replace(path, &[&self.path], "the output")
    }

    pub fn write_picture(&self, level: &BuiltLevel) -> Outcome {
        if let Some(path) = &self.picture {
            level.picture(PICTURE_SIZE)?.write_png(path)?;
            eprintln!("{}: a shaded map", path.display());
        }
        Ok(())
    }

    /// Writes the ground as a raster, or all the meshes.
    pub fn export(&self, level: &BuiltLevel) -> Outcome {
        watched(|_| level.export(&self.path, &Export::default().lod(self.lod)))?;
        match level.heights() {
            Some(ground) => report_raster(&self.path, ground),
            None => eprintln!("{}: {} roads", self.path.display(), level.roads().len()),
        }
        Ok(())
    }

    /// Builds and writes a level that came from the file of a `source`.
    pub fn write_level(&self, description: Level, source: &Report) -> Outcome<BuiltLevel> {
        self.write_part(description, None, source)
    }

    /// The same, or only a window of it.
    pub fn write_part(&self, mut description: Level, window: Option<Bounds>, source: &Report) -> Outcome<BuiltLevel> {
        if window.is_some() && is_level(&self.path) {
            return Err(Failure::Usage("--window writes a raster or a mesh, not a level".into()));
        }
        description.system.clone_from(&source.system);
        let mut level = watched(|monitor| description.rebuild(None, monitor)).map_err(blame(&source.path))?;
        if let Some(window) = window {
            level = watched(|monitor| level.cropped(window, monitor)).map_err(blame(&source.path))?;
        }
        if is_level(&self.path) {
            description.save(&self.path)?;
            eprintln!("{}: a level", self.path.display());
        } else {
            self.export(&level)?;
        }
        level.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        if let (Some(terrain), Some(ground)) = (level.terrain(), level.heights()) {
            terrain.surface().into_iter().for_each(report_fit);
            if let Some(surface) = terrain.surface() {
                report_overshoot(surface, ground.range());
            }
            let missed = terrain.missed();
            if missed.count > 0 {
                let remedy = if terrain.description().exact { "a finer grid" } else { "--exact or a finer grid" };
                eprintln!(
                    "{} of the given heights lie between the grid's samples, up to {:.3} off its triangles; {remedy} would help",
                    missed.count, missed.worst
                );
            }
        }
        self.write_picture(&level)?;
        Ok(level)
    }
}

pub fn refuse_to_replace(output: &Path, others: &[&Path], what: &str) -> Outcome {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    if others.iter().any(|other| resolved(other) == resolved(output)) {
        return Err(Failure::Usage(format!("{}: this would replace {what}", output.display())));
    }
    Ok(())
}
