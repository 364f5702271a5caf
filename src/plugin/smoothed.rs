use bevy::prelude::*;

use super::errand::Errand;
use super::mesh_assets::MeshChanges;
use super::{BuildStatus, Workload};
use crate::surface::SurfaceBasis;

/// Gives its entity a `Mesh3d` that passes smoothly through the vertices of a coarse mesh.
///
/// It is made off the main thread, and again when this or the coarse mesh changes. It has normals, but no
/// texture coordinates of use.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// fn spawn_pebble(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
///     commands.spawn(Smoothed::new(meshes.add(Cuboid::new(1.0, 0.8, 0.9))));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component)]
#[require(BuildStatus, Smoothing, Transform)]
#[non_exhaustive]
pub struct Smoothed {
    /// The coarse mesh. Vertices that it splits along seams and sharp edges are welded.
    pub coarse: Handle<Mesh>,
    /// How the vertices are interpolated.
    pub basis: SurfaceBasis,
    /// The pieces that each edge is cut in. If `None`, enough for about 20,000 triangles, and at least 2.
    pub cuts: Option<usize>,
}

impl Smoothed {
    /// Smooths this mesh with the default settings.
    pub fn new(coarse: Handle<Mesh>) -> Self {
        Self { coarse, basis: SurfaceBasis::default(), cuts: None }
    }

    /// Sets how the vertices are interpolated.
    pub fn basis(mut self, basis: SurfaceBasis) -> Self {
        self.basis = basis;
        self
    }

    /// Sets the pieces that each edge is cut in.
    pub fn cuts(mut self, cuts: usize) -> Self {
        self.cuts = Some(cuts);
        self
    }
}

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(super) struct Smoothing(Errand<Mesh>);

pub(super) fn smooth(
    mut wanted: Query<(Entity, Ref<Smoothed>, &mut Smoothing, &mut BuildStatus)>,
    mut assets: ParamSet<(MeshChanges, Option<ResMut<Assets<Mesh>>>)>,
    workload: Res<Workload>,
    mut commands: Commands,
) {
    let changed = assets.p0().changed();
    for (entity, smoothed, mut smoothing, mut status) in &mut wanted {
        let (Smoothing(errand), &Smoothed { basis, cuts, ref coarse }) = (&mut *smoothing, &*smoothed);
        if smoothed.is_changed() || changed.contains(&coarse.id()) {
            errand.outdate(&mut status);
        }
        if let Some(copy) = errand.is_ready_to_start().then(|| assets.p0().copy(coarse.id())).flatten() {
            errand.start(&workload, move |monitor| {
                let mesh = copy?.welded(|point| point)?;
                let cuts = cuts.unwrap_or((20_000 / mesh.triangles().len()).isqrt().max(2));
                Ok(basis.smooth(&mesh, monitor)?.mesh(cuts, monitor)?.into())
            });
        }
        if let Some(mut meshes) = assets.p1() {
            errand.deliver(entity, &mut status, &mut commands, |mesh| Mesh3d(meshes.add(mesh)));
        }
    }
}
