//! Tables of numbers, as people and spreadsheets save them.

use std::cell::Cell;
use std::path::Path;

use csv::StringRecord;

use super::text::{quoted, read_text};
use crate::{FilePlace, Result, check};

/// Lines looked at to tell what separates the cells.
const SNIFFED_LINES: usize = 20;
const OTHER_FORMATS: [&str; 11] = ["gpx", "geojson", "json", "kml", "xml", "xlsx", "dxf", "las", "laz", "tif", "obj"];
/// A quote that has not closed after this many lines is taken for a stray one.
const LINES_IN_A_CELL: usize = 20;

/// Cells are split by tabs, semicolons, commas, bars or spaces. Lines with no number before the
/// first with one are titles, and the last of them names the columns. `#` starts a comment line.
pub(super) struct Table<'a> {
    pub path: &'a Path,
    text: String,
    /// `None` for runs of spaces.
    delimiter: Option<u8>,
    /// The first decimal mark met. A file that has both uses one for thousands.
    decimal_mark: Cell<Option<char>>,
}

/// A line's cells, trimmed, without any empty ones at its end.
pub(super) struct Row {
    pub line: usize,
    pub cells: StringRecord,
}

/// What stands at the top of a table.
pub(super) struct Head {
    /// The lines before the first row of numbers, the nearest first.
    pub titles: Vec<Row>,
    pub first: Row,
}

impl<'a> Table<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        if let Some(extension) = OTHER_FORMATS
            .iter()
            .find(|format| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(format)))
        {
            return Err(FilePlace::new(path)
                .error(format_args!(".{extension} files are not read here: save it as a table, such as CSV")));
        }
        let text = read_text(path)?;
        let has_digits = |line: &&str| comment_in(line).is_none() && line.contains(|c: char| c.is_ascii_digit());
        let lines: Vec<&str> = text.lines().filter(has_digits).take(SNIFFED_LINES).collect();
        let is_usual =
            |mark: &u8| 2 * lines.iter().filter(|line| line.trim().as_bytes().contains(mark)).count() > lines.len();
        let delimiter = [b';', b'\t', b'|', b','].into_iter().find(is_usual);
        // In "1,\t2" the tab is only padding.
        let padded = delimiter == Some(b'\t') && lines.iter().any(|line| line.contains(",\t"));
        Ok(Self { path, delimiter: if padded { Some(b',') } else { delimiter }, text, decimal_mark: Cell::new(None) })
    }

    fn split(&self, line: &str) -> StringRecord {
        let mut cells: StringRecord = match self.delimiter {
            None => line.split_whitespace().map(|cell| cell.trim_matches('"')).collect(),
            Some(delimiter) if !line.contains('"') => line.split(char::from(delimiter)).collect(),
            Some(delimiter) => {
                let mut reader = csv::ReaderBuilder::new()
                    .has_headers(false)
                    .delimiter(delimiter)
                    .buffer_capacity(line.len())
                    .from_reader(line.as_bytes());
                let cells = reader.records().next().and_then(Result::ok).unwrap_or_default();
                cells.iter().map(|cell| cell.trim().trim_matches('"')).collect()
            }
        };
        cells.trim();
        cells.truncate(cells.len() - cells.iter().rev().take_while(|cell| cell.is_empty()).count());
        cells
    }

    /// Each record, with the line on which it starts. A quoted cell may run on over a few lines.
    fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let (mut rest, mut next_line) = (self.text.as_str(), 1);
        std::iter::from_fn(move || {
            let first = rest.split_inclusive('\n').next()?;
            let mut ends = rest.split_inclusive('\n').take(LINES_IN_A_CELL).scan(0, |end, line| {
                *end += line.len();
                Some(*end)
            });
            let runs_on = self.delimiter.is_some_and(|delimiter| ends_inside_quotes(first, delimiter));
            let end = runs_on
                .then(|| ends.find(|end| rest[..*end].matches('"').count() % 2 == 0))
                .flatten()
                .unwrap_or(first.len());
            let (line, record) = (next_line, &rest[..end]);
            (rest, next_line) = (&rest[end..], line + record.matches('\n').count());
            Some((line, record))
        })
    }

    pub fn head(&self) -> Result<Head> {
        let (mut titles, mut has_number) = (Vec::new(), Vec::new());
        for (line, text) in self.lines() {
            let comment = comment_in(text);
            let row = Row { line, cells: self.split(comment.unwrap_or(text)) };
            // A title may hold a year; a row of data holds at least two numbers, or starts with one.
            let numbers = row.cells.iter().filter(|cell| parse(cell).is_some()).count();
            let starts_with_number = row.cells.get(0).and_then(parse).is_some();
            if comment.is_none() && (numbers > 1 || starts_with_number) {
                // Rows of the same shape that have any number are data too, however damaged.
                let mut first = row;
                while let Some(damaged) = titles.pop_if(|title: &mut Row| {
                    has_number.contains(&title.line) && title.cells.len() == first.cells.len()
                }) {
                    first = damaged;
                }
                titles.reverse();
                return Ok(Head { titles, first });
            }
            has_number.extend((comment.is_none() && numbers > 0).then_some(line));
            titles.extend((!row.cells.is_empty()).then_some(row));
        }
        Err(FilePlace::new(self.path).error("there are no rows of numbers"))
    }

    /// The rows from line `first` on.
    pub fn rows(&self, first: usize) -> impl Iterator<Item = Row> {
        let data = self.lines().filter(move |(line, text)| *line >= first && comment_in(text).is_none());
        data.map(|(line, text)| Row { line, cells: self.split(text) }).filter(|row| !row.cells.is_empty())
    }

    pub fn place(&self, row: &Row) -> FilePlace {
        FilePlace::new(self.path).line(row.line)
    }

    /// `None` if the cell is empty or missing.
    pub fn optional_number(&self, row: &Row, column: usize, what: &str) -> Result<Option<f64>> {
        let Some(cell) = row.cells.get(column).filter(|cell| !cell.is_empty()) else { return Ok(None) };
        let place = || self.place(row).column(column + 1);
        let hint = || {
            if parse(&cell.replace([',', '.', ' ', '\''], "")).is_some() {
                ": save it with no thousands separator"
            } else {
                ""
            }
        };
        let value = parse(cell).ok_or_else(|| {
            place().error(format_args!("{what} is {}, which is not a number{}", quoted(cell), hint()))
        })?;
        check::finite(what, value).map_err(|cause| place().error(cause))?;
        if let Some(mark) = cell.chars().find(|c| matches!(c, '.' | ','))
            && self.decimal_mark.replace(Some(mark)).is_some_and(|earlier| earlier != mark)
        {
            return Err(place().error(format_args!(
                "{} has another decimal mark than the numbers before it: save them with no thousands separator",
                quoted(cell)
            )));
        }
        Ok(Some(value))
    }

    pub fn number(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        self.optional_number(row, column, what)?
            .ok_or_else(|| self.place(row).column(column + 1).error(format_args!("{what} is missing")))
    }
}

/// Takes a decimal comma and a typographic minus too.
fn parse(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}

/// A quote opens a cell only at its start: elsewhere it means inches.
fn ends_inside_quotes(line: &str, delimiter: u8) -> bool {
    line.matches('"').count() % 2 == 1
        && line.split(char::from(delimiter)).any(|cell| cell.starts_with('"') && cell.matches('"').count() % 2 == 1)
}

/// What follows a leading `#`, unless it is how a spreadsheet shows a cell that has no value.
fn comment_in(line: &str) -> Option<&str> {
    const FAULTS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    line.trim_start().strip_prefix('#').filter(|rest| !FAULTS.iter().any(|fault| rest.starts_with(fault)))
}
