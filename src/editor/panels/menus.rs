//! The menus and the tools.

use bevy_egui::egui::{self, Ui};

use super::super::files::Request;
use super::super::session::{Sight, Tool};
use super::super::viewport::SHORTCUTS;
use super::super::{Session, Target};
use super::Facts;
use crate::level::Level;
use crate::terrain::{Terrain, TerrainPreset};

pub fn show(ui: &mut Ui, session: &mut Session, facts: &Facts) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.menu_button("File", |ui| file_menu(ui, session, facts));
        ui.menu_button("Edit", |ui| edit_menu(ui, session));
        ui.menu_button("Help", |ui| {
            egui::Grid::new("shortcuts").show(ui, |ui| {
                let toggle = facts.settings.toggle_key.map(|key| format!("{key:?}"));
                for [keys, effect] in
                    SHORTCUTS.into_iter().chain(toggle.as_deref().map(|key| [key, "Hide or show the editor"]))
                {
                    ui.strong(keys);
                    ui.label(effect);
                    ui.end_row();
                }
            });
        });
        ui.add_space((session.viewport.min.x - ui.cursor().min.x).max(12.0));
        ui.spacing_mut().button_padding = egui::vec2(10.0, 3.0);
        for (tool, key) in Tool::ALL.into_iter().zip(1..) {
            let button = egui::Button::selectable(session.tool == tool && session.ride.is_none(), format!("{tool:?}"));
            let response = ui.add_enabled(tool != Tool::Sample || session.has_samples(), button);
            let response = response.on_disabled_hover_text("For a terrain made from scattered samples");
            let tip = if key <= 10 { format!("{} ({})", tool.hint(), key % 10) } else { tool.hint().into() };
            if response.on_hover_text(tip).clicked() {
                session.take_up(tool);
            }
        }
        ui.separator();
        let drive =
            ui.add_enabled(!session.roads().is_empty(), egui::Button::selectable(session.ride.is_some(), "Drive"));
        if drive.on_hover_text("Drive the selected road (G)").on_disabled_hover_text("Draw a road first").clicked() {
            session.toggle_ride();
        }
        if ui.add(egui::Button::selectable(false, "Frame")).on_hover_text("Bring the selection into view (F)").clicked()
        {
            session.sight = Some(Sight::Selection);
        }
    });
}

fn item(ui: &mut Ui, text: &str, keys: &str, enabled: bool) -> bool {
    ui.add_enabled(enabled, egui::Button::new(text).shortcut_text(keys)).clicked()
}

fn file_menu(ui: &mut Ui, session: &mut Session, facts: &Facts) {
    ui.menu_button("New", |ui| {
        let mut offer = |name: &str, level: &dyn Fn() -> Level| {
            if ui.button(name).clicked() {
                session.requests.push(Request::New(level().into()));
            }
        };
        // The landscapes come first.
        let (natural, landscapes) = TerrainPreset::ALL.split_at(4);
        for preset in landscapes.iter().chain(natural) {
            offer(&format!("{preset:?}"), &|| Level::new(Terrain::preset(*preset, 0).resolution(1025)));
        }
        offer("Flat, with control heights", &|| Level::new(Terrain::landscape([[0; 5]; 5]).size(4000.0)));
        let corners =
            [[-500.0, -500.0, 0.0], [500.0, -500.0, 0.0], [500.0, 500.0, 0.0], [-500.0, 500.0, 0.0], [0.0, 0.0, 90.0]];
        offer("A hill, with samples", &|| Level::new(Terrain::samples(corners)));
        offer("The showcase", &Level::showcase);
    });
    for (text, keys, request) in [
        ("Open…", "Ctrl+O", Request::AskToOpen),
        ("Import heights or a path…", "Ctrl+I", Request::AskToImport),
        ("Save", "Ctrl+S", Request::Save),
        ("Save as…", "Ctrl+Shift+S", Request::AskToSave),
        ("Export…", "Ctrl+E", Request::AskToExport),
    ] {
        session.requests.extend(item(ui, text, keys, true).then_some(request));
    }
    if facts.terrains.count() > 1 {
        ui.menu_button("Edit another terrain", |ui| {
            for (terrain, name) in facts.terrains.iter().filter(|(terrain, _)| Some(*terrain) != session.root) {
                if ui.button(format!("{} {terrain}", name.map_or("Terrain", |name| name.as_str()))).clicked() {
                    session.requests.push(Request::Switch(Target { terrain, source: None }));
                }
            }
        });
    }
    if facts.settings.owns_window && item(ui, "Quit", "Ctrl+Q", true) {
        session.requests.push(Request::Quit);
    }
}

fn edit_menu(ui: &mut Ui, session: &mut Session) {
    let (undo, redo) = (session.document.next_undo(), session.document.next_redo());
    let named = |verb: &str, step: Option<&str>| step.map_or(verb.into(), |step| format!("{verb}: {step}"));
    if item(ui, &named("Undo", undo), "Ctrl+Z", undo.is_some()) {
        session.undo();
    }
    if item(ui, &named("Redo", redo), "Ctrl+Y", redo.is_some()) {
        session.redo();
    }
    if item(ui, "Delete", "Delete", session.deletion().is_some()) {
        session.delete_selection();
    }
}
