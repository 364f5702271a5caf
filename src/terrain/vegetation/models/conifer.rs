//! A spruce: a straight trunk, with drooping sprays in a spiral up it.

use glam::{FloatExt, Vec2, Vec3};
use rand::RngExt;

use super::super::super::random::Seed;
use super::super::PlantForm;
use super::mesh::{heading, trunk};
use super::{Fullness, Model, Sprite, Vertex};

/// The golden angle, by which no two sprays lie over each other.
const SPIRAL: f32 = 2.399_963;

struct Spray {
    height: f32,
    outward: Vec3,
    length: f32,
    half_width: f32,
    /// Its rise over its run where it leaves the trunk.
    rise: f32,
}

pub(super) fn conifer(seed: Seed, fullness: Fullness) -> Model {
    let mut random = seed.generator();
    let is_full = fullness == Fullness::Full;
    let lowest: f32 = random.random_range(0.17..0.32);
    let longest = PlantForm::Conifer.spread() as f32 * random.random_range(0.9..1.05);
    let mut model = Model::default();
    let rings = trunk(PlantForm::Conifer.trunk_radius(), 0.98, if is_full { 9 } else { 2 }, |height| Vec3::Y * height);
    model.add_tube(&rings, if is_full { 8 } else { 4 }, Sprite::Bark);

    let count = if is_full { 170 } else { 56 };
    for number in 0..count {
        let up = (number as f32 + 0.5) / count as f32;
        // The lowest are shaded out, and so shorter.
        let outline = (1.0 - 0.93 * up) * (0.7 + 3.0 * up).min(1.0);
        let length = longest * outline * random.random_range(0.75..1.2);
        let spray = Spray {
            height: lowest.lerp(0.99, up),
            outward: heading(SPIRAL * number as f32 + random.random_range(-0.4..0.4)),
            length,
            half_width: if is_full { 0.36 * length + 0.004 } else { 0.52 * length + 0.012 },
            rise: (-0.55).lerp(0.5, up * up) + random.random_range(-0.12..0.12),
        };
        add_spray(&mut model, &spray, if is_full { 2 } else { 1 });
    }
    add_leader(&mut model);
    model
}

/// A spray is a roof with a ridge along its stem, so that it is seen from the side as well as from above.
fn add_spray(model: &mut Model, spray: &Spray, segments: usize) {
    let sideways = spray.outward.cross(Vec3::Y);
    let mut vertices = Vec::new();
    for segment in 0..=segments {
        let along = segment as f32 / segments as f32;
        // It sags in the middle and turns up at the tip.
        let rise = spray.rise * along - 0.5 * along * (1.0 - along);
        let stem = Vec3::Y * (spray.height + rise * spray.length) + spray.outward * along * spray.length;
        for side in [-1.0_f32, 0.0, 1.0] {
            vertices.push(Vertex {
                position: stem + (sideways * side * 0.8 - Vec3::Y * side.abs() * 0.75) * spray.half_width,
                normal: (spray.outward * 0.75 + Vec3::Y * 0.7 + sideways * side * 0.35).normalize(),
                uv: Vec2::new(0.5 + 0.5 * side, along),
                sprite: Sprite::Spray,
                openness: (0.25 + 0.75 * along) * (0.7 + 0.3 * spray.height) * (1.0 - 0.2 * side.abs()),
            });
        }
    }
    model.add_sheet(3, vertices);
}

/// Two crossed upright sprays make the point.
fn add_leader(model: &mut Model) {
    for across in [Vec3::X, Vec3::Z] {
        let corner = |uv: Vec2| Vertex {
            position: Vec3::Y * (0.9 + 0.11 * uv.y) + across * 0.045 * (uv.x - 0.5),
            normal: Vec3::Y,
            uv,
            sprite: Sprite::Spray,
            openness: 0.9,
        };
        model.add_sheet(2, [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(corner));
    }
}
