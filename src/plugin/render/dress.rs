//! Gives pieces their materials, and keeps them in step with their owners.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;

use super::Overlay;
use super::looks::{ChunkShading, Drawn};
use super::materials::{
    Cover, Paving, RoadMaterial, TerrainMaterial, WaterMaterial, path_material, sides_material, water_material,
};
use super::paint::Paint;
use super::plants::PlantMaterials;
use super::textures::TextureArray;
use crate::Rgb;
use crate::plugin::{LaidGround, LaidPath, LaidRoad, Piece, PieceKind};
use crate::road::RoadPart;

/// What the default materials share. Its presence says that the app draws.
#[derive(Resource)]
pub struct Wardrobe {
    pub(super) grain: Handle<Image>,
    anisotropy: u16,
}

impl FromWorld for Wardrobe {
    fn from_world(world: &mut World) -> Self {
        // Software renderers take minutes over a frame that is filtered anisotropically.
        let by_software = world
            .get_resource::<RenderAdapterInfo>()
            .is_some_and(|adapter| format!("{:?}", adapter.device_type) == "Cpu");
        let mut images = world.resource_mut::<Assets<Image>>();
        super::sky::add_skylight_map(&mut images);
        let anisotropy = if by_software { 1 } else { 8 };
        Self { grain: images.add(super::grain::grain(anisotropy)), anisotropy }
    }
}

/// Any material in place of the default: on a terrain's ground, a road's surface or a path.
///
/// The ground's UVs run from 0 to 1 over the terrain, east and south. For a road's, see [`RoadPart`]. Each chunk's
/// vertices are about its own middle. With such a material the ground is always closed, but its levels of detail switch
/// without blending.
#[derive(Component, Clone)]
pub struct CustomMaterial {
    put_on: Arc<dyn Fn(&mut EntityCommands) + Send + Sync>,
    take_off: fn(&mut EntityCommands),
    id: bevy::asset::UntypedAssetId,
}

impl CustomMaterial {
    /// The material behind a handle.
    pub fn new<M: Material>(material: Handle<M>) -> Self {
        Self {
            id: material.id().untyped(),
            put_on: Arc::new(move |piece| {
                piece.try_insert(MeshMaterial3d(material.clone()));
            }),
            take_off: |piece| {
                piece.try_remove::<MeshMaterial3d<M>>();
            },
        }
    }
}

impl PartialEq for CustomMaterial {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// All that a piece's material is made from.
#[derive(PartialEq)]
enum Style {
    Custom(CustomMaterial),
    Ground {
        cover: Box<Cover>,
        paint: Box<Paint>,
        shading: ChunkShading,
        pictures: Option<Handle<Image>>,
        heat: Option<Handle<Image>>,
    },
    Road(Paving),
    Path(Rgb),
    Sides(Rgb),
    Water(Rgb),
    Plants,
}

#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(super) struct Dressed {
    style: Style,
    take_off: fn(&mut EntityCommands),
}

type Restyled = Or<(
    Changed<LaidGround>,
    Changed<LaidRoad>,
    Changed<LaidPath>,
    Changed<CustomMaterial>,
    Changed<TextureArray>,
    Changed<Overlay>,
)>;

#[derive(SystemParam)]
pub(super) struct Owners<'w, 's> {
    grounds: Query<'w, 's, (&'static LaidGround, Option<&'static TextureArray>)>,
    overlays: Query<'w, 's, &'static Overlay>,
    roads: Query<'w, 's, &'static LaidRoad>,
    paths: Query<'w, 's, &'static LaidPath>,
    custom: Query<'w, 's, &'static CustomMaterial>,
    restyled: Query<'w, 's, (), Restyled>,
    lost_material: RemovedComponents<'w, 's, CustomMaterial>,
    lost_textures: RemovedComponents<'w, 's, TextureArray>,
}

impl Owners<'_, '_> {
    fn style(&self, &Piece { owner, kind, .. }: &Piece, shading: Option<&ChunkShading>) -> Option<Style> {
        Some(match (kind, self.custom.get(owner)) {
            (PieceKind::Chunk(_) | PieceKind::Road(RoadPart::Surface) | PieceKind::Path, Ok(custom)) => {
                Style::Custom(custom.clone())
            }
            (PieceKind::Chunk(id), _) => {
                let (ground, textures) = self.grounds.get(owner).ok()?;
                let overlay = self.overlays.get(owner).cloned().unwrap_or_default();
                let pictures = textures.map(|array| array.image.clone());
                let cover = Box::new(Cover::new(ground, id, &overlay));
                let paint = Box::new(Paint::new(&ground.terrain, textures));
                Style::Ground { cover, paint, shading: shading?.clone(), pictures, heat: overlay.heat }
            }
            (PieceKind::Road(part), _) => {
                let road = self.roads.get(owner).ok()?;
                let look = self.grounds.get(road.map.entity).map(|(ground, _)| ground.terrain.settings().look);
                Style::Road(Paving::new(road, part, look.unwrap_or_default()))
            }
            (PieceKind::Path, _) => {
                let path = &self.paths.get(owner).ok()?.description;
                Paving::of_barrier(path).map_or(Style::Path(path.color), Style::Road)
            }
            (PieceKind::Sides, _) => Style::Sides(self.grounds.get(owner).ok()?.0.terrain.settings().look.rock),
            (PieceKind::Water, _) => Style::Water(self.grounds.get(owner).ok()?.0.terrain.settings().water?.color),
            (PieceKind::InlandWater, _) => Style::Water(self.grounds.get(owner).ok()?.0.terrain.settings().look.water),
            (PieceKind::Plants(_) | PieceKind::GroundCover(_), _) => Style::Plants,
            (
                PieceKind::GroundCollider(_)
                | PieceKind::RoadCollider
                | PieceKind::PlantCollider
                | PieceKind::PathCollider,
                _,
            ) => return None,
        })
    }
}

#[derive(SystemParam)]
pub(super) struct Tailor<'w, 's> {
    wardrobe: Res<'w, Wardrobe>,
    terrain: ResMut<'w, Assets<TerrainMaterial>>,
    road: ResMut<'w, Assets<RoadMaterial>>,
    pavings: Local<'s, Vec<(Paving, AssetId<RoadMaterial>)>>,
    water: ResMut<'w, Assets<WaterMaterial>>,
    plants: PlantMaterials<'w, 's>,
    standard: ResMut<'w, Assets<StandardMaterial>>,
}

impl Tailor<'_, '_> {
    /// A town has thousands of roads but few kinds, and pieces that share a material are drawn together.
    fn road_material(&mut self, paving: Paving) -> Handle<RoadMaterial> {
        let alike = self.pavings.iter().find(|(own, _)| *own == paving);
        if let Some(handle) = alike.and_then(|(_, id)| self.road.get_strong_handle(*id)) {
            return handle;
        }
        self.pavings.retain(|(_, id)| self.road.contains(*id));
        let handle = self.road.add(paving.material(&self.wardrobe.grain));
        self.pavings.push((paving, handle.id()));
        handle
    }

    fn make(&mut self, style: &Style) -> CustomMaterial {
        let grain = &self.wardrobe.grain;
        match style {
            Style::Custom(custom) => custom.clone(),
            Style::Ground { cover, paint, shading, pictures, heat } => CustomMaterial::new(
                self.terrain.add(cover.material(**paint, shading, pictures.clone(), heat.clone(), grain)),
            ),
            Style::Plants => CustomMaterial::new(self.plants.shared(self.wardrobe.anisotropy)),
            Style::Road(paving) => CustomMaterial::new(self.road_material(*paving)),
            Style::Path(color) => CustomMaterial::new(self.standard.add(path_material(*color))),
            Style::Sides(rock) => CustomMaterial::new(self.standard.add(sides_material(*rock))),
            Style::Water(color) => CustomMaterial::new(self.water.add(water_material(*color, grain))),
        }
    }
}

type DrawnPiece = (Entity, &'static Piece, Option<Ref<'static, ChunkShading>>, Option<&'static Dressed>);

pub(super) fn dress_pieces(
    pieces: Query<DrawnPiece, With<Drawn>>,
    mut owners: Owners,
    mut tailor: Tailor,
    mut commands: Commands,
) {
    tailor.plants.follow_settings();
    let any_restyled =
        owners.lost_material.read().count() + owners.lost_textures.read().count() > 0 || !owners.restyled.is_empty();
    for (entity, piece, shading, dressed) in &pieces {
        if !any_restyled && dressed.is_some() && !shading.as_ref().is_some_and(Ref::is_changed) {
            continue;
        }
        let style = owners.style(piece, shading.as_deref());
        let Some(style) = style.filter(|style| dressed.is_none_or(|dressed| dressed.style != *style)) else { continue };
        let material = tailor.make(&style);
        let mut entity = commands.entity(entity);
        dressed.into_iter().for_each(|dressed| (dressed.take_off)(&mut entity));
        (material.put_on)(&mut entity);
        if !casts_shadows(piece.kind) {
            entity.try_insert(NotShadowCaster);
        }
        entity.try_insert(Dressed { style, take_off: material.take_off });
    }
}

fn casts_shadows(kind: PieceKind) -> bool {
    /// Plants in coarser tiles are a kilometre or more away, where no shadow map could show them.
    const COARSEST_WITH_SHADOWS: u8 = 4;
    match kind {
        PieceKind::Water | PieceKind::InlandWater | PieceKind::GroundCover(_) => false,
        PieceKind::Plants(level) => level <= COARSEST_WITH_SHADOWS,
        _ => true,
    }
}

/// Bevy does not pass render layers down to children.
pub(super) fn share_render_layers(
    pieces: Query<(Entity, &Piece, Option<&RenderLayers>), With<Mesh3d>>,
    layers: Query<&RenderLayers>,
    mut commands: Commands,
) {
    for (entity, piece, own) in &pieces {
        match layers.get(piece.owner).ok() {
            wanted if wanted == own => continue,
            Some(wanted) => commands.entity(entity).try_insert(wanted.clone()),
            None => commands.entity(entity).try_remove::<RenderLayers>(),
        };
    }
}
