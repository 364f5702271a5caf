use std::ops::Range;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::axis::Axis;
use super::{FractalCoons, Net, Scaling};
use crate::{Result, check, limits};

/// A fractal Coons surface over the unit square. A place on it is (east, south): (0, 0) is the
/// first control height and (1, 1) the last.
///
/// ```
/// use bevy_landform::fractal::{FractalCoons, FractalSurface, Scaling};
///
/// let control = FractalCoons::new([[0, 4, 0], [2, 9, 3], [0, 1, 0]]);
/// let surface = FractalSurface::new(&control.scaling(Scaling::Factor(0.4)))?;
/// assert_eq!(surface.height([0.5, 0.5]), 9.0);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FractalSurface {
    east: Axis,
    south: Axis,
    rows: Vec<Vec<f64>>,
    columns: Vec<Vec<f64>>,
    net: Net,
}

/// Lagrange weights on up to three neighbouring net lines; an unused line has weight 0.
#[derive(Clone, Copy)]
struct Blend {
    lines: [usize; 3],
    weights: [f64; 3],
}

impl Blend {
    fn new(axis: &Axis, t: f64, net: Net) -> Self {
        let address = axis.address(t);
        let first = address.interval;
        if net == Net::One {
            return Self { lines: [first, first + 1, first + 1], weights: [1.0 - address.within, address.within, 0.0] };
        }
        let lines = [0, 1, 2].map(|step| first - first % 2 + step);
        let [a, b, c] = lines.map(|line| axis.knots()[line]);
        let basis = |own: f64, p: f64, q: f64| (t - p) * (t - q) / ((own - p) * (own - q));
        Self { lines, weights: [basis(a, b, c), basis(b, a, c), basis(c, a, b)] }
    }

    fn of(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.lines.iter().zip(self.weights).map(|(line, weight)| weight * value(*line)).sum()
    }
}

/// `t` held to 0 to 1, with NaN as 0.
pub(super) fn unit(t: f64) -> f64 {
    if t > 0.0 { t.min(1.0) } else { 0.0 }
}

impl FractalSurface {
    /// Checks the description.
    pub fn new(description: &FractalCoons) -> Result<Self> {
        let rows = &description.heights;
        let width = rows.first().map_or(0, Vec::len);
        for (what, count) in [("rows of control heights", rows.len()), ("columns of control heights", width)] {
            check::at_least(what, count, 2)?;
            check::at_most(what, count, limits::CONTROL_SIDE)?;
        }
        for (row, heights) in rows.iter().enumerate() {
            check::count(format_args!("control heights in row {row}"), heights.len(), width)?;
            for (column, height) in heights.iter().enumerate() {
                check::finite(format_args!("the control height in row {row}, column {column}"), *height)?;
            }
        }
        let east = Axis::new("column knot", width, description.column_knots.as_deref())?;
        let south = Axis::new("row knot", rows.len(), description.row_knots.as_deref())?;
        let (east, south) = match &description.scaling {
            Scaling::Factor(factor) => (east.with_factor(*factor)?, south.with_factor(*factor)?),
            Scaling::Dimension(dimension) => (east.with_dimension(*dimension)?, south.with_dimension(*dimension)?),
            Scaling::PerInterval { west_to_east, north_to_south } => (
                east.with_factors("west-to-east scaling factor", west_to_east.clone())?,
                south.with_factors("north-to-south scaling factor", north_to_south.clone())?,
            ),
        };
        let columns = (0..width).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
        Ok(Self { east, south, rows: rows.clone(), columns, net: description.net })
    }

    /// Every control height as (east, south, height), row by row.
    pub(crate) fn control_points(&self) -> impl Iterator<Item = DVec3> {
        self.south.knots().iter().zip(&self.rows).flat_map(|(south, row)| {
            self.east.knots().iter().zip(row).map(|(east, height)| DVec3::new(*east, *south, *height))
        })
    }

    /// How many cells the control heights make, east and south.
    pub(crate) fn cells(&self) -> DVec2 {
        DVec2::new(self.east.intervals() as f64, self.south.intervals() as f64)
    }

    /// The net that an axis allows at `t`. A cell is quadratic only where both axes allow it.
    fn net_along(&self, axis: &Axis, t: f64) -> Net {
        if axis.address(t).interval < axis.intervals() / 2 * 2 { self.net } else { Net::One }
    }

    /// The height at a place, which is held to the unit square.
    pub fn height(&self, place: impl Into<DVec2>) -> f64 {
        let [east, south] = place.into().to_array().map(unit);
        let net =
            if self.net_along(&self.east, east) == Net::Two { self.net_along(&self.south, south) } else { Net::One };
        let (across, down) = (Blend::new(&self.east, east, net), Blend::new(&self.south, south, net));
        down.of(|row| self.east.height(&self.rows[row], east))
            + across
                .of(|column| self.south.height(&self.columns[column], south) - down.of(|row| self.rows[row][column]))
    }

    /// The [heights](Self::height) where some columns and rows cross, the first row first. Each net line is evaluated
    /// once for each of them.
    pub(crate) fn heights_at(&self, easts: &[f64], souths: &[f64], heights: &mut [f32]) {
        let nets = [Net::One, Net::Two];
        let across: Vec<_> = easts.iter().map(|east| nets.map(|net| self.blend(&self.east, *east, net))).collect();
        let mut along_rows = vec![Vec::new(); self.rows.len()];
        for (line, &south) in heights.chunks_mut(easts.len()).zip(souths) {
            let mut along_columns = vec![None; self.columns.len()];
            for (index, (height, &east)) in line.iter_mut().zip(easts).enumerate() {
                let is_quadratic = [(&self.east, east), (&self.south, south)]
                    .into_iter()
                    .all(|(axis, t)| self.net == Net::Two && self.net_along(axis, t) == Net::Two);
                let across = across[index][usize::from(is_quadratic)];
                let down = Blend::new(&self.south, south, nets[usize::from(is_quadratic)]);
                for row in down.lines {
                    if along_rows[row].is_empty() {
                        along_rows[row] = easts.iter().map(|east| self.east.height(&self.rows[row], *east)).collect();
                    }
                }
                for column in across.lines {
                    along_columns[column].get_or_insert_with(|| self.south.height(&self.columns[column], south));
                }
                let off_rows =
                    |column: usize| along_columns[column].unwrap_or_default() - down.of(|row| self.rows[row][column]);
                *height = (down.of(|row| along_rows[row][index]) + across.of(off_rows)) as f32;
            }
        }
    }

    /// The blend along an axis, with the best net that it allows up to `most`.
    fn blend(&self, axis: &Axis, t: f64, most: Net) -> Blend {
        Blend::new(axis, t, if most == Net::Two { self.net_along(axis, t) } else { Net::One })
    }

    /// The heights on a grid over the whole square, the north row first.
    ///
    /// Each net line is evaluated once, so a sample costs a few multiplications.
    pub fn sample(&self, columns: usize, rows: usize) -> Result<Vec<f64>> {
        self.sample_as(columns, rows, |height| height)
    }

    pub(crate) fn sample_as<T: Clone + Default + Send>(
        &self,
        columns: usize,
        rows: usize,
        store: impl Fn(f64) -> T + Sync,
    ) -> Result<Vec<T>> {
        check::grid_sides(columns, rows)?;
        let along_rows: Vec<_> = self.rows.par_iter().map(|row| self.east.sample(row, columns)).collect();
        let along_columns: Vec<_> = self.columns.par_iter().map(|column| self.south.sample(column, rows)).collect();
        let [linear, quadratic] = [Net::One, Net::Two].map(|most| self.stretches(columns, most));
        let mut heights = vec![T::default(); columns * rows];
        heights.par_chunks_mut(columns).enumerate().for_each(|(row, heights)| {
            let south = row as f64 / (rows - 1) as f64;
            for stretch in if self.net_along(&self.south, south) == Net::Two { &quadratic } else { &linear } {
                let down = Blend::new(&self.south, south, stretch.net);
                let [a, b, c] =
                    stretch.lines.map(|column| along_columns[column][row] - down.of(|line| self.rows[line][column]));
                let heights = &mut heights[stretch.samples.clone()];
                let count = heights.len();
                let [r0, r1, r2] = down.lines.map(|line| &along_rows[line][stretch.samples.start..][..count]);
                let [u0, u1, u2] = [0, 1, 2].map(|line| &stretch.weights[line][..count]);
                let [v0, v1, v2] = down.weights;
                for i in 0..count {
                    heights[i] = store(v0 * r0[i] + v1 * r1[i] + v2 * r2[i] + (u0[i] * a + u1[i] * b + u2[i] * c));
                }
            }
        });
        Ok(heights)
    }

    fn stretches(&self, columns: usize, most: Net) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for column in 0..columns {
            let east = column as f64 / (columns - 1) as f64;
            let net = if most == Net::Two { self.net_along(&self.east, east) } else { Net::One };
            let Blend { lines, weights } = Blend::new(&self.east, east, net);
            match stretches.last_mut() {
                Some(stretch) if stretch.lines == lines => {
                    stretch.samples.end += 1;
                    stretch.weights.iter_mut().zip(weights).for_each(|(list, weight)| list.push(weight));
                }
                _ => stretches.push(Stretch {
                    samples: column..column + 1,
                    net,
                    lines,
                    weights: weights.map(|weight| vec![weight]),
                }),
            }
        }
        stretches
    }
}

/// Neighbouring samples of a row that blend the same columns, laid out for vector arithmetic.
struct Stretch {
    samples: Range<usize>,
    net: Net,
    lines: [usize; 3],
    weights: [Vec<f64>; 3],
}
