//! The pictures of bark, stone and leaves. Their numbers were chosen by eye.

use std::f32::consts::TAU;
use std::sync::OnceLock;

use glam::{Vec2, Vec3, Vec4};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::super::super::cover::detail_at;
use super::super::super::random::Seed;
use super::super::PlantForm;
use super::canvas::{Canvas, pointing};
use crate::blend::smoothstep;

pub(crate) const SPRITE_SIDE: usize = 256;
const TWIG: Vec3 = Vec3::new(0.05, 0.035, 0.02);
const STALK: Vec3 = Vec3::new(0.09, 0.16, 0.035);

/// One picture. What grows has its foot at the first row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sprite {
    Bark,
    PineBark,
    BirchBark,
    Stone,
    Spray,
    Needles,
    Leaves,
    SmallLeaves,
    Grass,
    Flowers,
    Fern,
}

impl Sprite {
    pub const ALL: [Self; 11] = [
        Self::Bark,
        Self::PineBark,
        Self::BirchBark,
        Self::Stone,
        Self::Spray,
        Self::Needles,
        Self::Leaves,
        Self::SmallLeaves,
        Self::Grass,
        Self::Flowers,
        Self::Fern,
    ];

    /// Bark keeps its own colour, whatever the kind's.
    pub fn is_bark(self) -> bool {
        self <= Self::BirchBark
    }

    /// Linear colours and opacity.
    pub fn texels(self) -> &'static [Vec4] {
        static DRAWN: [OnceLock<Vec<Vec4>>; Sprite::ALL.len()] = [const { OnceLock::new() }; Sprite::ALL.len()];
        DRAWN[self as usize].get_or_init(|| self.draw(&mut Seed(self as u64).generator()).finished())
    }

    fn draw(self, random: &mut Pcg64) -> Canvas {
        match self {
            Self::Bark => furrowed_bark(Vec3::new(0.17, 0.13, 0.08)),
            Self::PineBark => furrowed_bark(Vec3::new(0.24, 0.125, 0.07)),
            Self::BirchBark => birch_bark(),
            Self::Stone => stone(),
            Self::Spray => spray(random),
            Self::Needles => needles(random),
            Self::Leaves => leaves(PlantForm::Broadleaf, 0.066, 15, random),
            Self::SmallLeaves => leaves(PlantForm::Birch, 0.046, 17, random),
            Self::Grass => grass(random),
            Self::Flowers => flowers(random),
            Self::Fern => frond(),
        }
    }
}

/// A form's colour, a little lighter or darker and yellower or bluer.
fn varied(form: PlantForm, random: &mut Pcg64) -> Vec3 {
    let warmth: f32 = random.random_range(-0.18..0.22);
    form.color().linear() * Vec3::new(1.0 + warmth, 1.0, 1.0 - warmth) * random.random_range(0.65..1.35)
}

fn furrowed_bark(color: Vec3) -> Canvas {
    Canvas::filled(|place| {
        let ridges = detail_at(place * Vec2::new(1.1, 0.9));
        let flakes = detail_at(place * Vec2::new(0.6, 1.6) + 0.3);
        let furrow = smoothstep(0.06, 0.26, ridges.w);
        let lichen = smoothstep(0.1, 0.3, detail_at(place * 0.6).x + 0.5 * flakes.w);
        let wood = color * (1.0 - 0.65 * furrow) * (1.0 + 1.5 * ridges.y + 0.7 * flakes.x + 0.9 * flakes.z);
        wood.lerp(Vec3::new(0.16, 0.18, 0.12), 0.5 * lichen * (1.0 - furrow))
    })
}

fn birch_bark() -> Canvas {
    Canvas::filled(|place| {
        let dashes = detail_at(place * Vec2::new(0.2, 2.5)).x + 0.7 * detail_at(place * Vec2::new(0.35, 0.8)).w;
        let paper = Vec3::new(0.6, 0.58, 0.52) * (1.0 + 0.5 * detail_at(place).x);
        paper.lerp(Vec3::splat(0.03), smoothstep(0.14, 0.26, dashes))
    })
}

fn stone() -> Canvas {
    Canvas::filled(|place| {
        let coarse = detail_at(place * 0.6);
        let fine = detail_at(place * 2.0);
        let crack = smoothstep(0.22, 0.34, coarse.w);
        let bare = PlantForm::Rock.color().linear()
            * (1.0 + 0.9 * coarse.x + 0.7 * fine.y + 0.6 * coarse.z)
            * (1.0 - 0.5 * crack);
        let lichen = smoothstep(0.14, 0.22, detail_at(place * 0.9 + 0.5).x + 0.4 * fine.x);
        bare.lerp(Vec3::new(0.34, 0.38, 0.22), 0.6 * lichen)
    })
}

/// A shoot with short needles all along it.
fn shoot(canvas: &mut Canvas, from: Vec2, angle: f32, length: f32, random: &mut Pcg64) {
    let color = varied(PlantForm::Conifer, random);
    let direction = pointing(angle);
    canvas.line([from, from + direction * length], [0.005, 0.004], color * 0.7);
    let count = (length * 170.0) as usize;
    for number in 0..count {
        let along = number as f32 / count as f32;
        let root = from + direction * length * along;
        let side = if number % 2 == 0 { 0.8 } else { -0.8 };
        let needle = pointing(angle + side + random.random_range(-0.25..0.25)) * 0.02;
        // This year's growth is the lightest.
        canvas.line([root, root + needle], [0.003, 0.0015], color * (0.8 + 0.6 * along * along));
    }
}

fn spray(random: &mut Pcg64) -> Canvas {
    const TWIGS: usize = 34;
    let mut canvas = Canvas::clear();
    canvas.line([Vec2::new(0.5, 0.0), Vec2::new(0.5, 0.85)], [0.011, 0.004], TWIG);
    for number in 0..TWIGS {
        let along = 0.08 + 0.82 * number as f32 / TWIGS as f32;
        let side = if number % 2 == 0 { 1.0 } else { -1.0 };
        let angle = side * (1.15 - 0.35 * along + random.random_range(-0.12..0.12));
        let length = 0.5 * (0.35 + 2.4 * along).min(1.75 * (1.0 - along)).min(1.0) * random.random_range(0.7..1.0);
        let root = Vec2::new(0.5, along);
        for fork in 1..(length * 20.0) as usize {
            let out = fork as f32 / 20.0;
            let turn = if fork % 2 == 0 { 0.7 } else { -0.7 };
            shoot(&mut canvas, root + pointing(angle) * out, angle + turn, 0.02 + 0.2 * (length - out), random);
        }
        shoot(&mut canvas, root, angle, length, random);
    }
    shoot(&mut canvas, Vec2::new(0.5, 0.75), 0.0, 0.22, random);
    canvas
}

/// Brushes of long needles.
fn needles(random: &mut Pcg64) -> Canvas {
    let mut canvas = Canvas::clear();
    for number in 0..46 {
        let angle = 2.4 * number as f32;
        let tip = 0.5 + pointing(angle) * 0.4 * (1.0 - number as f32 / 46.0).sqrt() * random.random_range(0.8..1.0);
        let color = varied(PlantForm::Pine, random);
        canvas.line([tip.lerp(Vec2::splat(0.5), 0.5), tip], [0.004, 0.003], TWIG);
        for _ in 0..34 {
            let needle = pointing(angle + random.random_range(-1.9..1.9)) * random.random_range(0.04..0.075);
            canvas.line([tip, tip + needle], [0.003, 0.0016], color * random.random_range(0.75..1.3));
        }
    }
    canvas
}

/// Twigs that spread from the middle, with leaves of some length on both sides.
fn leaves(form: PlantForm, length: f32, twigs: usize, random: &mut Pcg64) -> Canvas {
    let mut canvas = Canvas::clear();
    for twig in 0..twigs {
        let mut angle = TAU * twig as f32 / twigs as f32 + random.random_range(-0.2..0.2);
        let mut place = 0.5 + pointing(angle) * 0.04;
        let reach = (0.45 - length) * random.random_range(0.6..1.0);
        for number in 0..(reach / (0.42 * length)) as usize {
            angle += random.random_range(-0.2..0.2);
            let next = place + pointing(angle) * 0.42 * length;
            canvas.line([place, next], [0.002; 2], TWIG);
            let side = if number % 2 == 0 { 1.0 } else { -1.0 };
            let blade =
                pointing(angle + side * random.random_range(0.3..1.2)) * length * random.random_range(0.8..1.15);
            canvas.leaf([next, next + blade], 0.33 * length, varied(form, random));
            place = next;
        }
    }
    canvas
}

/// Draws a blade or stalk that bends ever more, and returns its tip.
fn blade(canvas: &mut Canvas, height: f32, half_width: f32, color: Vec3, random: &mut Pcg64) -> Vec2 {
    const STEPS: usize = 6;
    let mut place = Vec2::new(random.random_range(0.14..0.86), 0.0);
    let lean: f32 = random.random_range(-0.16..0.16);
    for step in 0..STEPS {
        let along = step as f32 / STEPS as f32;
        let rise = height / STEPS as f32;
        let next = place + Vec2::new(lean * (0.3 + 2.0 * along * along), 1.0) * rise;
        let half_widths = [along, along + 1.0 / STEPS as f32].map(|along| half_width * (1.0 - 0.75 * along * along));
        canvas.line([place, next], half_widths, color * (0.58 + 0.62 * along));
        place = next;
    }
    place
}

fn grass(random: &mut Pcg64) -> Canvas {
    let mut canvas = Canvas::clear();
    for number in 0..120 {
        let is_dead = number % 11 == 0;
        let color = varied(PlantForm::Grass, random) * if is_dead { Vec3::new(1.9, 1.25, 1.5) } else { Vec3::ONE };
        let rank: f32 = random.random();
        blade(&mut canvas, 0.3 + 0.67 * rank * rank, 0.0055, color, random);
    }
    canvas
}

fn flowers(random: &mut Pcg64) -> Canvas {
    const PETALS: [Vec3; 4] =
        [Vec3::new(0.8, 0.8, 0.74), Vec3::new(0.8, 0.6, 0.03), Vec3::new(0.8, 0.8, 0.74), Vec3::new(0.3, 0.16, 0.55)];
    let mut canvas = Canvas::clear();
    for number in 0..11 {
        let head = blade(&mut canvas, random.random_range(0.5..0.93), 0.005, STALK, random);
        for petal in 0..8 {
            let tip = head + pointing(TAU * petal as f32 / 8.0) * Vec2::new(0.032, 0.022);
            canvas.line([head, tip], [0.005, 0.008], PETALS[number % PETALS.len()]);
        }
        canvas.line([head; 2], [0.009; 2], Vec3::new(0.7, 0.45, 0.02));
    }
    canvas
}

fn frond() -> Canvas {
    const PAIRS: usize = 21;
    let mut canvas = Canvas::clear();
    let green = PlantForm::Fern.color().linear();
    for pair in 0..PAIRS {
        let along = pair as f32 / PAIRS as f32;
        let root = Vec2::new(0.5, 0.16 + 0.8 * along);
        let length = 0.47 * (0.6 + 2.0 * along).min(1.3 * (1.02 - along)).min(1.0);
        for angle in [-1.42, 1.42] {
            canvas.leaf([root, root + pointing(angle) * length], 0.017 - 0.005 * along, green * (0.85 + 0.4 * along));
        }
    }
    canvas.line([Vec2::new(0.5, 0.0), Vec2::new(0.5, 0.97)], [0.012, 0.005], 0.7 * green);
    canvas
}
