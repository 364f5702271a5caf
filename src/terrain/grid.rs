use glam::DVec2;

use crate::{Bounds, Result, check};

/// Evenly spaced samples over a rectangle, both edges included. Row 0 is the north edge and
/// column 0 the west.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    bounds: Bounds,
    columns: usize,
    rows: usize,
}

/// A block of a grid's samples, first and last included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub west: usize,
    pub east: usize,
    pub north: usize,
    pub south: usize,
}

/// One of a grid's samples. They sort as they are stored, the north row first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Sample {
    pub row: usize,
    pub column: usize,
}

impl From<Sample> for Window {
    fn from(Sample { row, column }: Sample) -> Self {
        Self { west: column, east: column, north: row, south: row }
    }
}

impl Window {
    pub fn width(&self) -> usize {
        self.east - self.west + 1
    }

    pub fn height(&self) -> usize {
        self.south - self.north + 1
    }

    pub fn len(&self) -> usize {
        self.width().saturating_mul(self.height())
    }

    pub fn contains(&self, sample: Sample) -> bool {
        self.overlaps(&sample.into())
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        self.overlaps(other).then(|| Self {
            west: self.west.max(other.west),
            east: self.east.min(other.east),
            north: self.north.max(other.north),
            south: self.south.min(other.south),
        })
    }

    pub fn union(&self, other: &Self) -> Self {
        Self {
            west: self.west.min(other.west),
            east: self.east.max(other.east),
            north: self.north.min(other.north),
            south: self.south.max(other.south),
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.west <= other.east && other.west <= self.east && self.north <= other.south && other.north <= self.south
    }

    pub fn grown(&self, margin: usize) -> Self {
        Self {
            west: self.west.saturating_sub(margin),
            east: self.east + margin,
            north: self.north.saturating_sub(margin),
            south: self.south + margin,
        }
    }
}

impl Grid {
    pub(crate) const UNIT: Self = Self { bounds: Bounds { min: DVec2::ZERO, max: DVec2::ONE }, columns: 2, rows: 2 };

    /// Checks that the rectangle has an area, and that the counts are from 2 to
    /// [`GRID_SIDE`](crate::limits::GRID_SIDE).
    pub fn new(bounds: Bounds, columns: usize, rows: usize) -> Result<Self> {
        let grid = Self::of_any_size(bounds, columns, rows)?;
        check::grid_sides(columns, rows)?;
        Ok(grid)
    }

    /// A grid that may be too large to hold.
    pub(super) fn of_any_size(bounds: Bounds, columns: usize, rows: usize) -> Result<Self> {
        check::positive("the terrain's width", bounds.size().x)?;
        check::positive("the terrain's length", bounds.size().y)?;
        check::point("the terrain's centre", bounds.center())?;
        check::at_least("samples along a side of the grid", columns.min(rows), 2)?;
        Ok(Self { bounds, columns, rows })
    }

    /// The same rectangle with other counts, each at least 2.
    pub(crate) fn with_counts(&self, columns: usize, rows: usize) -> Self {
        Self { columns, rows, ..*self }
    }

    /// The rectangle whose corners are the corner samples.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Samples from west to east.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Samples from north to south.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    pub(crate) fn all(&self) -> Window {
        Window { west: 0, north: 0, east: self.columns - 1, south: self.rows - 1 }
    }

    /// Whether a position is on the grid. An edge counts, give or take f32's rounding of it.
    pub(crate) fn covers(&self, position: DVec2) -> bool {
        self.bounds.grown(self.bounds.size().max_element() * f64::from(f32::EPSILON)).contains(position)
    }

    /// The column and row of the last sample.
    pub(crate) fn last(&self) -> DVec2 {
        DVec2::new((self.columns - 1) as f64, (self.rows - 1) as f64)
    }

    /// The distance between neighbouring samples, east and north.
    pub fn spacing(&self) -> DVec2 {
        self.bounds.size() / self.last()
    }

    /// The map position of a sample.
    pub fn position(&self, column: usize, row: usize) -> DVec2 {
        self.at_share(DVec2::new(column as f64, row as f64) / self.last())
    }

    /// The map position that lies these shares of the way east and south.
    pub(crate) fn at_share(&self, share: DVec2) -> DVec2 {
        let Bounds { min, max } = self.bounds;
        DVec2::new(min.x, max.y) * (1.0 - share) + DVec2::new(max.x, min.y) * share
    }

    /// A map position as a column and a row, with fractions.
    pub(crate) fn place(&self, position: DVec2) -> DVec2 {
        DVec2::new(position.x - self.bounds.min.x, self.bounds.max.y - position.y) / self.bounds.size() * self.last()
    }

    /// The samples that lie in an area, if there are any.
    pub(crate) fn window(&self, area: Bounds) -> Option<Window> {
        let first = self.place(DVec2::new(area.min.x, area.max.y)).ceil().max(DVec2::ZERO);
        let last = self.place(DVec2::new(area.max.x, area.min.y)).floor().min(self.last());
        first.cmple(last).all().then_some(Window {
            west: first.x as usize,
            east: last.x as usize,
            north: first.y as usize,
            south: last.y as usize,
        })
    }

    /// A window as a grid of its own. It must have at least two samples each way.
    pub(crate) fn part(&self, window: Window) -> Self {
        Self { bounds: self.area(window), columns: window.width(), rows: window.height() }
    }

    /// The part of the map whose heights depend on a window's samples. Off the grid, heights are those of its edge.
    pub(crate) fn felt_area(&self, window: Window) -> Bounds {
        let area = self.area(window).grown(1.01 * self.spacing().max_element());
        let far = DVec2::splat(4.0 * crate::limits::MAGNITUDE);
        Bounds {
            min: DVec2::select(area.min.cmple(self.bounds().min), -far, area.min),
            max: DVec2::select(area.max.cmpge(self.bounds().max), far, area.max),
        }
    }

    pub(crate) fn area(&self, window: Window) -> Bounds {
        Bounds { min: self.position(window.west, window.south), max: self.position(window.east, window.north) }
    }
}
