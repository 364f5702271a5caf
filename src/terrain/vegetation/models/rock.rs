//! A boulder: a ball with flat faces broken off it, half sunk in the ground.

use glam::{Vec2, Vec3};
use rand::RngExt;

use super::super::super::random::Seed;
use super::crown::random_direction;
use super::{Fullness, Model, Sprite, Vertex};

const BREAKS: usize = 22;
/// The height of its middle. The rest is buried, so that none shows under it on a slope.
const MIDDLE: f32 = 0.18;
/// Edges are rounded by the mean of this power over all faces. Higher is sharper.
const SHARPNESS: i32 = 24;

pub(super) fn rock(seed: Seed, fullness: Fullness) -> Model {
    let mut random = seed.generator();
    let radii = Vec3::new(random.random_range(1.05..1.3), 1.0, random.random_range(0.8..1.0));
    // Each face is its normal over its distance from the middle.
    let faces: Vec<Vec3> =
        (0..BREAKS).map(|_| random_direction(&mut random) / random.random_range(0.62..0.95)).collect();
    let surface = |direction: Vec3| {
        let direction = direction.normalize();
        let nearness: f32 = faces.iter().map(|face| libm::powf(face.dot(direction).max(0.0), SHARPNESS as f32)).sum();
        Vec3::Y * MIDDLE + direction * radii / libm::powf(1.0 + nearness, 1.0 / SHARPNESS as f32)
    };

    let cells = if fullness == Fullness::Full { 6 } else { 2 };
    let mut model = Model::default();
    for outward in [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z, Vec3::Y] {
        let down = if outward == Vec3::Y { Vec3::Z } else { Vec3::NEG_Y };
        let across = outward.cross(down);
        let mut vertices = Vec::new();
        for index in 0..(cells + 1) * (cells + 1) {
            let uv = Vec2::new((index % (cells + 1)) as f32, (index / (cells + 1)) as f32) / cells as f32;
            let direction = outward + across * (2.0 * uv.x - 1.0) + down * (2.0 * uv.y - 1.0);
            let position = surface(direction);
            let change = |along: Vec3| surface(direction + 0.03 * along) - surface(direction - 0.03 * along);
            let normal = change(down).cross(change(across)).normalize_or(outward);
            let openness = (0.55 + 0.9 * position.y).clamp(0.4, 1.0);
            vertices.push(Vertex { position, normal, uv, sprite: Sprite::Stone, openness });
        }
        model.add_sheet(cells + 1, vertices);
    }
    model
}
