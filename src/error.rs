use std::fmt;
use std::path::PathBuf;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a description, a curve or a file was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is not finite, or is outside its range.
    #[error("{what} is {value}, but must be {expected}")]
    #[non_exhaustive]
    BadNumber {
        /// The parameter, or the place in a list.
        what: String,
        /// The number as given, in words so that an error about NaN equals itself.
        value: String,
        /// The numbers allowed there.
        expected: String,
    },
    /// A list is too short to define anything.
    #[error("too few {what}: {found} given, at least {needed} needed")]
    #[non_exhaustive]
    TooFew {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many there must be.
        needed: usize,
    },
    /// The input is past one of the [`limits`](crate::limits).
    #[error("too many {what}: {found} is past the limit of {limit}")]
    #[non_exhaustive]
    TooMany {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many there may be.
        limit: usize,
    },
    /// A list does not have the length that the rest of the input calls for.
    #[error("{what}: {found} given, {expected} expected")]
    #[non_exhaustive]
    WrongCount {
        /// What was counted.
        what: String,
        /// How many there are.
        found: usize,
        /// How many there must be.
        expected: usize,
    },
    /// The numbers are each fine, but together they have no answer.
    #[error("{0}")]
    Unsolvable(&'static str),
    /// A road cannot have the height pinned at one of its points.
    #[error("{}the height of point {point} at ({:.2}, {:.2}) is out of reach: {cause}", in_road(road), position.x, position.y)]
    #[non_exhaustive]
    OutOfReach {
        /// The point, counted from 0.
        point: usize,
        /// Where it is on the map.
        position: glam::DVec2,
        /// Which limit is in the way.
        cause: String,
        /// The road's name, which may be empty.
        road: String,
    },
    /// A route's leg cannot be reached from the one before it.
    #[error("no junction ahead leads into leg {leg} of the route in its direction")]
    #[non_exhaustive]
    NoTurn {
        /// The leg, counted from 0.
        leg: usize,
    },
    /// Traffic cannot get from one place to another.
    #[error("no road leads from ({:.1}, {:.1}) to ({:.1}, {:.1}) in a direction that traffic may take", from.x, from.y, to.x, to.y)]
    #[non_exhaustive]
    NoWay {
        /// Where it would start, on the map.
        from: glam::DVec2,
        /// Where it would end.
        to: glam::DVec2,
    },
    /// A road that was to [find its own way](crate::road::Road::between) cannot.
    #[error("{}no way can be found: {hindrance}", in_road(road))]
    #[non_exhaustive]
    NoRoute {
        /// What stops it, and where.
        hindrance: crate::hindrance::Hindrance,
        /// The road's name, which may be empty.
        road: String,
    },
    /// A stroke plants or places a kind that the terrain's vegetation does not have.
    #[error("layer {layer} plants {kind:?}, but the terrain's vegetation has no such kind: it has {known:?}")]
    #[non_exhaustive]
    UnknownKind {
        /// The layer, counted from 0.
        layer: usize,
        /// The name that it gives.
        kind: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// More than two faces of a mesh meet at an edge, so it is no surface.
    #[error("the mesh is non-manifold: {faces} faces meet at the edge from vertex {} to {} (counted from 0)", ends[0], ends[1])]
    #[non_exhaustive]
    NonManifoldEdge {
        /// The edge's vertices.
        ends: [usize; 2],
        /// How many faces it has.
        faces: usize,
    },
    /// A file could not be read, understood or written.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    File {
        /// The file, and where in it.
        place: FilePlace,
        /// What is wrong there.
        cause: String,
    },
    /// The build was stopped through its [`Monitor`](crate::Monitor).
    #[error("the build was cancelled")]
    Cancelled,
}

fn in_road(name: &str) -> String {
    if name.is_empty() { String::new() } else { format!("in the road {name:?}, ") }
}

impl Error {
    /// Names the road that is at fault, if it has a name.
    pub(crate) fn in_road(mut self, name: &str) -> Self {
        match &mut self {
            Self::OutOfReach { road, .. } => name.clone_into(road),
            Self::BadNumber { what, .. } => what.insert_str(0, &in_road(name)),
            _ => {}
        }
        self
    }

    /// Names the part of a description in which a bad number stands.
    pub(crate) fn within(mut self, part: impl fmt::Display) -> Self {
        if let Self::BadNumber { what, .. } = &mut self {
            *what = format!("in {part}, {what}");
        }
        self
    }
}

/// A place in a file. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilePlace {
    /// The file.
    pub path: PathBuf,
    /// The line, where the fault lies on one.
    pub line: Option<usize>,
    /// The column of a table, where the fault lies in one.
    pub column: Option<usize>,
}

impl FilePlace {
    /// A file as a whole.
    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), line: None, column: None }
    }

    pub(crate) fn line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    pub(crate) fn column(mut self, column: usize) -> Self {
        self.column = Some(column);
        self
    }

    /// The error that blames this place for `cause`.
    pub(crate) fn error(self, cause: impl fmt::Display) -> Error {
        Error::File { place: self, cause: cause.to_string() }
    }
}

impl fmt::Display for FilePlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = self.column {
            write!(f, ", column {column}")?;
        }
        Ok(())
    }
}
