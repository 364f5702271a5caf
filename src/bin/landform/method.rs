//! The flags that choose how scattered samples are filled in.

use std::str::FromStr;

use bevy_landform::scatter::{
    FittedSurface, Kernel, Method, Nugget, Outside, Restraint, Smoothing, Solve, VariogramModel,
};
use bevy_landform::terrain::HeightRange;
use bevy_landform::{Bounds, DVec2};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::{Failure, Outcome};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// How the ground between the samples is filled in; auto compares them all
    #[arg(long, default_value = "thin-plate", value_parser = method_names())]
    method: Method,
    /// Pass near the samples rather than through them: what is added to a radial kernel's diagonal, or auto;
    /// for mls, a length
    #[arg(long, value_name = "S|auto")]
    smoothing: Option<Amount>,
    /// The width of a radial kernel that has one, in map units [default: by cross-validation]
    #[arg(long, value_name = "C")]
    shape: Option<f64>,
    /// The degree of a radial kernel's polynomial, or of mls
    #[arg(long, value_name = "M")]
    degree: Option<usize>,
    /// For the multiquadrics: the exponent [default: 0.5]
    #[arg(long, value_name = "B")]
    beta: Option<f64>,
    /// For polyharmonic: m in r^m if it is odd, or in r^m ln r [default: 3]
    #[arg(long, value_name = "M")]
    order: Option<u8>,
    /// For shepard and local-shepard: the power of distance in the weights [default: 2]
    #[arg(long, value_name = "P")]
    power: Option<f64>,
    /// For local-shepard: how far a sample reaches [default: from their spacing]
    #[arg(long, value_name = "R")]
    radius: Option<f64>,
    /// For kriging: the variogram's form [default: spherical]
    #[arg(long, value_enum, alias = "variogram")]
    model: Option<ModelName>,
    /// For kriging: the variogram's range [default: fitted]
    #[arg(long, value_name = "A")]
    range: Option<f64>,
    /// For kriging: the variogram's rise above its nugget [default: fitted]
    #[arg(long, value_name = "C1")]
    sill: Option<f64>,
    /// For kriging: the variance of the samples' noise, or auto [default: 0]
    #[arg(long, value_name = "C0|auto")]
    nugget: Option<Amount>,
    /// For radial kernels and kriging: one system, or blended patches [default: exact up to 2,000 samples]
    #[arg(long, value_enum)]
    solve: Option<SolveName>,
    /// Beyond the samples: level off, extend the formula, or settle to HEIGHT within DISTANCE
    #[arg(long, value_name = "level|extend|HEIGHT,DISTANCE", default_value = "level", value_parser = outside_named, allow_hyphen_values = true)]
    outside: Outside,
    /// How far the ground may leave the samples' range of heights [default: any way]
    #[arg(long, value_name = "H")]
    overshoot: Option<f64>,
}

#[derive(Clone, Copy)]
enum Amount {
    Given(f64),
    Auto,
}

impl FromStr for Amount {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "auto" {
            Ok(Self::Auto)
        } else {
            text.parse().map(Self::Given).map_err(|_| "give a number, or auto")
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ModelName {
    Spherical,
    Exponential,
    Gaussian,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SolveName {
    Exact,
    Blended,
}

fn method_names() -> impl TypedValueParser<Value = Method> {
    let spellings = |method: &Method| match method.name() {
        name @ "natural-neighbour" => PossibleValue::new(name).aliases(["natural-neighbor", "sibson"]),
        name => PossibleValue::new(name),
    };
    PossibleValuesParser::new(Method::all().iter().map(spellings)).map(move |name| {
        Method::all().into_iter().find(|method| spellings(method).matches(&name, false)).unwrap_or_default()
    })
}

fn outside_named(text: &str) -> Result<Outside, &'static str> {
    let settle = || {
        let (height, distance) = text.split_once(',')?;
        Some(Outside::Settle { height: height.parse().ok()?, distance: distance.parse().ok()? })
    };
    match text {
        "level" => Ok(Outside::LevelOff),
        "extend" => Ok(Outside::Extend),
        _ => settle().ok_or("give level, extend, or a height and a distance such as -20,500"),
    }
}

impl MethodFlags {
    pub fn restraint(&self) -> Restraint {
        self.overshoot.into_iter().fold(Restraint::default().outside(self.outside), Restraint::overshoot)
    }

    /// The method takes the flags that it has a use for. Any left over is a mistake.
    pub fn method(&self) -> Outcome<Method> {
        let (mut flags, mut method) = (self.clone(), self.method.clone());
        match &mut method {
            Method::Rbf(rbf) => {
                match &mut rbf.kernel {
                    Kernel::Multiquadric(beta) | Kernel::InverseMultiquadric(beta) => {
                        *beta = flags.beta.take().unwrap_or(*beta)
                    }
                    Kernel::Polyharmonic(order) => *order = flags.order.take().unwrap_or(*order),
                    _ => {}
                }
                rbf.shape = flags.shape.take_if(|_| !matches!(rbf.kernel, Kernel::ThinPlate | Kernel::Polyharmonic(_)));
                rbf.degree = flags.degree.take();
                rbf.solve = flags.take_solve();
                rbf.smoothing = flags.smoothing.take().map_or(Smoothing::Off, |amount| match amount {
                    Amount::Given(amount) => Smoothing::Given(amount),
                    Amount::Auto => Smoothing::CrossValidated,
                });
            }
            Method::Kriging(kriging) => {
                (kriging.range, kriging.sill, kriging.solve) =
                    (flags.range.take(), flags.sill.take(), flags.take_solve());
                kriging.model = match flags.model.take() {
                    None | Some(ModelName::Spherical) => VariogramModel::Spherical,
                    Some(ModelName::Exponential) => VariogramModel::Exponential,
                    Some(ModelName::Gaussian) => VariogramModel::Gaussian,
                };
                kriging.nugget = flags.nugget.take().map_or(Nugget::Off, |amount| match amount {
                    Amount::Given(variance) => Nugget::Given(variance),
                    Amount::Auto => Nugget::Fitted,
                });
            }
            Method::Mls(mls) => {
                mls.degree = flags.degree.take().unwrap_or(mls.degree);
                if let Some(Amount::Given(length)) = flags.smoothing {
                    (mls.smoothing, flags.smoothing) = (length, None);
                }
            }
            Method::Shepard(shepard) => shepard.power = flags.power.take().unwrap_or(shepard.power),
            Method::LocalShepard(shepard) => {
                shepard.power = flags.power.take().unwrap_or(shepard.power);
                shepard.radius = flags.radius.take();
            }
            _ => {}
        }
        match flags.left_over() {
            Some(flag) => Err(Failure::Usage(format!("--{flag} does not apply to --method {}", method.name()))),
            None => Ok(method),
        }
    }

    fn take_solve(&mut self) -> Solve {
        self.solve.take().map_or(Solve::Auto, |name| match name {
            SolveName::Exact => Solve::Exact,
            SolveName::Blended => Solve::Blended,
        })
    }

    fn left_over(&self) -> Option<&'static str> {
        macro_rules! first_given {
            ($($flag:ident),*) => { None$(.or(self.$flag.map(|_| stringify!($flag))))* };
        }
        first_given!(smoothing, shape, degree, beta, order, power, radius, model, range, sill, nugget, solve)
    }
}

/// Says what was merged and what was chosen.
pub fn report_fit(surface: &FittedSurface) {
    let merged = surface.samples().merged();
    if merged > 0 {
        eprintln!(
            "warning: {merged} samples repeat another's position, or nearly; each such position takes the mean height"
        );
    }
    for (rank, score) in surface.scores().iter().enumerate() {
        let heading = if rank == 0 { "RMS error at samples held out:\n" } else { "" };
        eprintln!(
            "{heading}  {:<22}{:>10.4e}{}",
            score.method.name(),
            score.error,
            if rank == 0 { "  chosen" } else { "" }
        );
    }
    if let Some(smoothing) = surface.chosen_smoothing() {
        eprintln!("smoothing chosen by cross-validation: {smoothing:.4e}");
    }
    if let Some(variogram) = surface.variogram() {
        eprintln!(
            "variogram: {:?}, range {:.4e}, sill {:.4e}, nugget {:.4e}",
            variogram.model, variogram.range, variogram.sill, variogram.nugget
        );
    }
    if let Some(patches) = surface.patches() {
        eprintln!("{}, blended from {} patches", surface.method().name(), patches.fitted);
    }
}

/// Smooth surfaces swing far past samples that lie either side of a wall or a kerb.
pub fn report_overshoot(surface: &FittedSurface, ground: HeightRange) {
    let given = Bounds::of(surface.samples().points().iter().map(|point| DVec2::splat(point.z)));
    let beyond = (given.min.x - f64::from(ground.low)).max(f64::from(ground.high) - given.max.x);
    if beyond > 0.5 * given.size().x + 1e-6 * given.max.x.abs() {
        eprintln!("warning: the ground goes {beyond:.3} beyond the samples' heights; try --method auto or --overshoot");
    }
}
