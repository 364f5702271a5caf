//! The sheet of water over the chunks that are shown.

use glam::{DVec2, DVec3, Vec2};

use super::super::Water;
use super::super::tile::Region;
use super::super::water::HORIZON;
use super::{ChunkId, ChunkTree};
use crate::Bounds;
use crate::surface::MeshData;

/// A streamed terrain's water has vertices this many levels coarser than the chunk under it.
const COARSER: u8 = 2;
/// Its bed is hidden at a depth of this many cells at most. A share of a whole world's relief would be far too clear.
const DEEPEST_MURK: f64 = 14.0;

impl ChunkTree {
    /// As [`Water::mesh`]. No one sheet can follow all the shores of a streamed terrain, so it follows these chunks.
    pub(crate) fn water(&self, water: Water, chunks: impl Iterator<Item = ChunkId>) -> MeshData {
        if !self.ground.terrain.is_streamed() {
            return water.sheet(&*self.ground, self.range(), self.frame());
        }
        let grid = self.grid();
        let size = self.ground.terrain.bounds().size().max_element();
        let murk = Water::murk(self.range(), size).min(DEEPEST_MURK * grid.spacing().max_element());
        let mut mesh = MeshData::default();
        let mut covered: Option<Bounds> = None;
        for id in chunks {
            covered = Some(covered.unwrap_or(self.bounds(id)).union(self.bounds(id)));
            // Between its vertices the ground may dip by about a cell.
            let dip = grid.spacing().max_element() * id.step() as f64;
            if f64::from(self.node(id).range.low) - dip > water.level {
                continue;
            }
            let ground = self.ground.patch(id.region(grid));
            let sheet = Region::covering(grid, id.lod + COARSER, id.window(grid));
            let first = mesh.positions.len();
            // From the south, so that each row runs from left to right.
            for row in sheet.rows().collect::<Vec<_>>().into_iter().rev() {
                for column in sheet.columns() {
                    let position = grid.position(column, row);
                    let depth = (water.level - f64::from(ground.height(column, row))) / murk;
                    let depth = water.deepened(depth, position, grid.bounds());
                    mesh.push(self.frame(), position.extend(water.level), DVec3::Z, Vec2::new(depth as f32, 0.0));
                }
            }
            mesh.join_sections(first, sheet.steps.width());
        }
        if let Some(covered) = covered.filter(|_| water.endless) {
            self.add_open_sea(&mut mesh, water, covered);
        }
        mesh
    }

    /// A frame of deep water round an area.
    fn add_open_sea(&self, mesh: &mut MeshData, water: Water, inner: Bounds) {
        const DEEP: Vec2 = Vec2::new(1.5, 0.0);
        let outer = inner.grown(HORIZON * inner.size().max_element());
        let first = mesh.positions.len();
        // Anticlockwise, with the land on the left.
        for [east, north] in [[false, false], [true, false], [true, true], [false, true], [false, false]] {
            for bounds in [inner, outer] {
                let corner = DVec2::select([east, north].into(), bounds.max, bounds.min);
                mesh.push(self.frame(), corner.extend(water.level), DVec3::Z, DEEP);
            }
        }
        mesh.join_sections(first, 2);
    }
}
