//! The parameters of vegetation and of paint rules.

use bevy_egui::egui::{CollapsingHeader, ComboBox};

use super::form::{Form, Unit};
use super::terrain_form::Scale;
use crate::limits::{CUSTOM_SURFACES, PAINT_RULES, PLANT_KINDS};
use crate::terrain::{Band, Habitat, PaintRule, PlantForm, PlantKind, Surface, Vegetation};

pub fn show_vegetation(form: &mut Form, vegetation: &mut Option<Vegetation>, scale: Scale) {
    form.heading("Vegetation");
    let mixtures = [
        ("None", None),
        ("Temperate", Some(Vegetation::temperate())),
        ("Lowland", Some(Vegetation::lowland())),
        ("Arid", Some(Vegetation::arid())),
    ];
    let own_kinds = vegetation.as_ref().map(|own| &own.kinds);
    let alike = mixtures.iter().find(|(_, mixture)| mixture.as_ref().map(|mixture| &mixture.kinds) == own_kinds);
    if let Some(mixture) =
        form.pick("Mixture", alike.map_or("Your own", |(name, _)| *name), mixtures, "Replaces all the kinds")
    {
        *vegetation = mixture;
    }
    let Some(vegetation) = vegetation else { return };
    form.number("Abundance", &mut vegetation.abundance, Unit::Percent(0.0..=1.0), "At 0 there is only what you plant");
    let tip = "The height at which trees give out, if not some way under the snow";
    form.optional("Tree line", &mut vegetation.tree_line, scale.height(0.6), Unit::Signed, tip);
    form.whole("Pattern", &mut vegetation.seed, 0..=u64::MAX, "Another gives other woods on the same land");

    show_list(
        form,
        "kinds",
        &mut vegetation.kinds,
        |kind| kind.name.clone(),
        |form, kind| show_kind(form, kind, scale),
    );
    if vegetation.kinds.len() < PLANT_KINDS && form.button("Add a kind", "Another species of plant, or size of rock") {
        let is_free = |name: &String| vegetation.kinds.iter().all(|kind| kind.name != *name);
        let name = (1..).map(|number| format!("kind {number}")).find(is_free).unwrap_or_default();
        vegetation
            .kinds
            .push(PlantKind::new(name, PlantForm::Broadleaf).habitat(Habitat::default().patches(0.15, 150.0)));
        form.changed = true;
    }
}

fn show_kind(form: &mut Form, kind: &mut PlantKind, scale: Scale) {
    form.name(&mut kind.name);
    if show_choice(form, "Form", "What it looks like", &mut kind.form, PlantForm::ALL.iter().copied()) {
        let usual = PlantKind::new("", kind.form);
        kind.height = usual.height;
        kind.spacing = usual.spacing;
    }
    form.number("Height", &mut kind.height, Unit::Length, "Of a typical one");
    form.number("Spacing", &mut kind.spacing, Unit::Length, "How far apart they stand where they are thickest");
    form.number("Abundance", &mut kind.abundance, Unit::Percent(0.0..=1.0), "How many of those places are taken");
    let mut has_color = kind.color.is_some();
    if form.check("Own colour", &mut has_color, "In place of its form's, or the ground's") {
        kind.color = has_color.then_some(kind.form.color());
    }
    if let Some(color) = &mut kind.color {
        form.color("Colour", color, "Of its leaves, or of a rock");
    }
    form.check("Solid", &mut kind.solid, "Whether a trunk or a rock gets a collider");
    show_habitat(form, &mut kind.habitat, scale);
}

pub fn show_rules(form: &mut Form, rules: &mut Vec<PaintRule>, scale: Scale) {
    form.heading("Paint rules");
    let show_rule = |form: &mut Form, rule: &mut PaintRule| {
        show_surface(form, &mut rule.surface);
        form.check("Everywhere", &mut rule.everywhere, "Over rock, snow, shores and the floor of woods too");
        show_habitat(form, &mut rule.habitat, scale);
    };
    show_list(form, "rules", rules, |rule| format!("{:?}", rule.surface), show_rule);
    if rules.len() < PAINT_RULES && form.button("Add a rule", "Cover the ground with a surface wherever it suits") {
        rules.push(PaintRule::new(Surface::DryGrass, Habitat::default().patches(0.3, 100.0)));
        form.changed = true;
    }
}

pub fn show_surface(form: &mut Form, surface: &mut Surface) {
    let all = Surface::BUILT_IN.iter().copied().chain((0..CUSTOM_SURFACES as u8).map(Surface::Custom));
    show_choice(form, "Surface", "What covers the ground. The game gives the maps of custom ones", surface, all);
}

fn show_choice<T: Copy + PartialEq + std::fmt::Debug>(
    form: &mut Form,
    label: &str,
    tip: &str,
    value: &mut T,
    options: impl Iterator<Item = T>,
) -> bool {
    let before = *value;
    form.row(label, tip, |ui| {
        ComboBox::from_id_salt(label).selected_text(format!("{before:?}")).height(420.0).show_ui(ui, |ui| {
            for option in options {
                ui.selectable_value(value, option, format!("{option:?}"));
            }
        });
        *value != before
    })
}

/// Each item folds away under its name, and can be removed.
fn show_list<T>(
    form: &mut Form,
    id: &str,
    items: &mut Vec<T>,
    name: fn(&T) -> String,
    show: impl Fn(&mut Form, &mut T),
) {
    let mut removed = None;
    for (index, item) in items.iter_mut().enumerate() {
        CollapsingHeader::new(name(item)).id_salt((id, index)).show_unindented(form.ui, |ui| {
            let mut inner = Form { ui, changed: false };
            show(&mut inner, item);
            if inner.button("Remove", "Take it out of the list") {
                removed = Some(index);
            }
            form.changed |= inner.changed;
        });
    }
    if let Some(index) = removed {
        items.remove(index);
        form.changed = true;
    }
}

fn show_habitat(form: &mut Form, habitat: &mut Habitat, scale: Scale) {
    let fraction = || Unit::Percent(0.0..=1.0);
    show_band(form, "height", &mut habitat.heights, scale.height(0.5), Unit::Signed, "Of the ground");
    show_band(form, "slope", &mut habitat.slopes, 0.4, Unit::Percent(0.0..=2.0), "As rise over run");
    show_band(form, "wetness", &mut habitat.wetness, 0.4, fraction(), "35% on even ground, and more in hollows");
    show_band(form, "sun", &mut habitat.sun, 0.5, fraction(), "50% on level ground, and more where it faces south");
    form.number("Coverage", &mut habitat.coverage, fraction(), "How much of such ground its patches cover");
    form.number("Patch size", &mut habitat.patch_size, Unit::Length, "Those of one size share their patches");
}

fn show_band(form: &mut Form, what: &str, band: &mut Band, usual: f64, unit: Unit, tip: &str) {
    let first_least = band.to.map_or(usual, |to| to.min(usual));
    form.optional(&format!("Least {what}"), &mut band.from, first_least, unit.clone(), tip);
    form.optional(&format!("Most {what}"), &mut band.to, band.from.map_or(usual, |from| from.max(usual)), unit, tip);
}
