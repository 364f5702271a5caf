//! Between the map and the window.

use std::sync::Arc;

use bevy::camera::RenderTarget;
use bevy::ecs::system::SystemParam;
use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use super::super::Session;
use crate::plugin::{LaidGround, LaidRoad, LevelParts, MapSpace};
use crate::road::BuiltRoad;
use crate::terrain::Heights;

/// The edited level as it was last built, which may be a little behind the document.
#[derive(SystemParam)]
pub struct Built<'w, 's> {
    grounds: Query<'w, 's, (&'static LaidGround, &'static GlobalTransform)>,
    parts: Query<'w, 's, &'static LevelParts>,
    roads: Query<'w, 's, &'static LaidRoad>,
}

impl Built<'_, '_> {
    pub fn ground(&self, session: &Session) -> Option<&LaidGround> {
        Some(self.grounds.get(session.root?).ok()?.0)
    }

    pub fn space(&self, session: &Session) -> Option<MapSpace> {
        let (ground, placed) = self.grounds.get(session.root?).ok()?;
        MapSpace::new(ground.chunk_tree().frame(), placed)
    }

    pub fn parts(&self, session: &Session) -> Option<&LevelParts> {
        self.parts.get(session.root?).ok()
    }

    /// In the level's order.
    pub fn roads(&self, session: &Session) -> Vec<Option<&Arc<BuiltRoad>>> {
        let entities = self.parts(session).into_iter().flat_map(|parts| &parts.roads);
        entities.map(|road| self.roads.get(*road).ok().map(|laid| &**laid)).collect()
    }
}

#[derive(SystemParam)]
pub struct Scene<'w, 's> {
    pub built: Built<'w, 's>,
    cameras: Query<'w, 's, (Entity, &'static Camera, &'static GlobalTransform, &'static RenderTarget), With<Camera3d>>,
}

impl Scene<'_, '_> {
    /// The first to draw to the window. Later ones are mirrors, maps and weapons.
    pub fn camera(&self) -> Option<Entity> {
        let on_screen = self
            .cameras
            .iter()
            .filter(|(_, camera, _, target)| camera.is_active && matches!(target, RenderTarget::Window(_)));
        on_screen.min_by_key(|(_, camera, ..)| camera.order).map(|(entity, ..)| entity)
    }

    pub fn view(&self, session: &Session) -> Option<View<'_>> {
        let (_, camera, eye, _) = self.cameras.get(self.camera()?).ok()?;
        Some(View {
            camera,
            eye,
            space: self.built.space(session)?,
            ground: self.built.ground(session)?,
            roads: self.built.roads(session),
        })
    }
}

pub struct View<'a> {
    camera: &'a Camera,
    eye: &'a GlobalTransform,
    pub space: MapSpace,
    pub ground: &'a LaidGround,
    roads: Vec<Option<&'a Arc<BuiltRoad>>>,
}

impl View<'_> {
    pub fn road(&self, index: usize) -> Option<&BuiltRoad> {
        self.roads.get(index)?.map(AsRef::as_ref)
    }

    pub fn project(&self, map: DVec3) -> Option<Vec2> {
        self.camera.world_to_viewport(self.eye, self.space.point_to_world(map)).ok()
    }

    /// How many pixels a unit of the map takes there, across the view.
    pub fn pixels_per_unit(&self, map: DVec3) -> f64 {
        let reach = 0.01 * self.eye().distance(map);
        let aside = map + self.space.vector_to_map(*self.eye.right()).normalize_or_zero() * reach;
        self.project(map).zip(self.project(aside)).map_or(1.0, |(a, b)| f64::from(a.distance(b)) / reach).max(1e-9)
    }

    fn eye(&self) -> DVec3 {
        self.space.point_to_map(self.eye.translation())
    }

    /// The origin and direction of the ray through a pixel.
    pub fn ray(&self, pixel: Vec2) -> Option<[DVec3; 2]> {
        let ray = self.camera.viewport_to_world(self.eye, pixel).ok()?;
        Some([self.space.point_to_map(ray.origin), self.space.vector_to_map(*ray.direction)])
    }

    pub fn ground_at(&self, pixel: Vec2) -> Option<DVec3> {
        let [origin, direction] = self.ray(pixel)?;
        Some(self.ground.chunk_tree().raycast(origin, direction)?.position)
    }

    /// Where a pixel's ray meets a level plane, if that is not out near the horizon.
    pub fn level_at(&self, pixel: Vec2, height: f64) -> Option<DVec3> {
        let [origin, direction] = self.ray(pixel)?;
        let along = (height - origin.z) / direction.z;
        (along > 0.0 && direction.normalize().z.abs() > 0.02).then(|| (origin + direction * along).with_z(height))
    }

    pub fn draped(&self, position: DVec2) -> DVec3 {
        position.extend(self.ground.chunk_tree().ground().height_near(position))
    }

    pub fn is_hidden(&self, map: DVec3) -> bool {
        let hit = self.ground.chunk_tree().raycast(self.eye(), (map - self.eye()).normalize_or(DVec3::Z));
        hit.is_some_and(|hit| hit.distance < 0.98 * map.distance(self.eye()))
    }

    /// The terrain's longer side.
    pub fn size(&self) -> f64 {
        self.ground.terrain().bounds().size().max_element()
    }

    /// A number with no more digits than a hand can place there, so that saved levels stay readable.
    pub fn rounded(&self, value: f64, near: DVec3) -> f64 {
        let digits = (self.pixels_per_unit(near).log10().ceil() + 1.0).clamp(0.0, 9.0) as usize;
        format!("{value:.digits$}").parse().unwrap_or(value)
    }

    pub fn rounded_plan(&self, point: DVec3) -> DVec2 {
        point.truncate().map(|value| self.rounded(value, point))
    }
}
