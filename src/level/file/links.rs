//! Fills a level from the files that it names, and empties it again for saving.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::io::{CoordinateSystem, FileLink, Input, Reading, Report};
use crate::level::Level;
use crate::road::Road;
use crate::terrain::{Source, Terrain};
use crate::{FilePlace, Result};

/// A description whose numbers a file can give.
trait Linked: Clone + PartialEq {
    fn link(&mut self) -> &mut Option<FileLink>;
    fn has_numbers(&self) -> bool;
    fn drop_numbers(&mut self);
    fn read_numbers(&mut self, input: &Input) -> Result<Report>;
}

fn put<T, U: From<T>>(reading: Reading<T>, target: &mut U) -> Report {
    *target = reading.value.into();
    reading.report
}

impl Linked for Terrain {
    fn link(&mut self) -> &mut Option<FileLink> {
        &mut self.file
    }

    fn has_numbers(&self) -> bool {
        match &self.source {
            Source::Fractal { control, .. } => !control.heights.is_empty(),
            Source::Samples { points, .. } => !points.is_empty(),
            Source::Raster { heights } => !Source::is_no_raster(heights),
            Source::Function { .. } => true,
        }
    }

    fn drop_numbers(&mut self) {
        match &mut self.source {
            Source::Fractal { control, .. } => control.heights.clear(),
            Source::Samples { points, .. } => *points = Arc::default(),
            Source::Raster { heights } => *heights = Source::no_raster(),
            Source::Function { .. } => {}
        }
    }

    fn read_numbers(&mut self, input: &Input) -> Result<Report> {
        Ok(match &mut self.source {
            Source::Fractal { control, .. } => put(input.control_heights()?, &mut control.heights),
            Source::Samples { points, .. } => put(input.samples()?, points),
            Source::Raster { heights } => put(input.raster()?, heights),
            Source::Function { .. } => return Err(input.error("a terrain from a function reads no file")),
        })
    }
}

impl Linked for Road {
    fn link(&mut self) -> &mut Option<FileLink> {
        &mut self.file
    }

    fn has_numbers(&self) -> bool {
        !self.points.is_empty()
    }

    fn drop_numbers(&mut self) {
        self.points.clear();
    }

    fn read_numbers(&mut self, input: &Input) -> Result<Report> {
        let Reading { value: road, report } = input.road_as(self.center_line)?;
        (self.points, self.closed) = (road.points, self.closed || road.closed);
        Ok(report)
    }
}

impl Level {
    /// The files that its terrain and roads were read from.
    pub fn links(&self) -> impl Iterator<Item = &FileLink> {
        self.terrain.iter().map(|terrain| &terrain.file).chain(self.roads.iter().map(|road| &road.file)).flatten()
    }

    /// Reads the files that a level just parsed names. Roads in degrees go onto the terrain's map.
    pub(crate) fn filled(mut self, level: &Input, fetch: impl Fn(&Path) -> Result<Input>) -> Result<Reading<Self>> {
        let mut report = level.report();
        report.system.clone_from(&self.system);
        let what = if self.terrain.is_some() { "a terrain" } else { "no terrain" };
        report.note(format_args!("a level with {what}, {} roads and {} paths", self.roads.len(), self.paths.len()));
        if let Some(terrain) = &mut self.terrain {
            report.system = self.system.clone().or(fill(terrain, level, &fetch, &mut report)?);
            if matches!(terrain.source, Source::Raster { .. }) && !terrain.has_numbers() {
                return Err(level.error("the raster has no heights, and the terrain names no file"));
            }
        }
        for road in &mut self.roads {
            let system = fill(road, level, &fetch, &mut report)?;
            report.system = report.system.take().or(system);
        }
        self.system.clone_from(&report.system);
        if let Some(credit) = report.credit.clone().filter(|credit| !self.credits.contains(credit)) {
            self.credits.push(credit);
        }
        Ok(report.of(self))
    }

    pub(in crate::level) fn filled_from_disk(self, level: &Input) -> Result<Reading<Self>> {
        let folder = folder_of(&level.path);
        self.filled(level, |name| open_linked(&folder.join(name.to_string_lossy().replace('\\', "/"))))
    }

    /// The level as a file at `path` holds it.
    pub(super) fn with_links_from(&self, path: &Path) -> Self {
        let folder = folder_of(path);
        let unlinked = |mut system: Option<CoordinateSystem>| {
            let mut level = Self { system: system.clone(), ..self.clone() };
            level.terrain.iter_mut().for_each(|terrain| leave_in_file(terrain, &folder, &mut system));
            level.roads.iter_mut().for_each(|road| leave_in_file(road, &folder, &mut system));
            (level, system)
        };
        // The system is left out too if the files give it, so that it follows them when they change.
        match unlinked(None) {
            (level, given) if given == self.system || self.system.is_none() => level,
            _ => unlinked(self.system.clone()).0,
        }
    }
}

fn fill(
    description: &mut impl Linked,
    level: &Input,
    fetch: impl Fn(&Path) -> Result<Input>,
    report: &mut Report,
) -> Result<Option<CoordinateSystem>> {
    let Some(FileLink { path, options, .. }) = description.link().take() else { return Ok(None) };
    if description.has_numbers() {
        return Err(
            level.error(format_args!("what names the file {} has numbers of its own too: keep one", path.display()))
        );
    }
    let blame = |cause| level.error(format_args!("in a file that it names: {cause}"));
    let input = fetch(&path).map_err(blame)?.options(options).onto(report.system.clone());
    let read = description.read_numbers(&input).map_err(blame)?;
    *description.link() = Some(input.link(&read));
    report.note(&read);
    report.warnings.extend(read.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
    report.credit = report.credit.take().or(read.credit);
    Ok(read.system)
}

/// Keeps the link and drops the numbers if reading the file gives this very description, and otherwise the reverse.
fn leave_in_file<T: Linked>(description: &mut T, folder: &Path, system: &mut Option<CoordinateSystem>) {
    let Some(FileLink { path, options, .. }) = description.link().take() else { return };
    let mut again = description.clone();
    let read =
        open_linked(&path).and_then(|input| again.read_numbers(&input.options(options.clone()).onto(system.clone())));
    if let (Ok(report), true, Some(name)) = (read, again == *description, relative(&path, folder)) {
        description.drop_numbers();
        *description.link() = Some(FileLink::new(name, options));
        *system = system.take().or(report.system);
    }
}

/// A level must not be able to make its reader wait on a pipe or a device.
fn open_linked(path: &Path) -> Result<Input> {
    if path.exists() && !path.is_file() {
        Err(FilePlace::new(path).error("this is not a file"))
    } else {
        Input::open(path)
    }
}

/// Through a link, a level's neighbours are those of the file linked to.
fn folder_of(level: &Path) -> PathBuf {
    let real = level.is_symlink().then(|| level.canonicalize().ok()).flatten();
    real.as_deref().unwrap_or(level).parent().unwrap_or(Path::new("")).to_owned()
}

/// With forward slashes, which every system reads. `None` if the name cannot be written so.
fn relative(path: &Path, folder: &Path) -> Option<String> {
    let (path, folder) = (path.canonicalize().ok()?, folder.join(".").canonicalize().ok()?);
    if folder.ancestors().any(|above| above.ends_with("assets") && !path.starts_with(above)) {
        return None;
    }
    let shared = path.components().zip(folder.components()).take_while(|(own, other)| own == other).count();
    if shared == 0 {
        return path.to_str().map(str::to_owned);
    }
    let steps = folder.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared));
    let names: Option<Vec<&str>> =
        steps.map(|step| step.as_os_str().to_str().filter(|name| !name.contains('\\'))).collect();
    Some(names?.join("/"))
}
