//! A terrain's source, checked and placed on the map.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::maps::Land;
use super::random::Seed;
use super::tile::Patch;
use super::{Grid, HeightFunction, Heightfield, Resolution, Size, Source, Style, Terrain};
use crate::fractal::FractalSurface;
use crate::scatter::{FittedSurface, Interpolant, Samples};
use crate::{Bounds, Error, Monitor, Result, check, limits};

/// Cells along the longer side when the resolution is left open.
const DEFAULT_CELLS: usize = 512;
/// The longer side of a source that has no size of its own, such as a single sample.
const DEFAULT_SIZE: f64 = 100.0;
/// The side of a terrain from a function, if it is left open.
const FUNCTION_SIZE: f64 = 1024.0;
/// Cells along the longer side of a streamed terrain's base. Twice as many would take over a second to erode.
const BASE_CELLS: f64 = 1024.0;
/// Cells along the side of an endless terrain. Their numbers still fit 32 bits, with room for margins.
const ENDLESS_CELLS: usize = 1 << 26;
/// The side of an endless terrain's base, in cells, if it is left open.
const ENDLESS_BASE_SIZE: f64 = 65_536.0;

pub(super) struct PlacedSource {
    shape: Shape,
    /// The base's grid.
    pub coarse: Grid,
    /// The finest grid, which is the base's unless the terrain is streamed.
    pub fine: Grid,
    /// The places on the terrain whose heights are given.
    pub pins: Vec<DVec3>,
    pub seed: Seed,
}

enum Shape {
    Fractal(Box<FractalSurface>, Style),
    Fitted(Box<FittedSurface>),
    Raster(Arc<Heightfield>),
    /// With its heights on the base.
    Streamed(HeightFunction, Arc<Heightfield>),
}

impl PlacedSource {
    pub fn new(terrain: &Terrain, earlier: Option<&Self>, monitor: &Monitor) -> Result<Self> {
        let placed =
            |shape, fine, pins| Self { shape, coarse: terrain.base_of(fine), fine, pins, seed: Seed(terrain.seed) };
        if terrain.is_endless() && !matches!(terrain.source, Source::Function { .. }) {
            return Err(Error::Unsolvable(
                "only a terrain from a function can be endless: give this one a size, or use Terrain::from_fn",
            ));
        }
        match &terrain.source {
            Source::Fractal { control, style } => {
                let surface = FractalSurface::new(control)?;
                let mut size_per_relief = 6.0;
                let mut default_cells = DEFAULT_CELLS;
                match style {
                    Style::Natural(natural) => natural.check()?,
                    Style::Fluvial(fluvial) => {
                        fluvial.check()?;
                        // Valleys need room between the control heights, and rivers need finer cells.
                        size_per_relief = 2.0 * surface.cells().max_element().max(4.0);
                        default_cells *= 2;
                    }
                    Style::Pure => {}
                }
                let heights = Bounds::of(surface.control_points().map(|point| DVec2::splat(point.z)));
                let longest = if heights.size().x > 0.0 { size_per_relief * heights.size().x } else { DEFAULT_SIZE };
                let own = Bounds::centered(DVec2::ZERO, surface.cells() / surface.cells().max_element() * longest);
                let bounds = terrain.bounds_from(own)?;
                let mut cells = square_cells(bounds, default_cells);
                if *style == Style::Pure {
                    // Even control heights then fall on samples.
                    cells = (cells / surface.cells()).ceil() * surface.cells();
                }
                let grid = terrain.grid_over(bounds, cells.max(surface.cells()))?;
                let pins =
                    surface.control_points().map(|point| grid.at_share(point.truncate()).extend(point.z)).collect();
                Ok(placed(Shape::Fractal(Box::new(surface), *style), grid, pins))
            }
            Source::Samples { points, method, restraint } => {
                let samples = Samples::new(points.iter().copied())?;
                let bounds = terrain.bounds_from(with_area(samples.bounds()))?;
                let grid = terrain.grid_over(bounds, square_cells(bounds, DEFAULT_CELLS))?;
                let fitted = method.refit(&samples, *restraint, earlier.and_then(Self::surface), monitor)?;
                let mut pins = samples.points().to_vec();
                pins.retain(|point| bounds.contains(point.truncate()));
                if !fitted.is_exact() {
                    pins.par_iter_mut().for_each(|pin| pin.z = fitted.height(pin.truncate()));
                }
                Ok(placed(Shape::Fitted(Box::new(fitted)), grid, pins))
            }
            Source::Raster { heights: raster } => {
                let grid = terrain.grid_over(terrain.bounds_from(raster.grid().bounds())?, raster.grid().last())?;
                Ok(placed(Shape::Raster(raster.clone()), grid, Vec::new()))
            }
            Source::Function { function } if terrain.streaming.is_some() => {
                let (grid, fine) = terrain.grids_of_function()?;
                let shape = Shape::Streamed(function.clone(), Arc::new(sampled_on(grid, function, monitor)?));
                Ok(Self { shape, coarse: grid, fine, pins: Vec::new(), seed: Seed(terrain.seed) })
            }
            // As a raster, it is the very ground that a saved level gives back.
            Source::Function { function } => {
                let heights = terrain.sampled(function, monitor)?;
                let grid = heights.grid();
                Ok(placed(Shape::Raster(Arc::new(heights)), grid, Vec::new()))
            }
        }
    }

    pub fn surface(&self) -> Option<&FittedSurface> {
        match &self.shape {
            Shape::Fitted(surface) => Some(surface),
            _ => None,
        }
    }

    pub fn raster(&self) -> Option<&Arc<Heightfield>> {
        match &self.shape {
            Shape::Raster(raster) => Some(raster),
            _ => None,
        }
    }

    /// Whether it can be asked for its height anywhere, and so needs no grid.
    pub fn has_every_scale(&self) -> bool {
        match self.shape {
            Shape::Fractal(_, style) => style == Style::Pure,
            Shape::Fitted(_) | Shape::Streamed(..) => true,
            Shape::Raster(_) => false,
        }
    }

    /// Fills a patch of the finest grid, if it [has every scale](Self::has_every_scale).
    pub fn fill(&self, patch: &mut Patch) -> Result<()> {
        let region = patch.region;
        let lines = patch.heights.chunks_mut(region.steps.width());
        let mut outcome = Ok(());
        match &self.shape {
            Shape::Fractal(surface, Style::Pure) => {
                let easts: Vec<f64> = region.columns().map(|column| column as f64 / self.fine.last().x).collect();
                let souths: Vec<f64> = region.rows().map(|row| row as f64 / self.fine.last().y).collect();
                surface.heights_at(&easts, &souths, &mut patch.heights);
            }
            Shape::Fitted(surface) => {
                let eastings = region.eastings();
                for (line, northing) in lines.zip(region.northings()) {
                    for (height, easting) in line.iter_mut().zip(&eastings) {
                        *height = surface.height(DVec2::new(*easting, northing)) as f32;
                    }
                }
            }
            Shape::Streamed(function, _) => {
                let eastings = region.eastings();
                for (line, northing) in lines.zip(region.northings()) {
                    outcome = outcome.and(function.fill(line, |index| DVec2::new(eastings[index], northing)));
                }
            }
            Shape::Fractal(..) | Shape::Raster(_) => {}
        }
        outcome
    }

    /// The range of the heights that the user gave, which no resolution changes.
    pub fn relief(&self) -> f64 {
        match &self.shape {
            Shape::Raster(raster) | Shape::Streamed(_, raster) => raster.range().relief().into(),
            _ => Bounds::of(self.pins.iter().map(|pin| DVec2::splat(pin.z))).size().x,
        }
    }

    /// The source's heights on any grid over the terrain's bounds.
    pub fn sample(&self, grid: Grid, monitor: &Monitor) -> Result<Land> {
        let heights = match &self.shape {
            // Rounding would leave a grain that a height map's full range then magnifies.
            Shape::Fractal(..) if self.relief() == 0.0 => Heightfield::from_fn(grid, |_, _| self.pins[0].z as f32),
            Shape::Fractal(surface, Style::Natural(natural)) => {
                return natural.build(surface, &self.pins, grid, self.seed, monitor);
            }
            Shape::Fractal(surface, Style::Fluvial(fluvial)) => {
                return fluvial.build(surface, &self.pins, grid, self.seed, monitor);
            }
            Shape::Fractal(surface, Style::Pure) => {
                Heightfield::trusted(grid, surface.sample_as(grid.columns(), grid.rows(), |height| height as f32)?)
            }
            Shape::Raster(raster) | Shape::Streamed(_, raster) if raster.grid() == grid => {
                return Ok(Land { heights: raster.clone(), maps: None });
            }
            Shape::Raster(raster) | Shape::Streamed(_, raster) => raster.resampled(grid),
            Shape::Fitted(surface) => Heightfield::from_surface(grid, surface.as_ref(), monitor)?,
        };
        Ok(Land::new(heights, None))
    }
}

/// The bounds of samples, widened if they are a point or a line along an axis.
fn with_area(bounds: Bounds) -> Bounds {
    let size = bounds.size();
    let longest = size.max_element();
    if longest < crate::limits::SHORTEST {
        Bounds::centered(bounds.center(), DVec2::splat(DEFAULT_SIZE))
    } else if size.min_element() < 1e-6 * longest {
        Bounds::centered(bounds.center(), size.max(DVec2::splat(longest / 4.0)))
    } else {
        bounds
    }
}

fn square_cells(bounds: Bounds, longest: usize) -> DVec2 {
    (bounds.size() / bounds.size().max_element() * longest as f64).round().max(DVec2::ONE)
}

fn sampled_on(grid: Grid, function: &HeightFunction, monitor: &Monitor) -> Result<Heightfield> {
    let mut heights = Heightfield::zero(grid);
    monitor.begin("filling the grid", grid.rows());
    let rows: Vec<Result<()>> = heights
        .par_rows_mut()
        .map(|(row, heights)| {
            monitor.advance(1)?;
            function.fill(heights, |column| grid.position(column, row))
        })
        .collect();
    // The first error in the rows' order, whichever thread met one first.
    rows.into_iter().collect::<Result<()>>()?;
    Ok(heights)
}

impl Terrain {
    /// A function's heights on the grid of the terrain's base.
    pub(crate) fn sampled(&self, function: &HeightFunction, monitor: &Monitor) -> Result<Heightfield> {
        sampled_on(self.grids_of_function()?.0, function, monitor)
    }

    /// The base's grid and the finest.
    fn grids_of_function(&self) -> Result<(Grid, Grid)> {
        if !self.is_endless() {
            let bounds = self.bounds_from(Bounds::centered(DVec2::ZERO, DVec2::splat(FUNCTION_SIZE)))?;
            let fine = self.grid_over(bounds, square_cells(bounds, DEFAULT_CELLS))?;
            return Ok((self.base_of(fine), fine));
        }
        let cell = self.streaming.and_then(|streaming| streaming.cell).unwrap_or(1.0);
        let home = self.bounds_from(Bounds::centered(DVec2::ZERO, DVec2::splat(ENDLESS_BASE_SIZE * cell)))?;
        let cells = square_cells(home, DEFAULT_CELLS);
        let everywhere = Bounds::centered(home.center(), DVec2::splat(ENDLESS_CELLS as f64 * cell));
        Ok((
            Grid::new(home, cells.x as usize + 1, cells.y as usize + 1)?,
            Grid::of_any_size(everywhere, ENDLESS_CELLS + 1, ENDLESS_CELLS + 1)?,
        ))
    }

    fn base_of(&self, fine: Grid) -> Grid {
        let shrinking = BASE_CELLS / fine.last().max_element();
        if self.streaming.is_none() || shrinking >= 1.0 {
            return fine;
        }
        let cells = (fine.last() * shrinking).round().max(DVec2::ONE);
        fine.with_counts(cells.x as usize + 1, cells.y as usize + 1)
    }

    /// What the terrain covers, given what its source would.
    fn bounds_from(&self, own: Bounds) -> Result<Bounds> {
        let size = match self.size {
            Size::Auto if self.center.is_none() => return Ok(own),
            Size::Auto => own.size(),
            Size::Longest(longest) => {
                check::positive("the terrain's size", longest)?;
                own.size() / own.size().max_element() * longest
            }
            Size::Exact(size) => {
                check::positive("the terrain's width", size.x)?;
                check::positive("the terrain's length", size.y)?;
                size
            }
        };
        let center = self.center.unwrap_or(own.center());
        check::point("the terrain's centre", center)?;
        Ok(Bounds::centered(center, size))
    }

    fn grid_over(&self, bounds: Bounds, default_cells: DVec2) -> Result<Grid> {
        let samples = |cells: DVec2| cells.to_array().map(|cells| (cells as usize).saturating_add(1));
        let [columns, rows] = match (self.streaming.and_then(|streaming| streaming.cell), self.resolution) {
            (Some(cell), _) => samples((bounds.size() / cell).round().max(DVec2::ONE)),
            (None, Resolution::Auto) => samples(default_cells),
            (None, Resolution::Longest(longest)) => {
                self.check_side(longest)?;
                samples(square_cells(bounds, longest - 1))
            }
            (None, Resolution::Exact { columns, rows }) => [columns, rows],
        };
        let grid = Grid::of_any_size(bounds, columns, rows)?;
        self.check_side(columns.max(rows))?;
        Ok(grid)
    }

    fn check_side(&self, samples: usize) -> Result<()> {
        check::at_least("samples along a side of the grid", samples, 2)?;
        match self.streaming {
            Some(_) => check::at_most("samples along a side of a streamed terrain", samples, limits::STREAMED_SIDE),
            None => check::at_most(
                "samples along a side of the grid (a streamed terrain can have more)",
                samples,
                limits::GRID_SIDE,
            ),
        }
    }
}
