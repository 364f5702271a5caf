use std::f64::consts::TAU;

use bevy_landform::prelude::*;
use bevy_landform::road::{BuiltRoad, RoadPart, RoadPose};
use bevy_landform::surface::MeshData;
use bevy_landform::{DVec2, DVec3, MapFrame};
use proptest::prelude::*;

use crate::spline::circle;
use crate::support::{
    assert_near, assert_refused, clicked_points, field, heights_over, map_triangles, map_vertex, plan_area, scattered,
    seeded,
};

pub fn surface(road: &BuiltRoad) -> MeshData {
    road.mesh(RoadPart::Surface, MapFrame::default())
}

pub fn poses(road: &BuiltRoad, step: f64) -> impl Iterator<Item = RoadPose> {
    (0..=(road.plan_length() / step) as u32).map(move |index| road.pose_at(f64::from(index) * step, Lane::Center))
}

/// No triangle faces down, no place is covered twice, and what is within the width is covered.
#[track_caller]
fn assert_covers_once(road: &BuiltRoad) {
    let (triangles, half) = (map_triangles(&surface(road)), road.description().width / 2.0);
    assert!(triangles.iter().all(|triangle| plan_area(*triangle) > -1e-6), "a triangle is folded");
    let mut bare = 0;
    for position in scattered(road.plan().bounds().grown(half), 20_000) {
        let (layers, nearest) = (heights_over(&triangles, position).len(), road.plan().nearest(position));
        assert!(layers <= 1, "{layers} triangles cover {position}");
        let beside = road.plan().is_closed() || (0.1..road.plan_length() - 0.1).contains(&nearest.point.distance);
        bare += usize::from(layers == 0 && beside && nearest.offset.abs() < 0.99 * half);
    }
    assert!(bare < 40, "{bare} of 20,000 places are bare");
}

#[test]
fn a_hairpin_tighter_than_the_road_has_no_folds_or_overlaps() {
    let bend = (0..=6).map(|step| DVec2::from_angle(TAU * f64::from(step) / 12.0) * 3.0);
    for splay in [3.0, 9.0] {
        let points = [DVec2::new(splay, -25.0)].into_iter().chain(bend.clone()).chain([DVec2::new(-splay, -25.0)]);
        assert_covers_once(&Road::through(points).width(8.0).build(None).unwrap());
    }
}

#[test]
fn corners_have_no_folds_or_overlaps() {
    let corners = [[0.0, 0.0], [60.0, 0.0], [60.0, 40.0], [30.0, 20.0], [0.0, 40.0]]
        .map(|corner| Waypoint::new(corner).straight());
    assert_covers_once(&Road::through(corners).closed().build(None).unwrap());
}

#[test]
fn every_section_of_a_banked_s_bend_has_the_full_width() {
    let points = [[0.0, 0.0], [40.0, 25.0], [80.0, 0.0], [120.0, -25.0], [160.0, 0.0]];
    let road = Road::through(points).banking(Banking::for_speed(20.0, 0.3)).build(None).unwrap();
    let mesh = surface(&road);
    for left in (0..mesh.positions.len()).step_by(3) {
        assert_near(map_vertex(&mesh, left).distance(map_vertex(&mesh, left + 2)), 8.0, 1e-3);
    }
    let [right_turn, left_turn] =
        [1, 3].map(|point| road.pose_at(road.plan().waypoint_distances()[point], Lane::LeftEdge(0.0)));
    assert!(right_turn.position.z > 0.5 && left_turn.position.z < -0.5, "it banks away from the bends");
}

#[test]
fn banking_balances_the_design_speed() {
    let ring = Road::through(circle(400.0, 36)).closed().banking(Banking::for_speed(15.0, 1.0)).build(None).unwrap();
    assert_near(ring.pose_at(100.0, Lane::Center).bank.tan(), 15.0 * 15.0 / (400.0 * 9.81), 1e-4);
}

#[test]
fn a_hilly_loop_closes_with_no_seam_or_twist() {
    let hills = Terrain::raster(field(600.0, 101, |position| 0.1 * position.x + 8.0 * (position.y / 40.0).sin()))
        .build()
        .unwrap();
    let road = Road::through(circle(200.0, 7)).closed().preset(RoadPreset::RaceTrack).build(Some(&hills)).unwrap();
    let [arriving, leaving] = [-1e-6, 1e-6].map(|distance| road.pose_at(distance, Lane::RightEdge(0.0)));
    assert!(arriving.position.distance(leaving.position) < 1e-5 && arriving.up.distance(leaving.up) < 1e-6);
    let mesh = surface(&road);
    let last = mesh.positions.len() - 3;
    assert_eq!((&mesh.positions[..3], &mesh.normals[..3]), (&mesh.positions[last..], &mesh.normals[last..]));
    for ([a, b, c], corners) in map_triangles(&mesh).into_iter().zip(&mesh.triangles) {
        let shaded = MapFrame::direction_to_map(mesh.normals[corners[0] as usize].map(f64::from).into());
        assert!((b - a).cross(c - a).normalize().dot(shaded) > 0.998);
    }
}

#[test]
fn distances_are_true_however_uneven_the_points() {
    let road = Road::through([[0.0, 0.0], [5.0, 0.3], [205.0, 20.0], [210.0, 19.0]]).build(None).unwrap();
    let posts: Vec<DVec3> = poses(&road, 2.0).map(|pose| pose.position).collect();
    posts.windows(2).for_each(|pair| assert_near(pair[0].distance(pair[1]), 2.0, 2e-3));
    let mesh = surface(&road);
    for center in (1..mesh.positions.len() - 3).step_by(3) {
        let (step, painted) = (
            map_vertex(&mesh, center).distance(map_vertex(&mesh, center + 3)),
            mesh.uvs[center + 3][1] - mesh.uvs[center][1],
        );
        assert_near(painted.into(), step, 1e-3 * step);
    }
}

#[track_caller]
fn assert_within_limits(road: &BuiltRoad, grade: f64, radius: f64) {
    let heights: Vec<f64> = poses(road, 0.5).map(|pose| pose.position.z).collect();
    for three in heights.windows(3) {
        assert!((three[1] - three[0]).abs() / 0.5 <= grade * (1.0 + 1e-6));
        assert!((three[0] - 2.0 * three[1] + three[2]).abs() / 0.25 <= (1.0 + 1e-4) / radius);
    }
}

#[test]
fn a_road_over_a_hill_keeps_its_limits_and_still_climbs() {
    let hill = Terrain::raster(field(800.0, 201, |position| 40.0 * (-position.length_squared() / 6400.0).exp()))
        .build()
        .unwrap();
    let road =
        Road::through([[-390.0, 0.0], [390.0, 0.0]]).max_grade(0.08).crest_radius(400.0).build(Some(&hill)).unwrap();
    assert_within_limits(&road, 0.08, 400.0);
    assert_near(poses(&road, 1.0).map(|pose| pose.grade).fold(0.0, f64::max), 0.08, 1e-4);
    assert_near(road.pose_at(0.0, Lane::Center).position.z, 0.0, 0.5);
}

#[test]
fn a_road_lies_on_ground_that_is_within_its_limits() {
    let slope = Terrain::raster(field(800.0, 9, |position| 3000.0 + 0.0625 * position.x)).build().unwrap();
    let road = Road::through([[-300.0, 0.0], [300.0, 0.0]]).build(Some(&slope)).unwrap();
    poses(&road, 7.0).for_each(|pose| assert_near(pose.position.z, 3000.0 + 0.0625 * pose.position.x, 1e-4));
    assert_near(road.length_3d(), 600.0 * 1f64.hypot(0.0625), 1e-4);
    assert_near(road.plan_distance(road.distance_3d(123.0)), 123.0, 1e-9);
}

#[test]
fn a_road_keeps_out_of_the_water() {
    let basin = Terrain::raster(field(800.0, 41, |position| 0.02 * position.length())).water(4.0).build().unwrap();
    let road = Road::through([[-390.0, 0.0], [390.0, 0.0]]).build(Some(&basin)).unwrap();
    assert!(poses(&road, 5.0).all(|pose| pose.position.z > 4.0));
}

#[test]
fn impossible_pins_are_reported_with_their_place() {
    let pinned = |heights: [f64; 3]| {
        Road::through([0, 1, 2].map(|index| RoadPoint::new([20.0 * index as f64, 5.0]).height(heights[index])))
    };
    assert_refused(
        pinned([0.0, 1.0, 9.0]).build(None),
        "point 2 at (40.00, 5.00) is out of reach: it differs from point 1 by 8.000",
    );
    assert_refused(
        pinned([0.0, 2.0, 0.0]).build(None),
        "point 1 at (20.00, 5.00) is out of reach: the pins round it need a sharper crest",
    );
    assert_near(
        pinned([0.0, 2.0, 0.0]).crest_radius(20.0).build(None).unwrap().pose_at(20.0, Lane::Center).position.z,
        2.0,
        1e-6,
    );
}

#[test]
fn widths_and_banks_are_met_at_their_points_and_never_overshot() {
    let points = [
        RoadPoint::new([0.0, 0.0]),
        RoadPoint::new([50.0, 0.0]).widths(2.0, 9.0).bank(0.2),
        RoadPoint::new([60.0, 0.0]),
    ];
    let road = Road::through(points).build(None).unwrap();
    let edge = road.pose_at(50.0, Lane::RightEdge(0.0)).position;
    assert!(edge.distance(DVec3::new(50.0, -9.0 * 0.2f64.cos(), 9.0 * 0.2f64.sin())) < 1e-9);
    assert!(poses(&road, 0.5).all(|pose| (4.0..=9.0).contains(&pose.widths.right) && (0.0..=0.2).contains(&pose.bank)));
}

#[test]
fn locate_tells_lanes_verges_and_ends_apart() {
    let road = Road::through([[0.0, 0.0], [100.0, 0.0]]).build(None).unwrap();
    let lane = |x, y| road.locate(DVec3::new(x, y, 1.0)).unwrap().lane;
    assert_eq!(
        [lane(30.0, 1.0), lane(30.0, -3.9), lane(30.0, -4.1), lane(-0.5, 0.0), lane(101.0, 1.0)],
        [Some(0), Some(1), None, None, None]
    );
    assert_eq!(road.locate(DVec3::NAN), None);
    assert!(road.pose_at(f64::NAN, Lane::Offset(f64::NAN)).position.is_finite());
}

#[test]
fn bad_roads_name_their_fault() {
    let good = || Road::through([[0.0, 0.0], [100.0, 0.0]]);
    assert_refused(good().width(0.0).build(None), "width is 0");
    assert_refused(good().width(1e-6).build(None), "limit of 250000");
    assert_refused(good().lanes(0).build(None), "lanes");
    assert_refused(good().max_grade(f64::NAN).build(None), "grade is NaN");
    assert_refused(Road::through([[1.0, 1.0]]).build(None), "too few");
    assert_refused(
        Road::through([RoadPoint::new([0.0, 0.0]), RoadPoint::new([9.0, 0.0]).bank(20.0)]).build(None),
        "in point 1, the bank",
    );
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_road_keeps_its_limits_and_its_pin(points in clicked_points(), closed: bool, grade in 0.02..0.4f64, radius in 20.0..2000.0f64, pin in -90.0..90.0f64) {
        let rough = Terrain::raster(field(2000.0, 129, |position| 60.0 * (position.x / 50.0).sin() * (position.y / 33.0).cos())).build().unwrap();
        let mut road = Road::through(points).max_grade(grade).crest_radius(radius).kerbs(true);
        (road.closed, road.points[1].height) = (closed, Some(pin));
        let road = road.build(Some(&rough)).unwrap();
        assert_within_limits(&road, grade, radius);
        assert_near(road.pose_at(road.plan().waypoint_distances()[1], Lane::Center).position.z, pin, 1e-6);
        for mesh in RoadPart::ALL.iter().map(|part| road.mesh(*part, MapFrame::default())) {
            prop_assert!(mesh.positions.iter().chain(&mesh.normals).flatten().all(|number| number.is_finite()));
        }
    }

    #[test]
    fn locate_undoes_pose_at(share in 0.0..1.0f64, offset in -5.9..5.9f64) {
        let points = circle(90.0, 5).into_iter().zip([0.0, 6.0, 2.0, 9.0, 4.0]).map(|(point, height)| RoadPoint::new(point).height(height));
        let road = Road::through(points).closed().preset(RoadPreset::RaceTrack).build(None).unwrap();
        let distance = share * road.plan_length();
        let place = road.locate(road.pose_at(distance, Lane::Offset(offset)).position + DVec3::Z).unwrap();
        prop_assert!(place.is_on_road());
        [place.distance - distance, place.offset - offset, place.height - 1.0].into_iter().for_each(|miss| assert_near(miss, 0.0, 1e-8));
    }
}
