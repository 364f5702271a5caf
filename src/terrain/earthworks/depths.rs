//! How far the ground's triangles must be sunk to stay under roads.
//!
//! A triangle that would rise through a road has its three corners sunk by that much. That is no more
//! than the error that its level has anyway, so it does not show.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, DVec4};

use super::super::chunk::{CHUNK_CELLS, Lattice};
use super::super::tile::{Patch, Region};
use super::super::{ChunkId, Sample};
use super::{Ceiling, Earthworks};
use crate::Bounds;
use crate::surface::clipped;

/// How far each of a few samples is sunk.
pub(crate) type Depths = BTreeMap<Sample, f32>;

/// The ways of splitting cells that are looked at.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cells {
    Plain,
    /// As they are beside a coarser chunk.
    Seamed,
    Both,
}

impl Cells {
    /// The steps from a vertex to the furthest corner of a triangle that it is part of.
    pub fn reach(self) -> usize {
        if self == Self::Plain { 1 } else { 2 }
    }
}

impl Earthworks {
    /// The depths for the samples of `wanted`. The patch must reach [further](Cells::reach).
    pub fn depths(&self, ground: &Patch, wanted: Region, cells: Cells) -> Depths {
        let grid = ground.region.grid;
        let known = ground.region.window();
        let wanted = wanted.window();
        let point = |Sample { column, row }| DVec3::new(column as f64, row as f64, ground.height(column, row).into());
        let mut depths = Depths::new();
        for &Ceiling { corners, quantum } in self.ceilings_over(ground.region.area()) {
            let ceiling = corners.map(|corner| grid.place(corner.truncate()).extend(corner.z));
            for_each_triangle_near(ground.region, Bounds::of(ceiling.map(DVec3::truncate)), cells, |samples| {
                if !samples.iter().all(|sample| known.contains(*sample)) {
                    return;
                }
                let rise = rise_through(samples.map(point), ceiling);
                if rise > 0.0 {
                    let depth = ((rise / quantum).ceil() * quantum) as f32;
                    for sample in samples.into_iter().filter(|sample| wanted.contains(*sample)) {
                        let deepest = depths.entry(sample).or_default();
                        *deepest = deepest.max(depth);
                    }
                }
            });
        }
        depths
    }
}

/// Visits the triangles of a region's cells that may overlap `area`, which is in columns and rows.
fn for_each_triangle_near(region: Region, area: Bounds, cells: Cells, mut visit: impl FnMut([Sample; 3])) {
    let step = region.step() as f64;
    let first = (area.min / step).floor();
    let last = (area.max / step).floor();
    // A seam's triangles reach one cell further.
    let extra = cells.reach() as f64 - 1.0;
    let from = (first - extra).max(DVec2::new(region.steps.west as f64, region.steps.north as f64));
    let to = (last + 1.0 + extra).min(DVec2::new(region.steps.east as f64, region.steps.south as f64));

    for y in from.y as usize..to.y as usize {
        for x in from.x as usize..to.x as usize {
            let cell = [x % CHUNK_CELLS, y % CHUNK_CELLS];
            let place = DVec2::new(x as f64, y as f64);
            let is_plain = cells != Cells::Seamed && place.cmpge(first).all() && place.cmple(last).all();
            let [by_side, by_end] = cell.map(|index| cells != Cells::Plain && (index == 0 || index == CHUNK_CELLS - 1));
            let ways = [
                (is_plain, [false, false]),
                (by_side, [true, false]),
                (by_end, [false, true]),
                (by_side && by_end, [true, true]),
            ];
            for (_, [sides, ends]) in ways.into_iter().filter(|(applies, _)| *applies) {
                let id = ChunkId { lod: region.lod, column: x / CHUNK_CELLS, row: y / CHUNK_CELLS };
                let lattice = Lattice::new(id.window(region.grid), id.step(), [sides, ends, sides, ends]);
                for triangle in lattice.triangles(cell) {
                    visit(triangle.map(|vertex| lattice.sample(vertex)));
                }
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
