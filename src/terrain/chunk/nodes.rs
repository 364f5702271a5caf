//! What choosing chunks and casting rays need to know of each chunk.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::super::tile::{Mosaic, Patch, Region, Tile};
use super::super::{Grid, HeightRange, Heights, Window};
use super::ChunkId;
use super::id::{chunk_counts, root_lod};

/// An error in ground that a road has reshaped counts this many times, as the road shows it up.
const EARTHWORKS_WEIGHT: f32 = 2.0;
/// Of a streamed chunk, the next finer level is not made to be measured. Land is much the same at every scale, so its
/// error is taken to be this fraction of what the next coarser level loses.
const ERROR_PER_LOSS: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub range: HeightRange,
    /// About the furthest that a sample lies from the chunk's triangles.
    pub error: f32,
}

impl Node {
    const EMPTY: Self = Self { range: HeightRange::EMPTY, error: 0.0 };

    /// From a streamed chunk's own vertices.
    pub fn estimated(tile: &Tile) -> Self {
        Self { range: tile.cut.range(), error: ERROR_PER_LOSS * loss(tile) }
    }
}

/// A node for every chunk of ground that is held whole: by level, row and column. Clones share their rows.
#[derive(Clone, Debug)]
pub struct Nodes(Vec<Vec<Arc<Vec<Node>>>>);

impl Nodes {
    pub(super) fn new(ground: &Mosaic) -> Self {
        let grid = ground.grid();
        let level = |lod: u8| {
            let [columns, rows] = chunk_counts(grid, lod);
            (0..rows).map(|_| Arc::new(vec![Node::EMPTY; columns])).collect()
        };
        let mut nodes = Self((0..=root_lod(grid)).map(level).collect());
        nodes.measure(grid, &[grid.all()], |region| Tile { cut: ground.patch(region), uncut: None });
        nodes
    }

    #[inline]
    pub(super) fn get(&self, id: ChunkId) -> Node {
        self.0[usize::from(id.lod)][id.row][id.column]
    }

    /// Measures again the chunks over some windows.
    pub(super) fn measure(&mut self, grid: Grid, windows: &[Window], tile: impl Fn(Region) -> Tile + Sync) {
        let mut stale: BTreeSet<ChunkId> = windows.iter().flat_map(|window| ChunkId::over(grid, 0, *window)).collect();
        for _ in 0..self.0.len() {
            let measure = |id: &ChunkId| {
                if id.lod == 0 {
                    return Node { range: tile(id.region(grid)).cut.range(), error: 0.0 };
                }
                let mut finer = Node::EMPTY;
                for child in id.children(grid).map(|child| self.get(child)) {
                    finer = Node { range: finer.range.union(child.range), error: finer.error.max(child.error) };
                }
                let loss = loss(&tile(Region::covering(grid, id.lod - 1, id.window(grid))));
                // The worst places of two levels seldom coincide.
                Node { error: Vec2::new(finer.error, loss).length(), ..finer }
            };
            let ids = Vec::from_iter(stale);
            let measured: Vec<Node> = ids.par_iter().with_min_len(4).map(measure).collect();
            for (id, node) in ids.iter().zip(measured) {
                Arc::make_mut(&mut self.0[usize::from(id.lod)][id.row])[id.column] = node;
            }
            stale = ids.into_iter().map(ChunkId::parent).collect();
        }
    }
}

/// How far a tile's samples lie from the triangles of the next coarser level, square to them.
fn loss(tile: &Tile) -> f32 {
    let region = tile.cut.region;
    let steps = region.steps;
    let per_cell = (0.25 / (region.grid.spacing() * region.step() as f64)).as_vec2();
    let last = steps.width() - 1;
    let line = |patch, y: usize| Patch::line(patch, steps, y.min(steps.south));
    let mut worst = 0.0f32;
    for north in (steps.north..steps.south).step_by(2) {
        let [top, middle, bottom] = [north, north + 1, north + 2].map(|y| line(&tile.cut, y));
        let uncut = line(tile.uncut(), north + 1);
        for west in (0..last).step_by(2) {
            let center = west + 1;
            let east = last.min(west + 2);
            let [north_west, north_east, south_west, south_east] = [top[west], top[east], bottom[west], bottom[east]];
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

/// Quicker than `f32::max`, which must look for NaN.
fn larger(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}
