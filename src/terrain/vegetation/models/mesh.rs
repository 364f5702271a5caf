use glam::{Vec2, Vec3};

use super::Sprite;

/// Triangles that are seen from both sides.
#[derive(Default)]
pub(crate) struct Model {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: Vec3,
    /// For leaves, that of the crown round them, which shades it as one soft body.
    pub normal: Vec3,
    pub uv: Vec2,
    pub sprite: Sprite,
    /// How much of the sky it sees, from 0 to 1.
    #[cfg_attr(not(feature = "render"), expect(dead_code, reason = "exported models have no use for it"))]
    pub openness: f32,
}

/// The middle of a trunk or limb at one place.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub center: Vec3,
    pub radius: f32,
    pub openness: f32,
}

/// The level unit vector at an angle.
pub(super) fn heading(angle: f32) -> Vec3 {
    let (sine, cosine) = libm::sincosf(angle);
    Vec3::new(cosine, 0.0, sine)
}

impl Model {
    /// Adds rows of `across` vertices, joined as a sheet.
    pub(super) fn add_sheet(&mut self, across: usize, vertices: impl IntoIterator<Item = Vertex>) {
        let first = self.vertices.len() as u32;
        self.vertices.extend(vertices);
        let end = self.vertices.len() as u32;
        let width = across as u32;
        for row in (first..end - width).step_by(across) {
            for corner in row..row + width - 1 {
                self.triangles.push([corner, corner + width, corner + 1]);
                self.triangles.push([corner + 1, corner + width, corner + width + 1]);
            }
        }
    }

    /// Adds a trunk or limb. Its bark is mirrored from ring to ring and from side to side, so it has no seam.
    pub(super) fn add_tube(&mut self, rings: &[Ring], sides: usize, sprite: Sprite) {
        let mut vertices = Vec::new();
        for (index, ring) in rings.iter().enumerate() {
            let before = rings[index.saturating_sub(1)].center;
            let after = rings[(index + 1).min(rings.len() - 1)].center;
            let along = (after - before).normalize_or(Vec3::Y);
            let sideways = Vec3::new(0.8, 0.01, 0.6).reject_from_normalized(along).normalize_or(Vec3::X);
            for side in 0..=sides {
                let turn = side as f32 / sides as f32;
                let round = heading(std::f32::consts::TAU * turn);
                let normal = sideways * round.x + sideways.cross(along) * round.z;
                let uv = Vec2::new((2.0 * turn - 1.0).abs(), (index % 2) as f32);
                let position = ring.center + normal * ring.radius;
                vertices.push(Vertex { position, normal, uv, sprite, openness: ring.openness });
            }
        }
        self.add_sheet(sides + 1, vertices);
    }
}

/// The rings of a trunk, from under the ground to a height, flared at the foot. `axis` gives its middle at any height.
pub(super) fn trunk(radius: f32, top: f32, steps: usize, axis: impl Fn(f32) -> Vec3) -> Vec<Ring> {
    let ring = |height: f32, radius: f32| Ring { center: axis(height), radius, openness: 0.85 - 0.35 * height / top };
    // It goes deep enough to meet a steep slope, or a coarse level of detail.
    let mut rings = vec![ring(-0.06, 2.0 * radius), ring(0.0, 1.45 * radius)];
    for step in 0..=steps {
        let fraction = step as f32 / steps as f32;
        // Rings are closest at eye level, where stretched bark would show.
        let height = 0.035 + (top - 0.035) * fraction * (0.55 + 0.45 * fraction);
        rings.push(ring(height, radius * (1.0 - 0.9 * height / top)));
    }
    rings
}
