//! Ground cover.

use std::sync::LazyLock;

use glam::{Vec2, Vec3};

use super::super::PlantForm;
use super::mesh::heading;
use super::{Model, Sprite, Vertex};

pub(crate) fn tuft(form: PlantForm) -> &'static Model {
    static GRASS: LazyLock<Model> = LazyLock::new(|| crossed_cards(Sprite::Grass, 0.95));
    static FLOWERS: LazyLock<Model> = LazyLock::new(|| crossed_cards(Sprite::Flowers, 0.55));
    static FERN: LazyLock<Model> = LazyLock::new(fern);
    match form {
        PlantForm::Flowers => &FLOWERS,
        PlantForm::Fern => &FERN,
        _ => &GRASS,
    }
}

/// They lean, so that they are seen from above, and are lit as the ground is.
fn crossed_cards(sprite: Sprite, half_width: f32) -> Model {
    let mut model = Model::default();
    for angle in [0.0, 1.9] {
        let across = heading(angle);
        let leaning = Vec3::Y + 0.4 * across.cross(Vec3::Y);
        let corner = |uv: Vec2| Vertex {
            position: across * half_width * (2.0 * uv.x - 1.0) + leaning * (1.1 * uv.y - 0.1),
            normal: Vec3::Y,
            uv,
            sprite,
            openness: 0.75 + 0.25 * uv.y,
        };
        model.add_sheet(2, [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(corner));
    }
    model
}

fn fern() -> Model {
    /// How far out and up a frond's stem is at its foot, middle and tip.
    const ARCH: [Vec2; 3] = [Vec2::ZERO, Vec2::new(0.55, 0.72), Vec2::new(1.35, 0.62)];
    let mut model = Model::default();
    for (number, length) in [1.0, 0.8, 1.1, 0.7, 0.95, 0.85, 1.05].into_iter().enumerate() {
        let outward = heading(2.4 * number as f32);
        let mut vertices = Vec::new();
        for (step, stem) in ARCH.into_iter().enumerate() {
            for side in [0.0, 1.0] {
                let offset = outward * stem.x + Vec3::Y * stem.y + outward.cross(Vec3::Y) * 0.6 * (side - 0.5);
                vertices.push(Vertex {
                    position: offset * length,
                    normal: (Vec3::Y + 0.3 * outward).normalize(),
                    uv: Vec2::new(side, step as f32 / 2.0),
                    sprite: Sprite::Fern,
                    openness: 0.5 + 0.25 * step as f32,
                });
            }
        }
        model.add_sheet(2, vertices);
    }
    model
}
