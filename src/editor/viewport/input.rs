//! Takes the window's events in the order that they happened, so that a quick click or shortcut means the
//! same at any frame rate.

use std::collections::HashSet;

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::mouse::MouseScrollUnit;
use bevy::prelude::*;
use bevy::window::WindowEvent;

use super::super::files::Request;
use super::super::{Editor, EditorPlugin, Session};
use super::shield::Panels;
use super::{OrbitCamera, Scene, brush_tool, keys, tools};

const PIXELS_PER_LINE: f32 = 40.0;
const FLIGHT: [(KeyCode, Vec3); 6] = [
    (KeyCode::KeyW, Vec3::NEG_Z),
    (KeyCode::KeyS, Vec3::Z),
    (KeyCode::KeyA, Vec3::NEG_X),
    (KeyCode::KeyD, Vec3::X),
    (KeyCode::KeyQ, Vec3::NEG_Y),
    (KeyCode::KeyE, Vec3::Y),
];

#[derive(Default)]
pub struct Hands {
    pixel: Option<Vec2>,
    keys: HashSet<KeyCode>,
    /// Keys that went down with no modifier and no text field to take them.
    flying: HashSet<KeyCode>,
    buttons: HashSet<MouseButton>,
    /// The right or middle button, if it went down over the scene.
    steering: Option<MouseButton>,
}

impl Hands {
    fn shift(&self) -> bool {
        self.keys.contains(&KeyCode::ShiftLeft) || self.keys.contains(&KeyCode::ShiftRight)
    }

    fn control(&self) -> bool {
        [KeyCode::ControlLeft, KeyCode::ControlRight, KeyCode::SuperLeft, KeyCode::SuperRight]
            .iter()
            .any(|key| self.keys.contains(key))
    }

    fn flight(&self) -> Vec3 {
        FLIGHT.iter().filter(|(key, _)| self.flying.contains(key)).map(|(_, direction)| *direction).sum()
    }

    fn steer(&self, camera: &mut OrbitCamera, session: &Session, moved: Vec2) {
        match self.steering {
            Some(MouseButton::Right) if !self.flying.is_empty() => camera.look_round(moved),
            Some(MouseButton::Right) if !self.shift() => camera.orbit(moved),
            Some(_) => camera.pan(moved),
            None if session.drag.is_some_and(|drag| drag.turns_camera()) => camera.orbit(moved),
            None => {}
        }
    }

    fn take_key(
        &mut self,
        input: &KeyboardInput,
        session: &mut Session,
        editor: &mut Editor,
        settings: &EditorPlugin,
        is_typing: bool,
    ) {
        if !input.state.is_pressed() {
            self.keys.remove(&input.key_code);
            self.flying.remove(&input.key_code);
            return;
        }
        self.keys.insert(input.key_code);
        if session.is_asking && editor.open {
            return;
        }
        if Some(input.key_code) == settings.toggle_key && !input.repeat {
            editor.open ^= true;
            (session.drag, session.ride) = (None, None);
        } else if let (true, Key::Character(letter)) = (self.control(), &input.logical_key) {
            match letter.to_lowercase().as_str() {
                "q" if settings.owns_window => session.requests.push(Request::Quit),
                letter if editor.open => keys::with_control(session, letter, self.shift(), is_typing),
                _ => {}
            }
        } else if !is_typing {
            self.flying.extend(FLIGHT.iter().map(|(key, _)| *key).find(|key| *key == input.key_code));
            if editor.open && (!input.repeat || matches!(input.key_code, KeyCode::BracketLeft | KeyCode::BracketRight))
            {
                keys::alone(session, &input.logical_key, input.key_code);
            }
        }
    }
}

pub fn take_input(
    mut events: MessageReader<WindowEvent>,
    (mut editor, mut session, settings, time): (ResMut<Editor>, ResMut<Session>, Res<EditorPlugin>, Res<Time<Real>>),
    mut panels: Panels,
    scene: Scene,
    mut cameras: Query<&mut OrbitCamera>,
    mut hands: Local<Hands>,
) {
    let (session, mut is_typing, mut has_clicked) = (&mut *session, panels.have_keyboard(), false);
    let full_view = scene.view(session);
    let mut camera = scene.camera().and_then(|camera| cameras.get_mut(camera).ok());
    let mut events = events.read().filter(|event| !matches!(event, WindowEvent::MouseMotion(_))).peekable();
    while let Some(event) = events.next() {
        has_clicked |= matches!(event, WindowEvent::MouseButtonInput(_));
        session.tidy();
        let view = full_view.as_ref().filter(|_| editor.open);
        session.pointer = hands.pixel.filter(|pixel| !panels.cover(&editor, session, *pixel));
        match event {
            WindowEvent::CursorMoved(cursor) => {
                let moved = hands.pixel.replace(cursor.position).map_or(Vec2::ZERO, |before| cursor.position - before);
                // Each move of a sample copies them all, and only the last counts.
                let is_handle = session.drag.is_some_and(|drag| drag.handle().is_some());
                if !is_handle || !matches!(events.peek(), Some(WindowEvent::CursorMoved(_))) {
                    tools::drag(session, view, cursor.position);
                }
                camera.iter_mut().for_each(|camera| hands.steer(camera, session, moved));
            }
            WindowEvent::CursorLeft(_) if hands.buttons.is_empty() => hands.pixel = None,
            WindowEvent::MouseButtonInput(input) if input.state.is_pressed() => {
                hands.buttons.insert(input.button);
                if input.button == MouseButton::Left {
                    session.document.end_gesture();
                }
                if session.pointer.is_some() && std::mem::take(&mut is_typing) {
                    panels.give_up_keyboard();
                }
                match (input.button, session.pointer) {
                    (MouseButton::Left, Some(pixel)) => tools::press(session, view, pixel, hands.shift()),
                    (MouseButton::Right | MouseButton::Middle, Some(_)) => hands.steering = Some(input.button),
                    _ => {}
                }
            }
            WindowEvent::MouseButtonInput(input) => {
                hands.buttons.remove(&input.button);
                hands.steering.take_if(|button| *button == input.button);
                if input.button == MouseButton::Left {
                    tools::release(session, view);
                }
            }
            WindowEvent::MouseWheel(wheel) => {
                let lines = wheel.y / if wheel.unit == MouseScrollUnit::Pixel { PIXELS_PER_LINE } else { 1.0 };
                if let (Some(camera), Some(pixel)) = (&mut camera, session.pointer) {
                    let target =
                        full_view.as_ref().and_then(|view| Some(view.space.point_to_world(view.ground_at(pixel)?)));
                    camera.zoom(lines, target);
                }
            }
            WindowEvent::KeyboardInput(input) => hands.take_key(input, session, &mut editor, &settings, is_typing),
            WindowEvent::KeyboardFocusLost(_) => (hands.keys, hands.flying) = default(),
            WindowEvent::WindowCloseRequested(_) if settings.owns_window => session.requests.push(Request::Quit),
            WindowEvent::FileDragAndDrop(FileDragAndDrop::DroppedFile { path_buf, .. }) if editor.open => {
                session.requests.push(Request::for_drop(path_buf.clone(), session));
            }
            _ => {}
        }
    }
    session.pointer = hands.pixel.filter(|pixel| !panels.cover(&editor, session, *pixel));
    // A panel takes its last step of a drag after this, in the frame of the release.
    if hands.buttons.is_empty() && !is_typing && !has_clicked {
        session.document.end_gesture();
    }
    if let Some(view) = full_view.as_ref().filter(|_| session.tool.makes_strokes()) {
        session.brush.get_or_insert_with(|| brush_tool::default_brush(view));
    }
    let push = hands.flight() * time.delta_secs().min(0.25) * if hands.shift() { 3.0 } else { 1.0 };
    match (&mut session.ride, &mut camera) {
        (Some(ride), _) => ride.accelerate(-push.z),
        (None, Some(camera)) if push != Vec3::ZERO => camera.fly(push),
        _ => {}
    }
}
