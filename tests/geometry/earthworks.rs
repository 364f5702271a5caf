use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;
use bevy_landform::terrain::{Detail, Lens, Viewer};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor};

use crate::road::{poses, surface};
use crate::support::{assert_near, field, heights_over, map_triangles, map_vertex};
use crate::terrain::HEIGHTS;

fn height(level: &BuiltLevel, x: f64, y: f64) -> f64 {
    level.heights().unwrap().height_at(DVec2::new(x, y)).unwrap()
}

fn points_in([a, b, c]: [DVec3; 3]) -> impl Iterator<Item = DVec3> {
    (0..=6).flat_map(move |i| (0..=6 - i).map(move |j| a + (b - a) * f64::from(i) / 6.0 + (c - a) * f64::from(j) / 6.0))
}

/// How far the first road's triangles lie above the ground, at many points of each.
fn clearances(level: &BuiltLevel) -> impl Iterator<Item = f64> {
    map_triangles(&surface(&level.roads()[0]))
        .into_iter()
        .flat_map(points_in)
        .map(|point| point.z - height(level, point.x, point.y))
}

#[track_caller]
pub fn assert_under(ground: &[[DVec3; 3]], road: &[[DVec3; 3]]) {
    let area = Bounds::of(ground.iter().flatten().map(|corner| corner.truncate()));
    for triangle in road.iter().filter(|triangle| area.contains(triangle[0].truncate())) {
        let reach = Bounds::of(triangle.map(DVec3::truncate));
        let near: Vec<_> = ground
            .iter()
            .copied()
            .filter(|ground| Bounds::of(ground.map(DVec3::truncate)).distance_to(&reach) == 0.0)
            .collect();
        for point in points_in(*triangle) {
            assert!(
                heights_over(&near, point.truncate()).into_iter().all(|height| height < point.z),
                "the ground pierces the road at {point}"
            );
        }
    }
}

#[test]
fn mixed_levels_of_detail_neither_pierce_a_road_nor_crack() {
    let points = [[-1900.0, -1200.0], [-600.0, 300.0], [0.0, -20.0], [700.0, 30.0], [1800.0, 1100.0]];
    let level = Level::new(Terrain::preset(TerrainPreset::Alpine, 2).size([4096.0, 4096.0]))
        .road(Road::through(points).width(4.0).grounded())
        .build()
        .unwrap();
    let (tree, road) = (level.chunk_tree().unwrap(), map_triangles(&surface(&level.roads()[0])));
    for eye in [[-500.0, 500.0, 400.0], [2000.0, 2000.0, 500.0]] {
        let chunks = tree.select(&[Viewer::new(eye.into(), Lens::perspective(40.0, 1.0))], Detail::default());
        assert!(chunks.iter().any(|chunk| chunk.id.lod == 0) && chunks.iter().any(|chunk| chunk.id.lod > 0));
        crate::chunks::assert_watertight(&tree, &chunks);
        chunks.into_iter().for_each(|chunk| assert_under(&map_triangles(&tree.mesh(chunk)), &road));
    }
}

#[test]
fn moving_one_point_of_a_long_road_touches_only_the_ground_near_it() {
    let terrain = Terrain::preset(TerrainPreset::Hills, 3);
    let road = |shift: f64| {
        let point = |index: u32| {
            [
                -1900.0 + 95.0 * f64::from(index),
                300.0 * (0.45 * f64::from(index)).sin() + if index == 8 { shift } else { 0.0 },
            ]
        };
        Level::new(terrain.clone()).road(Road::through((0..41).map(point)))
    };
    let before = road(0.0).build().unwrap();
    let tree = road(25.0).rebuild(Some(&before), &Monitor::default()).unwrap().chunk_tree().unwrap();
    let changes = tree.changes_since(before.chunk_tree().as_ref());
    let touched: Vec<f64> = tree.at_lod(0).filter(|id| changes.touch(*id)).map(|id| tree.bounds(id).min.x).collect();
    assert!(!touched.is_empty() && touched.iter().all(|west| *west < 0.0), "{touched:?}");
}

#[test]
fn cuttings_and_embankments_have_the_slopes_asked_for() {
    for (level_of_road, slope) in [(-20.0, 1.5), (20.0, -0.8)] {
        let points = [-80.0, 80.0].map(|x| RoadPoint::new([x, 0.0]).height(level_of_road));
        let road = Road::through(points).max_grade(1e-4).side_slopes(1.5, 0.8).grounded();
        let level = Level::new(Terrain::raster(field(300.0, 301, |_| 0.0))).road(road).build().unwrap();
        assert_near(height(&level, 0.0, 3.0), level_of_road, 0.1);
        assert_near((height(&level, 0.0, 14.0) - height(&level, 0.0, 9.0)) / 5.0, slope, 1e-3);
        assert_near((height(&level, 90.0, 0.0) - height(&level, 85.0, 0.0)) / 5.0, slope, 1e-3);
        assert_eq!(height(&level, 0.0, -45.0), 0.0);
    }
}

#[test]
fn a_narrow_road_on_a_coarse_grid_is_not_pierced_and_does_not_float() {
    let points = [[-400.0, -250.0], [-200.0, 100.0], [-150.0, 60.0], [50.0, -200.0], [100.0, 150.0], [400.0, 200.0]];
    let road = Road::through(points).width(4.0).grounded().max_grade(0.25).banking(Banking::for_speed(15.0, 0.2));
    let level =
        Level::new(Terrain::fractal(HEIGHTS).size([1024.0, 768.0]).resolution([129, 97])).road(road).build().unwrap();
    let least = clearances(&level).fold(f64::INFINITY, f64::min);
    assert!(least > 0.0, "the ground pierces it by {}", -least);
    let (tree, road) = (level.chunk_tree().unwrap(), map_triangles(&surface(&level.roads()[0])));
    for id in (0..=tree.root().lod).flat_map(|level| tree.at_lod(level)) {
        assert_under(&map_triangles(&tree.mesh(id.into())), &road);
    }
    let shoulders = level.roads()[0].mesh(RoadPart::Shoulders, level.frame());
    for foot in (0..shoulders.uvs.len())
        .filter(|vertex| shoulders.uvs[*vertex][0] == 2.0)
        .map(|vertex| map_vertex(&shoulders, vertex))
    {
        assert!(foot.z < height(&level, foot.x, foot.y), "it floats at {foot}");
    }
}

#[test]
fn stacked_switchbacks_do_not_bury_or_undermine_each_other() {
    let hillside = Terrain::raster(field(400.0, 401, |position| 1.4 * position.y));
    let points =
        [[-150.0, -18.0], [100.0, -10.0], [125.0, -10.0], [135.0, 0.0], [125.0, 10.0], [100.0, 10.0], [-150.0, 18.0]];
    let level = Level::new(hillside).road(Road::through(points).width(6.0).grounded()).build().unwrap();
    assert!(clearances(&level).all(|clearance| (0.0..0.3).contains(&clearance)));
}

#[test]
fn moving_and_deleting_a_banked_road_leaves_no_trace() {
    let terrain = Terrain::fractal(HEIGHTS).size(900.0).resolution(257);
    let banked = |north: f64| {
        Road::through(
            [[-300.0, 0.0], [0.0, north], [300.0, 0.0]].map(|point| RoadPoint::new(point).bank(20f64.to_radians())),
        )
        .grounded()
    };
    let then = |earlier: &BuiltLevel, level: Level| level.rebuild(Some(earlier), &Monitor::default()).unwrap();
    let bare = Level::new(terrain.clone()).build().unwrap();
    let carved = then(&bare, Level::new(terrain.clone()).road(banked(80.0)));
    let moved = then(&carved, Level::new(terrain.clone()).road(banked(-120.0)));
    let back = then(&moved, Level::new(terrain.clone()).road(banked(80.0)));
    assert!(carved.heights() != bare.heights() && moved.heights() != carved.heights());
    assert!(back.heights() == carved.heights());
    assert!(
        then(&back, Level::new(terrain.clone())).heights()
            == terrain.build().ok().as_ref().map(|fresh| fresh.heights())
    );
    assert!(clearances(&carved).all(|clearance| (0.0..0.3).contains(&clearance)));
    assert!(then(&bare, Level::new(terrain).road(banked(80.0).earthworks(false))).heights() == bare.heights());
}

#[test]
fn the_order_of_roads_does_not_matter() {
    let roads =
        [Road::through([[-300.0, -90.0], [300.0, -40.0]]), Road::through([[-300.0, -60.0], [300.0, 10.0]]).width(5.0)];
    let build = |first: usize| {
        Level::new(Terrain::fractal(HEIGHTS).size(900.0).resolution(200))
            .road(roads[first].clone())
            .road(roads[1 - first].clone())
            .build()
            .unwrap()
    };
    assert!(build(0).heights() == build(1).heights());
}

#[test]
fn paths_lie_on_the_road_and_beyond_it_on_the_ground() {
    let own = OffsetPath::new(5.0).along(PathCurve::open([[-200.0, 200.0], [200.0, 200.0]]));
    let road = Road::through([[-300.0, 0.0], [300.0, 0.0]]).grounded();
    let level = Level::new(Terrain::fractal(HEIGHTS).size(900.0).resolution(200))
        .road(road)
        .path(OffsetPath::new(-2.0))
        .path(OffsetPath::new(30.0))
        .path(own)
        .build()
        .unwrap();
    let points = |path: usize| level.paths()[path].parts[0].points.iter();
    assert!(poses(&level.roads()[0], 50.0).any(|pose| pose.grade.abs() > 0.05));
    for point in points(0) {
        assert!(point.distance(level.roads()[0].pose_at(point.x + 300.0, Lane::Offset(-2.0)).position) < 1e-6);
    }
    for (path, north) in [(1, -30.0), (2, 195.0)] {
        points(path).for_each(|point| {
            assert!(point.distance(DVec3::new(point.x, north, height(&level, point.x, north))) < 1e-6)
        });
    }
}
