//! Starts a job wherever the plan or the view has changed.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::job::{Input, Job};
use super::pieces::{Request, View};
use super::threads::Threads;
use super::{Site, Stage, Workload, discard};
use crate::plugin::LandformSettings;
use crate::plugin::space::MapSpace;
use crate::plugin::viewers::Viewers;

/// After this many builds are cut short the next may finish, so that a long drag still shows progress.
const MOST_DROPPED: usize = 3;

#[derive(SystemParam)]
pub struct Surroundings<'w, 's> {
    settings: Res<'w, LandformSettings>,
    viewers: Viewers<'w, 's>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
    #[cfg(feature = "render")]
    stand_ins: Option<Res<'w, crate::plugin::render::StandIns>>,
    #[cfg(feature = "render")]
    cameras: Query<'w, 's, (), With<Camera>>,
    #[cfg(feature = "render")]
    wardrobe: Option<Res<'w, crate::plugin::render::Wardrobe>>,
    #[cfg(feature = "render")]
    plant_models: Query<'w, 's, &'static crate::plugin::PlantModels>,
    #[cfg(feature = "avian")]
    bodies: Query<'w, 's, (&'static avian3d::prelude::RigidBody, &'static GlobalTransform)>,
    #[cfg(feature = "avian")]
    solid: Query<'w, 's, (), With<crate::plugin::Solid>>,
    #[cfg(feature = "avian")]
    anchors: Query<'w, 's, (&'static crate::plugin::NeedsGround, &'static GlobalTransform)>,
}

impl Surroundings<'_, '_> {
    fn view(&self, entity: Entity, site: &Site) -> View {
        // The viewers stay in the site's local space: only the job knows where the map will lie.
        let space = self.transforms.get(entity).ok().and_then(|transform| MapSpace::new(default(), transform));
        let viewers = space
            .filter(|_| site.plan.terrain.is_some() && self.meshes.is_some())
            .map(|space| self.viewers.of(entity, space));
        let viewers = viewers.unwrap_or_default();
        View {
            detail: self.detail(!viewers.is_empty()),
            viewers,
            meshes: self.meshes.is_some(),
            tile_budget: self.settings.tile_budget,
            #[cfg(feature = "render")]
            rendered: self.wardrobe.is_some(),
            #[cfg(feature = "render")]
            vegetation_range: self.settings.usable_vegetation_range(),
            #[cfg(feature = "render")]
            plant_models: self.plant_models.get(entity).ok().cloned(),
            #[cfg(feature = "avian")]
            plant_squares: self.plant_squares(entity, site).unwrap_or_default(),
            #[cfg(feature = "render")]
            blends: self.wardrobe.is_some() && !self.settings.blend_time.is_zero(),
            #[cfg(not(feature = "render"))]
            blends: false,
            #[cfg(feature = "avian")]
            colliders: self.solid.contains(entity).then(|| self.anchors(site, space)),
        }
    }

    /// Only a streamed terrain's colliders follow them.
    #[cfg(feature = "avian")]
    fn anchors(&self, site: &Site, space: Option<MapSpace>) -> Vec<super::places::Anchor> {
        let tree = site.built.as_ref().and_then(|built| built.tree.as_ref());
        let will_stream = site.plan.terrain.as_ref().is_some_and(|terrain| terrain.settings.streaming.is_some());
        let streams_now = tree.is_some_and(|tree| tree.ground().terrain.is_streamed());
        let Some(space) = space.filter(|_| will_stream || streams_now) else { return Vec::new() };
        let anchors =
            self.anchors.iter().filter_map(|(needs, placed)| super::places::Anchor::new(needs, placed, space));
        anchors.map(|anchor| tree.map_or(anchor, |tree| anchor.snapped(tree))).collect()
    }

    /// `None` unless the site is solid and has vegetation.
    #[cfg(feature = "avian")]
    fn plant_squares(&self, entity: Entity, site: &Site) -> Option<super::plant_colliders::PlantSquares> {
        let terrain = site.built.as_ref()?.level.terrain().filter(|_| self.solid.contains(entity))?;
        terrain.settings().vegetation.as_ref()?;
        let space = MapSpace::new(terrain.frame(), self.transforms.get(entity).ok()?)?;
        let bodies = self.bodies.iter().filter(|(body, _)| !body.is_static()).map(|(_, placed)| (0.0, placed));
        let anchors = self.anchors.iter().map(|(needs, placed)| (needs.radius.max(0.0), placed));
        let mut squares = super::plant_colliders::PlantSquares::default();
        for (radius, placed) in bodies.chain(anchors) {
            let radius = f64::from(radius) / space.scale().truncate().min_element();
            squares.add_round(space.point_to_map(placed.translation()).truncate(), radius, terrain.bounds());
        }
        Some(squares)
    }

    fn detail(&self, is_viewed: bool) -> crate::terrain::Detail {
        // NaN would make every view differ from the last.
        let detail = self.settings.detail.pixel_error(self.settings.detail.pixel_error.max(0.0));
        // Where cameras decide, land that none of them sees need not be fine.
        #[cfg(feature = "render")]
        let follows_cameras = self.stand_ins.is_some() || !self.cameras.is_empty();
        #[cfg(not(feature = "render"))]
        let follows_cameras = false;
        if follows_cameras && !is_viewed { detail.max_triangles(0) } else { detail }
    }
}

pub fn start_jobs(mut workload: ResMut<Workload>, around: Surroundings) {
    let Workload { sites, threads, .. } = &mut *workload;
    for (&entity, site) in sites.iter_mut() {
        site.cancel_outdated_jobs();
        let view = around.view(entity, site);
        let wants_pieces = site.wants_pieces_for(&view);
        if wants_pieces
            && matches!(&site.stage, Stage::Working(job) if job.try_set_aside())
            && let Stage::Working(job) = std::mem::take(&mut site.stage)
        {
            site.long_build = Some(job);
        }
        if matches!(site.stage, Stage::Idle) {
            site.start_job(entity, view, wants_pieces, threads);
        }
    }
}

impl Site {
    fn cancel_outdated_jobs(&mut self) {
        let has_build_under_way = self.rebuilding_job().is_some() || self.unshown.is_some();
        let drops_build = self.edited && has_build_under_way && self.dropped < MOST_DROPPED;
        if drops_build {
            self.dropped += 1;
            self.long_build = None;
            discard(self.unshown.take());
        }
        // A new build's pieces come before other pieces of the old.
        let has_build_to_start = self.unshown.is_some() || (self.edited && self.long_build.is_none());
        if matches!(&self.stage, Stage::Working(job) if if job.rebuilds { drops_build } else { has_build_to_start }) {
            self.stage = Stage::Idle;
        }
    }

    /// Whether the build that is shown needs other pieces. Chunks wait for the blend that is under way.
    fn wants_pieces_for(&self, view: &View) -> bool {
        let wants_chunks = self.blend_left.is_zero() && (*view != self.view || !self.is_at_rest());
        self.built.is_some() && (self.lacks_pieces || wants_chunks || !view.differs_only_in_detail(&self.view))
    }

    fn start_job(&mut self, entity: Entity, view: View, wants_pieces: bool, threads: &Threads) {
        let input = if let Some(built) = self.unshown.take() {
            Input::Build(built)
        } else if self.edited && self.long_build.is_none() {
            self.edited = false;
            Input::Plan { site: entity, plan: self.plan.clone() }
        } else if let Some(built) = self.built.clone().filter(|_| wants_pieces) {
            Input::Build(built)
        } else {
            return;
        };
        self.lacks_pieces = false;
        let request = Request {
            earlier: self.built.clone(),
            shown: self.shown.clone(),
            view,
            may_start_blend: self.blend_left.is_zero(),
        };
        self.stage = Stage::Working(Job::start(input, request, threads));
    }
}
