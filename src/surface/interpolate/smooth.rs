use std::collections::HashMap;

use glam::{DMat3, DVec3};

use super::{MeshValues, SurfaceBasis};
use crate::surface::topology::{Place, previous};
use crate::surface::{MeshPoint, ShadedMesh, SurfaceMesh};
use crate::{Monitor, Result, check, limits};

/// A smooth surface through the vertices of a mesh: their positions, interpolated by distance over it.
///
/// It has creases where two shortest paths to a vertex tie.
#[derive(Debug)]
pub struct SmoothSurface(MeshValues<DVec3>);

/// Where a point of a mesh goes on its [`SmoothSurface`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SmoothPoint {
    /// Its position.
    pub position: DVec3,
    /// The unit normal, on the side from which the triangle's corners run anticlockwise.
    pub normal: DVec3,
    /// Takes a small step along the mesh to the step that it makes on the surface.
    pub derivative: DMat3,
}

impl SurfaceBasis {
    /// Fits the surface through a mesh's vertices, on every core.
    pub fn smooth(&self, mesh: &SurfaceMesh, monitor: &Monitor) -> Result<SmoothSurface> {
        let used = (0..mesh.vertices().len()).filter(|vertex| !mesh.0.facing(*vertex as u32).is_empty());
        self.fit(mesh, used.map(|vertex| (MeshPoint::Vertex(vertex), mesh.vertices()[vertex])), monitor)
            .map(SmoothSurface)
    }
}

impl SmoothSurface {
    /// The surface at some points of the mesh.
    pub fn at(&self, points: &[MeshPoint], monitor: &Monitor) -> Result<Vec<SmoothPoint>> {
        let (mesh, places) = (&*self.0.mesh().0, self.0.mesh().places(points)?);
        // A vertex has no plane of its own, so its derivative is taken just inside each triangle round it.
        let probes = |place: &Place| match *place {
            Place::Face { .. } => vec![*place],
            Place::Vertex(vertex) => {
                let beside = |side: &u32| Place::Face {
                    triangle: side / 3,
                    weights: DVec3::AXES[previous(*side) as usize % 3].lerp(DVec3::splat(1.0 / 3.0), 1e-3),
                };
                [*place].into_iter().chain(mesh.facing(vertex).iter().map(beside)).collect()
            }
        };
        let groups: Vec<Vec<Place>> = places.iter().map(probes).collect();
        let mut estimates = self.0.estimates(&groups.concat(), true, monitor)?.into_iter();
        let point = |group: &Vec<Place>| {
            let mut point = SmoothPoint { position: DVec3::ZERO, normal: DVec3::ZERO, derivative: DMat3::ZERO };
            for (index, (place, estimate)) in group.iter().zip(&mut estimates).enumerate() {
                point.position = if index == 0 { estimate.value } else { point.position };
                if let Place::Face { triangle, .. } = place {
                    let [x, y, z] = estimate.gradients;
                    let (derivative, [along, up]) = (DMat3::from_cols(x, y, z).transpose(), mesh.axes(3 * triangle));
                    point.normal += (derivative * along).cross(derivative * up);
                    point.derivative += derivative / (group.len() - 1).max(1) as f64;
                }
            }
            SmoothPoint { normal: point.normal.normalize_or(DVec3::Z), ..point }
        };
        Ok(groups.iter().map(point).collect())
    }

    /// The surface as triangles, with each edge of the mesh cut in `cuts`. It has the same seams as the mesh.
    pub fn mesh(&self, cuts: usize, monitor: &Monitor) -> Result<ShadedMesh> {
        let mesh = &*self.0.mesh().0;
        check::at_least("cuts of an edge", cuts, 1)?;
        check::at_most(
            "triangles in a mesh",
            cuts.saturating_mul(cuts).saturating_mul(mesh.triangles.len()),
            limits::MESH_TRIANGLES,
        )?;
        let (mut places, mut triangles, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for (triangle, corners) in (0..).zip(&mesh.triangles) {
            let mut node = |second: usize, third: usize| {
                let shares = [cuts - second - third, second, third];
                // Named by the corners that it is a mean of, so that neighbouring triangles share it.
                let mut name = [0, 1, 2]
                    .map(|corner| if shares[corner] > 0 { [corners[corner], shares[corner] as u32] } else { [0, 0] });
                name.sort_unstable();
                *numbers.entry(name).or_insert_with(|| {
                    places.push(match shares.iter().position(|share| *share == cuts) {
                        Some(corner) => Place::Vertex(corners[corner]),
                        None => Place::Face {
                            triangle,
                            weights: DVec3::from(shares.map(|share| share as f64)) / cuts as f64,
                        },
                    });
                    places.len() as u32 - 1
                })
            };
            for (second, third) in (0..cuts).flat_map(|second| (0..cuts - second).map(move |third| (second, third))) {
                triangles.push([node(second, third), node(second + 1, third), node(second, third + 1)]);
                if second + third + 1 < cuts {
                    triangles.push([node(second + 1, third), node(second + 1, third + 1), node(second, third + 1)]);
                }
            }
        }
        let positions = self.0.estimates(&places, false, monitor)?.into_iter().map(|estimate| estimate.value).collect();
        Ok(ShadedMesh::new(positions, triangles))
    }
}
