//! Heights on a grid. Each format gives its cells as it stores them; placing, scaling and filling are shared.

mod asc;
mod geokeys;
mod geotiff;
mod lattice;
mod png;
mod raw;

use glam::{DVec2, DVec3};

pub(super) use self::asc::write_asc;
pub(super) use self::geotiff::write_geotiff;
pub(super) use self::png::write_height_png;
pub(super) use self::raw::{write_r16, write_r32};
use super::coordinates::{MAY_BE_DEGREES, check_degrees, metres_in_a_degree};
use super::sniff::Kind;
use super::{CoordinateSystem, Input, Reading, Report};
use crate::link::System;
use crate::terrain::{Grid, HeightRange, Heightfield};
use crate::{Bounds, Result, check, limits};

pub(super) const USUAL_GAP_MARKS: [f32; 3] = [-9999.0, -32768.0, -32767.0];
pub(super) const UNMARKED_GAPS: &str =
    "it has heights such as -9999 that often mark gaps: if they do, give that value as --no-data";

/// A raster as its file has it.
#[derive(Default)]
struct Cells {
    columns: usize,
    /// The north row first, with NaN in the gaps.
    values: Vec<f32>,
    /// The rectangle through the corner samples.
    bounds: Option<Bounds>,
    /// If the values are grey levels, that of white.
    white: Option<f64>,
    /// The heights of black and white.
    range: Option<[f64; 2]>,
    in_degrees: bool,
    system: Option<CoordinateSystem>,
}

/// Heights that may still have gaps.
struct Placed {
    grid: Grid,
    heights: Vec<f32>,
    gaps: usize,
}

pub(super) fn read(input: &Input) -> Result<Reading<Heightfield>> {
    let mut report = input.report();
    let Placed { grid, heights, gaps } = place(input, &mut report)?;
    if gaps > 0 {
        report.warn(format_args!("{gaps} of {} cells have no data, and are filled smoothly", grid.len()));
    }
    Ok(report.of(Heightfield::with_gaps(grid, heights).map_err(|cause| input.error(cause))?))
}

pub(super) fn samples(input: &Input) -> Result<Reading<Vec<DVec3>>> {
    let mut report = input.report();
    let Placed { grid, heights, gaps } = place(input, &mut report)?;
    check::at_most("samples", grid.len() - gaps, limits::SAMPLES).map_err(|cause| input.error(cause))?;
    report.note(format_args!("{} samples where it has data", grid.len() - gaps));
    let point = |(index, height): (usize, f32)| {
        grid.position(index % grid.columns(), index / grid.columns()).extend(height.into())
    };
    Ok(report.of(heights.into_iter().enumerate().filter(|(_, height)| !height.is_nan()).map(point).collect()))
}

fn place(input: &Input, report: &mut Report) -> Result<Placed> {
    let mut cells = match input.kind()? {
        Kind::Png => png::read(input, report)?,
        Kind::Tiff => geotiff::read(input, report)?,
        Kind::Raw => raw::read(input, report)?,
        Kind::AsciiGrid => asc::read(input, report)?,
        Kind::Table => lattice::read(input, report)?,
        _ => return Err(input.is_not("a raster")),
    };
    let grid = cells.grid(input, report).map_err(|cause| input.error(cause))?;
    cells.convert_to_heights(input, report)?;
    let gaps = cells.values.iter().filter(|height| height.is_nan()).count();
    if gaps == grid.len() {
        return Err(input.error("no cell has data"));
    }
    let spacing = grid.spacing().as_vec2();
    report.note(format_args!("{} × {} samples, {} by {} apart", grid.columns(), grid.rows(), spacing.x, spacing.y));
    Ok(Placed { grid, heights: cells.values, gaps })
}

impl Cells {
    fn grid(&self, input: &Input, report: &mut Report) -> Result<Grid> {
        let (options, rows) = (&input.options, self.values.len() / self.columns.max(1));
        check::grid_sides(self.columns, rows)?;
        options.spacing.map_or(Ok(()), |spacing| check::positive("--spacing", spacing.min_element()))?;
        let last = DVec2::new(self.columns as f64, rows as f64) - 1.0;
        let mut bounds = self.bounds.unwrap_or(Bounds { min: DVec2::ZERO, max: last });
        if options.spacing.or(options.corner).is_some() {
            let min = options.corner.unwrap_or(bounds.min);
            bounds = Bounds { min, max: min + options.spacing.map_or(bounds.size(), |spacing| spacing * last) };
        }
        if self.bounds.is_none() && options.spacing.is_none() {
            report.warn("it does not say how far apart its samples are, so they are 1 apart: --spacing sets that");
        }
        report.system = options.epsg.map(CoordinateSystem::epsg).or_else(|| self.system.clone());
        if options.epsg.is_some() && self.system.as_ref().is_some_and(|own| own.code() != options.epsg) {
            report.warn("--epsg replaces the coordinate system that it names, and moves nothing");
        }
        for (path, remedy) in input.unread_neighbors() {
            report.warn(format_args!("{} is not read: give what it says with {remedy}", path.display()));
        }
        let are_degrees = check_degrees(bounds.min).and(check_degrees(bounds.max));
        if (self.in_degrees && options.spacing.is_none()) || options.degrees {
            are_degrees?;
            let origin = options.degrees_origin.unwrap_or(bounds.center());
            check_degrees(origin)?;
            bounds =
                Bounds::of([bounds.min, bounds.max].map(|corner| (corner - origin) * metres_in_a_degree(origin.y)));
            report.system = Some(CoordinateSystem(System::Stretched(origin)));
            report.note(format_args!(
                "degrees stretched to metres about longitude {:.6}, latitude {:.6}",
                origin.x, origin.y
            ));
        } else if are_degrees.is_ok() && (bounds.size() / last).max_element() < 0.009 && bounds.min != DVec2::ZERO {
            report.warn(MAY_BE_DEGREES);
        }
        let scale = input.scale()?.x;
        report.system.take_if(|_| scale != 1.0);
        Grid::new(Bounds { min: bounds.min * scale, max: bounds.max * scale }, self.columns, rows)
    }

    fn convert_to_heights(&mut self, input: &Input, report: &mut Report) -> Result<()> {
        let (mut zero, mut step) = (0.0, 1.0);
        match (self.white, input.options.height_range.or(self.range)) {
            (Some(white), Some([low, high])) => {
                let finite = check::finite("the height of black", low).and(check::finite("the height of white", high));
                finite.map_err(|cause| input.error(cause))?;
                (zero, step) = (low, (high - low) / white);
                report.note(format_args!("black at {low} and white at {high}"));
            }
            (Some(white), None) if input.options.height_scale.is_none() => {
                report.has_grey_heights = true;
                report.warn(format_args!(
                    "it has no height range, so the heights are its grey levels from 0 to {white}: --height-range sets one"
                ));
            }
            _ => {}
        }
        if self.white.is_some_and(|white| white < 256.0) {
            report.warn("8 bits give only 256 heights, so slopes will show terraces: export 16 bits if you can");
        }
        let (scale, no_data) = (input.scale()?.z, input.options.no_data.map(|value| value as f32));
        for value in &mut self.values {
            // Many programs mark a gap with the lowest float, and do not say so.
            let is_gap = Some(*value) == no_data || value.abs() > 1e30;
            *value = if is_gap { f32::NAN } else { (scale * (zero + step * f64::from(*value))) as f32 };
        }
        if no_data.is_none() && self.values.iter().any(|value| USUAL_GAP_MARKS.contains(value)) {
            report.warn(UNMARKED_GAPS);
        }
        Ok(())
    }
}

/// A buffer whose size a file has claimed, or an error where the memory is not to be had.
fn buffer<T: Clone>(input: &Input, length: usize, value: T) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(length).map_err(|_| input.error("there is not enough memory for a grid of this size"))?;
    values.resize(length, value);
    Ok(values)
}

/// The heights spread over 16 bits, from the lowest to the highest.
fn greys(field: &Heightfield, range: HeightRange) -> impl Iterator<Item = u16> {
    let relief = (f64::from(range.high) - f64::from(range.low)).max(f64::MIN_POSITIVE);
    field
        .heights()
        .iter()
        .map(move |height| ((f64::from(*height) - f64::from(range.low)) / relief * 65535.0).round() as u16)
}
