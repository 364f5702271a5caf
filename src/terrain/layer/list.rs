//! A terrain's layers as builds keep them: shared from one build to the next, and indexed by place.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Brush, Footprint, Layer, Medium, Stroke};
use crate::spatial::SpatialIndex;
use crate::{Bounds, Result};

/// Layers in a block. An edit copies and indexes one block, and a search visits every block.
const BLOCK: usize = 256;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layers {
    blocks: Vec<Arc<Block>>,
}

#[derive(Debug)]
struct Block {
    layers: Vec<Layer>,
    /// Left to the build, so that noticing an edit costs a frame as little as it can.
    summary: OnceLock<Result<Summary>>,
}

#[derive(Debug)]
struct Summary {
    /// Of the areas that its strokes read.
    strokes: SpatialIndex,
    /// Of the areas of those that make holes, paint or plant, in that order.
    marks: [SpatialIndex; 3],
    /// Each kind of vegetation that its strokes add, and the place of the first that does.
    kinds: BTreeMap<String, usize>,
    /// One for each layer.
    footprints: Vec<Option<Footprint>>,
    last_costly: Option<usize>,
}

/// How one list of layers became another.
#[derive(Debug, Default)]
pub(crate) struct LayerChanges {
    /// The places in the old list of those that went or changed, in order.
    pub removed: Vec<usize>,
    /// The places in the new list of those that came or changed, in order.
    pub added: Vec<usize>,
}

impl LayerChanges {
    /// The layers before this place are the same in both lists.
    pub fn first(&self) -> Option<usize> {
        self.removed.first().into_iter().chain(self.added.first()).min().copied()
    }

    /// Where a layer of the new list was in the old, if it is unchanged.
    pub fn old_place(&self, place: usize) -> Option<usize> {
        let added_before = self.added.binary_search(&place).err()?;
        // Changes are either one run, or leave every layer in its place.
        let is_one_run = self.added.len() != self.removed.len();
        let is_after = self.first().is_some_and(|first| place >= first);
        Some(if is_one_run && is_after { place - added_before + self.removed.len() } else { place })
    }
}

impl PartialEq for Layers {
    fn eq(&self, other: &Self) -> bool {
        let same = |(own, other): (&Arc<Block>, &Arc<Block>)| Arc::ptr_eq(own, other) || own.layers == other.layers;
        self.len() == other.len() && self.blocks.iter().zip(&other.blocks).all(same)
    }
}

impl Layers {
    /// A copy of `layers` that shares each block that it has in common with this list.
    pub fn updated(&self, layers: &[Layer]) -> Self {
        let mut blocks = Vec::new();
        for (number, layers) in layers.chunks(BLOCK).enumerate() {
            blocks.push(match self.blocks.get(number) {
                Some(block) if block.layers == layers => block.clone(),
                _ => Arc::new(Block { layers: layers.to_vec(), summary: OnceLock::new() }),
            });
        }
        Self { blocks }
    }

    pub fn len(&self) -> usize {
        self.blocks.last().map_or(0, |last| (self.blocks.len() - 1) * BLOCK + last.layers.len())
    }

    pub fn get(&self, place: usize) -> &Layer {
        &self.blocks[place / BLOCK].layers[place % BLOCK]
    }

    pub fn range(&self, places: Range<usize>) -> impl DoubleEndedIterator<Item = &Layer> {
        places.map(|place| self.get(place))
    }

    fn summaries(&self) -> impl DoubleEndedIterator<Item = (usize, &Result<Summary>)> {
        self.blocks.iter().enumerate().map(|(number, block)| (number * BLOCK, block.summary(number * BLOCK)))
    }

    /// Searches find nothing in a list that fails this.
    pub fn check(&self) -> Result<()> {
        self.summaries().try_for_each(|(_, summary)| summary.as_ref().map(drop).map_err(Clone::clone))
    }

    /// How many layers there are up to the last that works on the whole terrain.
    pub fn base_count(&self) -> usize {
        let after_costly =
            |(start, summary): (usize, &Result<Summary>)| Some(start + summary.as_ref().ok()?.last_costly? + 1);
        self.summaries().rev().find_map(after_costly).unwrap_or(0)
    }

    /// `None` unless the layer is a stroke and is switched on.
    pub(in super::super) fn footprint(&self, place: usize) -> Option<&Footprint> {
        let start = place / BLOCK * BLOCK;
        self.blocks[place / BLOCK].summary(start).as_ref().ok()?.footprints[place - start].as_ref()
    }

    /// Those of some places whose strokes read or change anything in an area, in order.
    pub fn strokes_over(&self, area: Bounds, among: Range<usize>) -> Vec<usize> {
        let mut places = Vec::new();
        for number in among.start / BLOCK..among.end.div_ceil(BLOCK).min(self.blocks.len()) {
            let start = number * BLOCK;
            if let Ok(summary) = self.blocks[number].summary(start) {
                let found = summary.strokes.touching(area).map(|place| start + place);
                places.extend(found.filter(|place| among.contains(place)));
            }
        }
        places.sort_unstable();
        places
    }

    /// The strokes that may make holes in an area, or paint it, or plant it, in order.
    pub(in super::super) fn marks_over(&self, area: Bounds, medium: Medium) -> Vec<(&Stroke, &Footprint)> {
        let mut marks = Vec::new();
        for (block, (_, summary)) in self.blocks.iter().zip(self.summaries()) {
            let Ok(summary) = summary else { continue };
            for place in summary.marks[mark_index(medium)].touching_in_order(area) {
                marks.extend(block.layers[place].any_stroke().zip(summary.footprints[place].as_ref()));
            }
        }
        marks
    }

    /// The kinds of vegetation that its strokes add, each with the place of one that does.
    pub fn planted_kinds(&self) -> impl Iterator<Item = (&String, &usize)> {
        self.summaries().filter_map(|(_, summary)| summary.as_ref().ok()).flat_map(|summary| &summary.kinds)
    }

    /// Areas that hold all that its strokes do otherwise than those of an `old` list, each with what they change there.
    pub fn changed_marks(&self, old: &Self) -> Vec<(Medium, Bounds)> {
        let changes = self.changes_since(old);
        let removed: Vec<&Stroke> = changes.removed.iter().filter_map(|place| old.get(*place).any_stroke()).collect();
        let added: Vec<&Stroke> = changes.added.iter().filter_map(|place| self.get(*place).any_stroke()).collect();
        if let ([before], [after]) = (&removed[..], &added[..])
            && changes.added.len() == 1
            && changes.removed == changes.added
            && let Some(area) = after.extension_of(before)
        {
            return vec![(after.brush.medium(), area)];
        }
        removed.into_iter().chain(added).map(|stroke| (stroke.brush.medium(), stroke.area())).collect()
    }

    pub fn changes_since(&self, old: &Self) -> LayerChanges {
        let mut differing = Vec::new();
        for (number, (own, other)) in self.blocks.iter().zip(&old.blocks).enumerate() {
            if !Arc::ptr_eq(own, other) {
                let pairs = (number * BLOCK..).zip(own.layers.iter().zip(&other.layers));
                differing.extend(pairs.filter(|(_, (own, other))| own != other).map(|(place, _)| place));
            }
        }
        if self.len() == old.len() {
            return LayerChanges { removed: differing.clone(), added: differing };
        }
        let start = differing.first().copied().unwrap_or(self.len().min(old.len()));
        let from_the_end = self.range(start..self.len()).rev().zip(old.range(start..old.len()).rev());
        let kept = from_the_end.take_while(|(own, other)| own == other).count();
        LayerChanges { removed: (start..old.len() - kept).collect(), added: (start..self.len() - kept).collect() }
    }
}

impl Block {
    fn summary(&self, start: usize) -> &Result<Summary> {
        self.summary.get_or_init(|| {
            let mut areas = Vec::new();
            let mut marks = [const { Vec::new() }; 3];
            let mut kinds = BTreeMap::new();
            for (place, layer) in self.layers.iter().enumerate() {
                layer.check().map_err(|error| error.within(format_args!("layer {}", start + place)))?;
                let Some(stroke) = layer.any_stroke() else { continue };
                match stroke.brush.medium() {
                    Medium::Heights => areas.push((place, stroke.input_area())),
                    medium => marks[mark_index(medium)].push((place, stroke.area())),
                }
                if matches!(stroke.brush, Brush::Plant | Brush::Place { .. }) && !kinds.contains_key(&stroke.kind) {
                    kinds.insert(stroke.kind.clone(), start + place);
                }
            }
            let last_costly = self.layers.iter().rposition(Layer::is_costly);
            let footprints = self.layers.iter().map(|layer| Some(layer.any_stroke()?.footprint())).collect();
            let marks = marks.map(SpatialIndex::new);
            Ok(Summary { strokes: SpatialIndex::new(areas), marks, kinds, footprints, last_costly })
        })
    }
}

fn mark_index(medium: Medium) -> usize {
    match medium {
        Medium::Heights | Medium::Holes => 0,
        Medium::Paint => 1,
        Medium::Plants => 2,
    }
}
