//! The file chooser, and the questions about unsaved and recovered work.

use std::path::{Path, PathBuf};

use bevy_egui::egui;
use egui_file_dialog::{DialogState, FileDialog};

use super::super::Session;
use super::recovery::Slot;
use super::{Files, Held, Request, is_level_file, name_of};
use crate::io::OutputFormat;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Import,
    Save,
    Export,
    Stamp,
}

pub struct Chooser {
    purpose: Purpose,
    dialog: FileDialog,
    /// It waits out the frame of the shortcut that opened it, whose letter it would take for a search.
    is_new: bool,
}

fn stem_of(name: &str) -> &str {
    name.trim_end_matches(".ron").trim_end_matches(".landform")
}

impl Chooser {
    pub fn new(purpose: Purpose, level: Option<&Path>) -> Self {
        let name = level.map_or("level".into(), name_of);
        let stem = stem_of(&name);
        let mut dialog = FileDialog::new().default_size([720.0, 400.0]).anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]);
        if let Some(folder) = level.and_then(|level| Some(std::path::absolute(level).ok()?.parent()?.to_owned())) {
            dialog = dialog.initial_directory(folder);
        }
        dialog = match purpose {
            Purpose::Open => dialog.title("Open a level, heights, samples or a path"),
            Purpose::Import => dialog.title("Import heights, samples or a path into this level"),
            Purpose::Stamp => dialog.title("Choose a heightmap to stamp with"),
            Purpose::Save => dialog.title("Save the level").default_file_name(&format!("{stem}.landform.ron")),
            Purpose::Export => {
                let add = |dialog: FileDialog, format: &OutputFormat| {
                    dialog.add_save_extension(format.extension(), format.extension())
                };
                let dialog = OutputFormat::ALL.iter().rev().fold(dialog, add).default_save_extension("glb");
                dialog.title("Export a mesh or a height map").default_file_name(&format!("{stem}.glb"))
            }
        };
        if matches!(purpose, Purpose::Open | Purpose::Import | Purpose::Stamp) {
            dialog.pick_file()
        } else {
            dialog.save_file()
        }
        Self { purpose, dialog, is_new: true }
    }

    fn request(&self, path: PathBuf) -> Result<Request, String> {
        Ok(match self.purpose {
            Purpose::Open => Request::Open(path),
            Purpose::Import => Request::Import(path),
            Purpose::Stamp => Request::ReadStamp(path),
            Purpose::Export => Request::Export(path),
            Purpose::Save if is_level_file(&path) && path.exists() => Request::SaveTo(path),
            // The chooser has not asked about replacing the file of the longer name.
            Purpose::Save => match path.with_file_name(format!("{}.landform.ron", stem_of(&name_of(&path)))) {
                path if path.exists() => {
                    return Err(format!("Not saved: {} exists. Choose it to replace it.", name_of(&path)));
                }
                path => Request::SaveTo(path),
            },
        })
    }
}

pub fn show_dialogs(context: &egui::Context, files: &mut Files, session: &mut Session) {
    session.is_asking = true;
    if let Some(chooser) = &mut files.chooser {
        if std::mem::take(&mut chooser.is_new) {
            return;
        }
        if chooser.purpose == Purpose::Export {
            chooser.dialog.update_with_right_panel_ui(context, &mut |ui, _| {
                ui.label("Mesh detail");
                for (lod, name) in (0..).zip(["Every sample", "Every second", "Every fourth", "Every eighth"]) {
                    ui.radio_value(&mut files.export_lod, lod, name);
                }
            });
        } else {
            chooser.dialog.update(context);
        }
        match chooser.dialog.take_picked().map(|path| chooser.request(path)) {
            Some(Ok(request)) => session.requests.push(request),
            Some(Err(complaint)) => session.complain(complaint),
            None => {}
        }
        files.chooser.take_if(|chooser| *chooser.dialog.state() != DialogState::Open);
    } else if matches!(files.held, Some(Held::Asking(_))) && session.document.is_dirty() {
        let name = session.path.as_deref().map_or("this level".into(), name_of);
        let Some(answer) = ask(context, &format!("Save the changes to {name}?"), ["Save", "Don't save", "Cancel"])
        else {
            return;
        };
        let Some(Held::Asking(request)) = files.held.take() else { return };
        files.held = match answer {
            Answer::Yes => {
                session.requests.push(Request::Save);
                Some(Held::UntilSaved(request))
            }
            Answer::No => Some(Held::Allowed(request)),
            Answer::Neither => None,
        };
    } else if let Some(Some(slot)) = files.found.as_ref().filter(|_| files.job.is_none() && session.requests.is_empty())
    {
        let name = slot.home().as_deref().map_or("an untitled level".into(), name_of);
        let question = format!("The editor ended with unsaved work on {name}.");
        match ask(context, &question, ["Recover it", "Delete it", "Not now"]) {
            Some(Answer::Yes) => session.requests.push(Request::Recover),
            Some(Answer::No) => files.found.take().flatten().into_iter().for_each(Slot::discard),
            Some(Answer::Neither) => files.found = Some(None),
            None => {}
        }
    } else {
        // Work done while another level is being read would be lost with this one.
        session.is_asking = files.doing() == Some(super::OPENING);
        if session.is_asking {
            egui::Modal::new("opening".into()).show(context, |ui| ui.label("Opening…"));
        }
    }
}

enum Answer {
    Yes,
    No,
    Neither,
}

/// Enter gives the first answer and Escape the last.
fn ask(context: &egui::Context, question: &str, answers: [&str; 3]) -> Option<Answer> {
    let modal = egui::Modal::new("question".into()).show(context, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(10.0, 14.0);
        ui.spacing_mut().button_padding = egui::vec2(12.0, 5.0);
        ui.label(egui::RichText::new(question).size(15.0).strong());
        ui.horizontal(|ui| {
            [0, 1, 2].map(|index| ui.add(egui::Button::new(answers[index]).selected(index == 0)).clicked())
        })
        .inner
    });
    let pressed = |key| context.input(|input| input.key_pressed(key));
    match modal.inner {
        [_, true, _] => Some(Answer::No),
        [.., neither] if neither || pressed(egui::Key::Escape) => Some(Answer::Neither),
        [yes, ..] => (yes || pressed(egui::Key::Enter)).then_some(Answer::Yes),
    }
}
