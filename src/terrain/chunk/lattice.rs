//! Which samples a chunk's triangles join.

use super::super::{Sample, Window};

/// A vertex or a cell of a chunk, counted east and south from its north-west corner.
pub type Spot = [usize; 2];

#[derive(Clone, Copy)]
pub struct Lattice {
    pub window: Window,
    pub step: usize,
    /// Whether the neighbour to the west, north, east and south is a level coarser.
    pub seams: [bool; 4],
    /// From west to east, and from north to south.
    pub cells: Spot,
}

impl Lattice {
    /// `step` is a power of two.
    #[inline]
    pub fn new(window: Window, step: usize, seams: [bool; 4]) -> Self {
        let cells = |samples: usize| (samples + step - 1) >> step.trailing_zeros();
        Self { window, step, seams, cells: [cells(window.east - window.west), cells(window.south - window.north)] }
    }

    #[inline]
    pub fn sample(&self, [x, y]: Spot) -> Sample {
        Sample {
            column: (self.window.west + x * self.step).min(self.window.east),
            row: (self.window.north + y * self.step).min(self.window.south),
        }
    }

    /// All its vertices, the north row first.
    pub fn vertices(&self) -> impl Iterator<Item = Spot> + use<> {
        let [across, down] = self.cells;
        (0..=down).flat_map(move |y| (0..=across).map(move |x| [x, y]))
    }

    /// A vertex's place among [`vertices`](Self::vertices).
    #[inline]
    pub fn index(&self, [x, y]: Spot) -> usize {
        y * (self.cells[0] + 1) + x
    }

    /// Whether a seam changes a cell's triangles.
    #[inline]
    pub fn is_by_seam(&self, [x, y]: Spot) -> bool {
        let [west, north, east, south] = self.seams;
        (west && x == 0) || (north && y == 0) || (east && x + 1 == self.cells[0]) || (south && y + 1 == self.cells[1])
    }

    /// Whether a vertex is on the west, north, east and south edge.
    pub fn edges_at(&self, [x, y]: Spot) -> [bool; 4] {
        let [across, down] = self.cells;
        [x == 0, y == 0, x == across, y == down]
    }

    /// On a seam, each vertex that the coarser neighbour lacks gives way to the next along the edge.
    /// Going towards the north-west and south-east corners turns no triangle over.
    #[inline]
    fn used_for(&self, [x, y]: Spot) -> Spot {
        if self.seams == [false; 4] {
            return [x, y];
        }
        let (edges, [across, down]) = (self.edges_at([x, y]), self.cells);
        let [west, north, east, south] = std::array::from_fn(|edge| usize::from(edges[edge] && self.seams[edge]));
        [
            if x % 2 == 1 && x < across { x + south - north } else { x },
            if y % 2 == 1 && y < down { y + east - west } else { y },
        ]
    }

    /// A cell's triangles, anticlockwise from above.
    #[inline]
    pub fn triangles(&self, [x, y]: Spot) -> impl Iterator<Item = [Spot; 3]> + use<> {
        let (north_west, north_east) = (self.used_for([x, y]), self.used_for([x + 1, y]));
        let (south_west, south_east) = (self.used_for([x, y + 1]), self.used_for([x + 1, y + 1]));
        [[north_west, south_west, north_east], [north_east, south_west, south_east]]
            .into_iter()
            .filter(|[a, b, c]| a != b && b != c && c != a)
    }
}
