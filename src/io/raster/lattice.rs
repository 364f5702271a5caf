//! Rasters in tables: a matrix of heights, or rows of x, y and z that lie on a grid.

use glam::DVec2;

use super::super::{Contents, Input, Reading, Report, table};
use super::{Cells, buffer};
use crate::{Bounds, Result, check};

/// How far from its place a rounded position may lie, in cells.
const SLACK: f64 = 0.02;
/// With more cells than this to a point, the points are taken to be scattered.
const SPARSEST: usize = 10;

pub fn read(input: &Input, report: &mut Report) -> Result<Cells> {
    if table::contents(input)? == Contents::ControlHeights {
        let Reading { value: rows, report: read } = table::matrix_with_gaps(input)?;
        *report = read;
        return Ok(Cells { columns: rows.first().map_or(0, Vec::len), values: rows.concat(), ..Cells::default() });
    }
    let table::Unplaced { points, in_degrees } = table::unplaced_samples(input, report)?;
    let bounds = Bounds::of(points.iter().map(|point| point.truncate()));
    let [columns, rows] = [0, 1].map(|axis| lines(points.iter().map(|point| point[axis]).collect()));
    let scattered =
        || input.error("its points do not lie on a grid: `landform grid` makes one through scattered samples");
    if columns.saturating_mul(rows) > SPARSEST * points.len() {
        return Err(scattered());
    }
    check::grid_sides(columns, rows).map_err(|cause| input.error(cause))?;
    let mut values = buffer(input, columns * rows, f32::NAN)?;
    let spacing = bounds.size() / (DVec2::new(columns as f64, rows as f64) - 1.0);
    for point in points {
        let place = DVec2::new(point.x - bounds.min.x, bounds.max.y - point.y) / spacing;
        if !place.abs_diff_eq(place.round(), SLACK) {
            return Err(scattered());
        }
        let value = &mut values[place.y.round() as usize * columns + place.x.round() as usize];
        if !value.is_nan() && *value != point.z as f32 {
            return Err(input.error(format_args!("there are two heights at {}, {}", point.x, point.y)));
        }
        *value = point.z as f32;
    }
    Ok(Cells { columns, values, bounds: Some(bounds), in_degrees, ..Cells::default() })
}

/// How many even lines the coordinates would lie on, judging by the usual gap between them.
fn lines(mut coordinates: Vec<f64>) -> usize {
    coordinates.sort_unstable_by(f64::total_cmp);
    coordinates.dedup();
    let gaps: Vec<f64> = coordinates.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    (gaps.iter().map(|gap| (gap / least).round()).sum::<f64>() + 1.0) as usize
}
