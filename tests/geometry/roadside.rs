use bevy_landform::prelude::*;
use bevy_landform::road::{DrapedPath, RoadPart};
use bevy_landform::surface::MeshData;
use bevy_landform::{DVec3, MapFrame};

use crate::support::{assert_near, assert_refused, map_triangles, map_vertex};

fn vertices(mesh: &MeshData) -> Vec<DVec3> {
    (0..mesh.positions.len()).map(|index| map_vertex(mesh, index)).collect()
}

/// By the divergence theorem. It is right only if the mesh is closed and faces outwards.
fn volume(mesh: &MeshData) -> f64 {
    map_triangles(mesh).iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum()
}

#[test]
fn guard_rails_stand_only_where_the_ground_falls_away() {
    // East of the middle, the ground falls to the south.
    let terrain =
        Terrain::from_fn(|at| if at.x > 0.0 { 0.6 * (at.y + 5.0).min(0.0) } else { 0.0 }).size(400.0).resolution(401);
    let road = Road::through([[-190.0, 0.0], [190.0, 0.0]]).width(8.0);
    let rails = |road: Road| {
        Level::new(terrain.clone()).road(road).build().unwrap().roads()[0].mesh(RoadPart::Rails, MapFrame::default())
    };
    assert!(rails(road.clone()).triangles.is_empty());
    let mesh = rails(road.guard_rails(true));
    let points = vertices(&mesh);
    assert!(points.iter().all(|point| point.x > -10.0 && (-6.0..-4.0).contains(&point.y) && point.z < 0.8));
    assert!(points.iter().any(|point| point.x < 10.0) && points.iter().any(|point| point.x > 180.0));
    assert!(volume(&mesh) > 0.0);
}

#[test]
fn fences_and_walls_are_solids_that_follow_the_ground() {
    for style in [PathStyle::Fence, PathStyle::StoneWall, PathStyle::GuardRail] {
        let line = PathCurve::open([[-40.0, 0.0], [40.0, 0.0], [40.0, 20.0]]).straight();
        let path = OffsetPath::new(0.0).along(line).style(style);
        let level = Level::new(Terrain::from_fn(|at| 0.2 * at.x).size(200.0)).path(path.clone()).build().unwrap();
        let mesh = path.mesh(&level.paths()[0].parts, MapFrame::default());
        let above: Vec<f64> = vertices(&mesh).iter().map(|point| (point.z - 0.2 * point.x) / path.height).collect();
        assert_near(above.iter().copied().fold(0.0, f64::max), 1.0, 0.1);
        assert!(above.iter().any(|height| *height < 0.0), "{style:?} floats");
        // A wall's outline is 1.29 of its width by its height, with its footing.
        let fraction_filled = volume(&mesh) / (100.0 * path.width * path.height);
        let expected = if style == PathStyle::StoneWall { 1.2..1.35 } else { 0.01..0.4 };
        assert!(expected.contains(&fraction_filled), "{style:?}: {fraction_filled}");
    }
}

#[test]
fn a_model_is_repeated_and_bent_round_a_circle() {
    let mut panel = MeshData::default();
    panel.positions = vec![[1.0, 0.0, 0.0], [1.0, 0.0, -2.0], [1.0, 3.0, -2.0]];
    panel.normals = vec![[1.0, 0.0, 0.0]; 3];
    panel.uvs = vec![[0.0; 2]; 3];
    panel.triangles = vec![[0, 1, 2]];
    let circle =
        (0..16).map(|step| 50.0 * bevy_landform::DVec2::from_angle(std::f64::consts::TAU * f64::from(step) / 16.0));
    let line = OffsetPath::new(0.0).along(PathCurve::closed(circle)).drape(None, None).unwrap();
    let bent = DrapedPath::bend(&line, &panel, MapFrame::default()).unwrap();
    assert_eq!(bent.triangles.len(), 157);
    for (point, normal) in vertices(&bent).iter().zip(&bent.normals) {
        // The circle runs anticlockwise, so its right is its outside.
        assert_near(point.truncate().length(), 51.0, 0.05);
        assert!(MapFrame::direction_to_map(normal.map(f64::from).into()).dot(point.with_z(0.0).normalize()) > 0.999);
    }
    panel.positions[1][2] = 0.0;
    panel.positions[2][2] = 0.0;
    assert_refused(DrapedPath::bend(&line, &panel, MapFrame::default()), "length along Z");
}

#[test]
fn a_fence_of_almost_no_height_does_not_have_millions_of_posts() {
    let zigzag = PathCurve::open((0..100).map(|step| [20.0 * f64::from(step), f64::from(step % 2 * 15)])).straight();
    let fence = OffsetPath::new(0.0).along(zigzag).style(PathStyle::Fence).height(1e-4);
    let mesh = fence.mesh(&fence.drape(None, None).unwrap(), MapFrame::default());
    assert!((1..3_000_000).contains(&mesh.positions.len()));
}
