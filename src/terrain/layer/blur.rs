//! What a smoothing stroke moves the ground towards.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;

use super::super::tile::{Patch, Region};
use super::super::{Grid, Heightfield, Sample, Window};
use super::Stroke;
use crate::{Bounds, Result, check};

/// A coarse blur has from this many steps to twice as many along the brush's radius.
const STEPS_PER_RADIUS: f64 = 3.0;
/// Steps along the side of each of its blocks.
const BLOCK: usize = 32;
/// Cubic interpolation reads this many steps to either side.
const TAPS: usize = 2;
/// About 100 MB of them, which is a stroke some 50,000 radii long.
const MOST_BLOCKS: usize = 16_384;

#[derive(Debug)]
pub enum Blur {
    /// Of the stroke's whole input area, at the finest level.
    Whole(Blurred),
    /// At a level that suits the radius, and only along the path. Blocks are numbered as samples are.
    Coarse { lod: u8, blocks: BTreeMap<Sample, Blurred> },
}

#[derive(Debug)]
pub struct Blurred {
    steps: Window,
    heights: Heightfield,
}

/// The radius of each of the three box blurs, in steps of a level.
fn box_radius(stroke: &Stroke, grid: Grid, lod: u8) -> usize {
    ((stroke.radius / 3.0 / (grid.spacing().max_element() * f64::from(1u32 << lod))).round() as usize).max(1)
}

impl Blur {
    /// `ground` covers the stroke's [input area](Stroke::input_area) at the finest level.
    pub(in super::super) fn whole(stroke: &Stroke, ground: Patch) -> Self {
        let Region { grid, steps, .. } = ground.region;
        let radius = box_radius(stroke, grid, 0).min(steps.width().max(steps.height()));
        Self::Whole(Blurred { steps, heights: ground.into_field().blurred(radius) })
    }

    /// The level of a coarse blur.
    fn lod(stroke: &Stroke, grid: Grid) -> u8 {
        let step = stroke.radius / STEPS_PER_RADIUS / grid.spacing().max_element();
        (step.clamp(1.0, grid.last().max_element()) as usize).ilog2() as u8
    }

    /// A box's radius is at most two steps, unless the brush is far wider than the terrain.
    fn coarse_radius(stroke: &Stroke, grid: Grid) -> usize {
        box_radius(stroke, grid, Self::lod(stroke, grid)).min(2)
    }

    /// All that a coarse blur reads.
    pub(in super::super) fn coarse_input(stroke: &Stroke, grid: Grid) -> Option<Region> {
        let painted = Region::covering(grid, Self::lod(stroke, grid), grid.window(stroke.area())?);
        Some(painted.grown(TAPS + 3 * Self::coarse_radius(stroke, grid)))
    }

    /// `ground` gives the heights under the stroke.
    pub(in super::super) fn coarse(
        stroke: &Stroke,
        grid: Grid,
        mut ground: impl FnMut(Region) -> Result<Patch>,
    ) -> Result<Self> {
        let lod = Self::lod(stroke, grid);
        let radius = Self::coarse_radius(stroke, grid);
        let mut blocks = BTreeMap::new();
        let Some(window) = grid.window(stroke.area()) else { return Ok(Self::Coarse { lod, blocks }) };
        let painted = Region::covering(grid, lod, window);
        for block in blocks_along(stroke, painted)? {
            let [west, north] = [block.column, block.row].map(|index| index * BLOCK);
            let square = Window { west, north, east: west + BLOCK, south: north + BLOCK };
            let Some(steps) = square.intersection(&painted.steps) else { continue };
            let kept = painted.with_steps(steps).grown(TAPS);
            let input = kept.grown(3 * radius);
            let heights = ground(input)?.into_field().blurred(radius).heights().to_vec();
            let heights = Patch { region: input, heights }.cropped(kept).into_field();
            blocks.insert(block, Blurred { steps: kept.steps, heights });
        }
        Ok(Self::Coarse { lod, blocks })
    }

    /// It has a height for every sample under the brush.
    pub(super) fn at(&self, column: usize, row: usize) -> Option<f32> {
        match self {
            Self::Whole(Blurred { steps, heights }) => Some(heights.height(column - steps.west, row - steps.north)),
            Self::Coarse { lod, blocks } => {
                let Blurred { steps, heights } = blocks.get(&block_of(Sample { column, row }, *lod))?;
                let place = DVec2::new(column as f64, row as f64) / f64::from(1u32 << lod);
                Some(heights.cubic_at(place - DVec2::new(steps.west as f64, steps.north as f64)))
            }
        }
    }
}

fn block_of(sample: Sample, lod: u8) -> Sample {
    Sample { column: (sample.column >> lod) / BLOCK, row: (sample.row >> lod) / BLOCK }
}

/// The blocks that the brush passes over, found by halving each leg until its pieces are short.
fn blocks_along(stroke: &Stroke, painted: Region) -> Result<BTreeSet<Sample>> {
    let Region { grid, lod, .. } = painted;
    let short = grid.spacing().max_element() * (BLOCK / 2) as f64 * painted.step() as f64;
    let mut blocks = BTreeSet::new();
    let mut pieces: Vec<[DVec2; 2]> = stroke.legs().collect();
    while let Some([from, to]) = pieces.pop() {
        let Some(window) = grid.window(Bounds::of([from, to]).grown(stroke.radius + 1e-3 * short)) else { continue };
        let middle = from.midpoint(to);
        if from.distance(to) > short.max(stroke.radius) && middle != from && middle != to {
            pieces.extend([[from, middle], [middle, to]]);
            continue;
        }
        let first = block_of(Sample { column: window.west, row: window.north }, lod);
        let last = block_of(Sample { column: window.east, row: window.south }, lod);
        for row in first.row..=last.row {
            blocks.extend((first.column..=last.column).map(|column| Sample { column, row }));
        }
        let what = "squares under one smoothing stroke (use a wider brush, or a shorter stroke)";
        check::at_most(what, blocks.len(), MOST_BLOCKS)?;
    }
    Ok(blocks)
}
