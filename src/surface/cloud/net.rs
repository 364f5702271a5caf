//! Meshes a point-set surface as a surface net: a vertex in each cell of a lattice that it cuts, and a quad
//! round each edge that it cuts.

use std::collections::{HashMap, HashSet};

use glam::{DVec3, I64Vec3};
use rayon::prelude::*;

use super::PointSetSurface;
use crate::surface::ShadedMesh;
use crate::{Monitor, Result, check, limits};

/// The surface ends where a place is this share of a fit's radius to one side of the points that it reads.
const RIM: f64 = 0.36;

fn corners(cell: I64Vec3) -> [I64Vec3; 8] {
    [0, 1, 2, 3, 4, 5, 6, 7].map(|bits| cell + I64Vec3::new(bits & 1, bits >> 1 & 1, bits >> 2))
}

struct Lattice<'a> {
    surface: &'a PointSetSurface,
    origin: DVec3,
    step: f64,
    /// The height above the surface at each corner looked at, if the surface is defined there.
    heights: HashMap<I64Vec3, Option<f64>>,
}

impl Lattice<'_> {
    fn position(&self, corner: I64Vec3) -> DVec3 {
        self.origin + corner.as_dvec3() * self.step
    }

    fn look_at(&mut self, cells: &[I64Vec3]) {
        let new: HashSet<I64Vec3> =
            cells.iter().flat_map(|cell| corners(*cell)).filter(|corner| !self.heights.contains_key(corner)).collect();
        let height = |corner: I64Vec3| {
            let sheet = self.surface.sheet(self.position(corner));
            let local = sheet.local(self.position(corner));
            (
                corner,
                (local.truncate().length() < RIM * sheet.radius && local.z.abs() < sheet.radius + 2.0 * self.step)
                    .then(|| local.z - sheet.quadric.height(local.truncate())),
            )
        };
        let found: Vec<_> = new.into_par_iter().map(height).collect();
        self.heights.extend(found);
    }

    /// Where the surface cuts the edge from a corner along an axis, and whether it faces along that axis.
    fn cut(&self, corner: I64Vec3, axis: usize) -> Option<(DVec3, bool)> {
        let [from, to] = [corner, corner + I64Vec3::AXES[axis]].map(|end| self.heights.get(&end).copied().flatten());
        let (from, to) = (from?, to?);
        ((from < 0.0) != (to < 0.0))
            .then(|| (self.position(corner) + DVec3::AXES[axis] * self.step * from / (from - to), from < 0.0))
    }

    /// The mean of the cuts in a cell's edges.
    fn vertex(&self, cell: I64Vec3) -> Option<DVec3> {
        let edges = corners(cell)
            .into_iter()
            .flat_map(|corner| (0..3).filter(move |axis| corner[*axis] == cell[*axis]).map(move |axis| (corner, axis)));
        let cuts: Vec<DVec3> = edges.filter_map(|(corner, axis)| Some(self.cut(corner, axis)?.0)).collect();
        (!cuts.is_empty()).then(|| cuts.iter().sum::<DVec3>() / cuts.len() as f64)
    }
}

impl PointSetSurface {
    /// The surface as triangles about `size` across, with every vertex on it. [`spacing`](Self::spacing) is a
    /// good size. It is closed where the points close round, and ends a little past an open rim.
    pub fn mesh(&self, size: f64, monitor: &Monitor) -> Result<ShadedMesh> {
        check::positive("the size of the triangles", size)?;
        let expected = 2.0 * self.points.len() as f64 * (self.spacing / size).powi(2);
        check::at_most("triangles in a mesh", expected as usize, limits::MESH_TRIANGLES)?;
        // The odd shift keeps the corners off a flat cloud.
        let mut lattice =
            Lattice { surface: self, origin: self.points[0] - 0.37 * size, step: size, heights: HashMap::new() };
        let cell_of = |point: &DVec3| {
            ((*point - lattice.origin) / size).floor().clamp(DVec3::splat(-1e18), DVec3::splat(1e18)).as_i64vec3()
        };
        let mut seen = HashSet::new();
        let mut wave: Vec<I64Vec3> = self.points.iter().map(cell_of).filter(|cell| seen.insert(*cell)).collect();
        let (mut cells, mut rough) = (Vec::new(), Vec::new());
        monitor.begin("meshing the points", expected as usize);
        while !wave.is_empty() {
            lattice.look_at(&wave);
            monitor.advance(wave.len() / 2)?;
            for cell in std::mem::take(&mut wave) {
                if let Some(vertex) = lattice.vertex(cell) {
                    cells.push(cell);
                    rough.push(vertex);
                    wave.extend(
                        I64Vec3::AXES
                            .into_iter()
                            .flat_map(|axis| [cell + axis, cell - axis])
                            .filter(|cell| seen.insert(*cell)),
                    );
                }
            }
            check::at_most("triangles in a mesh", 2 * cells.len(), limits::MESH_TRIANGLES)?;
        }
        let feet: Vec<_> =
            rough.par_iter().map(|vertex| monitor.check().map(|()| self.foot_of(*vertex))).collect::<Result<_>>()?;
        let numbers: HashMap<I64Vec3, u32> = cells.iter().copied().zip(0..).collect();
        let mut triangles = Vec::new();
        for (&cell, axis) in cells.iter().flat_map(|cell| (0..3).map(move |axis| (cell, axis))) {
            let (u, v) = (I64Vec3::AXES[(axis + 1) % 3], I64Vec3::AXES[(axis + 2) % 3]);
            let round = [cell, cell - u, cell - u - v, cell - v].map(|cell| numbers.get(&cell).copied());
            if let (Some((_, faces_along)), [Some(a), Some(b), Some(c), Some(d)]) = (lattice.cut(cell, axis), round) {
                let (b, d) = if faces_along { (b, d) } else { (d, b) };
                let apart = |a: u32, b: u32| feet[a as usize].position.distance(feet[b as usize].position);
                triangles.extend(if apart(a, c) <= apart(b, d) {
                    [[a, b, c], [a, c, d]]
                } else {
                    [[a, b, d], [b, c, d]]
                });
            }
        }
        let (positions, normals) = feet.into_iter().map(|foot| (foot.position, foot.normal)).unzip();
        Ok(ShadedMesh { positions, normals, triangles })
    }
}
