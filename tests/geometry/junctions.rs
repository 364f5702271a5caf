use std::f64::consts::PI;

use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::Warning;
use bevy_landform::{Bounds, DVec2, DVec3};
use proptest::prelude::*;

use crate::road::{poses, surface};
use crate::spline::circle;
use crate::support::{assert_near, field, heights_over, map_triangles, plan_area, scattered, seeded};

pub fn on_a_slope(roads: impl IntoIterator<Item = Road>) -> BuiltLevel {
    let slope = Terrain::raster(field(600.0, 151, |position| {
        0.07 * position.x - 0.05 * position.y + 2.0 * (position.x / 45.0).sin()
    }));
    roads.into_iter().fold(Level::new(slope), Level::road).build().unwrap()
}

pub fn east() -> Road {
    Road::through([[-200.0, 0.0], [200.0, 0.0]])
}

fn spoke(degrees: f64) -> Road {
    Road::through([DVec2::ZERO, DVec2::from_angle(degrees.to_radians()) * 200.0])
}

fn surfaces(level: &BuiltLevel) -> Vec<[DVec3; 3]> {
    level.roads().iter().flat_map(|road| map_triangles(&surface(road))).collect()
}

/// The height at a point of the lowest road whose bed reaches the cell there. Where roads fork, the ground must be
/// under both.
fn lowest_road_beside(level: &BuiltLevel, point: DVec3) -> f64 {
    let diagonal = level.heights().unwrap().grid().spacing().length();
    let places = level.roads().iter().map(|road| road.locate(point).unwrap());
    let beside = places.filter(|place| place.nearest.distance(point) < 2.0 * diagonal);
    beside.map(|place| point.z - place.height).fold(point.z, f64::min)
}

/// One junction with this many arms: covered once wherever a road is, at the roads' own heights, above the ground.
#[track_caller]
fn assert_one_surface(level: &BuiltLevel, arms: usize) {
    assert_eq!(level.junctions().iter().map(|junction| junction.arms().len()).collect::<Vec<_>>(), [arms]);
    let around = Bounds::of(level.junctions()[0].outline().into_iter().map(DVec3::truncate)).grown(6.0);
    let mut triangles = surfaces(level);
    triangles.retain(|triangle| Bounds::of(triangle.map(DVec3::truncate)).distance_to(&around) == 0.0);
    assert!(triangles.iter().all(|triangle| plan_area(*triangle) > -1e-6), "a triangle is folded");
    for position in scattered(around, 3000) {
        let layers = heights_over(&triangles, position);
        assert!(layers.len() <= 1, "{} faces cover {position}", layers.len());
        if let [height] = layers[..] {
            let ground = level.heights().unwrap().height_near(position);
            let lowest = lowest_road_beside(level, position.extend(height));
            assert!((lowest - 0.5..=height).contains(&ground), "the ground at {position} is at {ground}, not {height}");
        }
    }
    for road in level.roads() {
        for distance in poses(road, 1.0)
            .filter(|pose| around.grown(-5.0).contains(pose.position.truncate()))
            .map(|pose| pose.distance)
        {
            let is_an_end = distance < 4.0 || distance > road.plan_length() - 4.0;
            for lane in
                [0, 1].map(|lane| road.pose_at(distance + 0.001, lane).position).into_iter().filter(|_| !is_an_end)
            {
                let layers = heights_over(&triangles, lane.truncate());
                assert!(matches!(layers[..], [height] if (height - lane.z).abs() < 0.04), "{layers:?} at {lane}");
            }
        }
    }
}

#[test]
fn t_y_and_x_junctions_are_one_surface_at_one_height() {
    assert_one_surface(&on_a_slope([east(), spoke(90.0).width(5.0)]), 3);
    assert_one_surface(&on_a_slope([spoke(180.0), spoke(25.0), spoke(-20.0)]), 3);
    assert_one_surface(&on_a_slope([east(), Road::through([[-80.0, -200.0], [80.0, 200.0]])]), 4);
    assert_one_surface(&on_a_slope([east(), spoke(70.0), spoke(-100.0), spoke(130.0)]), 5);
}

#[test]
fn roads_join_end_to_end_at_any_angle() {
    for degrees in [0.0, 15.0, 60.0, 120.0] {
        assert_one_surface(&on_a_slope([spoke(180.0), spoke(degrees).width(6.0)]), 2);
    }
}

#[test]
fn ends_that_fall_short_overshoot_or_are_staggered_make_one_junction() {
    let side = |x: f64, y: f64, far: f64| Road::through([[x, far], [x, y]]);
    assert_one_surface(&on_a_slope([east(), side(0.0, 3.5, 200.0)]), 3);
    assert_one_surface(&on_a_slope([east(), side(0.0, -2.0, 200.0)]), 3);
    assert_one_surface(&on_a_slope([east(), side(-6.0, 0.0, 200.0), side(6.0, 0.0, -200.0)]), 4);
}

#[test]
fn a_banked_loop_is_joined_where_it_closes_and_a_road_can_join_itself() {
    let ring = Road::through(circle(90.0, 6)).closed().preset(RoadPreset::RaceTrack).lanes(2);
    assert_one_surface(&on_a_slope([ring, Road::through([[90.0, 0.0], [250.0, 30.0]])]), 3);
    let lasso = [
        Waypoint::new([-200.0, 0.0]).straight(),
        Waypoint::new([40.0, 0.0]),
        Waypoint::new([90.0, 60.0]),
        Waypoint::new([20.0, 90.0]),
        Waypoint::new([-20.0, 0.0]),
    ];
    assert_one_surface(&on_a_slope([Road::through(lasso)]), 3);
}

#[test]
fn corners_are_quarter_circles() {
    let level = Level::default().road(east()).road(Road::through([[0.0, -200.0], [0.0, 200.0]])).build().unwrap();
    let radius: f64 = 0.9 * 8.0;
    assert_near(
        surfaces(&level).into_iter().map(plan_area).sum(),
        2.0 * 400.0 * 8.0 - 64.0 + (4.0 - PI) * radius * radius,
        0.5,
    );
    let in_a_corner = level.roads()[0].locate(DVec3::new(5.0, 5.0, 0.0)).unwrap();
    assert!(in_a_corner.is_on_road() && !level.roads()[0].locate(DVec3::new(7.0, 7.0, 0.0)).unwrap().is_on_road());
}

#[test]
fn a_junction_goes_to_the_road_that_cannot_move() {
    let pinned = Road::through([RoadPoint::new([0.0, 0.0]).height(4.0), RoadPoint::new([0.0, 200.0])]).grounded();
    let level = on_a_slope([east().grounded(), pinned]);
    assert_one_surface(&level, 3);
    assert_near(level.roads()[0].pose_at(200.0, Lane::Center).position.z, 4.0, 0.04);
}

#[test]
fn roads_at_different_heights_or_told_to_get_an_overpass() {
    let north = || Road::through([[0.0, -200.0], [0.0, 200.0]]);
    let raised =
        Road::through([[0.0, -200.0], [0.0, 0.0], [0.0, 200.0]].map(|point| RoadPoint::new(point).height(9.0)))
            .grounded();
    for (roads, upper) in [
        ([east(), raised], 1),
        ([east().crossings(Crossings::Over), north()], 0),
        ([east().crossings(Crossings::Under), north()], 1),
    ] {
        let level = on_a_slope(roads);
        let [over, under] = [upper, 1 - upper].map(|road| level.roads()[road].pose_at(200.0, Lane::Center).position.z);
        assert!(level.junctions().is_empty() && over - under > 5.9);
        assert_eq!([upper, 1 - upper].map(|road| level.roads()[road].span_at(200.0)), [Span::Bridge, Span::Ground]);
        assert_eq!(heights_over(&surfaces(&level), DVec2::new(1.0, 0.7)).len(), 2);
        assert!(level.heights().unwrap().height_near(DVec2::ZERO) < under);
        let structures =
            map_triangles(&level.roads()[upper].mesh(bevy_landform::road::RoadPart::Structures, level.frame()));
        let is_in_the_way = |corner: &DVec3| {
            level.roads()[1 - upper].locate(*corner).is_some_and(|place| place.is_on_road() && place.height < 4.5)
        };
        assert!(!structures.is_empty() && !structures.iter().flatten().any(is_in_the_way));
    }
}

#[test]
fn a_figure_of_eight_passes_over_itself_unless_told_to_join() {
    let eight =
        Road::through([[200.0, 0.0], [100.0, 80.0], [-100.0, -80.0], [-200.0, 0.0], [-100.0, 80.0], [100.0, -80.0]])
            .closed();
    let road = eight.build(None).unwrap();
    for deck in [0.25, 0.75].map(|share| road.pose_at(share * road.plan_length(), 1)) {
        assert_near(road.locate(deck.position + DVec3::Z).unwrap().distance, deck.distance, 1e-6);
    }
    assert_one_surface(&on_a_slope([eight.crossings(Crossings::Junction)]), 4);
}

#[test]
fn a_fence_stops_for_a_side_road_on_its_side_only() {
    let level = Level::default()
        .road(east())
        .path(OffsetPath::new(-6.0))
        .path(OffsetPath::new(6.0))
        .road(spoke(90.0))
        .build()
        .unwrap();
    assert_eq!(level.paths().iter().map(|path| path.parts.len()).collect::<Vec<_>>(), [2, 1]);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_curved_side_road_joins_at_any_angle_and_width(degrees in 25.0..155.0f64, bend in -20.0..20.0f64, width in 3.0..14.0f64, bow in -40.0..40.0f64) {
        let side = [DVec2::ZERO, DVec2::from_angle(degrees.to_radians()) * 90.0, DVec2::from_angle((degrees + bend).to_radians()) * 180.0];
        let main = Road::through([[-200.0, bow.min(0.0)], [0.0, 0.0], [200.0, -bow.abs()]]).banking(Banking::for_speed(25.0, 0.1));
        assert_one_surface(&on_a_slope([main, Road::through(side).width(width)]), 3);
    }

    #[test]
    fn any_tangle_of_roads_builds(points in prop::collection::vec(prop::collection::vec([-6..7i8, -6..7i8], 2..5), 2..5), closed: bool) {
        let road = |points: &Vec<[i8; 2]>| Road::through(points.iter().map(|point| point.map(|axis| 9.0 * f64::from(axis))));
        let roads = points.iter().map(road).map(|road| if closed { road.closed() } else { road }).filter(|road| road.build(None).is_ok());
        let level = on_a_slope(roads);
        for named in level.meshes(0).unwrap() {
            prop_assert!(named.mesh.positions.iter().chain(&named.mesh.normals).flatten().all(|number| number.is_finite()), "{}", named.name);
        }
    }
}

#[test]
fn what_cannot_be_done_is_warned_of_and_spoils_nothing_else() {
    let tiny_loop = Road::through([[-30.0, -30.0], [10.0, 10.0], [10.0, -10.0], [-30.0, 30.0]]);
    let tiny_loop = Level::default().road(tiny_loop.max_grade(0.05)).build().unwrap();
    crate::soundness::Survey::of(&tiny_loop).assert_sound("a loop with no room to climb");
    assert!(tiny_loop.warnings().iter().any(|warning| matches!(warning, Warning::LowOverpass { .. })));
    assert!(poses(&tiny_loop.roads()[0], 1.0).all(|pose| pose.position.z.abs() < 8.0));
}

#[test]
fn a_road_that_runs_along_another_is_paved_with_it() {
    let alongside = Road::through([[0.0, 0.0], [190.0, 1.0]]);
    let level = on_a_slope([east(), Road::through([[0.0, -200.0], [0.0, 200.0]]), alongside]);
    assert!(level.junctions().iter().any(|junction| junction.arms().len() >= 3));
    crate::soundness::Survey::of(&level).assert_sound("a road alongside");
    assert_eq!(level.warnings(), []);
}

#[test]
fn the_order_of_equal_roads_does_not_change_their_junction() {
    let north = || Road::through([[0.0, -200.0], [0.0, 200.0]]);
    let (one, other) = (on_a_slope([east(), north()]), on_a_slope([north(), east()]));
    assert!(one.heights() == other.heights() && one.warnings().is_empty());
}

#[test]
fn junctions_hold_their_height_against_the_pull_of_mountains() {
    for preset in TerrainPreset::ALL {
        let mut level = Level::showcase();
        level.terrain = Some(Terrain::preset(*preset, 2).resolution(257));
        let level = level.build().unwrap();
        assert_eq!((level.junctions().len(), level.warnings()), (2, &[][..]), "on {preset:?}");
    }
}
