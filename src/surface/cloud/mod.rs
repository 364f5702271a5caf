//! Point-set surfaces, by Levin's moving least squares.

mod net;
mod orient;

use glam::{DMat3, DVec2, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::numeric::median;
use crate::scatter::{Anchor, Quadric, Sites};
use crate::{Monitor, Result, check, limits};

const PROJECTION_ROUNDS: usize = 40;

/// How a [`PointSetSurface`] is fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PointSetFit {
    /// Points that each local fit reads, from 8 to 1,000. More smooth more noise, and more detail. Default 24.
    pub neighbors: usize,
    /// The degree of each fit over its plane: 1, which shrinks curved surfaces, or 2, the default.
    pub degree: usize,
}

impl Default for PointSetFit {
    fn default() -> Self {
        Self { neighbors: 24, degree: 2 }
    }
}

/// The smooth surface that a cloud of points in space lies on or near.
///
/// ```
/// use bevy_landform::surface::PointSetFit;
/// use bevy_landform::{DVec3, Monitor};
///
/// let floor = (0..100).map(|index| [index % 10, index / 10, 2].map(f64::from));
/// let surface = PointSetFit::default().fit(floor, &Monitor::default())?;
/// assert!(surface.project([4.2, 5.1, 3.0])?.position.abs_diff_eq(DVec3::new(4.2, 5.1, 2.0), 1e-9));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PointSetSurface {
    settings: PointSetFit,
    points: Vec<DVec3>,
    /// All on one side of the surface.
    normals: Vec<DVec3>,
    tree: RTree<GeomWithData<[f64; 3], usize>>,
    spacing: f64,
}

/// A point of a [`PointSetSurface`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projected {
    /// Where it is.
    pub position: DVec3,
    /// The unit normal there: outward on a closed surface, and towards +z at the highest point of an open one.
    pub normal: DVec3,
}

/// The surface near one place, as a height over a plane.
struct Sheet {
    /// The weighted mean of the neighbours.
    origin: DVec3,
    /// Two axes of the plane, and its normal.
    axes: DMat3,
    quadric: Quadric,
    radius: f64,
}

impl Sheet {
    fn local(&self, position: DVec3) -> DVec3 {
        self.axes.transpose() * (position - self.origin)
    }

    fn project(&self, position: DVec3) -> Projected {
        let (query, limit) = (self.local(position), 2.0 * self.radius);
        let mut foot = query.truncate().clamp_length_max(limit);
        for _ in 0..4 {
            // A step of Gauss and Newton, shortened for a far query, where the sheet's bend would upset it.
            let (slope, gap) = (self.quadric.gradient(foot), query - foot.extend(self.quadric.height(foot)));
            let bend = (self.quadric.gradient(foot + DVec2::splat(limit)) - slope).length() / limit;
            let step = (gap.truncate() + slope * gap.z) / (1.0 + slope.length_squared() + bend * gap.z.abs());
            foot = (foot + step).clamp_length_max(limit);
        }
        let normal = self.axes * (-self.quadric.gradient(foot)).extend(1.0).normalize();
        Projected { position: self.origin + self.axes * foot.extend(self.quadric.height(foot)), normal }
    }
}

impl PointSetFit {
    /// Sets the points that each local fit reads.
    pub fn neighbors(mut self, neighbors: usize) -> Self {
        self.neighbors = neighbors;
        self
    }

    /// Sets the degree of each fit.
    pub fn degree(mut self, degree: usize) -> Self {
        self.degree = degree;
        self
    }

    /// Checks the points, and finds which side of their surface is which.
    pub fn fit(
        &self,
        points: impl IntoIterator<Item = impl Into<DVec3>>,
        monitor: &Monitor,
    ) -> Result<PointSetSurface> {
        check::within("the number of neighbours", self.neighbors as f64, 8.0, 1000.0)?;
        check::within("the degree", self.degree as f64, 1.0, 2.0)?;
        let mut points = check::points("points in a cloud", "point", points, limits::CLOUD_POINTS)?;
        points.sort_by(|a, b| a.to_array().partial_cmp(&b.to_array()).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup();
        check::at_least("distinct points in a cloud", points.len(), 3)?;
        let tree = RTree::bulk_load(
            points.iter().enumerate().map(|(index, point)| GeomWithData::new(point.to_array(), index)).collect(),
        );
        let mut surface =
            PointSetSurface { settings: *self, normals: vec![DVec3::Z; points.len()], points, tree, spacing: 0.0 };
        let spacing_at =
            |point: &DVec3| surface.sheet(*point).radius * (std::f64::consts::PI / self.neighbors as f64).sqrt();
        surface.spacing =
            median(surface.points.iter().step_by(surface.points.len().div_ceil(256)).map(spacing_at).collect());
        surface.normals = orient::oriented_normals(&surface, monitor)?;
        Ok(surface)
    }
}

impl PointSetSurface {
    /// About how far apart the points are.
    pub fn spacing(&self) -> f64 {
        self.spacing
    }

    /// The point of the surface that is nearest to a position. Beyond the rim of an open surface, it goes on
    /// only a little way.
    pub fn project(&self, position: impl Into<DVec3>) -> Result<Projected> {
        Ok(self.foot_of(check::points("positions", "position", [position], 1)?[0]))
    }

    fn foot_of(&self, position: DVec3) -> Projected {
        let nearest = self.nearest(position, 1)[0];
        let mut foot = Projected { position: self.points[nearest], normal: self.normals[nearest] };
        for _ in 0..PROJECTION_ROUNDS {
            let sheet = self.sheet(foot.position);
            let earlier = std::mem::replace(&mut foot, sheet.project(position));
            if earlier.position.distance(foot.position) < 1e-10 * sheet.radius {
                break;
            }
        }
        foot
    }

    fn nearest(&self, position: DVec3, count: usize) -> Vec<usize> {
        self.tree.nearest_neighbor_iter(&position.to_array()).take(count).map(|entry| entry.data).collect()
    }

    /// Weights fall to zero at the first point that is left out, so the sheet moves continuously.
    fn sheet(&self, position: DVec3) -> Sheet {
        let near = self.nearest(position, self.settings.neighbors + 1);
        let furthest = self.points[near[near.len() - 1]].distance(position).max(limits::SHORTEST);
        let radius = furthest * if near.len() > self.settings.neighbors { 1.0 + 1e-6 } else { 1.5 };
        let weight =
            |index: &usize| libm::pow(1.0 - self.points[*index].distance_squared(position) / (radius * radius), 3.0);
        let weights: Vec<f64> = near.iter().map(weight).collect();
        let mean = |value: &dyn Fn(usize) -> DVec3| {
            near.iter().zip(&weights).map(|(index, weight)| value(*index) * *weight).sum::<DVec3>()
                / weights.iter().sum::<f64>()
        };
        let origin = position + mean(&|index| self.points[index] - position);
        let offset = |index: usize| (self.points[index] - origin) / radius;
        let spread = [0, 1, 2].map(|axis| mean(&|index| offset(index) * offset(index)[axis]).to_array());
        let eigen = nalgebra::Matrix3::from(spread).symmetric_eigen();
        let flattest =
            DVec3::from_slice(eigen.eigenvectors.column(eigen.eigenvalues.imin()).as_slice()).normalize_or(DVec3::Z);
        let normal = flattest * flattest.dot(mean(&|index| self.normals[index])).signum();
        let across = normal.any_orthonormal_vector();
        let axes = DMat3::from_cols(across, normal.cross(across), normal);
        let local: Vec<DVec3> = near.iter().map(|index| axes.transpose() * (self.points[*index] - origin)).collect();
        let quadric =
            Quadric::fit(&Sites::of(&local), &weights, Anchor::Free(0), self.settings.degree, &mut Vec::new());
        // Seen from afar the radius is the distance, and a sheet that large would lead further out still.
        let spread = local.iter().map(|point| point.length()).fold(limits::SHORTEST, f64::max);
        Sheet { origin, axes, quadric, radius: radius.min(2.0 * spread) }
    }
}
