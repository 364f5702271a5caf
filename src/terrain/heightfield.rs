use glam::{DVec2, DVec3, Vec4};
use rayon::prelude::*;

use super::facet::{Facet, gradient_at};
use super::{Grid, Heights, Sample};
use crate::{Result, check};

/// Heights on a [`Grid`], joined by triangles. Every cell is split from its north-east to its
/// south-west corner; meshes, colliders, queries and exports all use these same triangles.
///
/// ```
/// use bevy_landform::terrain::{Grid, Heightfield};
/// use bevy_landform::{Bounds, DVec2};
///
/// let grid = Grid::new(Bounds::centered(DVec2::ZERO, DVec2::splat(10.0)), 2, 2)?;
/// let ramp = Heightfield::new(grid, vec![8.0, 8.0, 0.0, 0.0])?;
/// assert_eq!(ramp.height_at(DVec2::new(1.0, 2.5)), Some(6.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::TypePath))]
pub struct Heightfield {
    grid: Grid,
    heights: Vec<f32>,
}

/// The lowest and the highest of some heights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeightRange {
    /// The lowest.
    pub low: f32,
    /// The highest.
    pub high: f32,
}

impl HeightRange {
    pub(crate) const EMPTY: Self = Self { low: f32::INFINITY, high: f32::NEG_INFINITY };

    pub(crate) fn of(heights: &[f32]) -> Self {
        let (fours, rest) = heights.as_chunks();
        let lanes = fours.iter().map(|four| Vec4::from_array(*four)).chain(rest.iter().copied().map(Vec4::splat));
        let [low, high] =
            lanes.fold([Vec4::INFINITY, Vec4::NEG_INFINITY], |[low, high], four| [low.min(four), high.max(four)]);
        Self { low: low.min_element(), high: high.max_element() }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The difference between them.
    pub fn relief(&self) -> f32 {
        self.high - self.low
    }
}

impl Heights for Heightfield {
    fn grid(&self) -> Grid {
        self.grid
    }

    #[inline]
    fn corners(&self, facet: &Facet) -> [f32; 3] {
        let height = |sample: Sample| self.heights[sample.row * self.grid.columns() + sample.column];
        let [a, b, c] = facet.samples;
        [height(a), height(b), height(c)]
    }
}

impl Heightfield {
    /// Takes one finite height for each sample, the north row first.
    pub fn new(grid: Grid, heights: Vec<f32>) -> Result<Self> {
        check::count("heights", heights.len(), grid.len())?;
        let field = Self { grid, heights };
        field.check_finite()?;
        Ok(field)
    }

    pub(crate) fn check_finite(&self) -> Result<()> {
        let is_bad = |height: &f32| height.is_nan() | (height.abs() > crate::limits::MAGNITUDE as f32);
        let any_bad =
            self.heights.par_chunks(1 << 14).any(|block| block.iter().fold(false, |any, height| any | is_bad(height)));
        let bad = any_bad.then(|| self.heights.iter().position(is_bad)).flatten();
        bad.map_or(Ok(()), |index| {
            let (row, column) = (index / self.grid.columns(), index % self.grid.columns());
            check::finite(format_args!("the height in row {row}, column {column}"), self.heights[index].into())
        })
    }

    pub(crate) fn trusted(grid: Grid, heights: Vec<f32>) -> Self {
        debug_assert_eq!(heights.len(), grid.len());
        Self { grid, heights }
    }

    pub(crate) fn zero(grid: Grid) -> Self {
        Self { grid, heights: vec![0.0; grid.len()] }
    }

    /// The field with `value(column, row)` at each sample.
    pub(crate) fn from_fn(grid: Grid, value: impl Fn(usize, usize) -> f32 + Sync) -> Self {
        let mut field = Self::zero(grid);
        field.update(|column, row, _| value(column, row));
        field
    }

    /// Replaces each height by `change(column, row, height)`.
    pub(crate) fn update(&mut self, change: impl Fn(usize, usize, f32) -> f32 + Sync) {
        self.par_rows_mut().for_each(|(row, heights)| {
            for (column, height) in heights.iter_mut().enumerate() {
                *height = change(column, row, *height);
            }
        });
    }

    /// Replaces each height by `change(height, other's height)`. The grids must be the same.
    pub(crate) fn merge(&mut self, other: &Self, change: impl Fn(f32, f32) -> f32 + Sync) {
        debug_assert_eq!(self.grid, other.grid);
        self.par_rows_mut().for_each(|(row, heights)| {
            for (height, other) in heights.iter_mut().zip(other.row(row)) {
                *height = change(*height, *other);
            }
        });
    }

    pub(crate) fn par_rows_mut(&mut self) -> impl IndexedParallelIterator<Item = (usize, &mut [f32])> {
        // Small grids are not worth waking another thread for.
        let rows_per_job = (8192 / self.grid.columns()).max(1);
        self.heights.par_chunks_mut(self.grid.columns()).with_min_len(rows_per_job).enumerate()
    }

    /// Where the samples are.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// All the heights, the north row first.
    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// Every sample as a point on the map, the north row first.
    pub fn points(&self) -> impl Iterator<Item = DVec3> {
        (0..self.grid.rows()).flat_map(move |row| (0..self.grid.columns()).map(move |column| self.point(column, row)))
    }

    pub(crate) fn heights_mut(&mut self) -> &mut [f32] {
        &mut self.heights
    }

    pub(crate) fn row(&self, row: usize) -> &[f32] {
        &self.heights[row * self.grid.columns()..][..self.grid.columns()]
    }

    /// The height of a sample. Past an edge, that of the edge.
    #[inline]
    pub fn height(&self, column: usize, row: usize) -> f32 {
        self.heights[row.min(self.grid.rows() - 1) * self.grid.columns() + column.min(self.grid.columns() - 1)]
    }

    /// The lowest and highest height.
    pub fn range(&self) -> HeightRange {
        self.heights.par_chunks(1 << 14).map(HeightRange::of).reduce(|| HeightRange::EMPTY, HeightRange::union)
    }

    /// The height of the triangles at a map position, or `None` off the grid.
    pub fn height_at(&self, position: DVec2) -> Option<f64> {
        Heights::height_at(self, position)
    }

    /// The height at a map position, or at the nearest one on the grid.
    pub fn height_near(&self, position: DVec2) -> f64 {
        Heights::height_near(self, position)
    }

    /// The upward unit normal of the triangle at a map position, or at the nearest one on the grid.
    pub fn normal_near(&self, position: DVec2) -> DVec3 {
        Heights::normal_near(self, position)
    }

    /// The rise per unit east and north at a sample, between its neighbours.
    #[inline]
    pub(crate) fn gradient(&self, column: usize, row: usize) -> DVec2 {
        gradient_at(self.grid, Sample { column, row }, 1, |column, row| self.height(column, row))
    }

    /// A sample as a point on the map.
    pub(crate) fn point(&self, column: usize, row: usize) -> DVec3 {
        self.grid.position(column, row).extend(self.height(column, row).into())
    }
}

pub(crate) fn upward_normal(gradient: DVec2) -> DVec3 {
    (-gradient).extend(1.0).normalize()
}
