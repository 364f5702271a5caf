use super::form::{Form, Unit};
use super::terrain_form::Scale;
use crate::terrain::{Brush, Effect, Erosion, Layer, Stroke};

pub const PINNED: &str = "Leave the ground where it is at the control heights or samples";

pub fn name(layer: &Layer) -> &'static str {
    match &layer.effect {
        Effect::Noise(_) => "Noise",
        Effect::Erosion(_) => "Erosion",
        Effect::Talus(_) => "Talus",
        Effect::Terraces(_) => "Terraces",
        Effect::Stroke(stroke) => match stroke.brush {
            Brush::Raise(_) => "Raise",
            Brush::Lower(_) => "Lower",
            Brush::Smooth => "Smooth",
            Brush::Flatten(_) if stroke.filled => "Pad",
            Brush::Flatten(_) => "Flatten",
            Brush::Ramp { .. } => "Ramp",
            Brush::Stamp { .. } => "Stamp",
            Brush::Hole => "Hole",
            Brush::Paint(_) => "Paint",
            Brush::Unpaint => "Unpaint",
            Brush::Plant => "Plant",
            Brush::Clear => "Clear",
            Brush::Place { .. } => "Place",
        },
    }
}

pub fn show(form: &mut Form, layer: &mut Layer, scale: Scale) {
    form.heading(name(layer));
    form.check("On", &mut layer.enabled, "Whether it is applied");
    form.check("Pinned", &mut layer.pinned, PINNED);
    match &mut layer.effect {
        Effect::Noise(noise) => {
            form.optional(
                "Height",
                &mut noise.height,
                0.04 * scale.relief,
                Unit::Length,
                "Of the largest bumps, if not 4% of the relief",
            );
            form.optional(
                "Width",
                &mut noise.width,
                scale.size.max_element() / 10.0,
                Unit::Length,
                "Of the largest bumps, if not a tenth of the terrain",
            );
            form.whole("Octaves", &mut noise.octaves, 1..=16, "How many sizes there are, each half the one before");
            form.whole("Seed", &mut noise.seed, 0..=u64::MAX, "Tells one noise layer from another");
        }
        Effect::Erosion(erosion) => show_erosion(form, erosion, scale),
        Effect::Talus(talus) => {
            form.number("Slope", &mut talus.slope, Unit::Percent(0.05..=2.0), "The steepest rise over run that holds");
            form.number("Strength", &mut talus.strength, Unit::Plain(0.0..=4.0), "How long the rock has had to slide");
        }
        Effect::Terraces(terraces) => {
            form.optional(
                "Step",
                &mut terraces.step,
                scale.relief / 5.0,
                Unit::Length,
                "The height of a step, if not a fifth of the relief",
            );
            form.number("Strength", &mut terraces.strength, Unit::Percent(0.0..=1.0), "How level the ledges are");
        }
        Effect::Stroke(stroke) => show_stroke(form, stroke, scale),
    }
}

fn show_stroke(form: &mut Form, stroke: &mut Stroke, scale: Scale) {
    let turn = || Unit::Angle(-std::f64::consts::TAU..=std::f64::consts::TAU);
    if matches!(stroke.brush, Brush::Raise(_) | Brush::Lower(_) | Brush::Smooth | Brush::Flatten(_)) {
        let rise = stroke.radius / 5.0;
        let brushes = [
            ("Raise", Brush::Raise(rise)),
            ("Lower", Brush::Lower(rise)),
            ("Smooth", Brush::Smooth),
            ("Flatten", Brush::Flatten(scale.height(0.5))),
        ];
        form.variant("Brush", &mut stroke.brush, brushes, "What it does to the ground");
    }
    if matches!(stroke.brush, Brush::Plant | Brush::Clear | Brush::Place { .. }) {
        let tip = "The name of one of the terrain's kinds of vegetation. With none, Clear takes all but ground cover";
        form.row("Kind", tip, |ui| ui.text_edit_singleline(&mut stroke.kind).changed());
    }
    match &mut stroke.brush {
        Brush::Raise(height) | Brush::Lower(height) | Brush::Flatten(height) => {
            form.number(
                "Height",
                height,
                Unit::Signed,
                "How far it moves the ground, or the height that it levels it at",
            );
        }
        Brush::Ramp { from, to } => {
            form.number("From", from, Unit::Signed, "The height at its first point");
            form.number("To", to, Unit::Signed, "The height at its last point");
        }
        Brush::Stamp { height, angle } => {
            form.number("Height", height, Unit::Signed, "How far its highest point lifts the ground");
            form.number("Turn", angle, turn(), "Anticlockwise");
        }
        Brush::Paint(surface) => super::living_form::show_surface(form, surface),
        Brush::Place { yaw, scale } => {
            form.number("Turn", yaw, turn(), "Anticlockwise");
            form.number("Size", scale, Unit::Percent(0.1..=3.0), "Of its kind's");
        }
        Brush::Smooth | Brush::Hole | Brush::Unpaint | Brush::Plant | Brush::Clear => {}
    }
    if let [position] = &mut stroke.path[..] {
        form.position("Position", position, "East and north");
    }
    if !matches!(stroke.brush, Brush::Place { .. }) {
        show_reach(form, &mut stroke.radius, &mut stroke.hardness, &mut stroke.strength);
    }
}

pub fn show_reach(form: &mut Form, radius: &mut f64, hardness: &mut f64, strength: &mut f64) {
    form.number("Radius", radius, Unit::Length, "How far the brush reaches");
    form.number("Hardness", hardness, Unit::Percent(0.0..=1.0), "The share of the radius that has the full effect");
    form.number("Strength", strength, Unit::Percent(0.0..=1.0), "The share of the effect that is applied");
}

pub fn show_erosion(form: &mut Form, erosion: &mut Erosion, scale: Scale) {
    form.number("Erosion", &mut erosion.strength, Unit::Plain(0.0..=4.0), "How deeply the valleys are cut");
    form.number("Roughness", &mut erosion.roughness, Unit::Plain(0.0..=4.0), "How craggy the slopes are");
    form.number("Softness", &mut erosion.softness, Unit::Percent(0.0..=1.0), "How far soil has rounded the ridges");
    form.number("Sediment", &mut erosion.sediment, Unit::Percent(0.0..=1.0), "How much is laid down on valley floors");
    form.optional(
        "Base level",
        &mut erosion.base_level,
        scale.height(0.1),
        Unit::Signed,
        "The height at which rivers end, if not at the map's edge",
    );
}
