//! New, open, save, export and quit. The disk is only touched off the main thread, one job at a time, and the
//! document changes only when a job has succeeded.

mod dialogs;
mod recovery;

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

pub use self::dialogs::show_dialogs;
use self::dialogs::{Chooser, Purpose};
use self::recovery::{Keeper, Slot};
use super::document::{Document, Edit, Version};
use super::session::{Selection, Sight};
use super::{Editor, EditorPlugin, Session, Target, sync};
use crate::io::{Contents, Input, Reading, Report};
use crate::level::{Export, Level};
use crate::plugin::{FromFile, LevelRoot, Workload};
use crate::road::Road;
use crate::terrain::Terrain;

const OPENING: &str = "Opening";

#[derive(Debug)]
pub enum Request {
    New(Box<Level>),
    Open(PathBuf),
    /// Adds the lines of a file as roads, or puts heights under the roads. A level is opened.
    Import(PathBuf),
    Switch(Target),
    Quit,
    Save,
    SaveTo(PathBuf),
    Export(PathBuf),
    AskToOpen,
    AskToImport,
    AskToSave,
    AskToExport,
    AskForStamp,
    /// Gives the stamp brush a heightmap.
    ReadStamp(PathBuf),
    /// Replaces a raster by control heights.
    Reduce,
    Recover,
}

impl Request {
    /// A file dropped onto a level of the user's own is added to it; otherwise it is a fresh start.
    pub fn for_drop(path: PathBuf, onto: &Session) -> Self {
        let is_theirs = onto.path.is_some()
            || onto.document.next_undo().is_some()
            || onto.document.level().links().next().is_some();
        if is_theirs { Self::Import(path) } else { Self::Open(path) }
    }
}

enum Outcome {
    Opened(Reading<Level>),
    IsLevel(PathBuf),
    Heights(Reading<Terrain>),
    Roads(Reading<Vec<Road>>),
    Saved(PathBuf, Version),
    Exported(PathBuf),
    Reduced(Terrain),
    Stamp(Reading<crate::terrain::Heightfield>),
    Recovered(Level),
}

struct Job {
    doing: &'static str,
    task: Task<crate::Result<Outcome>>,
}

/// A request that would lose unsaved work.
enum Held {
    Asking(Request),
    UntilSaved(Request),
    Allowed(Request),
}

#[derive(Resource)]
pub struct Files {
    job: Option<Job>,
    held: Option<Held>,
    chooser: Option<Chooser>,
    export_lod: u8,
    folder: PathBuf,
    /// Work from a crash that the user has not yet decided on. `None` until it has been looked for.
    found: Option<Option<Slot>>,
    keeper: Keeper,
}

pub fn is_level_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

pub fn tell(session: &mut Session, report: Report) {
    match report.warnings.is_empty() {
        true => session.say(format_args!("Read {}: {}", name_of(&report.path), report.summary.join("; "))),
        false => session.say(format_args!("Read {}, but {}", name_of(&report.path), report.warnings.join("; "))),
    }
}

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

impl Files {
    pub fn new(folder: Option<PathBuf>) -> Self {
        let folder = folder.unwrap_or_else(recovery::default_folder);
        Self { job: None, held: None, chooser: None, export_lod: 0, folder, found: None, keeper: default() }
    }

    pub fn doing(&self) -> Option<&'static str> {
        self.job.as_ref().map(|job| job.doing)
    }

    fn start(
        &mut self,
        world: &World,
        doing: &'static str,
        work: impl FnOnce() -> crate::Result<Outcome> + Send + 'static,
    ) {
        self.job = Some(Job { doing, task: world.resource::<Workload>().run(work) });
    }

    fn carry_out(&mut self, request: Request, world: &mut World) {
        let session = world.resource::<Session>();
        let version = session.document.version();
        let (level, path) = (version.level.clone(), session.path.clone());
        let is_outdated = session.written_now().is_some_and(|written| Some(written) != session.written);
        let mut ask = |purpose| self.chooser = Some(Chooser::new(purpose, path.as_deref()));
        match request {
            Request::AskToOpen => ask(Purpose::Open),
            Request::AskToImport => ask(Purpose::Import),
            Request::AskToExport => ask(Purpose::Export),
            Request::AskForStamp => ask(Purpose::Stamp),
            Request::ReadStamp(path) => {
                self.start(world, "Reading", || Input::open(path)?.raster().map(Outcome::Stamp))
            }
            Request::Save if is_outdated => world
                .resource_mut::<Session>()
                .complain("Not saved: another program has changed the file. Save as can replace it."),
            Request::Save if path.is_some() => {
                path.into_iter().for_each(|path| self.carry_out(Request::SaveTo(path), world))
            }
            Request::Save | Request::AskToSave => ask(Purpose::Save),
            Request::New(level) => begin(world, Document::new(*level), None),
            Request::Switch(target) => sync::attach(world, target),
            Request::Quit => {
                self.keeper.finish();
                world.write_message(AppExit::Success);
            }
            Request::Open(path) => self.start(world, OPENING, || Level::load(path).map(Outcome::Opened)),
            Request::SaveTo(path) => {
                self.start(world, "Saving", move || level.save(&path).map(|()| Outcome::Saved(path, version)))
            }
            Request::Import(path) => self.start(world, "Reading", move || {
                let input = Input::open(&path)?;
                match input.contents()? {
                    Contents::Level => Ok(Outcome::IsLevel(path)),
                    Contents::Road if !input.has_many_lines() => {
                        Ok(Outcome::Roads(input.onto(level.system.clone()).road()?.map(|road| vec![road])))
                    }
                    Contents::Road | Contents::Network => input.onto(level.system.clone()).roads().map(Outcome::Roads),
                    _ => input.terrain().map(Outcome::Heights),
                }
            }),
            Request::Export(path) if is_read_by(&level, &path) => world
                .resource_mut::<Session>()
                .complain(format_args!("Not exported: the level is read from {}.", name_of(&path))),
            Request::Export(path) => {
                let export = Export::default().lod(self.export_lod);
                self.start(world, "Exporting", move || {
                    level.build()?.export(&path, &export).map(|()| Outcome::Exported(path))
                });
            }
            Request::Reduce => self.start(world, "Fitting", move || reduced(&level).map(Outcome::Reduced)),
            Request::Recover => {
                let Some(Some(copy)) = self.found.as_ref().map(|slot| slot.as_ref().map(Slot::copy)) else { return };
                self.start(world, OPENING, || Ok(Outcome::Recovered(Level::load(copy)?.value)));
            }
        }
    }

    fn conclude(&mut self, outcome: Outcome, world: &mut World) {
        let mut session = world.resource_mut::<Session>();
        match outcome {
            Outcome::IsLevel(path) => session.requests.push(Request::Open(path)),
            Outcome::Exported(path) => session.say(format_args!("Exported {}", path.display())),
            Outcome::Saved(path, version) => {
                session.say(format_args!("Saved {}", path.display()));
                session.document.mark_saved(version);
                let has_moved =
                    session.path.as_ref().is_some_and(|before| before.canonicalize().ok() != path.canonicalize().ok());
                session.set_path(Some(path));
                if has_moved {
                    leave_asset(world);
                }
                self.held = self
                    .held
                    .take()
                    .map(|held| if let Held::UntilSaved(request) = held { Held::Asking(request) } else { held });
            }
            Outcome::Opened(Reading { value, report }) => {
                begin(world, Document::new(value), Some(report.path.clone()).filter(|path| is_level_file(path)));
                tell(&mut world.resource_mut(), report);
            }
            Outcome::Recovered(level) => {
                self.keeper.finish();
                self.keeper.slot = self.found.replace(None).flatten();
                begin(world, Document::unsaved(level), self.keeper.slot.as_ref().and_then(Slot::home));
                world.resource_mut::<Session>().say("Recovered. It is not saved yet.");
            }
            Outcome::Heights(Reading { value, report }) => {
                session.apply(Edit::SetTerrain(value.into()));
                session.apply(Edit::SetSystem(report.system.clone()));
                (session.selection, session.sight, session.brush) = (Selection::Terrain, Some(Sight::Everything), None);
                tell(&mut session, report);
            }
            Outcome::Roads(Reading { value, report }) => {
                (session.selection, session.sight) = (Selection::Road(session.roads().len()), Some(Sight::Selection));
                for edit in value.into_iter().map(Edit::AddRoad).chain(report.credit.clone().map(Edit::AddCredit)) {
                    session.apply(edit);
                }
                tell(&mut session, report);
            }
            Outcome::Stamp(Reading { value, report }) => {
                if let Some(brush) = &mut session.brush {
                    brush.stamp = Some(value.into());
                }
                tell(&mut session, report);
            }
            Outcome::Reduced(Terrain { source, size, center, .. }) => {
                let merged = session.terrain().map(|now| Terrain { source, size, center, file: None, ..now.clone() });
                merged.into_iter().for_each(|terrain| session.apply(Edit::SetTerrain(terrain.into())));
            }
        }
    }

    /// The next request that may go ahead.
    fn next(&mut self, session: &mut Session) -> Option<Request> {
        let is_dirty = session.document.is_dirty();
        match self.held.take() {
            Some(Held::Allowed(request)) => return Some(request),
            Some(Held::Asking(request)) if !is_dirty => return Some(request),
            // The save was cancelled, or it failed.
            Some(Held::UntilSaved(_)) if session.requests.is_empty() && self.chooser.is_none() => {}
            held => self.held = held,
        }
        let request = (!session.requests.is_empty()).then(|| session.requests.remove(0))?;
        session.document.end_gesture();
        if is_dirty
            && matches!(
                request,
                Request::New(_) | Request::Open(_) | Request::Switch(_) | Request::Quit | Request::Recover
            )
        {
            self.held = Some(Held::Asking(request));
            return None;
        }
        Some(request)
    }
}

fn is_read_by(level: &Level, path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|path| level.links().any(|link| link.path.canonicalize().is_ok_and(|own| own == path)))
}

/// The document has left the asset that its terrain was loaded from, whose reloads must no longer reach it.
fn leave_asset(world: &mut World) {
    if let Some(mut root) = world.resource::<Session>().root.and_then(|root| world.get_entity_mut(root).ok()) {
        root.remove::<(LevelRoot, FromFile<Terrain>)>();
    }
}

fn reduced(level: &Level) -> crate::Result<Terrain> {
    const SIDE: usize = 17;
    let old = level.terrain.clone().ok_or(crate::Error::Unsolvable("there is no terrain"))?;
    Terrain { layers: Vec::new(), ..old }.build()?.heights().reduced(SIDE)
}

fn begin(world: &mut World, document: Document, path: Option<PathBuf>) {
    leave_asset(world);
    // What a game has hung on the old roads has no place on the new ones.
    if let Some(root) = world.resource::<Session>().root.and_then(|root| world.get_entity_mut(root).ok()) {
        Level { terrain: root.get::<Terrain>().cloned(), ..default() }.place_on(root);
    }
    let mut session = world.resource_mut::<Session>();
    session.begin(document);
    session.set_path(path);
    session.sight = Some(Sight::Everything);
}

pub fn work(world: &mut World) {
    world.resource_scope(|world, mut files: Mut<Files>| {
        let Files { keeper, folder, found, .. } = &mut *files;
        keeper.follow(folder, &mut world.resource_mut());
        if world.resource::<Editor>().open {
            found.get_or_insert_with(|| Slot::abandoned(folder));
        }
        if let Some(outcome) = files.job.as_mut().and_then(|job| check_ready(&mut job.task)) {
            files.job = None;
            match outcome {
                Ok(outcome) => files.conclude(outcome, world),
                Err(error) => world.resource_mut::<Session>().complain(error),
            }
        }
        if let Some(request) = files.job.is_none().then(|| files.next(&mut world.resource_mut())).flatten() {
            files.carry_out(request, world);
        }
        // A question needs the editor open to be seen.
        world.resource_mut::<Editor>().open |= matches!(files.held, Some(Held::Asking(_)));
    });
    if world.resource::<EditorPlugin>().owns_window {
        let session = world.resource::<Session>();
        let name = session.path.as_deref().map_or("Untitled".into(), name_of);
        let title = format!("{}{name} - Landform", if session.document.is_dirty() { "*" } else { "" });
        for mut window in world.query::<&mut Window>().iter_mut(world).filter(|window| window.title != title) {
            window.title.clone_from(&title);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::TerrainPreset;

    #[test]
    fn a_dropped_file_replaces_a_preset_but_joins_a_level_that_was_edited_saved_or_read() {
        let on = |level| Session { document: Document::new(level), ..default() };
        let preset = || on(Level::new(Terrain::preset(TerrainPreset::Hills, 1)));
        let dropped = |onto: &Session| Request::for_drop("track.gpx".into(), onto);
        assert!(matches!(dropped(&preset()), Request::Open(_)));

        let mut edited = preset();
        edited.apply(Edit::AddRoad(Road::through([[0.0, 0.0], [100.0, 0.0]])));
        assert!(matches!(dropped(&edited), Request::Import(_)));

        let saved = Session { path: Some("hills.landform.ron".into()), ..preset() };
        assert!(matches!(dropped(&saved), Request::Import(_)));

        let folder = tempfile::tempdir().unwrap();
        let survey = folder.path().join("survey.csv");
        std::fs::write(&survey, "x,y,z\n0,0,1\n90,0,2\n0,80,3\n70,60,9\n").unwrap();
        let read = on(Level::load(survey).unwrap().value);
        assert!(matches!(dropped(&read), Request::Import(_)));
    }
}
