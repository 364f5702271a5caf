use bevy::prelude::*;
use bevy_landform::prelude::*;

use crate::support::{app, ask, edit, finish, height_at, settle, world_vertices};

/// Level ground with one tree, a muddy patch and a hole.
fn clearing() -> Terrain {
    Terrain::from_fn(|_| 0.0)
        .size(400.0)
        .resolution(129)
        .vegetation(Vegetation::temperate().abundance(0.0))
        .layer(Stroke::place("oak", [10.0, 20.0]))
        .layer(Stroke::paint([[-50.0, 0.0]], 10.0, Surface::Mud))
        .layer(Stroke::hole([[50.0, 0.0]], 5.0))
}

#[test]
fn a_server_finds_surfaces_holes_and_trees_and_fells_one() {
    let mut app = app();
    let land =
        app.world_mut().spawn((clearing(), Transform::from_xyz(100.0, 5.0, 0.0).with_scale(Vec3::splat(2.0)))).id();
    settle(&mut app);
    let surfaces = ask::<Ground, _>(&mut app, |ground| [0.0, 100.0, 200.0].map(|x| ground.surface_at(Vec2::X * x)));
    assert_eq!(surfaces, [Some(Surface::Mud), Some(Surface::Grass), None]);
    assert_eq!(height_at(&mut app, 200.0, 0.0), None);

    let within = |app: &mut App, distance| {
        ask::<Ground, _>(app, move |ground| ground.plants_within(Vec2::new(120.0, -37.0), distance))
    };
    assert_eq!(within(&mut app, 2.9), []);
    let [tree] = &within(&mut app, 3.1)[..] else { panic!("there is not just one tree") };
    assert_eq!((tree.position, &*tree.instance.kind.name), (Vec3::new(120.0, 5.0, -40.0), "oak"));
    assert_eq!(within(&mut app, f32::INFINITY).len(), 1);
    edit(&mut app, land, |terrain: &mut Terrain| terrain.layers.push(Stroke::fell(&tree.instance).into()));
    settle(&mut app);
    assert_eq!(within(&mut app, 1000.0), []);
}

#[test]
fn a_bent_mesh_follows_its_path_when_that_moves() {
    let mut app = app();
    let model = app.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::new(0.2, 1.0, 2.0));
    let line = OffsetPath::new(0.0).along(PathCurve::open([[0.0, 0.0], [20.0, 0.0]])).style(PathStyle::Hidden);
    let path = app.world_mut().spawn(line).id();
    let bent = app.world_mut().spawn((BentMesh::new(model), ChildOf(path))).id();
    for offset in [0.0, 7.0] {
        edit(&mut app, path, |path: &mut OffsetPath| path.offset = offset.into());
        settle(&mut app);
        finish(&mut app, bent);
        let vertices = world_vertices(&app, bent);
        assert_eq!(vertices.len(), 10 * 24);
        assert!(vertices.iter().all(|vertex| ((vertex.z - offset).abs() - 0.1).abs() < 1e-5));
    }
}

#[cfg(feature = "avian")]
#[test]
fn trunks_near_a_body_and_fences_are_solid_and_holes_are_not() {
    use avian3d::prelude::*;

    let mut app = crate::support::app_with(PhysicsPlugins::default());
    app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(std::time::Duration::from_secs_f64(1.0 / 64.0)));
    let wall = OffsetPath::new(0.0).along(PathCurve::open([[-20.0, -30.0], [20.0, -30.0]])).style(PathStyle::StoneWall);
    let land = app.world_mut().spawn((clearing(), Solid, children![wall])).id();
    let body = app.world_mut().spawn((RigidBody::Kinematic, Transform::from_xyz(-150.0, 0.0, 150.0))).id();
    let cast = |app: &mut App, origin: [f32; 3], direction: Dir3| {
        settle(app);
        settle(app);
        ask::<SpatialQuery, _>(app, move |space| {
            Some(space.cast_ray(origin.into(), direction, 20.0, true, &default())?.distance)
        })
    };
    let at_the_tree = |app: &mut App| cast(app, [0.0, 1.0, -20.0], Dir3::X);
    assert_eq!(at_the_tree(&mut app), None);
    app.world_mut().entity_mut(body).insert(Transform::default());
    assert!(at_the_tree(&mut app).is_some_and(|distance| (9.5..10.0).contains(&distance)));
    edit(&mut app, land, |terrain: &mut Terrain| terrain.layers.push(Stroke::clear([[10.0, 20.0]], 1.0).into()));
    assert_eq!(at_the_tree(&mut app), None);

    assert!(cast(&mut app, [0.0, 0.5, 20.0], Dir3::Z).is_some_and(|distance| (9.6..9.8).contains(&distance)));
    assert_eq!([54.8, 55.2].map(|x| cast(&mut app, [x, 3.0, 0.0], Dir3::NEG_Y)), [None, Some(3.0)]);
}
