use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;

use super::errand::Errand;
use super::mesh_assets::MeshChanges;
use super::site::transformed;
use super::{BuildStatus, LaidPath, Workload};
use crate::level::BuiltPath;
use crate::road::DrapedPath;
use crate::surface::MeshData;
use crate::{Error, MapFrame, Result};

/// Gives its entity a `Mesh3d` of copies of a game's own mesh, laid end to end and bent along a path: a railing, a pipe,
/// a hedge. Make it a child of the [`OffsetPath`](crate::road::OffsetPath), and give it any material.
///
/// The mesh's −Z runs along the path, its X to the right and its Y up. It bends only at its own vertices. The result has
/// positions, normals and UVs. It is made off the main thread, and again when the path or the mesh changes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn spawn(mut commands: Commands, road: Entity, railing: Handle<Mesh>, iron: Handle<StandardMaterial>) {
/// let line = OffsetPath::new(5.0).style(PathStyle::Hidden);
/// commands.spawn((line, ChildOf(road), children![(BentMesh::new(railing), MeshMaterial3d(iron))]));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component)]
#[require(BuildStatus, Bending, Transform)]
#[non_exhaustive]
#[doc(alias = "spline mesh", alias = "extrude")]
pub struct BentMesh {
    /// One straight length of it.
    pub model: Handle<Mesh>,
}

impl BentMesh {
    /// Bends this mesh.
    pub fn new(model: Handle<Mesh>) -> Self {
        Self { model }
    }
}

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(super) struct Bending {
    errand: Errand<Mesh>,
    /// What it was last asked to follow.
    guide: Option<Guide>,
}

#[derive(Clone)]
struct Guide {
    path: Arc<BuiltPath>,
    frame: MapFrame,
    local_from_site: Affine3A,
}

impl Guide {
    fn is_same_as(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.path, &other.path) || self.path == other.path)
            && self.frame == other.frame
            && self.local_from_site == other.local_from_site
    }
}

pub(super) fn bend(
    mut wanted: Query<(Entity, Ref<BentMesh>, &ChildOf, &mut Bending, &mut BuildStatus)>,
    paths: Query<&LaidPath>,
    mut assets: ParamSet<(MeshChanges, Option<ResMut<Assets<Mesh>>>)>,
    workload: Res<Workload>,
    mut commands: Commands,
) {
    let changed = assets.p0().changed();
    let Some(mut meshes) = assets.p1() else { return };
    for (entity, bent, parent, mut bending, mut status) in &mut wanted {
        let Ok(laid) = paths.get(parent.parent()) else { continue };
        let guide = Guide { path: laid.path.clone(), frame: laid.map.frame, local_from_site: laid.local_from_site };
        let is_same_path = bending.guide.replace(guide.clone()).is_some_and(|before| before.is_same_as(&guide));
        if !is_same_path || bent.is_changed() || changed.contains(&bent.model.id()) {
            bending.errand.outdate(&mut status);
        }
        if let Some(model) = meshes.get(&bent.model).filter(|_| bending.errand.is_ready_to_start()) {
            let model = copy(model);
            let Guide { path, frame, local_from_site } = guide;
            bending.errand.start(&workload, move |_| {
                Ok(transformed(DrapedPath::bend(&path.parts, &model?, frame)?, local_from_site).into())
            });
        }
        bending.errand.deliver(entity, &mut status, &mut commands, |mesh| Mesh3d(meshes.add(mesh)));
    }
}

fn copy(mesh: &Mesh) -> Result<MeshData> {
    const UNUSABLE: Error =
        Error::Unsolvable("a mesh to bend must be a list of triangles with normals, whose usage includes MAIN_WORLD");
    let vectors = |attribute| mesh.try_attribute(attribute).ok().and_then(VertexAttributeValues::as_float3);
    let positions = vectors(Mesh::ATTRIBUTE_POSITION).ok_or(UNUSABLE)?.to_vec();
    let normals = vectors(Mesh::ATTRIBUTE_NORMAL).ok_or(UNUSABLE)?.to_vec();
    if mesh.primitive_topology() != PrimitiveTopology::TriangleList {
        return Err(UNUSABLE);
    }
    let uvs = match mesh.try_attribute(Mesh::ATTRIBUTE_UV_0) {
        Ok(VertexAttributeValues::Float32x2(uvs)) => uvs.clone(),
        _ => vec![[0.0; 2]; positions.len()],
    };
    let corners: Vec<u32> = match mesh.try_indices() {
        Ok(indices) => indices.iter().map(|index| index as u32).collect(),
        Err(_) => (0..positions.len() as u32).collect(),
    };
    Ok(MeshData { positions, normals, uvs, triangles: corners.as_chunks().0.to_vec() })
}
