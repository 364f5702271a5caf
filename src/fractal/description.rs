/// Control heights, and the fractal Coons surface to put through them.
///
/// [`FractalSurface::new`](super::FractalSurface::new) checks it and makes it ready to evaluate.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct FractalCoons {
    /// Rows of heights, the north row first and each from west to east. At least 2 × 2.
    pub heights: Vec<Vec<f64>>,
    /// Where the columns stand from west to east: rising numbers in any unit. Evenly if `None`.
    pub column_knots: Option<Vec<f64>>,
    /// Where the rows stand from north to south: rising numbers in any unit. Evenly if `None`.
    pub row_knots: Option<Vec<f64>>,
    /// How rough the curves along the rows and columns are.
    pub scaling: Scaling,
    /// How the cells between those curves are filled.
    pub net: Net,
}

impl FractalCoons {
    /// Evenly spaced control heights, the north row first.
    pub fn new(rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<f64>>>) -> Self {
        let heights = rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect();
        Self { heights, ..Self::default() }
    }

    /// Spaces the columns (west to east) and the rows (north to south) unevenly.
    pub fn knots(mut self, columns: impl Into<Vec<f64>>, rows: impl Into<Vec<f64>>) -> Self {
        self.column_knots = Some(columns.into());
        self.row_knots = Some(rows.into());
        self
    }

    /// Sets the roughness.
    pub fn scaling(mut self, scaling: Scaling) -> Self {
        self.scaling = scaling;
        self
    }

    /// Sets how cells are filled.
    pub fn net(mut self, net: Net) -> Self {
        self.net = net;
        self
    }
}

impl<Rows: IntoIterator<Item: IntoIterator<Item: Into<f64>>>> From<Rows> for FractalCoons {
    fn from(rows: Rows) -> Self {
        Self::new(rows)
    }
}

/// The vertical scaling factors: how much of a whole row's shape reappears in each of its
/// intervals. Each must lie strictly between −1 and 1; 0 gives straight lines.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub enum Scaling {
    /// One factor for every interval.
    Factor(f64),
    /// The factor that gives the curves this box dimension, from 1 up to but not including 2.
    Dimension(f64),
    /// A factor for each interval.
    PerInterval {
        /// Between neighbouring columns, from west to east.
        west_to_east: Vec<f64>,
        /// Between neighbouring rows, from north to south.
        north_to_south: Vec<f64>,
    },
}

impl Default for Scaling {
    fn default() -> Self {
        Self::Dimension(1.05)
    }
}

/// How the surface is blended between the fractal curves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Net {
    /// Linearly across each cell.
    #[default]
    One,
    /// Quadratically across each block of 2 × 2 cells, counted from the north-west. Cells of an
    /// odd last row or column are blended linearly.
    Two,
}
