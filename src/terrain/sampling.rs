//! Between heights on a grid and other kinds of surface.

use glam::DVec3;
use rayon::prelude::*;

use super::{Grid, Heightfield};
use crate::scatter::Interpolant;
use crate::surface::SurfaceMesh;
use crate::{Monitor, Result, check, limits};

/// Surfaces are asked for square tiles, each in square blocks, since neighbours share most of the work.
const TILE: usize = 32;
const BLOCK: usize = 8;

impl Heightfield {
    /// The ground's own triangles in map axes, to measure distances over. Vertices are numbered as the
    /// samples are. If it has more than `resolution` samples a side, only every second or third is taken,
    /// and so on, and the last.
    pub fn surface_mesh(&self, resolution: usize) -> Result<SurfaceMesh> {
        self.surface_mesh_with(resolution, |point| point)
    }

    pub(crate) fn surface_mesh_with(&self, resolution: usize, place: impl Fn(DVec3) -> DVec3) -> Result<SurfaceMesh> {
        check::at_least("samples along a side of the grid", resolution, 2)?;
        let counts = [self.grid().columns(), self.grid().rows()];
        let step = (counts[0].max(counts[1]) - 1).div_ceil(resolution - 1);
        let [columns, rows] = counts.map(|count| (0..count - 1).step_by(step).chain([count - 1]).collect::<Vec<_>>());
        check::at_most("triangles in a mesh", 2 * (columns.len() - 1) * (rows.len() - 1), limits::MESH_TRIANGLES)?;
        let vertices = rows.iter().flat_map(|row| columns.iter().map(|column| place(self.point(*column, *row))));
        let across = columns.len() as u32;
        let cells = (0..across * (rows.len() as u32 - 1)).filter(|first| first % across + 1 < across);
        SurfaceMesh::new(
            vertices,
            cells.flat_map(|first| {
                [[first, first + across, first + 1], [first + 1, first + across, first + across + 1]]
            }),
        )
    }

    /// The heights of a surface at a grid's samples, worked out on every core.
    pub fn from_surface(grid: Grid, surface: &dyn Interpolant, monitor: &Monitor) -> Result<Self> {
        let mut field = Self::zero(grid);
        let columns = grid.columns();
        monitor.begin("filling the grid", grid.len());
        field.heights_mut().par_chunks_mut(TILE * columns).enumerate().try_for_each(|(band, heights)| {
            let rows = heights.len() / columns;
            let (mut places, mut positions, mut values) = (Vec::new(), Vec::new(), Vec::new());
            for tile in (0..columns).step_by(TILE) {
                let end = (tile + TILE).min(columns);
                places.clear();
                positions.clear();
                for top in (0..rows).step_by(BLOCK) {
                    for left in (tile..end).step_by(BLOCK) {
                        for row in top..(top + BLOCK).min(rows) {
                            let span = left..(left + BLOCK).min(end);
                            places.extend(span.clone().map(|column| row * columns + column));
                            positions.extend(span.map(|column| grid.position(column, band * TILE + row)));
                        }
                    }
                }
                values.resize(positions.len(), 0.0);
                surface.heights(&positions, &mut values);
                places.iter().zip(&values).for_each(|(place, value)| heights[*place] = *value as f32);
                monitor.advance(places.len())?;
            }
            Ok(())
        })?;
        field.check_finite()?;
        Ok(field)
    }
}
