//! Every change that the editor makes, as a plain operation on a level. One that names something which is
//! not there does nothing.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::WaterEdit;
use super::record::{Reach, layers_of};
use crate::io::CoordinateSystem;
use crate::level::{Level, LevelPath};
use crate::road::{Road, RoadPoint};
use crate::terrain::{Effect, Layer, Medium, Source, Terrain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PointId {
    pub road: usize,
    pub index: usize,
}

#[derive(Clone, Debug)]
pub enum Edit {
    SetTerrain(Box<Terrain>),
    /// All of the terrain but its layers.
    SetSettings(Box<Terrain>),
    SetSystem(Option<CoordinateSystem>),
    /// A sample, or a control height counted row by row. Those only rise and fall.
    MovePin(usize, DVec3),
    AddSample(DVec3),
    RemoveSample(usize),
    AddLayer(Layer),
    InsertLayer(usize, Layer),
    SetLayer(usize, Layer),
    SwapLayers(usize, usize),
    RemoveLayer(usize),
    /// Of the last layer.
    ExtendStroke(DVec2),
    AddRoad(Road),
    AddCredit(String),
    SetRoad(usize, Road),
    CloseRoad(usize),
    RemoveRoad(usize),
    InsertPoint(PointId, RoadPoint),
    SetPoint(PointId, RoadPoint),
    RemovePoint(PointId),
    AddPath(LevelPath),
    SetPath(usize, LevelPath),
    RemovePath(usize),
    Water(WaterEdit),
}

fn set<T>(list: &mut [T], index: usize, value: T) {
    if let Some(slot) = list.get_mut(index) {
        *slot = value;
    }
}

fn remove<T>(list: &mut Vec<T>, index: usize) {
    if index < list.len() {
        list.remove(index);
    }
}

/// Frees a point from the road that it is attached to, if it is an end.
fn detach(road: &mut Road, index: usize) {
    if index == 0 {
        road.starts_on = None;
    }
    if index + 1 == road.points.len() {
        road.ends_on = None;
    }
}

impl Edit {
    /// As the Undo menu puts it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::SetTerrain(_) | Self::SetSettings(_) | Self::SetSystem(_) => "change the terrain",
            Self::MovePin(..) => "move a height",
            Self::AddSample(_) => "add a sample",
            Self::RemoveSample(_) => "delete a sample",
            Self::AddLayer(Layer { effect: Effect::Stroke(stroke), .. }) => match stroke.brush.medium() {
                Medium::Heights => "sculpt",
                Medium::Holes => "make a hole",
                Medium::Paint => "paint",
                Medium::Plants => "plant or clear",
            },
            Self::ExtendStroke(_) => "sculpt",
            Self::AddLayer(_) | Self::InsertLayer(..) => "add a layer",
            Self::SetLayer(..) => "change a layer",
            Self::SwapLayers(..) => "reorder the layers",
            Self::RemoveLayer(_) => "delete a layer",
            Self::AddRoad(_) | Self::AddCredit(_) => "add a road",
            Self::SetRoad(..) => "change a road",
            Self::CloseRoad(_) => "close a road",
            Self::RemoveRoad(_) => "delete a road",
            Self::InsertPoint(..) => "add a point",
            Self::SetPoint(..) => "change a point",
            Self::RemovePoint(_) => "delete a point",
            Self::AddPath(_) => "add a path",
            Self::SetPath(..) => "change a path",
            Self::RemovePath(_) => "delete a path",
            Self::Water(edit) => edit.name(),
        }
    }

    /// All that it may change in a level, its coordinate system and credits aside.
    pub(super) fn reach(&self, level: &Level) -> Reach {
        let one = |index: usize| Some(index..index.saturating_add(1));
        let gap = |index: usize| Some(index..index);
        let layers = |layers| Reach { layers, ..Reach::default() };
        let roads = |roads| Reach { roads, ..Reach::default() };
        let paths = |paths| Reach { paths, ..Reach::default() };
        let layer_count = layers_of(level).len();
        match *self {
            Self::SetTerrain(_) => Reach { settings: true, ..layers(Some(0..layer_count)) },
            Self::SetSettings(_) | Self::MovePin(..) | Self::AddSample(_) | Self::RemoveSample(_) | Self::Water(_) => {
                Reach { settings: true, ..Reach::default() }
            }
            Self::SetSystem(_) | Self::AddCredit(_) => Reach::default(),
            Self::AddLayer(_) => layers(gap(layer_count)),
            Self::InsertLayer(index, _) => layers(gap(index)),
            Self::SetLayer(index, _) | Self::RemoveLayer(index) => layers(one(index)),
            Self::SwapLayers(a, b) => layers(Some(a.min(b)..a.max(b).saturating_add(1))),
            Self::ExtendStroke(_) => layers(one(layer_count.saturating_sub(1))),
            Self::AddRoad(_) => roads(gap(level.roads.len())),
            Self::SetRoad(road, _) | Self::CloseRoad(road) => roads(one(road)),
            Self::InsertPoint(id, _) | Self::SetPoint(id, _) => roads(one(id.road)),
            // Paths name their roads by number.
            Self::RemoveRoad(road) | Self::RemovePoint(PointId { road, .. }) => {
                Reach { roads: one(road), ..paths(Some(0..level.paths.len())) }
            }
            Self::AddPath(_) => paths(gap(level.paths.len())),
            Self::SetPath(index, _) | Self::RemovePath(index) => paths(one(index)),
        }
    }

    pub fn apply(self, level: &mut Level) {
        let Level { terrain, roads, paths, system, credits } = level;
        match self {
            Self::SetTerrain(new) => *terrain = Some(*new),
            Self::SetSystem(new) => *system = new,
            Self::AddRoad(road) => roads.push(road),
            Self::AddCredit(credit) if !credits.contains(&credit) => credits.push(credit),
            Self::SetRoad(index, road) => set(roads, index, road),
            Self::CloseRoad(index) => {
                roads.get_mut(index).into_iter().for_each(|road| road.closed = road.points.len() > 2)
            }
            Self::RemoveRoad(index) if index < roads.len() => {
                roads.remove(index);
                paths.retain(|path| path.road != Some(index));
                paths
                    .iter_mut()
                    .filter_map(|path| path.road.as_mut())
                    .for_each(|road| *road -= usize::from(*road > index));
            }
            Self::InsertPoint(id, point) => {
                if let Some(road) = roads.get_mut(id.road) {
                    if id.index >= road.points.len() {
                        road.ends_on = None;
                    }
                    road.points.insert(id.index.min(road.points.len()), point);
                    road.file = None;
                }
            }
            Self::SetPoint(id, point) => {
                if let Some(road) =
                    roads.get_mut(id.road).filter(|road| road.points.get(id.index).is_some_and(|old| *old != point))
                {
                    if road.points[id.index].waypoint.position != point.waypoint.position {
                        detach(road, id.index);
                    }
                    // What a hand has set is kept when the road next finds its way.
                    road.points[id.index] = RoadPoint { found: false, ..point };
                    road.file = None;
                }
            }
            Self::RemovePoint(id) => match roads.get_mut(id.road).filter(|road| id.index < road.points.len()) {
                Some(road) if road.points.len() > 2 => {
                    detach(road, id.index);
                    road.points.remove(id.index);
                    (road.closed, road.file) = (road.closed && road.points.len() > 2, None);
                }
                Some(_) => Self::RemoveRoad(id.road).apply(level),
                None => {}
            },
            Self::AddPath(path) if path.road.is_none_or(|road| road < roads.len()) => paths.push(path),
            Self::SetPath(index, path) if path.road.is_none_or(|road| road < roads.len()) => set(paths, index, path),
            Self::RemovePath(index) => remove(paths, index),
            _ => terrain.as_mut().into_iter().for_each(|terrain| self.clone().apply_to_terrain(terrain)),
        }
    }

    fn apply_to_terrain(self, terrain: &mut Terrain) {
        let layers = &mut terrain.layers;
        match (self, &mut terrain.source) {
            (Self::MovePin(index, to), Source::Fractal { control, .. }) => {
                let Some(height) = control.heights.iter_mut().flatten().nth(index) else { return };
                (*height, terrain.file) = (to.z, None);
            }
            (Self::MovePin(index, to), Source::Samples { points, .. }) if index < points.len() => {
                (Arc::make_mut(points)[index], terrain.file) = (to, None);
            }
            (Self::AddSample(point), Source::Samples { points, .. }) => {
                Arc::make_mut(points).push(point);
                terrain.file = None;
            }
            (Self::RemoveSample(index), Source::Samples { points, .. }) if points.len() > index.max(1) => {
                Arc::make_mut(points).remove(index);
                terrain.file = None;
            }
            (Self::Water(edit), _) => edit.apply(terrain),
            (Self::AddLayer(layer), _) => layers.push(layer),
            (Self::InsertLayer(index, layer), _) => layers.insert(index.min(layers.len()), layer),
            (Self::SetSettings(settings), _) => *terrain = Terrain { layers: std::mem::take(layers), ..*settings },
            (Self::SetLayer(index, layer), _) => set(layers, index, layer),
            (Self::SwapLayers(a, b), _) if a.max(b) < layers.len() => layers.swap(a, b),
            (Self::RemoveLayer(index), _) => remove(layers, index),
            (Self::ExtendStroke(position), _) => {
                if let Some(Layer { effect: Effect::Stroke(stroke), .. }) = layers.last_mut() {
                    stroke.path.push(position);
                }
            }
            _ => {}
        }
    }
}
