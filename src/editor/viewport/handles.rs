//! What can be grabbed. Handles stand where the document says, so they follow the hand ahead of the build.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use super::super::Session;
use super::super::document::{PointId, WaterId, WaterPointId};
use super::super::session::{Selection, Tool};
use super::View;
use crate::road::{BuiltRoad, Lane};
use crate::terrain::Source;

/// How near a handle or a road the pointer must be, in pixels.
pub const REACH: f32 = 11.0;
/// Of a larger set, only about this many round the pointer are shown.
const MOST_SHOWN: usize = 300;
/// Pixels between a road's points at which there is room for a handle between them.
const ROOM: f32 = 44.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grip {
    Pin(usize),
    Point(PointId),
    /// Dragging it inserts this point.
    Between(PointId),
    /// The same two for a river or lake.
    Water(WaterPointId),
    WaterBetween(WaterPointId),
}

#[derive(Clone, Copy)]
pub struct Handle {
    pub grip: Grip,
    pub map: DVec3,
    pub pixel: Vec2,
}

pub fn pin_at(session: &Session, view: &View, index: usize) -> Option<DVec3> {
    match &session.terrain()?.source {
        Source::Samples { points, .. } => points.get(index).copied(),
        Source::Fractal { control, .. } => {
            let columns = control.heights.first()?.len().max(1);
            let height = control.heights.get(index / columns)?.get(index % columns)?;
            Some(view.ground.terrain().pins().get(index)?.with_z(*height))
        }
        Source::Raster { .. } | Source::Function { .. } => None,
    }
}

pub fn point_at(session: &Session, view: &View, id: PointId) -> Option<DVec3> {
    let point = session.point(id)?;
    let mut position = point.waypoint.position;
    let description = &session.roads()[id.road];
    let is_attached = (id.index == 0 && description.starts_on.is_some())
        || (id.index + 1 == description.points.len() && description.ends_on.is_some());
    if let Some(plan) = view.road(id.road).map(|road| road.plan()).filter(|plan| is_attached && !plan.is_closed()) {
        position = plan.position_at(if id.index == 0 { 0.0 } else { plan.length() });
    }
    let on_road = || {
        let road = view.road(id.road)?;
        let pose = road.pose_at(*road.plan().waypoint_distances().get(id.index)?, Lane::Center);
        pose.position.truncate().abs_diff_eq(position, 0.01 * road.description().width).then_some(pose.position.z)
    };
    Some(point.height.or_else(on_road).map_or_else(|| view.draped(position), |height| position.extend(height)))
}

/// The places in a list to show: all, or those nearest to `focus`.
fn shown(positions: impl ExactSizeIterator<Item = DVec2>, focus: Option<DVec2>, size: f64) -> Vec<usize> {
    let count = positions.len();
    let Some(focus) = focus.filter(|_| count > MOST_SHOWN) else {
        return (0..count).filter(|_| count <= MOST_SHOWN).collect();
    };
    let reach_squared = size * size * (MOST_SHOWN as f64 / count as f64).min(0.03);
    let distances = positions.map(|position| position.distance_squared(focus)).zip(0..);
    let mut near: Vec<(f64, usize)> = distances.filter(|(distance, _)| *distance < reach_squared).collect();
    if near.len() > MOST_SHOWN {
        near.select_nth_unstable_by(MOST_SHOWN, |a, b| a.0.total_cmp(&b.0));
    }
    near.into_iter().take(MOST_SHOWN).map(|(_, index)| index).collect()
}

pub fn handles(session: &Session, view: &View) -> Vec<Handle> {
    let focus = session.pointer.and_then(|pixel| view.ground_at(pixel)).map(DVec3::truncate);
    let mut grips = Vec::new();
    if matches!(session.tool, Tool::Select | Tool::Sample) {
        let pins = match session.terrain().map(|terrain| &terrain.source) {
            Some(Source::Samples { points, .. }) => points,
            _ => view.ground.terrain().pins(),
        };
        // One that a stroke has buried can still be reached, if the ground over it is in sight.
        let is_in_sight =
            |index: &usize| !view.is_hidden(view.draped(pins[*index].truncate())) || !view.is_hidden(pins[*index]);
        let near = shown(pins.iter().map(|pin| pin.truncate()), focus, view.size());
        grips.extend(near.into_iter().filter(is_in_sight).map(Grip::Pin));
    }
    if matches!(session.tool, Tool::Select | Tool::Road) {
        grips.extend(road_grips(session, focus, view.size()));
    }
    if matches!(session.tool, Tool::Select | Tool::River | Tool::Lake) {
        grips.extend(water_grips(session, focus, view.size()));
    }
    let selected = match session.selection {
        Selection::Pin(index) if matches!(session.tool, Tool::Select | Tool::Sample) => Some(Grip::Pin(index)),
        Selection::Point(id) if session.tool == Tool::Select => Some(Grip::Point(id)),
        _ => None,
    };
    grips.extend(selected.filter(|grip| !grips.contains(grip)));
    let place = |grip: Grip| {
        let map = match grip {
            Grip::Pin(index) => pin_at(session, view, index),
            Grip::Point(id) => point_at(session, view, id),
            Grip::Between(id) => between(session, view, id),
            Grip::Water(id) => Some(view.draped(session.water_points(id.water).get(id.index)?.position)),
            Grip::WaterBetween(id) => water_between(session, view, id),
        }?;
        Some(Handle { grip, map, pixel: view.project(map).filter(|pixel| session.viewport.contains(*pixel))? })
    };
    grips.into_iter().filter_map(place).collect()
}

/// Of points that lie at one place the first is grabbed: that of the selected road, or else of one that passes through.
fn road_grips(session: &Session, focus: Option<DVec2>, size: f64) -> Vec<Grip> {
    let roads = session.roads();
    let mut grips = Vec::new();
    let selected = session.selection.road().filter(|road| *road < roads.len());
    if let Some(road) = selected {
        let points = shown(roads[road].points.iter().map(|point| point.waypoint.position), focus, size);
        grips.extend(points.iter().map(|index| Grip::Point(PointId { road, index: *index })));
        if session.tool == Tool::Select {
            grips.extend(points.iter().map(|index| Grip::Between(PointId { road, index: index + 1 })));
        }
    }
    let mut others = Vec::new();
    for road in (0..roads.len()).filter(|road| Some(*road) != selected) {
        others.extend((0..roads[road].points.len()).map(|index| PointId { road, index }));
    }
    let mut near = shown(others.iter().map(|id| roads[id.road].points[id.index].waypoint.position), focus, size);
    near.sort_by_key(|place| {
        let PointId { road, index } = others[*place];
        index == 0 || index + 1 == roads[road].points.len()
    });
    grips.extend(near.into_iter().map(|place| Grip::Point(others[place])));
    grips
}

fn water_grips(session: &Session, focus: Option<DVec2>, size: f64) -> Vec<Grip> {
    let mut all = Vec::new();
    for water in session.terrain().into_iter().flat_map(WaterId::all) {
        all.extend((0..session.water_points(water).len()).map(|index| WaterPointId { water, index }));
    }
    let mut grips = Vec::new();
    for place in shown(all.iter().map(|id| session.water_points(id.water)[id.index].position), focus, size) {
        let id = all[place];
        grips.push(Grip::Water(id));
        if session.tool == Tool::Select && session.selection.water() == Some(id.water) && session.drag.is_none() {
            grips.push(Grip::WaterBetween(WaterPointId { index: id.index + 1, ..id }));
        }
    }
    grips
}

fn water_between(session: &Session, view: &View, id: WaterPointId) -> Option<DVec3> {
    let points = session.water_points(id.water);
    let from = points.get(id.index - 1)?.position;
    let to = points.get(id.index).or(points.first().filter(|_| id.water.is_closed()))?.position;
    let apart = view.project(view.draped(from))?.distance(view.project(view.draped(to))?);
    (apart > ROOM).then(|| view.draped(from.midpoint(to)))
}

fn between(session: &Session, view: &View, id: PointId) -> Option<DVec3> {
    let (road, points) = (view.road(id.road)?, &session.roads().get(id.road)?.points);
    let distances = road.plan().waypoint_distances();
    let end = distances.get(id.index).copied().or(road.plan().is_closed().then(|| road.plan_length()))?;
    let [from, middle, to] = [0.0, 0.5, 1.0].map(|share| {
        road.pose_at(distances[(id.index - 1).min(distances.len() - 1)].lerp(end, share), Lane::Center).position
    });
    let is_current = road.description().points.len() == points.len() && session.drag.is_none();
    (is_current && view.project(from)?.distance(view.project(to)?) > ROOM).then_some(middle)
}

pub fn handle_under(handles: &[Handle], pixel: Vec2) -> Option<Handle> {
    let away = |handle: &Handle| handle.pixel.distance(pixel);
    handles.iter().copied().filter(|handle| away(handle) <= REACH).min_by(|a, b| away(a).total_cmp(&away(b)))
}

#[derive(Clone, Copy)]
pub struct OnRoad {
    pub road: usize,
    /// On its centre line.
    pub map: DVec3,
}

/// The road under the pointer, other than those given.
pub fn road_under(session: &Session, view: &View, pixel: Vec2, except: &[usize]) -> Option<OnRoad> {
    let ground = view.ground_at(pixel)?;
    let [eye, ahead] = view.ray(pixel)?;
    let may_be_under = |road: &BuiltRoad| {
        /// More than [`REACH`] in any window, in radians.
        const SPREAD: f64 = 0.05;
        let to_middle = road.pose_at(road.plan_length() / 2.0, Lane::Center).position - eye;
        let radius = road.length_3d() / 2.0 + road.description().width;
        to_middle.reject_from(ahead).length() <= radius + SPREAD * to_middle.length()
    };
    let near = |index: usize| {
        let road = view.road(index).filter(|road| !except.contains(&index) && may_be_under(road))?;
        let beside = |point: DVec3| Some(road.pose_at(road.locate(point)?.distance, Lane::Center).position);
        // On a bridge the pointer is over the deck, far from the ground that lies behind it.
        let map = beside(ground).and_then(|rough| beside(view.level_at(pixel, rough.z).unwrap_or(ground)))?;
        let away = f64::from(view.project(map)?.distance(pixel));
        let is_on =
            view.level_at(pixel, map.z).is_some_and(|point| point.distance(map) < road.description().width / 2.0);
        (is_on || away <= f64::from(REACH)).then_some((away, OnRoad { road: index, map }))
    };
    (0..session.roads().len()).filter_map(near).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, on_road)| on_road)
}
