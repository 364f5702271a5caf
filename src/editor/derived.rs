//! Figures that are worked out from a build, off the main thread.

use std::ops::RangeInclusive;
use std::sync::Arc;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

use super::Session;
use super::viewport::Built;
use crate::Monitor;
use crate::curve::CenterLine;
use crate::plugin::Workload;
use crate::road::{BuiltRoad, Lane, Span};
use crate::terrain::{BuiltTerrain, Heights};

/// A road is surveyed at this many stations to a width, within these bounds.
const STATIONS_PER_WIDTH: f64 = 4.0;
const STATIONS: RangeInclusive<f64> = 40.0..=400.0;
/// A bend is tight where its radius is less than this many widths.
const TIGHT: f64 = 1.0;
/// A cutting or embankment is deep past this many widths.
const DEEP: f64 = 2.5;

/// A value that is made again when the build that it comes from is replaced. The old one serves meanwhile.
pub struct Derived<Source, T> {
    source: Option<Arc<Source>>,
    running: Option<Task<T>>,
    monitor: Monitor,
    pub value: Option<T>,
}

impl<Source, T> Default for Derived<Source, T> {
    fn default() -> Self {
        Self { source: None, running: None, monitor: default(), value: None }
    }
}

impl<Source, T> Drop for Derived<Source, T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}

impl<Source, T: Send + 'static> Derived<Source, T> {
    /// Returns whether there is a new value.
    pub fn follow<Work>(&mut self, source: &Arc<Source>, workload: &Workload, prepare: impl FnOnce() -> Work) -> bool
    where
        Work: FnOnce(&Monitor) -> T + Send + 'static,
    {
        if self.running.is_none() && !self.source.as_ref().is_some_and(|own| Arc::ptr_eq(own, source)) {
            let (work, monitor) = (prepare(), self.monitor.clone());
            (self.source, self.running) = (Some(source.clone()), Some(workload.run(move || work(&monitor))));
        }
        let Some(value) = self.running.as_mut().and_then(check_ready) else { return false };
        (self.value, self.running) = (Some(value), None);
        true
    }
}

pub struct Station {
    pub distance: f64,
    pub position: DVec2,
    pub height: f64,
    /// Before the earthworks.
    pub ground: f64,
    pub grade: f64,
    pub curvature: f64,
}

/// Something about a road that a designer may want to mend.
pub struct Flaw {
    pub text: String,
    pub distance: f64,
    pub position: DVec2,
}

pub struct Survey {
    pub stations: Vec<Station>,
    pub flaws: Vec<Flaw>,
}

impl Survey {
    fn new(road: &BuiltRoad, ground: &BuiltTerrain) -> Self {
        let count = STATIONS_PER_WIDTH * road.plan_length() / road.description().width;
        let count = count.clamp(*STATIONS.start(), *STATIONS.end()) as usize;
        let station = |index: usize| {
            let distance = road.plan_length() * index as f64 / count as f64;
            let pose = road.pose_at(distance, Lane::Center);
            let (position, height) = (pose.position.truncate(), pose.position.z);
            Station {
                distance,
                position,
                height,
                ground: ground.height_near(position),
                grade: pose.grade,
                curvature: pose.curvature,
            }
        };
        let stations: Vec<Station> = (0..=count).map(station).collect();
        let (width, tightest, mut flaws) = (road.description().width, road.plan().tightest(), Vec::new());
        let mut note =
            |text: String, distance| flaws.push(Flaw { text, distance, position: road.plan().position_at(distance) });
        // The corners of a street that is drawn in straight lines are meant to be tight.
        let is_curve = !matches!(road.description().center_line, CenterLine::Polyline(_));
        if is_curve && tightest.curvature.abs() * TIGHT * width > 1.0 {
            note(
                format!("a bend of radius {:.1} m is tight for its width", 1.0 / tightest.curvature.abs()),
                tightest.distance,
            );
        }
        let depth = |station: &Station| (station.height - station.ground).abs();
        let on_ground = stations.iter().filter(|station| road.span_at(station.distance) == Span::Ground);
        if let Some(worst) =
            on_ground.max_by(|a, b| depth(a).total_cmp(&depth(b))).filter(|worst| depth(worst) > DEEP * width)
        {
            let kind = if worst.height > worst.ground { "an embankment" } else { "a cutting" };
            note(format!("{kind} of {:.0} m", depth(worst)), worst.distance);
        }
        if let Some(outside) = stations.iter().find(|station| ground.height_at(station.position).is_none()) {
            note("it leaves the terrain".into(), outside.distance);
        }
        Self { stations, flaws }
    }
}

/// One for each road of the level.
#[derive(Resource, Default)]
pub struct Surveys(Vec<Derived<BuiltRoad, Survey>>);

impl Surveys {
    pub fn of(&self, road: usize) -> Option<&Survey> {
        self.0.get(road)?.value.as_ref()
    }
}

pub fn survey_roads(session: Res<Session>, built: Built, workload: Res<Workload>, mut surveys: ResMut<Surveys>) {
    let Some(ground) = built.ground(&session).map(|ground| ground.terrain()) else { return };
    surveys.0.resize_with(session.roads().len(), default);
    for (survey, road) in surveys.0.iter_mut().zip(built.roads(&session)) {
        let Some(road) = road else { continue };
        survey.follow(road, &workload, || {
            let (road, ground) = (road.clone(), ground.clone());
            move |_: &Monitor| Survey::new(&road, &ground)
        });
    }
}
