//! The line at the bottom: errors, news or a hint on the left, and progress on the right.

use bevy::ecs::entity::Entity;
use bevy::math::DVec2;
use bevy_egui::egui::{self, RichText, Ui};

use super::super::Session;
use super::super::session::{Notice, Sight};
use super::Facts;
use super::outline::road_name;
use crate::Error;
use crate::plugin::BuildStatus;

/// The first thing that cannot be built, and where it is if that is known.
fn failure(session: &Session, facts: &Facts) -> Option<(String, Option<DVec2>)> {
    let parts = facts.scene.built.parts(session)?;
    let error_of = |entity: &Entity| match facts.statuses.get(*entity) {
        Ok(BuildStatus::Failed(error)) => Some(error),
        _ => None,
    };
    let of_terrain = error_of(&session.root?).map(|error| ("The terrain".to_owned(), error));
    let of_road = || {
        let (index, error) = parts.roads.iter().enumerate().find_map(|(index, road)| Some((index, error_of(road)?)))?;
        Some((road_name(session, index), error))
    };
    let of_path = || Some(("A path".to_owned(), parts.paths.iter().find_map(error_of)?));
    let (name, error) = of_terrain.or_else(of_road).or_else(of_path)?;
    let place = match error {
        Error::OutOfReach { position, .. } => Some(*position),
        Error::NoRoute { hindrance, .. } => Some(hindrance.position()),
        _ => None,
    };
    Some((format!("{name} cannot be built: {error}"), place))
}

pub fn show(ui: &mut Ui, session: &mut Session, facts: &Facts, doing: Option<&str>) {
    // News gives way to the hint once there has been time to read it. An error stays.
    session.notice.take_if(|notice| {
        notice.age += ui.input(|input| input.unstable_dt);
        !notice.is_error && notice.age > 4.0 + notice.text.len() as f32 / 10.0
    });
    let place = session.pointer.and_then(|pixel| facts.scene.view(session)?.ground_at(pixel));
    let progress = |ui: &mut Ui| match (doing, facts.workload.progress()) {
        (Some(doing), _) => _ = (ui.spinner(), ui.label(doing)),
        (None, Some(progress)) if !progress.stage.is_empty() => {
            ui.add(egui::ProgressBar::new(progress.share).desired_width(170.0).text(progress.stage));
        }
        _ if !facts.workload.is_built() => _ = (ui.spinner(), ui.label("Building")),
        _ => place
            .into_iter()
            .for_each(|place| _ = ui.weak(format!("{:.1} E   {:.1} N   {:.1} m", place.x, place.y, place.z))),
    };
    let message = |ui: &mut Ui| {
        let red = egui::Color32::from_rgb(255, 110, 100);
        match (&session.notice, failure(session, facts), session.ride) {
            (Some(Notice { text, is_error: true, .. }), ..) => _ = ui.colored_label(red, text),
            (_, Some((text, place)), _) => {
                if ui.add(egui::Label::new(RichText::new(text).color(red)).sense(egui::Sense::click())).clicked() {
                    session.sight = place.map(Sight::Place);
                }
            }
            (_, _, Some(ride)) => {
                _ = ui.label(format!("{:.0} km/h. W and S set the speed, and Escape stops.", 3.6 * ride.speed))
            }
            (Some(notice), ..) => _ = ui.label(&notice.text),
            _ => _ = ui.label(session.hint()),
        }
    };
    egui::Sides::new().height(20.0).shrink_left().truncate().show(ui, message, progress);
}
