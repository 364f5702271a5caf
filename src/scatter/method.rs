use super::{Kernel, Kriging, LocalShepard, Mls, NaturalNeighbor, QuadraticShepard, Rbf, Shepard};

/// A way to fill in the ground between samples. Each wraps that method's settings, which convert into it.
///
/// ```
/// use bevy_landform::scatter::{Interpolant, Method, NaturalNeighbor, Samples};
///
/// let samples = Samples::new([[0.0, 0.0, 0.0], [10.0, 0.0, 10.0], [0.0, 10.0, 0.0]])?;
/// let surface = Method::from(NaturalNeighbor::Sibson).fit(&samples)?;
/// assert!((surface.height([3.0, 3.0].into()) - 3.0).abs() < 1e-9);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Method {
    /// A sum of radial functions. The default is the thin plate, which bends least.
    Rbf(Rbf),
    /// The best estimate for ground that varies as the samples do, with its variance.
    Kriging(Kriging),
    /// A mean of the samples that border the position.
    NaturalNeighbor(NaturalNeighbor),
    /// A polynomial fitted anew at each position.
    Mls(Mls),
    /// A mean of all the samples, weighted by distance.
    Shepard(Shepard),
    /// A mean of the nearby samples, weighted by distance.
    LocalShepard(LocalShepard),
    /// A mean of quadratics through the nearby samples.
    QuadraticShepard(QuadraticShepard),
    /// One polynomial, for samples laid out as a [`LagrangeGrid`](super::LagrangeGrid),
    /// [`LagrangeLines`](super::LagrangeLines) or [`LagrangeTriangle`](super::LagrangeTriangle), in any order.
    Lagrange,
    /// Whichever method best predicts samples that are held out. [`FittedSurface::scores`](super::FittedSurface::scores)
    /// has the error of each.
    Auto,
}

impl Default for Method {
    fn default() -> Self {
        Self::Rbf(Rbf::default())
    }
}

impl Method {
    /// Each method at its default settings, under its [`name`](Self::name).
    pub fn all() -> Vec<Self> {
        let kernels = [
            Kernel::ThinPlate,
            Kernel::Polyharmonic(3),
            Kernel::ShiftedThinPlate,
            Kernel::Multiquadric(0.5),
            Kernel::InverseMultiquadric(0.5),
            Kernel::Gaussian,
            Kernel::Exponential,
            Kernel::Wendland,
        ];
        let others = [
            Kriging::default().into(),
            NaturalNeighbor::Sibson.into(),
            NaturalNeighbor::Laplace.into(),
            Mls::default().into(),
            Shepard::default().into(),
            LocalShepard::default().into(),
            QuadraticShepard::default().into(),
            Self::Lagrange,
            Self::Auto,
        ];
        kernels.into_iter().map(Self::from).chain(others).collect()
    }

    /// What `landform grid --method` calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Rbf(rbf) => match rbf.kernel {
                Kernel::ThinPlate => "thin-plate",
                Kernel::Polyharmonic(_) => "polyharmonic",
                Kernel::ShiftedThinPlate => "shifted-thin-plate",
                Kernel::Gaussian => "gaussian",
                Kernel::Exponential => "exponential",
                Kernel::Multiquadric(_) => "multiquadric",
                Kernel::InverseMultiquadric(_) => "inverse-multiquadric",
                Kernel::Wendland => "wendland",
                Kernel::Spherical => "spherical",
            },
            Self::Kriging(_) => "kriging",
            Self::NaturalNeighbor(NaturalNeighbor::Sibson) => "natural-neighbour",
            Self::NaturalNeighbor(NaturalNeighbor::Laplace) => "laplace",
            Self::Mls(_) => "mls",
            Self::Shepard(_) => "shepard",
            Self::LocalShepard(_) => "local-shepard",
            Self::QuadraticShepard(_) => "quadratic-shepard",
            Self::Lagrange => "lagrange",
            Self::Auto => "auto",
        }
    }
}

macro_rules! method_from {
    ($($settings:ident),*) => {$(
        impl From<$settings> for Method {
            fn from(settings: $settings) -> Self {
                Self::$settings(settings)
            }
        }
    )*};
}

method_from!(Rbf, Kriging, NaturalNeighbor, Mls, Shepard, LocalShepard, QuadraticShepard);

impl From<Kernel> for Method {
    fn from(kernel: Kernel) -> Self {
        Self::Rbf(Rbf::new(kernel))
    }
}
