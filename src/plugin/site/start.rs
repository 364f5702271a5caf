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
    wardrobe: Option<Res<'w, crate::plugin::render::Wardrobe>>,
    #[cfg(feature = "avian")]
    solid: Query<'w, 's, (), With<crate::plugin::Solid>>,
}

impl Surroundings<'_, '_> {
    fn view(&self, entity: Entity, site: &Site) -> View {
        // The viewers stay in the site's local space: only the job knows where the map will lie.
        let space = self.transforms.get(entity).ok().and_then(|transform| MapSpace::new(default(), transform));
        let viewers =
            space.filter(|_| site.plan.terrain.is_some() && self.meshes.is_some()).map(|space| self.viewers.of(space));
        View {
            viewers: viewers.unwrap_or_default(),
            detail: self.detail(),
            meshes: self.meshes.is_some(),
            #[cfg(feature = "render")]
            rendered: self.wardrobe.is_some(),
            #[cfg(feature = "avian")]
            solid: self.solid.contains(entity),
        }
    }

    fn detail(&self) -> crate::terrain::Detail {
        // NaN would make every view differ from the last.
        let detail = self.settings.detail.pixel_error(self.settings.detail.pixel_error.max(0.0));
        // A stand-in camera waits for the first build, which need not be fine everywhere.
        #[cfg(feature = "render")]
        if self.stand_ins.is_some() && self.viewers.is_empty() {
            return detail.max_triangles(0);
        }
        detail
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
