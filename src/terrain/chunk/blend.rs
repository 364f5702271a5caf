//! Geomorphing: meshes that go from one choice of chunks to another with no jump.
//!
//! Wherever the two choices differ, the finer is drawn, and each vertex moves straight up or down from the first
//! surface to the second. The mesh has every crease of both, so at either end it is exactly that surface. Both are
//! closed and under the roads, and so is every step between them.

use std::collections::{BTreeSet, HashMap};

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::super::{Grid, Sample};
use super::lattice::{Lattice, Spot};
use super::mesh::add_cell;
use super::{Chunk, ChunkId, ChunkTree};
use crate::MapFrame;
use crate::surface::MeshData;

/// Edges reach past their neighbours' by this fraction of the way from a chunk's middle. It is a few of f32's last
/// bits, since each chunk is rounded in a space of its own and would otherwise let single pixels through.
const OVERLAP: f32 = 4.0 * f32::EPSILON;

/// One square of ground while the chunks shown change from one choice to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Blend {
    /// The square: the finer of the other two.
    pub chunk: Chunk,
    /// What showed it before.
    pub from: Chunk,
    /// What shows it after.
    pub to: Chunk,
}

impl From<Chunk> for Blend {
    /// The chunk at rest.
    fn from(chunk: Chunk) -> Self {
        Self { chunk, from: chunk, to: chunk }
    }
}

/// The triangles of a [`Blend`], in a space of their own so that they keep their precision far from the origin.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BlendMesh {
    /// Where the mesh's origin lies in the terrain's local space.
    pub origin: Vec3,
    /// The surface that the blend ends on.
    pub mesh: MeshData,
    /// How far above that each vertex starts.
    pub offsets: Vec<f32>,
}

/// A chunk's triangles, to be asked for heights.
pub(super) struct Surface {
    lattice: Lattice,
    heights: Vec<f64>,
}

impl Surface {
    fn corner(&self, vertex: Spot) -> DVec3 {
        place_of(self.lattice.sample(vertex)).extend(self.heights[self.lattice.index(vertex)])
    }

    /// `place` is a column and row of the finest grid, with fractions.
    pub fn height(&self, place: DVec2) -> f64 {
        let Lattice { window, step, cells, .. } = self.lattice;
        let within = (place - DVec2::new(window.west as f64, window.north as f64)) / step as f64;
        let [x, y] = [0, 1].map(|axis| (within[axis] as usize).min(cells[axis] - 1));
        let is_by_seam = self.lattice.is_by_seam([x, y]);
        if !is_by_seam && x + 1 < cells[0] && y + 1 < cells[1] {
            let DVec2 { x: east, y: south } = within - DVec2::new(x as f64, y as f64);
            let at = |vertex: Spot| self.heights[self.lattice.index(vertex)];
            return match east + south <= 1.0 {
                true => (1.0 - east - south) * at([x, y]) + east * at([x + 1, y]) + south * at([x, y + 1]),
                false => {
                    (east + south - 1.0) * at([x + 1, y + 1])
                        + (1.0 - east) * at([x, y + 1])
                        + (1.0 - south) * at([x + 1, y])
                }
            };
        }
        // A last cell may be short, and a seam's triangles reach into the next cell.
        let reach = usize::from(is_by_seam);
        let mut best = (f64::NEG_INFINITY, 0.0);
        for y in y.saturating_sub(reach)..cells[1].min(y + reach + 1) {
            for x in x.saturating_sub(reach)..cells[0].min(x + reach + 1) {
                for triangle in self.lattice.triangles([x, y]) {
                    let corners = triangle.map(|vertex| self.corner(vertex));
                    let weights = barycentric(place, corners.map(DVec3::truncate));
                    if weights.min_element() > best.0 {
                        best = (weights.min_element(), weights.dot(corners.map(|corner| corner.z).into()));
                    }
                    if best.0 >= 0.0 {
                        return best.1;
                    }
                }
            }
        }
        best.1
    }
}

pub(super) fn place_of(sample: Sample) -> DVec2 {
    DVec2::new(sample.column as f64, sample.row as f64)
}

fn barycentric(point: DVec2, [a, b, c]: [DVec2; 3]) -> DVec3 {
    let [a, b, c] = [a - point, b - point, c - point];
    let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    areas / areas.element_sum()
}

/// The chunk of a choice that holds a square, unless that choice is finer there or does not reach it.
fn holder(choice: &HashMap<ChunkId, Chunk>, id: ChunkId, root: ChunkId) -> Option<Chunk> {
    (id.lod..=root.lod).find_map(|lod| choice.get(&id.ancestor(lod))).copied()
}

impl ChunkTree {
    /// The squares that take the ground from one [selection](Self::select) to another.
    pub fn blends(&self, from: &[Chunk], to: &[Chunk]) -> Vec<Blend> {
        if from == to {
            return to.iter().copied().map(Blend::from).collect();
        }
        let [before, after] = [from, to].map(|choice| choice.iter().map(|chunk| (chunk.id, *chunk)).collect());
        let mut squares: BTreeSet<ChunkId> = to.iter().map(|chunk| chunk.id).collect();
        // An endless terrain's furthest chunks come and go with nothing to blend with.
        squares.extend(from.iter().map(|chunk| chunk.id).filter(|id| holder(&after, *id, self.root()).is_some()));
        for id in squares.clone() {
            for lod in id.lod + 1..=self.root().lod {
                squares.remove(&id.ancestor(lod));
            }
        }
        let blend = |chunk: Chunk| {
            let to = holder(&after, chunk.id, self.root()).unwrap_or(chunk);
            Blend { chunk, from: holder(&before, chunk.id, self.root()).unwrap_or(to), to }
        };
        self.with_seams(&squares).into_iter().map(blend).collect()
    }

    pub(super) fn surface(&self, chunk: Chunk) -> Surface {
        Surface { lattice: chunk.lattice(self.grid()), heights: self.vertex_heights(chunk) }
    }

    /// A space whose origin is near a chunk's middle, and is exactly an f32 position in the terrain's.
    pub(crate) fn frame_of(&self, id: ChunkId) -> (MapFrame, Vec3) {
        let origin = self.frame().to_local(self.bounds(id).center().extend(0.0));
        (MapFrame::new(self.frame().to_map(origin.as_dvec3()).truncate()), origin)
    }

    /// A blend's triangles, less what tunnels take away. UVs are those of [`mesh`](Self::mesh).
    pub fn blend_mesh(&self, blend: Blend) -> BlendMesh {
        if ![blend.chunk, blend.from, blend.to].iter().all(|chunk| self.has(chunk.id)) {
            return BlendMesh::default();
        }
        let (frame, origin) = self.frame_of(blend.chunk.id);
        let lattice = blend.chunk.lattice(self.grid());
        let to = self.surface(blend.to);
        let from = (blend.from != blend.to).then(|| self.surface(blend.from));
        let offset = |place: DVec2, end: f64| from.as_ref().map_or(0.0, |from| from.height(place) as f32 - end as f32);

        let places = || lattice.vertices().map(|vertex| place_of(lattice.sample(vertex)));
        let heights = match blend.chunk == blend.to {
            true => to.heights.clone(),
            false => places().map(|place| to.height(place)).collect(),
        };
        let mut mesh = self.vertices(blend.chunk, &heights, frame);
        let mut offsets: Vec<f32> = places().zip(&heights).map(|(place, end)| offset(place, *end)).collect();

        let is_at_rest = blend == blend.chunk.into();
        for cell in lattice.vertices().filter(|[x, y]| *x < lattice.cells[0] && *y < lattice.cells[1]) {
            let [north_west, south_east] = [cell, [cell[0] + 1, cell[1] + 1]].map(|vertex| lattice.sample(vertex));
            let middle = place_of(north_west).midpoint(place_of(south_east));
            let is_creased = |surface: &Surface| surface.is_in_a_seam(middle);
            if is_at_rest || lattice.is_by_seam(cell) || !(is_creased(&to) || from.as_ref().is_some_and(is_creased)) {
                add_cell(&mut mesh, &lattice, cell);
            } else {
                // A seam's triangles cross cells by the other diagonal, so these take both.
                let end = to.height(middle);
                add_fan(&mut mesh, &lattice, cell, end as f32);
                offsets.push(offset(middle, end));
            }
        }

        mesh.bore(&self.bores_in(blend.chunk.id), frame);
        for position in &mesh.positions[offsets.len()..] {
            let place = self.grid().place(frame.to_map(Vec3::from(*position).as_dvec3()).truncate());
            offsets.push(offset(place, to.height(place)));
        }
        overlap_neighbours(&mut mesh, &lattice, self.grid());
        BlendMesh { origin, mesh, offsets }
    }
}

impl Surface {
    fn is_in_a_seam(&self, place: DVec2) -> bool {
        let Lattice { window, step, .. } = self.lattice;
        self.lattice.is_by_seam([(place.x as usize - window.west) / step, (place.y as usize - window.north) / step])
    }
}

/// Four triangles round a new vertex in the middle of a cell.
fn add_fan(mesh: &mut MeshData, lattice: &Lattice, [x, y]: Spot, height: f32) {
    let corners = [[x, y], [x, y + 1], [x + 1, y + 1], [x + 1, y]].map(|vertex| lattice.index(vertex));
    let [one, opposite] = [corners[0], corners[2]];
    let middle = mesh.positions.len() as u32;
    mesh.positions
        .push(Vec3::from(mesh.positions[one]).midpoint(mesh.positions[opposite].into()).with_y(height).into());
    mesh.normals.push((Vec3::from(mesh.normals[one]) + Vec3::from(mesh.normals[opposite])).normalize().into());
    mesh.uvs.push(Vec2::from(mesh.uvs[one]).midpoint(mesh.uvs[opposite].into()).into());
    for side in 0..4 {
        mesh.triangles.push([corners[side] as u32, corners[(side + 1) % 4] as u32, middle]);
    }
}

fn overlap_neighbours(mesh: &mut MeshData, lattice: &Lattice, grid: Grid) {
    let all = grid.all();
    for (position, vertex) in mesh.positions.iter_mut().zip(lattice.vertices()) {
        let [west, north, east, south] = lattice.edges_at(vertex);
        let Sample { column, row } = lattice.sample(vertex);
        if (west && column > 0) || (east && column < all.east) {
            position[0] *= 1.0 + OVERLAP;
        }
        if (north && row > 0) || (south && row < all.south) {
            position[2] *= 1.0 + OVERLAP;
        }
    }
}
