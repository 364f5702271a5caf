//! Keeps the ground's triangles under roads and rivers, at every level of detail.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::super::earthworks::{Cells, Depths};
use super::super::tile::Region;
use super::super::{CutGround, Grid, Heights, Sample, Window};
use super::{CHUNK_CELLS, ChunkId};
use crate::Bounds;

/// The depths of a streamed terrain's chunks are forgotten when there are this many.
const MOST_KEPT: usize = 2048;

/// How far each level's own triangles need its vertices sunk, worked out a chunk at a time.
#[derive(Debug)]
pub(super) struct Sinkings {
    ground: Arc<CutGround>,
    kept: Mutex<HashMap<ChunkId, Kept>>,
}

#[derive(Clone, Debug)]
struct Kept {
    depths: Arc<Depths>,
    /// Holds all the ground and roads that have changed since they were worked out.
    dirty: Option<Window>,
}

impl Sinkings {
    pub fn new(ground: Arc<CutGround>) -> Self {
        Self { ground, kept: Mutex::default() }
    }

    pub fn ground(&self) -> &CutGround {
        &self.ground
    }

    fn kept(&self) -> MutexGuard<'_, HashMap<ChunkId, Kept>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep_from(&self, earlier: &Self, changed: impl Fn(ChunkId) -> Option<Window>) {
        let mut kept = earlier.kept().clone();
        for (id, kept) in &mut kept {
            kept.dirty = kept.dirty.into_iter().chain(changed(*id)).reduce(|a, b| a.union(&b));
        }
        *self.kept() = kept;
    }

    /// The ground that the depths of a chunk depend on.
    pub fn input(grid: Grid, id: ChunkId) -> Region {
        id.region(grid).grown(Cells::Both.reach())
    }

    /// Whether any vertex of a chunk can be sunk, among any neighbours.
    pub fn may_sink(&self, id: ChunkId) -> bool {
        let grid = self.ground.grid();
        self.has_ceilings(Region::covering(grid, id.lod + 2, id.window(grid)).grown(Cells::Both.reach()).area())
    }

    fn has_ceilings(&self, area: Bounds) -> bool {
        self.ground.earthworks.paves(area) || self.ground.terrain.waters().has_river_in(area)
    }

    /// For the vertices of one chunk, those on its edges included. `None` if no road or river is near.
    pub fn of(&self, id: ChunkId) -> Option<Arc<Depths>> {
        let earlier = self.kept().get(&id).cloned();
        if let Some(Kept { depths, dirty: None }) = earlier {
            return Some(depths);
        }
        let grid = self.ground.grid();
        let input = Self::input(grid, id);
        if !self.has_ceilings(input.area()) {
            return None;
        }
        // The finest ground is under the roads already, but for the triangles of its seams.
        let cells = if id.lod == 0 { Cells::Seamed } else { Cells::Both };
        let reach = Cells::Both.reach();
        let mut stale = Some(id.region(grid));
        let mut depths = Depths::new();
        if let Some(Kept { depths: earlier, dirty: Some(dirty) }) = earlier {
            // A coarse chunk may have a whole town on it, of which an edit changes little.
            stale = id.region(grid).within(Region::covering(grid, id.lod, dirty).grown(reach).window());
            depths = Depths::clone(&earlier);
            depths.retain(|sample, _| stale.is_none_or(|stale| !stale.window().contains(*sample)));
        }
        if let Some(stale) = stale {
            let ground = self.ground.patch(stale.grown(reach));
            let mut rivers = self.ground.terrain.waters().ceilings_over(ground.region.area());
            // A road's embankment may be built across a river, and must not be sunk for it.
            rivers.retain(|river| !self.ground.earthworks.paves(river.bounds()));
            depths.extend(self.ground.earthworks.depths_with(&rivers, &ground, stale, cells));
        }
        let depths = Arc::new(depths);
        let mut kept = self.kept();
        if kept.len() >= MOST_KEPT && self.ground.terrain.is_streamed() {
            kept.clear();
        }
        kept.insert(id, Kept { depths: depths.clone(), dirty: None });
        Some(depths)
    }

    pub fn reader(&self) -> DepthReader<'_> {
        DepthReader { sinkings: self, read: Vec::new() }
    }
}

/// Looks up many vertices of one chunk, which between them need only a few others.
pub(super) struct DepthReader<'a> {
    sinkings: &'a Sinkings,
    read: Vec<(ChunkId, Option<Arc<Depths>>)>,
}

impl DepthReader<'_> {
    /// How far a vertex of `chunk` is sunk, if the coarsest chunk that shares it is of level `lod`.
    ///
    /// All that share it must agree, without knowing each other. Along that chunk's edges they may be one level finer,
    /// and at its corners two.
    pub fn at(&mut self, chunk: ChunkId, sample: Sample, lod: u8) -> f32 {
        let side = CHUNK_CELLS << lod;
        let finer_levels = u8::from(sample.column.is_multiple_of(side)) + u8::from(sample.row.is_multiple_of(side));
        let mut deepest = 0.0f32;
        for level in lod.saturating_sub(finer_levels)..=lod {
            deepest = deepest.max(self.own(chunk, sample, level));
        }
        deepest
    }

    /// What the triangles of one level ask of a sample of `chunk`.
    pub fn own(&mut self, chunk: ChunkId, sample: Sample, lod: u8) -> f32 {
        let window = chunk.window(self.sinkings.ground.grid());
        let side = CHUNK_CELLS << lod;
        let holder = ChunkId {
            lod,
            column: sample.column.min(window.east - 1) / side,
            row: sample.row.min(window.south - 1) / side,
        };
        let place = self.read.iter().position(|(id, _)| *id == holder).unwrap_or_else(|| {
            self.read.push((holder, self.sinkings.of(holder)));
            self.read.len() - 1
        });
        self.read[place].1.as_ref().and_then(|depths| depths.get(&sample).copied()).unwrap_or(0.0)
    }
}
