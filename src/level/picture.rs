//! A level seen from above, drawn with no graphics adapter.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::BuiltLevel;
use crate::blend::smoothstep;
use crate::io::Picture;
use crate::road::RoadPart;
use crate::surface::MeshData;
use crate::terrain::{Grid, HeightRange, Heightfield, Terrain, upward_normal};
use crate::{Result, Rgb, check};

/// Towards the sun, which maps put in the north-west.
const SUN: DVec3 = DVec3::new(-0.5, 0.5, std::f64::consts::FRAC_1_SQRT_2);
/// Relief is shaded as if it were within these shares of the terrain's size, since heights need not
/// be in the units of the plan.
const SHADED_RELIEF: std::ops::RangeInclusive<f64> = 0.06..=0.4;
const PAPER: Rgb = Rgb(226, 222, 210);
const LARGEST: usize = 8192;

impl BuiltLevel {
    /// A shaded map, north up, with this many pixels along its longer side.
    pub fn picture(&self, pixels: usize) -> Result<Picture> {
        check::at_most("pixels along a side of a picture", pixels, LARGEST)?;
        let size = self.bounds().size();
        let counts = (size / size.max_element() * pixels as f64).round().max(DVec2::splat(2.0));
        let grid = Grid::new(self.bounds(), counts.x as usize, counts.y as usize)?;
        let mut picture = Picture { width: grid.columns(), pixels: vec![PAPER; grid.len()] };
        if let (Some(terrain), Some(ground)) = (self.terrain(), self.heights()) {
            let painter = Painter::new(terrain.settings(), ground, grid);
            picture
                .pixels
                .par_iter_mut()
                .enumerate()
                .for_each(|(index, pixel)| *pixel = painter.color(index % grid.columns(), index / grid.columns()));
            let color = Rgb::from_unit(1.6 * terrain.settings().look.water.unit());
            let mut water = self.inland_water();
            // Its edges are buried in the banks.
            water.triangles.retain(|triangle| triangle.iter().any(|corner| water.uvs[*corner as usize][0] > 0.0));
            self.draw(&mut picture, grid, &water, color);
        }
        for road in self.roads() {
            self.draw(&mut picture, grid, &road.mesh(RoadPart::Structures, self.frame()), PAPER);
        }
        for road in self.roads() {
            self.draw(&mut picture, grid, &road.mesh(RoadPart::Surface, self.frame()), road.description().color);
        }
        for path in self.paths() {
            self.draw(&mut picture, grid, &path.description.mesh(&path.parts, self.frame()), path.description.color);
        }
        Ok(picture)
    }

    /// Fills the pixels whose middles a triangle covers.
    fn draw(&self, picture: &mut Picture, grid: Grid, mesh: &MeshData, color: Rgb) {
        let frame = self.frame();
        for triangle in &mesh.triangles {
            let corners =
                triangle.map(|corner| frame.to_map(Vec3::from(mesh.positions[corner as usize]).as_dvec3()).truncate());
            let Some(window) = grid.window(crate::Bounds::of(corners)) else { continue };
            for (column, row) in (window.north..=window.south)
                .flat_map(|row| (window.west..=window.east).map(move |column| (column, row)))
            {
                let middle = grid.position(column, row);
                if (0..3).all(|edge| (corners[(edge + 1) % 3] - corners[edge]).perp_dot(middle - corners[edge]) >= 0.0)
                {
                    picture.pixels[row * picture.width + column] = color;
                }
            }
        }
    }
}

pub(super) struct Painter<'a> {
    terrain: &'a Terrain,
    heights: Heightfield,
    range: HeightRange,
    exaggeration: f64,
    snow: Option<f64>,
}

impl<'a> Painter<'a> {
    pub fn new(terrain: &'a Terrain, ground: &Heightfield, grid: Grid) -> Self {
        let (range, size) = (ground.range(), grid.bounds().size().max_element());
        let relief = (f64::from(range.relief()) / size).max(1e-9);
        let exaggeration = relief.clamp(*SHADED_RELIEF.start(), *SHADED_RELIEF.end()) / relief;
        Self {
            terrain,
            heights: ground.resampled(grid),
            range,
            exaggeration,
            snow: terrain.look.snow_height(range, size),
        }
    }

    /// The ground's own colour, with no light or water on it.
    pub fn cover(&self, column: usize, row: usize) -> Vec3 {
        let (look, height) = (&self.terrain.look, f64::from(self.heights.height(column, row)));
        let relief = f64::from(self.range.relief()).max(1e-9);
        let gradient = self.heights.gradient(column, row) * self.exaggeration;
        let rocky = smoothstep(0.8 * look.rock_slope, 1.2 * look.rock_slope, gradient.length()) as f32;
        let snowy = self.snow.map_or(0.0, |line| smoothstep(line - 0.04 * relief, line + 0.04 * relief, height)) as f32;
        let upland = ((height - f64::from(self.range.low)) / relief) as f32;
        look.grass
            .unit()
            .lerp(look.sand.unit(), 0.55 * upland)
            .lerp(look.rock.unit(), rocky)
            .lerp(look.snow.unit(), snowy * (1.0 - 0.6 * rocky))
    }

    fn color(&self, column: usize, row: usize) -> Rgb {
        let (height, relief) = (f64::from(self.heights.height(column, row)), f64::from(self.range.relief()).max(1e-9));
        let gradient = self.heights.gradient(column, row) * self.exaggeration;
        let mut color = self.cover(column, row) * (0.35 + 1.05 * upward_normal(gradient).dot(SUN).max(0.0)) as f32;
        if let Some(water) = self.terrain.water.filter(|water| water.level > height) {
            let depth = smoothstep(0.0, 0.06 * relief, water.level - height) as f32;
            color = color.lerp(water.color.unit() * (1.9 - 0.7 * depth), 0.7 + 0.3 * depth);
        }
        Rgb::from_unit(color)
    }
}
