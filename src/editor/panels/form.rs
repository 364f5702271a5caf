//! Rows of a label and a control, each with its tooltip. A value outside a control's range is left alone until
//! the control is moved.

use std::mem::discriminant;
use std::ops::RangeInclusive;

use bevy::math::DVec2;
use bevy_egui::egui::{self, DragValue, Ui, emath::Numeric};

use crate::Rgb;
use crate::limits::MAGNITUDE;

const LABEL_WIDTH: f32 = 100.0;

/// What a number means, and so how it is shown and how far it may go.
#[derive(Clone)]
pub enum Unit {
    /// In metres, above zero.
    Length,
    /// In metres, of either sign.
    Signed,
    /// A share, shown in per cent.
    Percent(RangeInclusive<f64>),
    /// Radians, shown in degrees.
    Angle(RangeInclusive<f64>),
    /// A number on a slider.
    Plain(RangeInclusive<f64>),
    /// Zero or more, in this unit.
    Amount(&'static str),
}

pub struct Form<'a> {
    pub ui: &'a mut Ui,
    pub changed: bool,
}

impl Form<'_> {
    pub fn heading(&mut self, text: &str) {
        self.ui.add_space(6.0);
        self.ui.strong(text);
    }

    pub fn note(&mut self, text: impl ToString) {
        self.ui.weak(text.to_string());
    }

    pub fn row(&mut self, label: &str, tip: &str, control: impl FnOnce(&mut Ui) -> bool) -> bool {
        let row = self.ui.push_id(label, |ui| {
            ui.horizontal(|ui| {
                let size = egui::vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
                ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.set_min_size(size);
                    ui.add(egui::Label::new(label).selectable(false)).on_hover_text(tip);
                });
                ui.spacing_mut().slider_width = 85.0;
                control(ui)
            })
            .inner
        });
        self.changed |= row.inner;
        row.inner
    }

    pub fn number(&mut self, label: &str, value: &mut f64, unit: Unit, tip: &str) -> bool {
        self.row(label, tip, |ui| number(ui, value, unit, tip))
    }

    /// A number that is automatic, or absent, until its box is ticked.
    pub fn optional(&mut self, label: &str, value: &mut Option<f64>, usual: f64, unit: Unit, tip: &str) -> bool {
        self.row(label, tip, |ui| {
            switch(ui, value, usual, tip) | value.as_mut().is_some_and(|value| number(ui, value, unit, tip))
        })
    }

    pub fn position(&mut self, label: &str, value: &mut DVec2, tip: &str) -> bool {
        self.row(label, tip, |ui| {
            number(ui, &mut value.x, Unit::Signed, "East") | number(ui, &mut value.y, Unit::Signed, "North")
        })
    }

    pub fn optional_position(&mut self, label: &str, value: &mut Option<DVec2>, usual: DVec2, tip: &str) {
        self.row(label, tip, |ui| switch(ui, value, usual, tip));
        value.iter_mut().for_each(|value| _ = self.position("  east, north", value, tip));
    }

    pub fn whole<N: Numeric>(&mut self, label: &str, value: &mut N, range: RangeInclusive<N>, tip: &str) -> bool {
        let control = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(0.05);
        self.row(label, tip, |ui| ui.add(control).on_hover_text(tip).changed())
    }

    pub fn check(&mut self, label: &str, value: &mut bool, tip: &str) -> bool {
        self.row(label, tip, |ui| ui.checkbox(value, "").on_hover_text(tip).changed())
    }

    pub fn color(&mut self, label: &str, Rgb(red, green, blue): &mut Rgb, tip: &str) {
        let mut channels = [*red, *green, *blue];
        if self.row(label, tip, |ui| ui.color_edit_button_srgb(&mut channels).on_hover_text(tip).changed()) {
            [*red, *green, *blue] = channels;
        }
    }

    pub fn name(&mut self, name: &mut String) {
        self.row("Name", "What the outline and exported files call it", |ui| ui.text_edit_singleline(name).changed());
    }

    /// Returns an option other than the `current` one, if the user picks it.
    pub fn pick<T>(
        &mut self,
        label: &str,
        current: &str,
        options: impl IntoIterator<Item = (&'static str, T)>,
        tip: &str,
    ) -> Option<T> {
        let mut picked = None;
        self.row(label, tip, |ui| {
            let list = egui::ComboBox::from_id_salt(label).selected_text(current).width(140.0).height(420.0).show_ui(
                ui,
                |ui| {
                    let is_clicked = |(name, _): &(&str, T)| {
                        ui.selectable_label(*name == current, *name).clicked() && *name != current
                    };
                    picked = options.into_iter().filter(is_clicked).last().map(|(_, option)| option);
                },
            );
            list.response.on_hover_text(tip);
            picked.is_some()
        });
        picked
    }

    /// Among an enum's variants, whatever they hold.
    pub fn variant<T, const N: usize>(
        &mut self,
        label: &str,
        value: &mut T,
        options: [(&'static str, T); N],
        tip: &str,
    ) {
        let current = options
            .iter()
            .find(|(_, option)| discriminant(option) == discriminant(value))
            .map_or("", |(name, _)| *name);
        self.pick(label, current, options, tip).into_iter().for_each(|option| *value = option);
    }

    pub fn button(&mut self, text: &str, tip: &str) -> bool {
        self.ui.button(text).on_hover_text(tip).clicked()
    }
}

fn switch<T>(ui: &mut Ui, value: &mut Option<T>, usual: T, tip: &str) -> bool {
    let mut is_given = value.is_some();
    let changed = ui.checkbox(&mut is_given, "").on_hover_text(tip).changed();
    if changed {
        *value = is_given.then_some(usual);
    }
    changed
}

pub fn number(ui: &mut Ui, value: &mut f64, unit: Unit, tip: &str) -> bool {
    let (scale, suffix, range) = match unit.clone() {
        Unit::Length => (1.0, " m", 1e-3..=MAGNITUDE),
        Unit::Signed => (1.0, " m", -MAGNITUDE..=MAGNITUDE),
        Unit::Amount(suffix) => (1.0, suffix, 0.0..=MAGNITUDE),
        Unit::Percent(range) => (100.0, " %", range),
        Unit::Angle(range) => (1_f64.to_degrees(), "°", range),
        Unit::Plain(range) => (1.0, "", range),
    };
    let (mut shown, limits) = (*value * scale, range.start() * scale..=range.end() * scale);
    let response = if *range.end() < MAGNITUDE {
        let room = ui.available_width() - 66.0;
        ui.spacing_mut().slider_width = room.clamp(40.0, 120.0);
        let slider =
            egui::Slider::new(&mut shown, limits).suffix(suffix).max_decimals(if scale == 1.0 { 2 } else { 1 });
        ui.add(slider.clamping(egui::SliderClamping::Edits))
    } else {
        let speed = if matches!(unit, Unit::Signed) { 0.25 } else { (0.005 * shown).clamp(0.01, 1e6) };
        let field = DragValue::new(&mut shown).suffix(suffix).speed(speed).max_decimals(3).range(limits);
        ui.add(field.clamp_existing_to_range(false))
    };
    let changed = response.on_hover_text(tip).changed() && shown.is_finite() && shown != *value * scale;
    if changed {
        *value = (shown / scale).clamp(*range.start(), *range.end());
    }
    changed
}
