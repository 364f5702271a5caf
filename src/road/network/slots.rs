//! Roads by numbers that stay the same when others come and go.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rayon::prelude::*;

use super::Entry;

/// A clone shares every entry until it is changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Slots {
    entries: Vec<Option<Arc<Entry>>>,
    free: Vec<usize>,
}

impl Slots {
    pub fn capacity(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, slot: usize) -> Option<&Entry> {
        self.entries[slot].as_deref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter_map(|(slot, entry)| Some((slot, entry.as_deref()?)))
    }

    pub fn insert(&mut self, entry: Entry) -> usize {
        let slot = self.free.pop().unwrap_or(self.entries.len());
        self.entries.resize(self.entries.len().max(slot + 1), None);
        self.entries[slot] = Some(Arc::new(entry));
        slot
    }

    pub fn remove(&mut self, slot: usize) -> Option<Arc<Entry>> {
        self.free.push(slot);
        self.entries[slot].take()
    }
}

impl Index<usize> for Slots {
    type Output = Entry;

    fn index(&self, slot: usize) -> &Entry {
        self.get(slot).expect("nothing names the slot of a road that has gone")
    }
}

impl IndexMut<usize> for Slots {
    fn index_mut(&mut self, slot: usize) -> &mut Entry {
        Arc::make_mut(self.entries[slot].as_mut().expect("nothing names the slot of a road that has gone"))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct SlotSet(BTreeSet<usize>);

impl SlotSet {
    pub fn insert(&mut self, slot: usize) {
        self.0.insert(slot);
    }

    pub fn remove(&mut self, slot: usize) {
        self.0.remove(&slot);
    }

    pub fn contains(&self, slot: usize) -> bool {
        self.0.contains(&slot)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().copied()
    }

    /// Works on every core, and returns the results that there are with their slots.
    pub fn map<T: Send>(&self, work: impl Fn(usize) -> Option<T> + Sync) -> Vec<(usize, T)> {
        Vec::from_iter(self.iter()).into_par_iter().filter_map(|slot| Some((slot, work(slot)?))).collect()
    }
}

impl FromIterator<usize> for SlotSet {
    fn from_iter<I: IntoIterator<Item = usize>>(slots: I) -> Self {
        Self(slots.into_iter().collect())
    }
}

impl Extend<usize> for SlotSet {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, slots: I) {
        self.0.extend(slots);
    }
}
