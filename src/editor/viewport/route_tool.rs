//! Clicking the places that a road finds its way between, and the areas that it keeps out of.

use bevy::math::DVec2;
use bevy::prelude::*;

use super::super::Session;
use super::super::document::{Edit, PointId};
use super::super::session::{RouteInHand, Selection, Tool};
use super::View;
use super::handles::road_under;
use crate::road::{Road, RoadPreset, Way};

/// Where a click would put a place: on a road if one is under the pointer, other than those given.
pub fn place_at(session: &Session, view: &View, pixel: Vec2, except: &[usize]) -> Option<DVec2> {
    match road_under(session, view, pixel, except) {
        Some(on_road) => Some(on_road.map.truncate()),
        None => Some(view.rounded_plan(view.ground_at(pixel)?)),
    }
}

/// Whether dragging a point has its road find its way again.
pub fn is_end_of_a_way(session: &Session, id: PointId) -> bool {
    let Some(road) = session.roads().get(id.road) else { return false };
    road.routing.way != Way::Drawn && !road.closed && (id.index == 0 || id.index + 1 == road.points.len())
}

pub fn click(session: &mut Session, position: DVec2) {
    match &mut session.route_in_hand {
        RouteInHand::Nothing => session.route_in_hand = RouteInHand::Begun(position),
        RouteInHand::Begun(first) if *first == position => {}
        &mut RouteInHand::Begun(first) => add(session, Road::between(first, position)),
        RouteInHand::Barring { corners, .. } => corners.push(position),
    }
}

/// Puts the tool down. A single place is joined to the other roads, and an outline is barred.
pub fn finish(session: &mut Session) {
    match std::mem::take(&mut session.route_in_hand) {
        RouteInHand::Begun(place) if !session.roads().is_empty() => add(session, Road::branch_to(place)),
        RouteInHand::Barring { road, corners } if corners.len() > 2 && road < session.roads().len() => {
            session.document.route_again(road);
            let barred = session.roads()[road].clone().avoiding(corners);
            session.apply(Edit::SetRoad(road, barred));
        }
        _ => {}
    }
    session.document.end_gesture();
    session.take_up(Tool::Select);
}

fn add(session: &mut Session, road: Road) {
    let index = session.roads().len();
    let name = session.document.free_road_name(index);
    let kind = session.road_kind.unwrap_or(RoadPreset::CountryRoad);
    session.document.add_road_to_be_found(road.preset(kind).name(name));
    session.selection = Selection::Road(index);
    session.take_up(Tool::Select);
}
