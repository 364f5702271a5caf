//! The materials, beside whatever a game's camera asks of them.

use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::asset::RenderAssetUsages;
use bevy::core_pipeline::oit::OrderIndependentTransparencySettings;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass};
use bevy::pbr::{DefaultOpaqueRendererMethod, ScreenSpaceAmbientOcclusion};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_landform::prelude::*;

use crate::game::{Game, is_green, meadow};

/// Four bytes a texel, and known only to the GPU once it is there.
pub fn picture(side: u32, format: TextureFormat, texel: impl Fn(u32, u32) -> [u8; 4]) -> Image {
    let bytes = (0..side * side).flat_map(|index| texel(index % side, index / side)).collect();
    let size = Extent3d { width: side, height: side, depth_or_array_layers: 1 };
    Image::new(size, TextureDimension::D2, bytes, format, RenderAssetUsages::RENDER_WORLD)
}

/// Grass in the west, then a road, and a shallow pond in the east, all seen from above.
fn pond(game: &mut Game) -> Entity {
    let terrain = Terrain::from_fn(|at| {
        if at.x > 150.0 {
            -20.0
        } else if at.x > 20.0 {
            -0.1
        } else {
            1.0
        }
    });
    let road = Road::through([[0.0, -100.0], [0.0, 100.0]]).width(12.0).markings(Markings::Bare);
    let look = Look::default().sand(Rgb(255, 0, 0));
    game.spawn((terrain.size(400.0).resolution(129).water(0.0).look(look), children![road]));
    let camera = game.camera(Vec3::new(0.0, 130.0, 1.0), Vec3::ZERO);
    game.world().entity_mut(camera).insert(Sky::default());
    camera
}

#[test]
#[ignore = "needs a graphics adapter"]
fn every_way_of_rendering_draws_the_same_pond() {
    let shot_with = |name: &str, change: fn(&mut EntityWorldMut)| {
        let mut game = Game::new();
        if name == "deferred" {
            game.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
        }
        let camera = pond(&mut game);
        change(&mut game.world().entity_mut(camera));
        let shot = game.picture(name);
        [0.2, 0.5, 0.8].map(|x| shot.around(x, 0.5))
    };
    let plain @ [grass, asphalt, shallows] = shot_with("plain", |_| {});
    assert!(is_green(grass) && asphalt.max_element() - asphalt.min_element() < 15.0, "{grass} {asphalt}");
    assert!(shallows.x > shallows.z + 30.0, "the red bed does not show through {shallows}");

    type SetUp = fn(&mut EntityWorldMut);
    let ways: [(&str, SetUp); 4] = [
        ("multisampled", |camera| _ = camera.insert(Msaa::Sample4)),
        ("occluded", |camera| {
            _ = camera.insert((TemporalAntiAliasing::default(), ScreenSpaceAmbientOcclusion::default()))
        }),
        ("order_independent", |camera| _ = camera.insert(OrderIndependentTransparencySettings::default())),
        ("deferred", |camera| _ = camera.insert((DepthPrepass, DeferredPrepass))),
    ];
    for (name, change) in ways {
        for (found, expected) in shot_with(name, change).into_iter().zip(plain) {
            assert!(found.distance(expected) < 25.0, "{name}: {found} where {expected} was drawn");
        }
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_games_pictures_cover_the_ground_whatever_their_size_and_format() {
    let mut game = Game::new();
    let mut images = game.world().resource_mut::<Assets<Image>>();
    // From afar these stripes are purple only if there are mipmaps. Otherwise each pixel is red or blue.
    let stripes =
        picture(100, TextureFormat::Rgba8UnormSrgb, |x, _| if x < 50 { [255, 0, 0, 255] } else { [0, 0, 255, 255] });
    let late = images.reserve_handle();
    let textures = TerrainTextures::default().grass(images.add(stripes)).snow(late.clone()).tile_size(0.37);
    let steps =
        meadow().function(|at| if at.x > 0.0 { 10.0 } else { 0.0 }).look(Look::default().snow_line(SnowLine::At(5.0)));
    let land = game.spawn((steps, textures));
    game.camera(Vec3::new(0.0, 200.0, 1.0), Vec3::ZERO);

    let shot = game.picture("textures");
    let purple = &shot.0.pixels()[90 * 320 + 20..][..100];
    assert!(purple.iter().all(|&Rgb(red, green, blue)| red.abs_diff(blue) < 40 && green < red.min(blue)), "{purple:?}");
    assert!(shot.around(0.8, 0.5).min_element() > 150.0, "snow is white until its picture has loaded");

    for (blue_green_red, is_right) in
        [([0, 255, 0, 255], is_green as fn(Vec3) -> bool), ([255, 0, 0, 255], crate::game::is_blue)]
    {
        let snow = picture(4, TextureFormat::Bgra8Unorm, |_, _| blue_green_red);
        game.world().resource_mut::<Assets<Image>>().insert(&late, snow).unwrap();
        assert!(is_right(game.picture("late_texture").around(0.8, 0.5)));
    }
    game.world().entity_mut(land).remove::<TerrainTextures>();
    assert!(is_green(game.picture("no_textures").around(0.2, 0.5)));
}
