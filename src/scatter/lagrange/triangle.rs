use glam::DVec2;

use super::{Jet, check_degree, checked_heights};
use crate::{Error, Result, check};

/// The polynomial of degree n through heights on the lattice that cuts each side of a triangle in n.
#[derive(Clone, Debug, PartialEq)]
pub struct LagrangeTriangle {
    corners: [DVec2; 3],
    degree: usize,
    heights: Vec<f64>,
}

/// Each node's steps towards the three corners.
fn lattice(degree: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..=degree).flat_map(move |row| (0..=row).map(move |along| [degree - row, row - along, along]))
}

impl LagrangeTriangle {
    /// The lattice: the first corner, then row by row away from it, each from the side of the second corner
    /// to that of the third.
    pub fn nodes(corners: [DVec2; 3], degree: usize) -> Result<Vec<DVec2>> {
        check::at_least("steps along the triangle's side", degree, 1)?;
        check_degree(degree)?;
        corners.iter().try_for_each(|corner| check::point("a corner of the triangle", *corner))?;
        let sides = [corners[1] - corners[0], corners[2] - corners[0]];
        if sides[0].perp_dot(sides[1]).abs() <= 1e-9 * (sides[0].length_squared() + sides[1].length_squared()) {
            return Err(Error::Unsolvable("the triangle has no area"));
        }
        let node = |[_, second, third]: [usize; 3]| {
            corners[0] + (sides[0] * second as f64 + sides[1] * third as f64) / degree as f64
        };
        Ok(lattice(degree).map(node).collect())
    }

    /// Takes the triangle, the degree, and a height for each of the [`nodes`](Self::nodes) in turn.
    pub fn new(corners: [DVec2; 3], degree: usize, heights: impl IntoIterator<Item = f64>) -> Result<Self> {
        Ok(Self { corners, degree, heights: checked_heights(heights, Self::nodes(corners, degree)?.len())? })
    }

    pub(super) fn jet(&self, position: DVec2) -> Jet {
        // For each corner, with u its barycentric coordinate: the products of (nu − r) / (r + 1) over r < i.
        let ladders = [0, 1, 2].map(|corner| {
            let [own, from, to] = [0, 1, 2].map(|turn| self.corners[(corner + turn) % 3]);
            let gradient = (to - from).perp() * self.degree as f64 / (to - from).perp_dot(own - from);
            let mut ladder = vec![Jet::ONE];
            for step in 0..self.degree {
                let factor = Jet { value: gradient.dot(position - from) - step as f64, gradient };
                ladder.push(ladder[step].times(factor.over(step as f64 + 1.0)));
            }
            ladder
        });
        let basis = lattice(self.degree).map(|steps| Jet::product((0..3).map(|corner| ladders[corner][steps[corner]])));
        Jet::combine(basis, &self.heights)
    }
}
