//! The pieces that show roads. On a streamed terrain they are made by the tile, and each has only the parts that can be
//! seen from where the viewers are.

use std::sync::Arc;

use bevy::math::{Affine3A, DVec2, I64Vec2};
use bevy::prelude::*;
use rayon::prelude::*;

use super::build::transformed;
use super::pieces::{Chooser, Content, Delivery, Piece, PieceKind, Wanted};
use super::road_layer::TiledRoad;
use crate::road::{BuiltRoad, RoadPart};
use crate::surface::MeshData;
use crate::terrain::{BuiltTerrain, Lens};
use crate::{Bounds, MapFrame};

/// A tile's side, in the terrain's cells and in the road's widths, whichever is longer.
const TILE_CELLS: f64 = 512.0;
const TILE_WIDTHS: f64 = 32.0;

/// A road is left out where it would be narrower than this many pixels.
const VISIBLE: f64 = 0.6;
/// Its shoulders and kerbs are, where it would be narrower than this.
const DETAILED: f64 = 4.0;
/// A piece that is shown stays until it is this much smaller, so that pacing to and fro makes none again.
const LINGERING: f64 = 0.8;
/// At most this many pieces are added in one step, the nearest first. Their entities are all spawned in one frame.
const NEW_IN_A_STEP: usize = 256;

/// Squares side by side, counted east and north from the terrain's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tiling {
    origin: DVec2,
    side: f64,
}

impl Tiling {
    /// `None` unless the terrain is streamed.
    pub fn of(road: &BuiltRoad, terrain: &BuiltTerrain) -> Option<Self> {
        let side = (TILE_CELLS * terrain.grid().spacing().max_element()).max(TILE_WIDTHS * road.description().width);
        // With a power of two, a tile's corner is exact in a `Transform`.
        terrain.is_streamed().then(|| Self { origin: terrain.frame().origin, side: side.log2().round().exp2() })
    }

    fn tile_at(self, place: DVec2) -> I64Vec2 {
        ((place - self.origin) / self.side).floor().as_i64vec2()
    }

    pub fn bounds(self, tile: I64Vec2) -> Bounds {
        Bounds::of([tile.as_dvec2(), tile.as_dvec2() + 1.0].map(|corner| self.origin + corner * self.side))
    }

    pub fn tiles_of(self, road: &BuiltRoad) -> Arc<[I64Vec2]> {
        let mut tiles: Vec<I64Vec2> = road.mesh_places().map(|place| self.tile_at(place)).collect();
        tiles.dedup();
        tiles.sort_by_key(I64Vec2::to_array);
        tiles.dedup();
        tiles.into()
    }
}

/// A piece of a road that may be wanted.
pub struct RoadPiece<'a> {
    pub number: usize,
    pub road: &'a TiledRoad,
    pub key: Piece,
}

impl<'a> RoadPiece<'a> {
    pub fn new(number: usize, road: &'a TiledRoad, kind: PieceKind, tile: Option<I64Vec2>) -> Self {
        Self { number, road, key: Piece { owner: road.entity, kind, tile } }
    }

    fn tile(&self) -> Option<(Tiling, I64Vec2)> {
        self.road.tiling.zip(self.key.tile)
    }

    /// A tile's vertices are about its own corner, which keeps their digits far from the origin.
    fn mesh(&self, frame: MapFrame) -> MeshData {
        let parts = match &self.key.kind {
            PieceKind::Road(part) => std::slice::from_ref(part),
            _ => RoadPart::SOLID,
        };
        let Some((tiling, tile)) = self.tile() else {
            return self.road.localised(self.road.built.mesh_within(parts, frame, &|_| true));
        };
        let frame = MapFrame::new(tiling.bounds(tile).min);
        let mesh = self.road.built.mesh_within(parts, frame, &|place| tiling.tile_at(place) == tile);
        transformed(mesh, Affine3A { translation: Vec3A::ZERO, ..self.road.local_from_site })
    }

    fn transform(&self, frame: MapFrame) -> Transform {
        let Some((tiling, tile)) = self.tile() else { return Transform::IDENTITY };
        let corner = frame.to_local(tiling.bounds(tile).min.extend(0.0));
        Transform::from_translation(self.road.local_from_site.transform_point3(corner))
    }
}

/// Some pieces, once they are made.
#[derive(Default)]
pub struct Batch {
    pub wanted: Vec<Wanted>,
    /// Those that turned out to have no triangles.
    pub blank: Vec<Piece>,
}

#[cfg(any(feature = "render", feature = "avian"))]
impl Batch {
    pub fn of(piece: Wanted) -> Self {
        Self { wanted: vec![piece], blank: Vec::new() }
    }

    pub fn blank(key: Piece) -> Self {
        Self { wanted: Vec::new(), blank: vec![key] }
    }
}

impl Delivery {
    pub fn add(&mut self, pieces: Batch) {
        self.wanted.extend(pieces.wanted);
        self.shown.blank.extend(pieces.blank);
    }
}

impl Chooser<'_> {
    pub fn add_roads(&self, delivery: &mut Delivery) {
        let mut pieces = Vec::new();
        let mut newcomers = Vec::new();
        for (number, road) in self.built.roads.iter().enumerate() {
            let parts = RoadPart::ALL.iter().filter(|part| match part {
                RoadPart::Kerbs => road.built.description().kerbs,
                RoadPart::Rails => road.built.description().guard_rails,
                _ => true,
            });
            let Some(tiling) = road.tiling else {
                pieces.extend(parts.map(|part| RoadPiece::new(number, road, PieceKind::Road(*part), None)));
                continue;
            };
            // What has been edited is shown whole, in the same frame as the ground under it.
            let may_wait = !self.rebuilt || self.request.shown.to.is_empty() || self.is_shown(number, road);
            for &tile in road.tiles.iter() {
                let pixels = self.apparent_width(&road.built, tiling.bounds(tile));
                for &part in parts.clone().filter(|_| pixels >= LINGERING * VISIBLE) {
                    let least =
                        if matches!(part, RoadPart::Surface | RoadPart::Structures) { VISIBLE } else { DETAILED };
                    let piece = RoadPiece::new(number, road, PieceKind::Road(part), Some(tile));
                    match self.is_made(piece.key) {
                        true if pixels >= LINGERING * least => pieces.push(piece),
                        false if pixels >= least && may_wait => newcomers.push((pixels / least, piece)),
                        false if pixels >= least => pieces.push(piece),
                        _ => {}
                    }
                }
            }
        }
        delivery.shown.is_complete &= newcomers.len() <= NEW_IN_A_STEP;
        newcomers.sort_by(|a, b| b.0.total_cmp(&a.0));
        pieces.extend(newcomers.into_iter().take(NEW_IN_A_STEP).map(|(_, piece)| piece));
        delivery.add(self.make_all(&pieces, |piece, data| Some(self.road_shape(piece, data))));
    }

    #[cfg(not(feature = "render"))]
    fn road_shape(&self, _: &RoadPiece, data: MeshData) -> Content {
        self.shape_of(data)
    }

    /// The meshes of a road that has tunnels say in their second U how dark each vertex is.
    #[cfg(feature = "render")]
    fn road_shape(&self, piece: &RoadPiece, data: MeshData) -> Content {
        let Some(tunnels) = crate::road::Tunnels::of(&piece.road.built).filter(|_| self.request.view.rendered) else {
            return self.shape_of(data);
        };
        let frame = self.built.frame;
        let site_from_mesh = piece.road.local_from_site.inverse() * piece.transform(frame).compute_affine();
        let darkness = |position: &[f32; 3]| {
            [tunnels.darkness_at(frame.to_map(site_from_mesh.transform_point3((*position).into()).as_dvec3())), 0.0]
        };
        let darkness: Vec<[f32; 2]> = data.positions.par_iter().map(darkness).collect();
        let mut content = self.shape_of(data);
        if let Content::Mesh(shape) = &mut content {
            shape.mesh.insert_attribute(Mesh::ATTRIBUTE_UV_1, darkness);
        }
        content
    }

    /// The most pixels that a road's width can cover within a tile.
    fn apparent_width(&self, road: &BuiltRoad, tile: Bounds) -> f64 {
        let view = &self.request.view;
        if view.viewers.is_empty() {
            return if view.detail.max_triangles == 0 { 0.0 } else { f64::INFINITY };
        }
        let width = road.description().width;
        let mut widest: f64 = 0.0;
        for viewer in &view.viewers {
            let eye = Bounds::of([viewer.position.truncate() + self.built.frame.origin]);
            widest = widest.max(match viewer.lens {
                Lens::Perspective(pixels) => {
                    pixels * width / tile.distance_to(&eye).max(road.mesh_bounds().distance_to(&eye))
                }
                Lens::Orthographic(pixels) => pixels * width * viewer.scale.x,
            });
        }
        widest
    }

    pub fn is_made(&self, key: Piece) -> bool {
        self.mark(key).is_some() || self.request.shown.blank.contains(&key)
    }

    /// Whether a road is the very one that is shown, in the same place.
    fn is_shown(&self, number: usize, road: &TiledRoad) -> bool {
        let Some(earlier) = self.request.earlier.as_ref().filter(|earlier| earlier.frame == self.built.frame) else {
            return false;
        };
        earlier.roads.get(number).is_some_and(|shown| {
            Arc::ptr_eq(&shown.built, &road.built)
                && shown.entity == road.entity
                && shown.local_from_site == road.local_from_site
                && shown.tiling == road.tiling
        })
    }

    pub fn make_all(
        &self,
        pieces: &[RoadPiece],
        finish: impl Fn(&RoadPiece, MeshData) -> Option<Content> + Sync,
    ) -> Batch {
        let frame = self.built.frame;
        let make = |piece: &RoadPiece| {
            let is_unchanged = self.is_shown(piece.number, piece.road);
            if is_unchanged && self.request.shown.blank.contains(&piece.key) {
                return None;
            }
            self.whole(
                piece.key,
                piece.transform(frame),
                is_unchanged,
                || piece.mesh(frame),
                |data| finish(piece, data),
            )
        };
        let made: Vec<Option<Wanted>> = pieces.par_iter().map(make).collect();
        let mut all = Batch::default();
        for (piece, wanted) in pieces.iter().zip(made) {
            match wanted {
                Some(wanted) => all.wanted.push(wanted),
                None => all.blank.push(piece.key),
            }
        }
        all
    }
}
