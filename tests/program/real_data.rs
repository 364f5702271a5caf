//! Checks on real files, which may not be passed on. `LANDFORM_DATA` names the folder that has them.

use std::collections::HashMap;

use bevy_landform::io::ReadOptions;
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;
use bevy_landform::scatter::{Interpolant, Method, Rbf, Samples, Solve};
use bevy_landform::{DVec2, DVec3, MapFrame};
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::support::{Desk, WHOLE, is_grass, share};

/// A desk with a copy of one file, as `input.csv` whatever its format.
pub fn desk_with(file: &str) -> Desk {
    let folder = std::env::var_os("LANDFORM_DATA").expect("LANDFORM_DATA must name the folder of real data");
    let desk = Desk::with(&[]);
    std::fs::copy(std::path::Path::new(&folder).join(file), desk.path("input.csv")).unwrap();
    desk
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn the_circuits_have_their_lengths() {
    for (circuit, length) in [("Monza", 5790.70), ("Spa", 7000.77), ("Suzuka", 5803.44)] {
        let desk = desk_with(&format!("tracks/{circuit}.csv"));
        desk.succeed("road input.csv --closed --step 100 -o road.csv");
        let found = desk.table("road.csv", "s,x,y,z,curvature,bank").last().unwrap()[0];
        assert!((found - length).abs() < 0.05, "{circuit} is {found} long");
    }
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn spa_at_its_own_widths_has_no_folded_or_overlapping_triangle() {
    let points = desk_with("tracks/Spa.csv").input("input.csv").road().unwrap().value.points;
    let mesh = Road::through(points).closed().build(None).unwrap().mesh(RoadPart::Surface, MapFrame::default());
    // Every quarter-metre point inside a triangle claims its place.
    let mut claimed = HashMap::new();
    for triangle in &mesh.triangles {
        let corners = triangle
            .map(|corner| mesh.positions[corner as usize])
            .map(|[x, _, z]| DVec2::new(x.into(), (-z).into()) * 4.0);
        let turn =
            |edge: usize, point: DVec2| (corners[(edge + 1) % 3] - corners[edge]).perp_dot(point - corners[edge]);
        assert!(turn(0, corners[2]) > 0.0, "folded at {}", corners[0] / 4.0);
        let bounds = bevy_landform::Bounds::of(corners);
        for x in bounds.min.x.floor() as i32..=bounds.max.x.ceil() as i32 {
            for y in (bounds.min.y.floor() as i32..=bounds.max.y.ceil() as i32)
                .filter(|y| (0..3).all(|edge| turn(edge, DVec2::new(x.into(), (*y).into())) > 0.0))
            {
                assert!(claimed.insert([x, y], ()).is_none(), "covered twice at {}", corners[0] / 4.0);
            }
        }
    }
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn suzuka_crosses_itself_on_an_overpass() {
    let points = desk_with("tracks/Suzuka.csv").input("input.csv").road().unwrap().value.points;
    let hills = Terrain::preset(TerrainPreset::Hills, 0).size(6000.0).resolution(1025);
    for terrain in [None, Some(hills)] {
        let mut level = Level::default().road(Road::through(points.clone()).closed().width(10.0).grounded());
        level.terrain = terrain;
        let level = level.build().unwrap();
        let (road, mesh) = (&level.roads()[0], level.roads()[0].mesh(RoadPart::Surface, MapFrame::default()));
        let [crossing] = road.plan().self_intersections(1e-6).unwrap()[..] else { panic!("it crosses itself once") };
        let mut decks = [crossing.first, crossing.second].map(|distance| road.pose_at(distance, Lane::Center));
        decks.sort_by(|a, b| a.position.z.total_cmp(&b.position.z));
        assert!(decks[1].position.z - decks[0].position.z > 7.0);
        assert_eq!(decks.map(|deck| road.span_at(deck.distance)), [Span::Ground, Span::Bridge]);
        // Four triangles between every two sections: none is missing from either deck.
        assert!(level.junctions().is_empty() && mesh.triangles.len() == 4 * (mesh.positions.len() / 3 - 1));
        assert!(decks.iter().all(|deck| {
            (road.locate(deck.position + bevy_landform::DVec3::Z).unwrap().distance - deck.distance).abs() < 1e-6
        }));
        assert!(level.heights().is_none_or(|ground| ground.height_near(crossing.position) < decks[0].position.z));
    }
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn the_davis_survey_becomes_ground_through_every_sample() {
    let desk = desk_with("points/davis_topo.csv");
    desk.succeed("grid input.csv --size 200 --exact --picture map.png -o land.asc");
    let (land, samples) = (desk.raster("land.asc"), desk.input("input.csv").samples().unwrap().value);
    assert_eq!(samples.len(), 52);
    assert!(samples.iter().all(|sample| (land.height_at(sample.truncate()).unwrap() - sample.z).abs() < 5e-4));
    assert!(share(&desk.picture("map.png"), WHOLE, WHOLE, is_grass) > 0.3);
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn a_blended_thin_plate_predicts_real_ground_as_well_as_the_exact_one() {
    let rows = desk_with("grids/volcano.csv").input("input.csv").control_heights().unwrap().value;
    let cell = |(row, heights): (usize, &Vec<f64>)| -> Vec<DVec3> {
        heights.iter().enumerate().map(|(column, z)| DVec3::new(10.0 * column as f64, 10.0 * row as f64, *z)).collect()
    };
    let mut points: Vec<DVec3> = rows.iter().enumerate().flat_map(cell).collect();
    points.shuffle(&mut rand_pcg::Pcg32::seed_from_u64(1));
    let (given, held_out) = points.split_at(2500);
    let [exact, blended] = [Solve::Exact, Solve::Blended].map(|solve| {
        let surface = Method::from(Rbf::default().solve(solve)).fit(&Samples::new(given.to_vec()).unwrap()).unwrap();
        held_out.iter().map(|point| (surface.height(point.truncate()) - point.z).powi(2)).sum::<f64>().sqrt()
    });
    println!("blended over exact: {}", blended / exact);
    assert!((blended / exact - 1.0).abs() < 0.02, "{blended} against {exact}");
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn the_park_and_the_lidar_strip_are_met_at_every_sample() {
    for (file, columns, count) in [("independence_park_pnezd.asc", "pnezd", 1311), ("lidar_utm.txt", "xyz", 51_150)] {
        let points = desk_with(&format!("survey/{file}"))
            .input("input.csv")
            .options(ReadOptions::default().columns(columns.parse().unwrap()))
            .samples()
            .unwrap()
            .value;
        let surface = Method::default().fit(&Samples::new(points.clone()).unwrap()).unwrap();
        assert_eq!((points.len(), surface.samples().merged()), (count, 0));
        assert!(points.iter().all(|point| (surface.height(point.truncate()) - point.z).abs() < 1e-5));
    }
}

#[test]
#[ignore = "needs LANDFORM_DATA and GDAL"]
fn real_rasters_agree_with_gdal() {
    for (file, name, no_data) in [
        ("grids/elev_vinschgau.tif", "a.tif", -3.4e38),
        ("grids/olinda_dem_utm25s.tif", "a.tif", f32::NAN),
        ("grids/hugo_site.asc", "a.asc", -9999.0),
        ("gdal/float64.asc", "a.asc", -1.234_567_9),
        ("gdal/xyz_3_header_yxz_blank_lines.xyz", "a.xyz", f32::NAN),
        ("gdal/xyz_6_semicolon_decimal_comma.xyz", "a.xyz", f32::NAN),
    ] {
        let desk = desk_with(file);
        desk.shell(&format!("cp input.csv {name}"));
        crate::peers::assert_gdal_sees(&desk, name, &desk.raster("input.csv"), no_data);
        desk.succeed("convert input.csv -o ours.tif");
        crate::peers::assert_gdal_sees(&desk, "ours.tif", &desk.raster("input.csv"), f32::NAN);
        if name == "a.tif" {
            assert_eq!(desk.shell("gdalsrsinfo -o proj4 ours.tif"), desk.shell("gdalsrsinfo -o proj4 a.tif"));
        }
    }
    let gaps = desk_with("gdal/nodata_nan.asc").raster("input.csv");
    assert_eq!(gaps.heights()[1..], [-1.0, 0.0, 1.0, 2.0, 3.0]);
    assert!((-1.0..=1.0).contains(&gaps.heights()[0]));

    let options = ReadOptions::default().height_range(454.0, 4810.0).spacing(60_000.0 / 646.0);
    let alps = desk_with("grids/alps-montblanc_16bit.png").input("input.csv").options(options).raster().unwrap().value;
    assert_eq!((alps.grid().columns(), alps.range().low, alps.range().high), (647, 454.0, 4810.0));
    let volcano = desk_with("grids/volcano.csv").raster("input.csv");
    assert_eq!((volcano.grid().columns(), volcano.grid().rows(), volcano.range().high), (61, 87, 195.0));
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn routes_in_degrees_become_roads_in_metres() {
    let length = |desk: &Desk| {
        let messages = desk.succeed("road input.csv --step 100 -o road.csv");
        (desk.table("road.csv", "s,x,y,z,curvature,bank").last().unwrap()[0], messages.contains("closed, plan"))
    };
    let (spa, is_closed) = length(&desk_with("routes/spa.geojson"));
    assert!(is_closed && (spa / 7004.0 - 1.0).abs() < 0.005, "{spa}");
    let desk = desk_with("routes/around-visnjan-with-car.gpx");
    let fixes = desk.input("input.csv").samples().unwrap().value;
    let driven: f64 = fixes.windows(2).map(|pair| pair[0].truncate().distance(pair[1].truncate())).sum();
    assert!((length(&desk).0 / driven - 1.0).abs() < 0.03);
    let stations = desk.table("road.csv", "s,x,y,z,curvature,bank");
    assert!(stations.iter().all(|row| (190.0..250.0).contains(&row[3])), "it follows the recorded heights");
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn real_meshes_are_read_whole() {
    let spot = desk_with("meshes/spot.obj").input("input.csv").mesh().unwrap().value;
    assert_eq!((spot.vertices.len(), spot.faces.len()), (2930, 5856));
    let desk = desk_with("meshes/flat_triangular_mesh.obj");
    desk.succeed("distance input.csv --from 0 -o d.csv");
    let vertices = desk.input("input.csv").mesh().unwrap().value.vertices;
    let straight = vertices.iter().map(|vertex| vertex.distance(vertices[0]));
    assert!(
        desk.table("d.csv", "vertex,distance")
            .iter()
            .zip(straight)
            .all(|(row, straight)| (row[1] - straight).abs() < 1e-6)
    );
}
