//! Pictures of whole models, which stand for them from far off.

use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::super::PlantForm;
use super::canvas::Canvas;
use super::{Fullness, Model, SPRITE_SIDE, STANDING_FORMS, VARIANTS, Vertex, model};

/// A model is seen from a little above, as far trees mostly are: what is nearer is drawn this much lower.
const TILT: f32 = 0.15;

pub(crate) struct Impostor {
    pub texels: Vec<Vec4>,
    /// The part of the model's X and Y that the picture covers.
    pub min: Vec2,
    pub max: Vec2,
}

/// One for each variant of each form that is not ground cover, in order.
pub(crate) fn impostors() -> &'static [Impostor] {
    static ALL: LazyLock<Vec<Impostor>> = LazyLock::new(|| {
        let mut all = Vec::new();
        for form in &PlantForm::ALL[..STANDING_FORMS] {
            all.extend((0..VARIANTS).map(|variant| Impostor::of(model(*form, variant, Fullness::Full))));
        }
        all
    });
    &ALL
}

fn seen(vertex: &Vertex) -> Vec3 {
    vertex.position - Vec3::Y * TILT * vertex.position.z
}

impl Impostor {
    fn of(model: &Model) -> Self {
        let mut max = Vec2::ZERO;
        for vertex in &model.vertices {
            max = max.max(Vec2::new(seen(vertex).x.abs(), seen(vertex).y));
        }
        let min = Vec2::new(-max.x, -0.06);
        let mut canvas = Canvas::clear();
        let mut depths = vec![f32::MIN; SPRITE_SIDE * SPRITE_SIDE];
        for triangle in &model.triangles {
            let corners = triangle.map(|corner| &model.vertices[corner as usize]);
            let places = corners.map(|corner| (seen(corner).xy() - min) / (max - min) * SPRITE_SIDE as f32);
            for_each_texel(places, |index, weights| {
                let depth = weights.dot(corners.map(|corner| corner.position.z).into());
                let uv = corners[0].uv * weights.x + corners[1].uv * weights.y + corners[2].uv * weights.z;
                let place = (uv * SPRITE_SIDE as f32).min(Vec2::splat(SPRITE_SIDE as f32 - 1.0)).as_uvec2();
                let texel = corners[0].sprite.texels()[place.y as usize * SPRITE_SIDE + place.x as usize];
                if texel.w > 0.4 && depth > depths[index] {
                    let openness = weights.dot(corners.map(|corner| corner.openness).into());
                    depths[index] = depth;
                    // This stands for the shadows that a model casts on itself.
                    canvas.0[index] = (texel.truncate() * (0.08 + 1.05 * openness * openness)).extend(1.0);
                }
            });
        }
        Self { texels: canvas.finished(), min, max }
    }
}

/// Visits the texels whose middles a triangle covers, with the weights of its corners there.
fn for_each_texel([a, b, c]: [Vec2; 3], mut visit: impl FnMut(usize, Vec3)) {
    let area = (b - a).perp_dot(c - a);
    let first = a.min(b).min(c).as_uvec2();
    let last = a.max(b).max(c).min(Vec2::splat(SPRITE_SIDE as f32 - 1.0)).as_uvec2();
    for y in first.y..=last.y {
        for x in first.x..=last.x {
            let place = Vec2::new(x as f32, y as f32) + 0.5;
            let facing = |from: Vec2, to: Vec2| (to - from).perp_dot(place - from);
            let weights = Vec3::new(facing(b, c), facing(c, a), facing(a, b)) / area;
            if area != 0.0 && weights.cmpge(Vec3::ZERO).all() {
                visit(y as usize * SPRITE_SIDE + x as usize, weights);
            }
        }
    }
}
