//! Shortest distances and paths over meshes.

use bevy_landform::surface::MeshPoint::{self, Vertex};
use bevy_landform::surface::{Search, SurfaceMesh, SurfacePath, Tracing};
use bevy_landform::{DVec2, DVec3, Error, Monitor};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use crate::support::{assert_near, assert_refused, numbers, reference, rows, seeded};

pub fn cube_parts() -> (Vec<DVec3>, Vec<[u32; 4]>) {
    let corners = (0..8).map(|bits| [bits & 1, bits >> 1 & 1, bits >> 2].map(f64::from).into()).collect();
    (corners, vec![[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
}

pub fn cube() -> SurfaceMesh {
    let (corners, faces) = cube_parts();
    SurfaceMesh::new(corners, faces).unwrap()
}

/// A lattice of quads, `place`d by column and row, of which those whose first corner passes are kept.
pub fn sheet(
    [columns, rows]: [u32; 2],
    mut place: impl FnMut(DVec2) -> DVec3,
    keep: impl Fn(DVec2) -> bool,
) -> SurfaceMesh {
    let at = |index: u32| DVec2::new((index % columns).into(), (index / columns).into());
    let firsts = (0..columns * (rows - 1)).filter(|first| first % columns + 1 < columns && keep(at(*first)));
    SurfaceMesh::new(
        (0..columns * rows).map(|index| place(at(index))),
        firsts.map(|first| [first, first + 1, first + columns + 1, first + columns]),
    )
    .unwrap()
}

fn rough(seed: u64, relief: f64, has_hole: bool) -> SurfaceMesh {
    let mut random = rand_pcg::Pcg32::seed_from_u64(seed);
    let place = |at: DVec2| {
        at.extend(0.0)
            + DVec3::new(0.4 * random.random::<f64>(), 0.4 * random.random::<f64>(), relief * random.random::<f64>())
    };
    sheet([11, 11], place, |at| !has_hole || at.distance(DVec2::splat(4.0)) > 1.9)
}

fn from(mesh: &SurfaceMesh, source: MeshPoint) -> Vec<f64> {
    mesh.distance_field(&Search::new([source]), &Monitor::default()).unwrap().to_vertices().collect()
}

fn between(mesh: &SurfaceMesh, a: MeshPoint, b: MeshPoint) -> f64 {
    let path = mesh.shortest_path(a, b).unwrap().unwrap();
    assert_lies_on(mesh, &path, [a, b]);
    path.length
}

#[track_caller]
fn assert_lies_on(mesh: &SurfaceMesh, path: &SurfacePath, ends: [MeshPoint; 2]) {
    assert_near(path.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum(), path.length, 1e-9);
    assert_near(path.points[0].distance(mesh.position(ends[0]).unwrap()), 0.0, 1e-9);
    assert_near(path.points[path.points.len() - 1].distance(mesh.position(ends[1]).unwrap()), 0.0, 1e-9);
    for middle in path.points.windows(2).map(|pair| pair[0].midpoint(pair[1])) {
        assert_near(mesh.position(mesh.nearest(middle).unwrap()).unwrap().distance(middle), 0.0, 1e-9);
    }
}

#[test]
fn opposite_corners_of_a_cube_are_root_five_apart_however_it_is_wound_or_split() {
    let (corners, mut faces) = cube_parts();
    assert_near(between(&cube(), Vertex(0), Vertex(7)), 5f64.sqrt(), 1e-12);
    assert_near(Tracing::default().path(&cube(), Vertex(0), Vertex(7)).unwrap().unwrap().length, 5f64.sqrt(), 1e-12);
    faces.iter_mut().step_by(2).for_each(|face| face.reverse());
    let split: Vec<DVec3> = faces.as_flattened().iter().map(|corner| corners[*corner as usize]).collect();
    let quads = || (0..6).map(|face| [0, 1, 2, 3].map(|corner| 4 * face + corner));
    let start = Vertex(split.iter().position(|corner| *corner == DVec3::ZERO).unwrap());
    let welded = from(&SurfaceMesh::welded(split.clone(), quads()).unwrap(), start);
    split.iter().zip(welded).for_each(|(corner, found)| {
        assert_near(found, [0.0, 1.0, 2.0, 5.0f64][corner.element_sum() as usize].sqrt(), 1e-12)
    });
    assert_eq!(
        from(&SurfaceMesh::new(split, quads()).unwrap(), start)
            .iter()
            .filter(|distance| distance.is_infinite())
            .count(),
        20
    );
}

#[test]
fn a_rough_grid_matches_pygeodesic() {
    let reference = &reference()["surface distance"];
    let faces = rows(&reference["faces"])
        .into_iter()
        .map(|face| face.into_iter().map(|corner| corner as u32).collect::<Vec<_>>());
    let mesh =
        SurfaceMesh::new(rows(&reference["vertices"]).iter().map(|vertex| DVec3::from_slice(vertex)), faces).unwrap();
    from(&mesh, Vertex(0))
        .into_iter()
        .zip(numbers(&reference["from vertex 0"]))
        .for_each(|(found, expected)| assert_near(found, expected, 1e-12));
}

#[test]
fn flat_and_merely_bent_sheets_give_straight_lines() {
    let flat = sheet([120, 90], |at| DVec3::new(at.x + 5e5, 0.6 * at.y - 4e6, 0.0), |_| true);
    let source = flat.nearest([5e5 + 30.3, 20.1 - 4e6, 0.0]).unwrap();
    for source in [Vertex(0), Vertex(5000), source] {
        let start = flat.position(source).unwrap();
        flat.vertices()
            .iter()
            .zip(from(&flat, source))
            .for_each(|(vertex, found)| assert_near(found, vertex.distance(start), 1e-9));
    }
    // Each column is one unit from the last, however the sheet is rolled.
    let rolled = sheet([40, 30], |at| (DVec2::from_angle(0.15 * at.x) * 0.5 / 0.075f64.sin()).extend(at.y), |_| true);
    from(&rolled, Vertex(0))
        .into_iter()
        .zip(0..)
        .for_each(|(found, index)| assert_near(found, f64::from(index % 40).hypot((index / 40).into()), 1e-10));
    assert_near(between(&rolled, Vertex(0), Vertex(29 * 40 + 29)), 29.0 * 2f64.sqrt(), 1e-10);
}

#[test]
fn a_shortest_path_passes_through_a_saddle_where_tracing_finds_none() {
    let spokes = (0..8).map(|spoke| {
        DVec2::from_angle(f64::from(spoke) * std::f64::consts::FRAC_PI_4).extend(if spoke % 2 == 0 {
            0.5
        } else {
            -0.5
        })
    });
    let mesh = SurfaceMesh::new(spokes.chain([DVec3::ZERO]), (0..8).map(|spoke| [spoke, (spoke + 1) % 8, 8])).unwrap();
    let path = mesh.shortest_path(Vertex(0), Vertex(4)).unwrap().unwrap();
    assert_near(path.length, 2.0 * 1.25f64.sqrt(), 1e-12);
    assert_eq!(path.points[1], DVec3::ZERO);
    assert_eq!(Tracing::default().path(&mesh, Vertex(0), Vertex(4)).unwrap(), None);
}

#[test]
fn paths_go_round_a_hole_and_through_a_shared_corner() {
    let holed = sheet([11, 11], |at| at.extend(0.0), |at| !((3.0..7.0).contains(&at.x) && (2.0..8.0).contains(&at.y)));
    assert_near(between(&holed, Vertex(55), Vertex(65)), 4.0 + 2.0 * 18f64.sqrt(), 1e-12);
    let bow_tie = sheet([3, 3], |at| at.extend(0.0), |at| at.x == at.y);
    assert_near(between(&bow_tie, Vertex(1), Vertex(5)), 2.0, 1e-12);
    assert_eq!(from(&bow_tie, Vertex(0))[2], f64::INFINITY);
    assert_eq!(bow_tie.shortest_path(Vertex(0), Vertex(2)).unwrap(), None);
}

#[test]
fn slivers_repeats_and_concave_faces_change_no_distance() {
    for height in [0.0, 1e-15, 1e-12, 1e-7] {
        // Vertex 4 splits the edge from 0 to 1 on one side only, with a sliver between; 5 is on top of 2.
        let vertices = [[0.0, 0.0], [2.0, 0.0], [1.3, 1.0], [0.4, -1.0], [0.8, height], [1.3, 1.0], [9.0, 9.0]]
            .map(|at| DVec2::from(at).extend(0.0));
        let faces = [[0, 3, 1], [0, 1, 4], [0, 4, 2], [4, 1, 5], [4, 5, 2], [1, 3, 0], [3, 3, 1]];
        let mesh = SurfaceMesh::new(vertices, faces).unwrap();
        for (a, b) in (0..6).flat_map(|a| (0..6).map(move |b| (a, b))) {
            assert_near(between(&mesh, Vertex(a), Vertex(b)), vertices[a].distance(vertices[b]), 1e-9);
        }
        assert_eq!(from(&mesh, Vertex(6)), [[f64::INFINITY; 6].as_slice(), &[0.0]].concat());
    }
    let dart =
        SurfaceMesh::new([[0.0, 0.0, 0.0], [3.0, 4.0, 0.0], [6.0, 0.0, 0.0], [3.0, 9.0, 0.0]], [[0, 1, 2, 3]]).unwrap();
    assert_near(between(&dart, Vertex(0), Vertex(2)), 10.0, 1e-12);
}

#[test]
fn bad_meshes_and_points_are_named() {
    let (corners, _) = cube_parts();
    let finned = SurfaceMesh::new(corners.clone(), [[0, 1, 2], [0, 1, 4], [1, 0, 7]]);
    assert!(matches!(finned, Err(Error::NonManifoldEdge { ends: [0, 1], faces: 3, .. })));
    assert_refused(SurfaceMesh::new(corners.clone(), [[0, 1, 2], [0, 1, 8]]), "face 1");
    assert_refused(SurfaceMesh::new(corners, [[0, 1]]), "corners of a face");
    assert_refused(SurfaceMesh::new([[0.0, f64::NAN, 0.0]], [[0, 0, 0]]), "vertex 0");
    assert_refused(cube().shortest_path(Vertex(0), Vertex(8)), "the vertex is 8");
    assert_refused(cube().position(MeshPoint::Face { triangle: 0, weights: [0.0; 3] }), "weights");
}

fn any_point() -> impl Strategy<Value = MeshPoint> {
    let weight = || prop_oneof![3 => 0.01..1.0, 1 => Just(0.0)];
    (0usize..180, weight(), weight(), 0.01..1.0)
        .prop_map(|(triangle, a, b, c)| MeshPoint::Face { triangle, weights: [a, b, c] })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn distance_is_a_metric_and_tracing_is_never_below_it(
        seed: u64, relief in prop_oneof![Just(0.0), 0.0..0.1, 0.0..4.0], has_hole: bool, [a, b, c] in prop::array::uniform3(any_point()),
    ) {
        let mesh = rough(seed, relief, has_hole);
        let [there, back, first, second] = [[a, b], [b, a], [a, c], [c, b]].map(|[from, to]| between(&mesh, from, to));
        prop_assert!((there - back).abs() < 1e-10 && there <= first + second + 1e-10);
        let field = mesh.distance_field(&Search::new([a]).targets([b]), &Monitor::default()).unwrap();
        assert_near(field.to_targets().next().unwrap(), there, 1e-10);
        assert_lies_on(&mesh, &field.path_to_vertex(120).unwrap(), [a, Vertex(120)]);
        let traced = Tracing::default().path(&mesh, a, b).unwrap();
        if let Some(path) = &traced {
            prop_assert!(path.length >= there - 1e-10);
            assert_lies_on(&mesh, path, [a, b]);
        }
        if relief == 0.0 && !has_hole && let Some(path) = Tracing::default().extra_layers(20).path(&mesh, a, b).unwrap() {
            assert_near(path.length, there, 1e-10);
        }
    }

    #[test]
    fn many_sources_give_the_least_distance_and_a_radius_only_cuts_it_off(
        seed: u64, relief in 0.0..3.0, sources in prop::collection::vec(any_point(), 1..5), radius in 0.0..9.0,
    ) {
        let mesh = rough(seed, relief, true);
        let each: Vec<Vec<f64>> = sources.iter().map(|source| from(&mesh, *source)).collect();
        let field = mesh.distance_field(&Search::new(sources).radius(radius), &Monitor::default()).unwrap();
        for (vertex, found) in field.to_vertices().enumerate() {
            let least = each.iter().map(|distances| distances[vertex]).fold(f64::INFINITY, f64::min);
            let is_right = if least <= radius { (found - least).abs() < 1e-10 } else { found.is_infinite() };
            prop_assert!(is_right, "{found}, not {least}");
        }
    }
}

#[test]
fn tracing_finds_the_exact_path_over_a_convex_surface() {
    let dome = sheet([11, 11], |at| at.extend(-0.05 * at.distance_squared(DVec2::splat(5.0))), |_| true);
    for goal in [14, 40, 63, 96, 108] {
        let traced = Tracing::default().extra_layers(3).path(&dome, Vertex(24), Vertex(goal)).unwrap().unwrap();
        assert_near(traced.length, between(&dome, Vertex(24), Vertex(goal)), 1e-10);
    }
}

#[test]
fn contours_of_a_flat_field_are_circles() {
    let field = sheet([41, 41], |at| (at - 20.0).extend(0.0), |_| true)
        .distance_field(&Search::new([Vertex(840)]).radius(19.0), &Monitor::default())
        .unwrap();
    let pieces = field.contours(7.5).unwrap();
    assert!(pieces.as_flattened().iter().all(|point| ((point.length() + 1.0) % 7.5 - 1.0).abs() < 0.05));
    assert_near(pieces.iter().map(|[from, to]| from.distance(*to)).sum(), std::f64::consts::TAU * 22.5, 0.3);
}
