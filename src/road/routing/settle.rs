//! Makes an ordinary road of a line, and checks that road against the limits.

use std::sync::Arc;

use glam::DVec2;

use super::Way;
use super::line::{Line, Station};
use super::points::Knots;
use super::survey::Survey;
use crate::curve::{CenterLine, Waypoint};
use crate::road::alignment::Layout;
use crate::road::grading::{END_REACH, Grader};
use crate::road::{Draft, Road, RoadPoint};
use crate::{Error, Result};

/// Off the ground by more than this many widths, a road has begun to leave it for a bridge or a tunnel.
const LEAVES_THE_GROUND: f64 = 0.6;
/// It has its heights pinned there if it then goes more than this fraction of the depth at which it takes one.
const DEEP: f64 = 0.8;
/// Two such pins are at least this many widths apart, and as far from a place. A nearer one would let an end go.
const PIN_ROOM: f64 = END_REACH + 0.2;
/// An end is where it should be if it is within this many widths.
const AT_ITS_HEIGHT: f64 = 0.05;

/// What is wrong with a finished road, and where.
#[derive(Clone, Copy, Debug)]
pub(super) enum Flaw {
    TooTight(DVec2),
    TouchesItself(DVec2),
    Trespasses(DVec2),
    /// It cannot climb or fall that far.
    MissesHeight(DVec2),
}

/// The road that follows a line, and is otherwise like the `request`. `places` are the points that it was to reach.
pub(super) fn road_along(line: &Line, request: &Road, places: &[RoadPoint], survey: &mut Survey) -> Result<Road> {
    let rules = survey.scene.rules;
    let pinned = portals(line, survey);
    let needed: Vec<bool> =
        line.stations.iter().zip(&pinned).map(|(at, pinned)| at.place.is_some() || *pinned).collect();
    let knots = Knots::choose(line, &needed, &rules)?;
    let stations = &knots.stations[..knots.stations.len() - usize::from(line.closed)];

    let mut road = Road { points: Vec::new(), center_line: CenterLine::Fair, file: None, ..request.clone() };
    road.routing.way = Way::Found;
    let mut widths = places[0].widths;
    for station in stations.iter().map(|station| &line.stations[*station]) {
        let waypoint = Waypoint::new(station.position());
        let point = match station.place {
            Some(place) => RoadPoint { waypoint, span: None, ..places[place] },
            None => RoadPoint { waypoint, widths, found: true, ..RoadPoint::default() },
        };
        widths = point.widths;
        road.points.push(point);
    }
    if pinned.contains(&true) {
        pin_heights(&mut road, line, stations, &pinned)?;
    }
    Ok(road)
}

/// The stations at which the line leaves the ground for a bridge or a tunnel, or comes back to it.
///
/// A road's profile is drawn towards the ground all along it. Left alone, it would give up the approaches to a deep
/// tunnel for the sake of being less deep.
fn portals(line: &Line, survey: &mut Survey) -> Vec<bool> {
    let rules = survey.scene.rules;
    let above: Vec<f64> = line.stations.iter().map(|at| at.point.z - survey.at(at.position()).height).collect();
    let side = |above: f64| if above.abs() > LEAVES_THE_GROUND * rules.width { above.signum() } else { 0.0 };
    let distances = line.distances();
    let places = line.stations.iter().zip(&distances).filter(|(station, _)| station.place.is_some());
    let mut taken: Vec<f64> = places.map(|(_, distance)| *distance).collect();

    let mut pinned = vec![false; above.len()];
    let mut first = 0;
    for run in above.chunk_by(|a, b| side(*a) == side(*b)) {
        let earthwork = if run[0] > 0.0 { rules.fill } else { rules.cut };
        let deep = DEEP * earthwork.span_depth.min(2.0 * rules.width);
        if side(run[0]) != 0.0 && run.iter().any(|above| above.abs() > deep) {
            for station in [first, first + run.len() - 1] {
                if taken.iter().all(|other| (distances[station] - other).abs() > PIN_ROOM * rules.width) {
                    pinned[station] = true;
                    taken.push(distances[station]);
                }
            }
        }
        first += run.len();
    }
    pinned
}

/// The heights come from a true profile of the spline, as near to the line's as it can be, so they are within reach.
fn pin_heights(road: &mut Road, line: &Line, knots: &[usize], pinned: &[bool]) -> Result<()> {
    // A little is held back from the limits, as pins that use all of them leave the solver no room.
    let mut cautious = road.clone().max_grade(0.995 * road.max_grade).crest_radius(1.05 * road.least_crest_radius());
    for (point, station) in cautious.points.iter_mut().zip(knots) {
        let station = line.stations[*station];
        point.height = station.place.map(|_| station.point.z);
    }
    let layout = Layout::new(&cautious, [None; 2])?;
    let distances = line.distances();
    let stretch = distances[distances.len() - 1] / layout.plan.length();
    let along_spline = layout.plan.waypoint_distances();
    let mut wanted = Vec::with_capacity(layout.interval_count());
    for interval in 0..layout.interval_count() {
        let middle = layout.middle_of(interval);
        let knot = along_spline.partition_point(|distance| *distance <= middle) - 1;
        let along_line = distances[knots[knot]] + stretch * (middle - along_spline[knot]);
        let next = distances.partition_point(|distance| *distance <= along_line).clamp(1, distances.len() - 1);
        let fraction = (along_line - distances[next - 1]) / (distances[next] - distances[next - 1]);
        wanted.push(crate::blend::lerp(line.stations[next - 1].point.z, line.stations[next].point.z, fraction));
    }
    let profile = Grader::new(&cautious, &layout, &[]).fit(&wanted);
    for ((point, station), distance) in road.points.iter_mut().zip(knots).zip(along_spline) {
        if pinned[*station] {
            point.height = Some(profile.at(*distance).height);
        }
    }
    Ok(())
}

/// Lays a road over the land as any other would be, and looks for a limit that it breaks.
pub(super) fn inspect(road: &Road, line: &Line, survey: &mut Survey) -> Result<Result<Arc<Draft>, Flaw>> {
    let scene = survey.scene;
    let rules = scene.rules;
    let draft = match Draft::alone(road, scene.terrain) {
        Err(Error::OutOfReach { position, .. }) => return Ok(Err(Flaw::MissesHeight(position))),
        draft => draft?,
    };
    let plan = &draft.layout.plan;
    let tightest = plan.tightest();
    if tightest.curvature.abs() * road.least_radius() > 1.0 {
        return Ok(Err(Flaw::TooTight(tightest.position)));
    }
    for (distance, station) in
        [0.0, plan.length()].into_iter().zip([line.stations[0], line.stations[line.stations.len() - 1]])
    {
        // An end on another road has the last word from the junction.
        let is_on_road = scene.others.height_at(station.position()).is_some();
        let allowed = if is_on_road { LEAVES_THE_GROUND } else { AT_ITS_HEIGHT } * rules.width;
        if !line.closed && (draft.profile.at(distance).height - station.point.z).abs() > allowed {
            return Ok(Err(Flaw::MissesHeight(station.position())));
        }
    }

    let stations = draft.strip.stations.iter().map(|station| Station::new(station.center.extend(0.0), None));
    let laid = Line { stations: stations.collect(), closed: line.closed };
    let shoulder_to_shoulder = rules.width + 2.0 * road.shoulder_width();
    if let Some(approach) = laid.approaches(shoulder_to_shoulder, rules.clearance).first() {
        return Ok(Err(Flaw::TouchesItself(approach.other)));
    }
    let places: Vec<DVec2> =
        line.stations.iter().filter(|station| station.place.is_some()).map(Station::position).collect();
    for segment in (0..laid.stations.len() - 1).map(|first| laid.segment(first)) {
        // A place may itself be at the very edge.
        let is_at_a_place = || places.iter().any(|place| segment.distance_to(*place) < 2.0 * rules.width);
        let is_too_near = survey.after(segment).is_none() || scene.barred.is_within(rules.width / 2.0, segment);
        if scene.barred.is_crossed_by(segment) || (is_too_near && !is_at_a_place()) {
            return Ok(Err(Flaw::Trespasses(segment.to)));
        }
    }
    Ok(Ok(draft))
}
