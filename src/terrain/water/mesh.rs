//! The surfaces of rivers and lakes.

use glam::{DVec2, DVec3, Vec2};

use super::river::tangent;
use super::waters::{Run, across_the_current};
use super::{BuiltLake, Waters};
use crate::blend::smoothstep;
use crate::surface::MeshData;
use crate::{Bounds, MapFrame};

/// Where a river's vertices lie across it, from left to right, in half widths. The outermost are in the banks.
const ACROSS: [f64; 7] = [-1.3, -1.0, -0.6, 0.0, 0.6, 1.0, 1.3];
/// Water turns white between these slopes.
const FOAM_SLOPES: [f64; 2] = [0.03, 0.3];
/// The bed of the deepest part of a river, and of a lake, is this far to being hidden.
const RIVER_MURK: f64 = 0.75;
const LAKE_MURK: f64 = 2.5;
/// The most cells along a side of a lake's mesh.
const LAKE_CELLS: usize = 192;

/// U is the depth as a fraction of that at which the bed is hidden, as it is on a [`Water`](super::Water)'s sheet.
#[derive(Default)]
pub(crate) struct WaterMesh {
    pub mesh: MeshData,
    /// For each vertex: the current's X and Z, how much foam it has, and how much it is seen.
    pub flow: Vec<[f32; 4]>,
}

/// The rivers and lakes whose middles lie in one square of the map.
#[derive(Default)]
pub(crate) struct WaterTile {
    runs: Vec<usize>,
    lakes: Vec<usize>,
}

impl Waters {
    /// By the squares of this side that they lie in, counted east and north.
    #[cfg(feature = "bevy")]
    pub fn tiles(&self, side: f64) -> std::collections::BTreeMap<[i64; 2], WaterTile> {
        let square = |area: Bounds| (area.center() / side).floor().as_i64vec2().to_array();
        let mut tiles = std::collections::BTreeMap::<_, WaterTile>::new();
        for (number, run) in self.runs().iter().enumerate() {
            tiles.entry(square(run.area)).or_default().runs.push(number);
        }
        for (number, lake) in self.lakes().iter().enumerate() {
            tiles.entry(square(lake.bounds())).or_default().lakes.push(number);
        }
        tiles
    }

    /// No vertex lies outside the `terrain`.
    pub fn mesh(&self, tile: &WaterTile, terrain: Bounds, frame: MapFrame) -> WaterMesh {
        let mut water = WaterMesh::default();
        for lake in &tile.lakes {
            water.add_lake(&self.lakes()[*lake], frame);
        }
        for run in &tile.runs {
            self.add_run(&mut water, &self.runs()[*run], terrain, frame);
        }
        water
    }

    /// All of it as one mesh.
    pub fn whole_mesh(&self, terrain: Bounds, frame: MapFrame) -> MeshData {
        let all = WaterTile { runs: (0..self.runs().len()).collect(), lakes: (0..self.lakes().len()).collect() };
        self.mesh(&all, terrain, frame).mesh
    }

    fn add_run(&self, water: &mut WaterMesh, run: &Run, terrain: Bounds, frame: MapFrame) {
        let points = self.rivers()[run.river].points();
        if points[run.points.clone()].iter().all(|point| point.presence == 0.0) {
            return;
        }
        let first = water.mesh.positions.len();
        for number in run.points.clone() {
            let point = points[number];
            let along = tangent(points, number);
            let normal = (along * point.slope).extend(1.0).normalize();
            let foam = smoothstep(FOAM_SLOPES[0], FOAM_SLOPES[1], point.slope);
            // It fades only once it is in other water, so that no gap is left before that.
            let presence = points[number.saturating_sub(1)..points.len().min(number + 2)]
                .iter()
                .map(|point| point.presence)
                .fold(0.0, f64::max);
            for across in ACROSS {
                let position =
                    (point.position - along.perp() * across * point.width / 2.0).clamp(terrain.min, terrain.max);
                let depth = RIVER_MURK * (1.0 - across * across);
                water.mesh.push(frame, position.extend(point.level), normal, Vec2::new(depth as f32, 0.0));
                let current = along * point.speed * across_the_current(across);
                // It wells up out of the ground at its source, and thins away at its sides.
                let seen = presence * f64::from(number > 0 && across.abs() <= 1.0);
                water.flow.push([current.x, -current.y, foam, seen].map(|value| value as f32));
            }
        }
        water.mesh.join_sections(first, ACROSS.len());
    }
}

impl WaterMesh {
    fn add_lake(&mut self, lake: &BuiltLake, frame: MapFrame) {
        let grid = lake.depths.grid();
        let stride = (grid.columns().max(grid.rows()) - 1).div_ceil(LAKE_CELLS);
        let cells = (grid.last() / stride as f64).ceil();
        let [columns, rows] = cells.to_array().map(|cells| cells as usize);
        let mut vertices = vec![None; (columns + 1) * (rows + 1)];
        let mut vertex = |water: &mut Self, x: usize, y: usize| {
            *vertices[y * (columns + 1) + x].get_or_insert_with(|| {
                let place = DVec2::new((x * stride) as f64, (y * stride) as f64).min(grid.last());
                let depth = LAKE_MURK * f64::from(lake.depths.height(x * stride, y * stride)) / lake.deepest;
                let position = grid.at_share(place / grid.last()).extend(lake.level);
                water.mesh.push(frame, position, DVec3::Z, Vec2::new(depth as f32, 0.0));
                water.flow.push([0.0, 0.0, 0.0, 1.0]);
                water.mesh.positions.len() as u32 - 1
            })
        };
        for y in 0..rows {
            for x in 0..columns {
                let is_wet = |row| (x * stride..=(x + 1) * stride).any(|column| lake.depths.height(column, row) > 0.0);
                if (y * stride..=(y + 1) * stride).any(is_wet) {
                    let [north_west, north_east] = [vertex(self, x, y), vertex(self, x + 1, y)];
                    let [south_west, south_east] = [vertex(self, x, y + 1), vertex(self, x + 1, y + 1)];
                    self.mesh
                        .triangles
                        .extend([[north_west, south_west, north_east], [north_east, south_west, south_east]]);
                }
            }
        }
    }
}
