use super::form::{Form, Unit};
use super::terrain_form::Scale;
use crate::terrain::{Brush, Effect, Erosion, Layer};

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
            Brush::Flatten(_) => "Flatten",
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
        Effect::Stroke(stroke) => {
            let rise = stroke.radius / 5.0;
            let brushes = [
                ("Raise", Brush::Raise(rise)),
                ("Lower", Brush::Lower(rise)),
                ("Smooth", Brush::Smooth),
                ("Flatten", Brush::Flatten(scale.height(0.5))),
            ];
            form.variant("Brush", &mut stroke.brush, brushes, "What it does to the ground");
            if let Brush::Raise(height) | Brush::Lower(height) | Brush::Flatten(height) = &mut stroke.brush {
                form.number(
                    "Height",
                    height,
                    Unit::Signed,
                    "How far it moves the ground, or the height that it levels it at",
                );
            }
            show_reach(form, &mut stroke.radius, &mut stroke.hardness, &mut stroke.strength);
        }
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
