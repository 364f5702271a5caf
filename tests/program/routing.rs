//! `road --route`.

use bevy_landform::DVec2;
use bevy_landform::prelude::*;

use crate::real_data::desk_with;
use crate::soundness::Survey;
use crate::support::Desk;

const STATIONS: &str = "s,x,y,z,curvature,bank";

#[test]
fn a_way_keeps_out_of_outlines_and_a_refusal_names_its_flags() {
    let desk = Desk::with(&[
        ("ends.csv", "x,y\n-400,0\n400,0\n"),
        ("farm.csv", "x,y\n-100,-50\n100,-50\n100,300\n-100,300\n"),
        (
            "wood.geojson",
            r#"{"type":"Polygon","coordinates":[[[7.004,45.999],[7.006,45.999],[7.006,46.002],[7.004,46.002],[7.004,45.999]]]}"#,
        ),
        ("towns.csv", "lon,lat\n7,46\n7.01,46\n"),
        ("hill.asc", "ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 120\n120 120\n0 0\n"),
        ("climb.csv", "x,y\n60,20\n60,100\n"),
    ]);
    desk.succeed("road ends.csv --route --avoid farm.csv --step 1 -o way.csv");
    let stations = desk.table("way.csv", STATIONS);
    assert!(stations.len() > 808 && stations.iter().all(|row| row[1].abs() > 100.0 || row[2] < -54.0));

    desk.succeed("road towns.csv --route --avoid wood.geojson --avoid wood.geojson -o way.landform.ron");
    let road = Level::load(desk.path("way.landform.ron")).unwrap().value.roads.remove(0);
    assert!(road.points.len() > 2 && !road.wants_a_way() && road.routing.barred.len() == 2);

    let run = desk.run("road climb.csv --terrain hill.asc --route --max-grade 0.01 -o steep.csv");
    assert!(run.code == Some(1) && run.messages.contains("raise --max-grade"), "{}", run.messages);
    assert_eq!(desk.run("road ends.csv --min-radius 8 -o plain.csv").code, Some(2));
}

#[test]
fn join_makes_a_network() {
    let desk = Desk::with(&[("villages.csv", "x,y\n0,0\n300,200\n600,0\n")]);
    desk.succeed("road villages.csv --route --join -o villages.landform.ron");
    let built = Level::load(desk.path("villages.landform.ron")).unwrap().value.build().unwrap();
    assert_eq!((built.roads().len(), built.junctions().len()), (2, 1));
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn real_data_the_way_up_the_envalira_pass_is_no_longer_than_the_real_road() {
    let desk = desk_with("networks/envalira.asc");
    std::fs::write(desk.path("ends.csv"), "x,y\n-1515,241\n-200,-102\n").unwrap();
    let request = "road ends.csv --terrain input.csv --route --max-grade 0.08 --min-radius 8";
    desk.succeed(&format!("{request} --step 1 -o way.csv"));
    let stations = desk.table("way.csv", STATIONS);
    assert!(stations[stations.len() - 1][0] <= 4291.0);
    for pair in stations.windows(2) {
        assert!((pair[1][3] - pair[0][3]).abs() <= 0.08 * (pair[1][0] - pair[0][0]) + 1e-4, "{pair:?}");
        assert!(pair[0][4].abs() <= 1.0 / 8.0, "{pair:?}");
    }

    let ground = desk.raster("input.csv");
    let off_the_ground = |row: &Vec<f64>| (row[3] - ground.height_at(DVec2::new(row[1], row[2])).unwrap()).abs();
    let mut depths: Vec<f64> = stations.iter().map(off_the_ground).collect();
    assert!(depths[0] < 0.5 && depths[depths.len() - 1] < 0.5);
    depths.sort_by(f64::total_cmp);
    assert!(depths[depths.len() * 9 / 10] < 3.0);

    desk.succeed(&format!("{request} -o way.landform.ron"));
    Survey::of(&Level::load(desk.path("way.landform.ron")).unwrap().value.build().unwrap()).assert_sound("Envalira");
}
