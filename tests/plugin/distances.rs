use bevy::prelude::*;
use bevy_landform::prelude::*;

use crate::support::{app, edit, finish, status};

fn path_length(app: &mut App, question: Entity) -> f64 {
    finish(app, question);
    app.world().get::<Distances>(question).unwrap().path().unwrap().length
}

#[test]
fn a_path_over_a_split_mesh_follows_its_transform_and_its_asset() {
    let mut app = app();
    let handle = app.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::from_length(1.0));
    let cube = app.world_mut().spawn(Mesh3d(handle.clone())).id();
    let question = app.world_mut().spawn(Measure::path(cube, Vec3::splat(-9.0), Vec3::splat(9.0))).id();
    assert!((path_length(&mut app, question) - 5f64.sqrt()).abs() < 1e-9);
    edit::<Transform>(&mut app, cube, |transform| transform.scale = Vec3::splat(2.0));
    assert!((path_length(&mut app, question) - 20f64.sqrt()).abs() < 1e-9);
    app.world_mut().resource_mut::<Assets<Mesh>>().insert(&handle, Cuboid::from_length(2.0).into()).unwrap();
    assert!((path_length(&mut app, question) - 80f64.sqrt()).abs() < 1e-9);
    app.world_mut().despawn(cube);
    finish(&mut app, question);
    assert!(matches!(status(&app, question), BuildStatus::Failed(_)));
}

#[test]
fn a_field_on_a_ramp_gives_the_slope_distance_within_its_radius() {
    let mut app = app();
    let ramp = Terrain::samples([[0.0, 0.0, 0.0], [80.0, 0.0, 60.0], [0.0, 80.0, 0.0], [80.0, 80.0, 60.0]]);
    let land = app.world_mut().spawn(ramp.resolution(129)).id();
    let measure = Measure::field(land, [vec3(0.0, 0.0, -40.0)]).to(vec3(40.0, 30.0, -40.0)).radius(70.0).resolution(33);
    let question = app.world_mut().spawn(measure).id();
    assert!((path_length(&mut app, question) - 50.0).abs() < 1e-4);
    let answer = app.world().get::<Distances>(question).unwrap();
    assert!((answer.at(vec3(20.0, 15.0, -40.0)).unwrap() - 25.0).abs() < 1e-4);
    assert_eq!((answer.at(vec3(80.0, 60.0, -40.0)), answer.field().unwrap().to_vertices().len()), (None, 33 * 33));
}

#[test]
fn a_smoothed_cube_keeps_its_corners_and_its_last_good_mesh() {
    let mut app = app();
    let coarse = app.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::from_length(2.0));
    let pebble = app.world_mut().spawn(Smoothed::new(coarse).cuts(4)).id();
    finish(&mut app, pebble);
    edit::<Smoothed>(&mut app, pebble, |smoothed| smoothed.cuts = Some(0));
    finish(&mut app, pebble);
    assert!(matches!(status(&app, pebble), BuildStatus::Failed(_)));
    let vertices = crate::support::world_vertices(&app, pebble);
    assert_eq!(vertices.len(), 6 * 4 * 4 + 2);
    assert_eq!(vertices.iter().filter(|vertex| vertex.abs().abs_diff_eq(Vec3::ONE, 1e-6)).count(), 8);
    assert!(vertices.iter().all(|vertex| (1.5..1.9).contains(&vertex.length())), "it is nearly a ball");
}
