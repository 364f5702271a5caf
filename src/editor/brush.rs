//! The settings of the tools that make strokes, and the stroke that each makes.

use std::sync::LazyLock;

use bevy::math::{DVec2, DVec3};

use super::session::Tool;
use crate::Bounds;
use crate::limits::FACE_CORNERS;
use crate::terrain::{Brush, Stamp, Stroke, Surface, Terrain};

/// What the sculpting tool does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BrushKind {
    Raise,
    Lower,
    Smooth,
    Flatten,
    Ramp,
    Pad,
    Stamp,
    Hole,
}

impl BrushKind {
    pub const ALL: [Self; 8] =
        [Self::Raise, Self::Lower, Self::Smooth, Self::Flatten, Self::Ramp, Self::Pad, Self::Stamp, Self::Hole];
}

/// What a drag marks out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Brush,
    Rectangle,
    Lasso,
    /// One plant.
    Single,
}

#[derive(Clone)]
pub struct BrushSettings {
    pub kind: BrushKind,
    pub shape: Shape,
    pub radius: f64,
    pub height: f64,
    pub hardness: f64,
    pub strength: f64,
    pub pinned: bool,
    pub surface: Surface,
    /// The name of a kind of vegetation.
    pub plant: String,
    /// If `None`, a mountain.
    pub stamp: Option<Stamp>,
}

/// The soft edge of a painted or planted area.
const AREA_EDGE: f64 = 1.5;

impl BrushSettings {
    pub fn new(radius: f64, height: f64) -> Self {
        Self {
            kind: BrushKind::Raise,
            shape: Shape::Brush,
            radius,
            height,
            hardness: 0.1,
            strength: 1.0,
            pinned: false,
            surface: Surface::Dirt,
            plant: String::new(),
            stamp: None,
        }
    }

    /// The shapes that a tool offers.
    pub fn shapes(&self, tool: Tool) -> &'static [Shape] {
        match (tool, self.kind) {
            (Tool::Plant, _) => &[Shape::Brush, Shape::Rectangle, Shape::Lasso, Shape::Single],
            (Tool::Paint, _) | (_, BrushKind::Hole) => &[Shape::Brush, Shape::Rectangle, Shape::Lasso],
            (_, BrushKind::Pad) => &[Shape::Rectangle, Shape::Lasso],
            _ => &[Shape::Brush],
        }
    }

    pub fn shape_for(&self, tool: Tool) -> Shape {
        let offered = self.shapes(tool);
        if offered.contains(&self.shape) { self.shape } else { offered[0] }
    }

    /// The dab that a press makes. Shift turns it into its opposite.
    pub fn dab(&self, tool: Tool, at: DVec3, shift: bool) -> Stroke {
        let brush = match (tool, self.kind, shift) {
            (Tool::Paint, _, false) => Brush::Paint(self.surface),
            (Tool::Paint, _, true) => Brush::Unpaint,
            (Tool::Plant, _, false) => Brush::Plant,
            (Tool::Plant, _, true) => Brush::Clear,
            (_, BrushKind::Raise, false) | (_, BrushKind::Lower, true) => Brush::Raise(self.height),
            (_, BrushKind::Raise | BrushKind::Lower, _) => Brush::Lower(self.height),
            (_, BrushKind::Smooth, _) => Brush::Smooth,
            (_, BrushKind::Flatten | BrushKind::Pad, _) => Brush::Flatten(at.z),
            (_, BrushKind::Ramp, _) => Brush::Ramp { from: at.z, to: at.z },
            (_, BrushKind::Stamp, _) => {
                Brush::Stamp { height: if shift { -self.height } else { self.height }, angle: 0.0 }
            }
            (_, BrushKind::Hole, _) => Brush::Hole,
        };
        let stroke = Stroke::new(brush, [at.truncate()], self.radius).hardness(self.hardness).strength(self.strength);
        match brush {
            Brush::Plant => stroke.kind(&self.plant),
            Brush::Stamp { .. } => {
                Stroke { stamp: self.stamp.clone().or_else(|| MOUNTAIN.clone()), ..stroke.hardness(0.75) }
            }
            Brush::Ramp { .. } => stroke.hardness(self.hardness.max(1.0 / 3.0)),
            _ => stroke,
        }
    }
}

static MOUNTAIN: LazyLock<Option<Stamp>> = LazyLock::new(|| {
    let peak = [[0, 0, 0, 0, 0], [0, 9, 22, 7, 0], [0, 16, 50, 24, 0], [0, 12, 15, 6, 0], [0, 0, 0, 0, 0]];
    Some(Terrain::fractal(peak).size(200.0).resolution(65).build().ok()?.heights().clone().into())
});

/// A dab after the pointer has been dragged through some points, where that does not just lengthen its path. `None` while
/// they mark out no area yet.
pub fn dragged(dab: &Stroke, shape: Shape, trail: &[DVec3]) -> Option<Stroke> {
    let start = trail.first()?.truncate();
    let end = *trail.last()?;
    let mut stroke = dab.clone();
    stroke.path = match (shape, &mut stroke.brush) {
        (_, Brush::Ramp { to, .. }) => {
            *to = end.z;
            vec![start, end.truncate()]
        }
        (_, Brush::Stamp { angle, .. }) => {
            *angle = (end.truncate() - start).to_angle();
            vec![start]
        }
        (Shape::Rectangle, _) => vec![start, DVec2::new(end.x, start.y), end.truncate(), DVec2::new(start.x, end.y)],
        (Shape::Lasso, _) => {
            trail.iter().step_by(trail.len().div_ceil(FACE_CORNERS)).map(|point| point.truncate()).collect()
        }
        (Shape::Brush | Shape::Single, _) => vec![end.truncate()],
    };
    if matches!(shape, Shape::Rectangle | Shape::Lasso) {
        let size = Bounds::of(stroke.path.iter().copied()).size();
        if stroke.path.len() < 3 || size.min_element() == 0.0 {
            return None;
        }
        // A pad blends in over its own size, as `Stroke::pad` does.
        stroke.radius = if matches!(stroke.brush, Brush::Flatten(_)) { size.max_element() } else { AREA_EDGE };
        stroke = stroke.hardness(0.0).filled();
    }
    Some(stroke)
}
