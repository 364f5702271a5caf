//! What a designer asks of a road that finds its own way.

use std::collections::HashSet;

use glam::DVec2;

use crate::road::{Road, RoadPoint};
use crate::{Result, check, limits};

/// The tightest bend of a road that does not give its own, in widths.
const MIN_RADIUS: f64 = 1.5;

/// How a road finds its way over the land. See [`Road::between`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "pathfinding")]
pub struct Routing {
    /// Whether its points are a line, or places that it has yet to find a way between.
    pub way: Way,
    /// From 0, a cheap track that hugs the ground, to 1, a motorway that takes viaducts and tunnels. Default 0.3.
    pub engineering: f64,
    /// The radius of the tightest bend. If `None`, 1.5 widths.
    pub min_radius: Option<f64>,
    /// Whether it may bridge lakes and the sea. Rivers it always may. Default `false`.
    pub crosses_lakes: bool,
    /// Outlines on the map that it keeps out of.
    pub barred: Vec<Vec<DVec2>>,
}

impl Default for Routing {
    fn default() -> Self {
        Self { way: Way::Drawn, engineering: 0.3, min_radius: None, crosses_lakes: false, barred: Vec::new() }
    }
}

/// Where a road's line comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Way {
    /// It is drawn through the road's points.
    #[default]
    Drawn,
    /// The points are places to reach. The next build finds a way through them.
    Wanted,
    /// The same, and the way begins wherever it is cheapest to branch off another road.
    Branch,
    /// The points are those of a way that was found. The line is drawn through them, and its ends keep to the ground.
    Found,
}

impl Routing {
    pub(in crate::road) fn check(&self) -> Result<()> {
        check::within("the engineering", self.engineering, 0.0, 1.0)?;
        if let Some(radius) = self.min_radius {
            check::positive("the least radius", radius)?;
        }
        let corners = self.barred.iter().map(Vec::len).sum();
        check::at_most("corners of barred areas", corners, limits::PATH_POINTS)?;
        for (number, outline) in self.barred.iter().enumerate() {
            check::at_least("corners of a barred area", outline.len(), 3)?;
            for corner in outline {
                check::point(format_args!("a corner of barred area {number}"), *corner)?;
            }
        }
        Ok(())
    }
}

impl Road {
    /// A road that finds its own way from one place to another: along the contours, up by hairpins, over the passes
    /// and square across the rivers.
    ///
    /// The way keeps the road's [`max_grade`](Self::max_grade) and [`min_radius`](Self::min_radius). It is found when
    /// the road is first built, and is then an ordinary list of points, which can be edited.
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// // A hillside that climbs 60 m in 200 m is too steep to go straight up.
    /// let hillside = Terrain::from_fn(|at| 0.3 * at.y).size(600.0).resolution(65);
    /// let road = Road::between([0.0, -100.0], [0.0, 100.0]).max_grade(0.1);
    /// let level = Level::new(hillside).road(road).build()?;
    /// assert!(level.roads()[0].plan_length() > 600.0);
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    #[doc(alias = "pathfinding", alias = "autoroute", alias = "switchback")]
    pub fn between(from: impl Into<RoadPoint>, to: impl Into<RoadPoint>) -> Self {
        Self::reaching([from.into(), to.into()])
    }

    /// A road that finds its own way through any number of places, in order.
    pub fn reaching(places: impl IntoIterator<Item = impl Into<RoadPoint>>) -> Self {
        Self::through(places).routed()
    }

    /// A road that finds its own way to a place, from wherever it is cheapest to branch off the terrain's other roads.
    pub fn branch_to(place: impl Into<RoadPoint>) -> Self {
        let mut road = Self::reaching([place]);
        road.routing.way = Way::Branch;
        road
    }

    /// Roads like this one that join its points in a network: one between the two that are furthest apart, and a
    /// [branch](Self::branch_to) to each of the others. If it has a name, they are numbered after it.
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// let mut level = Level::default();
    /// level.roads = Road::reaching([[0.0, 0.0], [300.0, 200.0], [600.0, 0.0]]).into_network();
    /// assert_eq!(level.build()?.junctions().len(), 1);
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    pub fn into_network(self) -> Vec<Self> {
        let mut trunk = Self { closed: false, ..self.routed() };
        let mut places = std::mem::take(&mut trunk.points);
        let mut seen = HashSet::new();
        places.retain(|place| seen.insert(place.waypoint.position.to_array().map(f64::to_bits)));
        let mut branch = Self { starts_on: None, ends_on: None, ..trunk.clone() };
        branch.routing.way = Way::Branch;

        // The place furthest from any is an end of the set, and the place furthest from that is its other end.
        let mut from = places.first().map_or(DVec2::ZERO, |place| place.waypoint.position);
        for _ in 0..places.len().min(2) {
            let away = |index: &usize| places[*index].waypoint.position.distance_squared(from);
            let furthest = (0..places.len()).max_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0);
            let end = places.remove(furthest);
            from = end.waypoint.position;
            trunk.points.insert(0, end);
        }

        let mut roads = vec![trunk];
        roads.extend(places.into_iter().map(|place| Self { points: vec![place], ..branch.clone() }));
        for (index, road) in roads.iter_mut().enumerate().filter(|(_, road)| !road.name.is_empty()) {
            road.name = format!("{} {}", road.name, index + 1);
        }
        roads
    }

    /// Has the next build find its way afresh. The points that were [found](RoadPoint::found) are dropped, and the
    /// others are the places to reach. A road that was drawn is given retaining walls.
    pub fn routed(mut self) -> Self {
        let last = self.points.len().saturating_sub(1);
        let mut places = Vec::new();
        for (index, point) in self.points.iter().enumerate() {
            if !point.found || index == 0 || (index == last && !self.closed) {
                places.push(RoadPoint { found: false, ..*point });
            }
        }
        self.points = places;
        self.file = None;
        self.retaining_walls |= self.routing.way == Way::Drawn;
        self.guard_rails |= self.routing.way == Way::Drawn;
        if self.routing.way != Way::Branch {
            self.routing.way = Way::Wanted;
        }
        self
    }

    /// Whether its points are still only places to reach.
    pub fn wants_a_way(&self) -> bool {
        matches!(self.routing.way, Way::Wanted | Way::Branch)
    }

    /// Sets how readily its way takes earthworks, bridges and tunnels, from 0 to 1.
    pub fn engineering(mut self, engineering: f64) -> Self {
        self.routing.engineering = engineering;
        self
    }

    /// Sets the radius of the tightest bend of its way.
    pub fn min_radius(mut self, radius: f64) -> Self {
        self.routing.min_radius = Some(radius);
        self
    }

    /// Sets whether its way may bridge lakes and the sea.
    pub fn crosses_lakes(mut self, crosses: bool) -> Self {
        self.routing.crosses_lakes = crosses;
        self
    }

    /// Keeps its way out of an area, given by the corners of its outline.
    pub fn avoiding(mut self, outline: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        self.routing.barred.push(outline.into_iter().map(Into::into).collect());
        self
    }

    pub(crate) fn least_radius(&self) -> f64 {
        self.routing.min_radius.unwrap_or(MIN_RADIUS * self.width)
    }
}
