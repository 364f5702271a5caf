use bevy::prelude::*;
use bevy_landform::plugin::PieceKind;
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;

use crate::support::{app, ask, chunks, height_at, hill, pieces, settle, straight_road, world_vertices};

/// Rises by a half towards the east.
fn ramp() -> Terrain {
    Terrain::fractal([[0, 50], [0, 50]]).style(Style::Pure).size(100.0).resolution(9)
}

fn placements() -> [Transform; 3] {
    let turned = Transform::from_xyz(300.0, -20.0, 70.0)
        .with_rotation(Quat::from_rotation_y(0.7))
        .with_scale(Vec3::new(2.0, 0.5, 1.3));
    [Transform::IDENTITY, turned, turned.with_rotation(Quat::from_euler(EulerRot::YXZ, 0.7, 0.2, -0.1))]
}

#[test]
fn the_ground_answers_for_the_meshes_under_any_transform() {
    for placement in placements() {
        let mut app = app();
        let land = app.world_mut().spawn((hill(80.0), placement)).id();
        settle(&mut app);
        let vertices: Vec<Vec3> = chunks(&mut app).into_iter().flat_map(|chunk| world_vertices(&app, chunk)).collect();
        let inner =
            |vertex: &Vec3| placement.to_matrix().inverse().transform_point3(*vertex).xz().abs().max_element() < 499.0;
        for vertex in vertices.into_iter().filter(inner).step_by(97) {
            let ray = Ray3d::new(vertex + Vec3::new(30.0, 400.0, 0.0), Dir3::from_xyz(-30.0, -400.0, 0.0).unwrap());
            let (point, hit) = ask::<Ground, _>(&mut app, move |ground| {
                (ground.at(vertex.xz()).unwrap(), ground.raycast(ray).unwrap())
            });
            assert!(point.position.distance(vertex) < 1e-3 && point.terrain == land);
            assert!(hit.point.position.distance(vertex) < 1e-3 && ray.get_point(hit.distance).distance(vertex) < 1e-3);
        }
    }
}

#[test]
fn normals_and_slopes_are_those_of_the_stretched_ground() {
    let mut app = app();
    app.world_mut().spawn((
        ramp(),
        Transform::from_scale(Vec3::new(1.0, 4.0, 1.0))
            .with_rotation(Quat::from_rotation_y(std::f32::consts::FRAC_PI_2)),
    ));
    settle(&mut app);
    let (normal, slope) = ask::<Ground, _>(&mut app, |ground| {
        (ground.normal_at(Vec2::ONE).unwrap(), ground.slope_at(Vec2::ONE).unwrap())
    });
    assert!(normal.distance(Vec3::new(0.0, 1.0, 2.0).normalize()) < 1e-5 && (slope - 2.0).abs() < 1e-5);
}

#[test]
fn of_several_terrains_the_highest_answers_and_a_flattened_one_does_not() {
    let mut app = app();
    for transform in [
        Transform::IDENTITY,
        Transform::from_xyz(60.0, 100.0, 0.0),
        Transform::from_scale(Vec3::ZERO),
        Transform::from_xyz(f32::NAN, 0.0, 0.0),
    ] {
        app.world_mut().spawn((ramp(), transform));
    }
    settle(&mut app);
    assert_eq!([0.0, 20.0, f32::NAN].map(|x| height_at(&mut app, x, 0.0)), [Some(25.0), Some(105.0), None]);
}

#[test]
fn surveyed_coordinates_are_brought_to_the_entity() {
    let mut app = app();
    let land = app
        .world_mut()
        .spawn(
            Terrain::samples([
                [500_000.0, 4_000_000.0, 10.0],
                [500_100.0, 4_000_000.0, 10.0],
                [500_000.0, 4_000_100.0, 30.0],
            ])
            .resolution(17),
        )
        .id();
    let road = app
        .world_mut()
        .spawn((Road::through([[500_010.0, 4_000_010.0], [500_090.0, 4_000_010.0]]), ChildOf(land)))
        .id();
    settle(&mut app);
    assert_eq!(
        ask::<Ground, _>(&mut app, |ground| ground.at(Vec2::new(0.0, -25.0)).unwrap().map),
        [500_050.0, 4_000_075.0, 25.0].into()
    );
    let start = ask::<Roads, _>(&mut app, move |roads| roads.pose_at(road, 0.0, Lane::Center).unwrap().position);
    assert!(start.distance(Vec3::new(-40.0, 12.0, 40.0)) < 1e-3);
}

#[test]
fn poses_and_locations_are_in_the_world() {
    for placement in placements() {
        let mut app = app();
        let land = app.world_mut().spawn((hill(80.0), placement)).id();
        let [road, _] = [straight_road(), Road::through([[-400.0, 130.0], [400.0, 130.0]])]
            .map(|road| app.world_mut().spawn((road, ChildOf(land))).id());
        settle(&mut app);
        let [pose, ahead] = [250.0, 250.5]
            .map(|distance| ask::<Roads, _>(&mut app, move |roads| roads.pose_at(road, distance, 1).unwrap()));
        assert!(pose.position.distance(placement * Vec3::new(-150.0, pose.map.position.z as f32, -98.0)) < 1e-3);
        assert!(pose.transform().forward().dot((ahead.position - pose.position).normalize()) > 0.9999);
        let spot = ask::<Roads, _>(&mut app, move |roads| roads.locate(pose.position).unwrap());
        assert!(
            (spot.road, spot.lane) == (road, Some(1))
                && (spot.distance - 250.0).abs() < 1e-3
                && (spot.offset - 2.0).abs() < 1e-3
        );
    }
}

#[test]
fn a_transform_between_terrain_and_road_moves_its_points() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    let group = app.world_mut().spawn((Transform::from_xyz(0.0, 0.0, 150.0), ChildOf(land))).id();
    app.world_mut().spawn((straight_road(), Transform::from_xyz(0.0, 7.0, 200.0), ChildOf(group)));
    settle(&mut app);
    let surface = pieces(&mut app, |kind| kind == PieceKind::Road(RoadPart::Surface)).into_iter().next().unwrap();
    for vertex in world_vertices(&app, surface) {
        let clearance = vertex.y - height_at(&mut app, vertex.x, vertex.z).unwrap();
        assert!((vertex.z - 250.0).abs() <= 4.001 && (0.0..0.3).contains(&clearance), "{vertex}");
    }
}

#[test]
fn roads_and_paths_need_no_terrain() {
    let mut app = app();
    let road = app.world_mut().spawn((straight_road(), Transform::from_xyz(0.0, 5.0, 0.0))).id();
    let path = app.world_mut().spawn((OffsetPath::new(10.0), ChildOf(road))).id();
    let lost = app.world_mut().spawn(OffsetPath::new(1.0)).id();
    settle(&mut app);
    let points = ask::<Roads, _>(&mut app, move |roads| roads.path_points(path).unwrap());
    assert!(points[0][0].distance(Vec3::new(-400.0, 5.0, -90.0)) < 1e-4);
    assert!(
        matches!(crate::support::status(&app, lost), BuildStatus::Failed(error) if error.to_string().contains("needs a road"))
    );
}

#[cfg(feature = "render")]
#[test]
fn a_pointer_picks_the_terrain() {
    use bevy::picking::backend::PointerHits;
    use bevy::picking::backend::ray::{RayId, RayMap};
    use bevy::picking::pointer::PointerId;

    let mut app = app();
    app.add_message::<PointerHits>().init_resource::<RayMap>();
    let land = app.world_mut().spawn((hill(80.0), InheritedVisibility::VISIBLE)).id();
    let camera = app.world_mut().spawn(Camera::default()).id();
    app.world_mut()
        .resource_mut::<RayMap>()
        .map
        .insert(RayId::new(camera, PointerId::Mouse), Ray3d::new(Vec3::Y * 100.0, Dir3::NEG_Y));
    settle(&mut app);
    let hits = app.world_mut().resource_mut::<Messages<PointerHits>>().drain().last().unwrap();
    assert!(matches!(&hits.picks[..], [(picked, hit)] if *picked == land && (hit.depth - 20.0).abs() < 1e-4));
}

#[test]
fn a_stretched_and_turned_road_is_drawn_where_it_is_cut() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(80.0)).id();
    let skewed = Transform::from_rotation(Quat::from_rotation_y(0.5)).with_scale(Vec3::new(0.5, 1.0, 1.5));
    app.world_mut().spawn((straight_road(), skewed, ChildOf(land)));
    settle(&mut app);
    let surface = pieces(&mut app, |kind| kind == PieceKind::Road(RoadPart::Surface)).into_iter().next().unwrap();
    for vertex in world_vertices(&app, surface).into_iter().step_by(10) {
        assert!(ask::<Roads, _>(&mut app, move |roads| roads.locate(vertex).unwrap().position).distance(vertex) < 1e-3);
    }
}
