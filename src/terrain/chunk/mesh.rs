use glam::{DVec2, Vec2};

use super::super::{Heightfield, Window};
use super::{Chunk, ChunkTree};
use crate::surface::MeshData;
use crate::{MapFrame, Result, check, limits};

impl ChunkTree {
    /// A chunk's triangles. All chunks share the terrain's local space, so a vertex on a border has
    /// the same bits in both. UVs run from 0 to 1 over the whole terrain, east and south.
    pub fn mesh(&self, chunk: Chunk) -> MeshData {
        if !self.has(chunk.id) {
            return MeshData::default();
        }
        self.heights.mesh_of(self.frame, chunk.id.window(self.grid()), chunk.id.step(), chunk.seams)
    }
}

impl Heightfield {
    /// All the triangles as one mesh, if they are within [`MESH_TRIANGLES`](limits::MESH_TRIANGLES).
    pub fn mesh(&self, frame: MapFrame) -> Result<MeshData> {
        let window = Window { west: 0, north: 0, east: self.grid().columns() - 1, south: self.grid().rows() - 1 };
        check::at_most("triangles in a mesh", 2 * window.east * window.south, limits::MESH_TRIANGLES)?;
        Ok(self.mesh_of(frame, window, 1, [false; 4]))
    }

    fn mesh_of(&self, frame: MapFrame, window: Window, step: usize, [west, north, east, south]: [bool; 4]) -> MeshData {
        let across = (window.east - window.west).div_ceil(step);
        let down = (window.south - window.north).div_ceil(step);
        let mut mesh = MeshData::default();
        for row in (0..=down).map(|row| (window.north + row * step).min(window.south)) {
            for column in (0..=across).map(|column| (window.west + column * step).min(window.east)) {
                let uv: Vec2 = (DVec2::new(column as f64, row as f64) / self.grid().last()).as_vec2();
                mesh.push(frame, self.point(column, row), self.shading_normal(column, row), uv);
            }
        }
        // On a seam, each vertex that the coarser neighbour lacks gives way to the next along the
        // edge. Going towards the north-west and south-east corners turns no triangle over.
        let vertex = |x: usize, y: usize| {
            let (odd_x, odd_y) = (x % 2 == 1 && x < across, y % 2 == 1 && y < down);
            let shifted_x = x + usize::from(odd_x && south && y == down) - usize::from(odd_x && north && y == 0);
            let shifted_y = y + usize::from(odd_y && east && x == across) - usize::from(odd_y && west && x == 0);
            (shifted_y * (across + 1) + shifted_x) as u32
        };
        for y in 0..down {
            for x in 0..across {
                let (north_east, south_west) = (vertex(x + 1, y), vertex(x, y + 1));
                let halves = [[vertex(x, y), south_west, north_east], [north_east, south_west, vertex(x + 1, y + 1)]];
                mesh.triangles.extend(halves.into_iter().filter(|[a, b, c]| a != b && b != c && c != a));
            }
        }
        mesh
    }
}
