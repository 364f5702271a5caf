use std::io::Write;

use bevy_landform::curve::CenterLine;
use bevy_landform::io::Input;
use bevy_landform::prelude::*;
use bevy_landform::road::DrivingSide;
use flate2::write::GzEncoder;

use crate::soundness::Survey;
use crate::support::{assert_near, assert_refused};

const MAP: &str = include_str!("layouts/streets.osm");

fn roads(bytes: impl Into<Vec<u8>>) -> bevy_landform::Result<Vec<Road>> {
    Ok(Input::new("map", bytes.into()).roads()?.value)
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn tags_give_a_road_its_name_size_direction_and_layer() {
    let [high, more, side, bridge] = &roads(MAP).unwrap()[..] else { panic!("the footway is no road") };
    assert_eq!([high, more, side, bridge].map(|road| &*road.name), ["High Street", "High Street (2)", "way 12", "A1"]);
    assert_eq!((high.lanes, high.lanes_going(true).len(), high.one_way), (3, 1, false));
    assert_near(more.width, 30.0 * 0.3048, 0.005);
    assert!(side.one_way && side.points[0].waypoint.position.y > side.points[1].waypoint.position.y);
    assert_eq!((bridge.layer, bridge.points[0].span, bridge.one_way), (2, Some(Span::Bridge), true));
    assert!(matches!(high.center_line, CenterLine::Polyline(within) if within <= 1.0));
}

#[test]
fn ways_join_at_shared_nodes_and_the_credit_is_kept_in_the_level() {
    let level = Input::new("map.osm", MAP).level().unwrap().value;
    let built = level.build().unwrap();
    Survey::of(&built).assert_sound("the map");
    assert_eq!(built.junctions().iter().map(|junction| junction.arms().len()).collect::<Vec<_>>(), [3]);
    assert!(level.credits[0].contains("OpenStreetMap contributors"));
}

#[test]
fn a_level_keeps_all_that_a_network_has() {
    let mut level = Input::new("map.osm", MAP).level().unwrap().value;
    level.roads[2] = level.roads[2].clone().ends_on("High Street").driving_side(DrivingSide::Left);
    level.roads[3].starts_on = Some(bevy_landform::road::Attachment::at("way 12", 0.25));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("town.landform.ron");
    level.save(&path).unwrap();
    assert_eq!(Level::load(&path).unwrap().value, level);
}

#[test]
fn gzip_gives_the_same_roads_and_damage_is_named() {
    let packed = gzipped(MAP);
    assert_eq!(roads(packed.clone()).unwrap(), roads(MAP).unwrap());
    assert_refused(roads(&packed[..packed.len() - 20]), "cannot be unpacked");
    assert_refused(roads(MAP.replace(r#"ref="3""#, r#"ref="three""#)), "not a whole number");
    assert_refused(roads(MAP.replace("highway", "waterway")), "road");
}

/// The file was written from the XML by Osmium.
#[cfg(feature = "formats")]
#[test]
fn pbf_gives_the_same_roads_and_no_part_of_it_panics() {
    let packed = include_bytes!("layouts/streets.osm.pbf");
    let (found, expected) = (roads(&packed[..]).unwrap(), roads(MAP).unwrap());
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.into_iter().zip(expected) {
        for (a, b) in found.points.iter().zip(&expected.points) {
            assert_near(a.waypoint.position.distance(b.waypoint.position), 0.0, 1e-6);
        }
        assert_eq!(found.points.len(), expected.points.len());
        let [mut found, mut expected] = [found, expected];
        found.points.truncate(0);
        expected.points.truncate(0);
        assert_eq!(found, expected);
    }
    for length in 0..packed.len() {
        assert!(roads(&packed[..length]).is_err(), "{length} bytes of it are taken for all");
    }
}

#[test]
fn properties_are_read_as_tables_and_osmnx_write_them() {
    let read = |properties: &str| {
        let geometry = r#"{"type": "LineString", "coordinates": [[10.0, 48.0], [10.002, 48.0]]}"#;
        roads(format!(r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {geometry}}}"#))
    };
    let street = read(r#""highway": "Residential", "tunnel": "nan", "bridge": "No", "lanes:forward": 3"#).unwrap();
    assert_eq!((street[0].points[0].span, street[0].layer), (None, 0));
    assert_eq!([false, true].map(|backwards| street[0].lanes_going(backwards).len()), [3, 1]);
    assert_refused(read(r#""highway": ["footway", "steps"]"#), "road for vehicles");
}

#[test]
fn a_level_that_names_a_map_has_its_credit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("town.landform.ron");
    std::fs::write(folder.path().join("map.osm"), MAP).unwrap();
    std::fs::write(&path, r#"Level(version: 2, roads: [(file: (path: "map.osm", options: (line: 0)))])"#).unwrap();
    assert!(Level::load(path).unwrap().value.credits[0].contains("OpenStreetMap"));
}

#[test]
fn every_line_of_geojson_or_gpx_is_taken() {
    let track = |points: [[f64; 2]; 2]| {
        let points = points.map(|[east, north]| format!(r#"<trkpt lon="{east}" lat="{north}"/>"#));
        format!("<trk><trkseg>{}</trkseg></trk>", points.concat())
    };
    let gpx =
        format!("<gpx>{}{}</gpx>", track([[10.0, 48.0], [10.002, 48.0]]), track([[10.001, 48.0], [10.001, 48.001]]));
    for text in [include_str!("layouts/two_streets.geojson"), &gpx] {
        let level = roads(text).unwrap().into_iter().fold(Level::default(), Level::road).build().unwrap();
        assert_eq!((level.roads().len(), level.junctions()[0].arms().len()), (2, 3));
        // A thousandth of a degree of latitude at 48° on WGS 84.
        assert_near(level.roads()[1].plan_length(), 111.19, 0.01);
    }
}
