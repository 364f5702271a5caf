//! Where the water goes: each sample drains to one neighbour, and shallow pits overflow.

use rayon::prelude::*;

use super::super::groups::Groups;
use super::super::random::Seed;
use super::super::{Grid, Heightfield};

const NEIGHBOURS: [(isize, isize); 8] = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];

/// How water is routed.
#[derive(Clone, Copy)]
pub struct Routing {
    pub seed: Seed,
    /// Ground at or below this height is sea: water that reaches it is gone.
    pub base_level: f32,
    /// A pit shallower than this overflows. A deeper one is the designer's, and keeps its water.
    pub spill_depth: f32,
    /// Whether a pit can overflow at the edge of the map, and not only into another basin.
    pub spills_over_edges: bool,
}

impl Routing {
    /// Every pit overflows, so that all water reaches an edge.
    pub fn to_edges(seed: Seed) -> Self {
        Self { seed, base_level: f32::NEG_INFINITY, spill_depth: f32::INFINITY, spills_over_edges: true }
    }
}

/// The way that water takes from one sample.
#[derive(Clone, Copy)]
pub struct Step {
    pub sample: usize,
    pub receiver: usize,
}

impl Step {
    pub fn is_outlet(self) -> bool {
        self.sample == self.receiver
    }
}

pub struct Drainage {
    columns: usize,
    /// The sample that each drains to; itself at an outlet.
    pub receivers: Vec<u32>,
    /// Every sample, each before its receiver.
    pub order: Vec<u32>,
    /// How many samples drain through each, itself included.
    pub areas: Vec<f32>,
}

/// The lowest way between two basins, from one sample to its neighbour. One that leaves the map has the same
/// sample twice.
#[derive(Clone, Copy)]
struct Pass {
    height: f32,
    samples: [u32; 2],
}

impl Drainage {
    pub fn new(field: &Heightfield, routing: Routing) -> Self {
        let mut drainage = Self {
            columns: field.grid().columns(),
            receivers: steepest_receivers(field, routing),
            order: Vec::new(),
            areas: Vec::new(),
        };
        drainage.accumulate();
        if routing.spill_depth > 0.0 && drainage.overflow_pits(field, routing) {
            drainage.accumulate();
        }
        drainage
    }

    /// A step from every sample, each before its receiver's.
    pub fn downstream(&self) -> impl DoubleEndedIterator<Item = Step> {
        let step = |sample: usize| Step { sample, receiver: self.receivers[sample] as usize };
        self.order.iter().map(move |sample| step(*sample as usize))
    }

    /// The area that drains through each sample of the grid that it was routed on, in map units squared.
    pub fn into_flow(self, grid: Grid) -> Heightfield {
        let cell_area = grid.spacing().element_product() as f32;
        let mut flow = Heightfield::trusted(grid, self.areas);
        flow.update(|_, _, cells| cells * cell_area);
        flow
    }

    /// The distance in samples from one to its receiver.
    #[inline]
    pub fn run(&self, sample: usize) -> f32 {
        let step = sample.abs_diff(self.receivers[sample] as usize);
        if step == 1 || step == self.columns { 1.0 } else { std::f32::consts::SQRT_2 }
    }

    /// Walks down from each spring, stopping where another stream has yet to arrive.
    fn accumulate(&mut self) {
        const DONE: u8 = u8::MAX;
        let count = self.receivers.len();
        let mut awaited = vec![0u8; count];
        for (sample, receiver) in self.receivers.iter().enumerate() {
            awaited[*receiver as usize] += u8::from(*receiver as usize != sample);
        }
        self.areas.clear();
        self.areas.resize(count, 1.0);
        self.order.clear();
        self.order.reserve(count);
        for mut sample in 0..count {
            while awaited[sample] == 0 {
                awaited[sample] = DONE;
                self.order.push(sample as u32);
                let receiver = self.receivers[sample] as usize;
                if receiver != sample {
                    self.areas[receiver] += self.areas[sample];
                    awaited[receiver] -= 1;
                    sample = receiver;
                }
            }
        }
    }

    /// Joins the basins at their lowest passes and turns the flow round between each pit and its
    /// pass (Cordonnier, Bovy and Braun 2019). Returns whether any receiver changed.
    fn overflow_pits(&mut self, field: &Heightfield, routing: Routing) -> bool {
        let heights = field.heights();
        let (columns, rows) = (self.columns, field.grid().rows());
        // Basin 0 is everything that already leaves the map or reaches the sea.
        let mut floors = vec![f32::NEG_INFINITY];
        let mut basins = vec![0u32; heights.len()];
        for sample in self.order.iter().rev().map(|sample| *sample as usize) {
            let receiver = self.receivers[sample] as usize;
            if receiver != sample {
                basins[sample] = basins[receiver];
            } else if heights[sample] > routing.base_level
                && (1..columns - 1).contains(&(sample % columns))
                && (1..rows - 1).contains(&(sample / columns))
            {
                basins[sample] = floors.len() as u32;
                floors.push(heights[sample]);
            }
        }

        let mut groups = Groups::new(floors.len());
        let mut links: Vec<Vec<[u32; 2]>> = vec![Vec::new(); floors.len()];
        for Pass { height, samples: [a, b] } in passes(field, &basins, routing.spills_over_edges) {
            let basin_a = basins[a as usize] as usize;
            let basin_b = if a == b { 0 } else { basins[b as usize] as usize };
            let [group_a, group_b] = [basin_a, basin_b].map(|basin| groups.leader(basin));
            let [deep, shallow] =
                if floors[group_a] <= floors[group_b] { [group_a, group_b] } else { [group_b, group_a] };
            if deep != shallow && height - floors[shallow] <= routing.spill_depth {
                groups.join(deep, shallow);
                links[basin_a].push([a, b]);
                links[basin_b].push([b, a]);
            }
        }

        // Each group's leader is its deepest basin, and the links are a tree that drains there.
        let mut reached: Vec<bool> = (0..floors.len()).map(|basin| groups.leader(basin) == basin).collect();
        let mut open: Vec<usize> = (0..floors.len()).filter(|basin| reached[*basin]).collect();
        let changes = open.len() < floors.len();
        while let Some(basin) = open.pop() {
            for &[mut below, mut sample] in &links[basin] {
                let upper = basins[sample as usize] as usize;
                if std::mem::replace(&mut reached[upper], true) {
                    continue;
                }
                open.push(upper);
                if below == sample {
                    sample = std::mem::replace(&mut self.receivers[sample as usize], below);
                }
                while below != sample {
                    let next = std::mem::replace(&mut self.receivers[sample as usize], below);
                    (below, sample) = (sample, next);
                }
            }
        }
        changes
    }
}

/// Every step between neighbours in different basins, the lowest first.
fn passes(field: &Heightfield, basins: &[u32], over_edges: bool) -> Vec<Pass> {
    let (heights, columns) = (field.heights(), field.grid().columns());
    let mut passes = Vec::new();
    let mut consider = |a: usize, b: usize| {
        if basins[a] != basins[b] {
            passes.push(Pass { height: heights[a].max(heights[b]), samples: [a as u32, b as u32] });
        }
    };
    for first in (0..heights.len()).step_by(columns) {
        (first..first + columns - 1).for_each(|sample| consider(sample, sample + 1));
    }
    (0..heights.len() - columns).for_each(|sample| consider(sample, sample + columns));
    if over_edges {
        let ends = (0..columns).flat_map(|column| [column, heights.len() - 1 - column]);
        let sides = (0..heights.len()).step_by(columns).flat_map(|first| [first, first + columns - 1]);
        let closed = ends.chain(sides).filter(|sample| basins[*sample] != 0);
        passes.extend(closed.map(|sample| Pass { height: heights[sample], samples: [sample as u32; 2] }));
    }
    passes.par_sort_unstable_by(|a, b| a.height.total_cmp(&b.height).then(a.samples.cmp(&b.samples)));
    passes
}

/// The steepest way down from each sample. Each way's slope is scaled at random by up to a half,
/// or streams would run dead straight along the eight directions.
fn steepest_receivers(field: &Heightfield, routing: Routing) -> Vec<u32> {
    let (heights, columns, rows) = (field.heights(), field.grid().columns(), field.grid().rows());
    let steps = NEIGHBOURS.map(|(east, south)| south * columns as isize + east);
    let mut receivers = vec![0; heights.len()];
    receivers.par_chunks_mut(columns).with_min_len(32).enumerate().for_each(|(row, receivers)| {
        for (column, receiver) in receivers.iter_mut().enumerate() {
            let sample = row * columns + column;
            let inland = row > 0 && row < rows - 1 && column > 0 && column < columns - 1;
            let luck = routing.seed.branch(sample as u64).0.to_le_bytes();
            let (mut best, mut steepest) = (sample, 0.0);
            if heights[sample] > routing.base_level {
                for (way, (east, south)) in NEIGHBOURS.into_iter().enumerate() {
                    if inland || (column.wrapping_add_signed(east) < columns && row.wrapping_add_signed(south) < rows) {
                        let neighbour = sample.wrapping_add_signed(steps[way]);
                        let per_step = if way < 4 { 1.0 } else { std::f32::consts::FRAC_1_SQRT_2 };
                        let slope = (heights[sample] - heights[neighbour]) * per_step * (256.0 + f32::from(luck[way]));
                        best = if slope > steepest { neighbour } else { best };
                        steepest = slope.max(steepest);
                    }
                }
            }
            *receiver = best as u32;
        }
    });
    receivers
}
