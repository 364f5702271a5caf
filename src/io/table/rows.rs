//! Splits tables into cells, as people and spreadsheets save them.

use std::cell::Cell;

use super::super::text::{Text, parse_number, quoted};
use super::super::{Input, Report};
use crate::{FilePlace, Result, check, limits};

/// Lines looked at to tell what separates the cells.
const SNIFFED_LINES: usize = 40;
/// A quote that has not closed after this many lines is taken for a stray one.
const LINES_IN_A_CELL: usize = 20;
const MOST_TITLES: usize = 200;
/// A line is split no further, so that one endless line cannot fill the memory.
const MOST_CELLS: usize = limits::GRID_SIDE + 2;

/// Cells are split by tabs, semicolons, commas, bars or spaces. Lines with no number before the
/// first with one are titles, and one of them may name the columns. `#` or `//` starts a comment line.
pub struct Table<'a> {
    pub input: &'a Input,
    text: Text<'a>,
    /// `None` for runs of spaces.
    delimiter: Option<u8>,
    /// The first decimal mark met. A file that has both uses one for thousands.
    decimal_mark: Cell<Option<u8>>,
    /// Whether every number with a comma so far is like 1,000.
    may_be_thousands: Cell<bool>,
}

/// A line's cells, trimmed, without any empty ones at its end.
pub struct Row<'a> {
    pub line: usize,
    pub cells: Vec<&'a str>,
}

/// What stands at the top of a table.
pub struct Head<'a> {
    /// The lines before the first row of numbers, the nearest first.
    pub titles: Vec<Row<'a>>,
    pub first: Row<'a>,
}

impl Row<'_> {
    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_numeric(cell)).count()
    }
}

/// Whether a cell was meant for a number, even one that cannot be read.
pub fn is_numeric(cell: &str) -> bool {
    cell == "NA" || parse_number(cell).is_some() || (cell.contains('.') && cell.replace(',', "").parse::<f64>().is_ok())
}

impl<'a> Table<'a> {
    pub fn new(input: &'a Input) -> Result<Self> {
        let text = input.text()?;
        let has_digits = |line: &&str| comment_in(line).is_none() && line.contains(|c: char| c.is_ascii_digit());
        let lines: Vec<&str> = text.content.lines().filter(has_digits).take(SNIFFED_LINES).collect();
        // The mark that leaves the most numbers. Notes may hold any of the others.
        let numbers = |delimiter: &Option<u8>| {
            let in_line = |line: &&str| Row { line: 0, cells: split(line, *delimiter) }.numbers();
            lines.iter().map(in_line).filter(|count| *count > 1).sum::<usize>()
        };
        // "1,5;2,5" and "1,5 2,5" split by commas too, but then a cell is left that holds two numbers.
        let joins_numbers = |cell: &&str| {
            let mut parts = cell.split([';', '\t', '|', ' ']).filter(|part| !part.is_empty());
            parts.clone().nth(1).is_some() && parts.all(|part| parse_number(part).is_some())
        };
        let joined = lines.iter().filter(|line| split(line, Some(b',')).iter().any(joins_numbers)).count();
        let commas = (2 * joined <= lines.len()).then_some(Some(b','));
        let candidates = [None].into_iter().chain([b'|', b'\t', b';'].map(Some)).chain(commas);
        let delimiter = candidates.max_by_key(numbers).flatten();
        Ok(Self { input, text, delimiter, decimal_mark: Cell::new(None), may_be_thousands: Cell::new(true) })
    }

    fn numbers_in(&self, line: &str) -> usize {
        Row { line: 0, cells: split(line, self.delimiter) }.numbers()
    }

    /// Each record, with the line on which it starts. A quoted cell may run on over a few lines.
    fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let (mut rest, mut next_line) = (&*self.text.content, 1);
        let quoting = self.delimiter.filter(|_| rest.contains('"'));
        std::iter::from_fn(move || {
            let (line, mut end) = (next_line, rest.split_inclusive('\n').next()?.len());
            if quoting.is_some_and(|delimiter| ends_inside_quotes(&rest[..end], delimiter)) {
                let mut ends = rest.split_inclusive('\n').take(LINES_IN_A_CELL).scan(0, |end, line| {
                    *end += line.len();
                    Some(*end)
                });
                let closed = ends.find(|end| rest[..*end].matches('"').count() % 2 == 0);
                // Two stray quotes must not make a note of the rows between them.
                let is_data = |line: &str| self.numbers_in(line.split('"').next().unwrap_or_default()) > 1;
                end = closed.filter(|closed| !rest[end..*closed].lines().any(is_data)).unwrap_or(end);
                next_line += rest[..end].trim_end().matches('\n').count();
            }
            let record;
            ((record, rest), next_line) = (rest.split_at(end), next_line + 1);
            Some((line, record))
        })
    }

    pub fn head(&self) -> Result<Head<'_>> {
        let mut titles = Vec::new();
        // How many of the last titles have a number, and so may be damaged rows.
        let mut doubtful = 0;
        for (line, text) in self.lines() {
            let comment = comment_in(text);
            let row = Row { line, cells: split(comment.unwrap_or(text), self.delimiter) };
            // A title may hold a year; a row of data holds at least two numbers, or starts with one.
            let numbers = if comment.is_some() { 0 } else { row.numbers() };
            // A lone number over wider rows is their count.
            let is_count = || row.cells.len() == 1 && self.rows(line + 1).next().is_some_and(|next| next.numbers() > 1);
            if numbers > 1 || (numbers == 1 && is_numeric(row.cells[0]) && !is_count()) {
                let mut first = row;
                for _ in 0..doubtful {
                    let Some(damaged) = titles.pop_if(|title: &mut Row| title.cells.len() == first.cells.len()) else {
                        break;
                    };
                    first = damaged;
                }
                titles.reverse();
                return Ok(Head { titles, first });
            }
            if !row.cells.is_empty() {
                doubtful = if numbers > 0 { doubtful + 1 } else { 0 };
                titles.push(row);
                titles.drain(..titles.len().saturating_sub(MOST_TITLES));
            }
        }
        Err(self.input.error("there are no rows with numbers for a position or for heights"))
    }

    /// The rows from line `first` on.
    pub fn rows(&self, first: usize) -> impl Iterator<Item = Row<'_>> {
        let data = self.lines().filter(move |(line, text)| *line >= first && comment_in(text).is_none());
        data.map(|(line, text)| Row { line, cells: split(text, self.delimiter) }).filter(|row| !row.cells.is_empty())
    }

    /// Refuses too many rows before any is kept. Returns a count that they do not exceed.
    pub fn bound_rows(&self, first: usize, what: &'static str, limit: usize) -> Result<usize> {
        let mut count = self.text.content.bytes().filter(|byte| *byte == b'\n').count() + 1;
        if count > limit {
            let is_data = |text: &str| comment_in(text).is_none() && text.bytes().any(|byte| byte.is_ascii_digit());
            count = self.lines().filter(|(line, text)| *line >= first && is_data(text)).count();
        }
        check::at_most(what, count, limit).map(|()| count).map_err(|cause| self.input.error(cause))
    }

    pub fn place(&self, row: &Row) -> FilePlace {
        self.input.place().line(row.line)
    }

    /// `None` if the cell is empty or missing.
    pub fn optional_number(&self, row: &Row, column: usize, what: &str) -> Result<Option<f64>> {
        let Some(cell) = row.cells.get(column).filter(|cell| !cell.is_empty()) else { return Ok(None) };
        let place = || self.place(row).column(column + 1);
        let value = parse_number(cell).ok_or_else(|| {
            let is_grouped = parse_number(&cell.replace([',', '.', ' ', '\'', '\u{A0}', '\u{202F}'], "")).is_some();
            let hint = if is_grouped { ": save it with no thousands separator" } else { "" };
            place().error(format_args!("{what} is {}, which is not a number{hint}", quoted(cell)))
        })?;
        check::finite(what, value).map_err(|cause| place().error(cause))?;
        if let Some(mark) = cell.bytes().find(|byte| matches!(byte, b'.' | b','))
            && self.decimal_mark.replace(Some(mark)).is_some_and(|earlier| earlier != mark)
        {
            return Err(place().error(format_args!(
                "{} has another decimal mark than the numbers before it: save them with no thousands separator",
                quoted(cell)
            )));
        }
        if self.decimal_mark.get() == Some(b',')
            && let Some((whole, rest)) = cell.split_once(',')
        {
            let is_alike = rest.len() == 3 && whole.trim_start_matches('-').len() <= 3 && !whole.starts_with('0');
            self.may_be_thousands.set(self.may_be_thousands.get() && is_alike);
        }
        Ok(Some(value))
    }

    pub fn number(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        self.optional_number(row, column, what)?
            .ok_or_else(|| self.place(row).column(column + 1).error(format_args!("{what} is missing")))
    }

    /// The first line that has marks between cells but no cells, and has rows before and after it.
    pub fn hollow_row(&self, first: usize) -> Option<usize> {
        let is_hollow = |text: &str| !text.trim().is_empty() && split(text, self.delimiter).is_empty();
        let (line, _) = self.lines().find(|(line, text)| *line > first && is_hollow(text))?;
        self.rows(line).next().map(|_| line)
    }

    /// Says how the cells were split and the numbers read.
    pub fn describe(&self, report: &mut Report) {
        if self.text.content.contains('#') {
            let is_data = |text: &str| comment_in(text).is_some_and(|rest| self.numbers_in(rest) > 2);
            let mut lines = self.lines().filter(|(_, text)| is_data(text)).map(|(line, _)| line);
            if let Some(first) = lines.next() {
                let count = 1 + lines.count();
                report.warn(format_args!(
                    "{count} rows of numbers from line {first} on start with #, and are skipped as comments"
                ));
            }
        }
        if self.decimal_mark.get() == Some(b',') && self.may_be_thousands.get() {
            report.warn(
                "commas are taken as decimal marks: if 1,000 means a thousand, save it with no thousands separator",
            );
        }
        let marks = match self.delimiter {
            Some(b',') => "commas",
            Some(b';') => "semicolons",
            Some(b'\t') => "tabs",
            Some(_) => "bars",
            None => "spaces",
        };
        let decimals = if self.decimal_mark.get() == Some(b',') { ", with decimal commas" } else { "" };
        report.note(format_args!("{} split by {marks}{decimals}", self.text.encoding));
    }
}

/// Quotes are taken off, but not undoubled: only numbers and the names of columns are ever used.
fn split(line: &str, delimiter: Option<u8>) -> Vec<&str> {
    let (mut cells, mut rest) = (Vec::with_capacity(8), line);
    let ends_cell = |byte: u8| delimiter.map_or(byte.is_ascii_whitespace(), |delimiter| byte == delimiter);
    while cells.len() < MOST_CELLS {
        rest = if delimiter.is_some() { rest.trim_start_matches(' ') } else { rest.trim_start() };
        let quoted = if rest.starts_with('"') { closing_quote(rest) } else { 0 };
        let end = rest.as_bytes()[quoted..].iter().position(|byte| ends_cell(*byte)).map(|end| quoted + end);
        let cell = rest[..end.unwrap_or(rest.len())].trim();
        cells.push(if cell.starts_with('"') { cell.trim_matches('"').trim() } else { cell });
        let Some(end) = end else { break };
        rest = &rest[end + 1..];
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// Where the quote at the start of `text` closes, or 0 if it never does.
fn closing_quote(text: &str) -> usize {
    let mut quotes = text.match_indices('"').skip(1).map(|(place, _)| place).peekable();
    while let Some(place) = quotes.next() {
        if quotes.next_if_eq(&(place + 1)).is_none() {
            return place;
        }
    }
    0
}

/// A quote opens a cell only at its start: elsewhere it means inches.
fn ends_inside_quotes(line: &str, delimiter: u8) -> bool {
    line.matches('"').count() % 2 == 1
        && line.split(char::from(delimiter)).any(|cell| cell.starts_with('"') && cell.matches('"').count() % 2 == 1)
}

/// What follows a leading `#` or `//`, unless it is how a spreadsheet shows a cell that has no value.
fn comment_in(line: &str) -> Option<&str> {
    const FAULTS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    let line = line.trim_start();
    line.strip_prefix('#')
        .filter(|rest| !FAULTS.iter().any(|fault| rest.starts_with(fault)))
        .or(line.strip_prefix("//"))
}
