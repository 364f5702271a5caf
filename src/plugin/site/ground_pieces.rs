//! The pieces that show the ground: its chunks, its sides and its water.

use bevy::prelude::*;
use rayon::prelude::*;

use super::pieces::{Chooser, Content, Delivery, Mark, PieceKind, Shape, Shown, Wanted};
use crate::terrain::{Blend, ChunkId, ChunkTree};
use crate::{Monitor, Result};

/// A streamed terrain is refined in steps that each split this many chunks: about a fifth of a second's work for two
/// cores. The first is smaller, so that there is soon something to see.
const SPLITS_IN_A_STEP: usize = 10;
const SPLITS_AT_FIRST: usize = 2;

impl Chooser<'_> {
    pub fn add_ground(&self, tree: &ChunkTree, delivery: &mut Delivery, monitor: &Monitor) -> Result<()> {
        let before = &self.request.shown;
        let after = self.next_chunks(tree);
        let is_same_choice = after.from == before.from && after.to == before.to;
        let blends = tree.blends(&after.from, &after.to);
        delivery.starts_blend = !is_same_choice && after.from != after.to;

        let chunks = || blends.par_iter().map(|blend| monitor.check().map(|()| self.chunk(tree, *blend))).collect();
        #[cfg(feature = "render")]
        let chunks: Result<Vec<Wanted>> = {
            let (shadings, chunks) = rayon::join(|| self.shadings(tree, &after, monitor), chunks);
            delivery.shadings = shadings?;
            chunks
        };
        #[cfg(not(feature = "render"))]
        let chunks: Result<Vec<Wanted>> = chunks();
        delivery.wanted.extend(chunks?);

        let settings = tree.ground().terrain.settings();
        if settings.look.sides && !settings.is_endless() {
            let is_unchanged = !self.changes_the_sides(tree, &blends);
            let sides = || tree.sides_during(&blends);
            delivery.wanted.extend(self.mesh(self.of_site(PieceKind::Sides), is_unchanged, sides));
        }
        if let Some(water) = settings.water {
            let follows_chunks = settings.streaming.is_some() && after.to != before.to;
            let sheet = || tree.water(water, after.to.iter().map(|chunk| chunk.id));
            delivery.wanted.extend(self.mesh(self.of_site(PieceKind::Water), !self.rebuilt && !follows_chunks, sheet));
        }
        delivery.shown = after;
        Ok(())
    }

    /// An edit in the middle of a blend is shown at once, in the same blend.
    fn next_chunks(&self, tree: &ChunkTree) -> Shown {
        let Shown { from, to, .. } = &*self.request.shown;
        let view = &self.request.view;
        let is_new_land = to.is_empty() || self.changes.as_ref().is_some_and(|changes| changes.are_everywhere());
        if !is_new_land && !self.request.may_start_blend {
            return Shown { from: from.clone(), to: to.clone(), ..default() };
        }
        let viewers = view.viewers_on_map(tree);
        let next = match (tree.ground().terrain.is_streamed(), is_new_land) {
            (false, _) => tree.select_after(&[], usize::MAX, &viewers, view.detail),
            (true, true) => tree.select_after(&[], SPLITS_AT_FIRST, &viewers, view.detail),
            (true, false) => tree.select_after(to, SPLITS_IN_A_STEP, &viewers, view.detail),
        };
        let from = if view.blends && !is_new_land { to.clone() } else { next.chunks.clone() };
        Shown { from, to: next.chunks, is_complete: next.is_complete, ..default() }
    }

    fn is_touched(&self, id: ChunkId) -> bool {
        self.changes.as_ref().is_some_and(|changes| changes.touch_mesh(id))
    }

    fn is_blend_touched(&self, blend: Blend) -> bool {
        self.is_touched(blend.to.id) || (blend.from.id != blend.to.id && self.is_touched(blend.from.id))
    }

    fn changes_the_sides(&self, tree: &ChunkTree, blends: &[Blend]) -> bool {
        let all = tree.grid().all();
        let is_at_an_edge = |blend: &&Blend| {
            let window = blend.chunk.id.window(tree.grid());
            window.west == 0 || window.north == 0 || window.east == all.east || window.south == all.south
        };
        let differs = |blend: &Blend| {
            let shown = self.mark(self.of_site(PieceKind::Chunk(blend.chunk.id)));
            shown != Some(Mark::Chunk(*blend)) || self.is_blend_touched(*blend)
        };
        let earlier = self.request.earlier.as_ref().and_then(|earlier| earlier.tree.as_ref());
        earlier.is_none_or(|earlier| earlier.range().low != tree.range().low)
            || blends.iter().filter(is_at_an_edge).any(differs)
    }

    #[cfg(feature = "render")]
    fn shadings(
        &self,
        tree: &ChunkTree,
        after: &Shown,
        monitor: &Monitor,
    ) -> Result<Vec<(ChunkId, crate::terrain::Shading)>> {
        if !self.request.view.rendered {
            return Ok(Vec::new());
        }
        let had = self.request.shown.textured();
        let is_touched = |id: ChunkId| self.changes.as_ref().is_some_and(|changes| changes.touch(id));
        let stale = after.textured().into_par_iter().filter(|id| !had.contains(id) || is_touched(*id));
        stale.map(|id| monitor.check().map(|()| (id, tree.shading(id)))).collect()
    }

    fn chunk(&self, tree: &ChunkTree, blend: Blend) -> Wanted {
        let key = self.of_site(PieceKind::Chunk(blend.chunk.id));
        let content = match self.mark(key).filter(|_| !self.is_blend_touched(blend)) {
            Some(Mark::Chunk(shown)) if shown == blend => None,
            // At the end of its blend, a mesh is the surface that it went to.
            Some(Mark::Chunk(shown)) if shown.chunk == shown.to && blend == shown.to.into() => None,
            Some(_) => Some(Content::Reshaped(self.shape(tree, blend))),
            None => Some(Content::Mesh(self.shape(tree, blend))),
        };
        let transform = Transform::from_translation(tree.frame_of(blend.chunk.id).1);
        Wanted { key, mark: Mark::Chunk(blend), transform, content }
    }

    fn shape(&self, tree: &ChunkTree, blend: Blend) -> Box<Shape> {
        let made = tree.blend_mesh(blend);
        #[cfg(feature = "render")]
        if self.request.view.rendered {
            let (mut mesh, looks) = crate::plugin::render::Looks::of_ground(made);
            if tree.ground().terrain.is_streamed() {
                mesh.asset_usage = bevy::asset::RenderAssetUsages::RENDER_WORLD;
            }
            return Box::new(Shape { mesh, looks: Some(looks) });
        }
        Box::new(Shape {
            mesh: made.mesh.into(),
            #[cfg(feature = "render")]
            looks: None,
        })
    }
}

#[cfg(feature = "render")]
impl Shown {
    /// The chunks whose textures are drawn.
    pub fn textured(&self) -> std::collections::HashSet<ChunkId> {
        self.from.iter().chain(&self.to).map(|chunk| chunk.id).collect()
    }
}
