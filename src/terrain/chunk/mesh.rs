//! A chunk's vertices and triangles.

use glam::{DVec2, DVec3, Vec2};

use super::super::facet::gradient_at;
use super::super::heightfield::upward_normal;
use super::super::tile::{Patch, Region};
use super::super::{Grid, Heightfield, Sample, Window};
use super::lattice::{Lattice, Spot};
use super::{Chunk, ChunkId, ChunkTree};
use crate::surface::{Bore, MeshData};
use crate::{MapFrame, Result, check, limits};

impl Chunk {
    pub(super) fn lattice(self, grid: Grid) -> Lattice {
        Lattice::new(self.id.window(grid), self.id.step(), self.seams)
    }

    /// The level of the coarsest chunk that shares a vertex.
    #[inline]
    fn level_at(self, lattice: &Lattice, vertex: Spot) -> u8 {
        let edges = lattice.edges_at(vertex);
        if edges == [false; 4] {
            return self.id.lod;
        }
        let corner = (0..4).find(|edge| edges[*edge] && edges[(edge + 1) % 4]);
        // A seam's odd vertices are in no triangle, and in no coarser chunk.
        let is_shared = corner.is_some()
            || (0..2).all(|axis| vertex[axis].is_multiple_of(2) || vertex[axis] == lattice.cells[axis]);
        let by_seam = is_shared && (0..4).any(|edge| edges[edge] && self.seams[edge]);
        self.id.lod + corner.map_or(0, |corner| self.corners[corner]).max(by_seam.into())
    }
}

impl ChunkTree {
    /// A chunk's triangles, less what tunnels and holes take away. All chunks share the terrain's local space, so
    /// a vertex on a border has the same bits in both. UVs run from 0 to 1 over the whole terrain, east
    /// and south.
    ///
    /// Far from the origin, [`blend_mesh`](Self::blend_mesh) keeps more precision.
    pub fn mesh(&self, chunk: Chunk) -> MeshData {
        if !self.has(chunk.id) {
            return MeshData::default();
        }
        let lattice = chunk.lattice(self.grid());
        let mut mesh = self.vertices(chunk, &self.vertex_heights(chunk), self.frame());
        add_triangles(&mut mesh, &lattice);
        mesh.bore(&self.bores_in(chunk.id), self.frame());
        mesh
    }

    /// The heights of a chunk's vertices, each sunk as far as the chunks that share it need.
    pub(super) fn vertex_heights(&self, chunk: Chunk) -> Vec<f64> {
        let lattice = chunk.lattice(self.grid());
        let ground = self.ground.patch(chunk.id.region(self.grid()));
        let mut heights: Vec<f64> = ground.heights.into_iter().map(f64::from).collect();
        if !self.sinkings.may_sink(chunk.id) {
            return heights;
        }
        let mut depths = self.sinkings.reader();
        for (height, vertex) in heights.iter_mut().zip(lattice.vertices()) {
            let lod = chunk.level_at(&lattice, vertex);
            let may_be_in_a_seam = lod > 0 || (chunk.seams != [false; 4] && lattice.edges_at(vertex) == [false; 4]);
            if may_be_in_a_seam {
                *height -= f64::from(depths.at(chunk.id, lattice.sample(vertex), lod));
            }
        }
        heights
    }

    /// A chunk's vertices at these heights, with no triangles yet.
    pub(super) fn vertices(&self, chunk: Chunk, heights: &[f64], frame: MapFrame) -> MeshData {
        let grid = self.grid();
        let lattice = chunk.lattice(grid);
        let region = chunk.id.region(grid);
        let eastings = region.eastings();
        let northings = region.northings();
        let uv_at = self.uv_mapping();
        let mut normals = Normals::new(self, chunk.id);
        let mut mesh = MeshData::with_room_for(heights.len());
        for (vertex @ [x, y], height) in lattice.vertices().zip(heights) {
            let sample = lattice.sample(vertex);
            let normal = normals.at(sample, chunk.level_at(&lattice, vertex));
            mesh.push(frame, DVec3::new(eastings[x], northings[y], *height), normal, uv_at(sample));
        }
        mesh
    }

    /// UVs run from 0 to 1 over the terrain, or over the base of an endless one.
    fn uv_mapping(&self) -> impl Fn(Sample) -> Vec2 + use<> {
        let grid = self.grid();
        let covered = self.ground.terrain.bounds();
        let first = grid.place(DVec2::new(covered.min.x, covered.max.y));
        let last = grid.place(DVec2::new(covered.max.x, covered.min.y));
        move |sample| ((DVec2::new(sample.column as f64, sample.row as f64) - first) / (last - first)).as_vec2()
    }

    /// All of one level as one mesh, if it is within [`MESH_TRIANGLES`](limits::MESH_TRIANGLES). Level 0 has
    /// every sample; a level past the coarsest is the coarsest.
    pub(crate) fn whole_mesh(&self, lod: u8) -> Result<MeshData> {
        let grid = self.grid();
        let lod = lod.min(self.coarsest_mesh());
        let lattice = Lattice::new(grid.all(), 1 << lod, [false; 4]);
        check::at_most(
            "triangles in a mesh",
            lattice.cells[0].saturating_mul(2 * lattice.cells[1]),
            limits::MESH_TRIANGLES,
        )?;
        let mut depths = std::collections::BTreeMap::new();
        for id in self.at_lod(lod).filter(|_| lod > 0) {
            depths
                .extend(self.sinkings.of(id).iter().flat_map(|depths| depths.iter().map(|(at, depth)| (*at, *depth))));
        }
        let sunk = |sample| f64::from(depths.get(&sample).copied().unwrap_or(0.0));
        let mut mesh = self.heights().mesh_of(self.frame(), &lattice, sunk);
        mesh.bore(&self.ground.bores_in(self.grid().bounds()), self.frame());
        Ok(mesh)
    }

    /// The finest heights within a chunk of any level.
    #[cfg(feature = "avian")]
    pub(crate) fn finest_heights(&self, id: ChunkId) -> Heightfield {
        let window = id.window(self.grid());
        let heights = self.ground.patch(Region::covering(self.grid(), 0, window)).heights;
        Heightfield::trusted(self.grid().part(window), heights)
    }

    /// Those heights as triangles, if a tunnel or a hole breaks through them.
    #[cfg(feature = "avian")]
    pub(crate) fn bored_mesh(&self, id: ChunkId, heights: &Heightfield, frame: MapFrame) -> Option<MeshData> {
        let bores = Some(self.bores_in(id)).filter(|bores| !bores.is_empty())?;
        let mut mesh = heights.mesh(frame).ok()?;
        mesh.bore(&bores, frame).then_some(mesh)
    }

    pub(super) fn bores_in(&self, id: ChunkId) -> Vec<&Bore> {
        self.ground.bores_in(self.bounds(id))
    }
}

/// The normals at a chunk's vertices. Each depends only on the vertex and on the level at which it is shared, so
/// chunks agree on it.
struct Normals<'a> {
    tree: &'a ChunkTree,
    window: Window,
    /// The ground round the chunk, at each level that has been needed.
    patches: Vec<Patch>,
}

impl<'a> Normals<'a> {
    fn new(tree: &'a ChunkTree, id: ChunkId) -> Self {
        Self { tree, window: id.window(tree.grid()), patches: Vec::new() }
    }

    #[inline]
    fn at(&mut self, sample: Sample, lod: u8) -> DVec3 {
        let grid = self.tree.grid();
        if let Some(ground) = self.tree.ground.resident() {
            return upward_normal(gradient_at(grid, sample, 1, |column, row| ground.height(column, row)));
        }
        let place = self.patches.iter().position(|patch| patch.region.lod == lod).unwrap_or_else(|| {
            self.patches.push(self.tree.ground.patch(Region::covering(grid, lod, self.window).grown(1)));
            self.patches.len() - 1
        });
        let patch = &self.patches[place];
        upward_normal(gradient_at(grid, sample, 1 << lod, |column, row| patch.height(column, row)))
    }
}

fn add_triangles(mesh: &mut MeshData, lattice: &Lattice) {
    let [across, down] = lattice.cells;
    mesh.triangles.reserve(2 * across * down);
    for y in 0..down {
        for x in 0..across {
            add_cell(mesh, lattice, [x, y]);
        }
    }
}

#[inline]
pub(super) fn add_cell(mesh: &mut MeshData, lattice: &Lattice, cell: Spot) {
    let index = |vertex: Spot| lattice.index(vertex) as u32;
    for [a, b, c] in lattice.triangles(cell) {
        mesh.triangles.push([index(a), index(b), index(c)]);
    }
}

impl Heightfield {
    /// All the triangles as one mesh, if they are within [`MESH_TRIANGLES`](limits::MESH_TRIANGLES).
    pub fn mesh(&self, frame: MapFrame) -> Result<MeshData> {
        let window = self.grid().all();
        check::at_most("triangles in a mesh", 2 * window.east * window.south, limits::MESH_TRIANGLES)?;
        Ok(self.mesh_of(frame, &Lattice::new(window, 1, [false; 4]), |_| 0.0))
    }

    fn mesh_of(&self, frame: MapFrame, lattice: &Lattice, sunk: impl Fn(Sample) -> f64) -> MeshData {
        let mut mesh = MeshData::default();
        for sample @ Sample { column, row } in lattice.vertices().map(|vertex| lattice.sample(vertex)) {
            let uv = DVec2::new(column as f64, row as f64) / self.grid().last();
            let position = self.point(column, row) - DVec3::Z * sunk(sample);
            mesh.push(frame, position, upward_normal(self.gradient(column, row)), uv.as_vec2());
        }
        add_triangles(&mut mesh, lattice);
        mesh
    }
}
