//! Clones and scenes hold descriptions, and nothing that was generated from them.

use bevy::prelude::*;
use bevy_landform::plugin::{Generated, LevelParts, Piece};
use bevy_landform::prelude::*;

use crate::support::{app, hill, run_until, settle, status, straight_road};

#[derive(Component, Clone)]
struct Post;

fn count<Marker: Component>(app: &mut App) -> usize {
    app.world_mut().query::<&Marker>().iter(app.world()).count()
}

fn deep_clone(app: &mut App, entity: Entity) -> Entity {
    app.world_mut().entity_mut(entity).clone_and_spawn_with_opt_out(|cloner| _ = cloner.linked_cloning(true))
}

#[test]
fn a_clone_has_pieces_and_props_of_its_own() {
    let mut app = app();
    let road = (straight_road(), children![Props::new(100.0, 0, Post)]);
    let land = app.world_mut().spawn((hill(40.0).water(2.0), children![road])).id();
    settle(&mut app);
    run_until(&mut app, |world| world.query::<&Post>().iter(world).count() > 0);
    let (pieces, posts) = (count::<Piece>(&mut app), count::<Post>(&mut app));

    let clone = deep_clone(&mut app, land);
    assert_eq!(status(&app, clone), BuildStatus::Building);
    settle(&mut app);
    run_until(&mut app, |world| world.query::<&Post>().iter(world).count() > posts);
    assert_eq!([count::<Piece>(&mut app), count::<Post>(&mut app)], [2 * pieces, 2 * posts]);
    app.world_mut().despawn(land);
    settle(&mut app);
    assert_eq!(count::<Generated>(&mut app), pieces + posts);
}

#[test]
fn a_cloned_level_manages_its_own_roads() {
    for is_deep in [true, false] {
        let mut app = app();
        let level = Level::new(hill(40.0)).road(straight_road()).path(OffsetPath::new(6.0));
        let level = app.world_mut().resource_mut::<Assets<Level>>().add(level);
        let original = app.world_mut().spawn(LevelRoot(level)).id();
        settle(&mut app);
        let clone = if is_deep {
            deep_clone(&mut app, original)
        } else {
            app.world_mut().entity_mut(original).clone_and_spawn()
        };
        settle(&mut app);
        assert_eq!([count::<Road>(&mut app), count::<OffsetPath>(&mut app)], [2, 2]);
        let road = app.world().get::<LevelParts>(clone).unwrap().roads[0];
        assert_eq!(app.world().get::<ChildOf>(road).unwrap().parent(), clone);

        Level::new(hill(40.0)).place_on(app.world_mut().entity_mut(clone));
        let kept = app.world().get::<LevelParts>(original).unwrap().roads[0];
        assert!(app.world().get::<Road>(kept).is_some() && count::<Road>(&mut app) == 1);
    }
}

#[cfg(feature = "window")]
mod scenes {
    use bevy::ecs::entity::EntityHashMap;
    use bevy::world_serialization::serde::WorldDeserializer;
    use bevy::world_serialization::{DynamicWorld, DynamicWorldBuilder, WorldAsset};
    use bevy_landform::io::{FileLink, ReadOptions};
    use bevy_landform::terrain::Source;
    use serde::de::DeserializeSeed;

    use super::*;
    use crate::support::height_at;

    fn scene_of(app: &mut App, keeps_generated: bool) -> DynamicWorld {
        let mut placed = app.world_mut().query_filtered::<(Entity, Has<Generated>), With<Transform>>();
        let saved = placed.iter(app.world()).filter(|(_, is_generated)| keeps_generated || !is_generated);
        let registry = app.world().resource::<AppTypeRegistry>().read();
        DynamicWorldBuilder::from_world(app.world(), &registry)
            .extract_entities(saved.map(|(entity, _)| entity))
            .build()
    }

    fn through_text(scene: &DynamicWorld, app: &App) -> DynamicWorld {
        let registry = app.world().resource::<AppTypeRegistry>().read();
        let text = scene.serialize(&registry).unwrap();
        let mut server = app.world().resource::<AssetServer>().clone();
        let reader = WorldDeserializer { type_registry: &registry, load_from_path: &mut server };
        reader.deserialize(&mut ron::Deserializer::from_str(&text).unwrap()).unwrap()
    }

    fn only<T: Component + Clone>(app: &mut App) -> (Entity, T) {
        let (entity, value) = app.world_mut().query::<(Entity, &T)>().single(app.world()).unwrap();
        (entity, value.clone())
    }

    #[test]
    fn every_source_is_saved_and_loaded_again() {
        let mut survey =
            Terrain::samples([[-500.0, -500.0, 1.0], [500.0, -400.0, 9.0], [0.0, 500.0, 0.1]]).resolution(65);
        survey.file = Some(FileLink::new("a.csv", ReadOptions::default().columns("pnezd".parse().unwrap())));
        let raster = Terrain::raster(hill(30.0).resolution(17).build().unwrap().heights().clone());
        let sculpted = hill(40.0).layer(Stroke::raise([[0.0, 0.0]], 50.0, 3.0)).water(2.0);
        for (terrain, keeps_generated) in [(survey, false), (raster, true), (sculpted, false)] {
            let mut first = app();
            let original = first.world_mut().spawn(terrain.clone()).id();
            let road =
                first.world_mut().spawn((straight_road(), ChildOf(original), children![OffsetPath::new(7.0)])).id();
            first.world_mut().spawn(Follower::new(road, 0, 0.0));
            settle(&mut first);
            let scene = through_text(&scene_of(&mut first, keeps_generated), &first);

            let mut second = app();
            // So that no entity has the same number in both.
            second.world_mut().spawn_batch([(); 50]);
            scene.write_to_world(second.world_mut(), &mut EntityHashMap::default()).unwrap();
            settle(&mut second);
            let (land, loaded) = only::<Terrain>(&mut second);
            assert_eq!((loaded, status(&second, land)), (terrain, BuildStatus::Ready));
            assert_eq!(height_at(&mut second, 10.0, -100.0), height_at(&mut first, 10.0, -100.0));
            assert_eq!(count::<Piece>(&mut second), count::<Piece>(&mut first));
            assert_eq!(only::<Follower>(&mut second).1.legs[0].road, only::<Road>(&mut second).0);
            let children = second.world().get::<Children>(land).unwrap();
            assert_eq!(children.len(), first.world().get::<Children>(original).unwrap().len());
        }
    }

    #[test]
    fn a_scene_in_memory_doubles_no_piece_and_keeps_a_function() {
        let mut app = app();
        app.world_mut().spawn((Terrain::from_fn(|at| at.x / 100.0).resolution(65), children![straight_road()]));
        settle(&mut app);
        let pieces = count::<Piece>(&mut app);
        let registry = app.world().resource::<AppTypeRegistry>().clone();
        let scene = WorldAsset::from_dynamic_world(&scene_of(&mut app, true), &registry.read()).unwrap();
        scene.write_to_world_with(app.world_mut(), &mut EntityHashMap::default(), &registry).unwrap();
        settle(&mut app);
        assert_eq!(count::<Piece>(&mut app), 2 * pieces);
    }

    #[test]
    fn a_function_must_be_given_again_after_a_saved_scene() {
        let mut first = app();
        first.world_mut().spawn(Terrain::from_fn(|_| 3.0).resolution(9));
        let scene = through_text(&scene_of(&mut first, false), &first);
        let mut second = app();
        scene.write_to_world(second.world_mut(), &mut EntityHashMap::default()).unwrap();
        settle(&mut second);
        let (land, terrain) = only::<Terrain>(&mut second);
        assert!(matches!(&terrain.source, Source::Function { function, .. } if function.is_missing()));
        assert!(
            matches!(status(&second, land), BuildStatus::Failed(error) if error.to_string().contains("Terrain::function"))
        );
        second.world_mut().entity_mut(land).insert(terrain.function(|_| 4.0));
        settle(&mut second);
        assert_eq!(height_at(&mut second, 0.0, 0.0), Some(4.0));
    }
}
