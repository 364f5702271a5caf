//! The convex part of the map for which some samples speak.

use glam::DVec2;

use super::Samples;
use super::sites::principal_axis;
use crate::{Bounds, limits};

/// The hull is outlined by this many straight sides, two of them along the samples' principal axis.
const SIDES: usize = 32;
/// How far the region reaches past the hull, in mean spacings.
const MARGIN: f64 = 3.0;

/// The samples' convex hull, widened, but never past their bounding box.
pub(super) struct Region {
    center: DVec2,
    sides: Vec<Side>,
    /// From the centre, anticlockwise.
    corners: Vec<DVec2>,
    /// How far apart the samples would be if spread evenly over their hull.
    pub mean_spacing: f64,
}

#[derive(Clone, Copy)]
struct Side {
    outward: DVec2,
    distance: f64,
}

impl Side {
    fn excess(&self, offset: DVec2) -> f64 {
        self.outward.dot(offset) - self.distance
    }

    fn cut(&self, corners: Vec<DVec2>) -> Vec<DVec2> {
        let mut kept = Vec::with_capacity(corners.len() + 1);
        for [from, to] in edges(&corners) {
            let (before, after) = (self.excess(from), self.excess(to));
            kept.extend((before <= 0.0).then_some(from));
            kept.extend(((before <= 0.0) != (after <= 0.0)).then(|| from + (to - from) * before / (before - after)));
        }
        kept
    }
}

fn edges(corners: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| [*from, *to])
}

fn corners_of(Bounds { min, max }: Bounds) -> [DVec2; 4] {
    [min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)]
}

impl Region {
    pub fn of(samples: &Samples) -> Self {
        let (points, bounds) = (samples.points(), samples.bounds());
        let (center, count) = (bounds.center(), points.len() as f64);
        let offsets = || points.iter().map(|point| point.truncate() - center);
        let mean = offsets().sum::<DVec2>() / count;
        let axis = principal_axis(offsets().map(|offset| offset - mean));
        let touching = |side: usize| {
            let (sin, cos) = libm::sincos(side as f64 * std::f64::consts::TAU / SIDES as f64);
            let outward = axis.rotate(DVec2::new(cos, sin));
            Side { outward, distance: samples.index().furthest(center, outward) }
        };
        let mut sides: Vec<Side> = (0..SIDES).map(touching).collect();
        let frame = Bounds { min: bounds.min - center, max: bounds.max - center };
        let outline = |sides: &[Side]| sides.iter().fold(corners_of(frame).to_vec(), |corners, side| side.cut(corners));
        let area = edges(&outline(&sides)).map(|[from, to]| from.perp_dot(to) / 2.0).sum::<f64>();
        let mean_spacing = (area / count).sqrt().max(bounds.size().length() / count).max(limits::SHORTEST);

        sides.iter_mut().for_each(|side| side.distance += MARGIN * mean_spacing);
        let corners = outline(&sides);
        sides.retain(|side| corners_of(frame).iter().any(|corner| side.excess(*corner) > 0.0));
        for outward in [DVec2::X, DVec2::Y] {
            sides.push(Side { outward, distance: outward.dot(frame.max) });
            sides.push(Side { outward: -outward, distance: -outward.dot(frame.min) });
        }
        Self { center, sides, corners, mean_spacing }
    }

    pub fn contains(&self, position: DVec2) -> bool {
        self.sides.iter().all(|side| side.excess(position - self.center) <= 0.0)
    }

    pub fn covers(&self, area: Bounds) -> bool {
        corners_of(area).into_iter().all(|corner| self.contains(corner))
    }

    /// The step from the region's nearest point to a position: zero if it is inside.
    pub fn overhang(&self, position: DVec2) -> DVec2 {
        if self.contains(position) {
            return DVec2::ZERO;
        }
        let offset = position - self.center;
        let from_edge = |[from, to]: [DVec2; 2]| {
            let share = (offset - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
            offset - from - (to - from) * share.clamp(0.0, 1.0)
        };
        edges(&self.corners)
            .map(from_edge)
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .unwrap_or(offset)
    }

    pub fn perimeter(&self) -> f64 {
        edges(&self.corners).map(|[from, to]| from.distance(to)).sum()
    }

    /// Points on the outline, at most `step` apart, each with the length that it stands for.
    pub fn outline(&self, step: f64) -> Vec<Stretch> {
        let along = |[from, to]: [DVec2; 2]| {
            let count = (from.distance(to) / step).ceil().max(1.0);
            (0..count as usize).map(move |index| Stretch {
                middle: self.center + from + (to - from) * (index as f64 + 0.5) / count,
                length: from.distance(to) / count + f64::EPSILON * step,
            })
        };
        edges(&self.corners).flat_map(along).collect()
    }
}

pub(super) struct Stretch {
    pub middle: DVec2,
    pub length: f64,
}
