//! The boundary of a paving in plan.

use std::collections::HashMap;

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;

use super::plot::Plot;
use crate::Bounds;
use crate::road::sections::Side;
use crate::spatial::SpatialIndex;

// These are in widths of the narrowest road.
/// Vertices that are closer become one, and a crack that is narrower is closed.
const WELD: f64 = 0.008;
/// A hole whose mean width is less is paved over.
const THINNEST_ISLAND: f64 = 0.07;
/// A seam between two sheets has vertices this far apart.
const STITCH: f64 = 0.125;

/// Consecutive edges that share an entry in the index.
const RUN: usize = 8;

/// The whole numbers that the union and the triangulation work in, where no rounding can confuse them.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    origin: DVec2,
    unit: f64,
}

impl Lattice {
    /// Steps in the narrowest width: a tenth of a millimetre, on a usual road.
    const FINEST: f64 = 65_536.0;
    /// Steps across all of it, which keeps well within what the overlay can take.
    const MOST_STEPS: f64 = (1 << 28) as f64;

    pub fn new(area: Bounds, narrowest: f64) -> Self {
        Self {
            origin: area.center(),
            unit: (narrowest / Self::FINEST).max(area.size().max_element() / Self::MOST_STEPS),
        }
    }

    pub fn steps(&self, point: DVec2) -> DVec2 {
        ((point - self.origin) / self.unit)
            .round()
            .clamp(DVec2::splat(-Self::MOST_STEPS), DVec2::splat(Self::MOST_STEPS))
    }

    pub fn snapped(&self, position: DVec2) -> DVec2 {
        self.position(self.point(position))
    }

    fn point(&self, position: DVec2) -> IntPoint<i32> {
        let steps = self.steps(position);
        IntPoint::new(steps.x as i32, steps.y as i32)
    }

    fn position(&self, point: IntPoint<i32>) -> DVec2 {
        self.origin + DVec2::new(point.x.into(), point.y.into()) * self.unit
    }
}

/// One of the three points of a mouth.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct MouthPoint {
    /// Its place among the plot's openings.
    pub opening: usize,
    /// `None` on the centre line.
    pub side: Option<Side>,
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub position: DVec2,
    pub mouth: Option<MouthPoint>,
}

/// Contours that have the pavement to their left.
pub(super) struct Outline {
    pub contours: Vec<Vec<Point>>,
    pub lattice: Lattice,
}

/// What lies beyond an edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beyond {
    Verge,
    Road,
    /// Another sheet of the same paving.
    Seam,
}

/// A finished outline, which can be searched.
pub(super) struct Boundary {
    pub contours: Vec<Vec<Point>>,
    /// For the edge after each point.
    pub beyond: Vec<Vec<Beyond>>,
    pub lattice: Lattice,
    edges: Vec<([DVec2; 2], Beyond)>,
    index: SpatialIndex,
}

pub(super) fn union(polygons: &[Vec<DVec2>], plot: &Plot, lattice: Lattice) -> Outline {
    let mut outline = overlay(polygons.iter().map(|polygon| polygon.iter().copied()), None, plot, lattice);
    outline.tidy(plot.narrowest);
    outline
}

fn overlay<Polygon: Iterator<Item = DVec2>>(
    polygons: impl Iterator<Item = Polygon>,
    window: Option<Bounds>,
    plot: &Plot,
    lattice: Lattice,
) -> Outline {
    let mut overlay = Overlay::<i32>::new_custom(128, IntOverlayOptions::keep_all_points(), Solver::default());
    for polygon in polygons {
        overlay.add_path_iter(polygon.map(|point| lattice.point(point)), ShapeType::Subject);
    }
    if let Some(Bounds { min, max }) = window {
        let corners = [min, min.with_x(max.x), max, max.with_x(min.x)];
        overlay.add_path_iter(corners.into_iter().map(|point| lattice.point(point)), ShapeType::Clip);
    }
    let rule = if window.is_some() { OverlayRule::Intersect } else { OverlayRule::Subject };

    let mut mouths = HashMap::new();
    for (opening, own) in plot.openings.iter().enumerate() {
        for side in [None, Some(Side::Left), Some(Side::Right)] {
            let position = side.map_or(own.section.center(), |side| own.section.edge(side).truncate());
            let key = lattice.point(position);
            mouths.insert([key.x, key.y], Point { position, mouth: Some(MouthPoint { opening, side }) });
        }
    }
    let point = |point: IntPoint<i32>| {
        mouths.get(&[point.x, point.y]).copied().unwrap_or(Point { position: lattice.position(point), mouth: None })
    };
    let contours = overlay.overlay(rule, FillRule::NonZero).into_iter().flatten();
    Outline { contours: contours.map(|contour| contour.into_iter().map(point).collect()).collect(), lattice }
}

/// Positive if it runs anticlockwise.
pub(in crate::road) fn signed_area(points: impl Iterator<Item = DVec2> + Clone) -> f64 {
    let origin = points.clone().next().unwrap_or_default();
    points.clone().zip(points.skip(1)).map(|(a, b)| (a - origin).perp_dot(b - origin) / 2.0).sum()
}

impl Outline {
    fn tidy(&mut self, width: f64) {
        for contour in &mut self.contours {
            weld(contour, WELD * width);
        }
        self.contours.retain(|contour| {
            let points = || contour.iter().map(|point| point.position);
            let perimeter: f64 = points().zip(points().cycle().skip(1)).map(|(a, b)| a.distance(b)).sum();
            let area = signed_area(points());
            let has_mouth = contour.iter().any(|point| point.mouth.is_some());
            contour.len() > 2 && (area > 0.0 || has_mouth || -2.0 * area > THINNEST_ISLAND * width * perimeter)
        });
    }

    /// Undoes any crossings that rounding the corners has made, and keeps what is in the sheet's window.
    pub fn finished(mut self, plot: &Plot) -> Boundary {
        self.tidy(plot.narrowest);
        let polygons = self.contours.iter().map(|contour| contour.iter().map(|point| point.position));
        let Self { mut contours, lattice } = overlay(polygons, plot.sheet.window, plot, self.lattice);

        let window = plot.sheet.window.map(|window| [window.min, window.max].map(|corner| lattice.steps(corner)));
        let beyond_edge = |from: &Point, to: &Point| {
            let [a, b] = [from, to].map(|point| lattice.steps(point.position));
            match from.mouth.zip(to.mouth) {
                Some((from, to)) if from.opening == to.opening => Beyond::Road,
                _ if window.into_iter().flatten().any(|corner| (a.cmpeq(corner) & b.cmpeq(corner)).any()) => {
                    Beyond::Seam
                }
                // The window's edge may have cut a mouth in two.
                _ if window.is_some() && lies_in_a_mouth([from, to], plot, lattice) => Beyond::Road,
                _ => Beyond::Verge,
            }
        };
        if window.is_some() {
            for contour in &mut contours {
                let is_seam = |from: &Point, to: &Point| beyond_edge(from, to) == Beyond::Seam;
                *contour = with_stitches(contour, is_seam, STITCH * plot.narrowest);
            }
        }
        let mut beyond = Vec::new();
        let mut edges = Vec::new();
        for contour in &contours {
            let first = edges.len();
            for (from, to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
                edges.push(([from, to].map(|point| lattice.snapped(point.position)), beyond_edge(from, to)));
            }
            beyond.push(edges[first..].iter().map(|edge| edge.1).collect());
        }
        let index =
            SpatialIndex::new(edges.chunks(RUN).map(|run| Bounds::of(run.iter().flat_map(|edge| edge.0))).enumerate());
        Boundary { contours, beyond, lattice, edges, index }
    }
}

fn lies_in_a_mouth(edge: [&Point; 2], plot: &Plot, lattice: Lattice) -> bool {
    /// The overlay moves a crossing by less than this many steps.
    const ROUNDING: f64 = 4.0;
    plot.openings.iter().any(|opening| {
        let [left, right] = Side::BOTH.map(|side| opening.section.edge(side).truncate());
        edge.iter().all(|point| distance_to_edge(point.position, [left, right]) < ROUNDING * lattice.unit)
    })
}

fn distance_to_edge(point: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    let fraction = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
    point.distance(a.lerp(b, fraction))
}

/// Puts vertices along the seams, at places on the map that the sheet on the other side chooses too.
fn with_stitches(contour: &[Point], is_seam: impl Fn(&Point, &Point) -> bool, spacing: f64) -> Vec<Point> {
    let mut stitched = Vec::new();
    for (from, to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
        stitched.push(*from);
        if !is_seam(from, to) {
            continue;
        }
        let axis = Bounds::of([from.position, to.position]).longer_axis();
        let [start, end] = [from, to].map(|point| point.position[axis] / spacing);
        let first = stitched.len();
        // None is put hard against an end.
        for stitch in (start.min(end) + 0.2).ceil() as i64..=(start.max(end) - 0.2).floor() as i64 {
            let mut position = from.position;
            position[axis] = stitch as f64 * spacing;
            stitched.push(Point { position, mouth: None });
        }
        if start > end {
            stitched[first..].reverse();
        }
    }
    stitched
}

/// Takes out the vertices that are too close to the one before, and the tips of cracks. Those of mouths stay.
fn weld(contour: &mut Vec<Point>, near: f64) {
    let is_needless = |before: &Point, point: &Point, after: &Point| {
        let [back, ahead] = [before, after].map(|other| other.position - point.position);
        let is_crack = back.dot(ahead) > 0.0 && back.perp_dot(ahead).abs() < near * back.length().max(ahead.length());
        point.mouth.is_none() && (back.length() < near || (after.mouth.is_some() && ahead.length() < near) || is_crack)
    };
    loop {
        let count = contour.len();
        let mut kept: Vec<Point> = Vec::with_capacity(count);
        for (index, point) in contour.iter().enumerate() {
            let before = kept.last().unwrap_or(&contour[count - 1]);
            let after = contour.get(index + 1).or(kept.first()).unwrap_or(point);
            if !is_needless(before, point, after) {
                kept.push(*point);
            }
        }
        *contour = kept;
        if contour.len() == count || contour.len() < 3 {
            return;
        }
    }
}

impl Boundary {
    fn edges_near(&self, area: Bounds) -> impl Iterator<Item = &([DVec2; 2], Beyond)> {
        self.index.touching(area).flat_map(|run| &self.edges[run * RUN..self.edges.len().min((run + 1) * RUN)])
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let eastward = Bounds { min: point, max: point.with_x(f64::MAX) };
        let crosses = |([a, b], _): &&([DVec2; 2], Beyond)| {
            (a.y > point.y) != (b.y > point.y) && (*a - point).perp_dot(*b - point) * (b.y - a.y) > 0.0
        };
        self.edges_near(eastward).filter(crosses).count() % 2 == 1
    }

    /// Whether a point is inside, at least `from_verges` from the rims and `from_the_rest` from mouths and seams.
    pub fn has_room_at(&self, point: DVec2, from_verges: f64, from_the_rest: f64) -> bool {
        let is_clear = |&(ends, beyond): &([DVec2; 2], Beyond)| {
            distance_to_edge(point, ends) >= if beyond == Beyond::Verge { from_verges } else { from_the_rest }
        };
        self.edges_near(Bounds::of([point]).grown(from_verges.max(from_the_rest))).all(is_clear) && self.contains(point)
    }
}
