//! Clicking out a road.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use super::super::Session;
use super::super::document::{Edit, PointId};
use super::super::session::{Drawing, Selection, Tool};
use super::View;
use super::handles::{Grip, handle_under, handles, road_under};
use crate::road::{Road, RoadPreset};

/// What a click would do.
#[derive(Clone, Copy)]
pub enum Aim {
    Ground(DVec3),
    Join(DVec3),
    Close(DVec3),
    /// Carry on from the last point of this road.
    Resume(usize, DVec3),
    Finish(DVec3),
}

pub fn aim(session: &Session, view: &View, pixel: Vec2) -> Option<Aim> {
    let own = if let Drawing::Extending(road) = session.drawing { Some(road) } else { None };
    if let Some(handle) = handle_under(&handles(session, view), pixel)
        && let Grip::Point(PointId { road, index }) = handle.grip
    {
        let (count, is_open) = (session.roads()[road].points.len(), !session.roads()[road].closed);
        match (own == Some(road), index + 1 == count) {
            (true, true) => return Some(Aim::Finish(handle.map)),
            (true, false) if index == 0 && count > 2 => return Some(Aim::Close(handle.map)),
            (false, true) if is_open && session.drawing == Drawing::Nothing => {
                return Some(Aim::Resume(road, handle.map));
            }
            (false, _) => return Some(Aim::Join(handle.map)),
            _ => {}
        }
    }
    let on_ground = || view.ground_at(pixel).map(|point| Aim::Ground(view.rounded_plan(point).extend(point.z)));
    road_under(session, view, pixel, own.as_slice()).map(|on_road| Aim::Join(on_road.map)).or_else(on_ground)
}

pub fn click(session: &mut Session, view: &View, pixel: Vec2) {
    let Some(aim) = aim(session, view, pixel) else { return };
    let was_drawing = session.drawing != Drawing::Nothing;
    match (aim, session.drawing) {
        (Aim::Resume(road, _), _) => {
            (session.drawing, session.selection) = (Drawing::Extending(road), Selection::Road(road))
        }
        (Aim::Close(_), Drawing::Extending(road)) => session.apply(Edit::CloseRoad(road)),
        (Aim::Ground(point) | Aim::Join(point), _) => add_point(session, point.truncate()),
        _ => {}
    }
    if was_drawing && !matches!(aim, Aim::Ground(_)) {
        session.take_up(Tool::Select);
    }
}

fn add_point(session: &mut Session, position: DVec2) {
    match session.drawing {
        Drawing::Nothing => session.drawing = Drawing::Begun(position),
        Drawing::Begun(first) if first == position => {}
        Drawing::Begun(first) => {
            let index = session.roads().len();
            let name = session.document.free_road_name(index);
            let kind = session.road_kind.unwrap_or(RoadPreset::CountryRoad);
            session.apply(Edit::AddRoad(Road::through([first, position]).preset(kind).name(name)));
            (session.drawing, session.selection) = (Drawing::Extending(index), Selection::Road(index));
        }
        Drawing::Extending(road) => {
            session.apply(Edit::InsertPoint(PointId { road, index: usize::MAX }, position.into()))
        }
    }
}

/// Takes back the last point.
pub fn take_back(session: &mut Session) {
    let Drawing::Extending(road) = std::mem::take(&mut session.drawing) else { return };
    let Some(points) = session.roads().get(road).map(|road| &road.points) else { return };
    let index = points.len().saturating_sub(1);
    (session.drawing, session.selection) = match points[..] {
        [first, _] => (Drawing::Begun(first.waypoint.position), Selection::Terrain),
        _ => (Drawing::Extending(road), session.selection),
    };
    session.apply(Edit::RemovePoint(PointId { road, index }));
    session.document.end_gesture();
}
