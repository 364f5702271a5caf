//! Rivers and lakes, natural and drawn.

use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{BuiltTerrain, Mouth};
use bevy_landform::{Bounds, DVec2, Monitor};
use proptest::prelude::*;
use rayon::prelude::*;

use crate::landscapes::{CRATER, LANDSCAPES, random_heights};
use crate::support::{assert_near, assert_refused, field, heights_over, map_triangles, point_within, seeded};

/// What is wrong with a terrain's rivers.
fn faults(land: &BuiltTerrain) -> Vec<String> {
    let cell = land.grid().spacing().length();
    let inland = land.bounds().grown(-1.5 * cell);
    let mut faults = Vec::new();
    for (number, river) in land.rivers().iter().enumerate() {
        let points = river.points();
        let mut fault = |at: DVec2, what: &str| faults.push(format!("river {number} at {at:.0} {what}"));
        for (index, pair) in points.windows(2).enumerate() {
            let [point, next] = [pair[0], pair[1]];
            if next.level > point.level {
                fault(point.position, "rises");
            }
            if land.height_at(point.position).is_none_or(|bed| bed >= point.level) {
                fault(point.position, &format!("is under its bed: {index} of {}, {point:.2?}", points.len()));
            }
            let side = (next.position - points[index.saturating_sub(1)].position).normalize().perp();
            for side in [side, -side] {
                let bank =
                    (0..=8).map(|step| point.position + side * (point.width / 2.0 + f64::from(step) * cell / 4.0));
                let holds = |at: DVec2| land.height_at(at).is_none_or(|ground| ground >= point.level);
                // Where it opens into other water, it has no bank.
                let is_open = |at: DVec2| {
                    let others = land.rivers().iter().filter(|other| *other != river).flat_map(|other| other.points());
                    land.water_at(at).is_some_and(|water| water.current == DVec2::ZERO)
                        || others.clone().any(|other| other.position.distance(at) < other.width / 2.0 + cell)
                };
                if !bank.clone().any(holds) && !bank.clone().any(is_open) {
                    fault(point.position, &format!("is over its bank: {index} of {}, {point:.2?}", points.len()));
                }
            }
        }
        let end = points[points.len() - 1];
        let is_at_its_level = |level: f64| (level - end.level).abs() < 1e-3;
        let others = land.rivers()[..number].iter().flat_map(|other| other.points());
        let has_arrived = match river.mouth() {
            Mouth::River => others.clone().any(|other| {
                other.position.distance(end.position) < other.width && (other.level - end.level).abs() < 0.1
            }),
            Mouth::Lake => {
                land.lakes().iter().any(|lake| lake.bounds().contains(end.position) && is_at_its_level(lake.level()))
            }
            Mouth::Sea => land.description().water.is_some_and(|sea| is_at_its_level(sea.level)),
            Mouth::Edge => !inland.contains(end.position),
            _ => !river.name().is_empty(),
        };
        if !has_arrived {
            fault(end.position, &format!("does not reach its {:?}", river.mouth()));
        }
    }
    faults
}

#[track_caller]
fn assert_sound(land: &BuiltTerrain, name: impl std::fmt::Display) {
    let faults = faults(land);
    assert!(!land.rivers().is_empty(), "{name} has no river");
    assert!(faults.is_empty(), "{name} has {} faults: {:#?}", faults.len(), &faults[..faults.len().min(4)]);
}

/// It falls to the west, with its floor along the x axis.
fn valley() -> Terrain {
    Terrain::from_fn(|at| 0.15 * at.y.abs() + 0.02 * at.x).size(1000.0).resolution(257)
}

#[test]
fn every_natural_river_falls_lies_in_its_bed_and_arrives() {
    let mut terrains = vec![
        Terrain::preset(TerrainPreset::Mountains, 0).streamed(2.0),
        Terrain::preset(TerrainPreset::Coast, 0).resolution(1400),
        Terrain::preset(TerrainPreset::Alpine, 0).natural_rivers(NaturalRivers::default()),
        Terrain::preset(TerrainPreset::Island, 0).natural_rivers(NaturalRivers::default().width(3.0).meanders(2.0)),
        Terrain::landscape(CRATER).resolution(400),
    ];
    for seed in 1..5 {
        terrains.extend(LANDSCAPES.map(|preset| Terrain::preset(preset, seed).resolution(513)));
        terrains.push(Terrain::landscape(random_heights(9, seed)).resolution(513));
    }
    let check =
        |(number, terrain): (usize, Terrain)| assert_sound(&terrain.build().unwrap(), format_args!("terrain {number}"));
    terrains.into_par_iter().enumerate().for_each(check);
}

#[test]
fn a_valley_has_a_river_on_its_floor_as_wide_as_its_catchment_asks() {
    let raster = Terrain::raster(field(1000.0, 1001, |at| 0.15 * at.y.abs() + 0.02 * at.x));
    let land =
        raster.natural_rivers(NaturalRivers::default().catchment(50_000.0).width(4.0).meanders(0.0)).build().unwrap();
    assert_sound(&land, "the valley");
    let points = land.rivers()[0].points();
    assert!(points.iter().all(|point| point.position.y.abs() < 2.0));
    // All of a square kilometre would give 20 m, and a pool is up to a half wider.
    assert!((18.0..30.0).contains(&points[points.len() - 1].width));
    let water = land.water_at(DVec2::new(-200.0, 0.0)).unwrap();
    assert!(water.current.normalize().x < -0.99 && water.depth > 0.5);
    assert_eq!(land.water_at(DVec2::new(-200.0, 40.0)), None);
}

#[test]
fn a_basin_fills_to_its_outlet() {
    // A cone whose rim, at a radius of 300, is tilted: it is lowest in the west, at 30 - 6.
    let bowl = Terrain::from_fn(|at| 30.0 - 0.1 * (at.length() - 300.0).abs() + 0.02 * at.x).size(1000.0);
    let fillings = [
        bowl.clone().natural_rivers(NaturalRivers::default()),
        bowl.clone().natural_rivers(NaturalRivers::default()).streamed(0.5),
        bowl.clone().lake(Lake::filling([150.0, 100.0])),
        bowl.clone().lake(Lake::filling([0.0, 0.0]).level(500.0)),
    ];
    for terrain in fillings {
        let land = terrain.build().unwrap();
        assert_near(land.water_at(DVec2::ZERO).unwrap().level, 24.0, 0.3);
        assert_eq!(land.water_at(DVec2::new(-450.0, 300.0)), None);
    }
    let part_full = bowl.clone().lake(Lake::filling([0.0, 0.0]).level(10.0)).build().unwrap();
    // The section of the cone is an ellipse with half axes of 104.2 and 102.1.
    assert_near(part_full.lakes()[0].area(), std::f64::consts::PI * 104.2 * 102.1, 300.0);
    assert_eq!(part_full.heights(), bowl.build().unwrap().heights());
    assert!(valley().lake(Lake::filling([0.0, 50.0])).build().unwrap().lakes().is_empty());
}

#[test]
fn a_drawn_river_runs_downhill_through_a_rise_whichever_way_it_is_drawn() {
    let ridge = Terrain::from_fn(|at| 0.01 * at.x + (20.0 - 0.2 * at.x.abs()).max(0.0)).size(1000.0);
    for ends in [[[-400.0, 0.0], [400.0, 0.0]], [[400.0, 0.0], [-400.0, 0.0]]] {
        let land = ridge.clone().river(River::through(ends).width(12.0).depth(2.0).name("cut")).build().unwrap();
        assert_sound(&land, "the cut");
        let water = land.water_at(DVec2::ZERO).unwrap();
        // The ground is at 1 m where the ridge begins.
        assert!(water.level < 1.0 && water.current.x < 0.0);
        assert_near(water.depth, 2.0, 0.2);
        assert_eq!(land.height_at(DVec2::new(0.0, 125.0)), Some(20.0));
    }
}

#[test]
fn a_dug_lake_holds_its_level_on_a_slope_and_rivers_meet_it_there() {
    let river = River::through([[450.0, 0.0], [-450.0, 0.0]]).name("main");
    let side = River::through([[-300.0, 300.0], [-300.0, 0.0]]).name("side");
    for level in [-4.0, 0.0, 5.0] {
        let land = valley()
            .river(side.clone())
            .river(river.clone())
            .lake(Lake::round([0.0, 0.0], 80.0).level(level))
            .build()
            .unwrap();
        assert_sound(&land, format_args!("the lake at {level}"));
        assert_eq!(land.rivers()[1].mouth(), Mouth::River);
        assert_near(land.lakes()[0].area(), std::f64::consts::PI * 80.0 * 80.0, 400.0);
        for way in (1..12)
            .filter(|hour| *hour != 6)
            .map(|hour| DVec2::from_angle(f64::from(hour) * std::f64::consts::TAU / 12.0))
        {
            assert_eq!(land.water_at(72.0 * way).map(|water| water.level), Some(level));
            assert!(land.height_at(87.0 * way).unwrap() > level);
        }
    }
}

#[test]
fn water_lies_over_the_ground_at_every_level_of_detail() {
    let level = Level::new(Terrain::preset(TerrainPreset::Mountains, 2).resolution(513)).build().unwrap();
    let tree = level.chunk_tree().unwrap();
    let points: Vec<_> = level.terrain().unwrap().rivers().iter().flat_map(|river| river.points()).step_by(7).collect();
    for lod in 1..=3 {
        for id in tree.at_lod(lod) {
            let ground = map_triangles(&tree.mesh(id.into()));
            for point in points.iter().filter(|point| tree.bounds(id).contains(point.position)) {
                let highest = heights_over(&ground, point.position).into_iter().fold(f64::MIN, f64::max);
                assert!(highest < point.level, "at level {lod}, the ground at {} is over the water", point.position);
            }
        }
    }
    let meshes = level.meshes(0).unwrap();
    let water = map_triangles(&meshes.iter().find(|named| named.name == "rivers_and_lakes").unwrap().mesh);
    let middle = level.terrain().unwrap().rivers()[0].points()[40];
    assert_near(heights_over(&water, middle.position + 0.01)[0], middle.level, 0.05);
}

#[test]
fn a_road_bridges_a_river_however_narrow() {
    for width in [3.0, 40.0] {
        let plain = Terrain::from_fn(|at| 0.005 * at.x).size(1000.0).resolution(1001);
        let terrain = plain.river(River::through([[450.0, 0.0], [-450.0, 0.0]]).width(width));
        let level = Level::new(terrain).road(Road::through([[0.0, -300.0], [0.0, 300.0]])).build().unwrap();
        let road = &level.roads()[0];
        let bridges: Vec<_> = road.spans().into_iter().filter(|stretch| stretch.span == Span::Bridge).collect();
        assert!(
            matches!(bridges[..], [bridge] if bridge.from < 300.0 - width / 2.0 && bridge.to > 300.0 + width / 2.0),
            "{bridges:?}"
        );
        let water = level.water_at(DVec2::ZERO).expect("the road dams the river");
        assert!(road.pose_at(300.0, Lane::Center).position.z > water.level + 2.0);
    }
}

#[test]
fn the_fill_of_a_road_keeps_out_of_a_river_beside_it() {
    let plain = Terrain::from_fn(|at| 0.001 * at.x).size(600.0).resolution(601);
    let terrain = plain.river(River::through([[290.0, 0.0], [-290.0, 0.0]]).width(5.0));
    let beside = [[-200.0, 13.0], [200.0, 13.0]].map(|at| RoadPoint::new(at).height(7.0));
    for road in [Road::through(beside), Road::through([[-200.0, -30.0], [200.0, 30.0]])] {
        let level = Level::new(terrain.clone()).road(road).build().unwrap();
        for point in level.terrain().unwrap().rivers()[0].points() {
            assert!(level.water_at(point.position).is_some(), "it is buried at {}", point.position);
        }
    }
}

#[test]
fn tributaries_follow_their_river_to_the_level_of_a_drawn_lake() {
    let terrain = Terrain::landscape([[70, 45, 80], [20, 14, 55], [0, 30, 60]]).size(600.0).resolution(257);
    let bare = terrain.build().unwrap();
    let trunk = bare.rivers()[0].points();
    let place = trunk[trunk.len() * 3 / 4];
    for rise in [-6.0, 6.0] {
        let land = terrain.clone().lake(Lake::round(place.position, 30.0).level(place.level + rise)).build().unwrap();
        let faults = faults(&land);
        assert!(
            !faults
                .iter()
                .any(|fault| ["does not reach", "rises", "under its bed"].iter().any(|kind| fault.contains(kind))),
            "{faults:?}"
        );
        assert!(land.rivers().iter().zip(bare.rivers()).filter(|(now, before)| now != before).count() > 1);
    }
}

#[test]
fn a_drawn_river_that_leaves_the_terrain_comes_back() {
    let land =
        valley().river(River::through([[400.0, 400.0], [600.0, 100.0], [0.0, 0.0], [-400.0, -20.0]])).build().unwrap();
    assert_eq!(land.rivers().len(), 2);
    assert!(land.water_at(DVec2::ZERO).is_some());
}

#[test]
fn water_is_saved_and_bad_water_is_refused() {
    let terrain = Terrain::preset(TerrainPreset::Mesas, 0)
        .river(River::through([[0.0, 0.0], [90.0, 5.0]]).name("Ouse").depth(2.0))
        .lake(Lake::round([5.0, 5.0], 30.0).level(3.0).depth(1.0))
        .lake(Lake::filling([1.0, 2.0]));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wet.landform.ron");
    for level in [terrain, Terrain::fractal(CRATER).lake(Lake::filling([0.0, 0.0]))].map(Level::new) {
        level.save(&path).unwrap();
        assert_eq!(Level::load(&path).unwrap().value, level);
        assert!(std::fs::read_to_string(&path).unwrap().contains("version: 2"));
    }

    let line = [[0.0, 0.0], [90.0, 0.0]];
    assert_refused(valley().river(River::through([[0.0, 0.0]])).build(), "points of a river");
    assert_refused(valley().river(River::through(line).width(-1.0)).build(), "the width of river 0");
    assert_refused(valley().river(River::through([[0.0, 0.0], [f64::NAN, 0.0]])).build(), "point 1 of river 0");
    assert_refused(valley().river(River::through([[0.0, 0.0], [1e11, 0.0]])).build(), "widths along a river");
    assert_refused(valley().lake(Lake::within(line)).build(), "points of a lake's shore");
    assert_refused(valley().lake(Lake::round([0.0, 0.0], 9.0).level(f64::INFINITY)).build(), "the level of lake 0");
    assert_refused(valley().natural_rivers(NaturalRivers::default().width(0.0)).build(), "rivers' width");
    assert_refused(valley().endless().natural_rivers(NaturalRivers::default()).build(), "endless");
    let outsized = valley()
        .river(River::through(line).width(1e9))
        .lake(Lake::round([0.0, 0.0], 1e9))
        .lake(Lake::round([1e6, 0.0], 1e-3));
    assert!(outsized.build().is_ok());
}

#[derive(Clone, Debug)]
enum Step {
    River([DVec2; 3]),
    Lake(DVec2, f64),
    Fill(DVec2),
    Stroke(DVec2, f64),
    Road([DVec2; 2]),
    RemoveRiver,
    RemoveLake,
    ToggleNatural,
}

fn any_step() -> impl Strategy<Value = Step> {
    let place = || point_within(140.0);
    prop_oneof![
        [place(), place(), place()].prop_map(Step::River),
        (place(), 5.0..50.0).prop_map(|(at, radius)| Step::Lake(at, radius)),
        place().prop_map(Step::Fill),
        (place(), -9.0..9.0).prop_map(|(at, height)| Step::Stroke(at, height)),
        [place(), place()].prop_map(Step::Road),
        Just(Step::RemoveRiver),
        Just(Step::RemoveLake),
        Just(Step::ToggleNatural),
    ]
}

fn edit(level: &mut Level, step: Step) {
    let terrain = level.terrain.as_mut().unwrap();
    match step {
        Step::River(points) => terrain.rivers.push(River::through(points).width(5.0)),
        Step::Lake(at, radius) => terrain.lakes.push(Lake::round(at, radius)),
        Step::Fill(at) => terrain.lakes.push(Lake::filling(at)),
        Step::Stroke(at, height) if height > 0.0 => terrain.layers.push(Stroke::raise([at], 40.0, height).into()),
        Step::Stroke(at, height) => terrain.layers.push(Stroke::lower([at], 40.0, -height).into()),
        Step::Road(points) => level.roads.push(Road::through(points)),
        Step::RemoveRiver => _ = terrain.rivers.drain(..terrain.rivers.len().min(1)),
        Step::RemoveLake => _ = terrain.lakes.drain(..terrain.lakes.len().min(1)),
        Step::ToggleNatural => terrain.natural_rivers = terrain.natural_rivers.xor(Some(NaturalRivers::default())),
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_run_of_edits_gives_the_bits_of_a_fresh_build_and_none_leaves_a_trace(
        steps in prop::collection::vec(any_step(), 7),
        is_streamed: bool,
    ) {
        let mut terrain = Terrain::from_fn(|at| 0.1 * at.y.abs() + 0.03 * at.x + 2.0 * (at.x / 25.0).sin()).size(300.0).resolution(200);
        terrain.streaming = is_streamed.then(Default::default);
        let bare = Level::new(terrain);
        let ground = |built: &BuiltLevel| built.window(Bounds::centered(DVec2::ZERO, DVec2::splat(300.0))).unwrap();
        let mut level = bare.clone();
        let mut built = level.build().unwrap();
        let mut tree = built.chunk_tree().unwrap();
        for step in steps {
            edit(&mut level, step);
            built = level.rebuild(Some(&built), &Monitor::default()).unwrap();
            let fresh = level.build().unwrap();
            prop_assert!(ground(&built) == ground(&fresh));
            prop_assert!(built.terrain().unwrap().rivers() == fresh.terrain().unwrap().rivers());
            prop_assert!(built.terrain().unwrap().lakes() == fresh.terrain().unwrap().lakes());

            let earlier = tree;
            tree = built.chunk_tree_after(Some(&earlier)).unwrap();
            let changes = tree.changes_since(Some(&earlier));
            let fresh = fresh.chunk_tree().unwrap();
            for id in (0..3).flat_map(|lod| tree.at_lod(lod)) {
                let kept = if changes.touch(id) { &tree } else { &earlier };
                prop_assert!(kept.mesh(id.into()) == fresh.mesh(id.into()), "{id:?}");
            }
        }
        prop_assert!(ground(&bare.rebuild(Some(&built), &Monitor::default()).unwrap()) == ground(&bare.build().unwrap()));
    }
}
