use bevy_egui::egui;

use super::panel::{choice, slider};
use crate::plugin::LaidRoad;
use crate::road::{Banking, OffsetPath, Road, RoadPreset};

pub(super) fn show_road(ui: &mut egui::Ui, road: &mut Road, laid: Option<&LaidRoad>) {
    let presets = [
        ("trail", RoadPreset::Trail),
        ("country", RoadPreset::CountryRoad),
        ("highway", RoadPreset::Highway),
        ("track", RoadPreset::RaceTrack),
    ];
    let width = road.width;
    if let Some(preset) = choice(ui, "Preset", presets, |_| false) {
        *road = road.clone().preset(preset);
    }
    slider(ui, "width", &mut road.width, 1.0..=40.0);
    for widths in road.points.iter_mut().filter_map(|point| point.widths.as_mut()).filter(|_| width > 0.0) {
        widths.left *= road.width / width;
        widths.right *= road.width / width;
    }
    slider(ui, "lanes", &mut road.lanes, 1..=6);
    slider(ui, "max grade", &mut road.max_grade, 0.01..=0.4);
    if let Banking::ForSpeed { steepest, .. } = &mut road.banking {
        let mut degrees = steepest.to_degrees();
        slider(ui, "bank, degrees", &mut degrees, 0.0..=35.0);
        if degrees != steepest.to_degrees() {
            *steepest = degrees.to_radians();
        }
    }
    ui.horizontal(|ui| {
        ui.checkbox(&mut road.closed, "Closed");
        ui.checkbox(&mut road.kerbs, "Kerbs");
        ui.checkbox(&mut road.earthworks, "Earthworks");
    });
    let mut spans = road.bridge_depth != Some(f64::INFINITY) || road.tunnel_depth != Some(f64::INFINITY);
    if ui.checkbox(&mut spans, "Bridges and tunnels where it is deep").changed() {
        [road.bridge_depth, road.tunnel_depth] = [(!spans).then_some(f64::INFINITY); 2];
    }
    if let Some(laid) = laid {
        ui.label(format!("Length {:.2} in plan, {:.2} in 3D", laid.plan_length(), laid.length_3d()));
    }
}

pub(super) fn show_path(ui: &mut egui::Ui, path: &mut OffsetPath) {
    slider(ui, "offset", &mut path.offset, -150.0..=150.0);
    slider(ui, "width", &mut path.width, 0.1..=5.0);
    slider(ui, "height", &mut path.height, 0.0..=5.0);
}
