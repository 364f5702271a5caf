//! The meshes and colliders that show a site, and which of them a build leaves as they are.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use bevy::prelude::*;
use rayon::prelude::*;

use super::build::SiteBuild;
use crate::road::RoadPart;
use crate::surface::MeshData;
use crate::terrain::{Changes, Chunk, ChunkId, ChunkTree, Detail, Viewer};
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
}

/// What tells whether a piece is still right, besides the changes to the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Chunk(Chunk),
    Hash(u64),
    #[cfg(feature = "avian")]
    Ground,
}

/// What the app wants of a site.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    /// On a map whose origin is the site's.
    pub viewers: Vec<Viewer>,
    pub detail: Detail,
    pub meshes: bool,
    #[cfg(feature = "render")]
    pub rendered: bool,
    #[cfg(feature = "avian")]
    pub solid: bool,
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
    /// The same chunk beside other neighbours.
    Seams(Box<Mesh>),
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
}

struct Chooser<'a> {
    built: &'a SiteBuild,
    view: &'a View,
    shown: &'a HashMap<Piece, Mark>,
    /// Whether the build is another than the one shown.
    rebuilt: bool,
    /// `None` if the ground is the one shown.
    changes: Option<Changes>,
}

impl Delivery {
    /// Fails only if it is cancelled.
    pub fn new(
        built: Arc<SiteBuild>,
        earlier: Option<&Arc<SiteBuild>>,
        view: View,
        shown: &HashMap<Piece, Mark>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let rebuilt = earlier.is_none_or(|earlier| !Arc::ptr_eq(earlier, &built));
        let changes = built
            .tree
            .as_ref()
            .filter(|_| rebuilt)
            .map(|tree| tree.changes_since(earlier.and_then(|earlier| earlier.tree.as_deref())));
        let chooser = Chooser { built: &built, view: &view, shown, rebuilt, changes };
        let mut wanted = Vec::new();
        if view.meshes {
            wanted.extend(chooser.ribbons());
            if let Some(tree) = &built.tree {
                let chunks = chooser.select(tree);
                wanted.extend(chooser.sides(tree, &chunks));
                wanted.extend(chooser.chunks(tree, chunks, monitor)?);
                wanted.extend(chooser.water(tree));
            }
        }
        #[cfg(feature = "avian")]
        if view.solid {
            wanted.extend(chooser.colliders());
        }
        Ok(Self { built, view, wanted })
    }
}

impl Chooser<'_> {
    fn of_site(&self, kind: PieceKind) -> Piece {
        Piece { owner: self.built.site, kind }
    }

    fn shape(
        &self,
        data: MeshData,
        #[cfg_attr(not(feature = "render"), expect(unused_variables))] chunk: Option<ChunkId>,
    ) -> Content {
        #[cfg(feature = "render")]
        let looks =
            self.view.rendered.then(|| crate::plugin::render::Looks::new(&data, self.built.tree.as_deref().zip(chunk)));
        Content::Mesh(Box::new(Shape {
            mesh: data.into(),
            #[cfg(feature = "render")]
            looks,
        }))
    }

    fn select(&self, tree: &ChunkTree) -> Vec<Chunk> {
        let mut viewers = self.view.viewers.clone();
        viewers.iter_mut().for_each(|viewer| viewer.position += tree.frame().origin.extend(0.0));
        tree.select(&viewers, self.view.detail)
    }

    fn sides(&self, tree: &ChunkTree, chunks: &[Chunk]) -> Option<Wanted> {
        self.built.terrain.as_ref().filter(|terrain| terrain.description().look.sides)?;
        self.compared(self.of_site(PieceKind::Sides), tree.sides(chunks), |data| Some(self.shape(data, None)))
    }

    fn chunks(&self, tree: &ChunkTree, chunks: Vec<Chunk>, monitor: &Monitor) -> Result<Vec<Wanted>> {
        let choose = |chunk: Chunk| {
            monitor.check()?;
            let (key, mark) = (self.of_site(PieceKind::Chunk(chunk.id)), Mark::Chunk(chunk));
            let content = match self
                .shown
                .get(&key)
                .filter(|_| !self.changes.as_ref().is_some_and(|changes| changes.touch(chunk.id)))
            {
                Some(shown) if *shown == mark => None,
                Some(_) => Some(Content::Seams(Box::new(tree.mesh(chunk).into()))),
                None => Some(self.shape(tree.mesh(chunk), Some(chunk.id))),
            };
            Ok(Wanted { key, mark, transform: Transform::IDENTITY, content })
        };
        chunks.into_par_iter().map(choose).collect()
    }

    /// A piece that is made whole for each build, and replaced only if it comes out different.
    fn whole(
        &self,
        key: Piece,
        make: impl FnOnce() -> MeshData,
        finish: impl FnOnce(MeshData) -> Option<Content>,
    ) -> Option<Wanted> {
        match self.shown.get(&key).filter(|_| !self.rebuilt) {
            Some(&mark) => Some(Wanted { key, mark, transform: Transform::IDENTITY, content: None }),
            None => self.compared(key, make(), finish),
        }
    }

    fn compared(&self, key: Piece, data: MeshData, finish: impl FnOnce(MeshData) -> Option<Content>) -> Option<Wanted> {
        if data.triangles.is_empty() {
            return None;
        }
        let mark = Mark::Hash(fingerprint(&data));
        Some(Wanted {
            key,
            mark,
            transform: Transform::IDENTITY,
            content: if self.shown.get(&key) == Some(&mark) { None } else { Some(finish(data)?) },
        })
    }

    fn mesh(&self, key: Piece, make: impl FnOnce() -> MeshData) -> Option<Wanted> {
        self.whole(key, make, |data| Some(self.shape(data, None)))
    }

    fn ribbons(&self) -> Vec<Wanted> {
        let frame = self.built.frame;
        let roads = self.built.roads.par_iter().flat_map_iter(|road| {
            RoadPart::ALL.iter().filter_map(move |&part| {
                self.mesh(Piece { owner: road.entity, kind: PieceKind::Road(part) }, || {
                    road.localised(road.built.mesh(part, frame))
                })
            })
        });
        let paths = self.built.paths.par_iter().filter_map(|path| {
            self.mesh(Piece { owner: path.entity, kind: PieceKind::Path }, || {
                path.localised(path.built.description.mesh(&path.built.parts, frame))
            })
        });
        roads.chain(paths).collect()
    }

    fn water(&self, tree: &ChunkTree) -> Option<Wanted> {
        let water = self.built.terrain.as_ref()?.description().water?;
        self.mesh(self.of_site(PieceKind::Water), || water.mesh(tree.heights(), tree.frame()))
    }

    #[cfg(feature = "avian")]
    fn colliders(&self) -> Vec<Wanted> {
        use crate::plugin::physics::{Tile, mesh_collider};

        let tiles: Vec<Tile> = self.built.tree.iter().flat_map(|tree| Tile::all(tree)).collect();
        let ground = tiles.into_par_iter().map(|tile| {
            let key = self.of_site(PieceKind::GroundCollider(tile.id));
            let stale = !self.shown.contains_key(&key)
                || self.changes.as_ref().is_some_and(|changes| changes.touch_samples(tile.window()));
            Wanted {
                key,
                mark: Mark::Ground,
                transform: tile.transform(),
                content: stale.then(|| Content::Collider(tile.collider())),
            }
        });
        let roads = self.built.roads.par_iter().filter_map(|road| {
            let key = Piece { owner: road.entity, kind: PieceKind::RoadCollider };
            self.whole(
                key,
                || road.localised(road.built.solid_mesh(self.built.frame)),
                |data| mesh_collider(data).map(Content::Collider),
            )
        });
        ground.chain(roads).collect()
    }
}

fn fingerprint(data: &MeshData) -> u64 {
    let mut hasher = DefaultHasher::new();
    for number in
        [data.positions.as_flattened(), data.normals.as_flattened(), data.uvs.as_flattened()].into_iter().flatten()
    {
        hasher.write_u32(number.to_bits());
    }
    hasher.finish()
}
