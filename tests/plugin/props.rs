//! Props belong to the game once they stand.

use bevy::prelude::*;
use bevy_landform::prelude::*;

use crate::support::{app, edit, hill, run_until, settle};

#[derive(Component, Clone)]
struct Cone;

const KNOCKED_OVER: Transform = Transform::from_xyz(1.0, 2.0, 3.0);

/// From west to east, with where each stands in the world.
fn cones(world: &mut World) -> Vec<(Entity, Vec3)> {
    let mut query = world.query_filtered::<(Entity, &GlobalTransform), With<Cone>>();
    let mut cones: Vec<_> = query.iter(world).map(|(cone, place)| (cone, place.translation())).collect();
    cones.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
    cones
}

/// A second row shows when a new layout has been measured: it is one prop, at the road's start.
fn settle_props(app: &mut App, road: Entity) {
    #[derive(Component, Clone)]
    struct Witness;
    settle(app);
    let row = app.world_mut().spawn((Props::new(1e6, 0, Witness), ChildOf(road))).id();
    run_until(app, |world| world.query::<&Witness>().iter(world).count() == 1);
    for _ in 0..30 {
        app.update();
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    app.world_mut().despawn(row);
}

#[test]
fn only_a_change_to_its_own_stretch_moves_a_prop() {
    let mut app = app();
    let land = app.world_mut().spawn(hill(20.0)).id();
    // Straight and pinned, so that raising the second point changes nothing east of the fourth.
    let point = |x: f64| RoadPoint::new([x, 300.0]).height(5.0);
    let points = [-400.0, -300.0, -200.0, -100.0, -50.0, 0.0, 100.0, 200.0, 300.0, 400.0].map(point);
    let row = Props::new(20.0, Lane::RightEdge(0.0), Cone);
    let road = app.world_mut().spawn((Road::through(points).grounded(), ChildOf(land), children![row])).id();
    settle_props(&mut app, road);
    let before = cones(app.world_mut());
    assert_eq!(before.len(), 41);
    let (gone_in_the_west, raised, gone_in_the_east, knocked) = (before[4], before[5], before[30], before[35]);
    app.world_mut().despawn(gone_in_the_west.0);
    app.world_mut().despawn(gone_in_the_east.0);
    app.world_mut().entity_mut(knocked.0).insert(KNOCKED_OVER);
    app.update();
    let played_with = cones(app.world_mut());

    let crater = Layer::from(Stroke::lower([[0.0, -300.0]], 20.0, 5.0)).unpinned();
    edit(&mut app, land, |terrain: &mut Terrain| terrain.layers.push(crater));
    settle_props(&mut app, road);
    assert_eq!(cones(app.world_mut()), played_with);

    // The road grows longer, so an even layout would shift every cone after the hump.
    edit(&mut app, road, |road: &mut Road| road.points[1].height = Some(11.0));
    settle_props(&mut app, road);
    let after = cones(app.world_mut());
    assert_eq!(after.len(), 39);
    let eastern = |cones: &[(Entity, Vec3)]| cones.iter().filter(|cone| cone.1.x > 0.0).copied().collect::<Vec<_>>();
    assert_eq!(eastern(&after), eastern(&played_with));
    let on_the_hump = app.world().get::<GlobalTransform>(raised.0).unwrap().translation();
    assert!((on_the_hump.y - 11.0).abs() < 0.05, "{on_the_hump}");
}

#[test]
fn props_stay_on_a_road_whose_entity_slides_along_itself() {
    let mut app = app();
    let land = app.world_mut().spawn(Terrain::fractal([[0, 0], [0, 0]]).size(500.0).resolution(33)).id();
    let line = Road::through([[0.0, 0.0], [100.0, 0.0]]);
    let road = app.world_mut().spawn((line, ChildOf(land), children![Props::new(25.0, Lane::Center, Cone)])).id();
    settle_props(&mut app, road);
    let second = cones(app.world_mut())[1].0;
    app.world_mut().despawn(second);
    app.world_mut().entity_mut(road).insert(Transform::from_xyz(50.0, 0.0, 0.0));
    settle_props(&mut app, road);
    let places: Vec<f32> = cones(app.world_mut()).iter().map(|cone| cone.1.x.round()).collect();
    assert_eq!(places, [50.0, 100.0, 125.0, 150.0]);
}
