use std::path::PathBuf;

use super::CoordinateSystem;

/// What was read, and how.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading<T> {
    /// The contents.
    pub value: T,
    /// What to tell whoever gave the file.
    pub report: Report,
}

impl<T> Reading<T> {
    /// The same report with another value.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Reading<U> {
        Reading { value: change(self.value), report: self.report }
    }
}

/// How a file was understood.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The file.
    pub path: PathBuf,
    /// What it held and how that was laid out, in short phrases.
    pub summary: Vec<String>,
    /// What was guessed or may look wrong, each with its remedy.
    pub warnings: Vec<String>,
    /// What its map coordinates mean on the globe, if that is known.
    pub system: Option<CoordinateSystem>,
    /// Whose data it is, in the words that their licence asks to be shown.
    pub credit: Option<String>,
    /// Whether its heights are grey levels that nothing gave a range.
    pub(crate) has_grey_heights: bool,
}

impl Report {
    pub(crate) fn note(&mut self, phrase: impl ToString) {
        self.summary.push(phrase.to_string());
    }

    pub(crate) fn warn(&mut self, warning: impl ToString) {
        self.warnings.push(warning.to_string());
    }

    pub(crate) fn of<T>(self, value: T) -> Reading<T> {
        Reading { value, report: self }
    }
}

/// The file and its summary, on one line.
impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.summary.join("; "))
    }
}
