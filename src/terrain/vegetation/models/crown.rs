//! Trees and bushes whose crown is a cluster of leafy lobes, each on a limb of its own.

use glam::{FloatExt, Vec2, Vec3};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::super::super::random::Seed;
use super::super::PlantForm;
use super::mesh::{Ring, heading, trunk};
use super::{Fullness, Model, Sprite, Vertex};

/// The golden angle, which spreads lobes evenly round the trunk.
const SPIRAL: f32 = 2.399_963;
/// A reduced model has one card for this many, and they are this much larger.
const FEWER_CARDS: usize = 6;
const LARGER_CARDS: f32 = 1.95;

/// Lengths are fractions of the height.
pub(super) struct Crown {
    form: PlantForm,
    leaves: Sprite,
    /// `None` if it has no trunk.
    bark: Option<Sprite>,
    /// The height at which it begins.
    base: f32,
    lobes: usize,
    /// Their radius across and upwards.
    lobe_size: Vec2,
    cards_in_a_lobe: usize,
    card_size: f32,
    /// How far the trunk strays from the vertical.
    crookedness: f32,
}

impl Crown {
    pub const PINE: Self = Self {
        form: PlantForm::Pine,
        leaves: Sprite::Needles,
        bark: Some(Sprite::PineBark),
        base: 0.36,
        lobes: 15,
        lobe_size: Vec2::new(0.08, 0.028),
        cards_in_a_lobe: 24,
        card_size: 0.07,
        crookedness: 0.018,
    };
    pub const BROADLEAF: Self = Self {
        form: PlantForm::Broadleaf,
        leaves: Sprite::Leaves,
        bark: Some(Sprite::Bark),
        base: 0.2,
        lobes: 20,
        lobe_size: Vec2::new(0.125, 0.095),
        cards_in_a_lobe: 36,
        card_size: 0.105,
        crookedness: 0.016,
    };
    pub const BIRCH: Self = Self {
        form: PlantForm::Birch,
        leaves: Sprite::SmallLeaves,
        bark: Some(Sprite::BirchBark),
        base: 0.27,
        lobes: 15,
        lobe_size: Vec2::new(0.07, 0.095),
        cards_in_a_lobe: 24,
        card_size: 0.11,
        crookedness: 0.022,
    };
    pub const BUSH: Self = Self {
        form: PlantForm::Bush,
        leaves: Sprite::Leaves,
        bark: None,
        base: -0.25,
        lobes: 7,
        lobe_size: Vec2::new(0.3, 0.26),
        cards_in_a_lobe: 24,
        card_size: 0.42,
        crookedness: 0.0,
    };

    pub fn grow(&self, seed: Seed, fullness: Fullness) -> Model {
        // Both fullnesses draw the same lobes from this.
        let mut random = seed.generator();
        let is_full = fullness == Fullness::Full;
        let lean = heading(random.random_range(0.0..std::f32::consts::TAU)) * self.crookedness;
        let axis = |height: f32| {
            Vec3::Y * height + lean * libm::sinf(6.0 * height) + lean.cross(Vec3::Y) * 2.0 * height * height
        };
        let mut model = Model::default();
        if let Some(bark) = self.bark {
            let rings = trunk(self.form.trunk_radius(), 0.9, if is_full { 9 } else { 3 }, axis);
            model.add_tube(&rings, if is_full { 8 } else { 4 }, bark);
        }
        for number in 0..self.lobes {
            let center = self.lobe_center(number, &mut random) + axis(0.7).with_y(0.0);
            let size = self.lobe_size * random.random_range(0.75..1.2);
            if let Some(bark) = self.bark.filter(|_| is_full || number % 3 == 0) {
                self.add_limb(&mut model, center, axis, bark, is_full);
            }
            let mut card_random = seed.branch(number as u64).generator();
            for _ in 0..self.cards_in_a_lobe / if is_full { 1 } else { FEWER_CARDS } {
                self.add_card(&mut model, center, size, is_full, &mut card_random);
            }
        }
        model
    }

    /// The middle and the radii of the egg that the crown fills.
    fn outline(&self) -> [Vec3; 2] {
        let spread = self.form.spread() as f32;
        [Vec3::Y * (1.0 + self.base) / 2.0, Vec3::new(spread, (1.0 - self.base) / 2.0, spread)]
    }

    fn lobe_center(&self, number: usize, random: &mut Pcg64) -> Vec3 {
        let [middle, radii] = self.outline();
        let up = (-0.8).lerp(0.98, number as f32 / (self.lobes - 1) as f32);
        let outward = heading(SPIRAL * number as f32 + random.random_range(-0.5..0.5));
        let direction = outward * (1.0 - up * up).sqrt() * random.random_range(0.6..1.2) + Vec3::Y * up;
        middle + direction * (radii - self.lobe_size.extend(self.lobe_size.x))
    }

    /// It leaves the trunk some way under its lobe, and curves up into it.
    fn add_limb(&self, model: &mut Model, lobe: Vec3, axis: impl Fn(f32) -> Vec3, bark: Sprite, is_full: bool) {
        let reach = lobe.with_y(0.0).length();
        let start = axis((lobe.y - 0.9 * reach).max(0.9 * self.base));
        let thickness = 0.5 * self.form.trunk_radius() * (1.05 - start.y);
        let steps = if is_full { 4 } else { 1 };
        let mut rings = Vec::new();
        for step in 0..=steps {
            let along = step as f32 / steps as f32;
            let sag = Vec3::Y * 0.5 * reach * along * (1.0 - along);
            rings.push(Ring {
                center: start.lerp(lobe, along) - sag,
                radius: thickness * (1.0 - 0.8 * along),
                openness: 0.55,
            });
        }
        model.add_tube(&rings, if is_full { 4 } else { 3 }, bark);
    }

    fn add_card(&self, model: &mut Model, lobe: Vec3, lobe_size: Vec2, is_full: bool, random: &mut Pcg64) {
        let [middle, radii] = self.outline();
        let lobe_radii = lobe_size.extend(lobe_size.x);
        let direction = random_direction(random);
        let depth: f32 = if is_full { random.random_range(0.45..1.05) } else { random.random_range(0.35..0.75) };
        let center = lobe + direction * lobe_radii * depth;
        // Leaves turn to the light, so cards face outwards and upwards, but loosely.
        let facing = (0.6 * direction + 0.35 * Vec3::Y + random_direction(random)).normalize_or(Vec3::Y);
        let across = facing.cross(random_direction(random)).normalize_or(Vec3::X);
        let size = self.card_size * random.random_range(0.8..1.2) * if is_full { 1.0 } else { LARGER_CARDS };
        let corner = |uv: Vec2| {
            let position = center + (across * (uv.x - 0.5) + facing.cross(across) * (uv.y - 0.5)) * size;
            let in_crown = (position - middle) / radii;
            let in_lobe = ((position - lobe) / lobe_radii).normalize_or_zero();
            Vertex {
                position,
                normal: (0.75 * in_crown + 0.6 * in_lobe + 0.5 * Vec3::Y).normalize_or(Vec3::Y),
                uv,
                sprite: self.leaves,
                openness: (0.25 + 0.5 * in_crown.length() + 0.18 * in_crown.y + 0.24 * in_lobe.y).clamp(0.25, 1.0),
            }
        };
        model.add_sheet(2, [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(corner));
    }
}

pub(super) fn random_direction(random: &mut Pcg64) -> Vec3 {
    let up: f32 = random.random_range(-1.0..1.0);
    heading(random.random_range(0.0..std::f32::consts::TAU)) * (1.0 - up * up).sqrt() + Vec3::Y * up
}
