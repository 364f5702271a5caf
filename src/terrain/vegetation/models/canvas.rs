//! A square picture to draw leaves and twigs on. Places run from 0 to 1, and colours are linear.

use glam::{FloatExt, Vec2, Vec3, Vec4};

use super::SPRITE_SIDE;

const SIDE: f32 = SPRITE_SIDE as f32;

/// Its colours are premultiplied by their opacity.
pub(super) struct Canvas(pub Vec<Vec4>);

/// The unit vector at an angle from the picture's Y, which is the way that things grow.
pub(super) fn pointing(angle: f32) -> Vec2 {
    libm::sincosf(angle).into()
}

impl Canvas {
    pub fn clear() -> Self {
        Self(vec![Vec4::ZERO; SPRITE_SIDE * SPRITE_SIDE])
    }

    pub fn filled(color_at: impl Fn(Vec2) -> Vec3) -> Self {
        let place = |index: usize| (Vec2::new((index % SPRITE_SIDE) as f32, (index / SPRITE_SIDE) as f32) + 0.5) / SIDE;
        Self((0..SPRITE_SIDE * SPRITE_SIDE).map(|index| color_at(place(index)).max(Vec3::ZERO).extend(1.0)).collect())
    }

    /// A line that tapers from one half-width to another.
    pub fn line(&mut self, ends: [Vec2; 2], half_widths: [f32; 2], color: Vec3) {
        let [first, last] = half_widths;
        self.shape(ends, first.max(last), |along| first.lerp(last, along), |_, _| color);
    }

    /// A pointed leaf that is folded along its midrib, so that one half is the darker.
    pub fn leaf(&mut self, ends: [Vec2; 2], half_width: f32, color: Vec3) {
        let outline = |along: f32| 3.3 * half_width * along * (1.0 - along) * (1.45 - 0.6 * along);
        let shade = |along: f32, is_left: bool| color * (0.85 + 0.3 * along) * if is_left { 0.88 } else { 1.1 };
        self.shape(ends, half_width, outline, shade);
    }

    fn shape(
        &mut self,
        [from, to]: [Vec2; 2],
        widest: f32,
        half_width: impl Fn(f32) -> f32,
        color: impl Fn(f32, bool) -> Vec3,
    ) {
        let first = ((from.min(to) - widest) * SIDE - 1.0).max(Vec2::ZERO).as_uvec2();
        let last = ((from.max(to) + widest) * SIDE + 1.0).min(Vec2::splat(SIDE - 1.0)).as_uvec2();
        let axis = to - from;
        for y in first.y..=last.y {
            for x in first.x..=last.x {
                let offset = (Vec2::new(x as f32, y as f32) + 0.5) / SIDE - from;
                let along = (offset.dot(axis) / axis.length_squared().max(1e-12)).clamp(0.0, 1.0);
                let inside = half_width(along) - offset.distance(axis * along);
                let coverage = (inside * SIDE + 0.5).clamp(0.0, 1.0);
                let texel = &mut self.0[y as usize * SPRITE_SIDE + x as usize];
                *texel = texel.lerp(color(along, axis.perp_dot(offset) > 0.0).extend(1.0), coverage);
            }
        }
    }

    /// With plain colours. Clear texels get the mean colour, so that filtering draws no dark rim.
    pub fn finished(self) -> Vec<Vec4> {
        let total: Vec4 = self.0.iter().sum();
        let mean = total.truncate() / total.w.max(1e-6);
        let plain = |texel: Vec4| if texel.w > 0.01 { texel.truncate() / texel.w } else { mean }.extend(texel.w);
        self.0.into_iter().map(plain).collect()
    }
}
