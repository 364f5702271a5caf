//! What pressing, dragging and releasing the left button do.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use super::super::Session;
use super::super::document::{Carried, Edit, PointId, WaterEdit};
use super::super::session::{Selection, Tool};
use super::handles::{Grip, Handle, REACH, handle_under, handles, road_under};
use super::{View, brush_tool, fence_tool, road_tool, route_tool, water_tool};
use crate::road::RoadPoint;
use crate::terrain::{Size, Source};

/// Pixels that a press may wander and still be a click.
const SLOP: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct Drag {
    start: Vec2,
    has_moved: bool,
    holding: Holding,
}

#[derive(Clone, Copy)]
enum Holding {
    /// Dragging turns the camera.
    Nothing,
    Handle {
        handle: Handle,
        is_vertical: bool,
    },
    /// An end of a road that finds its way again as it moves.
    EndOfWay {
        handle: Handle,
        road: usize,
        is_last: bool,
    },
    Brush,
}

impl Drag {
    pub fn handle(&self) -> Option<Handle> {
        match self.holding {
            Holding::Handle { handle, .. } | Holding::EndOfWay { handle, .. } => Some(handle),
            Holding::Nothing | Holding::Brush => None,
        }
    }

    pub fn turns_camera(&self) -> bool {
        self.has_moved && matches!(self.holding, Holding::Nothing)
    }
}

pub fn press(session: &mut Session, view: Option<&View>, pixel: Vec2, shift: bool) {
    let holding = view.filter(|_| session.ride.is_none()).and_then(|view| grab(session, view, pixel, shift));
    session.carried = None;
    session.drag = Some(Drag { start: pixel, has_moved: false, holding: holding.unwrap_or(Holding::Nothing) });
}

fn grab(session: &mut Session, view: &View, pixel: Vec2, shift: bool) -> Option<Holding> {
    let handle = match (session.tool, handle_under(&handles(session, view), pixel)) {
        (tool, _) if tool.makes_strokes() => {
            return brush_tool::press(session, view, pixel, shift).then_some(Holding::Brush);
        }
        (Tool::Select | Tool::Sample, Some(handle)) => handle,
        (Tool::Sample, None) => {
            let (point, Source::Samples { points, .. }) = (view.ground_at(pixel)?, &session.terrain()?.source) else {
                return None;
            };
            let (grip, map) = (Grip::Pin(points.len()), view.rounded_plan(point).extend(view.rounded(point.z, point)));
            session.apply(Edit::AddSample(map));
            Handle { grip, map, pixel }
        }
        _ => return None,
    };
    session.selection = match handle.grip {
        Grip::Pin(index) => Selection::Pin(index),
        Grip::Point(id) => Selection::Point(id),
        Grip::Between(id) => {
            session.apply(Edit::InsertPoint(id, view.rounded_plan(handle.map).into()));
            Selection::Point(id)
        }
        Grip::Water(id) => Selection::WaterPoint(id),
        Grip::WaterBetween(id) => {
            session.apply(Edit::Water(WaterEdit::InsertPoint(id, view.rounded_plan(handle.map))));
            Selection::WaterPoint(id)
        }
    };
    if let (Grip::Point(end), false) = (handle.grip, shift)
        && route_tool::is_end_of_a_way(session, end)
    {
        let is_last = end.index + 1 == session.roads()[end.road].points.len();
        return Some(Holding::EndOfWay { handle, road: end.road, is_last });
    }
    let is_vertical = if matches!(handle.grip, Grip::Pin(_)) { !shift || !session.has_samples() } else { shift };
    Some(Holding::Handle { handle, is_vertical })
}

pub fn drag(session: &mut Session, view: Option<&View>, pixel: Vec2) {
    let Some(drag) = &mut session.drag else { return };
    drag.has_moved |= pixel.distance(drag.start) > SLOP;
    let (Some(view), true) = (view, drag.has_moved) else { return };
    match &mut drag.holding {
        Holding::Nothing => {}
        Holding::Brush => brush_tool::drag(session, view, pixel),
        &mut Holding::EndOfWay { handle, road, is_last } => {
            let pixel = handle.pixel + (pixel - drag.start);
            // Its own branches are about to move, and no use to end on.
            let moving: Vec<usize> = (0..session.roads().len())
                .filter(|other| *other == road || session.roads()[*other].wants_a_way())
                .collect();
            if let Some(to) = route_tool::place_at(session, view, pixel, &moving) {
                session.notice = None;
                session.selection = Selection::Road(road);
                session.document.move_end_of_way(road, is_last, to);
            }
        }
        &mut Holding::Handle { handle, is_vertical } => {
            let moved = pixel - drag.start;
            let raised = is_vertical.then(|| raised(view, handle, moved.y));
            match handle.grip {
                Grip::Pin(index) => {
                    let slid = || {
                        Some(view.rounded_plan(view.level_at(handle.pixel + moved, handle.map.z)?).extend(handle.map.z))
                    };
                    let to = raised.map(|height| handle.map.with_z(height)).or_else(slid);
                    to.into_iter().for_each(|to| move_pin(session, view, index, to));
                }
                Grip::Water(id) | Grip::WaterBetween(id) => {
                    if let Some(to) = view.ground_at(handle.pixel + moved) {
                        session.apply(Edit::Water(WaterEdit::MovePoint(id, view.rounded_plan(to))));
                    }
                }
                Grip::Point(id) | Grip::Between(id) => {
                    let Some(point) = session.point(id) else { return };
                    if is_vertical {
                        session.apply(Edit::SetPoint(id, RoadPoint { height: raised, ..point }));
                    } else if let Some(to) = slid_point(session, view, id, point, handle, handle.pixel + moved) {
                        let carried = session.carried.take().unwrap_or_else(|| pick_up(session, Some(view), id));
                        session.notice = None;
                        session.document.carry(&carried, to);
                        session.carried = Some(carried);
                    }
                }
            }
        }
    }
}

/// Readies a road's point to be moved with its junctions.
pub fn pick_up(session: &mut Session, view: Option<&View>, id: PointId) -> Carried {
    let is_joined = |point: PointId| {
        let Some(road) = view.and_then(|view| view.road(point.road)) else { return true };
        road.plan().waypoint_distances().get(point.index).is_none_or(|distance| road.junction_at(*distance).is_some())
    };
    session.document.pick_up(id, is_joined)
}

fn raised(view: &View, handle: Handle, pixels_down: f32) -> f64 {
    let across = view.pixels_per_unit(handle.map);
    let above = view.project(handle.map + DVec3::Z * 10.0 / across).map_or(10.0, |pixel| handle.pixel.y - pixel.y);
    // From straight above, a height does not move on the screen at all.
    let upwards = across * (f64::from(above) / 10.0).max(0.35);
    view.rounded(handle.map.z - f64::from(pixels_down) / upwards, handle.map)
}

/// An open road's end snaps to another road.
fn slid_point(
    session: &Session,
    view: &View,
    id: PointId,
    point: RoadPoint,
    handle: Handle,
    pixel: Vec2,
) -> Option<DVec2> {
    let road = &session.roads()[id.road];
    let is_end = !road.closed && (id.index == 0 || id.index + 1 == road.points.len());
    let moving = session.carried.as_ref().map_or(vec![id.road], Carried::roads);
    if let Some(on_road) = is_end.then(|| road_under(session, view, pixel, &moving)).flatten() {
        return Some(on_road.map.truncate());
    }
    let is_aloft = point.height.is_some() || (view.draped(handle.map.truncate()).z - handle.map.z).abs() > road.width;
    let on_ground = view.ground_at(pixel).filter(|_| !is_aloft);
    Some(view.rounded_plan(on_ground.or_else(|| view.level_at(pixel, handle.map.z))?))
}

/// First fixes the terrain's size and origin where they would follow the pins, and move all else under the hand.
pub fn move_pin(session: &mut Session, view: &View, index: usize, to: DVec3) {
    session.apply(Edit::MovePin(index, to));
    let Some(terrain) = session.terrain() else { return };
    let (mut fixed, origin) = (terrain.without_layers(), view.ground.chunk_tree().frame().origin);
    if !session.has_samples() && terrain.size == Size::Auto {
        fixed.size = Size::Longest(view.size());
    }
    fixed.origin = terrain.origin.or((origin != DVec2::ZERO).then_some(origin));
    if (fixed.size, fixed.origin) != (terrain.size, terrain.origin) {
        session.apply(Edit::SetSettings(fixed.into()));
    }
}

pub fn release(session: &mut Session, view: Option<&View>) {
    if session.drag.is_none() {
        return;
    }
    if let (Some(Drag { start, has_moved: false, holding: Holding::Nothing }), Some(view), None) =
        (session.drag.take(), view, &session.ride)
    {
        click(session, view, start);
    }
    session.stroke_in_hand = None;
    if let Some(carried) = session.carried.take() {
        session.document.put_down(&carried);
    }
    session.document.end_gesture();
}

fn click(session: &mut Session, view: &View, pixel: Vec2) {
    match session.tool {
        Tool::Select => {
            session.selection =
                road_under(session, view, pixel, &[]).map_or(Selection::Terrain, |on| Selection::Road(on.road))
        }
        Tool::Road => road_tool::click(session, view, pixel),
        Tool::Route => {
            if let Some(place) = route_tool::place_at(session, view, pixel, &[]) {
                route_tool::click(session, place);
            }
        }
        Tool::River | Tool::Lake => {
            if let Some(point) = view.ground_at(pixel) {
                water_tool::click(
                    session,
                    view.rounded_plan(point),
                    view.ground.terrain().grid().spacing().max_element(),
                );
            }
        }
        Tool::Measure => {
            if session.tape.len() > 1 {
                session.tape.clear();
            }
            session.tape.extend(view.ground_at(pixel));
        }
        Tool::Fence => {
            if let Some(point) = view.ground_at(pixel) {
                fence_tool::click(session, view.rounded_plan(point), f64::from(REACH) / view.pixels_per_unit(point));
            }
        }
        Tool::Sculpt | Tool::Paint | Tool::Plant | Tool::Sample => {}
    }
}
