//! Esri ASCII grids. Their corner is that of a cell; the sample stands in the cell's middle.

use std::collections::HashMap;
use std::path::Path;

use glam::DVec2;

use super::super::output::write_whole;
use super::super::text::{parse_number, quoted};
use super::super::{Input, Report};
use super::Cells;
use crate::terrain::{Grid, Heightfield};
use crate::{Bounds, Result, check};

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

/// Writes an Esri ASCII grid. Cells that are not square get GDAL's `dx` and `dy` for `cellsize`.
pub fn write_asc(path: &Path, field: &Heightfield) -> Result<()> {
    let grid = field.grid();
    let (spacing, corner) = (grid.spacing(), grid.bounds().min - grid.spacing() / 2.0);
    write_whole(path, |file| {
        writeln!(
            file,
            "ncols {}\nnrows {}\nxllcorner {}\nyllcorner {}",
            grid.columns(),
            grid.rows(),
            corner.x,
            corner.y
        )?;
        if (spacing.x - spacing.y).abs() <= 1e-12 * spacing.x {
            writeln!(file, "cellsize {}", spacing.x)?;
        } else {
            writeln!(file, "dx {}\ndy {}", spacing.x, spacing.y)?;
        }
        let lowest = field.range().low;
        writeln!(file, "NODATA_value {}", if lowest > -9999.0 { -9999.0 } else { (2.0 * lowest).floor() })?;
        for row in field.heights().chunks(grid.columns()) {
            for (column, height) in row.iter().enumerate() {
                write!(file, "{height}{}", if column + 1 < row.len() { ' ' } else { '\n' })?;
            }
        }
        Ok(())
    })
}

pub fn read(input: &Input, report: &mut Report) -> Result<Cells> {
    let text = input.decoded()?;
    let key = |word: &str| KEYS.into_iter().find(|key| word.eq_ignore_ascii_case(key));
    let lines = (1..).zip(text.lines()).filter(|(_, text)| !text.trim_start().starts_with('#'));
    let mut words = lines
        .skip_while(|(_, text)| text.split_whitespace().next().and_then(key).is_none())
        .flat_map(|(line, text)| {
            (1..).zip(text.split_whitespace()).map(move |(column, text)| Word { line, column, text })
        })
        .peekable();
    let mut header = Header(HashMap::new());
    while let Some(name) = words.next_if(|word| word.text.starts_with(char::is_alphabetic) && word.number().is_none()) {
        let refused = |cause| input.place().line(name.line).error(format_args!("{} {cause}", quoted(name.text)));
        let value = words.next().and_then(|word| word.number()).ok_or_else(|| refused("needs a number"))?;
        if let Some(key) = key(name.text) {
            header.0.insert(key, value);
        }
    }
    let grid = header.grid().map_err(|cause| input.error(cause))?;
    let no_data = header.value("nodata_value").ok().map(|value| value as f32);

    // Each height takes two bytes or more, which bounds what a false header can make this reserve.
    let mut values = Vec::new();
    values.try_reserve_exact(grid.len().min(text.len() / 2)).map_err(|cause| input.error(cause))?;
    for word in words {
        let place = || input.place().line(word.line).column(word.column);
        let height =
            word.number().ok_or_else(|| place().error(format_args!("{} is not a number", quoted(word.text))))?;
        if values.len() == grid.len() {
            return Err(
                place().error(format_args!("there are more than the {} heights that the header gives", grid.len()))
            );
        }
        values.push(if no_data == Some(height as f32) { f32::NAN } else { height as f32 });
    }
    check::count("heights", values.len(), grid.len())
        .map_err(|cause| input.error(format_args!("it is cut short: {cause}")))?;
    report.note("an Esri ASCII grid");
    Ok(Cells { columns: grid.columns(), values, bounds: Some(grid.bounds()), ..Cells::default() })
}

struct Word<'a> {
    line: usize,
    column: usize,
    text: &'a str,
}

impl Word<'_> {
    fn number(&self) -> Option<f64> {
        parse_number(self.text).or(["NA", "null"].contains(&self.text).then_some(f64::NAN))
    }
}

struct Header(HashMap<&'static str, f64>);

impl Header {
    fn value(&self, key: &str) -> Result<f64, String> {
        self.0.get(key).copied().ok_or_else(|| format!("the header has no {key}"))
    }

    fn grid(&self) -> Result<Grid, String> {
        let count = |key| {
            self.value(key).and_then(|count| {
                if count.fract() == 0.0 {
                    Ok(count)
                } else {
                    Err(format!("{key} is {count}, but must be a whole number"))
                }
            })
        };
        let counts = DVec2::new(count("ncols")?, count("nrows")?);
        check::grid_sides(counts.x as usize, counts.y as usize).map_err(|cause| cause.to_string())?;
        let step = |key| self.value(key).or_else(|_| self.value("cellsize"));
        let spacing = DVec2::new(step("dx")?, step("dy")?);
        let first = |axis, step: f64| {
            self.value(&format!("{axis}llcenter"))
                .or_else(|_| self.value(&format!("{axis}llcorner")).map(|corner| corner + step / 2.0))
        };
        let min = DVec2::new(first('x', spacing.x)?, first('y', spacing.y)?);
        Grid::new(Bounds { min, max: min + spacing * (counts - 1.0) }, counts.x as usize, counts.y as usize)
            .map_err(|cause| cause.to_string())
    }
}
