//! Heights on a graph, each within a given rise of its neighbours.
//!
//! The least such heights that are nowhere under some given ones are unique, as are the greatest that are nowhere over
//! them. So no answer here depends on the order of the vertices, and a change goes only as far as it must.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The most by which two heights may differ.
#[derive(Clone, Copy, Default)]
pub(super) struct Rise {
    pub easy: f64,
    pub at_need: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub rise: Rise,
}

#[derive(Clone, Copy)]
pub(super) enum Way {
    Up,
    Down,
}

impl Way {
    pub fn sign(self) -> f64 {
        match self {
            Self::Up => 1.0,
            Self::Down => -1.0,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Neighbor {
    vertex: usize,
    rise: Rise,
}

pub(super) struct Graph<'a> {
    is_pinned: &'a [bool],
    pins: Vec<usize>,
    /// Where each vertex's neighbours begin, and then their count.
    starts: Vec<usize>,
    neighbors: Vec<Neighbor>,
}

#[derive(PartialEq)]
struct Moved {
    /// Its height, times the sign of the way.
    extreme: f64,
    vertex: usize,
}

impl Eq for Moved {}

impl Ord for Moved {
    fn cmp(&self, other: &Self) -> Ordering {
        self.extreme.total_cmp(&other.extreme)
    }
}

impl PartialOrd for Moved {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Graph<'a> {
    pub fn new(is_pinned: &'a [bool], edges: &[Edge]) -> Self {
        let mut starts = vec![0; is_pinned.len() + 1];
        for end in edges.iter().flat_map(|edge| edge.ends) {
            starts[end] += 1;
        }
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        // Filled from the back, which leaves each start at its first neighbour.
        let mut neighbors = vec![Neighbor::default(); 2 * edges.len()];
        for &Edge { ends: [a, b], rise } in edges {
            for [from, vertex] in [[a, b], [b, a]] {
                starts[from] -= 1;
                neighbors[starts[from]] = Neighbor { vertex, rise };
            }
        }
        let pins = (0..is_pinned.len()).filter(|vertex| is_pinned[*vertex]).collect();
        Self { is_pinned, pins, starts, neighbors }
    }

    /// Halfway between filling every hollow and cutting every hump that is too steep. Gentle heights stay as they are.
    pub fn balanced(&self, wanted: &[f64]) -> Vec<f64> {
        let envelope = |way: Way| {
            let mut heights = wanted.to_vec();
            self.spread(&mut heights, 0..wanted.len(), way, |rise| rise.easy);
            heights
        };
        let (mut heights, cut) = rayon::join(|| envelope(Way::Up), || envelope(Way::Down));
        for (height, cut) in heights.iter_mut().zip(cut) {
            *height = height.midpoint(cut);
        }
        for way in [Way::Up, Way::Down] {
            self.spread(&mut heights, self.pins.iter().copied(), way, |rise| rise.easy);
        }
        self.reach_pins(&mut heights);
        heights
    }

    /// Moves some vertices at least as far as the given heights, and the rest as far as they must follow. Pins have
    /// the last word.
    pub fn push(&self, heights: &mut [f64], limits: &[(usize, f64)], way: Way) {
        for &(vertex, limit) in limits {
            if !self.is_pinned[vertex] && way.sign() * (limit - heights[vertex]) > 0.0 {
                heights[vertex] = limit;
            }
        }
        self.spread(heights, limits.iter().map(|limit| limit.0), way, |rise| rise.easy);
        self.reach_pins(heights);
    }

    fn reach_pins(&self, heights: &mut [f64]) {
        for way in [Way::Up, Way::Down] {
            self.spread(heights, self.pins.iter().copied(), way, |rise| rise.at_need);
        }
    }

    /// Moves whatever is too far from the `sources`, or from what has been moved, by Dijkstra's method.
    fn spread(&self, heights: &mut [f64], sources: impl Iterator<Item = usize>, way: Way, rise: impl Fn(Rise) -> f64) {
        let sign = way.sign();
        let mut moved = BinaryHeap::new();
        let pull_neighbors = |vertex: usize, heights: &mut [f64], moved: &mut BinaryHeap<Moved>| {
            for neighbor in &self.neighbors[self.starts[vertex]..self.starts[vertex + 1]] {
                let extreme = sign * heights[vertex] - rise(neighbor.rise);
                if sign * heights[neighbor.vertex] < extreme && !self.is_pinned[neighbor.vertex] {
                    heights[neighbor.vertex] = sign * extreme;
                    moved.push(Moved { extreme, vertex: neighbor.vertex });
                }
            }
        };
        for source in sources {
            pull_neighbors(source, heights, &mut moved);
        }
        while let Some(Moved { extreme, vertex }) = moved.pop() {
            if sign * heights[vertex] == extreme {
                pull_neighbors(vertex, heights, &mut moved);
            }
        }
    }
}
