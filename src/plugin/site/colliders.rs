//! The colliders that a solid site needs.

use std::collections::{BTreeSet, HashSet};

use bevy::prelude::*;
use rayon::prelude::*;

use super::pieces::{Chooser, Content, Mark, Piece, PieceKind, Wanted};
use super::places::{Anchor, COLLIDER_LOD};
use super::road_pieces::{Batch, RoadPiece};
use crate::plugin::physics::{ground_collider, mesh_collider};
use crate::terrain::{ChunkId, ChunkTree};

/// A streamed terrain's colliders are made this many cells before they are needed, which at 1 m is half a second at
/// 100 m/s. They are dropped only twice as far out, so that pacing to and fro makes none again.
const LEAD: f64 = 48.0;
/// A road's triangles reach out of their tile by less than this many widths.
const OVERHANG: f64 = 4.0;

impl Chooser<'_> {
    pub fn colliders(&self, anchors: &[Anchor]) -> Batch {
        let tree = self.built.tree.as_deref();
        let squares = tree.map(|tree| self.squares(tree, anchors)).unwrap_or_default();
        let mut all =
            self.make_all(&self.road_colliders(anchors), |_, data| mesh_collider(data).map(Content::Collider));
        all.wanted.par_extend(squares.into_par_iter().filter_map(|id| Some(self.ground_collider(tree?, id))));
        all.wanted.extend(self.path_colliders());
        for batch in tree.map(|tree| self.plant_colliders(tree)).unwrap_or_default() {
            all.wanted.extend(batch.wanted);
            all.blank.extend(batch.blank);
        }
        all
    }

    fn road_colliders(&self, anchors: &[Anchor]) -> Vec<RoadPiece<'_>> {
        let roads = &self.built.roads;
        let piece = |number: usize, tile| RoadPiece::new(number, &roads[number], PieceKind::RoadCollider, tile);
        let Some(tree) = self.built.tree.as_ref().filter(|tree| tree.ground().terrain.is_streamed()) else {
            return (0..roads.len()).map(|number| piece(number, None)).collect();
        };
        let mut pieces = Vec::new();
        let mut seen = HashSet::new();
        for anchor in anchors {
            let [needed, kept] = [LEAD, 2.0 * LEAD].map(|spare| anchor.area(tree, spare));
            for number in self.built.level.network().owners_near(kept) {
                let road = &roads[number];
                let Some(tiling) = road.tiling else { continue };
                for &tile in road.tiles.iter() {
                    let piece = piece(number, Some(tile));
                    let area = if self.is_made(piece.key) { kept } else { needed };
                    let reach = tiling.bounds(tile).grown(OVERHANG * road.built.description().width);
                    if reach.touches(&area) && seen.insert(piece.key) {
                        pieces.push(piece);
                    }
                }
            }
        }
        pieces
    }

    fn path_colliders(&self) -> Vec<Wanted> {
        let solid = self.built.paths.par_iter().filter(|path| path.built.description.style.is_solid());
        let colliders = solid.filter_map(|path| {
            let key = Piece::new(path.entity, PieceKind::PathCollider);
            let mesh = || path.localised(path.built.description.mesh(&path.built.parts, self.built.frame));
            self.whole(key, Transform::IDENTITY, !self.rebuilt, mesh, |data| mesh_collider(data).map(Content::Collider))
        });
        colliders.collect()
    }

    fn exists(&self, id: ChunkId) -> bool {
        self.mark(self.of_site(PieceKind::GroundCollider(id))).is_some()
    }

    fn squares(&self, tree: &ChunkTree, anchors: &[Anchor]) -> BTreeSet<ChunkId> {
        if !tree.ground().terrain.is_streamed() {
            return tree.at_lod(COLLIDER_LOD).collect();
        }
        let mut squares = BTreeSet::new();
        for anchor in anchors {
            squares.extend(anchor.colliders(tree, LEAD));
            squares.extend(anchor.colliders(tree, 2.0 * LEAD).filter(|id| self.exists(*id)));
        }
        squares
    }

    fn ground_collider(&self, tree: &ChunkTree, id: ChunkId) -> Wanted {
        let is_touched = self.changes.as_ref().is_some_and(|changes| changes.touch_samples(id.window(tree.grid())));
        Wanted {
            key: self.of_site(PieceKind::GroundCollider(id)),
            mark: Mark::Ground,
            transform: Transform::from_translation(tree.frame_of(id).1),
            content: (is_touched || !self.exists(id)).then(|| Content::Collider(ground_collider(tree, id))),
        }
    }
}
