//! The pieces that show rivers and lakes.

use bevy::math::DVec2;
use bevy::prelude::*;
use rayon::prelude::*;

use super::pieces::{Chooser, Content, Mark, Piece, PieceKind, Wanted, fingerprint};
use crate::MapFrame;
use crate::terrain::{ChunkTree, WaterMesh};

/// A tile has at least this many cells a side, and a terrain at most this many tiles. Transparent meshes are drawn one
/// by one, so they must be few.
const FEWEST_CELLS: f64 = 256.0;
const MOST_TILES: f64 = 12.0;

impl Chooser<'_> {
    pub fn inland_water(&self, tree: &ChunkTree) -> Vec<Wanted> {
        let terrain = &tree.ground().terrain;
        let waters = terrain.waters();
        let side = (FEWEST_CELLS * tree.grid().spacing().max_element())
            .max(terrain.bounds().size().max_element() / MOST_TILES);
        let earlier = self.request.earlier.as_ref().and_then(|earlier| earlier.tree.as_deref());
        let earlier = earlier.filter(|earlier| earlier.frame() == tree.frame() && earlier.grid() == tree.grid());
        let changed = earlier.map(|earlier| waters.differences(earlier.ground().terrain.waters()));

        let pieces = waters.tiles(side).into_par_iter().filter_map(|(square, tile)| {
            let key = Piece { tile: Some(square.into()), ..self.of_site(PieceKind::InlandWater) };
            let square = crate::Bounds::centered(
                (DVec2::new(square[0] as f64, square[1] as f64) + 0.5) * side,
                DVec2::splat(side),
            );
            let frame = MapFrame::new(square.center());
            let transform = Transform::from_translation(tree.frame().to_local(frame.origin.extend(0.0)));
            let is_unchanged =
                changed.as_ref().is_some_and(|changed| !changed.iter().any(|area| area.touches(&square)));
            if let Some(mark) = self.mark(key).filter(|_| is_unchanged) {
                return Some(Wanted { key, mark, transform, content: None });
            }
            let WaterMesh { mesh, flow } = waters.mesh(&tile, tree.grid().bounds(), frame);
            if mesh.triangles.is_empty() {
                return None;
            }
            let of_flow =
                crate::hash::Fingerprint::new().numbers(flow.as_flattened().iter().map(|value| f64::from(*value)));
            let mark = Mark::Hash(of_flow.word(fingerprint(&mesh, transform.translation)).finish());
            let mut content = (self.mark(key) != Some(mark)).then(|| self.shape_of(mesh));
            if let Some(Content::Mesh(shape)) = &mut content {
                shape.mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, flow);
            }
            Some(Wanted { key, mark, transform, content })
        });
        pieces.collect()
    }
}
