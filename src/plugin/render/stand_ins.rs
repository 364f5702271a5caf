//! A fallback camera and sun for an app that has none yet, so that the first lines of code show something, and a
//! warning where nothing can see the land.

use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::{EntityCloner, EntityHashMap};
use bevy::math::bounding::BoundingVolume;
use bevy::prelude::*;

use super::Sky;
use crate::plugin::generated::generated;
use crate::plugin::viewers::Viewers;
use crate::plugin::{Ground, LaidGround};

/// How long a built terrain may go unseen before that is warned of. A game often places its camera only once there
/// is ground to put it on.
const GRACE: Duration = Duration::from_secs(2);

/// Says that a fallback camera and sun are wanted.
#[derive(Resource)]
pub struct StandIns;

#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct StandIn {
    /// The components that it was spawned with.
    own: Vec<ComponentId>,
}

type AnyLight = Or<(With<DirectionalLight>, With<PointLight>, With<SpotLight>)>;

pub(super) fn supply(
    ground: Ground,
    stand_ins: Query<Entity, With<StandIn>>,
    cameras: Query<(Entity, &Camera, &RenderTarget)>,
    lights: Query<(), AnyLight>,
    mut commands: Commands,
) {
    for stand_in in &stand_ins {
        if lights.contains(stand_in) && lights.count() > 1 {
            commands.entity(stand_in).despawn();
        }
        // A user interface belongs on top, and over the whole window.
        let heir = cameras.iter().filter(|(camera, ..)| *camera != stand_in).max_by_key(|(_, camera, target)| {
            (matches!(target, RenderTarget::Window(_)), camera.is_active, camera.viewport.is_none(), camera.order)
        });
        if let Some((heir, ..)) = heir.filter(|_| cameras.contains(stand_in)) {
            commands.queue(move |world: &mut World| retire_camera(world, stand_in, heir));
        }
    }
    if !cameras.is_empty() && !lights.is_empty() {
        return;
    }
    let Some(bounds) = ground.bounds() else { return };
    let size = 2.0 * bounds.half_size().max_element();
    if lights.is_empty() {
        commands.spawn((Name::new("Stand-in sun"), Sky::sun(2.5 * size))).queue(mark);
    }
    if cameras.is_empty() {
        // From the south-south-east, high enough to see into the valleys.
        let center = Vec3::from(bounds.center());
        let eye = center + Vec3::new(0.36, 0.56, 1.06) * size;
        let camera = (
            Name::new("Stand-in camera"),
            Camera { order: isize::MIN, ..default() },
            Projection::from(PerspectiveProjection { near: (size / 1000.0).min(0.1), ..default() }),
            Sky::default().visibility(12.0 * size),
            Transform::from_translation(eye).looking_at(center - Vec3::Y * 0.17 * size, Dir3::Y),
        );
        commands.spawn(camera).queue(mark);
    }
}

fn mark(mut stand_in: EntityWorldMut) {
    let own = stand_in.archetype().components().to_vec();
    stand_in.insert((generated(), StandIn { own }));
}

/// Some plugins keep their state on the first camera that they see, as egui does its context. That moves to the
/// game's camera. Reflected components are settings rather than state, and are the game's to choose.
///
/// What the moved components require starts afresh, since it may be tied to the old entity, as egui's fonts are.
fn retire_camera(world: &mut World, stand_in: Entity, heir: Entity) {
    let (Some(StandIn { own }), Ok(_)) = (world.get::<StandIn>(stand_in), world.get_entity(heir)) else { return };
    let registry = world.resource::<AppTypeRegistry>().clone();
    let mut foreign = Vec::new();
    for &component in world.entity(stand_in).archetype().components() {
        let type_id = world.components().get_info(component).and_then(|info| info.type_id());
        let is_reflected = type_id.is_some_and(|type_id| registry.read().contains(type_id));
        if !own.contains(&component) && !is_reflected {
            foreign.push(component);
        }
    }
    let infos = foreign.iter().filter_map(|component| world.components().get_info(*component));
    let required: Vec<ComponentId> = infos.flat_map(|info| info.required_components().iter_ids()).collect();
    foreign.retain(|component| !required.contains(component));

    let mut cloner = EntityCloner::build_opt_in(world);
    cloner.without_required_components(|cloner| _ = cloner.allow_by_ids_if_new(foreign));
    cloner.move_components(true).clone_entity(stand_in, heir);
    world.despawn(stand_in);
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sighting {
    UnseenSince(Duration),
    WarnedOf,
}

pub(super) fn warn_of_unseen_land(
    terrains: Query<(Entity, &InheritedVisibility, NameOrEntity), With<LaidGround>>,
    viewers: Viewers,
    time: Res<Time<Real>>,
    mut sightings: Local<EntityHashMap<Sighting>>,
) {
    sightings.retain(|terrain, _| terrains.contains(*terrain));
    for (terrain, _, name) in terrains.iter().filter(|(_, visible, _)| visible.get()) {
        let sighting = sightings.entry(terrain).or_insert(Sighting::UnseenSince(time.elapsed()));
        let Sighting::UnseenSince(since) = *sighting else { continue };
        if viewers.cameras_of(terrain).next().is_some() {
            *sighting = Sighting::UnseenSince(time.elapsed());
        } else if time.elapsed() > since + GRACE {
            *sighting = Sighting::WarnedOf;
            warn!(
                "the terrain {name} is built, but no active 3D camera shares its render layers, so it is not drawn: \
                 spawn a Camera3d, with a lower `order` than any 2D camera"
            );
        }
    }
}
