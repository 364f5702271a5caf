//! How far the ground's triangles must be sunk to stay under roads.
//!
//! A triangle that would rise through a road has its three corners sunk by that much. That is no more
//! than the error that its level has anyway, so it does not show.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::super::chunk::{CHUNK_CELLS, Lattice};
use super::super::tile::{Patch, Region};
use super::super::{ChunkId, Sample, Window};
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
        self.depths_with(&[], ground, wanted, cells)
    }

    /// The same, under some `other` ceilings too.
    pub fn depths_with(&self, other: &[Ceiling], ground: &Patch, wanted: Region, cells: Cells) -> Depths {
        /// Ceilings that are worth a thread of their own. A coarse level has a whole town's over a few cells.
        const BATCH: usize = 512;
        let ceilings: Vec<&Ceiling> = self.ceilings_over(ground.region.area()).chain(other).collect();
        let of_batch = |ceilings: &[&Ceiling]| {
            let mut depths = Patch::zero(ground.region);
            for ceiling in ceilings {
                sink_under(ceiling, ground, wanted.window(), cells, &mut depths);
            }
            depths
        };
        let deeper = |mut one: Patch, other: Patch| {
            for (depth, other) in one.heights.iter_mut().zip(other.heights) {
                *depth = depth.max(other);
            }
            one
        };
        let Some(depths) = ceilings.par_chunks(BATCH).map(of_batch).reduce_with(deeper) else { return Depths::new() };
        let samples = wanted.rows().flat_map(|row| wanted.columns().map(move |column| Sample { column, row }));
        let depths = samples.map(|sample| (sample, depths.height(sample.column, sample.row)));
        depths.filter(|(_, depth)| *depth > 0.0).collect()
    }
}

/// Deepens the corners of the triangles that rise through a ceiling, if they have a `wanted` one.
fn sink_under(ceiling: &Ceiling, ground: &Patch, wanted: Window, cells: Cells, depths: &mut Patch) {
    let known = ground.region.window();
    let point = |Sample { column, row }| DVec3::new(column as f64, row as f64, ground.height(column, row).into());
    let corners = ceiling.corners.map(|corner| ground.region.grid.place(corner.truncate()).extend(corner.z));
    let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    let plane = normal / normal.z;
    let is_under_the_plane = |point: DVec3| plane.is_finite() && plane.dot(point - corners[0]) <= 0.0;
    for_each_triangle_near(ground.region, Bounds::of(corners.map(DVec3::truncate)), cells, |[a, b, c]| {
        let is_wanted = wanted.contains(a) || wanted.contains(b) || wanted.contains(c);
        if !(is_wanted && known.contains(a) && known.contains(b) && known.contains(c)) {
            return;
        }
        let triangle = [point(a), point(b), point(c)];
        if is_under_the_plane(triangle[0]) && is_under_the_plane(triangle[1]) && is_under_the_plane(triangle[2]) {
            return;
        }
        let rise = rise_through(triangle, corners);
        if rise > 0.0 {
            for sample in [a, b, c] {
                let deepest = depths.height_mut(sample);
                *deepest = deepest.max(((rise / ceiling.quantum).ceil() * ceiling.quantum) as f32);
            }
        }
    });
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
    let sample = |x: usize, y: usize| Sample {
        column: (x << region.lod).min(region.grid.columns() - 1),
        row: (y << region.lod).min(region.grid.rows() - 1),
    };
    let is_at_a_seam = |index: usize| cells != Cells::Plain && (index == 0 || index == CHUNK_CELLS - 1);

    for y in from.y as usize..to.y as usize {
        for x in from.x as usize..to.x as usize {
            let place = DVec2::new(x as f64, y as f64);
            if cells != Cells::Seamed && place.cmpge(first).all() && place.cmple(last).all() {
                visit([sample(x, y), sample(x, y + 1), sample(x + 1, y)]);
                visit([sample(x + 1, y), sample(x, y + 1), sample(x + 1, y + 1)]);
            }
            let cell = [x % CHUNK_CELLS, y % CHUNK_CELLS];
            let by_side = is_at_a_seam(cell[0]);
            let by_end = is_at_a_seam(cell[1]);
            if !by_side && !by_end {
                continue;
            }
            let ways = [(by_side, [true, false]), (by_end, [false, true]), (by_side && by_end, [true, true])];
            for (_, [sides, ends]) in ways.into_iter().filter(|(applies, _)| *applies) {
                let id = ChunkId { lod: region.lod, column: x / CHUNK_CELLS, row: y / CHUNK_CELLS };
                let lattice = Lattice::new(id.window(region.grid), id.step(), [sides, ends, sides, ends]);
                for [a, b, c] in lattice.triangles(cell) {
                    visit([lattice.sample(a), lattice.sample(b), lattice.sample(c)]);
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
    let least = corners[0].min(corners[1]).min(corners[2]);
    if least.truncate().min_element() >= 0.0 {
        return corners[0].w.max(corners[1].w).max(corners[2].w);
    }
    let mut overlap = corners.to_vec();
    for share in (0..3).filter(|share| least[*share] < 0.0) {
        overlap = clipped(&overlap, |corner: &DVec4| corner[share], |from, to, t| from.lerp(*to, t));
    }
    overlap.into_iter().map(|corner| corner.w).fold(0.0, f64::max)
}
