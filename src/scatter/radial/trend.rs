//! The polynomial part of a radial surface, with only the terms that the samples determine.

use glam::DVec2;

use crate::numeric::lanes::dot;
use crate::scatter::sites::{Sites, principal_axis};

pub const MOST_DEGREE: usize = 4;
/// Samples that stray less than this share of their length from a line determine nothing across it.
const COLLINEAR: f64 = 1e-7;
/// A term is left out if all but this share of it is a sum of earlier terms, as x² + y² is on a circle.
const DEPENDENT: f64 = 1e-7;

/// Powers of the distance along and across the samples' principal axis.
#[derive(Clone, Copy)]
struct Term {
    along: usize,
    across: usize,
}

#[derive(Clone)]
pub struct Trend {
    /// Each is divided by the samples' spread that way.
    axes: [DVec2; 2],
    origin: DVec2,
    terms: Vec<Term>,
}

fn power(base: f64, exponent: usize) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * base)
}

impl Trend {
    pub fn new(sites: &Sites, degree: usize) -> Self {
        let positions = || (0..sites.len()).map(|index| sites.position(index));
        let origin = positions().sum::<DVec2>() / sites.len() as f64;
        let along = principal_axis(positions().map(|position| position - origin));
        let spread = |axis: DVec2| positions().map(|position| axis.dot(position - origin).abs()).fold(0.0, f64::max);
        let least = COLLINEAR * spread(along);
        let axes =
            [along, along.perp()].map(|axis| if spread(axis) > least { axis / spread(axis) } else { DVec2::ZERO });
        let mut trend = Self { axes, origin, terms: Vec::new() };

        let mut basis: Vec<Vec<f64>> = Vec::new();
        for term in (0..=degree).flat_map(|total| (0..=total).map(move |across| Term { along: total - across, across }))
        {
            let mut column: Vec<f64> = positions().map(|position| trend.term(term, position)).collect();
            let whole = dot(&column, &column).sqrt();
            for earlier in &basis {
                let share = dot(earlier, &column);
                column.iter_mut().zip(earlier).for_each(|(own, earlier)| *own -= share * earlier);
            }
            let left = dot(&column, &column).sqrt();
            if left > DEPENDENT * whole {
                basis.push(column.into_iter().map(|entry| entry / left).collect());
                trend.terms.push(term);
            }
        }
        trend
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    #[inline(always)]
    fn term(&self, term: Term, position: DVec2) -> f64 {
        let offset = position - self.origin;
        power(self.axes[0].dot(offset), term.along) * power(self.axes[1].dot(offset), term.across)
    }

    #[inline(always)]
    pub fn terms(&self, position: DVec2) -> impl Iterator<Item = f64> {
        self.terms.iter().map(move |term| self.term(*term, position))
    }

    pub fn gradients(&self, position: DVec2) -> impl Iterator<Item = DVec2> {
        let [u, v] = self.axes.map(|axis| axis.dot(position - self.origin));
        let derivative = |base: f64, exponent: usize| exponent as f64 * power(base, exponent.saturating_sub(1));
        self.terms.iter().map(move |&Term { along, across }| {
            self.axes[0] * derivative(u, along) * power(v, across)
                + self.axes[1] * power(u, along) * derivative(v, across)
        })
    }
}
