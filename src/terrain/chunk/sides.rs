//! The walls that make a terrain a solid block instead of a sheet.

use glam::{DVec3, Vec2};

use super::{Chunk, ChunkTree};
use crate::surface::MeshData;

/// The walls go this share of the terrain's size below its lowest point.
const DEPTH: f64 = 0.025;

impl ChunkTree {
    /// Walls from the terrain's four edges down to a level base, meeting these chunks with no gap.
    /// V is 0 at the top and 1 at the base.
    pub fn sides(&self, chunks: &[Chunk]) -> MeshData {
        let grid = self.grid();
        let base = f64::from(self.range().low) - DEPTH * grid.bounds().size().max_element();
        let mut mesh = MeshData::default();
        let mut wall = |tops: &mut dyn Iterator<Item = DVec3>, outward: DVec3| {
            let first = mesh.positions.len();
            for top in tops {
                mesh.push(self.frame, top, outward, Vec2::ZERO);
                mesh.push(self.frame, top.with_z(base), outward, Vec2::Y);
            }
            mesh.join_sections(first, 2);
        };
        for &chunk in chunks.iter().filter(|chunk| self.has(chunk.id)) {
            let lattice = self.lattice(chunk);
            let (window, [across, down]) = (lattice.window, lattice.cells);
            let top = |x, y| self.vertex(chunk, &lattice, [x, y]);
            // Each runs from left to right as it is seen from outside.
            if window.south == grid.rows() - 1 {
                wall(&mut (0..=across).map(|x| top(x, down)), DVec3::NEG_Y);
            }
            if window.east == grid.columns() - 1 {
                wall(&mut (0..=down).rev().map(|y| top(across, y)), DVec3::X);
            }
            if window.north == 0 {
                wall(&mut (0..=across).rev().map(|x| top(x, 0)), DVec3::Y);
            }
            if window.west == 0 {
                wall(&mut (0..=down).map(|y| top(0, y)), DVec3::NEG_X);
            }
        }
        mesh
    }
}
