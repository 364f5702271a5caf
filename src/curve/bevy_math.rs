//! Splines to and from Bevy's own curves.

use bevy::math::cubic_splines::CubicCurve;
use bevy::math::curve::{Curve, Interval};
use glam::{DVec2, Vec2, Vec3};

use super::bernstein::Bernstein;
use super::{Bezier, PhSpline};
use crate::{MapFrame, Result};

/// The parameter is the distance along the spline, so equal steps are equal lengths.
impl Curve<Vec2> for PhSpline {
    fn domain(&self) -> Interval {
        Interval::new(0.0, self.length() as f32).unwrap_or(Interval::UNIT)
    }

    fn sample_unchecked(&self, distance: f32) -> Vec2 {
        self.position_at(distance.into()).as_vec2()
    }
}

impl PhSpline {
    /// The spline within `tolerance` of any of Bevy's cubic splines, whose x and y are the map's.
    pub fn from_cubic_curve(curve: &CubicCurve<Vec2>, tolerance: f64) -> Result<Self> {
        Self::from_powers(
            curve.segments().iter().map(|segment| segment.coeff.map(|power| power.as_dvec2())).collect(),
            tolerance,
        )
    }

    /// The same for one in Bevy's three axes, seen from above.
    pub fn from_cubic_curve_3d(curve: &CubicCurve<Vec3>, tolerance: f64) -> Result<Self> {
        let on_map = |power: Vec3| MapFrame::direction_to_map(power.as_dvec3()).truncate();
        Self::from_powers(curve.segments().iter().map(|segment| segment.coeff.map(on_map)).collect(), tolerance)
    }

    fn from_powers(cubics: Vec<[DVec2; 4]>, tolerance: f64) -> Result<Self> {
        let mut chain = Vec::new();
        for (index, powers) in cubics.iter().enumerate() {
            // In f32 the ends of neighbours differ by rounding.
            let (mut points, next) = (Bernstein::from_powers(powers).0, cubics[(index + 1) % cubics.len()][0]);
            let rounding = 16.0 * f64::from(f32::EPSILON) * powers.iter().map(|power| power.length()).sum::<f64>();
            if points[3].distance(next) <= rounding {
                points[3] = next;
            }
            chain.push(Bezier::new(points)?);
        }
        Self::approximating(&chain, tolerance)
    }
}
