//! Chooses the chunks to show.

use std::collections::{BTreeSet, BinaryHeap};

use glam::DVec3;

use super::{CHUNK_CELLS, ChunkId, ChunkTree, TEXELS_PER_CELL};

/// How closely the meshes follow the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Detail {
    /// About the furthest that a chunk's worst point may appear from its true place, in pixels.
    /// Most points are far closer. Default 7.
    pub pixel_error: f64,
    /// Refining stops at about this many triangles a terrain, those out of view included. The
    /// worst errors are mended first. Default 2,100,000.
    pub max_triangles: usize,
}

impl Default for Detail {
    fn default() -> Self {
        Self { pixel_error: 7.0, max_triangles: 2_100_000 }
    }
}

impl Detail {
    /// Sets the error allowed, in pixels.
    pub fn pixel_error(mut self, pixels: f64) -> Self {
        self.pixel_error = pixels;
        self
    }

    /// Sets the most triangles a terrain may have.
    pub fn max_triangles(mut self, triangles: usize) -> Self {
        self.max_triangles = triangles;
        self
    }
}

/// How lengths become pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// The pixels that a length covers when it is as far away as it is long.
    Perspective(f64),
    /// The pixels that a unit length covers at any distance.
    Orthographic(f64),
}

impl Lens {
    /// The lens of a picture this many pixels high, with this vertical field of view in radians.
    pub fn perspective(pixels: f64, field_of_view: f64) -> Self {
        Self::Perspective(pixels / 2.0 / libm::tan(field_of_view / 2.0))
    }
}

/// An eye that the ground should look right to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewer {
    /// Where it is on the map.
    pub position: DVec3,
    /// How it sees.
    pub lens: Lens,
    /// How the terrain is stretched east, north and up where it is shown.
    pub scale: DVec3,
}

impl Viewer {
    /// A viewer of an unstretched terrain.
    pub fn new(position: DVec3, lens: Lens) -> Self {
        Self { position, lens, scale: DVec3::ONE }
    }
}

/// A chunk as it is shown: its edges depend on its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
pub struct Chunk {
    /// Which it is.
    pub id: ChunkId,
    /// Whether the neighbour to the west, north, east and south is a level coarser.
    pub(super) seams: [bool; 4],
    /// How many levels coarser the coarsest chunk is at the corner after each of those edges, clockwise.
    pub(super) corners: [u8; 4],
}

impl From<ChunkId> for Chunk {
    /// The chunk among neighbours of its own level.
    fn from(id: ChunkId) -> Self {
        Self { id, seams: [false; 4], corners: [0; 4] }
    }
}

impl ChunkTree {
    /// Chunks that cover the ground once, fine enough for every viewer. Neighbours differ by at
    /// most one level, and their meshes meet with no gap. With no viewer, all are of the finest
    /// level that `detail` has triangles for.
    pub fn select(&self, viewers: &[Viewer], detail: Detail) -> Vec<Chunk> {
        let budget = detail.max_triangles / (2 * CHUNK_CELLS * CHUNK_CELLS);
        if viewers.is_empty() {
            let lod = (0..self.root().lod).find(|lod| self.at_lod(*lod).count() <= budget);
            return self.at_lod(lod.unwrap_or(self.root().lod)).map(Chunk::from).collect();
        }
        let mut cut =
            Cut { tree: self, leaves: BTreeSet::from([self.root()]), split: BTreeSet::new(), fresh: vec![self.root()] };
        let mut queue = BinaryHeap::new();
        loop {
            for id in cut.fresh.drain(..).filter(|id| id.lod > 0) {
                let pixels = viewers.iter().map(|viewer| self.pixel_error(id, viewer)).fold(0.0, f64::max);
                if pixels > detail.pixel_error {
                    // The bits of a positive float sort as it does.
                    queue.push((pixels.to_bits(), id));
                }
            }
            match queue.pop() {
                Some((_, id)) if cut.leaves.len() + 3 <= budget => cut.split(id),
                _ => break,
            }
        }
        let is_coarser = |neighbour: ChunkId| self.has(neighbour) && !cut.split.contains(&neighbour.parent());
        let levels_coarser =
            |id: ChunkId| u8::from(is_coarser(id)) + u8::from(is_coarser(id) && is_coarser(id.parent()));
        let chunk = |&id: &ChunkId| {
            let beside = neighbors(id);
            let corner = |edge: usize| {
                [beside[edge], beside[(edge + 1) % 4], neighbors(beside[edge])[(edge + 1) % 4]]
                    .map(levels_coarser)
                    .into_iter()
                    .fold(0, u8::max)
            };
            Chunk { id, seams: beside.map(is_coarser), corners: std::array::from_fn(corner) }
        };
        cut.leaves.iter().map(chunk).collect()
    }

    fn pixel_error(&self, id: ChunkId, viewer: &Viewer) -> f64 {
        let (node, bounds, scale) = (self.node(id), self.bounds(id), viewer.scale.abs());
        // Level ground has no error in shape, but its shading blurs once a texel spans samples.
        let texel_samples = id.step() / TEXELS_PER_CELL;
        let texel = if texel_samples > 1 {
            (self.grid().spacing() * scale.truncate()).max_element() * texel_samples as f64
        } else {
            0.0
        };
        let error = (f64::from(node.error) * scale.max_element()).max(texel);
        match viewer.lens {
            Lens::Orthographic(pixels) => error * pixels,
            Lens::Perspective(pixels) => {
                let nearest = viewer
                    .position
                    .max(bounds.min.extend(node.range.low.into()))
                    .min(bounds.max.extend(node.range.high.into()));
                error * pixels / ((viewer.position - nearest) * scale).length().max(f64::MIN_POSITIVE)
            }
        }
    }
}

/// To the west, north, east and south. Those off the terrain are not in the tree.
fn neighbors(id: ChunkId) -> [ChunkId; 4] {
    [(-1, 0), (0, -1), (1, 0), (0, 1)].map(|(east, south)| ChunkId {
        column: id.column.wrapping_add_signed(east),
        row: id.row.wrapping_add_signed(south),
        ..id
    })
}

/// A set of chunks that covers the ground once.
struct Cut<'a> {
    tree: &'a ChunkTree,
    leaves: BTreeSet<ChunkId>,
    split: BTreeSet<ChunkId>,
    /// Leaves not yet judged.
    fresh: Vec<ChunkId>,
}

impl Cut<'_> {
    /// Replaces a chunk by its children, after any neighbour that would then be two levels coarser.
    fn split(&mut self, id: ChunkId) {
        if !self.split.insert(id) {
            return;
        }
        for neighbour in neighbors(id).into_iter().filter(|neighbour| self.tree.has(*neighbour)) {
            self.split(neighbour.parent());
        }
        self.leaves.remove(&id);
        self.leaves.extend(self.tree.children(id));
        self.fresh.extend(self.tree.children(id));
    }
}
