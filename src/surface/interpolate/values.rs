use std::collections::HashMap;
use std::marker::PhantomData;

use glam::{DVec2, DVec3};

use super::distances::Surveyor;
use super::local::{Local, NEAREST};
use super::whole::Whole;
use super::{Estimate, Metric, SurfaceBasis};
use crate::surface::topology::{NONE, Place, Topology};
use crate::surface::{MeshPoint, SurfaceMesh};
use crate::{Error, Monitor, Result, check, limits};

/// The most values that the paper puts in one system.
const WHOLE_SITES: usize = 500;

/// What can be interpolated over a mesh: `f64`, `DVec2` or `DVec3`.
pub trait MeshValue: Copy + sealed::Sealed {
    /// Its rate of change along the surface: one vector in space for each of its parts.
    type Gradient;

    #[doc(hidden)]
    fn to_parts(self) -> DVec3;
    #[doc(hidden)]
    fn from_parts(value: DVec3, gradients: [DVec3; 3]) -> Sloped<Self>;
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for f64 {}
    impl Sealed for glam::DVec2 {}
    impl Sealed for glam::DVec3 {}
}

/// A value and its gradient.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sloped<Value: MeshValue> {
    /// The value.
    pub value: Value,
    /// Its gradient. Inside a triangle it lies in that triangle's plane; a vertex has no one plane.
    pub gradient: Value::Gradient,
}

impl MeshValue for f64 {
    type Gradient = DVec3;

    fn to_parts(self) -> DVec3 {
        DVec3::X * self
    }

    fn from_parts(value: DVec3, [gradient, ..]: [DVec3; 3]) -> Sloped<Self> {
        Sloped { value: value.x, gradient }
    }
}

impl MeshValue for DVec2 {
    type Gradient = [DVec3; 2];

    fn to_parts(self) -> DVec3 {
        self.extend(0.0)
    }

    fn from_parts(value: DVec3, [x, y, _]: [DVec3; 3]) -> Sloped<Self> {
        Sloped { value: value.truncate(), gradient: [x, y] }
    }
}

impl MeshValue for DVec3 {
    type Gradient = [DVec3; 3];

    fn to_parts(self) -> DVec3 {
        self
    }

    fn from_parts(value: DVec3, gradient: [DVec3; 3]) -> Sloped<Self> {
        Sloped { value, gradient }
    }
}

/// Values given at some points of a mesh, and interpolated over it.
///
/// With a width given, up to 500 values are one system for each part of the mesh, as in the paper. More are
/// solved locally. So are more than 23 with no width given, since no one width suits uneven spacing.
///
/// Every call measures distances anew, so ask for all the points at once.
pub struct MeshValues<Value> {
    mesh: SurfaceMesh,
    sites: Vec<Place>,
    metric: Metric,
    /// For each vertex, the part of the mesh that it is on, if that has a site.
    parts: Vec<u32>,
    solved: Solved,
    value: PhantomData<fn() -> Value>,
}

enum Solved {
    /// For each part.
    Whole(Vec<Whole>),
    Local(Local),
}

fn parts_with(sites: &[Place], mesh: &Topology) -> Vec<u32> {
    let (mut parts, mut count) = (vec![NONE; mesh.vertices.len()], 0);
    for site in sites {
        let mut open: Vec<u32> = mesh.corners_of(*site).filter(|corner| parts[*corner as usize] == NONE).collect();
        count += u32::from(!open.is_empty());
        while let Some(vertex) = open.pop() {
            if std::mem::replace(&mut parts[vertex as usize], count - 1) == NONE {
                open.extend(mesh.neighbors(vertex).filter(|other| parts[*other as usize] == NONE));
            }
        }
    }
    parts
}

/// Values given at one place become their mean.
fn merged(mesh: &Topology, places: Vec<Place>, values: Vec<DVec3>) -> (Vec<Place>, Vec<DVec3>) {
    let (mut seen, mut sites, mut sums) = (HashMap::new(), Vec::new(), Vec::<(DVec3, f64)>::new());
    for (place, value) in places.into_iter().zip(values) {
        // Vertices in one place may be on different parts.
        let vertex = if let Place::Vertex(vertex) = place { vertex } else { NONE };
        let index = *seen.entry((vertex, mesh.position_of(place).to_array().map(f64::to_bits))).or_insert(sites.len());
        if index == sites.len() {
            sites.push(place);
            sums.push(Default::default());
        }
        sums[index] = (sums[index].0 + value, sums[index].1 + 1.0);
    }
    (sites, sums.into_iter().map(|(sum, count)| sum / count).collect())
}

impl SurfaceBasis {
    /// Fits values given at points of a mesh, on every core.
    ///
    /// ```
    /// use bevy_landform::Monitor;
    /// use bevy_landform::surface::{MeshPoint::Vertex, SurfaceBasis, SurfaceMesh};
    ///
    /// let square = SurfaceMesh::new([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]], [[0, 1, 2, 3]])?;
    /// let heat = SurfaceBasis::default().fit(&square, [(Vertex(0), 10.0), (Vertex(2), 30.0)], &Monitor::default())?;
    /// assert!((heat.at(&[Vertex(1)], &Monitor::default())?[0] - 20.0f64).abs() < 1e-9);
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    pub fn fit<Value: MeshValue>(
        &self,
        mesh: &SurfaceMesh,
        given: impl IntoIterator<Item = (MeshPoint, Value)>,
        monitor: &Monitor,
    ) -> Result<MeshValues<Value>> {
        self.check()?;
        let limit = if self.metric == Metric::Straight { limits::STRAIGHT_SITES } else { limits::MESH_SITES };
        let (points, values): (Vec<MeshPoint>, Vec<Value>) = given.into_iter().take(limits::SAMPLES).unzip();
        let values = check::points("values on a mesh", "value", values.into_iter().map(Value::to_parts), limit)?;
        check::at_least("values on a mesh", values.len(), 1)?;
        let (sites, values) = merged(&mesh.0, mesh.places(&points)?, values);
        let parts =
            if self.metric == Metric::Straight { vec![0; mesh.vertices().len()] } else { parts_with(&sites, &mesh.0) };
        let surveyor = Surveyor { mesh: &mesh.0, sites: &sites, metric: self.metric, monitor };
        monitor.begin("measuring distances", sites.len());
        let most_whole = if self.width.is_some() { WHOLE_SITES } else { NEAREST + 1 };
        let solved = if sites.len() > most_whole && self.metric == Metric::Surface {
            Solved::Local(Local::fit(&surveyor, values, *self)?)
        } else {
            let groups = group_by_part(&mesh.0, &parts, &sites)?;
            Solved::Whole(groups.iter().map(|own| Whole::fit(&surveyor, own, &values, *self)).collect::<Result<_>>()?)
        };
        Ok(MeshValues { mesh: mesh.clone(), sites, metric: self.metric, parts, solved, value: PhantomData })
    }
}

/// For each part, which of the places are on it.
fn group_by_part(mesh: &Topology, parts: &[u32], places: &[Place]) -> Result<Vec<Vec<usize>>> {
    let mut groups = Vec::<Vec<usize>>::new();
    for (index, place) in places.iter().enumerate() {
        let part = mesh.corners_of(*place).map(|corner| parts[corner as usize]).find(|part| *part != NONE);
        let part =
            part.ok_or(Error::Unsolvable("a point lies on a part of the mesh where no value is given"))? as usize;
        groups.resize_with(groups.len().max(part + 1), Vec::new);
        groups[part].push(index);
    }
    Ok(groups)
}

impl<Value: MeshValue> MeshValues<Value> {
    /// The value at each point.
    pub fn at(&self, points: &[MeshPoint], monitor: &Monitor) -> Result<Vec<Value>> {
        let estimates = self.estimates(&self.mesh.places(points)?, false, monitor)?;
        Ok(estimates.into_iter().map(|estimate| Value::from_parts(estimate.value, estimate.gradients).value).collect())
    }

    /// The value and its gradient at each point.
    pub fn sloped_at(&self, points: &[MeshPoint], monitor: &Monitor) -> Result<Vec<Sloped<Value>>> {
        let estimates = self.estimates(&self.mesh.places(points)?, true, monitor)?;
        Ok(estimates.into_iter().map(|estimate| Value::from_parts(estimate.value, estimate.gradients)).collect())
    }

    /// The mesh that they lie on.
    pub fn mesh(&self) -> &SurfaceMesh {
        &self.mesh
    }

    pub(super) fn estimates(&self, places: &[Place], with_gradients: bool, monitor: &Monitor) -> Result<Vec<Estimate>> {
        let surveyor = Surveyor { mesh: &self.mesh.0, sites: &self.sites, metric: self.metric, monitor };
        let groups = group_by_part(&self.mesh.0, &self.parts, places)?;
        let wholes = match &self.solved {
            Solved::Local(local) => return local.at(&surveyor, places, with_gradients),
            Solved::Whole(wholes) => wholes,
        };
        monitor.begin("measuring distances", wholes.iter().map(Whole::sites).sum());
        let mut estimates = vec![Estimate::default(); places.len()];
        for (whole, own) in wholes.iter().zip(groups).filter(|(_, own)| !own.is_empty()) {
            let found = whole.at(&surveyor, &own.iter().map(|index| places[*index]).collect::<Vec<_>>())?;
            own.into_iter().zip(found).for_each(|(index, estimate)| estimates[index] = estimate);
        }
        Ok(estimates)
    }
}

impl<Value> std::fmt::Debug for MeshValues<Value> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MeshValues").field("mesh", &self.mesh).field("sites", &self.sites.len()).finish_non_exhaustive()
    }
}
