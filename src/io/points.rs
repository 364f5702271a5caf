//! Reads control heights, samples and road points from tables.

use std::path::Path;

use glam::{DVec2, DVec3};

use super::Columns;
use super::columns::Field;
use super::table::{Head, Row, Table};
use crate::road::{RoadPoint, Widths};
use crate::{Result, check, limits};

/// What a table seems to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contents {
    /// A matrix of heights.
    ControlHeights,
    /// Positions with heights.
    Samples,
    /// Positions with no heights, or with widths or a bank.
    RoadPoints,
}

/// Judges a table by its columns. With no header, two are a road, three are samples unless there
/// are only three rows, and more are control heights.
pub fn guess_contents(path: impl AsRef<Path>, columns: Option<&Columns>) -> Result<Contents> {
    let table = Table::open(path.as_ref())?;
    let head = table.head()?;
    let named = if columns.is_some() { columns.cloned() } else { Columns::named(&table, &head)? };
    let is_square = table.rows(head.first.line).take(4).count() == head.first.cells.len();
    let of_a_road = |columns: &Columns| {
        [Field::LeftWidth, Field::Width, Field::Bank].iter().any(|field| columns.find(*field).is_some())
    };
    Ok(match (named, head.first.cells.len()) {
        (Some(columns), _) if of_a_road(&columns) || columns.find(Field::Z).is_none() => Contents::RoadPoints,
        (Some(_), _) => Contents::Samples,
        (None, 2) if !is_square => Contents::RoadPoints,
        (None, 3) if !is_square => Contents::Samples,
        (None, _) => Contents::ControlHeights,
    })
}

/// Reads a matrix of heights, the north row first. A column of row names, as R and pandas write, is skipped.
pub fn read_control_heights(path: impl AsRef<Path>) -> Result<Vec<Vec<f64>>> {
    let table = Table::open(path.as_ref())?;
    let Head { titles, first } = table.head()?;
    let labels_rows = |header: &Row| {
        ["", "rownames", "row", "id", "index"].iter().any(|name| header.cells[0].eq_ignore_ascii_case(name))
    };
    // pandas numbers its columns, so that its header looks like a row with a cell missing.
    let numbers_columns = first.cells[0].is_empty()
        && first.cells.iter().skip(1).zip(0..).all(|(cell, number): (_, usize)| cell.parse() == Ok(number));
    let skipped = usize::from(numbers_columns || titles.first().is_some_and(labels_rows));
    let read = |(index, row): (usize, Row)| {
        let (found, expected) = (row.cells.len() - skipped, first.cells.len() - skipped);
        check::at_most("control heights along a side", found.max(index + 1), limits::CONTROL_SIDE)
            .map_err(|cause| table.place(&row).error(cause))?;
        if found != expected {
            return Err(table
                .place(&row)
                .error(format_args!("this row has {found} heights, but line {} has {expected}", first.line)));
        }
        (0..found).map(|column| table.number(&row, skipped + column, "the height")).collect()
    };
    table.rows(first.line + usize::from(numbers_columns)).enumerate().map(read).collect()
}

/// The names in a table's header that mean nothing to the readers here, and so are skipped.
pub fn unknown_columns(path: impl AsRef<Path>) -> Result<Vec<String>> {
    let table = Table::open(path.as_ref())?;
    Ok(Columns::unknown_in(&table.head()?))
}

/// Reads positions with heights. Without `columns`, a header tells them, or they are `x, y, z`.
pub fn read_samples(path: impl AsRef<Path>, columns: Option<&Columns>) -> Result<Vec<DVec3>> {
    read_records(path.as_ref(), columns, limits::SAMPLES, |record| {
        Ok(record.position()?.extend(record.required(Field::Z, "z")?))
    })
}

/// Reads positions, skipping any heights.
pub fn read_positions(path: impl AsRef<Path>, columns: Option<&Columns>) -> Result<Vec<DVec2>> {
    read_records(path.as_ref(), columns, limits::SAMPLES, |record| record.position())
}

/// Reads a road's points, with the heights, widths and bank that the table gives. An empty cell
/// leaves its value to the road.
pub fn read_road_points(path: impl AsRef<Path>, columns: Option<&Columns>) -> Result<Vec<RoadPoint>> {
    read_records(path.as_ref(), columns, limits::PATH_POINTS, |record| {
        let mut point = RoadPoint::new(record.position()?);
        point.height = record.optional(Field::Z, "z")?;
        point.bank = record.optional(Field::Bank, "the bank")?;
        point.widths = match (
            record.optional(Field::LeftWidth, "the left width")?,
            record.optional(Field::RightWidth, "the right width")?,
        ) {
            (Some(left), Some(right)) => Some(Widths { left, right }),
            (None, None) => record.optional(Field::Width, "the width")?.map(Widths::even),
            _ => return Err(record.table.place(&record.row).error("there is a width for one side only")),
        };
        point.check().map_err(|cause| record.table.place(&record.row).error(cause))?;
        Ok(point)
    })
}

struct Record<'a> {
    table: &'a Table<'a>,
    columns: &'a Columns,
    row: Row,
}

impl Record<'_> {
    fn optional(&self, field: Field, what: &str) -> Result<Option<f64>> {
        self.columns.find(field).map_or(Ok(None), |column| self.table.optional_number(&self.row, column, what))
    }

    fn required(&self, field: Field, what: &str) -> Result<f64> {
        let column = self.columns.find(field).ok_or_else(|| {
            self.table.place(&self.row).error(format_args!(
                "no column is {what}: name it in the header, or give the order of the columns, such as xyz"
            ))
        })?;
        self.table.number(&self.row, column, what)
    }

    fn position(&self) -> Result<DVec2> {
        Ok(DVec2::new(self.required(Field::X, "x")?, self.required(Field::Y, "y")?))
    }
}

fn read_records<T>(
    path: &Path,
    given: Option<&Columns>,
    limit: usize,
    read: impl Fn(&Record) -> Result<T>,
) -> Result<Vec<T>> {
    let table = Table::open(path)?;
    let head = table.head()?;
    let columns = Columns::of(&table, &head, given)?;
    let read_row = |(index, row): (usize, Row)| {
        check::at_most("rows", index + 1, limit).map_err(|cause| table.place(&row).error(cause))?;
        // Unquoted decimal commas show as extra cells, and would otherwise be read as other numbers.
        if given.is_none() && row.cells.len() > columns.len() {
            return Err(table.place(&row).error(format_args!(
                "this row has {} cells, but the table has {} columns",
                row.cells.len(),
                columns.len()
            )));
        }
        read(&Record { table: &table, columns: &columns, row })
    };
    table.rows(head.first.line).enumerate().map(read_row).collect()
}
