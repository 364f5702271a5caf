//! The colliders of the trunks and rocks near bodies.

use std::collections::BTreeSet;

use avian3d::prelude::Collider;
use bevy::math::{DVec2, I64Vec2};
use bevy::prelude::*;
use rayon::prelude::*;

use super::pieces::{Chooser, Content, Mark, Piece, PieceKind, Wanted};
use super::road_pieces::Batch;
use crate::terrain::models::{self, Fullness};
use crate::terrain::{ChunkTree, Instance, PlantForm};
use crate::{Bounds, MapFrame};

const SIDE: f64 = 32.0;
/// Colliders are made this far ahead of a body: over half a second at motorway speed.
const LEAD: f64 = 24.0;
/// The furthest that they reach round one [`NeedsGround`](crate::plugin::NeedsGround).
const LARGEST_RADIUS: f64 = 256.0;
/// The fraction of a tree's height that its trunk blocks.
const TRUNK_HEIGHT: f32 = 0.7;

/// The squares of the map, counted east and north, whose plants need colliders.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PlantSquares(BTreeSet<[i64; 2]>);

impl PlantSquares {
    pub fn add_round(&mut self, position: DVec2, radius: f64, land: Bounds) {
        let area = Bounds::of([position]).grown(radius.min(LARGEST_RADIUS) + LEAD);
        if !area.touches(&land) {
            return;
        }
        let first = (area.min / SIDE).floor().as_i64vec2();
        let last = (area.max / SIDE).floor().as_i64vec2();
        for y in first.y..=last.y {
            self.0.extend((first.x..=last.x).map(|x| [x, y]));
        }
    }

    pub fn contains(&self, position: DVec2) -> bool {
        self.0.contains(&square_of(position).to_array())
    }
}

fn square_of(position: DVec2) -> I64Vec2 {
    (position / SIDE).floor().as_i64vec2()
}

impl Chooser<'_> {
    pub fn plant_colliders(&self, tree: &ChunkTree) -> Vec<Batch> {
        let squares = self.request.view.plant_squares.0.par_iter();
        squares.map(|square| self.plant_collider(tree, (*square).into())).collect()
    }

    fn plant_collider(&self, tree: &ChunkTree, square: I64Vec2) -> Batch {
        let key = Piece { tile: Some(square), ..self.of_site(PieceKind::PlantCollider) };
        let area = Bounds { min: square.as_dvec2() * SIDE, max: (square + 1).as_dvec2() * SIDE };
        let frame = MapFrame::new(area.center());
        let transform = Transform::from_translation(tree.frame().to_local(frame.origin.extend(0.0)));
        let wanted = |content| Batch::of(Wanted { key, mark: Mark::Ground, transform, content });

        let is_touched = self.changes.as_ref().is_some_and(|changes| changes.touch_plants(area, 0));
        if !is_touched && self.is_made(key) {
            return if self.mark(key).is_some() { wanted(None) } else { Batch::blank(key) };
        }
        let mut instances = tree.instances(area).unwrap_or_default();
        instances.retain(|instance| instance.kind.solid && square_of(instance.position.truncate()) == square);
        let parts: Vec<_> = instances.iter().filter_map(|instance| part(instance, frame)).collect();
        if parts.is_empty() { Batch::blank(key) } else { wanted(Some(Content::Collider(Collider::compound(parts)))) }
    }
}

/// A plant's shape, with where it stands and how it is turned.
fn part(instance: &Instance, frame: MapFrame) -> Option<(Vec3, Quat, Collider)> {
    let form = instance.kind.form;
    let height = instance.height() as f32;
    let foot = frame.to_local(instance.position);
    if form.is_tree() {
        let trunk =
            Collider::capsule_endpoints(form.trunk_radius() * height, Vec3::ZERO, Vec3::Y * TRUNK_HEIGHT * height);
        return Some((foot, Quat::IDENTITY, trunk));
    }
    if form != PlantForm::Rock {
        return None;
    }
    let model = models::model(form, models::variant(instance.yaw), Fullness::Reduced);
    let hull = Collider::convex_hull(model.vertices.iter().map(|vertex| vertex.position * height).collect())?;
    Some((foot, Quat::from_rotation_y(instance.yaw as f32), hull))
}
