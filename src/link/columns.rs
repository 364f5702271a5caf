use std::fmt;
use std::str::FromStr;

#[cfg(feature = "bevy")]
use bevy::reflect::{ReflectDeserialize, ReflectSerialize};

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    X,
    Y,
    Z,
    LeftWidth,
    RightWidth,
    Width,
    Bank,
    Other,
}

/// The first letter of each is the one that is written.
const LETTERS: [(&str, Field); 8] = [
    ("xe", Field::X),
    ("yn", Field::Y),
    ("zh", Field::Z),
    ("l", Field::LeftWidth),
    ("r", Field::RightWidth),
    ("w", Field::Width),
    ("b", Field::Bank),
    ("_pd", Field::Other),
];

/// The order of a table's columns, parsed from one letter each, such as `xyz` or `pnezd`.
///
/// `x` or `e` is east, `y` or `n` north and `z` or `h` the height. For a road, `l` and `r` are the
/// widths to each side, `w` the whole width and `b` the bank. `p`, `d` and `_` are skipped.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(opaque, Serialize, Deserialize))]
#[serde(try_from = "String", into = "String")]
pub struct Columns(pub(crate) Vec<Field>);

impl FromStr for Columns {
    type Err = Error;

    fn from_str(letters: &str) -> Result<Self> {
        let field = |letter: char| {
            let known = LETTERS.iter().find(|(letters, _)| letters.contains(letter.to_ascii_lowercase()));
            known.map(|(_, field)| *field).ok_or(Error::Unsolvable(
                "columns are given by the letters x or e, y or n, z or h, l, r, w, b, and p, d or _ to skip one",
            ))
        };
        let columns = Self(letters.chars().filter(|letter| *letter != ',').map(field).collect::<Result<_>>()?);
        if !columns.has_plan() || columns.repeats() {
            return Err(Error::Unsolvable("the columns must name east and north, and nothing twice"));
        }
        Ok(columns)
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut known = self.0.iter().filter_map(|own| LETTERS.iter().find(|(_, field)| field == own));
        known.try_for_each(|(letters, _)| f.write_str(&letters[..1]))
    }
}

impl TryFrom<String> for Columns {
    type Error = Error;

    fn try_from(letters: String) -> Result<Self> {
        letters.parse()
    }
}

impl From<Columns> for String {
    fn from(columns: Columns) -> Self {
        columns.to_string()
    }
}

impl Columns {
    pub(crate) fn find(&self, field: Field) -> Option<usize> {
        self.0.iter().position(|own| *own == field)
    }

    pub(crate) fn has_plan(&self) -> bool {
        self.find(Field::X).is_some() && self.find(Field::Y).is_some()
    }

    pub(crate) fn repeats(&self) -> bool {
        let count = |field: Field| self.0.iter().filter(|own| **own == field).count();
        LETTERS.iter().any(|(_, field)| *field != Field::Other && count(*field) > 1)
    }
}
