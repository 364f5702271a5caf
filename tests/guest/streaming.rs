//! Streamed worlds and changes of level, as they are drawn.

use std::time::Duration;

use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy_landform::plugin::LandformSettings;
use bevy_landform::prelude::*;

use crate::game::{Game, Shot};

/// Whatever shows through the ground has this colour.
const MAGENTA: Color = Color::srgb(1.0, 0.0, 1.0);

fn range() -> Terrain {
    let heights = [[2600, 3400, 2200, 3900], [1500, 900, 2400, 3600], [3100, 700, 500, 2800], [2400, 3300, 300, 1500]];
    Terrain::fractal(heights).size(65_536.0).streamed(1.0).water(380.0)
}

fn ground_at(game: &mut Game, xz: Vec2) -> Vec3 {
    let find = |In(xz): In<Vec2>, ground: Ground| ground.at(xz).unwrap().position;
    game.world().run_system_cached_with(find, xz).unwrap()
}

fn holes(shot: &Shot) -> usize {
    shot.0.pixels().iter().filter(|Rgb(red, green, blue)| *red.min(blue) > green.saturating_add(80)).count()
}

/// The mean difference of two pictures, in levels of 255.
fn difference(one: &Shot, other: &Shot) -> f32 {
    let pairs = one.0.pixels().iter().zip(other.0.pixels());
    pairs.map(|(one, other)| f32::from(one.1.abs_diff(other.1))).sum::<f32>() / one.0.pixels().len() as f32
}

fn is_blending(game: &mut Game) -> bool {
    game.world().query::<&MeshTag>().iter(game.world()).any(|tag| tag.0 > 0)
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_change_of_level_has_no_jump_and_no_hole_in_any_pass() {
    let mut game = Game::with(UVec2::new(400, 225), default(), ());
    let road = Road::through([[-1500.0, -900.0], [-200.0, 100.0], [1500.0, 300.0]]).width(12.0).grounded();
    let land = game.spawn((Terrain::preset(TerrainPreset::Alpine, 1).resolution(513), children![road]));
    let camera = game.camera(Vec3::new(0.0, 1900.0, 1100.0), Vec3::new(0.0, 200.0, 100.0));
    game.world().entity_mut(camera).insert(DepthPrepass);
    game.world().insert_resource(ClearColor(MAGENTA));
    let set_error = |game: &mut Game, pixels: f64| {
        let mut settings = game.world().resource_mut::<LandformSettings>();
        settings.detail.pixel_error = pixels;
        settings.blend_time = Duration::from_secs(1);
    };
    set_error(&mut game, 25.0);
    let mut before = game.picture_of_slow_scene("blend_before");

    for (name, pixels) in [("finer", 2.0), ("coarser", 25.0)] {
        set_error(&mut game, pixels);
        game.run_unseen(is_blending);
        let start = game.next_frame(&format!("blend_{name}_start"));
        game.run(6);
        let middle = game.next_frame(&format!("blend_{name}_middle"));
        let after = game.picture_of_slow_scene(&format!("blend_{name}_after"));
        let whole = difference(&before, &after);
        assert!(whole > 3.0 && difference(&before, &start) < 0.1 * whole, "{} of {whole}", difference(&before, &start));
        for end in [&before, &after] {
            assert!((0.25..0.9).contains(&(difference(end, &middle) / whole)));
        }
        assert_eq!([&start, &middle, &after].map(holes), [0; 3]);
        before = after;
    }

    let plain = game.world().resource_mut::<Assets<StandardMaterial>>().add(Color::srgb(0.3, 0.5, 0.2));
    game.world().entity_mut(land).insert(CustomMaterial::new(plain));
    game.run_unseen(Game::is_idle);
    set_error(&mut game, 2.0);
    game.run_unseen(is_blending);
    assert_eq!(holes(&game.next_frame("blend_custom")), 0);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn thirty_kilometres_out_the_ground_is_closed_and_steady() {
    let mut game = Game::with(UVec2::new(800, 450), default(), ());
    let spot = Vec2::new(24_000.0, 18_000.0);
    let road = Road::through([[23_300.0, -17_700.0], [24_000.0, -18_000.0], [24_500.0, -18_700.0]]).max_grade(0.3);
    let land = game.spawn((range(), children![road]));
    game.spawn(Sky::sun(6000.0));
    let camera = game.camera(Vec3::new(0.0, 9000.0, 30_000.0), Vec3::ZERO);
    game.world().entity_mut(camera).insert(Sky::default().visibility(120_000.0));
    game.world().resource_mut::<LandformSettings>().blend_time = Duration::ZERO;
    game.picture_of_slow_scene("streamed_from_afar");

    let foot = ground_at(&mut game, spot);
    let mut look = |name: &str, shift: Vec3, eye: Vec3, focus: Vec3| {
        game.world().entity_mut(land).insert(Transform::from_translation(shift));
        game.world()
            .entity_mut(camera)
            .insert(Transform::from_translation(foot + shift + eye).looking_to(focus - eye, Dir3::Y));
        game.picture_of_slow_scene(name)
    };
    let centred = -foot.with_y(0.0);
    look("streamed_from_the_air", centred, Vec3::new(300.0, 500.0, 500.0), Vec3::new(-900.0, 0.0, -1200.0));
    let [eye, focus] = [Vec3::Y * 3.0, Vec3::new(-70.0, 0.0, -30.0)];
    let first = look("streamed_from_the_ground", centred, eye, focus);
    let second = look("streamed_after_a_shift", centred + Vec3::new(3.125, 0.0, -7.5), eye, focus);
    assert!(difference(&first, &second) < 1.0, "{}", difference(&first, &second));

    game.world().entity_mut(camera).remove::<Sky>();
    game.world().insert_resource(ClearColor(MAGENTA));
    game.world().entity_mut(land).insert(Transform::from_rotation(Quat::from_rotation_y(0.4)));
    let turned = Quat::from_rotation_y(0.4) * foot;
    let from_above =
        Transform::from_translation(turned + Vec3::Y * 300.0).looking_to(Vec3::new(-0.6, -1.0, -0.3), Dir3::Y);
    game.world().entity_mut(camera).insert(from_above);
    assert_eq!(holes(&game.picture_of_slow_scene("streamed_with_no_shift")), 0);
}
