//! The meshes and colliders that show a site, and which of them a build leaves as they are.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use bevy::math::I64Vec2;
use bevy::prelude::*;
use rayon::prelude::*;

use super::build::SiteBuild;
use crate::road::RoadPart;
use crate::surface::MeshData;
use crate::terrain::{Blend, Changes, Chunk, ChunkId, ChunkTree, Detail, Viewer};
use crate::{Monitor, Result};

/// Marks an entity that the plugin has made, as a child of the terrain, road or path that it shows.
/// The plugin replaces it when that part changes.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[reflect(Component)]
#[non_exhaustive]
pub struct Piece {
    /// The terrain, road or path.
    pub owner: Entity,
    /// Which part of it.
    pub kind: PieceKind,
    /// Rivers and lakes, vegetation, and a road on a streamed terrain, are in square tiles, counted east and north. `None` for every
    /// other piece.
    #[reflect(default)]
    pub tile: Option<I64Vec2>,
}

impl Piece {
    pub(super) fn new(owner: Entity, kind: PieceKind) -> Self {
        Self { owner, kind, tile: None }
    }
}

/// What a [`Piece`] is.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PieceKind {
    /// The mesh of a square of ground.
    Chunk(ChunkId),
    /// The mesh of the walls under a terrain's edges.
    Sides,
    /// The mesh of a terrain's water.
    Water,
    /// One of a road's meshes.
    Road(RoadPart),
    /// An offset path's mesh.
    Path,
    /// The collider of a square of ground.
    GroundCollider(ChunkId),
    /// A road's collider.
    RoadCollider,
    /// The mesh of the rivers and lakes in one tile. Its vertex colours hold the current's X and Z, foam and opacity.
    InlandWater,
    /// The trees, bushes and rocks in one tile of a level, from 0 for the finest. A game's own models are its children.
    Plants(u8),
    /// The grass, flowers and ferns in such a tile.
    GroundCover(u8),
    /// The collider of the trunks and rocks in one tile.
    PlantCollider,
    /// The collider of a fence, stone wall or guard rail that is an offset path.
    PathCollider,
}

/// What tells whether a piece is still right, besides the changes to the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Chunk(Blend),
    Hash(u64),
    #[cfg(any(feature = "avian", feature = "render"))]
    Ground,
}

/// What the app wants of a site.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    /// On a map whose origin is the site's.
    pub viewers: Vec<Viewer>,
    pub detail: Detail,
    pub meshes: bool,
    pub tile_budget: usize,
    /// Whether changes of level are blended.
    pub blends: bool,
    #[cfg(feature = "render")]
    pub rendered: bool,
    #[cfg(feature = "render")]
    pub vegetation_range: f64,
    #[cfg(feature = "render")]
    pub plant_models: Option<crate::plugin::PlantModels>,
    #[cfg(feature = "avian")]
    pub plant_squares: super::plant_colliders::PlantSquares,
    /// `None` unless it is solid. A streamed terrain has colliders only round these.
    #[cfg(feature = "avian")]
    pub colliders: Option<Vec<super::places::Anchor>>,
}

impl View {
    pub fn viewers_on_map(&self, tree: &ChunkTree) -> Vec<Viewer> {
        let mut viewers = self.viewers.clone();
        for viewer in &mut viewers {
            viewer.position += tree.frame().origin.extend(0.0);
        }
        viewers
    }

    pub fn differs_only_in_detail(&self, other: &Self) -> bool {
        *self == Self { viewers: self.viewers.clone(), detail: self.detail, ..other.clone() }
    }
}

/// The pieces that a site has.
#[derive(Clone, Default)]
pub struct Shown {
    pub marks: HashMap<Piece, Mark>,
    /// The pieces of roads and vegetation that are known to have no triangles.
    pub blank: HashSet<Piece>,
    /// The ground blends from these chunks to those.
    pub from: Vec<Chunk>,
    pub to: Vec<Chunk>,
    #[cfg(feature = "render")]
    pub plants: crate::terrain::TileChoice,
    #[cfg(feature = "render")]
    pub stale_plants: HashSet<Piece>,
    /// What they were made with.
    #[cfg(feature = "render")]
    pub plant_models: Option<crate::plugin::PlantModels>,
    /// Whether this is all that the viewers call for, and not a step on the way.
    pub is_complete: bool,
}

/// What a job needs to know to choose pieces.
pub struct Request {
    /// The build that is shown.
    pub earlier: Option<Arc<SiteBuild>>,
    pub shown: Arc<Shown>,
    pub view: View,
    /// Whether the blend that is shown has ended.
    pub may_start_blend: bool,
}

impl Request {
    /// Whether a build is another than the one shown.
    pub fn is_new(&self, built: &Arc<SiteBuild>) -> bool {
        self.earlier.as_ref().is_none_or(|earlier| !Arc::ptr_eq(earlier, built))
    }
}

/// A piece that the site needs.
pub struct Wanted {
    pub key: Piece,
    pub mark: Mark,
    pub transform: Transform,
    /// `None` if the one shown will do.
    pub content: Option<Content>,
}

pub enum Content {
    Mesh(Box<Shape>),
    /// The same ground, at another level of detail or beside other neighbours.
    Reshaped(Box<Shape>),
    /// The built-in models of a tile, and the game's own.
    #[cfg(feature = "render")]
    Plants(Option<Box<Shape>>, crate::plugin::render::Spawns),
    #[cfg(feature = "avian")]
    Collider(avian3d::prelude::Collider),
}

pub struct Shape {
    pub mesh: Mesh,
    #[cfg(feature = "render")]
    pub looks: Option<crate::plugin::render::Looks>,
}

pub struct Delivery {
    pub built: Arc<SiteBuild>,
    pub view: View,
    pub wanted: Vec<Wanted>,
    /// What will be shown, but for the marks.
    pub shown: Shown,
    pub starts_blend: bool,
    /// Whether every wanted piece is shown already, just as it is wanted.
    pub is_all_shown: bool,
    /// The chunks' textures that are new.
    #[cfg(feature = "render")]
    pub shadings: Vec<(ChunkId, crate::terrain::Shading)>,
}

pub(super) struct Chooser<'a> {
    pub built: &'a SiteBuild,
    pub request: &'a Request,
    pub rebuilt: bool,
    /// `None` if the ground is the one shown.
    pub changes: Option<Changes>,
}

impl Delivery {
    /// Fails only if it is cancelled.
    pub fn new(built: Arc<SiteBuild>, request: Request, monitor: &Monitor) -> Result<Self> {
        let rebuilt = request.is_new(&built);
        let earlier_tree = request.earlier.as_ref().and_then(|earlier| earlier.tree.as_deref());
        let changes = built.tree.as_ref().filter(|_| rebuilt).map(|tree| tree.changes_since(earlier_tree));
        let chooser = Chooser { built: &built, request: &request, rebuilt, changes };
        let mut delivery = Self {
            built: built.clone(),
            view: request.view.clone(),
            wanted: Vec::new(),
            shown: Shown { is_complete: true, ..default() },
            starts_blend: false,
            is_all_shown: false,
            #[cfg(feature = "render")]
            shadings: Vec::new(),
        };
        if let Some(tree) = &built.tree {
            tree.set_tile_budget(request.view.tile_budget);
        }
        let add_meshes = || {
            if !request.view.meshes {
                return Ok(());
            }
            if let Some(tree) = &built.tree {
                chooser.add_ground(tree, &mut delivery, monitor)?;
                delivery.wanted.extend(chooser.inland_water(tree));
                #[cfg(feature = "render")]
                chooser.add_plants(tree, &mut delivery, monitor)?;
            }
            chooser.add_roads(&mut delivery);
            delivery.wanted.extend(chooser.paths());
            monitor.check()
        };
        #[cfg(feature = "avian")]
        let colliders = || request.view.colliders.as_ref().map(|anchors| chooser.colliders(anchors));
        #[cfg(not(feature = "avian"))]
        let colliders = || None;
        let (outcome, colliders) = rayon::join(add_meshes, colliders);
        outcome?;
        delivery.add(colliders.unwrap_or_default());
        let is_shown = |wanted: &Wanted| wanted.content.is_none() && chooser.mark(wanted.key) == Some(wanted.mark);
        delivery.is_all_shown = delivery.wanted.iter().all(is_shown);
        Ok(delivery)
    }
}

impl Chooser<'_> {
    pub fn of_site(&self, kind: PieceKind) -> Piece {
        Piece::new(self.built.site, kind)
    }

    pub fn mark(&self, key: Piece) -> Option<Mark> {
        self.request.shown.marks.get(&key).copied()
    }

    /// A piece that is made whole unless it `is_unchanged`, and replaced only if it comes out different.
    pub fn whole(
        &self,
        key: Piece,
        transform: Transform,
        is_unchanged: bool,
        make: impl FnOnce() -> MeshData,
        finish: impl FnOnce(MeshData) -> Option<Content>,
    ) -> Option<Wanted> {
        let wanted = |mark, content| Wanted { key, mark, transform, content };
        if let Some(mark) = self.mark(key).filter(|_| is_unchanged) {
            return Some(wanted(mark, None));
        }
        let data = Some(make()).filter(|data| !data.triangles.is_empty())?;
        let mark = Mark::Hash(fingerprint(&data, transform.translation));
        Some(wanted(mark, if self.mark(key) == Some(mark) { None } else { Some(finish(data)?) }))
    }

    pub fn mesh(&self, key: Piece, is_unchanged: bool, make: impl FnOnce() -> MeshData) -> Option<Wanted> {
        self.whole(key, Transform::IDENTITY, is_unchanged, make, |data| Some(self.shape_of(data)))
    }

    pub fn shape_of(&self, data: MeshData) -> Content {
        Content::Mesh(Box::new(Shape {
            #[cfg(feature = "render")]
            looks: self.request.view.rendered.then(|| crate::plugin::render::Looks::of_mesh(&data)),
            mesh: data.into(),
        }))
    }

    fn paths(&self) -> Vec<Wanted> {
        let paths = self.built.paths.par_iter().filter_map(|path| {
            let mesh = || path.localised(path.built.description.mesh(&path.built.parts, self.built.frame));
            self.mesh(Piece::new(path.entity, PieceKind::Path), !self.rebuilt, mesh)
        });
        paths.collect()
    }
}

pub(super) fn fingerprint(data: &MeshData, place: Vec3) -> u64 {
    let mut hasher = DefaultHasher::new();
    let mut bytes = Vec::new();
    for numbers in [data.positions.as_flattened(), data.normals.as_flattened(), data.uvs.as_flattened(), place.as_ref()]
    {
        // The hasher is several times as quick on long runs as on single numbers.
        for run in numbers.chunks(1024) {
            bytes.clear();
            bytes.extend(run.iter().flat_map(|number| number.to_le_bytes()));
            hasher.write(&bytes);
        }
    }
    hasher.finish()
}
