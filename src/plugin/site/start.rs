//! Starts a job wherever the plan or the view has changed.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::build::SiteBuild;
use super::pieces::{Delivery, View};
use super::{Job, Site, Stage, Workload};
use crate::Monitor;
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
    #[cfg(feature = "avian")]
    solid: Query<'w, 's, (), With<crate::plugin::Solid>>,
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
            #[cfg(feature = "render")]
            rendered: self.wardrobe.is_some(),
            #[cfg(feature = "avian")]
            solid: self.solid.contains(entity),
        }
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
        if site.edited && matches!(&site.stage, Stage::Working(job) if !job.rebuilds || site.dropped < MOST_DROPPED) {
            site.dropped +=
                usize::from(matches!(std::mem::take(&mut site.stage), Stage::Working(ref job) if job.rebuilds));
        }
        if !matches!(site.stage, Stage::Idle) {
            continue;
        }
        let view = around.view(entity, site);
        if !std::mem::take(&mut site.lacks_pieces) && !site.edited && view == site.view {
            continue;
        }
        let (rebuilds, monitor) = (std::mem::take(&mut site.edited), Monitor::default());
        let (plan, earlier, shown, stop) = (site.plan.clone(), site.built.clone(), site.shown.clone(), monitor.clone());
        let work = move || {
            let built = match &earlier {
                Some(earlier) if !rebuilds => earlier.clone(),
                earlier => SiteBuild::new(entity, &plan, earlier.as_deref(), &stop).ok()?.into(),
            };
            Delivery::new(built, earlier.as_ref(), view, &shown, &stop).ok()
        };
        site.stage = Stage::Working(Job { task: threads.run(work), monitor, rebuilds });
    }
}
