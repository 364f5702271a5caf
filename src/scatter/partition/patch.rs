//! Chooses the samples that one cell's surface is fitted to.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3};

use super::cell::Cell;
use crate::Bounds;
use crate::scatter::index::{Index, Measure};

/// The nearest samples outside a cell's support, which keep the fit's own rim out of sight.
const GUARDS: usize = 40;
/// Directions in which a cell looks for the far side of a gap.
const SECTORS: usize = 8;
/// A cell borders a gap if in some direction the nearest sample is this many times as far as the last guard.
const GAP: f64 = 1.5;
/// Such a cell takes samples out to this many times the gap's width,
const REACH: f64 = 3.0;
/// and beyond its support keeps them this share of their distance apart.
const THINNING: f64 = 0.18;
/// Samples this many times the cell's size away add only rounding error.
const HORIZON: f64 = 100.0;

/// Squared distance from a point, between two directions and beyond some radius.
struct Sector {
    apex: DVec2,
    /// The inward normals of its sides.
    normals: [DVec2; 2],
    beyond: f64,
}

impl Sector {
    fn new(apex: DVec2, side: usize, beyond: f64) -> Self {
        // The odd angle keeps the sides off the rows and diagonals of gridded samples.
        static SIDES: std::sync::LazyLock<[DVec2; SECTORS]> = std::sync::LazyLock::new(|| {
            std::array::from_fn(|side| {
                let (sin, cos) = libm::sincos((side as f64 + 0.37) * std::f64::consts::TAU / SECTORS as f64);
                DVec2::new(cos, sin)
            })
        });
        Self { apex, normals: [SIDES[side].perp(), -SIDES[(side + 1) % SECTORS].perp()], beyond }
    }

    fn holds(&self, point: DVec2) -> bool {
        (self.normals[0].dot(point - self.apex) >= 0.0) & (self.normals[1].dot(point - self.apex) >= 0.0)
    }
}

impl Measure for Sector {
    fn to_point(&self, point: DVec2) -> f64 {
        let square = self.apex.distance_squared(point);
        if square > self.beyond && self.holds(point) { square } else { f64::INFINITY }
    }

    fn to_box(&self, bounds: &Bounds) -> f64 {
        let (low, high) = (bounds.min - self.apex, bounds.max - self.apex);
        let reaches = |normal: DVec2| (low * normal).max(high * normal).element_sum() >= 0.0;
        let is_beyond = low.abs().max(high.abs()).length_squared() > self.beyond;
        if is_beyond && self.normals.into_iter().all(reaches) { self.apex.to_box(bounds) } else { f64::INFINITY }
    }
}

/// Every sample in a cell's support, which makes the blend pass through them, and some round it.
pub(super) struct Patch {
    pub cell: Cell,
    pub points: Vec<DVec3>,
    /// How many are in the support.
    pub inside: usize,
}

/// `None` if there are more than `most`.
fn inside(cell: &Cell, most: usize, index: &Index) -> Option<Vec<DVec3>> {
    let mut points = Vec::new();
    index.within(&cell.support, 0.0, |found| {
        points.push(index.points()[found]);
        if points.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    (points.len() <= most).then_some(points)
}

/// Scattered samples fall in nearly every sixteenth of an area, and lines of them do not.
fn is_evenly_filled(area: Bounds, points: &[DVec3]) -> bool {
    let part = |point: &DVec3| ((point.truncate() - area.min) / area.size() * 4.0).min(DVec2::splat(3.0)).as_uvec2();
    points.iter().map(part).fold(0u16, |filled, part| filled | 1 << (4 * part.y + part.x)).count_ones() >= 12
}

impl Patch {
    /// `None` if the cell holds too many samples, and must be halved.
    pub fn of(wide: Cell, most: usize, index: &Index) -> Option<Self> {
        let (cell, center) = (wide.narrowed(), wide.bounds.center());
        let count = inside(&cell, most, index)?.len();
        let points: Vec<DVec3> =
            index.nearest(&cell.support, count + GUARDS).iter().map(|found| index.points()[found.index]).collect();
        let square = |point: &DVec3| center.distance_squared(point.truncate());
        let (rim, horizon) = (cell.support.size().length_squared() / 8.0, HORIZON * cell.support.size().length());
        let gap_in = |side: usize| {
            let sector = Sector::new(center, side, rim);
            let is_guarded = points.iter().any(|point| sector.to_point(point.truncate()).is_finite());
            if is_guarded { None } else { index.nearest(&sector, 1).first().map(|found| found.measure.sqrt()) }
        };
        let gap = (0..SECTORS).filter_map(gap_in).filter(|gap| *gap < horizon).fold(0.0, f64::max);
        let guarded = points.iter().map(square).fold(0.0, f64::max).sqrt();
        if gap < GAP * guarded && is_evenly_filled(cell.support, &points[..count]) && guarded * guarded < 16.0 * rim {
            return Some(Self { cell, points, inside: count });
        }
        Self::by_a_gap(wide, REACH * gap.max(guarded.min(horizon)), 2 * most, index)
    }

    /// Between contour lines or in a hole, the nearest samples all lie to one side. So samples are taken from
    /// all round, ever more thinly with distance.
    fn by_a_gap(cell: Cell, reach: f64, most: usize, index: &Index) -> Option<Self> {
        let (center, mut points) = (cell.bounds.center(), inside(&cell, most, index)?);
        let square = |point: &DVec3| center.distance_squared(point.truncate());
        let (count, mut around) = (points.len(), index.thinned(center, reach, THINNING / 2.0));
        around.retain(|point| square(point) <= reach * reach);
        around.push(index.points()[index.nearest(&center, 1)[0].index]);
        around.sort_unstable_by(|a, b| square(a).total_cmp(&square(b)));
        for point in around {
            let apart = THINNING * THINNING * square(&point);
            if points.iter().all(|other| (point - *other).truncate().length_squared() > apart) {
                points.push(point);
            }
        }
        Some(Self { cell, points, inside: count })
    }
}
