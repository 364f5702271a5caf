//! Reads control heights, samples and road points from tables.

mod header;
mod rows;

use glam::{DVec2, DVec3};

use self::header::{Header, Layout};
use self::rows::{Head, Row, Table, is_numeric};
use super::coordinates::check_degrees;
use super::raster::{UNMARKED_GAPS, USUAL_GAP_MARKS};
use super::text::parse_number;
use super::{Contents, Input, Reading, Report};
use crate::link::Field;
use crate::road::{RoadPoint, Widths};
use crate::{Result, check, limits};

/// A list of points with no header has no more columns than this; a matrix has no more rows than this for each column.
const NARROW: usize = 6;
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

pub(super) fn contents(input: &Input) -> Result<Contents> {
    let table = Table::new(input)?;
    let head = table.head()?;
    let named = input.options.columns.clone().or_else(|| Some(Header::find(&table, &head)?.columns()));
    if let Some(columns) = named {
        let of_a_road =
            [Field::LeftWidth, Field::Width, Field::Bank].iter().any(|field| columns.find(*field).is_some());
        return Ok(if of_a_road || columns.find(Field::Z).is_none() { Contents::Road } else { Contents::Samples });
    }
    let (width, rows) = (head.first.cells.len(), table.rows(head.first.line).take(NARROW * NARROW + 1).count());
    let has_notes = head.first.cells.last().is_some_and(|cell| !is_numeric(cell));
    Ok(match width {
        _ if has_notes && head.first.numbers() > 2 => Contents::Samples,
        _ if rows == width => Contents::ControlHeights,
        2 => Contents::Road,
        3 => Contents::Samples,
        ..=NARROW if rows > NARROW * width => Contents::Samples,
        _ => Contents::ControlHeights,
    })
}

pub(super) fn names_positions(input: &Input) -> Result<bool> {
    let table = Table::new(input)?;
    Ok(input.options.columns.is_some() || Header::find(&table, &table.head()?).is_some())
}

pub(super) fn matrix(input: &Input) -> Result<Reading<Vec<Vec<f64>>>> {
    let scale = input.scale()?.z;
    let read = |table: &Table, row: &Row, column| Ok(scale * table.number(row, column, "the height")?);
    matrix_of(input, "control heights along a side", limits::CONTROL_SIDE, read)
}

/// A matrix in which an empty cell, `NA` or `NaN` is a gap.
pub(super) fn matrix_with_gaps(input: &Input) -> Result<Reading<Vec<Vec<f32>>>> {
    matrix_of(input, "samples along a side of the grid", limits::GRID_SIDE, |table, row, column| {
        let is_gap = ["", "NA", "NaN"].iter().any(|gap| row.cells[column].eq_ignore_ascii_case(gap));
        Ok(if is_gap { f32::NAN } else { table.number(row, column, "the height")? as f32 })
    })
}

fn matrix_of<T>(
    input: &Input,
    what: &'static str,
    limit: usize,
    read: impl Fn(&Table, &Row, usize) -> Result<T>,
) -> Result<Reading<Vec<Vec<T>>>> {
    let table = Table::new(input)?;
    let Head { titles, first } = table.head()?;
    let labels_rows = |header: &Row| {
        ["", "rownames", "row", "id", "index"].iter().any(|name| header.cells[0].eq_ignore_ascii_case(name))
    };
    // Where the columns are numbered or have coordinates, the header looks like a row with a cell missing.
    let labels: Option<Vec<f64>> = first.cells[1..].iter().map(|cell| parse_number(cell)).collect();
    let is_even = |labels: Vec<f64>| {
        labels.len() > 1
            && labels.windows(2).all(|pair| ((pair[1] - pair[0]) / (labels[1] - labels[0]) - 1.0).abs() < 1e-3)
    };
    let numbers_columns = first.cells[0].is_empty() && labels.is_some_and(is_even);
    let skipped = usize::from(numbers_columns || titles.first().is_some_and(labels_rows));
    let (first_line, expected) = (first.line + usize::from(numbers_columns), first.cells.len() - skipped);
    table.bound_rows(first_line, what, limit)?;
    check::at_most(what, expected, limit).map_err(|cause| table.place(&first).error(cause))?;
    let read_row = |row: Row| {
        let found = row.cells.len() - skipped;
        if found != expected {
            let cause = format_args!("this row has {found} heights, but line {} has {expected}", first.line);
            return Err(table.place(&row).error(cause));
        }
        (skipped..row.cells.len()).map(|column| read(&table, &row, column)).collect()
    };
    let rows: Vec<Vec<T>> = table.rows(first_line).map(read_row).collect::<Result<_>>()?;
    let mut report = input.report();
    report.note(format_args!("a matrix of {} rows of {expected} heights", rows.len()));
    table.describe(&mut report);
    if let Some(line) = table.hollow_row(first_line) {
        report.warn(format_args!(
            "line {line} has only empty cells, and is skipped: write NA in them for a row with no data"
        ));
    }
    if skipped > 0 {
        report.note("the first column, of row names, not used");
    }
    Ok(report.of(rows))
}

/// Positions with heights as the file has them, and whether they are in degrees.
pub(super) struct Unplaced {
    pub points: Vec<DVec3>,
    pub in_degrees: bool,
}

pub(super) fn unplaced_samples(input: &Input, report: &mut Report) -> Result<Unplaced> {
    read_records(input, "samples", limits::SAMPLES, report, |record| record.required(Field::Z, "z"))
}

pub(super) fn samples(input: &Input) -> Result<Reading<Vec<DVec3>>> {
    let mut report = input.report();
    let Unplaced { mut points, in_degrees } = unplaced_samples(input, &mut report)?;
    let all = points.len();
    points.retain(|point| Some(point.z) != input.options.no_data);
    check::at_least("samples that have data", points.len(), 1).map_err(|cause| input.error(cause))?;
    if points.len() < all {
        report.warn(format_args!("{} rows have no data, and are left out", all - points.len()));
    } else if points.iter().any(|point| USUAL_GAP_MARKS.contains(&(point.z as f32))) {
        report.warn(UNMARKED_GAPS);
    }
    if points.len() < 3 {
        report.warn("so few samples have no area, so the ground round them is made up");
    }
    input.put_on_map(&mut points, in_degrees, &mut report)?;
    Ok(report.of(points))
}

pub(super) fn positions(input: &Input) -> Result<Reading<Vec<DVec2>>> {
    let mut report = input.report();
    let Unplaced { mut points, in_degrees } =
        read_records(input, "positions", limits::SAMPLES, &mut report, |_| Ok(0.0))?;
    input.put_on_map(&mut points, in_degrees, &mut report)?;
    Ok(report.of(points.into_iter().map(DVec3::truncate).collect()))
}

/// An empty cell leaves its value to the road.
pub(super) fn road_points(input: &Input, report: &mut Report) -> Result<Vec<RoadPoint>> {
    let mut points = Vec::new();
    let mut places = read_records(input, "points of a road", limits::PATH_POINTS, report, |record| {
        let mut point = RoadPoint::default();
        let to_radians = |bank: f64| if record.layout.bank_in_degrees { bank.to_radians() } else { bank };
        point.height = record.optional(Field::Z, "z")?;
        point.bank = record.optional(Field::Bank, "the bank")?.map(to_radians);
        point.widths = match (
            record.optional(Field::LeftWidth, "the left width")?,
            record.optional(Field::RightWidth, "the right width")?,
        ) {
            (Some(left), Some(right)) => Some(Widths { left, right }),
            (None, None) => record.optional(Field::Width, "the width")?.map(Widths::even),
            _ => return Err(record.table.place(&record.row).error("there is a width for one side only")),
        };
        let width = point.widths.map_or(1.0, |widths| widths.total());
        check::positive("the width", width)
            .and(point.check())
            .map_err(|cause| record.table.place(&record.row).error(cause))?;
        points.push(point);
        Ok(point.height.unwrap_or_default())
    })?;
    input.put_on_map(&mut places.points, places.in_degrees, report)?;
    let scale = input.scale()?.x;
    for (point, place) in points.iter_mut().zip(places.points) {
        point.waypoint.position = place.truncate();
        point.height = point.height.and(Some(place.z));
        point.widths = point.widths.map(|Widths { left, right }| Widths { left: scale * left, right: scale * right });
    }
    Ok(points)
}

struct Record<'a> {
    table: &'a Table<'a>,
    layout: &'a Layout,
    row: Row<'a>,
}

impl Record<'_> {
    fn optional(&self, field: Field, what: &str) -> Result<Option<f64>> {
        self.layout.columns.find(field).map_or(Ok(None), |column| self.table.optional_number(&self.row, column, what))
    }

    fn required(&self, field: Field, what: &str) -> Result<f64> {
        let column = self.layout.columns.find(field).ok_or_else(|| {
            let cause = format_args!("no column is {what}: name it in the header, or give --columns, such as xyz");
            self.table.place(&self.row).error(cause)
        })?;
        self.table.number(&self.row, column, what)
    }

    fn position(&self) -> Result<DVec2> {
        let (cells, columns) = (&self.row.cells, &self.layout.columns.0);
        // Unquoted decimal commas show as extra cells, and would otherwise be read as other numbers. A note
        // at the end may be split as it likes.
        if !self.layout.is_given && cells.len() > columns.len() {
            let is_number = |cell: &&str| parse_number(cell).is_some();
            let note = columns.len() - usize::from(columns.last() == Some(&Field::Other));
            if is_number(&cells[note]) {
                let cause =
                    format_args!("this row has {} cells, but the table has {} columns", cells.len(), columns.len());
                return Err(self.table.place(&self.row).error(cause));
            }
        }
        if columns[0] == Field::Other
            && SUMMARIES.iter().any(|word| cells[0].trim_end_matches(':').eq_ignore_ascii_case(word))
        {
            return Err(self.table.place(&self.row).error("this row sums up the others, and is no point: delete it"));
        }
        let position = DVec2::new(self.required(Field::X, "x")?, self.required(Field::Y, "y")?);
        if self.layout.in_degrees {
            check_degrees(position).map_err(|cause| self.table.place(&self.row).error(cause))?;
        }
        Ok(position)
    }
}

fn read_records(
    input: &Input,
    what: &'static str,
    limit: usize,
    report: &mut Report,
    mut height: impl FnMut(&Record) -> Result<f64>,
) -> Result<Unplaced> {
    let table = Table::new(input)?;
    let layout = Layout::of(&table, report)?;
    let mut points = Vec::new();
    points.try_reserve_exact(table.bound_rows(layout.first_line, what, limit)?).map_err(|cause| input.error(cause))?;
    for row in table.rows(layout.first_line) {
        let record = Record { table: &table, layout: &layout, row };
        points.push(record.position()?.extend(height(&record)?));
    }
    check::at_least(what, points.len(), 1).map_err(|cause| input.error(cause))?;
    report.summary.insert(0, format!("{} {what}", points.len()));
    table.describe(report);
    Ok(Unplaced { points, in_degrees: layout.in_degrees })
}
