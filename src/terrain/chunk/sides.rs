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
        for id in chunks.iter().map(|chunk| chunk.id).filter(|id| self.has(*id)) {
            let window = id.window(grid);
            let line = |first: usize, last: usize| (first..last).step_by(id.step()).chain([last]).collect::<Vec<_>>().into_iter();
            let (columns, rows) = (|| line(window.west, window.east), || line(window.north, window.south));
            // Each runs from left to right as it is seen from outside.
            if window.south == grid.rows() - 1 {
                wall(&mut columns().map(|column| self.heights.point(column, window.south)), DVec3::NEG_Y);
            }
            if window.east == grid.columns() - 1 {
                wall(&mut rows().rev().map(|row| self.heights.point(window.east, row)), DVec3::X);
            }
            if window.north == 0 {
                wall(&mut columns().rev().map(|column| self.heights.point(column, 0)), DVec3::Y);
            }
            if window.west == 0 {
                wall(&mut rows().map(|row| self.heights.point(0, row)), DVec3::NEG_X);
            }
        }
        mesh
    }
}
