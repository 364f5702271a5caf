//! What the user is doing: the tool in hand, what is selected, and what they have asked for.

use std::path::PathBuf;
use std::time::SystemTime;

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use super::brush::BrushSettings;
use super::document::{Carried, Document, Edit, PointId, WaterEdit, WaterId, WaterPointId};
use super::files::Request;
use super::overlays::Overlays;
use super::viewport::{Drag, Ride, StrokeInHand};
use crate::curve::Waypoint;
use crate::road::{PathStyle, Road, RoadPoint, RoadPreset};
use crate::terrain::{Source, Terrain, Vegetation};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Select,
    Road,
    Sculpt,
    Sample,
    Measure,
    River,
    Lake,
    Route,
    Paint,
    Plant,
    Fence,
}

impl Tool {
    /// In the order of their number keys, 1 to 9 and then 0.
    pub const ALL: [Self; 11] = [
        Self::Select,
        Self::Road,
        Self::Sculpt,
        Self::Sample,
        Self::Measure,
        Self::River,
        Self::Lake,
        Self::Route,
        Self::Paint,
        Self::Plant,
        Self::Fence,
    ];

    pub fn makes_strokes(self) -> bool {
        matches!(self, Self::Sculpt | Self::Paint | Self::Plant)
    }

    pub fn hint(self) -> &'static str {
        match self {
            Self::Select => {
                "Drag an orange height up or down, or a road's point along the ground. Shift drags the other way."
            }
            Self::Road => {
                "Click out the points. Click the first to close the loop, or another road to join it. Enter ends it."
            }
            Self::Sculpt => "Drag to sculpt. Shift lowers where the brush would raise. [ and ] size the brush.",
            Self::Paint => "Drag to paint. Shift takes paint off. [ and ] size the brush.",
            Self::Plant => "Drag to plant. Shift clears trees, bushes and rocks. [ and ] size the brush.",
            Self::Fence => "Click out its corners. Click the first to close the loop. Enter ends it.",
            Self::Sample => "Click to add a sample, or drag up or down to set its height as you do.",
            Self::Measure => "Click two places to measure the shortest way between them over the ground.",
            Self::River => "Click out its course. It runs from the higher end to the lower. Enter ends it.",
            Self::Lake => "Click round its shore, or just once in a hollow to fill that. Enter ends it.",
            Self::Route => {
                "Click two places, and a road finds its way. Or click one and press Enter to join it to the roads."
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    #[default]
    Terrain,
    Pin(usize),
    Layer(usize),
    Road(usize),
    Point(PointId),
    Path(usize),
    Water(WaterId),
    WaterPoint(WaterPointId),
}

impl Selection {
    pub fn water(self) -> Option<WaterId> {
        match self {
            Self::Water(water) | Self::WaterPoint(WaterPointId { water, .. }) => Some(water),
            _ => None,
        }
    }

    pub fn road(self) -> Option<usize> {
        match self {
            Self::Road(road) | Self::Point(PointId { road, .. }) => Some(road),
            _ => None,
        }
    }
}

/// How far the road tool or the fence tool has come.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Drawing {
    #[default]
    Nothing,
    /// One point is no road yet.
    Begun(DVec2),
    Extending(usize),
}

/// How far the river or lake tool has come.
#[derive(Clone, PartialEq)]
pub enum WaterInHand {
    /// Too few points to be built yet.
    Begun(Vec<DVec2>),
    Extending(WaterId),
}

impl Default for WaterInHand {
    fn default() -> Self {
        Self::Begun(Vec::new())
    }
}

/// How far the route tool has come.
#[derive(Clone, Default, PartialEq)]
pub enum RouteInHand {
    #[default]
    Nothing,
    Begun(DVec2),
    /// The outline of an area that a road is to keep out of.
    Barring {
        road: usize,
        corners: Vec<DVec2>,
    },
}

/// Where the camera is to go.
#[derive(Clone, Copy)]
pub enum Sight {
    Everything,
    Selection,
    Place(DVec2),
}

pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// Seconds for which it has been shown.
    pub age: f32,
}

#[derive(Resource, Default)]
pub struct Session {
    pub document: Document,
    /// The level file, once there is one.
    pub path: Option<PathBuf>,
    /// When that file had last been written, as far as the editor knows.
    pub written: Option<SystemTime>,
    /// The terrain's entity.
    pub root: Option<Entity>,
    pub selection: Selection,
    pub tool: Tool,
    pub drawing: Drawing,
    pub water_in_hand: WaterInHand,
    pub route_in_hand: RouteInHand,
    pub fence_in_hand: Drawing,
    pub stroke_in_hand: Option<StrokeInHand>,
    pub road_kind: Option<RoadPreset>,
    pub fence_style: Option<PathStyle>,
    /// It is sized to the terrain once that is built.
    pub brush: Option<BrushSettings>,
    /// The ends of the measuring tape.
    pub tape: Vec<DVec3>,
    pub overlays: Overlays,
    pub ride: Option<Ride>,
    pub drag: Option<Drag>,
    /// What the drag moves, once it has moved a road's point.
    pub carried: Option<Carried>,
    /// Where the pointer is, if it is over the scene.
    pub pointer: Option<Vec2>,
    /// The part of the window that the panels leave free.
    pub viewport: Rect,
    pub sight: Option<Sight>,
    pub requests: Vec<Request>,
    /// Edits that a panel has made while it still reads the level, which applying them at once would copy.
    pub deferred: Vec<Edit>,
    /// The same for roads that are to find their way again.
    pub roads_to_route: Vec<usize>,
    pub notice: Option<Notice>,
    /// Whether a dialog is waiting for an answer.
    pub is_asking: bool,
}

impl Session {
    /// Starts on another level, with only the user's preferences kept.
    pub fn begin(&mut self, document: Document) {
        let Self { root, overlays, viewport, road_kind, .. } = *self;
        *self = Self {
            document,
            root,
            overlays,
            viewport,
            road_kind,
            requests: std::mem::take(&mut self.requests),
            ..default()
        };
    }

    pub fn set_path(&mut self, path: Option<PathBuf>) {
        self.path = path;
        self.written = self.written_now();
    }

    pub fn written_now(&self) -> Option<SystemTime> {
        self.path.as_ref()?.metadata().ok()?.modified().ok()
    }

    pub fn terrain(&self) -> Option<&Terrain> {
        self.document.level().terrain.as_ref()
    }

    pub fn roads(&self) -> &[Road] {
        &self.document.level().roads
    }

    pub fn point(&self, id: PointId) -> Option<RoadPoint> {
        self.roads().get(id.road)?.points.get(id.index).copied()
    }

    /// Empty if there is no such river or lake.
    pub fn water_points(&self, water: WaterId) -> &[Waypoint] {
        self.terrain().and_then(|terrain| water.points(terrain)).unwrap_or_default()
    }

    /// The kinds that can be planted: the terrain's, or if it has none the usual ones.
    pub fn plant_names(&self) -> Vec<String> {
        let own = self.terrain().and_then(|terrain| terrain.vegetation.clone());
        let vegetation = own.filter(|own| !own.kinds.is_empty()).unwrap_or_else(Vegetation::temperate);
        vegetation.kinds.into_iter().map(|kind| kind.name).collect()
    }

    pub fn has_samples(&self) -> bool {
        self.terrain().is_some_and(|terrain| matches!(terrain.source, Source::Samples { .. }))
    }

    pub fn apply(&mut self, edit: Edit) {
        self.notice = None;
        self.document.apply_keeping_junctions(edit);
    }

    pub fn say(&mut self, text: impl ToString) {
        self.notice = Some(Notice { text: text.to_string(), is_error: false, age: 0.0 });
    }

    pub fn complain(&mut self, text: impl ToString) {
        self.notice = Some(Notice { text: text.to_string(), is_error: true, age: 0.0 });
    }

    pub fn take_up(&mut self, tool: Tool) {
        if tool != Tool::Sample || self.has_samples() {
            (self.tool, self.drawing, self.ride, self.notice) = (tool, Drawing::Nothing, None, None);
            self.tape.clear();
            self.fence_in_hand = default();
            self.route_in_hand = default();
            self.water_in_hand = default();
        }
    }

    /// What the tool in hand does.
    pub fn hint(&self) -> &'static str {
        match self.route_in_hand {
            RouteInHand::Barring { .. } => "Click round an area for the road to keep out of. Enter ends it.",
            _ if self.document.awaits_a_way() => "Finding a way. Escape gives it up.",
            _ => self.tool.hint(),
        }
    }

    pub fn undo(&mut self) {
        self.drag = None;
        self.route_in_hand = default();
        self.document.undo();
    }

    pub fn redo(&mut self) {
        self.drag = None;
        self.route_in_hand = default();
        self.document.redo();
    }

    pub fn deletion(&self) -> Option<Edit> {
        match self.selection {
            Selection::Pin(index) if self.has_samples() => Some(Edit::RemoveSample(index)),
            Selection::Layer(index) => Some(Edit::RemoveLayer(index)),
            Selection::Road(index) => Some(Edit::RemoveRoad(index)),
            Selection::Point(id) => Some(Edit::RemovePoint(id)),
            Selection::Path(index) => Some(Edit::RemovePath(index)),
            Selection::Water(water) => Some(Edit::Water(WaterEdit::Remove(water))),
            Selection::WaterPoint(id) => Some(Edit::Water(WaterEdit::RemovePoint(id))),
            Selection::Terrain | Selection::Pin(_) => None,
        }
    }

    pub fn delete_selection(&mut self) {
        self.tidy();
        let (Some(edit), roads) = (self.deletion(), self.roads().len()) else { return };
        self.apply(edit);
        self.document.end_gesture();
        let survivor = self.selection.road().filter(|_| self.roads().len() == roads);
        self.selection = survivor.map_or(Selection::Terrain, Selection::Road);
        self.drag = None;
        if survivor.is_none() {
            self.drawing = Drawing::Nothing;
        }
        self.route_in_hand = default();
        self.water_in_hand = default();
    }

    /// Starts a drive on the selected road or the first, or ends one.
    pub fn toggle_ride(&mut self) {
        let road = self.selection.road().unwrap_or(0);
        self.ride =
            self.roads().get(road).filter(|_| self.ride.is_none()).map(|description| Ride::new(road, description));
    }

    /// Applies the deferred edits, and lets go of whatever an undo or the game has taken away.
    pub fn tidy(&mut self) {
        for edit in std::mem::take(&mut self.deferred) {
            self.apply(edit);
        }
        for road in std::mem::take(&mut self.roads_to_route) {
            self.notice = None;
            self.document.route_again(road);
        }
        let level = self.document.level();
        let is_there = match self.selection {
            Selection::Terrain => true,
            Selection::Pin(index) => self.terrain().is_some_and(|terrain| match &terrain.source {
                Source::Fractal { control, .. } => index < control.heights.iter().map(Vec::len).sum(),
                Source::Samples { points, .. } => index < points.len(),
                Source::Raster { .. } | Source::Function { .. } => false,
            }),
            Selection::Layer(index) => self.terrain().is_some_and(|terrain| index < terrain.layers.len()),
            Selection::Road(index) => index < level.roads.len(),
            Selection::Point(id) => self.point(id).is_some(),
            Selection::Path(index) => index < level.paths.len(),
            Selection::Water(water) => !self.water_points(water).is_empty(),
            Selection::WaterPoint(id) => id.index < self.water_points(id.water).len(),
        };
        let roads = level.roads.len();
        if !is_there {
            self.selection =
                self.selection.road().filter(|road| *road < roads).map_or(Selection::Terrain, Selection::Road);
        }
        if matches!(self.drawing, Drawing::Extending(road) if road >= roads) {
            self.drawing = Drawing::Nothing;
        }
        if matches!(self.water_in_hand, WaterInHand::Extending(water) if self.water_points(water).is_empty()) {
            self.water_in_hand = default();
        }
        if matches!(self.fence_in_hand, Drawing::Extending(path) if path >= self.document.level().paths.len()) {
            self.fence_in_hand = Drawing::Nothing;
        }
        self.ride.take_if(|ride| ride.road >= roads);
        if self.tool == Tool::Sample && !self.has_samples() {
            self.take_up(Tool::Select);
        }
    }
}
