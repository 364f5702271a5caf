//! Chooses a format by the output's extension, and reports what was written.

use std::path::{Path, PathBuf};

use bevy_landform::io;
use bevy_landform::level::{BuiltLevel, Level};
use bevy_landform::terrain::{Heightfield, Terrain};

use crate::method::{report_fit, report_overshoot};
use crate::progress::watched;
use crate::{Failure, Outcome, blame};

/// Pixels along the longer side of a shaded picture.
pub const PICTURE_SIZE: usize = 1200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Asc,
    Csv,
    Obj,
    Png,
}

impl Format {
    pub const ALL: &[Self] = &[Self::Asc, Self::Csv, Self::Obj, Self::Png];
    pub const RASTERS: &[Self] = &[Self::Asc, Self::Csv, Self::Png];

    fn extension(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn is_of(self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(self.extension()))
    }

    pub fn among(allowed: &[Self], path: &Path) -> Outcome<Self> {
        allowed.iter().copied().find(|format| format.is_of(path)).ok_or_else(|| {
            let extensions: Vec<String> = allowed.iter().map(|format| format!(".{}", format.extension())).collect();
            Failure::Usage(format!("{}: the name must end in {}", path.display(), extensions.join(" or ")))
        })
    }

    pub fn write_ground(self, path: &Path, level: &BuiltLevel, ground: &Heightfield) -> Outcome {
        let (grid, range) = (ground.grid(), ground.range());
        match self {
            Self::Asc => io::write_asc(path, ground)?,
            Self::Csv => io::write_points_csv(path, ground.points())?,
            Self::Obj => io::write_obj(path, &level.meshes()?, level.frame())?,
            Self::Png => io::write_height_png(path, ground)?,
        }
        eprintln!(
            "{}: {} × {} samples, heights from {} to {}",
            path.display(),
            grid.columns(),
            grid.rows(),
            range.low,
            range.high
        );
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct Output {
    /// The file to write; its extension chooses the format
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: PathBuf,
    /// Also write a shaded map
    #[arg(long, value_name = "OUT.png")]
    picture: Option<PathBuf>,
}

impl Output {
    /// The format asked for. Nothing that was read may be written over.
    pub fn format(&self, allowed: &[Format], inputs: &[&Path]) -> Outcome<Format> {
        self.picture.as_deref().map(|picture| self.also(picture, &[Format::Png], inputs)).transpose()?;
        refuse_to_replace(&self.path, inputs, "an input")?;
        Format::among(allowed, &self.path)
    }

    /// The format of a second output, which must not fail once the first is written.
    pub fn also(&self, path: &Path, allowed: &[Format], inputs: &[&Path]) -> Outcome<Format> {
        let format = Format::among(allowed, path)?;
        if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::Work(format!("{}: there is no folder {}", path.display(), folder.display())));
        }
        refuse_to_replace(path, inputs, "an input")?;
        refuse_to_replace(path, &[&self.path], "the output")?;
        Ok(format)
    }

    pub fn write_picture(&self, level: &BuiltLevel) -> Outcome {
        if let Some(path) = &self.picture {
            level.picture(PICTURE_SIZE)?.write_png(path)?;
            eprintln!("{}: a shaded map", path.display());
        }
        Ok(())
    }

    /// Builds and writes a terrain whose heights came from `source`.
    pub fn write_terrain(&self, format: Format, terrain: Terrain, source: &Path) -> Outcome<BuiltLevel> {
        let level = watched(|monitor| Level::new(terrain).rebuild(None, monitor)).map_err(blame(source))?;
        if let (Some(terrain), Some(ground)) = (level.terrain(), level.ground()) {
            format.write_ground(&self.path, &level, ground)?;
            terrain.surface().into_iter().for_each(report_fit);
            if let Some(surface) = terrain.surface() {
                report_overshoot(surface, ground.range());
            }
            let missed = terrain.missed();
            if missed.count > 0 {
                let remedy = if terrain.description().exact { "a larger --size" } else { "--exact or a larger --size" };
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
