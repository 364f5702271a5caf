use bevy_landform::DVec2;
use bevy_landform::io::{Input, ReadOptions};
use bevy_landform::road::Road;

use crate::support::{assert_near, assert_refused};

fn road(text: &str, options: ReadOptions) -> bevy_landform::Result<Road> {
    let mut road = Input::new("path.txt", text).options(options).road()?.value;
    road.file = None;
    Ok(road)
}

fn projected(degrees: [f64; 2], choose: impl FnOnce(&mut ReadOptions)) -> DVec2 {
    let mut options = ReadOptions::default();
    choose(&mut options);
    Input::new("a", format!("lon,lat\n{},{}", degrees[0], degrees[1])).options(options).positions().unwrap().value[0]
}

/// The expected values are PROJ's.
#[test]
fn degrees_are_projected_to_the_millimetre() {
    for (found, expected) in [
        (projected([10.5, 46.7], |options| options.epsg = Some(32632)), [614674.3413, 5172919.6453]),
        (projected([-34.9, -8.0], |options| options.epsg = Some(32725)), [290584.3977, 9115218.7729]),
        (projected([6.1, 50.5], |options| options.degrees_origin = Some([6.0, 50.4].into())), [7094.9435, 11128.5500]),
    ] {
        assert!(found.abs_diff_eq(expected.into(), 1e-3), "{found} is not {expected:?}");
    }
}

#[test]
fn a_path_may_cross_the_date_line() {
    let road = road("longitude,latitude\n179.99,0\n-179.99,0\n", ReadOptions::default()).unwrap();
    assert_near(road.build(None).unwrap().plan_length(), 6_378_137.0 * 0.02_f64.to_radians(), 1e-3);
}

#[test]
fn a_loop_is_the_same_road_in_every_format() {
    let corners = [[7.0, 46.0], [7.01, 46.0], [7.01, 46.01], [7.0, 46.01], [7.0, 46.0]];
    let rows: String = corners.iter().map(|[lon, lat]| format!("{lat};{lon}\n")).collect();
    let expected = road(&format!("Lat;Lng\n{rows}"), ReadOptions::default()).unwrap();
    assert!(expected.closed && expected.points.len() == 4);
    let points: String =
        corners.iter().map(|[lon, lat]| format!("<rtept lat='{lat}' lon='{lon}'><ele>9</ele></rtept>")).collect();
    for text in [
        format!("\n<?xml version='1.0'?><gpx xmlns='http://www.topografix.com/GPX/1/1'><rte>{points}</rte></gpx>"),
        format!(r#"{{"type": "Feature", "geometry": {{"type": "LineString", "coordinates": {corners:?}}}}}"#),
        format!("\u{FEFF}{{\"type\": \"Polygon\", \"coordinates\": [{corners:?}]}}"),
    ] {
        assert_eq!(road(&text, ReadOptions::default()).unwrap(), expected, "{text}");
    }
}

#[test]
fn a_recorded_track_loses_its_jitter_unless_it_is_to_be_kept() {
    // About 11 m apart along the equator, and a metre to either side of it.
    let fix = |index: i32| {
        let (lon, lat) = (1e-4 * f64::from(index), 1e-5 * f64::from(index % 2 * 2 - 1));
        format!("<trkpt lon='{lon}' lat='{lat}'><ele>{index}</ele><time>2020-01-01T00:00:00Z</time></trkpt>")
    };
    let text = format!(
        "<gpx><trk><name>Home\nrun</name><trkseg>{}</trkseg></trk></gpx>",
        (0..=40).map(fix).collect::<String>()
    );
    let smooth = road(&text, ReadOptions::default()).unwrap();
    assert!(smooth.points.len() < 8 && smooth.name == "Home run");
    assert_near(smooth.build(None).unwrap().plan_length(), 6_378_137.0 * 4e-3_f64.to_radians(), 1.0);
    let mut options = ReadOptions::default();
    options.pin_heights = Some(true);
    assert_eq!(road(&text, options).unwrap().points[40].height, Some(40.0));
}

#[test]
fn a_bad_or_ambiguous_path_is_refused_with_its_place() {
    let two = r#"{"type": "MultiLineString", "coordinates": [[[0, 0], [0, 1]], [[1, 0], [1, 1], [1, 2]]]}"#;
    let mut options = ReadOptions::default();
    options.line = Some(1);
    assert_eq!(road(two, options).unwrap().points.len(), 3);
    for (text, cause) in [
        (two, "choose one of its 2 lines with --line"),
        (r#"{"type": "LineString", "coordinates": [[0, 0], [0, "x"]]}"#, "position 1: it must be a list"),
        (r#"{"type": "LineString", "coordinates": [[0, 0], [500000, 3]]}"#, "position 1: the longitude is 500000"),
        ("{\n\"type\": ", "line 2"),
        ("<gpx>\n<trk><trkseg>\n  <trkpt lat='1'/></trkseg></trk></gpx>", "line 3, column 3: this point has no lon"),
        ("<gpx><trk>", "not sound XML"),
        ("<kml/>", "save it as GPX"),
        (&"<a b='/>'>".repeat(100_000), "nest over 64 deep"),
        (&"{\"a\":".repeat(100_000), "not sound JSON"),
    ] {
        assert_refused(road(text, ReadOptions::default()), cause);
    }
}
