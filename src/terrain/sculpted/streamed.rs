//! The strokes of a streamed terrain, applied to each patch as it is made.
//!
//! Only smoothing needs more than the sample itself. What each such stroke moves the ground towards is blurred, so it
//! is worked out once at a coarse level and kept.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::super::layer::{Blur, Layers};
use super::super::stream::Refinement;
use super::super::tile::{Patch, Region};
use super::super::{Brush, ChunkId, Heights, Window};
use super::{Earlier, Strokes, changed_areas};
use crate::{Bounds, Monitor, Result};

/// Steps along the side of a canvas's squares.
const SQUARE: usize = 16;
/// A canvas starts afresh when it has this many, which is about 20 MB.
const MOST_SQUARES: usize = 16_384;

/// One for each smoothing stroke that is on the terrain, by its place among the layers.
#[derive(Clone, Default)]
pub struct Blurs(Arc<BTreeMap<usize, Arc<Blur>>>);

impl Blurs {
    pub(in super::super) fn new(
        strokes: Strokes,
        ground: &Refinement,
        earlier: Option<Earlier<Self>>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut blurs = Self::default();
        let mut first = strokes.first();
        let mut dirty = Vec::new();
        if let Some(Earlier { result, layers, changes }) = &earlier {
            blurs.clone_from(result);
            first = changes.first().unwrap_or(strokes.layers.len());
            dirty = changed_areas(changes, layers, strokes.layers);
            if blurs.0.range(first..).next().is_some() {
                Arc::make_mut(&mut blurs.0).split_off(&first);
            }
        }
        let mut canvas = Canvas { strokes, ground, squares: HashMap::new() };
        for place in first..strokes.layers.len() {
            let Some(stroke) = strokes.get(place).filter(|stroke| stroke.brush == Brush::Smooth) else { continue };
            let Some(region) = Blur::coarse_input(stroke, ground.grid()) else { continue };
            monitor.check()?;
            let input = region.area().grown(ground.grid().spacing().max_element());
            let kept = earlier.as_ref().and_then(|earlier| earlier.result.0.get(&earlier.changes.old_place(place)?));
            let blur = match kept.filter(|_| !dirty.iter().any(|area| area.touches(&input))) {
                Some(blur) => blur.clone(),
                None => {
                    dirty.push(stroke.area());
                    let under = |region| monitor.check().map(|()| canvas.before(place, &blurs, region));
                    Arc::new(Blur::coarse(stroke, ground.grid(), under)?)
                }
            };
            Arc::make_mut(&mut blurs.0).insert(place, blur);
        }
        Ok(blurs)
    }

    /// Applies the strokes at some places among the layers.
    pub(in super::super) fn apply(&self, among: Range<usize>, strokes: Strokes, patch: &mut Patch) {
        for place in strokes.over(patch.region.area(), among) {
            strokes.apply(place, patch, self.0.get(&place).map(Arc::as_ref));
        }
    }

    /// The areas under those that are not shared with another build. `layers` are this build's.
    pub(in super::super) fn areas_not_in(&self, other: &Self, layers: &Layers) -> Vec<Bounds> {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Vec::new();
        }
        let shared: HashSet<*const Blur> = other.0.values().map(Arc::as_ptr).collect();
        let own = self.0.iter().filter(|(_, blur)| !shared.contains(&Arc::as_ptr(blur)));
        own.filter_map(|(place, _)| Some(layers.get(*place).stroke()?.area())).collect()
    }
}

/// The ground as the strokes are laid on it in order, so that blurs in one place do not each replay all before them.
struct Canvas<'a> {
    strokes: Strokes<'a>,
    ground: &'a Refinement,
    /// They are numbered as chunks are, though they are smaller.
    squares: HashMap<ChunkId, Square>,
}

struct Square {
    patch: Patch,
    /// The layers before this place are on it.
    layers: usize,
}

impl Canvas<'_> {
    /// The ground under the layer at `place`, which must be no earlier than the last that was asked for.
    fn before(&mut self, place: usize, blurs: &Blurs, region: Region) -> Patch {
        if self.squares.len() >= MOST_SQUARES {
            self.squares.clear();
        }
        let Region { grid, lod, steps } = region;
        let last = Region::covering(grid, lod, grid.all()).steps;
        let mut patch = Patch::zero(region);
        for row in steps.north / SQUARE..=steps.south / SQUARE {
            for column in steps.west / SQUARE..=steps.east / SQUARE {
                let [west, north] = [column, row].map(|index| index * SQUARE);
                let steps = Window {
                    west,
                    north,
                    east: last.east.min(west + SQUARE - 1),
                    south: last.south.min(north + SQUARE - 1),
                };
                let bare = || Square { patch: self.ground.patch(region.with_steps(steps)), layers: 0 };
                let square = self.squares.entry(ChunkId { lod, row, column }).or_insert_with(bare);
                blurs.apply(square.layers..place, self.strokes, &mut square.patch);
                square.layers = place;
                patch.paste(&square.patch);
            }
        }
        patch
    }
}
