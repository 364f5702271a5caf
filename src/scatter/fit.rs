//! From a method and samples to a surface.

use std::sync::Arc;

use glam::DVec2;

use super::interpolant::{alone, differenced};
use super::partition::Partition;
use super::radial::{Radial, Width};
use super::recipe::Recipe;
use super::restraint::Bounded;
use super::{
    Interpolant, Method, Patches, Restraint, Samples, Score, Shepard, Smoothing, Solve, Variogram, lagrange, moving,
    validate,
};
use crate::{Error, Monitor, Result};

/// The variance costs the square of the samples for each position, so past this many it is blended.
const WHOLE_VARIANCE_SAMPLES: usize = 200;
/// Positions that share one search for patches.
const BATCH: usize = 1024;

/// A surface fitted to samples by some [`Method`], and held in by a [`Restraint`]. Clones share their storage.
///
/// Its height and gradient are finite everywhere.
#[derive(Clone)]
pub struct FittedSurface {
    samples: Samples,
    method: Method,
    unbounded: Unbounded,
    bounded: Arc<Bounded>,
    scores: Vec<Score>,
}

#[derive(Clone)]
struct Unbounded {
    surface: Arc<dyn Interpolant>,
    /// The same surface, if it is a blend.
    partition: Option<Arc<Partition>>,
    radial: Option<Radial>,
    variogram: Option<Variogram>,
}

struct Fitter<'a> {
    samples: &'a Samples,
    earlier: Option<&'a Partition>,
    monitor: &'a Monitor,
}

impl Fitter<'_> {
    fn whole(surface: Arc<dyn Interpolant>) -> Unbounded {
        Unbounded { surface, partition: None, radial: None, variogram: None }
    }

    fn follow(&self, recipe: Recipe, most_whole: usize) -> Result<Unbounded> {
        if self.samples.points().len() <= most_whole {
            self.monitor.begin("fitting the samples", 1);
            return recipe.fit(self.samples.points(), self.monitor).map(Self::whole);
        }
        let partition = Arc::new(Partition::new(self.samples, recipe, self.earlier, self.monitor)?);
        Ok(Unbounded { partition: Some(partition.clone()), ..Self::whole(partition) })
    }

    fn radial(&self, radial: Radial, solve: Solve) -> Result<Unbounded> {
        let (recipe, is_exact) = (Recipe::Radial(radial), solve.is_exact_for(self.samples)?);
        let fitted = match self.follow(recipe, if is_exact { usize::MAX } else { 0 }) {
            Err(Error::Unsolvable(_))
                if is_exact && solve == Solve::Auto && !matches!(radial.width, Width::Given(_)) =>
            {
                self.follow(recipe, 0)
            }
            fitted => fitted,
        };
        Ok(Unbounded { radial: Some(radial), ..fitted? })
    }

    fn fit(&self, method: &Method) -> Result<Unbounded> {
        match *method {
            Method::Rbf(rbf) => self.radial(rbf.settle(self.samples, self.monitor)?, rbf.solve),
            Method::Kriging(kriging) => {
                let variogram = kriging.variogram(self.samples)?;
                Ok(Unbounded {
                    variogram: Some(variogram),
                    ..self.radial(kriging.as_radial(&variogram), kriging.solve)?
                })
            }
            Method::NaturalNeighbor(coordinates) => {
                self.monitor.begin("triangulating the samples", 1);
                Ok(Self::whole(Arc::new(coordinates.fit(self.samples)?)))
            }
            Method::Mls(mls) => mls.check().and_then(|()| self.follow(Recipe::Mls(mls), moving::WHOLE_SAMPLES)),
            Method::Shepard(shepard) => {
                shepard.check().and_then(|()| self.follow(Recipe::Shepard(shepard), Shepard::WHOLE_SAMPLES))
            }
            Method::LocalShepard(shepard) => Ok(Self::whole(Arc::new(shepard.fit(self.samples)?))),
            Method::QuadraticShepard(shepard) => self.follow(Recipe::QuadraticShepard(shepard), moving::WHOLE_SAMPLES),
            Method::Lagrange => lagrange::detect(self.samples).map(Self::whole),
            Method::Auto => self.fit(&Method::default()),
        }
    }
}

impl Method {
    /// Fits the surface, on every core, with the default [`Restraint`].
    pub fn fit(&self, samples: &Samples) -> Result<FittedSurface> {
        self.refit(samples, Restraint::default(), None, &Monitor::default())
    }

    /// Fits the surface, reusing the patches of an earlier one whose samples are the same. So moving one
    /// sample of a large set solves only those near it, unless that changes the samples' bounding box or a
    /// setting that was chosen from them. The result has the same bits as a fresh one.
    pub fn refit(
        &self,
        samples: &Samples,
        restraint: Restraint,
        earlier: Option<&FittedSurface>,
        monitor: &Monitor,
    ) -> Result<FittedSurface> {
        restraint.check()?;
        let scores = if *self == Self::Auto { validate::rank(samples, monitor)? } else { Vec::new() };
        let fitter =
            Fitter { samples, earlier: earlier.and_then(|earlier| earlier.unbounded.partition.as_deref()), monitor };
        // With too few samples to hold any out, there are no scores.
        let fallback = if *self == Self::Auto { Self::default() } else { self.clone() };
        let method = scores.first().map_or(fallback, |best| best.method.clone());
        let unbounded = fitter.fit(&method)?;
        monitor.check()?;
        Ok(FittedSurface {
            samples: samples.clone(),
            method,
            unbounded,
            bounded: Arc::new(Bounded::new(restraint, samples)),
            scores,
        })
    }
}

impl FittedSurface {
    /// What it was fitted to.
    pub fn samples(&self) -> &Samples {
        &self.samples
    }

    /// The method: the one asked for, or the one that [`Method::Auto`] chose.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// For [`Method::Auto`], every method that it tried, the best first.
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// Whether it passes through the samples rather than near them.
    pub fn is_exact(&self) -> bool {
        self.unbounded.radial.is_none_or(|radial| radial.smoothing == 0.0)
            && !matches!(self.method, Method::Mls(mls) if mls.smoothing > 0.0)
    }

    /// What [`Smoothing::CrossValidated`] chose.
    pub fn chosen_smoothing(&self) -> Option<f64> {
        let is_chosen = matches!(self.method, Method::Rbf(rbf) if rbf.smoothing == Smoothing::CrossValidated);
        self.unbounded.radial.filter(|_| is_chosen).map(|radial| radial.smoothing)
    }

    /// If it is a blend of local surfaces, how many.
    pub fn patches(&self) -> Option<Patches> {
        self.unbounded.partition.as_ref().map(|partition| partition.patches())
    }

    /// For kriging, the variogram.
    pub fn variogram(&self) -> Option<Variogram> {
        self.unbounded.variogram
    }

    /// For kriging, the variance of the estimate in height units squared, as a surface whose height it is.
    /// Past 200 samples it is blended from patches. Ask it for many [`heights`](Interpolant::heights) at once.
    pub fn variance(&self, monitor: &Monitor) -> Result<Arc<dyn Interpolant>> {
        let Unbounded { radial: Some(radial), variogram: Some(variogram), .. } = self.unbounded else {
            return Err(Error::Unsolvable("only kriging has a variance"));
        };
        let fitter = Fitter { samples: &self.samples, earlier: None, monitor };
        Ok(fitter.follow(Recipe::Variance(radial, variogram), WHOLE_VARIANCE_SAMPLES)?.surface)
    }
}

impl Interpolant for FittedSurface {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let count = positions.len().min(heights.len());
        for (positions, heights) in positions[..count].chunks(BATCH).zip(heights[..count].chunks_mut(BATCH)) {
            self.bounded.heights(self.unbounded.surface.as_ref(), positions, heights);
        }
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        let gradient = match self.bounded.leaves_alone(position, self.height(position)) {
            true => self.unbounded.surface.gradient(position),
            false => differenced(self, position, self.bounded.spacing()),
        };
        if gradient.is_finite() { gradient } else { DVec2::ZERO }
    }
}

impl std::fmt::Debug for FittedSurface {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FittedSurface").field("method", &self.method).finish_non_exhaustive()
    }
}
