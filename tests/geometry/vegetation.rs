use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;
use bevy_landform::terrain::Instance;
use bevy_landform::{Bounds, DVec2, DVec3, MapFrame, Monitor};
use proptest::prelude::*;

use crate::support::{assert_near, assert_refused, heights_over, map_triangles, point_within, seeded};

fn firs(habitat: Habitat) -> Vegetation {
    Vegetation::of([PlantKind::new("fir", PlantForm::Conifer).spacing(5.0).habitat(habitat)])
}

fn wooded(height: fn(DVec2) -> f64, habitat: Habitat) -> Terrain {
    Terrain::from_fn(height)
        .size(400.0)
        .resolution(201)
        .look(Look::default().snow_line(SnowLine::Never))
        .vegetation(firs(habitat))
}

fn all(level: &BuiltLevel) -> Vec<Instance> {
    level.instances(level.bounds()).unwrap()
}

fn grown(terrain: Terrain) -> Vec<Instance> {
    all(&Level::new(terrain).build().unwrap())
}

fn valley() -> Terrain {
    Terrain::landscape([[90, 50, 70], [40, 10, 50], [0, 12, 30]]).size(800.0).resolution(257).water(6.0)
}

#[test]
fn level_ground_has_one_tree_for_each_square_of_the_spacing_and_abundance_thins_them() {
    let plain = wooded(|_| 3.0, Habitat::default());
    let trees = grown(plain.clone());
    assert_eq!(trees.len(), 80 * 80);
    assert!(trees.iter().all(|tree| (tree.position.z - 3.0).abs() < 1e-12));

    let thinned = grown(plain.vegetation(firs(Habitat::default()).abundance(0.25)));
    // Four standard deviations of a binomial count.
    assert_near(thinned.len() as f64, 1600.0, 4.0 * (6400.0_f64 * 0.25 * 0.75).sqrt());
    assert!(thinned.iter().all(|tree| trees.iter().any(|other| other.position == tree.position)));
}

#[test]
fn trees_keep_to_their_heights_slopes_sun_and_wetness() {
    let any = Habitat::default();
    let is_within = |terrain: Terrain, holds: fn(DVec3) -> bool| {
        let trees = grown(terrain);
        trees.len() > 100 && trees.iter().all(|tree| holds(tree.position))
    };
    // An edge is soft, by up to 8% of the relief or 0.14 of the others, and is judged at points 8 m apart.
    assert!(is_within(wooded(|at| 0.25 * at.x, any.heights(0.0..20.0)), |at| (-10.0..30.0).contains(&at.z)));
    assert!(is_within(wooded(|at| 0.5 * at.x.max(0.0), any.slopes(0.3..)), |at| at.x > -8.0));
    assert!(is_within(wooded(|at| -0.5 * at.y.abs(), any.sun(0.6..)), |at| at.y < 8.0));
    assert!(is_within(wooded(|at| 0.5 * at.x.abs(), any.wetness(0.6..)), |at| at.x.abs() < 32.0));
    assert!(is_within(wooded(|at| 0.25 * at.x, any).vegetation(firs(any).tree_line(0.0)), |at| at.z < 8.0));
    assert!(is_within(wooded(|at| 2.0 * at.x.max(0.0), any), |at| at.x <= 0.0));
}

#[test]
fn patches_cover_their_fraction_of_the_ground_in_clumps() {
    for coverage in [0.15, 0.5, 0.8] {
        let trees = grown(wooded(|_| 0.0, Habitat::default().patches(coverage, 60.0)).size(2000.0));
        assert_near(trees.len() as f64 / 160_000.0, coverage, 0.04);

        // At random, a square with 16 places would be full or empty at most 8% of the time.
        let mut counts = vec![0; 100 * 100];
        for tree in trees {
            let square = ((tree.position.truncate() + 1000.0) / 20.0).as_uvec2();
            counts[(square.y * 100 + square.x) as usize] += 1;
        }
        assert!(counts.iter().filter(|count| [0, 16].contains(*count)).count() > 2500);
    }
}

#[test]
fn windows_agree_whatever_their_order_and_size() {
    let road = Road::through([[-300.0, -100.0], [0.0, 30.0], [300.0, 0.0]]);
    for terrain in [valley(), valley().streamed(1.0)] {
        let level = Level::new(terrain).road(road.clone());
        let area = Bounds { min: [-210.0, -150.0].into(), max: [190.0, 170.0].into() };
        let whole = level.build().unwrap().instances(area).unwrap();
        assert!(whole.len() > 500);

        let built = level.build().unwrap();
        for corner in [[60.3, 20.7], [-210.0, -150.0], [-33.3, -71.9]].map(DVec2::from) {
            let window = Bounds { min: corner, max: corner + DVec2::new(129.0, 97.5) };
            let expected: Vec<_> =
                whole.iter().filter(|tree| window.contains(tree.position.truncate())).cloned().collect();
            assert_eq!(built.instances(window).unwrap(), expected);
            let cropped = built.cropped(window.grown(5.0), &Monitor::default()).unwrap();
            assert_eq!(cropped.instances(window).unwrap(), expected);
        }
    }
}

#[test]
fn a_road_clears_only_its_own_strip_and_gives_every_tree_back() {
    let bare = Level::new(wooded(|at| 0.1 * at.y + 3.0 * (at.x / 40.0).sin(), Habitat::default()));
    let first = bare.build().unwrap();
    let road = Road::through([[-250.0, 0.0], [250.0, 0.0]]).width(8.0);
    let cut = bare.clone().road(road).rebuild(Some(&first), &Monitor::default()).unwrap();
    let before = all(&first);
    let after = all(&cut);
    assert!(after.iter().all(|tree| tree.position.y.abs() > 4.0 && before.contains(tree)));
    assert!(before.iter().all(|tree| tree.position.y.abs() < 20.0 || after.contains(tree)));
    assert_eq!(all(&bare.rebuild(Some(&cut), &Monitor::default()).unwrap()), before);
}

#[test]
fn raising_a_new_summit_moves_no_tree_elsewhere() {
    let is_far = |tree: &Instance| tree.position.truncate().length() > 100.0;
    let before = grown(valley());
    let after = grown(valley().layer(Stroke::raise([[0.0, 0.0]], 30.0, 400.0)));
    assert!(before.into_iter().filter(is_far).eq(after.into_iter().filter(is_far)));
}

#[test]
fn strokes_plant_clear_place_and_fell_in_their_order() {
    let empty = wooded(|_| 0.0, Habitat::default()).vegetation(firs(Habitat::default()).abundance(0.0));
    let square = |half: f64| [[-half, -half], [half, -half], [half, half], [-half, half]];
    let wood = empty.layer(Stroke::plant(square(50.0), 0.01, "fir").filled());
    assert_eq!(grown(wood.clone()).len(), 20 * 20);

    let glade = wood.layer(Stroke::clear(square(25.0), 0.01).filled());
    assert_eq!(grown(glade.clone()).len(), 20 * 20 - 10 * 10);
    let lone = glade.layer(Stroke::place("fir", [1.0, 2.0]));
    let trees = grown(lone.clone());
    let placed = trees.iter().position(|tree| tree.position == DVec3::new(1.0, 2.0, 0.0)).unwrap();
    for felled in [placed, 0] {
        let mut rest = trees.clone();
        let stroke = Stroke::fell(&rest.remove(felled));
        assert_eq!(grown(lone.clone().layer(stroke)), rest);
    }

    let field = wooded(|_| 0.0, Habitat::default()).layer(Stroke::paint(square(50.0), 0.01, Surface::Crop).filled());
    assert_eq!(grown(field).len(), 80 * 80 - 20 * 20);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn after_any_edit_nothing_stands_on_pavement_in_water_or_off_the_ground(
        places in prop::collection::vec(point_within(330.0), 8),
        is_streamed: bool,
    ) {
        let mut level = Level::new(if is_streamed { valley().streamed(1.5) } else { valley() });
        let mut built = level.build().unwrap();
        for step in 0..4 {
            let terrain = level.terrain.as_mut().unwrap();
            match step {
                0 => terrain.layers.push(Stroke::plant(places.clone(), 60.0, "spruce").into()),
                1 => level.roads.extend([0, 2].map(|first| Road::through(places[first..first + 2].to_vec()))),
                2 => terrain.lakes.push(Lake::round(places[4], 40.0)),
                _ => {
                    terrain.layers.push(Stroke::lower([places[5], places[6]], 30.0, 12.0).into());
                    terrain.layers.push(Stroke::hole([places[7]], 25.0).into());
                    terrain.layers.extend(places.iter().map(|place| Stroke::place("oak", *place).into()));
                }
            }
            built = level.rebuild(Some(&built), &Monitor::default()).unwrap();
            let pavement: Vec<_> =
                built.roads().iter().flat_map(|road| map_triangles(&road.mesh(RoadPart::Surface, MapFrame::default()))).collect();
            let trees = all(&built);
            prop_assert!(trees.len() > 1000);
            for Instance { position, .. } in &trees {
                let place = position.truncate();
                prop_assert_eq!(built.height_at(place), Some(position.z));
                prop_assert!(built.water_at(place).is_none());
                prop_assert!(step < 3 || place.distance(places[7]) > 24.0);
                // Only a tunnel may pass under one.
                prop_assert!(heights_over(&pavement, place).iter().all(|road| *road < position.z - 3.0));
            }
        }
        prop_assert!(all(&built) == all(&level.build().unwrap()));
    }
}

#[test]
fn bad_vegetation_is_refused_by_name() {
    let with = |kind: PlantKind| wooded(|_| 0.0, Habitat::default()).vegetation(Vegetation::of([kind])).build();
    let fir = || PlantKind::new("fir", PlantForm::Conifer);
    assert_refused(with(fir().spacing(0.0)), "\"fir\"");
    assert_refused(with(fir().height(f64::NAN)), "height");
    assert_refused(with(fir().habitat(Habitat::default().patches(2.0, 10.0))), "coverage");
    assert_refused(with(PlantKind::new("", PlantForm::Rock)), "name");
    assert_refused(wooded(|_| 0.0, Habitat::default()).layer(Stroke::place("palm", [0.0, 0.0])).build(), "\"palm\"");

    let world = Level::new(Terrain::from_fn(|_| 0.0).streamed(1.0).endless().alive()).build().unwrap();
    assert_refused(world.instances(world.bounds()), "places for trees");
    assert_refused(world.instances(Bounds::of([DVec2::NAN])), "corner");
}

#[test]
fn only_landscapes_are_alive_by_default() {
    assert!(grown(Terrain::fractal([[0, 50], [20, 0]]).size(500.0).resolution(65)).is_empty());
    for (number, preset) in TerrainPreset::ALL.iter().enumerate() {
        let level = Level::new(Terrain::preset(*preset, 0).resolution(129)).build().unwrap();
        let plants = level.instances(Bounds::centered(DVec2::ZERO, DVec2::splat(2000.0))).unwrap();
        assert_eq!(plants.is_empty(), number < 4, "{preset:?}");
    }
}

#[test]
fn a_band_that_ends_where_its_quantity_does_has_no_edge_there() {
    let gully = |habitat| grown(wooded(|at| 0.6 * at.x.abs(), habitat));
    let positions = |trees: Vec<Instance>| trees.into_iter().map(|tree| tree.position).collect::<Vec<_>>();
    assert_eq!(positions(gully(Habitat::default().wetness(0.0..=1.0))), positions(gully(Habitat::default())));
}
