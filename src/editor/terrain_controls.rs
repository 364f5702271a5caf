use std::mem::discriminant;

use bevy_egui::egui;

use super::panel::{choice, slider};
use crate::fractal::{FractalCoons, Net, Scaling};
use crate::plugin::BuiltGround;
use crate::scatter::Method;
use crate::terrain::{Preset, Resolution, Source, Style, Terrain, Water};

/// The largest matrix of control heights that fits the panel.
const MOST_CONTROLS: usize = 17;

pub(super) fn show(ui: &mut egui::Ui, terrain: &mut Terrain, built: Option<&BuiltGround>) {
    if matches!(terrain.source, Source::Fractal { .. }) {
        if let Some(preset) = choice(ui, "Preset", Preset::ALL.iter().map(|preset| (preset.name(), *preset)), |_| false)
        {
            let Terrain { size, center, origin, resolution, .. } = *terrain;
            *terrain = Terrain { size, center, origin, resolution, ..Terrain::preset(preset, terrain.seed) };
        }
        ui.horizontal(|ui| {
            ui.label("Seed");
            ui.add(egui::DragValue::new(&mut terrain.seed).speed(0.05));
            terrain.seed = terrain.seed.wrapping_add(ui.button("Next").clicked().into());
        });
    }
    let sizes = [("257", 257), ("513", 513), ("1025", 1025), ("2049", 2049)];
    let shown = built.map(|built| built.heights().grid()).map(|grid| grid.columns().max(grid.rows()));
    let current = if let Resolution::Longest(samples) = terrain.resolution { Some(samples) } else { shown };
    terrain.resolution = choice(ui, "Samples", sizes, |samples| Some(*samples) == current)
        .map_or(terrain.resolution, Resolution::Longest);
    match &mut terrain.source {
        Source::Fractal { control, style } => {
            show_style(ui, style);
            show_fractal(ui, control);
        }
        Source::Samples { method, .. } => show_method(ui, method),
        Source::Raster(_) => {}
    }
    slider(ui, "rock slope", &mut terrain.look.rock_slope, 0.2..=2.0);
    if let Some(range) = built.map(|built| built.terrain().range()) {
        let (low, high) = (f64::from(range.low), f64::from(range.high));
        let mut wet = terrain.water.is_some();
        ui.horizontal(|ui| {
            ui.checkbox(&mut wet, "Water");
            terrain.water = wet.then(|| terrain.water.unwrap_or(Water::lake(low + 0.15 * (high - low))));
            terrain.water.iter_mut().for_each(|water| slider(ui, "", &mut water.level, low..=high));
        });
    }
}

fn show_style(ui: &mut egui::Ui, style: &mut Style) {
    let styles = [("natural", Style::default()), ("pure", Style::Pure)];
    *style = choice(ui, "Style", styles, |other| discriminant(other) == discriminant(style)).unwrap_or(*style);
    if let Style::Natural(natural) = style {
        slider(ui, "warp", &mut natural.warp, 0.0..=2.0);
        slider(ui, "variety", &mut natural.variety, 0.0..=4.0);
        slider(ui, "erosion", &mut natural.erosion.strength, 0.0..=4.0);
        slider(ui, "roughness", &mut natural.erosion.roughness, 0.0..=4.0);
        slider(ui, "softness", &mut natural.erosion.softness, 0.0..=1.0);
    }
}

fn show_fractal(ui: &mut egui::Ui, control: &mut FractalCoons) {
    control.net =
        choice(ui, "Net", [("1", Net::One), ("2", Net::Two)], |net| *net == control.net).unwrap_or(control.net);
    match &mut control.scaling {
        Scaling::Factor(factor) => slider(ui, "scaling", factor, -0.9..=0.9),
        Scaling::Dimension(dimension) => slider(ui, "dimension", dimension, 1.0..=1.9),
        Scaling::PerInterval { .. } => {}
    }
    if control.heights.iter().any(|row| row.len().max(control.heights.len()) > MOST_CONTROLS) {
        return;
    }
    ui.collapsing("Control heights", |ui| {
        egui::Grid::new("heights").spacing([2.0, 2.0]).show(ui, |ui| {
            for row in &mut control.heights {
                for height in row {
                    ui.add(egui::DragValue::new(height));
                }
                ui.end_row();
            }
        });
    });
}

fn show_method(ui: &mut egui::Ui, method: &mut Method) {
    let methods = Method::all().into_iter().map(|method| (method.name(), method));
    if let Some(chosen) = choice(ui, "Method", methods, |other| other.name() == method.name()) {
        *method = chosen;
    }
}
