//! A block of heights at one level of detail.

use super::super::facet::Facet;
use super::super::{Grid, HeightRange, Heightfield, Sample, Window};
use crate::Bounds;

/// Some of the samples that a level of detail has: every `2^lod`th of the grid, and its last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    pub grid: Grid,
    pub lod: u8,
    /// Counted in the level's own steps.
    pub steps: Window,
}

/// The four samples of a region round a position, and the weight of each in a bilinear blend.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    places: [usize; 4],
    weights: [f32; 4],
}

impl Cell {
    /// `values` has one for each sample of the region.
    #[inline]
    pub fn blend<T, Blended>(&self, values: &[T], read: impl Fn(&T) -> Blended) -> Blended
    where
        Blended: std::ops::Mul<f32, Output = Blended> + std::ops::Add<Output = Blended>,
    {
        let part = |corner: usize| read(&values[self.places[corner]]) * self.weights[corner];
        part(0) + part(1) + part(2) + part(3)
    }

    /// How much heights rise across the cell on average, to the east and to the south.
    pub fn rises(&self, heights: &[f32]) -> glam::Vec2 {
        let [north_west, north_east, south_west, south_east] = self.places.map(|place| heights[place]);
        let to_the_east = north_east - north_west + south_east - south_west;
        let to_the_south = south_west - north_west + south_east - north_east;
        glam::Vec2::new(to_the_east, to_the_south) / 2.0
    }
}

impl Region {
    /// The smallest whose cells hold all of an area that is on the grid, or else the grid's nearest edge.
    pub fn around(grid: Grid, lod: u8, area: Bounds) -> Self {
        let place = |x: f64, y: f64| grid.place(glam::DVec2::new(x, y)).max(glam::DVec2::ZERO).min(grid.last());
        let first = place(area.min.x, area.max.y).min(grid.last() - 1.0);
        let last = place(area.max.x, area.min.y) + 1.0;
        let window =
            Window { west: first.x as usize, north: first.y as usize, east: last.x as usize, south: last.y as usize };
        Self::covering(grid, lod, window)
    }

    /// The cell under a position. It is the same in every region of this level that holds the position.
    #[inline]
    pub fn cell(&self, position: glam::DVec2) -> Cell {
        let place = self.grid.place(position);
        let Window { west, east, north, south } = self.steps;
        let x = ((place.x as usize) >> self.lod).min(east.saturating_sub(1)).max(west);
        let y = ((place.y as usize) >> self.lod).min(south.saturating_sub(1)).max(north);
        let fraction =
            |at: f64, from: usize, to: usize| crate::blend::saturate((at - from as f64) / (to - from) as f64);
        let next_x = east.min(x + 1);
        let next_y = south.min(y + 1);
        let across = fraction(place.x, self.column(x), self.column(next_x)) as f32;
        let down = fraction(place.y, self.row(y), self.row(next_y)) as f32;
        Cell {
            places: [self.index(x, y), self.index(next_x, y), self.index(x, next_y), self.index(next_x, next_y)],
            weights: [(1.0 - across) * (1.0 - down), across * (1.0 - down), (1.0 - across) * down, across * down],
        }
    }

    /// The smallest that spans a window, or as much of it as is on the grid.
    pub fn covering(grid: Grid, lod: u8, window: Window) -> Self {
        let all = grid.all();
        let steps = Window {
            west: window.west.min(all.east) >> lod,
            north: window.north.min(all.south) >> lod,
            east: window.east.min(all.east).div_ceil(1 << lod),
            south: window.south.min(all.south).div_ceil(1 << lod),
        };
        Self { grid, lod, steps }
    }

    /// The cell that holds a triangle.
    pub fn round(grid: Grid, facet: &Facet) -> Self {
        let [_, beside, across] = facet.samples;
        Self { grid, lod: 0, steps: Window::from(beside).union(&across.into()) }
    }

    pub fn step(&self) -> usize {
        1 << self.lod
    }

    /// The grid's column, `x` steps from its west edge.
    #[inline]
    pub fn column(&self, x: usize) -> usize {
        (x << self.lod).min(self.grid.columns() - 1)
    }

    #[inline]
    pub fn row(&self, y: usize) -> usize {
        (y << self.lod).min(self.grid.rows() - 1)
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        let region = *self;
        (self.steps.west..=self.steps.east).map(move |x| region.column(x))
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> + use<> {
        let region = *self;
        (self.steps.north..=self.steps.south).map(move |y| region.row(y))
    }

    /// The map's x at each of its columns.
    pub fn eastings(&self) -> Vec<f64> {
        self.columns().map(|column| self.grid.position(column, 0).x).collect()
    }

    /// The map's y at each of its rows.
    pub fn northings(&self) -> Vec<f64> {
        self.rows().map(|row| self.grid.position(0, row).y).collect()
    }

    /// From its first sample to its last.
    pub fn window(&self) -> Window {
        let Window { west, east, north, south } = self.steps;
        Window { west: self.column(west), east: self.column(east), north: self.row(north), south: self.row(south) }
    }

    pub fn area(&self) -> Bounds {
        self.grid.area(self.window())
    }

    /// Its samples as a grid of their own, if it has at least two each way. A last step that the terrain's edge cuts
    /// short is spread over the others.
    pub fn lattice(&self) -> Grid {
        self.grid.part(self.window()).with_counts(self.steps.width(), self.steps.height())
    }

    pub fn with_steps(&self, steps: Window) -> Self {
        Self { steps, ..*self }
    }

    pub fn grown(&self, steps: usize) -> Self {
        Self::covering(self.grid, self.lod, self.window().grown(steps << self.lod)).with_start(self.steps.grown(steps))
    }

    fn with_start(self, start: Window) -> Self {
        self.with_steps(Window { west: start.west, north: start.north, ..self.steps })
    }

    /// Those of its samples that lie in a window, if any do.
    pub fn within(&self, window: Window) -> Option<Self> {
        let all = self.grid.all();
        let window = window.intersection(&self.window())?;
        let last_step = |index: usize, last: usize| match index == last {
            true => index.div_ceil(self.step()),
            false => index >> self.lod,
        };
        let steps = Window {
            west: window.west.div_ceil(self.step()),
            north: window.north.div_ceil(self.step()),
            east: last_step(window.east, all.east),
            south: last_step(window.south, all.south),
        };
        (steps.west <= steps.east && steps.north <= steps.south).then(|| self.with_steps(steps))
    }

    /// Those of its samples that lie in an area of the map, if any do.
    pub fn inside(&self, area: Bounds) -> Option<Self> {
        self.within(self.grid.window(area)?)
    }

    /// Where a step's height is kept in a patch of this region.
    #[inline]
    pub fn index(&self, x: usize, y: usize) -> usize {
        (y - self.steps.north) * self.steps.width() + x - self.steps.west
    }

    /// The same for a sample of the grid, which must be one of this region's.
    #[inline(always)]
    pub fn index_of(&self, column: usize, row: usize) -> usize {
        let round_up = self.step() - 1;
        self.index((column + round_up) >> self.lod, (row + round_up) >> self.lod)
    }
}

/// The heights of a region, the north row first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Patch {
    pub region: Region,
    pub heights: Vec<f32>,
}

impl Patch {
    pub fn zero(region: Region) -> Self {
        Self { region, heights: vec![0.0; region.steps.len()] }
    }

    /// The patch with `height(column, row)` at each sample.
    pub fn from_fn(region: Region, height: impl Fn(usize, usize) -> f32) -> Self {
        let mut heights = Vec::with_capacity(region.steps.len());
        for row in region.rows() {
            heights.extend(region.columns().map(|column| height(column, row)));
        }
        Self { region, heights }
    }

    /// The height of a sample of the grid, which must be one of this patch's.
    #[inline(always)]
    pub fn height(&self, column: usize, row: usize) -> f32 {
        self.heights[self.region.index_of(column, row)]
    }

    /// A bilinear blend of its heights.
    #[inline]
    pub fn blended(&self, position: glam::DVec2) -> f32 {
        self.region.cell(position).blend(&self.heights, |height| *height)
    }

    pub fn height_mut(&mut self, sample: Sample) -> &mut f32 {
        &mut self.heights[self.region.index_of(sample.column, sample.row)]
    }

    pub fn corners(&self, facet: &Facet) -> [f32; 3] {
        facet.samples.map(|sample| self.height(sample.column, sample.row))
    }

    /// The heights from `steps.west` to `steps.east`, in the row `y` steps from the grid's north edge.
    pub fn line(&self, steps: Window, y: usize) -> &[f32] {
        &self.heights[self.region.index(steps.west, y)..][..steps.width()]
    }

    pub fn line_mut(&mut self, steps: Window, y: usize) -> &mut [f32] {
        &mut self.heights[self.region.index(steps.west, y)..][..steps.width()]
    }

    pub fn range(&self) -> HeightRange {
        HeightRange::of(&self.heights)
    }

    /// Takes the heights of another patch of the same level, where the two overlap.
    pub fn paste(&mut self, other: &Self) {
        let Some(shared) = self.region.steps.intersection(&other.region.steps) else { return };
        for y in shared.north..=shared.south {
            self.line_mut(shared, y).copy_from_slice(other.line(shared, y));
        }
    }

    pub fn cropped(self, region: Region) -> Self {
        if region == self.region {
            return self;
        }
        let mut cropped = Self::zero(region);
        cropped.paste(&self);
        cropped
    }

    /// Its heights on a grid of their own, for filters. Only that grid's counts mean anything.
    pub fn into_field(self) -> Heightfield {
        let steps = self.region.steps;
        Heightfield::trusted(self.region.grid.with_counts(steps.width(), steps.height()), self.heights)
    }
}

impl Heightfield {
    pub(crate) fn patch(&self, region: Region) -> Patch {
        if region.lod > 0 {
            return Patch::from_fn(region, |column, row| self.height(column, row));
        }
        let mut heights = Vec::with_capacity(region.steps.len());
        for row in region.rows() {
            heights.extend_from_slice(&self.row(row)[region.steps.west..=region.steps.east]);
        }
        Patch { region, heights }
    }

    /// Takes the heights of a patch of the finest level.
    pub(crate) fn paste(&mut self, patch: &Patch) {
        let steps = patch.region.steps;
        let columns = self.grid().columns();
        for row in steps.north..=steps.south {
            self.heights_mut()[row * columns + steps.west..][..steps.width()].copy_from_slice(patch.line(steps, row));
        }
    }
}
