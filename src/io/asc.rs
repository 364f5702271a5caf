//! Esri ASCII grids. Their corner is that of a cell; the sample stands in the cell's middle.

use std::collections::HashMap;
use std::path::Path;

use glam::DVec2;

use super::output::write_whole;
use super::text::{quoted, read_text};
use crate::terrain::{Grid, Heightfield};
use crate::{Bounds, FilePlace, Result, check};

/// Writes an Esri ASCII grid. Cells that are not square get GDAL's `dx` and `dy` for `cellsize`.
pub fn write_asc(path: impl AsRef<Path>, field: &Heightfield) -> Result<()> {
    let grid = field.grid();
    let (spacing, corner) = (grid.spacing(), grid.bounds().min - grid.spacing() / 2.0);
    write_whole(path.as_ref(), |file| {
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

/// Reads an Esri ASCII grid that has a height in every cell.
pub fn read_asc(path: impl AsRef<Path>) -> Result<Heightfield> {
    let text = read_text(path.as_ref())?;
    let place = || FilePlace::new(path.as_ref());
    let number = |word: &str, line: usize| {
        let value = word.parse::<f64>().or_else(|_| word.replace(',', ".").parse());
        value.map_err(|_| place().line(line).error(format_args!("{} is not a number", quoted(word))))
    };
    let mut words = (1..)
        .zip(text.lines())
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
        .peekable();
    let mut header = Header(HashMap::new());
    while let Some((line, key)) =
        words.next_if(|(_, word)| word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err())
    {
        header.0.insert(key.to_lowercase(), number(words.next().map_or("", |(_, value)| value), line)?);
    }
    let grid = header.grid().map_err(|cause| place().error(cause))?;

    let mut heights = Vec::new();
    for (line, word) in words {
        let (height, column) = (number(word, line)?, heights.len() % grid.columns() + 1);
        if height.is_nan() || header.0.get("nodata_value") == Some(&height) {
            return Err(place().line(line).column(column).error("this cell has no data: fill the grid's gaps first"));
        }
        check::finite("the height", height).map_err(|cause| place().line(line).column(column).error(cause))?;
        heights.push(height as f32);
    }
    Heightfield::new(grid, heights).map_err(|cause| place().error(cause))
}

struct Header(HashMap<String, f64>);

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
