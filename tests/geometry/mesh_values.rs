//! Interpolation by distance over a mesh, and point-set surfaces.

use std::collections::HashMap;

use bevy_landform::surface::MeshPoint::{self, Vertex};
use bevy_landform::surface::{Metric, PointSetFit, ShadedMesh, SurfaceBasis, SurfaceMesh, SurfaceModel};
use bevy_landform::{DVec2, DVec3, Monitor};
use glam::DQuat;

use crate::distance::{cube, cube_parts, sheet};
use crate::support::{assert_near, assert_refused};

const MODELS: [SurfaceModel; 6] = [
    SurfaceModel::Gaussian,
    SurfaceModel::InverseMultiquadric,
    SurfaceModel::Spherical,
    SurfaceModel::Exponential,
    SurfaceModel::InverseDistance(2.0),
    SurfaceModel::InverseDistanceMean(1.0),
];

fn smoothed(basis: SurfaceBasis, mesh: &SurfaceMesh, cuts: usize) -> ShadedMesh {
    basis.smooth(mesh, &Monitor::default()).unwrap().mesh(cuts, &Monitor::default()).unwrap()
}

/// A torus of radii 3 and 1, by the angle round it and the angle through it.
fn on_torus(angles: DVec2) -> DVec3 {
    (DVec2::from_angle(angles.x) * (3.0 + angles.y.cos())).extend(angles.y.sin())
}

fn off_torus(point: DVec3) -> f64 {
    (point.truncate().length() - 3.0).hypot(point.z) - 1.0
}

fn torus(round: u32, through: u32, place: impl Fn(DVec3) -> DVec3) -> SurfaceMesh {
    let step = std::f64::consts::TAU / DVec2::new(round.into(), through.into());
    // Uneven, so that no two distances tie.
    let uneven = |at: DVec2| {
        at * step
            + 0.2
                * step
                * DVec2::new(
                    (7.0 * at.x * step.x + 2.0 * at.y * step.y).sin(),
                    (5.0 * at.x * step.x + 3.0 * at.y * step.y + 1.0).cos(),
                )
    };
    let open = sheet([round + 1, through + 1], |at| place(on_torus(uneven(at))), |_| true);
    SurfaceMesh::welded(open.vertices().iter().copied(), open.triangles()).unwrap()
}

#[test]
fn smooth_surfaces_pass_through_their_vertices_and_move_with_the_mesh() {
    let moved =
        |point: DVec3| DQuat::from_scaled_axis(DVec3::new(0.3, -1.1, 0.7)) * point + DVec3::new(400.0, -90.0, 7.0);
    // The first has few enough vertices for one system, and the second does not.
    for (round, through) in [(5, 4), (30, 10)] {
        let (mesh, elsewhere) = (torus(round, through, |point| point), torus(round, through, moved));
        for basis in MODELS.map(SurfaceBasis::new) {
            let (here, there) = (smoothed(basis, &mesh, 2), smoothed(basis, &elsewhere, 2));
            assert!(
                mesh.vertices()
                    .iter()
                    .all(|vertex| here.positions.iter().any(|position| position.distance(*vertex) < 1e-8)),
                "{basis:?}"
            );
            assert!(
                here.positions.iter().zip(there.positions).all(|(here, there)| moved(*here).distance(there) < 1e-7),
                "{basis:?}"
            );
        }
    }
}

#[test]
fn smoothing_brings_a_coarse_torus_closer_to_the_true_one() {
    for (round, through) in [(20, 8), (44, 14)] {
        let mesh = torus(round, through, |point| point);
        let middles: Vec<MeshPoint> =
            (0..mesh.triangles().len()).map(|triangle| MeshPoint::Face { triangle, weights: [1.0; 3] }).collect();
        let smooth = SurfaceBasis::default()
            .smooth(&mesh, &Monitor::default())
            .unwrap()
            .at(&middles, &Monitor::default())
            .unwrap();
        let flat: f64 = middles.iter().map(|point| off_torus(mesh.position(*point).unwrap()).abs()).sum();
        let curved: f64 = smooth.iter().map(|point| off_torus(point.position).abs()).sum();
        assert!(curved < 0.35 * flat, "{curved} against {flat}");
        let outward = |at: DVec3| (at - at.with_z(0.0).normalize() * 3.0).normalize();
        let worst = smooth.iter().map(|point| point.normal.angle_between(outward(point.position))).fold(0.0, f64::max);
        // A flat face's normal is off by half its angle at its edge.
        assert!(worst < 0.7 * std::f64::consts::PI / f64::from(through), "{worst}");
    }
}

#[test]
fn the_cube_is_rounded_by_surface_distance_and_keeps_its_edges_by_straight_distance() {
    let crease = |metric| {
        let surface = SurfaceBasis::default().metric(metric).smooth(&cube(), &Monitor::default()).unwrap();
        let beside = [[0.4, 1e-6, 0.0], [0.4, 0.0, 1e-6]].map(|point| cube().nearest(point).unwrap());
        let points = surface.at(&beside, &Monitor::default()).unwrap();
        points[0].normal.angle_between(points[1].normal)
    };
    // Along an edge, two paths to the far corners tie, which leaves a trace of it.
    assert!(
        crease(Metric::Surface) < 0.15 && crease(Metric::Straight) > 3.0 * crease(Metric::Surface),
        "{}",
        crease(Metric::Straight)
    );
    let corner = SurfaceBasis::default()
        .smooth(&cube(), &Monitor::default())
        .unwrap()
        .at(&[Vertex(7)], &Monitor::default())
        .unwrap()[0];
    assert!(corner.position.abs_diff_eq(DVec3::ONE, 1e-9) && corner.normal.dot(DVec3::ONE.normalize()) > 0.99);
}

#[test]
fn the_papers_kriging_system_gives_the_same_estimate() {
    let flat = sheet([6, 6], |at| at.extend(0.0), |_| true);
    let (sites, values, goal) = ([0, 4, 15, 31, 35], [3.0, -1.0, 4.0, 1.5, 9.0], 20);
    let apart = |a: usize, b: usize| flat.vertices()[a].distance(flat.vertices()[b]) / 5.0;
    let covariances: [fn(f64) -> f64; 6] = [
        |r| (-r * r).exp(),
        |r| (1.0 + r * r).powf(-0.5),
        |r| if r < 1.0 { 1.0 - 1.5 * r + 0.5 * r.powi(3) } else { 0.0 },
        |r| (-3.0 * r).exp(),
        |r| (1.0 + r).powi(-2),
        |r| 1.0 / (1.0 + r),
    ];
    for (model, covariance) in MODELS.into_iter().zip(covariances) {
        let norm = |i: usize| match model {
            SurfaceModel::InverseDistanceMean(_) => {
                sites.iter().map(|other| covariance(apart(sites[i], *other)).powi(2)).sum::<f64>().sqrt()
            }
            _ => 1.0,
        };
        let entry = |i: usize, other: usize| if i < 5 { covariance(apart(sites[i], other)) / norm(i) } else { 1.0 };
        let system = nalgebra::DMatrix::from_fn(6, 6, |i, j| if j < 5 { entry(i, sites[j]) } else { f64::from(i < 5) });
        let weights = system.lu().solve(&nalgebra::DVector::from_fn(6, |i, _| entry(i, goal))).unwrap();
        let fitted = SurfaceBasis::new(model)
            .width(5.0)
            .fit(&flat, sites.map(Vertex).into_iter().zip(values), &Monitor::default())
            .unwrap();
        assert_near(
            fitted.at(&[Vertex(goal)], &Monitor::default()).unwrap()[0],
            values.iter().zip(&weights).map(|(value, weight)| value * weight).sum(),
            1e-10,
        );
    }
}

#[test]
fn values_do_not_leak_across_a_canyon() {
    // Two walls 20 deep and 0.2 apart, joined at the bottom.
    let canyon =
        sheet([42, 9], |at| DVec3::new(if at.x < 21.0 { 0.0 } else { 0.2 }, at.y, (at.x - 20.5).abs() - 0.5), |_| true);
    let given = [
        (Vertex(4 * 42), 100.0),
        (Vertex(4 * 42 + 8), 0.0),
        (Vertex(4 * 42 + 33), 0.0),
        (Vertex(41), 0.0),
        (Vertex(8 * 42 + 41), 0.0),
    ];
    let [over_surface, straight] = [Metric::Surface, Metric::Straight].map(|metric| {
        let values =
            SurfaceBasis::default().width(6.0).metric(metric).fit(&canyon, given, &Monitor::default()).unwrap();
        values.at(&[Vertex(4 * 42 + 41), Vertex(4 * 42 + 1)], &Monitor::default()).unwrap()
    });
    assert!(
        over_surface[0].abs() < 10.0 && over_surface[1] > 90.0 && straight[0] > 95.0,
        "{over_surface:?}, {straight:?}"
    );
}

#[test]
fn gradients_of_vector_values_agree_with_differences() {
    for (round, through) in [(5, 4), (30, 10)] {
        let mesh = torus(round, through, |point| point);
        let given =
            mesh.vertices().iter().enumerate().map(|(vertex, at)| (Vertex(vertex), DVec2::new(at.x * at.z, at.y)));
        let values = SurfaceBasis::default().fit(&mesh, given, &Monitor::default()).unwrap();
        let points = [-1e-5, 0.0, 1e-5]
            .map(|step| MeshPoint::Face { triangle: 31, weights: [0.2 + step, 0.3 - 3.0 * step, 0.5 + 2.0 * step] });
        let found = values.sloped_at(&points, &Monitor::default()).unwrap();
        let step = mesh.position(points[2]).unwrap() - mesh.position(points[0]).unwrap();
        let predicted = DVec2::from(found[1].gradient.map(|gradient| gradient.dot(step)));
        assert!(predicted.distance(found[2].value - found[0].value) < 1e-5 * step.length());
    }
}

#[test]
fn separate_parts_are_smoothed_apart_and_one_with_no_value_is_named() {
    let (mut corners, mut faces) = cube_parts();
    corners.extend(corners.clone().into_iter().map(|corner| corner + 50.0).chain([DVec3::NEG_ONE]));
    faces.extend(faces.clone().into_iter().map(|face| face.map(|corner| corner + 8)));
    let pair = SurfaceMesh::new(corners, faces).unwrap();
    let (alone, both) = (smoothed(SurfaceBasis::default(), &cube(), 3), smoothed(SurfaceBasis::default(), &pair, 3));
    let expected = alone.positions.iter().copied().chain(alone.positions.iter().map(|position| position + 50.0));
    assert!(both.positions.iter().zip(expected).all(|(found, expected)| found.distance(expected) < 1e-9));
    let values = SurfaceBasis::default().fit(&pair, [(Vertex(0), 1.0), (Vertex(0), 3.0)], &Monitor::default()).unwrap();
    assert_eq!(values.at(&[Vertex(5)], &Monitor::default()).unwrap(), [2.0]);
    assert_refused(values.at(&[Vertex(9)], &Monitor::default()), "no value is given");
    assert_refused(SurfaceBasis::default().width(1e9).smooth(&cube(), &Monitor::default()), "narrow it");
}

fn torus_cloud(noise: f64) -> impl Iterator<Item = DVec3> {
    let square = bevy_landform::Bounds { min: DVec2::ZERO, max: DVec2::splat(std::f64::consts::TAU) };
    crate::support::scattered(square, 3000).map(move |angles| on_torus(angles) + noise * (angles.x * 1e4).sin())
}

#[test]
fn a_point_set_surface_projects_onto_the_shape_that_it_samples() {
    for (noise, neighbors, tolerance) in [(0.0, 24, 2e-3), (0.02, 80, 0.015)] {
        let surface = PointSetFit::default().neighbors(neighbors).fit(torus_cloud(noise), &Monitor::default()).unwrap();
        for angles in (0..60).map(|step| f64::from(step) * DVec2::new(0.37, 0.91)) {
            let (on, outward) =
                (on_torus(angles), (DVec2::from_angle(angles.x) * angles.y.cos()).extend(angles.y.sin()));
            let foot = surface.project(on + 0.2 * outward).unwrap();
            assert!(
                off_torus(foot.position).abs() < tolerance
                    && foot.position.distance(on) < 0.02
                    && foot.normal.dot(outward) > 0.998
            );
            assert_near(surface.project(foot.position).unwrap().position.distance(foot.position), 0.0, 1e-7);
        }
    }
}

#[test]
fn the_mesh_of_a_closed_cloud_is_closed_and_holds_its_volume() {
    let surface = PointSetFit::default().fit(torus_cloud(0.0), &Monitor::default()).unwrap();
    let mesh = surface.mesh(surface.spacing(), &Monitor::default()).unwrap();
    let (mut volume, mut balance) = (0.0, HashMap::<_, i32>::new());
    for [a, b, c] in mesh.triangles {
        volume += mesh.positions[a as usize].dot(mesh.positions[b as usize].cross(mesh.positions[c as usize])) / 6.0;
        [[a, b], [b, c], [c, a]].into_iter().for_each(|[from, to]| {
            *balance.entry([from.min(to), from.max(to)]).or_default() += if from < to { 1 } else { -1 }
        });
    }
    assert!(balance.values().all(|balance| *balance == 0));
    assert_near(volume / (6.0 * std::f64::consts::PI.powi(2)), 1.0, 0.01);

    let floor = PointSetFit::default()
        .fit((0..400).map(|index| [index % 20, index / 20, 0].map(f64::from)), &Monitor::default())
        .unwrap();
    let mesh = floor.mesh(0.5, &Monitor::default()).unwrap();
    assert!(
        mesh.triangles.len() > 2500
            && mesh.positions.iter().all(|at| at.z.abs() < 1e-9 && (at.truncate() - 9.5).abs().max_element() < 11.0)
    );
    assert_refused(floor.mesh(1e-4, &Monitor::default()), "limit");
    let line =
        PointSetFit::default().fit((0..30).map(|step| DVec3::ONE * f64::from(step)), &Monitor::default()).unwrap();
    assert!(line.project([3.0, 9.0, 1e9]).unwrap().position.is_finite() && line.mesh(1.0, &Monitor::default()).is_ok());
}
