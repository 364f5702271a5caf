//! The `fluvial` style: land that is built up from its rivers.
//!
//! It is made on a pyramid of grids whose coarse levels depend on the control grid alone, and lay out the valleys.
//! A finer terrain only goes further up it, cutting gullies into their sides.

mod basins;
mod breach;
mod controls;
mod description;
mod floors;
mod geology;
mod gullies;
mod strata;
mod valleys;

use glam::{DVec2, DVec3};

use self::controls::Controls;
pub use self::description::Fluvial;
use self::geology::Geology;
use self::strata::Strata;
use self::valleys::Solution;
use super::erosion::{Drainage, Routing};
use super::maps::{ErosionMaps, Land};
use super::random::{Octave, Seed};
use super::{Grid, Heightfield, pin};
use crate::fractal::FractalSurface;
use crate::{Monitor, Result};

/// Cells of the coarsest level to one control cell, so that a valley can pass between two control heights.
const CELLS_PER_CONTROL: f64 = 4.0;
/// The limits on its cells along the longer side. Fewer leave no room for valleys, and more take seconds.
const FEWEST_CELLS: f64 = 16.0;
const MOST_CELLS: f64 = 128.0;
/// Even the smallest preview is made from a level of this many cells, so that it has the same valleys.
const PREVIEW_CELLS: f64 = 256.0;
/// The width of the bends that each level gives the one before, in its own cells.
const BEND_WIDTH: f64 = 9.0;
/// How far they reach, from the second level on. Finer ones need none.
const BEND_REACH: [f64; 5] = [2.6, 2.6, 2.6, 1.8, 1.2];
/// The distance from a ridge to a stream, in cells of the coarsest level.
const HILLSIDE_CELLS: f64 = 1.32;
/// The height of the belts of hard rock that the first rivers find their way between, as a fraction of the relief.
const BELT_HEIGHT: f32 = 0.35;
/// The slope at which hillsides slide, as rise over run: 45°. It is more where the control heights need it.
const ANGLE_OF_REPOSE: f32 = 1.0;
/// A hillside has only part of the way between two control heights, so it needs this many times their slope.
const SLOPE_ALLOWANCE: f32 = 1.5;
/// The level whose slopes say where tilted beds stand out. Every preview reaches it.
const SLOPES_LEVEL: usize = 2;
/// A base level counts only up to this fraction of the highest control height, so that there is land to carve.
const HIGHEST_SEA: f32 = 0.8;
/// What little is left to do at a control height is spread over this many cells, or fewer if that dams a river.
const LAST_PULLS: [f32; 3] = [12.0, 5.0, 2.5];
/// As a fraction of the relief.
const HARMLESS_DAM: f32 = 0.004;
/// Beside the last cut through a dam, each sample is lowered by this fraction of its rise less than the one below.
const BANK_FADING: f32 = 0.5;

/// The grids that a landscape is made on.
struct Pyramid {
    target: Grid,
    coarsest: DVec2,
    /// About the distance from a ridge to the next stream.
    hillside: f64,
}

impl Pyramid {
    fn new(target: Grid, control_cells: DVec2, valley_size: f64) -> Self {
        let size = target.bounds().size();
        let longest = size.max_element();
        let control_cell = (size / control_cells).element_product().sqrt();
        let wanted = (CELLS_PER_CONTROL * longest / control_cell).max(FEWEST_CELLS) / valley_size;
        let wanted = wanted.clamp(FEWEST_CELLS / 2.0, MOST_CELLS);
        // Powers of two bring the levels onto the usual resolutions, with no resampling to soften them.
        let cells = libm::exp2(libm::log2(wanted).round());
        let coarsest = (cells * size / longest).round().max(DVec2::splat(2.0));
        Self { target, coarsest, hillside: HILLSIDE_CELLS * longest / wanted }
    }

    fn grid(&self, level: usize) -> Grid {
        // Gullies can be cut on any grid, and the next power of two may be three times as large.
        if level >= valleys::LEVELS.len()
            && level + 1 == self.level_count()
            && self.target.last().max_element() >= PREVIEW_CELLS
            && self.has_square_cells()
        {
            return self.target;
        }
        let cells = self.coarsest * f64::from(1 << level);
        self.target.with_counts(cells.x as usize + 1, cells.y as usize + 1)
    }

    /// Whether the terrain's are nearly so, as routing takes them to be.
    fn has_square_cells(&self) -> bool {
        let spacing = self.target.spacing();
        spacing.max_element() < 1.1 * spacing.min_element()
    }

    fn level_count(&self) -> usize {
        let axis = self.target.bounds().longer_axis();
        // A tenth short of the target is close enough to stretch, and four times cheaper.
        let wanted = (0.9 * self.target.last()[axis]).max(PREVIEW_CELLS);
        1 + SLOPES_LEVEL.max(libm::log2(wanted / self.coarsest[axis]).ceil() as usize)
    }
}

/// What every level works to.
struct Plan<'a> {
    settings: &'a Fluvial,
    geology: &'a Geology,
    /// As they would be in even rock, with every basin full of water.
    controls: Controls,
    /// For each control, the steepest slope that holds near it, and whether it lies in a lake with a rim all round.
    steepest: Vec<f32>,
    is_crater: Vec<bool>,
    hillside: f32,
}

impl<'a> Plan<'a> {
    fn new(
        settings: &'a Fluvial,
        geology: &'a Geology,
        controls: Controls,
        is_in_lake: Vec<bool>,
        hillside: f64,
    ) -> Self {
        let mut steepest = vec![ANGLE_OF_REPOSE; controls.count()];
        let mut is_crater = is_in_lake;
        for control in 0..controls.count() {
            for other in controls.neighbors(control) {
                let rise = controls.heights[other] - controls.heights[control];
                let slope = rise.abs() / controls.distance(control, other).max(1e-3 * hillside as f32);
                steepest[control] = steepest[control].max(SLOPE_ALLOWANCE * slope);
                is_crater[control] &= rise >= 0.0;
            }
        }
        Self { settings, geology, controls, steepest, is_crater, hillside: hillside as f32 }
    }

    /// In square hillsides.
    fn cell_area(&self, grid: Grid) -> f32 {
        let side = cell_of(grid) / self.hillside;
        side * side
    }

    /// The ground's slopes, smoothed, and zero along every stream.
    fn slopes_between_streams(&self, ground: &Heightfield, flow: &Heightfield) -> Heightfield {
        let mut streams = flow.clone();
        streams.update(|_, _, area| f32::from(area > self.hillside * self.hillside));
        let mut slopes = ground.slopes().box_blurred(1);
        // A stream is three of the nine samples round each that it touches.
        slopes.merge(&streams.box_blurred(1), |slope, streams| slope * (1.0 - 3.0 * streams).max(0.0));
        slopes
    }

    /// The fractal surface, with belts of hard rock standing out of it.
    fn large_form(&self, surface: &FractalSurface, grid: Grid) -> Result<Heightfield> {
        let heights =
            surface.sample_as(grid.columns(), grid.rows(), |height| (height - self.controls.lowest) as f32)?;
        let mut form = Heightfield::trusted(grid, heights);
        let belt_height = BELT_HEIGHT * self.controls.relief();
        form.merge(&self.geology.belts.resampled(grid), |height, belt| height + belt_height * belt);
        self.controls.pull(&mut form, |_| f32::INFINITY, None);
        Ok(form)
    }
}

impl Fluvial {
    /// `pins` are the control heights on the map, row by row.
    pub(super) fn build(
        &self,
        surface: &FractalSurface,
        pins: &[DVec3],
        grid: Grid,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Land> {
        let pyramid = Pyramid::new(grid, surface.cells(), self.valley_size);
        let geology = Geology::new(grid, pyramid.hillside, seed.branch(10));
        let given = Controls::new(pins, surface.cells().x as usize + 1);
        let strata = Strata::new(self, &geology, &given);
        // Valleys are laid out as if each basin were full of water, and its bed is dug last.
        let lake_levels = basins::water_levels(&given);
        let is_in_lake = lake_levels.iter().zip(&given.heights).map(|(level, bed)| level > bed).collect();
        let highest = given.heights.iter().copied().fold(0.0, f32::max);
        let sea = self.base_level.map_or(0.0, |level| ((level - given.lowest) as f32).min(HIGHEST_SEA * highest));
        let flooded = given.with_heights(lake_levels.into_iter().map(|level| level.max(sea)).collect());
        let depths: Vec<f32> = flooded.heights.iter().zip(&given.heights).map(|(level, bed)| level - bed).collect();
        let mut plan = Plan::new(self, &geology, strata.in_even_rock(&flooded, None), is_in_lake, pyramid.hillside);

        let mut ground = plan.large_form(surface, pyramid.grid(0))?;
        let mut solution = Solution::new(&plan);
        let mut maps = ErosionMaps { flow: ground.clone(), sediment: ground.clone() };
        let mut slopes = ground.slopes();
        for level in 0..pyramid.level_count() {
            let seed = seed.branch(11).branch(level as u64);
            if level > 0 {
                ground = enlarged(&ground, pyramid.grid(level), BEND_REACH.get(level - 1).copied(), seed.branch(200));
            }
            match valleys::LEVELS.get(level) {
                Some(settings) => maps = valleys::carve(&plan, &mut ground, settings, &mut solution, seed, monitor)?,
                None => gullies::cut(&plan, &mut ground, level - valleys::LEVELS.len(), seed, monitor)?,
            }
            if level == SLOPES_LEVEL {
                slopes = plan.slopes_between_streams(&ground, &maps.flow);
                plan.controls = strata.in_even_rock(&flooded, Some(&slopes));
            }
        }

        if ground.grid() != grid {
            ground = ground.resampled(grid);
        }
        strata.apply(&mut ground, &slopes);
        maps.flow = open_valleys(&mut ground, &flooded, seed.branch(12), monitor)?;
        if depths.iter().any(|depth| *depth > 0.0) {
            ground.merge(&given.spread(&depths, grid), |height, depth| height - depth);
        }
        given.pull(&mut ground, |_| LAST_PULLS[2] * cell_of(grid), None);
        ground.update(|_, _, height| (f64::from(height) + given.lowest) as f32);
        if pins.len() > given.count() {
            pin::pull_towards(&mut ground, pins);
        }
        Ok(Land::new(ground, Some(maps)))
    }
}

/// Cuts through any dam that is left. Returns the area that drains through each sample.
fn open_valleys(ground: &mut Heightfield, controls: &Controls, seed: Seed, monitor: &Monitor) -> Result<Heightfield> {
    let cell = cell_of(ground.grid());
    let mut flow = Heightfield::zero(Grid::UNIT);
    for radius in LAST_PULLS {
        monitor.check()?;
        controls.pull(ground, |_| radius * cell, None);
        let drainage = Drainage::new(ground, Routing::to_edges(seed));
        let slopes = ground.slopes();
        breach::breach(ground, &drainage, 1.0, |sample| BANK_FADING * cell * slopes.heights()[sample]);
        flow = drainage.into_flow(ground.grid());
        // If the cut took a control height with it, bringing that back would dam the river again.
        if controls.misses(ground).into_iter().all(|miss| miss < HARMLESS_DAM * controls.relief()) {
            break;
        }
    }
    Ok(flow)
}

/// The side of a square as large as a cell.
fn cell_of(grid: Grid) -> f32 {
    grid.spacing().element_product().sqrt() as f32
}

/// The ground on the next level's grid, bent so that its valleys leave the eight directions that they were routed in.
fn enlarged(ground: &Heightfield, grid: Grid, reach: Option<f64>, seed: Seed) -> Heightfield {
    let Some(reach) = reach else { return ground.resampled(grid) };
    let east = Octave::new(seed.branch(0), BEND_WIDTH);
    let south = Octave::new(seed.branch(1), BEND_WIDTH);
    let last = grid.last();
    let scale = ground.grid().last() / last;
    Heightfield::from_fn(grid, |column, row| {
        let place = DVec2::new(column as f64, row as f64);
        // Nothing is drawn in from beyond an edge.
        let room = (place.min(last - place) / BEND_WIDTH).min(DVec2::ONE);
        let shift = reach * room * DVec2::new(east.at(place), south.at(place));
        ground.cubic_at((place + shift) * scale)
    })
}
