//! The built-in models and their pictures, which are generated from fixed seeds.
//!
//! A model stands on the origin with Y up, and is 1 high.

mod canvas;
mod conifer;
mod crown;
#[cfg(feature = "render")]
mod impostor;
mod mesh;
mod rock;
mod sprites;
#[cfg(feature = "render")]
mod tuft;

use std::sync::OnceLock;

#[cfg(feature = "render")]
pub(crate) use impostor::impostors;
pub(crate) use mesh::{Model, Vertex};
pub(crate) use sprites::{SPRITE_SIDE, Sprite};
#[cfg(feature = "render")]
pub(crate) use tuft::tuft;

use self::crown::Crown;
use super::super::random::Seed;
use super::{PlantForm, PlantKind};
use crate::Rgb;
use crate::terrain::Look;

/// Models of each form.
pub(crate) const VARIANTS: usize = 3;
/// The forms that are not ground cover come first among [`PlantForm::ALL`].
const STANDING_FORMS: usize = 6;

/// How many triangles a model has: over a thousand, or about two hundred.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fullness {
    Full,
    Reduced,
}

/// Which model a plant has. It goes by its yaw, so that one that is moved keeps its shape.
#[cfg(any(feature = "render", feature = "avian"))]
pub(crate) fn variant(yaw: f64) -> usize {
    (Seed(yaw.to_bits()).branch(1).0 % VARIANTS as u64) as usize
}

/// What sets one plant's colour apart from its neighbours', and one stand's from the next.
#[cfg(feature = "render")]
pub(crate) fn variation(form: PlantForm, yaw: f64, position: glam::DVec3) -> glam::Vec3 {
    /// The detail texture is spread over this distance to tell stands apart.
    const STANDS: f64 = 900.0;
    let seed = Seed(yaw.to_bits());
    let brightness = 1.0 + 0.4 * (seed.fraction(2) as f32 - 0.5);
    if form == PlantForm::Rock || form.is_ground_cover() {
        return glam::Vec3::splat(brightness);
    }
    let stand = super::super::cover::detail_at((position.truncate() / STANDS).as_vec2()).x;
    let warmth = 0.4 * (seed.fraction(3) as f32 - 0.5) + 0.7 * stand;
    glam::Vec3::new(1.0 + warmth, 1.0 + 0.35 * warmth, 1.0 - 0.3 * warmth) * brightness
}

/// That of a tree, bush or rock.
pub(crate) fn model(form: PlantForm, variant: usize, fullness: Fullness) -> &'static Model {
    static MODELS: [[[OnceLock<Model>; 2]; VARIANTS]; STANDING_FORMS] =
        [const { [const { [const { OnceLock::new() }; 2] }; VARIANTS] }; STANDING_FORMS];
    let number = (form as usize).min(STANDING_FORMS - 1);
    MODELS[number][variant][fullness as usize].get_or_init(|| {
        let seed = Seed(number as u64).branch(variant as u64);
        match form {
            PlantForm::Conifer => conifer::conifer(seed, fullness),
            PlantForm::Pine => Crown::PINE.grow(seed, fullness),
            PlantForm::Broadleaf => Crown::BROADLEAF.grow(seed, fullness),
            PlantForm::Birch => Crown::BIRCH.grow(seed, fullness),
            PlantForm::Bush => Crown::BUSH.grow(seed, fullness),
            _ => rock::rock(seed, fullness),
        }
    })
}

impl PlantForm {
    /// The colour that its leaves or stone have in their pictures.
    pub(crate) const fn color(self) -> Rgb {
        match self {
            Self::Conifer => Rgb(54, 78, 42),
            Self::Pine => Rgb(66, 88, 48),
            Self::Broadleaf => Rgb(82, 112, 44),
            Self::Birch => Rgb(108, 132, 52),
            Self::Bush => Rgb(82, 112, 44),
            Self::Rock => Rgb(150, 150, 150),
            Self::Grass => Rgb(160, 160, 160),
            Self::Flowers => Rgb(240, 240, 230),
            Self::Fern => Rgb(74, 104, 42),
        }
    }

    /// The radius of a tree's trunk, as a fraction of its height.
    pub(crate) const fn trunk_radius(self) -> f32 {
        match self {
            Self::Conifer | Self::Pine => 0.011,
            Self::Broadleaf => 0.018,
            _ => 0.009,
        }
    }
}

impl PlantKind {
    /// What the linear colour of its leaves or stone in their pictures is multiplied by.
    pub(crate) fn tint(&self, look: &Look) -> glam::Vec3 {
        /// Cliffs are drawn this much darker than the look's colour.
        const WEATHERED: f32 = 0.85;
        let color = match (self.color, self.form) {
            (Some(own), _) => own.linear(),
            (None, PlantForm::Rock) => look.rock.linear() * WEATHERED,
            (None, form) => form.color().linear(),
        };
        color / self.form.color().linear()
    }
}
