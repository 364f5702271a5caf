//! The ground round each [`NeedsGround`].

use bevy::math::DVec2;
use bevy::prelude::*;

use super::{Piece, PieceKind, Site, Workload};
use crate::Bounds;
use crate::plugin::space::MapSpace;
use crate::plugin::{GroundReady, NeedsGround, TerrainViewer};
use crate::terrain::{ChunkId, ChunkTree};

/// Colliders are as large as the chunks of this level, with every sample in them.
pub const COLLIDER_LOD: u8 = 1;
/// In cells. With it, one anchor has at most about 300 colliders.
const LARGEST_RADIUS: f64 = 1024.0;

/// A [`NeedsGround`], on a map whose origin is its site's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anchor {
    position: DVec2,
    radius: f64,
}

impl Anchor {
    /// `None` if it is nowhere.
    pub fn new(needs: &NeedsGround, placed: &GlobalTransform, site: MapSpace) -> Option<Self> {
        let position = site.point_to_map(placed.translation()).truncate();
        let radius = f64::from(needs.radius.max(0.0)) / site.scale().truncate().min_element();
        position.is_finite().then_some(Self { position, radius })
    }

    /// At the nearest of places a few cells apart, so that it does not call for a job in every frame that it moves.
    #[cfg(feature = "avian")]
    pub fn snapped(self, tree: &ChunkTree) -> Self {
        const CELLS: f64 = 8.0;
        let step = CELLS * tree.grid().spacing().min_element();
        Self { position: (self.position / step).round() * step, ..self }
    }

    /// The colliders that it needs, and those within `spare` cells more.
    pub fn colliders(self, tree: &ChunkTree, spare: f64) -> impl Iterator<Item = ChunkId> {
        tree.over(self.area(tree, spare), COLLIDER_LOD)
    }

    /// The part of the map that it needs, and `spare` cells more.
    pub fn area(self, tree: &ChunkTree, spare: f64) -> Bounds {
        let cell = tree.grid().spacing().min_element();
        let reach = self.radius.min(LARGEST_RADIUS * cell) + spare * cell;
        Bounds::of([self.position + tree.frame().origin]).grown(reach)
    }
}

/// What a place asks of one site.
struct Question {
    anchor: Anchor,
    is_viewer: bool,
    is_solid: bool,
    /// Once ready, a place stays so through edits and refinement, until it moves off its ground.
    was_ready: bool,
}

impl Site {
    fn is_ready_round(&self, entity: Entity, question: Question) -> bool {
        let Question { anchor, is_viewer, is_solid, was_ready } = question;
        if !was_ready && !self.is_built() {
            return false;
        }
        let Some(tree) = self.built.as_ref().and_then(|built| built.tree.as_ref()) else {
            return was_ready || self.plan.terrain.is_none();
        };
        let exists = |kind| self.entities.contains_key(&Piece::new(entity, kind));
        let is_near = |position: DVec2| position.distance(anchor.position) <= anchor.radius;
        let is_viewed = self.view.viewers.iter().any(|viewer| is_near(viewer.position.truncate()));
        // Far chunks may never catch up with a viewer that keeps moving.
        let mut underfoot = tree.over(Bounds::of([anchor.position + tree.frame().origin]), 0);
        let is_fine =
            (is_viewed && (was_ready || self.shown.is_complete)) || underfoot.any(|id| exists(PieceKind::Chunk(id)));
        let has_meshes = !is_viewer || !self.view.meshes || is_fine;
        #[cfg(feature = "avian")]
        if is_solid && !was_ready && tree.ground().terrain.settings().vegetation.is_some() {
            let position = anchor.position + tree.frame().origin;
            if tree.grid().covers(position) && !self.view.plant_squares.contains(position) {
                return false;
            }
        }
        has_meshes && (!is_solid || anchor.colliders(tree, 0.0).all(|id| exists(PieceKind::GroundCollider(id))))
    }
}

type Place = (Entity, &'static NeedsGround, &'static GlobalTransform, Has<TerrainViewer>, Has<GroundReady>);

pub fn mark_ready_places(
    workload: Res<Workload>,
    places: Query<Place>,
    transforms: Query<&GlobalTransform>,
    #[cfg(feature = "avian")] solid: Query<(), With<crate::plugin::Solid>>,
    mut commands: Commands,
) {
    for (place, needs, placed, is_viewer, was_ready) in &places {
        let mut is_ready = (was_ready || !workload.is_loading) && !workload.sites.is_empty();
        for (&entity, site) in &workload.sites {
            #[cfg(feature = "avian")]
            let is_solid = solid.contains(entity);
            #[cfg(not(feature = "avian"))]
            let is_solid = false;
            let space = transforms.get(entity).ok().and_then(|transform| MapSpace::new(default(), transform));
            if let Some(anchor) = space.and_then(|space| Anchor::new(needs, placed, space)) {
                is_ready &= site.is_ready_round(entity, Question { anchor, is_viewer, is_solid, was_ready });
            }
        }
        match (was_ready, is_ready) {
            (false, true) => _ = commands.entity(place).try_insert(GroundReady),
            (true, false) => _ = commands.entity(place).try_remove::<GroundReady>(),
            _ => {}
        }
    }
}
