//! Keeps the ground's triangles under roads, at every level of detail.
//!
//! A triangle that would rise through a road has its three corners sunk by that much. That is no more
//! than the error that its level has anyway, so it does not show.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::super::Heightfield;
use super::lattice::Lattice;
use super::{CHUNK_CELLS, ChunkId};
use crate::Bounds;
use crate::surface::clipped;

/// Triangles on the map that the ground must stay under.
pub(crate) struct Ceilings {
    pub triangles: Vec<[DVec3; 3]>,
    /// Depths are rounded up to a multiple of this, so that rounding far from an edit changes none.
    pub quantum: f64,
}

/// How far each of a few samples is sunk, by its index.
type Depths = BTreeMap<usize, f32>;

/// For each level. Those of the finest are needed only beside a seam.
#[derive(Debug, Default)]
pub(super) struct Sinkings(pub Vec<Depths>);

impl Sinkings {
    pub fn new(heights: &Heightfield, ceilings: &[Ceilings], lods: u8) -> Self {
        Self(
            (0..lods)
                .into_par_iter()
                .map(|lod| depths(heights, ceilings, lod, if lod == 0 { Cells::Seamed } else { Cells::Both }))
                .collect(),
        )
    }

    pub fn at(&self, sample: usize, lod: u8) -> f32 {
        self.0.iter().take(usize::from(lod) + 1).filter_map(|depths| depths.get(&sample).copied()).fold(0.0, f32::max)
    }
}

impl Heightfield {
    /// Lowers any of the finest triangles that reaches a ceiling.
    pub(crate) fn sink_under(&mut self, ceilings: &[Ceilings]) {
        for (sample, depth) in depths(self, ceilings, 0, Cells::Plain) {
            self.heights_mut()[sample] -= depth;
        }
    }
}

/// The ways of splitting cells that are looked at.
#[derive(Clone, Copy, PartialEq)]
enum Cells {
    Plain,
    Seamed,
    Both,
}

fn depths(heights: &Heightfield, ceilings: &[Ceilings], lod: u8, cells: Cells) -> Depths {
    let grid = heights.grid();
    let each =
        ceilings.par_iter().flat_map(|set| set.triangles.par_iter().map(move |triangle| (triangle, set.quantum)));
    let found = each.fold(Vec::new, |mut found, (triangle, quantum)| {
        let ceiling = triangle.map(|corner| grid.place(corner.truncate()).extend(corner.z));
        for_each_triangle_near(heights, Bounds::of(ceiling.map(DVec3::truncate)), lod, cells, |samples| {
            let point =
                |[column, row]: [usize; 2]| DVec3::new(column as f64, row as f64, heights.height(column, row).into());
            let rise = rise_through([point(samples[0]), point(samples[1]), point(samples[2])], ceiling);
            if rise > 0.0 {
                found.extend(
                    samples.map(|[column, row]| {
                        (row * grid.columns() + column, ((rise / quantum).ceil() * quantum) as f32)
                    }),
                );
            }
        });
        found
    });
    let mut depths = Depths::new();
    for (sample, depth) in found.collect::<Vec<_>>().into_iter().flatten() {
        depths.entry(sample).and_modify(|deepest| *deepest = deepest.max(depth)).or_insert(depth);
    }
    depths
}

/// `area` is in columns and rows.
fn for_each_triangle_near(
    heights: &Heightfield,
    area: Bounds,
    lod: u8,
    cells: Cells,
    mut visit: impl FnMut([[usize; 2]; 3]),
) {
    let (grid, step) = (heights.grid(), f64::from(1u32 << lod));
    let (first, last, count) = ((area.min / step).floor(), (area.max / step).floor(), (grid.last() / step).ceil());
    // A seam's triangles reach one cell further.
    let (from, to) = ((first - 1.0).max(DVec2::ZERO), (last + 2.0).min(count));
    for (x, y) in (from.y as usize..to.y as usize).flat_map(|y| (from.x as usize..to.x as usize).map(move |x| (x, y))) {
        let (cell, place) = ([x % CHUNK_CELLS, y % CHUNK_CELLS], DVec2::new(x as f64, y as f64));
        let [by_side, by_end] = cell.map(|index| index == 0 || index == CHUNK_CELLS - 1);
        let plain = cells != Cells::Seamed && place.cmpge(first).all() && place.cmple(last).all();
        let seamed = cells != Cells::Plain;
        if !(plain || by_side || by_end) {
            continue;
        }
        for (wanted, [sides, ends]) in [
            (plain, [false, false]),
            (seamed && by_side, [true, false]),
            (seamed && by_end, [false, true]),
            (seamed && by_side && by_end, [true, true]),
        ] {
            if wanted {
                let id = ChunkId { lod, column: x / CHUNK_CELLS, row: y / CHUNK_CELLS };
                let lattice = Lattice::new(id.window(grid), id.step(), [sides, ends, sides, ends]);
                lattice
                    .triangles(cell)
                    .for_each(|[a, b, c]| visit([lattice.sample(a), lattice.sample(b), lattice.sample(c)]));
            }
        }
    }
}

/// The most that one triangle lies above another, where they overlap in plan.
fn rise_through(ground: [DVec3; 3], ceiling: [DVec3; 3]) -> f64 {
    let (a, b, c) = (ground[0].truncate(), ground[1].truncate(), ground[2].truncate());
    let per_area = (b - a).perp_dot(c - a).recip();
    // Each corner of the ceiling as its shares in the ground's corners, and the ground's height over it.
    let against_ground = |corner: DVec3| {
        let point = corner.truncate();
        let shares = DVec3::new(
            (b - point).perp_dot(c - point),
            (c - point).perp_dot(a - point),
            (a - point).perp_dot(b - point),
        ) * per_area;
        shares.extend(shares.dot(DVec3::new(ground[0].z, ground[1].z, ground[2].z)) - corner.z)
    };
    let corners = [against_ground(ceiling[0]), against_ground(ceiling[1]), against_ground(ceiling[2])];
    if corners[0].max(corners[1]).max(corners[2]).min_element() <= 0.0 {
        return 0.0;
    }
    let overlap = (0..3).fold(corners.to_vec(), |polygon, share| {
        clipped(&polygon, |corner: &DVec4| corner[share], |from, to, t| from.lerp(*to, t))
    });
    overlap.into_iter().map(|corner| corner.w).fold(0.0, f64::max)
}
