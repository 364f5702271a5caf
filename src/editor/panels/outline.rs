//! What the level holds, the overlays, and what is wrong.

use bevy::math::DVec2;
use bevy_egui::egui::{self, Ui};

use super::super::Session;
use super::super::document::{Edit, WaterId};
use super::super::overlays::{contour_interval, has_variance};
use super::super::session::{Selection, Sight, Tool};
use super::{Facts, layer_form};
use crate::level::{Level, LevelPath};
use crate::terrain::{Effect, Erosion, Layer, Noise, Talus, Terraces};

/// No more warnings than this are listed.
const MOST_WARNINGS: usize = 50;

pub fn road_name(session: &Session, index: usize) -> String {
    session
        .roads()
        .get(index)
        .map(|road| road.name.clone())
        .filter(|name| !name.is_empty())
        .unwrap_or(format!("Road {}", index + 1))
}

pub fn show(ui: &mut Ui, session: &mut Session, facts: &Facts) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    heading(ui, "Level", |_| {});
    entry(ui, session, Selection::Terrain, "Terrain");
    let level = session.document.level().clone();
    show_roads_and_paths(ui, session, &level);
    for credit in &level.credits {
        ui.weak(credit).on_hover_text("Whose data the level was made from. Show this wherever the level is shown.");
    }
    if let Some(terrain) = &level.terrain {
        show_layers(ui, session, &terrain.layers);
    }
    show_overlays(ui, session, facts);
    ui.style_mut().wrap_mode = None;
    show_warnings(ui, session, facts);
}

/// Each road is followed by its paths, and the rivers and lakes come last. Only the rows in sight are laid out, as a town has thousands.
fn show_roads_and_paths(ui: &mut Ui, session: &mut Session, level: &Level) {
    let mut rows: Vec<Selection> = (0..level.roads.len()).map(Selection::Road).collect();
    rows.extend((0..level.paths.len()).map(Selection::Path));
    rows.sort_by_key(|row| match *row {
        Selection::Path(path) => level.paths[path].road.unwrap_or(usize::MAX),
        _ => row.road().unwrap_or_default(),
    });
    rows.extend(level.terrain.iter().flat_map(WaterId::all).map(Selection::Water));
    let list = egui::ScrollArea::vertical().id_salt("roads").max_height(260.0).auto_shrink([false, true]);
    list.show_rows(ui, ui.spacing().interact_size.y, rows.len(), |ui, in_sight| {
        for &row in &rows[in_sight] {
            let name = match row {
                Selection::Path(index) => {
                    let LevelPath { path, road } = &level.paths[index];
                    let name = if path.name.is_empty() { format!("Path {}", index + 1) } else { path.name.clone() };
                    if road.is_some() { format!("     {name}") } else { name }
                }
                Selection::Water(water) => {
                    level.terrain.as_ref().map(|terrain| water.name(terrain)).unwrap_or_default()
                }
                _ => road_name(session, row.road().unwrap_or_default()),
            };
            entry(ui, session, row, &name);
        }
    });
}

fn heading(ui: &mut Ui, text: &str, beside: impl FnOnce(&mut Ui)) {
    ui.add_space(6.0);
    egui::Sides::new().show(ui, |ui| ui.strong(text), beside);
}

fn entry(ui: &mut Ui, session: &mut Session, selection: Selection, name: &str) {
    let is_selected = session.selection == selection
        || matches!(selection, Selection::Road(road) if session.selection.road() == Some(road))
        || matches!(selection, Selection::Water(water) if session.selection.water() == Some(water));
    let response = ui.selectable_label(is_selected, name);
    if response.clicked() {
        session.take_up(Tool::Select);
        session.selection = selection;
    }
    if response.double_clicked() {
        session.sight = Some(Sight::Selection);
    }
}

fn show_layers(ui: &mut Ui, session: &mut Session, layers: &[Layer]) {
    heading(ui, "Layers", |ui| {
        ui.menu_button("Add", |ui| {
            let kinds: [Layer; 4] = [
                Noise::default().into(),
                Erosion::default().into(),
                Talus::default().into(),
                Terraces::default().into(),
            ];
            for layer in kinds.into_iter().filter(|layer| ui.button(layer_form::name(layer)).clicked()) {
                // A streamed terrain's strokes must stay on top.
                let is_streamed = session.terrain().is_some_and(|terrain| terrain.streaming.is_some());
                let first_stroke = layers.iter().position(|layer| matches!(layer.effect, Effect::Stroke(_)));
                let place = first_stroke.filter(|_| is_streamed).unwrap_or(layers.len());
                session.deferred.push(Edit::InsertLayer(place, layer));
                session.take_up(Tool::Select);
                session.selection = Selection::Layer(place);
            }
        });
    });
    if layers.is_empty() {
        ui.weak("None yet");
    }
    let (list, height) = (
        egui::ScrollArea::vertical().id_salt("layers").max_height(190.0).stick_to_bottom(true),
        ui.spacing().interact_size.y,
    );
    list.auto_shrink([false, true]).show_rows(ui, height, layers.len(), |ui, rows| {
        for (index, layer) in rows.clone().zip(&layers[rows]) {
            ui.horizontal(|ui| {
                let mut enabled = layer.enabled;
                if ui.checkbox(&mut enabled, "").on_hover_text("Switch it on or off").changed() {
                    session.deferred.push(Edit::SetLayer(index, Layer { enabled, ..layer.clone() }));
                }
                entry(ui, session, Selection::Layer(index), layer_form::name(layer));
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    ui.add_space(8.0);
                    for (arrow, tip, other) in
                        [("⏷", "Apply it later", index + 1), ("⏶", "Apply it earlier", index.wrapping_sub(1))]
                    {
                        if ui
                            .add_enabled(other < layers.len(), egui::Button::new(arrow).small())
                            .on_hover_text(tip)
                            .clicked()
                        {
                            session.deferred.push(Edit::SwapLayers(index, other));
                            session.selection = Selection::Layer(other);
                        }
                    }
                });
            });
        }
    });
}

fn show_overlays(ui: &mut Ui, session: &mut Session, facts: &Facts) {
    let Some(terrain) = facts.scene.built.ground(session).map(|ground| ground.terrain()) else { return };
    let overlays = &mut session.overlays;
    heading(ui, "Overlays", |_| {});
    let every = if overlays.contours { format!(" every {} m", contour_interval(terrain)) } else { String::new() };
    ui.checkbox(&mut overlays.contours, format!("Contours{every}"))
        .on_hover_text("Lines of equal height; every fifth is heavier");
    ui.checkbox(&mut overlays.slope, "Slope").on_hover_text("Colour the ground by how steep it is");
    if overlays.slope {
        legend(ui, "level", "45°");
    }
    ui.checkbox(&mut overlays.wireframe, "Wireframe").on_hover_text("The triangles that are drawn");
    ui.add_enabled(has_variance(terrain), egui::Checkbox::new(&mut overlays.variance, "Kriging variance"))
        .on_hover_text("How unsure the heights are, which is where to survey next")
        .on_disabled_hover_text("For samples whose method is kriging");
    if let Some(largest) = overlays.largest_deviation {
        legend(ui, "exact", &format!("±{largest:.2} m"));
    }
}

/// The colours of `ramp` in the terrain's shader.
fn legend(ui: &mut Ui, least: &str, most: &str) {
    ui.horizontal(|ui| {
        ui.weak(least);
        let (strip, _) = ui.allocate_exact_size(egui::vec2(75.0, 9.0), egui::Sense::hover());
        for (step, [red, green, blue]) in
            [[56, 108, 188], [69, 170, 149], [231, 218, 89], [231, 137, 56], [188, 48, 48]].into_iter().enumerate()
        {
            let patch =
                egui::Rect::from_min_size(strip.min + egui::vec2(15.0 * step as f32, 0.0), egui::vec2(15.0, 9.0));
            ui.painter().rect_filled(patch, 0.0, egui::Color32::from_rgb(red, green, blue));
        }
        ui.weak(most);
    });
}

fn show_warnings(ui: &mut Ui, session: &mut Session, facts: &Facts) {
    let of_level = session.root.into_iter().flat_map(|root| facts.workload.warnings(root));
    let of_level = of_level.map(|warning| (warning.to_string(), warning.position()));
    let of_roads = (0..session.roads().len()).flat_map(|road| {
        let flaws = facts.surveys.of(road).into_iter().flat_map(|survey| &survey.flaws);
        flaws.map(move |flaw| (road, flaw))
    });
    let of_roads = of_roads.map(|(road, flaw)| (format!("{}: {}", road_name(session, road), flaw.text), flaw.position));
    let mut warnings: Vec<(String, DVec2)> = of_level.chain(of_roads).take(MOST_WARNINGS + 1).collect();
    if warnings.len() > MOST_WARNINGS {
        warnings.pop();
        heading(ui, &format!("The first {MOST_WARNINGS} warnings"), |_| {});
    } else if !warnings.is_empty() {
        heading(ui, "Warnings", |_| {});
    }
    for (text, place) in warnings {
        if ui.link(egui::RichText::new(text).color(ui.visuals().warn_fg_color)).on_hover_text("Go there").clicked() {
            (session.sight, session.ride) = (Some(Sight::Place(place)), None);
        }
    }
}
