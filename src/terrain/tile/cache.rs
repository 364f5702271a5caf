//! The tiles of a streamed terrain that have been made lately. Dropping one changes no answer.

use std::collections::HashMap;
use std::sync::Arc;

use super::super::{ChunkId, Window};
use super::Patch;

/// The heights at a chunk's vertices.
#[derive(Clone, Debug)]
pub(crate) struct Tile {
    pub cut: Patch,
    /// The same before the roads, if one is near.
    pub uncut: Option<Patch>,
}

impl Tile {
    pub fn uncut(&self) -> &Patch {
        self.uncut.as_ref().unwrap_or(&self.cut)
    }

    pub fn paste(&mut self, part: &Self) {
        if self.uncut.is_some() || part.uncut.is_some() {
            self.uncut.get_or_insert_with(|| self.cut.clone()).paste(part.uncut());
        }
        self.cut.paste(&part.cut);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.cut.heights[..]) * (1 + usize::from(self.uncut.is_some()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub tile: Arc<Tile>,
    /// The samples that edits have touched since it was made.
    pub dirty: Option<Window>,
    last_used: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct TileCache {
    entries: HashMap<ChunkId, Entry>,
    bytes: usize,
    budget: usize,
    clock: u64,
}

impl Default for TileCache {
    fn default() -> Self {
        Self { entries: HashMap::new(), bytes: 0, budget: Self::DEFAULT_BUDGET, clock: 0 }
    }
}

impl TileCache {
    /// Room for the vertices of all that a few viewers are shown, and for the shading of the chunks made last.
    pub const DEFAULT_BUDGET: usize = 24_000_000;

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn set_budget(&mut self, bytes: usize) {
        self.budget = bytes;
        self.keep_to_budget();
    }

    pub fn get(&mut self, id: ChunkId) -> Option<Entry> {
        self.clock += 1;
        let entry = self.entries.get_mut(&id)?;
        entry.last_used = self.clock;
        Some(entry.clone())
    }

    pub fn insert(&mut self, id: ChunkId, tile: Arc<Tile>) {
        self.clock += 1;
        self.bytes += tile.bytes();
        if let Some(replaced) = self.entries.insert(id, Entry { tile, dirty: None, last_used: self.clock }) {
            self.bytes -= replaced.tile.bytes();
        }
        self.keep_to_budget();
    }

    /// `dirty_in` gives the samples of a window that have changed.
    pub fn mark_dirty(&mut self, dirty_in: impl Fn(Window) -> Option<Window>) {
        for entry in self.entries.values_mut() {
            if let Some(dirty) = dirty_in(entry.tile.cut.region.window()) {
                entry.dirty = Some(entry.dirty.unwrap_or(dirty).union(&dirty));
            }
        }
    }

    /// Drops the tiles that were used longest ago: an eighth of the budget at a time, so that sorting is rare.
    fn keep_to_budget(&mut self) {
        if self.bytes <= self.budget {
            return;
        }
        let mut by_age: Vec<ChunkId> = self.entries.keys().copied().collect();
        by_age.sort_by_cached_key(|id| self.entries[id].last_used);
        for id in by_age {
            if self.bytes <= self.budget / 8 * 7 {
                break;
            }
            self.bytes -= self.entries.remove(&id).map_or(0, |entry| entry.tile.bytes());
        }
    }
}
