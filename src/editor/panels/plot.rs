//! The selected road's height, grade and curvature. A click leads to that place.

use bevy::math::DVec3;
use bevy_egui::egui::{Color32, Ui};
use egui_plot::{AxisHints, GridInput, GridMark, Line, Plot, VLine};

use super::super::Session;
use super::super::derived::{Station, Survey};
use super::super::overlays::round_step;
use super::super::session::Sight;

const ROAD: Color32 = Color32::from_rgb(96, 208, 255);
const GROUND: Color32 = Color32::from_rgb(150, 140, 100);

const GRID: Color32 = Color32::from_gray(70);

/// Two to four round numbers, which is all that so small a plot has room for.
fn few_marks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let step_size = round_step((high - low) / 4.0);
    let marks = (0..5).map(|index| ((low / step_size).ceil() + f64::from(index)) * step_size);
    marks.filter(|value| *value <= high).map(|value| GridMark { value: value + 0.0, step_size }).collect()
}

/// egui_plot's own labels would show steps of 0.05 to one decimal.
fn label(GridMark { value, step_size }: GridMark) -> String {
    let decimals = (-step_size.log10() - 1e-9).ceil() as usize;
    format!("{value:.decimals$}")
}

type Quantity = fn(&Station) -> f64;

/// Returns the place on the road that the pointer is at.
pub fn show(ui: &mut Ui, session: &mut Session, survey: &Survey) -> Option<DVec3> {
    let curves: [(&str, Quantity); 3] = [
        ("Height, m", |station| station.height),
        ("Grade, %", |station| 100.0 * station.grade),
        ("Curvature to the left, 1/km", |station| 1000.0 * station.curvature),
    ];
    let (warning, ride) = (ui.visuals().warn_fg_color, session.ride);
    let line = |value: Quantity| {
        Line::new("", Vec::from_iter(survey.stations.iter().map(|station| [station.distance, value(station)])))
    };
    let mut marked = None;
    ui.columns(curves.len(), |columns| {
        for (index, (ui, (title, value))) in columns.iter_mut().zip(curves).enumerate() {
            ui.label(title).on_hover_text("Against metres along the road. Click the plot to go there.");
            let plot = Plot::new(title).allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
            let plot = plot.x_grid_spacer(few_marks).y_grid_spacer(few_marks).grid_spacing(1.0..=2.0).grid_color(GRID);
            let axis = || {
                vec![AxisHints::new_x().formatter(|mark, _| label(mark)).label_spacing(1.0..=2.0).min_thickness(16.0)]
            };
            let shown = plot.custom_x_axes(axis()).custom_y_axes(axis()).link_cursor("road plots", [true, false]).show(
                ui,
                |plot| {
                    if index == 0 {
                        plot.line(line(|station| station.ground).color(GROUND));
                    }
                    plot.line(line(value).color(ROAD).width(1.5));
                    survey
                        .flaws
                        .iter()
                        .for_each(|flaw| plot.vline(VLine::new(&flaw.text, flaw.distance).color(warning)));
                    ride.into_iter().for_each(|ride| plot.vline(VLine::new("", ride.distance).color(Color32::WHITE)));
                    plot.pointer_coordinate()
                },
            );
            let Some(pointer) = shown.inner.filter(|_| shown.response.hovered()) else { continue };
            let station = &survey.stations[survey
                .stations
                .partition_point(|station| station.distance < pointer.x)
                .min(survey.stations.len() - 1)];
            marked = Some(station.position.extend(station.height));
            match &mut session.ride {
                _ if !shown.response.clicked() => {}
                Some(ride) => ride.distance = station.distance,
                None => session.sight = Some(Sight::Place(station.position)),
            }
        }
    });
    marked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_have_the_decimals_of_their_step() {
        let labels =
            [0.05, 0.1, 0.2, 1.0, 500.0].map(|step_size| label(GridMark { value: 3.0 * step_size, step_size }));
        assert_eq!(labels, ["0.15", "0.3", "0.6", "3", "1500"]);
    }
}
