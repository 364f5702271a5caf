//! The panels round the scene. They read the session, and change the level only through edits.

mod brush_form;
mod form;
mod inspector;
mod layer_form;
mod living_form;
mod menus;
mod method_form;
mod outline;
mod plot;
mod road_form;
mod routing_form;
mod status;
mod terrain_form;
mod water_form;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};

use super::derived::Surveys;
use super::files::{Files, show_dialogs};
use super::viewport::{Scene, Tape, paint};
use super::{EditorPlugin, Session};
use crate::plugin::{BuildStatus, Distances, Workload};
use crate::terrain::Terrain;

/// A panel's edge can be grabbed from this far outside it.
const GRIP: f32 = 5.0;

/// What the panels show besides the session.
#[derive(SystemParam)]
pub struct Facts<'w, 's> {
    scene: Scene<'w, 's>,
    settings: Res<'w, EditorPlugin>,
    workload: Res<'w, Workload>,
    surveys: Res<'w, Surveys>,
    statuses: Query<'w, 's, &'static BuildStatus>,
    terrains: Query<'w, 's, (Entity, Option<&'static Name>), With<Terrain>>,
    tape: Query<'w, 's, &'static Distances, With<Tape>>,
}

pub fn show(mut contexts: EguiContexts, mut session: ResMut<Session>, mut files: ResMut<Files>, facts: Facts) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let session = &mut *session;
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let ui = &mut egui::Ui::new(context.clone(), "landform".into(), whole);
    if ui.visuals().dark_mode {
        ui.visuals_mut().weak_text_alpha = 0.75;
        ui.visuals_mut().widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(200);
        ui.visuals_mut().widgets.inactive.fg_stroke.color = egui::Color32::from_gray(220);
    }
    let view = facts.scene.view(session);

    egui::Panel::top("landform menus").show(ui, |ui| menus::show(ui, session, &facts));
    egui::Panel::bottom("landform status").show(ui, |ui| status::show(ui, session, &facts, files.doing()));
    session.tidy();
    egui::Panel::left("landform outline").default_size(205.0).size_range(170.0..=400.0).show(ui, |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| outline::show(ui, session, &facts));
    });
    session.tidy();
    egui::Panel::right("landform inspector").default_size(275.0).size_range(275.0..=500.0).show(ui, |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| inspector::show(ui, session, view.as_ref()));
    });
    session.tidy();
    // The plot must not rise under a hand that is at work in the scene.
    let plotted = session.ride.map(|ride| ride.road).or(session.selection.road().filter(|_| session.tool == default()));
    let marked = plotted.and_then(|road| facts.surveys.of(road)).and_then(|survey| {
        egui::Panel::bottom("landform plot")
            .exact_size(140.0)
            .resizable(false)
            .show(ui, |ui| plot::show(ui, session, survey))
            .inner
    });

    let (free, zoom) = (ui.available_rect_before_wrap(), context.zoom_factor());
    let inner = free.shrink2(egui::vec2(GRIP, 0.0)) * zoom;
    session.viewport = Rect::new(inner.min.x, inner.min.y, inner.max.x, inner.max.y);
    if let Some(view) = &view {
        paint(&ui.painter_at(free), session, view, facts.tape.iter().find_map(Distances::path), marked);
    }
    show_dialogs(context, &mut files, session);
}
