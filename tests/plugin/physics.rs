use std::time::Duration;

use avian3d::prelude::*;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_landform::Bounds;
use bevy_landform::plugin::PieceKind;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{Grid, Heightfield};

use crate::support::{app_with, ask, edit, height_at, hill, pieces, settle, straight_road};

fn physical_app() -> App {
    let mut app = app_with(PhysicsPlugins::default());
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 64.0)));
    app
}

fn raster(columns: usize, rows: usize, size: [f64; 2], height: impl Fn(usize, usize) -> f32) -> Terrain {
    let grid = Grid::new(Bounds::centered([0.0, 0.0].into(), size.into()), columns, rows).unwrap();
    Terrain::raster(
        Heightfield::new(grid, (0..columns * rows).map(|index| height(index % columns, index / columns)).collect())
            .unwrap(),
    )
}

fn collider_height(app: &mut App, xz: Vec2) -> f32 {
    let origin = xz.extend(200.0).xzy();
    200.0
        - ask::<SpatialQuery, _>(app, move |space| {
            space.cast_ray(origin, Dir3::NEG_Y, 1000.0, false, &default()).unwrap().distance
        })
}

#[test]
fn colliders_agree_with_the_ground_inside_cells() {
    let checkerboard = raster(150, 141, [20.0, 12.0], |column, row| if (column + row) % 2 == 0 { 1.0 } else { -1.0 });
    let ramp = raster(5, 9, [20.0, 12.0], |column, row| (column * row + 2 * row) as f32);
    let moved = Transform::from_xyz(3.0, -2.0, 1.0)
        .with_rotation(Quat::from_rotation_y(0.6))
        .with_scale(Vec3::new(2.0, 0.5, 1.5));
    for (terrain, placement) in
        [(checkerboard, Transform::IDENTITY), (ramp.clone(), Transform::IDENTITY), (ramp, moved)]
    {
        let mut app = physical_app();
        app.world_mut().spawn((terrain, Solid, placement));
        settle(&mut app);
        for index in 1..200 {
            let local = ((Vec2::new(0.754_877_7, 0.569_840_3) * index as f32).fract() - 0.5) * Vec2::new(20.0, 12.0);
            let xz = (placement * local.extend(0.0).xzy()).xz();
            let (solid, visible) = (collider_height(&mut app, xz), height_at(&mut app, xz.x, xz.y).unwrap());
            assert!((solid - visible).abs() < 2e-4, "{solid} against {visible} at {xz}");
        }
    }
}

#[test]
fn colliders_follow_a_local_edit_and_leave_with_their_marker() {
    let mut app = physical_app();
    let land = app.world_mut().spawn((hill(80.0).resolution(513), Solid)).id();
    settle(&mut app);
    let colliders = |app: &mut App| pieces(app, |kind| matches!(kind, PieceKind::GroundCollider(_)));
    let (before, spot) = (colliders(&mut app), Vec2::new(125.0, 125.0));
    let level = collider_height(&mut app, spot);
    edit(&mut app, land, |terrain: &mut Terrain| {
        terrain.layers.push(Layer::from(Stroke::lower([[125.0, -125.0]], 3.0, 2.0)).unpinned())
    });
    settle(&mut app);
    assert_eq!((before.len(), colliders(&mut app).difference(&before).count()), (16, 1));
    assert!((collider_height(&mut app, spot) - (level - 2.0)).abs() < 1e-3);
    app.world_mut().entity_mut(land).remove::<Solid>();
    settle(&mut app);
    assert!(colliders(&mut app).is_empty());
}

#[test]
fn a_ball_comes_to_rest_on_the_ground_and_falls_into_a_new_crater() {
    let mut app = physical_app();
    let bowl = raster(257, 257, [32.0, 32.0], |column, row| {
        Vec2::new(column as f32 - 128.0, row as f32 - 128.0).length_squared() / 1500.0
    });
    let land = app.world_mut().spawn((bowl, Solid)).id();
    settle(&mut app);
    let ball = app
        .world_mut()
        .spawn((RigidBody::Dynamic, Collider::sphere(0.5), LinearDamping(1.0), Transform::from_xyz(6.0, 5.0, 3.0)))
        .id();
    for floor in [0.0, -1.0] {
        (0..1200).for_each(|_| app.update());
        let rest = app.world().get::<Transform>(ball).unwrap().translation;
        assert!(rest.xz().length() < 1.0 && (rest.y - 0.5 - floor).abs() < 0.06, "{rest}");
        edit(&mut app, land, |terrain: &mut Terrain| terrain.layers.push(Stroke::lower([[0.0, 0.0]], 5.0, 1.0).into()));
        settle(&mut app);
    }
}

#[test]
fn a_road_is_solid_at_its_surface() {
    let mut app = physical_app();
    let land = app.world_mut().spawn((hill(80.0), Solid)).id();
    let road = app.world_mut().spawn((straight_road(), ChildOf(land))).id();
    settle(&mut app);
    for distance in (1..100).map(|step| 7.7 * f64::from(step)) {
        let surface = ask::<Roads, _>(&mut app, move |roads| roads.pose_at(road, distance, 0).unwrap().position);
        assert!((collider_height(&mut app, surface.xz()) - surface.y).abs() < 0.02);
    }
}

#[test]
fn a_ball_rolls_through_a_junction_and_a_tunnel_without_a_bump() {
    let mut app = physical_app();
    let ridge = raster(101, 51, [400.0, 200.0], |column, _| 40.0 * (-((column as f32 - 70.0) / 9.0).powi(2)).exp());
    let level =
        |points: [[f64; 2]; 2]| Road::through(points.map(|point| RoadPoint::new(point).height(0.0))).max_grade(1e-4);
    app.world_mut().spawn((
        ridge,
        Solid,
        children![level([[-190.0, 0.0], [190.0, 0.0]]), level([[-60.0, 0.0], [-60.0, 90.0]])],
    ));
    settle(&mut app);
    let start = Transform::from_xyz(-120.0, 0.5, 1.3);
    let ball = app
        .world_mut()
        .spawn((
            RigidBody::Dynamic,
            Collider::sphere(0.5),
            LinearVelocity(Vec3::X * 20.0),
            AngularVelocity(Vec3::NEG_Z * 40.0),
            start,
        ))
        .id();
    for _ in 0..15 * 64 {
        app.update();
        let position = app.world().get::<Transform>(ball).unwrap().translation;
        assert!((position.y - 0.5).abs() < 0.02, "a bump at {position}");
    }
    assert!(app.world().get::<Transform>(ball).unwrap().translation.x > 150.0);
}

#[test]
fn colliders_take_their_settings_from_their_road_or_terrain() {
    let mut app = physical_app();
    let layers = CollisionLayers::new(0b10, 0b100);
    let land = app.world_mut().spawn((hill(20.0), Solid, layers, Friction::new(0.3))).id();
    let road = app.world_mut().spawn((straight_road(), Friction::new(1.2), ChildOf(land))).id();
    let found = |app: &mut App, xz: Vec2, mask: u32| {
        settle(app);
        let filter = SpatialQueryFilter::from_mask(mask);
        let hit = ask::<SpatialQuery, _>(app, move |space| {
            space.cast_ray(xz.extend(200.0).xzy(), Dir3::NEG_Y, 1000.0, false, &filter)
        })?;
        Some(app.world().get::<Friction>(hit.entity).map(|friction| friction.dynamic_coefficient))
    };
    let (on_grass, on_asphalt) = (Vec2::new(30.0, 200.0), Vec2::new(30.0, -100.0));
    assert_eq!([found(&mut app, on_grass, 0b01), found(&mut app, on_asphalt, 0b01)], [None, None]);
    assert_eq!(
        [found(&mut app, on_grass, 0b10), found(&mut app, on_asphalt, 0b10)],
        [Some(Some(0.3)), Some(Some(1.2))]
    );

    edit(&mut app, land, |terrain: &mut Terrain| terrain.seed = 5);
    app.world_mut().entity_mut(road).remove::<Friction>();
    assert_eq!([found(&mut app, on_grass, 0b10), found(&mut app, on_asphalt, 0b10)], [Some(Some(0.3)); 2]);
    app.world_mut().entity_mut(land).remove::<(CollisionLayers, Friction)>();
    assert_eq!([found(&mut app, on_grass, 0b10), found(&mut app, on_grass, 0b01)], [None, Some(None)]);
}

#[test]
fn a_body_waits_for_the_ground_and_the_terrain_hears_it_land() {
    #[derive(Resource, Default)]
    struct Landed(Vec<Entity>);

    let mut app = physical_app();
    app.init_resource::<Landed>();
    let start = Transform::from_xyz(3.0, 2.0, 3.0);
    let ball = app.world_mut().spawn((RigidBody::Dynamic, Collider::sphere(0.5), start, WaitForGround)).id();
    (0..100).for_each(|_| app.update());
    assert_eq!(*app.world().get::<Transform>(ball).unwrap(), start);

    let note = |start: On<CollisionStart>, mut landed: ResMut<Landed>| landed.0.push(start.collider2);
    let land = app.world_mut().spawn((raster(9, 9, [20.0, 20.0], |_, _| 0.0), Solid)).observe(note).id();
    settle(&mut app);
    // Avian takes no notice of this on a collider that it already has.
    app.world_mut().entity_mut(land).insert(CollisionEventsEnabled);
    (0..200).for_each(|_| app.update());
    assert!((app.world().get::<Transform>(ball).unwrap().translation.y - 0.5).abs() < 0.01);
    assert_eq!(app.world().resource::<Landed>().0, [ball]);
}

#[test]
fn a_streamed_world_is_solid_round_what_needs_it_on_a_server() {
    let mut app = physical_app();
    let land = app.world_mut().spawn((crate::streaming::world(), Solid)).id();
    let colliders = |app: &mut App| pieces(app, |kind| matches!(kind, PieceKind::GroundCollider(_)));
    settle(&mut app);
    assert!(colliders(&mut app).is_empty());

    let body = (RigidBody::Dynamic, Collider::sphere(0.5), LockedAxes::ALL_LOCKED.unlock_translation_y());
    let ball = app.world_mut().spawn((body, Transform::from_xyz(9000.0, 6.0, -4000.0), WaitForGround)).id();
    crate::support::run_until(&mut app, |world| world.get::<WaitForGround>(ball).is_none());
    (0..200).for_each(|_| app.update());
    let above =
        app.world().get::<Transform>(ball).unwrap().translation.y - height_at(&mut app, 9000.0, -4000.0).unwrap();
    assert!((above - 0.5).abs() < 0.02, "{above}");
    let first = colliders(&mut app);
    assert!((4..=9).contains(&first.len()));

    app.world_mut().entity_mut(ball).insert((Position::from_xyz(-7000.0, 6.0, 500.0), WaitForGround));
    crate::support::run_until(&mut app, |world| world.get::<WaitForGround>(ball).is_none());
    assert!(colliders(&mut app).is_disjoint(&first));

    // The ground that is shown stays solid when its description is refused.
    edit(&mut app, land, |terrain: &mut Terrain| *terrain = hill(f64::NAN));
    settle(&mut app);
    assert!(!colliders(&mut app).is_empty());
    app.world_mut().entity_mut(land).insert(crate::streaming::world());

    app.world_mut().despawn(ball);
    let spot = Vec2::new(-20_000.0, 7000.0);
    let place =
        app.world_mut().spawn((NeedsGround::within(10.0), Transform::from_translation(spot.extend(0.0).xzy()))).id();
    edit(&mut app, land, |terrain: &mut Terrain| {
        terrain.layers.push(Stroke::flatten([[-20_000.0, -7000.0]], 9.0, -20.0).into())
    });
    settle(&mut app);
    assert!(app.world().get::<GroundReady>(place).is_some() && colliders(&mut app).is_disjoint(&first));
    assert!((collider_height(&mut app, spot + 0.3) + 20.0).abs() < 1e-3);
}
