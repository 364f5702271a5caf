//! The polygons whose union is a paving: the pavements, what joins their ends, and what fills slits between them.

use std::f64::consts::TAU;

use glam::DVec2;

use super::plot::{Plot, Stretch};
use crate::road::network::{SLIT, Touch};
use crate::road::sections::{Section, Side};

// These are in widths of the narrower road.
/// What joins two ends reaches this far into each, so that rounding leaves no crack.
const OVERLAP: f64 = 0.25;
/// A change of width is spread over this length.
const TAPER: f64 = 0.8;
/// Ends within this cosine of a straight line get that taper.
const IN_LINE: f64 = 0.85;
/// The sides of the polygon that stands for the circle round the outside of a corner.
const CIRCLE_STEPS: u32 = 32;

#[derive(Default)]
pub(super) struct Pads {
    /// Anticlockwise.
    pub polygons: Vec<Vec<DVec2>>,
    /// The same area, in few triangles.
    pub triangles: Vec<[DVec2; 3]>,
}

pub(super) fn of(plot: &Plot) -> Pads {
    let mut pads = Pads::default();
    for stretch in &plot.stretches {
        pads.add_pavement(&stretch.sections);
        pads.add_slits(stretch, plot);
        for touch in &stretch.member.touches {
            pads.add_ends(stretch, touch, plot);
        }
    }
    pads
}

fn edges(section: &Section) -> [DVec2; 2] {
    Side::BOTH.map(|side| section.edge(side).truncate())
}

impl Pads {
    fn add_convex(&mut self, points: Vec<DVec2>) {
        let hull = convex_hull(points);
        if hull.len() > 2 {
            self.triangles.extend(hull[1..].windows(2).map(|pair| [hull[0], pair[0], pair[1]]));
            self.polygons.push(hull);
        }
    }

    fn add_pavement(&mut self, sections: &[Section]) {
        let goes_forward = |from: &Section, to: &Section| {
            let steps = [0, 1].map(|side| edges(to)[side] - edges(from)[side]);
            steps.iter().all(|step| step.dot(from.heading) > 0.0 && step.dot(to.heading) > 0.0)
        };
        let mut last: Option<&Section> = None;
        for run in sections.chunk_by(goes_forward) {
            // Where an edge runs backwards, each half of the road is paved on its own.
            if let Some(from) = last {
                for side in 0..2 {
                    self.add_convex(vec![from.center(), edges(from)[side], run[0].center(), edges(&run[0])[side]]);
                }
            }
            last = run.last();
            let [first, .., end] = run else { continue };
            let mut polygon = vec![first.center()];
            polygon.extend(run.iter().map(|section| edges(section)[1]));
            polygon.push(end.center());
            polygon.extend(run.iter().rev().map(|section| edges(section)[0]));
            self.polygons.push(polygon);
            for pair in run.windows(2) {
                let [[left, right], [next_left, next_right]] = [edges(&pair[0]), edges(&pair[1])];
                self.triangles.extend([[left, right, next_left], [right, next_right, next_left]]);
            }
        }
    }

    /// Widens an edge wherever other pavement all but touches it.
    fn add_slits(&mut self, stretch: &Stretch, plot: &Plot) {
        let reach = 2.0 * SLIT * plot.narrowest;
        // A mouth must keep its own width.
        let [before, after] = stretch.member.mouths.map(usize::from);
        let Some(sections) = stretch.sections.get(before..stretch.sections.len() - after) else { return };
        for side in Side::BOTH {
            let beyond = |section: &Section, distance: f64| {
                section.edge(side).truncate() - section.heading.perp() * side.sign() * distance
            };
            let gaps: Vec<Option<f64>> = (sections.iter())
                .map(|section| {
                    let is_own = |other: &Stretch, distance: f64| {
                        let along =
                            stretch.ribbon.plan().beside(section.pose.distance, distance) - section.pose.distance;
                        std::ptr::eq(other.ribbon, stretch.ribbon) && along.abs() < stretch.width()
                    };
                    let feet =
                        plot.feet(beyond(section, reach), 0.0).filter(|(other, foot)| !is_own(other, foot.distance));
                    feet.map(|(_, foot)| foot.gap).reduce(f64::min)
                })
                .collect();
            for (pair, gaps) in sections.windows(2).zip(gaps.windows(2)) {
                // Deep inside the other pavement there is no slit.
                if let [Some(first), Some(second)] = gaps
                    && first.max(*second) > -2.0 * reach
                {
                    self.add_convex(
                        pair.iter().flat_map(|section| [-reach, reach].map(|by| beyond(section, by))).collect(),
                    );
                }
            }
        }
    }

    /// Carries an end on to the centre line of the road that it meets, or to that road's own end.
    fn add_ends(&mut self, stretch: &Stretch, touch: &Touch, plot: &Plot) {
        let width = touch.contact.narrower_width();
        for meeting in &touch.contact.meetings {
            let [here, there] = [touch.side, 1 - touch.side].map(|side| meeting.pair.distances[side]);
            let Some(end) = meeting.ends[touch.side].filter(|_| stretch.holds(here)) else { continue };
            let is_other = |other: &&Stretch| other.member.slot == touch.other_slot() && other.holds(there);
            let Some(other) = plot.stretches.iter().find(is_other) else { continue };
            let own_end = stretch.ribbon.section_at(here);
            let inward = |stretch: &Stretch, end: usize, from: f64, length: f64| {
                stretch.ribbon.section_at(if end == 0 { from + length } else { from - length })
            };
            let mut points = edges(&own_end).to_vec();
            let Some(other_end) = meeting.ends[1 - touch.side] else {
                let host = other.ribbon.section_at(there);
                // One that ends across the centre line has no gap behind it.
                let sides = edges(&own_end).map(|corner| host.heading.perp_dot(corner - host.center()));
                let is_deep =
                    sides.iter().all(|aside| aside.abs() < 0.9 * host.width(Side::Left).min(host.width(Side::Right)));
                if !is_deep {
                    let feet = edges(&own_end).map(|corner| {
                        plot.feet(corner, stretch.width()).find(|(found, _)| std::ptr::eq(*found, other))
                    });
                    points.extend(feet.into_iter().flatten().map(|(_, foot)| foot.center));
                    points.extend(edges(&inward(stretch, end, here, OVERLAP * width)));
                    self.add_convex(points);
                }
                continue;
            };
            if touch.side == 1 {
                continue;
            }
            let far_end = other.ribbon.section_at(there);
            points.extend(edges(&far_end));
            let into_roads = [(&own_end, end), (&far_end, other_end)]
                .map(|(section, end)| section.heading * if end == 0 { 1.0 } else { -1.0 });
            let is_in_line = -into_roads[0].dot(into_roads[1]) > IN_LINE;
            let widths = [&own_end, &far_end].map(|section| section.pose.widths.total());
            for (side, (stretch, end, from)) in
                [(stretch, end, here), (other, other_end, there)].into_iter().enumerate()
            {
                let tapers = is_in_line && widths[side] < 0.99 * widths[1 - side];
                points.extend(edges(&inward(stretch, end, from, if tapers { TAPER } else { OVERLAP } * width)));
            }
            // Where the two turn a corner and no third road fills its outside, that is round.
            let middle = own_end.center().midpoint(far_end.center());
            let radius = widths[0].min(widths[1]) / 2.0;
            let outside = middle - (into_roads[0] + into_roads[1]).normalize_or_zero() * 0.9 * radius;
            if plot.feet(outside, 0.0).next().is_none() {
                for step in 0..CIRCLE_STEPS {
                    let (sine, cosine) = libm::sincos(TAU * f64::from(step) / f64::from(CIRCLE_STEPS));
                    let way = own_end.heading * cosine + own_end.heading.perp() * sine;
                    points.extend(into_roads.iter().all(|into| into.dot(way) < 0.0).then_some(middle + way * radius));
                }
            } else if !is_in_line {
                continue;
            }
            self.add_convex(points);
        }
    }
}

/// Anticlockwise, by Andrew's monotone chain.
fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull: Vec<DVec2> = Vec::with_capacity(points.len() + 1);
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while let [.., before, last] = hull[start..]
                && (last - before).perp_dot(point - before) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}
