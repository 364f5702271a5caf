//! The methods that fit polynomials to the samples near a place.

use glam::{DVec2, DVec3};

use super::Interpolant;
use super::interpolant::{alone, differenced};
use super::quadric::{Anchor, Quadric};
use super::sites::{Core, Sites};
use crate::numeric::lanes::{self, vectorised};
use crate::{Result, check};

/// Larger sets are blended from patches, as each height reads every sample of its own.
pub(super) const WHOLE_SAMPLES: usize = 100;

/// Moving least squares: at each position, the value of the polynomial that best fits the samples near it.
///
/// A sample at distance d weighs 1 / ((d² + c²) (d² + c² + s²)³), with c the smoothing and s the local
/// spacing. Polynomials up to the degree are reproduced.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Mls {
    /// The polynomial's degree: 0, 1 or 2. Default 2.
    pub degree: usize,
    /// c, in map units: about the size of the bumps that are smoothed away, up to a few spacings. At 0,
    /// the default, the surface passes through the samples.
    pub smoothing: f64,
}

impl Default for Mls {
    fn default() -> Self {
        Self { degree: 2, smoothing: 0.0 }
    }
}

/// Shepard's method with no flat spots, after Franke and Nielson: a weighted mean of quadratics, each of
/// which passes through one sample and fits its neighbours. Quadratics are reproduced.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub struct QuadraticShepard {}

/// Samples, and the weight that each has at a position.
struct Weighted {
    sites: Sites,
    spacing: f64,
    smoothing: f64,
}

impl Weighted {
    fn new(points: &[DVec3], smoothing: f64) -> Self {
        Self { sites: Sites::of(points), spacing: Core::of(points).spacing, smoothing }
    }

    /// Turns squared distances into weights, relative to that at the squared distance `nearest`.
    fn weigh(&self, squares: &mut [f64], nearest: f64) {
        let (soft, wide) = (self.smoothing * self.smoothing, self.spacing * self.spacing);
        vectorised!(lanes::map(
            squares,
            #[inline(always)]
            |square| {
                let tail = (nearest + soft + wide) / (square + soft + wide);
                (nearest + soft) / (square + soft) * tail * tail * tail
            }
        ));
    }

    /// Gives `mean` the weights and the nearest sample at each position that is not itself a sample.
    fn heights(&self, positions: &[DVec2], heights: &mut [f64], mut mean: impl FnMut(DVec2, &[f64], usize) -> f64) {
        let mut weights = vec![0.0; self.sites.len()];
        for (&position, height) in positions.iter().zip(heights) {
            let nearest = vectorised!({
                self.sites.squared_distances(position, &mut weights);
                lanes::least(&weights)
            });
            let index = weights.iter().position(|square| *square == nearest).unwrap_or(0);
            *height = if nearest + self.smoothing * self.smoothing > 1e-60 * self.spacing * self.spacing {
                self.weigh(&mut weights, nearest);
                mean(position, &weights, index)
            } else {
                self.sites.z[index]
            };
        }
    }
}

impl Mls {
    /// Sets the degree.
    pub fn degree(mut self, degree: usize) -> Self {
        self.degree = degree;
        self
    }

    /// Sets the smoothing.
    pub fn smoothing(mut self, smoothing: f64) -> Self {
        self.smoothing = smoothing;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::within("the degree of moving least squares", self.degree as f64, 0.0, 2.0)?;
        check::not_negative("the smoothing", self.smoothing)
    }

    pub(super) fn over(&self, points: &[DVec3]) -> impl Interpolant + use<> {
        MovingFit { samples: Weighted::new(points, self.smoothing), degree: self.degree }
    }
}

struct MovingFit {
    samples: Weighted,
    degree: usize,
}

impl Interpolant for MovingFit {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let mut scratch = Vec::new();
        self.samples.heights(positions, heights, |position, weights, nearest| {
            Quadric::fit(&self.samples.sites, weights, Anchor::Free(nearest), self.degree, &mut scratch)
                .height(position)
        });
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        differenced(self, position, self.samples.spacing)
    }
}

impl QuadraticShepard {
    pub(super) fn over(&self, points: &[DVec3]) -> impl Interpolant + use<> {
        let mut samples = Weighted::new(points, 0.0);
        // Quadratics disagree between samples, and a narrow blend of them would leave steps.
        samples.spacing *= 1.8;
        let (mut weights, mut scratch) = (vec![0.0; points.len()], Vec::new());
        let about = |index: usize| {
            samples.sites.squared_distances(points[index].truncate(), &mut weights);
            samples.weigh(&mut weights, samples.spacing * samples.spacing);
            weights[index] = 0.0;
            Quadric::fit(&samples.sites, &weights, Anchor::Fixed(index), 2, &mut scratch)
        };
        let quadrics = (0..points.len()).map(about).collect();
        MeanOfQuadrics { samples, quadrics }
    }
}

struct MeanOfQuadrics {
    samples: Weighted,
    quadrics: Vec<Quadric>,
}

impl Interpolant for MeanOfQuadrics {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let (sites, reach) = (&self.samples.sites, 1.0 / (self.samples.spacing * self.samples.spacing));
        self.samples.heights(positions, heights, |position, weights, _| {
            let share = |(index, quadric): (usize, &Quadric)| {
                // A quadratic that fits its neighbours badly is not trusted far from them.
                let far = sites.position(index).distance_squared(position) * reach;
                weights[index] * (sites.z[index] + quadric.rise(position) / (1.0 + quadric.misfit * far * far))
            };
            self.quadrics.iter().enumerate().map(share).sum::<f64>() / lanes::sum(weights)
        });
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        differenced(self, position, self.samples.spacing)
    }
}
