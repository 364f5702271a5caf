//! Our side of `benches/run`, which starts it once for each row: `cases CASE INPUT SIZE OUTPUT`.

mod support;

use bevy_landform::io::Input;
use bevy_landform::prelude::*;
use bevy_landform::scatter::{LocalShepard, Method, Restraint, Samples};
use bevy_landform::surface::{MeshPoint, Search, SurfaceMesh};
use bevy_landform::terrain::{Grid, Heightfield};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor, Result};
use support::case::Case;

fn grid(case: &Case, method: Method) -> Result<()> {
    let (points, grid) =
        (case.samples(), Grid::new(Bounds { min: DVec2::ZERO, max: DVec2::ONE }, case.size, case.size)?);
    let fill =
        || Heightfield::from_surface(grid, &method.fit(&Samples::new(points.iter().copied())?)?, &Monitor::default());
    case.answer(case.time(fill)?.heights().rchunks(case.size).flatten().map(|height| f64::from(*height)));
    Ok(())
}

fn refit(case: &Case) -> Result<()> {
    let mut points: Vec<DVec3> = case.samples().into_iter().map(DVec3::from).collect();
    let earlier = Method::default().fit(&Samples::new(points.iter().copied())?)?;
    points[0] += 1e-3;
    let again = || {
        Method::default().refit(
            &Samples::new(points.iter().copied())?,
            Restraint::default(),
            Some(&earlier),
            &Monitor::default(),
        )
    };
    case.time(again).map(drop)
}

fn distance(case: &Case) -> Result<()> {
    let polygons = Input::open(&case.input)?.mesh()?.value;
    let field = || {
        SurfaceMesh::new(polygons.vertices.iter().copied(), &polygons.faces)?
            .distance_field(&Search::new([MeshPoint::Vertex(0)]), &Monitor::default())
    };
    case.answer(case.time(field)?.to_vertices());
    Ok(())
}

fn roads(case: &Case) -> Result<()> {
    let bare = Level::new(Terrain::preset(TerrainPreset::Hills, 1).resolution(2049));
    let earlier = bare.build()?;
    let level = (0..case.size / 5)
        .map(|index| Road::through(support::winding_road(165.0 * index as f64 - 1600.0)))
        .fold(bare, Level::road);
    case.time(|| level.rebuild(Some(&earlier), &Monitor::default()).map(|level| level.chunk_tree())).map(drop)
}

fn main() -> Result<()> {
    let Some(case) = Case::from_arguments() else {
        println!("benches/run runs these cases beside their peers.");
        return Ok(());
    };
    let alps = Terrain::preset(TerrainPreset::Alpine, 1).resolution(case.size);
    match case.name.as_str() {
        "natural" => case.time(|| alps.build()).map(drop),
        "pure" => case.time(|| alps.clone().style(Style::Pure).build()).map(drop),
        "refit" => refit(&case),
        "distance" => distance(&case),
        "roads" => roads(&case),
        "csv" => case.time(|| Input::open(&case.input)?.samples()).map(drop),
        "local-shepard" => grid(&case, LocalShepard::default().radius(0.01).into()),
        name => {
            grid(&case, Method::all().into_iter().find(|method| method.name() == name).expect("no case has this name"))
        }
    }
}
