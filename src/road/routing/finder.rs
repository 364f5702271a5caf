//! Finds one road's way, from its places to its points.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::Way;
use super::barred::Barred;
use super::guide::Guide;
use super::line::{Line, Station};
use super::others::{self, Others};
use super::refine::{refine, spacing};
use super::rules::Rules;
use super::search::{GRADE_RESERVE, Outcome, Search, Terminal};
use super::segment::Segment;
use super::settle::{self, Flaw};
use super::survey::{Scene, Survey};
use crate::hindrance::Hindrance;
use crate::road::land::end_height;
use crate::road::{Draft, Road, RoadPoint};
use crate::terrain::BuiltTerrain;
use crate::{Bounds, Error, Monitor, Result, check, limits};

/// Samples of the guide for each step between the places, and the fewest and most in all.
const GUIDE_SAMPLES_PER_STEP: f64 = 250.0;
const GUIDE_SAMPLES: [f64; 2] = [50_000.0, 600_000.0];
/// The beam is as wide as it can be, within these, for the search to make this many moves.
const BEAM_WIDTHS: [f64; 2] = [70.0, 240.0];
const MOVES: f64 = 60_000.0;

/// A branch to a place that is on a road already, or just beside it, is a lay-by this many widths long.
const SHORTEST_BRANCH: f64 = 3.0;
/// A spline overshoots where one tight bend turns into another. The bends are then widened by this fraction at a time,
/// up to this, before the way is given up.
const WIDENING: f64 = 0.1;
const MOST_RADIUS_RESERVE: f64 = 0.25;
/// The search keeps its bends this fraction wider than refining does.
const SEARCH_RADIUS_RESERVE: f64 = 0.04;

/// How hard to look. A way that is not found, or does not pass inspection, is tried again with the next.
struct Effort {
    /// How far beyond its places a way may stray, as a fraction of the distance between them.
    leeway: f64,
    beam_factor: f64,
    /// The least engineering that the search assumes. Cheap spans leave it fewer dead ends.
    engineering: f64,
    /// Whether to search from the last place to the first. An awkward place is easier to leave than to arrive at.
    backwards: bool,
    /// The fractions of the grade and the radius that refining holds back for the spline. The search holds back more.
    grade_reserve: f64,
    radius_reserve: f64,
}

const EFFORTS: [Effort; 4] = [
    Effort {
        leeway: 0.7,
        beam_factor: 1.0,
        engineering: 0.0,
        backwards: false,
        grade_reserve: 0.02,
        radius_reserve: 0.08,
    },
    Effort {
        leeway: 1.0,
        beam_factor: 1.3,
        engineering: 0.0,
        backwards: true,
        grade_reserve: 0.03,
        radius_reserve: 0.12,
    },
    Effort {
        leeway: 2.5,
        beam_factor: 2.0,
        engineering: 0.6,
        backwards: false,
        grade_reserve: 0.05,
        radius_reserve: 0.16,
    },
    Effort {
        leeway: 6.0,
        beam_factor: 3.0,
        engineering: 1.0,
        backwards: true,
        grade_reserve: 0.07,
        radius_reserve: 0.22,
    },
];

pub(super) struct Finder<'a> {
    request: &'a Road,
    terrain: Option<&'a BuiltTerrain>,
    others: &'a [Arc<Draft>],
    monitor: &'a Monitor,
    rules: Rules,
    /// A branch's first is only near where it will start.
    places: Vec<RoadPoint>,
    closed: bool,
}

/// What one effort came to.
type Attempt<T> = Result<Result<T, Hindrance>>;

impl<'a> Finder<'a> {
    pub fn new(
        request: &'a Road,
        terrain: Option<&'a BuiltTerrain>,
        others: &'a [Arc<Draft>],
        monitor: &'a Monitor,
    ) -> Result<Self> {
        request.check()?;
        check::at_most("places for a road to reach", request.points.len(), limits::ROUTE_PLACES)?;
        let mut places = request.points.clone();
        for (index, place) in places.iter().enumerate() {
            check::point(format_args!("point {index}"), place.waypoint.position)?;
        }
        let last = places.len().saturating_sub(1);
        for (index, attachment) in [(0, &request.starts_on), (last, &request.ends_on)] {
            if let (Some(place), Some(attachment), false) = (places.get_mut(index), attachment, request.closed) {
                place.waypoint.position = others::attached(others, attachment, place.waypoint.position);
            }
        }
        if request.routing.way == Way::Branch {
            check::at_least("places for a branch to reach", places.len(), 1)?;
            let start = others::nearest_on(others, places[0].waypoint.position);
            let start = start.ok_or(Error::Unsolvable("a branch needs another road on its terrain to start from"))?;
            let goal = &mut places[0].waypoint.position;
            if goal.distance(start.position) < SHORTEST_BRANCH * request.width {
                let side = start.tangent.perp() * start.tangent.perp_dot(*goal - start.position).signum();
                *goal = start.position + side * SHORTEST_BRANCH * request.width;
            }
            places.insert(0, RoadPoint { widths: places[0].widths, found: true, ..start.position.into() });
        }

        let rules = Rules::new(request, request.routing.engineering);
        let coincide =
            |a: &RoadPoint, b: &RoadPoint| a.waypoint.position.distance(b.waypoint.position) < 1e-3 * rules.width;
        places.dedup_by(|a, b| coincide(a, b));
        let can_close = request.routing.way != Way::Branch;
        let returns = can_close && places.len() > 2 && coincide(&places[0], &places[places.len() - 1]);
        places.truncate(places.len() - usize::from(returns));
        let closed = can_close && (request.closed || returns);
        check::at_least("distinct places for a road to reach", places.len(), 2)?;
        Ok(Self { request, terrain, others, monitor, rules, places, closed })
    }

    /// The draft of the road that has been found.
    pub fn find(&self) -> Result<Arc<Draft>> {
        let points = self.check_places()?;
        let mut last_hindrance = None;
        for effort in &EFFORTS {
            match self.attempt(&points, effort)? {
                Ok(draft) => return Ok(draft),
                Err(hindrance) => last_hindrance = Some(hindrance),
            }
        }
        Err(self.refusal(last_hindrance.unwrap_or(Hindrance::Cramped { position: points[0].truncate() })))
    }

    fn refusal(&self, hindrance: Hindrance) -> Error {
        Error::NoRoute { hindrance, road: self.request.name.clone() }
    }

    /// Each place at its height.
    fn check_places(&self) -> Result<Vec<DVec3>> {
        let barred = Barred::new(&self.request.routing.barred);
        let mut points = Vec::with_capacity(self.places.len());
        for (index, place) in self.places.iter().enumerate() {
            let position = place.waypoint.position;
            let on_road =
                Others::new(self.others, Bounds::of([position]).grown(4.0 * self.rules.width)).height_at(position);
            let on_ground = self.terrain.map_or(0.0, |terrain| end_height(self.request, terrain, position));
            points.push(position.extend(place.height.or(on_road).unwrap_or(on_ground)));
            if index == 0 && self.request.routing.way == Way::Branch {
                continue;
            }
            if let Some(area) = barred.holding(position) {
                return Err(self.refusal(Hindrance::PlaceBarred { position, area }));
            }
            let Some(terrain) = self.terrain else { continue };
            if terrain.height_at(position).is_none() {
                return Err(self.refusal(Hindrance::PlaceOffTerrain { position }));
            }
            let is_in_lake = terrain.water_at(position).is_some_and(|water| water.current == DVec2::ZERO);
            if is_in_lake && !self.request.routing.crosses_lakes {
                return Err(self.refusal(Hindrance::PlaceInWater { position }));
            }
        }
        let longest = limits::ROUTE_WIDTHS as f64 * self.rules.width;
        let distance: f64 = points.windows(2).map(|pair| pair[0].truncate().distance(pair[1].truncate())).sum();
        check::at_most(
            "widths between the places of a road",
            (distance / self.rules.width) as usize,
            limits::ROUTE_WIDTHS,
        )?;
        check::at_most(
            "widths in the least radius",
            (self.rules.min_radius / self.rules.width) as usize,
            limits::ROUTE_WIDTHS,
        )?;
        let climb: f64 = points.windows(2).map(|pair| (pair[1].z - pair[0].z).abs()).sum();
        if climb / self.rules.max_grade > longest {
            return Err(self.refusal(Hindrance::TooSteep { position: points[0].truncate(), climb }));
        }
        Ok(points)
    }

    /// The part of the map that a way through some points may use.
    fn area(&self, points: &[DVec3], effort: &Effort) -> Bounds {
        let hull = Bounds::of(points.iter().map(|point| point.truncate()));
        let climb = points.windows(2).map(|pair| (pair[1].z - pair[0].z).abs()).fold(0.0, f64::max);
        let span = hull.size().length().max(0.25 * climb / self.rules.max_grade);
        let margin = effort.leeway * (span + 60.0 * self.rules.width + 6.0 * self.rules.min_radius);
        let area = hull.grown(margin.min(limits::ROUTE_WIDTHS as f64 * self.rules.width));
        match self.terrain.map(|terrain| terrain.grid().bounds()) {
            Some(land) => Bounds { min: area.min.max(land.min), max: area.max.min(land.max) }.union(hull),
            None => area,
        }
    }

    fn attempt(&self, points: &[DVec3], effort: &Effort) -> Attempt<Arc<Draft>> {
        let rules = self.rules;
        let area = self.area(points, effort);
        let scene = Scene {
            terrain: self.terrain,
            area,
            barred: Barred::new(&self.request.routing.barred),
            others: Others::new(self.others, area),
            crosses_lakes: self.request.routing.crosses_lakes,
            rules,
        };
        let mut survey = Survey::new(&scene, (0.75 * rules.width).max(rules.step() / 4.0));
        if let Some(draft) = self.straight_on_the_level(points, &mut survey)? {
            return Ok(Ok(draft));
        }
        let rough = match self.search(points, &mut survey, effort)? {
            Ok(rough) => rough,
            Err(hindrance) => return Ok(Err(hindrance)),
        };
        Ok(self.settle(rough, &mut survey, effort)?.map_err(|flaw| match flaw {
            Flaw::TooTight(position) | Flaw::TouchesItself(position) | Flaw::Trespasses(position) => {
                Hindrance::Cramped { position }
            }
            Flaw::MissesHeight(position) => {
                Hindrance::TooSteep { position, climb: (points[points.len() - 1].z - points[0].z).abs() }
            }
        }))
    }

    /// Refines a rough way, and makes a road of it.
    fn settle(&self, mut line: Line, survey: &mut Survey, effort: &Effort) -> Result<Result<Arc<Draft>, Flaw>> {
        let mut radius_reserve = effort.radius_reserve;
        loop {
            let mut rules = self.rules.tightened(effort.grade_reserve, radius_reserve);
            rules.crest_radius *= 1.0 + effort.radius_reserve;
            line = refine(&line, survey, rules, self.monitor)?;
            let road = Road { closed: self.closed, ..settle::road_along(&line, self.request, &self.places, survey)? };
            match settle::inspect(&road, &line, survey)? {
                Err(Flaw::TooTight(_)) if radius_reserve < MOST_RADIUS_RESERVE => radius_reserve += WIDENING,
                verdict => return Ok(verdict),
            }
        }
    }

    /// The straight road between two places, if it costs so little more than its length that none could be better.
    fn straight_on_the_level(&self, points: &[DVec3], survey: &mut Survey) -> Result<Option<Arc<Draft>>> {
        let (&[from, to], false, Way::Wanted) = (points, self.closed, self.request.routing.way) else {
            return Ok(None);
        };
        let stations = vec![Station::new(from, Some(0)), Station::new(to, Some(1))];
        let line = Line { stations, closed: false }.resampled(spacing(&self.rules));
        let mut works = 0.0;
        for station in &line.stations {
            let spot = survey.at(station.position());
            // A place near the terrain's edge is no reason to bend.
            works += self.rules.works(&spot, station.point.z).cost - 1.0 - spot.barrier;
        }
        let reach = self.rules.clearance;
        let is_clear = !survey.scene.barred.is_within(reach, Segment { from: from.truncate(), to: to.truncate() });
        if works > 0.05 * line.stations.len() as f64 || !is_clear {
            return Ok(None);
        }
        let road = settle::road_along(&line, self.request, &self.places, survey)?;
        Ok(settle::inspect(&road, &line, survey)?.ok())
    }

    /// The rough way through all the places, one leg after another.
    fn search(&self, points: &[DVec3], survey: &mut Survey<'_>, effort: &Effort) -> Attempt<Line> {
        let rules = Rules::new(self.request, self.request.routing.engineering.max(effort.engineering));
        let rules =
            rules.tightened(effort.grade_reserve + GRADE_RESERVE, effort.radius_reserve + SEARCH_RADIUS_RESERVE);
        let mut behind: Vec<DVec3> = Vec::new();
        let mut stations: Vec<Station> = Vec::new();
        let mut order: Vec<usize> = (0..points.len()).chain(self.closed.then_some(0)).collect();
        let backwards = effort.backwards && self.request.routing.way != Way::Branch;
        if backwards {
            order.reverse();
        }
        for &place in &order[1..] {
            let heading_of = |pair: &[DVec3]| (pair[1] - pair[0]).truncate().normalize_or(DVec2::X);
            let starts = match behind.last() {
                Some(point) => {
                    vec![Terminal { point: *point, heading: behind.windows(2).last().map(heading_of), cost: 0.0 }]
                }
                None => self.first_starts(points[order[0]], survey.scene),
            };
            let heading = behind.windows(2).next().filter(|_| place == order[0]).map(heading_of);
            let goal = Terminal { point: points[place], heading, cost: 0.0 };
            behind = match self.search_leg(&behind, &starts, goal, survey, rules, effort)? {
                Ok(way) => way,
                Err(hindrance) => return Ok(Err(hindrance)),
            };
            let known = stations.len();
            for (index, point) in behind.iter().enumerate().skip(known) {
                let place = if index == 0 { Some(order[0]) } else { (index + 1 == behind.len()).then_some(place) };
                stations.push(Station::new(*point, place));
            }
        }
        if backwards {
            stations.reverse();
        }
        Ok(Ok(Line { stations, closed: self.closed }))
    }

    fn first_starts(&self, point: DVec3, scene: &Scene) -> Vec<Terminal> {
        let mut starts = Vec::new();
        if self.request.routing.way == Way::Branch {
            starts = scene.others.junctions(&self.rules);
            starts.retain(|start| scene.barred.holding(start.point.truncate()).is_none());
        }
        if starts.is_empty() {
            starts.push(Terminal { point, heading: None, cost: 0.0 });
        }
        starts
    }

    fn search_leg(
        &self,
        behind: &[DVec3],
        starts: &[Terminal],
        goal: Terminal,
        survey: &mut Survey<'_>,
        rules: Rules,
        effort: &Effort,
    ) -> Attempt<Vec<DVec3>> {
        let scene = survey.scene;
        let distance_to_goal = |start: &Terminal| start.point.truncate().distance(goal.point.truncate());
        let nearest = starts.iter().min_by(|a, b| distance_to_goal(a).total_cmp(&distance_to_goal(b))).unwrap_or(&goal);
        let steps = distance_to_goal(nearest) / rules.step();
        let samples =
            (GUIDE_SAMPLES_PER_STEP * steps).clamp(GUIDE_SAMPLES[0], GUIDE_SAMPLES[1]) * effort.beam_factor.sqrt();
        let cell = (scene.area.size().element_product() / samples).sqrt().max(0.7 * rules.step());
        self.monitor.begin("surveying the land for a way", 0);
        let guide = Guide::new(scene, rules, cell, starts, goal.point, self.monitor)?;

        let outlooks = starts.iter().filter_map(|start| guide.outlook(start.point.truncate()));
        let Some(length) = outlooks.map(|outlook| outlook.length).reduce(f64::min) else {
            let position = guide.nearest_reached(nearest.point.truncate()).unwrap_or(goal.point.truncate());
            let towards_start =
                Segment { from: position, to: position.move_towards(nearest.point.truncate(), 3.0 * cell) };
            let is_barred = scene.barred.is_within(cell, towards_start);
            return Ok(Err(if is_barred { Hindrance::Barred { position } } else { Hindrance::Water { position } }));
        };
        if length > limits::ROUTE_WIDTHS as f64 * rules.width {
            let climb = length * rules.max_grade;
            return Ok(Err(Hindrance::TooSteep { position: nearest.point.truncate(), climb }));
        }

        let beam_width = (MOVES * rules.step() / length).clamp(BEAM_WIDTHS[0], BEAM_WIDTHS[1]) * effort.beam_factor;
        let outcome =
            Search::new(survey, &guide, rules, goal, beam_width as usize).run(behind, starts, length, self.monitor)?;
        Ok(match outcome {
            Outcome::Arrived(way) => Ok(way),
            Outcome::Stuck(point) => {
                let left = goal.point - point;
                let position = point.truncate();
                let is_steep = left.z.abs() > rules.max_grade * left.truncate().length() + rules.width;
                Err(if is_steep {
                    Hindrance::TooSteep { position, climb: left.z.abs() }
                } else {
                    Hindrance::Cramped { position }
                })
            }
        })
    }
}
