//! Lines from tables, GPX, GeoJSON and OpenStreetMap, made into roads.

mod geojson;
mod gpx;
mod network;
mod osm;
#[cfg(feature = "formats")]
mod pbf;
mod tags;
mod xml;

use glam::{DVec2, DVec3};

pub(super) use self::network::roads;
pub(super) use self::osm::is_packed_osm;
use self::tags::Tags;
use super::sniff::Kind;
use super::text::{plain, quoted};
use super::{Input, Reading, Report, table};
use crate::curve::{CenterLine, PhSpline};
use crate::road::{Road, RoadPoint};
use crate::{Result, check, limits};

/// About how far a handheld receiver strays from one fix to the next, in metres.
const GPS_JITTER: f64 = 4.0;

#[derive(Clone, Copy)]
struct Fix {
    position: DVec2,
    height: Option<f64>,
}

#[derive(Default)]
struct Line {
    name: String,
    fixes: Vec<Fix>,
    /// Whether a receiver recorded it, jitter and all.
    is_recorded: bool,
    /// Times that the recording stopped and began again.
    breaks: usize,
    tags: Tags,
}

/// What a GPX, GeoJSON or OpenStreetMap file has.
#[derive(Default)]
struct Features {
    lines: Vec<Line>,
    /// Points that belong to no line.
    loose: Vec<Fix>,
    is_projected: bool,
    epsg: Option<u16>,
    credit: Option<String>,
}

impl Features {
    fn read(input: &Input, report: &mut Report) -> Result<Self> {
        let mut features = match input.kind()? {
            Kind::Gpx => gpx::read(input, report)?,
            Kind::Osm => osm::read(input, report)?,
            _ => geojson::read(input, report)?,
        };
        report.credit = features.credit.take();
        features.lines.retain(|line| !line.fixes.is_empty());
        Ok(features)
    }

    fn place(&self, fixes: &[Fix], input: &Input, report: &mut Report) -> Result<Vec<DVec3>> {
        let mut points: Vec<DVec3> =
            fixes.iter().map(|fix| fix.position.extend(fix.height.unwrap_or_default())).collect();
        input.put_on_map(&mut points, !self.is_projected, report)?;
        report.system = report.system.take().or(self.epsg.map(super::CoordinateSystem::epsg));
        Ok(points)
    }

    fn take_line(&mut self, input: &Input, report: &mut Report) -> Result<Line> {
        let count = self.lines.len();
        if count > 0 && !self.loose.is_empty() {
            report.note(format_args!("{} single points not used", self.loose.len()));
        }
        match (count, input.options.line) {
            (0, _) if self.loose.len() > 1 => Ok(Line { fixes: std::mem::take(&mut self.loose), ..Line::default() }),
            (0, _) => Err(input.error("there is no track, route or line in it")),
            (1, None) => Ok(self.lines.swap_remove(0)),
            (_, Some(index)) if index < count => Ok(self.lines.swap_remove(index)),
            _ => {
                let listed = |(index, line): (usize, &Line)| {
                    format!("{index}: {} of {} points", quoted(&line.name), line.fixes.len())
                };
                let list: Vec<String> = self.lines.iter().enumerate().take(8).map(listed).collect();
                Err(input.error(format_args!(
                    "choose one of its {count} lines with --line ({}), or take them all with `landform road --all`",
                    list.join(", ")
                )))
            }
        }
    }
}

pub(super) fn samples(input: &Input) -> Result<Reading<Vec<DVec3>>> {
    let mut report = input.report();
    let mut features = Features::read(input, &mut report)?;
    let mut fixes = match input.options.line {
        Some(_) => features.take_line(input, &mut report)?.fixes,
        None => features.lines.iter().flat_map(|line| &line.fixes).chain(&features.loose).copied().collect(),
    };
    let (all, mut points) = (fixes.len(), features.place(&fixes, input, &mut report)?);
    let mut has_height = fixes.drain(..).map(|fix| fix.height.is_some());
    points.retain(|_| has_height.next() == Some(true));
    check::at_least("points with a height", points.len(), 1).map_err(|cause| input.error(cause))?;
    if points.len() < all {
        report.warn(format_args!("{} points have no height, and are left out", all - points.len()));
    }
    report.summary.insert(0, format!("{} samples", points.len()));
    Ok(report.of(points))
}

pub(super) fn count_lines(input: &Input) -> usize {
    let is_map = matches!(input.kind(), Ok(Kind::Gpx | Kind::GeoJson | Kind::Osm));
    is_map.then(|| Features::read(input, &mut input.report()).ok()).flatten().map_or(0, |features| features.lines.len())
}

pub(super) fn road(input: &Input, kind: CenterLine) -> Result<Reading<Road>> {
    let (mut report, options) = (input.report(), &input.options);
    let (mut road, is_recorded) = match input.kind()? {
        Kind::Table => (Road::through(table::road_points(input, &mut report)?), false),
        Kind::Gpx | Kind::GeoJson | Kind::Osm => road_of_line(input, &mut report)?,
        _ => return Err(input.is_not("a path")),
    };
    let position = |point: &RoadPoint| point.waypoint.position;
    if road.points.len() > 3 && road.points.first().map(position) == road.points.last().map(position) {
        road.points.pop();
        road.closed = true;
        report.note("closed, as the last point repeats the first");
    }
    let pins = options.pin_heights.unwrap_or(input.kind()? == Kind::Table);
    if !pins && road.points.iter().any(|point| point.height.is_some()) {
        road.points.iter_mut().for_each(|point| point.height = None);
        report.note("its heights not pinned");
    }
    // The road's other sizes go by its width.
    let mut widths: Vec<f64> =
        road.points.iter().filter_map(|point| point.widths).map(|widths| widths.total()).collect();
    widths.sort_by(f64::total_cmp);
    road.width = widths.get(widths.len() / 2).copied().unwrap_or(road.width);

    let jitter = (is_recorded && !pins).then_some(GPS_JITTER * input.scale()?.x);
    if let Some(tolerance) = options.fit.or(jitter).filter(|tolerance| *tolerance != 0.0) {
        let recorded: Vec<DVec2> = road.points.iter().map(position).collect();
        let fitted = PhSpline::fit_as(&recorded, road.closed, tolerance, kind).map_err(|cause| input.error(cause))?;
        road.points = fitted.waypoints().into_iter().map(Into::into).collect();
        report.note(format_args!("fitted within {tolerance} by {} points, from x and y alone", road.points.len()));
    }
    Ok(report.of(road))
}

/// Also says whether the line is a recording.
fn road_of_line(input: &Input, report: &mut Report) -> Result<(Road, bool)> {
    let mut features = Features::read(input, report)?;
    let line = features.take_line(input, report)?;
    check::at_most("points of a road", line.fixes.len(), limits::PATH_POINTS).map_err(|cause| input.error(cause))?;
    report.summary.insert(0, format!("{} points of a road", line.fixes.len()));
    if line.breaks > 0 {
        report.warn(format_args!("the track's {} segments are joined into one road", line.breaks + 1));
    }
    let point =
        |(place, fix): (DVec3, &Fix)| RoadPoint { height: fix.height.and(Some(place.z)), ..place.truncate().into() };
    let road = Road::through(features.place(&line.fixes, input, report)?.into_iter().zip(&line.fixes).map(point));
    Ok((road.name(plain(&line.name)), line.is_recorded))
}
