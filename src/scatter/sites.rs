use glam::{DVec2, DVec3};

use crate::limits;
use crate::numeric::median;

/// Samples a coordinate to an array, as vector instructions read them.
#[derive(Clone, Default)]
pub(crate) struct Sites {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

impl Sites {
    pub fn of(points: &[DVec3]) -> Self {
        let [x, y, z] = [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).collect());
        Self { x, y, z }
    }

    pub fn len(&self) -> usize {
        self.x.len()
    }

    pub fn position(&self, index: usize) -> DVec2 {
        DVec2::new(self.x[index], self.y[index])
    }

    #[inline(always)]
    pub fn squared_distances(&self, from: DVec2, squares: &mut [f64]) {
        for ((square, x), y) in squares.iter_mut().zip(&self.x).zip(&self.y) {
            *square = (x - from.x) * (x - from.x) + (y - from.y) * (y - from.y);
        }
    }
}

/// Where most of some samples lie, whatever the outliers.
#[derive(Clone, Copy)]
pub(super) struct Core {
    pub center: DVec2,
    /// Half of the samples are within this of the centre.
    pub radius: f64,
    /// How far apart they would be if evenly spread.
    pub spacing: f64,
}

impl Core {
    pub fn of(points: &[DVec3]) -> Self {
        let center = DVec2::from([0, 1].map(|axis| median(points.iter().map(|point| point[axis]).collect())));
        let squares = points.iter().map(|point| point.truncate().distance_squared(center)).collect();
        let radius = median(squares).sqrt().max(limits::SHORTEST);
        Self { center, radius, spacing: radius * (std::f64::consts::TAU / points.len() as f64).sqrt() }
    }
}

/// The direction in which some offsets from a centre spread most.
pub(super) fn principal_axis(offsets: impl Iterator<Item = DVec2>) -> DVec2 {
    // Squaring as complex numbers doubles the angles, so that opposite offsets agree.
    let doubled: DVec2 = offsets.map(|offset| offset.rotate(offset)).sum();
    let length = doubled.length();
    let halved = if doubled.x >= 0.0 {
        DVec2::new(length + doubled.x, doubled.y)
    } else {
        DVec2::new(doubled.y, length - doubled.x)
    };
    halved.normalize_or(DVec2::X)
}
