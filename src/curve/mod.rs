//! Plane curves with exact length and exact offsets.
//!
//! Roads use [`PhSpline`]. The rest is the geometry round it: single PH curves, Bézier curves and their
//! offsets, intersections, and implicit equations.

mod bernstein;
#[cfg(feature = "bevy")]
mod bevy_math;
mod bezier;
mod center_line;
mod complex;
mod convert;
mod fair;
mod fit;
mod flatten;
mod hermite;
mod hodograph;
mod implicit;
mod interpolate;
mod intersect;
mod ph;
mod polyline;
mod polynomial;
mod quintic;
mod rational;
mod roots;
mod run;
mod spline;
mod tridiagonal;
mod trim;
mod waypoint;

pub use bezier::Bezier;
pub use center_line::CenterLine;
pub use hodograph::RationalOffsetCurve;
pub use implicit::{
    Bivariate, Equation, ImplicitCurve, ImplicitSurface, RationalCurve, RationalSurface, Term, gcd_degree, resultant,
};
pub use intersect::{Contact, Intersection};
pub use ph::PhCurve;
pub use polynomial::Polynomial;
pub use quintic::PhQuintic;
pub use rational::{RationalBezier, Side};
pub use spline::{CurvePoint, Nearest, PhSpline};
pub use trim::{Join, OffsetPoint, TrimmedOffset};
pub use waypoint::{Joint, Waypoint};
