use std::collections::HashSet;
use std::time::Duration;

use bevy::ecs::system::{RunSystemOnce, StaticSystemParam, SystemParam, SystemParamItem};
use bevy::mesh::MeshPlugin;
use bevy::prelude::*;
use bevy_landform::plugin::{Piece, PieceKind, Workload};
use bevy_landform::prelude::*;

/// How many `Built` events each entity has had.
#[derive(Resource, Default)]
pub struct Builds(pub bevy::ecs::entity::EntityHashMap<usize>);

pub fn app() -> App {
    app_with(())
}

pub fn app_with<Marker>(plugins: impl bevy::app::Plugins<Marker>) -> App {
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        TransformPlugin,
        AssetPlugin::default(),
        MeshPlugin,
        LandformPlugin::default(),
        plugins,
    ));
    app.init_resource::<Builds>()
        .add_observer(|built: On<Built>, mut builds: ResMut<Builds>| *builds.0.entry(built.entity).or_default() += 1);
    app.finish();
    app
}

/// Runs frames until nothing is left to build, and then two in which dropped assets are freed.
pub fn settle(app: &mut App) {
    for _ in 0..200_000 {
        app.update();
        if app.world().resource::<Workload>().is_idle() {
            return (0..2).for_each(|_| app.update());
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    panic!("the build never ended");
}

pub fn hill(summit: f64) -> Terrain {
    Terrain::fractal([[0.0, 5.0, 0.0], [9.0, summit, 3.0], [0.0, 20.0, 0.0]]).size(1000.0).resolution(129)
}

pub fn straight_road() -> Road {
    Road::through([[-400.0, 100.0], [400.0, 100.0]]).grounded()
}

pub fn ask<Param: SystemParam + 'static, Answer: Send + 'static>(
    app: &mut App,
    question: impl Fn(&SystemParamItem<Param>) -> Answer + Send + Sync + 'static,
) -> Answer {
    app.world_mut().run_system_once(move |param: StaticSystemParam<Param>| question(&param)).unwrap()
}

pub fn height_at(app: &mut App, x: f32, z: f32) -> Option<f32> {
    ask::<Ground, _>(app, move |ground| ground.height_at(Vec2::new(x, z)))
}

pub fn pieces(app: &mut App, wanted: impl Fn(PieceKind) -> bool) -> HashSet<Entity> {
    let mut query = app.world_mut().query::<(Entity, &Piece)>();
    query.iter(app.world()).filter(|(_, piece)| wanted(piece.kind)).map(|(entity, _)| entity).collect()
}

pub fn chunks(app: &mut App) -> HashSet<Entity> {
    pieces(app, |kind| matches!(kind, PieceKind::Chunk(_)))
}

pub fn edit<T: Component<Mutability = bevy::ecs::component::Mutable>>(
    app: &mut App,
    entity: Entity,
    change: impl FnOnce(&mut T),
) {
    change(&mut app.world_mut().get_mut::<T>(entity).unwrap());
}

pub fn status(app: &App, entity: Entity) -> BuildStatus {
    app.world().get::<BuildStatus>(entity).unwrap().clone()
}

pub fn world_vertices(app: &App, piece: Entity) -> Vec<Vec3> {
    let mesh = app.world().resource::<Assets<Mesh>>().get(app.world().get::<Mesh3d>(piece).unwrap()).unwrap();
    let transform = app.world().get::<GlobalTransform>(piece).unwrap();
    mesh.attribute(Mesh::ATTRIBUTE_POSITION)
        .unwrap()
        .as_float3()
        .unwrap()
        .iter()
        .map(|position| transform.transform_point((*position).into()))
        .collect()
}

/// Runs frames until something holds. The limit only ends a test that has already failed.
#[track_caller]
pub fn run_until(app: &mut App, mut is_done: impl FnMut(&mut World) -> bool) {
    for _ in 0..30_000 {
        app.update();
        if is_done(app.world_mut()) {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    panic!("it never happened");
}

/// Runs frames until an entity that has just been changed is ready, or refused.
pub fn finish(app: &mut App, entity: Entity) {
    for frame in 0..200_000 {
        app.update();
        if frame > 2 && status(app, entity) != BuildStatus::Building {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    panic!("the build never ended");
}
