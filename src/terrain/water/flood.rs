//! Fills a hollow with water, lowest sample first, until it spills.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, HashMap};

use glam::DVec2;

use super::DryGround;
use crate::terrain::tile::{Patch, Region};
use crate::terrain::{Sample, Window};

/// A flood that covers more samples than this starts again at a coarser level of detail.
pub const MOST_SAMPLES: usize = 300_000;
/// Steps along the side of the squares of ground that are made for it.
const SQUARE: usize = 32;
const COARSEST: u8 = 12;

/// The water in a hollow.
pub struct Flood {
    pub level: f32,
    /// The ground round it, and whether each sample of that is connected to the water.
    pub ground: Patch,
    pub is_wet: Vec<bool>,
}

#[derive(Clone, Copy)]
pub struct Limits {
    /// The water rises no higher.
    pub level: f32,
    /// Ground this low is beyond the hollow, so the water has spilt.
    pub floor: f32,
}

/// A sample, counted in the steps of a level of detail, and ordered by height.
#[derive(Clone, Copy, PartialEq)]
struct Step {
    height: f32,
    at: Sample,
}

impl Eq for Step {}

impl Ord for Step {
    fn cmp(&self, other: &Self) -> Ordering {
        self.height.total_cmp(&other.height).then(self.at.cmp(&other.at))
    }
}

impl PartialOrd for Step {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Ground that is made a square at a time. Each height is given out only once.
struct Unvisited<'a> {
    dry: &'a DryGround<'a>,
    all: Region,
    squares: HashMap<Sample, Patch>,
}

impl Unvisited<'_> {
    fn take(&mut self, at: Sample) -> Option<Step> {
        let corner = Sample { column: at.column / SQUARE * SQUARE, row: at.row / SQUARE * SQUARE };
        let square = self.squares.entry(corner).or_insert_with(|| {
            let east = self.all.steps.east.min(corner.column + SQUARE - 1);
            let south = self.all.steps.south.min(corner.row + SQUARE - 1);
            (self.dry.patch)(self.all.with_steps(Window { east, south, ..corner.into() }))
        });
        let height = std::mem::replace(&mut square.heights[square.region.index(at.column, at.row)], f32::NAN);
        (!height.is_nan()).then_some(Step { height, at })
    }
}

enum Outcome {
    Filled(Flood),
    Dry,
    TooLarge,
}

impl Flood {
    /// Starts at the level of detail `lod`. `None` if water would not stand there.
    pub fn new(dry: &DryGround, start: DVec2, limits: Limits, lod: u8) -> Option<Self> {
        for lod in (lod..=COARSEST).step_by(2) {
            match fill(dry, start, limits, lod) {
                Outcome::Filled(flood) => return Some(flood),
                Outcome::Dry => return None,
                Outcome::TooLarge => {}
            }
        }
        None
    }
}

fn fill(dry: &DryGround, start: DVec2, limits: Limits, lod: u8) -> Outcome {
    let all = Region::covering(dry.grid, lod, dry.grid.all());
    let last = DVec2::new(all.steps.east as f64, all.steps.south as f64);
    let place = (dry.grid.place(start) / all.step() as f64).round().clamp(DVec2::ZERO, last);
    let mut unvisited = Unvisited { dry, all, squares: HashMap::new() };
    let first = unvisited.take(Sample { column: place.x as usize, row: place.y as usize });
    let mut shore = BinaryHeap::from_iter(first.map(Reverse));
    let mut visited = Vec::new();
    let mut level = f32::NEG_INFINITY;
    // Those visited before the water last rose are behind the sill.
    let mut behind_sill = 0;
    while let Some(Reverse(Step { height, at })) = shore.pop() {
        if height >= level {
            level = height.min(limits.level);
            behind_sill = visited.len();
        }
        let is_on_edge = at.column % all.steps.east == 0 || at.row % all.steps.south == 0;
        if is_on_edge || height >= limits.level || height < limits.floor || f64::from(height) <= dry.sea {
            break;
        }
        if visited.len() == MOST_SAMPLES {
            return Outcome::TooLarge;
        }
        visited.push(at);
        for row in at.row - 1..=at.row + 1 {
            for column in at.column - 1..=at.column + 1 {
                shore.extend(unvisited.take(Sample { column, row }).map(Reverse));
            }
        }
    }

    let wet = &visited[..behind_sill];
    let Some(window) = wet.iter().map(|at| Window::from(*at)).reduce(|all, one| all.union(&one)) else {
        return Outcome::Dry;
    };
    let region = all.with_steps(window).grown(2);
    // A long, winding lake has few samples for its bounds.
    if region.steps.len() > 8 * MOST_SAMPLES {
        return Outcome::TooLarge;
    }
    let mut is_wet = vec![false; region.steps.len()];
    for at in wet {
        is_wet[region.index(at.column, at.row)] = true;
    }
    Outcome::Filled(Flood { level, ground: (dry.patch)(region), is_wet })
}
