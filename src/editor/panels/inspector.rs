//! The parameters of whatever is selected. Each form edits a copy, which becomes an edit if it changes.

use bevy::math::DVec3;
use bevy_egui::egui::Ui;

use super::super::Session;
use super::super::document::{Edit, WaterEdit, WaterId};
use super::super::files::Request;
use super::super::session::{Drawing, RouteInHand, Selection, Tool};
use super::super::viewport::{View, move_pin, pick_up, pin_at};
use super::form::{Form, Unit};
use super::terrain_form::Scale;
use super::{brush_form, layer_form, road_form, routing_form, terrain_form, water_form};
use crate::Bounds;
use crate::level::LevelPath;
use crate::road::{OffsetPath, PathStyle, RoadPreset};
use crate::terrain::Source;

pub fn show(ui: &mut Ui, session: &mut Session, view: Option<&View>) {
    let (level, scale) = (session.document.level().clone(), Scale::of(view));
    ui.push_id(format!("{:?}", session.selection), |ui| {
        let form = &mut Form { ui, changed: false };
        match session.tool {
            tool if tool.makes_strokes() => return brush_form::show(form, session),
            Tool::Fence if !matches!(session.fence_in_hand, Drawing::Extending(_)) => {
                return brush_form::show_fence(form, session);
            }
            Tool::Road if session.selection.road().is_none() || session.drawing == Default::default() => {
                return show_road_kind(form, session);
            }
            Tool::Route if !matches!(session.route_in_hand, RouteInHand::Barring { .. }) => {
                return show_road_kind(form, session);
            }
            _ => {}
        }
        let mut moved = None;
        match (session.selection, &level.terrain) {
            (Selection::Terrain, Some(terrain)) => {
                edit(
                    form,
                    session,
                    &terrain.without_layers(),
                    |form, terrain| terrain_form::show(form, terrain, scale),
                    |terrain| Edit::SetSettings(terrain.into()),
                );
                let tip = "Replace the source by a grid of control heights of the same roughness, which can be dragged";
                if !matches!(terrain.source, Source::Fractal { .. }) && form.button("Restyle as control heights", tip) {
                    session.requests.push(Request::Reduce);
                }
            }
            (Selection::Pin(index), _) => {
                let (Some(view), Some(pin)) = (view, view.and_then(|view| pin_at(session, view, index))) else {
                    return;
                };
                show_pin(form, pin, session.has_samples())
                    .into_iter()
                    .for_each(|to| move_pin(session, view, index, to));
            }
            (Selection::Layer(index), Some(terrain)) => {
                edit(
                    form,
                    session,
                    &terrain.layers[index],
                    |form, layer| layer_form::show(form, layer, scale),
                    |layer| Edit::SetLayer(index, layer),
                );
            }
            (Selection::Road(index), _) => {
                let built = view.and_then(|view| view.road(index));
                routing_form::show_actions(form, session, index);
                edit(
                    form,
                    session,
                    &level.roads[index],
                    |form, road| road_form::show_road(form, road, built),
                    |road| Edit::SetRoad(index, road),
                );
                if form.button("Add a barrier", "A fence, wall or line that keeps its distance from this road") {
                    let path = OffsetPath::new(0.7 * level.roads[index].width).style(PathStyle::Fence);
                    session.deferred.push(Edit::AddPath(LevelPath { path, road: Some(index) }));
                    session.selection = Selection::Path(level.paths.len());
                }
            }
            (Selection::Point(id), _) => {
                let (road, built) = (&level.roads[id.road], view.and_then(|view| view.road(id.road)));
                let mut point = road.points[id.index];
                road_form::show_point(form, &mut point, id.index, road, built);
                let position = point.waypoint.position;
                if form.changed && position != road.points[id.index].waypoint.position {
                    moved = Some((id, position));
                } else if form.changed {
                    session.deferred.push(Edit::SetPoint(id, point));
                }
                form.ui.add_space(8.0);
                if form.button("Select the whole road", "Show the road's own parameters") {
                    session.selection = Selection::Road(id.road);
                }
            }
            (Selection::Path(index), _) => {
                edit(
                    form,
                    session,
                    &level.paths[index],
                    |form, path| road_form::show_path(form, &mut path.path),
                    |path| Edit::SetPath(index, path),
                );
            }
            (Selection::Water(WaterId::River(index)), Some(terrain)) => {
                let set = |river| Edit::Water(WaterEdit::SetRiver(index, river));
                edit(form, session, &terrain.rivers[index], water_form::show_river, set);
            }
            (Selection::Water(WaterId::Lake(index)), Some(terrain)) => {
                let lake = &terrain.lakes[index];
                let middle = Bounds::of(lake.points.iter().map(|point| point.position)).center();
                let level = view.and_then(|view| view.ground.terrain().water_at(middle)).map(|water| water.level);
                let show = |form: &mut Form, lake: &mut _| water_form::show_lake(form, lake, level, scale);
                edit(form, session, lake, show, |lake| Edit::Water(WaterEdit::SetLake(index, lake)));
            }
            (Selection::WaterPoint(id), Some(terrain)) => {
                form.heading(&format!("Point {} of {}", id.index + 1, id.water.name(terrain)));
                let position = session.water_points(id.water)[id.index].position;
                let show =
                    |form: &mut Form, position: &mut _| _ = form.position("Position", position, "East and north");
                edit(form, session, &position, show, |position| Edit::Water(WaterEdit::MovePoint(id, position)));
                if form.button("Select the whole", "Show its own parameters") {
                    session.selection = Selection::Water(id.water);
                }
            }
            (_, None) => form.note("There is no terrain. File, New makes one, or drop a file on the window."),
        }
        drop(level);
        if let Some((id, position)) = moved {
            // It is not put down, as a number that is half typed must not be where the side roads stay.
            let in_hand =
                session.carried.take().filter(|carried| carried.is_of(id) && session.document.is_in_gesture());
            let carried = in_hand.unwrap_or_else(|| pick_up(session, view, id));
            session.document.carry(&carried, position);
            session.carried = Some(carried);
        }
        if session.deletion().is_some() && form.button("Delete", "Delete the selection") {
            session.delete_selection();
        }
    });
}

fn edit<T: Clone>(
    form: &mut Form,
    session: &mut Session,
    value: &T,
    show: impl FnOnce(&mut Form, &mut T),
    edit: impl FnOnce(T) -> Edit,
) {
    let mut copy = value.clone();
    show(form, &mut copy);
    if form.changed {
        session.deferred.push(edit(copy));
    }
    form.ui.add_space(8.0);
}

fn show_pin(form: &mut Form, pin: DVec3, is_sample: bool) -> Option<DVec3> {
    let (mut position, mut height) = (pin.truncate(), pin.z);
    form.heading(if is_sample { "Sample" } else { "Control height" });
    if is_sample {
        form.position("Position", &mut position, "East and north");
    }
    form.number("Height", &mut height, Unit::Signed, "The ground passes exactly through it");
    form.changed.then_some(position.extend(height))
}

fn show_road_kind(form: &mut Form, session: &mut Session) {
    form.heading("New road");
    let chosen = session.road_kind.get_or_insert(RoadPreset::CountryRoad);
    for (name, kind) in road_form::KINDS {
        form.ui.radio_value(chosen, kind, name);
    }
    form.note(match session.tool {
        Tool::Route => {
            "The kind sets its steepest grade, its tightest bend and how readily it takes bridges and tunnels."
        }
        _ => "Start on another road to branch from it, or on a road's last point to carry it on.",
    });
}
