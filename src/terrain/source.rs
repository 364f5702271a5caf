//! A terrain's source, checked and placed on the map.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::maps::Land;
use super::random::Seed;
use super::{Grid, HeightFunction, Heightfield, Resolution, Size, Source, Style, Terrain};
use crate::fractal::FractalSurface;
use crate::scatter::{FittedSurface, Interpolant, Samples};
use crate::{Bounds, Monitor, Result, check};

/// Cells along the longer side when the resolution is left open.
const DEFAULT_CELLS: usize = 512;
/// The longer side of a source that has no size of its own, such as a single sample.
const DEFAULT_SIZE: f64 = 100.0;
/// The side of a terrain from a function, if it is left open.
const FUNCTION_SIZE: f64 = 1024.0;

pub(super) struct PlacedSource {
    shape: Shape,
    pub grid: Grid,
    /// The places on the terrain whose heights are given.
    pub pins: Vec<DVec3>,
    seed: Seed,
}

enum Shape {
    Fractal(Box<FractalSurface>, Style),
    Fitted(Box<FittedSurface>),
    Raster(Arc<Heightfield>),
}

impl PlacedSource {
    pub fn new(terrain: &Terrain, earlier: Option<&Self>, monitor: &Monitor) -> Result<Self> {
        let placed = |shape, grid, pins| Self { shape, grid, pins, seed: Seed(terrain.seed) };
        match &terrain.source {
            Source::Fractal { control, style } => {
                let surface = FractalSurface::new(control)?;
                if let Style::Natural(natural) = style {
                    natural.check()?;
                }
                let heights = Bounds::of(surface.control_points().map(|point| DVec2::splat(point.z)));
                let longest = if heights.size().x > 0.0 { 6.0 * heights.size().x } else { DEFAULT_SIZE };
                let own = Bounds::centered(DVec2::ZERO, surface.cells() / surface.cells().max_element() * longest);
                let bounds = terrain.bounds_from(own)?;
                let mut cells = square_cells(bounds, DEFAULT_CELLS);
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

    /// The range of the heights that the user gave, which no resolution changes.
    pub fn relief(&self) -> f64 {
        match &self.shape {
            Shape::Raster(raster) => raster.range().relief().into(),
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
            Shape::Fractal(surface, Style::Pure) => {
                Heightfield::trusted(grid, surface.sample_as(grid.columns(), grid.rows(), |height| height as f32)?)
            }
            Shape::Raster(raster) if raster.grid() == grid => return Ok(Land { heights: raster.clone(), maps: None }),
            Shape::Raster(raster) => raster.resampled(grid),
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

impl Terrain {
    /// A function's heights on the terrain's grid.
    pub(crate) fn sampled(&self, function: &HeightFunction, monitor: &Monitor) -> Result<Heightfield> {
        let bounds = self.bounds_from(Bounds::centered(DVec2::ZERO, DVec2::splat(FUNCTION_SIZE)))?;
        let grid = self.grid_over(bounds, square_cells(bounds, DEFAULT_CELLS))?;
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
        let cells = match self.resolution {
            Resolution::Auto => default_cells,
            Resolution::Longest(samples) => {
                check::grid_sides(samples, samples)?;
                square_cells(bounds, samples - 1)
            }
            Resolution::Exact { columns, rows } => return Grid::new(bounds, columns, rows),
        };
        Grid::new(bounds, cells.x as usize + 1, cells.y as usize + 1)
    }
}
