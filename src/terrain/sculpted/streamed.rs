//! The strokes of a streamed terrain, applied to each patch as it is made.
//!
//! Only smoothing needs more than the sample itself. What each such stroke moves the ground towards is blurred, so it
//! is worked out once at a coarse level and kept.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::super::layer::{Blur, Layers};
use super::super::stream::Refinement;
use super::super::tile::{Patch, Region};
use super::super::{Brush, Grid, Heights, Stroke};
use super::{Earlier, Strokes, changed_areas};
use crate::{Bounds, Monitor, Result};

/// A blur has from this many samples to twice as many along the brush's radius.
const SAMPLES_PER_RADIUS: f64 = 3.0;
/// Past this many samples, the blur of a long thin stroke is made coarser.
const MOST_SAMPLES: usize = 1 << 18;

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
        for place in first..strokes.layers.len() {
            let Some(stroke) = strokes.get(place).filter(|stroke| stroke.brush == Brush::Smooth) else { continue };
            let Some(region) = input_region(ground.grid(), stroke) else { continue };
            monitor.check()?;
            let input = region.area().grown(ground.grid().spacing().max_element());
            let kept = earlier.as_ref().and_then(|earlier| earlier.result.0.get(&earlier.changes.old_place(place)?));
            let blur = match kept.filter(|_| !dirty.iter().any(|area| area.touches(&input))) {
                Some(blur) => blur.clone(),
                None => {
                    dirty.push(stroke.area());
                    let mut patch = ground.patch(region);
                    blurs.apply_before(place, strokes, &mut patch);
                    Arc::new(Blur::new(stroke, patch))
                }
            };
            Arc::make_mut(&mut blurs.0).insert(place, blur);
        }
        Ok(blurs)
    }

    /// Applies the strokes that come before layer `end`.
    pub(in super::super) fn apply_before(&self, end: usize, strokes: Strokes, patch: &mut Patch) {
        for place in strokes.over(patch.region.area()).into_iter().take_while(|place| *place < end) {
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

fn input_region(grid: Grid, stroke: &Stroke) -> Option<Region> {
    let window = grid.window(stroke.input_area())?;
    let step = stroke.radius / SAMPLES_PER_RADIUS / grid.spacing().max_element();
    let finest = (step.clamp(1.0, grid.last().max_element()) as usize).ilog2() as u8;
    let mut regions = (finest..).map(|lod| Region::covering(grid, lod, window).grown(1));
    regions.find(|region| region.steps.len() <= MOST_SAMPLES)
}
