//! The triangles between a grid's samples, which every query shares.

use glam::{DVec2, DVec3};

use super::heightfield::upward_normal;
use super::{Grid, Sample};

/// The triangle under a place, and the weight of each corner in its height there.
pub(crate) struct Facet {
    /// The corner with the right angle, then the one in its row, then the one in its column.
    pub samples: [Sample; 3],
    pub weights: [f64; 3],
    north_west: bool,
}

impl Grid {
    /// The triangle under a position, or under the nearest position on the grid.
    #[inline]
    pub(crate) fn facet(&self, position: DVec2) -> Facet {
        let place = self.place(position).max(DVec2::ZERO).min(self.last());
        let column = (place.x as usize).min(self.columns() - 2);
        let row = (place.y as usize).min(self.rows() - 2);
        let east = place.x - column as f64;
        let south = place.y - row as f64;
        let north_east = Sample { column: column + 1, row };
        let south_west = Sample { column, row: row + 1 };
        if east + south <= 1.0 {
            Facet {
                samples: [Sample { column, row }, north_east, south_west],
                weights: [1.0 - east - south, east, south],
                north_west: true,
            }
        } else {
            Facet {
                samples: [Sample { column: column + 1, row: row + 1 }, south_west, north_east],
                weights: [east + south - 1.0, 1.0 - east, 1.0 - south],
                north_west: false,
            }
        }
    }
}

impl Facet {
    #[inline]
    pub fn height(&self, corners: [f32; 3]) -> f64 {
        let [a, b, c] = self.weights;
        a * f64::from(corners[0]) + b * f64::from(corners[1]) + c * f64::from(corners[2])
    }
}

/// The height of the ground at a place, or at the nearest one on the terrain.
#[derive(Clone, Copy)]
pub(crate) struct Sounding {
    pub height: f64,
    pub is_on_terrain: bool,
}

/// Heights on a grid, whether they are stored or are worked out when asked for.
pub(crate) trait Heights: Sync {
    fn grid(&self) -> Grid;

    fn corners(&self, facet: &Facet) -> [f32; 3];

    /// The height at a map position, or at the nearest one on the grid.
    #[inline]
    fn height_near(&self, position: DVec2) -> f64 {
        let facet = self.grid().facet(position);
        facet.height(self.corners(&facet))
    }

    /// `None` off the grid.
    fn height_at(&self, position: DVec2) -> Option<f64> {
        self.grid().covers(position).then(|| self.height_near(position))
    }

    fn soundings(&self, places: &[DVec2]) -> Vec<Sounding> {
        let sounding =
            |place: &DVec2| Sounding { height: self.height_near(*place), is_on_terrain: self.grid().covers(*place) };
        places.iter().map(sounding).collect()
    }

    fn normal_near(&self, position: DVec2) -> DVec3 {
        let facet = self.grid().facet(position);
        let [corner, beside, across] = self.corners(&facet).map(f64::from);
        let rise = DVec2::new(beside - corner, corner - across) * if facet.north_west { 1.0 } else { -1.0 };
        upward_normal(rise / self.grid().spacing())
    }
}

/// The rise per unit east and north at a sample, between the samples `reach` to either side.
#[inline]
pub(crate) fn gradient_at(grid: Grid, sample: Sample, reach: usize, height: impl Fn(usize, usize) -> f32) -> DVec2 {
    let Sample { column, row } = sample;
    // A coarse level's last cell may be short, and the sample before it is still one of that level's.
    let before = |index: usize, count: usize| match index + 1 == count {
        true => (index - 1) / reach * reach,
        false => index.saturating_sub(reach),
    };
    let west = before(column, grid.columns());
    let north = before(row, grid.rows());
    let east = (column + reach).min(grid.columns() - 1);
    let south = (row + reach).min(grid.rows() - 1);
    let rise = DVec2::new(
        (height(east, row) - height(west, row)).into(),
        (height(column, north) - height(column, south)).into(),
    );
    rise / (DVec2::new((east - west) as f64, (south - north) as f64) * grid.spacing())
}
