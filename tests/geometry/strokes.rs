//! Paint, holes, ramps, pads and stamps.

use bevy_landform::prelude::*;
use bevy_landform::terrain::Brush;
use bevy_landform::{Bounds, DVec2, DVec3};

use crate::support::{assert_near, assert_refused, field, heights_over, map_triangles, plan_area, scattered};

fn slope() -> Terrain {
    Terrain::from_fn(|at| 0.1 * at.x).size(256.0).resolution(257)
}

#[test]
fn the_last_surface_painted_is_the_one_found() {
    let mut terrain = slope();
    let all: Vec<Surface> = Surface::BUILT_IN.iter().copied().chain((0..16).map(Surface::Custom)).collect();
    for (number, surface) in all.iter().enumerate() {
        terrain.layers.push(Stroke::paint([[0.0, 0.0]], 100.0 - 3.0 * number as f64, *surface).hardness(1.0).into());
    }
    let road = Road::through([[-120.0, 110.0], [120.0, 110.0]]).width(8.0);
    let level = Level::new(terrain.layer(Stroke::new(Brush::Unpaint, [[0.0, 0.0]], 3.0))).road(road).build().unwrap();
    for (number, surface) in all.iter().enumerate() {
        assert_eq!(level.surface_at([98.5 - 3.0 * number as f64, 0.0].into()), Some(*surface));
    }
    let found = [0.0, -110.0, 113.9, 114.1, 200.0].map(|y| level.surface_at([0.0, y].into()));
    assert_eq!(
        found,
        [Some(Surface::Grass), Some(Surface::Grass), Some(Surface::Pavement), Some(Surface::Gravel), None]
    );
}

#[test]
fn the_grounds_shape_gives_sand_grass_rock_and_snow() {
    let profile = |at: DVec2| 0.002 * (at.x + 200.0) + 3.0 * at.x.clamp(0.0, 40.0);
    let terrain =
        Terrain::from_fn(move |at| profile(at) + 0.2 * (at.x + 150.0).clamp(0.0, 100.0)).size(500.0).water(0.0);
    let level = Level::new(terrain.look(Look::default().snow_line(SnowLine::At(115.0)))).build().unwrap();
    let found = [-220.0, -100.0, 15.0, 200.0].map(|x| level.surface_at([x, 7.0].into()).unwrap());
    assert_eq!(found, [Surface::Sand, Surface::Grass, Surface::Rock, Surface::Snow]);
}

#[test]
fn a_rules_patches_cover_their_fraction() {
    let rule = PaintRule::new(Surface::Moss, Habitat::default().patches(0.3, 20.0));
    let level = Level::new(Terrain::from_fn(|_| 0.0).size(3000.0).paint(rule)).build().unwrap();
    let mossy = scattered(level.bounds(), 4000).filter(|place| level.surface_at(*place) == Some(Surface::Moss));
    assert_near(mossy.count() as f64 / 4000.0, 0.3, 0.04);
}

#[test]
fn a_hole_is_gone_from_every_mesh_and_ray_and_no_more_is() {
    // An L of 500 m², whose edges follow no line of the grid.
    let outline = [[0.3, 0.3], [30.3, 0.3], [30.3, 10.3], [10.3, 10.3], [10.3, 30.3], [0.3, 30.3]];
    for terrain in [slope(), slope().streamed(1.0)] {
        let level = Level::new(terrain.layer(Stroke::hole(outline, 1.0).filled())).build().unwrap();
        let tree = level.chunk_tree().unwrap();
        for lod in 0..3 {
            let triangles: Vec<_> = tree.at_lod(lod).flat_map(|id| map_triangles(&tree.mesh(id.into()))).collect();
            assert_near(triangles.iter().copied().map(plan_area).sum(), 256.0 * 256.0 - 500.0, 0.05);
            assert!(heights_over(&triangles, [5.0, 25.0].into()).is_empty());
        }
        let is_hit = |x: f64, y: f64| tree.raycast(DVec3::new(x, y, 50.0), DVec3::NEG_Z).is_some();
        assert_eq!(
            [is_hit(5.0, 25.0), is_hit(30.2, 5.0), is_hit(30.4, 5.0), is_hit(20.0, 20.0)],
            [false, false, true, true]
        );
        assert_eq!(level.surface_at([5.0, 5.0].into()), None);
    }
}

#[test]
fn a_ramp_is_even_and_a_pad_is_level_to_its_corners() {
    let ramp = slope().layer(Stroke::ramp([-40.0, -30.0, 20.0], [40.0, 30.0, 0.0], 10.0)).build().unwrap();
    for along in [0.1, 0.5, 0.9] {
        let place = DVec2::new(-40.0, -30.0) + along * DVec2::new(80.0, 60.0) + DVec2::new(-1.8, 2.4);
        assert_near(ramp.height_at(place).unwrap(), 20.0 * (1.0 - along), 1e-5);
    }
    let pad = slope().layer(Stroke::pad([10.0, 5.0], [21.0, 9.0], 0.5, 7.0)).build().unwrap();
    for corner in [[10.5, 4.5], [-10.5, 4.5], [10.5, -4.5], [-10.5, -4.5]] {
        let place = DVec2::new(10.0, 5.0) + DVec2::from_angle(0.5).rotate(corner.into());
        assert_near(pad.height_at(place).unwrap(), 7.0, 1e-6);
    }
    assert_near(pad.height_at([80.0, 5.0].into()).unwrap(), 8.0, 1e-6);
}

#[test]
fn a_stamp_adds_its_heightmap_scaled_and_turned() {
    let wedge = field(2.0, 3, |at| 100.0 + 5.0 * at.x);
    let mut stroke = Stroke::stamp(wedge, [0.0, 0.0], 40.0, 8.0);
    stroke.brush = Brush::Stamp { height: 8.0, angle: std::f64::consts::FRAC_PI_2 };
    let stamped = slope().layer(stroke).build().unwrap();
    for place in scattered(Bounds::centered(DVec2::ZERO, DVec2::splat(36.0)), 20) {
        assert_near(stamped.height_at(place).unwrap(), 0.1 * place.x + 4.0 + 0.1 * place.y, 1e-5);
    }
}

#[test]
fn all_of_it_is_saved_and_opens_the_same() {
    let square = [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]];
    let palm = PlantKind::new("palm", PlantForm::Pine)
        .color(Rgb(1, 2, 3))
        .solid(false)
        .habitat(Habitat::default().sun(0.2..0.9));
    let terrain = Terrain::fractal([[0, 9], [3, 0]])
        .vegetation(Vegetation::arid().kind(palm).tree_line(7.0).abundance(0.5).seed(3))
        .paint(PaintRule::new(Surface::Custom(3), Habitat::default().heights(..2.0)).everywhere())
        .layer(Stroke::paint(square, 1.0, Surface::Crop).filled())
        .layer(Stroke::hole(square, 1.0))
        .layer(Stroke::place("palm", [1.0, 1.0]))
        .layer(Stroke::ramp([0.0; 3], [1.0; 3], 1.0))
        .layer(Stroke::stamp(field(2.0, 3, |at| at.x), [0.0, 0.0], 4.0, 8.0));
    let wall = OffsetPath::new(0.0).along(PathCurve::closed(square).straight()).style(PathStyle::StoneWall);
    let road = Road::through([[0.0, 0.0], [9.0, 0.0]]).guard_rails(true);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.landform.ron");
    for level in [Level::new(terrain), Level::default().path(wall), Level::default().road(road)] {
        level.save(&path).unwrap();
        assert_eq!(Level::load(&path).unwrap().value, level);
        assert!(std::fs::read_to_string(&path).unwrap().contains("version: 2"));
    }
}

#[test]
fn bad_strokes_and_rules_are_refused() {
    assert_refused(slope().layer(Stroke::paint([[0.0, 0.0]], 1.0, Surface::Custom(16))).build(), "custom surface");
    assert_refused(slope().layer(Stroke::hole([[0.0, 0.0]], 1.0).filled()).build(), "corners");
    assert_refused(
        slope().layer(Stroke::new(Brush::Stamp { height: 1.0, angle: 0.0 }, [[0.0, 0.0]], 1.0)).build(),
        "stamp",
    );
    let backwards = Habitat::default().slopes(std::ops::Range { start: 0.5, end: 0.1 });
    assert_refused(slope().paint(PaintRule::new(Surface::Mud, backwards)).build(), "paint rule 0");
    // An outline that crosses itself, or has no area, is no fault.
    for outline in [[[0.0, 0.0], [9.0, 9.0], [9.0, 0.0], [0.0, 9.0]], [[1.0, 1.0]; 4]] {
        let level = Level::new(slope().layer(Stroke::hole(outline, 1.0).filled())).build().unwrap();
        assert!(level.meshes(0).unwrap()[0].mesh.positions.as_flattened().iter().all(|number| number.is_finite()));
    }
}

#[test]
fn reordering_strokes_past_a_layer_that_is_off_changes_all_their_ground() {
    let mud = Stroke::paint([[-100.0, 100.0], [100.0, 100.0]], 5.0, Surface::Mud);
    let mut off = Layer::from(Stroke::hole([[0.0, 0.0]], 1.0));
    off.enabled = false;
    let mut terrain = slope().layer(mud).layer(Stroke::paint([[-100.0, 100.0]], 5.0, Surface::Sand)).layer(off);
    let before = Level::new(terrain.clone()).build().unwrap();
    terrain.layers.swap(0, 2);
    let after = Level::new(terrain).rebuild(Some(&before), &Default::default()).unwrap().chunk_tree().unwrap();
    let overlap = after.over(Bounds::of([DVec2::new(-100.0, 100.0)]), 0).next().unwrap();
    assert!(after.changes_since(before.chunk_tree().as_ref()).touch(overlap));
}
