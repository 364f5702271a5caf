use std::path::{Path, PathBuf};

use bevy_landform::io::{Contents, OutputFormat, Reading};
use bevy_landform::level::Export;
use bevy_landform::prelude::*;

use crate::arguments::Pair;
use crate::input::{self, ReadFlags, told};
use crate::output::{PICTURE_SIZE, format_among, refuse_to_replace};
use crate::{Failure, Outcome, blame};

/// Where the level goes when there is no window to show it in.
const FALLBACK_FOLDER: &str = "out";
/// Samples along a side from which that mesh would be past the limit on triangles.
const FINEST_MESH: usize = 1500;

#[derive(clap::Args, Default)]
#[command(after_help = "With no display or no graphics adapter, it writes a mesh and a shaded map under out/ instead.

Examples:
  landform edit --preset alpine --seed 7
  landform edit valley.landform.ron
  landform edit alps.png --height-range 454,4810 --spacing 93")]
pub struct Edit {
    /// A level, a raster, a path, or a table of control heights or samples [default: the showcase]
    file: Option<PathBuf>,
    /// What the table holds [default: judged by its columns]
    #[arg(long = "as", value_enum, value_name = "KIND", requires = "file")]
    kind: Option<Kind>,
    /// Show a preset: mountains, uplands, mesas, coast, alpine, hills, canyon or island
    #[arg(long, conflicts_with = "file", value_parser = preset_named, value_name = "NAME")]
    preset: Option<TerrainPreset>,
    /// Chooses among the landscapes that fit
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(clap::Args, Clone, Default)]
pub struct View {
    /// Save the window once everything is built, and exit
    #[arg(long, value_name = "OUT.png")]
    pub screenshot: Option<PathBuf>,
    /// Start at a driver's height, this far along the first road
    #[arg(long, value_name = "S")]
    pub drive: Option<f64>,
    /// Start on foot at this map position, facing the middle
    #[arg(long, value_name = "X,Y", conflicts_with = "drive", allow_hyphen_values = true)]
    pub stand: Option<Pair<f64>>,
    /// Start with the editor hidden; F1 shows it
    #[arg(long)]
    pub no_panel: bool,
    #[arg(skip)]
    pub is_showcase: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Control,
    Samples,
    Raster,
    Road,
}

fn preset_named(name: &str) -> Result<TerrainPreset, &'static str> {
    TerrainPreset::ALL.iter().copied().find(|preset| preset.name() == name).ok_or("there is no such preset")
}

impl Edit {
    pub fn run(mut self) -> Outcome {
        self.view.is_showcase = self.file.is_none() && self.preset.is_none();
        if let Some(path) = &self.view.screenshot {
            format_among(&[OutputFormat::Png], path)?;
            refuse_to_replace(path, self.file.as_deref().as_slice(), "an input")?;
        }
        let opened = self.file.as_deref().map(|file| self.open(file)).transpose()?;
        let mut level = match (&opened, self.preset) {
            (Some(opened), _) => opened.value.clone(),
            (None, Some(preset)) => Level::new(Terrain::preset(preset, self.seed.unwrap_or(0)).resolution(1025)),
            (None, None) => Level::showcase(),
        };
        if let (Some(terrain), Some(seed)) = (&mut level.terrain, self.seed) {
            terrain.seed = seed;
        }
        #[cfg(all(feature = "editor", feature = "window"))]
        let obstacle = match crate::window::show(&level, opened.map(|opened| opened.report), &self.view) {
            Ok(outcome) => return outcome,
            Err(obstacle) => obstacle,
        };
        #[cfg(not(all(feature = "editor", feature = "window")))]
        let obstacle = "this program was built without the features `editor` and `window`";
        eprintln!("No window can open: {obstacle}. Writing files instead.");
        self.write_files(&level)
    }

    fn open(&self, file: &Path) -> Outcome<Reading<Level>> {
        let input = input::open(file, self.read.options())?;
        let contents = match self.kind {
            Some(Kind::Control) => Contents::ControlHeights,
            Some(Kind::Samples) => Contents::Samples,
            Some(Kind::Raster) => Contents::Raster,
            Some(Kind::Road) => Contents::Road,
            None => input.contents()?,
        };
        told(input.level_as(contents))
    }

    fn write_files(&self, level: &Level) -> Outcome {
        let source = self.file.as_deref().unwrap_or(Path::new(self.preset.map_or("showcase", TerrainPreset::name)));
        let level = level.build().map_err(blame(source))?;
        std::fs::create_dir_all(FALLBACK_FOLDER)
            .map_err(|cause| Failure::Work(format!("{FALLBACK_FOLDER}: {cause}")))?;
        let stem = Path::new(FALLBACK_FOLDER).join(source.file_name().unwrap_or_default());
        let picture = level.picture(PICTURE_SIZE)?;
        refuse_to_replace(&stem.with_extension("png"), &[source], "an input")?;
        for path in [stem.with_extension("png")].iter().chain(&self.view.screenshot) {
            picture.write_png(path)?;
            eprintln!("{}: a shaded map", path.display());
        }
        if level.terrain().is_some_and(|terrain| terrain.is_streamed()) {
            eprintln!("A streamed terrain has no one mesh: `landform bake --window` writes a part of it.");
            return Ok(());
        }
        let mesh = stem.with_extension("obj");
        let side = level.heights().map_or(0, |ground| ground.grid().columns().max(ground.grid().rows()));
        level.export(
            &mesh,
            &Export::default().lod((side / FINEST_MESH).checked_ilog2().map_or(0, |halvings| halvings as u8 + 1)),
        )?;
        eprintln!("{}: the mesh", mesh.display());
        Ok(())
    }
}
