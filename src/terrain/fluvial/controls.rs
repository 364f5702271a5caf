//! The control heights, as the making of a landscape needs them.

use glam::{DVec2, DVec3};

use super::super::{Grid, Heightfield};
use crate::Bounds;
use crate::blend::{lerp, smoothstep};

/// Valleys are laid out between at most this many control heights a side. Any between them only lift the ground.
const MOST_LINES: usize = 33;

#[derive(Clone)]
pub struct Controls {
    /// The map's x at each column, and its y at each row from the north.
    eastings: Vec<f64>,
    northings: Vec<f64>,
    /// Row by row, above the lowest. That keeps f32's digits for the relief, however high the land lies.
    pub heights: Vec<f32>,
    pub lowest: f64,
}

/// Where a line of a grid lies among the control grid's.
struct Between {
    first: usize,
    /// The weight of the next.
    weight: f32,
}

impl Between {
    fn new(lines: &[f64], at: f64) -> Self {
        let is_rising = lines[0] < lines[lines.len() - 1];
        let first = lines.partition_point(|line| (*line < at) == is_rising).clamp(1, lines.len() - 1) - 1;
        Self { first, weight: smoothstep(lines[first], lines[first + 1], at) as f32 }
    }

    fn nearest(&self) -> usize {
        self.first + usize::from(self.weight > 0.5)
    }
}

/// At most [`MOST_LINES`] of some lines, evenly chosen, with the first and the last.
fn thinned(count: usize) -> impl Iterator<Item = usize> {
    let kept = count.min(MOST_LINES);
    (0..kept).map(move |line| line * (count - 1) / (kept - 1))
}

impl Controls {
    /// `pins` are row by row.
    pub fn new(pins: &[DVec3], columns: usize) -> Self {
        let rows = pins.len() / columns;
        let lowest = pins.iter().map(|pin| pin.z).fold(f64::INFINITY, f64::min);
        let mut heights = Vec::new();
        for row in thinned(rows) {
            heights.extend(thinned(columns).map(|column| (pins[row * columns + column].z - lowest) as f32));
        }
        Self {
            eastings: thinned(columns).map(|column| pins[column].x).collect(),
            northings: thinned(rows).map(|row| pins[row * columns].y).collect(),
            heights,
            lowest,
        }
    }

    pub fn with_heights(&self, heights: Vec<f32>) -> Self {
        Self { heights, ..self.clone() }
    }

    pub fn count(&self) -> usize {
        self.heights.len()
    }

    pub fn columns(&self) -> usize {
        self.eastings.len()
    }

    pub fn rows(&self) -> usize {
        self.northings.len()
    }

    /// About the range that evenly spread heights with the same deviation would have. It rises like a stair with sloping
    /// risers, so that most changes to one height leave it as it is, and with it the land far off.
    pub fn relief(&self) -> f32 {
        const STEPS_TO_DOUBLE: f64 = 3.0;
        /// Keeps level land from dividing by zero.
        const LEAST: f64 = 1e-9;
        let heights = || self.heights.iter().map(|height| f64::from(*height));
        let mean = heights().sum::<f64>() / self.count() as f64;
        let variance = heights().map(|height| (height - mean) * (height - mean)).sum::<f64>() / self.count() as f64;
        let range = (12.0 * variance).sqrt().max(LEAST);
        let steps = STEPS_TO_DOUBLE * libm::log2(range);
        libm::exp2((steps.floor() + smoothstep(0.3, 0.7, steps - steps.floor())) / STEPS_TO_DOUBLE) as f32
    }

    pub fn position(&self, control: usize) -> DVec2 {
        DVec2::new(self.eastings[control % self.columns()], self.northings[control / self.columns()])
    }

    pub fn distance(&self, one: usize, other: usize) -> f32 {
        self.position(one).distance(self.position(other)) as f32
    }

    /// The distance to the nearest other.
    pub fn spacing(&self, control: usize) -> f32 {
        self.neighbors(control).map(|other| self.distance(control, other)).fold(f32::INFINITY, f32::min)
    }

    /// Those of the eight round it that there are.
    pub fn neighbors(&self, control: usize) -> impl Iterator<Item = usize> + use<> {
        let width = self.columns();
        let column = control % width;
        let row = control / width;
        let columns = column.saturating_sub(1)..width.min(column + 2);
        let rows = row.saturating_sub(1)..self.rows().min(row + 2);
        let block = rows.flat_map(move |row| columns.clone().map(move |column| row * width + column));
        block.filter(move |other| *other != control)
    }

    pub fn is_on_edge(&self, control: usize) -> bool {
        self.neighbors(control).count() < 8
    }

    /// The number of a grid's nearest sample to a control.
    pub fn sample_of(&self, control: usize, grid: Grid) -> usize {
        let place = grid.place(self.position(control)).round().clamp(DVec2::ZERO, grid.last());
        place.y as usize * grid.columns() + place.x as usize
    }

    fn columns_of(&self, grid: Grid) -> Vec<Between> {
        (0..grid.columns()).map(|column| Between::new(&self.eastings, grid.position(column, 0).x)).collect()
    }

    fn rows_of(&self, grid: Grid) -> Vec<Between> {
        (0..grid.rows()).map(|row| Between::new(&self.northings, grid.position(0, row).y)).collect()
    }

    /// A smooth field through one value for each control, which never overshoots them.
    pub fn spread(&self, values: &[f32], grid: Grid) -> Heightfield {
        let across = self.columns_of(grid);
        let down = self.rows_of(grid);
        Heightfield::from_fn(grid, |column, row| {
            let Between { first, weight } = across[column];
            let north = down[row].first * self.columns() + first;
            let south = north + self.columns();
            let along = |start: usize| lerp(values[start], values[start + 1], weight);
            lerp(along(north), along(south), down[row].weight)
        })
    }

    /// For each control, the highest ground that is nearer to it than to any other.
    pub fn summits(&self, ground: &Heightfield) -> Vec<f32> {
        let across = self.columns_of(ground.grid());
        let mut summits = vec![0.0f32; self.count()];
        for (row, down) in self.rows_of(ground.grid()).iter().enumerate() {
            for (height, across) in ground.row(row).iter().zip(&across) {
                let summit = &mut summits[down.nearest() * self.columns() + across.nearest()];
                *summit = summit.max(*height);
            }
        }
        summits
    }

    /// How far each control height stands above the ground.
    pub fn misses(&self, ground: &Heightfield) -> Vec<f32> {
        let miss = |control: usize| self.heights[control] - ground.height_near(self.position(control)) as f32;
        (0..self.count()).map(miss).collect()
    }

    /// Brings the ground to each control height, no further from it than the `radius` for its miss or than the next.
    ///
    /// Nothing is lowered below the control's height, so no pit is dug. Ground is raised in proportion to its
    /// `freedom`, which is positive.
    pub fn pull(&self, ground: &mut Heightfield, radius: impl Fn(f32) -> f32, freedom: Option<&Heightfield>) {
        for (control, miss) in self.misses(ground).into_iter().enumerate() {
            let center = self.position(control);
            let radius = radius(miss).min(self.spacing(control));
            let own_freedom = freedom.map_or(1.0, |freedom| freedom.height_near(center) as f32 + miss.max(0.0));
            for_each_within(ground, center, radius, |sample, distance, height| {
                let change = if miss > 0.0 {
                    miss * freedom.map_or(1.0, |freedom| (freedom.heights()[sample] / own_freedom).min(1.0))
                } else {
                    miss.max((self.heights[control] - *height).min(0.0))
                };
                let inwards = 1.0 - (distance / radius) * (distance / radius);
                *height += change * inwards * inwards * inwards;
            });
        }
    }
}

/// Gives the number of each sample that is nearer to `center` than `radius`, its distance and its value.
pub fn for_each_within(
    field: &mut Heightfield,
    center: DVec2,
    radius: f32,
    mut visit: impl FnMut(usize, f32, &mut f32),
) {
    let grid = field.grid();
    let Some(window) = grid.window(Bounds::of([center]).grown(radius.into())) else { return };
    let place = grid.place(center).as_vec2();
    let spacing = grid.spacing().as_vec2();
    let values = field.heights_mut();
    for row in window.north..=window.south {
        let south = (row as f32 - place.y) * spacing.y;
        for column in window.west..=window.east {
            let east = (column as f32 - place.x) * spacing.x;
            let distance = (east * east + south * south).sqrt();
            if distance < radius {
                let sample = row * grid.columns() + column;
                visit(sample, distance, &mut values[sample]);
            }
        }
    }
}
