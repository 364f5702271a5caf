//! `road --all`.

use bevy_landform::prelude::*;

use crate::real_data::desk_with;
use crate::soundness::Survey;
use crate::support::Desk;

#[test]
fn all_takes_every_line_as_a_named_road() {
    let desk = Desk::with(&[
        ("two.geojson", include_str!("../geometry/layouts/two_streets.geojson")),
        ("map.osm", include_str!("../geometry/layouts/streets.osm")),
    ]);
    assert!(desk.succeed("road two.geojson --all --step 1000 -o two.csv").contains("2 roads"));
    let table = std::fs::read_to_string(desk.path("two.csv")).unwrap();
    let names: Vec<&str> = table.lines().map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(names, ["road", "line 0", "line 0", "line 1", "line 1"]);

    assert!(
        desk.succeed("road map.osm --all --drive-on-left -o map.landform.ron").contains("OpenStreetMap contributors")
    );
    let level = Level::load(desk.path("map.landform.ron")).unwrap().value;
    assert_eq!((level.roads.len(), level.credits.len()), (4, 1));
    assert_eq!(level.roads[0].lanes_going(false), [0, 1]);
    desk.succeed("bake map.landform.ron -o map.glb");
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn real_data_towns_are_sound_on_level_ground_and_on_hills() {
    for town in ["village", "tiny_roundabout", "perth_peanut_roundabout", "arizona_highways", "andorra", "campo-grande"]
    {
        let mut level = desk_with(&format!("networks/{town}.osm.gz")).input("input.csv").level().unwrap().value;
        for terrain in [level.terrain.take(), None] {
            level.terrain = terrain;
            let built = level.build().unwrap();
            Survey::of(&built).assert_sound(town);
            assert_eq!(built.warnings(), [], "{town}");
        }
    }
}
