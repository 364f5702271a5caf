//! The settings of the sculpting, painting, planting and fencing tools.

use super::super::Session;
use super::super::brush::{BrushKind, Shape};
use super::super::files::Request;
use super::super::session::Tool;
use super::form::{Form, Unit};
use super::{layer_form, living_form, road_form};
use crate::road::PathStyle;

pub fn show(form: &mut Form, session: &mut Session) {
    let names = session.plant_names();
    let tool = session.tool;
    let Some(brush) = &mut session.brush else { return };
    form.heading(&format!("{tool:?}"));
    match tool {
        Tool::Paint => living_form::show_surface(form, &mut brush.surface),
        Tool::Plant => {
            if !names.contains(&brush.plant) {
                brush.plant.clone_from(&names[0]);
            }
            choose(form, &mut brush.plant, names, String::clone);
        }
        _ => choose(form, &mut brush.kind, BrushKind::ALL, |kind| format!("{kind:?}")),
    }
    let mut shape = brush.shape_for(tool);
    if brush.shapes(tool).len() > 1 {
        form.ui.separator();
        choose(form, &mut shape, brush.shapes(tool).iter().copied(), |shape| format!("{shape:?}"));
        brush.shape = shape;
    }
    let sculpting = Some(brush.kind).filter(|_| tool == Tool::Sculpt);
    if matches!(sculpting, Some(BrushKind::Raise | BrushKind::Lower | BrushKind::Stamp)) {
        form.number("Height", &mut brush.height, Unit::Length, "How far one stroke moves the ground");
    }
    if shape == Shape::Brush {
        layer_form::show_reach(form, &mut brush.radius, &mut brush.hardness, &mut brush.strength);
    }
    if sculpting.is_some_and(|kind| kind != BrushKind::Hole) {
        form.check("Pinned", &mut brush.pinned, layer_form::PINNED);
    }
    if sculpting == Some(BrushKind::Stamp) && form.button("Choose a heightmap…", "Any raster that can be imported") {
        session.requests.push(Request::AskForStamp);
    }
    form.note(match (sculpting, shape) {
        (Some(BrushKind::Ramp), _) => "Drag from one end to the other.",
        (Some(BrushKind::Pad), _) => "Drag out the area. It is levelled at the height where the drag began.",
        (Some(BrushKind::Stamp), _) => "Click to press it in, and drag to turn it. Shift makes a hollow.",
        (_, Shape::Single) => "Click to place one. Drag one by its trunk to move it, or Shift-click to remove it.",
        _ => "Each stroke is a layer, which can be changed, switched off or deleted later.",
    });
}

fn choose<T: PartialEq>(form: &mut Form, value: &mut T, options: impl IntoIterator<Item = T>, name: fn(&T) -> String) {
    form.ui.horizontal_wrapped(|ui| {
        for option in options {
            let name = name(&option);
            ui.selectable_value(value, option, name);
        }
    });
}

pub fn show_fence(form: &mut Form, session: &mut Session) {
    form.heading("New fence");
    let chosen = session.fence_style.get_or_insert(PathStyle::Fence);
    for (name, style) in road_form::PATH_STYLES.into_iter().filter(|(_, style)| style.is_solid()) {
        form.ui.radio_value(chosen, style, name);
    }
    form.note("For one that follows a road, select the road and add a barrier.");
}
