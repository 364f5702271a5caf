//! Any layout of roads gives one sound surface.

use std::f64::consts::TAU;

use bevy_landform::curve::CenterLine;
use bevy_landform::io::Input;
use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::{Attachment, RoadPart, Warning};
use bevy_landform::{DVec2, DVec3, Monitor};
use proptest::prelude::*;

use crate::soundness::{Faces, Survey};
use crate::support::{assert_near, assert_refused, field, point_within, seeded};

fn layout(name: &str) -> Level {
    let path = format!("{}/tests/geometry/layouts/{name}.landform.ron", env!("CARGO_MANIFEST_DIR"));
    Input::open(path).unwrap().level().unwrap().value
}

/// Builds a level that must be sound, with nothing to warn of.
#[track_caller]
fn sound(level: &Level, name: &str) -> BuiltLevel {
    let built = level.build().unwrap();
    Survey::of(&built).assert_sound(name);
    assert_eq!(built.warnings(), [], "{name}");
    built
}

#[track_caller]
fn sound_layout(name: &str) -> BuiltLevel {
    sound(&layout(name), name)
}

fn heights_along(level: &BuiltLevel, road: usize) -> Vec<f64> {
    let road = &level.roads()[road];
    (0..=road.plan_length() as usize).map(|metre| road.pose_at(metre as f64, Lane::Center).position.z).collect()
}

fn turned(mut level: Level, angle: f64) -> Level {
    for point in level.roads.iter_mut().flat_map(|road| &mut road.points) {
        point.waypoint.position = DVec2::from_angle(angle).rotate(point.waypoint.position);
    }
    level
}

#[test]
fn roundabouts_and_turning_loops_are_paved_and_keep_their_islands() {
    let roundabout = sound_layout("roundabout_vanishes");
    // A splitter island lies between the way in and the way out of each arm.
    assert_eq!(roundabout.junctions()[0].islands().len(), 2);
    for level in [roundabout, sound_layout("turning_loop_holes")] {
        let ring = level.roads().iter().max_by_key(|road| road.description().points.len()).unwrap();
        let points = &ring.description().points;
        let middle = points.iter().map(|point| point.waypoint.position).sum::<DVec2>() / points.len() as f64;
        assert_eq!(Faces::of(&level, RoadPart::Surface).above(middle.extend(0.0)).count(), 0);
    }
}

#[test]
fn carriageways_merges_and_overlapping_ends_are_one_surface_with_no_shoulder_on_it() {
    for name in ["street_over_dual_carriageway", "acceleration_lane", "ends_overlap", "short_piece_false_warnings"] {
        let level = sound_layout(name);
        assert_eq!(level.junctions().len(), 1, "{name}");
        let shoulders = Faces::of(&level, RoadPart::Shoulders);
        for [a, b, c] in Faces::of(&level, RoadPart::Surface).triangles {
            let middle = (a + b + c) / 3.0;
            assert!(shoulders.above(middle).all(|height| height < 0.0), "{name} has gravel at {middle}");
        }
    }
}

#[test]
fn a_side_road_joins_a_wide_stretch_at_any_heading() {
    for degrees in [0.0, 30.0, 90.0, 217.0_f64] {
        let level = sound(&turned(layout("side_road_on_wide_stretch"), degrees.to_radians()), "a wide stretch");
        assert_eq!(level.junctions().len(), 1);
        let end = level.roads()[1].pose_at(f64::MAX, Lane::Center).position;
        assert_near(level.roads()[0].locate(end).unwrap().height, 0.0, 0.05);
    }
}

#[test]
fn parapets_follow_the_outline_of_a_junction_on_a_deck() {
    for name in ["bridge_junction_walls", "slip_on_viaduct"] {
        let level = sound_layout(name);
        let structures = Faces::of(&level, RoadPart::Structures);
        assert!(
            structures.above(level.junctions()[0].position()).any(|height| (-2.0..0.0).contains(&height)),
            "{name}"
        );
    }
}

#[test]
fn a_junction_on_a_deck_or_in_rock_leaves_the_ground_alone_and_the_roads_level() {
    for (name, road, ground) in [("bridge_junction_earth_tower", 30.0, 0.0), ("tunnel_junction_shaft", 10.0, 80.0)] {
        let level = sound_layout(name);
        assert_eq!(level.junctions().len(), 1);
        let range = level.heights().unwrap().range();
        assert_eq!([range.low, range.high], [ground; 2], "{name}");
        for height in [0, 1].into_iter().flat_map(|road| heights_along(&level, road)) {
            assert_near(height, road, 0.01);
        }
    }
}

#[test]
fn a_tunnel_runs_about_straight_from_portal_to_portal() {
    let level = sound_layout("tunnel_humps");
    let highest = heights_along(&level, 0).into_iter().fold(0.0, f64::max);
    assert!(highest < 3.0, "it climbs {highest} between two plains");
}

#[test]
fn a_road_that_is_too_steep_is_warned_of_or_refused_by_name() {
    let level = layout("mountain_floats").build().unwrap();
    assert!(matches!(level.warnings(), [Warning::StrandedEnd { .. }, ..]));
    assert!(level.warnings()[0].to_string().contains("routing"));
    for words in ["road \"r\"", "max_grade"] {
        assert_refused(layout("mountain_pinned_message").build(), words);
    }
}

#[test]
fn pins_that_keep_joined_roads_apart_are_warned_of() {
    let pinned = |points: [[f64; 2]; 2], height| Road::through(points.map(|at| RoadPoint::new(at).height(height)));
    let level =
        Level::default().road(pinned([[-90.0, 0.0], [0.0, 0.0]], 0.0)).road(pinned([[0.0, 0.0], [0.0, 90.0]], 1.5));
    let level = level.build().unwrap();
    Survey::of(&level).assert_sound("a forced junction");
    let [Warning::UnevenJunction { miss, .. }] = level.warnings() else { panic!("{:?}", level.warnings()) };
    assert_near(*miss, 1.5, 1e-3);
}

#[test]
fn pieces_agree_on_their_heights_as_one_road_would() {
    for name in ["grid_of_pieces_on_slope", "cloverleaf_uneven", "bridge_as_own_road"] {
        let (slope, place) = Survey::of(&sound_layout(name)).steepest;
        assert!(slope < 0.25, "{name} has a slope of {slope} at {place}");
    }
    let level = sound_layout("bridge_as_own_road");
    assert!(heights_along(&level, 1)[20] - heights_along(&level, 3)[150] > 5.0);
}

#[test]
fn clustered_points_do_not_swing_a_new_road_and_do_not_fold_an_old_one() {
    let mut level = layout("clustered_points");
    sound(&level, "the old line");
    level.roads[0].center_line = CenterLine::default();
    let road = sound(&level, "the fair line").roads()[0].clone();
    for metre in 0..400 {
        let position = road.plan().position_at(metre.into());
        assert!(position.y.abs() < 1.5, "it swings out to {position}");
    }
}

#[test]
fn a_steep_street_is_eased_through_a_sharp_corner() {
    let slope = Terrain::raster(field(400.0, 101, |position| 0.22 * position.y));
    let street = Road::through([[-60.0, -120.0], [0.0, 0.0], [100.0, -20.0], [40.0, 130.0]]);
    let street = street.center_line(CenterLine::Polyline(0.9)).width(5.0).max_grade(0.25).crest_radius(30.0);
    let (slope, place) = Survey::of(&sound(&Level::new(slope).road(street), "a street")).steepest;
    // Legs that part by 60° at the steepest grade lie in a plane that is twice as steep.
    assert!(slope < 0.5, "a slope of {slope} at {place}");
}

#[test]
fn an_attached_end_follows_its_road_and_so_does_what_is_attached_to_that() {
    let town = |north: f64| {
        Level::default()
            .road(Road::through([[120.0, -100.0], [300.0, -100.0]]).starts_on(Attachment::at("lane", 0.5)))
            .road(Road::through([[100.0, -200.0], [100.0, 0.0]]).name("lane").ends_on("main"))
            .road(Road::through([[0.0, north], [400.0, north]]).name("main"))
    };
    let moved = town(60.0).rebuild(Some(&town(0.0).build().unwrap()), &Monitor::default()).unwrap();
    assert_near(moved.roads()[1].plan_length(), 260.0, 1e-6);
    assert!(moved.roads()[0].plan().position_at(0.0).abs_diff_eq([100.0, -70.0].into(), 1e-6));
    assert_eq!(moved.junctions().len(), 2);

    let mut lost = town(60.0);
    lost.roads.pop();
    assert!(matches!(lost.build().unwrap().warnings(), [Warning::Detached { road: 1, .. }]));
}

#[test]
fn roads_that_are_attached_to_each_other_in_a_ring_still_build() {
    let one = Road::through([[0.0, 0.0], [100.0, 3.0]]).name("one").ends_on("other");
    let other = Road::through([[100.0, -50.0], [100.0, 60.0], [40.0, 2.0]]).name("other").ends_on("one");
    Survey::of(&Level::default().road(one).road(other).build().unwrap()).assert_sound("a ring");
}

#[test]
fn a_heap_of_roads_over_one_place_is_refused() {
    let heap = (0..400).map(|number| Road::through([[0.0, 0.0], [60.0, 1e-3 * f64::from(number)]]));
    assert_refused(heap.fold(Level::default(), Level::road).build(), "roads over one place");
}

fn hills() -> Terrain {
    Terrain::raster(field(700.0, 176, |at| 9.0 * (at.x / 80.0).sin() * (at.y / 110.0).cos() + 0.04 * at.x))
}

/// Points on a coarse lattice make roads share ends and run along each other; the others make them meet anyhow.
fn any_road() -> impl Strategy<Value = Road> {
    let on_lattice = [-3..4i8, -3..4i8].prop_map(|point| DVec2::from(point.map(|axis| 35.0 * f64::from(axis))));
    let points = prop::collection::vec(prop_oneof![on_lattice, point_within(120.0)], 2..5);
    let layer = prop_oneof![6 => Just(0), 1 => Just(1), 1 => Just(-1)];
    let road = (points, 4.0..14.0, any::<bool>(), layer).prop_map(|(points, width, is_street, layer)| {
        let line = if is_street { CenterLine::Polyline(0.9) } else { CenterLine::Fair };
        Road::through(points).width(width).center_line(line).layer(layer)
    });
    road.prop_filter("it must be a road by itself", |road| road.build(None).is_ok())
}

fn any_network() -> impl Strategy<Value = Level> {
    (prop::collection::vec(any_road(), 2..7), any::<bool>(), 0.0..TAU).prop_map(|(roads, is_hilly, angle)| {
        let land = if is_hilly { Level::new(hills()) } else { Level::default() };
        turned(roads.into_iter().fold(land, Level::road), angle)
    })
}

#[track_caller]
fn assert_same(one: &BuiltLevel, other: &BuiltLevel) {
    assert!(one.heights() == other.heights() && one.warnings() == other.warnings());
    for (one, other) in one.roads().iter().zip(other.roads()) {
        for part in RoadPart::ALL {
            assert!(one.mesh(*part, Default::default()) == other.mesh(*part, Default::default()), "{part:?} differ");
        }
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn random_roads_make_a_sound_surface(level in any_network()) {
        Survey::of(&level.build().unwrap()).assert_sound("random roads");
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn an_edited_network_has_the_bits_of_a_fresh_one(
        mut level in any_network(),
        edits in prop::collection::vec((0..3, 0..9usize, point_within(20.0), any_road()), 4),
    ) {
        let mut built = level.build().unwrap();
        for (kind, number, by, road) in edits {
            let number = number % level.roads.len();
            match kind {
                0 => level.roads.insert(number, road),
                1 if level.roads.len() > 1 => _ = level.roads.remove(number),
                _ => level.roads[number].points[1].waypoint.position += by,
            }
            built = level.rebuild(Some(&built), &Monitor::default()).unwrap();
            assert_same(&built, &level.build().unwrap());
        }
    }

    #[test]
    fn the_index_finds_the_road_that_a_search_of_all_finds(level in any_network(), at in point_within(200.0), up in -5.0..9.0) {
        let built = level.build().unwrap();
        let point: DVec3 = at.extend(up);
        let nearest = built.roads().iter().map(|road| road.locate(point).unwrap().nearest.distance(point));
        // Surfaces that are about equally near go by their centre lines, by a thousandth of the offset.
        assert_near(built.locate(point).unwrap().1.nearest.distance(point), nearest.fold(f64::MAX, f64::min), 0.3);
    }
}
