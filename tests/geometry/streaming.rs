//! Terrains whose finest heights are made where they are asked for.

use bevy_landform::fractal::{FractalCoons, FractalSurface, Net};
use bevy_landform::io::Input;
use bevy_landform::level::Export;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{
    ChunkTree, Detail, Erosion, Heightfield, Lens, Noise, Source, Streaming, Terraces, Viewer,
};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor};

use crate::support::{assert_near, assert_refused, field, map_vertex, scattered};

const RANGE: [[f64; 4]; 3] =
    [[400.0, 2900.0, 900.0, 1200.0], [200.0, 1500.0, 3300.0, 600.0], [0.0, 700.0, 300.0, 90.0]];

fn world() -> Terrain {
    Terrain::fractal(RANGE).size([65_536.0, 8192.0]).streamed(1.0)
}

fn square(center: impl Into<DVec2>, side: f64) -> Bounds {
    Bounds::centered(center.into(), DVec2::splat(side))
}

fn every_source() -> [Terrain; 5] {
    let samples = scattered(square([0.0, 0.0], 9000.0), 40).map(|at| at.extend(300.0 + 200.0 * (at.x / 900.0).sin()));
    [
        world().layer(Noise::default().width(300.0).height(8.0)).layer(Terraces::default().step(30.0)),
        world().style(Style::Pure),
        Terrain::samples(samples).size([20_000.0, 2500.0]).layer(Erosion::default()).streamed(1.3),
        Terrain::raster(field(9000.0, 91, |at| 200.0 * (at.x / 700.0).sin() + 0.2 * at.y)).streamed(0.7),
        Terrain::from_fn(|at| 30.0 * (at.x / 90.0).sin() * (at.y / 70.0).cos()).streamed(2.0).endless(),
    ]
}

#[track_caller]
fn assert_part_of(part: &Heightfield, whole: &Heightfield) {
    let offset = (part.grid().position(0, 0) - whole.grid().position(0, 0)) / whole.grid().spacing();
    let [west, north] = [offset.x, -offset.y].map(|offset| offset.round() as usize);
    for row in 0..part.grid().rows() {
        for column in 0..part.grid().columns() {
            assert_eq!(part.height(column, row), whole.height(west + column, north + row), "at {column}, {row}");
        }
    }
}

fn sculpted(terrain: Terrain) -> Level {
    let terrain = terrain
        .layer(Stroke::raise([[-40.0, 0.0], [50.0, 30.0]], 25.0, 8.0))
        .layer(Stroke::smooth([[0.0, 10.0]], 40.0));
    Level::new(terrain).road(Road::through([[-300.0, -50.0], [0.0, 20.0], [300.0, -10.0]]).grounded())
}

#[test]
fn windows_agree_whatever_their_order_and_the_threads() {
    let [small, large] = [square([13.0, 7.0], 101.0), square([-20.0, 30.0], 333.0)];
    for level in every_source().map(sculpted) {
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let part = alone.install(|| level.build().unwrap().window(small).unwrap());
        let built = level.build().unwrap();
        assert_part_of(&part, &built.window(large).unwrap());
        assert!(part == built.window(small).unwrap());
    }
}

#[test]
fn a_window_of_a_terrain_that_is_not_streamed_is_that_part_of_the_whole() {
    let built = sculpted(Terrain::preset(TerrainPreset::Hills, 2).size(1024.0)).build().unwrap();
    let part = built.window(Bounds { min: DVec2::new(-100.0, -51.0), max: DVec2::new(60.0, 512.0) }).unwrap();
    assert_eq!(part.grid().bounds(), Bounds { min: DVec2::new(-100.0, -50.0), max: DVec2::new(60.0, 512.0) });
    assert_part_of(&part, built.heights().unwrap());
}

#[test]
fn queries_rays_and_meshes_of_every_level_lie_on_the_finest_heights() {
    for level in every_source().map(sculpted) {
        let built = level.build().unwrap();
        let tree = built.chunk_tree().unwrap();
        let window = built.window(square([0.0, 0.0], 300.0)).unwrap();
        for position in scattered(square([0.0, 0.0], 280.0), 30) {
            let height = window.height_near(position);
            assert_near(tree.height_at(position).unwrap(), height, 1e-4);
            let direction = DVec3::new(0.02, 0.01, -1.0);
            let hit = tree.raycast(position.extend(height) - 900.0 * direction, direction).unwrap();
            assert_near(hit.distance, 900.0, 1e-3);
        }
        // Away from the road, nothing is sunk.
        for id in (0..4).flat_map(|lod| tree.over(square([700.0, 900.0], 1.0), lod)) {
            let mesh = tree.mesh(id.into());
            for vertex in (0..mesh.positions.len()).step_by(211).map(|index| map_vertex(&mesh, index)) {
                assert_near(vertex.z, built.height_at(vertex.truncate()).unwrap(), 2e-3);
            }
        }
    }
}

#[test]
fn the_finest_ground_passes_through_the_given_heights() {
    for terrain in every_source() {
        let built = terrain.build().unwrap();
        assert_eq!(built.missed().count, 0);
        for pin in built.pins() {
            assert_near(built.height_at(pin.truncate()).unwrap(), pin.z, 5e-4);
            // It must not get there by a spike. The published surface has a cusp of its own at each knot.
            if matches!(terrain.source, Source::Fractal { style: Style::Pure, .. }) {
                continue;
            }
            let round_it =
                [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| built.height_at(pin.truncate() + 3.0 * way));
            if let Some(sum) = round_it.into_iter().sum::<Option<f64>>() {
                assert_near(sum / 4.0, pin.z, 3.0);
            }
        }
    }
}

#[test]
fn a_streamed_pure_fractal_is_the_published_surface_at_every_scale() {
    let control = FractalCoons::new(RANGE).net(Net::Two);
    let surface = FractalSurface::new(&control).unwrap();
    let built =
        Terrain::fractal(control).style(Style::Pure).exact(false).size([65_536.0; 2]).streamed(1.0).build().unwrap();
    for position in scattered(built.bounds(), 60).map(DVec2::round) {
        let place = DVec2::new(position.x, -position.y) / 65_536.0 + 0.5;
        assert_eq!(built.height_at(position).unwrap() as f32, surface.height(place) as f32);
    }
}

#[test]
fn detail_is_added_to_slopes_alone_and_can_be_switched_off() {
    let departure = |slope: f64, detail: f64| {
        let plane = Terrain::raster(field(6400.0, 101, |at| 100.0 + slope * at.x));
        let built = Level::new(plane.streamed(Streaming::from(1.0).detail(detail))).build().unwrap();
        let window = built.window(square([0.0, 0.0], 600.0)).unwrap();
        window.points().map(|point| (point.z - 100.0 - slope * point.x).abs()).fold(0.0, f64::max)
    };
    assert!(departure(0.0, 1.0) < 1e-4 && departure(0.5, 0.0) < 1e-3);
    // It is of the order of the rise across a cell of the raster, which is 32.
    assert!((3.0..32.0).contains(&departure(0.5, 1.0)), "{}", departure(0.5, 1.0));
}

#[test]
fn mixed_levels_of_a_streamed_terrain_leave_no_gap_and_pierce_no_road() {
    let terrain =
        Terrain::fractal(RANGE.map(|row| row.map(|height| height / 9.0))).size([4100.0, 1500.0]).streamed(1.0);
    let level = sculpted(terrain).build().unwrap();
    let tree = level.chunk_tree().unwrap();
    let eye = DVec2::new(-200.0, 0.0);
    let viewer = Viewer::new(eye.extend(tree.height_at(eye).unwrap() + 2.0), Lens::perspective(200.0, 1.0));
    let chunks = tree.select(&[viewer], Detail::default());
    assert!((0..4).all(|lod| chunks.iter().any(|chunk| chunk.id.lod == lod)));
    crate::chunks::assert_watertight(&tree, &chunks);
    let road = crate::support::map_triangles(&crate::road::surface(&level.roads()[0]));
    for chunk in chunks {
        crate::earthworks::assert_under(&crate::support::map_triangles(&tree.mesh(chunk)), &road);
    }
}

#[test]
fn an_endless_terrain_is_shown_round_its_viewer_and_is_precise_far_out() {
    let ripples = |at: DVec2| (at.x / 7.0).sin() + (at.y / 9.0).cos();
    let tree = ChunkTree::new(&Terrain::from_fn(ripples).streamed(0.3).endless().build().unwrap());
    let eye = DVec3::new(3.0e6, -1.0e6, 3.0);
    let chunks = tree.select(&[Viewer::new(eye, Lens::perspective(1080.0, 0.8))], Detail::default());
    let covering = |at: DVec2| chunks.iter().filter(|chunk| tree.bounds(chunk.id).contains(at)).collect::<Vec<_>>();
    assert!(scattered(square(eye.truncate(), 19_000.0), 100).all(|at| covering(at).len() == 1));
    assert!(covering(DVec2::ZERO).is_empty());

    let under = covering(eye.truncate() + 0.01)[0];
    let made = tree.blend_mesh((*under).into());
    for index in 0..made.mesh.positions.len() {
        let vertex = map_vertex(&made.mesh, index) + tree.frame().to_map(made.origin.as_dvec3());
        assert_near(vertex.z, ripples(vertex.truncate()), 1e-5);
    }
    assert_eq!(under.id.lod, 0);
}

#[test]
fn a_crater_in_a_streamed_terrain_touches_only_the_chunks_over_it() {
    let before = world().build().unwrap();
    let blasted = world().layer(Layer::from(Stroke::lower([[30_016.0 + 32.0, 32.0]], 3.0, 2.0)).unpinned());
    let tree = ChunkTree::new(&blasted.rebuild(Some(&before), &Monitor::default()).unwrap());
    let changes = tree.changes_since(Some(&ChunkTree::new(&before)));
    assert_eq!(tree.over(square([30_000.0, 0.0], 2000.0), 0).filter(|id| changes.touch(*id)).count(), 1);
}

#[test]
fn asking_for_too_much_is_answered_with_what_to_do_instead() {
    let built = Level::new(world()).build().unwrap();
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.tif", "a.glb"] {
        assert_refused(built.export(folder.path().join(name), &Export::default()), "--window");
    }
    assert_refused(built.window(built.bounds()), "limit of 16385");
    assert_refused(built.window(square([1e6, 0.0], 10.0)), "lies from (-32768, -4096)");
    assert_refused(built.window(square([f64::NAN, 0.0], 10.0)), "NaN");

    let dab = Stroke::raise([[0.0, 0.0]], 5.0, 1.0);
    assert_refused(world().layer(dab).layer(Erosion::default()).build(), "before the first stroke");
    assert_refused(world().endless().build(), "Terrain::from_fn");
    assert_refused(Terrain::from_fn(|_| 0.0).endless().layer(Erosion::default()).build(), "give it a size");
    assert_refused(Terrain::fractal(RANGE).resolution(65_537).build(), "a streamed terrain can have more");
    assert_refused(world().streamed(0.01).build(), "limit of 1048577");
    assert_refused(world().streamed(f64::NAN).build(), "cell size is NaN");
}

#[test]
fn a_function_that_fails_far_out_is_reported_and_gives_no_nan() {
    let terrain = Terrain::from_fn(|at| if at.x > 1e5 { f64::NAN } else { 1.0 }).endless();
    let built = Level::new(terrain).build().unwrap();
    assert_eq!(built.height_at(DVec2::new(2e5, 0.0)), Some(0.0));
    assert_refused(built.window(square([2e5, 0.0], 4.0)), "the function's height at (199998, 2)");
    assert!(built.window(square([0.0, 0.0], 4.0)).is_ok());
}

#[test]
fn a_streamed_level_is_saved_as_version_2() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("world.landform.ron");
    let level = sculpted(world().streamed(Streaming::from(0.5).detail(2.0)));
    level.save(&path).unwrap();
    assert!(std::fs::read_to_string(&path).unwrap().contains("version: 2"));
    assert_eq!(Level::load(&path).unwrap().value, level);

    // No file holds a function, but all else is kept.
    sculpted(Terrain::from_fn(|_| 5.0).endless()).save(&path).unwrap();
    let terrain = Level::load(&path).unwrap().value.terrain.unwrap();
    assert_refused(terrain.build(), "Terrain::function");
    assert_eq!(terrain.function(|_| 5.0).build().unwrap().height_at(DVec2::new(-60.0, 1e6)), Some(5.0));
    let text = "Level(version: 2, terrain: (source: Fractal(), streaming: (cel: 1)))";
    assert_refused(Input::new("a.landform.ron", text).level(), "`cel`");
}

/// Games place things on streamed ground too, so its bits must not drift.
#[test]
fn streamed_ground_keeps_its_bits() {
    let mix = |hash: u64, height: &f32| (hash ^ u64::from(height.to_bits())).wrapping_mul(0x100_0000_01B3);
    let mut hash = 0xCBF2_9CE4_8422_2325;
    for terrain in [world(), world().layer(Noise::default()).layer(Terraces::default()), world().style(Style::Pure)] {
        let uncut = Level::new(sculpted(terrain).terrain.unwrap()).build().unwrap();
        for center in [[0.0, 0.0], [10_923.0, 0.0]] {
            hash = uncut.window(square(center, 150.0)).unwrap().heights().iter().fold(hash, mix);
        }
    }
    assert_eq!(hash, 0x6064_DB69_FA81_6CCA, "{hash:#X}");
}

#[test]
fn smoothing_keeps_a_plane_and_evens_out_ripples_however_long_the_stroke() {
    let ground = |at: DVec2| 0.1 * at.x + 40.0 * (at.y / 300.0).sin() + 0.5 * (1.3 * at.x).sin();
    let terrain = Terrain::from_fn(ground).endless();
    let long = Stroke::smooth([[5000.0, 5000.0], [45_000.0, 45_000.0]], 5.0).hardness(1.0);
    let built = terrain.clone().layer(long).build().unwrap();
    for along in (0..200).map(|step| DVec2::splat(20_000.0 + f64::from(step))) {
        assert_near(built.height_at(along).unwrap(), ground(along) - 0.5 * (1.3 * along.x).sin(), 0.02);
    }
    assert_refused(terrain.layer(Stroke::smooth([[-3e7, 0.0], [3e7, 0.0]], 1.0)).build(), "a wider brush");
}

#[test]
fn a_stroke_of_many_points_is_the_same_as_one_of_two_along_the_same_line() {
    let dense = (0..=1000).map(|step| DVec2::new(f64::from(step) - 500.0, 0.0));
    let [many, two] = [Stroke::raise(dense, 7.0, 3.0), Stroke::raise([[-500.0, 0.0], [500.0, 0.0]], 7.0, 3.0)]
        .map(|stroke| Terrain::from_fn(|_| 0.0).endless().layer(stroke).build().unwrap());
    for position in scattered(Bounds::centered(DVec2::ZERO, DVec2::new(1020.0, 16.0)), 500) {
        assert_near(many.height_at(position).unwrap(), two.height_at(position).unwrap(), 1e-5);
    }
}
