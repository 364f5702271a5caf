use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::super::maps::Land;
use super::super::{BuiltTerrain, Grid, HeightRange, Heightfield, Window};
use super::sinking::Sinkings;
use super::{CHUNK_CELLS, Ceilings};
use crate::surface::Bore;
use crate::{Bounds, MapFrame};

/// An error in ground that a road has reshaped counts this many times, as the road shows it up.
const EARTHWORKS_WEIGHT: f32 = 2.0;

/// One square of a [`ChunkTree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct ChunkId {
    /// 0 is the finest. Each level has twice the cell size of the one below.
    pub lod: u8,
    /// Counted from the north, in chunks of this level.
    pub row: usize,
    /// Counted from the west, in chunks of this level.
    pub column: usize,
}

impl ChunkId {
    /// Samples from one of its vertices to the next.
    pub(crate) fn step(self) -> usize {
        1 << self.lod
    }

    pub(super) fn parent(self) -> Self {
        Self { lod: self.lod + 1, row: self.row / 2, column: self.column / 2 }
    }

    pub(crate) fn window(self, grid: Grid) -> Window {
        let side = CHUNK_CELLS << self.lod;
        let (west, north) = (self.column * side, self.row * side);
        Window { west, north, east: (west + side).min(grid.columns() - 1), south: (north + side).min(grid.rows() - 1) }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub range: HeightRange,
    /// About the furthest that a sample lies from the chunk's triangles.
    pub error: f32,
}

/// Finished ground, ready to be meshed at any level of detail and to have rays cast at it.
#[derive(Debug)]
pub struct ChunkTree {
    pub(super) heights: Arc<Heightfield>,
    /// The ground before the roads.
    pub(super) uncut: Land,
    pub(super) frame: MapFrame,
    pub(super) sinkings: Sinkings,
    pub(super) bores: Vec<Bore>,
    lods: Vec<Vec<Node>>,
}

impl ChunkTree {
    /// The tree of a terrain that has no roads.
    pub fn new(terrain: &BuiltTerrain) -> Self {
        Self::with_earthworks(terrain, terrain.heights().clone(), &[], Vec::new(), None)
    }

    /// What is the same in an `earlier` tree is not measured again.
    pub(crate) fn with_earthworks(
        terrain: &BuiltTerrain,
        heights: Arc<Heightfield>,
        ceilings: &[Ceilings],
        bores: Vec<Bore>,
        earlier: Option<&Self>,
    ) -> Self {
        let mut tree = Self {
            heights,
            uncut: terrain.land.clone(),
            frame: terrain.frame(),
            sinkings: Sinkings::default(),
            bores,
            lods: Vec::new(),
        };
        let changes = tree.changes_since(earlier);
        while tree.lods.last().is_none_or(|nodes| nodes.len() > 1) {
            let ids: Vec<ChunkId> = tree.at_lod(tree.lods.len() as u8).collect();
            let unchanged = |id: ChunkId| {
                earlier.filter(|_| !changes.touch_samples(id.window(tree.grid()))).map(|earlier| earlier.node(id))
            };
            let nodes = ids.into_par_iter().map(|id| unchanged(id).unwrap_or_else(|| tree.measure(id))).collect();
            tree.lods.push(nodes);
        }
        tree.sinkings = Sinkings::new(&tree.heights, ceilings, tree.coarsest_mesh() + 1);
        tree
    }

    /// The ground, with the roads cut into it.
    pub fn heights(&self) -> &Arc<Heightfield> {
        &self.heights
    }

    /// How the map lies in the meshes' space.
    pub fn frame(&self) -> MapFrame {
        self.frame
    }

    /// The lowest and highest height.
    pub fn range(&self) -> HeightRange {
        self.node(self.root()).range
    }

    /// The part of the map that a chunk covers.
    pub fn bounds(&self, id: ChunkId) -> Bounds {
        self.grid().area(id.window(self.grid()))
    }

    /// The coarsest chunk, which covers everything.
    pub fn root(&self) -> ChunkId {
        ChunkId { lod: self.lods.len() as u8 - 1, row: 0, column: 0 }
    }

    /// The root's level, but a small terrain can be exported more coarsely than that.
    pub(super) fn coarsest_mesh(&self) -> u8 {
        self.root().lod.max(3)
    }

    /// All the chunks of one level, the north row first.
    pub fn at_lod(&self, lod: u8) -> impl Iterator<Item = ChunkId> + use<> {
        let [columns, rows] = self.counts(lod);
        (0..rows).flat_map(move |row| (0..columns).map(move |column| ChunkId { lod, row, column }))
    }

    pub(crate) fn grid(&self) -> Grid {
        self.heights.grid()
    }

    /// Chunks from west to east and from north to south.
    fn counts(&self, lod: u8) -> [usize; 2] {
        [self.grid().columns(), self.grid().rows()].map(|samples| (samples - 1).div_ceil(CHUNK_CELLS << lod.min(16)))
    }

    pub(super) fn has(&self, id: ChunkId) -> bool {
        let [columns, rows] = self.counts(id.lod);
        id.column < columns && id.row < rows
    }

    pub(super) fn node(&self, id: ChunkId) -> Node {
        self.lods[usize::from(id.lod)][id.row * self.counts(id.lod)[0] + id.column]
    }

    pub(super) fn children(&self, id: ChunkId) -> impl Iterator<Item = ChunkId> {
        let child = move |index: usize| ChunkId {
            lod: id.lod - 1,
            row: 2 * id.row + index / 2,
            column: 2 * id.column + index % 2,
        };
        (0..if id.lod == 0 { 0 } else { 4 }).map(child).filter(|child| self.has(*child))
    }

    fn measure(&self, id: ChunkId) -> Node {
        if id.lod == 0 {
            return Node { range: self.heights.range_in(id.window(self.grid())), error: 0.0 };
        }
        let join =
            |all: Node, child: Node| Node { range: all.range.union(child.range), error: all.error.max(child.error) };
        let finer =
            self.children(id).map(|child| self.node(child)).fold(Node { range: HeightRange::EMPTY, error: 0.0 }, join);
        // The worst places of two levels seldom coincide.
        Node { error: Vec2::new(finer.error, self.loss(id)).length(), ..finer }
    }

    /// How far the next finer level's vertices lie from this chunk's triangles, square to them.
    fn loss(&self, id: ChunkId) -> f32 {
        let (window, step) = (id.window(self.grid()), id.step());
        let per_cell = (0.5 / (self.grid().spacing() * step as f64)).as_vec2();
        let mut worst = 0.0f32;
        for north in (window.north..window.south).step_by(step) {
            let rows = [north, north + step / 2, north + step].map(|row| row.min(window.south));
            let ([top, middle, bottom], uncut) =
                (rows.map(|row| self.heights.row(row)), self.uncut.heights.row(rows[1]));
            for west in (window.west..window.east).step_by(step) {
                let [center, east] = [west + step / 2, west + step].map(|column| column.min(window.east));
                let [north_west, north_east, south_west, south_east] =
                    [top[west], top[east], bottom[west], bottom[east]];
                let off = |height: f32, a: f32, b: f32| (height - (a + b) / 2.0).abs();
                let offs = [
                    off(bottom[center], south_west, south_east),
                    off(middle[west], north_west, south_west),
                    off(middle[east], north_east, south_east),
                    off(middle[center], north_east, south_west),
                ];
                let loss = offs.into_iter().fold(off(top[center], north_west, north_east), larger)
                    * if middle[center] == uncut[center] { 1.0 } else { EARTHWORKS_WEIGHT };
                let gradient = Vec2::new(
                    north_east + south_east - north_west - south_west,
                    north_west + north_east - south_west - south_east,
                ) * per_cell;
                worst = larger(worst, loss * loss / (1.0 + gradient.length_squared()));
            }
        }
        worst.sqrt()
    }
}

/// Quicker than `f32::max`, which must look for NaN.
fn larger(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}
