//! The walls that make a terrain a solid block instead of a sheet.

use glam::{DVec3, Vec2};

use super::blend::place_of;
use super::lattice::Spot;
use super::{Blend, Chunk, ChunkTree};
use crate::surface::MeshData;

/// The walls go this share of the terrain's size below its lowest point.
const DEPTH: f64 = 0.025;

impl ChunkTree {
    /// Walls from the terrain's four edges down to a level base, meeting these chunks with no gap.
    /// V is 0 at the top and 1 at the base.
    pub fn sides(&self, chunks: &[Chunk]) -> MeshData {
        self.sides_during(&chunks.iter().copied().map(Blend::from).collect::<Vec<_>>())
    }

    /// Walls that reach the higher of each blend's two surfaces, and so leave no gap on the way.
    pub(crate) fn sides_during(&self, blends: &[Blend]) -> MeshData {
        let grid = self.grid();
        let all = grid.all();
        let base = f64::from(self.range().low) - DEPTH * grid.bounds().size().max_element();
        let mut mesh = MeshData::default();
        for blend in blends.iter().filter(|blend| self.has(blend.chunk.id)) {
            let lattice = blend.chunk.lattice(grid);
            let window = lattice.window;
            let [across, down] = lattice.cells;
            // Each runs from left to right as it is seen from outside.
            let mut walls: Vec<(Vec<Spot>, DVec3)> = Vec::new();
            if window.south == all.south {
                walls.push(((0..=across).map(|x| [x, down]).collect(), DVec3::NEG_Y));
            }
            if window.east == all.east {
                walls.push(((0..=down).rev().map(|y| [across, y]).collect(), DVec3::X));
            }
            if window.north == 0 {
                walls.push(((0..=across).rev().map(|x| [x, 0]).collect(), DVec3::Y));
            }
            if window.west == 0 {
                walls.push(((0..=down).map(|y| [0, y]).collect(), DVec3::NEG_X));
            }
            if walls.is_empty() {
                continue;
            }
            let to = self.surface(blend.to);
            let from = (blend.from != blend.to).then(|| self.surface(blend.from));
            for (tops, outward) in walls {
                let first = mesh.positions.len();
                for sample in tops.into_iter().map(|vertex| lattice.sample(vertex)) {
                    let end = to.height(place_of(sample));
                    let top = from.as_ref().map_or(end, |from| from.height(place_of(sample)).max(end));
                    let position = grid.position(sample.column, sample.row);
                    mesh.push(self.frame(), position.extend(top), outward, Vec2::ZERO);
                    mesh.push(self.frame(), position.extend(base.min(top)), outward, Vec2::Y);
                }
                mesh.join_sections(first, 2);
            }
        }
        mesh
    }
}
