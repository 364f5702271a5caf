//! The `natural` style: the fractal surface's large forms, bent off the grid's axes and eroded.

use glam::{DVec2, DVec3};

use super::erosion::{Bedrock, Erosion, Pyramid};
use super::maps::Land;
use super::random::{Fractal, Seed};
use super::{Grid, Heightfield, pin};
use crate::fractal::FractalSurface;
use crate::{Monitor, Result, check};

/// Samples of the large forms to one control cell, if the guide has fewer.
const SAMPLES_PER_CELL: f64 = 8.0;
/// The finest rung of the pyramid that the large forms may take: 2,048 cells.
const MAX_FORM_LEVEL: u32 = 5;
/// The default warp's reach, in control cells.
const WARP: f64 = 0.3;
/// The default variety's height, as a share of the rise across a control cell.
const WANDER: f64 = 0.2;

/// The settings of [`Style::Natural`](super::Style::Natural).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Natural {
    /// How far the large forms are bent off the control grid's lines, from 0 to 2. Default 1.
    pub warp: f64,
    /// How much the ground wanders between the control heights, from 0 to 4. Default 1.
    pub variety: f64,
    /// The erosion that carves it.
    pub erosion: Erosion,
}

impl Default for Natural {
    fn default() -> Self {
        Self { warp: 1.0, variety: 1.0, erosion: Erosion::default() }
    }
}

impl Natural {
    /// Sets the warp.
    pub fn warp(mut self, warp: f64) -> Self {
        self.warp = warp;
        self
    }

    /// Sets how much the ground wanders between the control heights.
    pub fn variety(mut self, variety: f64) -> Self {
        self.variety = variety;
        self
    }

    /// Sets the erosion.
    pub fn erosion(mut self, erosion: Erosion) -> Self {
        self.erosion = erosion;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::within("the warp", self.warp, 0.0, 2.0)?;
        check::within("the variety", self.variety, 0.0, 4.0)?;
        self.erosion.check()
    }

    pub(super) fn build(
        &self,
        surface: &FractalSurface,
        pins: &[DVec3],
        grid: Grid,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Land> {
        let pyramid = Pyramid::new(grid);
        let forms = self.large_forms(surface, pins, &pyramid, seed.branch(0))?;
        let mut land =
            self.erosion.apply(&pyramid, &Bedrock { guide: &forms, full: None }, pins, seed.branch(1), monitor)?;
        pin::pull_towards(land.heights_mut(), pins);
        Ok(land)
    }

    fn large_forms(
        &self,
        surface: &FractalSurface,
        pins: &[DVec3],
        pyramid: &Pyramid,
        seed: Seed,
    ) -> Result<Heightfield> {
        let size = pyramid.grid(0).bounds().size();
        let cell = (size / surface.cells()).min_element().min(size.max_element() / 3.0);
        let fine_enough = |level: &u32| pyramid.grid(*level).spacing().max_element() * SAMPLES_PER_CELL <= cell;
        let grid = pyramid.grid((1..MAX_FORM_LEVEL).find(fine_enough).unwrap_or(MAX_FORM_LEVEL));
        let spacing = grid.spacing();

        // The fine scales of the published surface are its plaid, so only the coarse ones are kept.
        let published =
            Heightfield::trusted(grid, surface.sample_as(grid.columns(), grid.rows(), |height| height as f32)?);
        let coarse = published.blurred((cell / 9.0 / spacing.max_element()).round() as usize);
        let slopes = coarse.slopes().blurred((cell / 4.0 / spacing.max_element()).round() as usize);
        let [east, south, wander] = [0, 1, 2].map(|salt| Fractal::new(seed.branch(salt), cell * 0.8, 3));
        let mut forms = Heightfield::from_fn(grid, |column, row| {
            let place = DVec2::new(column as f64, row as f64);
            let position = place * spacing;
            let shift = DVec2::new(east.at(position), south.at(position)) * (WARP * self.warp * cell);
            // Mirrored at the edges: holding it there would smear the edge's heights inwards.
            let from = grid.last() - (grid.last() - (place + shift / spacing).abs()).abs();
            coarse.cubic_at(from)
                + slopes.height(column, row) * (WANDER * self.variety * cell * wander.at(position)) as f32
        });
        pin::pull_towards(&mut forms, pins);
        Ok(forms)
    }
}
