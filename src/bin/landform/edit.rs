use std::path::{Path, PathBuf};

use bevy_landform::io::{self, Columns, Contents};
use bevy_landform::prelude::*;
use bevy_landform::{Bounds, DVec3};

use crate::arguments::Pair;
use crate::output::{Format, PICTURE_SIZE};
use crate::{Failure, Outcome, blame};

/// Where the level goes when there is no window to show it in.
const FALLBACK_FOLDER: &str = "out";

/// With no display or no graphics adapter, it writes a mesh and a shaded map under out/ instead.
#[derive(clap::Args, Default)]
pub struct Edit {
    /// An .asc grid, or a table of control heights, samples or road points [default: the showcase]
    file: Option<PathBuf>,
    /// What the table holds [default: judged by its columns]
    #[arg(long = "as", value_enum, value_name = "KIND", requires = "file")]
    kind: Option<Kind>,
    /// The order of the table's columns, such as xyz or pnezd [default: from the header]
    #[arg(long, requires = "file")]
    columns: Option<Columns>,
    /// Multiply the samples' x and y, where their unit is not that of the heights
    #[arg(long, value_name = "K", requires = "file")]
    plan_scale: Option<f64>,
    /// Show one of the preset landscapes
    #[arg(long, conflicts_with = "file", value_parser = preset_named, value_name = "alpine|hills|canyon|island")]
    preset: Option<Preset>,
    /// Chooses among the landscapes that fit
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    view: View,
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
    /// Hide the panel
    #[arg(long)]
    pub no_panel: bool,
    #[arg(skip)]
    pub is_showcase: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Control,
    Samples,
    Road,
}

fn preset_named(name: &str) -> Result<Preset, &'static str> {
    Preset::ALL.iter().copied().find(|preset| preset.name() == name).ok_or("there is no such preset")
}

impl Edit {
    pub fn run(mut self) -> Outcome {
        self.view.is_showcase = self.file.is_none() && self.preset.is_none();
        self.view.screenshot.as_deref().map(|path| Format::among(&[Format::Png], path)).transpose()?;
        let mut level = match (&self.file, self.preset) {
            (Some(file), _) => self.open(file)?,
            (None, Some(preset)) => Level::new(Terrain::preset(preset, self.seed.unwrap_or(0)).resolution(1025)),
            (None, None) => Level::showcase(),
        };
        if let (Some(terrain), Some(seed)) = (&mut level.terrain, self.seed) {
            terrain.seed = seed;
        }
        #[cfg(all(feature = "editor", feature = "window"))]
        let obstacle = match crate::window::show(&level, &self.view) {
            Ok(outcome) => return outcome,
            Err(obstacle) => obstacle,
        };
        #[cfg(not(all(feature = "editor", feature = "window")))]
        let obstacle = "this program was built without the features `editor` and `window`";
        eprintln!("No window can open: {obstacle}. Writing files instead.");
        self.write_files(&level)
    }

    fn open(&self, file: &Path) -> Outcome<Level> {
        if Format::Asc.is_of(file) {
            return Ok(Level::new(Terrain::raster(io::read_asc(file)?)));
        }
        let columns = self.columns.as_ref();
        let guess = || {
            io::guess_contents(file, columns).map(|contents| match contents {
                Contents::Samples => Kind::Samples,
                Contents::RoadPoints => Kind::Road,
                _ => Kind::Control,
            })
        };
        Ok(match self.kind.map_or_else(guess, Ok)? {
            Kind::Control => Level::new(Terrain::fractal(io::read_control_heights(file)?)),
            Kind::Samples => Level::new(Terrain::samples(self.scaled(io::read_samples(file, columns)?))),
            Kind::Road => on_hills(io::read_road_points(file, columns)?),
        })
    }

    /// Samples taller than they are wide would show as a needle: their plan is in a larger unit.
    fn scaled(&self, samples: Vec<DVec3>) -> Vec<DVec3> {
        let size = Bounds::of(samples.iter().map(|sample| sample.truncate())).size().max_element();
        let relief = Bounds::of(samples.iter().map(|sample| [sample.z; 2].into())).size().x;
        let scale = self.plan_scale.unwrap_or_else(|| {
            let scale = if relief > 2.0 * size && size > 0.0 { (6.0 * relief / size).round() } else { 1.0 };
            if scale > 1.0 {
                eprintln!("The heights span {relief} and the plan only {size}, so the plan is shown {scale} times as large. --plan-scale sets this.");
            }
            scale
        });
        samples.into_iter().map(|sample| sample * DVec3::new(scale, scale, 1.0)).collect()
    }

    fn write_files(&self, level: &Level) -> Outcome {
        let source = self.file.as_deref().unwrap_or(Path::new(self.preset.map_or("showcase", Preset::name)));
        let level = level.build().map_err(blame(source))?;
        std::fs::create_dir_all(FALLBACK_FOLDER)
            .map_err(|cause| Failure::Work(format!("{FALLBACK_FOLDER}: {cause}")))?;
        let stem = Path::new(FALLBACK_FOLDER).join(source.file_name().unwrap_or_default());
        let picture = level.picture(PICTURE_SIZE)?;
        for path in [stem.with_extension("png")].iter().chain(&self.view.screenshot) {
            picture.write_png(path)?;
            eprintln!("{}: a shaded map", path.display());
        }
        let mesh = stem.with_extension("obj");
        io::write_obj(&mesh, &level.meshes()?, level.frame())?;
        eprintln!("{}: the mesh", mesh.display());
        Ok(())
    }
}

/// A road on fractal hills that fit round it. It is a circuit if it ends a step from its start.
fn on_hills(points: Vec<RoadPoint>) -> Level {
    let positions: Vec<_> = points.iter().map(|point| point.waypoint.position).collect();
    let mut steps: Vec<f64> = positions.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
    steps.sort_by(f64::total_cmp);
    let is_circuit =
        positions.len() > 5 && positions[0].distance(positions[positions.len() - 1]) < 1.5 * steps[steps.len() / 2];
    let road = Road::through(points);
    let road =
        crate::road::with_usual_width(if is_circuit { road.closed().preset(RoadPreset::RaceTrack) } else { road });

    let bounds = Bounds::of(positions);
    let size = 1.4 * bounds.size().max_element() + 10.0 * road.width;
    let mut hills = Terrain::preset(Preset::Hills, 0);
    if let bevy_landform::terrain::Source::Fractal { control, .. } = &mut hills.source {
        let base = road.points.iter().filter_map(|point| point.height).min_by(f64::total_cmp).unwrap_or(0.0);
        control.heights.iter_mut().flatten().for_each(|height| *height = base + *height * size / 5000.0);
    }
    Level::new(hills.size(size).center(bounds.center()).resolution(1025)).road(road)
}
