//! Edits of a terrain's drawn rivers and lakes.

use glam::DVec2;

use crate::curve::Waypoint;
use crate::terrain::{Lake, River, Terrain};

/// A drawn river or lake, by its place in its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaterId {
    River(usize),
    Lake(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaterPointId {
    pub water: WaterId,
    pub index: usize,
}

#[derive(Clone, Debug)]
pub enum WaterEdit {
    /// One past the last adds it.
    SetRiver(usize, River),
    SetLake(usize, Lake),
    Remove(WaterId),
    InsertPoint(WaterPointId, DVec2),
    MovePoint(WaterPointId, DVec2),
    /// With too few left, the whole is removed.
    RemovePoint(WaterPointId),
}

impl WaterId {
    pub fn all(terrain: &Terrain) -> impl Iterator<Item = Self> + use<> {
        (0..terrain.rivers.len()).map(Self::River).chain((0..terrain.lakes.len()).map(Self::Lake))
    }

    pub fn points(self, terrain: &Terrain) -> Option<&[Waypoint]> {
        match self {
            Self::River(index) => terrain.rivers.get(index).map(|river| &river.points[..]),
            Self::Lake(index) => terrain.lakes.get(index).map(|lake| &lake.points[..]),
        }
    }

    fn points_mut(self, terrain: &mut Terrain) -> Option<&mut Vec<Waypoint>> {
        match self {
            Self::River(index) => terrain.rivers.get_mut(index).map(|river| &mut river.points),
            Self::Lake(index) => terrain.lakes.get_mut(index).map(|lake| &mut lake.points),
        }
    }

    /// Of a line or a shore.
    pub fn fewest_points(self) -> usize {
        if self.is_closed() { 3 } else { 2 }
    }

    pub fn is_closed(self) -> bool {
        matches!(self, Self::Lake(_))
    }

    pub fn name(self, terrain: &Terrain) -> String {
        let (kind, index, name) = match self {
            Self::River(index) => ("River", index, terrain.rivers.get(index).map(|river| &river.name)),
            Self::Lake(index) => ("Lake", index, terrain.lakes.get(index).map(|lake| &lake.name)),
        };
        name.filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| format!("{kind} {}", index + 1))
    }
}

fn set_or_add<T>(list: &mut Vec<T>, index: usize, value: T) {
    match list.get_mut(index) {
        Some(slot) => *slot = value,
        None => list.push(value),
    }
}

impl WaterEdit {
    pub fn name(&self) -> &'static str {
        match self {
            Self::SetRiver(..) => "change a river",
            Self::SetLake(..) => "change a lake",
            Self::Remove(WaterId::River(_)) => "delete a river",
            Self::Remove(WaterId::Lake(_)) => "delete a lake",
            Self::InsertPoint(..) => "add a point",
            Self::MovePoint(..) => "change a point",
            Self::RemovePoint(_) => "delete a point",
        }
    }

    pub fn apply(self, terrain: &mut Terrain) {
        match self {
            Self::SetRiver(index, river) => set_or_add(&mut terrain.rivers, index, river),
            Self::SetLake(index, lake) => set_or_add(&mut terrain.lakes, index, lake),
            Self::Remove(water) if water.points(terrain).is_none() => {}
            Self::Remove(WaterId::River(index)) => _ = terrain.rivers.remove(index),
            Self::Remove(WaterId::Lake(index)) => _ = terrain.lakes.remove(index),
            Self::InsertPoint(WaterPointId { water, index }, position) => {
                if let Some(points) = water.points_mut(terrain).filter(|points| points.len() >= water.fewest_points()) {
                    points.insert(index.min(points.len()), position.into());
                }
            }
            Self::MovePoint(WaterPointId { water, index }, position) => {
                if let Some(point) = water.points_mut(terrain).and_then(|points| points.get_mut(index)) {
                    point.position = position;
                }
            }
            Self::RemovePoint(WaterPointId { water, index }) => match water.points_mut(terrain) {
                Some(points) if index >= points.len() => {}
                Some(points) if points.len() > water.fewest_points() => _ = points.remove(index),
                _ => Self::Remove(water).apply(terrain),
            },
        }
    }
}
