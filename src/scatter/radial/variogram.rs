//! How heights differ with distance, and the fit of a model to that.

use glam::DVec3;

use super::{Kernel, Kriging, Nugget};
use crate::scatter::Samples;
use crate::scatter::sites::Core;
use crate::{Result, check};

/// Sets up to this size give all their pairs. Larger ones give those of a lattice and of some neighbourhoods.
const ALL_PAIRS: usize = 1_500;
/// Bins of distance, each √2 times as far as the last.
const BINS: usize = 32;
/// Bins with fewer pairs are noise, if there are better ones.
const FEW_PAIRS: f64 = 8.0;

/// How a [`Variogram`] rises from its nugget to its sill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum VariogramModel {
    /// 1.5 h/a − 0.5 (h/a)³, and 1 beyond the range a.
    #[default]
    Spherical,
    /// 1 − exp(−3h/a).
    Exponential,
    /// 1 − exp(−3h²/a²). It suits very smooth ground, and wants a nugget.
    Gaussian,
}

impl VariogramModel {
    pub(crate) fn kernel(self) -> Kernel {
        match self {
            Self::Spherical => Kernel::Spherical,
            Self::Exponential => Kernel::Exponential,
            Self::Gaussian => Kernel::Gaussian,
        }
    }

    /// The kernel's shape for a range.
    pub(crate) fn shape(self, range: f64) -> f64 {
        match self {
            Self::Spherical => range,
            Self::Exponential => range / 3.0,
            Self::Gaussian => range / 3f64.sqrt(),
        }
    }

    fn rise(self, distance: f64, range: f64) -> f64 {
        1.0 - self.kernel().at(distance / self.shape(range))
    }
}

/// Half the mean squared difference between heights, as a function of their distance apart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variogram {
    /// Its form.
    pub model: VariogramModel,
    /// C₀: its value just above zero distance, in height units squared.
    pub nugget: f64,
    /// C₁: how far it rises above the nugget, in height units squared.
    pub sill: f64,
    /// a: the distance at which it has done all of its rising, or 95%, in map units.
    pub range: f64,
}

impl Variogram {
    /// Its value at a distance. At zero it is zero, whatever the nugget.
    pub fn at(&self, distance: f64) -> f64 {
        if distance > 0.0 { self.nugget + self.sill * self.model.rise(distance, self.range) } else { 0.0 }
    }
}

#[derive(Clone, Copy, Default)]
struct Bin {
    pairs: f64,
    distance: f64,
    semivariance: f64,
}

impl Bin {
    /// Short distances decide the surface, so they count for more.
    fn weight(&self) -> f64 {
        self.pairs.sqrt() / (self.distance * self.distance)
    }
}

fn observe(samples: &Samples, furthest: f64) -> Vec<Bin> {
    let mut groups = vec![samples.points().to_vec()];
    if samples.points().len() > ALL_PAIRS {
        groups = samples.neighbourhoods(5, 100);
        groups.push(samples.neighbourhoods(32, 1).concat());
    }
    let mut bins = [Bin::default(); BINS];
    for group in &groups {
        for step in group.iter().enumerate().flat_map(|(index, a)| group[..index].iter().map(move |b| *a - *b)) {
            let DVec3 { z: rise, .. } = step;
            let distance = step.truncate().length();
            if distance <= furthest {
                let bin = &mut bins
                    [((2.0 * libm::log2(furthest / distance.max(samples.spacing() / 2.0))) as usize).min(BINS - 1)];
                bin.pairs += 1.0;
                bin.distance += distance;
                bin.semivariance += rise * rise / 2.0;
            }
        }
    }
    let enough = if bins.iter().filter(|bin| bin.pairs >= FEW_PAIRS).count() > 2 { FEW_PAIRS } else { 1.0 };
    let mean = |bin: Bin| Bin { distance: bin.distance / bin.pairs, semivariance: bin.semivariance / bin.pairs, ..bin };
    bins.into_iter().filter(|bin| bin.pairs >= enough).map(mean).collect()
}

impl Kriging {
    /// The variogram for these samples: what is given, and the rest by weighted least squares.
    pub fn variogram(&self, samples: &Samples) -> Result<Variogram> {
        self.range.map(|range| check::positive("the variogram's range", range)).transpose()?;
        self.sill.map(|sill| check::positive("the variogram's sill", sill)).transpose()?;
        let nugget = match self.nugget {
            Nugget::Off => Some(0.0),
            Nugget::Given(nugget) => check::not_negative("the nugget", nugget).map(|()| Some(nugget))?,
            Nugget::Fitted => None,
        };
        // Ranges come from a ladder, so that moving one sample seldom changes the fit.
        let reach = (3.0 * Core::of(samples.points()).radius / samples.spacing()).max(1.0);
        let steps = (4.0 * libm::log2(reach)).round() as i32;
        let rung = |step: i32| samples.spacing() * libm::exp2(f64::from(step) / 4.0);
        let bins = observe(samples, rung(steps - 2));
        let ranges = self.range.map_or_else(|| (0..=steps + 6).rev().map(rung).collect(), |range| vec![range]);
        let fits = ranges.iter().map(|range| self.fit_at(*range, nugget, &bins));
        let misfit = |fit: &Variogram| {
            bins.iter().map(|bin| bin.weight() * libm::pow(fit.at(bin.distance) - bin.semivariance, 2.0)).sum::<f64>()
        };
        // Ties, as between ranges that fit a single bin, must not be settled by rounding.
        let slack = 1e-9 * bins.iter().map(|bin| bin.weight() * bin.semivariance * bin.semivariance).sum::<f64>();
        let best = fits.reduce(|best, fit| if misfit(&fit) < misfit(&best) - slack { fit } else { best });
        Ok(best.unwrap_or_else(|| self.fit_at(samples.spacing(), nugget, &bins)))
    }

    fn fit_at(&self, range: f64, nugget: Option<f64>, bins: &[Bin]) -> Variogram {
        let rise = |bin: &Bin| self.model.rise(bin.distance, range);
        let total: f64 = bins.iter().map(Bin::weight).sum();
        let mean = |value: &dyn Fn(&Bin) -> f64| bins.iter().map(|bin| bin.weight() * value(bin)).sum::<f64>() / total;
        let (x, y) = (mean(&rise), mean(&|bin| bin.semivariance));
        let (xx, xy) = (mean(&|bin| rise(bin) * rise(bin)), mean(&|bin| rise(bin) * bin.semivariance));
        // `max` also turns the NaN of too few bins into the bound.
        let nugget = nugget
            .unwrap_or_else(|| (y - x * self.sill.unwrap_or((xy - x * y) / (xx - x * x))).max(0.0).min(y.max(0.0)));
        let sill = self.sill.unwrap_or_else(|| ((xy - nugget * x) / xx).max(1e-6 * nugget).min(f64::MAX));
        Variogram { model: self.model, nugget, sill, range }
    }
}
