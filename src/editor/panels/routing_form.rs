//! How a road finds its own way.

use super::super::Session;
use super::super::document::Edit;
use super::super::session::{RouteInHand, Tool};
use super::form::{Form, Unit};
use crate::road::{Road, Way};

/// Nothing is shown for a road that is drawn by hand.
pub fn show_settings(form: &mut Form, road: &mut Road) {
    if road.routing.way == Way::Drawn {
        return;
    }
    let usual_radius = road.least_radius();
    let routing = &mut road.routing;
    form.heading("Routing");
    let tip = "From a cheap track that hugs the ground to a motorway with viaducts and tunnels";
    form.number("Engineering", &mut routing.engineering, Unit::Percent(0.0..=1.0), tip);
    let tip = "The radius of the tightest bend, if not 1.5 widths";
    form.optional("Least radius", &mut routing.min_radius, usual_radius, Unit::Length, tip);
    form.check("Crosses lakes", &mut routing.crosses_lakes, "Whether it may bridge lakes and the sea");
    let mut number = 0;
    routing.barred.retain(|_| {
        number += 1;
        !form.row(&format!("Barred area {number}"), "The road keeps out of it", |ui| ui.button("Remove").clicked())
    });
}

pub fn show_actions(form: &mut Form, session: &mut Session, index: usize) {
    let road = &session.roads()[index];
    if road.routing.way == Way::Drawn {
        if form.button("Find a way through its points", "Keep the grade and the radius, by contours and hairpins") {
            session.roads_to_route.push(index);
        }
        return;
    }
    let mut drawn = road.clone();
    drawn.routing.way = Way::Drawn;
    if form
        .button("Find the way again", "Through the green places, with its present settings and the land as it is now")
    {
        session.roads_to_route.push(index);
    }
    if form.button("Bar an area", "Click round an area for it to keep out of") {
        session.take_up(Tool::Route);
        session.route_in_hand = RouteInHand::Barring { road: index, corners: Vec::new() };
    }
    if drawn.points.len() > 1 && form.button("Keep as drawn", "Its ends are then dragged like any other point") {
        session.deferred.push(Edit::SetRoad(index, drawn));
    }
}
