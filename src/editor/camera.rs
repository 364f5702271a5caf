use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit};
use bevy::math::bounding::BoundingVolume;
use bevy::prelude::*;
use bevy_egui::input::EguiWantsInput;

use crate::plugin::{Ground, Sky};

const TURN_PER_PIXEL: f32 = 0.005;
const ZOOM_PER_LINE: f32 = 0.12;
const PIXELS_PER_LINE: f32 = 40.0;
/// Just short of straight down, where the camera would flip.
const STEEPEST: f32 = 1.55;

/// A camera that circles a point, and stays above the ground.
///
/// Dragging with the left button turns it, with another button slides it, and the wheel zooms. By
/// default it frames the land once that is built.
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
}

#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct Mouse<'w> {
    buttons: Res<'w, ButtonInput<MouseButton>>,
    motion: Res<'w, AccumulatedMouseMotion>,
    scroll: Res<'w, AccumulatedMouseScroll>,
    egui: Res<'w, EguiWantsInput>,
}

pub(super) fn steer(mut cameras: Query<&mut OrbitCamera>, mouse: Mouse, ground: Ground) {
    if mouse.egui.wants_pointer_input() || mouse.egui.is_popup_open() {
        return;
    }
    let lines = mouse.scroll.delta.y / if mouse.scroll.unit == MouseScrollUnit::Pixel { PIXELS_PER_LINE } else { 1.0 };
    let drag = mouse.motion.delta;
    for mut camera in &mut cameras {
        let Some(distance) = camera.distance else { continue };
        if lines != 0.0 {
            camera.distance = Some((distance * (-ZOOM_PER_LINE * lines).exp()).clamp(1e-2, 1e7));
        }
        if mouse.buttons.pressed(MouseButton::Left) {
            camera.yaw -= drag.x * TURN_PER_PIXEL;
            camera.pitch = (camera.pitch + drag.y * TURN_PER_PIXEL).clamp(-0.5, STEEPEST);
        } else if mouse.buttons.any_pressed([MouseButton::Right, MouseButton::Middle]) {
            let slide = Quat::from_rotation_y(camera.yaw) * Vec3::new(drag.x, 0.0, drag.y) * distance * 0.0012;
            camera.focus -= slide;
            // The focus sinks to the ground as it travels, so that zooming in ends there.
            let height = ground.height_at(camera.focus.xz()).unwrap_or(camera.focus.y);
            camera.focus.y += (height - camera.focus.y).max(-slide.length()).min(slide.length());
        }
    }
}

pub(super) fn place(
    mut cameras: Query<(&mut OrbitCamera, &mut Transform, &mut Projection, Option<&mut Sky>)>,
    ground: Ground,
) {
    for (mut camera, mut transform, mut projection, sky) in &mut cameras {
        if let (None, Some(bounds)) = (camera.distance, ground.bounds()) {
            let size = 2.0 * bounds.half_size().max_element();
            (camera.focus, camera.distance) = (Vec3::from(bounds.center()) - Vec3::Y * 0.13 * size, Some(1.25 * size));
            sky.into_iter().for_each(|mut sky| sky.visibility = 11.0 * size);
        }
        let Some(distance) = camera.distance else { continue };
        let mut eye = camera.focus + camera.rotation() * Vec3::Z * distance;
        eye.y = eye.y.max(ground.height_at(eye.xz()).map_or(f32::MIN, |height| height + (0.01 * distance).min(1.5)));
        transform.set_if_neq(Transform::from_translation(eye).looking_at(camera.focus, Dir3::Y));
        // The default far plane, a kilometre away, would cull most of a landscape.
        if let Projection::Perspective(lens) = projection.bypass_change_detection()
            && lens.far < 1e8
        {
            lens.far = 1e8;
            projection.set_changed();
        }
    }
}
