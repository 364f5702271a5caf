//! What `paint.wgsl` needs to know of a terrain's paint rules, vegetation and textures.

use bevy::prelude::*;
use bevy::render::render_resource::ShaderType;

use super::textures::TextureArray;
use crate::limits::{CUSTOM_SURFACES, PAINT_RULES};
use crate::terrain::{BuiltTerrain, CoverScales, PlantKind, Surface};

const SURFACES: usize = Surface::BUILT_IN.len() + CUSTOM_SURFACES;

#[derive(ShaderType, Clone, Copy, PartialEq)]
pub struct Paint {
    rules: [Rule; PAINT_RULES],
    /// For each surface: its first layer, its tile size, and its bits for the maps that it has, which are 0 for none.
    slots: [Vec4; SURFACES],
    /// The colour of woods from far off.
    canopy: Vec3,
    rule_count: u32,
}

#[derive(ShaderType, Clone, Copy, Default, PartialEq)]
struct Rule {
    least: Vec4,
    most: Vec4,
    threshold: f32,
    patch_size: f32,
    surface: u32,
    everywhere: u32,
}

impl Paint {
    pub(super) fn new(terrain: &BuiltTerrain, textures: Option<&TextureArray>) -> Self {
        let settings = terrain.settings();
        let relief = CoverScales::of(terrain).relief;
        let mut paint = Self {
            rules: default(),
            slots: [Vec4::ZERO; SURFACES],
            canopy: canopy_color(settings.vegetation.iter().flat_map(|vegetation| &vegetation.kinds)),
            rule_count: settings.paint.len() as u32,
        };
        for (own, rule) in paint.rules.iter_mut().zip(&settings.paint) {
            let limits = rule.habitat.limits(relief);
            *own = Rule {
                least: limits.from,
                most: limits.to,
                threshold: limits.threshold,
                patch_size: rule.habitat.patch_size as f32,
                surface: rule.surface.number() as u32,
                everywhere: rule.everywhere.into(),
            };
        }
        for slot in textures.iter().flat_map(|array| &array.layout.slots) {
            paint.slots[slot.surface.number()] =
                Vec4::new(slot.first_layer as f32, slot.tile_size, slot.maps as f32, 0.0);
        }
        paint
    }
}

/// The mean of the trees' colours, by how much ground each kind may cover.
fn canopy_color<'a>(kinds: impl Iterator<Item = &'a PlantKind>) -> Vec3 {
    let mut sum = Vec4::ZERO;
    for kind in kinds.filter(|kind| kind.form.is_tree()) {
        let weight = kind.abundance * kind.habitat.coverage / (kind.spacing * kind.spacing) + 1e-9;
        sum += kind.color.unwrap_or(kind.form.color()).linear().extend(1.0) * weight as f32;
    }
    sum.truncate() / sum.w.max(f32::MIN_POSITIVE)
}
