//! Roads that find their own way.

use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::{BuiltRoad, Hindrance, RoadPart, RoadPose, Warning, Way};
use bevy_landform::terrain::BuiltTerrain;
use bevy_landform::{DVec2, DVec3, Error, Monitor};
use rayon::prelude::*;

use crate::soundness::{Faces, Survey};
use crate::support::{assert_near, assert_refused, scattered};

const KINDS: [RoadPreset; 4] = [RoadPreset::CountryRoad, RoadPreset::Trail, RoadPreset::Highway, RoadPreset::RaceTrack];

fn land(size: f64, height: impl Fn(DVec2) -> f64 + Send + Sync + 'static) -> Terrain {
    Terrain::from_fn(height).size(size).resolution(513)
}

fn build(terrain: Terrain, road: Road) -> BuiltLevel {
    Level::new(terrain).road(road).build().unwrap()
}

/// One for each metre.
fn poses(road: &BuiltRoad) -> Vec<RoadPose> {
    (0..=road.plan_length().ceil() as u32).map(|metre| road.pose_at(metre.into(), Lane::Center)).collect()
}

fn hindrance(level: Level) -> Hindrance {
    match level.build() {
        Err(Error::NoRoute { hindrance, .. }) => hindrance,
        other => panic!("{:?}", other.err()),
    }
}

/// What a finished road does that it should not.
pub fn broken_limits(road: &BuiltRoad, ground: &BuiltTerrain) -> Vec<String> {
    let description = road.description();
    let radius = description.routing.min_radius.unwrap_or(1.5 * description.width);
    let poses = poses(road);
    let mut faults = Vec::new();
    let mut check = |is_kept: bool, what: &str, pose: &RoadPose| {
        if !is_kept && !faults.iter().any(|fault: &String| fault.starts_with(what)) {
            faults.push(format!("{what} at {:.1}", pose.position));
        }
    };
    for (metre, pose) in poses.iter().enumerate() {
        let position = pose.position.truncate();
        check(pose.grade.abs() <= description.max_grade + 1e-6, "too steep", pose);
        check(pose.curvature.abs() * radius <= 1.0 + 1e-6, "too tight", pose);
        check(ground.height_at(position).is_some(), "off the land", pose);
        let water = ground.water_at(position);
        check(water.is_none_or(|water| water.current != DVec2::ZERO), "over a lake", pose);
        // Half a turn of the tightest bend that leaves room between its legs is under three widths long.
        let mut behind = poses[..metre.saturating_sub(3 * description.width.ceil() as usize)].iter();
        let is_clear = behind.all(|other| other.position.truncate().distance(position) > description.width);
        check(is_clear || description.closed, "touching itself", pose);
    }
    faults
}

/// Places on dry land, away from the edge.
pub fn places(ground: &BuiltTerrain) -> impl Iterator<Item = DVec2> {
    let is_dry = |place: &DVec2| {
        let around = [DVec2::ZERO, DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|side| *place + 30.0 * side);
        around.iter().all(|position| ground.water_at(*position).is_none())
    };
    scattered(ground.bounds().grown(-0.15 * ground.bounds().size().x), 1000).filter(is_dry)
}

#[test]
fn on_flat_ground_it_is_straight() {
    let level = build(land(2000.0, |_| 5.0), Road::between([-700.0, -300.0], [500.0, 200.0]));
    assert_near(level.roads()[0].plan_length(), 1300.0, 1e-6);
    assert_eq!(level.roads()[0].description().points.len(), 2);
}

#[test]
fn on_a_steep_plane_it_is_little_longer_than_the_climb_needs() {
    for slope in [0.15, 0.3, 0.6] {
        let road = Road::between([0.0, -200.0], [0.0, 200.0]).max_grade(0.08);
        let level = build(land(1600.0, move |at| slope * at.y), road);
        let road = &level.roads()[0];
        let least = 400.0 * slope / 0.08;
        assert!((least..1.15 * least).contains(&road.plan_length()), "{} for {least}", road.plan_length());
        assert_eq!(broken_limits(road, level.terrain().unwrap()), [""; 0]);
        for (distance, height) in [(0.0, -200.0 * slope), (road.plan_length(), 200.0 * slope)] {
            assert_near(road.pose_at(distance, Lane::Center).position.z, height, 0.1);
        }
    }
}

/// A ridge from south to north, with a gap 300 m north of the middle.
fn wall_with_a_gap() -> Terrain {
    land(1600.0, |at| 90.0 * (-(at.x / 70.0).powi(2)).exp() * (1.0 - (-((at.y - 300.0) / 60.0).powi(4)).exp()))
}

/// How far north a road is where it crosses the middle of the map from west to east.
fn crossing(road: &BuiltRoad) -> RoadPose {
    poses(road).into_iter().find(|pose| pose.position.x > 0.0).unwrap()
}

#[test]
fn a_track_takes_the_gap_in_a_wall_and_a_motorway_tunnels_through() {
    let road = Road::between([-400.0, -300.0], [400.0, -300.0]);
    let track = build(wall_with_a_gap(), road.clone());
    assert_near(crossing(&track.roads()[0]).position.y, 300.0, 45.0);
    assert!(track.roads()[0].spans().iter().all(|stretch| stretch.span == Span::Ground));

    let motorway = build(wall_with_a_gap(), road.preset(RoadPreset::Highway));
    let pose = crossing(&motorway.roads()[0]);
    assert_near(pose.position.y, -300.0, 45.0);
    assert_eq!(motorway.roads()[0].span_at(pose.distance), Span::Tunnel);
}

#[test]
fn it_crosses_a_river_squarely_by_a_bridge() {
    let river = River::through([[0.0, -790.0], [0.0, 790.0]]).width(20.0);
    let level =
        build(land(1600.0, |at| 10.0 + 0.002 * at.y).river(river), Road::between([-200.0, -500.0], [200.0, 500.0]));
    let pose = crossing(&level.roads()[0]);
    // The straight line is 68° from square.
    assert!(pose.forward.x > 25f64.to_radians().cos(), "{}", pose.forward);
    assert_eq!(level.roads()[0].span_at(pose.distance), Span::Bridge);
}

#[test]
fn it_goes_round_a_lake_and_a_barred_area() {
    let square = [[-100.0, -150.0], [100.0, -150.0], [100.0, 200.0], [-100.0, 200.0]];
    let road = Road::between([-400.0, 0.0], [400.0, 0.0]);
    let barred = build(land(1600.0, |_| 0.0), road.clone().avoiding(square));
    let shortest = 200.0 + 2.0 * 300f64.hypot(150.0);
    assert!((shortest..1.05 * shortest).contains(&barred.roads()[0].plan_length()));
    assert!(poses(&barred.roads()[0]).iter().all(|pose| pose.position.x.abs() > 100.0 || pose.position.y < -154.0));

    let round = build(land(1600.0, |_| 10.0).lake(Lake::within(square)), road);
    assert_eq!(broken_limits(&round.roads()[0], round.terrain().unwrap()), [""; 0]);
    assert!(crossing(&round.roads()[0]).position.y < -150.0);
}

#[test]
fn where_there_is_no_way_it_says_what_stops_it() {
    let road = Road::between([-400.0, 0.0], [400.0, 0.0]).name("Ferry");
    let strait = || Level::new(land(1600.0, |at| (at.x.abs() - 60.0).min(50.0) / 10.0).water(0.0));
    let water = hindrance(strait().road(road.clone()));
    assert!(matches!(water, Hindrance::Water { position, .. } if position.x.abs() < 90.0), "{water:?}");
    assert_refused(strait().road(road.clone()).build(), "crosses_lakes");
    assert_refused(strait().road(road.clone()).build(), "Ferry");
    let bridged = strait().road(road.clone().crosses_lakes(true)).build().unwrap();
    assert_eq!(bridged.roads()[0].span_at(crossing(&bridged.roads()[0]).distance), Span::Bridge);

    let flat = |road: Road| Level::new(land(1600.0, |_| 0.0)).road(road);
    let fence = [[0.0, -900.0], [1.0, -900.0], [1.0, 900.0], [0.0, 900.0]];
    assert!(matches!(hindrance(flat(road.clone().avoiding(fence))), Hindrance::Barred { .. }));
    let garden = [[350.0, -50.0], [450.0, -50.0], [400.0, 50.0]];
    assert!(matches!(hindrance(flat(road.clone().avoiding(garden))), Hindrance::PlaceBarred { area: 0, .. }));
    assert!(matches!(hindrance(flat(Road::between([0.0, 0.0], [900.0, 0.0]))), Hindrance::PlaceOffTerrain { .. }));
    assert!(matches!(
        hindrance(strait().road(Road::between([0.0, 0.0], [400.0, 0.0]))),
        Hindrance::PlaceInWater { .. }
    ));

    // A climb of 80 m at 1% needs 8 km of road, 8 m wide, which is more than all this land.
    let cliff = Level::new(land(120.0, |at| at.y)).road(Road::between([0.0, -40.0], [0.0, 40.0]).max_grade(0.01));
    assert_refused(cliff.build(), "raise max_grade");
}

#[test]
fn bad_requests_are_refused() {
    let road = || Road::between([0.0, 0.0], [100.0, 0.0]);
    for (road, words) in [
        (Road::between([1.0, 1.0], [1.0, 1.0]), "distinct places"),
        (Road::between([f64::NAN, 1.0], [1.0, 1.0]), "point 0"),
        (Road::between([0.0, 0.0], [1e7, 0.0]), "widths between the places"),
        (Road::branch_to([0.0, 0.0]), "another road"),
        (Road::reaching((0..300).map(|step| [50.0 * f64::from(step), 0.0])), "places"),
        (road().engineering(2.0), "engineering"),
        (road().min_radius(0.0), "least radius"),
        (road().min_radius(1e9), "least radius"),
        (road().avoiding([[0.0, 0.0], [1.0, 1.0]]), "corners"),
        (road().avoiding([[0.0, 0.0], [1.0, 1.0], [f64::INFINITY, 0.0]]), "barred area 0"),
    ] {
        assert_refused(road.build(None), words);
    }
    let cancelled = Monitor::default();
    cancelled.cancel();
    let level = Level::new(wall_with_a_gap());
    let earlier = level.build().unwrap();
    let result = level.road(Road::between([-400.0, 0.0], [400.0, 0.0])).rebuild(Some(&earlier), &cancelled);
    assert_eq!(result.err(), Some(Error::Cancelled));
}

#[test]
fn on_every_preset_the_finished_road_keeps_its_limits_and_is_sound() {
    TerrainPreset::ALL.par_iter().enumerate().for_each(|(number, preset)| {
        let bare = Level::new(Terrain::preset(*preset, 3).resolution(513));
        let earlier = bare.build().unwrap();
        let ground = earlier.terrain().unwrap();
        let ends: Vec<DVec2> = places(ground).take(2).collect();
        let level = bare.road(Road::between(ends[0], ends[1]).preset(KINDS[number % 4]));
        let built = level.rebuild(Some(&earlier), &Monitor::default()).unwrap();
        let road = &built.roads()[0];
        assert_eq!(broken_limits(road, ground), [""; 0], "{preset:?}");
        assert_eq!(built.warnings(), [], "{preset:?}");
        for (distance, end) in [(0.0, ends[0]), (road.plan_length(), ends[1])] {
            let on_ground = end.extend(ground.height_at(end).unwrap());
            assert_near(road.pose_at(distance, Lane::Center).position.distance(on_ground), 0.0, 0.8);
        }
        Survey::of(&built).assert_sound(preset.name());
    });
}

#[test]
fn the_same_request_gives_the_same_bits_and_a_saved_way_stays() {
    let level = Level::new(Terrain::preset(TerrainPreset::Alpine, 2).resolution(257))
        .road(Road::between([-500.0, -300.0], [400.0, 200.0]));
    let found = level.build().unwrap().roads()[0].description().clone();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(*one_thread.install(|| level.build()).unwrap().roads()[0].description(), found);
    assert!(found.routing.way == Way::Found && found.points.len() > 2);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pass.landform.ron");
    level.save(&path).unwrap();
    let mut opened = Level::load(&path).unwrap().value;
    assert_eq!(opened.roads, std::slice::from_ref(&found));
    opened.terrain = Some(land(4000.0, |_| 0.0));
    assert_eq!(*opened.build().unwrap().roads()[0].description(), found);

    // Routing again is an action, and a point that is no longer marked as found is a place to reach.
    let mut road = found;
    road.points[2].found = false;
    let kept = road.points[2].waypoint.position;
    opened.roads = vec![road.routed()];
    assert_eq!(opened.roads[0].points.len(), 3);
    assert_near(opened.build().unwrap().roads()[0].plan().nearest(kept).point.position.distance(kept), 0.0, 1e-6);
}

#[test]
fn a_circuit_passes_its_places_and_closes() {
    let corners = [[-500.0, -300.0], [400.0, -400.0], [300.0, 450.0], [-400.0, 300.0]];
    let terrain = Terrain::preset(TerrainPreset::Hills, 1).resolution(513);
    let level = build(terrain, Road::reaching(corners).closed().preset(RoadPreset::RaceTrack));
    let road = &level.roads()[0];
    assert!(road.plan().is_closed() && level.junctions().is_empty());
    assert_eq!(broken_limits(road, level.terrain().unwrap()), [""; 0]);
    for corner in corners.map(DVec2::from) {
        assert_near(road.plan().nearest(corner).point.position.distance(corner), 0.0, 1e-6);
    }
}

#[test]
fn many_places_share_their_roads() {
    // Four places stand 200 m from the line between the two that are furthest apart.
    let villages = [[-900.0, 0.0], [-400.0, 200.0], [-100.0, -200.0], [900.0, 0.0], [200.0, 200.0], [500.0, -200.0]];
    let mut flat = Level::new(land(2400.0, |_| 0.0));
    flat.roads = Road::reaching(villages).into_network();
    let flat = flat.build().unwrap();
    let length: f64 = flat.roads().iter().map(|road| road.plan_length()).sum();
    assert_near(length, 1800.0 + 4.0 * 200.0, 15.0);
    assert_eq!(flat.junctions().len(), 4);

    let mut level = Level::new(Terrain::preset(TerrainPreset::Mountains, 1).resolution(513));
    let bare = level.build().unwrap();
    let ground = bare.terrain().unwrap();
    let villages: Vec<DVec2> = places(ground).take(5).collect();
    level.roads = Road::reaching(villages.clone()).preset(RoadPreset::CountryRoad).into_network();
    let built = level.rebuild(Some(&bare), &Monitor::default()).unwrap();
    assert_eq!(built.warnings(), []);
    Survey::of(&built).assert_sound("villages");
    let on_ground = |place: DVec2| place.extend(ground.height_at(place).unwrap());
    for village in &villages[1..] {
        built.lane_graph().shortest_way(on_ground(villages[0]), on_ground(*village)).unwrap();
    }
    for road in built.roads() {
        assert_eq!(broken_limits(road, ground), [""; 0]);
    }
}

#[test]
fn it_finds_its_way_over_streamed_land() {
    let terrain = Terrain::preset(TerrainPreset::Alpine, 1).size(16_384.0).streamed(1.0);
    let level = build(terrain, Road::between([-2000.0, 500.0], [1500.0, -800.0]));
    assert_eq!(broken_limits(&level.roads()[0], level.terrain().unwrap()), [""; 0]);
    assert_eq!(level.warnings(), []);
}

#[test]
fn a_wall_stands_where_an_embankment_would_not_reach_the_ground() {
    // The hillside falls to the south more steeply than any fill.
    let hillside = || land(400.0, |at| 0.9 * at.y);
    let road = Road::through([[-150.0, 0.0], [150.0, 0.0]]).width(8.0);
    let [banked, walled] = [false, true].map(|walls| build(hillside(), road.clone().retaining_walls(walls)));
    let below = DVec2::new(0.0, -10.0);
    assert!(banked.height_at(below).unwrap() > -9.0 + 2.0);
    assert_near(walled.height_at(below).unwrap(), -9.0, 1e-3);
    assert!(Faces::of(&banked, RoadPart::Structures).triangles.is_empty());

    let corners: Vec<DVec3> = Faces::of(&walled, RoadPart::Structures).triangles.into_flattened();
    assert!(!corners.is_empty() && corners.iter().all(|corner| (-8.0..-4.0).contains(&corner.y)));
    let foot = corners.iter().min_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
    assert!(foot.z < 0.9 * foot.y && corners.iter().any(|corner| corner.z > 0.3), "{foot}");
    Survey::of(&walled).assert_sound("a walled road");
}

#[test]
fn a_drawn_road_that_floats_is_told_of_routing_which_mends_it() {
    let road = Road::through([[0.0, -300.0], [0.0, 300.0]]);
    let hillside = || land(1200.0, |at| 0.3 * at.y);
    let drawn = build(hillside(), road.clone());
    assert!(matches!(drawn.warnings()[0], Warning::StrandedEnd { .. }));
    assert!(drawn.warnings()[0].to_string().contains("Road::between"));
    assert_eq!(build(hillside(), road.routed()).warnings(), []);
}

#[test]
fn a_place_on_or_near_a_road_is_joined_too() {
    for aside in [0.0, 3.0, -20.0, 30.0, 45.0] {
        let mut level = Level::default();
        level.roads = Road::reaching([[0.0, 0.0], [300.0, aside], [600.0, 0.0], [600.0, 0.0]]).into_network();
        let built = level.build().unwrap();
        assert_eq!((built.roads().len(), built.junctions().len()), (2, 1), "{aside}");
        let place = DVec2::new(300.0, aside);
        assert_near(built.roads()[1].plan().nearest(place).point.position.distance(place), 0.0, 4.0);
    }
}

#[test]
fn there_and_back_is_a_circuit() {
    let road = Road::reaching([[0.0, 0.0], [300.0, 0.0], [0.0, 0.0]]).build(None).unwrap();
    assert!(road.plan().is_closed() && (600.0..800.0).contains(&road.plan_length()), "{}", road.plan_length());
}

#[test]
fn an_attached_end_waits_for_its_road_to_find_its_way() {
    let side = Road::between([100.0, 400.0], [100.0, 90.0]).ends_on("Main");
    let built = Level::default().road(side).road(Road::between([0.0, 0.0], [600.0, 0.0]).name("Main")).build().unwrap();
    let end = built.roads()[0].description().points.last().unwrap().waypoint.position;
    assert_near(end.distance(DVec2::new(100.0, 0.0)), 0.0, 1e-6);
}

#[test]
fn a_refusal_does_not_keep_other_ways_out_of_the_file_or_send_a_branch_astray() {
    let level = Level::new(wall_with_a_gap())
        .road(Road::branch_to([-500.0, 500.0]))
        .road(Road::between([-400.0, 0.0], [400.0, 0.0]))
        .road(Road::between([-600.0, 0.0], [-600.0, 900.0]));
    assert_refused(level.build(), "off the terrain");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pass.landform.ron");
    level.save(&path).unwrap();
    let ways: Vec<Way> = Level::load(&path).unwrap().value.roads.iter().map(|road| road.routing.way).collect();
    assert_eq!(ways, [Way::Branch, Way::Found, Way::Wanted]);
}
