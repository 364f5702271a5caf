use glam::{DVec2, DVec3};

use super::Bezier;
use super::bernstein::Bernstein;
use super::roots::least;
use crate::{Bounds, Result, check, limits};

/// Where the denominator is this share of the sizes of its terms, a point is taken as a limit.
const VANISHING: f64 = 1e-13;
const MAX_DEPTH: u32 = 24;

/// A rational curve on the parameters 0 to 1, by its control points and their weights. Conics and
/// the exact offsets of PH curves are of this kind.
#[derive(Clone, Debug, PartialEq)]
pub struct RationalBezier(pub(super) Bernstein<DVec3>);

/// Where a point lies, seen along a curve's direction of travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// To the left.
    Left,
    /// Within the tolerance.
    On,
    /// To the right.
    Right,
}

impl Side {
    pub(super) fn of(offset: f64, tolerance: f64) -> Self {
        match offset {
            _ if offset.abs() <= tolerance => Self::On,
            ..0.0 => Self::Left,
            _ => Self::Right,
        }
    }
}

impl RationalBezier {
    /// Takes one weight, greater than zero, for each control point.
    pub fn new(points: impl IntoIterator<Item = impl Into<DVec2>>, weights: &[f64]) -> Result<Self> {
        let plain = Bezier::new(points)?;
        check::count("weights", weights.len(), plain.points().len())?;
        weights
            .iter()
            .enumerate()
            .try_for_each(|(index, weight)| check::positive(format_args!("weight {index}"), *weight))?;
        Ok(Self(plain.0.zip(&Bernstein(weights.to_vec()), |point, weight| point.extend(1.0) * weight)))
    }

    /// Each control point times its weight, with that weight as z. The offset of a curve that turns
    /// far can have a weight that is zero or negative, though its denominator never is.
    pub fn homogeneous_points(&self) -> &[DVec3] {
        &self.0.0
    }

    /// One less than the number of control points.
    pub fn degree(&self) -> usize {
        self.0.degree()
    }

    /// The point at parameter `t`.
    pub fn point(&self, t: f64) -> DVec2 {
        let point = self.0.at(t);
        let is_sound = self.0.0.iter().all(|point| point.z > 0.0)
            || point.z.abs() > VANISHING * self.0.map(|point| point.z.abs()).at(t);
        if is_sound || self.degree() == 0 {
            return point.truncate() / point.z;
        }
        // Where a PH curve rests, its offset is 0 / 0: l'Hôpital's rule.
        Self(self.0.derivative()).point(t)
    }

    /// The derivative by the parameter.
    pub fn velocity(&self, t: f64) -> DVec2 {
        let (weight, slope) = (self.0.at(t).z, self.0.derivative().at(t));
        let velocity = (slope.truncate() - self.point(t) * slope.z) / weight;
        if velocity.is_finite() { velocity } else { DVec2::ZERO }
    }

    /// The unit direction of travel. Where the curve rests, that of its next stretch, or of its last.
    pub fn tangent(&self, t: f64) -> DVec2 {
        let step = if t < 1.0 { 1e-4 } else { -1e-4 };
        self.velocity(t)
            .try_normalize()
            .unwrap_or_else(|| ((self.point(t + step) - self.point(t)) * step).normalize_or(DVec2::X))
    }

    /// The curvature, positive in a left turn; zero where the curve rests.
    pub fn curvature(&self, t: f64) -> f64 {
        let slope = self.0.derivative();
        let (value, velocity) = (self.0.at(t), self.velocity(t) * self.0.at(t).z);
        let curvature =
            value.dot(slope.at(t).cross(slope.derivative().at(t))) / (velocity.length_squared() * velocity.length());
        if curvature.is_finite() { curvature } else { 0.0 }
    }

    /// The curve before and after parameter `t`.
    pub fn split(&self, t: f64) -> [Self; 2] {
        self.0.split(t).map(Self)
    }

    /// The velocity times the square of the denominator.
    pub(super) fn heading(&self) -> Bernstein<DVec2> {
        self.0.derivative().product(&self.0, |slope, value| slope.truncate() * value.z - value.truncate() * slope.z)
    }

    /// The smallest rectangle that holds the curve.
    pub fn bounds(&self) -> Bounds {
        let heading = self.heading();
        let turns = [0, 1].into_iter().flat_map(|axis| heading.map(|direction| direction[axis]).sign_changes());
        Bounds::of(turns.chain([0.0, 1.0]).map(|t| self.point(t)))
    }

    /// Every parameter at which the distance to `target` can be least.
    pub(super) fn approaches(&self, target: DVec2) -> impl Iterator<Item = f64> + use<> {
        let about = Self(self.0.map(|point| point - (target * point.z).extend(0.0)));
        [0.0]
            .into_iter()
            .chain(about.0.product(&about.heading(), |point, heading| point.truncate().dot(heading)).sign_changes())
            .chain([1.0])
    }

    /// The parameter of the curve's nearest point to `target`.
    pub fn nearest(&self, target: DVec2) -> f64 {
        least(self.approaches(target), |t| self.point(t).distance_squared(target))
    }

    /// Inversion: the parameters, in order, at which the curve passes within `tolerance` of a point.
    /// There are two where it crosses itself.
    pub fn parameters_of(&self, point: DVec2, tolerance: f64) -> Vec<f64> {
        one_of_each_pass(self.approaches(point), |t| self.point(t).distance(point), tolerance)
    }

    /// Which side of the curve's nearest point a point lies on.
    pub fn side_of(&self, point: DVec2, tolerance: f64) -> Side {
        let t = self.nearest(point);
        let away = point - self.point(t);
        Side::of(away.length().copysign(away.perp_dot(self.tangent(t))), tolerance)
    }

    /// The control points, if every weight is positive, so that the curve lies among them.
    pub(super) fn hull(&self) -> Option<impl Iterator<Item = DVec2> + Clone> {
        self.0.0.iter().all(|point| point.z > 0.0).then(|| self.0.0.iter().map(|point| point.truncate() / point.z))
    }

    /// Whether the curve stays within `tolerance` of its chord.
    pub(super) fn is_flat(&self, tolerance: f64) -> bool {
        let (from, to) = (self.point(0.0), self.point(1.0));
        self.hull().is_some_and(|mut hull| {
            hull.all(|point| point.distance(from.lerp(to, share_along(from, to, point))) <= tolerance)
        })
    }

    /// Points from the start to the end whose polyline stays within `tolerance` of the curve. A
    /// quarter of the tolerance costs twice the points.
    pub fn flatten(&self, tolerance: f64) -> Result<Vec<DVec2>> {
        check::positive("the tolerance", tolerance)?;
        let (mut points, mut pending) = (vec![self.point(0.0)], vec![(self.clone(), 0)]);
        while let Some((part, depth)) = pending.pop() {
            if depth == MAX_DEPTH || part.is_flat(tolerance) {
                points.push(part.point(1.0));
                check::at_most("points in a flattened curve", points.len(), limits::FLATTENED_POINTS)?;
            } else {
                pending.extend(part.split(0.5).into_iter().rev().map(|half| (half, depth + 1)));
            }
        }
        Ok(points)
    }
}

/// The share of the way along a chord of its nearest point to `target`.
pub(super) fn share_along(from: DVec2, to: DVec2, target: DVec2) -> f64 {
    ((target - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// Of rising parameters that include every extreme of `away`, the best of each run within the tolerance.
pub(super) fn one_of_each_pass(
    extremes: impl Iterator<Item = f64>,
    away: impl Fn(f64) -> f64,
    tolerance: f64,
) -> Vec<f64> {
    let extremes: Vec<f64> = extremes.collect();
    let is_near = |t: f64| away(t) <= tolerance;
    let passes = extremes.chunk_by(|a, b| is_near(*a) && is_near(*b) && is_near(a.midpoint(*b)));
    passes.filter(|pass| is_near(pass[0])).map(|pass| least(pass.iter().copied(), &away)).collect()
}
