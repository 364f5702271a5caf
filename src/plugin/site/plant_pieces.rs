//! The pieces that show vegetation.

use bevy::prelude::*;
use rayon::prelude::*;

use super::pieces::{Chooser, Content, Delivery, Mark, Piece, PieceKind, Shape, Wanted};
use super::road_pieces::Batch;
use crate::plugin::render::{Looks, PlantMesh, Spawns};
use crate::terrain::models::{self, Fullness};
use crate::terrain::{ChunkTree, CoverScales, Origin, PlantForm, PlantTile, Sown, Tier, TileChoice, Tuft, Vegetation};
use crate::{MapFrame, Monitor, Result};

/// Vegetation is refined in steps of about this many new tiles: a tenth of a second's work for two cores.
const TILES_IN_A_STEP: usize = 32;
/// A game's own models stand in tiles up to this level.
const COARSEST_WITH_MODELS: u8 = 2;
/// Each time that three in every four are left out, the rest are this much wider and taller, so that a wood stays closed.
const THINNED_WIDTH: f32 = 1.6;
const THINNED_HEIGHT: f32 = 1.08;

#[derive(Clone, Copy, PartialEq)]
enum Stratum {
    Standing,
    GroundCover,
}

/// That of a piece which the viewers call for.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Right,
    /// An edit nearby may have changed a few of its plants. It is made again once that edit is shown.
    Stale,
    Wrong,
}

/// Makes the pieces of one terrain.
struct Planter<'a> {
    chooser: &'a Chooser<'a>,
    tree: &'a ChunkTree,
    vegetation: &'a Vegetation,
    /// Whether the look, the paint or the game's models differ from those of the pieces that are shown.
    is_restyled: bool,
    /// Whether the snow line or the relief does, by which ground cover finds its surface.
    is_rescaled: bool,
}

impl Chooser<'_> {
    pub fn add_plants(&self, tree: &ChunkTree, delivery: &mut Delivery, monitor: &Monitor) -> Result<()> {
        let view = &self.request.view;
        let terrain = &tree.ground().terrain;
        let vegetation = terrain.settings().vegetation.as_ref();
        let Some(vegetation) = vegetation.filter(|_| view.rendered && view.vegetation_range > 0.0) else {
            return Ok(());
        };
        let earlier = self.request.earlier.as_ref().and_then(|earlier| earlier.level.terrain());
        let earlier = earlier.filter(|earlier| earlier.shares_base_with(terrain));
        // New land starts bare, and an edit adds no tile, so that either shows as soon as it can.
        let nothing = TileChoice::default();
        let before = if earlier.is_some() { &self.request.shown.plants } else { &nothing };
        let budget = if self.rebuilt { 0 } else { TILES_IN_A_STEP };
        let mut choice = before.next(tree.ground(), &view.viewers_on_map(tree), view.vegetation_range, budget);
        if self.rebuilt {
            let covered = choice.with_ground_cover.len();
            choice.with_ground_cover.retain(|tile| before.with_ground_cover.contains(tile));
            choice.is_complete &= covered == choice.with_ground_cover.len();
        }

        let is_repainted = earlier.is_some_and(|earlier| {
            earlier.settings().look != terrain.settings().look || earlier.settings().paint != terrain.settings().paint
        });
        let is_restyled = is_repainted || view.plant_models != self.request.shown.plant_models;
        let is_rescaled = earlier.is_some_and(|earlier| CoverScales::of(earlier) != CoverScales::of(terrain));
        let planter = Planter { chooser: self, tree, vegetation, is_restyled, is_rescaled };
        let standing = choice.tiles.iter().map(|tile| (*tile, Stratum::Standing));
        let covered = choice.with_ground_cover.iter().map(|tile| (*tile, Stratum::GroundCover));
        let mut to_make = Vec::new();
        for (tile, stratum) in standing.chain(covered) {
            let key = planter.key(tile, stratum);
            match planter.state(tile, stratum) {
                State::Wrong => to_make.push((tile, stratum)),
                State::Stale if !self.rebuilt => to_make.push((tile, stratum)),
                state => {
                    delivery.shown.stale_plants.extend((state == State::Stale).then_some(key));
                    delivery.add(match self.mark(key) {
                        Some(_) => Batch::of(planter.wanted(tile, stratum, None)),
                        None => Batch::blank(key),
                    });
                }
            }
        }
        let make = |(tile, stratum): &(PlantTile, Stratum)| monitor.check().map(|()| planter.make(*tile, *stratum));
        for batch in to_make.par_iter().map(make).collect::<Result<Vec<Batch>>>()? {
            delivery.add(batch);
        }
        delivery.shown.is_complete &= delivery.shown.stale_plants.is_empty();
        delivery.shown.is_complete &= choice.is_complete;
        delivery.shown.plants = choice;
        delivery.shown.plant_models.clone_from(&view.plant_models);
        Ok(())
    }
}

impl Planter<'_> {
    fn key(&self, tile: PlantTile, stratum: Stratum) -> Piece {
        let kind = match stratum {
            Stratum::Standing => PieceKind::Plants(tile.level),
            Stratum::GroundCover => PieceKind::GroundCover(tile.level),
        };
        Piece { tile: Some(tile.place.into()), ..self.chooser.of_site(kind) }
    }

    fn state(&self, tile: PlantTile, stratum: Stratum) -> State {
        let key = self.key(tile, stratum);
        if self.is_restyled || !self.chooser.is_made(key) {
            return State::Wrong;
        }
        let area = tile.area();
        let lod = tile.ground_lod(self.tree.ground());
        match &self.chooser.changes {
            Some(changes) if changes.uproot(area) || (stratum == Stratum::Standing && changes.replant(area)) => {
                State::Wrong
            }
            Some(changes) if changes.touch_plants(area, lod) => State::Stale,
            _ if self.is_rescaled && stratum == Stratum::GroundCover => State::Stale,
            _ if self.chooser.request.shown.stale_plants.contains(&key) => State::Stale,
            _ => State::Right,
        }
    }

    fn wanted(&self, tile: PlantTile, stratum: Stratum, content: Option<Content>) -> Wanted {
        let transform = Transform::from_translation(self.tree.frame().to_local(tile.area().center().extend(0.0)));
        Wanted { key: self.key(tile, stratum), mark: Mark::Ground, transform, content }
    }

    fn make(&self, tile: PlantTile, stratum: Stratum) -> Batch {
        let frame = MapFrame::new(tile.area().center());
        let mut mesh = PlantMesh::default();
        let mut spawns = Spawns::default();
        match stratum {
            Stratum::Standing => self.add_standing(tile, frame, &mut mesh, &mut spawns),
            Stratum::GroundCover => self.add_ground_cover(tile, frame, &mut mesh, &mut spawns),
        }
        let shape = mesh.finish().map(|(mesh, bounds)| Box::new(Shape { mesh, looks: Some(Looks::of_plants(bounds)) }));
        if shape.is_none() && spawns.is_empty() {
            return Batch::blank(self.key(tile, stratum));
        }
        Batch::of(self.wanted(tile, stratum, Some(Content::Plants(shape, spawns))))
    }

    fn add_standing(&self, tile: PlantTile, frame: MapFrame, mesh: &mut PlantMesh, spawns: &mut Spawns) {
        let look = self.tree.ground().terrain.settings().look;
        let models = self.chooser.request.view.plant_models.as_ref().filter(|_| tile.level <= COARSEST_WITH_MODELS);
        let tints: Vec<Vec3> = self.vegetation.kinds.iter().map(|kind| kind.tint(&look)).collect();
        for plant in self.tree.ground().plants(tile) {
            let kind = &self.vegetation.kinds[plant.kind];
            let mut place = place_of(&plant, frame);
            if spawns.try_add(models, &kind.name, place) {
                continue;
            }
            let tint = tints[plant.kind] * models::variation(kind.form, plant.yaw, plant.position);
            match tile.tier() {
                Tier::Full => mesh.add_model(kind, plant.yaw, Fullness::Full, place, tint),
                Tier::Reduced => mesh.add_model(kind, plant.yaw, Fullness::Reduced, place, tint),
                Tier::Impostor => {
                    let thinning = tile.thinning(kind).filter(|_| plant.origin != Origin::Placed).unwrap_or(0) as f32;
                    place.scale *= Vec3::new(THINNED_WIDTH, THINNED_HEIGHT, THINNED_WIDTH).powf(thinning);
                    mesh.add_impostor(kind, plant.yaw, place, tint);
                }
            }
        }
    }

    fn add_ground_cover(&self, tile: PlantTile, frame: MapFrame, mesh: &mut PlantMesh, spawns: &mut Spawns) {
        let look = self.tree.ground().terrain.settings().look;
        let tints: Vec<Vec3> = self.vegetation.kinds.iter().map(|kind| kind.tint(&look)).collect();
        let grey = PlantForm::Grass.color().linear();
        for Tuft { plant, ground_color, ground_normal } in self.tree.ground().ground_cover(tile) {
            let kind = &self.vegetation.kinds[plant.kind];
            let mut place = place_of(&plant, frame);
            if spawns.try_add(self.chooser.request.view.plant_models.as_ref(), &kind.name, place) {
                continue;
            }
            // Tilted with the ground, it neither floats nor sinks at its ends, and is lit as the ground is.
            place.rotation = Quat::from_rotation_arc(Vec3::Y, ground_normal) * place.rotation;
            if tile.tier() != Tier::Full && kind.form == PlantForm::Grass {
                place.scale *= Vec3::new(THINNED_WIDTH, 1.0, THINNED_WIDTH);
            }
            let follows_ground = kind.form == PlantForm::Grass && kind.color.is_none();
            let tint = if follows_ground { ground_color / grey } else { tints[plant.kind] };
            mesh.add_tuft(kind, place, tint * models::variation(kind.form, plant.yaw, plant.position));
        }
    }
}

fn place_of(plant: &Sown, frame: MapFrame) -> Transform {
    Transform {
        translation: frame.to_local(plant.position),
        rotation: Quat::from_rotation_y(plant.yaw as f32),
        scale: Vec3::splat(plant.scale as f32),
    }
}
