//! Distances and paths over a terrain or a mesh, measured off the main thread.

use std::sync::{Arc, OnceLock, Weak};

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::errand::Errand;
use super::mesh_assets::MeshChanges;
use super::{BuildStatus, LaidGround, Smoothed, Workload};
use crate::surface::{DistanceField, MeshPoint, Search, SurfaceMesh, SurfacePath, Triangles};
use crate::terrain::{CutGround, Terrain};
use crate::{Error, MapFrame, Monitor, Result};

/// Asks for distances over the surface of a terrain, or of any entity with a `Mesh3d`.
///
/// Give it an entity of its own. The answer is a [`Distances`] there, and a [`Built`](super::Built) event. It is measured again
/// when the question, the surface or its transform changes. Points and lengths are in world space, and each
/// point stands for the nearest one of the surface.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_landform::prelude::*;
/// # fn ask(mut commands: Commands, land: Entity, (camp, summit): (Vec3, Vec3)) {
/// commands.spawn(Measure::path(land, camp, summit)).observe(|built: On<Built>, answers: Query<&Distances>| {
///     let walk = answers.get(built.entity).ok().and_then(Distances::path);
///     info!("the walk is {:?} long", walk.map(|path| path.length));
/// });
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component)]
#[require(BuildStatus, Measuring)]
#[non_exhaustive]
pub struct Measure {
    /// The terrain or mesh.
    #[entities]
    pub over: Entity,
    /// Where distances are measured from. With several, the nearest counts.
    pub from: Vec<Vec3>,
    /// Where a path is wanted to.
    pub to: Option<Vec3>,
    /// Whether the distance to every vertex is wanted, which costs more than one path.
    pub field: bool,
    /// Nothing further than this, in world units, is reached, which bounds the work.
    pub radius: Option<f32>,
    /// A terrain with more samples a side than this is measured on every second or third of them, and so
    /// on. Default 513.
    pub resolution: usize,
}

impl Measure {
    /// The distance from the nearest of some points to everywhere.
    pub fn field(over: Entity, from: impl IntoIterator<Item = Vec3>) -> Self {
        Self { over, from: from.into_iter().collect(), to: None, field: true, radius: None, resolution: 513 }
    }

    /// The shortest path between two points.
    pub fn path(over: Entity, from: Vec3, to: Vec3) -> Self {
        Self { field: false, ..Self::field(over, [from]).to(to) }
    }

    /// Asks for the path to a point as well.
    pub fn to(mut self, to: Vec3) -> Self {
        self.to = Some(to);
        self
    }

    /// Sets how far to search.
    pub fn radius(mut self, radius: f32) -> Self {
        self.radius = Some(radius);
        self
    }

    /// Sets the most samples a side on which a terrain is measured.
    pub fn resolution(mut self, resolution: usize) -> Self {
        self.resolution = resolution;
        self
    }

    fn answer(&self, mesh: &SurfaceMesh, monitor: &Monitor) -> Result<Distances> {
        let locate =
            |points: &[Vec3]| points.iter().map(|point| mesh.nearest(*point)).collect::<Result<Vec<MeshPoint>>>();
        let (from, to) = (locate(&self.from)?, locate(self.to.as_slice())?);
        if let (&[from], &[to], false, None) = (&from[..], &to[..], self.field, self.radius) {
            return Ok(Distances { field: None, path: mesh.shortest_path_watched(from, to, monitor)? });
        }
        let search = self.radius.into_iter().map(f64::from).fold(Search::new(from).targets(to), Search::radius);
        let field = mesh.distance_field(&search, monitor)?;
        Ok(Distances { path: field.path_to_target(0), field: self.field.then_some(field) })
    }
}

/// The latest answer to a [`Measure`], in world space.
#[derive(Component, Debug)]
#[component(clone_behavior = Ignore)]
pub struct Distances {
    field: Option<DistanceField>,
    path: Option<SurfacePath>,
}

impl Distances {
    /// The shortest path, if one was asked for and there is one.
    pub fn path(&self) -> Option<&SurfacePath> {
        self.path.as_ref()
    }

    /// The distance to every vertex, with its contours, if that was asked for.
    pub fn field(&self) -> Option<&DistanceField> {
        self.field.as_ref()
    }

    /// The field's distance at the surface's nearest point to a position, if it reaches there.
    pub fn at(&self, position: Vec3) -> Option<f32> {
        let field = self.field.as_ref()?;
        Some(field.estimate(field.mesh().nearest(position).ok()?).ok()? as f32).filter(|distance| distance.is_finite())
    }
}

/// What a surface is made from. When this changes, so do the distances over it.
#[derive(Clone)]
struct Version {
    shape: Shape,
    placed: GlobalTransform,
}

#[derive(Clone)]
enum Shape {
    Terrain { ground: Arc<CutGround>, frame: MapFrame, resolution: usize },
    Mesh(AssetId<Mesh>),
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        let same_shape = match (&self.shape, &other.shape) {
            (
                Shape::Terrain { ground, frame, resolution },
                Shape::Terrain { ground: theirs, frame: their_frame, resolution: their_resolution },
            ) => Arc::ptr_eq(ground, theirs) && (frame, resolution) == (their_frame, their_resolution),
            (Shape::Mesh(own), Shape::Mesh(theirs)) => own == theirs,
            _ => false,
        };
        // By bits, so that a transform with NaN is not a change in every frame.
        let bits = |placed: &GlobalTransform| placed.affine().to_cols_array().map(f32::to_bits);
        same_shape && bits(&self.placed) == bits(&other.placed)
    }
}

/// Made by the first task that needs it, and shared by all that measure over it.
pub(super) struct Surface {
    version: Version,
    /// A mesh asset's contents, as no task can reach the asset.
    copy: Option<Result<Triangles>>,
    mesh: OnceLock<Result<SurfaceMesh>>,
}

impl Surface {
    fn mesh(&self) -> Result<SurfaceMesh> {
        // Waiting for another task here could deadlock the threads that both run on, so at worst both build it.
        self.mesh.get().cloned().unwrap_or_else(|| {
            let built = self.build();
            self.mesh.get_or_init(|| built).clone()
        })
    }

    fn build(&self) -> Result<SurfaceMesh> {
        let world_from_local = self.version.placed.affine().as_daffine3();
        match (&self.version.shape, &self.copy) {
            (Shape::Terrain { ground, frame, resolution }, _) => ground
                .heights()
                .surface_mesh_with(*resolution, |point| world_from_local.transform_point3(frame.to_local_f64(point))),
            (Shape::Mesh(_), Some(copy)) => {
                copy.as_ref().map_err(Error::clone)?.welded(|point: DVec3| world_from_local.transform_point3(point))
            }
            (Shape::Mesh(_), None) => Err(NO_SURFACE),
        }
    }
}

const NO_SURFACE: Error = Error::Unsolvable("what is to be measured over is neither a terrain nor a mesh");

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(super) struct Measuring {
    errand: Errand<Distances>,
    surface: Option<Arc<Surface>>,
}

type Target = (Option<&'static LaidGround>, Option<&'static Mesh3d>, &'static GlobalTransform, AnyToCome);
/// What will have a surface once it is built.
type AnyToCome = (Has<Terrain>, Has<Smoothed>);

#[derive(SystemParam)]
pub(super) struct Surfaces<'w, 's> {
    targets: Query<'w, 's, Target>,
    meshes: MeshChanges<'w, 's>,
    known: Local<'s, EntityHashMap<Weak<Surface>>>,
}

impl Surfaces<'_, '_> {
    /// `None` while it is still being built or loaded.
    fn of(
        &mut self,
        measure: &Measure,
        own: Option<&Arc<Surface>>,
        changed: &[AssetId<Mesh>],
    ) -> Result<Option<Arc<Surface>>> {
        let (ground, mesh, &placed, (is_terrain, is_smoothed)) =
            self.targets.get(measure.over).map_err(|_| NO_SURFACE)?;
        let shape = match (ground, mesh) {
            (Some(ground), _) => Shape::Terrain {
                ground: ground.chunk_tree().ground().clone(),
                frame: ground.chunk_tree().frame(),
                resolution: measure.resolution,
            },
            (None, Some(mesh)) => Shape::Mesh(mesh.id()),
            (None, None) => return if is_terrain || is_smoothed { Ok(None) } else { Err(NO_SURFACE) },
        };
        let version = Version { shape, placed };
        let is_current = |surface: &Arc<Surface>| {
            surface.version == version && !matches!(version.shape, Shape::Mesh(id) if changed.contains(&id))
        };
        if let Some(surface) =
            own.cloned().into_iter().chain(self.known.get(&measure.over).and_then(Weak::upgrade)).find(is_current)
        {
            return Ok(Some(surface));
        }
        let copy = match version.shape {
            Shape::Mesh(id) => match self.meshes.copy(id) {
                None => return Ok(None),
                copy => copy,
            },
            Shape::Terrain { .. } => None,
        };
        let surface = Arc::new(Surface { version, copy, mesh: OnceLock::new() });
        self.known.retain(|_, known| known.strong_count() > 0);
        self.known.insert(measure.over, Arc::downgrade(&surface));
        Ok(Some(surface))
    }
}

pub(super) fn measure(
    mut questions: Query<(Entity, Ref<Measure>, &mut Measuring, &mut BuildStatus)>,
    mut surfaces: Surfaces,
    workload: Res<Workload>,
    mut commands: Commands,
) {
    let changed = surfaces.meshes.changed();
    for (entity, question, mut measuring, mut status) in &mut questions {
        let Measuring { errand, surface: own } = &mut *measuring;
        match surfaces.of(&question, own.as_ref(), &changed) {
            Err(error) => {
                *own = None;
                errand.refuse(error, &mut status);
            }
            Ok(None) => {}
            Ok(Some(surface)) => {
                if question.is_changed() || own.as_ref().is_none_or(|own| !Arc::ptr_eq(own, &surface)) {
                    errand.outdate(&mut status);
                }
                *own = Some(surface.clone());
                if errand.is_ready_to_start() {
                    let question = Measure::clone(&question);
                    errand.start(&workload, move |monitor| question.answer(&surface.mesh()?, monitor));
                }
            }
        }
        errand.deliver(entity, &mut status, &mut commands, |distances| distances);
    }
}
