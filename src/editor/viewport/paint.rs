//! Draws handles, the brush's ring, the road being drawn and the tape over the scene.

use bevy::math::{DVec2, DVec3};
use bevy_egui::egui::{self, Color32, Pos2, Stroke};

use super::super::Session;
use super::super::brush::Shape;
use super::super::document::PointId;
use super::super::session::{Drawing, RouteInHand, Selection, Tool, WaterInHand};
use super::View;
use super::handles::{Grip, handle_under, handles};
use super::road_tool::{Aim, aim};
use crate::curve::{CenterLine, PhSpline, Waypoint};
use crate::road::{Lane, Way};
use crate::surface::SurfacePath;
use crate::terrain::Effect;

const PIN: Color32 = Color32::from_rgb(255, 128, 32);
const POINT: Color32 = Color32::from_rgb(255, 226, 64);
const LINE: Color32 = Color32::from_rgb(96, 208, 255);
const BARRED: Color32 = Color32::from_rgb(255, 84, 72);
/// A place that a road finds its way to, among the points that it found.
const PLACE: Color32 = Color32::from_rgb(120, 240, 130);
const SHADE: Color32 = Color32::from_black_alpha(170);
const LINE_STEPS: usize = 240;
/// A longer road is not worked out anew in every frame.
const MOST_SKETCHED: usize = 200;

struct Canvas<'a> {
    painter: &'a egui::Painter,
    view: &'a View<'a>,
}

impl Canvas<'_> {
    fn at(&self, map: DVec3) -> Option<Pos2> {
        self.view.project(map).map(|pixel| Pos2::new(pixel.x, pixel.y) / self.painter.ctx().zoom_factor())
    }

    fn line(&self, points: impl IntoIterator<Item = DVec3>, color: Color32) {
        let pixels: Vec<Option<Pos2>> = points.into_iter().map(|point| self.at(point)).collect();
        for stroke in [Stroke::new(3.5, SHADE.gamma_multiply(0.6)), Stroke::new(1.8, color)] {
            for pair in pixels.windows(2) {
                pair[0].zip(pair[1]).into_iter().for_each(|ends| _ = self.painter.line_segment(ends.into(), stroke));
            }
        }
    }

    fn ring(&self, center: DVec2, radius: f64, color: Color32) {
        let round = |step: u8| center + radius * DVec2::from_angle(std::f64::consts::TAU * f64::from(step) / 96.0);
        self.line((0..=96).map(|step| self.view.draped(round(step))), color);
    }

    fn dot(&self, map: DVec3, radius: f32, fill: Color32, rim: Color32) {
        self.at(map)
            .into_iter()
            .for_each(|center| _ = self.painter.circle(center, radius, fill, Stroke::new(1.5, rim)));
    }

    fn tag(&self, map: DVec3, text: impl ToString) {
        let Some(anchor) = self.at(map) else { return };
        let text = self.painter.layout_no_wrap(text.to_string(), egui::FontId::proportional(13.0), Color32::WHITE);
        let room = self.painter.clip_rect().shrink(8.0);
        let corner = (anchor + egui::vec2(15.0, -12.0 - text.size().y)).min(room.max - text.size()).max(room.min);
        self.painter.rect_filled(egui::Rect::from_min_size(corner, text.size()).expand(4.0), 4.0, SHADE);
        self.painter.galley(corner, text, Color32::WHITE);
    }

    fn sketch(&self, points: &[Waypoint], closed: bool, kind: CenterLine) {
        let Some(spline) =
            (points.len() <= MOST_SKETCHED).then(|| PhSpline::center_line(points, closed, kind).ok()).flatten()
        else {
            return;
        };
        self.line(shares().map(|share| self.view.draped(spline.position_at(share * spline.length()))), LINE);
    }

    fn fence_in_hand(&self, session: &Session, next: DVec3) {
        let mut corners = match session.fence_in_hand {
            Drawing::Nothing => Vec::new(),
            Drawing::Begun(first) => vec![first],
            Drawing::Extending(index) => {
                let curve = session.document.level().paths.get(index).and_then(|fence| fence.path.curve.as_ref());
                curve.iter().flat_map(|curve| &curve.points).map(|point| point.position).collect()
            }
        };
        corners.push(next.truncate());
        self.line(corners.iter().map(|corner| self.view.draped(*corner)), LINE);
        for corner in corners {
            self.dot(self.view.draped(corner), 4.0, POINT, SHADE);
        }
    }

    fn handles(&self, session: &Session) {
        let all = handles(session, self.view);
        let hovered = session.pointer.filter(|_| session.drag.is_none()).and_then(|pixel| handle_under(&all, pixel));
        let size = if all.len() > 150 { 3.5 } else { 5.0 };
        for handle in &all {
            let (color, is_selected) = match handle.grip {
                Grip::Pin(index) => (PIN, session.selection == Selection::Pin(index)),
                Grip::Point(id) if is_place(session, id) => (PLACE, session.selection == Selection::Point(id)),
                Grip::Point(id) => (POINT, session.selection == Selection::Point(id)),
                Grip::Water(id) => (LINE, session.selection == Selection::WaterPoint(id)),
                Grip::Between(_) | Grip::WaterBetween(_) => (SHADE, false),
            };
            let is_hovered = hovered.is_some_and(|hovered| hovered.grip == handle.grip);
            let is_hidden = self.view.is_hidden(handle.map);
            // A road's points stay within reach in a tunnel, but only show when they are wanted.
            if is_hidden
                && !is_hovered
                && matches!(handle.grip, Grip::Point(id) | Grip::Between(id) if session.selection.road() != Some(id.road))
            {
                continue;
            }
            let fade = if is_hidden && !is_selected && !is_hovered { 0.45 } else { 1.0 };
            let (radius, rim) = match handle.grip {
                _ if is_selected || is_hovered => (7.0, Color32::WHITE),
                Grip::Between(_) => (3.5, POINT),
                Grip::WaterBetween(_) => (3.5, LINE),
                _ => (size, SHADE),
            };
            if is_selected {
                self.line([handle.map, self.view.draped(handle.map.truncate())], color);
            }
            self.dot(handle.map, radius, color.gamma_multiply(fade), rim.gamma_multiply(fade));
            match handle.grip {
                Grip::Between(_) | Grip::WaterBetween(_) if is_hovered => self.tag(handle.map, "Add a point"),
                _ if session.tool == Tool::Road => {}
                _ if is_hovered || (is_selected && session.drag.is_some()) => {
                    self.tag(handle.map, format_args!("{:.1} m", handle.map.z))
                }
                _ => {}
            }
        }
    }

    fn selection(&self, session: &Session) {
        if let Some(index) = session.selection.road().filter(|_| session.tool == Tool::Select) {
            let (road, is_dragged) =
                (&session.roads()[index], session.drag.is_some_and(|drag| drag.handle().is_some()));
            match self.view.road(index) {
                _ if is_dragged || road.wants_a_way() => self.sketch(
                    &road.points.iter().map(|point| point.waypoint).collect::<Vec<_>>(),
                    road.closed,
                    road.center_line,
                ),
                Some(built) => self.line(
                    shares().map(|share| built.pose_at(share * built.plan_length(), Lane::Center).position),
                    LINE,
                ),
                None => {}
            }
        }
        for outline in session.selection.road().iter().flat_map(|road| &session.roads()[*road].routing.barred) {
            self.outline(outline);
        }
        if let Some(water) = session.selection.water().filter(|_| session.tool == Tool::Select) {
            self.sketch(session.water_points(water), water.is_closed(), CenterLine::Fair);
        }
        if let Selection::Layer(index) = session.selection
            && let Some(Effect::Stroke(stroke)) = session.terrain().map(|terrain| &terrain.layers[index].effect)
        {
            self.line(stroke.path.iter().map(|point| self.view.draped(*point)), LINE);
            stroke
                .path
                .first()
                .into_iter()
                .chain(stroke.path.last())
                .for_each(|end| self.ring(*end, stroke.radius, LINE));
        }
    }

    fn road_in_hand(&self, session: &Session) {
        let mut points: Vec<Waypoint> = match session.drawing {
            Drawing::Nothing => Vec::new(),
            Drawing::Begun(first) => vec![first.into()],
            Drawing::Extending(road) => session.roads()[road].points.iter().map(|point| point.waypoint).collect(),
        };
        let aim = session.pointer.and_then(|pixel| aim(session, self.view, pixel));
        if let Some(Aim::Ground(next) | Aim::Join(next)) = aim {
            points.push(next.truncate().into());
        }
        let kind = match session.drawing {
            Drawing::Extending(road) => session.roads()[road].center_line,
            _ => CenterLine::default(),
        };
        self.sketch(&points, matches!(aim, Some(Aim::Close(_))), kind);
        if let Drawing::Begun(first) = session.drawing {
            self.dot(self.view.draped(first), 5.0, POINT, SHADE);
        }
        let (place, text) = match aim {
            Some(Aim::Join(place)) => (place, "Junction"),
            Some(Aim::Close(place)) => (place, "Close the loop"),
            Some(Aim::Resume(_, place)) => (place, "Carry on from here"),
            Some(Aim::Finish(place)) => (place, "Finish"),
            _ => return,
        };
        self.dot(place, 7.0, LINE, Color32::WHITE);
        self.tag(place, text);
    }

    /// That of a barred area, laid over the ground.
    fn outline(&self, corners: &[DVec2]) {
        let steps = (LINE_STEPS / corners.len().max(1)).max(1);
        let mut points = Vec::new();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            points.extend((0..=steps).map(|step| self.view.draped(from.lerp(*to, step as f64 / steps as f64))));
        }
        self.line(points, BARRED);
    }

    fn route_in_hand(&self, session: &Session, next: Option<DVec3>) {
        let next = next.map(DVec3::truncate);
        match &session.route_in_hand {
            RouteInHand::Nothing => {}
            RouteInHand::Begun(first) => {
                let ends: Vec<Waypoint> = [*first].into_iter().chain(next).map(Waypoint::new).collect();
                self.sketch(&ends, false, CenterLine::Fair);
                self.dot(self.view.draped(*first), 5.0, PLACE, SHADE);
            }
            RouteInHand::Barring { corners, .. } => self.outline(&[corners, next.as_slice()].concat()),
        }
    }

    /// `next` is the ground under the pointer.
    fn water_in_hand(&self, session: &Session, next: Option<DVec3>) {
        let mut points: Vec<Waypoint> = match &session.water_in_hand {
            WaterInHand::Begun(points) => points.iter().copied().map(Waypoint::from).collect(),
            WaterInHand::Extending(water) => session.water_points(*water).to_vec(),
        };
        for point in &points {
            self.dot(self.view.draped(point.position), 5.0, LINE, SHADE);
        }
        points.extend(next.map(|next| Waypoint::new(next.truncate())));
        self.sketch(&points, session.tool == Tool::Lake && points.len() > 2, CenterLine::Fair);
    }

    fn tape(&self, ends: &[DVec3], path: Option<&SurfacePath>) {
        let points =
            path.iter().flat_map(|path| &path.points).map(|point| self.view.space.point_to_map(point.as_vec3()));
        self.line(points, POINT);
        ends.iter().for_each(|end| self.dot(*end, 5.0, POINT, SHADE));
        if let &[from, to] = ends {
            let walk = path.map_or("Measuring…".into(), |path| format!("{:.1} m over the ground", path.length));
            self.tag(
                to,
                format_args!(
                    "{walk}\n{:.1} m in plan, {:+.1} m in height",
                    (to - from).truncate().length(),
                    to.z - from.z
                ),
            );
        }
    }
}

fn is_place(session: &Session, id: PointId) -> bool {
    session.point(id).is_some_and(|point| !point.found || id.index == 0)
        && session.roads()[id.road].routing.way != Way::Drawn
}

fn shares() -> impl Iterator<Item = f64> {
    (0..=LINE_STEPS).map(|step| step as f64 / LINE_STEPS as f64)
}

/// `marked` is a place that the pointer shows on the road's plot.
pub fn paint(
    painter: &egui::Painter,
    session: &Session,
    view: &View,
    tape: Option<&SurfacePath>,
    marked: Option<DVec3>,
) {
    let canvas = Canvas { painter, view };
    if session.ride.is_some() {
        return;
    }
    canvas.selection(session);
    canvas.handles(session);
    canvas.tape(&session.tape, tape);
    marked.into_iter().for_each(|place| canvas.dot(place, 7.0, LINE, Color32::WHITE));
    match (session.tool, &session.brush, session.pointer.and_then(|pixel| view.ground_at(pixel))) {
        (Tool::Road, ..) => canvas.road_in_hand(session),
        (Tool::Route, _, next) => canvas.route_in_hand(session, next),
        (Tool::River | Tool::Lake, _, next) => canvas.water_in_hand(session, next),
        (Tool::Fence, _, Some(next)) => canvas.fence_in_hand(session, next),
        (tool, Some(brush), Some(center)) if tool.makes_strokes() && brush.shape_for(tool) == Shape::Brush => {
            canvas.ring(center.truncate(), brush.radius, Color32::WHITE);
            canvas.ring(center.truncate(), brush.radius * brush.hardness, LINE);
        }
        _ => {}
    }
}
