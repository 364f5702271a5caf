//! The keyboard's shortcuts. Letters go by what is printed on the key, and flying by where the keys are.

use bevy::input::keyboard::Key;
use bevy::prelude::*;

use super::super::Session;
use super::super::files::Request;
use super::super::session::{Selection, Sight, Tool};

/// As the Help menu lists them.
pub const SHORTCUTS: [[&str; 2]; 12] = [
    ["Drag, or right-drag", "Orbit"],
    ["Middle-drag, or Shift and right-drag", "Pan"],
    ["Wheel", "Zoom towards the pointer"],
    ["W A S D, Q E", "Fly; right-drag then looks round"],
    ["F", "Frame the selection"],
    ["Home", "Frame everything"],
    ["1 to 9, and 0", "Choose a tool"],
    ["G", "Drive the road; W and S set the speed"],
    ["Delete", "Delete the selection"],
    ["Escape", "Give up a drag or the search for a way, or put the tool down"],
    ["Ctrl+Z, Ctrl+Y", "Undo, redo"],
    ["Ctrl+S, Ctrl+O, Ctrl+E", "Save, open, export"],
];

const TOOL_KEYS: [KeyCode; 10] = [
    KeyCode::Digit1,
    KeyCode::Digit2,
    KeyCode::Digit3,
    KeyCode::Digit4,
    KeyCode::Digit5,
    KeyCode::Digit6,
    KeyCode::Digit7,
    KeyCode::Digit8,
    KeyCode::Digit9,
    KeyCode::Digit0,
];

pub fn with_control(session: &mut Session, letter: &str, shift: bool, is_typing: bool) {
    match (letter, shift) {
        ("z", false) if !is_typing => session.undo(),
        ("z", true) | ("y", _) if !is_typing => session.redo(),
        ("s", false) => session.requests.push(Request::Save),
        ("s", true) => session.requests.push(Request::AskToSave),
        ("o", _) => session.requests.push(Request::AskToOpen),
        ("i", _) => session.requests.push(Request::AskToImport),
        ("e", _) => session.requests.push(Request::AskToExport),
        _ => {}
    }
}

pub fn alone(session: &mut Session, key: &Key, place: KeyCode) {
    match key {
        Key::Escape if session.drag.take().is_some() => session.document.cancel_gesture(),
        Key::Enter if session.tool == Tool::Lake => super::water_tool::finish(session),
        Key::Enter if session.tool == Tool::Route => super::route_tool::finish(session),
        Key::Escape | Key::Enter if session.ride.is_some() || session.tool != Tool::Select => {
            session.take_up(Tool::Select)
        }
        Key::Escape if session.document.awaits_a_way() => session.undo(),
        Key::Escape => session.selection = Selection::Terrain,
        _ if session.drag.is_some() => {}
        Key::Delete | Key::Backspace if session.tool == Tool::Road => super::road_tool::take_back(session),
        Key::Delete | Key::Backspace if matches!(session.tool, Tool::Select | Tool::Sample) => {
            session.delete_selection()
        }
        Key::Home => session.sight = Some(Sight::Everything),
        Key::Character(letter) => match letter.to_lowercase().as_str() {
            "f" => session.sight = Some(Sight::Selection),
            "g" => session.toggle_ride(),
            "[" => session.brush.iter_mut().for_each(|brush| brush.radius /= 1.25),
            "]" => session.brush.iter_mut().for_each(|brush| brush.radius *= 1.25),
            _ => TOOL_KEYS
                .iter()
                .position(|own| *own == place)
                .into_iter()
                .for_each(|tool| session.take_up(Tool::ALL[tool])),
        },
        _ => {}
    }
}
