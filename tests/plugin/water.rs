use bevy::prelude::*;
use bevy_landform::plugin::PieceKind;
use bevy_landform::prelude::*;

use crate::support::{app, ask, edit, height_at, pieces, settle, world_vertices};

/// It falls to the west, and has a river in the north and a lake in the south.
fn wetland() -> Terrain {
    let river = River::through([[900.0, 600.0], [-900.0, 600.0]]).width(20.0).depth(2.0);
    Terrain::from_fn(|at| 0.01 * at.x)
        .size(2048.0)
        .resolution(1025)
        .river(river)
        .lake(Lake::round([0.0, -600.0], 80.0).level(-1.0))
}

#[test]
fn water_is_found_in_the_world_where_its_meshes_are() {
    let mut app = app();
    let turned = Transform::from_xyz(0.0, 50.0, 0.0).with_rotation(Quat::from_rotation_y(std::f32::consts::PI));
    app.world_mut().spawn((wetland(), turned.with_scale(Vec3::splat(2.0))));
    settle(&mut app);
    let [river, lake, land] =
        ask::<Ground, _>(&mut app, |ground| [1200.0, -1200.0, 0.0].map(|z| ground.water_at(Vec2::new(0.0, z))));
    let [river, lake] = [river, lake].map(Option::unwrap);
    assert!(river.current.normalize().x > 0.99 && (river.depth - 4.0).abs() < 0.1, "{river:?}");
    assert_eq!((lake.position.y, lake.current, land), (48.0, Vec3::ZERO, None));

    let meshes = pieces(&mut app, |kind| kind == PieceKind::InlandWater);
    let vertices: Vec<Vec3> = meshes.into_iter().flat_map(|piece| world_vertices(&app, piece)).collect();
    for water in [river, lake] {
        let nearest =
            vertices.iter().min_by(|a, b| a.distance(water.position).total_cmp(&b.distance(water.position))).unwrap();
        assert!(nearest.distance(water.position) < 12.0 && (nearest.y - water.position.y).abs() < 0.15);
    }
}

#[test]
fn taking_a_lake_away_restores_the_ground_and_leaves_the_river_alone() {
    let mut app = app();
    let land = app.world_mut().spawn(wetland()).id();
    settle(&mut app);
    let before = pieces(&mut app, |kind| kind == PieceKind::InlandWater);
    assert!(height_at(&mut app, 0.0, 600.0).unwrap() < -2.0);

    edit::<Terrain>(&mut app, land, |terrain| terrain.lakes.clear());
    settle(&mut app);
    let after = pieces(&mut app, |kind| kind == PieceKind::InlandWater);
    assert!(after.is_subset(&before) && after.len() + 1 == before.len());
    assert_eq!(height_at(&mut app, 0.0, 600.0), Some(0.0));
}
