//! The parameters of landscapes, and of rivers and lakes.

use super::form::{Form, Unit};
use super::terrain_form::Scale;
use crate::terrain::{Fluvial, Lake, NaturalRivers, River};

pub fn show_fluvial(form: &mut Form, fluvial: &mut Fluvial) {
    let Fluvial { valley_size, flood_plains, roughness, softness, cliffs, tilt, flat_tops, base_level } = fluvial;
    form.number("Valley size", valley_size, Unit::Plain(0.25..=2.0), "How far apart the valleys are");
    form.number("Flood plains", flood_plains, Unit::Plain(0.0..=3.0), "How wide the valleys' flat floors are");
    form.number("Roughness", roughness, Unit::Plain(0.0..=2.0), "How deep the gullies and crags are");
    form.number("Softness", softness, Unit::Percent(0.0..=1.0), "How far the hills are rounded");
    form.number("Cliffs", cliffs, Unit::Percent(0.0..=1.0), "How strongly hard beds of rock stand out");
    form.number("Tilt", tilt, Unit::Percent(0.0..=1.0), "How far those beds are folded. Level ones make mesas");
    form.number("Flat tops", flat_tops, Unit::Percent(0.0..=1.0), "How far the summits are planed off");
    form.optional("Base level", base_level, 0.0, Unit::Signed, "The height that rivers run down to, as that of a sea");
}

pub fn show_natural_rivers(form: &mut Form, rivers: &mut Option<NaturalRivers>, scale: Scale) {
    const SQUARE_KILOMETRE: f64 = 1e6;
    let mut has_rivers = rivers.is_some();
    if form.check("Rivers", &mut has_rivers, "Rivers wherever enough water gathers, and lakes in the basins") {
        *rivers = has_rivers.then(NaturalRivers::default);
    }
    let Some(rivers) = rivers else { return };
    let mut catchment = rivers.catchment.map(|area| area / SQUARE_KILOMETRE);
    let usual = scale.size.element_product() / SQUARE_KILOMETRE / 100.0;
    if form.optional("  catchment", &mut catchment, usual, Unit::Amount(" km²"), "The area that a river rises from") {
        rivers.catchment = catchment.map(|area| area * SQUARE_KILOMETRE);
    }
    form.number("  width", &mut rivers.width, Unit::Plain(0.1..=10.0), "Multiplies every width");
    form.number("  meanders", &mut rivers.meanders, Unit::Plain(0.0..=2.0), "How far they wind over level ground");
}

pub fn show_river(form: &mut Form, river: &mut River) {
    form.heading("River");
    form.name(&mut river.name);
    form.number("Width", &mut river.width, Unit::Length, "From bank to bank");
    form.optional(
        "Depth",
        &mut river.depth,
        0.1 * river.width,
        Unit::Length,
        "In the middle, if not as the width has it",
    );
}

/// `level` is where its water stands now, if it has any.
pub fn show_lake(form: &mut Form, lake: &mut Lake, level: Option<f64>, scale: Scale) {
    form.heading("Lake");
    form.name(&mut lake.name);
    let usual = level.map_or(scale.height(0.15), |level| (10.0 * level).round() / 10.0);
    form.optional(
        "Level",
        &mut lake.level,
        usual,
        Unit::Signed,
        "The height of its surface, if not that of its lowest shore",
    );
    if lake.points.len() > 1 {
        form.optional("Depth", &mut lake.depth, 5.0, Unit::Length, "How deep it is dug, if not as its size has it");
    } else {
        form.note(
            "It fills the hollow at its point, up to its outlet at most. Where water runs off, there is no lake.",
        );
    }
}
