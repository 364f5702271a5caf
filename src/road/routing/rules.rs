//! The limits that a way keeps, and what it costs. Every cost is in lengths of plain road on level ground.

use std::f64::consts::PI;

use super::survey::Spot;
use crate::blend::lerp;
use crate::road::{Road, spans};

/// A length of tunnel and of bridge, at no engineering and at the most. Between them the price falls by equal factors.
const TUNNEL_PRICES: [f64; 2] = [90.0, 5.0];
const BRIDGE_PRICES: [f64; 2] = [45.0, 3.5];
/// At the depth where a road usually takes a span, earth alone would cost this fraction of the span's price.
const EARTH_PRICE: f64 = 0.45;
/// A bridge costs this fraction more for each width of its height.
const PIER_PRICE: f64 = 0.2;
/// A bench across a slope moves as much earth as a cut whose squared depth is this times the squared fall across it.
const BENCH: f64 = 0.125;
/// Turning through a radian costs this many widths, which keeps straights straight and the legs of a climb long.
const TURN_PRICE: f64 = 3.0;
/// A bend doubles the cost of a road where its radius is this many widths more than the least.
const COMFORT: f64 = 1.2;
/// The longest span in widths, if a tunnel cost no more than a road.
const SPAN_BUDGET: f64 = 550.0;
/// A step of the search is the least radius long, within these widths. Where that radius is large it is longer, so
/// that it can turn this many radians.
const STEP_WIDTHS: [f64; 2] = [1.5, 2.5];
const LEAST_STEP_TURN: f64 = 0.3;
/// The gap left between the shoulders of two stretches of the road, in widths.
const GAP: f64 = 0.5;

/// One road's limits and prices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub width: f64,
    pub max_grade: f64,
    /// The road's own least radius, or more if a hairpin needs that to keep its legs apart.
    pub min_radius: f64,
    pub crest_radius: f64,
    /// The least distance between the centre lines of two stretches.
    pub clearance: f64,
    pub cut: Earthwork,
    pub fill: Earthwork,
}

/// Cutting that becomes a tunnel as it deepens, or fill that becomes a bridge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Earthwork {
    /// That of the tunnel or bridge.
    pub price: f64,
    /// The depth at which the road takes one. It is infinite if it never does.
    pub span_depth: f64,
    /// How the price grows with the squared depth, while that is small.
    steepness: f64,
    /// One over the price that it levels off at.
    levelling: f64,
}

impl Earthwork {
    /// `usual_depth` is where a road that says nothing takes a span.
    fn new(prices: [f64; 2], engineering: f64, usual_depth: f64, span_depth: Option<f64>) -> Self {
        let price = libm::exp(lerp(libm::log(prices[0]), libm::log(prices[1]), engineering));
        let span_depth = span_depth.unwrap_or(usual_depth);
        let levelling = if span_depth.is_finite() { 1.0 / price } else { 0.0 };
        Self { price, span_depth, steepness: EARTH_PRICE * price / (usual_depth * usual_depth), levelling }
    }
}

/// What it costs to carry a length of road at some height over a spot.
#[derive(Clone, Copy)]
pub(super) struct Works {
    /// With the road itself, and every toll.
    pub cost: f64,
    /// How that grows with the squared depth.
    pub stiffness: f64,
    /// From 1 on the ground to 0 far over or under it, where rivers and other roads are out of the way.
    pub nearness: f64,
}

impl Rules {
    pub fn new(road: &Road, engineering: f64) -> Self {
        let width = widest(road);
        let clearance = (1.0 + GAP) * width + 2.0 * road.shoulder_width();
        Self {
            width,
            max_grade: road.max_grade,
            min_radius: road.least_radius().max(clearance / 2.0),
            crest_radius: road.least_crest_radius(),
            clearance,
            cut: Earthwork::new(TUNNEL_PRICES, engineering, spans::TUNNEL_DEPTH * width, road.tunnel_depth),
            fill: Earthwork::new(BRIDGE_PRICES, engineering, spans::BRIDGE_DEPTH * width, road.bridge_depth),
        }
    }

    /// The same with a fraction of the grade and the curvature held back, for a later stage to spend.
    pub fn tightened(self, grade_reserve: f64, radius_reserve: f64) -> Self {
        Self {
            max_grade: self.max_grade * (1.0 - grade_reserve),
            min_radius: self.min_radius * (1.0 + radius_reserve),
            ..self
        }
    }

    /// The length of one move of the search: short enough for the land that the road feels, and for its bends.
    pub fn step(&self) -> f64 {
        let shortest = STEP_WIDTHS[0] * self.width;
        let longest = (STEP_WIDTHS[1] * self.width).max(LEAST_STEP_TURN * self.min_radius);
        self.min_radius.clamp(shortest, longest)
    }

    /// The longest bridge or tunnel that is worth a look. The cheaper they are, the longer.
    pub fn longest_span(&self) -> f64 {
        (SPAN_BUDGET * self.width / self.cut.price.sqrt()).max(2.0 * PI * self.min_radius)
    }

    pub fn grade_in_bend(&self, curvature: f64) -> f64 {
        grade_in_bend(self.max_grade, self.width, curvature)
    }

    /// The squared depth of cut that is as much work as a bench across a slope.
    #[inline]
    pub fn bench(&self, slope_squared: f64) -> f64 {
        // On a slope that is steeper than its own sides a cut reaches ever further up the hill.
        BENCH * self.width * self.width * slope_squared * (1.0 + slope_squared)
    }

    #[inline]
    pub fn works(&self, spot: &Spot, height: f64) -> Works {
        let above = height - spot.height;
        let earthwork = if above > 0.0 { &self.fill } else { &self.cut };
        let unlevelled = earthwork.steepness * (above * above + self.bench(spot.slope_squared));
        let nearness = 1.0 / (1.0 + unlevelled * earthwork.levelling);
        let piers = PIER_PRICE * self.fill.price * above.max(0.0) / self.width * (1.0 - nearness);
        Works {
            cost: 1.0 + (unlevelled + spot.toll) * nearness + piers + spot.barrier,
            stiffness: earthwork.steepness * nearness * nearness + piers / (2.0 * above * above + self.width),
            nearness,
        }
    }

    /// The radius at which the sharpness of a bend costs as much as its length.
    pub fn comfortable_radius(&self) -> f64 {
        self.min_radius + COMFORT * self.width
    }

    /// For each radian.
    pub fn turn_price(&self) -> f64 {
        TURN_PRICE * self.width
    }

    /// What a bend adds to each length of road.
    pub fn bend_cost(&self, curvature: f64) -> f64 {
        let sharpness = curvature * self.comfortable_radius();
        sharpness * sharpness + self.turn_price() * curvature.abs()
    }
}

fn widest(road: &Road) -> f64 {
    let mut width = road.width;
    for widths in road.points.iter().filter_map(|point| point.widths) {
        width = width.max(2.0 * widths.left.max(widths.right));
    }
    width
}

/// The inner edge of a bend is shorter than the centre line, and so steeper. This is the steepest that a routed road's
/// centre line may be there, for that edge to stay fit to drive.
pub(in crate::road) fn grade_in_bend(max_grade: f64, width: f64, curvature: f64) -> f64 {
    /// The edge may always be this steep, and this many times as steep as the road's limit.
    const EDGE_GRADE: f64 = 0.25;
    const EDGE_EXCESS: f64 = 1.05;
    /// A bend that was made tighter than its width by hand must still be able to climb.
    const LEAST_FRACTION: f64 = 0.25;

    let edge_length = (1.0 - curvature.abs() * width / 2.0).max(LEAST_FRACTION);
    max_grade.min(EDGE_GRADE.max(EDGE_EXCESS * max_grade) * edge_length)
}
