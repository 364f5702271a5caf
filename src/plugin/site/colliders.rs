//! The colliders that a solid site needs.

use std::collections::BTreeSet;

use bevy::prelude::*;
use rayon::prelude::*;

use super::pieces::{Chooser, Content, Mark, Piece, PieceKind, Wanted};
use super::places::{Anchor, COLLIDER_LOD};
use crate::plugin::physics::{ground_collider, mesh_collider};
use crate::terrain::{ChunkId, ChunkTree};

/// A streamed terrain's colliders are made this many cells before they are needed, which at 1 m is half a second at
/// 100 m/s. They are dropped only twice as far out, so that pacing to and fro makes none again.
const LEAD: f64 = 48.0;

impl Chooser<'_> {
    pub fn colliders(&self, anchors: &[Anchor]) -> Vec<Wanted> {
        let mut wanted = Vec::new();
        if let Some(tree) = &self.built.tree {
            wanted.par_extend(self.squares(tree, anchors).into_par_iter().map(|id| self.ground_collider(tree, id)));
        }
        wanted.par_extend(self.built.roads.par_iter().enumerate().filter_map(|(index, road)| {
            self.whole(
                Piece { owner: road.entity, kind: PieceKind::RoadCollider },
                self.is_shown(index, road),
                || road.localised(road.built.solid_mesh(self.built.frame)),
                |data| mesh_collider(data).map(Content::Collider),
            )
        }));
        wanted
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
