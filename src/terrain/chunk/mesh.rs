use glam::{DVec2, DVec3};

use super::super::{Heightfield, Window};
use super::lattice::{Lattice, Spot};
use super::{Chunk, ChunkId, ChunkTree};
use crate::surface::{Bore, MeshData};
use crate::{MapFrame, Result, check, limits};

impl ChunkTree {
    /// A chunk's triangles, less what tunnels take away. All chunks share the terrain's local space, so
    /// a vertex on a border has the same bits in both. UVs run from 0 to 1 over the whole terrain, east
    /// and south.
    pub fn mesh(&self, chunk: Chunk) -> MeshData {
        if !self.has(chunk.id) {
            return MeshData::default();
        }
        let lattice = self.lattice(chunk);
        let mut mesh = self.heights.mesh_of(self.frame, lattice, |vertex| self.vertex(chunk, &lattice, vertex));
        mesh.bore(&self.bores_in(chunk.id), self.frame);
        mesh
    }

    /// All of one level as one mesh, if it is within [`MESH_TRIANGLES`](limits::MESH_TRIANGLES). Level 0 has
    /// every sample; a level past the coarsest is the coarsest.
    pub(crate) fn whole_mesh(&self, lod: u8) -> Result<MeshData> {
        let lod = lod.min(self.coarsest_mesh());
        let lattice = Lattice::new(self.root().window(self.grid()), 1 << lod, [false; 4]);
        check::at_most("triangles in a mesh", 2 * lattice.cells[0] * lattice.cells[1], limits::MESH_TRIANGLES)?;
        let mut mesh = self.heights.mesh_of(self.frame, lattice, |vertex| {
            let [column, row] = lattice.sample(vertex);
            let sunk = if lod > 0 { self.sinkings.at(row * self.grid().columns() + column, lod) } else { 0.0 };
            self.heights.point(column, row) - DVec3::Z * f64::from(sunk)
        });
        mesh.bore(&self.bores.iter().collect::<Vec<_>>(), self.frame);
        Ok(mesh)
    }

    /// The finest triangles within a chunk of any level, if a tunnel breaks through them.
    #[cfg(feature = "avian")]
    pub(crate) fn bored_mesh(&self, id: ChunkId) -> Option<MeshData> {
        let bores = Some(self.bores_in(id)).filter(|bores| !bores.is_empty())?;
        let mut mesh = self.heights.finest_mesh(self.frame, id.window(self.grid()));
        mesh.bore(&bores, self.frame).then_some(mesh)
    }

    fn bores_in(&self, id: ChunkId) -> Vec<&Bore> {
        self.bores.iter().filter(|bore| bore.bounds().distance_to(&self.bounds(id)) == 0.0).collect()
    }

    pub(super) fn lattice(&self, chunk: Chunk) -> Lattice {
        Lattice::new(chunk.id.window(self.grid()), chunk.id.step(), chunk.seams)
    }

    /// A vertex is sunk as far as the coarsest chunk that shares it needs.
    pub(super) fn vertex(&self, chunk: Chunk, lattice: &Lattice, vertex: Spot) -> DVec3 {
        let ([column, row], edges) = (lattice.sample(vertex), lattice.edges_at(vertex));
        let by_seam = (0..4).any(|edge| edges[edge] && chunk.seams[edge]);
        let by_corner =
            (0..4).find(|edge| edges[*edge] && edges[(edge + 1) % 4]).map_or(0, |corner| chunk.corners[corner]);
        let lod = chunk.id.lod + by_corner.max(by_seam.into());
        let may_be_in_a_seam = lod > 0 || (chunk.seams != [false; 4] && edges == [false; 4]);
        let sunk = if may_be_in_a_seam { self.sinkings.at(row * self.grid().columns() + column, lod) } else { 0.0 };
        self.heights.point(column, row) - DVec3::Z * f64::from(sunk)
    }
}

impl Heightfield {
    /// All the triangles as one mesh, if they are within [`MESH_TRIANGLES`](limits::MESH_TRIANGLES).
    pub fn mesh(&self, frame: MapFrame) -> Result<MeshData> {
        let window = Window { west: 0, north: 0, east: self.grid().columns() - 1, south: self.grid().rows() - 1 };
        check::at_most("triangles in a mesh", 2 * window.east * window.south, limits::MESH_TRIANGLES)?;
        Ok(self.finest_mesh(frame, window))
    }

    fn finest_mesh(&self, frame: MapFrame, window: Window) -> MeshData {
        self.mesh_of(frame, Lattice::new(window, 1, [false; 4]), |[x, y]| self.point(window.west + x, window.north + y))
    }

    fn mesh_of(&self, frame: MapFrame, lattice: Lattice, position: impl Fn(Spot) -> DVec3) -> MeshData {
        let [across, down] = lattice.cells;
        let mut mesh = MeshData::default();
        for vertex in (0..=down).flat_map(|y| (0..=across).map(move |x| [x, y])) {
            let [column, row] = lattice.sample(vertex);
            let uv = DVec2::new(column as f64, row as f64) / self.grid().last();
            mesh.push(frame, position(vertex), self.shading_normal(column, row), uv.as_vec2());
        }
        let index = |[x, y]: Spot| (y * (across + 1) + x) as u32;
        mesh.triangles.reserve(2 * across * down);
        for y in 0..down {
            (0..across).for_each(|x| {
                lattice.triangles([x, y]).for_each(|[a, b, c]| mesh.triangles.push([index(a), index(b), index(c)]))
            });
        }
        mesh
    }
}
