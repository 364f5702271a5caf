//! Every line of a file, as roads that join where they share a point.

use std::collections::{HashMap, HashSet};

use glam::{DVec2, DVec3};

use super::super::text::plain;
use super::super::{Input, Reading};
use super::{Features, Fix, GPS_JITTER, Line};
use crate::curve::{CenterLine, PhSpline};
use crate::road::{Crossings, Road, RoadPoint};
use crate::{Result, check, limits};

/// A street's corners are rounded off within this many metres of where the map has them.
const ROUNDING: f64 = 0.9;
/// Points of one line that are closer than this, in metres, are one.
const SAME_POINT: f64 = 0.02;

pub fn roads(input: &Input) -> Result<Reading<Vec<Road>>> {
    let mut report = input.report();
    let features = Features::read(input, &mut report)?;
    check::at_most("lines", features.lines.len(), limits::ROADS).map_err(|cause| input.error(cause))?;
    let fixes: Vec<Fix> = features.lines.iter().flat_map(|line| line.fixes.iter().copied()).collect();
    let places = features.place(&fixes, input, &mut report)?;
    let scale = input.scale()?.x;

    let mut roads = Vec::new();
    let mut names = Names::default();
    let mut not_roads = 0;
    let mut too_short = 0;
    let mut rest = &places[..];
    for (index, line) in features.lines.iter().enumerate() {
        let own;
        (own, rest) = rest.split_at(line.fixes.len());
        let in_line = |cause| input.error(format_args!("line {index}: {cause}"));
        let Some(road) = road_along(line, own, input, scale).map_err(in_line)? else {
            too_short += 1;
            continue;
        };
        match line.tags.describe(road) {
            Some(road) => roads.push(scaled(road, scale).name(names.unique(&line.name, index))),
            None => not_roads += 1,
        }
    }
    if roads.is_empty() {
        return Err(input.error(format_args!("none of its {} lines is a road for vehicles", features.lines.len())));
    }
    report.summary.insert(0, format!("{} roads", roads.len()));
    if not_roads > 0 {
        report.note(format_args!("{not_roads} footpaths and other lines that are not roads for vehicles left out"));
    }
    if too_short > 0 {
        report.warn(format_args!("{too_short} lines have no length, and are left out"));
    }
    Ok(report.of(roads))
}

/// `None` if it has no length.
fn road_along(line: &Line, places: &[DVec3], input: &Input, scale: f64) -> Result<Option<Road>> {
    check::at_most("points of a road", places.len(), limits::PATH_POINTS)?;
    let pins = input.options.pin_heights == Some(true);
    let point = |(place, fix): (&DVec3, &Fix)| RoadPoint {
        height: fix.height.filter(|_| pins).and(Some(place.z)),
        ..place.truncate().into()
    };
    let mut road = Road::through(places.iter().zip(&line.fixes).map(point)).crossings(Crossings::Junction);
    let is_same = |a: &RoadPoint, b: &RoadPoint| a.waypoint.position.distance(b.waypoint.position) < SAME_POINT * scale;
    road.points.dedup_by(|a, b| is_same(a, b));
    if let [first, _, _, .., last] = &road.points[..]
        && is_same(first, last)
    {
        road.points.pop();
        road.closed = true;
    }
    if road.points.len() < 2 {
        return Ok(None);
    }
    let jitter = (line.is_recorded && !pins).then_some(GPS_JITTER * scale);
    match input.options.fit.or(jitter).filter(|tolerance| *tolerance != 0.0) {
        Some(tolerance) => {
            let recorded: Vec<DVec2> = road.points.iter().map(|point| point.waypoint.position).collect();
            road.points =
                PhSpline::fit(&recorded, road.closed, tolerance)?.waypoints().into_iter().map(Into::into).collect();
        }
        None => road.center_line = CenterLine::Polyline(ROUNDING * scale),
    }
    Ok(Some(road))
}

/// Takes its sizes from metres to map units.
fn scaled(mut road: Road, scale: f64) -> Road {
    road.width *= scale;
    road.crest_radius = road.crest_radius.map(|radius| radius * scale);
    road.headroom = road.headroom.map(|headroom| headroom * scale);
    road
}

/// A street is often several lines. Exported files and attachments go by name, so each gets its own.
#[derive(Default)]
struct Names {
    taken: HashSet<String>,
    counts: HashMap<String, usize>,
}

impl Names {
    fn unique(&mut self, name: &str, index: usize) -> String {
        let name = if name.trim().is_empty() { format!("line {index}") } else { plain(name) };
        let count = self.counts.entry(name.clone()).or_default();
        loop {
            *count += 1;
            let candidate = if *count == 1 { name.clone() } else { format!("{name} ({count})") };
            if self.taken.insert(candidate.clone()) {
                return candidate;
            }
        }
    }
}
