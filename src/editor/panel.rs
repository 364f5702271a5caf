//! The window of live parameters.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};

use super::{Shown, road_controls, terrain_controls};
use crate::plugin::{BuildStatus, BuiltGround, LaidRoad};
use crate::road::{OffsetPath, Road};
use crate::terrain::Terrain;

type Editable<Description, Extra> =
    (Entity, &'static mut Description, &'static BuildStatus, Option<&'static Name>, Option<&'static Extra>);

pub(super) fn show(
    mut contexts: EguiContexts,
    mut shown: ResMut<Shown>,
    mut terrains: Query<Editable<Terrain, BuiltGround>>,
    mut roads: Query<Editable<Road, LaidRoad>>,
    mut paths: Query<(Entity, &mut OffsetPath, &BuildStatus, Option<&Name>)>,
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    shown.panel ^= context.input(|input| input.key_pressed(egui::Key::F1));
    if !shown.panel {
        return;
    }
    let mut first_road = None;
    let height = context.viewport_rect().height() - 60.0;
    egui::Window::new("Landform").default_pos([12.0, 12.0]).default_width(250.0).resizable(false).show(context, |ui| {
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            for (entity, mut terrain, status, name, built) in &mut terrains {
                Section { entity, name, kind: "Terrain", status, open: true }
                    .show(ui, &mut terrain, |ui, terrain| terrain_controls::show(ui, terrain, built));
            }
            for (entity, mut road, status, name, laid) in &mut roads {
                let open = *first_road.get_or_insert(entity) == entity;
                Section { entity, name, kind: "Road", status, open }
                    .show(ui, &mut road, |ui, road| road_controls::show_road(ui, road, laid));
            }
            for (entity, mut path, status, name) in &mut paths {
                Section { entity, name, kind: "Offset path", status, open: false }.show(
                    ui,
                    &mut path,
                    road_controls::show_path,
                );
            }
            ui.separator();
            ui.checkbox(&mut shown.markers, "Mark the given heights and points");
            ui.weak("Drag to turn, right-drag to slide, wheel to zoom. F1 hides this.");
        });
    });
}

struct Section<'a> {
    entity: Entity,
    name: Option<&'a Name>,
    kind: &'static str,
    status: &'a BuildStatus,
    open: bool,
}

impl Section<'_> {
    /// The controls edit a copy, so that the component changes only when a value does.
    fn show<T: Clone + PartialEq>(
        self,
        ui: &mut egui::Ui,
        description: &mut Mut<T>,
        controls: impl FnOnce(&mut egui::Ui, &mut T),
    ) {
        let name = self.name.map_or(self.kind, Name::as_str);
        let title = if *self.status == BuildStatus::Building { format!("{name} (building)") } else { name.to_owned() };
        egui::CollapsingHeader::new(title).id_salt(self.entity).default_open(self.open).show(ui, |ui| {
            let mut edited = description.clone();
            controls(ui, &mut edited);
            // A description that holds NaN differs from its own copy.
            if edited != **description && edited == edited.clone() {
                **description = edited;
            }
        });
        if let BuildStatus::Failed(error) = self.status {
            ui.colored_label(ui.visuals().error_fg_color, error.to_string());
        }
    }
}

/// A slider that leaves a value outside its range alone until it is moved.
pub(super) fn slider<Number: egui::emath::Numeric>(
    ui: &mut egui::Ui,
    label: &str,
    value: &mut Number,
    range: std::ops::RangeInclusive<Number>,
) {
    ui.add(egui::Slider::new(value, range).text(label).clamping(egui::SliderClamping::Edits));
}

/// A row of buttons, of which the one that `is_current` is lit. Returns another that was clicked.
pub(super) fn choice<T>(
    ui: &mut egui::Ui,
    label: &str,
    options: impl IntoIterator<Item = (&'static str, T)>,
    is_current: impl Fn(&T) -> bool,
) -> Option<T> {
    let row = ui.horizontal_wrapped(|ui| {
        ui.label(label);
        let clicked = |(name, option): (&str, T)| {
            (ui.selectable_label(is_current(&option), name).clicked() && !is_current(&option)).then_some(option)
        };
        options.into_iter().filter_map(clicked).last()
    });
    row.inner
}
