use glam::{DVec2, DVec3, Vec2};

use crate::blend::smoothstep;
use crate::surface::MeshData;
use crate::terrain::{HeightRange, Heightfield, Heights};
use crate::{Bounds, MapFrame, Rgb};

/// The bed is hidden at a depth of this share of the terrain's relief.
const MURK: f64 = 0.05;
/// An endless sheet reaches this many terrain sizes past each edge.
pub(in super::super) const HORIZON: f64 = 40.0;
const MOST_CELLS: f64 = 192.0;

/// A level sheet of water over a terrain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Water {
    /// The height of its surface.
    pub level: f64,
    /// Its colour where it is deep.
    pub color: Rgb,
    /// Whether it runs on past the terrain's edges to the horizon, as the sea round an island does.
    pub endless: bool,
}

impl Water {
    /// Water within the terrain's edges.
    pub fn lake(level: f64) -> Self {
        Self { level, color: Rgb(22, 74, 104), endless: false }
    }

    /// Water out to the horizon.
    pub fn sea(level: f64) -> Self {
        Self { endless: true, ..Self::lake(level) }
    }

    /// Sets its colour where it is deep.
    pub fn color(mut self, color: Rgb) -> Self {
        self.color = color;
        self
    }

    /// The sheet, wherever it is not wholly under the ground. U is its depth as a share of the depth
    /// at which the bed is hidden, and is negative under land.
    pub fn mesh(&self, ground: &Heightfield, frame: MapFrame) -> MeshData {
        self.sheet(ground, ground.range(), frame)
    }

    /// The depth at which the bed is hidden.
    pub(in super::super) fn murk(range: HeightRange, size: f64) -> f64 {
        (MURK * f64::from(range.relief())).max(1e-4 * size)
    }

    pub(in super::super) fn sheet(&self, ground: &impl Heights, range: HeightRange, frame: MapFrame) -> MeshData {
        let bounds = ground.grid().bounds();
        let size = bounds.size().max_element();
        let murk = Self::murk(range, size);
        let cells = ground.grid().last().min(DVec2::splat(MOST_CELLS));
        let sheet = ground.grid().with_counts(cells.x as usize + 1, cells.y as usize + 1);
        // An endless sheet has one more line of vertices on each side, far out.
        let lines = |last: usize| {
            (0..=last + 2)
                .map(move |line| Line::numbered(line, last))
                .filter(|line| self.endless || line.outward == 0.0)
        };

        let mut mesh = MeshData::default();
        for (row, column) in
            lines(sheet.rows() - 1).flat_map(|row| lines(sheet.columns() - 1).map(move |column| (row, column)))
        {
            let inner = sheet.position(column.index, row.index);
            let depth = (self.level - ground.height_near(inner)) / murk;
            let position = inner + DVec2::new(column.outward, -row.outward) * HORIZON * size;
            let depth = self.deepened(depth, inner, bounds);
            mesh.push(frame, position.extend(self.level), DVec3::Z, Vec2::new(depth as f32, 0.0));
        }
        // Rows run south, so seen from above each runs from right to left.
        mesh.join_sections(0, lines(sheet.columns() - 1).count());
        mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        // A hollow between vertices may still be wet, unless they are far above the water.
        let dry = -(sheet.spacing().length() / murk) as f32;
        mesh.triangles.retain(|triangle| triangle.iter().any(|corner| mesh.uvs[*corner as usize][0] > dry));
        mesh
    }

    /// The sea darkens towards the terrain's edge, so that nobody sees the bed end.
    pub(in super::super) fn deepened(&self, depth: f64, position: DVec2, terrain: Bounds) -> f64 {
        let inset = (position - terrain.min).min(terrain.max - position).min_element();
        let deepening = 1.5 * smoothstep(0.04 * terrain.size().max_element(), 0.0, inset);
        if self.endless && deepening > 0.0 { depth.max(deepening) } else { depth }
    }
}

impl From<f64> for Water {
    fn from(level: f64) -> Self {
        Self::lake(level)
    }
}

/// A row or column of the sheet's vertices.
#[derive(Clone, Copy)]
struct Line {
    index: usize,
    /// −1 or 1 if it lies out at the horizon, before the first or after the last.
    outward: f64,
}

impl Line {
    fn numbered(line: usize, last: usize) -> Self {
        Self { index: line.saturating_sub(1).min(last), outward: f64::from(line == last + 2) - f64::from(line == 0) }
    }
}
