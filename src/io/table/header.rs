//! Which column of a table holds what.

use super::super::Report;
use super::super::text::quoted;
use super::rows::{Head, Row, Table, is_numeric};
use crate::Result;
use crate::link::{Columns, Field};

/// Rows in which a header may still stand, under titles that hold numbers.
const LATE_HEADER: usize = 30;

pub struct Layout {
    pub columns: Columns,
    pub first_line: usize,
    pub in_degrees: bool,
    pub bank_in_degrees: bool,
    /// Whether the options gave it, so that further cells are meant to be skipped.
    pub is_given: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Metres,
    Feet,
    Degrees,
}

/// What one cell of a header says.
struct Label {
    name: String,
    field: Field,
    unit: Option<Unit>,
}

pub struct Header {
    line: usize,
    labels: Vec<Label>,
}

impl Header {
    /// The line that names east and north, if one does.
    pub fn find(table: &Table, head: &Head) -> Option<Self> {
        // A title such as "Plot 12 of 2024" looks like data until a header turns up under it.
        let is_wordy = |row: &Row| row.numbers() < row.cells.len() || row.cells.len() == 1;
        let late =
            || table.rows(head.first.line).take(LATE_HEADER).take_while(is_wordy).find_map(|row| Self::new(&row));
        head.titles.iter().find_map(Self::new).or_else(late)
    }

    fn new(row: &Row) -> Option<Self> {
        let mut names: Vec<String> = Vec::new();
        for cell in &row.cells {
            match names.last_mut() {
                // Spaces part a unit from its name.
                Some(name) if cell.starts_with(['(', '[']) => name.push_str(cell),
                _ => names.push((*cell).into()),
            }
        }
        let mut labels: Vec<Label> = names.into_iter().map(Label::new).collect();
        // Beside x and y, N is the point's number.
        if ["x", "y"].iter().all(|axis| labels.iter().any(|label| label.name.eq_ignore_ascii_case(axis))) {
            labels
                .iter_mut()
                .filter(|label| label.name.eq_ignore_ascii_case("n"))
                .for_each(|label| label.field = Field::Other);
        }
        // Beside x and y, degrees are only a second opinion.
        let is_metric = |field| labels.iter().any(|label| label.field == field && label.unit != Some(Unit::Degrees));
        if is_metric(Field::X) && is_metric(Field::Y) {
            let in_degrees = |label: &&mut Label| label.unit == Some(Unit::Degrees) && label.field != Field::Bank;
            labels.iter_mut().filter(in_degrees).for_each(|label| label.field = Field::Other);
        }
        Some(Self { line: row.line, labels }).filter(|header| header.columns().has_plan())
    }

    pub fn columns(&self) -> Columns {
        Columns(self.labels.iter().map(|label| label.field).collect())
    }

    fn unit(&self, field: Field) -> Option<Unit> {
        self.labels.iter().find(|label| label.field == field)?.unit
    }

    fn describe(&self, table: &Table, report: &mut Report) {
        let names = |used: bool| {
            let chosen =
                self.labels.iter().filter(|label| (label.field != Field::Other) == used && !label.name.is_empty());
            chosen.take(12).map(|label| quoted(&label.name)).collect::<Vec<_>>().join(", ")
        };
        report.note(format_args!("columns {} from line {}", names(true), self.line));
        if !names(false).is_empty() {
            report.note(format_args!("{} not used", names(false)));
        }
        let is_scaled = table.input.options.height_scale.or(table.input.options.plan_scale).is_some();
        match (self.unit(Field::X), self.unit(Field::Z)) {
            _ if is_scaled => {}
            (Some(Unit::Metres | Unit::Degrees), Some(Unit::Feet)) => {
                report.warn("the heights are in feet and the plan in metres: --height-scale 0.3048 converts them")
            }
            (Some(Unit::Feet), Some(Unit::Metres)) => {
                report.warn("the plan is in feet and the heights in metres: --plan-scale 0.3048 converts it")
            }
            _ => {}
        }
    }
}

impl Layout {
    /// The given order, or else the header's, or else x, y and perhaps z.
    pub fn of(table: &Table, report: &mut Report) -> Result<Self> {
        let (head, options) = (table.head()?, &table.input.options);
        let header = Header::find(table, &head);
        let in_degrees = |field| header.as_ref().is_some_and(|header| header.unit(field) == Some(Unit::Degrees));
        let columns = match (&options.columns, &header) {
            (Some(given), _) => {
                report.note(format_args!("columns {given} as given"));
                given.clone()
            }
            (None, Some(header)) if header.columns().repeats() => {
                let cause = "two columns have the same meaning: give their order with --columns, such as pnezd";
                return Err(table.input.place().line(header.line).error(cause));
            }
            (None, Some(header)) => {
                header.describe(table, report);
                header.columns()
            }
            (None, None) => unnamed(table, &head, report)?,
        };
        Ok(Self {
            columns,
            // Under a header, a row with a single number is a damaged row and not a title.
            first_line: header.as_ref().map_or(head.first.line, |header| first_under(header, &head)),
            in_degrees: options.degrees || in_degrees(Field::X),
            bank_in_degrees: in_degrees(Field::Bank),
            is_given: options.columns.is_some(),
        })
    }
}

/// Between a header and the numbers there may be a line of units, or a rule.
fn first_under(header: &Header, head: &Head) -> usize {
    let is_data = |title: &&Row| title.line > header.line && title.numbers() > 0;
    head.titles.iter().rfind(is_data).map_or(head.first.line, |row| row.line).max(header.line + 1)
}

/// Columns of words are ids and notes. Two or three columns of numbers beside them can mean only one thing.
fn unnamed(table: &Table, Head { titles, first }: &Head, report: &mut Report) -> Result<Columns> {
    let rows: Vec<Row> = table.rows(first.line).take(LATE_HEADER).collect();
    let has_numbers = |column: &usize| {
        first.cells.len() <= 3 || rows.iter().any(|row| row.cells.get(*column).is_some_and(|cell| is_numeric(cell)))
    };
    let numeric: Vec<usize> = (0..first.cells.len()).filter(has_numbers).take(100).collect();
    if !(2..=3).contains(&numeric.len()) {
        return Err(table.place(first).error(format_args!(
            "there are {} columns of numbers and no header that names x and y, so give the order of the columns: \
             --columns pnezd for a point number, northing, easting and height, penzd if the easting is first, or xyz",
            numeric.len()
        )));
    }
    let mut fields = vec![Field::Other; first.cells.len()];
    numeric.iter().zip([Field::X, Field::Y, Field::Z]).for_each(|(column, field)| fields[*column] = field);
    let columns = Columns(fields);
    report.note(format_args!("no header, so columns taken as {columns}"));
    let counts_up =
        rows.len() > 3 && rows.iter().zip(1..).all(|(row, number): (_, usize)| row.cells[0].parse() == Ok(number));
    if let Some(header) = titles.first().filter(|title| title.cells.len() == first.cells.len()) {
        let cause = format!("the header {} does not name both x and y", quoted(&header.cells.join(", ")));
        let named = header.cells.iter().map(|name| Label::new((*name).into()).field);
        if named.zip(&columns.0).any(|(named, taken)| named != Field::Other && named != *taken) {
            return Err(table
                .place(header)
                .error(format_args!("{cause}: give their order with --columns, such as yxz")));
        }
        report.warn(format_args!("{cause}, so the easting is taken to come first: if it does not, give --columns"));
    } else if numeric[0] > 0 {
        report.warn("the easting is taken to come before the northing: if it does not, give --columns pnezd");
    } else if counts_up && numeric.len() == 3 {
        report.warn("the first column counts from 1: if it is a point number and not x, give --columns pxy");
    }
    Ok(columns)
}

impl Label {
    fn new(name: String) -> Self {
        let lower = name.to_lowercase();
        let words = |text| str::split(text, |c: char| !c.is_alphanumeric() && c != '°').filter(|word| !word.is_empty());
        let unit_named = |word: &str| match word {
            "m" | "metres" | "meters" | "metre" | "meter" => Some(Unit::Metres),
            "ft" | "feet" | "foot" | "usft" => Some(Unit::Feet),
            "°" | "deg" | "degrees" | "dd" => Some(Unit::Degrees),
            _ => None,
        };
        let is_filler = |word: &&str| {
            unit_named(word).is_some()
                || [
                    "rad",
                    "in",
                    "utm",
                    "pos",
                    "position",
                    "point",
                    "coord",
                    "coordinate",
                    "ground",
                    "grid",
                    "local",
                    "map",
                    "gps",
                    "wgs84",
                ]
                .contains(word)
        };
        let before_unit = lower.split(['(', '[']).next().unwrap_or_default();
        let mut unit = words(&lower).find_map(unit_named);
        let field = match words(before_unit).filter(|word| !is_filler(word)).take(4).collect::<Vec<_>>()[..] {
            ["x" | "e" | "east" | "easting" | "eastings" | "est" | "este" | "rechts" | "rechtswert" | "ost"] => {
                Field::X
            }
            ["y" | "n" | "north" | "northing" | "northings" | "nord" | "norte" | "hoch" | "hochwert"] => Field::Y,
            [
                "z" | "h" | "height" | "elevation" | "elev" | "ele" | "altitude" | "alt" | "level" | "rl" | "cota"
                | "höhe",
            ] => Field::Z,
            ["w", "tr", "left"] | ["left"] | ["left", "width"] | ["width", "left"] => Field::LeftWidth,
            ["w", "tr", "right"] | ["right"] | ["right", "width"] | ["width", "right"] => Field::RightWidth,
            ["width"] => Field::Width,
            ["bank" | "banking"] => Field::Bank,
            [axis @ ("lon" | "lng" | "long" | "longitude" | "lat" | "latitude")] => {
                unit = Some(Unit::Degrees);
                if axis.starts_with("la") { Field::Y } else { Field::X }
            }
            _ => Field::Other,
        };
        Self { name, field, unit }
    }
}
