use bevy::math::DVec3;
use bevy::math::bounding::{Aabb3d, BoundingVolume};
use bevy::prelude::*;
use bevy::window::{CursorGrabMode, CursorOptions};

use super::super::document::WaterPointId;
use super::super::session::{Selection, Sight};
use super::super::{Editor, Session};
use super::handles::{pin_at, point_at};
use super::ride::car_mesh;
use super::{Scene, View};
use crate::plugin::{Ground, Sky, Workload};
use crate::terrain::Effect;

const TURN_PER_PIXEL: f32 = 0.005;
const PAN_PER_PIXEL: f32 = 0.0012;
const ZOOM_PER_LINE: f32 = 0.15;
/// Of the distance to the focus, in a second.
const FLIGHT_SPEED: f32 = 0.6;
/// Just short of straight down, where the camera would flip.
const STEEPEST: f32 = 1.55;

/// A camera that circles a point, and stays above the ground.
///
/// Dragging turns it, the middle button pans, the wheel zooms and W, A, S, D, Q and E fly. By default it frames
/// the land once that is built. It needs the [`EditorPlugin`](super::super::EditorPlugin), open or not.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
#[require(Camera3d)]
#[non_exhaustive]
pub struct OrbitCamera {
    /// The point that it looks at.
    pub focus: Vec3,
    /// How far from there it is. If `None`, it frames the land, and sets any [`Sky`]'s haze to suit.
    pub distance: Option<f32>,
    /// Its bearing from the focus in radians, from south towards east.
    pub yaw: f32,
    /// Its angle above the focus, in radians.
    pub pitch: f32,
}

impl Default for OrbitCamera {
    fn default() -> Self {
        Self { focus: Vec3::ZERO, distance: None, yaw: 0.33, pitch: 0.5 }
    }
}

impl OrbitCamera {
    /// The camera that stands at `eye` and looks at `focus`.
    pub fn looking(eye: Vec3, focus: Vec3) -> Self {
        let back = eye - focus;
        Self {
            focus,
            distance: Some(back.length()),
            yaw: back.x.atan2(back.z),
            pitch: back.y.atan2(back.xz().length()),
        }
    }

    fn rotation(&self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, self.yaw, -self.pitch, 0.0)
    }

    fn back(&self) -> Vec3 {
        self.rotation() * Vec3::Z * self.distance.unwrap_or_default()
    }

    pub(super) fn orbit(&mut self, pixels: Vec2) {
        self.yaw -= pixels.x * TURN_PER_PIXEL;
        self.pitch = (self.pitch + pixels.y * TURN_PER_PIXEL).clamp(-0.5, STEEPEST);
    }

    pub(super) fn look_round(&mut self, pixels: Vec2) {
        let eye = self.focus + self.back();
        self.orbit(0.6 * pixels);
        self.focus = eye - self.back();
    }

    pub(super) fn pan(&mut self, pixels: Vec2) {
        let slide = Vec3::new(pixels.x, 0.0, pixels.y / self.pitch.sin().max(0.4));
        self.focus -= Quat::from_rotation_y(self.yaw) * slide * self.distance.unwrap_or_default() * PAN_PER_PIXEL;
    }

    /// Going in, what is under the pointer stays there, and the focus ends on it.
    pub(super) fn zoom(&mut self, lines: f32, target: Option<Vec3>) {
        let Some(before) = self.distance else { return };
        let after = *self.distance.insert((before * (-ZOOM_PER_LINE * lines).exp()).clamp(1e-2, 1e7));
        self.focus =
            target.filter(|_| after < before).map_or(self.focus, |target| target.lerp(self.focus, after / before));
    }

    pub(super) fn fly(&mut self, push: Vec3) {
        let direction = self.rotation() * push.with_y(0.0) + Vec3::Y * push.y;
        self.focus += direction * FLIGHT_SPEED * self.distance.unwrap_or_default();
    }

    fn frame_land(&mut self, bounds: Aabb3d, margin: f32) -> f32 {
        let size = 2.0 * bounds.half_size().max_element();
        (self.focus, self.distance) = (Vec3::from(bounds.center()) - Vec3::Y * 0.13 * size, Some(1.25 * margin * size));
        size
    }
}

/// How a game's camera and cursor were before the editor took them.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct Borrowed {
    transform: Transform,
    cursor: Option<CursorOptions>,
}

type Lent = (Entity, &'static Transform, &'static GlobalTransform, Option<&'static Borrowed>, Has<OrbitCamera>);

pub fn borrow_camera(
    editor: Res<Editor>,
    scene: Scene,
    ground: Ground,
    cameras: Query<Lent>,
    mut cursor: Option<Single<&mut CursorOptions>>,
    mut commands: Commands,
) {
    let wanted = scene.camera().filter(|_| editor.open);
    for (entity, transform, placed, borrowed, orbits) in &cameras {
        match borrowed {
            Some(borrowed) if wanted != Some(entity) => {
                cursor.iter_mut().zip(borrowed.cursor.clone()).for_each(|(cursor, before)| ***cursor = before);
                commands.entity(entity).remove::<(Borrowed, OrbitCamera)>().insert(borrowed.transform);
            }
            // A camera's place in the world is known once there is ground for it to see.
            None if wanted == Some(entity)
                && !orbits
                && let Some(bounds) = ground.bounds() =>
            {
                let sight = Ray3d::new(placed.translation(), placed.forward());
                let reach = ground.raycast(sight).map_or(0.3 * bounds.half_size().max_element(), |hit| hit.distance);
                let before = cursor.as_ref().map(|cursor| CursorOptions::clone(cursor));
                cursor.iter_mut().for_each(|cursor| (cursor.visible, cursor.grab_mode) = (true, CursorGrabMode::None));
                commands.entity(entity).insert((
                    OrbitCamera::looking(sight.origin, sight.get_point(reach)),
                    Borrowed { transform: *transform, cursor: before },
                ));
            }
            _ => {}
        }
    }
}

/// The car, with the view to return to.
#[derive(Component)]
pub struct Car(OrbitCamera);

pub fn move_camera(
    (mut session, workload, time): (ResMut<Session>, Res<Workload>, Res<Time<Real>>),
    scene: Scene,
    mut cameras: Query<&mut OrbitCamera>,
    mut car: Option<Single<(Entity, &Car, &mut Transform)>>,
    assets: Res<AssetServer>,
    mut was_asked: Local<bool>,
    mut commands: Commands,
) {
    let (Some(view), Some(mut camera)) =
        (scene.view(&session), scene.camera().and_then(|camera| cameras.get_mut(camera).ok()))
    else {
        return;
    };
    let chase = session
        .ride
        .as_mut()
        .and_then(|ride| Some(ride.advance(view.road(ride.road)?, view.space, time.delta_secs_f64().min(0.25))));
    match (&chase, car.as_deref_mut()) {
        (Some(chase), Some((_, _, transform))) => **transform = chase.car,
        (Some(chase), None) => {
            let paint = StandardMaterial { perceptual_roughness: 0.4, ..Color::srgb(0.85, 0.12, 0.08).into() };
            commands.spawn((
                Car(*camera),
                chase.car,
                Mesh3d(assets.add(car_mesh())),
                MeshMaterial3d(assets.add(paint)),
            ));
        }
        (None, Some((entity, Car(before), _))) => {
            *camera = *before;
            commands.entity(*entity).despawn();
        }
        (None, None) => {}
    }
    chase.into_iter().for_each(|chase| *camera = OrbitCamera::looking(chase.eye, chase.focus));

    // A new level is framed once it is there, and its build is only known of a frame after it is asked for.
    let may_go = std::mem::replace(&mut *was_asked, session.sight.is_some()) && workload.is_built();
    if let Some(sight) = session.sight.take_if(|_| may_go) {
        let places = places(&session, &view, sight);
        let corners = places.iter().map(|place| view.space.point_to_world(*place));
        let Some(bounds) = (!places.is_empty()).then(|| Aabb3d::from_point_cloud(Isometry3d::IDENTITY, corners)) else {
            *camera = OrbitCamera::default();
            return;
        };
        let least = (0.05 * view.size() * view.space.scale().x) as f32;
        (camera.focus, camera.distance) =
            (bounds.center().into(), Some((3.6 * bounds.half_size().length()).max(least)));
        camera.pitch = camera.pitch.max(0.6);
    }
}

/// What a sight takes in. Nothing stands for everything.
fn places(session: &Session, view: &View, sight: Sight) -> Vec<DVec3> {
    let level = session.document.level();
    let of_road = |road: usize| {
        (0..level.roads[road].points.len())
            .filter_map(|index| point_at(session, view, super::super::document::PointId { road, index }))
            .collect()
    };
    match (sight, session.selection) {
        (Sight::Place(position), _) => vec![view.draped(position)],
        (Sight::Everything, _) | (_, Selection::Terrain) => Vec::new(),
        (_, Selection::Pin(index)) => pin_at(session, view, index).into_iter().collect(),
        (_, Selection::Point(id)) => point_at(session, view, id).into_iter().collect(),
        (_, Selection::Road(road)) => of_road(road),
        (_, Selection::Water(water) | Selection::WaterPoint(WaterPointId { water, .. })) => {
            session.water_points(water).iter().map(|point| view.draped(point.position)).collect()
        }
        (_, Selection::Path(index)) => match (&level.paths[index].path.curve, level.paths[index].road) {
            (Some(curve), _) => curve.points.iter().map(|point| view.draped(point.position)).collect(),
            (None, road) => road.map(of_road).unwrap_or_default(),
        },
        (_, Selection::Layer(index)) => match session.terrain().map(|terrain| &terrain.layers[index].effect) {
            Some(Effect::Stroke(stroke)) => stroke
                .path
                .iter()
                .flat_map(|point| [*point - stroke.radius, *point + stroke.radius])
                .map(|point| view.draped(point))
                .collect(),
            _ => Vec::new(),
        },
    }
}

type Placed = (&'static mut OrbitCamera, &'static mut Transform, Option<&'static mut Sky>, Option<&'static ChildOf>);

pub fn place_cameras(
    mut cameras: Query<Placed>,
    placed: Query<&GlobalTransform>,
    ground: Ground,
    editor: Res<Editor>,
    session: Res<Session>,
) {
    for (mut camera, mut transform, sky, parent) in &mut cameras {
        if let (None, Some(bounds)) = (camera.distance, ground.bounds()) {
            // The panels hide two fifths of the window's width.
            let size = camera.frame_land(bounds, if editor.open { 1.3 } else { 1.0 });
            sky.into_iter().for_each(|mut sky| sky.visibility = 11.0 * size);
        }
        let Some(distance) = camera.distance else { continue };
        let mut eye = camera.focus + camera.back();
        // A drive goes through tunnels.
        if let Some(height) = ground.height_at(eye.xz()).filter(|_| session.ride.is_none()) {
            eye.y = eye.y.max(height + (0.01 * distance).min(1.5));
        }
        let in_world = Transform::from_translation(eye).looking_at(camera.focus, Dir3::Y);
        let parent = parent.and_then(|parent| placed.get(parent.parent()).ok());
        transform.set_if_neq(parent.map_or(in_world, |parent| GlobalTransform::from(in_world).reparented_to(parent)));
    }
}
