//! Which column of a table holds what.

use std::str::FromStr;

use super::table::{Head, Table};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    X,
    Y,
    Z,
    LeftWidth,
    RightWidth,
    Width,
    Bank,
    Degrees,
    Other,
}

/// The order of a table's columns, one letter each, such as `xyz` or `pnezd`.
///
/// `x` or `e` is east, `y` or `n` north and `z` or `h` the height. For a road, `l` and `r` are the
/// widths to each side, `w` the whole width and `b` the bank. `p`, `d` and `_` are skipped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(Vec<Field>);

impl FromStr for Columns {
    type Err = Error;

    fn from_str(letters: &str) -> Result<Self> {
        let field = |letter: char| match letter.to_ascii_lowercase() {
            'x' | 'e' => Ok(Field::X),
            'y' | 'n' => Ok(Field::Y),
            'z' | 'h' => Ok(Field::Z),
            'l' => Ok(Field::LeftWidth),
            'r' => Ok(Field::RightWidth),
            'w' => Ok(Field::Width),
            'b' => Ok(Field::Bank),
            'p' | 'd' | '_' => Ok(Field::Other),
            _ => Err(Error::Unsolvable(
                "columns are given by the letters x or e, y or n, z or h, l, r, w, b, and p, d or _ to skip one",
            )),
        };
        let columns = Self(letters.chars().filter(|letter| *letter != ',').map(field).collect::<Result<_>>()?);
        if !columns.has_plan() || columns.repeats() {
            return Err(Error::Unsolvable("the columns must name east and north, and nothing twice"));
        }
        Ok(columns)
    }
}

impl Columns {
    pub(super) fn find(&self, field: Field) -> Option<usize> {
        self.0.iter().position(|own| *own == field)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    fn has_plan(&self) -> bool {
        self.find(Field::X).is_some() && self.find(Field::Y).is_some()
    }

    fn repeats(&self) -> bool {
        self.0.iter().enumerate().any(|(index, field)| *field != Field::Other && self.find(*field) != Some(index))
    }

    /// The columns that a header names, if there is one that names east and north.
    pub(super) fn named(table: &Table, head: &Head) -> Result<Option<Self>> {
        for title in &head.titles {
            let columns = Self(title.cells.iter().map(field_named).collect());
            if columns.has_plan() {
                if columns.repeats() {
                    return Err(table
                        .place(title)
                        .error("two columns have the same meaning: give the order of the columns, such as pnezd"));
                }
                return Ok(Some(columns));
            }
            if columns.0.iter().filter(|field| **field == Field::Degrees).count() > 1 {
                return Err(table.place(title).error("the positions are in degrees: project them to metres first"));
            }
        }
        Ok(None)
    }

    pub(super) fn unknown_in(head: &Head) -> Vec<String> {
        let header = head.titles.iter().find(|title| Self(title.cells.iter().map(field_named).collect()).has_plan());
        header
            .into_iter()
            .flat_map(|header| &header.cells)
            .filter(|name| field_named(name) == Field::Other)
            .map(str::to_owned)
            .collect()
    }

    /// The given order, or else the header's, or else `x, y` and perhaps `z`.
    pub(super) fn of(table: &Table, head: &Head, given: Option<&Self>) -> Result<Self> {
        if let Some(columns) = given.cloned().map_or_else(|| Self::named(table, head), |given| Ok(Some(given)))? {
            return Ok(columns);
        }
        match head.first.cells.len() {
            count @ (2 | 3) => Ok(Self([Field::X, Field::Y, Field::Z][..count].to_vec())),
            count => Err(table.place(&head.first).error(format_args!(
                "there are {count} columns and no header that names x and y: give the order of the columns, such as xyz or pnezd"
            ))),
        }
    }
}

fn field_named(name: &str) -> Field {
    let name = name.to_lowercase();
    let before_unit = name.split(['(', '[']).next().unwrap_or_default();
    let is_filler = |word: &&str| {
        matches!(
            *word,
            "" | "m"
                | "ft"
                | "feet"
                | "metres"
                | "meters"
                | "rad"
                | "pos"
                | "position"
                | "point"
                | "coord"
                | "coordinate"
        )
    };
    let words: Vec<&str> = before_unit.split(|c: char| !c.is_alphanumeric()).filter(|word| !is_filler(word)).collect();
    match words[..] {
        ["x" | "e" | "east" | "easting"] => Field::X,
        ["y" | "n" | "north" | "northing"] => Field::Y,
        ["z" | "h" | "height" | "elevation" | "elev" | "ele" | "altitude" | "alt" | "level" | "rl"] => Field::Z,
        ["w", "tr", "left"] | ["left"] | ["left", "width"] | ["width", "left"] => Field::LeftWidth,
        ["w", "tr", "right"] | ["right"] | ["right", "width"] | ["width", "right"] => Field::RightWidth,
        ["width"] => Field::Width,
        ["bank"] => Field::Bank,
        ["lat" | "latitude" | "lon" | "lng" | "long" | "longitude"] => Field::Degrees,
        _ => Field::Other,
    }
}
