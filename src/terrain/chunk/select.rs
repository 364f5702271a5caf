//! Chooses the chunks to show.

use std::collections::{BTreeSet, BinaryHeap};

use glam::{DVec2, DVec3};

use super::id::chunk_counts;
use super::{CHUNK_CELLS, ChunkId, ChunkTree, TEXELS_PER_CELL};
use crate::Bounds;

/// The level of an endless terrain's coarsest chunks. It is drawn for at least one of them, 32,768 cells, all round.
const ENDLESS_LOD: u8 = 9;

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

/// Chunks that are on the way to those wanted.
pub(crate) struct Selection {
    pub chunks: Vec<Chunk>,
    /// Whether they are those wanted.
    #[cfg_attr(not(feature = "bevy"), expect(dead_code))]
    pub is_complete: bool,
}

impl ChunkTree {
    /// Chunks that cover the ground once, fine enough for every viewer. Neighbours differ by at
    /// most one level, and their meshes meet with no gap. With no viewer, all are of the finest
    /// level that `detail` has triangles for. An endless terrain is covered only round the viewers, or round its
    /// middle if there are none.
    pub fn select(&self, viewers: &[Viewer], detail: Detail) -> Vec<Chunk> {
        self.select_after(&[], usize::MAX, viewers, detail).chunks
    }

    /// The same, but splits only about `most_new` chunks that `shown` has not split: those with the worst errors.
    pub(crate) fn select_after(
        &self,
        shown: &[Chunk],
        most_new: usize,
        viewers: &[Viewer],
        detail: Detail,
    ) -> Selection {
        let budget = detail.max_triangles / (2 * CHUNK_CELLS * CHUNK_CELLS);
        let is_endless = self.ground.terrain.settings().is_endless();
        if viewers.is_empty() && !is_endless {
            let fits = |lod: &u8| chunk_counts(self.grid(), *lod).into_iter().fold(1, usize::saturating_mul) <= budget;
            let lod = (0..self.root().lod).find(fits).unwrap_or(self.root().lod);
            return Selection { chunks: self.at_lod(lod).map(Chunk::from).collect(), is_complete: true };
        }
        let roots = if is_endless { self.roots_round(viewers) } else { BTreeSet::from([self.root()]) };
        let split_before = ancestors(shown.iter().map(|chunk| chunk.id), self.root().lod);
        let mut cut = Cut {
            tree: self,
            fresh: roots.iter().copied().collect(),
            leaves: roots.clone(),
            roots,
            split: BTreeSet::new(),
        };
        let mut queue = BinaryHeap::new();
        let mut new_splits = 0;
        let mut is_complete = true;
        loop {
            for id in cut.fresh.drain(..).filter(|id| id.lod > 0) {
                let pixels = viewers.iter().map(|viewer| self.pixel_error(id, viewer)).fold(0.0, f64::max);
                if pixels > detail.pixel_error {
                    // The bits of a positive float sort as it does.
                    queue.push((pixels.to_bits(), id));
                }
            }
            let Some((_, id)) = queue.pop().filter(|_| cut.leaves.len() + 3 <= budget) else { break };
            if split_before.contains(&id) {
                cut.split(id);
            } else if new_splits < most_new {
                let before = cut.split.len();
                cut.split(id);
                new_splits += cut.split.len() - before;
            } else {
                is_complete &= cut.split.contains(&id);
            }
        }
        Selection { chunks: self.with_seams(&cut.leaves), is_complete }
    }

    /// An endless terrain's coarsest chunks.
    fn roots_round(&self, viewers: &[Viewer]) -> BTreeSet<ChunkId> {
        let reach = self.grid().spacing().max_element() * (CHUNK_CELLS << ENDLESS_LOD) as f64;
        let mut places: Vec<DVec2> = viewers.iter().map(|viewer| viewer.position.truncate()).collect();
        if places.is_empty() {
            places.push(self.grid().bounds().center());
        }
        places.into_iter().flat_map(|place| self.over(Bounds::of([place]).grown(reach), ENDLESS_LOD)).collect()
    }

    /// Tells each of some squares that do not overlap about its neighbours.
    pub(super) fn with_seams(&self, leaves: &BTreeSet<ChunkId>) -> Vec<Chunk> {
        // No neighbour is more than two levels coarser, even across a corner.
        let levels_coarser =
            |id: ChunkId| (1..=2).find(|levels| self.has(id) && leaves.contains(&id.ancestor(id.lod + levels)));
        let chunk = |&id: &ChunkId| {
            let beside = neighbors(id);
            let corner = |edge: usize| {
                let next = (edge + 1) % 4;
                let round_it = [beside[edge], beside[next], neighbors(beside[edge])[next]];
                round_it.into_iter().filter_map(levels_coarser).max().unwrap_or(0)
            };
            Chunk {
                id,
                seams: beside.map(|other| levels_coarser(other).is_some()),
                corners: std::array::from_fn(corner),
            }
        };
        leaves.iter().map(chunk).collect()
    }

    fn pixel_error(&self, id: ChunkId, viewer: &Viewer) -> f64 {
        let (node, bounds, scale) = (self.node(id), self.bounds(id), viewer.scale.abs());
        // Level ground has no error in shape, but its shading blurs once a texel spans samples. And a streamed chunk
        // may hide anything between its vertices.
        let texel_samples = id.step() as f64 / TEXELS_PER_CELL as f64;
        let texel = if texel_samples > 1.0 || self.ground.terrain.is_streamed() {
            (self.grid().spacing() * scale.truncate()).max_element() * texel_samples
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

/// The chunks that must be split to reach these.
fn ancestors(leaves: impl Iterator<Item = ChunkId>, root_lod: u8) -> BTreeSet<ChunkId> {
    let mut split = BTreeSet::new();
    for mut id in leaves {
        while id.lod < root_lod && split.insert(id.parent()) {
            id = id.parent();
        }
    }
    split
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
    /// All of one level.
    roots: BTreeSet<ChunkId>,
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
        let top = self.roots.first().map_or(0, |root| root.lod);
        for neighbour in neighbors(id) {
            if id.lod < top && self.tree.has(neighbour) && self.roots.contains(&neighbour.ancestor(top)) {
                self.split(neighbour.parent());
            }
        }
        self.leaves.remove(&id);
        self.leaves.extend(id.children(self.tree.grid()));
        self.fresh.extend(id.children(self.tree.grid()));
    }
}
